//! Random rough problems against Talbot's inversion of their Laplace transforms, or a closed form.

use crate::number::C64;
use crate::{Axis, Error, ErrorKind, Fpde, FpdeSolution};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// The default, for T = 1.
const TRANSIENT: f64 = 1e-4;

/// The function of `t` that has this transform, whose singularities lie left of `shift`.
fn inverted(t: f64, shift: f64, transform: impl Fn(C64) -> C64) -> f64 {
    // Weideman's contour, which gives 13 digits with 28 points.
    const POINTS: usize = 28;
    let term = |k: usize| {
        let angle = std::f64::consts::PI * (2 * k + 1) as f64 / POINTS as f64;
        let (cot, scale) = ((0.6407 * angle).tan().recip(), POINTS as f64 / t);
        let s = scale * C64::new(0.5017 * angle * cot - 0.6122, 0.2645 * angle);
        let slope = scale * C64::new(0.5017 * (cot - 0.6407 * angle * (1.0 + cot * cot)), 0.2645);
        ((s * t).exp() * transform(s + shift) * slope).im
    };
    if t > 0.0 {
        (shift * t).exp() * 2.0 / POINTS as f64 * (0..POINTS / 2).map(term).sum::<f64>()
    } else {
        0.0
    }
}

/// The v of q² v - v'' = 1 on `pulse` and 0 elsewhere, on the line or else with v = 0 at 0 and 1.
fn response(q: C64, pulse: [f64; 2], x: f64, is_bounded: bool) -> C64 {
    let on_line = |x: f64| {
        let step = |edge: f64| 0.5 * (x - edge).signum() * (1.0 - (-q * (x - edge).abs()).exp());
        (step(pulse[0]) - step(pulse[1])) / (q * q)
    };
    if !is_bounded {
        return on_line(x);
    }
    let from = |distance: f64| {
        ((-q * distance).exp() - (-q * (2.0 - distance)).exp()) / (1.0 - (-2.0 * q).exp())
    };
    on_line(x) - on_line(0.0) * from(x) - on_line(1.0) * from(1.0 - x)
}

struct Trial {
    name: String,
    equation: Fpde<'static, f64>,
    exact: Box<dyn Fn(f64, f64) -> f64>,
    /// Where the solution is at its sharpest.
    times: Vec<f64>,
    places: Vec<f64>,
    /// The times at which the data may jump.
    edges: [f64; 2],
}

