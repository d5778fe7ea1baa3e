use super::monomial::PowerRule;
use super::*;
use crate::number::{C64, Parameter};
use crate::runtime::simd::Isa;
use crate::runtime::{Context, ErrorKind};
use crate::testing::seeded;
use proptest::prelude::*;
use rug::{Float, float::Constant, ops::Pow};

const BITS: u32 = 190;

fn operator(kind: Kind, order: &str, end: &str, grading: &str) -> Operator {
    let [order, end, grading] =
        [order, end, grading].map(|text| Parameter::parse(text, "test").unwrap());
    Operator::new(kind, order, Basis::new(end, grading).unwrap()).unwrap()
}

fn build(context: &Context, operator: &Operator, n: usize) -> [Vec<f64>; 2] {
    let [mut hat, mut nodal] = [(); 2].map(|()| vec![0.0; (n + 1) * (n + 1)]);
    matrices(
        context,
        operator,
        n,
        Outputs { hat: Some(&mut hat), nodal: Some(&mut nodal), t: None },
    )
    .unwrap();
    [hat, nodal]
}

/// A row by the paper's formula with nothing rearranged: powers, gamma ratios and its matrix C.
fn literal_row(operator: &Operator, n: usize, j: usize) -> Vec<Float> {
    let number = |value: &Float| Float::with_val(3 * n as u32 + 400, value);
    let (grading, shift, end) = (
        number(operator.basis.grading.value()),
        number(&operator.exponent_shift()),
        number(operator.basis.end.value()),
    );
    let s = (Float::with_val(end.prec(), Constant::Pi) * (n - j) / (2 * n)).sin().square();
    let images: Vec<Float> = (0..=n)
        .map(|l| {
            let power = grading.clone() * l;
            if power.is_integer() && power < operator.derivatives() {
                return Float::new(end.prec());
            }
            let lowered = power.clone() + &shift;
            (power + 1u32).gamma() / (lowered.clone() + 1u32).gamma()
                * s.clone().pow(lowered / &grading)
                * end.clone().pow(&shift)
        })
        .collect();
    let column = |k: usize| {
        let mut coefficient = Float::with_val(end.prec(), if k.is_multiple_of(2) { 1 } else { -1 });
        (0..=k).fold(Float::new(end.prec()), |sum, l| {
            let sum = sum + &coefficient * &images[l];
            coefficient = -coefficient.clone() * (2 * (k * k - l * l)) / ((2 * l + 1) * (l + 1));
            sum
        })
    };
    (0..=n).map(column).collect()
}

/// Holds `rows` of both matrices to the accuracy contract, and returns the share of entries that
/// are not correctly rounded, among those above 1e-12 of their row's largest.
fn check(
    operator: &Operator,
    n: usize,
    rows: &[usize],
    reference: impl Fn(usize) -> Vec<Float> + Sync,
) -> f64 {
    let context = Context::default();
    let ours = build(&context, operator, n);
    let cosines: Vec<Float> =
        (0..2 * n).map(|k| (Float::with_val(BITS, Constant::Pi) * k / n).cos()).collect();
    let halved = |k: usize| u32::from(k == 0 || k == n);
    let misses = context.map(rows.len(), 1.0, |index| {
        let (j, hat) = (rows[index], reference(rows[index]));
        let weighted: Vec<Float> =
            (0..=n).map(|k| Float::with_val(BITS, &hat[k]) >> halved(k)).collect();
        let nodal = (0..=n).map(|i| {
            ((0..=n)
                .fold(Float::new(BITS), |sum, k| sum + &weighted[k] * &cosines[i * k % (2 * n)])
                * 2u32
                / n)
                >> halved(i)
        });
        let mut misses = 0;
        for (ours, exact) in ours.iter().zip([hat, nodal.collect()]) {
            let largest = exact.iter().map(|entry| entry.to_f64().abs()).fold(0.0, f64::max);
            for (k, exact) in exact.iter().enumerate() {
                let (entry, rounded) = (ours[j + k * (n + 1)], exact.to_f64());
                let allowed = (rounded.abs().next_up() - rounded.abs()) + 1e-24 * largest;
                assert!(
                    (exact.clone() - entry).abs() <= allowed,
                    "{operator:?}, N={n}: ({j},{k}) is {entry:e}, not {rounded:e}"
                );
                misses += usize::from(entry != rounded && rounded.abs() > 1e-12 * largest);
            }
        }
        Ok(misses)
    });
    misses.unwrap().iter().sum::<usize>() as f64 / (2 * rows.len() * (n + 1)) as f64
}

