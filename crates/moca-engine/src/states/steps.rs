//! The steps that lead out of a state, one firing at a time: a next-state generator, as in the model checker Storm.

use super::clocks::{NEVER, Status};
use super::markov::DelayKind;
use super::position::Position;
use super::{Delays, StateError, StateSpace};
use crate::chance::laws;
use crate::history::Fired;
use crate::program::Numbers;
use crate::schedule::Conflict;
use moca_net::TransitionId;
use std::ops::Range;

/// The most joint outcomes of the transitions that fire together.
const MOST_OUTCOMES: usize = 1 << 20;

/// One firing, several under joint firing, or the end of a stage of a delay.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step<'a> {
    /// The state that it leads to.
    pub key: &'a [u8],
    /// Whether that state is vanishing.
    pub is_vanishing: bool,
    /// The transition whose delay or stage ends, if the step leaves a tangible state.
    pub cause: Option<TransitionId>,
    /// The rate at which that happens, if the state holds it.
    pub rate: Option<f64>,
    /// The probability, above 0, of this step among those of its cause.
    pub probability: f64,
    /// What fires.
    pub fired: &'a [Fired],
}

/// The steps out of a state. It keeps its room from one state to the next.
#[derive(Clone, Debug, Default)]
pub struct Steps {
    items: Vec<Item>,
    keys: Vec<u8>,
    fired: Vec<Fired>,
}

#[derive(Clone, Debug)]
struct Item {
    key: Range<usize>,
    fired: Range<usize>,
    is_vanishing: bool,
    cause: Cause,
}

/// What makes some transitions fire together, with the probability that it does.
#[derive(Clone, Copy, Debug)]
struct Cause {
    transition: Option<TransitionId>,
    rate: Option<f64>,
    probability: f64,
}

impl Steps {
    /// The steps, those of one cause side by side, in the order of description.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Step<'_>> {
        self.items.iter().map(|item| Step {
            key: &self.keys[item.key.clone()],
            is_vanishing: item.is_vanishing,
            cause: item.cause.transition,
            rate: item.cause.rate,
            probability: item.cause.probability,
            fired: &self.fired[item.fired.clone()],
        })
    }

    pub(super) fn clear(&mut self) {
        self.items.clear();
        self.keys.clear();
        self.fired.clear();
    }

    /// Adds a step that stands for ways that were not followed.
    fn omit(&mut self, cause: Cause) {
        let key = self.keys.len()..self.keys.len() + StateSpace::OMITTED.len();
        self.keys.extend_from_slice(StateSpace::OMITTED);
        self.items.push(Item { key, fired: 0..0, is_vanishing: false, cause });
    }

    fn push(&mut self, position: &Position, cause: Cause, fired: impl Iterator<Item = Fired>) {
        let (key, first) = (self.keys.len(), self.fired.len());
        position.key.write(&mut self.keys);
        self.fired.extend(fired);
        let (key, fired) = (key..self.keys.len(), first..self.fired.len());
        self.items.push(Item { key, fired, is_vanishing: position.is_vanishing(), cause });
    }
}

/// Lists steps. It reads all that it needs of a state before it leaves it.
#[derive(Default)]
pub(super) struct Generator {
    conflict: Conflict,
    moves: Vec<Move>,
    firers: Vec<Firer>,
    /// The branches that have a probability above 0, with it.
    branches: Vec<(usize, f64)>,
}

struct Move {
    cause: Cause,
    /// The transitions that fire together. There is none if the delay only goes on to `next_stage`.
    firers: Range<usize>,
    next_stage: Option<u64>,
}

struct Firer {
    transition: u32,
    branches: Range<usize>,
    /// The one that is being tried.
    branch: usize,
}

impl Generator {
    /// Lists the steps out of the state of `position`, and leaves it in any of the states that they lead to.
    ///
    /// From the total rate of the steps, `least` gives the rate, or for a vanishing state the probability, under
    /// which a step is omitted.
    pub fn list(
        &mut self,
        space: &StateSpace,
        position: &mut Position,
        steps: &mut Steps,
        least: impl FnOnce(f64) -> f64,
    ) -> Result<(), StateError> {
        steps.clear();
        self.moves.clear();
        self.firers.clear();
        self.branches.clear();
        match position.is_vanishing() {
            true => self.plan_instant(space, position)?,
            false => self.plan_delays(space, position)?,
        }
        let least = least(self.moves.iter().filter_map(|it| it.cause.rate).sum());
        (0..self.moves.len()).try_for_each(|rank| self.make(space, position, (rank, least), steps))
    }

    fn plan_instant(
        &mut self,
        space: &StateSpace,
        position: &mut Position,
    ) -> Result<(), StateError> {
        let program = &space.program;
        let cause = |probability| Cause { transition: None, rate: None, probability };
        if program.joint_firing {
            let (set, transitions) = match position.ready.is_empty() {
                true => (&position.due, &program.calendar_order),
                false => (&position.ready, &program.immediates),
            };
            let firer =
                |rank: u32| Firer { transition: transitions[rank], branches: 0..0, branch: 0 };
            self.firers.extend(set.iter().map(firer));
            return self.add_move(space, position, cause(1.0), 0);
        }
        let mut conflict = std::mem::take(&mut self.conflict);
        conflict.settle(program, &mut position.machine, &position.due)?;
        for (id, probability) in conflict.odds() {
            self.add_lone_move(space, position, cause(probability), id)?;
        }
        self.conflict = conflict;
        Ok(())
    }

