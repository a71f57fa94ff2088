//! The sequences that lead to a state.

use super::*;
use moca_net::{Arithmetic, Effect, Role, Variable};
use std::collections::BTreeMap;

fn gather(net: &Net, stories: u64) -> Bank {
    run(net, &Plan { sequences: vec!["Lost".into()], ..Plan::new(stories, 3.0) })
}

fn listed(bank: &Bank) -> BTreeMap<String, Estimator> {
    let name = |&event: &u32| bank.results().transitions[event as usize].name.as_str();
    let sequences = bank.sequences()[0].likeliest().into_iter();
    sequences
        .map(|it| (Vec::from_iter(it.events.iter().map(name)).join(" "), it.probability))
        .collect()
}

/// Two components in parallel, with a counter of the repairs of the first.
fn pair(failures: [f64; 2], repairs: [f64; 2], duration: f64) -> Net {
    let mut net = Net { duration, ..Net::new("Pair") };
    let a = add_component(&mut net, "A", failures[0].into(), repairs[0]);
    let b = add_component(&mut net, "B", failures[1].into(), repairs[1]);
    let count = net.add_variable(Variable::new("repairs", Type::Int, Role::State(0.into())));
    let one_more = Expr::from(count).then(Arithmetic::Add, 1.into());
    net.transitions[1].effect = Effect::Parallel(vec![(count, one_more)]);
    net.add_observer(Observer::new("Lost", Expr::And(vec![a.into(), b.into()])));
    net.add_observer(Observer::new("Repairs", count.into()));
    net
}

#[test]
fn sequence_probabilities_match_the_markov_chain_with_its_loops_taken_out() {
    let ([a, b], [repair_a, repair_b], duration) = ([0.02, 0.01], [0.1, 0.3], 100.0);
    // Both up, A down, B down; then lost through each of the two. Small Euler steps are exact enough.
    let (mut p, step) = ([1.0, 0.0, 0.0, 0.0, 0.0], 1e-3);
    for _ in 0..(duration / step) as u32 {
        let flows = [
            -(a + b) * p[0] + repair_a * p[1] + repair_b * p[2],
            a * p[0] - (repair_a + b) * p[1],
            b * p[0] - (repair_b + a) * p[2],
            b * p[1],
            a * p[2],
        ];
        p.iter_mut().zip(flows).for_each(|(p, flow)| *p += flow * step);
    }
    let stories = 40_000;
    let bank = gather(&pair([a, b], [repair_a, repair_b], duration), stories);
    let found = listed(&bank);
    assert_eq!(found.len(), 2, "{found:?}");
    for (sequence, exact) in [("FailA FailB", p[3]), ("FailB FailA", p[4])] {
        let error = (exact * (1.0 - exact) / stories as f64).sqrt();
        assert!((found[sequence].mean().unwrap() - exact).abs() < 4.5 * error, "{found:?} {p:?}");
    }
    let first_entries = bank.results().observers[0].series[5].estimators[0].samples();
    assert_eq!(bank.sequences()[0].reached(), first_entries);
}

#[test]
fn gathering_sequences_changes_no_result() {
    let net = pair([0.02, 0.01], [0.1, 0.3], 100.0);
    assert_eq!(gather(&net, 2000).results(), run(&net, &Plan::new(2000, 3.0)).results());
}

#[test]
fn a_counter_that_a_guard_reads_tells_states_apart() {
    let mut net = pair([1.0, 1.0], [1.0, 0.0], 1000.0);
    let repairs = net.observers[1].value.clone();
    net.transitions[0].guards.push(!repairs.clone());
    net.transitions[2].guards.push(repairs);
    net.observers[0].value = PlaceId(3).into();
    assert_eq!(Vec::from_iter(listed(&gather(&net, 50)).into_keys()), ["FailA RepairA FailB"]);
}

#[test]
fn a_state_that_lasts_no_time_is_not_reached_and_the_initial_one_needs_no_firing() {
    let mut net = pair([1.0, 0.0], [0.0, 0.0], 10.0);
    net.transitions[1].delay = Law::new(LawKind::Dirac, [0.into()]);
    net.observers[0].value = PlaceId(1).into();
    assert_eq!(gather(&net, 50).sequences()[0].reached(), 0);
    net.observers[0].value = PlaceId(0).into();
    assert_eq!(listed(&gather(&net, 50))[""].mean(), Some(1.0));
}
