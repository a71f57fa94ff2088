//! The sequences that lead to a state, as every format lists them.

use crate::Report;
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
    let (transitions, reached) = (&report.results().transitions, sequences.reached());
    let line = |events, count, missed| Line {
        events,
        count,
        missed,
        probability: sequences.probability_of(count),
        share: (reached > 0).then(|| 100.0 * count as f64 / reached as f64),
    };
    let each = sequences.likeliest().into_iter().map(|sequence| {
        let names = sequence.events.iter().map(|&event| transitions[event as usize].name.as_str());
        line(Some(names.collect()), sequence.count, sequence.missed)
    });
    [line(None, reached, 0)].into_iter().chain(each).collect()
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
            return report.interval(&self.probability, true);
        }
        let most =
            report.real((self.count + self.missed) as f64 / self.probability.samples() as f64);
        Some(report.text(say!("at least; seen up to {most}", "au moins ; vue jusqu'à {most}")))
    }
}
