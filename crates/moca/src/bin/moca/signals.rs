//! What signals do to the process.

use crate::Status;
use moca_study::Interrupt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Off a terminal, a third Ctrl-C this long after the first ends the process whatever it is doing.
const PATIENCE: Duration = Duration::from_secs(2);

/// Ctrl-C stops a simulation and lets the process go on, so that its histories can be saved.
pub struct CtrlC {
    fatal: Arc<AtomicBool>,
}

impl CtrlC {
    pub fn catch(interrupt: Interrupt, interactive: bool) -> CtrlC {
        let fatal = Arc::new(AtomicBool::new(false));
        let is_fatal = fatal.clone();
        let mut first = None;
        // If it cannot be caught, Ctrl-C ends the process, as it does any other.
        _ = ctrlc::set_handler(move || {
            interrupt.request();
            let waited = first.get_or_insert_with(Instant::now).elapsed();
            let insists = !interactive && interrupt.requests() > 2 && waited > PATIENCE;
            if insists || is_fatal.load(Relaxed) {
                std::process::exit(Status::Interrupted as i32);
            }
        });
        CtrlC { fatal }
    }

    /// Runs `work`, during which Ctrl-C has nothing to save and ends the process at once.
    pub fn fatal_during<T>(&self, work: impl FnOnce() -> T) -> T {
        self.fatal.store(true, Relaxed);
        let result = work();
        self.fatal.store(false, Relaxed);
        result
    }
}

/// Turns a write past `ulimit -f` into an error that can be reported. Call it before any thread starts.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    {
        use nix::sys::signal::{SigSet, Signal};
        _ = SigSet::from(Signal::SIGXFSZ).thread_block();
    }
}
