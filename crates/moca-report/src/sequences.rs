//! The sequences that lead to a state, as every format lists them.

use crate::Report;
use crate::interval::{self, Scale};
use moca_net::say;
use moca_stats::{Estimator, Sequences};

/// A line of the list.
pub struct Line<'a> {
    /// The names of its firings; `None` on the line that stands for all sequences together.
    pub events: Option<Vec<&'a str>>,
    pub count: u64,
    /// How many more histories may have followed it.
    pub missed: u64,
    pub probability: Estimator,
    /// Its percentage of the histories that reached the state.
    pub share: Option<f64>,
}

/// The line for all the sequences together, then one for each, the likeliest first.
pub fn lines<'a>(report: &Report<'a>, sequences: &Sequences) -> Vec<Line<'a>> {
    let (results, all) = (report.results(), sequences.probability());
    let line = |events, count, missed, probability: Estimator| Line {
        events,
        count,
        missed,
        probability,
        share: probability
            .mean()
            .zip(all.mean())
            .filter(|it| it.1 > 0.0)
            .map(|(own, all)| 100.0 * own / all),
    };
    let each = sequences.likeliest().into_iter().map(|sequence| {
        let names = sequence.events.iter().filter_map(|&event| results.event_name(event));
        line(Some(names.collect()), sequence.count, sequence.missed, sequence.probability)
    });
    [line(None, sequences.reached(), 0, all)].into_iter().chain(each).collect()
}

/// What is known of the samples of the probability of a sequence.
pub fn scale(report: &Report) -> Scale {
    Scale::of_weights(report).unwrap_or(Scale::Probability)
}

impl Line<'_> {
    /// Its firings, in words.
    pub fn describe(&self, report: &Report) -> String {
        match self.events.as_deref() {
            None => report.text(say!("(all sequences)", "(toutes les séquences)")),
            Some([]) => report.text(say!("(from the start)", "(dès le début)")),
            Some(events) => events.join(" → "),
        }
    }

    /// The interval of its probability, or its bounds if its count may be short.
    pub fn interval(&self, report: &Report) -> Option<String> {
        if self.missed == 0 {
            return interval::in_words(report, &self.probability, scale(report));
        }
        if Scale::of_weights(report).is_some() {
            return Some(report.text(say!("at least", "au moins")));
        }
        let most =
            report.real((self.count + self.missed) as f64 / self.probability.samples() as f64);
        Some(report.text(say!("at least; seen up to {most}", "au moins ; vue jusqu'à {most}")))
    }
}
