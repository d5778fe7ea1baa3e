use super::*;
use crate::number::Dd;
use crate::runtime::Context;

/// Derivative m of a function that the family resolves with 200 points.
fn smooth(family: Family, m: usize, y: f64) -> f64 {
    match family {
        Family::Hermite => {
            [1.0, -2.0 * y, 4.0 * y * y - 2.0, 12.0 * y - 8.0 * y.powi(3)][m] * (-y * y).exp()
        }
        Family::Laguerre => (-0.7f64).powi(m as i32) * (-0.7 * y).exp(),
        Family::Chebyshev | Family::Fourier => {
            3f64.powi(m as i32) * (3.0 * y + 1.0 + m as f64 * std::f64::consts::FRAC_PI_2).sin()
        }
    }
}

const FAMILIES: [Family; 4] =
    [Family::Hermite, Family::Laguerre, Family::Chebyshev, Family::Fourier];

#[test]
fn derivatives_interpolation_and_coefficients_hold_up_to_1000_points() {
    let context = Context::default();
    for (family, n) in FAMILIES.into_iter().flat_map(|family| [(family, 201), (family, 1000)]) {
        let grid = Grid::new(&context, family, n).unwrap();
        let values: Vec<f64> = grid.nodes.iter().map(|y| smooth(family, 0, y.hi)).collect();
        let matrices = grid.derivatives(&context, 0..=3, Dd::ONE).unwrap();
        for (m, i) in (0..4).flat_map(|m| (0..n).map(move |i| (m, i))) {
            let row = || (0..n).map(|j| matrices[i + n * (j + n * m)]);
            let sum: f64 = row().zip(&values).map(|(entry, value)| entry * value).sum();
            // The rounding of the values is all the error there is.
            let allowed = 1e-14 * row().map(f64::abs).sum::<f64>();
            assert!(
                (sum - smooth(family, m, grid.nodes[i].hi)).abs() <= allowed,
                "{family:?} {n}: order {m}, row {i}"
            );
        }
        let points = [
            0.0,
            1e-9,
            0.3,
            1.0,
            if family == Family::Chebyshev { -1.0 } else { std::f64::consts::TAU },
        ];
        let interpolation = grid.interpolation(&context, &points.map(Dd::from)).unwrap();
        for (i, &y) in points.iter().enumerate() {
            let sum: f64 = (0..n).map(|j| interpolation[(i, j)] * values[j]).sum();
            assert!((sum - smooth(family, 0, y)).abs() < 1e-13, "{family:?} {n} at {y}");
        }
        let last = grid.last_coefficients(4).unwrap();
        assert!(
            (0..4).all(|k| last
                .column(k)
                .iter()
                .zip(&values)
                .map(|(a, b)| a * b)
                .sum::<f64>()
                .abs()
                < 1e-11),
            "{family:?} {n}"
        );
    }
}

#[test]
fn coefficients_pick_out_a_basis_function() {
    for (family, index) in FAMILIES.into_iter().zip([2, 1, 2, 4]) {
        let grid = Grid::new(&Context::default(), family, 8).unwrap();
        let basis = |y: f64| match family {
            Family::Hermite => (2.0 * y * y - 1.0) / 2f64.sqrt() * (-y * y / 2.0).exp(),
            Family::Laguerre => (1.0 - y) * (-y / 2.0).exp(),
            Family::Chebyshev => 2.0 * y * y - 1.0,
            Family::Fourier => (2.0 * y).sin(),
        };
        let matrix = grid.last_coefficients(8).unwrap();
        for k in 0..8 {
            let coefficient: f64 = matrix
                .column(k)
                .iter()
                .zip(&grid.nodes)
                .map(|(weight, y)| weight * basis(y.hi))
                .sum();
            assert!((coefficient - f64::from(k == index)).abs() < 1e-13, "{family:?} {k}");
        }
    }
}

#[test]
fn the_highest_order_is_accurate() {
    // Derivative 16 of the cardinal function j on 17 points is 16! over the product of its gaps.
    let grid = Grid::new(&Context::default(), Family::Chebyshev, 17).unwrap();
    let matrix = grid.derivatives(&Context::default(), 16..=16, Dd::ONE).unwrap();
    for (at, entry) in matrix.iter().enumerate() {
        let gaps: f64 = (0..17)
            .filter(|&k| k != at / 17)
            .map(|k| (grid.nodes[at / 17] - grid.nodes[k]).hi)
            .product();
        assert!((entry * gaps / 20922789888000.0 - 1.0).abs() < 1e-14);
    }
}
