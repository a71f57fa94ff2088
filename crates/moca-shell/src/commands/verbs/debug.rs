//! `debug`: opens the sub-shell that plays one history.

use super::{Action, Verb};
use crate::grammar::tokens::{count, net_name, one_of, real, whole, word};
use crate::help::Page;
use crate::{Replay, Vocabulary};
use moca_net::{limits, say};
use moca_parse::tokens::{Parsed, wrong};
use nom::Parser;

pub(super) const VERB: Verb = Verb { keyword: "debug", read, complete, pages: &[PAGE] };

const PARAMETERS: &[&str] = &["max-loop", "seed", "story", "try", "try-seed"];

fn read(input: &str) -> Parsed<'_, Action<'_>> {
    let ((mut input, net), mut replay) = (net_name(input)?, Replay::default());
    while word(input).is_ok() {
        let (rest, parameter) = one_of(PARAMETERS, input)?;
        let mut number = whole(1..=limits::STORIES);
        let repeated;
        (input, repeated) = match parameter {
            "seed" => real.map(|it| replay.seed.replace(it).is_some()).parse(rest)?,
            "try-seed" => real.map(|it| replay.set_seed.replace(it).is_some()).parse(rest)?,
            "story" => (&mut number).map(|it| replay.story.replace(it).is_some()).parse(rest)?,
            "try" => (&mut number).map(|it| replay.set.replace(it).is_some()).parse(rest)?,
            _ => count.map(|it| replay.max_loop.replace(it).is_some()).parse(rest)?,
        };
        if repeated {
            let twice = say!("`{parameter}` is given twice", "`{parameter}` est donné deux fois");
            return Err(wrong(parameter, twice));
        }
    }
    Ok((input, Box::new(move |session| session.open_debugger(&net, &replay))))
}

fn complete<'a>(known: &'a Vocabulary, words: &[&str]) -> Vec<&'a str> {
    if words.is_empty() { known.nets() } else { PARAMETERS.into() }
}

const PAGE: Page = Page {
    topics: &[],
    words: &[
        "debug",
        "step",
        "run",
        "back",
        "restart",
        "fire",
        "why",
        "print",
        "schedule",
        "marking",
        "variables",
        "observers",
    ],
    english: r#"
debug <net> [seed <S>] [story <K>] [try <N>] [try-seed <P>] [max-loop <L>];

Plays history K of seed S step by step, exactly as `simul` does. `try` and `try-seed` choose a \
parameter set of a double-trigger run. The message of a fault ends with the `debug` command that \
replays it.

  step [<N>];                    make one step, or N, and show what changes
  run [until <time>];            go to the end, or as far as a time
  run until <condition>;         go on until an expression or an observer is true
  back [<N>];  restart;          undo one step, N, or all
  fire <transition> [at <time>] [outcome <name or number>];
  why <transition>;              say what keeps it from being enabled
  print <expression>;
  schedule;  marking;  variables;  observers;     a word after them keeps the names that hold it
  trace [> "<file>"];            all the steps so far, as CSV
  exit;

`help help;` lists the other topics."#,
    french: r#"
debug <réseau> [seed <S>] [story <K>] [try <N>] [try-seed <P>] [max-loop <L>];

Joue pas à pas l'histoire K de la graine S, exactement comme `simul`. `try` et `try-seed` \
désignent un jeu de paramètres d'une simulation double-détente. Le message d'une erreur survenue \
dans une histoire se termine par la commande `debug` qui la rejoue.

  step [<N>];                    avance d'un pas, ou de N, et montre ce qui change
  run [until <temps>];           va jusqu'à la fin, ou jusqu'à un temps
  run until <condition>;         avance jusqu'à ce qu'une expression ou un observateur soit vrai
  back [<N>];  restart;          annule un pas, N pas, ou tous
  fire <transition> [at <temps>] [outcome <nom ou numéro>];
  why <transition>;              dit ce qui l'empêche d'être valide
  print <expression>;
  schedule;  marking;  variables;  observers;     suivis d'un mot, gardent les noms qui le contiennent
  trace [> "<fichier>"];         tous les pas déjà faits, en CSV
  exit;

`help help;` donne la liste des autres rubriques."#,
};
