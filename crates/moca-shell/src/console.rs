//! Where a session speaks.

use moca_net::Language;
use moca_study::Progress;
use std::io;

/// The outside of a session: a terminal, a pair of pipes, or a program.
pub trait Console: Send {
    /// Writes results, at once.
    fn output(&mut self, text: &str) -> io::Result<()>;

    /// Writes whole lines that are not results.
    fn tell(&mut self, tone: Tone, text: &str);

    /// The width of the output, if it is a terminal.
    fn columns(&self) -> Option<usize> {
        None
    }

    /// Long work has come this far. Called a few times a second.
    fn show_progress(&mut self, _progress: &Progress, _language: Language) {}

    /// The work is over.
    fn hide_progress(&mut self) {}
}

/// What kind of thing is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    /// A command was refused.
    Error,
    /// A command ran, but perhaps not as the user thinks.
    Warning,
    /// How a simulation is going.
    Progress,
    /// What is being loaded, which only someone at a prompt needs.
    Notice,
}
