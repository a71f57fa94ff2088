//! `timer`: starts and stops timers.

use super::{Action, Verb, act};
use crate::Session;
use crate::Vocabulary;
use crate::commands::Done;
use crate::grammar::tokens::{one_of, timer_name};
use crate::help::Page;
use crate::timer::Timer;
use moca_net::{Diagnostic, say};
use moca_parse::tokens::Parsed;

pub(super) const VERB: Verb = Verb { keyword: "timer", read, complete, pages: &[PAGE] };

const SWITCHES: &[&str] = &["start", "stop"];

fn read(input: &str) -> Parsed<'_, Action<'_>> {
    act(input, (timer_name, |input| one_of(SWITCHES, input)), |session, (name, switch)| {
        let timer = session.timer(&name)?;
        match switch {
            "start" => timer.start(),
            _ => timer.stop(),
        }
        Ok(())
    })
}

fn complete<'a>(known: &'a Vocabulary, words: &[&str]) -> Vec<&'a str> {
    match words {
        [] => known.timers(),
        [_] => SWITCHES.into(),
        _ => Vec::new(),
    }
}

impl Session {
    pub(super) fn add_timer(&mut self, name: &str) -> Done {
        if self.timers.get(name).is_some() {
            let exists =
                say!("the timer `{name}` already exists", "le chronomètre `{name}` existe déjà");
            return Err(Diagnostic::error(exists).at(self.place(name)).into());
        }
        self.timers.insert(name, Timer::default());
        Ok(())
    }

    pub(super) fn timer(&mut self, name: &str) -> Result<&mut Timer, Diagnostic> {
        if self.timers.get(name).is_none() {
            let message =
                say!("there is no timer `{name}`", "il n'y a pas de chronomètre `{name}`");
            let advice = say!("`set timer {name};` creates it", "`set timer {name};` le crée");
            return Err(self.timers.missing(name, message).at(self.place(name)).note(advice));
        }
        Ok(self.timers.get_mut(name).expect("it has just been found"))
    }
}

const PAGE: Page = Page {
    topics: &[],
    words: &["timer", "start", "stop"],
    english: r#"
set timer <timer>;
timer <timer> start;
timer <timer> stop;
display timer <timer> ["<text>"];
clear timer <timer>;

A timer adds up the time between each start and stop. In the text, %R is real time, %U user time \
and %K kernel time, in seconds; %T is the time of day and %D the date."#,
    french: r#"
set timer <chrono>;
timer <chrono> start;
timer <chrono> stop;
display timer <chrono> ["<texte>"];
clear timer <chrono>;

Un chronomètre cumule le temps écoulé entre chaque départ et chaque arrêt. Dans le texte, %R est \
le temps réel, %U le temps utilisateur et %K le temps du noyau, en secondes ; %T est l'heure et \
%D la date."#,
};
