//! A mean and its interval, as the cells of a table.

use super::page::{Cell, Column};
use crate::interval::{self, Interval, Scale};
use crate::{Report, number};
use moca_net::{Message, say};
use moca_stats::Estimator;

pub fn estimate_columns(report: &Report, mean: Message) -> impl Iterator<Item = Column> {
    let others = match report.has_bounds() {
        true => vec![say!("Bounds", "Bornes")],
        false => vec![say!("90 % interval", "Intervalle à 90 %"), say!("Std dev", "Écart type")],
    };
    [mean].into_iter().chain(others).map(Column::Figures)
}

pub fn figure(report: &Report, value: Option<f64>) -> String {
    value.map_or("–".into(), |value| report.real(value))
}

/// Whether it has bounds that six digits do not reach, and that would only be noise.
pub fn is_sharp(estimator: &Estimator) -> bool {
    estimator
        .computed()
        .is_some_and(|it| it.half_width().is_some_and(|half| half <= 1e-6 * it.mean().abs()))
}

/// A mean with the digits that its interval supports.
pub fn rounded_mean(report: &Report, estimator: &Estimator) -> String {
    match estimator.mean().zip(estimator.ci90()) {
        Some((mean, half)) if half > 0.0 && !is_sharp(estimator) => {
            number::to_the_digits_of(mean, half)
        }
        _ => figure(report, estimator.mean()),
    }
}

/// The cells under [`estimate_columns`].
pub fn estimate(
    report: &Report,
    estimator: &Estimator,
    scale: Scale,
) -> impl Iterator<Item = Cell> + use<> {
    let interval = interval::in_words(report, estimator, scale).unwrap_or("–".into());
    let deviation = estimator.std_dev().map(|it| number::to_digits(it, report.precision.min(3)));
    [rounded_mean(report, estimator), interval, deviation.unwrap_or("–".into())]
        .map(Cell::from)
        .into_iter()
        .take(if report.has_bounds() { 2 } else { 3 })
}

/// A mean and its interval in one narrow cell.
pub fn mean_with_interval(report: &Report, estimator: &Estimator, scale: Scale) -> Cell {
    let mean = rounded_mean(report, estimator);
    match Interval::of(estimator, scale).filter(|_| !is_sharp(estimator)) {
        None => mean.into(),
        Some(interval) => format!("{mean} {}", interval.briefly(report)).into(),
    }
}