fn trial(kind: usize, rng: &mut TestRng) -> Trial {
    let mut uniform = |lower: f64, upper: f64| rng.random_range(lower..upper);
    let alpha = uniform(0.1, 1.15).min(1.0);
    let mut pulse = || {
        let width = 10f64.powf(uniform(-2.9, -0.4));
        let start = uniform(0.01, 0.99 - width);
        [start, start + width]
    };
    let (in_x, in_t) = (pulse(), pulse());
    let (diffusion, contrast, rate) =
        (10f64.powf(uniform(-2.0, 0.5)), 10f64.powf(uniform(-2.0, 2.0)), uniform(0.0, 30.0));
    let (inside, root) = (
        |[start, end]: [f64; 2], x: f64| f64::from(x > start && x <= end),
        move |s: C64| (s.powf(alpha) / diffusion).sqrt(),
    );
    let ends = if kind == 1 { [f64::NEG_INFINITY, f64::INFINITY] } else { [0.0, 1.0] };
    let (axis, equation) = (Axis::new(&ends).diffusion(move |_| diffusion), Fpde::new(alpha, 1.0));
    let switched = move |t: f64, transform: &dyn Fn(C64) -> C64| {
        inverted(t - in_t[0], 0.0, transform) - inverted(t - in_t[1], 0.0, transform)
    };

    let (equation, exact): (_, Box<dyn Fn(f64, f64) -> f64>) = match kind {
        0 | 1 => (
            equation.axis(axis).initial(move |x| inside(in_x, x[0])),
            Box::new(move |t, x| {
                inverted(t, 0.0, |s| root(s).powi(2) / s * response(root(s), in_x, x, kind == 0))
            }),
        ),
        2 => (
            equation.axis(axis).source(move |t, x| inside(in_t, t) * inside(in_x, x[0])),
            Box::new(move |t, x| {
                switched(t, &|s| response(root(s), in_x, x, true) / (s * diffusion))
            }),
        ),
        3 => {
            let (edge, axis) = (in_x[1], axis.left(1.0, 0.0, move |t, _| inside(in_t, t)));
            let layered = move |s: C64, x: f64| {
                let (q, far) = (root(s), root(s) / contrast.sqrt());
                let held = |distance: f64| {
                    (-far * distance).exp() - (-far * (2.0 * (1.0 - edge) - distance)).exp()
                };
                let impedance = contrast.sqrt() * (2.0 - held(0.0)) / held(0.0);
                let near = |x: f64| {
                    (-q * x).exp()
                        + (1.0 - impedance) / (1.0 + impedance) * (-q * (2.0 * edge - x)).exp()
                };
                near(x.min(edge)) / near(0.0) * held((x - edge).max(0.0)) / held(0.0) / s
            };
            let axis = axis.conductivity(move |x| if x < edge { 1.0 } else { contrast });
            (equation.axis(axis), Box::new(move |t, x| switched(t, &|s| layered(s, x))))
        }
        _ => {
            // The first mode grows like exp(rate × t).
            let reaction = rate.powf(alpha) + diffusion * std::f64::consts::PI.powi(2);
            let transform = move |s: C64, x: f64| {
                let q = ((s.powf(alpha) - reaction) / diffusion).sqrt();
                s.powf(alpha - 1.0) / diffusion * response(q, in_x, x, true)
            };
            let equation = equation
                .axis(axis.reaction(move |_| reaction))
                .initial(move |x| inside(in_x, x[0]));
            (equation, Box::new(move |t, x| inverted(t, rate, |s| transform(s, x))))
        }
    };

    let after = |start: f64| [1.001e-4, 1e-3, 0.02].map(|delay| (start + delay).min(1.0));
    let times = [after(0.0), after(in_t[0]), after(in_t[1]), [0.3, in_t[1], 1.0]].concat();
    let around =
        |edge: f64| [-0.01, -1e-3, 1e-9, 3e-4, 0.005].map(|offset| (edge + offset).clamp(0.0, 1.0));
    let places =
        [around(in_x[0]), around(in_x[1]), [1e-3, 0.01, 0.3, (in_x[0] + in_x[1]) / 2.0, 0.9]]
            .concat();
    let name = format!(
        "kind {kind}, alpha {alpha}, x {in_x:?}, t {in_t:?}, a {diffusion}, k {contrast}, rate {rate}"
    );
    Trial { name, equation, exact, times, places, edges: in_t }
}

/// The largest error and the largest value, outside the transients.
fn measured(trial: &Trial, solution: &FpdeSolution<f64>) -> (f64, f64) {
    let (mut error, mut size) = (0.0f64, 0.0f64);
    for &t in &trial.times {
        // A time just after one edge may by chance lie in the transient of another.
        if trial.edges.iter().any(|edge| t > *edge && t < edge + TRANSIENT) {
            continue;
        }
        let values = solution.on_grid(&[t], &[&trial.places]);
        let values = values.unwrap_or_else(|error| panic!("{}: {error}", trial.name));
        for (value, &x) in values.iter().zip(&trial.places) {
            let exact = (trial.exact)(t, x);
            assert!(value.is_finite() && exact.is_finite(), "{} at {t}, {x}", trial.name);
            (error, size) = (error.max((value - exact).abs()), size.max(value.abs()));
        }
    }
    assert!(size > 0.0, "{}: nothing was compared", trial.name);
    (error, size)
}

