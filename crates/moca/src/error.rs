//! Why an operation was refused.

use crate::Language;
use moca_net::Message;
use moca_net::limits::on_deep_stack;
use moca_study::Failure;
use std::fmt;

/// Why an operation was refused. It prints as the `moca` command prints it.
#[derive(Clone, Debug)]
pub struct Error(Failure, Language);

impl Error {
    /// The file, the line and the column of the first error that has a place. Both numbers start from 1.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        let span = self.0.0.iter().filter(|it| it.is_error()).find_map(|it| it.span.as_ref())?;
        let (line, column) = span.line_and_column();
        Some((span.source().name(), line, column))
    }

    pub(crate) fn new(failure: impl Into<Failure>, language: Language) -> Error {
        Error(failure.into(), language)
    }
}

/// Does `work` on a stack that deep expressions fit in.
pub(crate) fn attempt<T: Send>(
    language: Language,
    work: impl FnOnce() -> Result<T, Failure> + Send,
) -> Result<T, Error> {
    on_deep_stack(work).map_err(|failure| Error(failure, language))
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.1.word(self.0.0.iter().cloned()).concat().trim_end())
    }
}

impl std::error::Error for Error {}

#[doc(hidden)]
impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        Error::new(failure, Language::English)
    }
}

#[doc(hidden)]
impl From<Message> for Error {
    fn from(message: Message) -> Self {
        Error::new(message, Language::English)
    }
}
