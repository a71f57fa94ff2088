//! Each law against its distribution function: as a delay, with memory, and as a draw.

use crate::{assert_probability, estimators, run, values, values_with};
use statrs::distribution::{Beta, ContinuousCDF, Gamma, Normal};
use std::f64::consts::{LN_2, PI};

const STORIES: u64 = 20_000;
const TIMES: [f64; 3] = [12.0, 25.0, 40.0];

fn normal(z: f64) -> f64 {
    Normal::standard().cdf(z)
}

fn gamma(shape: f64, scale: f64, t: f64) -> f64 {
    Gamma::new(shape, 1.0 / scale).unwrap().cdf(t)
}

type Case = (&'static str, &'static str, fn(f64) -> f64);

const CASES: [Case; 21] = [
    ("EXP", "0.04", |t| 1.0 - (-0.04 * t).exp()),
    ("POINT", "10, 0, 20, 0.8, 100, 1", |t| {
        if t < 20.0 { 0.08 * (t - 10.0) } else { 0.75 + t / 400.0 }
    }),
    ("UNI", "10, 50", |t| (t - 10.0) / 40.0),
    ("UNI", "-10, 50", |t| (t + 10.0) / 60.0),
    ("TRIANG", "0, 20, 60", |t| {
        if t < 20.0 { t * t / 1200.0 } else { 1.0 - (60.0 - t).powi(2) / 2400.0 }
    }),
    ("ERL", "0.1, 3", |t| gamma(3.0, 10.0, t)),
    ("ERL", "0.1, 1, 0.05, 1", |t| 1.0 + (-0.1 * t).exp() - 2.0 * (-0.05 * t).exp()),
    ("WEI", "1, 0, 30, 2", |t| 1.0 - (-PI / 4.0 * (t / 30.0).powi(2)).exp()),
    ("WEI", "2, 5, 20, 3", |t| 1.0 - (-LN_2 * ((t - 5.0) / 20.0).powi(3)).exp()),
    ("WEI", "3, 5, 30, 0.7", |t| 1.0 - (-((t - 5.0) / 30.0).powf(0.7)).exp()),
    ("GUMBEL", "20, 15", |t| {
        (-(-(t - 20.0) * PI / (15.0 * 6f64.sqrt()) - 0.577_215_664_9).exp()).exp()
    }),
    ("FRECHET", "2, 15, 2", |t| (-(15.0 / (t - 2.0)).powi(2)).exp()),
    ("PARETO", "4, 20, 1.5, 0.5", |t| 1.0 - (1.0 + ((t - 4.0) / 20.0).powi(2)).powf(-1.5)),
    ("NORMAL", "20, 15", |t| normal((t - 20.0) / 15.0)),
    ("LGN", "1, 30, 15", |t| normal(((t / 30.0).ln() + 1.25f64.ln() / 2.0) / 1.25f64.ln().sqrt())),
    ("LGN", "2, 25, 3", |t| normal((t / 25.0).ln() / (3f64.ln() / 1.645))),
    ("LGN", "3, 25, 3", |t| {
        normal((t / 25.0).ln() / (3f64.ln() / 1.645) + 3f64.ln() / 1.645 / 2.0)
    }),
    ("GAMMA", "1, 0, 30, 20", |t| gamma(2.25, 40.0 / 3.0, t)),
    ("GAMMA", "2, 3, 8, 2.5", |t| gamma(2.5, 8.0, t - 3.0)),
    ("BETA", "2, 5, 10, 80", |t| Beta::new(2.0, 5.0).unwrap().cdf((t - 10.0) / 70.0)),
    ("BETA", "2, 2, -20, 60", |t| Beta::new(2.0, 2.0).unwrap().cdf((t + 20.0) / 80.0)),
];

fn check(what: &str, model: &str, target: &str, shift: f64, distribution: fn(f64) -> f64) {
    let [a, b, c] = TIMES.map(|time| time + shift);
    let results = run(model, &format!("-target '{target}' -times 'at {a}, {b}, {c}'"), STORIES);
    for (estimator, time) in estimators(&results, "Unavailability").iter().zip(TIMES) {
        assert_probability(estimator, distribution(time), &format!("{what} at {time}"));
    }
}

#[test]
fn each_delay_follows_its_distribution_function() {
    for (name, parameters, distribution) in CASES {
        let law = format!("{name} ({parameters})");
        let model = format!("OBJECT o IS_A t; FAILURE f; OCCURRENCE MAY_OCCUR FAULT f DIST {law};");
        check(&law, &model, "f(o)", 0.0, distribution);
    }
}

