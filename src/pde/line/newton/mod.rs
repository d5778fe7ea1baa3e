//! Newton's iteration on one piece of time.
//!
//! Each correction is by GMRES on the true Jacobian, preconditioned by the `solver` for its mean over the piece. Where the
//! slopes do not change in time that solver is exact, and they and its factors serve the next piece too.

mod blocks;
mod jacobian;
mod shifts;
mod solver;
mod terms;

pub use jacobian::Jacobian;
pub use solver::Solver;
pub use terms::{Terms, balance};

use super::Setup;
use super::space::Weak;
use super::traits::Evidence;
use crate::linalg::{Matrix, gmres};
use crate::number::{all_finite, largest};
use crate::runtime::{Result, memory};
use crate::stepping::{Collocation, Correction, Corrector, Fault, Stages, iterate};
use shifts::{Basis, Shifts, along_time, copy_ends};
use solver::Change;
use std::rc::Rc;

// All the constants are empirical.
const MOST_ITERATIONS: usize = 14;
/// The share of a piece's tolerance that the iteration may leave, and the least share of u that it need.
const ITERATION_SHARE: f64 = 0.03;
const ROUNDING: f64 = 2.0 * f64::EPSILON;
/// Corrections that stop falling below this share of u are noise in the caller's functions.
const MOST_NOISE: f64 = 1e-7;
/// A correction above this share of u that is larger than the last has overshot. So many times half of the last is taken back.
const OVERSHOOT: f64 = 1e-3;
const MOST_RETREATS: usize = 3;
/// The slopes are taken anew after a correction of this share of u, or of this if they are costly, or after this rate.
const STALE: [f64; 2] = [3e-4, 0.03];
const SLOW: f64 = 0.03;
/// Steady slopes are kept for the next piece while the rate stays below this.
const LASTING: f64 = 1e-4;
/// The factors are made anew with the slopes after a correction of this share of u, or after so many products in GMRES.
const FAR: f64 = 0.2;
const MANY_PRODUCTS: usize = 7;
/// After so many corrections one that large shows that the piece is too long.
const MOST_FAR: usize = 5;
const MOST_PRODUCTS: usize = 16;
/// The least and the most that GMRES is asked to leave of a residual.
const REDUCTIONS: [f64; 2] = [1e-6, 0.03];
/// A correction by fresh slopes leaves at most this share of itself, and so many times its square as a share of u.
const SLOPE_ERROR: f64 = 1e-5;
const CURVATURE: f64 = 300.0;
/// GMRES measures u. D^α u goes along, made so small that it has no weight.
const PASSENGER: f64 = 1e-30;

/// What one piece hands to the next.
#[derive(Default)]
pub struct Newton {
    pub jacobian: Option<Jacobian>,
    /// Whether it is the same at all times, as far as has been seen.
    is_lasting: bool,
    /// With the length of its piece and whether that is graded, and whether it is made from the present slopes.
    pub solver: Option<(Solver, (f64, bool), bool)>,
    rooms: Vec<Vec<f64>>,
    bases: [Option<Rc<Basis>>; 2],
    pub evidence: Evidence,
    pub may_be_complex: bool,
    /// In the last piece, as a share of u.
    pub noise: f64,
}

/// What a piece is solved to.
pub struct Goal<'a> {
    /// The least size of each component.
    pub sizes: &'a [f64],
    pub tolerance: f64,
}

impl Newton {
    pub fn new(evidence: Evidence) -> Self {
        Self { evidence, ..Self::default() }
    }

    /// For another mesh.
    pub fn forget(&mut self) {
        (self.jacobian, self.is_lasting) = (None, false);
        self.drop_solver();
    }

    fn drop_solver(&mut self) {
        self.rooms.extend(self.solver.take().into_iter().flat_map(|it| it.0.into_rooms()));
    }

