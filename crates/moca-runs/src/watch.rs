//! The clock and the lock file, which stop a run from outside.

use crate::Control;
use crate::{Plan, Stop};
use std::time::{Duration, Instant};

/// How often the lock file is looked for and progress is reported.
const PERIOD: Duration = Duration::from_millis(100);
/// How long the current histories have to finish before they are broken off.
const GRACE: Duration = Duration::from_secs(3);

pub(crate) struct Watch<'a> {
    plan: &'a Plan,
    control: &'a Control,
    start: Instant,
    last_round: Option<Instant>,
    stopped: Option<(Stop, Instant)>,
}

impl<'a> Watch<'a> {
    pub fn start(plan: &'a Plan, control: &'a Control) -> Self {
        Watch { plan, control, start: Instant::now(), last_round: None, stopped: None }
    }

    /// Stops the run if it must. Does nothing, and returns false, if it has looked a moment ago.
    pub fn make_round(&mut self) -> bool {
        let now = Instant::now();
        if self.last_round.is_some_and(|last| now - last < PERIOD) {
            return false;
        }
        self.last_round = Some(now);
        match self.stopped {
            Some((_, when)) if now - when >= GRACE => self.control.abort(),
            Some(_) => {}
            None => {
                self.stopped = self.reason_to_stop().map(|reason| (reason, now));
                self.stopped.inspect(|_| self.control.finish());
            }
        }
        true
    }

    /// Why a run that has not reached its end has stopped.
    pub fn reason(&self) -> Stop {
        self.stopped.map_or(Stop::Interrupted, |(reason, _)| reason)
    }

    fn reason_to_stop(&self) -> Option<Stop> {
        if self.control.is_stopped() {
            return Some(Stop::Interrupted);
        }
        if self.plan.lock_file.as_ref().is_some_and(|file| file.exists()) {
            return Some(Stop::LockFile);
        }
        self.plan.delay.filter(|&delay| self.start.elapsed() >= delay).map(|_| Stop::Delay)
    }
}
