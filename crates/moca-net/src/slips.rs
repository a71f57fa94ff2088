//! Syntax errors that name their cause, whatever the language.

use crate::{Diagnostic, Message, Source, limits, say};

impl Source {
    /// The error for a text that cannot be read at byte `position`. It names a curly quote, a decimal
    /// comma, a comment left open or one of `keywords` in the wrong case; else it says what was `expected`.
    pub fn syntax_error(
        &self,
        position: usize,
        expected: &Message,
        keywords: &[&str],
    ) -> Diagnostic {
        let (before, after) = self.text().split_at(self.text().floor_char_boundary(position));
        let in_word = |c: char| c.is_alphanumeric() || c == '_';
        let first = after.chars().next();
        let length = match after.find(|c| !in_word(c)).unwrap_or(after.len()) {
            0 => first.map_or(0, char::len_utf8),
            length => length,
        };
        let found = &after[..length];
        let at = |message| Diagnostic::error(message).at(self.span(position..position + length));
        let digit = |c: char| c.is_ascii_digit();
        let splits_number = |before: &str, after: &str| {
            before.ends_with(digit)
                && after.strip_prefix(',').is_some_and(|it| it.starts_with(digit))
        };
        let after_comma = before.strip_suffix(',').map(|it| (it, &self.text()[it.len()..]));
        if first.is_some_and(|c| "‘’“”„«»".contains(c)) {
            return at(say!(
                "`{found}` is a curly quote: write a straight one",
                "`{found}` est un guillemet typographique : écrivez un guillemet droit"
            ));
        }
        if splits_number(before, after) || after_comma.is_some_and(|(a, b)| splits_number(a, b)) {
            return at(Message::decimal_comma());
        }
        if after.starts_with("/*") && !after[2..].contains("*/") {
            return at(say!("this comment is not closed", "ce commentaire n'est pas fermé"));
        }
        // A misspelt keyword reads as a name, so the parser often stops on the word after it.
        let earlier = before.trim_end();
        let previous = &earlier[earlier.trim_end_matches(in_word).len()..];
        for (word, start) in [(found, position), (previous, earlier.len() - previous.len())] {
            let keyword = keywords.iter().find(|keyword| keyword.eq_ignore_ascii_case(word));
            if let Some(keyword) = keyword.filter(|_| !keywords.contains(&word)) {
                return Diagnostic::error(Message::wrong_case(word, keyword))
                    .at(self.span(start..start + word.len()));
            }
        }
        let found = match first {
            Some(_) => say!("unexpected `{found}`", "`{found}` est inattendu"),
            None => say!("the text ends too early", "le texte se termine trop tôt"),
        };
        let error = Diagnostic::error(found.detailed(expected));
        match first {
            Some(_) => error.at(self.span(position..position + length)),
            None => error.at(self.span(earlier.len()..earlier.len())),
        }
    }

    /// The error for the bracket or block at byte `position`, which passes [`limits::NESTING`].
    pub fn too_deep(&self, position: usize) -> Diagnostic {
        let limit = limits::NESTING;
        Diagnostic::error(say!(
            "this is nested deeper than the limit of {limit}",
            "ceci dépasse la limite de {limit} niveaux d'imbrication"
        ))
        .at(self.span(position..position + 1))
    }

    /// The error for the word or sign at `bytes`, which is one more than the `limit` of its language.
    pub fn too_long(&self, bytes: std::ops::Range<usize>, limit: usize) -> Diagnostic {
        Diagnostic::error(say!(
            "the file is longer than the limit of {limit} words and signs",
            "le fichier dépasse la limite de {limit} mots et signes"
        ))
        .at(self.span(bytes))
    }
}

impl Message {
    /// What to say of a number such as `0,001`.
    pub fn decimal_comma() -> Message {
        say!(
            "this number has a decimal comma: write it with a point, as in 0.001",
            "ce nombre a une virgule décimale : écrivez-le avec un point, comme 0.001"
        )
    }

    /// What to say of a `word` that is `keyword` in another letter case.
    pub fn wrong_case(word: &str, keyword: &str) -> Message {
        say!(
            "`{word}` is in the wrong letter case: write `{keyword}`",
            "`{word}` n'a pas la bonne casse (majuscules et minuscules) : écrivez `{keyword}`"
        )
    }
}
