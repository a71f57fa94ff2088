//! Generated trees against the enumeration of their states.

use crate::{ALL, WORK, assert_close, cuts, listed, net, solve, tree};
use moca_boolean::{Question, Refusal, Work};
use moca_engine::Build;
use moca_stats::{Cuts, GateInput};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const EVENTS: usize = 8;
const STATES: usize = 1 << EVENTS;

/// The text of a tree, its truth table and the probabilities of its events.
fn generate(seed: u64) -> (String, Vec<bool>, Vec<f64>) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let chances: Vec<_> =
        (0..EVENTS).map(|_| 10f64.powf(-random.random_range(0.01..5.0))).collect();
    let mut text: String =
        (0..EVENTS).map(|it| format!("law e{it} constant {:e};\n", chances[it])).collect();
    let table = |event| Vec::from_iter((0..STATES).map(|state| state >> event & 1 == 1));
    let mut all: Vec<_> = (0..EVENTS).map(|it| (format!("e{it}"), table(it))).collect();
    // Inputs that no gate has read yet come first, so that there are modules, and one top.
    let mut unread: Vec<_> = (0..EVENTS).collect();
    while unread.len() > 1 {
        let mut inputs = Vec::new();
        for rank in 0..random.random_range(2..5) {
            let input = match !unread.is_empty() && (rank == 0 || random.random_bool(0.6)) {
                true => unread[random.random_range(0..unread.len())],
                false => random.random_range(0..all.len()),
            };
            unread.retain(|&it| it != input);
            if inputs.iter().all(|&(it, _)| it != input) {
                inputs.push((input, seed % 2 == 1 && random.random_bool(0.25)));
            }
        }
        let (least, name) = (random.random_range(1..=inputs.len()), format!("g{}", all.len()));
        let terms: Vec<_> = inputs
            .iter()
            .map(|&(it, not)| format!("{}{}", if not { "-" } else { "" }, all[it].0))
            .collect();
        text += &format!("{name} := @({least},[{}]);\n", terms.join(","));
        let holds = |state: usize| {
            inputs.iter().filter(|&&(it, not)| all[it].1[state] != not).count() >= least
        };
        let table = (0..STATES).map(holds).collect();
        unread.push(all.len());
        all.push((name, table));
    }
    (text, all.pop().unwrap().1, chances)
}

fn minimal(holds: impl Fn(usize) -> bool) -> Vec<usize> {
    let all: Vec<_> = (0..STATES).filter(|&it| holds(it)).collect();
    all.iter().copied().filter(|&set| all.iter().all(|&it| it == set || it & set != it)).collect()
}

fn number(cuts: &Cuts, event: usize) -> usize {
    cuts.events[event].name[1..].parse().unwrap()
}

fn exported(cuts: &Cuts, state: usize) -> bool {
    let mut values = Vec::<bool>::new();
    for gate in &cuts.gates {
        let holds = |&&(input, not): &&(GateInput, bool)| match input {
            GateInput::Event(it) => (state >> number(cuts, it) & 1 == 1) != not,
            GateInput::Gate(it) => values[it] != not,
        };
        values.push(gate.inputs.iter().filter(holds).count() >= gate.at_least);
    }
    values[values.len() - 1]
}

#[test]
fn probabilities_cut_sets_and_importance_are_those_of_enumeration() {
    let mut compared = 0;
    for seed in 0..300 {
        let (text, table, chances) = generate(seed);
        let (net, what) = (tree(&text, ""), &format!("seed {seed}"));
        let probability = |chances: &[f64]| -> f64 {
            let factor = |state: usize, it: usize| {
                if state >> it & 1 == 1 { chances[it] } else { 1.0 - chances[it] }
            };
            (0..STATES)
                .filter(|&it| table[it])
                .map(|state| (0..EVENTS).map(|it| factor(state, it)).product::<f64>())
                .sum()
        };
        let (whole, solved) = (probability(&chances), solve(&net, 1e-9).unwrap());
        assert_close(
            solved.results.observers[0].series[0].estimators[0].mean().unwrap(),
            whole,
            1e-12,
            what,
        );

        let weight = |set: usize| {
            (0..EVENTS).filter(|it| set >> it & 1 == 1).map(|it| chances[it]).product::<f64>()
        };
        for (max_order, cutoff) in
            [(None, None), (Some(2), None), (None, Some(1e-6)), (Some(3), Some(1e-8))]
        {
            let found = cuts(&net, Question { max_order, cutoff, ..ALL });
            let mut expected = minimal(|it| table[it]);
            expected.retain(|&it| {
                it.count_ones() as usize <= max_order.unwrap_or(EVENTS)
                    && weight(it) >= cutoff.unwrap_or(0.0)
            });
            assert_eq!(minimal(|state| exported(&found, state)), expected, "{what}");
            for (order, &count) in found.by_order.iter().enumerate() {
                assert_eq!(
                    count as usize,
                    expected.iter().filter(|it| it.count_ones() as usize == order).count()
                );
            }
            assert_eq!(found.count() as usize, expected.len(), "{what}");
            expected.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)));
            let sets = |it: &Cuts| {
                Vec::from_iter(
                    it.listed
                        .iter()
                        .map(|set| set.events.iter().map(|&e| 1 << number(it, e)).sum::<usize>()),
                )
            };
            assert_eq!(sets(&found), expected, "{what}");
            let first = cuts(&net, Question { max_order, cutoff, top: 3, ..ALL });
            assert_eq!(sets(&first), expected[..expected.len().min(3)], "{what}");
            compared += expected.len();
        }

        let found = cuts(&net, ALL);
        let can_end =
            (0..STATES).any(|state| table[state] && (0..EVENTS).any(|it| !table[state | 1 << it]));
        assert!(
            !can_end || found.notes.iter().any(|it| it.to_string().contains("negations")),
            "{what}"
        );
        for (rank, event) in found.events.iter().enumerate().filter(|_| whole > 0.0) {
            let (own, it) = (number(&found, rank), event.importance.unwrap());
            let [with, without] = [1.0, 0.0].map(|value| {
                probability(&[&chances[..own], &[value], &chances[own + 1..]].concat())
            });
            assert!(
                (it.birnbaum - (with - without)).abs() <= 1e-12 * (with + without + whole),
                "{what}"
            );
            assert_close(it.raw, with / whole, 1e-11, what);
            assert_close(it.rrw, whole / without, 1e-11, what);
            assert_close(it.diagnosis, chances[own] * with / whole, 1e-11, what);
        }
    }
    assert!(compared > 1000, "{compared}");
}

