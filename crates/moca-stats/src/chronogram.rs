//! The mean value of an observer over time.

/// A date this close to an evenly spaced time, in proportion, is that time on paper.
pub(crate) const ROUNDING: f64 = 1e-14;

/// A mean step function over [0, duration]. It is exact while it has few points. It is then reduced to its
/// means over equal intervals, and its values at evenly spaced times.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chronogram {
    /// How many histories or parameter sets it is the mean of.
    pub weight: u64,
    /// Dates in increasing order, the first being 0, each with the mean value from there on.
    pub points: Vec<(f64, f64)>,
    /// Whether the points are the means over equal intervals, and no longer exact.
    pub averaged: bool,
    /// If it is averaged, its values at two or more evenly spaced times, from 0 to the duration.
    /// Empty if it is exact, or holds an averaged one of a version-1 bank.
    pub readings: Vec<f64>,
}

impl Chronogram {
    /// Takes in `other`, which counts for `weight`.
    pub fn merge(&mut self, other: &Chronogram, weight: u64, duration: f64, capacity: usize) {
        if weight == 0 || other.points.is_empty() {
            return;
        }
        let total = self.weight.saturating_add(weight);
        let share = weight as f64 / total as f64;
        // Two averaged curves are both known exactly only on the intervals that they have in common.
        let averaged = [&*self, other].into_iter().filter(|it| it.averaged);
        let intervals = averaged.clone().map(|it| it.points.len()).reduce(greatest_common_divisor);
        let steps = averaged.map(|it| it.readings.len().saturating_sub(1));
        let steps = steps.filter(|&it| it > 0).reduce(greatest_common_divisor);
        let mut dates: Vec<_> =
            self.points.iter().chain(&other.points).map(|point| point.0).collect();
        dates.sort_by(f64::total_cmp);
        dates.dedup();
        let blend = |own: f64, other: f64| own + (other - own) * share;
        let intervals = intervals.or((dates.len() > capacity).then_some(capacity));
        if intervals.is_some() {
            let steps = steps.unwrap_or(capacity.max(2) - 1);
            let both = self.read(steps, duration).into_iter().zip(other.read(steps, duration));
            self.readings = both.map(|(own, other)| blend(own, other)).collect();
        }
        let point = |date| (date, blend(self.value_at(date), other.value_at(date)));
        self.points = dates.into_iter().map(point).collect();
        self.weight = total;
        if let Some(intervals) = intervals {
            self.average(intervals, duration);
        }
    }

    /// Times, each with the mean value at that time: its points if it is exact, else its readings.
    pub fn values(&self, duration: f64) -> Option<Vec<(f64, f64)>> {
        if !self.averaged {
            return Some(self.points.clone());
        }
        let times = even_times(self.readings.len().checked_sub(1)?, duration);
        Some(times.zip(self.readings.iter().copied()).collect())
    }

    /// Its values at `steps` + 1 evenly spaced times, which must be among those of any readings that it
    /// has. There are none if it is averaged and has no readings.
    fn read(&self, steps: usize, duration: f64) -> Vec<f64> {
        if self.averaged {
            let stride = (self.readings.len().saturating_sub(1) / steps).max(1);
            return self.readings.iter().copied().step_by(stride).collect();
        }
        even_times(steps, duration).map(|time| self.value_at(time + time * ROUNDING)).collect()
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

fn even_times(steps: usize, duration: f64) -> impl Iterator<Item = f64> {
    (0..steps).map(move |rank| duration * rank as f64 / steps as f64).chain([duration])
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of_jumps(jumps: &[(f64, f64)], capacity: usize) -> Chronogram {
        let mut sum = crate::JumpSum::new(8.0, capacity);
        jumps.iter().for_each(|&(date, change)| sum.add(date, change));
        sum.mean(1)
    }

    fn pulse(start: f64, end: f64, capacity: usize) -> Chronogram {
        of_jumps(&[(start, 4.0), (end, -4.0)], capacity)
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

    #[test]
    fn past_the_capacity_its_values_are_those_of_evenly_spaced_times() {
        let mut mean = pulse(1.0, 5.0, 3);
        mean.merge(&pulse(4.0, 7.0, 3), 1, 8.0, 3);
        assert_eq!(mean.values(8.0).unwrap(), [(0.0, 0.0), (4.0, 4.0), (8.0, 0.0)]);
        let stairs = &[1.0, 2.0, 3.0, 5.0, 6.0, 8.0].map(|date| (date, 1.0));
        let finer = of_jumps(stairs, 5);
        assert_eq!(finer.readings, [0.0, 2.0, 3.0, 5.0, 6.0]);
        mean.merge(&finer, 2, 8.0, 3);
        assert_eq!(mean.values(8.0).unwrap(), [(0.0, 0.0), (4.0, 3.5), (8.0, 3.0)]);
    }

    #[test]
    fn means_over_intervals_alone_give_no_value_at_a_time() {
        let reduced = pulse(1.0, 5.0, 2);
        let old = Chronogram { readings: Vec::new(), ..reduced.clone() };
        for (mut mean, other) in [(old.clone(), &reduced), (reduced.clone(), &old)] {
            mean.merge(other, 1, 8.0, 2);
            assert_eq!((mean.values(8.0), &mean.points), (None, &reduced.points));
        }
    }
}
