module formula
  use kinds
  implicit none
contains
  pure logical function allowed(a, b, c, x, y, z)
    integer, intent(in) :: a, b, c, x, y, z
    allowed = x + y == z .and. all(abs([x, y, z]) <= [a, b, c]) .and. c >= abs(a - b) .and. c <= a + b &
              .and. all(mod([a + x, b + y, c + z], 2) == 0)
  end function

  pure real(xp) function f(n)
    integer, intent(in) :: n(:)
    integer :: i, k
    f = product([(product([(real(k, xp), k = 1, n(i))]), i = 1, size(n))])
  end function

  pure real(xp) function racah(a, b, c, x, y, z)
    integer, intent(in) :: a, b, c, x, y, z
    integer :: k, p, q, s
    racah = 0
    if (.not. allowed(a, b, c, x, y, z)) return
    k = (a + b - c)/2; p = (a - x)/2; q = (b + y)/2
    do s = max(0, p + k - a, q + k - b), min(k, p, q)
      racah = racah + (-1)**s/f([s, k - s, p - s, q - s, a - k - p + s, b - k - q + s])
    end do
    racah = racah*sqrt((c + 1)*f([k, a - k, b - k, p, a - p, q, b - q, (c + z)/2, (c - z)/2])/f([c + k + 1]))
  end function
end module
