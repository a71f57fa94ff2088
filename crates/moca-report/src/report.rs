//! What a format is given, and what it gives back.

use crate::number;
use moca_net::{Diagnostic, Instant, Language, Message, Net, Statistic, say};
use moca_stats::{Bank, Estimator, Histogram, ObserverResults, Results};

/// A bank to display, with the options that bear on its display.
#[derive(Clone, Copy, Debug)]
pub struct Report<'a> {
    /// The net that owns the bank. It may have changed since the bank was filled.
    pub net: &'a Net,
    /// The name of the bank.
    pub bank_name: &'a str,
    /// The bank.
    pub bank: &'a Bank,
    /// The significant digits of a real whose field does not give them.
    pub precision: usize,
    /// The language of headings.
    pub language: Language,
    /// Whether `Top` shortens long lists. It should on a screen, and not in a file.
    pub abridged: bool,
}

/// A displayed bank.
#[derive(Clone, Debug)]
pub struct Rendered {
    /// The text.
    pub text: String,
    /// What the user should be told apart from it.
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Report<'a> {
    pub(crate) fn results(&self) -> &'a Results {
        self.bank.results()
    }

    /// `message` in the language of the report.
    pub(crate) fn text(&self, message: Message) -> String {
        message.text(self.language).to_owned()
    }

    /// `value` at the default precision.
    pub(crate) fn real(&self, value: f64) -> String {
        number::general(value, self.precision, false)
    }

    /// The 90 % interval of a mean, in words. A probability observed to be 0 or 1 has no deviation,
    /// so it gets the other end of the exact binomial interval.
    pub(crate) fn interval(&self, estimator: &Estimator, is_probability: bool) -> Option<String> {
        let mean = estimator.mean()?;
        if !is_probability || (mean != 0.0 && mean != 1.0) {
            let half = estimator.ci90()?;
            return Some(format!("± {}", number::to_the_digits_of(half, half)));
        }
        let gap = number::rounded_up(unseen_probability(estimator.samples()));
        Some(self.text(match mean == 0.0 {
            true => say!("< {gap} (upper bound, 95 %)", "< {gap} (borne supérieure à 95 %)"),
            false => {
                say!("> 1 - {gap} (lower bound, 95 %)", "> 1 - {gap} (borne inférieure à 95 %)")
            }
        }))
    }
}

/// The probability of an event that has a 5 % chance of being missed by all of `samples` trials.
pub(crate) fn unseen_probability(samples: u64) -> f64 {
    -(0.05f64.ln() / samples as f64).exp_m1()
}

/// Every instant at which one of `observers` is read, in order.
pub(crate) fn instants_of<'a>(
    observers: impl Iterator<Item = &'a ObserverResults>,
) -> Vec<Instant> {
    let mut instants: Vec<_> = observers.flat_map(|it| it.instants.iter().copied()).collect();
    instants.sort_by(chronological);
    instants.dedup();
    instants
}

pub(crate) fn chronological(a: &Instant, b: &Instant) -> std::cmp::Ordering {
    a.time.total_cmp(&b.time).then(b.before.cmp(&a.before))
}

/// What to say of a histogram that does not hold all its values.
pub(crate) fn cut_short(histogram: &Histogram) -> Option<Message> {
    let kept = histogram.values.len() as u64;
    let total = kept.saturating_add(histogram.dropped);
    (histogram.dropped > 0).then(|| {
        say!(
            "cut short: only the first {kept} of {total} values were kept",
            "tronqué : seules les {kept} premières valeurs sur {total} sont gardées"
        )
    })
}

/// How many values a histogram holds, and whether it was cut short.
pub(crate) fn size_in_words(histogram: &Histogram) -> Message {
    cut_short(histogram).unwrap_or_else(|| match histogram.values.len() {
        0 => say!("no value", "aucune valeur"),
        1 => say!("1 value", "1 valeur"),
        size => say!("{size} values", "{size} valeurs"),
    })
}

/// The heading of a statistic.
pub(crate) fn describe(statistic: Statistic) -> Message {
    match statistic {
        Statistic::TimeInState => say!("Time in the state", "Temps passé dans l'état"),
        Statistic::Probability => say!("Probability", "Probabilité"),
        Statistic::Value => say!("Value", "Valeur"),
        Statistic::Entries => say!("Entries into the state", "Entrées dans l'état"),
        Statistic::MeanValue => say!("Mean value since 0", "Valeur moyenne depuis 0"),
        Statistic::FirstEntry => say!("Date of the first entry", "Date de la première entrée"),
        Statistic::IntervalMean => {
            say!("Mean value since the previous time", "Valeur moyenne depuis le temps précédent")
        }
    }
}
