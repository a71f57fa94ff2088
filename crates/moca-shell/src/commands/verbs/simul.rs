//! `simul`: simulates a net into a bank.

use super::{Action, Verb, act};
use crate::Vocabulary;
use crate::grammar::{PARAMETERS, access, simulation};
use crate::help::Page;
use moca_parse::tokens::Parsed;

pub(super) const VERB: Verb = Verb {
    keyword: "simul",
    read,
    complete,
    pages: &[
        PAGE,
        ACCURACY_PAGE,
        QUANTILES_PAGE,
        SHARD_PAGE,
        BATCH_PAGE,
        TRIES_PAGE,
        PROGRESS_PAGE,
        SEQUENCES_PAGE,
        RARE_PAGE,
    ],
};

fn read(input: &str) -> Parsed<'_, Action<'_>> {
    act(input, (access, simulation), |session, (bank, simulation)| session.simul(&bank, simulation))
}

fn complete<'a>(known: &'a Vocabulary, words: &[&str]) -> Vec<&'a str> {
    known.access(words).unwrap_or_else(|| match words {
        [.., "trace"] => known.formats(),
        _ if words.contains(&"{") => PARAMETERS.into(),
        _ => Vec::new(),
    })
}

const PAGE: Page = Page {
    topics: &[],
    words: &["simul", "story", "until"],
    english: r#"
simul <net>[=><bank>] { story [until] <n> ... };

Simulates n more histories, or until the bank holds n. The bank is `def` unless another is \
named. The parameters come in any order:

  seed <real>                 used when the bank is empty
  delay <seconds>             stop after this time (30)
  max-loop <n>                firings with no time passing (1000)
  accuracy <ratio> [<state>]  stop once precise enough (`help accuracy;`)
  quantiles <p>, ...          the spread over the histories (`help quantiles;`)
  shard <k> of <m>            one of m equal parts of the run (`help shard;`)
  batch <n> { ... }           by batches (`help batch;`)
  tries [until] <n> { ... }   double-trigger run (`help tries;`)
  sequences <state>           gather the series of firings that lead to an observer's state
  rare <state>                estimate one observer whose state is very rare (`help rare;`)
  progress [<n>] ["<text>"]   report progress (`help progress;`)

Ctrl-C stops the run and keeps its histories; `story until` then goes on from there.

  simul Pump {story 1e6 seed 7 delay 600};"#,
    french: r#"
simul <réseau>[=><banque>] { story [until] <n> ... };

Simule n histoires de plus, ou jusqu'à ce que la banque en contienne n. Par défaut la banque est \
`def`. L'ordre des paramètres est libre :

  seed <réel>                  la graine, si la banque est vide
  delay <secondes>             arrêt au bout de ce temps (30)
  max-loop <n>                 tirs sans que le temps avance (1000)
  accuracy <rapport> [<état>]  arrêt dès que la précision suffit (`help accuracy;`)
  quantiles <p>, ...           la dispersion des histoires (`help quantiles;`)
  shard <k> of <m>             une des m parts égales de la simulation (`help shard;`)
  batch <n> { ... }            simulation par lots (`help batch;`)
  tries [until] <n> { ... }    simulation double-détente (`help tries;`)
  sequences <état>             recueille les suites de tirs qui mènent à l'état d'un observateur
  rare <état>                  estime un observateur dont l'état est très rare (`help rare;`)
  progress [<n>] ["<texte>"]   affiche l'avancement (`help progress;`)

Ctrl-C arrête la simulation et garde ses histoires ; `story until` la reprend où elle en était.

  simul Pompe {story 1e6 seed 7 delay 600};"#,
};

const ACCURACY_PAGE: Page = Page {
    topics: &["accuracy"],
    words: &["absolute"],
    english: r"
simul <net> { story <n> accuracy [<ratio>] [absolute <error>] [<state>] };

Stops once the 90 % interval is within ratio * |mean| at the last time, for the observer named \
or else for all. n is the ceiling. A ratio never stops on a mean of 0 or on a handful of hits.

`absolute` stops once the mean is known to within the error, even if the state was never seen: \
`accuracy absolute 1e-4` shows in 30000 histories that such a probability is under 1e-4. It bears \
on the statistics 2, 3, 5 and 7 of an observer that has any of them. Given both, either will do.",
    french: r"
simul <réseau> { story <n> accuracy [<rapport>] [absolute <erreur>] [<état>] };

S'arrête dès que l'intervalle à 90 % ne dépasse plus rapport * |moyenne| au dernier temps, pour \
l'observateur nommé ou sinon pour tous. n est le plafond. Un rapport n'arrête jamais sur une \
moyenne nulle ni sur une poignée d'occurrences.

`absolute` arrête dès que la moyenne est connue à l'erreur près, même si l'état n'a jamais été \
vu : `accuracy absolute 1e-4` montre en 30000 histoires qu'une telle probabilité est inférieure à \
1e-4. Il porte sur les statistiques 2, 3, 5 et 7 d'un observateur qui en a. Si les deux sont \
donnés, l'un ou l'autre suffit.",
};

