//! What a `simul` command asks for.

use super::spelt;
use crate::Settings;
use moca_net::Message;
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
    /// `accuracy R`
    pub accuracy: Option<Accuracy>,
    /// `sequences`: the observers whose sequences are gathered, besides those that the bank has.
    pub sequences: Vec<String>,
    /// `max-loop`, `max-histo` and `max-chrono`.
    pub settings: Settings,
    /// How many threads; 0 is one for each core.
    pub threads: usize,
    /// The time after which the run stops.
    pub delay: Option<Duration>,
    /// A file whose presence stops the run.
    pub lock_file: Option<PathBuf>,
    /// What the message of a fault says just before its `debug` command, such as where to type it.
    pub before_replay: Option<Message>,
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
    /// Whether each batch is reported as an [`Event::Batch`](super::Event::Batch).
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
    /// Whether each set is reported as an [`Event::Set`](super::Event::Set).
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

/// When a run has done enough.
#[derive(Clone, Debug, PartialEq)]
pub struct Accuracy {
    /// The largest ratio of the confidence interval to the mean.
    pub ratio: f64,
    /// The observer that must reach it; by default, all.
    pub state: Option<String>,
}

impl Plan {
    /// A plain run of `stories` histories.
    pub fn new(stories: u64, seed: f64) -> Plan {
        Plan { stories: Count::More(stories), seed, ..Plan::default() }
    }

    /// How many samples it asks for: parameter sets if it has some, else histories.
    pub fn samples(&self) -> Count {
        self.tries.map_or(self.stories, |tries| tries.sets)
    }

    /// The parameters of the `simul` command that takes a stopped run of this plan to `samples` samples.
    /// A bank keeps its seeds and its sequences, so they are given only if it `is_empty`.
    pub(super) fn resumption(&self, samples: u64, is_empty: bool) -> String {
        let option = |word, value: Option<f64>| value.map(|value| format!("{word} {value}"));
        let mut words = vec![match self.tries {
            None => format!("story until {samples}"),
            Some(_) => format!("story {}", self.stories.number()),
        }];
        if is_empty {
            words.push(format!("seed {}", self.seed));
            words.extend(self.sequences.iter().map(|state| format!("sequences {}", spelt(state))));
        }
        if let Some(tries) = self.tries {
            let histograms = tries.merge_histo.then(|| "merge-histo".into());
            let options =
                [option("seed", tries.seed), option("inc-seed", tries.inc_seed), histograms];
            let options: Vec<_> = options.into_iter().flatten().collect();
            words.push(format!("tries until {samples} {{{}}}", options.join(" ")));
        }
        if let Some(Batch { size, inc_seed: Some(increment), .. }) = self.batch {
            words.push(format!("batch {size} {{inc-seed {increment}}}"));
        }
        words.extend(self.shard.map(|Shard { index, count }| format!("shard {index} of {count}")));
        if let Some(Accuracy { ratio, state }) = &self.accuracy {
            words.push(format!("accuracy {ratio}"));
            words.extend(state.as_deref().map(spelt));
        }
        words.join(" ")
    }
}