    /// `Err` has the fault, if one of the caller's values is to blame.
    pub async fn solve(
        &mut self,
        setup: &Setup<'_>,
        weak: &mut Weak,
        system: &Collocation<'_>,
        goal: Goal<'_>,
        guess: Stages,
    ) -> Result<std::result::Result<Stages, Option<Fault>>> {
        let (times, is_stale) = (system.piece.node_times(), !self.is_lasting);
        let mut iteration = Iteration {
            newton: self,
            setup,
            weak,
            system,
            goal,
            times,
            is_stale,
            last: None,
            verdict: None,
            fault: None,
        };
        let Some(mut converged) = iterate(&mut iteration, system, guess, MOST_ITERATIONS).await?
        else {
            let fault = iteration.fault;
            self.is_lasting &= setup.is_linear(weak);
            return Ok(Err(fault));
        };
        self.noise = 0.0;
        if converged.last.is_noise() {
            converged.stages.note_noise(&converged.effect);
            self.noise = converged.last.size;
        }
        Ok(Ok(converged.stages))
    }
}

/// A correction that has been made.
struct Last {
    rates: Matrix<f64>,
    /// Its largest entry in each component, and the largest of those as a share of u.
    entries: Vec<f64>,
    size: f64,
    products: usize,
    /// How many have been made, and how often this one has been halved.
    count: usize,
    retreats: usize,
}

struct Iteration<'a> {
    newton: &'a mut Newton,
    setup: &'a Setup<'a>,
    weak: &'a mut Weak,
    system: &'a Collocation<'a>,
    goal: Goal<'a>,
    times: Vec<f64>,
    is_stale: bool,
    last: Option<Last>,
    verdict: Option<Correction>,
    fault: Option<Fault>,
}

/// For each component, the size of its field in `u`, or its entry of `least` if that is more.
pub fn sizes_of(u: &[f64], parts: usize, least: &[f64]) -> Vec<f64> {
    let fields = u.chunks_exact(u.len() / least.len() * parts).map(largest);
    fields
        .flat_map(|size| std::iter::repeat_n(size, parts))
        .zip(least)
        .map(|(size, least)| size.max(*least))
        .collect()
}

fn share(entries: &[f64], sizes: &[f64]) -> f64 {
    largest(&Vec::from_iter(entries.iter().zip(sizes).map(|(entry, size)| entry / size)))
}

/// u and D^α u.
pub fn unknowns_of(weak: &Weak, system: &Collocation, stages: &Stages) -> Result<[Matrix<f64>; 2]> {
    let mut left = Matrix::zeros(stages.rates.rows, stages.rates.columns)?;
    system.subtract_left_side(stages, None, &mut left)?;
    left.data.iter_mut().for_each(|entry| *entry = -*entry);
    Ok([weak.out_of_table(&stages.values)?, weak.out_of_table(&left)?])
}

