//! The grammar of the parameters of `simul`.

use super::format_choice;
use super::tokens::{
    count, keyword, name, one_of, positive_real, real, seconds, sign, whole, word,
};
use crate::command::{FormatChoice, ProgressLines, Simulation};
use moca_net::{limits, say};
use moca_parse::tokens::{Parsed, expect, skip, string, symbol, wrong};
use moca_runs::{Accuracy, Batch, Count, Shard, Tries};
use moca_stats::Levels;
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cond, consumed, not, opt, verify};
use nom::multi::separated_list1;
use nom::sequence::preceded;

/// What may stand between the braces of `simul`.
pub(crate) const PARAMETERS: &[&str] = &[
    "accuracy",
    "batch",
    "delay",
    "max-loop",
    "progress",
    "quantiles",
    "rare",
    "seed",
    "sequences",
    "shard",
    "story",
    "tries",
];
const BATCH_PARAMETERS: &[&str] = &["inc-seed", "trace"];
const TRIES_PARAMETERS: &[&str] = &["inc-seed", "merge-histo", "seed", "trace"];

pub fn parameters(input: &str) -> Parsed<'_, Simulation<'_>> {
    let mut simulation = Simulation::default();
    let (rest, given) =
        braces(PARAMETERS, input, |name, rest| parameter(name, rest, &mut simulation))?;
    if !given.contains(&"story") {
        let start = skip(input);
        let missing = say!(
            "the number of histories is missing: write for instance `{{story 1000}}`",
            "il manque le nombre d'histoires : écrivez par exemple `{{story 1000}}`"
        );
        return Err(wrong(&start[..start.len() - rest.len()], missing));
    }
    Ok((rest, simulation))
}

/// Reads `known` parameters between braces, in any order, and gives their names.
/// `read` takes the value of each, and returns what follows it.
fn braces<'a>(
    known: &[&str],
    input: &'a str,
    mut read: impl FnMut(&'a str, &'a str) -> Parsed<'a, ()>,
) -> Parsed<'a, Vec<&'a str>> {
    let (mut rest, _) = sign('{')(input)?;
    let mut given = Vec::new();
    while word(rest).is_ok() {
        let (value, name) = one_of(known, rest)?;
        if given.contains(&name) && !["sequences", "state"].contains(&name) {
            return Err(wrong(
                name,
                say!("`{name}` is given twice", "`{name}` est donné deux fois"),
            ));
        }
        given.extend((!given.contains(&name)).then_some(name));
        (rest, _) = read(name, value)?;
    }
    Ok((sign('}')(rest)?.0, given))
}

/// The same, for a list that may be left out.
pub(crate) fn optional_braces<'a>(
    known: &[&str],
    input: &'a str,
    read: impl FnMut(&'a str, &'a str) -> Parsed<'a, ()>,
) -> Result<&'a str, nom::Err<moca_parse::tokens::Refusal<'a>>> {
    if symbol('{')(input).is_ok() { Ok(braces(known, input, read)?.0) } else { Ok(input) }
}

fn parameter<'a>(name: &str, input: &'a str, simulation: &mut Simulation<'a>) -> Parsed<'a, ()> {
    let Simulation { plan, seed, max_loop, following } = simulation;
    match name {
        "accuracy" => accuracy.map(|it| plan.accuracy = Some(it)).parse(input),
        "batch" => {
            let (rest, size) = count(input)?;
            let batch = plan.batch.insert(Batch { size, ..Batch::default() });
            let rest = optional_braces(BATCH_PARAMETERS, rest, |name, value| match name {
                "inc-seed" => real.map(|it| batch.inc_seed = Some(it)).parse(value),
                _ => {
                    trace.map(|it| (batch.trace, following.batches) = (true, Some(it))).parse(value)
                }
            })?;
            Ok((rest, ()))
        }
        "delay" => seconds.map(|it| plan.delay = Some(it)).parse(input),
        "max-loop" => count.map(|it| *max_loop = Some(it)).parse(input),
        "progress" => progress.map(|it| following.progress = Some(it)).parse(input),
        "quantiles" => levels.map(|it| plan.quantiles = Some(it)).parse(input),
        "rare" => expect(observer, || say!("the name of an observer", "le nom d'un observateur"))
            .map(|state| plan.rare = Some(state))
            .parse(input),
        "seed" => real.map(|it| *seed = Some(it)).parse(input),
        "sequences" => {
            expect(observer, || say!("the name of an observer", "le nom d'un observateur"))
                .map(|state| plan.sequences.push(state))
                .parse(input)
        }
        "shard" => (count, |input| one_of(&["of"], input), count)
            .map(|(index, _, count)| plan.shard = Some(Shard { index, count }))
            .parse(input),
        "story" => how_many.map(|it| plan.stories = it).parse(input),
        _ => {
            let (rest, sets) = how_many(input)?;
            let tries = plan.tries.insert(Tries { sets, ..Tries::default() });
            let rest = optional_braces(TRIES_PARAMETERS, rest, |name, value| match name {
                "inc-seed" => real.map(|it| tries.inc_seed = Some(it)).parse(value),
                "merge-histo" => {
                    tries.merge_histo = true;
                    Ok((value, ()))
                }
                "seed" => real.map(|it| tries.seed = Some(it)).parse(value),
                _ => trace.map(|it| (tries.trace, following.sets) = (true, Some(it))).parse(value),
            })?;
            Ok((rest, ()))
        }
    }
}

fn accuracy(input: &str) -> Parsed<'_, Accuracy> {
    let (rest, ratio) = cond(keyword("absolute")(input).is_err(), positive_real).parse(input)?;
    // After a ratio, `absolute` with no number is the name of an observer.
    let has_absolute = keyword("absolute")(rest).is_ok_and(|(after, _)| {
        ratio.is_none() || skip(after).starts_with(|sign: char| "0123456789.-+".contains(sign))
    });
    (cond(has_absolute, preceded(keyword("absolute"), positive_real)), opt(observer))
        .map(|(absolute, state)| Accuracy { ratio, absolute, state })
        .parse(rest)
}

fn levels(input: &str) -> Parsed<'_, Levels> {
    let (rest, (written, percentages)) =
        consumed(separated_list1(symbol(','), real)).parse(skip(input))?;
    Ok((rest, Levels::new(percentages).map_err(|why| wrong(written, why))?))
}

fn how_many(input: &str) -> Parsed<'_, Count> {
    alt((preceded(keyword("until"), count).map(Count::Until), count.map(Count::More))).parse(input)
}

/// Succeeds unless one of the parameters `known` comes next.
fn not_one_of<'a>(known: &'static [&str]) -> impl FnMut(&'a str) -> Parsed<'a, ()> {
    move |input| not(verify(word, |next: &str| known.contains(&next))).parse(input)
}

fn observer(input: &str) -> Parsed<'_, String> {
    preceded(not_one_of(PARAMETERS), name).map(String::from).parse(input)
}

fn trace(input: &str) -> Parsed<'_, FormatChoice<'_>> {
    opt(preceded(not_one_of(TRIES_PARAMETERS), format_choice))
        .map(Option::unwrap_or_default)
        .parse(input)
}

fn progress(input: &str) -> Parsed<'_, ProgressLines> {
    let has_steps = skip(input).starts_with(|sign: char| sign.is_ascii_digit());
    (cond(has_steps, whole(1..=limits::PROGRESS_STEPS)), opt(string))
        .map(|(steps, text)| ProgressLines {
            steps: steps.unwrap_or(100),
            text: text.unwrap_or_else(|| "%P%".into()),
        })
        .parse(input)
}
