//! The table of commands. Each has a file, which reads it, completes it and holds its help.

mod clear;
mod cuts;
mod debug;
mod display;
mod exit;
mod explore;
mod help;
mod load;
mod result;
mod save;
mod set;
mod simul;
mod solve;
mod system;
mod timer;
mod variants;

use super::Done;
use crate::grammar::tokens::one_of;
use crate::help::Page;
use crate::{Session, Vocabulary};
use moca_net::say;
use moca_parse::tokens::{Parsed, Refusal, skip, wrong};
use nom::Parser;
use std::sync::LazyLock;

/// Every command, in the order in which messages list them.
static VERBS: &[Verb] = &[
    variants::ALLOCATE,
    clear::VERB,
    cuts::VERB,
    debug::VERB,
    display::VERB,
    exit::VERB,
    explore::VERB,
    help::VERB,
    load::VERB,
    result::VERB,
    save::VERB,
    variants::SENSITIVITY,
    set::VERB,
    simul::VERB,
    solve::VERB,
    system::VERB,
    timer::VERB,
    variants::VARY,
];

/// The first word of each command.
pub(crate) static KEYWORDS: LazyLock<Vec<&str>> =
    LazyLock::new(|| VERBS.iter().map(|verb| verb.keyword).collect());

/// What may follow `##`.
const MARKERS: &[&str] = &["parser", "endparser"];

/// A command of the main prompt.
struct Verb {
    keyword: &'static str,
    /// Reads what follows the keyword, as far as the `;`.
    read: fn(&str) -> Parsed<'_, Action<'_>>,
    /// What may come after these words, which follow the keyword.
    complete: for<'a> fn(&'a Vocabulary, &[&str]) -> Vec<&'a str>,
    pages: &'static [Page],
}

/// A command that has been read. It is run only once the whole statement is known to be sound.
/// Its names are slices of the statement, so that an error can point at them.
pub(super) type Action<'a> = Box<dyn FnOnce(&mut Session) -> Done + 'a>;

/// Reads `operands`, for an action that does `run` with them.
fn act<'a, T: 'a>(
    input: &'a str,
    mut operands: impl Parser<&'a str, Output = T, Error = Refusal<'a>>,
    run: impl FnOnce(&mut Session, T) -> Done + 'a,
) -> Parsed<'a, Action<'a>> {
    let (rest, operands) = operands.parse(input)?;
    Ok((rest, Box::new(move |session| run(session, operands))))
}

fn verb(keyword: &str) -> Option<&'static Verb> {
    VERBS.iter().find(|verb| verb.keyword == keyword)
}

/// Reads a statement of the main prompt: a command, a net, or a lone `;`.
pub(super) fn read(input: &str) -> Parsed<'_, Action<'_>> {
    if skip(input).starts_with(';') {
        return Ok((input, Box::new(|_| Ok(()))));
    }
    if moca_syntax::moca12::recognises(input) {
        return Ok((";", Box::new(Session::load_statement)));
    }
    if let Some(rest) = skip(input).strip_prefix("##") {
        let (_, word) = one_of(MARKERS, rest)?;
        return Err(wrong(word, say!("no `##parser` is open", "aucun `##parser` n'est ouvert")));
    }
    let (rest, keyword) = one_of(&KEYWORDS, input)?;
    (verb(keyword).expect("each keyword is that of a verb").read)(rest)
}

/// What may come after the first `words` of a statement of the main prompt.
pub(crate) fn complete<'a>(known: &'a Vocabulary, words: &[&str]) -> Vec<&'a str> {
    match words {
        [] => KEYWORDS.clone(),
        ["##"] => MARKERS.into(),
        ["##", "parser", rest @ ..] => load::complete(known, rest),
        [first, rest @ ..] => verb(first).map_or(Vec::new(), |verb| (verb.complete)(known, rest)),
    }
}
