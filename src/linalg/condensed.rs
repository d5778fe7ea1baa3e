//! Static condensation of many small complex matrices, by Gauss and Jordan's elimination of their inner unknowns.
//!
//! With i for those and b for the others, it leaves the inverse of A_ii, its products with A_ib and A_bi, and the
//! Schur complement, all in the place of A. A solve is then products alone, which have no chain of dependent steps.
//! That is less stable than an LU form, so it suits an iteration that corrects its own errors.
//!
//! A vector has its real parts and then its imaginary parts, each padded to `stride`.

use crate::number::C64;
use crate::runtime::simd::{Isa, Lanes, dispatch, vectorize};
use crate::runtime::{Result, memory};
use pulp::Simd;

/// Among rows of size 1, a diagonal entry of this size is a pivot without a search. Empirical.
const GOOD_PIVOT: f64 = 0.05;
/// A vector that straddles two cache lines of so many bytes costs two accesses.
const CACHE_LINE: usize = 64;
/// So many vectors of real and of imaginary parts stay in the registers of any instruction set.
const STRIP: usize = 4;

pub struct Condensed {
    isa: Isa,
    stride: usize,
    size: usize,
    inner: usize,
    /// Each matrix by columns, from this entry on.
    entries: Vec<f64>,
    first: usize,
    /// For each inner unknown of each, which come first, the row that it was eliminated by.
    rows: Vec<usize>,
}

/// Calls `$strip` with `$arguments` and the first row, for strips that cover the `$stride`.
macro_rules! in_strips {
    ($strip:ident($($arguments:expr),*), $stride:expr) => {
        for row in (0..$stride).step_by(STRIP * Lanes::<S>::LEN) {
            match ($stride - row) / Lanes::<S>::LEN {
                1 => $strip::<S, 1>($($arguments),*, row),
                2 => $strip::<S, 2>($($arguments),*, row),
                3 => $strip::<S, 3>($($arguments),*, row),
                _ => $strip::<S, STRIP>($($arguments),*, row),
            }
        }
    };
}

/// `target` += `factor` times `column`, in a few lanes of each.
#[inline(always)]
fn add_product<S: Simd>(
    target: [Lanes<S>; 2],
    column: [Lanes<S>; 2],
    [re, im, minus_im]: [Lanes<S>; 3],
) -> [Lanes<S>; 2] {
    [
        column[1].mul_add(minus_im, column[0].mul_add(re, target[0])),
        column[1].mul_add(re, column[0].mul_add(im, target[1])),
    ]
}

#[inline(always)]
fn spread<S: Simd>(simd: S, factor: C64) -> [Lanes<S>; 3] {
    [Lanes::splat(simd, factor.re), Lanes::splat(simd, factor.im), Lanes::splat(simd, -factor.im)]
}

/// Adds to each of the `columns` its factor times `COUNT` vectors of `source` from the row `first` on.
#[inline(always)]
fn add_to_strips<S: Simd, const COUNT: usize>(
    simd: S,
    columns: &mut [f64],
    source: &[f64],
    factors: &[C64],
    first: usize,
) {
    let (stride, width) = (source.len() / 2, Lanes::<S>::LEN);
    let mut held = [[Lanes::splat(simd, 0.0); 2]; COUNT];
    for (k, held) in held.iter_mut().enumerate() {
        let row = first + k * width;
        *held = [Lanes::load(simd, &source[row..]), Lanes::load(simd, &source[stride + row..])];
    }
    for (column, &factor) in columns.chunks_exact_mut(2 * stride).zip(factors) {
        if factor == C64::ZERO {
            continue;
        }
        let ((re, im), factor) = (column.split_at_mut(stride), spread(simd, factor));
        let (re, im) = (&mut re[first..][..COUNT * width], &mut im[first..][..COUNT * width]);
        for (k, held) in held.into_iter().enumerate() {
            let (re, im) = (&mut re[k * width..], &mut im[k * width..]);
            let sums = add_product([Lanes::load(simd, re), Lanes::load(simd, im)], held, factor);
            sums[0].store(re);
            sums[1].store(im);
        }
    }
}

