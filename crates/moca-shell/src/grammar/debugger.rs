//! The grammar of the sub-shell that `debug` opens.

use super::destination;
use super::tokens::{count, keyword, name, one_of, real};
use crate::command::{DebugCommand, Name, View};
use moca_net::{Diagnostic, say};
use moca_parse::tokens::{Parsed, expect, quoted, skip, wrong};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::take_while1;
use nom::combinator::{opt, verify};

/// The first word of each command of the sub-shell.
pub(crate) const DEBUG_COMMANDS: &[&str] = &[
    "back",
    "debug",
    "display",
    "exit",
    "fire",
    "help",
    "marking",
    "observers",
    "print",
    "restart",
    "run",
    "schedule",
    "step",
    "trace",
    "variables",
    "why",
];
const VIEWS: &[&str] = &["marking", "observers", "schedule", "trace", "variables"];

/// `keywords` are those of the main prompt.
pub(crate) fn debug_command<'a>(input: &'a str, keywords: &[&str]) -> Parsed<'a, DebugCommand<'a>> {
    let general = || Ok((";", DebugCommand::General));
    if is_at_end(input) {
        return general();
    }
    if let Ok((_, verb)) = one_of(keywords, input)
        && !DEBUG_COMMANDS.contains(&verb)
    {
        let error = Diagnostic::error(say!(
            "`{verb}` cannot be used in the debugger",
            "`{verb}` ne peut pas servir dans le débogueur"
        ));
        return Err(wrong(
            verb,
            error.note(say!("leave it with `exit;` first", "quittez-le d'abord par `exit;`")),
        ));
    }
    match one_of(DEBUG_COMMANDS, input)? {
        (rest, "display") if one_of(VIEWS, rest).is_ok() => debug_command(rest, keywords),
        (_, "debug" | "display" | "exit" | "help") => general(),
        (rest, "step") => steps.map(DebugCommand::Step).parse(rest),
        (rest, "back") => steps.map(DebugCommand::Back).parse(rest),
        (rest, "restart") => Ok((rest, DebugCommand::Back(u64::MAX))),
        (rest, "run") if is_at_end(rest) => Ok((rest, DebugCommand::Run(None))),
        (rest, "run") => {
            let (rest, _) = one_of(&["until"], rest)?;
            expression.map(|until| DebugCommand::Run(Some(until))).parse(rest)
        }
        (rest, "fire") => fire(rest),
        (rest, "why") => transition.map(DebugCommand::Why).parse(rest),
        (rest, "print") => expression.map(DebugCommand::Print).parse(rest),
        (rest, "trace") => destination.map(DebugCommand::Trace).parse(rest),
        (rest, "marking") => view(View::Marking, rest),
        (rest, "observers") => view(View::Observers, rest),
        (rest, "schedule") => view(View::Schedule, rest),
        (rest, _) => view(View::Variables, rest),
    }
}

fn is_at_end(input: &str) -> bool {
    skip(input).starts_with(';')
}

fn steps(input: &str) -> Parsed<'_, u64> {
    if is_at_end(input) { Ok((input, 1)) } else { count(input) }
}

/// The rest of the command, which the parser of nets will read.
fn expression(input: &str) -> Parsed<'_, &str> {
    let rest = |input| -> Parsed<'_, &str> {
        let (text, end) = str::split_at(input, input.strip_suffix(';').unwrap_or(input).len());
        Ok((end, text.trim_end()))
    };
    let written = verify(rest, |text: &str| !text.is_empty());
    expect(written, || say!("an expression", "une expression"))(skip(input))
}

/// A name as the debugger prints it. Backquotes are needed only if it has a space.
fn loose_name(input: &str) -> Parsed<'_, Name<'_>> {
    match skip(input) {
        input if input.starts_with('`') => name(input),
        input => {
            let bare =
                take_while1(|sign: char| !sign.is_whitespace() && !matches!(sign, ';' | '>'));
            alt((quoted, bare)).map(Name::from).parse(input)
        }
    }
}

fn transition(input: &str) -> Parsed<'_, Name<'_>> {
    expect(loose_name, || say!("the name of a transition", "le nom d'une transition"))(input)
}

fn fire(input: &str) -> Parsed<'_, DebugCommand<'_>> {
    let ((mut input, transition), mut time, mut outcome) = (transition(input)?, None, None);
    loop {
        if let (None, Ok((rest, _))) = (time, keyword("at")(input)) {
            (input, time) = real.map(Some).parse(rest)?;
        } else if let (None, Ok((rest, _))) = (&outcome, keyword("outcome")(input)) {
            let named = expect(loose_name, || {
                say!("the name or the number of an outcome", "le nom ou le numéro d'une issue")
            });
            (input, outcome) = named.map(Some).parse(rest)?;
        } else {
            if !is_at_end(input) {
                one_of(&["at", "outcome"], input)?;
            }
            return Ok((input, DebugCommand::Fire { transition, time, outcome }));
        }
    }
}

fn view(view: View, input: &str) -> Parsed<'_, DebugCommand<'_>> {
    let (rest, (part, to)) = (opt(loose_name), destination).parse(input)?;
    Ok((rest, DebugCommand::View(view, part.unwrap_or_default(), to)))
}
