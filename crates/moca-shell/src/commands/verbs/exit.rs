//! `exit`: leaves a sub-shell, or ends the session.

use super::{Action, Verb, act};
use crate::help::Page;
use moca_parse::tokens::Parsed;
use nom::combinator::success;

pub(super) const VERB: Verb =
    Verb { keyword: "exit", read, complete: |_, _| Vec::new(), pages: &[PAGE] };

fn read(input: &str) -> Parsed<'_, Action<'_>> {
    act(input, success(()), |session, ()| {
        session.exit();
        Ok(())
    })
}

const PAGE: Page = Page {
    topics: &[],
    words: &["exit"],
    english: r"
exit;

Ends the session, as the end of the input does. In a sub-shell, goes back to the main prompt.",
    french: r"
exit;

Termine la session, comme le fait la fin de l'entrée. Dans un sous-shell, revient à l'invite \
principale.",
};
