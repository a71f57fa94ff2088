//! A history that can be played forwards and backwards.
//!
//! It remembers only how many steps were made and which were forced: going back plays it again from the start.

use moca_engine::{Fault, Fired, Stepper, Streams};
use moca_net::{Message, TransitionId};

/// A firing that the user has chosen.
#[derive(Clone, Copy, Debug)]
pub(super) struct Forced {
    pub transition: TransitionId,
    pub time: f64,
    pub branch: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Playback {
    pub stepper: Stepper,
    streams: Streams,
    story: u64,
    steps: u64,
    /// The forced firings, each with the number of steps before it, in order.
    forced: Vec<(u64, Forced)>,
    /// What has stopped the history, at its last step.
    fault: Option<Fault>,
}

impl Playback {
    /// History `story` before its first firing.
    pub fn new(mut stepper: Stepper, streams: Streams, story: u64) -> Playback {
        let fault = stepper.start(streams, story).err();
        Playback { stepper, streams, story, steps: 0, forced: Vec::new(), fault }
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn fault(&self) -> Option<&Fault> {
        self.fault.as_ref()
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
        Playback::new(self.stepper.clone(), self.streams, self.story)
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