impl Iteration<'_> {
    fn target(&self) -> f64 {
        (ITERATION_SHARE * self.goal.tolerance).max(ROUNDING)
    }

    /// Takes back half of the last correction.
    fn retreat(&mut self) -> Result<Option<Matrix<f64>>> {
        let target = self.target();
        let Some(last) = self.last.as_mut().filter(|last| last.retreats < MOST_RETREATS) else {
            return Ok(None);
        };
        last.rates.data.iter_mut().for_each(|entry| *entry /= 2.0);
        (last.retreats, self.is_stale) = (last.retreats + 1, true);
        let (size, bound) = (last.size, f64::INFINITY);
        self.verdict = Some(Correction {
            size,
            rate: None,
            least_rate: 0.0,
            bound,
            target,
            noise: 0.0,
            patience: 1,
        });
        last.rates.map(|entry| -entry).map(Some)
    }

    /// The residual, after the slopes and the factors have been brought up to date. `None` if a term is not finite.
    async fn linearize(
        &mut self,
        [u, left]: [Matrix<f64>; 2],
        sizes: &[f64],
    ) -> Result<Option<Matrix<f64>>> {
        let (setup, system, newton) = (self.setup, self.system, &mut *self.newton);
        let mut terms = Terms::new(setup, self.weak, &self.times, u, Some(left)).await?;
        if !terms.are_finite() {
            self.fault = terms.fault(setup).await?;
            return Ok(None);
        }
        newton.may_be_complex = terms.may_be_complex();
        let is_graded = system.piece.rule().is_graded();
        if self.is_stale {
            let jacobian = Jacobian::new(setup, self.weak, &mut terms, sizes).await?;
            // The first guess at a graded piece is constant, and so are any slopes at it.
            newton.is_lasting = setup.is_linear(self.weak)
                || ((self.last.is_some() || !is_graded) && jacobian.is_steady());
            newton.jacobian = Some(if newton.is_lasting { jacobian.mean()? } else { jacobian });
            newton.solver.iter_mut().for_each(|solver| solver.2 = false);
        }
        let jacobian = newton.jacobian.as_ref().expect("it is lasting, or was just made");
        if self.weak.viscosity.is_none() {
            newton.evidence.note(&terms.values, jacobian, self.weak.traits.parts);
        }
        let evaluated = terms.into_evaluated();

        let piece = (system.piece.length(), is_graded);
        let is_due = match (&newton.solver, &self.last) {
            (Some((_, known, is_current)), None) => !(*known == piece && *is_current),
            (Some(_), Some(last)) => {
                self.is_stale && (last.size > FAR || last.products > MANY_PRODUCTS)
            }
            (None, _) => true,
        };
        if is_due {
            let mean = jacobian.mean()?;
            mean.adjust(self.weak);
            newton.drop_solver();
            let shifts = Shifts::new(
                setup.context,
                system,
                self.weak,
                &mut newton.bases[usize::from(is_graded)],
            )?;
            let rooms = std::mem::take(&mut newton.rooms);
            newton.solver =
                Some((Solver::new(setup, self.weak, shifts, mean, sizes, rooms)?, piece, true));
        }
        evaluated.residual(self.weak).map(Some)
    }

    /// The correction for a residual, what GMRES has left of that, and its number of products.
    fn correction(&self, residual: &Matrix<f64>, sizes: &[f64]) -> Result<(Change, f64, usize)> {
        let (setup, weak) = (self.setup, &*self.weak);
        let (solver, _, is_current) = self.newton.solver.as_ref().expect("`linearize` has made it");
        let (jacobian, first) = (
            self.newton.jacobian.as_ref().expect("so has it this"),
            solver.solve(setup, weak, residual)?,
        );
        let size =
            share(&Vec::from_iter(first.u.data.chunks_exact(residual.rows).map(largest)), sizes);
        if (jacobian.times() == 1 && *is_current && solver.is_exact(weak)) || !size.is_finite() {
            return Ok((first, 0.0, 0));
        }

        let of_left =
            (0..sizes.len()).map(|j| PASSENGER * solver.gain(j / weak.traits.parts) / sizes[j]);
        let scales = Vec::from_iter(sizes.iter().map(|size| size.recip()).chain(of_left));
        let pack = |change: &Change, vector: &mut [f64]| {
            let columns = change
                .u
                .data
                .chunks_exact(residual.rows)
                .chain(change.left.data.chunks_exact(residual.rows));
            for ((target, source), scale) in
                vector.chunks_exact_mut(residual.rows).zip(columns).zip(&scales)
            {
                target.iter_mut().zip(source).for_each(|(target, source)| *target = source * scale);
            }
        };
        let unpack = |vector: &[f64]| {
            let mut data = memory::with_capacity(vector.len())?;
            for (column, inverse) in
                vector.chunks_exact(residual.rows).zip(scales.iter().map(|scale| scale.recip()))
            {
                data.extend(column.iter().map(|entry| entry * inverse));
            }
            let (left, rows, columns) =
                (data.split_off(data.len() / 2), residual.rows, residual.columns);
            Result::Ok(Change {
                u: Matrix { rows, columns, data },
                left: Matrix { rows, columns, data: left },
            })
        };
        let (mut vector, mut products) = (memory::filled(2 * residual.data.len(), 0.0)?, 0);
        pack(&first, &mut vector);
        // There is no gain in solving far better than the slopes hold, or than the iteration need.
        let reduction = (0.3 * self.target() / size).max(size).clamp(REDUCTIONS[0], REDUCTIONS[1]);
        let found =
            gmres(setup.context.isa, vector, (reduction, MOST_PRODUCTS), |vector, image| {
                setup.context.check()?;
                products += 1;
                let Change { u, left } = unpack(vector)?;
                pack(&solver.solve(setup, weak, &jacobian.product(weak, u, Some(&left))?)?, image);
                image.iter_mut().zip(vector).for_each(|(image, entry)| *image += entry);
                Ok(())
            })?;
        let mut change = unpack(&found.x)?;
        copy_ends(weak, &change.u, &mut change.left);
        Ok((change, found.reduction, products))
    }
}

