//! A Fourier transform of any length, as a convolution: 2jk = j² + k² - (j-k)².

use super::fft::{Fft, radices};
use super::fixed::{Fixed, Point, Twiddle};
use super::{Circle, Dd};
use crate::runtime::simd::{Lanes, vectorize};
use crate::runtime::{Result, memory};
use pulp::Simd;

pub struct Bluestein {
    outputs: usize,
    fft: Fft,
    /// exp(-πi k²/len).
    chirp: Vec<Twiddle>,
    /// The scrambled spectrum of the conjugate chirp, over the length of the convolution.
    spectrum: Vec<Twiddle>,
}

/// The radices of the cheapest length that is at least `least`.
fn cheapest_radices(least: usize) -> Vec<usize> {
    let operations_per_point = |radix: &usize| [0, 0, 16, 34, 26, 48][*radix];
    (least..2 * least)
        .filter(|len| 30usize.pow(4).is_multiple_of(len >> len.trailing_zeros()))
        .filter_map(radices)
        .min_by_key(|radices| {
            radices.iter().product::<usize>()
                * (30 + radices.iter().map(operations_per_point).sum::<usize>())
        })
        .expect("a power of two is in range")
}

impl Bluestein {
    /// Gives the first `outputs` frequencies. `2 * len` must divide the length of `circle`.
    pub fn new<S: Simd>(simd: S, len: usize, outputs: usize, circle: &Circle) -> Result<Self> {
        let radices = cheapest_radices(len + outputs - 1);
        let padded: usize = radices.iter().product();
        let fft = Fft::new(&radices, &Circle::new(padded));
        let chirp = |k: usize| circle.root(k * k % (2 * len), 2 * len);
        let mut kernel = memory::filled(padded, Point::zero(simd))?;
        vectorize!(simd, {
            for k in 0..len {
                let [re, im] = chirp(k).map(|part| part / padded as f64);
                let point =
                    Point { re: Fixed::new(re.splat(simd)), im: Fixed::new((-im).splat(simd)) };
                kernel[(padded - k) % padded] = point;
                if k < outputs {
                    kernel[k] = point;
                }
            }
        });
        fft.forward(simd, &mut kernel);
        let first_lane = |part: Dd<Lanes<S>>| Dd::exact_sum(part.hi.lane(0), part.lo.lane(0));
        Ok(Self {
            outputs,
            fft,
            chirp: memory::collect((0..len).map(|k| chirp(k).into()))?,
            spectrum: memory::collect(
                kernel.iter().map(|point| [first_lane(point.re.0), first_lane(point.im.0)].into()),
            )?,
        })
    }

    pub fn scratch_len(&self) -> usize {
        self.spectrum.len()
    }

    pub fn forward<S: Simd>(&self, simd: S, data: &mut [Point<S>], scratch: &mut [Point<S>]) {
        let scratch = &mut scratch[..self.scratch_len()];
        vectorize!(simd, {
            for ((padded, point), chirp) in scratch.iter_mut().zip(&*data).zip(&self.chirp) {
                *padded = point.times(chirp);
            }
            scratch[data.len()..].fill(Point::zero(simd));
        });
        self.fft.forward(simd, scratch);
        vectorize!(simd, {
            for (point, factor) in scratch.iter_mut().zip(&self.spectrum) {
                *point = point.times(factor).swapped();
            }
        });
        self.fft.unscramble(simd, scratch);
        vectorize!(simd, {
            for ((point, padded), chirp) in
                data[..self.outputs].iter_mut().zip(&*scratch).zip(&self.chirp)
            {
                *point = padded.swapped().times(chirp);
            }
        });
    }
}
