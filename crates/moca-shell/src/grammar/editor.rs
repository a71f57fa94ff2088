//! The grammar of the sub-shell that `set net` opens.

use super::destination;
use super::tokens::{
    all_or, count, keyword, name, net_name, one_of, positive_real, real, sign, text,
};
use crate::command::{EditorCommand, Name};
use moca_net::{Diagnostic, Statistic, Statistics, Times, say};
use moca_parse::tokens::{Parsed, expect, quoted, skip, symbol, wrong};
use moca_study::{Edit, Timing};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, recognize, value};
use nom::multi::separated_list1;

/// The first word of each command of the sub-shell.
pub(crate) const EDITS: &[&str] =
    &["display", "duration", "exit", "help", "init", "name", "observers-only", "state", "title"];
/// What may follow `state`.
pub(crate) const STATE_EDITS: &[&str] = &["add", "add-expr", "del", "hst", "times", "type"];

/// `keywords` are those of the main prompt.
pub(crate) fn editor_command<'a>(
    input: &'a str,
    keywords: &[&str],
) -> Parsed<'a, EditorCommand<'a>> {
    let general = || Ok((";", EditorCommand::General));
    if skip(input).starts_with(';') {
        return general();
    }
    if let Ok((_, verb)) = one_of(keywords, input)
        && !EDITS.contains(&verb)
    {
        let error = Diagnostic::error(say!(
            "`{verb}` cannot be used while a net is being changed",
            "`{verb}` ne peut pas servir pendant la modification d'un réseau"
        ));
        let advice =
            say!("leave `set net` with `exit;` first", "quittez d'abord `set net` par `exit;`");
        return Err(wrong(verb, error.note(advice)));
    }
    match one_of(EDITS, input)? {
        (rest, "display") if quoted(rest).is_err() => {
            destination.map(EditorCommand::Display).parse(rest)
        }
        (_, "display" | "help") => general(),
        (rest, "duration") => {
            positive_real.map(|it| EditorCommand::Timing(Timing::Duration(it))).parse(rest)
        }
        (rest, "exit") => Ok((rest, EditorCommand::Exit)),
        (rest, "init") => init(rest),
        (rest, "name") => net_name.map(EditorCommand::Rename).parse(rest),
        (rest, "observers-only") => {
            switch.map(|it| EditorCommand::Edit(Edit::ObserversOnly(it))).parse(rest)
        }
        (rest, "state") => state(rest),
        (rest, _) => text.map(|title| EditorCommand::Edit(Edit::Title(title))).parse(rest),
    }
}

fn init(input: &str) -> Parsed<'_, EditorCommand<'_>> {
    let place = recognize((symbol('#'), name)).map(Name::from);
    let holder = expect(alt((place, name)), || {
        say!(
            "a constant, a variable or `#` and a place",
            "une constante, une variable ou `#` et une place"
        )
    });
    (holder, assigned)
        .map(|(name, expression)| EditorCommand::Init { name, expression })
        .parse(skip(input))
}

/// `=`, then the rest of the command, which the parser of nets will read.
fn assigned(input: &str) -> Parsed<'_, &str> {
    let (rest, _) = sign('=')(input)?;
    let (expression, end) = rest.split_at(rest.strip_suffix(';').unwrap_or(rest).len());
    Ok((end, expression))
}

fn state(input: &str) -> Parsed<'_, EditorCommand<'_>> {
    let histogram = || opt(alt((keyword("hst"), keyword("HST")))).map(|flag| flag.is_some());
    let observers = || all_or(count);
    let (rest, edit) = match one_of(STATE_EDITS, input)? {
        (rest, "add") => {
            let expression = expect(quoted, || {
                say!("an expression between double quotes", "une expression entre guillemets")
            });
            (opt(name), expression, histogram())
                .map(|(name, expression, histogram)| Edit::AddObserver {
                    name,
                    expression,
                    histogram,
                })
                .parse(rest)
        }
        (rest, "add-expr") => {
            histogram().map(|histogram| Edit::ObserveVariables { histogram }).parse(rest)
        }
        (rest, "del") => observers().map(Edit::RemoveObservers).parse(rest),
        (rest, "hst") => {
            (observers(), switch).map(|(which, on)| Edit::Histograms(which, on)).parse(rest)
        }
        (rest, "times") => {
            let timing = |(which, times)| EditorCommand::Timing(Timing::Times(which, times));
            return (observers(), times).map(timing).parse(rest);
        }
        (rest, _) => (observers(), separated_list1(symbol(','), statistic))
            .map(|(which, types)| Edit::Statistics(which, Statistics::from_iter(types)))
            .parse(rest),
    }?;
    Ok((rest, EditorCommand::Edit(edit)))
}

fn switch(input: &str) -> Parsed<'_, bool> {
    let on = value(true, alt((keyword("true"), keyword("vrai"))));
    let off = value(false, alt((keyword("false"), keyword("faux"))));
    alt((on, off, real.map(|number| number != 0.0))).parse(input)
}

fn times(input: &str) -> Parsed<'_, Times> {
    let start = skip(input);
    Times::parser(start).or_else(|_| {
        let written = start.trim_end_matches(';');
        Times::parse(written).map(|times| ("", times)).map_err(|why| wrong(written, why))
    })
}

fn statistic(input: &str) -> Parsed<'_, Statistic> {
    let start = skip(input);
    let (rest, number) = count(start)?;
    let written = &start[..start.len() - rest.len()];
    Ok((rest, Statistic::numbered(number).map_err(|why| wrong(written, why))?))
}
