//! An in-place mixed-radix FFT in fixed-point double-double, one transform to a lane.
//! It never reorders: `forward` leaves its output scrambled, and `unscramble` takes that.

use super::fixed::{Fixed, Point, Twiddle};
use super::{Circle, Dd};
use crate::runtime::simd::vectorize;
use pulp::Simd;

const RADICES: [usize; 7] = [4, 2, 3, 5, 7, 11, 13];
/// Data of this size stay in the first-level cache through all their remaining stages.
const CACHED_BYTES: usize = 24 << 10;

pub struct Fft {
    stages: Vec<Stage>,
}

struct Stage {
    radix: usize,
    span: usize,
    /// exp(-2πi jq/span) for 0 < q < radix within 0 < j < span/radix.
    twiddles: Vec<Twiddle>,
    /// cos and sin of 2π qk/radix, for q and k from 1 to radix/2.
    cosines: Vec<Dd>,
    sines: Vec<Dd>,
}

/// The radices whose product is `len`, unless it has a larger prime factor.
pub fn radices(mut len: usize) -> Option<Vec<usize>> {
    let mut radices = Vec::new();
    for radix in RADICES {
        while len.is_multiple_of(radix) {
            radices.push(radix);
            len /= radix;
        }
    }
    (len == 1).then_some(radices)
}

impl Fft {
    /// The length is the product of `radices`, and must divide that of `circle`.
    pub fn new(radices: &[usize], circle: &Circle) -> Self {
        let mut span: usize = radices.iter().product();
        let stage = |&radix: &usize| {
            let angles = || {
                (1..=radix / 2)
                    .flat_map(|q| (1..=radix / 2).map(move |k| q * k * circle.len() / radix))
            };
            let powers = (1..span / radix).flat_map(|j| (1..radix).map(move |q| j * q));
            let stage = Stage {
                radix,
                span,
                twiddles: powers.map(|power| circle.root(power, span).into()).collect(),
                cosines: angles().map(|angle| circle.cos(angle)).collect(),
                sines: angles().map(|angle| circle.sin(angle)).collect(),
            };
            span /= radix;
            stage
        };
        Self { stages: radices.iter().map(stage).collect() }
    }

    /// Where `forward` leaves this frequency.
    pub fn position(&self, mut frequency: usize) -> usize {
        let mut position = 0;
        for stage in &self.stages {
            position += frequency % stage.radix * (stage.span / stage.radix);
            frequency /= stage.radix;
        }
        position
    }

    pub fn forward<S: Simd>(&self, simd: S, data: &mut [Point<S>]) {
        descend::<S, true>(simd, &self.stages, data);
    }

    /// The same transform, from scrambled input to ordered output.
    pub fn unscramble<S: Simd>(&self, simd: S, data: &mut [Point<S>]) {
        descend::<S, false>(simd, &self.stages, data);
    }
}

fn descend<S: Simd, const SCRAMBLE: bool>(simd: S, stages: &[Stage], data: &mut [Point<S>]) {
    let Some((stage, rest)) = stages.split_first() else { return };
    if SCRAMBLE {
        stage.run::<S, true>(simd, data);
    }
    let piece =
        if size_of_val(data) <= CACHED_BYTES { data.len() } else { stage.span / stage.radix };
    for piece in data.chunks_exact_mut(piece) {
        descend::<S, SCRAMBLE>(simd, rest, piece);
    }
    if !SCRAMBLE {
        stage.run::<S, false>(simd, data);
    }
}

impl Stage {
    fn run<S: Simd, const SCRAMBLE: bool>(&self, simd: S, data: &mut [Point<S>]) {
        match self.radix {
            2 => vectorize!(simd, self.pass::<S, 2, SCRAMBLE>(data)),
            3 => vectorize!(simd, self.pass::<S, 3, SCRAMBLE>(data)),
            4 => vectorize!(simd, self.pass::<S, 4, SCRAMBLE>(data)),
            5 => vectorize!(simd, self.pass::<S, 5, SCRAMBLE>(data)),
            7 if SCRAMBLE => vectorize!(simd, self.pass::<S, 7, true>(data)),
            11 if SCRAMBLE => vectorize!(simd, self.pass::<S, 11, true>(data)),
            13 if SCRAMBLE => vectorize!(simd, self.pass::<S, 13, true>(data)),
            _ => unreachable!("convolutions use radices up to 5"),
        }
    }

    #[inline(always)]
    fn pass<S: Simd, const P: usize, const SCRAMBLE: bool>(&self, data: &mut [Point<S>]) {
        let stride = self.span / P;
        for block in data.chunks_exact_mut(self.span) {
            let mut points = [block[0]; P];
            for q in 1..P {
                points[q] = block[q * stride];
            }
            self.butterfly(&mut points);
            for q in 0..P {
                block[q * stride] = points[q];
            }
            for (j, twiddles) in (1..stride).zip(self.twiddles.chunks_exact(P - 1)) {
                points[0] = block[j];
                for q in 1..P {
                    let point = block[j + q * stride];
                    points[q] = if SCRAMBLE { point } else { point.times(&twiddles[q - 1]) };
                }
                self.butterfly(&mut points);
                block[j] = points[0];
                for q in 1..P {
                    block[j + q * stride] =
                        if SCRAMBLE { points[q].times(&twiddles[q - 1]) } else { points[q] };
                }
            }
        }
    }

    #[inline(always)]
    fn butterfly<S: Simd, const P: usize>(&self, x: &mut [Point<S>; P]) {
        if let [a, b] = &mut x[..] {
            (*a, *b) = (*a + *b, *a - *b);
        } else if let [a, b, c, d] = &mut x[..] {
            let (even, odd, first, second) = (*a + *c, *b + *d, *a - *c, *b - *d);
            (*a, *b, *c, *d) = (even + odd, first.sub_i(second), even - odd, first.add_i(second));
        } else {
            self.odd_butterfly(x);
        }
    }

    /// Outputs q and P-q are A ∓ iB: A sums cosines times x_k + x_(P-k), B sines times x_k - x_(P-k).
    #[inline(always)]
    fn odd_butterfly<S: Simd, const P: usize>(&self, x: &mut [Point<S>; P]) {
        let (half, first) = (P / 2, x[0]);
        let [mut sum_re, mut sum_im, mut gap_re, mut gap_im] = [[first.re; P]; 4];
        for k in 0..half {
            let (sum, gap) = (x[k + 1] + x[P - 1 - k], x[k + 1] - x[P - 1 - k]);
            (sum_re[k], sum_im[k], gap_re[k], gap_im[k]) = (sum.re, sum.im, gap.re, gap.im);
            x[0] = x[0] + sum;
        }
        for q in 0..half {
            let (cosines, sines) =
                (&self.cosines[q * half..][..half], &self.sines[q * half..][..half]);
            let even = Point {
                re: Fixed::dot(Some(first.re), &sum_re, cosines),
                im: Fixed::dot(Some(first.im), &sum_im, cosines),
            };
            let odd = Point {
                re: Fixed::dot(None, &gap_re, sines),
                im: Fixed::dot(None, &gap_im, sines),
            };
            (x[q + 1], x[P - 1 - q]) = (even.sub_i(odd), even.add_i(odd));
        }
    }
}
