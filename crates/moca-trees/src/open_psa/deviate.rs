//! Deviates: numbers that a double-trigger run draws, and that stand for their mean in any other.

use super::element::Element;
use super::expression::Expressions;
use crate::law::literal;
use moca_net::Arithmetic::{Add, Divide, Multiply, Subtract};
use moca_net::{Diagnostic, Expr, Function, Law, LawKind, Message, say};
use statrs::distribution::{ContinuousCDF, Normal};

pub(super) const TAGS: [&str; 6] = [
    "uniform-deviate",
    "normal-deviate",
    "lognormal-deviate",
    "gamma-deviate",
    "beta-deviate",
    "histogram",
];

/// What the second number of the bin of a histogram is.
#[derive(Clone, Copy)]
pub(super) enum Bins {
    /// As SCRAM has it: the deviate lies between the bounds, in each bin by its weight.
    Weights,
    /// As the standard has it: the deviate is the value of a bin, chosen by its width.
    Values,
}

impl Bins {
    pub fn named(word: &str) -> Result<Bins, Message> {
        match word {
            "weights" => Ok(Bins::Weights),
            "values" => Ok(Bins::Values),
            _ => Err(say!(
                "the option is written `-bins weights|values`, not `-bins {word}`",
                "l'option s'écrit `-bins weights|values`, et non `-bins {word}`"
            )),
        }
    }
}

pub(super) fn read(reader: &mut Expressions<'_>, element: Element<'_>) -> Result<Expr, Diagnostic> {
    if element.tag() == "histogram" {
        return histogram(reader, element);
    }
    let children = element.between(2, if element.tag() == "lognormal-deviate" { 3 } else { 2 })?;
    let (first, second) = (reader.number(children[0])?, reader.number(children[1])?);
    Ok(Expr::Uncertain(match (element.tag(), children.get(2)) {
        ("uniform-deviate", _) => Law::new(LawKind::Uniform, [first, second]),
        ("normal-deviate", _) => Law::new(LawKind::Normal, [first, second]),
        ("gamma-deviate", _) => Law::new(LawKind::Gamma, [0.0.into(), second, first]),
        ("beta-deviate", _) => Law::new(LawKind::Beta, [first, second, 0.0.into(), 1.0.into()]),
        (_, None) => Law::new(LawKind::LogNormalSigma, [first, second]),
        // The mean, and the error factor at a level of confidence.
        (_, Some(&level)) => {
            // KB3 gives a deviate to every parameter, even to one that is 0.
            if literal(&first) == Some(0.0) {
                return Ok(first);
            }
            let ln = |value| Expr::Call(Function::Ln, vec![value]);
            let sigma = ln(second).then(Divide, quantile(reader, level)?.into());
            let sigma = reader.shared(sigma, "sigma", element);
            let half_variance =
                sigma.clone().then(Multiply, sigma.clone()).then(Divide, 2.0.into());
            let of_mean = |mean| {
                Law::new(LawKind::LogNormalSigma, [ln(mean).then(Subtract, half_variance), sigma])
            };
            if written_value(reader, &first) == Some(0.0) {
                // The mean is a parameter, which may be given another value after loading.
                return Ok(first.then(Multiply, Expr::Uncertain(of_mean(1.0.into()))));
            }
            of_mean(first)
        }
    }))
}

/// The value of a number that is written out, here or in a parameter.
fn written_value<'a>(reader: &'a Expressions<'_>, mut value: &'a Expr) -> Option<f64> {
    while let Expr::Constant(parameter) = value {
        value = &reader.tree.parameters[parameter.index()].value;
    }
    literal(value)
}

/// The quantile of the standard normal law at `level`.
fn quantile(reader: &mut Expressions<'_>, level: Element<'_>) -> Result<f64, Diagnostic> {
    let value = reader.number(level)?;
    let probability =
        written_value(reader, &value).filter(|&it| 0.5 < it && it < 1.0).ok_or_else(|| {
            level.error(say!(
                "a level of confidence is a number between 0.5 and 1, such as 0.95",
                "un niveau de confiance est un nombre compris entre 0.5 et 1, comme 0.95"
            ))
        })?;
    Ok(Normal::standard().inverse_cdf(probability))
}

