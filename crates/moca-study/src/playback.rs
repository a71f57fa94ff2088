//! A history that can be played forwards and backwards.
//!
//! It remembers only how many steps were made and which were forced: going back plays it again from the start.

use crate::Analysis;
use moca_engine::{Fault, Fired, ParameterSet, Settings, Stepper};
use moca_net::{Diagnostic, Message, Net, Origins, TransitionId};
use moca_runs::HistoryId;
use std::sync::Arc;

/// A firing that the user has chosen.
#[derive(Clone, Copy, Debug)]
pub struct Forced {
    /// What fires.
    pub transition: TransitionId,
    /// When.
    pub time: f64,
    /// In which of its ways; by default it is drawn.
    pub branch: Option<usize>,
}

/// One history, at one of its steps.
#[derive(Clone)]
pub struct Playback {
    /// Its present state.
    pub stepper: Stepper,
    net: Arc<Net>,
    origins: Arc<Origins>,
    history: HistoryId,
    steps: u64,
    /// The forced firings, each with the number of steps before it, in order.
    forced: Vec<(u64, Forced)>,
    /// What has stopped the history, at its last step.
    fault: Option<Fault>,
}

impl Analysis {
    /// `history` before its first firing.
    pub fn play(&self, history: HistoryId) -> Result<Playback, Diagnostic> {
        let locate = |problem| self.locate(&problem);
        let drawn = history.set.map(|set| set.draw(&self.net)).transpose().map_err(locate)?;
        let net = drawn.map_or_else(|| self.net.clone(), Arc::new);
        let settings = Settings { max_loop: history.max_loop, ..Settings::default() };
        let stepper = Stepper::new(&net, &self.build(), &settings).map_err(locate)?;
        Ok(Playback::new(stepper, net, self.origins.clone(), history))
    }
}

impl Playback {
    fn new(mut stepper: Stepper, net: Arc<Net>, origins: Arc<Origins>, history: HistoryId) -> Self {
        let streams = ParameterSet::streams(history.set, history.seed);
        let fault = stepper.start(streams, history.story).err();
        Playback { stepper, net, origins, history, steps: 0, forced: Vec::new(), fault }
    }

    /// The net, with the values of its parameter set if it has one.
    pub fn net(&self) -> &Arc<Net> {
        &self.net
    }

    /// How many steps have been made.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Whether a fault has stopped the history.
    pub fn is_stopped(&self) -> bool {
        self.fault.is_some()
    }

    /// The fault that has stopped the history, if one has.
    pub fn fault(&self) -> Option<Diagnostic> {
        let set = self.history.set.map(|set| set.number);
        Some(self.fault.as_ref()?.diagnostic(&self.net, &self.origins, set))
    }

    /// Makes the next step, if there is one. A step that meets a fault has no firing.
    pub fn step(&mut self) -> Option<Vec<Fired>> {
        if self.stepper.next_time().is_some() {
            let outcome = self.stepper.step();
            return Some(self.note(outcome));
        }
        // Observers are read once more at the end. A copy does that, so that a firing can still be forced.
        let mut last = self.stepper.clone();
        let fault = last.step().err()?;
        self.stepper = last;
        Some(self.note(Err(fault)))
    }

    /// Makes a step of the user's choice. A refusal changes nothing.
    pub fn force(&mut self, forced: Forced) -> Result<Vec<Fired>, Message> {
        let outcome = self.stepper.fire(forced.transition, forced.time, forced.branch)?;
        self.forced.push((self.steps, forced));
        Ok(self.note(outcome))
    }

    /// The same history before its first step.
    pub fn beginning(&self) -> Playback {
        Playback::new(self.stepper.clone(), self.net.clone(), self.origins.clone(), self.history)
    }

    /// Makes the next step as `original` made it, if it made one more.
    pub fn follow(&mut self, original: &Playback) -> Option<Vec<Fired>> {
        match original.forced.get(self.forced.len()) {
            _ if self.steps >= original.steps => None,
            Some(&(steps, forced)) if steps == self.steps => self.force(forced).ok(),
            _ => self.step(),
        }
    }

    /// Undoes the last `steps` steps.
    pub fn go_back(&mut self, steps: u64) {
        let mut earlier = self.beginning();
        while earlier.steps < self.steps.saturating_sub(steps) && earlier.follow(self).is_some() {}
        *self = earlier;
    }

    fn note(&mut self, outcome: Result<Vec<Fired>, Fault>) -> Vec<Fired> {
        self.steps += 1;
        outcome.unwrap_or_else(|fault| {
            self.fault = Some(fault);
            Vec::new()
        })
    }
}
