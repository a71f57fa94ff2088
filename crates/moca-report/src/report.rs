//! What a format is given, and what it gives back.

use crate::workbook::Entry;
use crate::{Provenance, number};
use moca_net::{Diagnostic, Instant, Language, Message, Net, Statistic, say};
use moca_stats::{Bank, Estimator, Histogram, ObserverResults, Results, Series, Support};

/// A bank to display, with the options that bear on its display.
#[derive(Clone, Copy, Debug)]
pub struct Report<'a> {
    /// The net that owns the bank. It may have changed since the bank was filled.
    pub net: &'a Net,
    /// The name of the bank.
    pub bank_name: &'a str,
    /// The bank.
    pub bank: &'a Bank,
    /// Where it comes from.
    pub provenance: &'a Provenance,
    /// The significant digits of a real whose field does not give them.
    pub precision: usize,
    /// The language of headings.
    pub language: Language,
    /// Whether `Top` shortens long lists. It should on a screen, and not in a file.
    pub abridged: bool,
}

/// A displayed bank.
#[derive(Clone, Debug, Default)]
pub struct Rendered {
    /// The text. Beside a workbook, it is what a screen may show in its place.
    pub text: String,
    /// The file, if the format is `xlsx`.
    pub workbook: Option<Vec<u8>>,
    /// What the user should be told apart from it.
    pub warnings: Vec<Diagnostic>,
}

impl Rendered {
    /// A `text` with no warning.
    pub fn of_text(text: String) -> Rendered {
        Rendered { text, ..Rendered::default() }
    }

    /// The `file` of a workbook, with no warning.
    pub fn of_workbook(file: Vec<u8>) -> Rendered {
        Rendered { workbook: Some(file), ..Rendered::default() }
    }
}

impl<'a> Report<'a> {
    pub(crate) fn results(&self) -> &'a Results {
        self.bank.results()
    }

    pub(crate) fn is_computed(&self) -> bool {
        self.bank.computation().is_some()
    }

    /// Whether its figures have bounds. Means over parameter sets that were each solved have a 90 % interval.
    pub(crate) fn has_bounds(&self) -> bool {
        self.bank.computation().is_some_and(|it| it.sets.is_none())
    }

    /// The number of parameter sets that its figures are means of, whether simulated or solved.
    pub(crate) fn parameter_sets(&self) -> Option<u64> {
        self.bank.parameter_sets().or(self.bank.computation().and_then(|it| it.sets))
    }

    /// How its figures were had.
    pub(crate) fn method(&self) -> Message {
        match (self.bank.computation(), self.bank.parameter_sets()) {
            (Some(computation), _) => computation.method.clone(),
            _ if let Some(method) = self.results().weighing_method() => method,
            (None, None) => say!("Monte Carlo simulation", "Simulation de Monte-Carlo"),
            (None, Some(_)) => say!(
                "Monte Carlo simulation, over sets of parameters",
                "Simulation de Monte-Carlo, sur des jeux de paramètres"
            ),
        }
    }

    /// Its [method](Self::method), unless that is a plain run.
    pub(crate) fn special_method(&self) -> Option<String> {
        (self.is_computed() || self.bank.rare_state().is_some()).then(|| self.text(self.method()))
    }

    /// What the figures of a rare-event run rest on at the last time.
    pub(crate) fn support_in_words(&self) -> Option<String> {
        let each = self.results().supports().map(
            |Support { statistic, hits, effective, largest_share }| {
                let (number, percent) =
                    (statistic.number(), number::general(100.0 * largest_share, 2, false));
                self.text(say!(
                    "type {number}: {hits}, effective {effective:.0}, largest {percent} %",
                    "type {number} : {hits}, effectives {effective:.0}, la plus grande {percent} %"
                ))
            },
        );
        each.reduce(|all, more| all + &self.text(say!("; ", " ; ")) + &more)
    }

    /// What heads the report and the workbook.
    pub(crate) fn facts(&self) -> Vec<(Message, Entry)> {
        let (bank, is_sampled) = (self.bank, !self.is_computed());
        let facts = [
            (say!("Net", "Réseau"), Entry::from(self.net.name.as_str())),
            (say!("Histories", "Histoires"), is_sampled.then(|| bank.stories()).into()),
            (say!("Parameter sets", "Jeux de paramètres"), self.parameter_sets().into()),
            (self.provenance.timed(say!("Duration", "Durée")), self.results().duration.into()),
            (say!("Seed", "Graine"), is_sampled.then(|| bank.first_seed()).into()),
            (
                say!("Bank", "Banque"),
                Some(self.bank_name).filter(|&it| it != Bank::DEFAULT_NAME).into(),
            ),
            (say!("Method", "Méthode"), self.text(self.method()).into()),
            (say!("Hits", "Occurrences"), self.support_in_words().into()),
        ];
        facts.into_iter().filter(|(_, value)| *value != Entry::Empty).collect()
    }

    /// The heading of a statistic, with its unit if it is a time.
    pub(crate) fn heading(&self, statistic: Statistic) -> Message {
        match statistic {
            Statistic::TimeInState | Statistic::FirstEntry => {
                self.provenance.timed(describe(statistic))
            }
            _ => describe(statistic),
        }
    }

    /// The headings of the three statistics of a place.
    pub(crate) fn place_headings(&self) -> [Message; 3] {
        [
            self.provenance.timed(say!("Time marked", "Temps de séjour")),
            say!("Mean tokens", "Marquage moyen"),
            say!("Final tokens", "Marquage final"),
        ]
    }

    /// `message` in the language of the report.
    pub(crate) fn text(&self, message: Message) -> String {
        message.text(self.language).to_owned()
    }

    /// `value` at the default precision.
    pub(crate) fn real(&self, value: f64) -> String {
        number::general(value, self.precision, false)
    }
}

/// Every instant at which one of `observers` is read, in order.
pub(crate) fn instants_of<'a>(
    observers: impl Iterator<Item = &'a ObserverResults>,
) -> Vec<Instant> {
    let mut instants: Vec<_> = observers.flat_map(|it| it.instants_and_limit()).collect();
    instants.sort_by(chronological);
    instants.dedup();
    instants
}

/// The time, the estimator and the histogram of a series at the end of the history, or at the last
/// instant of its observer if the bank has nothing later.
pub(crate) fn latest<'a>(
    results: &Results,
    observer: &ObserverResults,
    series: &'a Series,
) -> Option<(Instant, &'a Estimator, Option<&'a Histogram>)> {
    Some(match &series.end {
        Some(end) => (Instant::at(results.duration), &end.estimator, end.histogram.as_ref()),
        None => (*observer.instants.last()?, series.estimators.last()?, series.histogram.as_ref()),
    })
}

pub(crate) fn chronological(a: &Instant, b: &Instant) -> std::cmp::Ordering {
    a.time.total_cmp(&b.time).then(b.before.cmp(&a.before))
}

/// What to say of a histogram that does not hold all its values.
pub(crate) fn cut_short(histogram: &Histogram) -> Option<Message> {
    let kept = histogram.values.len() as u64;
    let total = histogram.size();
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
