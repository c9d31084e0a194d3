! Reads deformation gradients, and prints the seconds per call of both UMATs for each round.
program timer
  use iso_fortran_env, only: int64
  implicit none
  integer, parameter :: rounds = 101, passes = 5
  double precision, allocatable :: F(:, :, :)
  integer :: states, round
  external :: umat, neo_hooke

  read *, states
  allocate (F(3, 3, states))
  read *, F
  do round = 1, rounds
    write (*, '(2es12.4)') seconds(umat), seconds(neo_hooke)
  end do

contains

  double precision function seconds(material)
    external :: material
    character(80) :: cmname = 'RUBBER'
    double precision :: stress(6), ddsdde(6, 6), sse, pnewdt, z(9) = 0, props(2) = [1d3, 0.2d0]
    integer(int64) :: start, finish, rate
    integer :: pass, i, jstep(4) = 1

    pnewdt = 1
    call system_clock(start, rate)
    do pass = 1, passes
      do i = 1, states
        call material(stress, z, ddsdde, sse, z, z, z, z, z, z, z, z, z, z, z, z, z, z, cmname, &
                      3, 3, 6, 0, props, 2, z, z, pnewdt, z, z, F(:, :, i), 1, 1, 1, 1, jstep, 1)
      end do
    end do
    call system_clock(finish)
    if (pnewdt < 1) error stop 'a state is outside the range of the model'
    seconds = dble(finish - start)/rate/(passes*states)
  end function
end program
