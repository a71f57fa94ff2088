//! Runs the grammar, and words its errors.

use moca_net::{Diagnostic, Message, Source, limits, say};
use moca_parse::{Nesting, Punctuated, Stop, alternatives, wrong_case};
use pest::Parser;
use pest::iterators::Pairs;

#[derive(pest_derive::Parser)]
#[grammar = "aralia/grammar.pest"]
struct Grammar;

pub(super) type Pair<'a> = pest::iterators::Pair<'a, Rule>;

const KEYWORDS: &[&str] =
    &["law", "basic-event", "house-event", "parameter", "set", "true", "false", "p", "s"];

/// The memory that a word or a sign takes until the tree is read.
const BYTES_OF_A_TOKEN: usize = 350;

/// The statements of a file in either dialect.
pub(super) fn statements(source: &Source) -> Result<Pairs<'_, Rule>, Diagnostic> {
    let (mut nesting, mut dialect) = (Nesting::default(), Rule::scram);
    let (mut tokens, mut in_word) = (0, false);
    for (position, sign) in code(source.text()) {
        let is_letter = sign.is_alphanumeric() || sign == '_';
        tokens += usize::from(if is_letter { !in_word } else { !sign.is_whitespace() });
        in_word = is_letter;
        if tokens > limits::ARALIA_TOKENS {
            return Err(source.too_long(position..position, limits::ARALIA_TOKENS));
        }
        match sign {
            '(' => nesting.open(),
            ')' => nesting.close(),
            ';' => dialect = Rule::aralia,
            _ => {}
        }
        if nesting.is_too_deep() {
            return Err(source.too_deep(position));
        }
    }
    limits::check_memory(tokens * BYTES_OF_A_TOKEN)?;
    parse(dialect, source).map_err(|error| match dialect {
        Rule::scram => error.note(say!(
            "a file with no `;` is in SCRAM's dialect, which has only gates, `p(e) = ...` and `s(h) = ...`",
            "un fichier sans `;` est dans le dialecte de SCRAM, qui n'a que des portes, `p(e) = ...` et `s(h) = ...`"
        )),
        _ => error,
    })
}

pub(super) fn parse(rule: Rule, source: &Source) -> Result<Pairs<'_, Rule>, Diagnostic> {
    Grammar::parse(rule, source.text()).map_err(|error| explain(source, error.into()))
}

/// The characters that are outside comments and quoted names, with their positions.
pub(super) fn code(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut resume = 0;
    text.char_indices().filter(move |&(position, sign)| {
        if position < resume {
            return false;
        }
        let rest = &text[position..];
        let length = match sign {
            '/' if rest.starts_with("/*") => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
            '/' if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
            '\'' => rest[1..].find(['\'', '\n']).map_or(rest.len(), |end| end + 2),
            _ => 0,
        };
        resume = position + length;
        length == 0
    })
}

fn explain(source: &Source, Stop { position, expected: wanted }: Stop<Rule>) -> Diagnostic {
    let wants = |rule| wanted.contains(&rule);
    if wants(Rule::assign)
        && let Some(error) = keyword_in_wrong_case(source, position)
    {
        return error;
    }
    let signs = [
        (Rule::close_list, "`,` `]`"),
        (Rule::close, "`)`"),
        (Rule::semicolon, "`;`"),
        (Rule::assign, "`:=`"),
        (Rule::equals, "`=`"),
        (Rule::comma, "`,`"),
        (Rule::open_list, "`[`"),
        (Rule::truth, "`true` `false`"),
    ];
    let signs = signs.into_iter().find(|(rule, _)| wants(*rule));
    let expected = match signs.and_then(|it| alternatives(it.1.split(' ').map(Message::verbatim))) {
        Some(signs) => say!("expected {it}", "il faut {it}", it = signs),
        None if wants(Rule::count) => say!("expected a whole number", "il faut un nombre entier"),
        None if wants(Rule::number) => {
            say!("expected a number or a parameter", "il faut un nombre ou un paramètre")
        }
        None if wants(Rule::formula) || wants(Rule::not) => {
            say!("expected an event or a formula", "il faut un événement ou une formule")
        }
        None if wants(Rule::law) => say!("expected a law", "il faut une loi"),
        None if wants(Rule::name) => say!("expected a name", "il faut un nom"),
        None => say!(
            "expected a definition, such as `top := (a & b)`",
            "il faut une définition, comme `top := (a & b)`"
        ),
    };
    source.syntax_error(position, &expected, &[])
}

/// A statement that opens with a misspelt keyword reads as a gate that lacks its `:=`.
fn keyword_in_wrong_case(source: &Source, position: usize) -> Option<Diagnostic> {
    let before = source.text()[..position].trim_end();
    let start = before.trim_end_matches(|c: char| c.is_alphanumeric() || "-_".contains(c)).len();
    let slip = wrong_case(&before[start..], KEYWORDS.iter().copied())?;
    Some(Diagnostic::error(slip).at(source.span(start..before.len())))
}

impl Punctuated for Rule {
    fn is_punctuation(self) -> bool {
        use Rule::*;
        matches!(self, law_word | basic_word | house_word | parameter_word | set_word)
            || matches!(self, assign | equals | comma | close | open_list | close_list)
    }
}

/// A name without its quotes.
pub(super) fn name<'a>(pair: &Pair<'a>) -> &'a str {
    pair.as_str().trim_matches('\'')
}
