//! `explore`: checks the states of a net.

use super::{Action, Verb, act};
use crate::Vocabulary;
use crate::grammar::tokens::{count, format_word, net_name, text};
use crate::grammar::{destination, optional_braces};
use crate::help::Page;
use moca_parse::tokens::Parsed;
use moca_study::{Exploring, View};
use nom::Parser;

pub(super) const VERB: Verb = Verb { keyword: "explore", read, complete, pages: &[PAGE] };

const PARAMETERS: &[&str] = &["max-states", "never"];

fn read(input: &str) -> Parsed<'_, Action<'_>> {
    act(input, (net_name, parameters, destination), |session, (net, exploring, destination)| {
        let to = session.outlet(&destination)?;
        session.explore_to(&net, &exploring, &to)
    })
}

fn parameters(input: &str) -> Parsed<'_, Exploring> {
    let mut exploring = Exploring::default();
    let rest = optional_braces(PARAMETERS, input, |parameter, value| match parameter {
        "max-states" => count.map(|it| exploring.max_states = Some(it)).parse(value),
        _ => text.map(|it| exploring.never = Some(it)).parse(value),
    })?;
    let (rest, format) = format_word(&View::NAMES, rest)?;
    Ok((rest, Exploring { view: View::named(format).unwrap_or_default(), ..exploring }))
}

fn complete<'a>(known: &'a Vocabulary, words: &[&str]) -> Vec<&'a str> {
    match words {
        [] => known.nets(),
        [_] | [.., "}"] => View::NAMES.into(),
        _ if words.contains(&"{") && !words.contains(&"}") => PARAMETERS.into(),
        _ => Vec::new(),
    }
}

const PAGE: Page = Page {
    topics: &[],
    words: &["explore", "never"],
    english: r#"
explore <net> [{ [never "<condition>"] [max-states <n>] }] [default|json|dot|csv] [> "<file>"];

Goes through the states that a net can reach, whatever its laws: delays are taken to end in any \
order. It gives their number, the deadlocks, the transitions that never fire and the most tokens \
in each place. `dot` draws a small graph of states, and `csv` lists the ways between them.

With `never`, the command fails unless it proves that the condition, or the observer of that \
name, holds in no state in which time passes. It gives a shortest way to such a state, with the \
commands that replay it in the debugger. It stops at 1e7 states unless `max-states` says otherwise.

  explore Plant {never "opened & running"};"#,
    french: r#"
explore <réseau> [{ [never "<condition>"] [max-states <n>] }] [default|json|dot|csv] [> "<fichier>"];

Parcourt les états qu'un réseau peut atteindre, quelles que soient ses lois : les délais sont \
supposés finir dans n'importe quel ordre. Donne leur nombre, les blocages, les transitions jamais \
tirées et le marquage maximal de chaque place. `dot` dessine un petit graphe d'états, et `csv` \
liste les passages entre eux.

Avec `never`, la commande échoue à moins de prouver que la condition, ou l'observateur de ce nom, \
n'est vraie dans aucun état où le temps passe. Elle donne un plus court chemin vers un tel état, \
avec les commandes qui le rejouent dans le débogueur. Elle s'arrête à 1e7 états, sauf `max-states`.

  explore Usine {never "ouvert & en_marche"};"#,
};
