//! The ways through a net of any laws, one random choice at a time.
//!
//! It serves to guess how far a state is from another, and is exact only where a [`Cursor`](super::Cursor) is:
//! time stands at the middle of the duration, and an expression that draws takes the one value that comes.

use super::position::Position;
use super::{StateError, StateSpace};
use crate::base::Slot;
use crate::chance::{Life, laws};
use crate::machine::Inspector;
use crate::schedule::Conflict;
use moca_net::{LawKind, ObserverId, TransitionId};

/// The firings in a row with no choice after which a way is given up.
const LONGEST_INSTANT: usize = 100_000;
const UNDECIDED: u32 = u32::MAX;

/// What chance may decide: that a transition is the next to fire, or that it fires by some branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Choice {
    /// The transition.
    pub transition: TransitionId,
    /// The branch, from 0.
    pub branch: Option<u32>,
}

/// How likely a [`Choice`] is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Odds<'a> {
    /// It is made at once, with this probability.
    Probability(f64),
    /// It comes at this rate. For a law of which only draws are known, that is the inverse of their mean.
    Rate(f64),
    /// It comes after this delay.
    Constant(f64),
    /// It comes after a random delay.
    Life(Life<'a>),
}

/// Stands on a *fork*: a tangible state, or a point within an instant at which chance decides.
pub struct Scout<'a> {
    space: &'a StateSpace,
    first: Position,
    position: Position,
    /// The transitions that are about to fire together, with their branches.
    firers: Vec<(u32, u32)>,
    conflict: Conflict,
    parameters: Vec<f64>,
}

impl<'a> Scout<'a> {
    /// A scout on the first fork.
    pub(crate) fn new(space: &'a StateSpace) -> Result<Scout<'a>, StateError> {
        let (program, mut first) = (&space.program, space.first.clone());
        if program.clock.is_some() {
            first.machine.now = program.horizon / 2.0;
            first.machine.change(program, Slot::TIME, first.machine.now.to_bits());
            first.machine.propagate(program)?;
            first.settle(program, &space.clocks)?;
        }
        let (firers, conflict, parameters) = Default::default();
        let mut scout =
            Scout { space, position: first.clone(), first, firers, conflict, parameters };
        scout.go_on().map(|()| scout)
    }

    /// Adds to `key` the key of its fork.
    pub fn write_key(&self, key: &mut Vec<u8>) {
        self.position.key.write(key);
        key.extend(self.firers.iter().flat_map(|it| [it.0, it.1]).flat_map(u32::to_le_bytes));
        key.extend((self.firers.len() as u32).to_le_bytes());
    }

    /// Adds to `key` that of its markings and variables, as a [`Steered`](crate::Steered) history writes it.
    pub fn write_values(&self, key: &mut Vec<u8>) {
        self.position.key.write_first(self.space.program.state.fields.len() as u32, key);
    }

    /// Goes to the fork of a key that it has written.
    pub fn load(&mut self, key: &[u8]) -> Result<(), StateError> {
        let (rest, &count) = key.split_last_chunk().unwrap_or((&[], &[0; 4]));
        let (state, firers) =
            rest.split_at(rest.len().saturating_sub(8 * u32::from_le_bytes(count) as usize));
        let numbers = firers.as_chunks::<4>().0.as_chunks::<2>().0;
        self.firers.clear();
        self.firers
            .extend(numbers.iter().map(|pair| <(u32, u32)>::from(pair.map(u32::from_le_bytes))));
        self.or_recover(|Scout { space, position, .. }| {
            position.go_to(&space.program, &space.clocks, Some(state))?;
            position.update_enabling(&space.program, &space.clocks)
        })
    }

    /// A fault leaves a machine half way, so that one is dropped.
    fn or_recover(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<(), StateError>,
    ) -> Result<(), StateError> {
        work(self).inspect_err(|_| {
            self.position.clone_from(&self.first);
            self.firers.clear();
        })
    }

    /// Whether time passes at its fork.
    pub fn is_tangible(&self) -> bool {
        self.firers.is_empty() && !self.position.is_vanishing()
    }

    /// Whether a timed transition was enabled in the last tangible state.
    pub fn is_enabled(&self, transition: TransitionId) -> bool {
        self.position.enabled.contains(transition.0)
    }

    /// The value of an observer, if it has one.
    pub fn observer(&mut self, observer: ObserverId) -> Option<f64> {
        self.position.machine.observer(&self.space.program, observer.0).ok()
    }

    /// Shows `visit` what may be chosen at its fork, but what would be a fault.
    pub fn each_choice(&mut self, mut visit: impl FnMut(Choice, Odds)) {
        let program = &self.space.program;
        let choice = |id, branch| Choice { transition: TransitionId(id), branch };
        if let Some(&(id, _)) = self.firers.iter().find(|it| it.1 == UNDECIDED) {
            let branches = self.position.machine.possible_branches(program, id);
            for (branch, chance) in branches.into_iter().flatten() {
                visit(choice(id, Some(branch as u32)), Odds::Probability(chance));
            }
        } else if self.position.is_vanishing() {
            let Position { machine, due, .. } = &mut self.position;
            if self.conflict.settle(program, machine, due).is_ok() {
                (self.conflict.odds())
                    .for_each(|(id, chance)| visit(choice(id, None), Odds::Probability(chance)));
            }
        } else {
            let mut from = 0;
            while let Some(id) = self.position.enabled.first(from, program.transitions.len() as u32)
            {
                from = id + 1;
                self.odds_of_delay(id).into_iter().for_each(|odds| visit(choice(id, None), odds));
            }
        }
    }

    fn odds_of_delay(&mut self, id: u32) -> Option<Odds<'_>> {
        const DRAWS: usize = 16;
        let (program, machine) = (&self.space.program, &mut self.position.machine);
        self.parameters.clear();
        self.parameters.extend(machine.delay_parameters(program, id).ok()?);
        let (law, p) = (program.details[id].law, &self.parameters[..]);
        let draw = |_| match law {
            LawKind::Special => {
                let mut inspector = Inspector::new(program, machine);
                let extension = inspector.extension().ok()?;
                extension.delay(TransitionId(id), p, &mut inspector).ok()
            }
            _ => Some(laws::sample(law, p, &mut machine.random)),
        };
        Some(match (law, Life::of(law, p)) {
            (LawKind::Exponential, _) => Odds::Rate(p[0]),
            (_, Some(life)) => Odds::Life(life),
            (LawKind::Immediate, _) => Odds::Constant(0.0),
            (LawKind::Dirac, _) => Odds::Constant(p[0]),
            (LawKind::Periodic | LawKind::PeriodicFrom, _) => {
                let first = p.get(1).copied().unwrap_or(p[0]);
                let comes = first <= program.horizon;
                Odds::Rate(if comes { 1.0 / p[0].min(program.horizon) } else { 0.0 })
            }
            _ => {
                let delays: Vec<_> =
                    (0..DRAWS).filter_map(draw).filter(|it| it.is_finite()).collect();
                let total = delays.iter().sum::<f64>().max(1e-12 * program.horizon);
                Odds::Rate(delays.len() as f64 / total.max(f64::MIN_POSITIVE))
            }
        })
    }