/// `TRIALS` in the environment asks for more of them.
#[test]
fn random_rough_problems_are_right_or_warned_about() {
    let count = std::env::var("TRIALS").map_or(40, |text| text.parse().unwrap());
    let (mut rng, mut warned) =
        (TestRng::from_seed(RngAlgorithm::ChaCha, &[(count % 251) as u8; 32]), 0);
    let mut wrong = 0;
    for index in 0..count {
        let trial = trial(index % 5, &mut rng);
        match trial.equation.solve() {
            Ok(solution) => {
                // Where u0 is a pulse, max|u| is its height.
                let (error, size) = measured(&trial, &solution);
                let size = if matches!(index % 5, 2 | 3) { size } else { size.max(1.0) };
                let is_right =
                    error <= 1e-10 * size && error <= 10.0 * solution.error() + 1e-11 * size;
                if !is_right {
                    println!(
                        "{}: WRONG by {error:e} of {size:e}, not {:e}",
                        trial.name,
                        solution.error()
                    );
                    wrong += 1;
                }
            }
            Err(error) => {
                println!("{}: {error}", trial.name);
                *if error.kind() == ErrorKind::Unresolved { &mut warned } else { &mut wrong } += 1;
            }
        }
    }
    println!("{} right, {warned} warned, {wrong} wrong", count - warned - wrong);
    assert!(wrong == 0 && 20 * warned <= count);
}

#[test]
fn a_complex_wave_packet_spreads_on_the_line() -> Result<(), Error> {
    let line = Axis::new(&[f64::NEG_INFINITY, f64::INFINITY]).diffusion(|_| C64::I);
    let solution =
        Fpde::new(1.0, 0.5).axis(line).initial(|x| C64::from((-x[0] * x[0]).exp())).solve()?;
    let width = C64::new(1.0, 2.0);
    assert!((solution.at(0.5, &[1.0])? - (-1.0 / width).exp() / width.sqrt()).norm() < 1e-10);
    Ok(())
}

/// Burgers' equation on the line from a box of this `height`, by Cole and Hopf's transformation.
fn from_box(viscosity: f64, height: f64, [left, right]: [f64; 2], t: f64, x: f64) -> f64 {
    let (width, decay) = ((4.0 * viscosity * t).sqrt(), height / (2.0 * viscosity));
    let beyond = |distance: f64| libm::erfc(distance / width);
    let centre = x - height * t;
    let share = if 2.0 * centre < left + right {
        beyond(left - centre) - beyond(right - centre)
    } else {
        beyond(centre - right) - beyond(centre - left)
    };
    let inside = share * (decay * (height * t / 2.0 + left - x)).exp();
    let outside = beyond(x - left) + beyond(right - x) * (decay * (left - right)).exp();
    height * inside / (inside + outside)
}

/// `TRIALS` in the environment asks for more of them.
#[test]
fn random_boxes_steepen_as_cole_and_hopf_say() {
    let count = std::env::var("TRIALS").map_or(3, |text| text.parse().unwrap());
    let mut rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]);
    for _ in 0..count {
        let mut uniform = |lower: f64, upper: f64| rng.random_range(lower..upper);
        let (viscosity, height, left) =
            (10f64.powf(uniform(-1.3, 0.0)), uniform(-2.0, 2.0), uniform(-1.0, 1.0));
        let ends = [left, left + 10f64.powf(uniform(-1.5, 0.0))];
        let tolerance = 10f64.powf(uniform(-9.0, -4.0));
        let name = format!("viscosity {viscosity}, height {height} on {ends:?}, to {tolerance:e}");

        let solution = Fpde::new(1.0, 1.0)
            .axis(Axis::new(&[f64::NEG_INFINITY, f64::INFINITY]).diffusion(|_| viscosity))
            .initial(|x| if x[0] > ends[0] && x[0] < ends[1] { height } else { 0.0 })
            .source_with_ux(|_, _, u, ux| -u * ux[0])
            .tolerance(tolerance)
            .solve()
            .unwrap_or_else(|error| panic!("{name}: {error}"));
        for t in [1.001e-4, 1e-3, 0.05, 0.4, 1.0] {
            for offset in [-0.5, -0.01, 1e-3, 0.1, 1.0] {
                for x in ends.map(|end| end + offset) {
                    let exact = from_box(viscosity, height, ends, t, x);
                    let error = (solution.at(t, &[x]).unwrap() - exact).abs();
                    let bound = (tolerance * height.abs()).min(10.0 * solution.error() + 1e-11);
                    assert!(error <= bound, "{name}: off by {error:e} at {t}, {x}");
                }
            }
        }
    }
}
