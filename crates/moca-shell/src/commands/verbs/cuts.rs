//! `cuts`: the minimal cut sets of a state.

use super::{Action, Verb, act};
use crate::Vocabulary;
use crate::grammar::tokens::{count, format_word, net_name, observer, real, refused};
use crate::grammar::{destination, optional_braces};
use crate::help::Page;
use moca_net::say;
use moca_parse::tokens::{Parsed, string};
use moca_report::{CutsFormat, Selector};
use moca_study::Cutting;
use nom::Parser;

pub(super) const VERB: Verb = Verb { keyword: "cuts", read, complete, pages: &[PAGE] };

const PARAMETERS: &[&str] = &["cutoff", "failures", "max-order", "state", "top"];

fn read(input: &str) -> Parsed<'_, Action<'_>> {
    act(
        input,
        (net_name, parameters, destination),
        |session, (net, (cutting, format), destination)| {
            let to = session.outlet(&destination)?;
            let rendered = session.cuts(&net, &cutting, (format, &to))?;
            session.send_rendered(rendered, &to)
        },
    )
}

fn parameters(input: &str) -> Parsed<'_, (Cutting, CutsFormat)> {
    let (mut cutting, mut states) = (Cutting::default(), Vec::<String>::new());
    let rest = optional_braces(PARAMETERS, input, |parameter, value| match parameter {
        "cutoff" => real.map(|it| cutting.cutoff = Some(it)).parse(value),
        "failures" => selector.map(|it| cutting.failures = Some(it)).parse(value),
        "max-order" => count.map(|it| cutting.max_order = Some(it)).parse(value),
        "top" => count.map(|it| cutting.top = Some(it)).parse(value),
        _ => observer.map(|it| states.push(it)).parse(value),
    })?;
    let Ok([state]) = <[String; 1]>::try_from(states) else {
        let why = say!(
            "`cuts` needs one observer, as in `{{state Down}}`",
            "`cuts` demande un observateur et un seul, comme dans `{{state Panne}}`"
        );
        return Err(refused(input, rest, why));
    };
    let (rest, format) = format_word(&CutsFormat::NAMES, rest)?;
    Ok((rest, (Cutting { state, ..cutting }, CutsFormat::named(format).unwrap_or_default())))
}

/// A selector, as it is or between quotes.
pub(super) fn selector(input: &str) -> Parsed<'_, Selector> {
    let Ok((rest, text)) = string(input) else { return Selector::parse(input) };
    let whole = Selector::read(&text).map_err(|why| refused(input, rest, why))?;
    Ok((rest, whole))
}

fn complete<'a>(known: &'a Vocabulary, words: &[&str]) -> Vec<&'a str> {
    match words {
        [] => known.nets(),
        [.., "}"] => CutsFormat::NAMES.into(),
        _ if words.contains(&"{") && !words.contains(&"}") => PARAMETERS.into(),
        _ => Vec::new(),
    }
}

const PAGE: Page = Page {
    topics: &[],
    words: &["cuts", "cutoff", "failures", "max-order"],
    english: r#"
cuts <net> {state <observer> ...} [default|csv|json|html|xlsx|openpsa] [> "<file>"];

Gives the minimal cut sets of a state: the least sets of failures that lead to it with no repair. \
If the failures are independent, as in a fault tree, it counts them all, lists the likeliest, and \
gives the importance of each event. If not, it gives each in an order that does it, with no probability.

  max-order <k>        at most k events in a set (4 if the order of failures matters)
  cutoff <p>           only those of probability p or more
  top <n>              list n of them (100)
  failures <selector>  the events that are failures, in place of those that the listing names

`openpsa` writes a fault tree that has the same cut sets.

  cuts Plant {state Blackout max-order 3} html > "cuts.html";"#,
    french: r#"
cuts <réseau> {state <observateur> ...} [default|csv|json|html|xlsx|openpsa] [> "<fichier>"];

Donne les coupes minimales d'un état : les plus petits ensembles de défaillances qui y mènent sans \
réparation. Si les défaillances sont indépendantes, comme dans un arbre, les compte toutes, liste \
les plus probables et donne l'importance de chaque événement. Sinon, donne chacune dans un ordre \
qui y mène, sans probabilité.

  max-order <k>         au plus k événements par coupe (4 si l'ordre des défaillances compte)
  cutoff <p>            seulement celles de probabilité p ou plus
  top <n>               en liste n (100)
  failures <sélecteur>  les événements qui sont des défaillances, au lieu de ceux de la liste

`openpsa` écrit un arbre de défaillances qui a les mêmes coupes.

  cuts Usine {state Panne max-order 3} html > "coupes.html";"#,
};
