//! Diffusion that is added in a run that has had to give up on its tolerance.
//!
//! No polynomial follows a shock, a jump that is carried along, or the front of a diffusion that vanishes with u. With a
//! small share ε of the field's own largest diffusion, and of its largest speed times the axis, all of those are smooth. It
//! is part of the flux, and keeps the mass. The run that checks has a smaller ε, so the error that is reported includes it.
//! Early in a transient ε is as much larger as errors there will fade.

use super::Setup;
use super::easing::fading;
use super::newton::Jacobian;
use super::physics::State;
use super::traits::Traits;
use crate::number::largest;

/// It follows a diffusion down only once that has fallen to this share, as each change is a jump in time. Empirical.
const FALL: f64 = 0.5;

#[derive(Clone)]
pub struct Viscosity {
    share: f64,
    /// For each component, what ε is a share of, and the power by which its errors fade.
    components: Vec<(f64, f64)>,
}

impl Viscosity {
    pub fn new(share: f64, traits: &Traits) -> Self {
        Self {
            share,
            components: (0..traits.components())
                .map(|j| (0.0, fading(traits.chains[j / traits.parts].order)))
                .collect(),
        }
    }

    /// Takes in slopes at u with no gradient, as the slope of a diffusion in u would else pass for a speed. Past order 1
    /// diffusion does not smooth.
    pub fn learn(&mut self, setup: &Setup, traits: &Traits, jacobian: &Jacobian) {
        let (count, mut sizes) = (traits.components(), vec![0.0f64; traits.components()]);
        for slope in
            jacobian.slopes.iter().filter(|slope| slope.row % count == slope.column % count)
        {
            let (component, derivatives) =
                (slope.row % count, usize::from(slope.row < count) + slope.column / count);
            let (order, most) =
                (traits.chains[component / traits.parts].order, &mut sizes[component]);
            if derivatives > 0 && order > 0.0 && order <= 1.0 {
                *most = most.max(
                    largest(&slope.values) * if derivatives == 1 { setup.length() } else { 1.0 },
                );
            }
        }
        for ((known, _), size) in self.components.iter_mut().zip(sizes) {
            if !(FALL * *known..=*known).contains(&size) {
                *known = size;
            }
        }
    }

    /// `flux` has the columns of f at a state.
    pub fn add_to(&self, flux: &mut [f64], setup: &Setup, state: &State) {
        let (count, len, transients) = (self.components.len(), state.x.len(), &setup.transients);
        for (j, (flux, &(size, power))) in
            flux.chunks_exact_mut(state.variables.rows).zip(&self.components).enumerate()
        {
            let lines =
                flux.chunks_exact_mut(len).zip(state.variables.column(count + j).chunks_exact(len));
            for ((flux, slopes), &t) in lines.zip(state.times) {
                let share =
                    self.share * (1.0 + (transients.length / transients.age(t)).powf(power));
                let viscosity = size / (1.0 + 1.0 / share);
                flux.iter_mut().zip(slopes).for_each(|(flux, slope)| *flux += viscosity * slope);
            }
        }
    }
}
