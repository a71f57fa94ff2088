//! `result`: displays, saves, loads and joins banks.

use super::{Action, Verb, act, display};
use crate::Vocabulary;
use crate::grammar::tokens::{bank_name, file, keyword, name, net_name, one_of};
use crate::grammar::{access, arrow};
use crate::help::Page;
use moca_parse::tokens::Parsed;
use moca_stats::Bank;
use moca_study::path_to_write;
use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{preceded, terminated};

pub(super) const VERB: Verb = Verb { keyword: "result", read, complete, pages: &[PAGE] };

const OPERATIONS: &[&str] = &["add", "clear", "display", "load", "merge", "save"];

fn read(input: &str) -> Parsed<'_, Action<'_>> {
    match one_of(OPERATIONS, input)? {
        (rest, "add") => act(rest, (access, bank_name), |session, (into, other)| {
            session.join_banks(&into, &other, Bank::add)
        }),
        (rest, "clear") => clear(rest),
        (rest, "display") => display::banks(rest),
        (rest, "load") => {
            let operands = (net_name, opt(preceded(arrow, bank_name)), file, opt(name));
            act(rest, operands, |session, (net, bank, file, name)| {
                session.load_bank(&net, file, name.or(bank).as_deref())
            })
        }
        (rest, "merge") => act(rest, (access, bank_name), |session, (into, other)| {
            session.join_banks(&into, &other, Bank::merge)
        }),
        (rest, _) => act(rest, (access, file.map(path_to_write)), |session, (bank, path)| {
            session.save_bank(&bank, &session.gate().output(&path)?)
        }),
    }
}

/// What follows `result clear` or `clear result`.
pub fn clear(input: &str) -> Parsed<'_, Action<'_>> {
    match opt(terminated(net_name, keyword("all"))).parse(input)? {
        (rest, Some(net)) => Ok((
            rest,
            Box::new(move |session| {
                session.study_mut(&net)?.clear_banks();
                Ok(())
            }),
        )),
        _ => act(input, access, |session, bank| session.clear_bank(&bank)),
    }
}

fn complete<'a>(known: &'a Vocabulary, words: &[&str]) -> Vec<&'a str> {
    let [operation, access @ ..] = words else { return OPERATIONS.into() };
    known.access(access).unwrap_or_else(|| match *operation {
        "add" | "merge" => known.banks(access[0]),
        "display" => known.formats(),
        _ => Vec::new(),
    })
}

const PAGE: Page = Page {
    topics: &[],
    words: &["result", "bank", "merge", "add"],
    english: r#"
A bank holds the results of a net. It is written <net>=><bank>; <net> alone is the bank `def`.

result display <net>[=><bank>] [<format>];    the same as `display result`
result display <net> all;                     the names of its banks
result save <net>[=><bank>] "<file>";
result load <net> "<file>" [<bank>];          under its saved name, unless another is given
result clear <net>[=><bank>];                 or `result clear <net> all;`
result merge <net>=><bank> <other>;           takes in the histories of another bank
result add <net>=><bank> <other>;             takes in its means, as one parameter set

`result add` also takes a bank that was run with other constants or another initial state.
A bank knows its net and its histories: none is ever counted twice.
A file whose histories `result save` would lose is kept as <file>.old."#,
    french: r#"
Une banque contient des résultats d'un réseau. Elle s'écrit <réseau>=><banque> ; <réseau> seul \
désigne la banque `def`.

result display <réseau>[=><banque>] [<format>];  comme `display result`
result display <réseau> all;                     les noms de ses banques
result save <réseau>[=><banque>] "<fichier>";
result load <réseau> "<fichier>" [<banque>];     sous son nom d'origine, sauf si un autre est donné
result clear <réseau>[=><banque>];               ou `result clear <réseau> all;`
result merge <réseau>=><banque> <autre>;         lui ajoute les histoires d'une autre banque
result add <réseau>=><banque> <autre>;           lui en ajoute les moyennes, comme un jeu de paramètres

`result add` accepte aussi une banque simulée avec d'autres constantes ou un autre état initial.
Une banque connaît son réseau et ses histoires : aucune n'est jamais comptée deux fois.
Un fichier dont `result save` perdrait des histoires est gardé sous le nom <fichier>.old."#,
};
