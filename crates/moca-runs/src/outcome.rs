//! What a run tells its caller, as it goes and at its end.

use moca_net::{Diagnostic, Message};
use moca_stats::Bank;

/// What a run tells its caller as it goes, on the caller's thread.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// Comes about ten times a second, and at the end.
    Progress {
        /// The histories that this run has done.
        done: u64,
        /// Those that it has to do.
        total: u64,
    },
    /// The results of one batch, if [`Batch::trace`](crate::Batch::trace) asks for them.
    Batch(&'a Bank),
    /// The results of one parameter set, if [`Tries::trace`](crate::Tries::trace) asks for them.
    Set(&'a Bank),
    /// What the user must know of its figures, such as the doubts of a rare-event run.
    Warning(&'a Message),
}

/// Why a run has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It has done all its histories.
    Completed,
    /// It has reached its [`Accuracy`](crate::Accuracy).
    Accurate,
    /// Its [`Control`](crate::Control) was told to stop it.
    Interrupted,
    /// Its delay is over.
    Delay,
    /// Its lock file exists.
    LockFile,
}

/// How a run has gone.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The histories that it has added to the bank.
    pub stories: u64,
    /// Why it has ended.
    pub stop: Stop,
    /// If it has stopped early, the samples that it was to bring its bank to: a [`Count::Until`](crate::Count::Until)
    /// of that many does what is left.
    pub unreached_goal: Option<u64>,
    /// What the user must know: it stopped early, or it missed its accuracy.
    pub warning: Option<Diagnostic>,
}
