//! `save`: writes the options and the nets as commands.

use super::{Action, Verb, act};
use crate::Session;
use crate::commands::Done;
use crate::grammar::tokens::file;
use crate::help::Page;
use moca_parse::tokens::Parsed;
use moca_study::path_to_write;
use std::path::Path;

pub(super) const VERB: Verb =
    Verb { keyword: "save", read, complete: |_, _| Vec::new(), pages: &[PAGE] };

fn read(input: &str) -> Parsed<'_, Action<'_>> {
    act(input, file, |session, file| save(session, &path_to_write(file)))
}

fn save(session: &Session, path: &Path) -> Done {
    let file = session.gate().output(path)?;
    let mut text = session.options.to_string();
    for net in session.nets() {
        text.extend([
            "\n##parser Moca\n",
            moca_syntax::print_net(net).trim_end(),
            "\n##endparser\n",
        ]);
    }
    Ok(file.replace(text.as_bytes())?)
}

const PAGE: Page = Page {
    topics: &[],
    words: &["save"],
    english: r#"
save "<file>";

Writes the options and all the nets as commands that `load "<file>";` reads back.
Banks are saved apart, with `result save`. A file is written whole or not at all."#,
    french: r#"
save "<fichier>";

Écrit les options et tous les réseaux sous forme de commandes, que relit `load "<fichier>";`.
Les banques se sauvegardent à part, par `result save`. Un fichier est écrit en entier ou pas du \
tout."#,
};
