//! Display formats, and those that are built in.

use crate::language::{self, Directive};
use crate::{Rendered, Report, SyntaxError, listing, sheets};
use moca_net::{Diagnostic, Language, Source};
use std::fmt;

/// The text of `moca13.ini`: the commands that a session starts with.
pub const STARTUP_FILE: &str = include_str!("../../../moca13.ini");
const DEFAULT_ENGLISH: &str = include_str!("../../../formats/default-en.mok");
const DEFAULT_FRENCH: &str = include_str!("../../../formats/default-fr.mok");
const COMPUTED_ENGLISH: &str = include_str!("../../../formats/computed-en.mok");
const COMPUTED_FRENCH: &str = include_str!("../../../formats/computed-fr.mok");
const XML: &str = include_str!("../../../formats/xml.mok");

/// A list of display directives.
#[derive(Clone, Debug, PartialEq)]
pub struct Format {
    text: String,
    directives: Vec<Directive>,
}

impl Format {
    /// The names of the formats that always exist.
    pub const BUILT_IN: [&str; 6] = ["default", "csv", "json", "html", "xml", "xlsx"];

    /// Reads the directives between the braces that `text` starts with, and returns what follows too.
    pub fn parse(text: &str) -> Result<(&str, Format), SyntaxError> {
        let (rest, directives) = language::parse(text)?;
        let text = text[..text.len() - rest.len()].trim_start().to_owned();
        Ok((rest, Format { text, directives }))
    }

    /// The built-in format called `name`. Only `default` differs from one language to the other.
    pub fn built_in(name: &str, language: Language) -> Option<Format> {
        let definition = match (name, language) {
            ("default", Language::English) => DEFAULT_ENGLISH,
            ("default", Language::French) => DEFAULT_FRENCH,
            ("xml", _) => XML,
            ("csv", _) => "{ Csv }",
            ("json", _) => "{ Json }",
            ("html", _) => "{ Html }",
            ("xlsx", _) => "{ Xlsx }",
            _ => return None,
        };
        Some(Format::defined_by(definition))
    }

    /// Whether it gives a workbook, and no text.
    pub fn is_workbook(&self) -> bool {
        self.directives == [Directive::Xlsx]
    }

    /// What the directives make of `report`.
    pub fn render(&self, report: &Report) -> Result<Rendered, Diagnostic> {
        if self.is_workbook() {
            return Ok(Rendered::of_workbook(sheets::file(report)?));
        }
        let layouts = [(DEFAULT_ENGLISH, COMPUTED_ENGLISH), (DEFAULT_FRENCH, COMPUTED_FRENCH)];
        // The headings of the default layout speak of histories and intervals.
        let is_replaced = |(default, _): &(&str, &str)| {
            report.is_computed() && Format::defined_by(default).directives == self.directives
        };
        let Some((_, layout)) = layouts.into_iter().find(is_replaced) else {
            return listing::render(&self.directives, report);
        };
        let mut directives = Format::defined_by(layout).directives;
        if !report.has_bounds() {
            // Means over parameter sets have intervals: only the first table, on the run, differs.
            directives.splice(1.., self.directives[1..].iter().cloned());
        }
        listing::render(&directives, report)
    }

    fn defined_by(definition: &str) -> Format {
        // A checkout on Windows may have changed the ends of lines.
        let source = Source::new("format", &definition[definition.find('{').unwrap_or(0)..]);
        Format::parse(source.text()).expect("the tests parse each built-in format").1
    }
}

/// Prints the directives between their braces, as they were written.
impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}
