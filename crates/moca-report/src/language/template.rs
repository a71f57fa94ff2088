//! Texts with fields: `%[flags][width][.precision]$type`.

use crate::{number, xml};
use moca_net::{Instant, limits, say};
use moca_parse::tokens::{Parsed, unescape, wrong};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till1, take_while};
use nom::character::complete::{anychar, char, digit0};
use nom::combinator::{consumed, opt};
use nom::multi::many0;
use nom::sequence::preceded;

/// A text whose fields are replaced by results.
#[derive(Clone, Debug, PartialEq)]
pub struct Template(Vec<Piece>);

#[derive(Clone, Debug, PartialEq)]
enum Piece {
    Text(String),
    Field(Field),
}

#[derive(Clone, Debug, PartialEq)]
struct Field {
    flags: String,
    width: usize,
    /// `None` is the default.
    precision: Option<usize>,
    letter: char,
}

/// What a field stands for.
pub enum Datum {
    Text(String),
    Integer(i128),
    Real(f64),
    Time(Instant),
    /// A figure that does not exist, such as the deviation of one sample.
    Missing,
}

impl From<&str> for Datum {
    fn from(text: &str) -> Datum {
        Datum::Text(text.into())
    }
}

impl From<u64> for Datum {
    fn from(count: u64) -> Datum {
        Datum::Integer(count.into())
    }
}

impl From<Option<f64>> for Datum {
    fn from(figure: Option<f64>) -> Datum {
        figure.map_or(Datum::Missing, Datum::Real)
    }
}

impl Template {
    /// Reads the content of a string, whose fields must be among `letters`.
    pub(super) fn parse<'a>(written: &'a str, letters: &str) -> Parsed<'a, Template> {
        let text = take_till1(|c| c == '%').map(|text| Piece::Text(unescape(text)));
        let percent = tag("%%").map(|_| Piece::Text("%".into()));
        let field = (|input| Field::parse(input, letters)).map(Piece::Field);
        let (rest, pieces) = many0(alt((text, percent, field))).parse(written)?;
        if !rest.is_empty() {
            let why = say!(
                "a field is written `%[flags][width][.precision]$type`, and a percent sign `%%`",
                "un champ s'écrit `%[drapeaux][largeur][.précision]$type`, et le signe pour cent `%%`"
            );
            return Err(wrong(&rest[..1], why));
        }
        Ok((rest, Template(pieces)))
    }

    /// The text, with what `datum` gives for the letter of each field. It stops growing past the
    /// limit of a listing, which then refuses it.
    pub fn fill(&self, precision: usize, datum: impl Fn(char) -> Datum) -> String {
        let mut text = String::new();
        for piece in &self.0 {
            match piece {
                _ if text.len() > limits::LISTING_SIZE => break,
                Piece::Text(fixed) => text += fixed,
                Piece::Field(field) => text += &field.show(datum(field.letter), precision),
            }
        }
        text
    }
}

impl Field {
    fn parse<'a>(input: &'a str, letters: &str) -> Parsed<'a, Field> {
        let flags = preceded(char('%'), take_while(|c| "-+0 #x".contains(c)));
        let default = alt((tag("._"), tag("_."))).map(|_| None);
        let precision = opt(alt((default, preceded(char('.'), digit0).map(Some))));
        let (rest, (whole, (flags, width, precision, letter))) =
            consumed((flags, digit0, precision, preceded(char('$'), anychar))).parse(input)?;
        if !letters.contains(letter) {
            let known: Vec<_> = letters.chars().map(|letter| format!("${letter}")).collect();
            let known = known.join(" ");
            let why = say!(
                "there is no field `${letter}` here: the fields are {known}",
                "il n'y a pas de champ `${letter}` ici : les champs sont {known}"
            );
            return Err(wrong(whole, why));
        }
        let limit = limits::FIELD_WIDTH;
        let size = |digits: &str| {
            let size = format!("0{digits}").parse().ok().filter(|&size| size <= limit);
            size.ok_or_else(|| {
                let why = say!(
                    "a width or a precision cannot pass the limit of {limit}",
                    "une largeur ou une précision ne peut pas dépasser la limite de {limit}"
                );
                wrong(whole, why)
            })
        };
        let (width, precision) = (size(width)?, precision.flatten().map(size).transpose()?);
        Ok((rest, Field { flags: flags.into(), width, precision, letter }))
    }

    fn show(&self, datum: Datum, default_precision: usize) -> String {
        let has = |flag| self.flags.contains(flag);
        let cut = |text: String| match self.precision {
            Some(most) => text.chars().take(most).collect(),
            None => text,
        };
        let real =
            |value| number::general(value, self.precision.unwrap_or(default_precision), has('#'));
        let (text, is_number) = match datum {
            Datum::Text(text) if has('x') => (xml::escape(&cut(text)), false),
            Datum::Text(text) => (cut(text), false),
            Datum::Integer(value) => (cut(value.to_string()), true),
            Datum::Real(value) => (real(value), true),
            Datum::Time(Instant { time, before }) => {
                (real(time) + if before { "-" } else { "" }, true)
            }
            Datum::Missing if has('x') => return String::new(),
            Datum::Missing => return self.justify("-".into(), " "),
        };
        if !is_number {
            return self.justify(text, if has('0') { "0" } else { " " });
        }
        let (sign, digits) = match text.strip_prefix('-') {
            Some(digits) => ("-", digits),
            None => (if has('+') { "+" } else { "" }, text.as_str()),
        };
        // Zeros always go in front: behind, they would change the number.
        let width = if has('0') { self.width.saturating_sub(sign.len()) } else { 0 };
        self.justify(format!("{sign}{digits:0>width$}"), " ")
    }

    fn justify(&self, text: String, filler: &str) -> String {
        let padding = filler.repeat(self.width.saturating_sub(text.chars().count()));
        if self.flags.contains('-') { padding + &text } else { text + &padding }
    }
}
