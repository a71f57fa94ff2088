//! The grammar of the parameters of `solve`.

use super::optional_braces;
use super::tokens::{count, observer, positive_real, real};

use moca_parse::tokens::Parsed;
use moca_study::Solving;
use nom::Parser;

/// What may stand between the braces of `solve`.
pub(crate) const PARAMETERS: &[&str] =
    &["long-run", "max-states", "precision", "seed", "state", "tries"];

pub(crate) fn parameters(input: &str) -> Parsed<'_, Solving> {
    let mut solving = Solving::default();
    let rest = optional_braces(PARAMETERS, input, |parameter, value| match parameter {
        "long-run" => {
            solving.long_run = true;
            Ok((value, ()))
        }
        "max-states" => count.map(|it| solving.max_states = Some(it)).parse(value),
        "tries" => count.map(|it| solving.tries = Some(it)).parse(value),
        "seed" => real.map(|it| solving.seed = Some(it)).parse(value),
        "precision" => positive_real.map(|it| solving.precision = Some(it)).parse(value),
        _ => observer.map(|it| solving.states.push(it)).parse(value),
    })?;
    Ok((rest, solving))
}
