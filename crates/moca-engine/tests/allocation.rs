//! A history allocates nothing. This test has a process to itself, since it counts every allocation.
#![allow(unsafe_code)]

use moca_engine::{Build, Control, Model, Settings, Streams};
use moca_net::{
    Arc, Arithmetic, Effect, Expr, Law, LawKind, Net, Observer, Place, Role, Transition, Type,
    Variable,
};
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

static ALLOCATIONS: AtomicU64 = AtomicU64::new(0);

struct Counting;

// SAFETY: it only counts, and leaves the work to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Relaxed);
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

    let model = Model::compile(&net, &Build::default()).unwrap();
    let before = ALLOCATIONS.load(Relaxed);
    let results = model
        .run(Streams { seed: 1.0, set: 0 }, 1..2, &Settings::default(), &Control::default())
        .unwrap();
    (ALLOCATIONS.load(Relaxed) - before, results.transitions[1].firings.mean().unwrap())
}

#[test]
fn a_long_history_allocates_no_more_than_a_short_one() {
    // Threads allocate as they start.
    rayon::broadcast(|_| ());
    let ((short, _), (long, repairs)) = (one_history(20.0), one_history(20_000.0));
    assert!(
        repairs > 5000.0 && long <= short,
        "{long} allocations for {repairs} repairs, against {short}"
    );
}
