//! Messages that name the usual causes of a wrong file: word processors, the decimal comma, letter case.

use crate::habits;
use crate::spelling::{is_name_character, word_length};
use moca_net::{Diagnostic, Message, Source, say};
use moca_parse::{Stop, alternatives, wrong_case};
use pest::RuleType;

/// The error for the character at byte `position`, which has no place in a net.
pub fn stray_character(source: &Source, position: usize) -> Diagnostic {
    let stray = source.text()[position..].chars().next().unwrap_or_default();
    let advice = match stray {
        '\'' => say!(
            "a text is written between double quotes `\"`, and an unusual name between backquotes",
            "un texte s'écrit entre guillemets doubles `\"`, et un nom inhabituel entre accents graves"
        ),
        '–' | '—' | '−' | '‑' => say!(
            "this is a typographic dash; write the minus sign `-`",
            "c'est un tiret typographique ; écrivez le signe moins `-`"
        ),
        _ if let Some(advice) = habits::foreign_sign(stray.encode_utf8(&mut [0; 4])) => advice,
        _ => {
            let code = u32::from(stray);
            say!(
                "this character (U+{code:04X}) may stand only between quotes or in a comment",
                "ce caractère (U+{code:04X}) n'est permis qu'entre guillemets ou en commentaire"
            )
        }
    };
    source.syntax_error(position, &advice, &[])
}

/// Whether the byte at `comma` is a comma with a whole number tight on each side, as in `0,5`.
pub fn may_be_decimal_comma(text: &str, comma: usize) -> bool {
    let Some((before, after)) = text.split_at_checked(comma) else { return false };
    let Some(after) = after.strip_prefix(',') else { return false };
    let is_digit = |c: char| c.is_ascii_digit();
    let (outside_left, outside_right) =
        (before.trim_end_matches(is_digit), after.trim_start_matches(is_digit));
    outside_left.len() < before.len()
        && outside_right.len() < after.len()
        && !outside_left.ends_with(|c| is_name_character(c) || c == '#' || c == '$')
        && !["e-", "E-", "e+", "E+"].iter().any(|exponent| outside_left.ends_with(exponent))
        && !outside_right.starts_with('.')
}

pub fn perhaps_decimal_comma() -> Message {
    say!(
        "a decimal comma is read as a separator: write numbers with a decimal point, as in 0.5",
        "une virgule décimale est lue comme un séparateur : écrivez les nombres avec un point décimal, comme 0.5"
    )
}

/// Adds a note to `error` if the text that it marks may hold a decimal comma.
pub fn note_decimal_comma(error: Diagnostic) -> Diagnostic {
    let suspect = error.span.as_ref().is_some_and(|span| {
        span.bytes().any(|at| {
            let text = span.source().text();
            text.as_bytes()[at] == b',' && may_be_decimal_comma(text, at)
        })
    });
    if suspect { error.note(perhaps_decimal_comma()) } else { error }
}

/// Adds to the error about an unknown `word` the one of `known` that was meant.
pub fn suggest_keyword<'a>(
    error: Diagnostic,
    word: &str,
    known: impl IntoIterator<Item = &'a str> + Clone,
) -> Diagnostic {
    match wrong_case(word, known.clone()) {
        Some(note) => error.note(note),
        None => error.suggest(word, known),
    }
}

/// The diagnostic for a `piece` of `source`, starting at `offset`, that a grammar has refused.
/// `describe` says how a message names a rule, and `operator` is the rule that may follow an operand.
pub fn syntax_error<R: RuleType>(
    source: &Source,
    (offset, piece): (usize, &str),
    Stop { position: at, expected }: Stop<R>,
    describe: impl Fn(R) -> Option<Message>,
    operator: R,
    keywords: &[&str],
) -> Diagnostic {
    if let Some((bytes, cause)) = habits::cause(piece, at, expected.contains(&operator)) {
        return Diagnostic::error(cause).at(source.span(offset + bytes.start..offset + bytes.end));
    }
    let expected = match alternatives(expected.into_iter().filter_map(describe)) {
        Some(wanted) => say!("expected {it}", "il faut ici {it}", it = wanted),
        None => say!("it has no place here", "cela n'a pas sa place ici"),
    };
    let error = source.syntax_error(offset + at, &expected, keywords);
    let (before, after) = source.text()[offset..].split_at(at);
    // A misspelt keyword that starts a declaration reads as a name, and the grammar stops after it.
    let word = if after.starts_with(':') { before } else { &after[..word_length(after)] };
    match keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(word)) {
        true => error,
        false => error.suggest(word, keywords.iter().copied()),
    }
}
