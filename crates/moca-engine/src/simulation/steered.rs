//! A history that stops at each random choice, and whose copies go their own ways: what splitting is built on.

use super::Settings;
use crate::chance::{Life, Streams};
use crate::compile::Build;
use crate::history::{Ages, Fired, History, Phase, Recorder};
use crate::machine::{Executable, Fault, LocalFault};
use crate::states::{Choice, Key, Scout, StateError, StateSpace};
use moca_net::{Instant, Net, ObserverId, Problem, TransitionId};
use moca_stats::Results;

/// A net that is compiled for steered histories.
pub struct Steering {
    space: StateSpace,
    initial: History,
    prepared: bool,
    key: Key,
}

impl Steering {
    /// Compiles a valid net.
    pub fn new(net: &Net, build: &Build, settings: &Settings) -> Result<Steering, Problem> {
        let space = StateSpace::for_steering(net, build).map_err(|it| it.problem(net))?;
        let program = &space.program;
        let mut unmeasured = Results::empty(net);
        (unmeasured.transitions, unmeasured.places) = Default::default();
        unmeasured.observers.iter_mut().for_each(|it| it.chronogram = None);
        let fresh = History::new(program, Recorder::new(program, &unmeasured));
        let (mut initial, prepared) = super::simulator::prepare(program, fresh, net, build)?;
        initial.most_firings = settings.most_firings(program);
        let (initial, key) = (initial.steered(Ages::new(net, program)), space.key_of_values());
        Ok(Steering { space, initial, prepared, key })
    }

    /// A scout on the first fork of the net.
    pub fn scout(&self) -> Result<Scout<'_>, StateError> {
        Scout::new(&self.space)
    }

    /// History `story`, before its first firing.
    pub fn start(&self, streams: Streams, story: u64) -> Result<Steered<'_>, Fault> {
        let (program, history, key) = (&self.space.program, self.initial.clone(), self.key.clone());
        let mut steered = Steered { program, history, key, stage: Stage::Idle, streams, story };
        steered.play(|history, _| history.start(program, self.prepared, streams, story))?;
        Ok(steered)
    }
}

/// What a steered history has just done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// It knows which transitions [fire next](Steered::firers), though not yet by which branches.
    Chosen,
    /// It has listed some choices, and waits to be [given](Steered::decide) one.
    Fork,
    /// Its firers have fired.
    Fired,
    /// Nothing more fires at this instant.
    Wait,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Idle,
    Chosen,
    /// The firers before this rank have their branches.
    Deciding(usize),
}

/// The random delay of an enabled transition, as a hazard over the dates of its history.
#[derive(Clone, Copy, Debug)]
pub enum Clock<'a> {
    /// It is exponential.
    Rate(f64),
    /// Its age was 0 at this date.
    Life(Life<'a>, f64),
}

impl Clock<'_> {
    /// Minus the logarithm of the chance that it lasts until `end`, once it has lasted until `start`.
    pub fn hazard(self, start: f64, end: f64) -> f64 {
        match self {
            Clock::Rate(rate) => rate * (end - start),
            Clock::Life(life, birth) => {
                let at = |date: f64| life.hazard((date - birth).max(0.0));
                let hazard = at(end) - at(start);
                if hazard.is_nan() { f64::INFINITY } else { hazard.max(0.0) }
            }
        }
    }

    /// The date up to `end` at which its hazard since `start` reaches `hazard`.
    pub fn date_at(self, hazard: f64, start: f64, end: f64) -> f64 {
        let date = match self {
            Clock::Rate(rate) => start + hazard / rate,
            Clock::Life(life, birth) => {
                let ages = ((start - birth).max(0.0), end - birth);
                birth + life.age_at(life.hazard(ages.0) + hazard, ages)
            }
        };
        date.min(end).max(start)
    }
}

/// A history with the semantics of any other, which measures nothing and leaves its branches to its caller.
pub struct Steered<'a> {
    program: &'a Executable,
    history: History,
    key: Key,
    stage: Stage,
    streams: Streams,
    story: u64,
}

impl<'a> Steered<'a> {
    fn play<T>(
        &mut self,
        work: impl FnOnce(&mut History, &Executable) -> Result<T, LocalFault>,
    ) -> Result<T, Fault> {
        work(&mut self.history, self.program).map_err(|fault| self.fault(fault))
    }

    fn fault(&self, fault: LocalFault) -> Fault {
        fault.into_fault(self.history.machine.now, self.streams, self.story)
    }

