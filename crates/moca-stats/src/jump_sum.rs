//! The sum of an observer over many histories, kept as its jumps, so that a chronogram costs what changes.

use crate::chronogram::{Chronogram, ROUNDING};

/// A step function that starts from 0. It keeps its jumps while they have few dates, and then their effect on
/// evenly spaced intervals and times.
#[derive(Clone, Debug)]
pub struct JumpSum {
    duration: f64,
    capacity: usize,
    /// Dates and changes, in any order.
    jumps: Vec<(f64, f64)>,
    grid: Option<Grid>,
}

#[derive(Clone, Debug)]
struct Grid {
    /// For each interval, the changes within it, and what they add to its mean.
    intervals: Vec<[f64; 2]>,
    /// For each time, the changes since the one before.
    readings: Vec<f64>,
}

/// The bound of that rank, when `duration` is cut into `parts`.
fn bound(rank: usize, parts: usize, duration: f64) -> f64 {
    duration * rank as f64 / parts as f64
}

impl Grid {
    #[inline]
    fn add(&mut self, date: f64, change: f64, duration: f64) {
        let (parts, steps, share) =
            (self.intervals.len(), self.readings.len() - 1, date / duration);
        // A date on a bound adds the same to the means on whichever side of it rounding puts it.
        let position = share * parts as f64;
        if let Some([step, mean]) = self.intervals.get_mut(position as usize) {
            *step += change;
            *mean += change * ((position as usize + 1) as f64 - position);
        }
        let before = ((share * steps as f64) as usize).min(steps);
        let is_later = date > bound(before, steps, duration) * (1.0 + ROUNDING);
        self.readings[(before + usize::from(is_later)).min(steps)] += change;
    }
}

impl JumpSum {
    /// The function 0, for a chronogram of at most `capacity` points.
    pub fn new(duration: f64, capacity: usize) -> JumpSum {
        JumpSum { duration, capacity, jumps: Vec::new(), grid: None }
    }

    /// Adds `change` from `date` on, which is within the duration.
    #[inline]
    pub fn add(&mut self, date: f64, change: f64) {
        if let Some(grid) = &mut self.grid {
            return grid.add(date, change, self.duration);
        }
        self.jumps.push((date, change));
        if self.jumps.len() > self.capacity.saturating_mul(2) {
            self.gather();
        }
    }

    /// Adds another function of the same duration and capacity.
    pub fn merge(&mut self, other: &JumpSum) {
        other.jumps.iter().for_each(|&(date, change)| self.add(date, change));
        if let Some(more) = &other.grid {
            let Grid { intervals, readings } = self.reduce();
            let own = intervals.as_flattened_mut().iter_mut().chain(readings);
            own.zip(more.intervals.as_flattened().iter().chain(&more.readings))
                .for_each(|(own, more)| *own += more);
        }
    }

    /// Its mean over the `histories` that it is the sum of.
    pub fn mean(mut self, histories: u64) -> Chronogram {
        self.add(0.0, 0.0);
        self.gather();
        let (count, duration) = (histories as f64, self.duration);
        let running = |sum: &mut f64, change: f64| {
            *sum += change;
            *sum / count
        };
        let Some(Grid { intervals, readings }) = self.grid else {
            let points = self
                .jumps
                .iter()
                .scan(0.0, |sum, &(date, change)| Some((date, running(sum, change))));
            return Chronogram {
                weight: histories,
                points: points.collect(),
                ..Chronogram::default()
            };
        };
        let means = intervals.iter().enumerate().scan(0.0, |sum, (rank, &[step, mean])| {
            let before = std::mem::replace(sum, *sum + step);
            Some((bound(rank, intervals.len(), duration), (before + mean) / count))
        });
        let readings = readings.into_iter().scan(0.0, |sum, change| Some(running(sum, change)));
        Chronogram {
            weight: histories,
            points: means.collect(),
            averaged: true,
            readings: readings.collect(),
        }
    }

    /// Puts together the jumps of each date, and gives them up if their dates are too many.
    #[cold]
    fn gather(&mut self) {
        self.jumps.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.jumps.dedup_by(|later, kept| {
            kept.1 += if later.0 == kept.0 { later.1 } else { 0.0 };
            later.0 == kept.0
        });
        if self.jumps.len() > self.capacity {
            self.reduce();
        }
    }

    fn reduce(&mut self) -> &mut Grid {
        let grid = self.grid.get_or_insert_with(|| Grid {
            intervals: vec![[0.0; 2]; self.capacity.max(1)],
            readings: vec![0.0; self.capacity.max(2)],
        });
        for (date, change) in std::mem::take(&mut self.jumps) {
            grid.add(date, change, self.duration);
        }
        grid
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reduced_sum_has_the_means_and_the_values_of_the_exact_one_however_it_was_merged() {
        let jumps =
            (0..500).map(|rank| (f64::from(rank * 37 % 211) * 0.05, f64::from(rank % 7) - 2.5));
        let [mut exact, mut whole, mut merged] = [1000, 21, 21].map(|it| JumpSum::new(10.5, it));
        for part in Vec::from_iter(jumps).chunks(97) {
            let mut own = JumpSum::new(10.5, 21);
            for &(date, change) in part {
                [&mut exact, &mut whole, &mut own].into_iter().for_each(|it| it.add(date, change));
            }
            merged.merge(&own);
        }
        let (exact, mut means) = (exact.clone().mean(4), exact.mean(4));
        means.average(21, 10.5);
        for reduced in [whole.mean(4), merged.mean(4)] {
            assert_eq!((exact.averaged, reduced.averaged, reduced.points.len()), (false, true, 21));
            for (got, expected) in reduced.points.iter().zip(&means.points) {
                assert!(got.0 == expected.0 && (got.1 - expected.1).abs() < 1e-12, "{got:?}");
            }
            for (time, value) in reduced.values(10.5).unwrap() {
                assert_eq!(value, exact.value_at(time + 1e-9), "at {time}");
            }
        }
    }
}