/// Checks against the library's own form of the paper's formula, which reaches larger N.
fn check_plain(kind: Kind, order: &str, end: &str, n: usize, rows: &[usize]) -> f64 {
    let operator = operator(kind, order, end, "1");
    let rule = PowerRule::new(&Context::default(), &operator, n).unwrap();
    check(&operator, n, rows, |j| {
        let row = rule.row(j).unwrap();
        row.values
            .iter()
            .map(|value| {
                (value.to_float(BITS) * row.scale.mantissa.to_float(BITS)) << row.scale.exponent
            })
            .collect()
    })
}

fn all(n: usize) -> Vec<usize> {
    (0..=n).collect()
}

#[test]
fn small_matrices_meet_the_contract() {
    for n in [1, 2, 3, 4, 7, 12, 17, 22, 26, 34, 45] {
        for order in ["0", "1e-9", "0.37", "1-1e-9", "1", "1+1e-9", "2", "7.5", "30.5", "50"] {
            for kind in [Kind::Caputo, Kind::Integral] {
                let operator = operator(kind, order, "1.2", "1");
                assert!(
                    check(&operator, n, &all(n), |j| literal_row(&operator, n, j)) < 2e-3,
                    "{kind:?} {order} {n}"
                );
            }
        }
    }
}

#[test]
fn graded_matrices_meet_the_contract() {
    let cases = [
        (Kind::Caputo, "0.6", "0.6"),
        (Kind::Caputo, "0.5", "0.75"),
        (Kind::Integral, "0.97", "0.97/4"),
        (Kind::Integral, "2.5", "0.01"),
    ];
    for (kind, order, grading) in cases {
        for n in [1, 5, 64] {
            let operator = operator(kind, order, "5", grading);
            assert!(check(&operator, n, &all(n), |j| literal_row(&operator, n, j)) < 1e-3);
        }
    }
    for kind in [Kind::Caputo, Kind::Integral] {
        let operator = operator(kind, "0.37", "1.2", "0.37/2");
        assert!(check(&operator, 256, &[0, 100, 255], |j| literal_row(&operator, 256, j)) < 1e-3);
    }
}

#[test]
fn a_graded_derivative_with_no_limit_at_zero_is_nan_there() {
    let [hat, nodal] = build(&Context::default(), &operator(Kind::Caputo, "0.6", "1", "0.3"), 4);
    for (index, (hat, nodal)) in hat.iter().zip(nodal).enumerate() {
        assert_eq!((hat.is_nan(), nodal.is_nan()), (index % 5 == 4 && index > 4, index % 5 == 4));
    }
}

#[test]
fn every_entry_at_degree_400_meets_the_contract() {
    assert!(check_plain(Kind::Caputo, "0.97", "2", 400, &all(400)) < 1e-4);
    assert!(check_plain(Kind::Integral, "0.37", "1.2", 400, &all(400)) < 1e-4);
}

#[test]
fn sampled_rows_of_large_matrices_meet_the_contract() {
    for n in [997, 1000] {
        for (kind, order) in [
            (Kind::Caputo, "0.97"),
            (Kind::Caputo, "1+1e-9"),
            (Kind::Caputo, "49.5"),
            (Kind::Integral, "0.37"),
            (Kind::Integral, "50"),
        ] {
            let share = check_plain(kind, order, "2", n, &[0, 1, 333, n / 2, n - 1, n]);
            assert!(share < 1e-2, "{kind:?} {order} {n}: {share}");
        }
    }
}

#[test]
fn every_instruction_set_and_thread_count_gives_the_same_bits() {
    for (n, kind, grading) in [
        (300, Kind::Caputo, "1"),
        (331, Kind::Integral, "1"),
        (2 * 7 * 11, Kind::Caputo, "1"),
        (40, Kind::Integral, "1/4"),
    ] {
        let operator = operator(kind, "1.37", "1.2", grading);
        let bits = |context: &Context| {
            build(context, &operator, n).concat().into_iter().map(f64::to_bits).collect::<Vec<_>>()
        };
        let expected = bits(&Context::new(1, None));
        for ((name, isa), threads) in Isa::available().zip([3, 1, 2, 7]) {
            let mut context = Context::new(threads, None);
            context.isa = isa;
            assert!(bits(&context) == expected, "{name}, N={n}");
        }
    }
}

