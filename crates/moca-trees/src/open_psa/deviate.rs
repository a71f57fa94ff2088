//! Deviates: numbers that a double-trigger run draws, and that stand for their mean in any other.

use super::expression::Expressions;
use super::xml::Element;
use crate::law::literal;
use moca_net::Arithmetic::{Add, Divide, Multiply, Subtract};
use moca_net::{Diagnostic, Expr, Function, Law, LawKind, say};
use statrs::distribution::{ContinuousCDF, Normal};

pub(super) const TAGS: [&str; 6] = [
    "uniform-deviate",
    "normal-deviate",
    "lognormal-deviate",
    "gamma-deviate",
    "beta-deviate",
    "histogram",
];

pub(super) fn read(reader: &mut Expressions<'_>, element: Element<'_>) -> Result<Expr, Diagnostic> {
    if element.tag() == "histogram" {
        return histogram(reader, element).map(Expr::Uncertain);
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
            let ln = |value| Expr::Call(Function::Ln, vec![value]);
            let sigma = ln(second).then(Divide, quantile(reader, level)?.into());
            let sigma = reader.shared(sigma, "sigma", element);
            let half_variance =
                sigma.clone().then(Multiply, sigma.clone()).then(Divide, 2.0.into());
            Law::new(LawKind::LogNormalSigma, [ln(first).then(Subtract, half_variance), sigma])
        }
    }))
}

/// The quantile of the standard normal law at `level`.
fn quantile(reader: &mut Expressions<'_>, level: Element<'_>) -> Result<f64, Diagnostic> {
    let mut value = &reader.number(level)?;
    while let Expr::Constant(parameter) = value {
        value = &reader.tree.parameters[parameter.index()].value;
    }
    let probability = literal(value).filter(|&it| 0.5 < it && it < 1.0).ok_or_else(|| {
        level.error(say!(
            "a level of confidence is a number between 0.5 and 1, such as 0.95",
            "un niveau de confiance est un nombre compris entre 0.5 et 1, comme 0.95"
        ))
    })?;
    Ok(Normal::standard().inverse_cdf(probability))
}

/// A lower bound, then bins that each give an upper bound and a weight.
fn histogram(reader: &mut Expressions<'_>, element: Element<'_>) -> Result<Law, Diagnostic> {
    let children = element.between(2, usize::MAX)?;
    let mut points = vec![reader.number(children[0])?, 0.0.into()];
    let (mut bins, mut total) = (Vec::new(), Expr::from(0.0));
    for &bin in &children[1..] {
        if bin.tag() != "bin" {
            return Err(bin.unknown(&["bin"]));
        }
        let parts = bin.between(2, 2)?;
        let (bound, weight) = (reader.number(parts[0])?, reader.number(parts[1])?);
        total = match literal(&total).zip(literal(&weight)) {
            Some((total, weight)) => (total + weight).into(),
            None => reader.shared(total.then(Add, weight), "weight", bin),
        };
        bins.push((bound, total.clone()));
    }
    points
        .extend(bins.into_iter().flat_map(|(bound, sum)| [bound, sum.then(Divide, total.clone())]));
    Ok(Law::new(LawKind::Piecewise, points))
}
