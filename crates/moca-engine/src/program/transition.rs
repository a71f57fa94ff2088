//! A compiled transition: when it is enabled, its laws, and its branches.

use super::{Entry, Reals, Test, Watchers};
use crate::base::{IndexRange, Slot};
use crate::chance::Sampler;
use moca_net::LawKind;

/// What every firing or change of enabling reads of a transition. What gives it its date comes first, and
/// so is in one line of the cache.
#[derive(Clone, Debug)]
#[repr(C, align(32))]
pub(crate) struct Transition {
    pub timing: Timing,
    /// Its leaf in the calendar, if it may have a later date.
    pub leaf: u32,
    /// Whether it has `MEM`, `LIMIT`, a parameter to watch, a special firing law, or in a steered program an age.
    pub intricate: bool,
    /// Whether it watches its parameters.
    pub redraws: bool,
    /// Whether anything but its first test can change its enabling or its date.
    pub compound: bool,
    /// Its rank among the transitions that may be due, if it is one.
    pub calendar_index: u32,
    /// The test of its least shared slot.
    pub first_test: Test,
    pub more_tests: IndexRange,
    /// The guards that are not tests.
    pub guard: Option<Entry>,
    pub branches: IndexRange,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub(crate) enum Timing {
    /// In the race, at a constant rate.
    Race,
    /// In the race, at the current value of its parameter.
    VaryingRace,
    /// Among [`Program::immediates`](super::Program::immediates).
    Immediate,
    Constant(f64),
    Periodic {
        period: f64,
        first: f64,
    },
    Sampled(Sampler),
    /// Any other law.
    General,
}

/// The rest of a transition.
#[derive(Clone, Debug)]
pub(crate) struct Details {
    pub law: LawKind,
    pub parameters: Numbers,
    /// The slots that keep the parameters of its pending date, if it draws anew when they change.
    pub drawn_with: Vec<Slot>,
    pub firing: FiringLaw,
    pub priority: Priority,
    pub weight: Option<Numbers>,
    pub memory: Option<Memory>,
    pub limit: Option<Limit>,
}

#[derive(Clone, Debug)]
pub(crate) enum Numbers {
    Fixed(Vec<f64>),
    Computed(Reals),
}

#[derive(Clone, Debug)]
pub(crate) enum FiringLaw {
    /// The probabilities of all the branches but the last, and their running sums if they are fixed.
    Odds {
        probabilities: Numbers,
        bounds: Vec<f64>,
    },
    Special(Numbers),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Priority {
    Fixed(i64),
    Computed(Entry),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Memory {
    /// The condition for taking up that delay, unless it always does.
    pub resumes: Option<Entry>,
    /// The words of the delay that was left at disabling; it is infinite if there is none.
    pub left: [Slot; 3],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    pub most: u64,
    /// The date of its last firing, and how many there were at that date.
    pub date: Slot,
    pub count: Slot,
}

/// One way for a transition to fire.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch {
    pub effect: Option<Entry>,
    pub moves: IndexRange,
    /// The watchers of the places that it changes, and its own transition unless that is immediate.
    pub watchers: Watchers,
    /// The rank under which it is counted in the results.
    pub event: u32,
}

/// All that a firing does to one place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub place: u32,
    pub empties: bool,
    /// Whether the place has too many watchers for the branch to list them.
    pub widely_watched: bool,
    pub change: i64,
}
