//! What signals do to the process.

use crate::Status;
use moca_shell::Interrupt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Ctrl-C stops a simulation and lets the process go on, so that its histories can be saved.
pub struct CtrlC {
    fatal: Arc<AtomicBool>,
}

impl CtrlC {
    pub fn catch(interrupt: Interrupt) -> CtrlC {
        let fatal = Arc::new(AtomicBool::new(false));
        let is_fatal = fatal.clone();
        // If it cannot be caught, Ctrl-C ends the process, as it does any other.
        _ = ctrlc::set_handler(move || {
            interrupt.request();
            if is_fatal.load(Relaxed) {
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
