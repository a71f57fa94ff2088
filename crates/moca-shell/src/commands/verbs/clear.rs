//! `clear`: removes nets, banks, formats and timers.

use super::{Action, Verb, act, result};
use crate::Vocabulary;
use crate::grammar::tokens::{all_or, format_name, net_name, one_of, timer_name};
use crate::help::Page;
use moca_parse::tokens::Parsed;
use moca_study::Which;
use nom::combinator::success;

pub(super) const VERB: Verb = Verb { keyword: "clear", read, complete, pages: &[PAGE] };

const CLEARED: &[&str] = &["all", "format", "net", "result", "timer"];

fn read(input: &str) -> Parsed<'_, Action<'_>> {
    match one_of(CLEARED, input)? {
        (rest, "all") => act(rest, success(()), |session, ()| {
            session.studies.clear();
            session.formats.clear();
            Ok(())
        }),
        (rest, "format") => act(rest, all_or(format_name), |session, which| {
            match which {
                Which::All => session.formats.clear(),
                Which::One(name) => {
                    session.format_named(&name)?;
                    session.formats.remove(&name);
                }
            }
            Ok(())
        }),
        (rest, "net") => act(rest, all_or(net_name), |session, which| {
            match which {
                Which::All => session.studies.clear(),
                Which::One(name) => {
                    session.study(&name)?;
                    session.studies.remove(&name);
                }
            }
            Ok(())
        }),
        (rest, "result") => result::clear(rest),
        (rest, _) => act(rest, all_or(timer_name), |session, which| {
            match which {
                Which::All => session.timers.clear(),
                Which::One(name) => {
                    session.timer(&name)?;
                    session.timers.remove(&name);
                }
            }
            Ok(())
        }),
    }
}

fn complete<'a>(known: &'a Vocabulary, words: &[&str]) -> Vec<&'a str> {
    match words {
        [] => CLEARED.into(),
        ["format"] => known.formats(),
        ["net"] => [known.nets(), vec!["all"]].concat(),
        ["result", access @ ..] => known.access(access).unwrap_or_default(),
        ["timer"] => known.timers(),
        _ => Vec::new(),
    }
}

const PAGE: Page = Page {
    topics: &[],
    words: &["clear"],
    english: r"
clear all;                  removes the nets, their banks and the formats; keeps the options
clear net <net>;            or `clear net all;`
clear format <format>;      or `clear format all;`; the built-in formats come back
clear timer <timer>;        or `clear timer all;`

Banks are removed with `result clear`.",
    french: r"
clear all;                  supprime les réseaux, leurs banques et les formats ; garde les options
clear net <réseau>;         ou `clear net all;`
clear format <format>;      ou `clear format all;` ; les formats intégrés sont rétablis
clear timer <chrono>;       ou `clear timer all;`

Les banques se suppriment par `result clear`.",
};
