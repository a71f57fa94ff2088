//! A history allocates nothing, and nor does a successor.
#![allow(unsafe_code)]

use moca_engine::states::{Delays, KeySet, StateSpace, Successors};
use moca_engine::{Build, Settings, Simulator, Streams};
use moca_net::{
    Arc, Arithmetic, Effect, Expr, Law, LawKind, Net, Observer, Place, Role, Transition, Type,
    Variable,
};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: it only counts, and leaves the work to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The allocations of one history of a pump whose repairs lengthen, and its number of repairs.
fn one_history(duration: f64) -> (u64, f64) {
    let mut net = Net { duration, ..Net::new("Pump") };
    let [up, down] = [1, 0].map(|tokens| {
        net.add_place(Place { number: 2 - tokens as u32, name: None, initial: tokens.into() })
    });
    let repairs = net.add_variable(Variable::new("repairs", Type::Int, Role::State(0.into())));
    let arc = |place| vec![Arc { place, weight: 1.into() }];
    let delay = Law::new(LawKind::Exponential, [1.0.into()]);
    net.add_transition(Transition {
        inputs: arc(up),
        outputs: arc(down),
        delay,
        ..Transition::new("Fail")
    });
    let longest = Expr::from(repairs).then(Arithmetic::Remainder, 3.into());
    let delay = Law::new(LawKind::Empirical, [0.into(), longest, 2.into()]);
    let effect =
        Effect::Parallel(vec![(repairs, Expr::from(repairs).then(Arithmetic::Add, 1.into()))]);
    net.add_transition(Transition {
        inputs: arc(down),
        outputs: arc(up),
        delay,
        effect,
        ..Transition::new("Repair")
    });
    net.add_observer(Observer::new("Down", down.into()));

    let simulator = Simulator::compile(&net, &Build::default()).unwrap();
    let before = ALLOCATIONS.get();
    let results = simulator.run(Streams { seed: 1.0, set: 0 }, 1..2, &Settings::default()).unwrap();
    (ALLOCATIONS.get() - before, results.transitions[1].firings.mean().unwrap())
}

#[test]
fn a_long_history_allocates_no_more_than_a_short_one() {
    let ((short, _), (long, repairs)) = (one_history(20.0), one_history(20_000.0));
    assert!(
        repairs > 5000.0 && long <= short,
        "{long} allocations for {repairs} repairs, against {short}"
    );
}

#[test]
fn listing_successors_allocates_nothing_once_there_is_room() {
    // Each of 50 tokens goes round three places, the second of which it leaves at once.
    let mut net = Net::new("Ring");
    let places = [1, 2, 3].map(|number| {
        net.add_place(Place { number, name: None, initial: (50 * i64::from(number == 1)).into() })
    });
    for (rank, kind) in
        [LawKind::Exponential, LawKind::Dirac, LawKind::Exponential].into_iter().enumerate()
    {
        let [inputs, outputs] =
            [rank, (rank + 1) % 3].map(|it| vec![Arc { place: places[it], weight: 1.into() }]);
        let delay = Law::new(kind, [i64::from(rank != 1).into()]);
        net.add_transition(Transition { inputs, outputs, delay, ..Transition::new("Move") });
    }
    let space = StateSpace::new(&net, &Build::default(), Delays::Markov, false).unwrap();
    let (mut cursor, mut keys, mut successors) =
        (space.cursor(), KeySet::default(), Successors::default());
    keys.insert(StateSpace::INITIAL);
    let mut explore = || {
        let (before, mut rank) = (ALLOCATIONS.get(), 0);
        while rank < keys.len() {
            cursor.load(keys.key(rank as u32));
            cursor.successors(&mut successors).unwrap();
            successors.iter().for_each(|it| _ = keys.insert(it.key));
            rank += 1;
        }
        (keys.len(), ALLOCATIONS.get() - before)
    };
    explore();
    assert_eq!(explore(), (51, 0));
}
