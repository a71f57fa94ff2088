//! One history, step by step.

use crate::code::Slot;
use crate::fault::Trouble;
use crate::history::{History, Phase, site};
use crate::machine::Guest;
use crate::{Build, Fault, Model, Settings, Streams};
use moca_net::{Expr, Message, Net, ObserverId, Problem, TransitionId, Value, say};
use std::sync::Arc;

/// A firing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fired {
    /// The transition.
    pub transition: TransitionId,
    /// What it drew, from 0: the rank of its outcome, of its output arc by place number for `sol`, or of
    /// the place as `sol2` names it (the one left over comes last).
    pub branch: usize,
}

/// An enabled transition.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pending {
    /// The transition.
    pub transition: TransitionId,
    /// What it waits for.
    pub wait: Wait,
}

/// What an enabled transition waits for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wait {
    /// Its date, which is infinite for "never".
    Until(f64),
    /// The race of the exponential transitions, in which only the winner gets a date.
    Race {
        /// Its rate.
        rate: f64,
        /// Its date, if it is the next to fire.
        date: Option<f64>,
    },
    /// A firing at a later date, for it has reached its `LIMIT`.
    Limit,
}

/// Plays a history exactly as [`Model::run`] does, one firing at a time. A clone is a saved state.
///
/// After a fault, the state is as the fault left it: it can be read, and [`Stepper::start`] begins afresh.
#[derive(Clone)]
pub struct Stepper {
    model: Arc<Model>,
    settings: Settings,
    history: History,
    streams: Streams,
    story: u64,
    /// Whether the history has ended, has met a fault or has not started.
    over: bool,
}

impl Stepper {
    /// Compiles a valid net with every variable kept up to date. No history has started yet.
    pub fn new(net: &Net, build: &Build, settings: &Settings) -> Result<Stepper, Problem> {
        let model = Arc::new(Model::compile_for(net, build, true)?);
        let history = model.history(settings);
        Ok(Stepper {
            model,
            settings: *settings,
            history,
            streams: Streams { seed: 0.0, set: 0 },
            story: 0,
            over: true,
        })
    }

    /// Goes to the start of history `story`, before its first firing.
    pub fn start(&mut self, streams: Streams, story: u64) -> Result<(), Fault> {
        (self.history, self.streams, self.story) =
            (self.model.history(&self.settings), streams, story);
        self.play(|history, model| {
            history.start(&model.program, model.prepared, streams, story).map(|()| true)
        })
        .map(drop)
    }

    /// Makes the next firing, or the next ones under joint firing. There is none once the history has ended.
    pub fn step(&mut self) -> Result<Vec<Fired>, Fault> {
        if self.over {
            Ok(Vec::new())
        } else {
            self.play(|history, model| history.play(&model.program, 1))
        }
    }

    /// Fires an enabled transition at `time`, by `branch` or else by one that it draws. Transitions whose
    /// date it overtakes become due. A refusal changes nothing; a fault is the inner error.
    pub fn fire(
        &mut self,
        transition: TransitionId,
        time: f64,
        branch: Option<usize>,
    ) -> Result<Result<Vec<Fired>, Fault>, Message> {
        let (now, horizon, branches) =
            (self.time(), self.model.program.horizon, self.branches(transition));
        let refusal = match self.history.phases[transition.index()] {
            _ if self.over => say!("the history has ended", "l'histoire est terminée"),
            Phase::Disabled | Phase::Held => say!("it is not enabled", "elle n'est pas valide"),
            _ if !(now..=horizon).contains(&time) => {
                say!(
                    "the time must be from {now} to {horizon}",
                    "le temps doit aller de {now} à {horizon}"
                )
            }
            phase if self.history.ready_count > 0 && (phase != Phase::Ready || time > now) => say!(
                "the immediate transitions must fire first, and now",
                "les transitions instantanées doivent être tirées d'abord, et maintenant"
            ),
            _ if branch.is_some_and(|branch| branch >= branches) => {
                say!("it has {branches} outcome(s)", "elle a {branches} issue(s)")
            }
            _ => {
                return Ok(self.play(|history, model| {
                    history.force(&model.program, transition.0, time, branch).map(|()| true)
                }));
            }
        };
        Err(site(transition.0).describe(self.net()).detailed(&refusal))
    }

    fn play(
        &mut self,
        work: impl FnOnce(&mut History, &Model) -> Result<bool, Trouble>,
    ) -> Result<Vec<Fired>, Fault> {
        self.history.log = Some(Vec::new());
        let outcome = work(&mut self.history, &self.model);
        self.over = !matches!(outcome, Ok(true));
        outcome.map_err(|trouble| trouble.into_fault(self.time(), self.streams, self.story))?;
        Ok(self.history.log.take().unwrap_or_default())
    }

    /// The net.
    pub fn net(&self) -> &Net {
        &self.model.program.inspection.as_ref().expect("a stepper is compiled for inspection").net
    }

    /// The current date.
    pub fn time(&self) -> f64 {
        self.history.machine.now
    }

    /// The date of the next firing, if the history has one.
    pub fn next_time(&self) -> Option<f64> {
        Some(self.history.next_date(&self.model.program))
            .filter(|&date| !self.over && date <= self.model.program.horizon)
    }

    /// The enabled transitions, the earliest first. While an immediate transition is enabled, the others
    /// are as they were last judged.
    pub fn schedule(&self) -> Vec<Pending> {
        self.history.pending(&self.model.program)
    }

    /// How many ways a transition has to fire.
    pub fn branches(&self, transition: TransitionId) -> usize {
        self.model.program.transitions[transition.index()].branches.range().len()
    }

    /// The current value of an expression of the net. The history is left as it was, its random stream too.
    pub fn evaluate(&mut self, expr: &Expr) -> Result<Value, Message> {
        let random = self.history.machine.random.clone();
        let value = expr.evaluate(&mut Guest::new(&self.model.program, &mut self.history.machine));
        self.history.machine.random = random;
        value.map_err(|why| why.message())
    }

    /// The current value of an observer, which may hold history operators.
    pub fn observer(&mut self, observer: ObserverId) -> Result<f64, Fault> {
        let random = self.history.machine.random.clone();
        assert!(observer.index() < self.net().observers.len(), "the observer is one of this net");
        let value = self.history.observer(&self.model.program, observer.0);
        self.history.machine.random = random;
        value.map_err(|trouble| trouble.into_fault(self.time(), self.streams, self.story))
    }

    /// One word for each place, then for each variable: equal words are an equal state.
    pub fn state(&self) -> &[u64] {
        let (net, first) = (self.net(), Slot::FIRST_PLACE as usize);
        &self.history.machine.words.as_slice()
            [first..first + net.places.len() + net.variables.len()]
    }
}
