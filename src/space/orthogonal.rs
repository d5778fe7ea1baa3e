//! Hermite and Laguerre polynomials, by p_(k+1) = (y - a_k) p_k - b_k² p_(k-1).
//! Their values pass 1e308 before degree 200, so every recurrence here rescales as it goes.

use super::Family;
use crate::number::{Dd, binary_exponent, power_of_two};
use crate::runtime::simd::accelerate;
use crate::runtime::{Context, Result};

/// (a_k, b_k²).
#[inline(always)]
fn recurrence(family: Family, k: usize) -> (f64, f64) {
    let k = k as f64;
    if family == Family::Hermite { (0.0, k / 2.0) } else { (2.0 * k + 1.0, k * k) }
}

/// The roots of the polynomial of this degree, ascending.
pub fn roots(context: &Context, family: Family, degree: usize) -> Result<Vec<Dd>> {
    let mut roots = vec![Dd::ZERO; degree];
    // Hermite roots come in pairs ±y, with 0 between them if the degree is odd.
    let first = if family == Family::Hermite { degree.div_ceil(2) } else { 0 };
    context.for_chunks(
        &mut roots[first..],
        BATCH,
        1e-7 * (degree * degree) as f64,
        |offset, roots| {
            accelerate!(context.isa, {
                for (root, guess) in roots.iter_mut().zip(bisect(family, degree, first + offset)) {
                    *root = guess.into();
                    for _ in 0..3 {
                        *root = *root - newton_step(family, degree, *root);
                    }
                }
            });
            Ok(())
        },
    )?;
    (0..first.min(degree / 2)).for_each(|j| roots[j] = -roots[degree - 1 - j]);
    Ok(roots)
}

const BATCH: usize = 16;

/// The positive roots with indices from `first`, by counting sign changes in the Sturm sequence.
#[inline(always)]
fn bisect(family: Family, degree: usize, first: usize) -> [f64; BATCH] {
    let (a, b_squared) = recurrence(family, degree);
    let mut step = (a + 2.0 * b_squared.sqrt()) / 2.0;
    let mut y = [step; BATCH];
    for _ in 0..42 {
        let (mut ratios, mut below) = ([1.0; BATCH], [0.0; BATCH]);
        for k in 0..degree {
            let (a, b_squared) = recurrence(family, k);
            for i in 0..BATCH {
                ratios[i] = a - y[i] - b_squared / ratios[i];
                below[i] += f64::from(ratios[i] < 0.0);
            }
        }
        step /= 2.0;
        (0..BATCH).for_each(|i| y[i] += if below[i] > (first + i) as f64 { -step } else { step });
    }
    y
}

/// p(y) / p'(y).
#[inline(always)]
fn newton_step(family: Family, degree: usize, y: Dd) -> f64 {
    let (mut values, mut slopes) = ([Dd::ZERO, Dd::ONE], [0.0, 0.0]);
    for k in 0..degree {
        let (a, b_squared) = recurrence(family, k);
        slopes = [slopes[1], (y.hi - a) * slopes[1] - b_squared * slopes[0] + values[1].hi];
        values = [values[1], (y - a) * values[1] - values[0] * b_squared];
        if slopes[1].abs() > 1e100 {
            let shrink = power_of_two(-binary_exponent(slopes[1]));
            (values, slopes) = (
                [values[0].scale(shrink), values[1].scale(shrink)],
                [slopes[0] * shrink, slopes[1] * shrink],
            );
        }
    }
    values[1].hi / slopes[1]
}

/// What a unit value at the Gauss node `y` adds to each of `degree` coefficients, in the basis of
/// weighted polynomials with magnitude at most 1. `log_weight` is the weight's logarithm at `y`.
pub fn gauss_column(family: Family, degree: usize, y: Dd, log_weight: f64) -> Vec<f64> {
    let (mut column, mut log_scale) = (vec![1.0], log_weight);
    // Near the first Laguerre nodes the recurrence loses many digits.
    let mut values = [Dd::ZERO, Dd::ONE];
    for k in 0..degree - 1 {
        let ((a, b_squared), (_, next_squared)) =
            (recurrence(family, k), recurrence(family, k + 1));
        values = [
            values[1],
            ((-y + a) * values[1] - values[0] * b_squared.sqrt()) / next_squared.sqrt(),
        ];
        column.push(values[1].hi);
        if values[1].hi.abs() > 1e100 {
            let shrink = power_of_two(-300);
            values = values.map(|value| value.scale(shrink));
            column.iter_mut().for_each(|value| *value *= shrink);
            log_scale -= shrink.ln();
        }
    }
    let factor = (-log_scale).exp() / column.iter().map(|value| value * value).sum::<f64>();
    column.iter().map(|value| value * factor).collect()
}
