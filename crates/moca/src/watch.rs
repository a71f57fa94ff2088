//! Following and stopping long work from another thread.

use crate::Language;
use moca_study::Interrupt;
use std::sync::{Arc, Mutex, PoisonError};

/// Follows one long operation, and can stop it. Its clones are the same watch: give one to another thread.
#[derive(Clone, Debug, Default)]
pub struct Watch {
    pub(crate) interrupt: Interrupt,
    progress: Arc<Mutex<Option<Progress>>>,
}

/// How far an operation has come.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What is done.
    pub done: u64,
    /// The most that there is to do, if that is known.
    pub total: Option<u64>,
    /// What is counted, in the plural, such as `histories`. It may change along the way.
    pub unit: String,
}

impl Watch {
    /// Has the operation end as Ctrl-C would: with what it has done and a warning, or with an error if that is
    /// of no use. A simulation finishes its current histories, unless this is called again.
    pub fn stop(&self) {
        self.interrupt.request();
    }

    /// The latest news of the operation.
    pub fn progress(&self) -> Option<Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// What the operation tells its progress to.
    pub(crate) fn listener(&self, language: Language) -> impl FnMut(moca_study::Progress) {
        move |moca_study::Progress { done, total, unit }| {
            let (total, unit) = ((total > 0).then_some(total), unit.text(language.inner()).into());
            *self.progress.lock().unwrap_or_else(PoisonError::into_inner) =
                Some(Progress { done, total, unit });
        }
    }
}
