//! What a run is asked to do.

use crate::rare;
use moca_engine::Settings;
use moca_net::{Diagnostic, Net};
use moca_stats::{Bank, Levels};
use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

/// The parameters of a run.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// How many histories: in all, or in each parameter set if there are `tries`.
    pub stories: Count,
    /// The seed. A bank that holds histories goes on with its own.
    pub seed: f64,
    /// `batch`
    pub batch: Option<Batch>,
    /// `tries`: a double-trigger run.
    pub tries: Option<Tries>,
    /// `shard K of M`
    pub shard: Option<Shard>,
    /// `accuracy R absolute E`
    pub accuracy: Option<Accuracy>,
    /// `sequences`: the observers whose sequences are gathered, besides those that the bank has.
    pub sequences: Vec<String>,
    /// `quantiles`: those to give, in place of any that the bank has.
    pub quantiles: Option<Levels>,
    /// `rare`: the observer that a rare-event run estimates, and which alone is measured.
    pub rare: Option<String>,
    /// `max-loop`, `max-histo` and `max-chrono`.
    pub settings: Settings,
    /// How many threads; 0 is one for each core.
    pub threads: usize,
    /// The time after which the run stops.
    pub delay: Option<Duration>,
    /// A file whose presence stops the run.
    pub lock_file: Option<PathBuf>,
}

/// A number of histories or of parameter sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    /// That many more than the bank holds.
    More(u64),
    /// `until`: as many as it takes for the bank to hold that many.
    Until(u64),
}

impl Count {
    /// The number as it is written.
    pub fn number(self) -> u64 {
        let (Count::More(number) | Count::Until(number)) = self;
        number
    }
}

impl Default for Count {
    fn default() -> Self {
        Count::More(0)
    }
}

/// How a run is cut into batches.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Batch {
    /// The histories in a batch.
    pub size: u64,
    /// What is added to the seed for each batch. Without it, or with 0, the run is the plain one.
    pub inc_seed: Option<f64>,
    /// Whether each batch is reported as an [`Event::Batch`](crate::Event::Batch).
    pub trace: bool,
}

/// The parameter sets of a double-trigger run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tries {
    /// How many.
    pub sets: Count,
    /// The seed that draws the parameters; by default, that of the histories.
    pub seed: Option<f64>,
    /// What is added to both seeds for each set.
    pub inc_seed: Option<f64>,
    /// Whether each set is reported as an [`Event::Set`](crate::Event::Set).
    pub trace: bool,
    /// Whether an observer's histogram takes every history of a set, and not just its mean.
    pub merge_histo: bool,
}

/// One of several equal parts of a run: of its histories, or of its parameter sets if it has some.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// Which part, from 1.
    pub index: u64,
    /// How many parts.
    pub count: u64,
}

impl Shard {
    /// Its ranks among `total`. The index is within 1 and the count.
    pub fn ranks(self, total: u64) -> Range<u64> {
        let bound = |parts| (u128::from(total) * u128::from(parts) / u128::from(self.count)) as u64;
        bound(self.index - 1)..bound(self.index)
    }
}

/// When a run has done enough. Where both errors are given, either will do.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Accuracy {
    /// The largest ratio of the confidence interval to the mean.
    pub ratio: Option<f64>,
    /// The largest distance from the mean to its true value.
    pub absolute: Option<f64>,
    /// The observer that must reach it; by default, all.
    pub state: Option<String>,
}

impl Accuracy {
    /// That of every observer, if either error is given.
    pub fn of_all(ratio: Option<f64>, absolute: Option<f64>) -> Option<Accuracy> {
        ratio.or(absolute).map(|_| Accuracy { ratio, absolute, state: None })
    }
}

impl Plan {
    /// The histories of a run for which neither its caller nor its model gives a number.
    pub const USUAL_STORIES: u64 = 10_000;
    /// The default ceiling of a run to an accuracy, which a mean of 0 never reaches.
    const MOST_STORIES: u64 = 10_000_000;

    /// A plain run of `stories` histories.
    pub fn new(stories: u64, seed: f64) -> Plan {
        Plan { stories: Count::More(stories), seed, ..Plan::default() }
    }

    /// Gives it these `stories`. With none it keeps its own, unless it can stop at an accuracy.
    pub fn with_stories(self, stories: Option<u64>) -> Plan {
        let ceiling =
            (self.accuracy.is_some() && self.tries.is_none()).then_some(Plan::MOST_STORIES);
        Plan { stories: stories.or(ceiling).map_or(self.stories, Count::More), ..self }
    }

    /// A bank with none of its histories of `net`.
    pub fn blank_bank(&self, name: &str, net: &Net) -> Result<Bank, Diagnostic> {
        match &self.rare {
            Some(state) => rare::blank_bank(name, net, net.observer_named(state)?),
            None => Ok(Bank::new(name, net)),
        }
    }

    /// The option by which it asks for another run than that of `bank`. `seed` is one that was named.
    pub fn difference_from(&self, bank: &Bank, seed: Option<f64>) -> Option<&'static str> {
        let each = self.stories.number();
        match bank.parameter_sets() {
            _ if bank.is_empty() => None,
            _ if seed.is_some_and(|seed| seed != bank.first_seed()) => Some("seed"),
            _ if bank.rare_state() != self.rare.as_deref() => Some("rare"),
            sets if sets.is_some() != self.tries.is_some() => Some("tries"),
            Some(sets) if sets.checked_mul(each) != Some(bank.stories()) => Some("stories"),
            _ if self.quantiles.is_some() && bank.quantiles().is_none() => Some("quantiles"),
            _ => None,
        }
    }

    /// Makes its number of samples a total, so that it runs only those that its bank lacks.
    pub fn resume(&mut self) {
        let samples = self.tries.as_mut().map_or(&mut self.stories, |tries| &mut tries.sets);
        *samples = Count::Until(samples.number());
    }

    /// How many samples it asks for: parameter sets if it has some, else histories.
    pub fn samples(&self) -> Count {
        self.tries.map_or(self.stories, |tries| tries.sets)
    }
}
