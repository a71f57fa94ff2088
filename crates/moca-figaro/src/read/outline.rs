//! Runs the grammar on one statement, and explains why it fails.

use super::lexer::{Kind, Token};
use crate::context::{Context, Place};
use crate::keywords::Keyword;
use moca_net::{Diagnostic, Language, Message, limits, say};
use moca_parse::{Nesting, Stop, alternatives};
use pest::Parser;
use pest::iterators::{Pair, Pairs};

#[derive(pest_derive::Parser)]
#[grammar = "read/figaro.pest"]
struct Grammar;

/// The memory that a token may take until the syntax tree of its statement is built.
const BYTES_OF_A_TOKEN: usize = 400;

/// The tokens of a statement as the grammar reads them, the same in both languages.
pub struct Outline<'t> {
    tokens: &'t [Token],
    text: String,
    /// Where each token starts in the text.
    starts: Vec<usize>,
}

/// Why a statement cannot be read.
pub struct Mismatch {
    /// The rank of the token at fault, or the number of tokens if there are too few.
    pub at: usize,
    pub cause: Cause,
}

pub enum Cause {
    Expected(Vec<Rule>),
    /// It is in no section.
    Heading,
    TooDeep,
    TooLong,
    NoMemory(Message),
}

impl<'t> Outline<'t> {
    pub fn of(context: &Context, tokens: &'t [Token]) -> Self {
        let mut text = String::with_capacity(6 * tokens.len());
        let mut starts = Vec::with_capacity(tokens.len());
        for token in tokens {
            starts.push(text.len());
            match token.kind {
                _ if token.keyword.is_some() => text += token.english(),
                Kind::Word | Kind::Barred => text.push('n'),
                Kind::Number => text.push('0'),
                Kind::Symbol => text.push('\''),
                Kind::Text => text.push('"'),
                Kind::Sign => text += &context.text(token.name),
                _ => text.push('#'),
            }
            text.push(' ');
        }
        Outline { tokens, text, starts }
    }

    pub fn parse(&self, rule: Rule) -> Result<Pairs<'_, Rule>, Mismatch> {
        if self.tokens.len() > limits::FIGARO_STATEMENT {
            return Err(Mismatch { at: 0, cause: Cause::TooLong });
        }
        if let Some(at) = too_deep(self.tokens) {
            return Err(Mismatch { at, cause: Cause::TooDeep });
        }
        limits::check_memory(self.tokens.len() * BYTES_OF_A_TOKEN)
            .map_err(|why| Mismatch { at: 0, cause: Cause::NoMemory(why) })?;
        Grammar::parse(rule, &self.text).map_err(|error| {
            let Stop { position, expected } = error.into();
            Mismatch { at: self.rank(position), cause: Cause::Expected(expected) }
        })
    }

    fn rank(&self, position: usize) -> usize {
        self.starts.partition_point(|&start| start < position)
    }

    /// The tokens that `pair` covers.
    pub fn tokens(&self, pair: &Pair<Rule>) -> &'t [Token] {
        let span = pair.as_span();
        &self.tokens[self.rank(span.start())..self.rank(span.end())]
    }

    /// The first token of `pair`.
    pub fn token(&self, pair: &Pair<Rule>) -> &'t Token {
        &self.tokens[self.rank(pair.as_span().start())]
    }

    pub fn place(&self, pair: &Pair<Rule>) -> Place {
        let last = self.rank(pair.as_span().end()) - 1;
        self.token(pair).place.to(self.tokens[last].place)
    }
}

/// The first token at which the grammar would recurse past the limit.
fn too_deep(tokens: &[Token]) -> Option<usize> {
    if tokens.len() <= limits::NESTING {
        return None;
    }
    let mut nesting = Nesting::default();
    // Anywhere else, `WITHIN` would be a name.
    let ends_count = |at: usize| {
        tokens[..at].last().is_some_and(|it| it.english() != "OF")
            && tokens.get(at + 1).is_some_and(|it| it.sign == b'(')
    };
    tokens.iter().enumerate().position(|(at, token)| {
        match (token.sign, token.english()) {
            (b'(', _) => nesting.open(),
            (b')', _) => nesting.close(),
            (_, "AT_LEAST" | "VERIFYING" | "DO") => nesting.start_prefix(),
            (_, "WITHIN") if ends_count(at) => nesting.end_prefix(),
            _ => {}
        }
        nesting.is_too_deep()
    })
}

