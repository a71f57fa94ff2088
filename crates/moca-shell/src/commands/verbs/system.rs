//! `system`: runs a command of the operating system.

use super::{Action, Verb, act};
use crate::grammar::tokens::with_paths;
use crate::help::Page;
use moca_net::say;
use moca_parse::tokens::{Parsed, expect, quoted};

pub(super) const VERB: Verb =
    Verb { keyword: "system", read, complete: |_, _| Vec::new(), pages: &[PAGE] };

fn read(input: &str) -> Parsed<'_, Action<'_>> {
    let line =
        expect(quoted, || say!("a command between double quotes", "une commande entre guillemets"));
    act(input, line, |session, line| session.system(&with_paths(line)))
}

const PAGE: Page = Page {
    topics: &[],
    words: &["system"],
    english: r#"
system "<command>";

Runs a command of the operating system. Write \" for a quote inside it. Refused under `--safe`."#,
    french: r#"
system "<commande>";

Lance une commande du système d'exploitation. Un guillemet s'y écrit \". Refusé avec `--safe`."#,
};
