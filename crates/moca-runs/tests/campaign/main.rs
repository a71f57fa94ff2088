//! Whole runs into banks: splits, threads, parameter sets, stops and sequences.

mod sequences;
mod sets;
mod splits;
mod stops;

use moca_engine::Build;
use moca_net::{
    Arc, Constant, Expr, Law, LawKind, Net, Observer, Origins, Place, PlaceId, Transition, Type,
};
use moca_runs::Control;
use moca_runs::{Batch, Campaign, Count, Event, HistoryId, Outcome, Plan, RunError, Tries};
use moca_stats::{Bank, Estimator, Results};

const DURATION: f64 = 100.0;

/// Adds a component that fails and is repaired at constant rates, and returns the place of its failure.
fn add_component(net: &mut Net, name: &str, failure: Expr, repair: f64) -> PlaceId {
    let [up, down] = [1, 0].map(|tokens: i64| {
        let number = net.places.len() as u32 + 1;
        net.add_place(Place { number, name: None, initial: tokens.into() })
    });
    for (verb, from, to, rate) in [("Fail", up, down, failure), ("Repair", down, up, repair.into())]
    {
        net.add_transition(Transition {
            inputs: vec![Arc { place: from, weight: 1.into() }],
            outputs: vec![Arc { place: to, weight: 1.into() }],
            delay: Law::new(LawKind::Exponential, [rate]),
            ..Transition::new(format!("{verb}{name}"))
        });
    }
    down
}

/// One component, whose failure rate is uniform from 0.005 to 0.015 in a double-trigger run.
fn pump(repair: f64) -> Net {
    let mut net = Net { duration: DURATION, ..Net::new("Pump") };
    let value = Expr::Uncertain(Law::new(LawKind::Uniform, [0.005.into(), 0.015.into()]));
    let rate = net.add_constant(Constant { name: "L".into(), ty: Type::Real, value });
    let down = add_component(&mut net, "", rate.into(), repair);
    net.transitions[0].histogram = true;
    net.add_observer(Observer {
        histogram: true,
        chronogram: true,
        ..Observer::new("Down", down.into())
    });
    net
}

fn run_with(
    net: &Net,
    plan: &Plan,
    bank: &mut Bank,
    mut listen: impl FnMut(Event, &Control),
) -> Result<Outcome, RunError> {
    let (origins, build, control) = (&Origins::default(), &Build::default(), &Control::default());
    Campaign { net, origins, build, plan, control }.run(bank, &mut |event| listen(event, control))
}

fn run_into(net: &Net, plan: &Plan, bank: &mut Bank) -> Result<Outcome, RunError> {
    run_with(net, plan, bank, |_, _| {})
}

fn run(net: &Net, plan: &Plan) -> Bank {
    let mut bank = Bank::new("def", net);
    run_into(net, plan, &mut bank).unwrap();
    bank
}

#[track_caller]
fn refusal(outcome: Result<Outcome, RunError>) -> String {
    let Err(RunError::Refused(why)) = outcome else { panic!("{outcome:?}") };
    why.to_string()
}

#[track_caller]
fn faulty_history(outcome: Result<Outcome, RunError>) -> HistoryId {
    let Err(RunError::Fault(fault)) = outcome else { panic!("{outcome:?}") };
    fault.history
}

fn batches(size: u64, inc_seed: Option<f64>) -> Option<Batch> {
    Some(Batch { size, inc_seed, trace: false })
}

fn tries(sets: u64, inc_seed: Option<f64>) -> Option<Tries> {
    Some(Tries { sets: Count::More(sets), seed: Some(13.0), inc_seed, ..Tries::default() })
}

/// The probability that the first observer is in its state at the end.
fn probability(bank: &Bank) -> Estimator {
    bank.results().observers[0].series[1].estimators[0]
}

#[track_caller]
fn assert_close(a: f64, b: f64) {
    assert!((a - b).abs() <= 1e-10 * a.abs().max(b.abs()).max(1e-2), "{a} is not {b}");
}

/// Both banks hold the same histories, and the same results but for rounding.
#[track_caller]
fn assert_same(a: &Bank, b: &Bank) {
    assert!(a.includes(b) && b.includes(a), "the banks hold different histories");
    assert_eq!((a.stories(), a.sequences()), (b.stories(), b.sequences()));
    assert_same_results(a.results().clone(), b.results().clone());
}

#[track_caller]
fn assert_same_results(mut a: Results, mut b: Results) {
    assert_eq!(a.samples, b.samples);
    for (a, b) in a.estimators().map(Estimator::parts).zip(b.estimators().map(Estimator::parts)) {
        assert_eq!(a.0, b.0);
        assert_close(a.1, b.1);
        assert_close(a.2, b.2);
    }
    for (a, b) in a.histograms_mut().zip(b.histograms_mut()) {
        assert_eq!((a.values.len(), a.dropped), (b.values.len(), b.dropped));
        for (a, b) in a.values.iter().zip(&b.values) {
            assert_eq!(a.0, b.0);
            assert_close(a.1, b.1);
        }
    }
    let charts = |results: Results| results.observers.into_iter().flat_map(|it| it.chronogram);
    for (a, b) in charts(a).zip(charts(b)) {
        assert_eq!((a.weight, a.points.len()), (b.weight, b.points.len()));
        a.points.iter().zip(&b.points).for_each(|(a, b)| assert_close(a.1, b.1));
    }
}
