//! `solve`: computes the figures of a net into a bank.

use super::{Action, Verb, act};
use crate::Vocabulary;
use crate::grammar::access;
use crate::grammar::solving::{PARAMETERS, parameters};
use crate::help::Page;
use moca_parse::tokens::Parsed;

pub(super) const VERB: Verb = Verb { keyword: "solve", read, complete, pages: &[PAGE] };

fn read(input: &str) -> Parsed<'_, Action<'_>> {
    act(input, (access, parameters), |session, (bank, solving)| session.solve(&bank, &solving))
}

fn complete<'a>(known: &'a Vocabulary, words: &[&str]) -> Vec<&'a str> {
    known
        .access(words)
        .unwrap_or_else(|| if words.contains(&"{") { PARAMETERS.into() } else { Vec::new() })
}

const PAGE: Page = Page {
    topics: &[],
    words: &["solve", "long-run", "max-states"],
    english: r"
solve <net>[=><bank>] [{ ... }];

Computes the results of a net with no simulation, each between bounds, however small it is. The \
delays must be exponential, Erlang or 0, or end at dates that owe nothing to chance, as periodic \
tests do. `display result` then prints the bank, which neither merges nor goes on.

  state <observer>   this observer alone, which can take far fewer states; may repeat
  precision <ratio>  go on until the bounds are within ratio * |figure| (1e-6)
  long-run           add the limits, and the mean time to each state, at the time inf
  max-states <n>     explore at most n states (as many as fit in half the memory)
  tries <n>          the mean and deviation over n sets of the uncertain parameters
  seed <s>           the seed that draws those sets

A fault tree, or any net of independent parts, is solved by a decision diagram, whatever its laws.

The likeliest states are explored first. Ctrl-C stops, and keeps the bounds reached.

  solve Pump=>exact {state Down long-run};",
    french: r"
solve <réseau>[=><banque>] [{ ... }];

Calcule les résultats d'un réseau sans simulation, chacun entre des bornes, si petit soit-il. \
Les délais doivent être exponentiels, d'Erlang ou nuls, ou finir à des dates qui ne doivent rien \
au hasard, comme des tests périodiques. `display result` affiche ensuite la banque, qui ne peut \
ni fusionner ni se poursuivre.

  state <observateur>  cet observateur seul, ce qui peut épargner bien des états ; répétable
  precision <rapport>  poursuit jusqu'à des bornes à rapport * |chiffre| près (1e-6)
  long-run             ajoute les limites, et le temps moyen jusqu'à chaque état, au temps inf
  max-states <n>       explore au plus n états (ce que tient la moitié de la mémoire)
  tries <n>            moyenne et écart type sur n jeux des paramètres incertains
  seed <s>             la graine qui tire ces jeux

Un arbre de défaillances, ou tout réseau de parties indépendantes, est résolu par un diagramme de \
décision, quelles que soient ses lois.

Les états les plus probables sont explorés d'abord. Ctrl-C arrête, et garde les bornes atteintes.

  solve Pompe=>exact {state Panne long-run};",
};
