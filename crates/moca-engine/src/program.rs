//! The compiled net: all that a history reads and never changes.
//!
//! Whatever reads slots is a watcher, in one of five stages: the nodes, each after those that feed it; the
//! immediate transitions; the timed ones; the observers; and the fields of a remembered state. A change to
//! a slot wakes its watchers, and a history visits those that are awake, stage by stage and in order.

use crate::Extension;
use crate::awake::{Bits, Stages, Watchers};
use crate::code::{Code, Entry, Interval, Reals, Run, Slot, Test};
use crate::dates::Dating;
use crate::laws::Sampler;
use crate::native::Native;
use crate::race::Race;
use crate::table::Table;
use moca_net::{Instant, LawKind, Net, Site, Statistics, Value};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

pub(crate) struct Program {
    pub horizon: f64,
    pub joint_firing: bool,
    pub dating: Dating,
    pub code: Code,
    /// The same code for the processor, once a thread has interpreted `native_after` routines.
    pub native: OnceLock<Native>,
    pub native_after: u64,
    pub native_started: AtomicBool,
    /// The slots before the rules first run.
    pub words: Vec<u64>,
    /// For each slot, its watchers among `wakes`.
    pub watchers: Table<Watchers>,
    pub wakes: Table<Bits>,
    pub stages: Stages,
    pub crowds: crate::crowds::Crowds,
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
    pub hops: crate::hops::Hops,
    pub moves: Table<Move>,
    /// The transition of each event.
    pub events: Table<u32>,
    /// The transition in each seat of the calendar.
    pub seated: Table<u32>,
    /// The seats from 0 to this have a priority that varies. The others follow by priority, then description.
    pub varying_priorities: u32,
    /// Whether the first seat that is due may not be the one that fires.
    pub contested: bool,
    pub race: Race,
    pub observers: Table<Observer>,
    /// Present if the net reads the time or an integral.
    pub clock: Option<Clock>,
    /// Whether anything reads [`Slot::TICK`].
    pub ticks: bool,
    /// Whether every history settles into the same first state, so that it can be prepared once.
    pub starts_alike: bool,
    /// Whether the net is one of independent components, none of whose transitions races.
    pub independent: bool,
    /// Present if the states of the net can be remembered.
    pub key_layout: Option<crate::memo::KeyLayout>,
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

/// What every firing or change of enabling reads of a transition.
#[derive(Clone, Debug)]
pub(crate) struct Transition {
    /// The test of its least shared slot.
    pub first_test: Test,
    /// Whether anything but that test can change its enabling or its date.
    pub compound: bool,
    pub more_tests: Run,
    /// The guards that are not tests.
    pub guard: Option<Entry>,
    pub timing: Timing,
    /// Its seat in the calendar, if it has one.
    pub seat: u32,
    pub branches: Run,
    /// Whether it has `MEM`, `LIMIT`, a parameter to watch or a special firing law.
    pub intricate: bool,
    /// Whether it watches its parameters.
    pub redraws: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Timing {
    /// In the race, at a constant rate.
    Race,
    /// In the race, at the current value of its parameter.
    VaryingRace,
    /// Among [`Program::immediates`].
    Immediate,
    Constant(f64),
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
    /// The probabilities of all the branches but the last; already accumulated if they are fixed.
    Odds(Numbers),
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
    /// The delay that was left at disabling; infinite if there is none.
    pub left: Slot,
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
    pub moves: Run,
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
    pub crowded: bool,
    pub change: i64,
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
}

impl Program {
    #[inline]
    pub fn branch(&self, transition: u32, rank: usize) -> &Branch {
        &self.branches[self.transitions[transition].branches.start + rank as u32]
    }

    /// The slot of a variable.
    pub fn slot_of(net: &Net, variable: moca_net::VariableId) -> Slot {
        Slot(Slot::FIRST_PLACE + net.places.len() as u32 + variable.0)
    }
}
