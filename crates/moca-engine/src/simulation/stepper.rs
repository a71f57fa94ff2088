//! One history, step by step.

use super::{Settings, Simulator};
use crate::chance::Streams;
use crate::compile::{Build, Purpose};
use crate::history::{Fired, History, Pending, Phase};
use crate::machine::{Fault, Inspector, LocalFault, site};
use crate::program::Inspection;
use crate::states::Projection;
use moca_net::{Expr, Message, Net, ObserverId, Problem, TransitionId, Value, say};
use std::sync::Arc;

/// Plays a history exactly as [`Simulator::run`] does, one firing at a time. A clone is a saved state.
///
/// After a fault, the state is as the fault left it: it can be read, and [`Stepper::start`] begins afresh.
#[derive(Clone)]
pub struct Stepper {
    simulator: Arc<Simulator>,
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
        let simulator = Arc::new(Simulator::compile_for(
            net,
            build,
            Purpose { inspect: true, ..Purpose::default() },
        )?);
        let history = simulator.history(settings);
        Ok(Stepper {
            simulator,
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
            (self.simulator.history(&self.settings), streams, story);
        self.play(|history, simulator| {
            history.start(&simulator.program, simulator.prepared, streams, story).map(|()| true)
        })
        .map(drop)
    }

    /// Makes the next firing, or the next ones under joint firing. There is none once the history has ended.
    pub fn step(&mut self) -> Result<Vec<Fired>, Fault> {
        if self.over {
            Ok(Vec::new())
        } else {
            self.play(|history, simulator| history.play(&simulator.program, 1))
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
        if transition.index() >= self.net().transitions.len() {
            return Err(say!("there is no such transition", "cette transition n'existe pas"));
        }
        let (now, horizon, branches) =
            (self.time(), self.simulator.program.horizon, self.branches(transition));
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
                return Ok(self.play(|history, simulator| {
                    history.force(&simulator.program, transition.0, time, branch).map(|()| true)
                }));
            }
        };
        Err(site(transition.0).describe(self.net()).detailed(&refusal))
    }

    fn play(
        &mut self,
        work: impl FnOnce(&mut History, &Simulator) -> Result<bool, LocalFault>,
    ) -> Result<Vec<Fired>, Fault> {
        self.history.log = Some(Vec::new());
        let outcome = work(&mut self.history, &self.simulator);
        self.over = !matches!(outcome, Ok(true));
        outcome.map_err(|fault| fault.into_fault(self.time(), self.streams, self.story))?;
        Ok(self.history.log.take().unwrap_or_default())
    }

    /// The net.
    pub fn net(&self) -> &Net {
        &self.inspection().net
    }

    /// The current date.
    pub fn time(&self) -> f64 {
        self.history.machine.now
    }

    /// The date of the next firing, if the history has one.
    pub fn next_time(&self) -> Option<f64> {
        Some(self.history.next_date(&self.simulator.program))
            .filter(|&date| !self.over && date <= self.simulator.program.horizon)
    }

    /// The enabled transitions, the earliest first. While an immediate transition is enabled, the others
    /// are as they were before it.
    pub fn schedule(&self) -> Vec<Pending> {
        self.history.pending(&self.simulator.program)
    }

    /// How many ways a transition has to fire.
    pub fn branches(&self, transition: TransitionId) -> usize {
        self.simulator.program.transitions[transition.index()].branches.range().len()
    }

    /// The current value of an expression of the net. The history is left as it was, its random stream too.
    pub fn evaluate(&mut self, expr: &Expr) -> Result<Value, Message> {
        let random = self.history.machine.random.clone();
        let value =
            expr.evaluate(&mut Inspector::new(&self.simulator.program, &mut self.history.machine));
        self.history.machine.random = random;
        value.map_err(|why| why.message())
    }

    /// The current value of an observer, which may hold history operators.
    pub fn observer(&mut self, observer: ObserverId) -> Result<f64, Fault> {
        let random = self.history.machine.random.clone();
        assert!(observer.index() < self.net().observers.len(), "the observer is one of this net");
        let value = self.history.machine.observer(&self.simulator.program, observer.0);
        self.history.machine.random = random;
        value.map_err(|fault| fault.into_fault(self.time(), self.streams, self.story))
    }

    /// The part of a state that bears on the firings or on `observer`.
    pub fn projection(&self, observer: ObserverId) -> Projection {
        Projection::bearing_on(self.inspection(), observer)
    }

    /// Adds to `key` the key of a part of the state, given by this stepper.
    pub fn write_key(&self, part: &Projection, key: &mut Vec<u8>) {
        part.write(&self.simulator.program, &self.history.machine, key);
    }

    fn inspection(&self) -> &Inspection {
        self.simulator.program.inspection.as_ref().expect("a stepper is compiled for inspection")
    }
}
