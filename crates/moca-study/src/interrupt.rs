//! Cancelling long work from another thread, as Ctrl-C does.

use moca_runs::Control;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The requests to stop that have been made. Its clones share them, so a signal handler can hold one.
///
/// The first request ends a simulation after its current histories, and the second breaks them off.
/// No simulation starts until the requests are withdrawn.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<Mutex<State>>);

#[derive(Debug, Default)]
struct State {
    requests: u32,
    running: Option<Arc<Control>>,
}

impl Interrupt {
    /// Asks to stop.
    pub fn request(&self) {
        let mut state = self.state();
        state.requests = state.requests.saturating_add(1);
        let stop = if state.requests == 1 { Control::finish } else { Control::abort };
        state.running.as_deref().into_iter().for_each(stop);
    }

    /// How many times a stop was asked for.
    pub fn requests(&self) -> u32 {
        self.state().requests
    }

    /// Lets simulations run again.
    pub fn withdraw(&self) {
        self.state().requests = 0;
    }

    /// Runs `work`, whose control the requests act on.
    pub(crate) fn watch<T>(&self, work: impl FnOnce(&Control) -> T) -> T {
        let control = Arc::new(Control::default());
        self.state().running = Some(control.clone());
        if self.requests() > 0 {
            control.abort();
        }
        let result = work(&control);
        self.state().running = None;
        result
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
