"""caputo_matrix at N = 400 beside the paper's formula, in FLINT and in the library's own GMP code."""

import ctypes
import statistics
import time
from typing import Callable

import flint

N, ALPHA, T = 400, "0.97", 2
LIBRARY = ctypes.CDLL("target/release/libchebfrac.so")
Matrix = Callable[[int, int], float]


class Options(ctypes.Structure):
    """chebfrac_options."""

    _fields_ = [
        ("size", ctypes.c_size_t),
        ("threads", ctypes.c_size_t),
        ("grading", ctypes.c_double),
        ("alpha_text", ctypes.c_char_p),
        ("t_end_text", ctypes.c_char_p),
        ("grading_text", ctypes.c_char_p),
        ("progress", ctypes.c_void_p),
        ("progress_data", ctypes.c_void_p),
        ("recognize", ctypes.c_int64),
    ]


def ours(grading: bytes) -> tuple[float, list[Matrix]]:
    """A grading of just under 1 has the same entries, but takes the paper's formula."""
    hat, nodal, t = ((ctypes.c_double * (N + 1) ** 2)() for _ in range(3))
    options = Options(size=ctypes.sizeof(Options), alpha_text=ALPHA.encode(), grading_text=grading)
    seconds = []
    for _ in range(9 if grading == b"1" else 1):
        start = time.perf_counter()
        status = LIBRARY.chebfrac_caputo_matrix_opts(
            ctypes.c_size_t(N), ctypes.c_double(0), ctypes.c_double(T), hat, nodal, t, ctypes.byref(options)
        )
        seconds.append(time.perf_counter() - start)
        assert status == 0
    return statistics.median(seconds), [lambda j, k: hat[j + k * (N + 1)], lambda j, k: nodal[j + k * (N + 1)]]


def in_flint() -> tuple[float, list[Matrix]]:
    """Powers times gamma ratios times the monomial coefficients, then the cosine transform."""
    start = time.perf_counter()
    flint.ctx.threads = 2
    flint.ctx.prec = int(2.55 * N) + 110
    alpha = flint.arb(ALPHA)
    cosines = [flint.arb.cos_pi_fmpq(flint.fmpq(k, N)) for k in range(2 * N)]
    ratios = [1 / (2 - alpha).gamma()]
    for power in range(2, N + 1):
        ratios.append(ratios[-1] * power / (power - alpha))
    rows = []
    for cosine in cosines[:N]:
        s = (1 + cosine) / 2
        row = [s * (T * s) ** -alpha]
        for _ in range(N - 1):
            row.append(row[-1] * s)
        rows.append([value * ratio for value, ratio in zip(row, ratios)])
    shifted = [flint.fmpz_poly([1]), flint.fmpz_poly([-1, 2])]
    for _ in range(N - 1):
        shifted.append(flint.fmpz_poly([-2, 4]) * shifted[-1] - shifted[-2])
    monomials = flint.arb_mat([[polynomial[power] for polynomial in shifted] for power in range(1, N + 1)])
    hat = (flint.arb_mat(rows) * monomials).mid()

    # Nothing more cancels, so the transform needs few digits.
    flint.ctx.prec = 110
    weights = [flint.arb(1 if 0 < k < N else 0.5) for k in range(N + 1)]
    scaled = [2 * weight / N for weight in weights]
    transform = [[scaled[k] * weights[i] * cosines[i * k % (2 * N)] for i in range(N + 1)] for k in range(N + 1)]
    nodal = hat * flint.arb_mat(transform)
    return time.perf_counter() - start, [lambda j, k: float(hat[j, k]), lambda j, k: float(nodal[j, k])]


def require_agreement(first: list[Matrix], second: list[Matrix]) -> None:
    for one, other in zip(first, second):
        for j in range(0, N, 7):
            for k in range(N + 1):
                assert abs(one(j, k) - other(j, k)) <= 3e-16 * abs(one(j, k)) + 1e-22, (j, k)


def main() -> None:
    for name, peer in [("FLINT", in_flint), ("our GMP code", lambda: ours(b"1-1e-40"))]:
        times = []
        for _ in range(3):
            (slow, theirs), (fast, matrices) = peer(), ours(b"1")
            require_agreement(matrices, theirs)
            times.append((slow / fast, slow, fast))
        low, (ratio, slow, fast), high = sorted(times)
        print(
            f"{'N=400: the formula in ' + name + ' / ours':46} {slow:8.4f} s / {fast:8.4f} s = {ratio:7.0f}"
            f" ({low[0]:.0f} to {high[0]:.0f})  bar >= 500, goal >= 2000"
        )


main()
