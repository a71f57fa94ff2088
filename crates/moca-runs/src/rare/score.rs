//! The sample of one history: the sum over its branches of what each has seen, times its weight at that time.

use super::aim::Aim;
use moca_net::Statistic;
use moca_stats::{Results, Sequences};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// What was seen at an instant, and since the previous one.
#[derive(Clone, Copy, Default)]
pub struct Seen {
    pub time: f64,
    pub area: f64,
    pub entries: f64,
    pub probability: f64,
    pub value: f64,
}

/// A firing on the way of a branch. Branches share the start of their ways.
#[derive(Clone, Copy)]
struct Link {
    previous: Option<u32>,
    event: u32,
    /// The digest of the state that it led to, unless another firing came with it.
    state: Option<u64>,
}

pub struct Score {
    /// One for each instant.
    pub seen: Vec<Seen>,
    links: Vec<Link>,
    /// The digest of the initial state.
    pub first_state: u64,
    /// The weight that first reached the state by each series of events.
    sequences: BTreeMap<Vec<u32>, f64>,
}

impl Score {
    pub fn new(aim: &Aim) -> Score {
        let seen = vec![Seen::default(); aim.instants.len()];
        Score { seen, links: Vec::new(), first_state: 0, sequences: BTreeMap::new() }
    }

    /// Adds to the way that ends with `last` some events that lead together to `state`, and gives its new end.
    pub fn extend(
        &mut self,
        mut last: Option<u32>,
        events: impl Iterator<Item = u32>,
        state: u64,
    ) -> Option<u32> {
        for event in events {
            self.links.push(Link { previous: last, event, state: None });
            last = Some(self.links.len() as u32 - 1);
        }
        last.inspect(|&it| self.links[it as usize].state = Some(state))
    }

    /// Counts a way that has first reached the state. Each time that it came back to a state, what it did since
    /// is erased.
    pub fn reach(&mut self, last: Option<u32>, weight: f64) {
        let link = |rank: Option<u32>| rank.map(|it| self.links[it as usize]);
        let links: Vec<_> = std::iter::successors(link(last), |it| link(it.previous)).collect();
        let mut lengths = FxHashMap::from_iter([(self.first_state, 0)]);
        let mut path: Vec<Link> = Vec::new();
        for &link in links.iter().rev() {
            path.push(link);
            let Some(state) = link.state else { continue };
            let length = *lengths.entry(state).or_insert(path.len());
            let erased = path.drain(length..).filter_map(|it| it.state);
            erased.filter(|&it| it != state).for_each(|it| _ = lengths.remove(&it));
        }
        *self.sequences.entry(path.iter().map(|it| it.event).collect()).or_default() += weight;
    }

    /// Adds the history to `results` and to `sequences`, and starts afresh.
    pub fn record(&mut self, aim: &Aim, results: &mut Results, sequences: Option<&mut Sequences>) {
        results.samples += 1;
        for (rank, series) in results.observers[0].series.iter_mut().enumerate() {
            let (statistic, mut sum, mut sample, mut previous) = (series.statistic, 0.0, 0.0, 0.0);
            let estimators =
                series.each_estimator_mut().filter(|_| statistic != Statistic::FirstEntry);
            for (column, ((estimator, seen), instant)) in
                estimators.zip(&self.seen).zip(&aim.instants).enumerate()
            {
                sum += match statistic {
                    Statistic::TimeInState => seen.time,
                    Statistic::Entries => seen.entries,
                    _ => seen.area,
                };
                sample = match statistic {
                    Statistic::Probability => seen.probability,
                    Statistic::TimeInState | Statistic::Entries | Statistic::FirstEntry => sum,
                    Statistic::MeanValue if instant.time > 0.0 => sum / instant.time,
                    Statistic::IntervalMean if instant.time > previous => {
                        seen.area / (instant.time - previous)
                    }
                    // An instant that comes right after `t-` closes the same interval.
                    Statistic::IntervalMean if instant.time > 0.0 => sample,
                    Statistic::Value | Statistic::MeanValue | Statistic::IntervalMean => seen.value,
                };
                estimator.add(sample);
                if let Some(weighing) = results.weighing.as_mut().filter(|_| column == aim.last) {
                    weighing.weights[rank].add(sample);
                }
                previous = instant.time;
            }
        }
        sequences.into_iter().for_each(|it| it.add_weighted(&self.sequences));
        self.clear();
    }

    pub fn clear(&mut self) {
        self.seen.fill(Seen::default());
        self.links.clear();
        self.sequences.clear();
    }
}
