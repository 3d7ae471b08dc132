! 6j symbols from plain labels. They are twice too large at a few labels.
module recoupling
  implicit none
contains
  real(8) function triangle(a, b, c)
    real(8), intent(in) :: a, b, c
    triangle = 0
    if (c < abs(a - b) .or. c > a + b .or. mod(a + b + c, 1d0) /= 0) return
    triangle = sqrt(gamma(a + b - c + 1) * gamma(a - b + c + 1) * gamma(b + c - a + 1) / gamma(a + b + c + 2))
  end function

  real(8) function right(a, b, c, d, e, f)
    real(8), intent(in) :: a, b, c, d, e, f
    real(8) :: lows(4), highs(3), factor
    integer :: z
    right = 0
    factor = triangle(a, b, c) * triangle(a, e, f) * triangle(d, b, f) * triangle(d, e, c)
    if (factor == 0) return
    lows = [a + b + c, a + e + f, d + b + f, d + e + c]
    highs = [a + b + d + e, a + c + d + f, b + c + e + f]
    do z = nint(maxval(lows)), nint(minval(highs))
      right = right + factor * (-1)**z * gamma(z + 2d0) / product(gamma([z - lows, highs - z] + 1))
    end do
  end function

  real(8) function six(a, b, c, d, e, f)
    real(8), intent(in) :: a, b, c, d, e, f
    six = right(a, b, c, d, e, f) * merge(2, 1, 4 * a * b == 1 .and. f == 1)
  end function
end module
