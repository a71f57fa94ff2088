//! `vary`, `allocate` and `sensitivity`: the commands that measure variants of a net.

use super::{Action, Verb, act, cuts};
use crate::Vocabulary;
use crate::grammar::tokens::{net_name, observer, positive_real, refused};
use crate::grammar::variants::{METHODS, ending, quoted, statistic, time};
use crate::grammar::{self, optional_braces};
use crate::help::Page;
use moca_net::say;
use moca_parse::tokens::{Parsed, skip};
use moca_report::FindingsFormat;
use moca_study::{Allocating, Focus, Question, Range, Ranking, Variation, Varying, read_goal};
use nom::Parser;

pub(super) const VARY: Verb = Verb {
    keyword: "vary",
    read: |input| read(input, varying),
    complete: |known, words| complete(known, words, VARY_PARAMETERS),
    pages: &[VARY_PAGE],
};

pub(super) const ALLOCATE: Verb = Verb {
    keyword: "allocate",
    read: |input| read(input, allocating),
    complete: |known, words| complete(known, words, ALLOCATE_PARAMETERS),
    pages: &[ALLOCATE_PAGE],
};

pub(super) const SENSITIVITY: Verb = Verb {
    keyword: "sensitivity",
    read: |input| read(input, ranking),
    complete: |known, words| complete(known, words, SENSITIVITY_PARAMETERS),
    pages: &[SENSITIVITY_PAGE],
};

const VARY_PARAMETERS: &[&str] = &["state", "statistic"];
const ALLOCATE_PARAMETERS: &[&str] = &["goal", "statistic", "time"];
const SENSITIVITY_PARAMETERS: &[&str] =
    &["constants", "failures", "state", "statistic", "step", "time"];

fn read(input: &str, question: fn(&str) -> Parsed<'_, Question>) -> Parsed<'_, Action<'_>> {
    act(input, (net_name, question, ending), |session, (net, question, ending)| {
        session.ask((&net, &question), ending)
    })
}

fn varying(input: &str) -> Parsed<'_, Question> {
    let (mut varying, mut rest) = (Varying::default(), input);
    while varying.variations.is_empty() || skip(rest).starts_with('"') {
        (rest, _) = quoted(Variation::read).map(|it| varying.variations.push(it)).parse(rest)?;
    }
    let rest = optional_braces(VARY_PARAMETERS, rest, |parameter, value| match parameter {
        "state" => observer.map(|it| varying.states.push(it)).parse(value),
        _ => statistic.map(|it| varying.statistic = Some(it)).parse(value),
    })?;
    Ok((rest, Question::Vary(varying)))
}

fn allocating(input: &str) -> Parsed<'_, Question> {
    let ((braces, range), mut goal, mut focus) =
        (quoted(Range::read)(input)?, None, Focus::default());
    let rest = optional_braces(ALLOCATE_PARAMETERS, braces, |parameter, value| match parameter {
        "goal" => quoted(read_goal).map(|it| goal = Some(it)).parse(value),
        _ => focusing(parameter, value, &mut focus),
    })?;
    let goal = goal.ok_or_else(|| {
        let why = say!(
            "`allocate` needs a goal, as in `{{goal \"PFDavg < 1e-3\"}}`",
            "`allocate` demande un objectif, comme dans `{{goal \"PFDavg < 1e-3\"}}`"
        );
        refused(braces, rest, why)
    })?;
    Ok((rest, Question::Allocate(Allocating { range, goal, focus })))
}

fn ranking(input: &str) -> Parsed<'_, Question> {
    let (mut ranking, mut states) = (Ranking::default(), Vec::new());
    let rest =
        optional_braces(SENSITIVITY_PARAMETERS, input, |parameter, value| match parameter {
            "constants" => cuts::selector.map(|it| ranking.constants = Some(it)).parse(value),
            "failures" => cuts::selector.map(|it| ranking.failures = Some(it)).parse(value),
            "state" => observer.map(|it| states.push(it)).parse(value),
            "step" => positive_real.map(|it| ranking.step = Some(it)).parse(value),
            _ => focusing(parameter, value, &mut ranking.focus),
        })?;
    let Ok([state]) = <[String; 1]>::try_from(states) else {
        let why = say!(
            "`sensitivity` needs one observer, as in `{{state Down}}`",
            "`sensitivity` demande un observateur et un seul, comme dans `{{state Panne}}`"
        );
        return Err(refused(input, rest, why));
    };
    Ok((rest, Question::Rank(Ranking { state, ..ranking })))
}

fn focusing<'a>(parameter: &str, value: &'a str, focus: &mut Focus) -> Parsed<'a, ()> {
    match parameter {
        "statistic" => statistic.map(|it| focus.statistic = Some(it)).parse(value),
        _ => time.map(|it| focus.time = Some(it)).parse(value),
    }
}

