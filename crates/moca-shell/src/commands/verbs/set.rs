//! `set`: changes an option, defines a format or a timer, or opens the sub-shell that changes a net.

use super::{Action, Verb, act};
use crate::commands::Done;
use crate::grammar::directives;
use crate::grammar::tokens::{
    count, format_name, keyword, net_name, one_of, positive_real, seconds, text, timer_name, whole,
};
use crate::help::Page;
use crate::{Options, Session, Vocabulary};
use moca_net::{Diagnostic, Language, limits, say};
use moca_parse::tokens::{Parsed, Refusal, quoted, string};
use moca_study::path_to_write;
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, value};

pub(super) const VERB: Verb =
    Verb { keyword: "set", read, complete, pages: &[PAGE, TRACE_PAGE, NET_PAGE] };

pub const SETTINGS: &[&str] = &[
    "adj-chrono",
    "delay",
    "format",
    "language",
    "max-chrono",
    "max-histo",
    "max-loop",
    "net",
    "precision",
    "prompt",
    "seed",
    "simul",
    "threads",
    "time-unit",
    "timer",
    "trace",
];
const LANGUAGES: &[&str] = &["english", "french"];
const OF_SIMUL: &[&str] = &["locker", "timer"];

fn read(input: &str) -> Parsed<'_, Action<'_>> {
    let size = |least, most: usize| whole(least..=most as u64).map(|size| size as usize);
    let file = || opt(quoted).map(|name| name.filter(|it| !it.is_empty()).map(String::from));
    let (rest, setting) = one_of(SETTINGS, input)?;
    match setting {
        "adj-chrono" => act(rest, positive_real, set_adj_chrono),
        "delay" => option(rest, seconds, |options, delay| options.delay = delay),
        "format" => act(rest, (format_name, directives), |session, (name, format)| {
            session.formats.insert(&name, format);
            Ok(())
        }),
        "language" => option(
            rest,
            |input| one_of(LANGUAGES, input),
            |options, name| {
                options.language =
                    if name == "english" { Language::English } else { Language::French };
            },
        ),
        "max-chrono" => option(rest, size(1, limits::CHRONOGRAM_POINTS), |options, points| {
            options.capacity.chronogram = points
        }),
        "max-histo" => {
            let most = count.map(|most| usize::try_from(most).unwrap_or(usize::MAX));
            let most = alt((value(usize::MAX, keyword("-1")), most));
            option(rest, most, |options, values| options.capacity.histogram = values)
        }
        "max-loop" => option(rest, count, |options, firings| options.max_loop = firings),
        "net" => act(rest, net_name, |session, name| session.open_editor(&name)),
        "precision" => option(rest, size(0, limits::FIELD_WIDTH), |options, digits| {
            options.precision = digits.max(1)
        }),
        "prompt" => option(rest, text, |options, prompt| options.prompt = prompt),
        "seed" => option(rest, positive_real, |options, seed| options.seed = seed),
        "simul" => match one_of(OF_SIMUL, rest)? {
            (rest, "locker") => option(rest, file(), |options, file| options.locker = file),
            // Options that were saved and loaded again must still follow the language.
            (rest, _) => option(rest, text, |options, text| {
                options.simul_timer = Some(text).filter(|it| *it != options.usual_simul_timer());
            }),
        },
        "threads" => {
            option(rest, size(0, limits::THREADS), |options, threads| options.threads = threads)
        }
        "time-unit" => option(rest, opt(string), |options, unit| {
            options.time_unit = unit.filter(|it| !it.is_empty())
        }),
        "timer" => act(rest, timer_name, |session, name| session.add_timer(&name)),
        _ => act(rest, file(), set_trace),
    }
}

/// Reads the `value` of an option that has only to be stored.
fn option<'a, T: 'a>(
    input: &'a str,
    value: impl Parser<&'a str, Output = T, Error = Refusal<'a>>,
    store: fn(&mut Options, T),
) -> Parsed<'a, Action<'a>> {
    act(input, value, move |session, value| {
        store(&mut session.options, value);
        Ok(())
    })
}

fn set_adj_chrono(session: &mut Session, value: f64) -> Done {
    session.options.adj_chrono = value;
    if value != Options::default().adj_chrono {
        session.report(Diagnostic::warning(say!(
            "`adj-chrono` has no effect: only `max-chrono` shapes a chronogram",
            "`adj-chrono` est sans effet : seul `max-chrono` agit sur un chronogramme"
        )));
    }
    Ok(())
}

fn set_trace(session: &mut Session, file: Option<String>) -> Done {
    let open = |name: &String| session.gate().output(&path_to_write(name))?.open_to_append();
    session.trace = file.as_ref().map(open).transpose()?;
    session.options.trace = file;
    Ok(())
}

fn complete<'a>(known: &'a Vocabulary, words: &[&str]) -> Vec<&'a str> {
    match words {
        [] => SETTINGS.into(),
        ["format"] => known.formats(),
        ["language"] => LANGUAGES.into(),
        ["net"] => known.nets(),
        ["simul"] => OF_SIMUL.into(),
        ["timer"] => known.timers(),
        _ => Vec::new(),
    }
}