#[test]
fn extreme_intervals_are_accurate_or_an_error() {
    for (kind, order, end) in [
        (Kind::Caputo, "1", "1e-300"),
        (Kind::Caputo, "30", "1e11"),
        (Kind::Integral, "0.5", "1e308"),
        (Kind::Integral, "2", "1e-160"),
    ] {
        check_plain(kind, order, end, 40, &all(40));
    }
    let mut hat = vec![7.0; 41 * 41];
    let outputs = Outputs { hat: Some(&mut hat), ..Outputs::default() };
    let error =
        matrices(&Context::default(), &operator(Kind::Caputo, "2", "1e-152", "1"), 40, outputs)
            .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Overflow);
    assert!(hat.iter().all(|&entry| entry == 7.0));
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn random_matrices_meet_the_contract(n in 1..150usize, order in prop_oneof![0.0..3.0, 0.0..50.0], end in -3.0..3.0, caputo: bool) {
        let kind = if caputo { Kind::Caputo } else { Kind::Integral };
        check_plain(kind, &format!("{order}"), &format!("10^({end})"), n, &[0, n / 3, n / 2, n - 1, n]);
    }

    /// In the graded basis with γ = α both operators keep polynomials in s, one degree up or down.
    #[test]
    fn derivative_and_integral_undo_each_other(n in 3..40usize, order in prop_oneof![0.1..1.0, Just(1.0)]) {
        let text = format!("{order}");
        let [derivative, integral] = [Kind::Caputo, Kind::Integral].map(|kind| operator(kind, &text, "1.5", &text));
        let apply = |operator: &Operator, f: &[f64]| -> Vec<f64> {
            let [_, matrix] = build(&Context::default(), operator, n);
            (0..=n).map(|j| (0..=n).map(|i| matrix[j + i * (n + 1)] * f[i]).sum()).collect()
        };
        let f: Vec<f64> = nodes(&integral.basis, n).iter().map(|t| 2.0 + t.powf(order) - t.powf(2.0 * order)).collect();
        let (forth, back) = (apply(&derivative, &apply(&integral, &f)), apply(&integral, &apply(&derivative, &f)));
        for j in 0..=n {
            prop_assert!((forth[j] - f[j]).abs() < 1e-11 && (back[j] - (f[j] - 2.0)).abs() < 1e-12);
        }
    }
}

#[test]
fn series_follow_the_power_rule() {
    let t = [0.0, 1e-3, 0.6, 2.0];
    let cases = [
        (Kind::Caputo, 0.9, "1", 1.0),
        (Kind::Derivative, 1.5, "1", 1.0),
        (Kind::Derivative, 0.5, "1", 0.0),
        (Kind::Integral, 2.5, "1", 3.0),
        (Kind::Integral, 0.5, "1/2", 0.5),
        (Kind::Caputo, 0.5, "1/4", 0.5),
        (Kind::Caputo, 1.3, "1/2", 2.5),
        (Kind::Derivative, 0.9, "1/3", 1.0 / 3.0),
    ];
    for (kind, order, grading, power) in cases {
        let operator = operator(kind, &order.to_string(), "2", grading);
        let samples: Vec<C64> =
            nodes(&operator.basis, 24).iter().map(|t| t.powf(power).into()).collect();
        let applied = apply(&Context::default(), &operator, &samples, &t).unwrap();
        let lowered = power + operator.exponent_shift().to_f64();
        let gamma = |x: f64| Float::with_val(64, x).gamma().to_f64();
        for (value, t) in applied.values.iter().zip(t) {
            let exact = gamma(power + 1.0) / gamma(lowered + 1.0) * t.powf(lowered);
            assert!(
                value.re == exact || (value - exact).norm() < 1e-12 * (1.0 + exact.abs()),
                "{kind:?} {order} of t^{power} at {t}: {value}"
            );
        }
    }
}
