//! The words, names, numbers and strings of commands.

use crate::command::Name;
use moca_net::{Diagnostic, Message, say};
use moca_parse::tokens::{Parsed, Refusal, expect, quoted, skip, string, wrong};
use moca_study::Which;
use moca_syntax::{is_name_character, unquote};
use nom::branch::alt;
use nom::bytes::complete::take_while1;
use nom::character::complete::{anychar, char, none_of};
use nom::combinator::{not, recognize, value, verify};
use nom::multi::many1_count;
use nom::number::complete::recognize_float;
use nom::sequence::{preceded, terminated};
use nom::{Offset, Parser};
use std::ops::RangeInclusive;
use std::time::Duration;

/// A keyword or a plain name.
pub fn word(input: &str) -> Parsed<'_, &str> {
    take_while1(|sign| is_name_character(sign) || sign == '-')(skip(input))
}

pub fn keyword<'a>(keyword: &'static str) -> impl FnMut(&'a str) -> Parsed<'a, &'a str> {
    move |input| verify(word, |found: &str| found == keyword).parse(input)
}

/// One of `keywords`. Anything else stops the parse, with their list and the nearest.
pub fn one_of<'a>(keywords: &[&str], input: &'a str) -> Parsed<'a, &'a str> {
    let found = word(input).ok();
    if let Some(known) = found.filter(|(_, word)| keywords.contains(word)) {
        return Ok(known);
    }
    let list = keywords.iter().map(|it| format!("`{it}`")).collect::<Vec<_>>().join(", ");
    let expected = say!("one of {list}", "l'un de ces mots : {list}");
    let Some((_, word)) = found else {
        return Err(nom::Err::Failure(Refusal::Expected(skip(input), expected)));
    };
    Err(match keywords.iter().find(|it| it.eq_ignore_ascii_case(word)) {
        Some(keyword) => wrong(word, Message::wrong_case(word, keyword)),
        None => wrong(
            word,
            Diagnostic::error(say!("unknown word `{word}`", "mot inconnu `{word}`"))
                .suggest(word, keywords.iter().copied())
                .note(say!(
                    "the words that may stand here are {list}",
                    "les mots possibles ici sont {list}"
                )),
        ),
    })
}

/// A name, plain or between backquotes.
pub fn name(input: &str) -> Parsed<'_, Name<'_>> {
    let content = many1_count(alt((preceded(char('\\'), anychar), none_of("`\n"))));
    let backquoted = recognize((char('`'), content, char('`'))).map(unquote);
    alt((word.map(Name::from), backquoted)).parse(skip(input))
}

pub fn net_name(input: &str) -> Parsed<'_, Name<'_>> {
    expect(name, || say!("the name of a net", "le nom d'un réseau"))(input)
}

pub fn bank_name(input: &str) -> Parsed<'_, Name<'_>> {
    expect(name, || say!("the name of a bank", "le nom d'une banque"))(input)
}

pub fn format_name(input: &str) -> Parsed<'_, Name<'_>> {
    expect(name, || say!("the name of a format", "le nom d'un format"))(input)
}

pub fn timer_name(input: &str) -> Parsed<'_, Name<'_>> {
    expect(name, || say!("the name of a timer", "le nom d'un chronomètre"))(input)
}

/// `all`, or what `one` reads.
pub fn all_or<'a, T: Clone>(
    one: impl Parser<&'a str, Output = T, Error = Refusal<'a>>,
) -> impl Parser<&'a str, Output = Which<T>, Error = Refusal<'a>> {
    alt((value(Which::All, keyword("all")), one.map(Which::One)))
}

/// A sign that must come.
pub fn sign<'a>(sign: char) -> impl FnMut(&'a str) -> Parsed<'a, char> {
    expect(moca_parse::tokens::symbol(sign), move || say!("`{sign}`", "`{sign}`"))
}

