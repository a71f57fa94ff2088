//! What the tests of the input languages share.

use moca_net::{Net, Source};
use moca_stats::{Estimator, Results};

/// Simulates `net`, and checks that it gives the same histories once printed and loaded again.
#[track_caller]
pub fn simulate(net: &Net, stories: u64) -> Results {
    let run = |net, stories| {
        moca_engine::simulate(net, stories, 1.0).unwrap_or_else(|fault| panic!("{fault}"))
    };
    let printed = Source::new("printed", moca_syntax::print_net(net));
    let loaded = moca_syntax::moca12::translate(&[printed], &[]);
    let loaded = loaded.unwrap_or_else(|errors| panic!("{}", errors[0]));
    let sample = stories.min(50);
    assert_eq!(run(&loaded[0].net, sample), run(net, sample));
    run(net, stories)
}

/// Checks that the estimate of a probability is within 4.5 standard errors of the `exact` one.
#[track_caller]
pub fn assert_probability(estimator: &Estimator, exact: f64, what: &str) {
    let error = (exact * (1.0 - exact) / estimator.samples() as f64).abs().sqrt();
    let mean = estimator.mean().expect("there are samples");
    assert!((mean - exact).abs() <= 4.5 * error + 1e-12, "{what}: {mean}, not {exact}");
}

/// The probability of a failure, given its cumulative hazard.
pub fn failed_by(hazard: f64) -> f64 {
    1.0 - (-hazard).exp()
}