    fn plan_delays(
        &mut self,
        space: &StateSpace,
        position: &mut Position,
    ) -> Result<(), StateError> {
        let (program, clocks) = (&space.program, &space.clocks);
        let mut from = 0;
        while let Some(id) = position.enabled.first(from, program.transitions.len() as u32) {
            from = id + 1;
            let (clock, details) = (&clocks.of_transition[id], &program.details[id]);
            let (rate, next_stage) = match (clock.kind, position.status(clock)) {
                (DelayKind::Memoryless, _) => match &details.parameters {
                    Numbers::Fixed(rates) => (Some(rates[0]), None),
                    _ => (Some(position.machine.delay_parameters(program, id)?[0]), None),
                },
                (_, Status::Running { stage }) if clocks.delays == Delays::AnyOrder => {
                    ((stage == NEVER).then_some(0.0), None)
                }
                (DelayKind::Stages, Status::Running { stage }) => {
                    let parameters =
                        position.read_parameters(program, clock, id).unwrap_or_default();
                    let (rate, is_last) = laws::stage(details.law, parameters, stage);
                    (Some(rate), (!is_last).then_some(stage + 1))
                }
                _ => continue,
            };
            let cause = Cause { transition: Some(TransitionId(id)), rate, probability: 1.0 };
            match next_stage {
                _ if rate == Some(0.0) => {}
                Some(_) => self.moves.push(Move { cause, firers: 0..0, next_stage }),
                None => self.add_lone_move(space, position, cause, id)?,
            }
        }
        Ok(())
    }

    fn add_lone_move(
        &mut self,
        space: &StateSpace,
        position: &mut Position,
        cause: Cause,
        transition: u32,
    ) -> Result<(), StateError> {
        self.firers.push(Firer { transition, branches: 0..0, branch: 0 });
        self.add_move(space, position, cause, self.firers.len() - 1)
    }

    /// Adds the move of the firers from `first` on, and reads the odds of their branches.
    #[inline]
    fn add_move(
        &mut self,
        space: &StateSpace,
        position: &mut Position,
        cause: Cause,
        first: usize,
    ) -> Result<(), StateError> {
        let mut outcomes = 1usize;
        for firer in &mut self.firers[first..] {
            firer.branch = self.branches.len();
            (self.branches)
                .extend(position.machine.possible_branches(&space.program, firer.transition)?);
            firer.branches = firer.branch..self.branches.len();
            outcomes = outcomes.saturating_mul(firer.branches.len());
        }
        self.moves.push(Move { cause, firers: first..self.firers.len(), next_stage: None });
        if outcomes > MOST_OUTCOMES { Err(StateError::TooBusy(MOST_OUTCOMES)) } else { Ok(()) }
    }

    /// Makes a move by each of its joint outcomes in turn.
    fn make(
        &mut self,
        space: &StateSpace,
        position: &mut Position,
        (rank, least): (usize, f64),
        steps: &mut Steps,
    ) -> Result<(), StateError> {
        let (program, clocks) = (&space.program, &space.clocks);
        let Move { cause, ref firers, next_stage } = self.moves[rank];
        let firers = &mut self.firers[firers.clone()];
        let is_unlikely = |probability: f64| cause.rate.unwrap_or(1.0) * probability < least;
        if is_unlikely(cause.probability) {
            steps.omit(cause);
            return Ok(());
        }
        if let (Some(stage), Some(TransitionId(id))) = (next_stage, cause.transition) {
            position.go_to(program, clocks, None)?;
            position.set_status(program, &clocks.of_transition[id], id, Status::Running { stage });
            // The sets that say whether a state is vanishing are still those of the last step.
            position.update_enabling(program, clocks)?;
            steps.push(position, cause, std::iter::empty());
            return Ok(());
        }
        let mut omitted = 0.0;
        loop {
            let shares = firers.iter().map(|firer| self.branches[firer.branch].1);
            let probability = shares.fold(cause.probability, |product, share| product * share);
            if is_unlikely(probability) {
                omitted += probability;
            } else {
                position.go_to(program, clocks, None)?;
                if cause.transition.is_some() {
                    position.end_instant(program, clocks);
                }
                let fired = firers.iter().map(|firer| Fired {
                    transition: TransitionId(firer.transition),
                    branch: self.branches[firer.branch].0,
                });
                for Fired { transition, branch } in fired.clone() {
                    position.fire(program, clocks, transition.0, branch)?;
                }
                position.machine.propagate(program)?;
                position.settle(program, clocks)?;
                steps.push(position, Cause { probability, ..cause }, fired);
            }
            // The outcomes turn like the wheels of a counter.
            let has_turned = |firer: &mut Firer| {
                let is_last = firer.branch + 1 == firer.branches.end;
                firer.branch = if is_last { firer.branches.start } else { firer.branch + 1 };
                !is_last
            };
            if !firers.iter_mut().rev().any(has_turned) {
                break;
            }
        }
        if omitted > 0.0 {
            steps.omit(Cause { probability: omitted, ..cause });
        }
        Ok(())
    }
}