/// Events that each gate pairs across the whole tree, so that no order makes a small diagram.
fn tangle(count: usize) -> moca_net::Net {
    let pairs = (0..count)
        .flat_map(|it| [2, 7, 13].map(|step| format!("e{it} & e{}", (it * step + step) % count)));
    tree(
        &format!("top := {};", pairs.collect::<Vec<_>>().join(" | ")),
        "-default-law 'constant 0.01'",
    )
}

#[test]
fn a_diagram_that_outgrows_its_memory_or_is_stopped_is_refused() {
    let find = |work| moca_boolean::cuts(&tangle(151), ALL, &Build::default(), work);
    assert!(matches!(find(Work { memory: 1 << 20, ..WORK }), Err(Refusal::TooLarge(_))));
    let goes_on = |it| !matches!(it, moca_boolean::Progress::Diagram(_));
    assert_eq!(find(Work { goes_on: &goes_on, ..WORK }), Err(Refusal::Stopped));
}

#[test]
fn little_memory_gives_the_same_answer_or_none() {
    let (net, mut answers) = (tangle(31), 0);
    let question = Question { max_order: Some(1), ..ALL };
    let exact = cuts(&net, question).probability.unwrap();
    for kilobytes in (2..20).map(|it| 8 * it * it) {
        match moca_boolean::cuts(
            &net,
            question,
            &Build::default(),
            Work { memory: kilobytes << 10, ..WORK },
        ) {
            Ok(found) => {
                assert_close(found.probability.unwrap(), exact, 1e-12, "probability");
                answers += 1;
            }
            Err(refusal) => assert!(matches!(refusal, Refusal::TooLarge(_))),
        }
    }
    assert!((1..18).contains(&answers), "{answers}");
}

#[test]
fn cut_sets_are_counted_without_being_listed() {
    let groups: Vec<_> = (0..30).map(|it| format!("(a{it} | b{it} | c{it})")).collect();
    let net = tree(&format!("top := {};", groups.join(" & ")), "-default-law 'constant 0.1'");
    let found = cuts(&net, Question { top: 5, ..ALL });
    assert_eq!(
        (found.count(), found.by_order[30], found.listed.len()),
        (3f64.powi(30), 3f64.powi(30), 5)
    );
    assert_close(found.probability.unwrap(), 0.271f64.powi(30), 1e-12, "probability");
}

#[test]
fn sums_and_looped_flows_are_boolean_functions() {
    let net = net("OPT: duration 10; bool a; bool b; AI: #1 = 1;
        TR: A ?? !a !! a = true LOI exp 0.01; TR: B ?? !b !! b = true LOI exp 0.02; TR: C AM 1 1 LOI exp 0.03;
        flow float left = 0; flow float right = 0; STEP: s;
        RULE: r !{ right = max(left, #1 * 30.); }!; RULE: l !{ left = max(right, a ? 0. : 50.); }!;
        ES: Short = right + 20 * !b < 45;");
    let found = cuts(&net, ALL);
    assert_eq!((listed(&found), found.is_dynamic), ("A C, A B".into(), false));
    let failed = |rate: f64| 1.0 - (-10.0 * rate).exp();
    assert_close(found.probability.unwrap(), failed(0.01) * failed(0.05), 1e-12, "probability");
}
