//! The paper's formula: expand T*_k(s) in powers of s = (t/T)^γ, on which the operator is known.
//! The expansion cancels 2.55 bits for each degree, so it is done in MPFR and GMP.

use super::{Kind, Operator};
use crate::number::{Dd, Scaled};
use crate::runtime::{Context, Result, memory};
use rug::ops::{Pow, SubFrom};
use rug::{Assign, Float, Integer, float::Constant};

/// Bits that are left after all cancellation.
const KEPT_BITS: u32 = 140;
/// γl within 2^-this of a whole number is that number: parameters have 256 bits.
const WHOLE_BITS: i32 = 230;

/// The operator takes s^l to `weights[l] * constant * s^(l + shift)`.
pub struct PowerRule {
    pub precision: u32,
    /// Γ(γl+1) / Γ(γl+1±α), or 0 for a power that the operator removes.
    pub weights: Vec<Float>,
    /// T^±α.
    pub constant: Float,
    /// ±α/γ.
    pub shift: Float,
}

/// `value`, or the whole number that it is but for the rounding of the parameters.
pub fn snapped(value: Float) -> Float {
    let whole = value.clone().round();
    if Float::with_val(53, &value - &whole).get_exp().is_none_or(|exponent| exponent < -WHOLE_BITS)
    {
        whole
    } else {
        value
    }
}

impl PowerRule {
    pub fn new(context: &Context, operator: &Operator, degree: usize) -> Result<Self> {
        let precision = (2.55 * degree as f64) as u32 + KEPT_BITS;
        memory::require(64.0 * degree as f64 * f64::from(precision) / 8.0, "the graded basis")?;
        // The cancellation needs γl without rounding.
        let wide = |value: &Float| Float::with_val(precision.max(value.prec() + 64), value);
        let (grading, shift) =
            (wide(operator.basis.grading.value()), wide(&operator.exponent_shift()));
        let derivatives = operator.derivatives();
        let gamma = |power: Float| Float::with_val(precision, (power + 1u32).gamma_ref());
        let seconds = 1e-9 * (degree as f64 + 40.0).powi(3);
        // With γ = α/k, as is usual, an integral's denominators are later numerators.
        let steps = snapped(shift.clone() / &grading);
        let reuse =
            (steps.is_integer() && steps >= 0 && steps <= degree).then(|| steps.to_f64() as usize);
        let numerators = context
            .map(degree + 1 + reuse.unwrap_or(0), seconds, |l| Ok(gamma(grading.clone() * l)))?;
        let weights =
            context.map(degree + 1, if reuse.is_some() { 0.0 } else { seconds }, |l| {
                let power = grading.clone() * l;
                let (nominal, lowered) = (snapped(power.clone()), snapped(power.clone() + &shift));
                let is_low_polynomial =
                    operator.kind == Kind::Caputo && nominal.is_integer() && nominal < derivatives;
                if is_low_polynomial || (lowered.is_integer() && lowered < 0) {
                    return Ok(Float::new(precision));
                }
                Ok(&numerators[l]
                    / reuse.map_or_else(|| gamma(power + &shift), |k| numerators[l + k].clone()))
            })?;
        let constant = Float::with_val(KEPT_BITS, operator.basis.end.value()).pow(&shift);
        Ok(Self { precision, weights, constant, shift: steps })
    }

    /// The lowest power that the operator keeps.
    pub fn lowest(&self) -> Option<usize> {
        self.weights.iter().position(|weight| !weight.is_zero())
    }

    /// Row `j` of the matrix on coefficients, or `None` where the limit at t = 0 does not exist.
    pub fn row(&self, j: usize) -> Option<Row> {
        let degree = self.weights.len() - 1;
        let Some(lowest) = self.lowest() else { return Some(Row::zero(degree)) };
        let angle = Float::with_val(self.precision, Constant::Pi) * (degree - j) / (2 * degree);
        let s = angle.sin().square();
        let scale = Float::with_val(KEPT_BITS, &s).pow(self.shift.clone() + lowest)
            * &self.constant
            * &self.weights[lowest];
        if s.is_zero() && !scale.is_finite() {
            return None;
        }
        // The coefficients of T*_k over 4^l sum to less than 2^(1.39 k).
        let fraction_bits = (1.39 * degree as f64) as u32 + KEPT_BITS;
        let mut power =
            (self.weights[lowest].clone().recip()) << (fraction_bits + 2 * lowest as u32);
        let mut moments = vec![Integer::new(); degree + 1];
        let four_s = s << 2u32;
        for (moment, weight) in moments.iter_mut().zip(&self.weights).skip(lowest) {
            *moment = (power.clone() * weight).to_integer().expect("weights are finite");
            power *= &four_s;
        }
        let mut value = Float::new(KEPT_BITS);
        let values = chebyshev_moments(moments, |moment| {
            value.assign(moment);
            value >>= fraction_bits;
            Dd::from(&value)
        });
        Some(Row { scale: Scaled::from(&scale), values })
    }
}

/// The entries are `scale * values[k]`.
pub struct Row {
    pub scale: Scaled,
    pub values: Vec<Dd>,
}

impl Row {
    pub fn zero(degree: usize) -> Self {
        Self { scale: Scaled::ZERO, values: vec![Dd::ZERO; degree + 1] }
    }
}

/// From a linear functional on each (4s)^l to its value on each T*_k(s).
///
/// This is the paper's product with its matrix C, with C's recurrence run on the other factor:
/// P_k = T*_(k+1) + T*_k obeys P_k = 4s T*_k - P_(k-1), so two exact subtractions do for each
/// long multiplication.
fn chebyshev_moments(
    mut moments: Vec<Integer>,
    mut convert: impl FnMut(&Integer) -> Dd,
) -> Vec<Dd> {
    // With T*_(-1) = T*_1, P_(-1) = 2s.
    let mut sums: Vec<Integer> = moments[1..].iter().map(|moment| moment.clone() >> 1u32).collect();
    let mut values = vec![convert(&moments[0])];
    for remaining in (1..moments.len()).rev() {
        for l in 0..remaining {
            sums[l].sub_from(&moments[l + 1]);
            moments[l].sub_from(&sums[l]);
        }
        values.push(convert(&moments[0]));
    }
    values
}
