//! Differentiation matrices, in double-double until the last rounding.

use super::{Family, Grid};
use crate::number::{Circle, Dd, Scaled, all_finite};
use crate::runtime::simd::accelerate;
use crate::runtime::{Context, Result, ensure, memory};
use std::ops::RangeInclusive;

/// Past this the recurrence in the order cancels more digits than double-double can spare.
const MAX_ORDER: usize = 16;

pub fn require_orders(orders: &RangeInclusive<usize>) -> Result<()> {
    ensure!(
        *orders.end() <= MAX_ORDER,
        Limit,
        "last_order may be at most {MAX_ORDER}, but is {}",
        orders.end()
    );
    ensure!(
        !orders.is_empty(),
        InvalidArgument,
        "last_order must be at least {}, but is {}",
        orders.start(),
        orders.end()
    );
    Ok(())
}

impl Grid {
    /// The n×n matrices of these orders of derivative in x, one after another. `stretch` is dy/dx.
    pub fn derivatives(
        &self,
        context: &Context,
        orders: RangeInclusive<usize>,
        stretch: Dd,
    ) -> Result<Vec<f64>> {
        let (n, count) = (self.len(), orders.clone().count());
        let mut matrices = memory::filled(n * n * count, 0.0)?;
        let powers: Vec<Scaled> =
            std::iter::successors(Some(Scaled::ONE), |&power| Some(power * stretch))
                .take(orders.end() + 1)
                .collect();
        if self.family == Family::Fourier {
            for (matrix, order) in matrices.chunks_exact_mut(n * n).zip(orders) {
                let column = fourier_column(context, n, order, powers[order])?;
                matrix
                    .iter_mut()
                    .enumerate()
                    .for_each(|(at, entry)| *entry = column[(n + at % n - at / n) % n]);
            }
        } else {
            memory::require(size_of_val(&matrices[..]) as f64, "n")?;
            let rows = context.map(n, 4e-8 * (n * n * powers.len()) as f64, |k| {
                Ok(accelerate!(context.isa, self.derivative_row(k, *orders.start(), &powers)))
            })?;
            for (k, row) in rows.iter().enumerate() {
                context.check()?;
                row.iter().enumerate().for_each(|(at, &entry)| matrices[k + at * n] = entry);
            }
        }
        ensure!(
            all_finite(&matrices),
            Overflow,
            "scale gives derivative matrices that overflow a double"
        );
        Ok(matrices)
    }

    /// Row k of each matrix from order `lowest` on, by Welfert's recurrence
    /// D^m_kj = m (c_k/c_j D^(m-1)_kk - D^(m-1)_kj) / (y_k - y_j).
    #[inline(always)]
    fn derivative_row(&self, k: usize, lowest: usize, powers: &[Scaled]) -> Vec<f64> {
        let (n, y) = (self.len(), self.nodes[k]);
        // The Taylor coefficients at y_k of its cardinal function: the weight's, times each factor.
        let mut taylor = vec![Dd::ONE; powers.len()];
        for m in 1..powers.len() {
            taylor[m] = match self.family {
                Family::Hermite => {
                    -(y * taylor[m - 1] + if m > 1 { taylor[m - 2] } else { Dd::ZERO }) / m as f64
                }
                Family::Laguerre => taylor[m - 1] / (-2.0 * m as f64),
                _ => Dd::ZERO,
            };
        }
        let mut others = Vec::with_capacity(n);
        for j in (0..n).filter(|&j| j != k) {
            let inverse_gap = Dd::ONE / (y - self.nodes[j]);
            for m in (1..powers.len()).rev() {
                taylor[m] = taylor[m] + taylor[m - 1] * inverse_gap;
            }
            others.push((j, inverse_gap, (self.products[k] / self.products[j]).to_dd()));
        }
        let (mut row, mut entries) =
            (vec![Dd::ZERO; n], Vec::with_capacity(n * (powers.len() - lowest)));
        let mut factorial = 1.0;
        for (m, &power) in powers.iter().enumerate() {
            for &(j, inverse_gap, ratio) in &others {
                row[j] = (ratio * row[k] - row[j]) * inverse_gap * m as f64;
            }
            factorial *= m.max(1) as f64;
            row[k] = taylor[m] * factorial;
            // A polynomial runs out of derivatives, where rounding would not.
            let power =
                if self.family == Family::Chebyshev && m >= n { Scaled::ZERO } else { power };
            for &entry in row.iter().filter(|_| m >= lowest) {
                entries.push((power * entry).to_f64() + 0.0);
            }
        }
        entries
    }
}

/// The first column of the circulant matrix: (1/n) Σ (ik)^order exp(iky_j) over |k| <= n/2, with
/// the two ends halved if n is even.
fn fourier_column(context: &Context, n: usize, order: usize, scale: Scaled) -> Result<Vec<f64>> {
    if order == 0 {
        return Ok((0..n).map(|j| f64::from(j == 0)).collect());
    }
    let circle = Circle::new(n);
    let sign = if matches!(order % 4, 1 | 2) { -1.0 } else { 1.0 };
    let weight = |k: usize| {
        (0..order)
            .fold(Dd::from(sign * if 2 * k == n { 1.0 } else { 2.0 }), |power, _| power * k as f64)
            / n as f64
    };
    let weights: Vec<Dd> = (0..=n / 2).map(weight).collect();
    context.map(n, 2e-8 * (n * n) as f64, |j| {
        let wave =
            |k: usize| if order.is_multiple_of(2) { circle.cos(j * k) } else { circle.sin(j * k) };
        Ok((scale
            * weights
                .iter()
                .enumerate()
                .fold(Dd::ZERO, |sum, (k, &weight)| sum + weight * wave(k)))
        .to_f64()
            + 0.0)
    })
}