    /// Goes on within the instant. At a fork, `choices` holds two or more, with their probabilities.
    pub fn turn(&mut self, choices: &mut Vec<(Choice, f64)>) -> Result<Turn, Fault> {
        let choice = |id, branch| Choice { transition: TransitionId(id), branch };
        choices.clear();
        if self.stage == Stage::Idle {
            let rival = |id, probability| choices.push((choice(id, None), probability));
            self.play(|history, program| history.choose_now(program, rival))?;
            if self.history.chosen.is_empty() {
                return Ok(if choices.is_empty() { Turn::Wait } else { Turn::Fork });
            }
        }
        let Stage::Deciding(first) = self.stage else {
            self.stage = Stage::Deciding(0);
            return Ok(Turn::Chosen);
        };
        for rank in first..self.history.chosen.len() {
            let id = self.history.chosen[rank].0;
            self.play(|history, program| {
                let branches = history.machine.possible_branches(program, id)?;
                choices.extend(branches.map(|(it, chance)| (choice(id, Some(it as u32)), chance)));
                Ok(())
            })?;
            if choices.len() > 1 {
                self.stage = Stage::Deciding(rank);
                return Ok(Turn::Fork);
            }
            self.history.chosen[rank].1 =
                choices.pop().and_then(|it| it.0.branch).unwrap_or(0) as usize;
        }
        self.stage = Stage::Idle;
        self.play(History::fire_chosen).map(|()| Turn::Fired)
    }

    /// Makes one of the choices of its fork.
    pub fn decide(&mut self, choice: Choice) -> Result<(), Fault> {
        let Stage::Deciding(rank) = self.stage else {
            return self.fire_at(choice.transition, self.history.machine.now);
        };
        if let Some(firer) = self.history.chosen.get_mut(rank) {
            firer.1 = choice.branch.unwrap_or(0) as usize;
            self.stage = Stage::Deciding(rank + 1);
        }
        Ok(())
    }

    /// The transitions that are chosen or have just fired.
    pub fn firers(&self) -> impl Iterator<Item = Fired> {
        let chosen = self.history.chosen.iter();
        chosen.map(|&(id, branch)| Fired { transition: TransitionId(id), branch })
    }

    /// The value of an observer in the initial marking.
    pub fn initial_value(&self, observer: ObserverId) -> f64 {
        self.history.recorder.tracks[observer.index()].initial
    }

    /// The value of an observer while it waits.
    pub fn value(&mut self, observer: ObserverId) -> Result<f64, Fault> {
        self.play(|history, program| history.settled_value(program, observer.0))
    }

    /// What an observer reads at one of its instants, if that may differ from the value that it had.
    pub fn reading(&self, observer: ObserverId, instant: Instant) -> Result<Option<f64>, Fault> {
        self.history.reading(self.program, observer.0, instant).map_err(|it| self.fault(it))
    }

    /// A number that depends on its markings and variables alone.
    pub fn digest(&mut self) -> u64 {
        self.key.follow(self.program, &mut self.history.machine);
        self.key.mark();
        self.key.hash
    }

    /// Adds to `key` the key of its markings and variables.
    pub fn write_values(&mut self, key: &mut Vec<u8>) {
        self.digest();
        self.key.write(key);
    }

    /// Whether a timed transition is enabled.
    pub fn is_enabled(&self, transition: TransitionId) -> bool {
        self.history.phases[transition.0] != Phase::Disabled
    }

    /// The clock of a transition, if it is enabled and its delay has a density.
    pub fn clock(&self, TransitionId(id): TransitionId) -> Option<Clock<'_>> {
        match self.history.phases[id] {
            Phase::Racing => Some(Clock::Rate(self.history.race.rate(id))),
            _ => self.history.life(self.program, id).map(|(life, birth)| Clock::Life(life, birth)),
        }
    }

    /// The date at which its wait would end. It is exact if it is near `landmark`.
    pub fn next_date(&self, landmark: f64) -> f64 {
        self.history.next_date_near(self.program, landmark)
    }

    /// Ends its wait at the [next date](Self::next_date), which is within the duration. If what comes then is a
    /// clock that `is_barred`, that clock runs on instead. Says whether anything fires.
    pub fn arrive(&mut self, is_barred: impl Fn(TransitionId) -> bool) -> Result<bool, Fault> {
        self.play(|history, program| history.arrive(program, |id| is_barred(TransitionId(id))))?;
        self.stage = if self.history.chosen.is_empty() { Stage::Idle } else { Stage::Chosen };
        Ok(self.stage == Stage::Chosen || self.history.is_vanishing())
    }

    /// Ends its wait with a transition that has a [clock](Self::clock), at a `date` up to its next one.
    pub fn fire_at(&mut self, TransitionId(id): TransitionId, date: f64) -> Result<(), Fault> {
        if matches!(self.history.phases[id], Phase::Racing | Phase::Dated | Phase::Due) {
            self.stage = Stage::Chosen;
            self.play(|history, program| history.choose_at(program, id, date))?;
        }
        Ok(())
    }

    /// A copy in which nothing has fired by `date`, and whose clocks are drawn anew from there.
    pub fn copy(&mut self, date: f64) -> Steered<'a> {
        let mut copy = Steered { history: self.history.clone(), key: self.key.clone(), ..*self };
        copy.history.machine.random = self.history.machine.random.fork();
        copy.history.renew(self.program, date);
        copy
    }

    /// A draw of its stream, uniform on [0, 1).
    pub fn uniform(&mut self) -> f64 {
        self.history.machine.random.uniform()
    }
}
