//! What is known beforehand of a firing that takes a component from one state to another.

use crate::awake::Watchers;
use crate::code::{Entry, Slot};
use crate::laws::Sampler;
use crate::program::Counter;
use crate::table::Table;
use std::num::NonZeroU32;

/// The hop of each transition, unless none has any, and the lists that they point into.
#[derive(Default)]
pub(crate) struct Hops {
    pub of_transition: Table<Hop>,
    pub delays: Table<Delay>,
    pub gates: Table<Gate>,
    pub extras: Table<Extras>,
    /// Whether enough of them have no extras for a history to sprint through them.
    pub sprints: bool,
}

/// A firing whose consequences are known beforehand. The usual ones fit here, in one line of the cache.
#[derive(Default)]
#[repr(align(64))]
pub(crate) struct Hop {
    pub change: Change,
    pub event: u32,
    pub successor: Successor,
    pub ballot: Option<Ballot>,
    /// The rank of its extras, from 1.
    pub extras: Option<NonZeroU32>,
}

#[derive(Clone, Copy, Default)]
pub(crate) enum Change {
    /// The one token of a place moves to an empty place. In any other marking, the firing is no hop.
    Token { from: Slot, to: Slot },
    /// A variable goes from the one value that enables the transition to another.
    Value { slot: Slot, word: u32 },
    /// The firing is never a hop.
    #[default]
    Unforeseen,
}

/// The transition that a hop enables, if that is all that it does to the others.
#[derive(Clone, Copy, Default)]
pub(crate) enum Successor {
    Racing {
        transition: u32,
    },
    Dated {
        transition: u32,
        seat: u32,
        delay: u32,
    },
    #[default]
    None,
}

/// The delay of a successor.
#[derive(Clone, Copy, PartialEq)]
#[repr(align(32))]
pub(crate) enum Delay {
    Sampled(Sampler),
    Constant(f64),
}

/// A term of a count that becomes true or false.
#[derive(Clone, Copy)]
pub(crate) struct Vote {
    pub gate: u32,
    pub counted: Slot,
    pub holds: bool,
}

/// A vote that changes the verdict only if it brings the count to one value.
#[derive(Clone, Copy)]
pub(crate) struct Ballot {
    pub vote: Vote,
    pub count: Slot,
    pub decisive: u32,
}

/// A count that hops bring up to date.
#[derive(Clone, Copy)]
pub(crate) struct Gate {
    pub counter: Counter,
    /// What a true verdict is to the next count, if nothing else watches it.
    pub next: Option<Vote>,
}

/// The less usual consequences of a hop.
#[derive(Default)]
pub(crate) struct Extras {
    pub effect: Option<Entry>,
    pub votes: Vec<Vote>,
    /// The watchers of what it changes that are neither counts nor plain transitions.
    pub watchers: Watchers,
    /// The transitions that it enables (`true`) or disables, in order, unless it has a successor.
    pub toggles: Vec<(u32, bool)>,
}

impl Hops {
    #[inline(always)]
    pub fn extras_of(&self, hop: &Hop) -> Option<&Extras> {
        hop.extras.map(|rank| &self.extras[rank.get() - 1])
    }

    /// Whether a hop concerns any node or observer, apart from its ballot.
    pub fn concerns_others(&self, hop: &Hop) -> bool {
        self.extras_of(hop).is_some_and(|it| !it.votes.is_empty() || it.watchers.groups != 0)
    }
}
