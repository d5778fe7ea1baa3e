//! Double-double arithmetic: a number is the unevaluated sum `hi + lo`, good to 32 digits.

use crate::runtime::simd::{Doubles, Lanes};
use pulp::Simd;
use rug::Float;
use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Dd<T = f64> {
    pub hi: T,
    pub lo: T,
}

impl<T: Doubles> Dd<T> {
    /// `a + b` with no error.
    #[inline(always)]
    pub fn exact_sum(a: T, b: T) -> Self {
        let hi = a + b;
        let b_part = hi - a;
        Self { hi, lo: (a - (hi - b_part)) + (b - b_part) }
    }

    /// Brings `lo` below half an ulp of `hi`.
    #[inline(always)]
    pub fn normalized(self) -> Self {
        let hi = self.hi + self.lo;
        Self { hi, lo: self.lo - (hi - self.hi) }
    }

    /// A sum that is not yet normalized. Its error is 2^-104 of the larger term.
    #[inline(always)]
    pub fn loose_add(self, other: Self) -> Self {
        let sum = Self::exact_sum(self.hi, other.hi);
        Self { hi: sum.hi, lo: sum.lo + (self.lo + other.lo) }
    }

    /// A product that is not yet normalized.
    #[inline(always)]
    pub fn loose_mul(self, other: Self) -> Self {
        let hi = self.hi * other.hi;
        let error = self.hi.fma(other.hi, -hi);
        Self { hi, lo: self.hi.fma(other.lo, self.lo.fma(other.hi, error)) }
    }

    /// Exact if `factor` is a power of two.
    #[inline(always)]
    pub fn scale(self, factor: T) -> Self {
        Self { hi: self.hi * factor, lo: self.lo * factor }
    }

    #[inline(always)]
    pub fn rounded(self) -> T {
        self.hi + self.lo
    }
}

impl Dd {
    pub const ZERO: Self = Self { hi: 0.0, lo: 0.0 };
    pub const ONE: Self = Self { hi: 1.0, lo: 0.0 };

    #[inline(always)]
    pub fn splat<S: Simd>(self, simd: S) -> Dd<Lanes<S>> {
        Dd { hi: Lanes::splat(simd, self.hi), lo: Lanes::splat(simd, self.lo) }
    }

    #[inline(always)]
    pub fn gather<S: Simd>(simd: S, lane: impl Fn(usize) -> Self) -> Dd<Lanes<S>> {
        Dd { hi: Lanes::from_fn(simd, |i| lane(i).hi), lo: Lanes::from_fn(simd, |i| lane(i).lo) }
    }

    pub fn to_float(self, precision: u32) -> Float {
        Float::with_val(precision, self.hi) + self.lo
    }
}

impl From<f64> for Dd {
    #[inline(always)]
    fn from(hi: f64) -> Self {
        Self { hi, lo: 0.0 }
    }
}

impl From<&Float> for Dd {
    fn from(value: &Float) -> Self {
        let hi = value.to_f64();
        Self { hi, lo: Float::with_val(53, value - hi).to_f64() }
    }
}

impl<T: Doubles> Neg for Dd<T> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { hi: -self.hi, lo: -self.lo }
    }
}

impl<R: Into<Dd>> Add<R> for Dd {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: R) -> Self {
        let sum = self.loose_add(other.into());
        // After cancellation `lo` may be the larger part.
        Self::exact_sum(sum.hi, sum.lo)
    }
}

impl<R: Into<Dd>> Sub<R> for Dd {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: R) -> Self {
        Add::add(self, -other.into())
    }
}

impl<R: Into<Dd>> Mul<R> for Dd {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: R) -> Self {
        self.loose_mul(other.into()).normalized()
    }
}

impl<R: Into<Dd>> Div<R> for Dd {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: R) -> Self {
        let other = other.into();
        let hi = self.hi / other.hi;
        let remainder = (-hi).mul_add(other.lo, (-hi).mul_add(other.hi, self.hi) + self.lo);
        Self { hi, lo: remainder / other.hi }.normalized()
    }
}
