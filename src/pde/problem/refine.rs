//! After a solve: its error, and the move to the next mesh.

use super::{Estimate, Problem, Run, Stage, check_sizes, require_room};
use crate::runtime::{Context, Result, fail};

/// Checks that may fail and enlarge the grid before the search gives up.
const MAX_CHECKS: usize = 4;

impl Problem {
    fn solved(&self) -> Result<(&Run, &Estimate)> {
        let solved = self.run.as_ref().and_then(|run| Some((run, run.estimate.as_ref()?)));
        solved.map_or_else(
            || fail!(InvalidArgument, "pde has not been solved on its present grid"),
            Ok,
        )
    }

    /// The absolute error that each direction causes in the last solve.
    pub fn errors(&self) -> Result<Vec<f64>> {
        let (run, estimate) = self.solved()?;
        let errors: Vec<f64> =
            estimate.errors().iter().map(|error| error.max(f64::EPSILON * estimate.size)).collect();
        let Stage::Settled { difference } = run.stage else { return Ok(errors) };
        // The check knows the size of the error better, and the coefficients where it comes from.
        let sum: f64 = errors.iter().sum();
        let total =
            sum.clamp(2.0 * difference, 20.0 * difference).max(4.0 * f64::EPSILON * estimate.size);
        let share = |error: f64| if sum > 0.0 { error / sum } else { 1.0 / errors.len() as f64 };
        Ok(errors
            .iter()
            .zip(&estimate.mismatches)
            .map(|(&error, &mismatch)| (share(error) * total).max(mismatch))
            .collect())
    }

    /// max|u| in the last solve.
    pub fn size(&self) -> Result<f64> {
        Ok(self.solved()?.1.size)
    }

    /// Moves to the next mesh, and returns false if the last solve is the answer.
    pub fn refine(&mut self, context: &Context) -> Result<bool> {
        let (run, estimate) = self.solved()?;
        // Nothing changes until nothing more can fail.
        let mut search = run.search.clone();
        let (next, stage) = match run.stage {
            Stage::Settled { .. } => return Ok(false),
            Stage::Searching => {
                search.learn(estimate);
                match check_sizes(&run.sizes).filter(|_| estimate.conflict.is_none()) {
                    _ if search.sizes() != run.sizes => (search.sizes(), Some(Stage::Searching)),
                    Some(finer) => (finer, None),
                    None => return Ok(false),
                }
            }
            Stage::Checking { estimated, .. } => {
                let target = self.tolerance.max(1e-12) * estimate.size;
                if estimated <= target && 2.0 * run.difference > target && run.checks <= MAX_CHECKS
                {
                    search.enlarge(&run.sizes.dims, run.difference / estimate.size);
                }
                let stands = search.sizes() == run.search.sizes();
                (
                    search.sizes(),
                    Some(if stands {
                        Stage::Settled { difference: run.difference }
                    } else {
                        Stage::Searching
                    }),
                )
            }
        };
        let estimated = estimate.errors().iter().sum();
        require_room(&next)?;
        let mesh = self.mesh_of(context, &next)?;
        let run = self.run.as_mut().expect("it is solved");
        let candidate = std::mem::replace(&mut run.mesh, mesh);
        run.checks += usize::from(stage.is_none());
        run.stage = stage.unwrap_or_else(|| Stage::Checking {
            candidate,
            u: std::mem::take(&mut run.copy),
            estimated,
        });
        (run.search, run.sizes, run.estimate) = (search, next, None);
        self.data.forget_grid();
        Ok(true)
    }
}
