//! Why an operation was refused, and what one that was done warns of.

use moca_net::{Diagnostic, Message};

/// What an operation that was done has to tell.
pub type Warnings = Vec<Diagnostic>;

/// The diagnostics of an operation that was refused. At least one is an error.
#[derive(Clone, Debug)]
pub struct Failure(pub Vec<Diagnostic>);

impl From<Vec<Diagnostic>> for Failure {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Failure(diagnostics)
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Failure(vec![diagnostic])
    }
}

impl From<Message> for Failure {
    fn from(message: Message) -> Self {
        Diagnostic::error(message).into()
    }
}
