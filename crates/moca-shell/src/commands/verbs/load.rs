//! `load`: runs a file of commands, or loads a model.

use super::{Action, Verb, act};
use crate::Vocabulary;
use crate::grammar::tokens::{file, with_paths, word};
use crate::help::Page;
use moca_parse::tokens::{Parsed, quoted};
use moca_study::PARSERS;
use nom::multi::many0;

pub(super) const VERB: Verb = Verb {
    keyword: "load",
    read,
    complete,
    pages: &[PAGE, PARSER_PAGE, FUNCTIONS_PAGE, PLACE_PAGE, LAW_PAGE],
};

fn read(input: &str) -> Parsed<'_, Action<'_>> {
    let Ok((rest, parser)) = word(input) else {
        return act(input, file, |session, file| session.run_file(&session.path_to_read(file)));
    };
    act(rest, (file, many0(quoted)), |session, (first, mut files)| {
        let options =
            files.pop_if(|last| last.trim().is_empty() || last.trim_start().starts_with('-'));
        files.insert(0, first);
        session.load(parser, &files, &with_paths(options.unwrap_or("")))
    })
}

pub fn complete<'a>(_: &'a Vocabulary, words: &[&str]) -> Vec<&'a str> {
    if words.is_empty() { PARSERS.iter().map(|it| it.names[0]).collect() } else { Vec::new() }
}

const PAGE: Page = Page {
    topics: &[],
    words: &["load"],
    english: r#"
load "<file>";
load <parser> "<file>"... ["<options>"];

The first form runs a file of commands. The second loads a model; several files make one model.
A last string that is empty or starts with `-` holds the options of the parser (`help parser;`).

A relative name is looked for in the current folder, then beside the file being read.
A net replaces the one of the same name.

  load Aralia "tree.dag" "-name Tree -duration 8760";"#,
    french: r#"
load "<fichier>";
load <parseur> "<fichier>"... ["<options>"];

La première forme exécute un fichier de commandes. La seconde charge un modèle, qui peut tenir \
en plusieurs fichiers. Une dernière chaîne vide ou commençant par `-` donne les options du \
parseur (`help parser;`).

Un nom relatif est cherché dans le dossier courant, puis à côté du fichier en cours de lecture.
Un réseau remplace celui qui porte le même nom.

  load Aralia "arbre.dag" "-name Arbre -duration 8760";"#,
};

const PARSER_PAGE: Page = Page {
    topics: &["parser"],
    words: &["endparser"],
    english: r"
display parser;

Lists the languages of models and their options. A model may stand among the commands:

  ##parser <parser> [<options>]
  ...
  ##endparser",
    french: r"
display parser;

Liste les langages de modèles et leurs options. Un modèle peut figurer parmi les commandes :

  ##parser <parseur> [<options>]
  ...
  ##endparser",
};

const FUNCTIONS_PAGE: Page = Page {
    topics: &[],
    words: &["functions", "plugin", "spec"],
    english: r"
display functions;

Lists the external functions, with their signatures. They come from a plug-in written in C, as \
do the laws `LOI spec n, ...` and `TIR spec n, ...`. A plug-in is loaded at start-up: the one \
named by `moca --plugin <file>`, or else MocaAdd.so (MocaAdd.dll on Windows) beside the \
executable. `moca headers <folder>` writes the headers to compile it with.",
    french: r"
display functions;

Liste les fonctions externes, avec leurs signatures. Elles viennent d'une extension écrite en C, \
comme les lois `LOI spec n, ...` et `TIR spec n, ...`. Une extension est chargée au démarrage : \
celle que nomme `moca --plugin <fichier>`, sinon MocaAdd.so (MocaAdd.dll sous Windows) à côté de \
l'exécutable. `moca headers <dossier>` écrit les en-têtes qui servent à la compiler.",
};

const PLACE_PAGE: Page = Page {
    topics: &["place"],
    words: &["places", "PL", "AM", "AV"],
    english: r"
PL: [<number>] <name>, ...;

Declares places in a net. Arcs and expressions call a place by its name or by its number:

  PL: Working, Failed;  AI: #Working = 1;
  TR: Fail AM Working 1 AV Failed 1 LOI exp 1e-3;
  ES: Down = #Failed > 0;

Moca-RP reads only numbers: `display net` gives each place its own.",
    french: r"
PL: [<numéro>] <nom>, ...;

Déclare des places dans un réseau. Les arcs et les expressions désignent une place par son nom \
ou par son numéro :

  PL: Marche, Panne;  AI: #Marche = 1;
  TR: Defaillance AM Marche 1 AV Panne 1 LOI exp 1e-3;
  ES: Arret = #Panne > 0;

Moca-RP ne lit que les numéros : `display net` donne le sien à chaque place.",
};

