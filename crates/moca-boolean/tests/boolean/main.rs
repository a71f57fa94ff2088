//! Exact figures and cut sets, against enumeration, closed forms and simulation.

mod dynamic;
mod generated;
mod laws;
mod trees;

use moca_boolean::{Question, Refusal, Solution, Solver, Wanted, Work};
use moca_engine::Build;
use moca_net::{Net, ObserverId, Source};
use moca_stats::Cuts;

const WORK: Work = Work { memory: 1 << 30, goes_on: &|_| true };
const ALL: Question =
    Question { state: ObserverId(0), failures: None, max_order: None, cutoff: None, top: 10_000 };

fn net(body: &str) -> Net {
    let translated =
        moca_syntax::moca12::translate(&[Source::new("net", format!("net N {{ {body} }};"))], &[]);
    translated.unwrap_or_else(|errors| panic!("{}", errors[0])).remove(0).net
}

fn tree(text: &str, options: &str) -> Net {
    let translated = moca_trees::aralia::translate(&[Source::new("tree", text)], options);
    translated.unwrap_or_else(|errors| panic!("{text}: {}", errors[0])).net
}

/// Solves the first observer.
fn solve(net: &Net, precision: f64) -> Result<Solution, Refusal> {
    let wanted = Wanted { observers: Some(&[ObserverId(0)]), precision, long_run: false };
    Solver::default().solve(net, wanted, &Build::default(), WORK)
}

fn cuts(net: &Net, question: Question) -> Cuts {
    moca_boolean::cuts(net, question, &Build::default(), WORK).unwrap()
}

/// The cut sets as `a b, c`.
fn listed(cuts: &Cuts) -> String {
    let names =
        |set: &[usize]| set.iter().map(|&it| &*cuts.events[it].name).collect::<Vec<_>>().join(" ");
    cuts.listed.iter().map(|it| names(&it.events)).collect::<Vec<_>>().join(", ")
}

#[track_caller]
fn assert_close(got: f64, exact: f64, share: f64, what: &str) {
    assert!(
        got == exact || (got - exact).abs() <= share * exact.abs(),
        "{what}: {got}, not {exact}"
    );
}
