//! The engine against the reference evaluator, on generated nets.

mod components;
mod crews;
mod forcing;
mod generator;
mod reference;
mod reference_schedule;
mod reference_statistics;
mod states;

use crate::chance::Streams;
use crate::compile::Build;
use crate::simulation::{Cut, Settings, Simulator, Stepper, Worker};
use generator::Family;
use moca_net::{Arc, Expr, Law, LawKind, Net, Place, Transition, Value};
use moca_stats::Results;
use reference::Reference;

const STREAMS: Streams = Streams { seed: 2718.0, set: 0 };
const SETTINGS: Settings = Settings {
    max_loop: 30,
    capacity: moca_stats::Capacity { histogram: 1000, chronogram: 1000 },
    keeps_spread: false,
};

fn compiled(net: &Net) -> Simulator {
    Simulator::compile(net, &Build::default()).unwrap()
}

fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(b.abs()).max(1.0)
}

/// How many nets of each family to try; `MOCA_NETS` asks for more.
fn nets(family: Family) -> impl Iterator<Item = (u64, Net)> {
    let count = std::env::var("MOCA_NETS").map_or(250, |count| count.parse().unwrap());
    (0..count).map(move |seed| (seed, generator::net(family, seed)))
}

/// The markings, then the variables.
fn parts_of_the_state(net: &Net) -> impl Iterator<Item = Expr> {
    let places = net.each_place().map(|(id, _)| Expr::Marking(id));
    places.chain(net.each_variable().map(|(id, _)| id.into()))
}

fn assert_same_state(stepper: &mut Stepper, reference: &mut Reference, context: &str) {
    assert_eq!(stepper.time(), reference.now, "{context}");
    for expr in parts_of_the_state(reference.net) {
        let values = (stepper.evaluate(&expr).ok(), expr.evaluate(reference).ok());
        let agree = matches!(values, (Some(Value::Real(a)), Some(Value::Real(b))) if close(a, b));
        assert!(agree || values.0 == values.1, "{context}, {expr:?}: {values:?}");
    }
}

/// Steps both through a history. Returns the number of steps, or nothing if both meet a fault.
fn same_states(net: &Net, stepper: &mut Stepper, story: u64, context: &str) -> Option<usize> {
    let mut reference = Reference::new(net, STREAMS, story, SETTINGS.max_loop);
    let mut outcomes =
        (stepper.start(STREAMS, story).map(|()| None), reference.start().map(|()| None));
    for steps in 0.. {
        match outcomes {
            (Err(_), Err(_)) => return None,
            (Ok(fired), Ok(expected)) if fired == expected && fired == Some(Vec::new()) => {
                return Some(steps);
            }
            (Ok(fired), Ok(expected)) if fired == expected => {}
            differing => panic!("{context}, step {steps}: {differing:?}"),
        }
        assert_same_state(stepper, &mut reference, &format!("{context}, step {steps}"));
        outcomes = (stepper.step().map(Some), reference.step().map(Some));
    }
    unreachable!()
}

fn assert_same_states(family: Family) {
    let (mut histories, mut faults, mut steps) = (0, 0, 0);
    for (seed, mut net) in nets(family) {
        // Observers are compared through their statistics.
        net.observers.clear();
        let mut stepper = Stepper::new(&net, &Build::default(), &SETTINGS).unwrap();
        for story in 1..=3 {
            histories += 1;
            match same_states(
                &net,
                &mut stepper,
                story,
                &format!("{family:?} net {seed}, history {story}"),
            ) {
                Some(count) => steps += count,
                None => faults += 1,
            }
        }
    }
    let has_its_faults = faults > 0 || family == Family::Components;
    let meaningful = has_its_faults && faults < histories / 2 && steps > 5 * histories;
    assert!(
        meaningful,
        "the generator gave {faults} faults and {steps} steps in {histories} histories"
    );
}

fn assert_same_results(got: &Results, expected: &Results, context: &str) {
    for (rank, (got, expected)) in got.estimators().zip(expected.estimators()).enumerate() {
        let ((count, mean, squares), wanted) = (got.parts(), expected.parts());
        let agree = count == wanted.0 && close(mean, wanted.1) && close(squares, wanted.2);
        assert!(agree, "{context}, estimator {rank}: {got:?}, not {expected:?}");
    }
}

/// Whole runs also try what stepping does not: unread nodes dropped, states remembered, slots restored.
fn assert_same_statistics(family: Family, stories: u64) {
    assert_same_statistics_of(family, nets(family), stories);
}

