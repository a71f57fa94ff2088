//! `solve` against closed forms and against simulation, and `explore` on nets whose states can be counted by hand.

mod closed_forms;
mod exploring;
mod generated;

use moca_engine::Build;
use moca_markov::{Refusal, Request, Resources, Solution};
use moca_net::{Net, Source, Statistic};
use moca_stats::{Computed, Estimator, Series};

fn net(body: &str) -> Net {
    let source = Source::new("test", format!("net N {{\n{body}\n}};"));
    let nets = moca_syntax::moca12::translate(&[source], &[]);
    nets.unwrap_or_else(|errors| panic!("{}", errors[0])).remove(0).net
}

fn with_resources<T>(
    threads: usize,
    max_states: Option<usize>,
    work: impl FnOnce(Resources) -> T,
) -> T {
    let build = &Build::default();
    work(Resources { build, threads, max_states, is_interrupted: &|| false, listen: &|_| {} })
}

const ALL: Request = Request { observers: None, precision: 1e-6, long_run: false };
const FIRST: Request = Request { observers: Some(&[moca_net::ObserverId(0)]), ..ALL };

fn try_to_solve(
    net: &Net,
    request: Request,
    max_states: Option<usize>,
) -> Result<Solution, Refusal> {
    with_resources(1, max_states, |resources| moca_markov::solve(net, request, resources))
}

fn solve(body: &str, request: Request) -> Solution {
    try_to_solve(&net(body), request, None).unwrap()
}

/// A statistic of the first observer.
fn series(solution: &Solution, statistic: Statistic) -> &Series {
    solution.results.observers[0].series(statistic).unwrap()
}

/// Checks that the bounds hold `exact`, itself known to 13 digits, and are within `precision` of it.
#[track_caller]
fn assert_covers(figure: &Estimator, exact: f64, precision: f64) {
    let Some(Computed::Between(low, high)) = figure.computed() else {
        panic!("{figure:?} for {exact}")
    };
    let slack = 1e-13 * exact.abs();
    assert!(
        low - slack <= exact && exact <= high + slack,
        "{exact:e} is not from {low:e} to {high:e}"
    );
    assert!(high - low <= 2.0 * precision * exact.abs(), "{low:e} to {high:e} is too wide");
}

fn caveats(solution: &Solution) -> String {
    solution.computation.caveats.iter().map(|it| format!("{it}\n")).collect()
}
