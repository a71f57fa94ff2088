//! The samples of each estimator, on their way to its distribution.

use moca_stats::{Distribution, Results, Spread};

/// Samples go into a distribution this many at a time or more, which shares the cost of merging.
const BATCH: usize = 512;

/// The samples of a block, each list in increasing order with the rank of its estimator.
pub(super) type Sorted = Vec<(u32, Vec<f64>)>;

/// Estimators are ranked as in [`Results::estimators`].
#[derive(Debug)]
pub(super) struct Samples {
    waiting: Vec<Vec<f64>>,
    /// The estimators that have samples in this block.
    used: Vec<u32>,
    distributions: Vec<Distribution>,
}

impl Samples {
    pub fn new(estimators: usize) -> Samples {
        Samples {
            waiting: vec![Vec::new(); estimators],
            used: Vec::new(),
            distributions: vec![Distribution::default(); estimators],
        }
    }

    /// Adds a sample to each estimator from the rank `first` on. NaN is no sample.
    pub fn add(&mut self, first: usize, samples: &[f64]) {
        for (rank, &sample) in (first..).zip(samples).filter(|(_, it)| !it.is_nan()) {
            if self.waiting[rank].is_empty() {
                self.used.push(rank as u32);
            }
            self.waiting[rank].push(sample);
        }
    }

    /// Hands over the samples of a block, sorted on its own thread, and starts afresh.
    pub fn take(&mut self) -> Sorted {
        let sorted = self.used.drain(..).map(|rank| {
            let mut samples = std::mem::take(&mut self.waiting[rank as usize]);
            samples.sort_unstable_by(f64::total_cmp);
            (rank, samples)
        });
        sorted.collect()
    }

    /// Takes in the next block.
    pub fn merge(&mut self, block: Sorted) {
        for (rank, samples) in block {
            self.waiting[rank as usize].extend(samples);
            if self.waiting[rank as usize].len() >= BATCH {
                self.settle(rank as usize);
            }
        }
    }

    fn settle(&mut self, rank: usize) {
        let mut samples = std::mem::take(&mut self.waiting[rank]);
        samples.sort_unstable_by(f64::total_cmp);
        self.distributions[rank].merge(&Distribution::of_sorted(&samples));
    }

    /// The distributions of `results`. The histories that gave an estimator no sample here gave it its default.
    pub fn into_spread(mut self, results: &Results, defaults: &[f64]) -> Spread {
        for (rank, (estimator, &default)) in results.estimators().zip(defaults).enumerate() {
            self.settle(rank);
            let others = estimator.samples().saturating_sub(self.distributions[rank].samples());
            self.distributions[rank].merge(&Distribution::repeated(default, others));
        }
        Spread { distributions: self.distributions, ..Spread::default() }
    }
}
