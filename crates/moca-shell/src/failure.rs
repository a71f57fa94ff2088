//! Why a command was refused.

use moca_net::{Diagnostic, Message};

/// The diagnostics of a command that was refused. At least one is an error.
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