    /// Makes one of its choices, and goes on to the next fork. After an error it must be loaded again.
    pub fn take(&mut self, choice: Choice) -> Result<(), StateError> {
        let undecided = self.firers.iter_mut().find(|it| it.1 == UNDECIDED);
        match undecided {
            Some(firer) => firer.1 = choice.branch.unwrap_or(0),
            None => {
                if !self.position.is_vanishing() {
                    self.position.end_instant(&self.space.program, &self.space.clocks);
                }
                self.firers.push((choice.transition.0, UNDECIDED));
            }
        }
        self.or_recover(Scout::go_on)
    }

    fn go_on(&mut self) -> Result<(), StateError> {
        let Scout { space: StateSpace { program, clocks, .. }, position, firers, .. } = self;
        for _ in 0..LONGEST_INSTANT {
            if firers.is_empty() {
                let due = position.due.iter().map(|index| program.calendar_order[index]);
                let ready = position.ready.iter().map(|rank| program.immediates[rank]);
                firers.extend(ready.map(|id| (id, UNDECIDED)));
                if firers.is_empty() && program.joint_firing {
                    firers.extend(due.map(|id| (id, UNDECIDED)));
                } else if firers.is_empty() {
                    self.conflict.settle(program, &mut position.machine, &position.due)?;
                    if let [(id, _)] = self.conflict.rivals[..] {
                        firers.push((id, UNDECIDED));
                    }
                }
            }
            if firers.is_empty() {
                return Ok(());
            }
            for (id, branch) in firers.iter_mut().filter(|it| it.1 == UNDECIDED) {
                let mut branches = position.machine.possible_branches(program, *id)?;
                match (branches.next(), branches.next()) {
                    (Some((only, _)), None) => *branch = only as u32,
                    _ => return Ok(()),
                }
            }
            for (id, branch) in firers.drain(..) {
                position.fire(program, clocks, id, branch as usize)?;
            }
            if program.ticks {
                position.machine.change(program, Slot::TICK, 0);
            }
            position.machine.propagate(program)?;
            position.settle(program, clocks)?;
            position.key.mark();
        }
        Err(StateError::TooBusy(LONGEST_INSTANT))
    }
}
