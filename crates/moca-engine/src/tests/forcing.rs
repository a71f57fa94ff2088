//! Firings that a debugger forces, and what it reads after a fault.

use super::generator::Family;
use super::reference::Reference;
use super::{SETTINGS, STREAMS, assert_same_state, nets, parts_of_the_state};
use crate::chance::Random;
use crate::compile::Build;
use crate::history::Wait;
use crate::simulation::Stepper;
use moca_net::{Net, TransitionId};

/// All that a debugger may ask of a history that has stopped.
fn read_everything(net: &Net, stepper: &mut Stepper) {
    for pending in stepper.schedule() {
        if let Wait::Race { date: Some(date), .. } = pending.wait {
            assert!(date >= stepper.time());
        }
    }
    parts_of_the_state(net).for_each(|expr| _ = stepper.evaluate(&expr));
    net.each_observer().for_each(|(id, _)| _ = stepper.observer(id));
    assert_eq!((stepper.next_time(), stepper.step()), (None, Ok(Vec::new())));
    for id in 0..=net.transitions.len() as u32 {
        assert!(stepper.fire(TransitionId(id), stepper.time(), None).is_err());
    }
}

/// Steps and forces both through a history. Returns how many firings were forced, and whether a fault came.
fn wander(net: &Net, stepper: &mut Stepper, user: &mut Random, context: &str) -> (u32, bool) {
    let mut reference = Reference::new(net, STREAMS, 1, SETTINGS.max_loop);
    let mut outcomes =
        (stepper.start(STREAMS, 1).map(|()| Vec::new()), reference.start().map(|()| Vec::new()));
    let mut forced = 0;
    for _ in 0..60 {
        match outcomes {
            (Err(_), Err(_)) => return (forced, true),
            (Ok(fired), Ok(expected)) if fired == expected => {}
            differing => panic!("{context}: {differing:?}"),
        }
        assert_same_state(stepper, &mut reference, context);
        let transition = TransitionId(user.below(net.transitions.len() as u32));
        let time = stepper.time() + f64::from(user.below(3)) * 0.4;
        let branch = user.below(6).checked_sub(3).map(|it| it as usize);
        outcomes = match stepper.fire(transition, time, branch) {
            Ok(outcome) => {
                forced += 1;
                (outcome, reference.force(transition, time, branch).map(|fired| vec![fired]))
            }
            Err(_) if stepper.next_time().is_none() => break,
            Err(_) => (stepper.step(), reference.step()),
        };
    }
    (forced, false)
}

#[test]
fn forced_firings_lead_to_the_states_of_the_reference() {
    let mut user = STREAMS.of(0);
    for family in [Family::Petri, Family::Automata, Family::Rules, Family::Markov] {
        let (mut forced, mut count) = (0, 0);
        for (seed, net) in nets(family) {
            let net = Net { observers: Vec::new(), ..net };
            let mut stepper = Stepper::new(&net, &Build::default(), &SETTINGS).unwrap();
            let (more, fault) =
                wander(&net, &mut stepper, &mut user, &format!("{family:?} net {seed}"));
            if fault {
                read_everything(&net, &mut stepper);
            }
            (forced, count) = (forced + more, count + 1);
        }
        assert!(forced > count, "{family:?}: {forced} forced firings in {count} nets");
    }
}

#[test]
fn a_history_can_be_read_before_its_start_after_its_end_and_after_any_fault() {
    let mut faults = 0;
    for (_, net) in [Family::Petri, Family::Rules, Family::Markov].into_iter().flat_map(nets) {
        let mut stepper = Stepper::new(&net, &Build::default(), &SETTINGS).unwrap();
        read_everything(&net, &mut stepper);
        for story in 1..=3 {
            let mut outcome = stepper.start(STREAMS, story).map(|()| true);
            while outcome == Ok(true) {
                outcome = stepper.step().map(|fired| !fired.is_empty());
            }
            faults += u32::from(outcome.is_err());
            read_everything(&net, &mut stepper);
        }
    }
    assert!(faults > 50, "only {faults} faults");
}
