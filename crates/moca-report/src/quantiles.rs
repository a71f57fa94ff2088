//! Quantiles, as every format lists and words them.

use crate::{Report, number};
use moca_net::{Instant, Message, Statistic, say};
use moca_stats::{Distribution, ObserverResults, Quantile};

/// The distribution of one figure, with what it is of.
pub struct Figure<'a> {
    pub kind: &'static str,
    pub name: &'a str,
    /// As the result tables name it.
    pub statistic: &'static str,
    pub heading: Message,
    pub instant: Instant,
    pub distribution: &'a Distribution,
}

/// The percentages that were asked for.
pub fn levels<'a>(report: &Report<'a>) -> &'a [f64] {
    report.bank.quantiles().map_or(&[], |levels| levels.as_slice())
}

/// Those of the observers, then of the transitions and of the places.
pub fn figures<'a>(report: &Report<'a>) -> Vec<Figure<'a>> {
    let (results, mut figures) = (report.results(), Vec::new());
    let Some(all) = results.distributions() else { return figures };
    let mut push = |kind, name, (statistic, heading), instant, distribution| {
        figures.push(Figure { kind, name, statistic, heading, instant, distribution })
    };
    for (observer, own) in results.observers.iter().zip(all.observers) {
        for (series, own) in observer.series.iter().zip(own) {
            for (&instant, distribution) in observer.instants.iter().zip(own) {
                let what = (series.statistic.name(), report.heading(series.statistic));
                push("state", observer.name.as_str(), what, instant, distribution);
            }
        }
    }
    let end = Instant::at(results.duration);
    for (transition, distribution) in results.transitions.iter().zip(all.transitions) {
        let what = ("firings", say!("Firings in a history", "Tirs par histoire"));
        push("transition", &transition.name, what, end, distribution);
    }
    for (place, own) in results.places.iter().zip(all.places) {
        let statistics =
            ["sojourn", "mean_marking", "final_marking"].into_iter().zip(report.place_headings());
        for (what, distribution) in statistics.zip(own) {
            push("place", &place.name, what, end, distribution);
        }
    }
    figures
}

/// Whether a reader wants the spread of a `statistic` of `observer`. In one history a state holds or it does
/// not, which says no more than its probability.
pub fn is_telling(report: &Report, observer: &ObserverResults, statistic: Statistic) -> bool {
    statistic != Statistic::Probability
        || observer.series.len() == 1
        || report.bank.parameter_sets().is_some()
}

/// `q10 (P90)`. Producers count from above.
pub fn heading(level: f64) -> String {
    format!("q{level} (P{})", number::general(100.0 - level, 12, false))
}

/// What the [`heading`] of `level` means.
pub fn explanation(report: &Report, level: f64) -> Message {
    let above = number::general(100.0 - level, 12, false);
    let (english, french) = match report.bank.parameter_sets() {
        None => ("histories", "histoires"),
        Some(_) => ("means of parameter sets", "moyennes des jeux de paramètres"),
    };
    say!(
        "q{level} is the value that {level} % of the {english} stay under. Producers call it P{above}: {above} % reach it.",
        "q{level} est la valeur sous laquelle restent {level} % des {french}. Les producteurs l'appellent P{above} : {above} % l'atteignent."
    )
}

/// The 90 % interval of `quantile`, in words.
pub fn interval(report: &Report, quantile: Quantile) -> String {
    match quantile.ci90() {
        None => report.text(say!("(few samples)", "(peu d'échantillons)")),
        Some(half) if half.fract() == 0.0 && half < 1e6 => format!("± {half}"),
        Some(half) => format!("± {}", number::to_the_digits_of(half, half)),
    }
}

/// The value of `quantile`, with the digits that its interval supports.
pub fn value(report: &Report, quantile: Quantile) -> String {
    match quantile.ci90() {
        Some(half) if half > 0.0 && quantile.value.fract() != 0.0 => {
            number::to_the_digits_of(quantile.value, half)
        }
        // A value that many histories have may be very near 1.
        Some(_) => number::to_digits(quantile.value, report.precision.max(10)),
        None => number::to_digits(quantile.value, report.precision),
    }
}

/// Its value and its interval, in one cell.
pub fn in_words(report: &Report, quantile: Option<Quantile>) -> String {
    quantile.map_or("–".into(), |it| format!("{} {}", value(report, it), interval(report, it)))
}