impl Mismatch {
    /// Reports the error, for a statement of one token or more.
    pub fn report(&self, context: &mut Context, tokens: &[Token]) {
        let token = &tokens[self.at.min(tokens.len() - 1)];
        let span = context.span(token.place);
        let (source, start) = (span.source(), span.bytes().start);
        let text = context.text(token.name);
        let error = match &self.cause {
            Cause::TooDeep => source.too_deep(start),
            Cause::NoMemory(why) => Diagnostic::error(why.clone()),
            Cause::TooLong => {
                let limit = limits::FIGARO_STATEMENT;
                Diagnostic::error(say!(
                    "this statement passes the limit of {limit} words before its `;`",
                    "cette instruction dépasse la limite de {limit} mots avant son `;`"
                ))
            }
            _ if token.kind == Kind::Unclosed => {
                let message = say!("this `{text}` is not closed", "ce `{text}` n'est pas fermé");
                Diagnostic::error(message).at(source.span(start..start + text.len()))
            }
            Cause::Heading => {
                let headings = [
                    "OBJECT",
                    "CLASS",
                    "ATTRIBUTE",
                    "CONSTANT",
                    "INTERFACE",
                    "INTERACTION",
                    "OCCURRENCE",
                ];
                let headings = spellings(&headings, token.language);
                let list = headings.join("`, `");
                let expected = say!(
                    "expected a heading such as `{list}`",
                    "il faut un en-tête comme `{list}`"
                );
                source.syntax_error(start, &expected, &[]).suggest(&text, headings)
            }
            Cause::Expected(rules) if self.at == tokens.len() => {
                let early = say!("the text ends too early", "le texte se termine trop tôt");
                Diagnostic::error(early.detailed(&expected(rules, token.language)))
            }
            Cause::Expected(rules) => {
                let error = source.syntax_error(start, &expected(rules, token.language), &[]);
                let keywords = rules.iter().filter_map(|&rule| keyword_of(rule));
                error.suggest(&text, keywords.map(|keyword| keyword.spelling(token.language)))
            }
        };
        context.report(token.place, error);
    }
}

fn spellings(english: &[&str], language: Language) -> Vec<&'static str> {
    let keywords = english.iter().filter_map(|word| Keyword::spelt(word, Language::English));
    keywords.map(|keyword| keyword.spelling(language)).collect()
}

fn keyword_of(rule: Rule) -> Option<Keyword> {
    Keyword::spelt(&format!("{rule:?}"), Language::English)
}

/// "expected a, b or c", with keywords as the file spells them.
fn expected(rules: &[Rule], language: Language) -> Message {
    let mut items: Vec<Message> = Vec::new();
    let wants_term = rules.iter().any(|rule| matches!(rule, Rule::term | Rule::truth));
    for &rule in rules {
        let spelt = |words: &[&str]| {
            Message::verbatim(format!("`{}`", spellings(words, language).join("`, `")))
        };
        items.push(match rule {
            _ if wants_term => say!("an expression", "une expression"),
            Rule::infix | Rule::select | Rule::included => say!("an operator", "un opérateur"),
            Rule::word | Rule::name | Rule::names | Rule::access | Rule::binder => {
                say!("a name", "un nom")
            }
            Rule::actions | Rule::assignment | Rule::for_all | Rule::solve => {
                say!("an action", "une action")
            }
            Rule::number => say!("a number", "un nombre"),
            Rule::symbol => say!("a symbol such as 'open'", "un symbole comme 'ouvert'"),
            Rule::text => say!("a text in double quotes", "un texte entre guillemets"),
            Rule::reliability | Rule::model_name => {
                say!("a reliability model", "un modèle de fiabilité")
            }
            Rule::event_kind => spelt(&["TRANSITION", "FAULT", "UNAVAILABILITY", "REPAIR"]),
            Rule::edition => spelt(&["VISIBLE", "MODIFIABLE", "MANDATORY"]),
            Rule::role => spelt(&["STANDARD", "DESIGN", "REFERENCE", "TEMPORARY"]),
            Rule::equals => Message::verbatim("`=`"),
            Rule::arrow => Message::verbatim("`<--`"),
            Rule::open => Message::verbatim("`(`"),
            Rule::close => Message::verbatim("`)`"),
            Rule::end => Message::verbatim("`;`"),
            _ if keyword_of(rule).is_some() => spelt(&[&format!("{rule:?}")]),
            _ => continue,
        });
    }
    let wanted = alternatives(items).unwrap_or_else(|| Message::verbatim("`;`"));
    say!("expected {it}", "il faut {it}", it = wanted)
}
