use super::*;
use crate::runtime::ErrorKind;
use crate::testing::seeded;
use proptest::prelude::*;
use std::f64::consts::{E, PI, SQRT_2};

#[test]
fn known_values() {
    let c = C64::new;
    let cases = [
        (0.0, c(1.0, 0.0), c(0.21938393439552027, 0.0)),
        (3.0, c(SQRT_2, 0.0), c(1.6601049038903044, 0.0)),
        (PI, c(E, 0.0), c(1.1979302081330828, 0.0)),
        (3.0, c(f64::INFINITY, 0.0), c(0.0, 0.0)),
        (0.5, c(0.0, 0.0), c(PI.sqrt(), 0.0)),
        (1.0 / 3.0, c(-5.0 / 3.0, 0.0), c(-0.38999920653754505, -5.315556093102515)),
        (-1.0, c(-1.0, -0.0), c(-0.8231640121031085, PI)),
        (-2.5, c(0.25, 0.0), c(8.684653541061854, 0.0)),
        (0.5, c(0.0, 1.0), c(0.05447776590009024, -0.8404048044620796)),
        (0.03, c(0.0, 660.0), c(-0.00039626595966004865, -0.0017977913820233124)),
        (0.03, c(0.0, 1e-4), c(7.52714624868822, -1.1910563382810197)),
        (1e-300, c(1.0, 0.0), c(0.21938393439552027, 0.0)),
        (1.0, c(0.0, 1e300), c(1e300f64.cos(), -1e300f64.sin())),
    ];
    for (a, z, expected) in cases {
        let value = igamma(a, z).unwrap();
        assert!((value - expected).norm() <= 1e-14 * expected.norm(), "{a} {z}: {value}");
    }
}

#[test]
fn overflow_is_an_error() {
    for (a, z) in [(200.0, 1.0), (0.5, -800.0), (0.5, -1e300), (-100.0, 1e-10)] {
        assert_eq!(igamma(a, z.into()).unwrap_err().kind(), ErrorKind::Overflow);
    }
}

/// Orders in quarters, so that a + 1 is exact, with many at and near the poles.
fn orders() -> impl Strategy<Value = f64> {
    let nudge = prop_oneof![Just(0.0), Just(2f64.powi(-40))];
    (prop_oneof![-400..400, -12..12], nudge)
        .prop_map(|(quarters, nudge)| f64::from(quarters) / 4.0 + nudge)
}

fn arguments(largest_log: f64) -> impl Strategy<Value = C64> {
    (-2.0..largest_log, prop_oneof![-PI..PI, 3.0..PI])
        .prop_map(|(log, angle)| C64::from_polar(10f64.powf(log), angle))
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn obeys_its_recurrence(a in orders(), z in arguments(4.0)) {
        if let (Ok(lower), Ok(upper)) = (igamma(a, z), igamma(a + 1.0, z)) {
            let one = [1.0, 0.0].map(|part| Float::with_val(128, part));
            let [re, im] = with_power(&Float::with_val(53, a), z, z, one);
            let residual = upper - a * lower - C64::new(re.to_f64(), im.to_f64());
            prop_assume!(residual.is_finite());
            prop_assert!(residual.norm() <= 2e-15 * (upper.norm() + (a * lower).norm()) + 1e-300);
        }
    }

    #[test]
    fn the_fraction_agrees_with_the_series(a in orders(), z in arguments(2.7)) {
        if let Some(fraction) = by_fraction(a, z).filter(|value| value.is_finite()) {
            prop_assert!((fraction - by_series(a, z)).norm() <= 1e-15 * fraction.norm() + 1e-300);
        }
    }
}
