//! Fault trees, from their text to the results of a simulation.

mod aralia;
mod laws;
mod open_psa;
mod wrong;

use moca_net::{Diagnostic, Net, Source, Translation};
use moca_stats::Results;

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

/// Also checks that the net, once printed and loaded again, gives the same histories.
#[track_caller]
fn simulate(text: &str, options: &str) -> Results {
    let net = net(text, options);
    let printed = Source::new("printed", moca_syntax::print_net(&net));
    let reloaded = moca_syntax::moca12::translate(&[printed], &[]).unwrap().remove(0).net;
    assert_eq!(
        moca_engine::simulate(&reloaded, 50, 1.0).unwrap(),
        moca_engine::simulate(&net, 50, 1.0).unwrap()
    );
    moca_engine::simulate(&net, STORIES, 1.0).unwrap()
}

/// Compares the probability of `observer`, at each of its times, with the exact one.
#[track_caller]
fn assert_follows(results: &Results, observer: &str, exact: impl Fn(f64) -> f64) {
    let observed = results.observer(observer).expect("the observer exists");
    for (instant, estimator) in observed.instants.iter().zip(&observed.series[0].estimators) {
        let (found, exact) = (estimator.mean().unwrap(), exact(instant.time));
        let error = (exact * (1.0 - exact) / estimator.samples() as f64).abs().sqrt();
        assert!(
            (found - exact).abs() <= 4.5 * error + 1e-12,
            "{observer} at {instant}: {found}, not {exact}"
        );
    }
}

fn failed_by(hazard: f64) -> f64 {
    1.0 - (-hazard).exp()
}
