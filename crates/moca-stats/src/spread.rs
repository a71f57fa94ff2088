//! The distribution of each statistic, which a run gathers if it is asked for quantiles.

use crate::{Distribution, Estimator};
use moca_net::{Message, say};

const MOST_LEVELS: usize = 99;

/// Percentages between 0 and 100, in increasing order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Levels(Vec<f64>);

impl Levels {
    /// Refuses a list that is out of order, since that is what decimal commas make of one.
    pub fn new(percentages: Vec<f64>) -> Result<Levels, Message> {
        let are_inside = percentages.iter().all(|&it| 0.0 < it && it < 100.0);
        match are_inside && percentages.is_sorted_by(|a, b| a < b) {
            true if percentages.len() <= MOST_LEVELS => Ok(Levels(percentages)),
            true => Err(say!(
                "there are at most {MOST_LEVELS} quantiles",
                "il y a au plus {MOST_LEVELS} quantiles"
            )),
            false => Err(say!(
                "quantiles are percentages between 0 and 100, in increasing order and with a decimal point, such as 2.5,50,97.5",
                "les quantiles sont des pourcentages entre 0 et 100, en ordre croissant et avec un point décimal, comme 2.5,50,97.5"
            )),
        }
    }

    /// The percentages.
    pub fn as_slice(&self) -> &[f64] {
        &self.0
    }

    fn extend(&mut self, other: &Levels) {
        self.0.extend(&other.0);
        self.0.sort_by(f64::total_cmp);
        self.0.dedup();
        self.0.truncate(MOST_LEVELS);
    }
}

/// `10,50,90`.
impl std::fmt::Display for Levels {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.0.iter().map(f64::to_string).collect::<Vec<_>>().join(","))
    }
}

/// How the samples of some results are spread.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Spread {
    /// The quantiles to show. Any other could be had too.
    pub levels: Levels,
    /// One for each of [`Results::estimators`](crate::Results::estimators), with the same samples.
    pub distributions: Vec<Distribution>,
}

impl Spread {
    pub(crate) fn merge(&mut self, other: &Spread) {
        self.levels.extend(&other.levels);
        self.distributions
            .iter_mut()
            .zip(&other.distributions)
            .for_each(|(own, more)| own.merge(more));
    }

    /// Adds the means of a parameter `set`, as one sample.
    pub(crate) fn add_set<'a>(&mut self, set: impl Iterator<Item = &'a Estimator>) {
        for (own, estimator) in self.distributions.iter_mut().zip(set) {
            estimator.mean().inspect(|&mean| own.merge(&Distribution::repeated(mean, 1)));
        }
    }
}