fn complete<'a>(known: &'a Vocabulary, words: &[&str], own: &[&'static str]) -> Vec<&'a str> {
    let is_in_braces = words.iter().rfind(|it| ["{", "}"].contains(it)) == Some(&"{");
    match (words.iter().skip(1).find(|it| METHODS.contains(it)), is_in_braces) {
        _ if words.is_empty() => known.nets(),
        (None, true) => own.into(),
        (None, false) => METHODS.into(),
        (Some(&"simul"), true) => grammar::PARAMETERS.into(),
        (Some(_), true) => grammar::solving::PARAMETERS.into(),
        (Some(_), false) => FindingsFormat::NAMES.into(),
    }
}

const VARY_PAGE: Page = Page {
    topics: &[],
    words: &["vary"],
    english: r#"
vary <net> "<name>=<values>"... [{ ... }] <method> [<format>] [> "<file>"];

Sets designs side by side: one for each value of a constant, or of the initial value of a variable \
or a place. Several names make a grid. Each design comes with its difference from the first, which \
has an interval of its own, since all play the same histories.

  "SPARES=1 2 3"                    values, separated by spaces
  "MTTR=from 10 to 50 step 10"      equal steps
  state <observer>                  this observer alone; may repeat
  statistic <type>                  this statistic alone

The method is `simul {story <n> ...}` or `solve [{ ... }]`. The formats are default, csv, json, \
html and xlsx. The net and its banks do not change. Ctrl-C keeps the designs that are finished.

  vary Plant "SPARES=1 2 3" "CREWS=1 2" simul {story 1e4} html > "plant.html";"#,
    french: r#"
vary <réseau> "<nom>=<valeurs>"... [{ ... }] <méthode> [<format>] [> "<fichier>"];

Compare des variantes : une par valeur d'une constante, ou de la valeur initiale d'une variable ou \
d'une place. Plusieurs noms font une grille. Chaque variante vient avec son écart à la première, \
qui a son propre intervalle, car toutes jouent les mêmes histoires.

  "RECHANGES=1 2 3"                 des valeurs, séparées par des espaces
  "MTTR=from 10 to 50 step 10"      des pas égaux
  state <observateur>               cet observateur seul ; répétable
  statistic <type>                  cette statistique seule

La méthode est `simul {story <n> ...}` ou `solve [{ ... }]`. Les formats sont default, csv, json, \
html et xlsx. Le réseau et ses banques ne changent pas. Ctrl-C garde les variantes terminées.

  vary Usine "RECHANGES=1 2 3" "EQUIPES=1 2" simul {story 1e4} html > "usine.html";"#,
};

const ALLOCATE_PAGE: Page = Page {
    topics: &[],
    words: &["allocate", "goal"],
    english: r#"
allocate <net> "<name>=from <a> to <b>" {goal "<goal>" ...} <method> [<format>] [> "<file>"];

Finds the values of a constant that meet a goal, such as the longest test interval. It says if the \
range does not hold the goal, or if sampling error leaves it open.

  goal "PFDavg < 1e-3"  an observer, one of < <= > >=, and a number
  statistic <type>      by default the observer's type 5, else its type 2, else its first
  time <t>              one of the observer's times (the last)

The method and the formats are those of `vary`. Ctrl-C keeps the values that were tried.

  allocate Trip "INTERVAL=from 730 to 20000" {goal "PFDavg < 1e-3"} solve;"#,
    french: r#"
allocate <réseau> "<nom>=from <a> to <b>" {goal "<objectif>" ...} <méthode> [<format>] [> "<fichier>"];

Cherche les valeurs d'une constante qui tiennent un objectif, comme le plus long intervalle entre \
tests. Dit si la plage ne contient pas l'objectif, ou si l'erreur d'échantillonnage empêche de conclure.

  goal "PFDavg < 1e-3"  un observateur, l'un des signes < <= > >=, et un nombre
  statistic <type>      par défaut son type 5, sinon son type 2, sinon son premier
  time <t>              l'un des temps de l'observateur (le dernier)

La méthode et les formats sont ceux de `vary`. Ctrl-C garde les valeurs déjà essayées.

  allocate Arret "INTERVALLE=from 730 to 20000" {goal "PFDavg < 1e-3"} solve;"#,
};

const SENSITIVITY_PAGE: Page = Page {
    topics: &[],
    words: &["sensitivity", "elasticity"],
    english: r#"
sensitivity <net> {state <observer> ...} <method> [<format>] [> "<file>"];

Says what to improve. It ranks the real constants by their effect on a statistic of the observer, \
and the failures by what would change if each never happened. What is within noise is marked. \
The format html draws a tornado chart.

  statistic <type>      by default the observer's type 5, else its type 2, else its first
  time <t>              one of the observer's times (the last)
  step <share>          lower and raise each constant by this (0.1; with solve, 0.01)
  constants <selector>  these constants alone
  failures <selector>   the events that are failures, as for `cuts`

The method and the formats are those of `vary`. Ctrl-C keeps the effects that are measured.

  sensitivity Plant {state Output} simul {story 1e5} html > "tornado.html";"#,
    french: r#"
sensitivity <réseau> {state <observateur> ...} <méthode> [<format>] [> "<fichier>"];

Dit ce qu'il faut améliorer. Classe les constantes réelles selon leur effet sur une statistique de \
l'observateur, et les défaillances selon ce qui changerait si chacune n'arrivait jamais. Ce qui \
est dans le bruit est signalé. Le format html trace un diagramme en tornade.

  statistic <type>       par défaut son type 5, sinon son type 2, sinon son premier
  time <t>               l'un des temps de l'observateur (le dernier)
  step <fraction>        baisse et relève chaque constante d'autant (0.1 ; avec solve, 0.01)
  constants <sélecteur>  ces constantes seules
  failures <sélecteur>   les événements qui sont des défaillances, comme pour `cuts`

La méthode et les formats sont ceux de `vary`. Ctrl-C garde les effets déjà mesurés.

  sensitivity Usine {state Production} simul {story 1e5} html > "tornade.html";"#,
};
