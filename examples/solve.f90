! The paper's problem in one space dimension, and fractional heat flow in one loop.
!     gfortran "$(pkg-config --variable=fortran_source chebfrac)" solve.f90 $(pkg-config --libs chebfrac)
program solve
  use chebfrac
  implicit none
  integer, parameter :: dp = c_double
  integer(c_size_t), parameter :: zero = 0, one = 1, two = 2
  real(dp) :: paper, heat

  paper = paper_error()
  heat = heat_error()
  print '(a, es8.1, a, es8.1, a)', 'errors:', paper, ' in the paper''s problem,', heat, ' in the heat flow'
  if (.not. (paper < 2e-12_dp .and. heat < 1e-10_dp)) error stop

contains

  subroutine check(status)
    integer(c_int32_t), intent(in) :: status
    if (status /= CHEBFRAC_OK) error stop chebfrac_error_message()
  end subroutine

  ! D^0.97 u = u_xx + 2x u_x + 2u + h, with the solution exp(330 i t - x^2).
  real(dp) function paper_error()
    integer(c_size_t), parameter :: nt = 400, nx = 16
    real(dp), parameter :: alpha = 0.97_dp
    complex(dp), parameter :: im = (0, 330)
    real(dp), allocatable :: time(:, :)
    complex(dp), allocatable :: b(:, :), u(:, :)
    real(dp) :: t(nt + 1), x(nx), space(nx, nx, 2), operator(nx, nx)
    complex(dp) :: upper(nt), wave(nt)
    integer :: j

    allocate (time(nt + 1, nt + 1), b(nt, nx), u(nt, nx))
    call check(caputo_matrix(nt, alpha, 2.0_dp, nodal=time, t=t))
    call check(chebfrac_space_matrices(CHEBFRAC_HERMITE, nx, one, two, 1.4_dp, x, space))
    call check(chebfrac_igamma(nt, spread(1 - alpha, 1, nt), im * t(:nt), upper))
    wave = exp(im * t(:nt))
    operator = space(:, :, 2) + 2 * spread(x, 2, nx) * space(:, :, 1)
    do j = 1, nx
      operator(j, j) = operator(j, j) + 2
      b(:, j) = (im**alpha * (1 - upper / gamma(1 - alpha)) * wave - time(:nt, nt + 1)) * exp(-x(j)**2)
    end do
    call check(sylvester_nd(two, [nt, nx], cmplx([time(:nt, :nt), -operator], kind=dp), b, u))
    paper_error = maxval(abs(u - spread(wave, 2, nx) * spread(exp(-x**2), 1, nt)))
  end function

  ! D^(1/2) u = u_xx on [0, pi] from u = sin x, whose solution is erfcx(sqrt t) sin x.
  real(dp) function heat_error()
    type(c_ptr) :: pde
    real(dp), allocatable :: t(:), x(:), u(:, :)
    integer(c_size_t) :: nt, nx
    integer(c_int32_t) :: again

    call check(chebfrac_pde_create(0.5_dp, 1.0_dp, zero, 1e-10_dp, pde=pde))
    call check(chebfrac_pde_add_axis(pde, 0.0_dp, acos(-1.0_dp), 0, zero, 1.0_dp))
    do
      call check(chebfrac_pde_grid(pde, zero, nt))
      call check(chebfrac_pde_grid(pde, one, nx))
      allocate (t(nt), x(nx), u(nt, nx))
      call check(chebfrac_pde_grid(pde, zero, nodes=t))
      call check(chebfrac_pde_grid(pde, one, nodes=x))
      call check(chebfrac_pde_set(pde, CHEBFRAC_INITIAL_VALUE, zero, nx, 0, sin(x)))
      call check(chebfrac_pde_solve(pde, 0, u=u))
      call check(chebfrac_pde_refine(pde, again))
      if (again == 0) exit
      deallocate (t, x, u)
    end do
    call chebfrac_pde_destroy(pde)
    heat_error = maxval(abs(u - spread(erfc_scaled(sqrt(t)), 2, nx) * spread(sin(x), 1, nt)))
  end function
end program
