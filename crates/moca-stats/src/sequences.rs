//! The series of firings that lead to a state, counted in bounded memory.

use crate::Estimator;
use moca_net::limits;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// How often each series of firings was the one that first reached a state.
///
/// Counts are exact while there are at most [`limits::SEQUENCES`] different series. Beyond that the
/// rarest are forgotten, and each count carries a bound on what it may have missed (lossy counting).
#[derive(Clone, Debug, PartialEq)]
pub struct Sequences {
    pub(crate) state: String,
    pub(crate) histories: u64,
    pub(crate) reached: u64,
    pub(crate) counts: BTreeMap<Vec<u32>, Count>,
    /// No series that is missing from `counts` has occurred more often than this.
    pub(crate) forgotten: u64,
    /// The weights with which histories reached the state, if they are those of a rare-event run.
    pub(crate) weights: Option<Sums>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Count {
    pub seen: u64,
    pub missed: u64,
    /// They are 0 in a plain run.
    pub weights: Sums,
}

/// The sum of some weights, and of their squares.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sums {
    pub sum: f64,
    pub squares: f64,
}

impl Sums {
    fn of(weight: f64, count: u64) -> Sums {
        Sums { sum: weight * count as f64, squares: weight * weight * count as f64 }
    }

    fn plus(self, other: Sums) -> Sums {
        Sums { sum: self.sum + other.sum, squares: self.squares + other.squares }
    }
}

impl Count {
    fn at_most(self) -> u64 {
        self.seen.saturating_add(self.missed)
    }
}

/// A series of firings that leads to a state.
#[derive(Clone, Debug, PartialEq)]
pub struct Sequence<'a> {
    /// Its firings, by the ranks that [`Results::event_name`](crate::Results::event_name) takes.
    /// There is none if the state holds from the start.
    pub events: &'a [u32],
    /// The histories that were seen to follow it.
    pub count: u64,
    /// How many more may have: 0 unless it was once forgotten as too rare.
    pub missed: u64,
    /// The probability that a history follows it, from those that were seen to.
    pub probability: Estimator,
}

impl Sequences {
    /// No sequence yet, for the observer called `state`.
    pub fn new(state: impl Into<String>) -> Sequences {
        let (state, counts) = (state.into(), BTreeMap::new());
        Sequences { state, histories: 0, reached: 0, counts, forgotten: 0, weights: None }
    }

    /// The same for a rare-event run.
    pub fn weighted(state: impl Into<String>) -> Sequences {
        Sequences { weights: Some(Sums::default()), ..Sequences::new(state) }
    }

    /// Those of plain histories as a rare-event run holds them, in which each event has its rank in `events`.
    pub fn as_weighted(&self, events: &[u32]) -> Sequences {
        let counts = self.counts.iter().map(|(own, &count)| {
            let own = own.iter().map(|&it| events[it as usize]).collect();
            (own, Count { weights: Sums::of(1.0, count.seen), ..count })
        });
        let (state, weights) = (self.state.clone(), Some(Sums::of(1.0, self.reached)));
        Sequences { state, counts: counts.collect(), weights, ..*self }
    }

    /// The name of the observer.
    pub fn state(&self) -> &str {
        &self.state
    }

    /// The histories that were examined.
    pub fn histories(&self) -> u64 {
        self.histories
    }

    /// Those that reached the state, whether or not their sequence is listed.
    pub fn reached(&self) -> u64 {
        self.reached
    }

    /// The probability to reach the state.
    pub fn probability(&self) -> Estimator {
        self.probability_of(self.reached, self.weights.unwrap_or_default())
    }

    /// The probability of what `count` of the examined histories did, with these `weights` if they have any.
    fn probability_of(&self, count: u64, weights: Sums) -> Estimator {
        let Sums { sum, squares } =
            if self.weights.is_some() { weights } else { Sums::of(1.0, count) };
        let mean = sum / self.histories as f64;
        let spread = if sum > 0.0 { sum * (squares / sum - mean).max(0.0) } else { 0.0 };
        Estimator::from_parts(self.histories, mean, spread)
    }

