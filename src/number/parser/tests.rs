use super::*;
use std::f64::consts::{E, PI};

/// Splices tokens and random characters into formulas that parse, which then join the corpus.
#[test]
#[ignore = "runs for FUZZ_SECONDS: make fuzz"]
fn fuzz() {
    use proptest::prelude::Rng;
    let seconds = std::env::var("FUZZ_SECONDS").map_or(10, |text| text.parse().unwrap());
    let tokens: Vec<&str> = "0 1 9 . e E d - + * / ^ ** ( ) , pi π − 1e308 1e-320 1e399 99999999999 0.5 sqrt( exp( log( log2( sin( cos( tan( atan( gamma(".split(' ').collect();
    let mut runner = proptest::test_runner::TestRunner::deterministic();
    let mut pick = |count: usize| runner.rng().next_u32() as usize % count;
    let (mut corpus, mut runs, started) = (vec!["1".to_owned()], 0u64, std::time::Instant::now());
    while started.elapsed().as_secs() < seconds {
        let mut text: Vec<char> = corpus[pick(corpus.len())].chars().collect();
        for _ in 0..=pick(3) {
            let at = pick(text.len() + 1);
            let insertion = match pick(8) {
                0 => char::from_u32(pick(0x3000) as u32).unwrap_or(' ').to_string(),
                1 | 2 => {
                    format!("{}{})", tokens[tokens.len() - 1 - pick(9)], corpus[pick(corpus.len())])
                }
                _ => tokens[pick(tokens.len())].to_owned(),
            };
            text.splice(at..text.len().min(at + pick(3)), insertion.chars());
        }
        let (text, begun) = (String::from_iter(text), std::time::Instant::now());
        let outcome = evaluate(&text, "a");
        assert!(begun.elapsed().as_secs() < 1, "slow: {text}");
        // Where Rust reads the same number, it is the judge.
        if let (Ok(value), Ok(expected)) = (&outcome, text.parse::<f64>()) {
            assert_eq!(value.to_f64(), expected, "{text}");
        }
        match outcome {
            Ok(_) if corpus.len() < 5000 => corpus.push(text),
            Ok(_) if text.len() < 300 => corpus[pick(5000)] = text,
            Ok(value) => assert!(value.to_f64().is_finite(), "{text}"),
            Err(error) => assert!(error.to_string().starts_with("a m"), "{text}"),
        }
        runs += 1;
    }
    println!("{runs} formulas");
}

#[test]
fn reads_what_people_type() {
    let cases = [
        ("0.37", 0.37),
        (" 1 / 3 ", 1.0 / 3.0),
        ("3.7E-1", 0.37),
        ("3.7D-1", 0.37),
        ("+.5", 0.5),
        ("2.", 2.0),
        ("1./4", 0.25),
        ("exp(1)", E),
        ("E", E),
        ("4*atan(1)", PI),
        ("π", PI),
        ("2**-2", 0.25),
        ("-2^2", -4.0),
        ("2^3^2", 64.0),
        ("1 − 2*3 - -1", -4.0),
        ("0.3-3*0.1", 0.0),
        ("sin(pi)", 0.0),
        ("(-2)^(0.1*30)", -8.0),
        ("gamma(1/2)^2", PI),
        ("1e300+1e-300-1e300", 1e-300),
    ];
    for (text, value) in cases {
        assert_eq!(evaluate(text, "a").unwrap().to_f64(), value, "{text}");
    }
}

#[test]
fn refuses_the_rest_and_says_why() {
    let cases = [
        ("", "ends too soon"),
        ("0,37", "decimal comma"),
        ("1/0", "no finite"),
        ("sqrt(-1)", "no finite"),
        ("1.2.3", "malformed"),
        ("1e", "malformed"),
        (".", "malformed"),
        ("2 3", "unexpected"),
        ("(1", "ends too soon"),
        ("system('ls')", "unknown name"),
        ("NaN", "unknown name"),
        ("1e309", "range"),
        ("1e-99999999999999999999", "range"),
        ("9^9^9^9", "1e400"),
        (&"(".repeat(101), "nested"),
        (&"2^1*".repeat(201), "more than 200"),
        (&"1".repeat(10_001), "10000 characters"),
    ];
    for (text, reason) in cases {
        let message = evaluate(text, "alpha").unwrap_err().to_string();
        assert!(message.starts_with("alpha ") && message.contains(reason), "{message}");
    }
}
