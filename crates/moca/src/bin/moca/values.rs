//! Reads the value of each option of the command line.

use crate::language::spoken;
use moca_net::{Diagnostic, Message, limits, say};
use moca_report::{CutsFormat, Selector};
use moca_runs::Shard;
use moca_shell::parse_count;
use moca_stats::Levels;
use moca_study::{Parser, View};

pub fn selector(text: &str) -> Result<Selector, String> {
    Selector::read(&moca_net::composed(text)).map_err(spoken)
}

pub fn cuts_format(name: &str) -> Result<CutsFormat, String> {
    CutsFormat::named(name).ok_or_else(|| one_of(&CutsFormat::NAMES))
}

pub fn view(name: &str) -> Result<View, String> {
    View::named(name).ok_or_else(|| one_of(&View::NAMES))
}

fn one_of(names: &[&str]) -> String {
    let names = names.join(", ");
    spoken(say!("expected one of {names}", "il faut un nom parmi {names}"))
}

pub fn jobs(text: &str) -> Result<u64, String> {
    let most = limits::STRETCHES as u64;
    count(text).ok().filter(|&it| it <= most).ok_or_else(|| {
        spoken(say!("expected a whole number from 1 to {most}", "il faut un entier de 1 à {most}"))
    })
}

pub fn sbatch_option(text: &str) -> Result<String, String> {
    let name = text.split('=').next().unwrap_or(text);
    let is_ours = ["--array", "--chdir", "--wrap"].contains(&name)
        || text.starts_with("-a")
        || text.starts_with("-D");
    match text {
        _ if is_ours => Err(spoken(say!(
            "moca sets the array, the folder and the script itself: see --jobs, --throttle and --dir",
            "moca fixe lui-même le tableau, le dossier et le script : voyez --jobs, --throttle et --dir"
        ))),
        _ if text.contains(['\n', '\r']) => Err(spoken(say!(
            "an option of sbatch holds no line break",
            "une option de sbatch tient sur une ligne"
        ))),
        _ => Ok(text.into()),
    }
}

pub fn parser(name: &str) -> Result<&'static Parser, String> {
    let notes = |error: Diagnostic| error.notes.into_iter().map(spoken).collect::<Vec<_>>();
    Parser::named(name).map_err(|error| notes(error).join(" "))
}

pub fn count(text: &str) -> Result<u64, String> {
    parse_count(text).filter(|&it| it > 0).ok_or_else(|| {
        spoken(say!(
            "expected a whole number above 0, such as 5000 or 1e6",
            "il faut un entier supérieur à 0, comme 5000 ou 1e6"
        ))
    })
}

pub fn threads(text: &str) -> Result<usize, String> {
    let most = limits::THREADS;
    let threads = text.parse().ok().filter(|&it| it <= most);
    threads.ok_or_else(|| {
        spoken(say!("expected a whole number from 0 to {most}", "il faut un entier de 0 à {most}"))
    })
}

pub fn positive(text: &str) -> Result<f64, String> {
    let value = text.parse().ok().filter(|it: &f64| it.is_finite() && *it > 0.0);
    value.ok_or_else(|| {
        no_number(text, say!("expected a number above 0", "il faut un nombre supérieur à 0"))
    })
}

pub fn number(text: &str) -> Result<f64, String> {
    text.parse().map_err(|_| no_number(text, say!("expected a number", "il faut un nombre")))
}

fn no_number(text: &str, expected: Message) -> String {
    spoken(match text.contains(',') {
        true => say!(
            "write a decimal point, not a decimal comma",
            "écrivez un point décimal, et non une virgule"
        ),
        false => expected,
    })
}

/// A name of the model, whose accents are composed.
pub fn name(text: &str) -> Result<String, std::convert::Infallible> {
    Ok(moca_net::composed(text).into())
}

pub fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or_else(|| {
        spoken(say!(
            "expected NAME=VALUE, such as LAMBDA=1e-3",
            "il faut NOM=VALEUR, comme LAMBDA=1e-3"
        ))
    })?;
    Ok((name.trim().trim_matches('`').into(), value.into()))
}

pub fn levels(text: &str) -> Result<Levels, String> {
    let percentages = text.split(',').map(|it| it.trim().parse().unwrap_or(f64::NAN));
    Levels::new(percentages.collect()).map_err(spoken)
}

pub fn shard(text: &str) -> Result<Shard, String> {
    let numbers = text.split_once('/').and_then(|(k, n)| parse_count(k).zip(parse_count(n)));
    let (index, count) =
        numbers.filter(|&(index, count)| (1..=count).contains(&index)).ok_or_else(|| {
            spoken(say!(
                "expected K/N with K from 1 to N, such as 2/8",
                "il faut K/N avec K de 1 à N, comme 2/8"
            ))
        })?;
    Ok(Shard { index, count })
}
