//! Runs the grammar within the limits on length and nesting, and words its errors.

use moca_net::{Diagnostic, Message, Source, limits, say};
use moca_parse::{Nesting, Punctuated, Stop, wrong_case};
use pest::Parser;
use pest::iterators::Pairs;

#[derive(pest_derive::Parser)]
#[grammar = "read/grammar.pest"]
struct Grammar;

impl Punctuated for Rule {
    fn is_punctuation(self) -> bool {
        use Rule::*;
        matches!(self, semicolon | colon | equals | assign | arrow | turnstile | direction)
            || matches!(self, close | open_brace | close_brace | close_angle)
            || matches!(self, then | otherwise | end | edon)
    }
}

#[rustfmt::skip]
pub(crate) const KEYWORDS: &[&str] = &[
    "and", "or", "not", "if", "then", "else", "true", "false", "case", "switch", "default", "domain",
    "class", "block", "end", "extends", "embeds", "as", "parameter", "observer", "event", "hide",
    "transition", "assertion", "skip", "const", "node", "edon", "flow", "state", "sub", "trans",
    "assert", "init", "sync", "extern", "law", "priority", "bucket", "predicate", "in", "out", "private",
    "clones", "operator",
];

/// Words that open a construct of some AltaRica tool which is not read here.
#[rustfmt::skip]
pub(crate) const UNSUPPORTED: &[&str] = &[
    "deletes", "include", "import", "package", "record", "function", "func",
    "link", "struct", "param", "sort", "sig", "nodeproperty", "property", "remark", "preemptible",
    "attribute",
];

/// The memory that a word or a sign may take until the syntax tree is built.
const BYTES_OF_A_TOKEN: usize = 600;

pub(super) fn parse(rule: Rule, source: &Source) -> Result<Pairs<'_, Rule>, Diagnostic> {
    check_limits(source)?;
    Grammar::parse(rule, source.text()).map_err(|error| explain(source, error.into()))
}

/// The words and signs outside comments, with their positions.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut rest = text;
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start();
            rest = match rest.get(..2) {
                Some("/*") => rest[2..].split_once("*/").map_or("", |(_, after)| after),
                Some("//") => rest.split_once('\n').map_or("", |(_, after)| after),
                _ => break,
            };
        }
        let (position, first) = (text.len() - rest.len(), rest.chars().next()?);
        let length = rest.find(|c| !in_word(c)).unwrap_or(rest.len()).max(first.len_utf8());
        let token;
        (token, rest) = rest.split_at(length);
        Some((position, token))
    })
}

fn check_limits(source: &Source) -> Result<(), Diagnostic> {
    let (mut nesting, mut previous) = (Nesting::default(), "");
    let mut count = 0;
    for (position, token) in tokens(source.text()) {
        count += 1;
        if count > limits::ALTARICA_TOKENS {
            return Err(source.too_long(position..position + token.len(), limits::ALTARICA_TOKENS));
        }
        if matches!(previous, ";" | ",") && token != "else" {
            nesting.end_prefixes();
        }
        match token {
            "(" | "{" | "block" => nesting.open(),
            ")" | "}" | "end" => nesting.close(),
            "if" if previous != "else" => nesting.start_prefix(),
            _ => {}
        }
        if nesting.is_too_deep() {
            return Err(source.too_deep(position));
        }
        previous = token;
    }
    Ok(limits::check_memory(count * BYTES_OF_A_TOKEN)?)
}

fn explain(source: &Source, Stop { position, expected: wanted }: Stop<Rule>) -> Diagnostic {
    // The words of the statement at fault, up to the one that cannot be read.
    let mut statement = Vec::new();
    for (start, token) in tokens(source.text()).take_while(|(start, _)| *start <= position) {
        match token {
            ";" if start < position => statement.clear(),
            _ => statement.push((start, token)),
        }
    }
    if let Some((start, word)) = statement.iter().find(|(_, word)| UNSUPPORTED.contains(word)) {
        return Diagnostic::error(unsupported(word)).at(source.span(*start..start + word.len()));
    }
    if wanted.contains(&Rule::edon) && statement.last() == Some(&(position, "if")) {
        return Diagnostic::error(say!(
            "an assertion of Data-Flow cannot start with `if`: write `flow = if c then a else b;`",
            "une assertion de Data-Flow ne peut pas commencer par `if` : écrivez `flux = if c then a else b;`"
        ))
        .at(source.span(position..position + "if".len()));
    }
    let error = source.syntax_error(position, &expected(&wanted), KEYWORDS);
    let slip = statement
        .iter()
        .rev()
        .take(3)
        .find_map(|(_, word)| wrong_case(word, KEYWORDS.iter().copied()));
    slip.filter(|slip| *slip != error.message).into_iter().fold(error, Diagnostic::note)
}

pub(crate) fn unsupported(word: &str) -> Message {
    say!("`{word}` is not supported", "`{word}` n'est pas pris en charge")
}

fn expected(wanted: &[Rule]) -> Message {
    let signs = [
        (Rule::semicolon, ";"),
        (Rule::action_end, ";"),
        (Rule::close, ")"),
        (Rule::close_brace, "}"),
        (Rule::close_angle, ">"),
        (Rule::then, "then"),
        (Rule::otherwise, "else"),
        (Rule::arrow, "->"),
        (Rule::turnstile, "|-"),
        (Rule::assign, ":="),
        (Rule::colon, ":"),
        (Rule::open_brace, "{"),
        (Rule::equals, "="),
        (Rule::end, "end"),
        (Rule::edon, "edon"),
    ];
    let wants = |rules: &[Rule]| rules.iter().any(|rule| wanted.contains(rule));
    match signs.into_iter().find(|(rule, _)| wanted.contains(rule)) {
        Some((_, sign)) => say!("expected `{sign}`", "il faut `{sign}`"),
        None if wants(&[Rule::direction]) => {
            say!("expected `in`, `out` or `private`", "il faut `in`, `out` ou `private`")
        }
        None if wants(&[Rule::term, Rule::negation, Rule::product, Rule::number, Rule::not]) => {
            say!("expected an expression", "il faut une expression")
        }
        None if wants(&[Rule::EOI]) => say!(
            "expected `domain`, `class`, `block`, `operator`, `const`, `node` or the end of the text",
            "il faut `domain`, `class`, `block`, `operator`, `const`, `node` ou la fin du texte"
        ),
        None if wants(&[Rule::name, Rule::path]) => say!("expected a name", "il faut un nom"),
        None => say!("this is not AltaRica", "ce n'est pas de l'AltaRica"),
    }
}
