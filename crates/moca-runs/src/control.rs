//! Following and stopping a run from another thread.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// Lets another thread follow a run and stop it.
#[derive(Debug, Default)]
pub struct Control {
    stopped: AtomicBool,
    aborted: AtomicBool,
    done: AtomicU64,
}

impl Control {
    /// Stops once the histories in progress have ended.
    pub fn finish(&self) {
        self.stopped.store(true, Relaxed);
    }

    /// Stops at once. The histories in progress are dropped.
    pub fn abort(&self) {
        self.aborted.store(true, Relaxed);
        self.finish();
    }

    /// Whether it has been asked to stop, in either way.
    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    /// Whether it has been asked to stop at once.
    pub fn is_aborted(&self) -> bool {
        self.aborted.load(Relaxed)
    }

    pub(crate) fn count(&self, histories: u64) {
        self.done.fetch_add(histories, Relaxed);
    }

    /// How many histories are done, in all the runs that it has controlled.
    pub fn done(&self) -> u64 {
        self.done.load(Relaxed)
    }
}
