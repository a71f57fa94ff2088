//! A net compiled for the exploration of its states.

use super::clocks::{Clocks, Delays};
use super::key::Key;
use super::markov::check_countable;
use super::position::Position;
use super::{Cursor, Markov, StateError};
use crate::chance::Date;
use crate::compile::{Build, Purpose, compile};
use crate::history::may_age;
use crate::machine::Executable;
use crate::program::Program;
use moca_net::Net;

/// A date that owes nothing to chance.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moment(pub(super) Date);

impl Moment {
    /// Its time. That of the default is 0.
    pub fn time(self) -> f64 {
        self.0.time
    }
}

/// The states of a net. Threads share it, each with a [`Cursor`] of its own.
pub struct StateSpace {
    pub(crate) program: Executable,
    pub(super) clocks: Clocks,
    pub(super) first: Position,
}

impl StateSpace {
    /// The key of the initial marking, once the rules have run. That state may be vanishing.
    pub const INITIAL: &[u8] = &[];

    /// What stands for the states that [`Cursor::likely_successors`] has not gone to. It is the key of none.
    pub const OMITTED: &[u8] = &[0x80];

    /// Compiles a valid net. With `inspect`, a state holds every variable, even one that nothing reads, and
    /// [`Cursor::evaluate`] takes any expression.
    pub fn new(
        net: &Net,
        build: &Build,
        delays: Delays,
        inspect: bool,
    ) -> Result<StateSpace, StateError> {
        match delays {
            Delays::Markov => Markov::of(net).map(drop),
            Delays::AnyOrder => check_countable(net),
        }
        .map_err(StateError::NotMarkov)?;
        let program = compile(net, build, Purpose { inspect, keys: true, steered: false });
        StateSpace::of(net, program.map_err(StateError::Fault)?, delays)
    }

    /// The states of any valid net, for a [`Scout`](super::Scout) and for steered histories.
    pub(crate) fn for_steering(net: &Net, build: &Build) -> Result<StateSpace, StateError> {
        let program = compile(net, build, Purpose { inspect: false, keys: true, steered: true });
        let mut program = program.map_err(StateError::Fault)?;
        for id in 0..program.transitions.len() as u32 {
            // This keeps its draws off the quick ways, which note no age.
            program.transitions[id].intricate |= may_age(&program, id);
        }
        StateSpace::of(net, program, Delays::AnyOrder)
    }

    fn of(net: &Net, program: Program, delays: Delays) -> Result<StateSpace, StateError> {
        let program = Executable::new(program);
        let clocks = Clocks::new(net, &program, delays);
        let first = Position::first(&program, &clocks)?;
        Ok(StateSpace { program, clocks, first })
    }

    /// The key of the initial markings and variables, which can follow those of a history.
    pub(crate) fn key_of_values(&self) -> Key {
        Key::new(&self.program, &self.first.machine, 0)
    }

    /// A cursor on the [initial](Self::INITIAL) state.
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor::new(self)
    }

    /// Whether the key of a state may hold more than its markings and variables.
    pub fn has_clocks(&self) -> bool {
        !self.clocks.owners.is_empty()
    }

    /// The first date after `now` of any periodic transition, enabled or not.
    pub fn next_period(&self, now: Moment) -> Option<Moment> {
        let dates = self.clocks.periodic.iter().map(|&id| self.period_after(id, now.0));
        dates.min_by(|a, b| a.time.total_cmp(&b.time)).map(Moment)
    }

    pub(super) fn period_after(&self, id: u32, now: Date) -> Date {
        self.clocks.period_after(&self.program, id, now)
    }
}