/// The name of a file, in which a backslash is only a backslash.
pub fn file(input: &str) -> Parsed<'_, &str> {
    expect(verify(quoted, |name: &str| !name.is_empty()), || {
        say!("a file name between double quotes", "un nom de fichier entre guillemets")
    })(input)
}

pub fn text(input: &str) -> Parsed<'_, String> {
    expect(string, || say!("a text between double quotes", "un texte entre guillemets"))(input)
}

/// A string that may hold paths: its only escape is `\"`.
pub fn with_paths(written: &str) -> String {
    written.replace("\\\"", "\"")
}

/// The text of a number that `read` accepts, which is described as `wanted`.
fn number<'a, T>(
    input: &'a str,
    read: impl Fn(&str) -> Option<T>,
    wanted: impl Fn() -> Message,
) -> Parsed<'a, T> {
    let start = skip(input);
    let numeral: Parsed<_> =
        terminated(recognize_float, not(take_while1(is_name_character))).parse(start);
    let Ok((rest, written)) = numeral else {
        return Err(nom::Err::Failure(Refusal::Expected(start, wanted())));
    };
    let value = read(written).ok_or_else(|| {
        let comma =
            rest.strip_prefix(',').filter(|it| it.starts_with(|sign: char| sign.is_ascii_digit()));
        match comma {
            Some(decimals) => wrong(&start[..start.offset(decimals) + 1], Message::decimal_comma()),
            None => wrong(
                written,
                say!(
                    "expected {it}, not `{written}`",
                    "il faut {it}, et non `{written}`",
                    it = wanted()
                ),
            ),
        }
    })?;
    Ok((rest, value))
}

fn finite(written: &str) -> Option<f64> {
    written.parse().ok().filter(|value: &f64| value.is_finite())
}

pub fn real(input: &str) -> Parsed<'_, f64> {
    number(input, finite, || say!("a number", "un nombre"))
}

pub fn positive_real(input: &str) -> Parsed<'_, f64> {
    let read = |written: &str| finite(written).filter(|&value| value > 0.0);
    number(input, read, || say!("a number above 0", "un nombre supérieur à 0"))
}

/// Reads a whole number that is not negative, such as `1000` or `1e6`.
pub fn parse_count(written: &str) -> Option<u64> {
    let whole = |value: &f64| value.fract() == 0.0 && (0.0..u64::MAX as f64).contains(value);
    written.parse().ok().or_else(|| finite(written).filter(whole).map(|value| value as u64))
}

pub fn whole<'a>(range: RangeInclusive<u64>) -> impl FnMut(&'a str) -> Parsed<'a, u64> {
    move |input| {
        let (least, most) = (range.start(), range.end());
        let read = |written: &str| parse_count(written).filter(|it| range.contains(it));
        number(input, read, || {
            say!("a whole number from {least} to {most}", "un nombre entier de {least} à {most}")
        })
    }
}

/// A whole number above 0.
pub fn count(input: &str) -> Parsed<'_, u64> {
    let read = |written: &str| parse_count(written).filter(|&it| it > 0 && it <= i64::MAX as u64);
    number(input, read, || say!("a whole number above 0", "un nombre entier supérieur à 0"))
}

pub fn seconds(input: &str) -> Parsed<'_, Duration> {
    positive_real.map(|it| Duration::try_from_secs_f64(it).unwrap_or(Duration::MAX)).parse(input)
}

pub(crate) fn observer(input: &str) -> Parsed<'_, String> {
    let name = expect(name, || say!("the name of an observer", "le nom d'un observateur"));
    name.map(String::from).parse(input)
}

/// One of the `names` of some formats if a word comes, else an empty text.
pub(crate) fn format_word<'a>(names: &[&str], input: &'a str) -> Parsed<'a, &'a str> {
    if word(input).is_ok() { one_of(names, input) } else { Ok((input, "")) }
}

/// Refuses what goes from `input` to `rest`.
pub(crate) fn refused<'a>(input: &'a str, rest: &str, why: Message) -> nom::Err<Refusal<'a>> {
    wrong(skip(&input[..input.len() - rest.len()]), why)
}
