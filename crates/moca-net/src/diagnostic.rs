//! Errors and warnings that point into a source.

use crate::{Language, Message, Span, say};
use codespan_reporting::diagnostic::{Diagnostic as Report, Label};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::{self, Chars, Config};
use std::fmt;
use std::ops::Range;

/// Whether a diagnostic stops the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The work goes on.
    Warning,
    /// The work is refused.
    Error,
}

/// An error or a warning, with its place when it has one.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// What is wrong.
    pub message: Message,
    /// Where.
    pub span: Option<Span>,
    /// Details and advice, each on its own line.
    pub notes: Vec<Message>,
}

impl Diagnostic {
    /// An error with no place yet.
    pub fn error(message: Message) -> Self {
        Diagnostic { severity: Severity::Error, message, span: None, notes: Vec::new() }
    }

    /// A warning with no place yet.
    pub fn warning(message: Message) -> Self {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(message) }
    }

    /// Gives the place.
    pub fn at(self, span: impl Into<Option<Span>>) -> Self {
        Diagnostic { span: span.into(), ..self }
    }

    /// Adds a line of detail or advice.
    pub fn note(mut self, note: Message) -> Self {
        self.notes.push(note);
        self
    }

    /// Adds "did you mean" when one of `known` is close to `unknown`.
    pub fn suggest<'a>(self, unknown: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest_name(unknown, known) {
            Some(name) => self.note(say!("did you mean `{name}`?", "vouliez-vous dire `{name}` ?")),
            None => self,
        }
    }

    /// Whether this is an error.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The text to show: the message, the file, line and column, the source line and the notes.
    pub fn render(&self, language: Language) -> String {
        let heading = match self.severity {
            Severity::Error => say!("error", "erreur"),
            Severity::Warning => say!("warning", "avertissement"),
        };
        let mut text = format!("{}\n", heading.detailed(&self.message).text(language));
        if let Some(span) = &self.span {
            text += &Excerpt::of(span).render();
        }
        for note in &self.notes {
            text += &format!("  = {}\n", note.text(language).replace('\n', "\n    "));
        }
        text
    }
}

impl From<Message> for Diagnostic {
    fn from(message: Message) -> Self {
        Diagnostic::error(message)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.render(Language::English).trim_end())
    }
}

impl std::error::Error for Diagnostic {}

/// The one of `known` that is nearest to `unknown`, if it is near enough to be a slip of typing.
pub fn nearest_name<'a>(
    unknown: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 200;
    let wanted = unknown.to_lowercase();
    let length = wanted.chars().count();
    let tolerance = (length / 3).max(1);
    known
        .into_iter()
        .filter(|name| *name != unknown && length <= LONGEST_COMPARED)
        .filter(|name| name.chars().count().abs_diff(length) <= tolerance)
        .map(|name| (strsim::osa_distance(&wanted, &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= tolerance && distance < length)
        .min()
        .map(|(_, name)| name)
}

/// The part of one source line around a span: generated files have lines of a megabyte.
struct Excerpt<'a> {
    file: &'a str,
    line: usize,
    column: usize,
    text: String,
    marked: Range<usize>,
}

impl<'a> Excerpt<'a> {
    fn of(span: &'a Span) -> Self {
        const CONTEXT: usize = 70;
        let (before, after) = span.line_halves();
        let shown = |text: &str| text.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}");
        let mut text = match before.char_indices().rev().nth(CONTEXT) {
            Some((cut, _)) => format!("...{}", shown(&before[cut..])),
            None => shown(before),
        };
        let start = text.len();
        let kept = after.char_indices().nth(CONTEXT).map_or(after.len(), |(cut, _)| cut);
        let (marked, rest) = after[..kept].split_at(span.text().len().min(kept));
        text += &shown(marked);
        let marked = start..text.len();
        text += &shown(rest);
        text += if kept < after.len() { "..." } else { "" };
        let (line, column) = span.line_and_column();
        Excerpt { file: span.source().name(), line, column, text, marked }
    }

    fn render(&self) -> String {
        let report = Report::error().with_label(Label::primary((), self.marked.clone()));
        let config = Config { chars: Chars::ascii(), ..Config::default() };
        let rendered = term::emit_into_string(&config, self, &report).unwrap_or_default();
        // The library's heading is in English only, so ours takes its place.
        let lines = rendered.lines().skip(1).filter(|line| !line.is_empty());
        lines.flat_map(|line| [line.trim_end(), "\n"]).collect()
    }
}

impl<'a> Files<'a> for Excerpt<'_> {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(self.file)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.text)
    }

    fn line_index(&'a self, (): (), _: usize) -> Result<usize, Error> {
        Ok(0)
    }

    fn line_number(&'a self, (): (), _: usize) -> Result<usize, Error> {
        Ok(self.line)
    }

    fn column_number(&'a self, (): (), _: usize, _: usize) -> Result<usize, Error> {
        Ok(self.column)
    }

    fn line_range(&'a self, (): (), index: usize) -> Result<Range<usize>, Error> {
        match index {
            0 => Ok(0..self.text.len()),
            given => Err(Error::LineTooLarge { given, max: 0 }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;

    #[test]
    fn a_diagnostic_shows_the_place_the_line_and_the_nearest_name() {
        let source = Source::new("pump.mok", "net N {\n  TR: é LOI exp LAMDBA;\n};").from_line(10);
        let error = Diagnostic::error(say!("unknown name", "nom inconnu"))
            .at(source.span(25..31))
            .suggest("LAMDBA", ["MU", "LAMBDA"]);
        let expected = "erreur : nom inconnu
   --> pump.mok:11:17
   |
11 |   TR: é LOI exp LAMDBA;
   |                 ^^^^^^
  = vouliez-vous dire `LAMBDA` ?
";
        assert_eq!(error.render(Language::French), expected);
    }

    #[test]
    fn a_very_long_line_is_cut_around_the_fault() {
        let source = Source::new("long", format!("{0}?{0}", "x".repeat(100_000)));
        let text =
            Diagnostic::error(say!("no", "non")).at(source.span(100_000..100_001)).to_string();
        assert!(
            text.contains("long:1:100001") && text.contains("x?x") && text.len() < 400,
            "{text}"
        );
    }
}
