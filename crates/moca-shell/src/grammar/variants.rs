//! The grammar that `vary`, `allocate` and `sensitivity` share.

use super::tokens::{format_word, one_of, refused, text, word};
use super::{destination, simulation, solving};
use crate::command::{Destination, MethodChoice};
use moca_net::{Instant, Message, Statistic, say};
use moca_parse::tokens::{Parsed, expect, skip, wrong};
use moca_report::FindingsFormat;
use moca_study::{read_statistic, read_time};
use nom::Parser;
use nom::bytes::complete::take_while1;

/// The words that start a method.
pub(crate) const METHODS: &[&str] = &["simul", "solve"];

/// The end of the command: its method, its format if it names one, and where it goes.
pub(crate) fn ending(
    input: &str,
) -> Parsed<'_, (MethodChoice<'_>, Option<FindingsFormat>, Destination)> {
    let (rest, method) = match one_of(METHODS, input)? {
        (rest, "simul") => simulation.map(|it| MethodChoice::Simulate(it.into())).parse(rest)?,
        (rest, _) => solving::parameters.map(MethodChoice::Solve).parse(rest)?,
    };
    let (rest, format) = format_word(&FindingsFormat::NAMES, rest)?;
    let (rest, to) = destination(rest)?;
    Ok((rest, (method, FindingsFormat::named(format), to)))
}

/// A text between quotes that `read` accepts.
pub(crate) fn quoted<'a, T>(
    read: fn(&str) -> Result<T, Message>,
) -> impl FnMut(&'a str) -> Parsed<'a, T> {
    move |input| {
        let (rest, written) = text(input)?;
        let value = read(&written).map_err(|why| refused(input, rest, why))?;
        Ok((rest, value))
    }
}

pub(crate) fn statistic(input: &str) -> Parsed<'_, Statistic> {
    let (rest, written) = expect(word, || say!("a statistic", "une statistique"))(input)?;
    Ok((rest, read_statistic(written).map_err(|why| wrong(written, why))?))
}

pub(crate) fn time(input: &str) -> Parsed<'_, Instant> {
    let number = take_while1(|sign: char| sign.is_alphanumeric() || ".,+-".contains(sign));
    let (rest, written) = expect(number, || say!("a time", "un temps"))(skip(input))?;
    Ok((rest, read_time(written).map_err(|why| wrong(written, why))?))
}
