//! The pieces of a syntax error.

use moca_net::{Language, Message};
use pest::error::{Error, ErrorVariant, InputLocation};

/// Where a grammar has stopped, and what it wanted there.
pub struct Stop<R> {
    /// The byte of the text that it was given.
    pub position: usize,
    /// The rules that could have gone on.
    pub expected: Vec<R>,
}

impl<R> From<Error<R>> for Stop<R> {
    fn from(error: Error<R>) -> Self {
        let (InputLocation::Pos(position) | InputLocation::Span((position, _))) = error.location;
        let expected = match error.variant {
            ErrorVariant::ParsingError { positives, .. } => positives,
            ErrorVariant::CustomError { .. } => Vec::new(),
        };
        Stop { position, expected }
    }
}

/// "a, b or c", with each alternative once.
pub fn alternatives(all: impl IntoIterator<Item = Message>) -> Option<Message> {
    let mut distinct = Vec::new();
    for alternative in all {
        if !distinct.contains(&alternative) {
            distinct.push(alternative);
        }
    }
    let (last, others) = distinct.split_last()?;
    let list = |language, or: &str| {
        let others: Vec<_> = others.iter().map(|it| it.text(language)).collect();
        match others.is_empty() {
            true => last.text(language).to_owned(),
            false => format!("{} {or} {}", others.join(", "), last.text(language)),
        }
    };
    Some(Message::new(list(Language::English, "or"), list(Language::French, "ou")))
}

/// What to say of a `word` that is not among the `known` ones, if it is one but for its letter case.
pub fn wrong_case<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<Message> {
    let alike: Vec<_> = known.into_iter().filter(|it| it.eq_ignore_ascii_case(word)).collect();
    let meant = alike.first().filter(|_| !alike.contains(&word))?;
    Some(Message::wrong_case(word, meant))
}
