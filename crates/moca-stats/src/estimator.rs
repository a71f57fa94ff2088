//! The mean and the variance of a sample, by the recurrences of annex C of the Moca-RP manual.

/// A running mean and variance.
///
/// The recurrences work on deviations from the mean, so a large mean does not drown a small variance.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimator {
    count: u64,
    mean: f64,
    /// The sum of the squared deviations from the mean.
    squares: f64,
}

impl Estimator {
    /// The factor of the 90 % confidence interval, rounded as Moca-RP rounds it.
    pub const Z90: f64 = 1.64;

    /// An estimator from what [`parts`](Self::parts) gave.
    pub fn from_parts(count: u64, mean: f64, squares: f64) -> Estimator {
        if count == 0 { Estimator::default() } else { Estimator { count, mean, squares } }
    }

    /// The number of samples, their mean, and the sum of their squared deviations.
    pub fn parts(&self) -> (u64, f64, f64) {
        (self.count, self.mean, self.squares)
    }

    /// Adds a sample.
    #[inline]
    pub fn add(&mut self, sample: f64) {
        self.count += 1;
        let deviation = sample - self.mean;
        // Through a signed integer, which processors convert in one instruction.
        self.mean += deviation / self.count as i64 as f64;
        self.squares += deviation * (sample - self.mean);
    }

    /// Adds all the samples of `other`.
    pub fn merge(&mut self, other: &Estimator) {
        if self.count == 0 {
            *self = *other;
        } else if other.count > 0 {
            let count = self.count.saturating_add(other.count);
            let share = other.count as f64 / count as f64;
            let gap = other.mean - self.mean;
            self.squares += other.squares + gap * gap * self.count as f64 * share;
            // Moving from the larger sample keeps the digits of a rare event's probability.
            self.mean = match share <= 0.5 {
                true => self.mean + gap * share,
                false => other.mean - gap * (self.count as f64 / count as f64),
            };
            self.count = count;
        }
    }

    /// The number of samples.
    pub fn samples(&self) -> u64 {
        self.count
    }

    /// The mean, if there is a sample.
    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then_some(self.mean)
    }

    /// The standard deviation, divided by N - 1, if there are two samples.
    pub fn std_dev(&self) -> Option<f64> {
        (self.count > 1).then(|| (self.squares / (self.count - 1) as f64).sqrt())
    }

    /// The half-width of the 90 % confidence interval of the mean, 1.64 σ/√N.
    pub fn ci90(&self) -> Option<f64> {
        self.std_dev().map(|deviation| Estimator::Z90 * deviation / (self.count as f64).sqrt())
    }
}

impl FromIterator<f64> for Estimator {
    fn from_iter<I: IntoIterator<Item = f64>>(samples: I) -> Self {
        let mut estimator = Estimator::default();
        samples.into_iter().for_each(|sample| estimator.add(sample));
        estimator
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_mean_does_not_drown_a_small_variance() {
        let samples = (1..=10).map(|n| 1e12 + f64::from(n));
        let whole: Estimator = samples.clone().collect();
        let mut merged: Estimator = samples.clone().take(3).collect();
        merged.merge(&samples.skip(3).collect());
        for estimator in [whole, merged] {
            assert_eq!((estimator.samples(), estimator.mean()), (10, Some(1e12 + 5.5)));
            assert!((estimator.std_dev().unwrap() - (55.0f64 / 6.0).sqrt()).abs() < 1e-9);
        }
    }

    #[test]
    fn one_hit_in_a_trillion_keeps_its_digits() {
        let mut estimator: Estimator = [1.0].into_iter().collect();
        estimator.merge(&Estimator::from_parts(999_999_999_999, 0.0, 0.0));
        assert_eq!(estimator.mean(), Some(1e-12));
    }

    #[test]
    fn one_sample_has_no_deviation() {
        let estimator: Estimator = [3.0].into_iter().collect();
        assert_eq!(
            (estimator.mean(), estimator.std_dev(), estimator.ci90()),
            (Some(3.0), None, None)
        );
    }
}
