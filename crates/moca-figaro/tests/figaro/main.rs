//! Figaro models, from their text to their results.

mod knowledge_bases;
mod laws;
mod limits;
mod options;
mod order0;
mod preprocessor;
mod reliability;
mod wrong;

use moca_net::{Diagnostic, Net, Source, Translation};
use moca_stats::{Estimator, Results};
use moca_testing::assert_probability;

fn show(diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(|it| format!("{it}\n")).collect()
}

fn translate_all(sources: &[Source], options: &str) -> Translation {
    moca_figaro::translate(sources, options).unwrap_or_else(|errors| panic!("{}", show(&errors)))
}

fn translate(text: &str, options: &str) -> Translation {
    translate_all(&[Source::new("model.fi", text)], options)
}

fn refusal(text: &str, options: &str) -> String {
    match moca_figaro::translate(&[Source::new("model.fi", text)], options) {
        Ok(_) => panic!("the model is accepted"),
        Err(errors) => show(&errors),
    }
}

fn simulate(net: &Net, stories: u64) -> Results {
    moca_engine::simulate(net, stories, 1.0).unwrap_or_else(|fault| panic!("{fault}"))
}

/// Simulates a model, and checks on the way that it means the same once written as Figaro 0 or as Moca text.
fn run(text: &str, options: &str, stories: u64) -> Results {
    let net = translate(text, options).net;
    let flat = moca_figaro::instantiate(&[Source::new("model.fi", text)], "").unwrap().text;
    let sample =
        |net: &Net| simulate(net, 20).estimators().map(Estimator::parts).collect::<Vec<_>>();
    assert_eq!(sample(&net), sample(&translate(&flat, options).net), "{flat}");
    moca_testing::simulate(&net, stories)
}

/// The first statistic of an observer, at each of its times.
fn estimators<'a>(results: &'a Results, observer: &str) -> &'a [Estimator] {
    &results.observer(observer).expect("the observer exists").series[0].estimators
}

/// The values of `expression` at `times`, in a model that leaves nothing to chance.
fn values_with(text: &str, options: &str, expression: &str, times: &str) -> Vec<f64> {
    let results =
        run(text, &format!("{options} -times 'at {times}' -observe \"x={expression}\""), 1);
    estimators(&results, "x").iter().map(|it| it.mean().unwrap()).collect()
}

fn values(text: &str, expression: &str, times: &str) -> Vec<f64> {
    values_with(text, "", expression, times)
}

fn value(text: &str, expression: &str) -> f64 {
    values(text, expression, "1")[0]
}
