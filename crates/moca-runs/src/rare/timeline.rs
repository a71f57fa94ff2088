//! How much each reward counts at each date, given the statistics and the instants that are asked for.
//!
//! The chain is solved once for each reward, as a function of the time left. Each instant then weighs in by the
//! inverse of its own figure, so that all figures get about the same relative error.

use super::chain::Reward;
use moca_net::{Instant, Statistic};
use std::ops::Range;

/// The share that goes to reaching the state, when no statistic asks for that. Its sequences rest on it.
const LEAST_REACH: f64 = 0.2;

/// A stretch of time within which the importance of a state does not change.
pub struct Segment {
    pub end: f64,
    terms: Range<usize>,
}

pub struct Timeline {
    /// The first has no length.
    pub segments: Vec<Segment>,
    /// Columns of the table of the guide, each with its factor.
    terms: Vec<(u32, f64)>,
}

/// The rewards behind some statistics, each with its share of the effort.
pub fn rewards(statistics: &[Statistic], is_boolean: bool, settles: bool) -> Vec<(Reward, f64)> {
    let mut rewards = vec![(Reward::Reach, LEAST_REACH)];
    for statistic in statistics {
        let by_value = !is_boolean;
        let reward = match statistic {
            Statistic::Probability | Statistic::Value if settles => Reward::Reach,
            Statistic::Probability => Reward::AtEnd { by_value: false },
            Statistic::Value => Reward::AtEnd { by_value },
            Statistic::TimeInState => Reward::OverTime { by_value: false },
            Statistic::MeanValue | Statistic::IntervalMean => Reward::OverTime { by_value },
            Statistic::Entries => Reward::Reach,
            Statistic::FirstEntry => continue,
        };
        match rewards.iter_mut().find(|it| it.0 == reward) {
            Some(known) => known.1 = 1.0,
            None => rewards.push((reward, 1.0)),
        }
    }
    let total: f64 = rewards.iter().map(|it| it.1).sum();
    rewards.into_iter().map(|(reward, share)| (reward, share / total)).collect()
}

/// The times left at which the chain is solved, up to `horizon` from about `shortest`, `fineness` to a doubling.
pub fn times_left(horizon: f64, shortest: f64, fineness: usize) -> Vec<f64> {
    let (mut times, shortest) = (vec![horizon], shortest.clamp(horizon * 1e-10, horizon / 16.0));
    while let Some(&last) = times.last().filter(|&&it| it > shortest) {
        let count = if last > horizon / 3.9 { fineness.max(2) } else { fineness };
        times.push(last / (1.0 / count as f64).exp2());
    }
    times.reverse();
    times
}

impl Timeline {
    /// `instants` end with the duration, and `last` is the rank of the one that matters most. `at_start` is the
    /// row of the first state: for each reward, its value at each of `times_left`.
    pub fn new(
        (instants, last): (&[Instant], usize),
        rewards: &[(Reward, f64)],
        times_left: &[f64],
        at_start: &[f32],
    ) -> Timeline {
        let cell = |left: f64| {
            times_left.partition_point(|&it| it < left * (1.0 - 1e-9)).min(times_left.len() - 1)
        };
        // For each reward and instant, the sum of the factors of that instant and of the later ones.
        let factors =
            rewards.iter().zip(at_start.chunks(times_left.len())).map(|(&(_, share), values)| {
                let mut sums = vec![0.0; instants.len() + 1];
                for (rank, instant) in instants.iter().enumerate().rev() {
                    let own = if rank == last { 0.5 } else { 0.0 } + 0.5 / instants.len() as f64;
                    let value = f64::from(values[cell(instant.time)]);
                    sums[rank] =
                        sums[rank + 1] + if value > 0.0 { share * own / value } else { 0.0 };
                }
                sums
            });
        let factors: Vec<_> = factors.collect();
        let mut ends = vec![0.0];
        for instant in instants {
            let start = ends[ends.len() - 1];
            let near = times_left.iter().rev().map(|left| instant.time - left);
            ends.extend(near.filter(|&end| end > start + 1e-9 * instant.time));
            ends.extend((instant.time > start).then_some(instant.time));
        }
        let (mut terms, mut start) = (Vec::new(), 0.0);
        let segment = |end: f64| {
            let (first, mut rank) = (terms.len(), instants.partition_point(|it| it.time < end));
            while let Some(instant) = instants.get(rank) {
                let own = cell(instant.time - start);
                let past =
                    rank + instants[rank..].partition_point(|it| cell(it.time - start) == own);
                let columns = (own..).step_by(times_left.len()).zip(&factors);
                let of_cell =
                    columns.map(|(column, sums)| (column as u32, sums[rank] - sums[past]));
                terms.extend(of_cell.filter(|it| it.1 > 0.0));
                rank = past;
            }
            start = end;
            Segment { end, terms: first..terms.len() }
        };
        Timeline { segments: ends.into_iter().map(segment).collect(), terms }
    }

    /// The columns that count within a segment, each with its factor.
    pub fn terms(&self, segment: usize) -> &[(u32, f64)] {
        &self.terms[self.segments[segment].terms.clone()]
    }
}
