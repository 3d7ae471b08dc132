! A family routine with work arrays, served over cg-verify's line protocol.
!
!     gfortran -O2 -o family family.f90
!     cg-verify audit --command ./family --max-j 6
!
! To audit your own routine, keep the main program and change the call.
program serve
  use iso_fortran_env, only: output_unit, int64, real64
  implicit none
  integer(int64) :: id
  integer :: j1, j2, m1, m2, first, count, status, room
  character(32) :: route
  real(real64), allocatable :: values(:), work(:)

  print '(a)', '@cg hello 1 family 1.0', '@cg route family cg j1,j2,m1,m2', '@cg ready'
  flush (output_unit)
  do
    read (*, *, iostat=status) id, route, j1, j2, m1, m2  ! every label is doubled
    if (status /= 0) exit
    room = abs(j1) + abs(j2) + 2
    allocate (values(room), work(0:room))

    ! Call first, and write afterwards: a routine that prints from inside a WRITE breaks the line or hangs.
    call cg_family(j1, j2, m1, m2, first, count, values, work, status)
    if (status /= 0) then
      print '(a, i0, a, i0)', '@cg ', id, ' error status ', status
    else
      ! An explicit format keeps the reply on one line, and e3 keeps the E in a tiny value.
      print '(a, i0, a, i0, *(1x, es24.16e3))', '@cg ', id, ' from=', first, values(:count)
    end if
    flush (output_unit)  ! so that a crash is laid at the right input
    deallocate (values, work)
  end do
end program

! <j1 m1, j2 m2 | j m1+m2> for every j from `first` up, by Racah's formula. All labels are doubled.
subroutine cg_family(j1, j2, m1, m2, first, count, values, factorial, status)
  use iso_fortran_env, only: real64
  implicit none
  integer, intent(in) :: j1, j2, m1, m2
  integer, intent(out) :: first, count, status
  real(real64), intent(out) :: values(*), factorial(0:*)
  integer :: n, j, k, a, b, s
  real(real64) :: total

  status = merge(1, 0, abs(m1) > j1 .or. abs(m2) > j2 .or. mod(j1 + m1, 2) /= 0 .or. mod(j2 + m2, 2) /= 0)
  if (status /= 0) return
  factorial(0) = 1
  do n = 1, j1 + j2 + 1
    factorial(n) = n*factorial(n - 1)
  end do
  first = max(abs(j1 - j2), abs(m1 + m2))
  count = (j1 + j2 - first)/2 + 1
  a = (j1 - m1)/2
  b = (j2 + m2)/2
  do n = 1, count
    j = first + 2*(n - 1)
    k = (j1 + j2 - j)/2
    total = 0
    do s = max(0, a + k - j1, b + k - j2), min(k, a, b)
      total = total + (-1)**s/product(factorial([s, k - s, a - s, b - s, j1 - k - a + s, j2 - k - b + s]))
    end do
    values(n) = total*sqrt((j + 1)*product(factorial([k, j1 - k, j2 - k]))/factorial(j + k + 1)) &
                *sqrt(product(factorial([a, j1 - a, b, j2 - b, (j + m1 + m2)/2, (j - m1 - m2)/2])))
  end do
end subroutine
