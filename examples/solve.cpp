// The paper's problem in one space dimension, and a fractional Schrödinger equation.
//     c++ solve.cpp $(pkg-config --cflags --libs chebfrac)
#include <chebfrac.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <vector>

using Complex = std::complex<double>;
const Complex i(0, 1);

// The standard lays out std::complex<double> as two doubles, and allows this cast.
double *doubles(std::vector<Complex> &values) { return reinterpret_cast<double *>(values.data()); }

void check(int32_t status) {
    if (status != CHEBFRAC_OK) {
        throw std::runtime_error(chebfrac_last_error());
    }
}

// D^0.97 u = u_xx + 2x u_x + 2u + h, with the solution exp(330 i t - x^2).
double paper_error() {
    const size_t nt = 400, nx = 16, dims[] = {nt, nx};
    const double alpha = 0.97, m = 330;
    std::vector<double> time((nt + 1) * (nt + 1)), t(nt + 1), x(nx), space(2 * nx * nx);
    check(caputo_matrix(nt, alpha, 2, nullptr, time.data(), t.data()));
    check(
        chebfrac_space_matrices(CHEBFRAC_HERMITE, nx, 1, 2, 1.4, x.data(), space.data(), nullptr));

    std::vector<Complex> factors, upper, u;
    for (size_t k = 0; k < nt; k++) {
        factors.insert(factors.end(), &time[k * (nt + 1)], &time[k * (nt + 1) + nt]);
        upper.push_back(i * m * t[k]);
    }
    for (size_t k = 0; k < nx * nx; k++) {
        factors.push_back(
            -(space[nx * nx + k] + 2 * x[k % nx] * space[k] + 2 * (k % nx == k / nx)));
    }
    check(chebfrac_igamma(nt, std::vector<double>(nt, 1 - alpha).data(), doubles(upper),
                          doubles(upper), nullptr));
    for (double node : x) {
        for (size_t k = 0; k < nt; k++) {
            const Complex rate = std::pow(i * m, alpha) *
                                 (1.0 - upper[k] / std::tgamma(1 - alpha)) * std::exp(i * m * t[k]);
            u.push_back((rate - time[k + nt * (nt + 1)]) * std::exp(-node * node));
        }
    }
    check(sylvester_nd(2, dims, doubles(factors), doubles(u), doubles(u)));

    double error = 0;
    for (size_t k = 0; k < u.size(); k++) {
        error =
            std::max(error, std::abs(u[k] - std::exp(i * m * t[k % nt] - x[k / nt] * x[k / nt])));
    }
    return error;
}

// D^0.7 u = i u_xx, periodic, from u = exp(ix). The solution is E_0.7(-i t^0.7) exp(ix).
double schroedinger_error() {
    chebfrac_pde *pde;
    check(chebfrac_pde_create(0.7, 1, 0, 1e-10, nullptr, &pde));
    const std::unique_ptr<chebfrac_pde, decltype(&chebfrac_pde_destroy)> owner(
        pde, chebfrac_pde_destroy);
    check(chebfrac_pde_add_axis(pde, 0, 2 * std::acos(-1), 1, 0, 1));
    std::vector<Complex> diffusion{i}, u;
    check(chebfrac_pde_set(pde, CHEBFRAC_DIFFUSION, 1, 1, 1, doubles(diffusion)));
    for (int32_t again = 1; again;) {
        size_t nt, nx;
        check(chebfrac_pde_grid(pde, 0, &nt, nullptr, nullptr, nullptr));
        check(chebfrac_pde_grid(pde, 1, &nx, nullptr, nullptr, nullptr));
        std::vector<double> x(nx);
        std::vector<Complex> u0(nx);
        check(chebfrac_pde_grid(pde, 1, nullptr, x.data(), nullptr, nullptr));
        std::transform(x.begin(), x.end(), u0.begin(),
                       [](double node) { return std::exp(i * node); });
        check(chebfrac_pde_set(pde, CHEBFRAC_INITIAL_VALUE, 0, nx, 1, doubles(u0)));
        u.resize(nt * nx);
        check(chebfrac_pde_solve(pde, 1, nullptr, doubles(u), nullptr));
        check(chebfrac_pde_refine(pde, &again, nullptr));
    }
    // The first entry is at t = 1 and x = 0.
    Complex exact = 0;
    for (int k = 60; k >= 0; k--) {
        exact = -i * exact + 1 / std::tgamma(0.7 * k + 1);
    }
    return std::abs(u[0] - exact);
}

int main() {
    const double paper = paper_error(), wave = schroedinger_error();
    std::cout << "errors: " << paper << " in the paper's problem, " << wave
              << " in the Schrödinger equation\n";
    return !(paper < 2e-12 && wave < 1e-10);
}
