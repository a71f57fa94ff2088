//! Prints banks: the language of display formats, the `csv` and `json` tables and the `html` report.
//!
//! A [`Format`] is parsed from directives between braces, and renders a [`Report`] as text.

mod classes;
mod drawing;
mod format;
mod html;
mod initial;
mod language;
mod listing;
pub mod number;
mod report;
mod sequences;
mod tables;
mod xml;

pub use drawing::dot;
pub use format::{Format, STARTUP_FILE};
pub use language::{SyntaxError, tokens};
pub use report::{Rendered, Report};
pub use tables::spreadsheet_text;