fn assert_same_statistics_of(family: Family, nets: impl Iterator<Item = (u64, Net)>, stories: u64) {
    for (seed, net) in nets {
        let context = format!("{family:?} net {seed}");
        let simulator = compiled(&net);
        assert!(
            family != Family::Markov || simulator.remembers || !simulator.prepared,
            "{context}"
        );
        let got = simulator.run(STREAMS, 1..stories + 1, &SETTINGS);
        match (got, reference_statistics::simulate(&net, STREAMS, stories, SETTINGS.max_loop)) {
            (Ok(got), Ok(expected)) => assert_same_results(&got, &expected, &context),
            (Err(fault), Err(story)) => assert_eq!(fault.story, story, "{context}"),
            (got, expected) => panic!("{context}: {:?}, not {:?}", got.err(), expected.err()),
        }
    }
}

#[test]
fn petri_nets_go_through_the_states_of_the_reference() {
    assert_same_states(Family::Petri);
    assert_same_states(Family::Components);
}

/// A net of tokens that each move once, after their own delay.
fn single_moves(duration: f64, delays: impl Iterator<Item = Law>) -> Net {
    let mut net = Net { duration, ..Net::new("Close") };
    for (rank, delay) in (0..).zip(delays) {
        let [inputs, outputs] = [1, 0].map(|tokens: i64| {
            let (number, initial) = (2 * rank + 1 + tokens as u32, tokens.into());
            let place = net.add_place(Place { number, name: None, initial });
            vec![Arc { place, weight: 1.into() }]
        });
        net.add_transition(Transition { inputs, outputs, delay, ..Transition::new("Due") });
    }
    net
}

#[test]
fn dates_that_differ_only_in_their_last_bits_come_in_order() {
    let delay = |rank| Law::new(LawKind::Dirac, [(7.5 + f64::from(rank * 7 % 10) * 1e-14).into()]);
    let net = single_moves(7.5 + 5e-14, (0..200).map(delay));
    let mut stepper = Stepper::new(&net, &Build::default(), &SETTINGS).unwrap();
    assert_eq!(same_states(&net, &mut stepper, 1, "close dates"), Some(121));
    let results = compiled(&net).run(STREAMS, 1..4, &SETTINGS).unwrap();
    assert_eq!(results.transitions.iter().filter_map(|it| it.firings.mean()).sum::<f64>(), 120.0);
}

#[test]
fn rules_give_the_states_of_the_plain_loop() {
    assert_same_states(Family::Rules);
    assert_same_states(Family::Markov);
}

#[test]
fn petri_nets_have_the_statistics_of_the_reference() {
    assert_same_statistics(Family::Petri, 6);
    assert_same_statistics(Family::Automata, 10);
    let widely_watched = |(_, net): &(u64, Net)| compiled(net).program.resources.count() > 0;
    assert!(nets(Family::Petri).filter(widely_watched).count() > nets(Family::Petri).count() / 10);
}

#[test]
fn components_under_gates_have_the_statistics_of_the_reference() {
    assert_same_statistics(Family::Components, 10);
}

/// Checks that a relay changes no bit of the results. Says whether it has lasted, if the net suits one.
fn keeps_its_relay(net: &Net, context: &str) -> Option<bool> {
    let (simulator, mut ordinary) = (compiled(net), compiled(net));
    ordinary.program.program.independent = false;
    let run = |simulator: &Simulator| simulator.run(STREAMS, 1..40, &SETTINGS);
    assert_eq!(run(&simulator), run(&ordinary), "{context}");
    let mut worker = Worker::new(&simulator, &SETTINGS);
    let kept =
        worker.run(&simulator, STREAMS, 1..40, None, &|_| false).1.is_none() && worker.has_relay();
    Worker::new(&simulator, &SETTINGS).has_relay().then_some(kept)
}

#[test]
fn a_relay_has_the_statistics_of_the_reference_and_the_bits_of_the_ordinary_way() {
    assert_same_statistics(Family::Independent, 10);
    let fates: Vec<_> = nets(Family::Independent)
        .map(|(seed, net)| keeps_its_relay(&net, &format!("net {seed}")))
        .collect();
    let [kept, dropped] =
        [true, false].map(|fate| fates.iter().filter(|&&it| it == Some(fate)).count());
    assert!(kept > fates.len() / 3 && dropped > 0, "{kept}, {dropped}");
}

