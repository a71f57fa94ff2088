//! `help`: shows the pages of the other commands.

use super::{Action, KEYWORDS, VERBS, Verb, display};
use crate::commands::Outlet;
use crate::grammar::tokens::word;
use crate::help::{self, Page};
use crate::mode::Mode;
use crate::{Session, Vocabulary};
use moca_net::{Diagnostic, Language, say};
use moca_parse::tokens::Parsed;
use nom::multi::many0;

pub(super) const VERB: Verb = Verb { keyword: "help", read, complete, pages: &[PAGE] };

fn read(input: &str) -> Parsed<'_, Action<'_>> {
    display::show(input, many0(word), |session, words, to| {
        // In a sub-shell its own page comes first.
        let words = match (&session.mode, &words[..]) {
            (Mode::Debugging(_), [] | ["trace"]) => &["debug"],
            (Mode::Editing(_), []) => &["net"],
            (_, []) => &["help"],
            (_, words) => words,
        };
        Ok(session.fold(&page(words, session.options.language)?, to))
    })
}

fn complete<'a>(_: &'a Vocabulary, _: &[&str]) -> Vec<&'a str> {
    pages().flat_map(Page::keys).collect()
}

fn pages() -> impl Iterator<Item = &'static Page> {
    VERBS.iter().flat_map(|verb| verb.pages)
}

/// The page of the last of `words` that has one, so that `help set net;` is `help net;`.
fn page(words: &[&str], language: Language) -> Result<String, Diagnostic> {
    let find = |word: &&str| pages().find(|page| page.keys().any(|key| key == *word));
    let page = words.iter().rev().find_map(find).ok_or_else(|| {
        let word = words[0];
        Diagnostic::error(say!("there is no help on `{word}`", "il n'y a pas d'aide sur `{word}`"))
            .suggest(word, pages().flat_map(Page::keys))
            .note(say!("`help;` lists the topics", "`help;` donne la liste des rubriques"))
    })?;
    let commands: Vec<_> = KEYWORDS.iter().copied().filter(|&it| it != VERB.keyword).collect();
    let mut topics: Vec<_> = pages().flat_map(|page| page.topics).copied().collect();
    topics.sort_unstable();
    let text = page.text(language).replace("{version}", env!("CARGO_PKG_VERSION"));
    Ok(text.replace("{commands}", &commands.join(" ")).replace("{topics}", &topics.join(" ")))
}

impl Session {
    /// Folds a text of help to the width of where it goes.
    pub(super) fn fold(&self, text: &str, to: &Outlet) -> String {
        help::fold(text, self.console.columns().filter(|_| *to == Outlet::Output))
    }
}

const PAGE: Page = Page {
    topics: &[],
    words: &["help", "information"],
    english: r#"
moca {version}: help

Commands end with `;` and may span several lines. Comments are written /* so */.

  load "study.mok";              run a file of commands
  load Moca "pump.net";          load a model
  simul Pump {story 10000};      simulate 10000 histories
  display result Pump;           show the results
  exit;                          leave

`help <topic>;` gives more information on a topic.

  Commands   {commands}
  Others     {topics}

Ctrl-C stops a simulation and keeps its histories. Tab completes a word.
Files named on the command line are read before the first prompt: see `moca --help`."#,
    french: r#"
moca {version} : aide

Une commande finit par `;` et peut tenir sur plusieurs lignes. Un commentaire s'écrit /* ainsi */.

  load "etude.mok";              exécute un fichier de commandes
  load Moca "pompe.net";         charge un modèle
  simul Pompe {story 10000};     simule 10000 histoires
  display result Pompe;          affiche les résultats
  exit;                          quitte

`help <rubrique>;` donne plus d'informations sur une rubrique.

  Commandes  {commands}
  Autres     {topics}

Ctrl-C arrête une simulation et garde ses histoires. La touche Tab complète un mot.
Les fichiers nommés sur la ligne de commande sont lus avant l'invite : voir `moca --help`."#,
};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::verbs::set::SETTINGS;

    #[test]
    fn folded_pages_fit_and_keep_each_word_whole() {
        for text in pages().flat_map(|it| [it.text(Language::English), it.text(Language::French)]) {
            for width in [50, 80] {
                let folded = help::fold(&text, Some(width));
                assert!(folded.split_whitespace().eq(text.split_whitespace()), "{folded}");
                for line in folded.lines() {
                    assert!(line.chars().count() <= width, "{line}");
                    assert!(!line.trim_start().starts_with([';', ':']), "{line}");
                }
            }
        }
    }

    #[test]
    fn the_page_of_laws_has_each_with_its_parameters() {
        for language in [Language::English, Language::French] {
            let page = page(&["law"], language).unwrap();
            for law in moca_net::LawKind::ALL {
                let row = format!("\n  {} {}  ", law.name(), law.parameters());
                assert!(page.contains(&row), "{row}");
            }
        }
    }

    #[test]
    fn no_word_leads_to_two_pages() {
        let mut seen = std::collections::HashSet::new();
        assert_eq!(pages().flat_map(Page::keys).find(|key| !seen.insert(*key)), None);
    }

    #[test]
    fn every_command_and_option_has_a_page_that_names_it() {
        for word in KEYWORDS.iter().chain(SETTINGS) {
            for language in [Language::English, Language::French] {
                assert!(page(&[word], language).unwrap().contains(word), "{word}");
            }
        }
    }
}