/// A lower bound, then bins that each give an upper bound and a second number.
fn histogram(reader: &mut Expressions<'_>, element: Element<'_>) -> Result<Expr, Diagnostic> {
    let children = element.between(2, usize::MAX)?;
    let start = reader.number(children[0])?;
    match reader.bins {
        Some(Bins::Values) => return by_values(reader, start, &children[1..]),
        Some(Bins::Weights) => {}
        None => reader.warn(element, say!(
            "a bin of a histogram is read as (bound, weight), as SCRAM does, but the standard says (bound, value): choose with `-bins weights` or `-bins values`",
            "une classe d'un `histogram` est lue comme (borne, poids), comme le fait SCRAM, mais la norme dit (borne, valeur) : choisissez avec `-bins weights` ou `-bins values`"
        )),
    }
    by_weights(reader, start, &children[1..])
}

fn read_bin(reader: &mut Expressions<'_>, bin: Element<'_>) -> Result<(Expr, Expr), Diagnostic> {
    if bin.tag() != "bin" {
        return Err(bin.unknown(&["bin"]));
    }
    let parts = bin.between(2, 2)?;
    Ok((reader.number(parts[0])?, reader.number(parts[1])?))
}

fn by_weights(
    reader: &mut Expressions<'_>,
    start: Expr,
    bins: &[Element<'_>],
) -> Result<Expr, Diagnostic> {
    let (mut sums, mut total) = (Vec::new(), Expr::from(0.0));
    for &bin in bins {
        let (bound, weight) = read_bin(reader, bin)?;
        total = match literal(&total).zip(literal(&weight)) {
            Some((total, weight)) => (total + weight).into(),
            None => reader.shared(total.then(Add, weight), "weight", bin),
        };
        sums.push((bound, total.clone()));
    }
    let points = sums.into_iter().flat_map(|(bound, sum)| [bound, sum.then(Divide, total.clone())]);
    Ok(Expr::Uncertain(Law::new(LawKind::Piecewise, [start, 0.0.into()].into_iter().chain(points))))
}

/// Each bin replaces the choice among those before it if a draw of 0 or 1 says so. The result is linear
/// in each draw, so it also has the right mean in a run where deviates stand for theirs.
fn by_values(
    reader: &mut Expressions<'_>,
    start: Expr,
    bins: &[Element<'_>],
) -> Result<Expr, Diagnostic> {
    let start = reader.shared(start, "bound", bins[0]);
    let (mut previous, mut chosen) = (start.clone(), Expr::from(0.0));
    for &bin in bins {
        let (bound, value) = read_bin(reader, bin)?;
        let bound = reader.shared(bound, "bound", bin);
        let ends = written_value(reader, &previous).zip(written_value(reader, &bound));
        if let Some((lower, upper)) = ends.filter(|(lower, upper)| lower >= upper) {
            return Err(bin.error(say!(
                "the bounds of a histogram must increase, and {upper} follows {lower}",
                "les bornes d'un histogramme doivent croître, et {upper} suit {lower}"
            )));
        }
        let up_to = |bound: &Expr| bound.clone().then(Subtract, start.clone());
        let stays =
            reader.shared(up_to(&previous).then(Divide, up_to(&bound)), "earlier_bins", bin);
        let (zero, one) = (Expr::from(0.0), Expr::from(1.0));
        let steps = [zero, stays.clone(), one.clone(), stays, one.clone(), one.clone()];
        let drawn =
            reader.shared(Expr::Uncertain(Law::new(LawKind::Piecewise, steps)), "bin_drawn", bin);
        let kept = one.then(Subtract, drawn.clone()).then(Multiply, chosen);
        chosen = reader.shared(drawn.then(Multiply, value).then(Add, kept), "bin_value", bin);
        previous = bound;
    }
    Ok(chosen)
}