#[test]
fn a_law_with_memory_is_only_put_off_by_a_pause() {
    for (name, parameters, distribution) in CASES.into_iter().skip(1) {
        let law = format!("{name}_M ({parameters})");
        let model = format!(
            "OBJECT o IS_A t; FAILURE f; ATTRIBUTE phase DOMAIN INTEGER = 1;
             OCCURRENCE
               IF phase < 3 MAY_OCCUR TRANSITION next DIST C_T (7) INDUCING phase <-- phase + 1;
               IF phase <> 2 MAY_OCCUR FAULT f DIST {law};"
        );
        check(&law, &model, "f(o)", 7.0, distribution);
    }
}

#[test]
fn each_draw_follows_its_distribution_function() {
    let draws = CASES.map(|(name, parameters, law)| (format!("RAND_{name} ({parameters})"), law));
    let uniform: fn(f64) -> f64 = |t| t / 50.0;
    for (draw, distribution) in draws.into_iter().chain([("50 * RAND".into(), uniform)]) {
        let model = format!(
            "OBJECT o IS_A t; ATTRIBUTE x DOMAIN REAL = 1e9; FAILURE f;
             OCCURRENCE
               IF x = 1e9 MAY_OCCUR TRANSITION draw DIST INS (1) INDUCING x <-- {draw};
               MAY_OCCUR FAULT f DIST C_T (MAX (x, 0));"
        );
        check(&draw, &model, "f(o)", 0.0, distribution);
    }
}

#[test]
fn a_cycle_keeps_to_its_calendar() {
    let model = "OBJECT o IS_A t; ATTRIBUTE n DOMAIN INTEGER = 0;
        OCCURRENCE MAY_OCCUR TRANSITION tick DIST CYCLE (10, 3) INDUCING n <-- n + 1;";
    assert_eq!(values(model, "n(o)", "2, 3, 12, 13, 43"), [0.0, 1.0, 1.0, 2.0, 5.0]);
}

#[test]
fn a_cycle_may_start_at_time_0() {
    let ticks = |first: &str, condition: &str| {
        let model = format!(
            "OBJECT o IS_A t; CONSTANT zero DOMAIN REAL = 0; ATTRIBUTE n DOMAIN INTEGER = 0; FAILURE late;
             OCCURRENCE MAY_OCCUR FAULT late DIST C_T (4);
               IF {condition} MAY_OCCUR TRANSITION tick DIST CYCLE (10, {first}) INDUCING n <-- n + 1;"
        );
        values(&model, "n(o)", "0, 9, 10, 25")
    };
    assert_eq!(ticks("0", "TRUE"), [1.0, 1.0, 2.0, 3.0]);
    assert_eq!(ticks("zero", "TRUE"), [1.0, 1.0, 2.0, 3.0]);
    assert_eq!(ticks("zero + 4", "TRUE"), [0.0, 1.0, 1.0, 3.0]);
    assert_eq!(ticks("0", "late"), [0.0, 0.0, 1.0, 2.0]);
}

#[test]
fn a_cycle_with_memory_counts_only_the_time_that_it_is_enabled() {
    let model = "OBJECT o IS_A t; ATTRIBUTE n DOMAIN INTEGER = 0; phase DOMAIN INTEGER = 1;
        OCCURRENCE
          IF phase < 3 MAY_OCCUR TRANSITION next DIST C_T (7) INDUCING phase <-- phase + 1;
          IF phase <> 2 MAY_OCCUR TRANSITION tick DIST CYCLE_M (10, 3) INDUCING n <-- n + 1;";
    assert_eq!(values(model, "n(o)", "3, 19, 20, 29, 30"), [1.0, 1.0, 2.0, 2.0, 3.0]);
}

/// A model whose parameter `p` goes from `before` to `after` at time 2.
fn changing(law: &str, before: f64, after: f64) -> String {
    format!(
        "OBJECT o IS_A t; FAILURE f; change; ATTRIBUTE p DOMAIN REAL = {before};
         OCCURRENCE MAY_OCCUR FAULT change DIST C_T (2) INDUCING p <-- {after};
           MAY_OCCUR FAULT f DIST {law};"
    )
}

#[test]
fn a_constant_delay_keeps_its_date_unless_asked_to_restart() {
    let delay = |law, options| {
        values_with(&changing(law, 4.0, 5.0), options, "STATE_TIME(NOT f(o))", "20")[0]
    };
    assert_eq!(delay("C_T (p)", ""), 4.0);
    assert_eq!(delay("C_T (p)", "-dirac restart"), 7.0);
    assert_eq!(delay("C_T_M (p)", "-dirac restart"), 4.0);
}

#[test]
fn a_random_delay_is_drawn_anew_when_its_parameter_changes() {
    let model = changing("UNI (5, p)", 6.0, 55.0);
    check("UNI", &model, "f(o)", 0.0, |t| (t - 7.0) / 50.0);
    let model = changing("EXP (p)", 0.2, 0.01);
    check("EXP", &model, "f(o)", 0.0, |t| 1.0 - (-0.4 - 0.01 * (t - 2.0)).exp());
}
