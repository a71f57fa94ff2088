//! The mean value of an observer over time.

/// A mean step function over [0, duration]: exact while it has few points, then the mean over equal intervals.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chronogram {
    /// How many histories or parameter sets it is the mean of.
    pub weight: u64,
    /// Dates in increasing order, the first being 0, each with the mean value from there on.
    pub points: Vec<(f64, f64)>,
    /// Whether the points are the means over equal intervals, and no longer exact.
    pub averaged: bool,
}

impl Chronogram {
    /// The mean of `histories` histories, given as jumps of their sum (date, change) from the value 0.
    pub fn from_jumps(
        jumps: &mut [(f64, f64)],
        histories: u64,
        duration: f64,
        capacity: usize,
    ) -> Self {
        jumps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut points, mut sum) = (vec![(0.0, 0.0)], 0.0);
        for together in jumps.chunk_by(|a, b| a.0 == b.0) {
            sum += together.iter().map(|(_, change)| change).sum::<f64>();
            let date = together[0].0;
            points.pop_if(|(last, _)| *last == date);
            points.push((date, sum / histories as f64));
        }
        let mut chronogram = Chronogram { weight: histories, points, averaged: false };
        if chronogram.points.len() > capacity {
            chronogram.average(capacity, duration);
        }
        chronogram
    }

    /// Takes in `other`, which counts for `weight`.
    pub fn merge(&mut self, other: &Chronogram, weight: u64, duration: f64, capacity: usize) {
        if weight == 0 || other.points.is_empty() {
            return;
        }
        let total = self.weight.saturating_add(weight);
        let share = weight as f64 / total as f64;
        // Two averaged curves are both known exactly only on the intervals that they have in common.
        let averaged = [&*self, other].into_iter().filter(|it| it.averaged);
        let intervals = averaged.map(|it| it.points.len()).reduce(greatest_common_divisor);
        let mut dates: Vec<_> =
            self.points.iter().chain(&other.points).map(|point| point.0).collect();
        dates.sort_by(f64::total_cmp);
        dates.dedup();
        let blend = |date| {
            let own = self.value_at(date);
            (date, own + (other.value_at(date) - own) * share)
        };
        self.points = dates.into_iter().map(blend).collect();
        self.weight = total;
        if let Some(intervals) = intervals.or((self.points.len() > capacity).then_some(capacity)) {
            self.average(intervals, duration);
        }
    }

    /// The mean value at `date`.
    pub fn value_at(&self, date: f64) -> f64 {
        let after = self.points.partition_point(|point| point.0 <= date);
        self.points[..after].last().map_or(0.0, |point| point.1)
    }

    /// Replaces the points by the means over equal intervals.
    pub fn average(&mut self, intervals: usize, duration: f64) {
        let intervals = intervals.max(1);
        let bound = |rank: usize| duration * rank as f64 / intervals as f64;
        let mut points = self.points.iter().peekable();
        let mut value = 0.0;
        let means = (0..intervals).map(|rank| {
            let (start, end) = (bound(rank), bound(rank + 1));
            let mut mean = value;
            while let Some(&(date, next)) = points.next_if(|point| point.0 < end) {
                mean = if date <= start {
                    next
                } else {
                    mean + (next - value) * (end - date) / (end - start)
                };
                value = next;
            }
            (start, mean)
        });
        self.points = means.collect();
        self.averaged = true;
    }
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pulse(start: f64, end: f64, capacity: usize) -> Chronogram {
        Chronogram::from_jumps(&mut [(start, 4.0), (end, -4.0)], 1, 8.0, capacity)
    }

    #[test]
    fn a_merge_is_exact_within_the_capacity() {
        let mut mean = pulse(1.0, 3.0, 10);
        mean.merge(&pulse(2.0, 5.0, 10), 3, 8.0, 10);
        assert_eq!(mean.points, [(0.0, 0.0), (1.0, 1.0), (2.0, 4.0), (3.0, 3.0), (5.0, 0.0)]);
        assert!(!mean.averaged);
    }

    #[test]
    fn past_the_capacity_it_is_the_mean_over_equal_intervals() {
        let mut mean = pulse(1.0, 3.0, 4);
        mean.merge(&pulse(2.0, 5.0, 4), 1, 8.0, 4);
        assert_eq!(mean.points, [(0.0, 1.0), (2.0, 3.0), (4.0, 1.0), (6.0, 0.0)]);
        assert!(mean.averaged);
    }
}
