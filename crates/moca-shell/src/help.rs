//! The pages of `help`.

use moca_net::{Diagnostic, Language, say};

/// A page starts at a line that holds this, then the words that lead to it.
const HEADING: &str = "== ";

/// Each page of `language`: its topics, and its text.
fn pages(language: Language) -> impl Iterator<Item = (&'static str, &'static str)> {
    let book = match language {
        Language::English => include_str!("../help/en.txt"),
        Language::French => include_str!("../help/fr.txt"),
    };
    book.split(HEADING).filter_map(|page| page.split_once('\n'))
}

/// Every word that has a page.
pub(crate) fn topics() -> impl Iterator<Item = &'static str> {
    pages(Language::English).flat_map(|(topics, _)| topics.split_whitespace())
}

/// The page of the last of `words` that has one, so that `help set net;` is `help net;`.
pub(crate) fn page(words: &[&str], language: Language) -> Result<String, Diagnostic> {
    let words = if words.is_empty() { &["help"] } else { words };
    let find = |word: &&str| {
        pages(language).find(|(topics, _)| topics.split_whitespace().any(|it| it == *word))
    };
    let (_, text) = words.iter().rev().find_map(find).ok_or_else(|| {
        let word = words[0];
        Diagnostic::error(say!("there is no help on `{word}`", "il n'y a pas d'aide sur `{word}`"))
            .suggest(word, topics())
            .note(say!("`help;` lists the topics", "`help;` donne la liste des rubriques"))
    })?;
    Ok(text.trim_end().replace('\r', "").replace("{version}", env!("CARGO_PKG_VERSION")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::{COMMANDS, SETTINGS};

    #[test]
    fn both_languages_have_the_same_pages() {
        let topics = |language| pages(language).map(|(topics, _)| topics).collect::<Vec<_>>();
        assert_eq!(topics(Language::English), topics(Language::French));
    }

    #[test]
    fn every_command_and_option_has_a_page_that_names_it() {
        for word in COMMANDS.iter().chain(SETTINGS) {
            for language in [Language::English, Language::French] {
                assert!(page(&[word], language).unwrap().contains(word), "{word}");
            }
        }
    }
}
