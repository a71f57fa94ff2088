//! Each law against a closed form or a numerical integration.

use crate::{assert_follows, failed_by, net, simulate};
use moca_stats::Results;

fn event(law: &str) -> Results {
    simulate(&format!("top := e; law e {law};"), "-times 'at 0, 40, 104, 130, 255, 400'")
}

#[test]
fn constant_laws_hold_from_time_0() {
    assert_follows(&event("constant 0.2"), "top", |_| 0.2);
    assert_follows(&event("GLM-asymptotic 0.01 0.03"), "top", |_| 0.25);
    assert_follows(&event("NRD 0.1 12"), "top", |_| (-1.2_f64).exp());
    assert_follows(&event("CMT 1e-3 200 0.05"), "top", |_| 0.05 + failed_by(0.2));
    assert_follows(&event("constant q; parameter q 0.3"), "top", |_| 0.3);
}

#[test]
fn a_failure_with_no_repair_follows_its_distribution() {
    assert_follows(&event("exponential 4e-3"), "top", |t| failed_by(4e-3 * t));
    assert_follows(&event("Dirac 130"), "top", |t| f64::from(t >= 130.0));
    assert_follows(&event("uniform 100 300"), "top", |t| ((t - 100.0) / 200.0).clamp(0.0, 1.0));
}

#[test]
fn a_weibull_life_is_delayed_or_aged_by_its_shift() {
    for shift in [0.0, 90.0, -150.0] {
        let hazard = |t: f64| ((t - shift).max(0.0) / 300.0).powf(2.5);
        for law in
            [format!("Weibull 300 2.5 {shift}"), format!("Weibull 300 2.5 s; parameter s {shift}")]
        {
            assert_follows(&event(&law), "top", |t| failed_by(hazard(t) - hazard(0.0)));
        }
    }
}

#[test]
fn glm_gives_the_availability_and_the_reliability_of_a_repairable_component() {
    let results = event("GLM 0.1 4e-3 0.012");
    assert_follows(&results, "top", |t| 0.1 + (0.25 - 0.1) * failed_by(0.016 * t));
    assert_follows(&results, "top_unreliability", |t| 0.1 + 0.9 * failed_by(4e-3 * t));
}

#[test]
fn a_test_with_instant_repair_renews_the_component() {
    let since_test = |t: f64| if t < 130.0 { t } else { (t - 130.0) % 100.0 };
    assert_follows(&event("periodic-test 4e-3 100 130"), "top", |t| {
        failed_by(4e-3 * since_test(t))
    });
}

/// The unavailability at `time` under the eleven-parameter law, by small steps. The dates of the tests
/// are whole numbers.
fn tested(parameters: [f64; 11], time: f64) -> f64 {
    const STEPS_PER_UNIT: f64 = 100.0;
    let [lambda, lambda_test, mu, tau, theta, gamma, pi, x, sigma, omega1, omega2] = parameters;
    let [mut working, mut hidden, mut working_in_test, mut failed_in_test, mut in_repair] =
        [1.0, 0.0, 0.0, 0.0, 0.0];
    let within_step = |rate: f64| failed_by(rate / STEPS_PER_UNIT);
    for step in 0.. {
        let now = f64::from(step) / STEPS_PER_UNIT;
        let is_due = |first: f64| now >= first && (now - first) % tau == 0.0;
        if is_due(theta) {
            (working_in_test, failed_in_test) = (working * (1.0 - gamma), hidden + working * gamma);
            (working, hidden) = (0.0, 0.0);
        }
        if is_due(theta + pi) {
            working += working_in_test * (1.0 - omega1);
            hidden += working_in_test * omega1 + failed_in_test * (1.0 - sigma);
            in_repair += failed_in_test * sigma;
            (working_in_test, failed_in_test) = (0.0, 0.0);
        }
        if now >= time {
            break;
        }
        let failures = working * within_step(lambda);
        let test_failures = working_in_test * within_step(lambda_test);
        let repairs = in_repair * within_step(mu);
        working += repairs * (1.0 - omega2) - failures;
        hidden += repairs * omega2 + failures;
        working_in_test -= test_failures;
        failed_in_test += test_failures;
        in_repair -= repairs;
    }
    1.0 - working - x * working_in_test
}

#[test]
fn a_test_starts_a_repair_that_takes_time() {
    let same = [4e-3, 0.0, 0.01, 100.0, 30.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0];
    assert_follows(&event("periodic-test 4e-3 0.01 100 30"), "top", |t| tested(same, t));
}

#[test]
fn the_eleven_parameter_test_matches_its_integration() {
    for parameters in [
        [2e-3, 0.02, 0.015, 75.0, 25.0, 0.1, 10.0, 1.0, 0.7, 0.15, 0.3],
        [2e-3, 0.02, 0.015, 75.0, 25.0, 0.1, 10.0, 0.0, 0.7, 0.15, 0.3],
        [2e-3, 0.02, 0.1, 50.0, 0.0, 0.2, 8.0, 0.0, 0.9, 0.05, 0.1],
        [2e-3, 0.02, 0.1, 65.0, 0.0, 0.2, 0.0, 0.0, 0.5, 0.05, 0.1],
    ] {
        let law = format!("periodic-test {}", parameters.map(|it| it.to_string()).join(" "));
        assert_follows(&event(&law), "top", |t| tested(parameters, t));
    }
}

#[test]
fn the_ten_parameter_test_has_no_omega1() {
    let tree = |omegas| {
        net(&format!("top := e; law e periodic-test 1 2 3 40 5 0.6 7 1 0.9 {omegas};"), "")
    };
    assert_eq!(tree("0.3"), tree("0 0.3"));
}

#[test]
fn a_state_that_lasts_no_time_has_not_been_true() {
    // Before the draws of time 0, and between two repairs at one date.
    let results = simulate(
        "at_start := -a & -b | a & -b; law a constant 1; law b constant one; parameter one 1;
         at_test := -c & d & late | c & -d & late; law late Dirac 50;
         law c periodic-test 100 100 100; law d periodic-test 100 100 100;
         off_line := e; law e periodic-test 0 0 1 10 10 0 0 0 1 0 0;",
        "-duration 100",
    );
    for top in ["at_start", "at_test", "off_line"] {
        assert_follows(&results, &format!("{top}_unreliability"), |_| 0.0);
    }
}

#[test]
fn constant_events_cost_one_firing_for_all() {
    let tree = net("top := a | b | c;", "-default-law 'constant 0.1'");
    let names: Vec<_> = tree.transitions.iter().map(|it| &it.name).collect();
    assert_eq!(names, ["initial_state", "top.first_occurs"]);
}
