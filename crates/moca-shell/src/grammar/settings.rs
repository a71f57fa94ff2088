//! The grammar of `set`.

use super::directives;
use super::tokens::{
    count, format_name, keyword, net_name, one_of, positive_real, text, timer_name, whole,
};
use crate::command::{Command, Setting};
use moca_net::{Language, limits};
use moca_report::tokens::{Parsed, quoted};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, value};
use std::time::Duration;

/// What may follow `set`.
pub(crate) const SETTINGS: &[&str] = &[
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
    "timer",
    "trace",
];

pub fn set(input: &str) -> Parsed<'_, Command<'_>> {
    match one_of(SETTINGS, input)? {
        (rest, "format") => (format_name, directives)
            .map(|(name, format)| Command::SetFormat(name, format))
            .parse(rest),
        (rest, "net") => net_name.map(Command::SetNet).parse(rest),
        (rest, "timer") => timer_name.map(Command::SetTimer).parse(rest),
        (rest, name) => option(name, rest).map(|(rest, setting)| (rest, Command::Set(setting))),
    }
}

fn option<'a>(name: &str, input: &'a str) -> Parsed<'a, Setting> {
    let size = |least, most: usize| whole(least..=most as u64).map(|size| size as usize);
    let file = || opt(quoted).map(|name| name.filter(|it| !it.is_empty()).map(String::from));
    match name {
        "adj-chrono" => positive_real.map(Setting::AdjChrono).parse(input),
        "delay" => seconds.map(Setting::Delay).parse(input),
        "language" => Ok(match one_of(&["english", "french"], input)? {
            (rest, "english") => (rest, Setting::Language(Language::English)),
            (rest, _) => (rest, Setting::Language(Language::French)),
        }),
        "max-chrono" => size(1, limits::CHRONOGRAM_POINTS).map(Setting::MaxChrono).parse(input),
        "max-histo" => {
            let most = count.map(|most| usize::try_from(most).unwrap_or(usize::MAX));
            alt((value(usize::MAX, keyword("-1")), most)).map(Setting::MaxHisto).parse(input)
        }
        "max-loop" => count.map(Setting::MaxLoop).parse(input),
        "precision" => size(0, limits::FIELD_WIDTH).map(Setting::Precision).parse(input),
        "prompt" => text.map(Setting::Prompt).parse(input),
        "seed" => positive_real.map(Setting::Seed).parse(input),
        "simul" => match one_of(&["locker", "timer"], input)? {
            (rest, "locker") => file().map(Setting::Locker).parse(rest),
            (rest, _) => text.map(Setting::SimulTimer).parse(rest),
        },
        "threads" => size(0, limits::THREADS).map(Setting::Threads).parse(input),
        _ => file().map(Setting::Trace).parse(input),
    }
}

pub fn seconds(input: &str) -> Parsed<'_, Duration> {
    positive_real.map(|it| Duration::try_from_secs_f64(it).unwrap_or(Duration::MAX)).parse(input)
}