/// Adds to `COUNT` vectors of `target` from the row `first` on, which stay in registers meanwhile.
#[inline(always)]
fn add_strip<S: Simd, const COUNT: usize>(
    simd: S,
    target: &mut [f64],
    columns: &[f64],
    factors: &[C64],
    first: usize,
) {
    let (stride, width) = (target.len() / 2, Lanes::<S>::LEN);
    let mut sums = [[Lanes::splat(simd, 0.0); 2]; COUNT];
    for (column, &factor) in columns.chunks_exact(2 * stride).zip(factors) {
        let (re, im, factor) = (
            &column[first..][..COUNT * width],
            &column[stride + first..][..COUNT * width],
            spread(simd, factor),
        );
        for (k, sum) in sums.iter_mut().enumerate() {
            *sum = add_product(
                *sum,
                [Lanes::load(simd, &re[k * width..]), Lanes::load(simd, &im[k * width..])],
                factor,
            );
        }
    }
    for (k, sum) in sums.into_iter().enumerate() {
        for (part, sum) in sum.into_iter().enumerate() {
            let place = &mut target[part * stride + first + k * width..];
            (Lanes::load(simd, place) + sum).store(place);
        }
    }
}

/// `multipliers` is room for a vector, and `factors` for a row.
#[inline(always)]
fn eliminate<S: Simd>(
    simd: S,
    (entries, rows): (&mut [f64], &mut [usize]),
    multipliers: &mut [f64],
    factors: &mut [C64],
) {
    let stride = multipliers.len() / 2;
    for k in 0..rows.len() {
        let column = &mut entries[2 * stride * k..][..2 * stride];
        if Condensed::entry(column, rows[k]).l1_norm() < GOOD_PIVOT {
            let size = |i: &usize| Condensed::entry(column, rows[*i]).l1_norm();
            let best = (k..rows.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(k);
            rows.swap(k, best);
        }
        let (row, inverse) = (rows[k], Condensed::entry(column, rows[k]).inv());
        multipliers.fill(0.0);
        in_strips!(add_strip(simd, multipliers, column, &[-inverse]), stride);
        (multipliers[row], multipliers[stride + row]) = (inverse.re - 1.0, inverse.im);
        column.fill(0.0);
        column[row] = 1.0;
        for (factor, column) in factors.iter_mut().zip(entries.chunks_exact(2 * stride)) {
            *factor = Condensed::entry(column, row);
        }
        in_strips!(add_to_strips(simd, entries, multipliers, factors), stride);
    }
}

impl Condensed {
    /// Of a matrix of this size.
    pub fn stride(isa: Isa, size: usize) -> usize {
        fn width<S: Simd>(_: S) -> usize {
            Lanes::<S>::LEN
        }
        size.next_multiple_of(dispatch!(isa, |simd| width(simd)))
    }

    /// `fill` gets the index of each matrix, and zeros, which are a vector for each column. It leaves rows of size about 1.
    /// A singular A_ii gives entries that are not finite. `entries` is room, of any size.
    pub fn new(
        isa: Isa,
        mut entries: Vec<f64>,
        count: usize,
        [size, inner]: [usize; 2],
        mut fill: impl FnMut(usize, &mut [f64]) -> Result<()>,
    ) -> Result<Self> {
        let (stride, spare) = (Self::stride(isa, size), CACHE_LINE / size_of::<f64>());
        entries.clear();
        memory::reserve(&mut entries, count * 2 * stride * size + spare)?;
        let first = entries.as_ptr().align_offset(CACHE_LINE).min(spare);
        let mut rows = memory::collect((0..count * inner).map(|k| k % inner))?;
        let (mut multipliers, mut factors) = (vec![0.0; 2 * stride], vec![C64::ZERO; size]);
        for index in 0..count {
            let start = first + index * 2 * stride * size;
            entries.resize(start + 2 * stride * size, 0.0);
            fill(index, &mut entries[start..])?;
            let matrix = (&mut entries[start..], &mut rows[index * inner..][..inner]);
            dispatch!(isa, |simd| vectorize!(
                simd,
                eliminate(simd, matrix, &mut multipliers, &mut factors)
            ));
        }
        Ok(Self { isa, stride, size, inner, entries, first, rows })
    }

    /// Its memory. Large arrays that come anew from the system must be paged in.
    pub fn into_room(self) -> Vec<f64> {
        self.entries
    }

    fn columns(&self, index: usize, first: usize) -> &[f64] {
        let start = self.first + 2 * self.stride * (index * self.size + first);
        &self.entries[start..][..2 * self.stride * (self.size - first)]
    }

    fn rows(&self, index: usize) -> &[usize] {
        &self.rows[index * self.inner..][..self.inner]
    }

    /// Of the Schur complement of a matrix, for a row and a column that are not inner.
    pub fn complement(&self, index: usize, i: usize, j: usize) -> C64 {
        Self::entry(&self.columns(index, j)[..2 * self.stride], i)
    }

    #[inline(always)]
    pub fn entry(vector: &[f64], i: usize) -> C64 {
        C64::new(vector[i], vector[vector.len() / 2 + i])
    }

    /// Adds to `target` the first `columns`, times these `factors`.
    fn add_columns(&self, target: &mut [f64], columns: &[f64], factors: &[C64]) {
        #[inline(always)]
        fn strips<S: Simd>(simd: S, target: &mut [f64], columns: &[f64], factors: &[C64]) {
            let stride = target.len() / 2;
            in_strips!(add_strip(simd, target, columns, factors), stride);
        }
        dispatch!(self.isa, |simd| vectorize!(simd, strips(simd, target, columns, factors)));
    }

    /// Takes a right side to one whose outer rows are those of the Schur complement. `room` is for its inner rows.
    pub fn reduce(&self, index: usize, vector: &mut [f64], room: &mut Vec<C64>) {
        room.clear();
        room.extend(self.rows(index).iter().map(|&row| Self::entry(vector, row)));
        vector.chunks_exact_mut(self.stride).for_each(|part| part[..self.inner].fill(0.0));
        self.add_columns(vector, self.columns(index, 0), room);
    }

    /// Puts the inner unknowns before the `outer` ones, from a `reduced` right side, which is spent.
    pub fn complete(&self, index: usize, reduced: &mut [f64], unknowns: &mut [C64]) {
        let (inner, outer) = unknowns.split_at_mut(self.inner);
        reduced.iter_mut().for_each(|entry| *entry = -*entry);
        self.add_columns(reduced, self.columns(index, self.inner), outer);
        inner
            .iter_mut()
            .zip(self.rows(index))
            .for_each(|(x, &row)| *x = -Self::entry(reduced, row));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_complement_and_the_inner_unknowns_solve_a_system_that_needs_pivoting() {
        for ((_, isa), size) in
            Isa::available().flat_map(|isa| [3, 8, 13, 35].map(|size| (isa, size)))
        {
            let entry = |i: usize, j: usize| {
                let turn = (i * i + 3 * j * j + i * j) as f64;
                C64::new(turn.sin(), (2.0 * turn).cos()) * f64::from(i != j)
            };
            let (stride, last) = (Condensed::stride(isa, size), size - 1);
            let vector = |at: &dyn Fn(usize) -> C64| {
                let padded = |i: usize| if i < size { at(i) } else { C64::ZERO };
                Vec::from_iter(
                    (0..stride).map(|i| padded(i).re).chain((0..stride).map(|i| padded(i).im)),
                )
            };
            let known = |j: usize| C64::new(1.0 + j as f64, -2.0);
            let entries = Vec::from_iter((0..size).flat_map(|j| vector(&|i| entry(i, j))));
            // The second of two is solved with, and the first is its opposite.
            let matrices = Condensed::new(isa, vec![1.0; 5], 2, [size, last], |index, target| {
                target.iter_mut().zip(&entries).for_each(|(a, b)| *a = [-b, *b][index]);
                Ok(())
            })
            .unwrap();
            let mut right = vector(&|i| (0..size).map(|j| entry(i, j) * known(j)).sum());
            matrices.reduce(1, &mut right, &mut Vec::new());
            let outer = Condensed::entry(&right, last) / matrices.complement(1, last, last);
            let mut x = vec![outer; size];
            matrices.complete(1, &mut right, &mut x);
            assert!(x.iter().enumerate().all(|(j, x)| (x - known(j)).norm() < 1e-9), "{size}");
        }
    }
}
