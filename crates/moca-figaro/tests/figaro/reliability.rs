//! The reliability models of failures, against closed forms.

use crate::{assert_probability, estimators, run};

fn check(data: &str, points: &[(f64, f64)]) {
    let model = format!(
        "CLASS c; DIST_PARAMETER rate DEFAULT 0.02; FAILURE f RELIABILITY_DATA {data}; OBJECT o IS_A c;"
    );
    let times: Vec<_> = points.iter().map(|(time, _)| time.to_string()).collect();
    let results = run(&model, &format!("-target 'f(o)' -times 'at {}'", times.join(", ")), 20_000);
    for (estimator, (time, exact)) in estimators(&results, "Unavailability").iter().zip(points) {
        assert_probability(estimator, *exact, &format!("{data} at {time}"));
    }
}

/// The probability of a failure at `rate` within `time`, from a part that works with probability `works`.
fn failed(works: f64, time: f64) -> f64 {
    1.0 - works * (-0.02 * time).exp()
}

#[test]
fn parts_that_are_never_repaired() {
    check("MODEL_FROZEN", &[(50.0, 0.0)]);
    check("MODEL_G GAMMA 0.2", &[(0.0, 0.2), (50.0, 0.2)]);
    check("MODEL_F FREQUENCE rate", &[(30.0, failed(1.0, 30.0))]);
    check(
        "MODEL_GLTM GAMMA 0.1 LAMBDA rate TM 20",
        &[(10.0, failed(0.9, 10.0)), (90.0, failed(0.9, 20.0))],
    );
    check("MODEL_WB ALPHA 30 BETA 2 T0 10", &[(10.0, 0.0), (25.0, 1.0 - (-0.25f64).exp())]);
}

#[test]
fn repairable_parts() {
    let glm = |time: f64| (time, 0.2 + (0.5 - 0.2) * (-0.1 * time).exp());
    check("MODEL_GLM GAMMA 0.5 LAMBDA rate MU 4 * rate", &[glm(0.0), glm(10.0), glm(100.0)]);
    // In the long run: 50 h at work, 20 h unseen, 10 h under repair.
    check(
        "MODEL_RT GAMMA 0.1 LAMBDA rate MU 0.1 LAMBDA_TEST 0.05",
        &[(0.0, 0.1), (500.0, 30.0 / 80.0)],
    );
}

#[test]
fn a_part_under_periodic_tests() {
    let tested =
        |more: &str| format!("MODEL_PET LAMBDA rate MU 1e9 T_INIT_TEST 10 T_INTER_TEST 30 {more}");
    let sawtooth = [(9.0, failed(0.9, 9.0)), (39.0, failed(1.0, 29.0)), (45.0, failed(1.0, 5.0))];
    check(&tested("GAMMA 0.1"), &sawtooth);
    check(
        &tested("T_TEST 5 GAMMA_TEST 0.2"),
        &[(14.0, failed(0.8, 14.0)), (20.0, failed(1.0, 5.0))],
    );
    let left_failed = failed(1.0, 10.0) * (0.3 + 0.7 * 0.4);
    check(
        &tested("GAMMA_NO_DETECTION 0.3 GAMMA_RECONFIG 0.4"),
        &[(15.0, failed(1.0 - left_failed, 5.0))],
    );
    let slow = "MODEL_PET GAMMA 1 LAMBDA 0 MU rate T_INIT_TEST 10 T_INTER_TEST 30";
    check(slow, &[(60.0, (-1f64).exp())]);
}

#[test]
fn only_the_default_model_acts_and_only_under_its_condition() {
    check("DEFAULT_MODEL MODEL_G MODEL_GLM LAMBDA 9 MODEL_G GAMMA 0.2 MODEL_FROZEN", &[(9.0, 0.2)]);
    check("IF rate > 1 MODEL_G GAMMA 1", &[(9.0, 0.0)]);
}