    /// The sequences, the likeliest first, then the shortest.
    pub fn likeliest(&self) -> Vec<Sequence<'_>> {
        let listed =
            self.counts.iter().map(|(events, &Count { seen, missed, weights })| Sequence {
                events,
                count: seen,
                missed,
                probability: self.probability_of(seen, weights),
            });
        let mut listed: Vec<_> = listed.collect();
        listed.sort_by_key(|it| (Reverse(it.probability.parts().1.to_bits()), it.events.len()));
        listed
    }

    /// Counts histories that did not reach the state.
    pub fn add_misses(&mut self, histories: u64) {
        self.histories += histories;
    }

    /// Counts a history that reached the state, through `events` if they are known.
    pub fn add(&mut self, events: Option<&[u32]>) {
        self.histories += 1;
        self.reached += 1;
        events.into_iter().for_each(|events| self.count(events, Sums::default()));
    }

    /// Counts a history of a rare-event run, whose branches reached the state by these events with these weights.
    pub fn add_weighted(&mut self, weights: &BTreeMap<Vec<u32>, f64>) {
        self.histories += 1;
        self.reached += u64::from(!weights.is_empty());
        self.weights = self.weights.map(|it| it.plus(Sums::of(weights.values().sum(), 1)));
        weights.iter().for_each(|(events, &weight)| self.count(events, Sums::of(weight, 1)));
    }

    fn count(&mut self, events: &[u32], weights: Sums) {
        match self.counts.get_mut(events) {
            Some(count) => {
                (count.seen, count.weights) = (count.seen + 1, count.weights.plus(weights))
            }
            None if events.len() > limits::SEQUENCE_LENGTH => {}
            None => {
                self.counts
                    .insert(events.into(), Count { seen: 1, missed: self.forgotten, weights });
                self.forget_the_rarest();
            }
        }
    }

    /// Adds the histories of `other`, which is about the same state.
    pub fn merge(&mut self, other: &Sequences) {
        self.histories += other.histories;
        self.reached += other.reached;
        self.weights = self.weights.zip(other.weights).map(|(own, more)| own.plus(more));
        if other.forgotten > 0 {
            let absent = self.counts.iter_mut().filter(|it| !other.counts.contains_key(it.0));
            absent.for_each(|(_, count)| count.missed += other.forgotten);
        }
        for (events, more) in &other.counts {
            let unseen = Count { missed: self.forgotten, ..Count::default() };
            let count = self.counts.entry(events.clone()).or_insert(unseen);
            *count = Count {
                seen: count.seen + more.seen,
                missed: count.missed + more.missed,
                weights: count.weights.plus(more.weights),
            };
        }
        self.forgotten += other.forgotten;
        self.forget_the_rarest();
    }

    /// Past the limit, keeps no more than half of it, so that this is seldom done.
    fn forget_the_rarest(&mut self) {
        if self.counts.len() > limits::SEQUENCES {
            let mut bounds: Vec<_> = self.counts.values().map(|it| Reverse(it.at_most())).collect();
            let Reverse(threshold) = *bounds.select_nth_unstable(limits::SEQUENCES / 2).1;
            self.counts.retain(|_, count| count.at_most() > threshold);
            self.forgotten = self.forgotten.max(threshold);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_rare_sequences_leaves_the_likely_one_exact_and_the_others_bounded() {
        let half = |first: u32| {
            let mut sequences = Sequences::new("Down");
            for rank in first..first + 30_000 {
                sequences.add(Some(&[rank % 25_000, 1]));
                sequences.add((rank % 10 == 0).then_some(&[7, 8, 9]));
            }
            sequences
        };
        let mut all = half(0);
        all.merge(&half(30_000));
        let listed = all.likeliest();
        assert!(listed.len() <= limits::SEQUENCES && all.forgotten > 0);
        assert_eq!(
            (listed[0].events, listed[0].count, listed[0].missed),
            (&[7, 8, 9][..], 6000, 0)
        );
        assert_eq!(listed[0].probability.mean(), Some(0.05));
        for rare in &listed[1..] {
            let truth = if rare.events[0] < 10_000 { 3 } else { 2 };
            assert!((rare.count..=rare.count + rare.missed).contains(&truth), "{rare:?}");
        }
    }
}
