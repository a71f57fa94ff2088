//! The compiled net: all that a history reads and never changes.
//!
//! Whatever reads slots is a watcher, in one of six stages: the nodes, each after those that feed it; the
//! immediate transitions; the shared resources; the timed transitions; the observers; and the fields of a state.
//! A change to a slot wakes its watchers, and a history visits those that are awake, stage by stage and in order.

mod code;
mod extension;
mod fields;
mod rate_bins;
mod resources;
mod transition;
mod watchers;

pub(crate) use code::*;
pub(crate) use extension::no_plug_in;
pub use extension::{Extension, Host};
pub(crate) use fields::*;
pub(crate) use rate_bins::RateBins;
pub(crate) use resources::SharedResources;
pub(crate) use transition::*;
pub(crate) use watchers::*;

use crate::base::{Slot, Table};
use crate::chance::Dating;
use moca_net::{Instant, Net, Site, Statistics, Value};
use std::sync::Arc;

pub(crate) struct Program {
    pub horizon: f64,
    pub joint_firing: bool,
    /// Whether places and transitions go unmeasured.
    pub observers_only: bool,
    pub dating: Dating,
    pub code: Code,
    /// The slots before the rules first run.
    pub words: Vec<u64>,
    /// For each slot, its watchers among `wakes`.
    pub watchers: Table<Watchers>,
    pub wakes: Table<Bits>,
    pub stages: Stages,
    pub resources: SharedResources,
    pub nodes: Table<Node>,
    pub node_sites: Vec<Site>,
    /// One bit for each node, set if it only follows other slots, and so may run at any moment.
    pub pure_nodes: Vec<u64>,
    pub transitions: Table<Transition>,
    pub details: Table<Details>,
    /// The transitions of a net with joint firing that fire before the schedule is updated.
    pub immediates: Table<u32>,
    pub tests: Table<Test>,
    pub branches: Table<Branch>,
    pub moves: Table<Move>,
    /// The transition of each event.
    pub events: Table<u32>,
    /// The transitions that may be due, in the order in which they fire when due together.
    pub calendar_order: Table<u32>,
    /// The transition of each leaf of the calendar.
    pub leaves: Table<u32>,
    /// The indexes from 0 to this have a priority that varies. The others follow by priority, then description.
    pub varying_priorities: u32,
    /// Whether the first index that is due may not be the one that fires.
    pub contested: bool,
    pub rate_bins: RateBins,
    pub observers: Table<Observer>,
    /// Present if the net reads the time or an integral.
    pub clock: Option<Clock>,
    /// Whether anything reads [`Slot::TICK`].
    pub ticks: bool,
    /// Whether every history settles into the same first state, so that it can be prepared once.
    pub starts_alike: bool,
    /// Whether the net is one of independent components, none of whose transitions races.
    pub independent: bool,
    /// Empty unless it was compiled for keys.
    pub state: StateFields,
    pub transition_names: Vec<String>,
    pub variable_names: Vec<String>,
    pub inspection: Option<Inspection>,
    /// Whether the net needs its extension.
    pub plugged: bool,
    pub extension: Option<Arc<dyn Extension>>,
}

/// A piece of a defined variable, of a step of rules, or of a history operator.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Node {
    Run(Entry),
    /// A definition that may have no value: the reason is then kept in `trap` for whoever reads it.
    Try {
        entry: Entry,
        value: Slot,
        trap: Slot,
    },
    Tally(Tally),
}

/// One term of a count, which updates the count by its difference.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tally {
    pub term: Test,
    /// What the count last saw of the term.
    pub counted: Slot,
    pub counter: Counter,
}

/// A number of true terms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Counter {
    pub count: Slot,
    /// Takes whether the count is in `wanted`, if that is all its readers need.
    pub verdict: Option<Slot>,
    pub wanted: Interval,
}

#[derive(Clone, Debug)]
pub(crate) struct Observer {
    pub value: Observed,
    pub instants: Arc<[Instant]>,
    pub statistics: Statistics,
}

/// How the value of an observer is found.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Observed {
    /// It is 1 or 0.
    Test(Test),
    Real(Slot),
    /// The routine returns it as a real.
    Computed(Entry),
}

#[derive(Clone, Debug)]
pub(crate) struct Clock {
    /// Each integral, with the slot of what it integrates.
    pub integrals: Vec<(Slot, Slot)>,
    /// When the observers that depend on the time must be read again, in order.
    pub readings: Vec<(Instant, u32)>,
}

/// What a debugger or a plug-in needs in order to evaluate any expression in a history.
pub(crate) struct Inspection {
    pub net: Net,
    pub constants: Vec<Value>,
    /// For each variable, the slot that says why it has no value.
    pub traps: Vec<Slot>,
    /// What each `once` has seen, in the order in which a walk through the net meets them.
    pub memories: Vec<Slot>,
}

impl Program {
    #[inline]
    pub fn branch(&self, transition: u32, rank: usize) -> &Branch {
        &self.branches[self.transitions[transition].branches.start + rank as u32]
    }

    /// Whether a node only follows other slots.
    pub fn is_pure(&self, node: u32) -> bool {
        self.pure_nodes[node as usize / 64] >> (node % 64) & 1 == 1
    }

    /// The watchers of a slot.
    pub fn watchers_of(&self, slot: Slot) -> impl Iterator<Item = Watcher> {
        let words = self.wakes[self.watchers[slot].bits].iter();
        words.flat_map(|bits| bits.positions().map(|bit| self.stages.watcher(bits.word, bit)))
    }

    /// The slot of a variable.
    pub fn slot_of(net: &Net, variable: moca_net::VariableId) -> Slot {
        Slot(Slot::FIRST_PLACE + net.places.len() as u32 + variable.0)
    }
}
