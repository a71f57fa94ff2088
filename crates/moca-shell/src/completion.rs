//! What may come next in a command that is being typed.

use crate::Session;
use crate::commands::verbs;
use crate::grammar::{DEBUG_COMMANDS, EDITS, STATE_EDITS};
use crate::mode::Mode;
use crate::vocabulary::{Vocabulary, all};
use moca_syntax::{is_name_character, print_name};

/// How the end of a text may go on.
#[derive(Clone, Debug, PartialEq)]
pub enum Completion<'a> {
    /// Its last word, `typed` so far, may be any of `words`.
    Word {
        /// The start of the word.
        typed: &'a str,
        /// The words that start so.
        words: Vec<String>,
    },
    /// It ends with this start of a file name.
    File(&'a str),
}

impl Session {
    /// The names that completion may offer now.
    pub fn vocabulary(&self) -> Vocabulary {
        let edited = match &self.mode {
            Mode::Editing(editor) => self.net(&editor.net).ok(),
            _ => None,
        };
        let debugged = match &self.mode {
            Mode::Debugging(debugger) => Some(&debugger.net),
            _ => None,
        };
        let nets = self.studies.iter();
        Vocabulary {
            nets: nets
                .map(|(name, it)| (print_name(name).into(), spelt(it.banks().names())))
                .collect(),
            formats: spelt(self.format_names()),
            timers: spelt(self.timers.names()),
            debugged: debugged.map(|net| {
                let variables = net.variables.iter().map(|it| it.name.as_str());
                let values = variables.chain(net.observers.iter().map(|it| it.name.as_str()));
                [spelt(net.transitions.iter().map(|it| it.name.as_str())), spelt(values)]
            }),
            values: edited.map(|net| {
                let constants = net.constants.iter().map(|it| it.name.as_str());
                spelt(constants.chain(net.variables.iter().map(|it| it.name.as_str())))
            }),
        }
    }
}

fn spelt<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    names.map(|name| print_name(name).into()).collect()
}

fn in_word(sign: char) -> bool {
    is_name_character(sign) || sign == '-' || sign == '`'
}

impl Vocabulary {
    /// How `text`, which starts where a command does, may go on.
    pub fn complete<'a>(&self, text: &'a str) -> Completion<'a> {
        if text.matches('"').count() % 2 == 1 {
            return Completion::File(text.rsplit('"').next().unwrap_or(""));
        }
        let command = text.rsplit(';').next().unwrap_or(text);
        let (before, typed) = command.split_at(command.trim_end_matches(in_word).len());
        let spaced =
            before.replace("=>", "=").replace('=', " = ").replace('{', " { ").replace("##", "## ");
        let mut words = self.after(&spaced.split_whitespace().collect::<Vec<_>>());
        words.retain(|word| word.starts_with(typed));
        words.sort_unstable();
        words.dedup();
        Completion::Word { typed, words: words.into_iter().map(String::from).collect() }
    }

    fn after(&self, words: &[&str]) -> Vec<&str> {
        match (&self.debugged, &self.values, words) {
            (Some(_), _, []) => DEBUG_COMMANDS.into(),
            (Some(_), _, ["run"]) => vec!["until"],
            (Some(_), _, ["fire", _, ..]) => vec!["at", "outcome"],
            (Some([transitions, _]), _, ["fire" | "why"]) => all(transitions),
            (Some([_, values]), _, ["print" | "run", ..]) => all(values),
            (_, None, _) | (_, _, ["help", ..]) => verbs::complete(self, words),
            (_, Some(_), []) => EDITS.into(),
            (_, Some(_), ["state"]) => STATE_EDITS.into(),
            (_, Some(values), ["init"]) => all(values),
            (_, Some(_), _) => Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_place_in_a_command_gets_its_own_kind_of_name() {
        let names = |list: &[&str]| spelt(list.iter().copied());
        let vocabulary = Vocabulary {
            nets: vec![
                ("Pump".into(), names(&["def", "lot1"])),
                ("Plant".into(), names(&["lot2"])),
            ],
            formats: names(&["csv", "default"]),
            ..Vocabulary::default()
        };
        for (text, expected) in [
            ("exit; si", "simul"),
            ("set max-h", "max-histo"),
            ("simul P", "Plant Pump"),
            ("simul Pump {\nstory 5 ba", "batch"),
            ("display result Pump=>l", "lot1"),
            ("result merge Plant => all l", "lot2"),
            ("result display Pump=>def d", "default"),
            ("load Ar", "Aralia"),
            ("##parser Ar", "Aralia"),
            ("clear net ", "Plant Pump all"),
            ("clear result Pump=>", "def lot1"),
            ("simul Pump {batch 5 {trace c", "csv"),
            ("debug Pump try", "try try-seed"),
            ("timer t st", "start stop"),
            ("help law", "law laws"),
        ] {
            let Completion::Word { words, .. } = vocabulary.complete(text) else {
                panic!("{text}")
            };
            assert_eq!(words.join(" "), expected, "{text}");
        }
        assert_eq!(vocabulary.complete("load \"my stu"), Completion::File("my stu"));
    }
}
