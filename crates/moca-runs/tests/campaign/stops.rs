//! The ways in which a run ends early or is refused.

use super::*;
use moca_net::{Arithmetic, Statistic};
use moca_runs::{Accuracy, Shard, Stop};
use std::time::Duration;

fn accurate(ratio: f64, ceiling: u64) -> Plan {
    Plan {
        accuracy: Some(Accuracy { ratio: Some(ratio), ..Accuracy::default() }),
        ..Plan::new(ceiling, 7.0)
    }
}

/// A component that has failed by the end with about this probability.
fn failing(probability: f64) -> Net {
    let mut net =
        Net { statistics: [Statistic::Probability].into_iter().collect(), ..Net::new("N") };
    let down = add_component(&mut net, "", (probability / DURATION).into(), 0.0);
    net.add_observer(Observer::new("Down", down.into()));
    net
}

#[test]
fn accuracy_stops_at_the_same_history_on_any_number_of_threads_and_after_a_break() {
    let (net, plan) = (failing(0.1), accurate(0.05, 1_000_000));
    let bank = run(&net, &Plan { threads: 1, ..plan.clone() });
    assert_eq!(bank, run(&net, &Plan { threads: 5, ..plan.clone() }));
    let found = bank.results().observers[0].series[0].estimators[0];
    let reached = found.ci90().unwrap() / found.mean().unwrap();
    assert!((0.045..=0.05).contains(&reached), "{reached}");
    let mut resumed = run(&net, &Plan::new(1234, 7.0));
    assert_eq!(run_into(&net, &plan, &mut resumed).unwrap().stop, Stop::Accurate);
    assert_same(&resumed, &bank);
    assert_eq!(run_into(&net, &plan, &mut resumed).unwrap().stories, 0);
}

#[test]
fn accuracy_never_stops_on_a_mean_of_zero_or_a_handful_of_hits() {
    for (probability, complaint) in [(0.0, "no mean other than 0"), (2e-3, "too few events")] {
        let (net, plan) = (failing(probability), accurate(5.0, 5000));
        let outcome = run_into(&net, &plan, &mut Bank::new("def", &net)).unwrap();
        assert_eq!((outcome.stop, outcome.stories), (Stop::Completed, 5000));
        assert!(outcome.warning.unwrap().to_string().contains(complaint));
    }
}

#[test]
fn the_delay_keeps_the_histories_done_and_says_what_is_left() {
    let (net, delay) = (failing(0.5), Some(Duration::from_millis(50)));
    let mut bank = Bank::new("lot 1", &net);
    let outcome =
        run_into(&net, &Plan { delay, ..Plan::new(10u64.pow(14), 7.0) }, &mut bank).unwrap();
    assert_eq!((outcome.stop, outcome.stories), (Stop::Delay, bank.stories()));
    assert_eq!(outcome.unreached_goal, Some(10u64.pow(14)));
    assert_same(&bank, &run(&net, &Plan::new(bank.stories(), 7.0)));
}

#[test]
fn the_delay_breaks_off_a_history_that_never_ends() {
    let mut net = Net { duration: 1e15, ..Net::new("N") };
    add_component(&mut net, "", 1.0.into(), 1.0);
    let plan = Plan { delay: Some(Duration::from_millis(1)), threads: 1, ..Plan::new(3, 1.0) };
    let outcome = run_into(&net, &plan, &mut Bank::new("def", &net)).unwrap();
    assert_eq!((outcome.stop, outcome.stories), (Stop::Delay, 0));
}

#[test]
fn a_lock_file_stops_the_run() {
    let (net, lock_file) = (failing(0.5), std::env::current_exe().ok());
    let outcome =
        run_into(&net, &Plan { lock_file, ..Plan::new(1000, 7.0) }, &mut Bank::new("def", &net));
    assert_eq!(outcome.map(|it| (it.stop, it.stories)).unwrap(), (Stop::LockFile, 0));
}

#[test]
fn a_fault_leaves_the_bank_as_it_was_and_is_that_of_the_first_history() {
    let mut net = failing(0.5);
    let gap = Expr::Story.then(Arithmetic::Remainder, 700.into());
    net.add_observer(Observer::new("Ratio", Expr::from(1).then(Arithmetic::Divide, gap)));
    let mut bank = run(&net, &Plan::new(100, 7.0));
    let before = bank.clone();
    let batch = Some(Batch { size: 10, inc_seed: None, trace: true });
    let fault = run_into(&net, &Plan { batch, threads: 4, ..Plan::new(5000, 7.0) }, &mut bank);
    let HistoryId { seed, story, set, .. } = faulty_history(fault);
    assert_eq!((seed, story, set.is_some()), (7.0, 700, false));
    assert_eq!(bank, before);
}

#[test]
fn a_plan_that_makes_no_sense_is_refused_and_changes_nothing() {
    let (net, plain) = (failing(0.5), || Plan::new(10, 7.0));
    let mut bank = run(&net, &plain());
    let before = bank.clone();
    let shard = |index, count| Some(Shard { index, count });
    let state = Some(Accuracy { ratio: Some(0.1), absolute: None, state: Some("Dwon".into()) });
    for (plan, complaint) in [
        (Plan { shard: shard(0, 3), ..plain() }, "no shard 0 of 3"),
        (Plan { shard: shard(1, 0), ..plain() }, "no shard 1 of 0"),
        (Plan { shard: shard(1, 2), ..accurate(0.1, 10) }, "cannot stop a `shard`"),
        (Plan { batch: batches(0, None), ..plain() }, "at least one history"),
        (Plan { batch: batches(2, Some(1e-300)), ..plain() }, "different seeds"),
        (Plan { tries: tries(2, None), ..plain() }, "result clear"),
        (Plan { accuracy: state, ..plain() }, "did you mean `Down`"),
        (Plan { sequences: vec!["Dow".into()], ..plain() }, "did you mean `Down`"),
        (accurate(0.0, 10), "above 0"),
        (Plan::new(u64::MAX, 7.0), "at most 1e15 histories"),
    ] {
        let refusal = refusal(run_into(&net, &plan, &mut bank));
        assert!(refusal.contains(complaint), "{refusal}");
    }
    let changed = run_into(&failing(0.4), &plain(), &mut bank);
    assert!(matches!(changed, Err(RunError::OtherNet { is_mixed: false })), "{changed:?}");
    assert_eq!(bank, before);
    run_into(&Net { name: "M".into(), title: "Renamed".into(), ..net }, &plain(), &mut bank)
        .unwrap();
}
