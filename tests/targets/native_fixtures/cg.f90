module angular
  use kinds
  use formula
  implicit none
  private
  public :: cleb, fine, checked, wrong_sign, setup, either, family
  real(wp) :: fault_sign = 1
  interface either
    module procedure fine, hidden
  end interface
contains
  elemental function cleb(j1, m1, &  ! the first
                        & j2, m2, j, m, negate) result(c)
    real(wp), intent(in) :: j1, m1, j2, m2, j, m
    logical, intent(in), optional :: negate
    real(kind(1d0)) :: c
    c = racah(nint(2*j1), nint(2*j2), nint(2*j), nint(2*m1), nint(2*m2), nint(2*m))
    if (present(negate)) c = -c
  end function

  real(xp) function fine(a, b, c, x, y, z)
    integer, value :: a, b, c, x, y, z
    fine = racah(a, b, c, x, y, z)
  end function

  real function hidden(a, b, c, x, y, z)
    real, intent(in) :: a, b, c, x, y, z
    hidden = racah(nint(2*a), nint(2*b), nint(2*c), nint(2*x), nint(2*y), nint(2*z))
  end function

  subroutine checked(j1, j2, j3, m1, m2, m3, coefficient, note, ierr)
    integer(8), intent(in) :: j1, j2, j3, m1, m2, m3
    real(wp), intent(out) :: coefficient
    character(*), intent(in), optional :: note
    integer, intent(out), optional :: ierr
    ierr = merge(0, 3, allowed(int(j1), int(j2), int(j3), int(m1), int(m2), int(m3)))
    if (ierr == 0) coefficient = racah(int(j1), int(j2), int(j3), int(m1), int(m2), int(m3))
  end subroutine

  subroutine setup(jmax)
    integer, intent(in) :: jmax
    fault_sign = -min(jmax, 1)
  end subroutine

  subroutine wrong_sign(j1, j2, j3, m1, m2, m3, c)
    integer, intent(in) :: j1, j2, j3, m1, m2, m3
    real(wp), intent(out) :: c
    c = racah(j1, j2, j3, m1, m2, m3)
    if (j1 == 3 .and. j2 == 2 .and. m1 == 1) c = fault_sign*c
  end subroutine

  subroutine family(j1, j2, m1, m2, values)
    integer, intent(in) :: j1, j2, m1, m2
    real(wp), intent(out) :: values(:)
    values = 0
  end subroutine
end module

function bound(j1, j2, j3, m1, m2, m3) bind(c, name="Bound_CG")
  use iso_c_binding
  use formula
  integer(c_int), value :: j1, j2, j3, m1, m2, m3
  real(c_double) :: bound
  bound = racah(j1, j2, j3, m1, m2, m3)
end function

program demo
  use angular
  print *, inner()
contains
  real function inner()
    inner = cleb(1d0, 0d0, 1d0, 0d0, 2d0, 0d0)
  end function
end program
