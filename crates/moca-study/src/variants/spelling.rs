//! How values, ranges and goals are written, on the command line and at the prompt alike.

use moca_net::{Instant, Message, Statistic, composed, limits, round_date, say};
use moca_report::number;
use moca_stats::Goal;

/// A constant, a variable or a place, with the values that it takes in turn.
#[derive(Clone, Debug, PartialEq)]
pub struct Variation {
    pub(super) name: String,
    /// At least one, each an expression.
    pub(super) values: Vec<String>,
}

impl Variation {
    /// Reads `NAME=1 2 3` or `NAME=from 1 to 3 step 1`.
    pub fn read(text: &str) -> Result<Variation, Message> {
        let usage = || {
            say!(
                "write `SPARES=1 2 3` or `SPARES=from 1 to 3 step 1`",
                "écrivez `RECHANGES=1 2 3` ou `RECHANGES=from 1 to 3 step 1`"
            )
        };
        let (name, words) = assignment(text)?.ok_or_else(usage)?;
        let values = match words[..] {
            ["from", from, "to", to, "step", step] => steps(real(from)?, real(to)?, real(step)?)?,
            [] | ["from", ..] => return Err(usage()),
            _ => words.into_iter().map(String::from).collect(),
        };
        Ok(Variation { name, values })
    }

    /// The `values` of `name`, each an expression.
    pub fn new(name: &str, values: Vec<String>) -> Result<Variation, Message> {
        match values.is_empty() {
            true => Err(say!("`{name}` is given no value", "`{name}` ne reçoit aucune valeur")),
            false => Ok(Variation { name: self::name(name), values }),
        }
    }
}

/// A constant, a variable or a place, with the least and the most that it may be.
#[derive(Clone, Debug, PartialEq)]
pub struct Range {
    pub(super) name: String,
    pub(super) least: f64,
    pub(super) most: f64,
}

impl Range {
    /// Reads `NAME=from 1000 to 20000`.
    pub fn read(text: &str) -> Result<Range, Message> {
        let (name, words) = assignment(text)?.unwrap_or_default();
        let ["from", least, "to", most] = words[..] else {
            return Err(say!(
                "write a name and a range, such as `INTERVAL=from 1000 to 20000`",
                "écrivez un nom et une plage, comme `INTERVALLE=from 1000 to 20000`"
            ));
        };
        Range::new(&name, real(least)?, real(most)?)
    }

    /// The values of `name` from `least` to `most`.
    pub fn new(name: &str, least: f64, most: f64) -> Result<Range, Message> {
        match least < most && (most - least).is_finite() {
            true => Ok(Range { name: self::name(name), least, most }),
            false => Err(say!(
                "a range goes from a number to a larger one, and not from {least} to {most}",
                "une plage va d'un nombre à un plus grand, et non de {least} à {most}"
            )),
        }
    }
}

/// Reads `PFDavg < 1e-3`, with any of `<`, `<=`, `>` and `>=`.
pub fn read_goal(text: &str) -> Result<Goal, Message> {
    let sign = text.rfind(['<', '>']).filter(|&it| !text[..it].trim().is_empty());
    let (state, rest) = text.split_at(sign.ok_or_else(|| {
        say!(
            "write an observer, `<` or `>`, and a number, such as `PFDavg < 1e-3`",
            "écrivez un observateur, `<` ou `>`, et un nombre, comme `PFDavg < 1e-3`"
        )
    })?);
    let threshold = real(rest[1..].strip_prefix('=').unwrap_or(&rest[1..]).trim())?;
    let (is_ceiling, is_strict) = (rest.starts_with('<'), !rest[1..].starts_with('='));
    Ok(Goal { state: name(state), is_ceiling, is_strict, threshold })
}

/// Reads the type of a statistic, or its name in result tables.
pub fn read_statistic(text: &str) -> Result<Statistic, Message> {
    if let Ok(number) = text.parse() {
        return Statistic::numbered(number);
    }
    Statistic::ALL.into_iter().find(|it| it.name() == text).ok_or_else(|| {
        let names = Statistic::ALL.map(Statistic::name).join(", ");
        say!(
            "a statistic is a type from 1 to 7, or one of {names}",
            "une statistique est un type de 1 à 7, ou l'un de ces noms : {names}"
        )
    })
}

