//! The raw values behind a histogram.

use crate::Bins;

/// The first values of a sample, in the order of their histories. Classes are made when it is displayed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Histogram {
    /// The values kept, each with the number of its history or parameter set, from 1.
    pub values: Vec<(u64, f64)>,
    /// How many more there were.
    pub dropped: u64,
    /// Where those fell, but for the ones that a version-1 bank or a single history has dropped.
    pub rest: Bins,
}

impl Histogram {
    /// Adds a value, or only counts it once `capacity` values are kept.
    #[inline]
    pub fn push(&mut self, history: u64, value: f64, capacity: usize) {
        if self.values.len() < capacity {
            self.values.push((history, value));
        } else {
            self.count(value);
        }
    }

    #[inline]
    fn count(&mut self, value: f64) {
        self.dropped = self.dropped.saturating_add(1);
        self.rest.add(value);
    }

    /// Adds the values of `other` after its own.
    pub fn append(&mut self, other: &Histogram, capacity: usize) {
        self.dropped = self.dropped.saturating_add(other.dropped);
        self.rest.merge(&other.rest);
        other.values.iter().for_each(|&(history, value)| self.push(history, value, capacity));
    }

    /// Keeps its first `capacity` values, and only counts the others.
    pub(crate) fn truncate(&mut self, capacity: usize) {
        let excess = self.values.split_off(capacity.min(self.values.len()));
        excess.into_iter().for_each(|(_, value)| self.count(value));
    }

    /// How many values there were, kept or not.
    pub fn size(&self) -> u64 {
        self.dropped.saturating_add(self.values.len() as u64)
    }

    /// Where they all fell, if that is known.
    pub fn all_in_bins(&self) -> Option<Bins> {
        let mut all = Some(&self.rest).filter(|it| it.total() == self.dropped)?.clone();
        self.values.iter().for_each(|&(_, value)| all.add(value));
        Some(all)
    }
}
