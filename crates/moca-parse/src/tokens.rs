//! The words, strings and errors that display formats and commands share.

use moca_net::{Diagnostic, Message, Source, say};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while1};
use nom::character::complete::{anychar, char, none_of};
use nom::combinator::{opt, recognize, verify};
use nom::error::{ErrorKind, ParseError};
use nom::multi::many0_count;
use nom::sequence::{preceded, terminated};
use nom::{IResult, Offset, Parser};
use std::ops::Range;

/// Why a text is not a format, or not a command.
#[derive(Clone, Debug)]
pub struct SyntaxError {
    /// The part of the text at fault.
    pub bytes: Range<usize>,
    /// What is wrong. It has no place yet.
    pub diagnostic: Diagnostic,
}

/// A parser's refusal of a part of the text.
#[derive(Debug)]
pub enum Refusal<'a> {
    /// Another alternative may do.
    NoMatch(&'a str),
    /// Something else had to come here.
    Expected(&'a str, Message),
    /// This part is wrong.
    Wrong(&'a str, Box<Diagnostic>),
}

/// What follows a `T` and the `T`, or a refusal.
pub type Parsed<'a, T> = IResult<&'a str, T, Refusal<'a>>;

impl<'a> ParseError<&'a str> for Refusal<'a> {
    fn from_error_kind(input: &'a str, _: ErrorKind) -> Self {
        Refusal::NoMatch(input)
    }

    fn append(_: &'a str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl Refusal<'_> {
    /// The error for this refusal of a part of `text`.
    pub fn locate(self, text: &str, keywords: &[&str]) -> SyntaxError {
        let (rest, expected) = match self {
            Refusal::Wrong(part, diagnostic) => {
                let start = text.offset(part);
                return SyntaxError { bytes: start..start + part.len(), diagnostic: *diagnostic };
            }
            Refusal::Expected(rest, expected) => (rest, expected),
            Refusal::NoMatch(rest) => (rest, say!("a format", "un format")),
        };
        let expected = say!("expected {it}", "il faut {it}", it = expected);
        // A block keeps its accents as they are, and so the offsets of `text`.
        let source = Source::new("", "").block(text.replace('\r', " "), 1);
        let mut diagnostic = source.syntax_error(text.offset(rest), &expected, keywords);
        let bytes = diagnostic.span.take().map(|span| span.bytes()).unwrap_or_default();
        if diagnostic.message.to_string().ends_with(&expected.to_string()) {
            diagnostic = diagnostic.suggest(&text[bytes.clone()], keywords.iter().copied());
        }
        SyntaxError { bytes, diagnostic }
    }
}

/// Stops the parse at `part`.
pub fn wrong(part: &str, why: impl Into<Diagnostic>) -> nom::Err<Refusal<'_>> {
    nom::Err::Failure(Refusal::Wrong(part, Box::new(why.into())))
}

/// Stops the parse, saying `what` had to come, unless `parser` matches.
pub fn expect<'a, T>(
    mut parser: impl Parser<&'a str, Output = T, Error = Refusal<'a>>,
    what: impl Fn() -> Message,
) -> impl FnMut(&'a str) -> Parsed<'a, T> {
    move |input| match parser.parse(input) {
        Err(nom::Err::Error(_)) => Err(nom::Err::Failure(Refusal::Expected(skip(input), what()))),
        other => other,
    }
}

/// What follows the spaces and comments that `input` starts with.
pub fn skip(input: &str) -> &str {
    let block = recognize((tag("/*"), take_until("*/"), tag("*/")));
    let line = recognize((tag("//"), take_till(|c| c == '\n')));
    let skipped: Parsed<_> =
        many0_count(alt((take_while1(char::is_whitespace), block, line))).parse(input);
    skipped.map_or(input, |(rest, _)| rest)
}

/// One sign.
pub fn symbol<'a>(symbol: char) -> impl FnMut(&'a str) -> Parsed<'a, char> {
    move |input| char(symbol)(skip(input))
}

/// Letters and digits.
pub fn word(input: &str) -> Parsed<'_, &str> {
    take_while1(|c: char| c.is_alphanumeric() || c == '_')(skip(input))
}

/// One given word.
pub fn keyword<'a>(keyword: &'static str) -> impl FnMut(&'a str) -> Parsed<'a, &'a str> {
    move |input| verify(word, |found: &str| found == keyword).parse(input)
}

/// A word of digits.
pub fn digits(input: &str) -> Parsed<'_, &str> {
    verify(word, |found: &str| found.bytes().all(|byte| byte.is_ascii_digit())).parse(input)
}

/// What stands between double quotes, with its escapes as written.
pub fn quoted(input: &str) -> Parsed<'_, &str> {
    let input = skip(input);
    let content = recognize(many0_count(alt((preceded(char('\\'), anychar), none_of("\"")))));
    let (rest, content) = preceded(char('"'), opt(terminated(content, char('"')))).parse(input)?;
    let unclosed = || say!("this string is not closed", "cette chaîne n'est pas fermée");
    content.map(|content| (rest, content)).ok_or_else(|| wrong(&input[..1], unclosed()))
}

/// A string, with its escapes replaced.
pub fn string(input: &str) -> Parsed<'_, String> {
    quoted.map(unescape).parse(input)
}

/// Replaces `\n`, `\t`, `\"` and `\\`. Any other backslash stands for itself.
pub fn unescape(written: &str) -> String {
    let mut text = String::with_capacity(written.len());
    let mut characters = written.chars().peekable();
    while let Some(character) = characters.next() {
        text.push(match characters.next_if(|next| character == '\\' && "nt\"\\".contains(*next)) {
            Some('n') => '\n',
            Some('t') => '\t',
            escaped => escaped.unwrap_or(character),
        });
    }
    text
}
