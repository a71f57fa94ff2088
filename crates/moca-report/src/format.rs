//! Display formats, and those that are built in.

use crate::language::{self, Directive};
use crate::{Rendered, Report, SyntaxError, listing};
use moca_net::{Diagnostic, Language, Source};
use std::fmt;

// A package cannot reach outside its folder, so `built-in` holds copies of `moca13.ini` and `formats/`.
/// The text of `moca13.ini`: the commands that a session starts with.
pub const STARTUP_FILE: &str = include_str!("../built-in/moca13.ini");
const DEFAULT_ENGLISH: &str = include_str!("../built-in/default-en.mok");
const DEFAULT_FRENCH: &str = include_str!("../built-in/default-fr.mok");
const XML: &str = include_str!("../built-in/xml.mok");

/// A list of display directives.
#[derive(Clone, Debug, PartialEq)]
pub struct Format {
    text: String,
    directives: Vec<Directive>,
}

impl Format {
    /// The names of the formats that always exist.
    pub const BUILT_IN: [&str; 5] = ["default", "csv", "json", "html", "xml"];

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
            _ => return None,
        };
        // A checkout on Windows may have changed the ends of lines.
        let source = Source::new(name, &definition[definition.find('{')?..]);
        Some(Format::parse(source.text()).expect("the tests parse each built-in format").1)
    }

    /// The text that the directives make of `report`.
    pub fn render(&self, report: &Report) -> Result<Rendered, Diagnostic> {
        listing::render(&self.directives, report)
    }
}

/// Prints the directives between their braces, as they were written.
impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}
