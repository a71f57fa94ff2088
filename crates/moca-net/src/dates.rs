//! Dates, and the times at which observers are read.

use crate::{Message, limits, say};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while};
use nom::combinator::{all_consuming, opt};
use nom::multi::separated_list1;
use nom::number::complete::double;
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};
use std::fmt;

/// Rounds a date to `digits` significant digits, 15 at most, so that dates equal on paper are equal.
#[inline]
pub fn round_date(date: f64, digits: i32) -> f64 {
    const POWERS: [f64; 23] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
        1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    ];
    // Adding then taking away 2^52 rounds to a whole number, with no call to the math library.
    const WHOLE: f64 = (1u64 << 52) as f64;
    let binary_exponent = (date.to_bits() >> 52) as i32 - 1023;
    // 1233/4096 is log10(2): this is the decimal exponent, or one less.
    let decimals = digits - 1 - ((binary_exponent * 1233) >> 12);
    if !(1..POWERS.len() as i32).contains(&decimals) {
        return round_through_text(date, digits);
    }
    let too_many = date * POWERS[decimals as usize] >= POWERS[digits as usize];
    let scale = POWERS[decimals as usize - usize::from(too_many)];
    (date * scale + WHOLE - WHOLE) / scale
}

#[cold]
fn round_through_text(date: f64, digits: i32) -> f64 {
    use std::io::Write;
    if date == 0.0 || !date.is_finite() {
        return date + 0.0;
    }
    let mut text = [b' '; 32];
    let written = write!(&mut text[..], "{date:.*e}", digits as usize - 1);
    written.ok().and_then(|()| str::from_utf8(&text).ok()?.trim().parse().ok()).unwrap_or(date)
}

/// A time at which an observer is read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instant {
    /// The date.
    pub time: f64,
    /// Whether it is read before the firings of that date (`10-`), not after them.
    pub before: bool,
}

impl Instant {
    /// The instant after the firings at `time`.
    pub fn at(time: f64) -> Instant {
        Instant { time, before: false }
    }
}

impl fmt::Display for Instant {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_date(out, self.time)?;
        out.write_str(if self.before { "-" } else { "" })
    }
}

fn write_date(out: &mut fmt::Formatter<'_>, date: f64) -> fmt::Result {
    let ordinary = date == 0.0 || (1e-5..1e16).contains(&date.abs());
    if ordinary { write!(out, "{date}") } else { write!(out, "{date:e}") }
}

/// The times at which observers are read, as they were written.
#[derive(Clone, Debug, PartialEq)]
pub enum Times {
    /// `at 5, 10-, 10`
    At(Vec<Instant>),
    /// `from 0 to 100 step 10`, which stops at its last point not past `to`.
    Grid {
        /// The first time.
        from: f64,
        /// The bound.
        to: f64,
        /// The step.
        step: f64,
        /// Whether each time is read before its firings.
        before: bool,
    },
}

impl Times {
    /// Parses times at the start of `text`, for a larger `nom` parser.
    pub fn parser(text: &str) -> IResult<&str, Times> {
        let blank = || take_while(char::is_whitespace);
        let word = |word| preceded(blank(), tag(word));
        let number = || preceded(blank(), double);
        let before = || opt(word("-")).map(|sign| sign.is_some());
        let instant = (number(), before()).map(|(time, before)| Instant { time, before });
        let list = preceded(word("at"), separated_list1(word(","), instant)).map(Times::At);
        let part = |name| preceded(word(name), number());
        let grid = (part("from"), part("to"), part("step"), before())
            .map(|(from, to, step, before)| Times::Grid { from, to, step, before });
        alt((list, grid)).parse(text)
    }

    /// Parses a text that holds times and nothing else.
    pub fn parse(text: &str) -> Result<Times, Message> {
        let parsed =
            all_consuming(terminated(Times::parser, take_while(char::is_whitespace))).parse(text);
        parsed.map(|(_, times)| times).map_err(|_| {
            say!(
                "times are written `at 10, 20-, 20` or `from 0 to 100 step 10`, not `{text}`",
                "les temps s'écrivent `at 10, 20-, 20` ou `from 0 to 100 step 10`, et non `{text}`"
            )
        })
    }

    /// The instants in order, each once.
    pub fn instants(&self) -> Result<Vec<Instant>, Message> {
        let mut instants = match *self {
            Times::At(ref instants) => instants.clone(),
            Times::Grid { from, to, step, before } if step > 0.0 && from <= to => (0
                ..=limits::OBSERVATION_TIMES + 1)
                .map(|n| Instant { time: from + n as f64 * step, before })
                .take_while(|instant| round_date(instant.time, 15) <= round_date(to, 15))
                .collect(),
            Times::Grid { .. } => Vec::new(),
        };
        if instants.is_empty() {
            return Err(say!(
                "`{self}` gives no time: a grid needs from <= to and a step above 0",
                "`{self}` ne donne aucun temps : il faut from <= to et un pas supérieur à 0"
            ));
        }
        // The grid from 0 to the limit in steps of 1 is allowed.
        let limit = limits::OBSERVATION_TIMES;
        if instants.len() > limit + 1 {
            return Err(say!(
                "there are more observation times than the limit of {limit}",
                "le nombre de temps de calcul dépasse la limite de {limit}"
            ));
        }
        if let Some(wrong) = instants.iter().find(|it| !(0.0..f64::INFINITY).contains(&it.time)) {
            return Err(say!(
                "the time {wrong} is negative or not finite",
                "le temps {wrong} est négatif ou n'est pas fini"
            ));
        }
        instants.iter_mut().for_each(|instant| instant.time = round_date(instant.time, 15));
        instants.sort_by(|a, b| a.time.total_cmp(&b.time).then(b.before.cmp(&a.before)));
        instants.dedup();
        Ok(instants)
    }
}

/// Prints text that [`Times::parse`] reads back.
impl fmt::Display for Times {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Times::At(ref instants) => {
                let instants: Vec<_> = instants.iter().map(Instant::to_string).collect();
                write!(out, "at {}", instants.join(", "))
            }
            Times::Grid { from, to, step, before } => {
                let (from, to) = (Instant::at(from), Instant::at(to));
                write!(out, "from {from} to {to} step {}", Instant { time: step, before })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_million_tenths_make_a_round_date() {
        assert_eq!((0..1_000_000).fold(0.0, |date, _| round_date(date + 0.1, 15)), 100_000.0);
    }

    #[test]
    fn quick_rounding_agrees_with_decimal_text() {
        for exponent in -30..30 {
            for mantissa in [1.0, 1.000000000000001, 0.1 + 0.2, 7.0 / 3.0, 9.999999999999998] {
                let date = mantissa * 10f64.powi(exponent);
                for digits in [12, 15] {
                    assert_eq!(
                        round_date(date, digits),
                        round_through_text(date, digits),
                        "{date}"
                    );
                }
            }
        }
    }

    #[test]
    fn times_are_sorted_and_a_grid_reaches_a_decimal_bound() {
        let shown = |text| Times::At(Times::parse(text).unwrap().instants().unwrap()).to_string();
        assert_eq!(shown("at 10, 5., 10-, 10"), "at 5, 10-, 10");
        assert_eq!(shown("from 0 to 0.3 step 0.1-"), "at 0-, 0.1-, 0.2-, 0.3-");
        assert!(Times::parse("from 0 to 1 step 1e-9").unwrap().instants().is_err());
    }
}
