//! The sub-shell that a session is in.

use crate::debugger::Debugger;
use moca_net::Net;
use moca_study::{Adjustment, Failure};
use std::sync::Arc;

/// Which commands the session takes.
pub(crate) enum Mode {
    Main,
    /// After `set net`.
    Editing(Editor),
    /// After a `set net` of a script has failed: its `exit;` must not end the session.
    SkippingEdits,
    /// After `debug`.
    Debugging(Box<Debugger>),
    /// After a `debug` of a script has failed, likewise.
    SkippingSteps,
    Ended,
}

/// The state of the sub-shell that `set net` opens.
pub(crate) struct Editor {
    /// The name of the net being changed.
    pub net: String,
    /// The net as it was. A change may be a pitfall only until the next, so they are judged together.
    pub earlier: Arc<Net>,
    /// Adjustments that would make the net invalid, with their errors. A script may shorten the duration
    /// before the times, so each waits for another to make it right, and fails only if none does.
    pub waiting: Vec<(Adjustment, Failure)>,
}
