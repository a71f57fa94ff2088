//! Prints banks, cut sets, designs and nets: display formats, `csv`, `json` and `xlsx` tables, and `html` reports.
//!
//! A [`Format`] is parsed from directives between braces, and renders a [`Report`] as text.

mod classes;
mod csv_table;
mod curves;
mod cuts;
mod cuts_format;
mod drawing;
mod findings;
mod findings_format;
mod format;
mod html;
mod interval;
mod language;
mod listing;
pub mod number;
mod open_psa;
mod provenance;
mod quantiles;
mod report;
mod sequences;
mod sheets;
mod spreadsheet;
mod tables;
pub mod workbook;
mod xml;

pub use csv_table::CsvTable;
pub use cuts::CutsReport;
pub use cuts_format::CutsFormat;
pub use drawing::dot;
pub use findings::FindingsReport;
pub use findings_format::FindingsFormat;
pub use format::{Format, STARTUP_FILE};
pub use language::{Selector, SyntaxError};
pub use provenance::Provenance;
pub use report::{Rendered, Report};
pub use spreadsheet::spreadsheet_text;
pub use tables::Row;
