//! What tells whether the weighted samples of a rare-event run can be trusted.

use moca_net::{Message, Statistic};
use std::sync::Arc;

/// How the samples of a rare-event run were had. Its results hold one observer, and nothing else.
#[derive(Clone, Debug, PartialEq)]
pub struct Weighing {
    /// The way in which its guide was made. The same way gives the same guide for one net and one observer.
    pub guide: u32,
    /// The names of the events of the net, which its sequences are made of.
    pub events: Arc<[String]>,
    /// Whether the histories have weighted branches. They are plain if the state is not rare.
    pub is_branched: bool,
    /// Whether the samples are the means of parameter sets.
    pub is_of_sets: bool,
    /// For each series, its samples at the last instant, unless they are plain histories.
    pub weights: Vec<Weights>,
    /// What a reader of the figures must know of the guide.
    pub caveats: Vec<Message>,
    /// Whether one of these keeps every interval from being trusted.
    pub is_doubted: bool,
}

/// What a mean and a variance do not tell of some samples.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Weights {
    /// How many are not 0.
    pub hits: u64,
    /// The size of the largest.
    pub largest: f64,
}

/// What one statistic of a rare-event run rests on, at the last instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Support {
    /// The statistic.
    pub statistic: Statistic,
    /// The samples that are not 0.
    pub hits: u64,
    /// Kish's effective sample size: how many equal hits would give the same relative error.
    pub effective: f64,
    /// The part of the sum that is due to the largest sample.
    pub largest_share: f64,
}

impl Weights {
    /// Takes in a sample.
    pub fn add(&mut self, sample: f64) {
        self.hits += u64::from(sample != 0.0);
        self.largest = self.largest.max(sample.abs());
    }
}

impl Weighing {
    /// Weighted samples are skewed, so they need more effective hits than plain ones. With this many, no sample is
    /// more than 7 % of their sum.
    pub const LEAST_HITS: f64 = 200.0;

    /// The effective hits that an interval needs, beyond what it would in a plain run. None is enough if the
    /// guide is in doubt.
    pub fn least_hits(&self) -> f64 {
        match self {
            Weighing { is_doubted: true, .. } => f64::INFINITY,
            Weighing { is_branched: true, is_of_sets: false, .. } => Weighing::LEAST_HITS,
            _ => 0.0,
        }
    }

    pub(crate) fn take_remarks(&mut self, other: &Weighing) {
        self.is_branched |= other.is_branched;
        self.is_doubted |= other.is_doubted;
        for caveat in &other.caveats {
            self.caveats.extend((!self.caveats.contains(caveat)).then(|| caveat.clone()));
        }
    }
}