const LAW_PAGE: Page = Page {
    topics: &["law"],
    words: &["laws", "loi", "lois", "LOI", "TIR"],
    english: r"
`LOI <law> <parameter>, ...` gives the delay of a transition, with no parentheses: `LOI exp \
1e-3`. The parameters are read when it becomes enabled.

  drc d                       a constant delay
  exp λ                       exponential; `exp 0` never fires
  expow λ, d                  exponential, plus d; also `expw`
  erlg m, k                   Erlang of mean m and order k
  erlgg k, λ1, ..., λk        the sum of k exponential delays
  empir x0, x1, ..., xn       n classes of equal probability, uniform within each
  ipa τ                       until the next multiple of τ
  ifa τ, θ                    until the next date θ + n·τ
  nlog m, e                   lognormal of mean m and error factor e
  tri min, max, mode          triangular
  unif min, max               uniform
  Weibull η, β                Weibull of scale η and shape β
  web m, β                    Weibull of mean m and shape β
  webtr m, β, α               what is left of a `web m, β` life at age α
  spec n, p1, ..., pm         law n of a plug-in (`help plugin;`)

These are not in Moca-RP:

  ins                         no delay; with joint firing, before the schedule is updated
  point t1, F1, ..., tn, Fn   a distribution function, linear between points
  erlsum λ1, k1, ..., λn, kn  the sum of ki exponential delays of each rate λi
  webshift t0, η, β           t0 plus a Weibull delay of scale η and shape β
  gumbel m, σ                 Gumbel of mean m and deviation σ
  frechet t0, α, β            t0 plus a Fréchet delay of scale α and shape β
  pareto t0, σ, β, δ          survival function (1 + ((t - t0)/σ)^(1/δ))^-β
  norm m, σ                   normal; a negative delay is 0
  lognorm μ, σ                the exponential of a normal
  gamma t0, θ, k              t0 plus a gamma delay of scale θ and shape k
  beta p, q, min, max         beta, stretched over an interval

`TIR <law> <parameter>, ...` says which output arcs give their tokens:

  def                         all give their tokens (the default)
  sol p1, ..., pn             one of n + 1 does: the probabilities go to the places in order of number, and the rest to the last
  sol2 p1, #4, ..., pn, #7    the same, with the places named
  choice { a: p; b: ; }       one named outcome is drawn, with its own assignments
  spec n, ...                 a plug-in does the whole firing",
    french: r"
`LOI <loi> <paramètre>, ...` donne le délai d'une transition, sans parenthèses : `LOI exp 1e-3`. \
Les paramètres sont lus quand elle devient valide.

  drc d                       un délai constant
  exp λ                       exponentielle ; `exp 0` ne tire jamais
  expow λ, d                  exponentielle, plus d ; aussi `expw`
  erlg m, k                   Erlang de moyenne m et d'ordre k
  erlgg k, λ1, ..., λk        la somme de k délais exponentiels
  empir x0, x1, ..., xn       n classes équiprobables, uniforme dans chacune
  ipa τ                       jusqu'au prochain multiple de τ
  ifa τ, θ                    jusqu'à la prochaine date θ + n·τ
  nlog m, e                   log-normale de moyenne m, de facteur d'erreur e
  tri min, max, mode          triangulaire
  unif min, max               uniforme
  Weibull η, β                Weibull d'échelle η et de forme β
  web m, β                    Weibull de moyenne m et de forme β
  webtr m, β, α               ce qui reste d'une vie `web m, β` à l'âge α
  spec n, p1, ..., pm         la loi n d'une extension (`help plugin;`)

Celles-ci n'existent pas dans Moca-RP :

  ins                         aucun délai ; en tir simultané, avant la mise à jour de l'échéancier
  point t1, F1, ..., tn, Fn   une fonction de répartition, linéaire par morceaux
  erlsum λ1, k1, ..., λn, kn  la somme de ki délais exponentiels par taux λi
  webshift t0, η, β           t0 plus une Weibull d'échelle η et de forme β
  gumbel m, σ                 Gumbel de moyenne m et d'écart type σ
  frechet t0, α, β            t0 plus une Fréchet d'échelle α et de forme β
  pareto t0, σ, β, δ          fonction de survie (1 + ((t - t0)/σ)^(1/δ))^-β
  norm m, σ                   normale ; un délai négatif vaut 0
  lognorm μ, σ                l'exponentielle d'une normale
  gamma t0, θ, k              t0 plus une gamma d'échelle θ et de forme k
  beta p, q, min, max         bêta, étirée sur un intervalle

`TIR <loi> <paramètre>, ...` dit quels arcs aval donnent leurs jetons :

  def                         tous donnent leurs jetons (par défaut)
  sol p1, ..., pn             un seul des n + 1 : les probabilités vont aux places par numéro croissant, et le reste à la dernière
  sol2 p1, #4, ..., pn, #7    de même, en nommant les places
  choice { a: p; b: ; }       une issue nommée est tirée, avec ses propres affectations
  spec n, ...                 une extension fait tout le tir",
};