/// Reads a time such as `8760` or `8760-`.
pub fn read_time(text: &str) -> Result<Instant, Message> {
    let time = real(text.strip_suffix('-').unwrap_or(text))?;
    Ok(Instant { time: round_date(time, 15), before: text.ends_with('-') })
}

fn name(text: &str) -> String {
    composed(text.trim().trim_matches('`')).into()
}

/// The name before `=` and the words after it, none of which is a part of a number written the French way.
fn assignment(text: &str) -> Result<Option<(String, Vec<&str>)>, Message> {
    let Some((left, right)) = text.rsplit_once('=').filter(|it| !it.0.trim().is_empty()) else {
        return Ok(None);
    };
    let is_digit = |sign: char| sign.is_ascii_digit();
    let words: Vec<_> = right.split_whitespace().collect();
    let apart =
        || say!("values are separated by spaces", "les valeurs sont séparées par des espaces");
    for word in &words {
        let comma = word.split_once(',').filter(|it| it.1.starts_with(is_digit));
        let why = match comma {
            Some(_) => say!("{a} ({b})", "{a} ({b})", a = Message::decimal_comma(), b = apart()),
            None if word.contains([',', ';']) => apart(),
            None if word.strip_prefix('0').is_some_and(|it| it.starts_with(is_digit)) => say!(
                "a space starts another value, so write a number with none, as in 10000",
                "une espace commence une autre valeur : écrivez un nombre sans espace, comme 10000"
            ),
            None => continue,
        };
        return Err(Message::verbatim(format!("`{word}`")).detailed(&why));
    }
    Ok(Some((name(left), words)))
}

fn real(word: &str) -> Result<f64, Message> {
    word.parse().ok().filter(|it: &f64| it.is_finite()).ok_or_else(|| match word.contains(',') {
        true => Message::verbatim(format!("`{word}`")).detailed(&Message::decimal_comma()),
        false => say!("expected a number, not `{word}`", "il faut un nombre, et non `{word}`"),
    })
}

/// The values from `from` that are not past `to`, as they would be on paper.
fn steps(from: f64, to: f64, step: f64) -> Result<Vec<String>, Message> {
    let (last, most) = (((to - from) / step + 1e-9).floor(), limits::DESIGNS);
    if step == 0.0 || last < 0.0 {
        return Err(say!(
            "steps of {step} do not lead from {from} to {to}",
            "des pas de {step} ne mènent pas de {from} à {to}"
        ));
    }
    if last >= most as f64 {
        return Err(say!(
            "at most {most} designs can be compared: take a larger step",
            "on ne peut comparer que {most} variantes au plus : prenez un pas plus grand"
        ));
    }
    let value = |rank: usize| {
        let value = from + rank as f64 * step;
        let is_zero = value.abs() < 1e-9 * step.abs() && rank > 0;
        number::shortest(if is_zero { 0.0 } else { round_date(value.abs(), 13).copysign(value) })
    };
    Ok((0..=last as usize).map(value).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_give_the_values_that_one_would_write() {
        let values = |text| Variation::read(text).unwrap().values.join(" ");
        assert_eq!(values("P=from 0.1 to 0.7 step 0.2"), "0.1 0.3 0.5 0.7");
        assert_eq!(values("P=from 0.3 to -0.15 step -0.1"), "0.3 0.2 0.1 0 -0.1");
        assert_eq!(values(" `N` = from 1e3 to 2e3 step 500"), "1000 1500 2000");
    }

    #[test]
    fn a_number_written_the_french_way_is_no_list() {
        for (text, why) in [
            ("L=0,001 0,002", "decimal comma"),
            ("L=from 0,1 to 1 step 1", "decimal comma"),
            ("N=1,2,3", "separated by spaces"),
            ("N=1, 2", "separated by spaces"),
            ("T=10 000 20 000", "as in 10000"),
            ("N=from 1 to 3 step 0", "do not lead"),
            ("N=from 1 to 3", "step 1"),
            ("N=from 0 to 1e300 step 1e-300", "at most"),
            ("N=", "write"),
        ] {
            let error = Variation::read(text).unwrap_err().to_string();
            assert!(error.contains(why), "{text}: {error}");
        }
        assert!(read_goal("PFD < 0,001").unwrap_err().to_string().contains("decimal comma"));
    }
}
