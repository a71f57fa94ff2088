//! What may come next in a command that is being typed.

use crate::grammar::{
    BANK_VERBS, CLEARED, COMMANDS, DEBUG_COMMANDS, DISPLAYED, EDITS, PARAMETERS, REPLAY_PARAMETERS,
    SETTINGS, STATE_EDITS,
};
use crate::session::Mode;
use crate::{PARSERS, Session, help};
use moca_syntax::{is_name_character, print_name};

/// The names that a session holds at one moment.
#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    /// Each net with its banks.
    nets: Vec<(String, Vec<String>)>,
    formats: Vec<String>,
    timers: Vec<String>,
    /// The constants and variables of the net being changed, if one is.
    values: Option<Vec<String>>,
    /// The transitions of the net in the debugger, then its variables and observers.
    debugged: Option<[Vec<String>; 2]>,
}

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
                .map(|(name, it)| (print_name(name).into(), spelt(it.banks.names())))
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
        fn all(names: &[String]) -> impl Iterator<Item = &str> {
            names.iter().map(String::as_str)
        }
        let nets = || self.nets.iter().map(|(name, _)| name.as_str());
        let banks = |net: &str| {
            let found = self.nets.iter().find(|(name, _)| name == net);
            found.map_or(Vec::new(), |(_, banks)| all(banks).collect())
        };
        match (&self.debugged, words) {
            (Some(_), []) => return DEBUG_COMMANDS.into(),
            (Some(_), ["run"]) => return vec!["until"],
            (Some(_), ["fire", _, ..]) => return vec!["at", "outcome"],
            (Some([transitions, _]), ["fire" | "why"]) => return all(transitions).collect(),
            (Some([_, values]), ["print" | "run", ..]) => return all(values).collect(),
            _ => {}
        }
        match (&self.values, words) {
            (_, ["help", ..]) => help::topics().collect(),
            (Some(_), []) => EDITS.into(),
            (Some(_), ["state"]) => STATE_EDITS.into(),
            (Some(values), ["init"]) => all(values).collect(),
            (Some(_), _) => Vec::new(),
            (None, words) => match words {
                [] => COMMANDS.into(),
                ["##"] => vec!["parser", "endparser"],
                ["display"] => DISPLAYED.into(),
                ["clear"] => CLEARED.into(),
                ["result"] => BANK_VERBS.into(),
                ["set"] => SETTINGS.into(),
                ["set", "language"] => vec!["english", "french"],
                ["set", "simul"] => vec!["locker", "timer"],
                ["load"] | ["##", "parser"] => PARSERS.iter().map(|it| it.names[0]).collect(),
                ["display" | "clear", "net"] => nets().chain(["all"]).collect(),
                ["debug", _, ..] => REPLAY_PARAMETERS.into(),
                ["simul" | "debug"] | ["result", _] | [_, "net" | "result"] => nets().collect(),
                ["timer"] | [_, "timer"] => all(&self.timers).collect(),
                ["timer", _] => vec!["start", "stop"],
                [_, "format"] | ["simul", .., "trace"] => all(&self.formats).collect(),
                [.., net, "="] | ["result", "merge" | "add", net, ..] => banks(net),
                ["display", "result", ..] | ["result", "display", ..] => {
                    all(&self.formats).collect()
                }
                ["simul", ..] if words.contains(&"{") => PARAMETERS.into(),
                _ => Vec::new(),
            },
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
        ] {
            let Completion::Word { words, .. } = vocabulary.complete(text) else {
                panic!("{text}")
            };
            assert_eq!(words.join(" "), expected, "{text}");
        }
        assert_eq!(vocabulary.complete("load \"my stu"), Completion::File("my stu"));
    }
}
