/* The paper's problem in one space dimension, and fractional heat flow in one loop.
 *     cc solve.c $(pkg-config --cflags --libs chebfrac) -lm */
#include "paper_problem.h"

static double paper_error(void) {
    paper_problem p = paper_problem_create(1, 400, 330);
    double complex *u = allocate(p.entries, sizeof *u);
    paper_problem_fill(&p, u);
    check(sylvester_nd(p.ndim, p.dims, (double *)p.factors, (double *)u, (double *)u));
    const double error = paper_problem_error(&p, u);
    free(u);
    paper_problem_destroy(&p);
    return error;
}

/* D^(1/2) u = u_xx on [0, pi] from u = sin x, whose solution is exp(t) erfc(sqrt t) sin x. */
static double heat_error(void) {
    chebfrac_pde *pde;
    check(chebfrac_pde_create(0.5, 1, 0, 1e-10, NULL, &pde));
    check(chebfrac_pde_add_axis(pde, 0, acos(-1), 0, 0, 1));
    double *u = NULL;
    for (int32_t again = 1; again;) {
        size_t nt, nx;
        check(chebfrac_pde_grid(pde, 0, &nt, NULL, NULL, NULL));
        check(chebfrac_pde_grid(pde, 1, &nx, NULL, NULL, NULL));
        double *u0 = allocate(nx, sizeof *u0);
        check(chebfrac_pde_grid(pde, 1, NULL, u0, NULL, NULL));
        for (size_t j = 0; j < nx; j++) {
            u0[j] = sin(u0[j]);
        }
        check(chebfrac_pde_set(pde, CHEBFRAC_INITIAL_VALUE, 0, nx, 0, u0));
        free(u0);
        free(u);
        u = allocate(nt * nx, sizeof *u);
        check(chebfrac_pde_solve(pde, 0, NULL, u, NULL));
        check(chebfrac_pde_refine(pde, &again, NULL));
    }
    const size_t counts[] = {1, 1};
    const double t_and_x[] = {0.25, 1};
    double value, errors[2];
    check(chebfrac_pde_evaluate(pde, 0, u, counts, t_and_x, &value, NULL));
    check(chebfrac_pde_estimate(pde, errors, NULL));
    printf("u(0.25, 1) = %.12f, give or take %.0e\n", value, errors[0] + errors[1]);
    chebfrac_pde_destroy(pde);
    free(u);
    return fabs(value - exp(0.25) * erfc(0.5) * sin(1));
}

int main(void) {
    const double paper = paper_error(), heat = heat_error();
    printf("errors: %.1e in the paper's problem, %.1e in the heat flow\n", paper, heat);
    return !(paper < 2e-12 && heat < 1e-10);
}