#[test]
fn a_relay_goes_on_among_dates_too_close_for_its_keys() {
    let delay = Law::new(LawKind::Uniform, [7.5.into(), 7.500_001.into()]);
    let net = single_moves(8.0, std::iter::repeat_n(delay, 2000));
    assert_eq!(keeps_its_relay(&net, "close dates"), Some(true));
}

#[test]
fn histories_in_which_nothing_happens_have_the_statistics_of_the_reference() {
    for family in [Family::Markov, Family::Components, Family::Petri] {
        let brief = |(seed, net)| (seed, Net { duration: 0.1, times: None, ..net });
        assert_same_statistics_of(family, nets(family).map(brief), 20);
    }
}

fn observers_only(mut net: Net) -> Net {
    net.transitions.iter_mut().for_each(|transition| transition.histogram = false);
    Net { observers_only: true, ..net }
}

#[test]
fn observers_have_the_same_bits_when_nothing_else_is_measured() {
    for family in [Family::Petri, Family::Markov, Family::Components, Family::Independent] {
        for (seed, net) in nets(family).step_by(3) {
            let run = |net: &Net| compiled(net).run(STREAMS, 1..10, &SETTINGS);
            let expected =
                run(&net).map(|all| Results { transitions: Vec::new(), places: Vec::new(), ..all });
            assert_eq!(run(&observers_only(net)), expected, "{family:?} net {seed}");
        }
    }
}

#[test]
fn queues_for_a_crew_have_the_statistics_of_the_reference() {
    assert_same_statistics(Family::Crews, 5);
    let has_queue = |(_, net): &(u64, Net)| {
        compiled(net).program.resources.admissions.iter().any(Option::is_some)
    };
    assert!(nets(Family::Crews).filter(has_queue).count() > nets(Family::Crews).count() / 3);
}

#[test]
fn nets_with_rules_have_the_statistics_of_the_reference() {
    assert_same_statistics(Family::Rules, 6);
}

#[test]
fn remembered_states_give_the_statistics_of_the_reference() {
    assert_same_statistics(Family::Markov, 25);
}

#[test]
#[cfg(all(feature = "native", any(target_arch = "x86_64", target_arch = "aarch64")))]
fn straight_code_gives_the_same_bits_and_the_same_faults() {
    use Family::*;
    for family in [Petri, Automata, Components, Rules, ChainWithDates, Crews] {
        for (seed, net) in nets(family).step_by(12) {
            let net = if seed % 48 == 0 { observers_only(net) } else { net };
            let (ordinary, mut straight) = (compiled(&net), compiled(&net));
            straight.initial.straight.hurry();
            // The spread shows an event or a place that is sampled twice in a history.
            let settings = Settings { keeps_spread: true, ..SETTINGS };
            let run = |simulator: &Simulator| simulator.run(STREAMS, 1..20, &settings);
            assert_eq!(run(&straight), run(&ordinary), "{family:?} net {seed}");
        }
    }
}

#[test]
#[cfg(all(feature = "native", any(target_arch = "x86_64", target_arch = "aarch64")))]
fn native_code_gives_the_same_bits_and_the_same_faults() {
    for (seed, net) in
        [Family::Petri, Family::Rules].into_iter().flat_map(|family| nets(family).step_by(8))
    {
        let (mut interpreted, compiled) = (compiled(&net), compiled(&net));
        interpreted.program.native_after = u64::MAX;
        assert!(compiled.program.compile_natively());
        let run = |simulator: &Simulator| simulator.run(STREAMS, 1..20, &SETTINGS);
        assert_eq!(run(&compiled), run(&interpreted), "net {seed}");
    }
}

/// Threads take blocks as they come free, so what a worker has run before must not show.
#[test]
fn a_block_has_the_same_bits_whichever_worker_runs_it() {
    for (seed, net) in [Family::Petri, Family::Markov, Family::Components, Family::Independent]
        .into_iter()
        .flat_map(|family| nets(family).take(25))
    {
        let simulator = compiled(&net);
        let run = |workers: usize| {
            let mut workers: Vec<_> =
                (0..workers).map(|_| Worker::new(&simulator, &SETTINGS)).collect();
            let (mut totals, count) = (simulator.totals(&SETTINGS), workers.len());
            for (rank, first) in (1..400).step_by(20).enumerate() {
                let worker = &mut workers[rank % count];
                match worker.run(&simulator, STREAMS, first..first + 20, None, &|_| false) {
                    (_, Some(Cut::Fault(fault))) => return Err(fault),
                    (block, _) => totals.merge(block),
                }
            }
            Ok(totals.into_results())
        };
        assert_eq!(run(1), run(5), "net {seed}");
    }
}
