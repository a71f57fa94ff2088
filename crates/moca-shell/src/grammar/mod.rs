//! The grammar that commands share, and that of the sub-shells.

mod debugger;
mod editor;
mod simulation;
pub(crate) mod solving;
pub(crate) mod tokens;
pub(crate) mod variants;

pub(crate) use debugger::{DEBUG_COMMANDS, debug_command};
pub(crate) use editor::{EDITS, STATE_EDITS, editor_command};
pub(crate) use simulation::{PARAMETERS, optional_braces, parameters as simulation};
pub use tokens::parse_count;

use crate::command::{Destination, FormatChoice};
use moca_net::{Diagnostic, Source, Span, say};
use moca_parse::tokens::{Parsed, Refusal, expect, quoted, skip, symbol, wrong};
use moca_report::Format;
use moca_study::{Access, path_to_write};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::char;
use nom::combinator::{eof, opt, peek, value};
use nom::sequence::{preceded, terminated};
use tokens::{bank_name, file, name, net_name, sign, with_paths, word};

/// Reads the whole of `statement`, up to its `;`, with `parser`.
pub(crate) fn parse<'a, T>(
    statement: &'a Span,
    parser: impl FnMut(&'a str) -> Parsed<'a, T>,
) -> Result<T, Diagnostic> {
    let parsed = terminated(parser, sign(';')).parse(statement.text());
    parsed.map(|(_, command)| command).map_err(|error| locate(error, statement))
}

fn locate(error: nom::Err<Refusal>, statement: &Span) -> Diagnostic {
    let refusal = match error {
        nom::Err::Error(refusal) | nom::Err::Failure(refusal) => refusal,
        nom::Err::Incomplete(_) => Refusal::NoMatch(statement.text()),
    };
    let error = refusal.locate(statement.text(), &[]);
    let start = statement.bytes().start;
    error.diagnostic.at(statement.source().span(start + error.bytes.start..start + error.bytes.end))
}

/// Reads a text that is the name of a format, or directives between braces.
pub fn parse_format(source: &Source) -> Result<FormatChoice<'_>, Diagnostic> {
    let text = source.text();
    if !skip(text).starts_with('{') {
        return Ok(FormatChoice::Named(text.into()));
    }
    let end = expect(preceded(blank, eof), || say!("nothing more", "n'écrire rien de plus"));
    let parsed = terminated(format_choice, end).parse(text);
    parsed.map(|(_, format)| format).map_err(|error| locate(error, &source.span(0..text.len())))
}

fn blank(input: &str) -> Parsed<'_, ()> {
    Ok((skip(input), ()))
}

/// What follows `##` and `name` at the start of `text`.
pub(crate) fn marker<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let (rest, found) = word(text.strip_prefix("##")?).ok()?;
    (found == name).then_some(rest)
}

/// Whether `text` starts as a file of commands does, which have these `keywords`.
pub(crate) fn starts_with_command(text: &str, keywords: &[&str]) -> bool {
    skip(text).starts_with("##") || word(text).is_ok_and(|(_, word)| keywords.contains(&word))
}

/// The parser and the options that follow `##parser`.
pub(crate) fn block_header(header: &Span) -> Result<(&str, String), Diagnostic> {
    let parser =
        expect(word, || say!("the name of a parser", "le nom d'un parseur"))(header.text());
    let (rest, parser) = parser.map_err(|error| locate(error, header))?;
    let mut options = skip(rest).trim_end().trim_end_matches(';');
    if let Some((before, _)) = options.rsplit_once("/*").filter(|_| options.ends_with("*/")) {
        options = before;
    }
    Ok(match quoted(options) {
        Ok((rest, written)) if skip(rest).is_empty() => (parser, with_paths(written)),
        _ => (parser, options.into()),
    })
}

pub(crate) fn destination(input: &str) -> Parsed<'_, Destination> {
    let path = || file.map(path_to_write);
    let append = preceded(tag(">>"), path()).map(Destination::EndOfFile);
    let replace = preceded(char('>'), path()).map(Destination::File);
    alt((append, replace, value(Destination::Output, blank))).parse(skip(input))
}

/// `=>`, or `=`.
pub(crate) fn arrow(input: &str) -> Parsed<'_, char> {
    terminated(symbol('='), opt(char('>'))).parse(input)
}

pub(crate) fn access(input: &str) -> Parsed<'_, Access<'_>> {
    let (rest, (net, bank)) = (net_name, opt(preceded(arrow, bank_name))).parse(input)?;
    let default = Access::default_of(net);
    Ok((rest, Access { bank: bank.unwrap_or(default.bank), ..default }))
}

pub(crate) fn format_choice(input: &str) -> Parsed<'_, FormatChoice<'_>> {
    let written = preceded(peek(symbol('{')), directives).map(FormatChoice::Written);
    alt((written, name.map(FormatChoice::Named))).parse(input)
}

pub(crate) fn directives(input: &str) -> Parsed<'_, Format> {
    let text = skip(input);
    Format::parse(text).map_err(|error| wrong(&text[error.bytes], error.diagnostic))
}