const QUANTILES_PAGE: Page = Page {
    topics: &["quantiles"],
    words: &["quantile", "P10", "P50", "P90"],
    english: r"
simul <net> { story <n> quantiles 10, 50, 90 };

Gives, for each statistic at each time, the value that each of these percentages of the \
histories stay under. Producers call the one at 10 % P90. With `tries`, they are those of the \
means of the parameter sets. The report draws them as a fan.

A bank keeps its quantiles when it goes on or merges, and can give others with no new history: \
`simul Plant {story until 1 quantiles 5, 95};`.",
    french: r"
simul <réseau> { story <n> quantiles 10, 50, 90 };

Donne, pour chaque statistique à chaque temps, la valeur sous laquelle reste chacun de ces \
pourcentages des histoires. Les producteurs appellent P90 celle à 10 %. Avec `tries`, ce sont \
ceux des moyennes des jeux de paramètres. Le rapport les trace en éventail.

Une banque garde ses quantiles quand elle se poursuit ou fusionne, et peut en donner d'autres \
sans nouvelle histoire : `simul Usine {story until 1 quantiles 5, 95};`.",
};

const SHARD_PAGE: Page = Page {
    topics: &["shard"],
    words: &["of"],
    english: r"
simul <net>=><bank> { story <n> shard <k> of <m> };

Runs the k-th of m equal parts of the run, k from 1. The parts may run on different machines: \
`result save`, `result load` and `result merge` then give the result of the whole run.",
    french: r"
simul <réseau>=><banque> { story <n> shard <k> of <m> };

Simule la k-ième de m parts égales, k partant de 1. Les parts peuvent tourner sur plusieurs \
machines : `result save`, `result load` et `result merge` donnent ensuite le résultat de la \
simulation entière.",
};

const BATCH_PAGE: Page = Page {
    topics: &["batch"],
    words: &["inc-seed"],
    english: r"
simul <net> { story <n> batch <size> [{ [trace <format>] [inc-seed <real>] }] };

Runs the histories by batches. `trace` displays the results of each one. With `inc-seed`, each \
batch starts again from history 1, with a seed that is larger by this much.",
    french: r"
simul <réseau> { story <n> batch <taille> [{ [trace <format>] [inc-seed <réel>] }] };

Simule les histoires par lots. `trace` affiche les résultats de chacun. Avec `inc-seed`, chaque \
lot repart de l'histoire 1, avec une graine augmentée d'autant.",
};

const TRIES_PAGE: Page = Page {
    topics: &["tries"],
    words: &["merge-histo"],
    english: r"
simul <net> { story <n> tries [until] <sets> { ... } };

Double-trigger run: draws the uncertain parameters (unif, nlog, norm) once for each parameter \
set, and simulates n histories with each. The samples of the bank are the means of the sets.

  seed <real>         the seed of the parameters
  inc-seed <real>     added to both seeds from one set to the next
  trace <format>      displays the results of each set
  merge-histo         histograms keep the value of each history, not the mean of each set",
    french: r"
simul <réseau> { story <n> tries [until] <jeux> { ... } };

Simulation double-détente : les paramètres incertains (unif, nlog, norm) sont tirés une fois par \
jeu, et n histoires sont simulées avec chaque jeu. Les échantillons de la banque sont les \
moyennes des jeux.

  seed <réel>         la graine des paramètres
  inc-seed <réel>     ajouté aux deux graines d'un jeu au suivant
  trace <format>      affiche les résultats de chaque jeu
  merge-histo         les histogrammes gardent la valeur de chaque histoire, non la moyenne du jeu",
};

const PROGRESS_PAGE: Page = Page {
    topics: &["progress"],
    words: &[],
    english: r#"
simul <net> { story <n> progress [<steps>] ["<text>"] };

Writes a line to the standard error at each of the steps (100). In the text, %P is the \
percentage done and %% a percent sign."#,
    french: r#"
simul <réseau> { story <n> progress [<étapes>] ["<texte>"] };

Écrit une ligne sur la sortie d'erreur à chacune des étapes (100). Dans le texte, %P est le \
pourcentage accompli et %% le signe pour cent."#,
};

const SEQUENCES_PAGE: Page = Page {
    topics: &["sequences"],
    words: &[],
    english: r"
simul <net> {story <N> sequences <observer>};

Gathers the series of firings by which histories first reach the state of an observer. When a \
history comes back to a state that it has been in, what it did in between is taken out. The \
results list the likeliest sequences with their probability. They are kept in the bank, and \
merge.",
    french: r"
simul <réseau> {story <N> sequences <observateur>};

Recense les suites de tirs par lesquelles les histoires atteignent pour la première fois l'état \
d'un observateur. Quand une histoire revient à un état déjà visité, ce qu'elle a fait \
entre-temps est retiré. Les résultats donnent les séquences les plus probables avec leur \
probabilité. Elles sont gardées dans la banque, et se fusionnent.",
};

const RARE_PAGE: Page = Page {
    topics: &["rare"],
    words: &[],
    english: r"
simul <net> {story <N> rare <observer> [accuracy <ratio>]};

Estimates one observer whose state is too rare for plain histories, with any laws. Each history \
branches towards the state, and weights undo that exactly. There is nothing to tune. The bank \
holds that observer alone, with every type but 6, and merges only with its like.

An interval needs 200 effective hits. A warning says when it cannot be trusted, and `accuracy` \
does not stop then.

  simul Plant {story 1e9 rare Blackout accuracy 0.05};",
    french: r"
simul <réseau> {story <N> rare <observateur> [accuracy <rapport>]};

Estime un observateur dont l'état est trop rare pour des histoires ordinaires, quelles que soient \
les lois. Chaque histoire se ramifie vers l'état, et des poids compensent exactement ce choix. Il \
n'y a rien à régler. La banque ne contient que cet observateur, avec tous les types sauf le 6, et \
ne fusionne qu'avec ses semblables.

Un intervalle demande 200 occurrences effectives. Un avertissement dit quand il n'est pas fiable, \
et `accuracy` ne s'arrête alors pas.

  simul Centrale {story 1e9 rare Noir accuracy 0.05};",
};