const PAGE: Page = Page {
    topics: &["options"],
    words: &[
        "set",
        "language",
        "precision",
        "prompt",
        "seed",
        "delay",
        "max-loop",
        "max-histo",
        "max-chrono",
        "adj-chrono",
        "threads",
        "locker",
        "time-unit",
    ],
    english: r#"
set language french|english;    messages, help and the default format
set precision <n>;              significant digits in formats (6)
set prompt "<text>";            %D is the date, %T the time, %% a percent sign
set seed <real>;                the seed of a new bank (12345681)
set delay <seconds>;            how long a `simul` may take (30)
set max-loop <n>;               firings with no time passing (1000)
set max-histo <n>;              values kept in a histogram (1000); -1 keeps them all
set max-chrono <n>;             points of a chronogram (1000)
set adj-chrono <real>;          accepted, and has no effect
set threads <n>;                threads of a simulation; 0 is one for each core (0)
set time-unit ["<text>"];       the unit of time in results, such as "h"
set simul timer "<text>";       shown after a simulation (`help timer;`)
set simul locker ["<file>"];    a simulation stops when this file exists

`display options;` prints them as commands that can be loaded again.
See also `help` on `set net`, `set format`, `set timer` and `set trace`."#,
    french: r#"
set language french|english;      langue des messages, de l'aide et du format par défaut
set precision <n>;                chiffres significatifs dans les formats (6)
set prompt "<texte>";             %D est la date, %T l'heure, %% le signe pour cent
set seed <réel>;                  graine d'une nouvelle banque (12345681)
set delay <secondes>;             durée maximale d'un `simul` (30)
set max-loop <n>;                 tirs sans que le temps avance (1000)
set max-histo <n>;                valeurs gardées par histogramme (1000) ; -1 les garde toutes
set max-chrono <n>;               points d'un chronogramme (1000)
set adj-chrono <réel>;            accepté, mais sans effet
set threads <n>;                  fils d'exécution d'une simulation ; 0 pour un par cœur (0)
set time-unit ["<texte>"];        unité de temps des résultats, comme "h"
set simul timer "<texte>";        affiché après une simulation (`help timer;`)
set simul locker ["<fichier>"];   une simulation s'arrête quand ce fichier existe

`display options;` les affiche sous forme de commandes que l'on peut recharger.
Voir aussi `help` sur `set net`, `set format`, `set timer` et `set trace`."#,
};

const TRACE_PAGE: Page = Page {
    topics: &["trace"],
    words: &[],
    english: r#"
set trace "<file>";     copies every command, result and message to the end of the file
set trace;              stops the trace

To see the results of each batch or parameter set: `help batch;`, `help tries;`."#,
    french: r#"
set trace "<fichier>";     copie chaque commande, résultat et message à la fin du fichier
set trace;                 arrête la trace

Pour voir les résultats de chaque lot ou jeu de paramètres : `help batch;`, `help tries;`."#,
};

const NET_PAGE: Page = Page {
    topics: &["net"],
    words: &["variable", "duration", "name", "title", "state", "init", "observers-only"],
    english: r#"
set net <net>;

Opens a sub-shell that changes the net, but not its structure. Observers are numbered from 1.

  display;                              show the net
  duration <real>;                      the length of a history
  name <net>;
  title "<text>";
  observers-only true|false;            no statistics of places and transitions
  init <constant or variable> = <value>;
  init #<place> = <value>;              an initial marking
  state add [<name>] "<expression>" [hst];
  state add-expr [hst];                 an observer for each variable
  state del all|<n>;
  state hst all|<n> 0|1;                keep a histogram, or not
  state times all|<n> at 10, 20-, 20;   or `from 0 to 100 step 10`
  state type all|<n> 2, 5;              the statistics, from 1 to 7
  exit;                                 back to the main prompt

After a change, `simul` starts a bank afresh, and keeps what it held as <bank>.old."#,
    french: r#"
set net <réseau>;

Ouvre un sous-shell qui modifie le réseau, sauf sa structure. Les observateurs sont numérotés \
depuis 1.

  display;                              affiche le réseau
  duration <réel>;                      la durée d'une histoire
  name <réseau>;
  title "<texte>";
  observers-only true|false;            pas de statistiques des places et transitions
  init <constante ou variable> = <valeur>;
  init #<place> = <valeur>;             un marquage initial
  state add [<nom>] "<expression>" [hst];
  state add-expr [hst];                 un observateur par variable
  state del all|<n>;
  state hst all|<n> 0|1;                garde ou non un histogramme
  state times all|<n> at 10, 20-, 20;   ou `from 0 to 100 step 10`
  state type all|<n> 2, 5;              les statistiques, de 1 à 7
  exit;                                 revient à l'invite principale

Après une modification, `simul` reprend une banque à zéro, et garde son contenu sous le nom \
<banque>.old."#,
};
