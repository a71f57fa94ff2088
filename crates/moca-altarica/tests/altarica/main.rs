//! AltaRica models, from their text to the results of a simulation.

mod constructs;
mod events;
mod flows;
mod structure;
mod wrong;

use moca_net::{Diagnostic, Net, Source, Statistic};
use moca_stats::{Estimator, Results};
use moca_testing::failed_by;

const STORIES: u64 = 20_000;

#[track_caller]
fn net(text: &str, options: &str) -> Net {
    assert!(moca_altarica::recognises(text));
    let translation = moca_altarica::translate(&[Source::new("model", text)], options);
    translation.unwrap_or_else(|errors| panic!("{}", errors[0])).net
}

#[track_caller]
fn refusal(text: &str, options: &str) -> String {
    let errors = moca_altarica::translate(&[Source::new("model", text)], options).err();
    errors.expect("it is refused").iter().map(Diagnostic::to_string).collect()
}

#[track_caller]
fn simulate(text: &str, options: &str) -> Results {
    moca_testing::simulate(&net(text, options), STORIES)
}

/// The values of expressions at the end of one history, or the fault that stops it.
#[track_caller]
fn final_values(text: &str, duration: f64, expressions: &[&str]) -> Result<Vec<f64>, String> {
    let options: String =
        (0..).zip(expressions).map(|(n, it)| format!(" -observe 'o{n}={it}'")).collect();
    let net = net(text, &format!("-duration {duration} -types 3 {options}"));
    let results = moca_engine::simulate(&net, 1, 1.0).map_err(|fault| fault.to_string())?;
    let value = |n| last(&results, &format!("o{n}"), Statistic::Value).mean().unwrap();
    Ok((0..expressions.len()).map(value).collect())
}

#[track_caller]
fn last(results: &Results, observer: &str, statistic: Statistic) -> Estimator {
    *results.observer(observer).unwrap().series(statistic).unwrap().estimators.last().unwrap()
}

#[track_caller]
fn assert_probability(results: &Results, observer: &str, exact: f64) {
    moca_testing::assert_probability(
        &last(results, observer, Statistic::Probability),
        exact,
        observer,
    );
}
