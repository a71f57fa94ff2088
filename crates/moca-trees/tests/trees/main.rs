//! Fault trees, from their text to the results of a simulation.

mod aralia;
mod includes;
mod laws;
mod open_psa;
mod wrong;

use moca_net::{Diagnostic, Net, Source, Translation};
use moca_stats::Results;
use moca_testing::failed_by;

const STORIES: u64 = 40_000;

fn translate(source: Source, options: &str) -> Result<Translation, Vec<Diagnostic>> {
    match moca_trees::open_psa::recognises(source.text()) {
        true => moca_trees::open_psa::translate(&[source], options),
        false => moca_trees::aralia::translate(&[source], options),
    }
}

#[track_caller]
fn net(text: &str, options: &str) -> Net {
    translate(Source::new("tree", text), options).unwrap_or_else(|it| panic!("{}", it[0])).net
}

#[track_caller]
fn refusal(text: &str, options: &str) -> String {
    let errors = translate(Source::new("tree", text), options).expect_err("it is refused");
    errors.iter().map(Diagnostic::to_string).collect()
}

#[track_caller]
fn simulate(text: &str, options: &str) -> Results {
    moca_testing::simulate(&net(text, options), STORIES)
}

/// Compares the probability of `observer`, at each of its times, with the exact one.
#[track_caller]
fn assert_follows(results: &Results, observer: &str, exact: impl Fn(f64) -> f64) {
    let observed = results.observer(observer).expect("the observer exists");
    for (instant, estimator) in observed.instants.iter().zip(&observed.series[0].estimators) {
        let what = format!("{observer} at {instant}");
        moca_testing::assert_probability(estimator, exact(instant.time), &what);
    }
}
