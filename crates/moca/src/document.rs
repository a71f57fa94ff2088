//! Results in a format, and what they say of where they come from.

use crate::Language;
use moca_net::{Diagnostic, Message, say};
use moca_report::{Provenance, Rendered};
use moca_shell::Options;
use moca_study::{Study, Style};
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// Results in one of the formats of the `moca` command.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Document {
    /// What its file would hold: text in UTF-8, or a workbook for `xlsx`.
    pub content: Vec<u8>,
    /// What its reader should be told apart from it.
    pub warnings: Vec<String>,
}

/// A net as it was at one moment, and how its results are worded.
#[derive(Clone)]
pub(crate) struct Subject {
    pub study: Study,
    pub language: Language,
    pub time_unit: Option<String>,
}

// Results were released with these traits. Nothing changes a study behind a shared reference.
impl UnwindSafe for Subject {}
impl RefUnwindSafe for Subject {}

impl fmt::Debug for Subject {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.study.net().name.fmt(out)
    }
}

impl Subject {
    pub fn style(&self) -> Style {
        let date = Some(chrono::Local::now().format("%Y-%m-%d %H:%M:%S").to_string());
        Style {
            precision: Options::default().precision,
            language: self.language.inner(),
            abridged: false,
            occasion: Provenance { date, time_unit: self.time_unit.clone(), ..Default::default() },
        }
    }

    pub fn document(&self, Rendered { text, workbook, warnings }: Rendered) -> Document {
        Document {
            content: workbook.unwrap_or(text.into()),
            warnings: self.language.word(warnings),
        }
    }
}

/// The error for a format that is none of `names`.
pub(crate) fn unknown_format(name: &str, names: &[&str]) -> Diagnostic {
    let list = Message::verbatim(names.join(", "));
    Diagnostic::error(say!("there is no format `{name}`", "il n'y a pas de format `{name}`"))
        .note(say!("the formats", "les formats").detailed(&list))
}