impl Corrector for Iteration<'_> {
    async fn change(&mut self, stages: &mut Stages) -> Result<Option<Matrix<f64>>> {
        self.setup.context.check()?;
        let (unknowns, parts) =
            (unknowns_of(self.weak, self.system, stages)?, self.weak.traits.parts);
        let sizes = sizes_of(&unknowns[0].data, parts, self.goal.sizes);
        let Some(residual) = self.linearize(unknowns, &sizes).await? else { return self.retreat() };
        let (change, reduction, products) = self.correction(&residual, &sizes)?;
        let entries = sizes_of(&change.u.data, parts, &vec![0.0; sizes.len()]);
        let size = share(&entries, &sizes);
        let rate = self.last.as_ref().map(|last| size / share(&last.entries, &sizes));
        let count = 1 + self.last.as_ref().map_or(0, |last| last.count);
        if count > MOST_FAR && size > FAR {
            return Ok(None);
        }
        if !all_finite(&change.left.data)
            || (size > OVERSHOOT && rate.is_some_and(|rate| rate > 1.0))
        {
            return self.retreat();
        }

        // The R of a graded piece is so ill-conditioned that only the next residual shows what a correction has done.
        let (is_linear, is_plain) =
            (self.setup.is_linear(self.weak), !self.system.piece.rule().is_graded());
        let left_over = reduction + SLOPE_ERROR + if is_linear { 0.0 } else { CURVATURE * size };
        let bound = if size == 0.0 {
            0.0
        } else if is_plain && (self.is_stale || is_linear) {
            size * left_over
        } else {
            f64::INFINITY
        };
        let rate = rate.filter(|_| self.last.as_ref().is_some_and(|last| last.retreats == 0));
        self.verdict = Some(Correction {
            size,
            rate,
            least_rate: reduction,
            bound,
            target: self.target(),
            noise: MOST_NOISE,
            patience: 1,
        });

        let newton = &mut *self.newton;
        newton.is_lasting &=
            is_linear || size < self.goal.tolerance || rate.is_none_or(|rate| rate < LASTING);
        let is_far = size > STALE[usize::from(self.setup.model.is_costly)]
            || rate.is_some_and(|rate| rate > SLOW);
        self.is_stale = !newton.is_lasting && is_far;

        let fields = &newton.solver.as_ref().expect("it has been used").0.shifts.fields;
        let mut rates =
            along_time(self.weak, &change.left, |field| fields[field].to_rates.as_ref())?;
        copy_ends(self.weak, &change.left, &mut rates);
        let rates = self.weak.as_table(&rates)?;
        self.last =
            Some(Last { rates: rates.copy()?, entries, size, products, count, retreats: 0 });
        Ok(Some(rates))
    }

    fn judge(&mut self, _: &mut Stages, _: &Matrix<f64>) -> Result<Correction> {
        Ok(self.verdict.expect("a change has been made"))
    }
}
