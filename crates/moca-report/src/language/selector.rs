//! Selectors: sets of transitions, places or observers, by name.

use moca_net::{limits, say};
use moca_parse::tokens::{Parsed, expect, skip, symbol, wrong};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::take_while1;
use nom::character::complete::{anychar, char, none_of};
use nom::combinator::recognize;
use nom::multi::{many0, many0_count};
use nom::sequence::{delimited, preceded};
use std::collections::{BTreeSet, HashMap};

/// A set of items.
#[derive(Clone, Debug, PartialEq)]
pub enum Selector {
    /// The items with this name.
    Name(String),
    /// The items whose name fits a pattern with `*` or `?`.
    Pattern(Vec<char>),
    /// Sets joined from left to right by `,` (union), `^` (intersection) or `/` (difference).
    Combined(char, Vec<Selector>),
}

/// From the loosest to the tightest.
const OPERATORS: [char; 3] = [',', '^', '/'];

impl Selector {
    /// Reads the selector that `input` starts with.
    pub fn parse(input: &str) -> Parsed<'_, Selector> {
        combination(input, &OPERATORS, 0)
    }

    /// Reads a selector that is the whole of `text`.
    pub fn read(text: &str) -> Result<Selector, moca_net::Message> {
        match Selector::parse(text) {
            Ok((rest, selector)) if skip(rest).is_empty() => Ok(selector),
            _ => Err(say!(
                "`{text}` is not a selector, such as `pump*, valve`",
                "`{text}` n'est pas un sélecteur, comme `pompe*, vanne`"
            )),
        }
    }

    /// The ranks of the selected items in order, and the names that no item has.
    /// An item that has a number in `numbers` also answers to it.
    pub fn select(&self, names: &[&str], numbers: &[String]) -> (Vec<usize>, Vec<&str>) {
        let mut search = Search { names, numbers, ranks: HashMap::new(), unknown: Vec::new() };
        (search.set(self).into_iter().collect(), search.unknown)
    }

    /// Whether it asks for `wanted` by name, and not through a pattern.
    pub fn names(&self, wanted: &str) -> bool {
        match self {
            Selector::Name(name) => name == wanted,
            Selector::Pattern(_) => false,
            Selector::Combined(_, operands) => operands.iter().any(|it| it.names(wanted)),
        }
    }
}

fn combination<'a>(input: &'a str, operators: &[char], depth: usize) -> Parsed<'a, Selector> {
    let Some((&operator, tighter)) = operators.split_first() else { return primary(input, depth) };
    let operand = |input| combination(input, tighter, depth);
    let (rest, (first, mut others)) =
        (operand, many0(preceded(symbol(operator), operand))).parse(input)?;
    if others.is_empty() {
        return Ok((rest, first));
    }
    others.insert(0, first);
    Ok((rest, Selector::Combined(operator, others)))
}

fn primary(input: &str, depth: usize) -> Parsed<'_, Selector> {
    let input = skip(input);
    if let Some(inside) = input.strip_prefix('{') {
        within_nesting(input, depth)?;
        let (rest, set) = match skip(inside).starts_with('}') {
            true => (inside, Selector::Combined(',', Vec::new())),
            false => combination(inside, &OPERATORS, depth + 1)?,
        };
        let (rest, _) = expect(symbol('}'), || say!("`}}`", "`}}`"))(rest)?;
        return Ok((rest, set));
    }
    let plain = take_while1(|c: char| c.is_alphanumeric() || "_.-*?".contains(c));
    let plain = plain.map(|name: &str| match name.contains(['*', '?']) {
        true => Selector::Pattern(name.chars().collect()),
        false => Selector::Name(name.into()),
    });
    expect(alt((plain, backquoted.map(Selector::Name))), || {
        say!("a selector, such as `*` or a name", "un sélecteur, comme `*` ou un nom")
    })(input)
}

/// Refuses the brace that `input` starts with if it is nested too deep.
pub(super) fn within_nesting(input: &str, depth: usize) -> Parsed<'_, ()> {
    let limit = limits::FORMAT_NESTING;
    if depth < limit {
        return Ok((input, ()));
    }
    let why = say!(
        "these braces are nested deeper than the limit of {limit}",
        "ces accolades dépassent la limite de {limit} niveaux d'imbrication"
    );
    Err(wrong(&input[..1], why))
}

struct Search<'n, 's> {
    names: &'n [&'n str],
    numbers: &'n [String],
    /// Filled when a first name is looked up: most selectors are `*`.
    ranks: HashMap<&'n str, Vec<usize>>,
    unknown: Vec<&'s str>,
}

impl<'s> Search<'_, 's> {
    fn set(&mut self, selector: &'s Selector) -> BTreeSet<usize> {
        match selector {
            Selector::Name(name) => {
                if self.ranks.is_empty() {
                    let numbers = self.numbers.iter().map(String::as_str).zip(0..);
                    for (name, rank) in self.names.iter().copied().zip(0..).chain(numbers) {
                        self.ranks.entry(name).or_default().push(rank);
                    }
                }
                let found = self.ranks.get(name.as_str());
                self.unknown.extend(found.is_none().then_some(name.as_str()));
                found.into_iter().flatten().copied().collect()
            }
            Selector::Pattern(pattern) => {
                (0..self.names.len()).filter(|&rank| fits(pattern, self.names[rank])).collect()
            }
            Selector::Combined(operator, operands) => {
                let sets = operands.iter().map(|operand| self.set(operand));
                let combine = |mut left: BTreeSet<_>, right: BTreeSet<_>| {
                    match operator {
                        ',' => left.extend(right),
                        '^' => left.retain(|rank| right.contains(rank)),
                        _ => right.iter().for_each(|rank| _ = left.remove(rank)),
                    }
                    left
                };
                sets.reduce(combine).unwrap_or_default()
            }
        }
    }
}

/// Whether `name` fits `pattern`. Only the last `*` is ever retried, so no pattern takes long.
fn fits(mut pattern: &[char], name: &str) -> bool {
    let mut unread = name.chars();
    let mut retry = None;
    loop {
        if let ['*', after @ ..] = pattern {
            (pattern, retry) = (after, Some((after, unread.clone())));
            continue;
        }
        match (pattern, unread.next(), &mut retry) {
            (_, None, _) => return pattern.is_empty(),
            ([wanted, after @ ..], Some(found), _) if *wanted == '?' || *wanted == found => {
                pattern = after;
            }
            (_, _, Some((after_star, start))) => {
                start.next();
                (pattern, unread) = (after_star, start.clone());
            }
            _ => return false,
        }
    }
}

/// A name between backquotes, with the escapes that it has in a net.
fn backquoted(input: &str) -> Parsed<'_, String> {
    let content = many0_count(alt((preceded(char('\\'), anychar), none_of("`\n"))));
    let token = recognize(delimited(char('`'), content, char('`')));
    token.map(|token| moca_syntax::unquote(token).into_owned()).parse(skip(input))
}
