//! The mean and the variance of a sample, by the recurrences of annex C of the Moca-RP manual.

/// With fewer hits than this, ± 1.64 σ/√N misses the true mean much more often than one time in ten.
pub const LEAST_HITS: u64 = 30;

/// A mean that was computed, not sampled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Computed {
    /// It lies between these two, both included.
    Between(f64, f64),
    /// The method gives this value, and no bounds.
    About(f64),
}

impl Computed {
    /// Its value, or the middle of its bounds.
    pub fn mean(self) -> f64 {
        match self {
            Computed::Between(low, high) => low.midpoint(high),
            Computed::About(value) => value,
        }
    }

    /// How far its bounds are from its [`mean`](Self::mean).
    pub fn half_width(self) -> Option<f64> {
        let Computed::Between(low, high) = self else { return None };
        Some((high - self.mean()).max(self.mean() - low))
    }
}

impl From<Computed> for Estimator {
    fn from(computed: Computed) -> Estimator {
        let (mean, squares, source) = match computed {
            Computed::Between(low, high) => (low, high, Source::Bounds),
            Computed::About(value) => (value, 0.0, Source::Value),
        };
        Estimator { count: 0, mean, squares, source }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Source {
    #[default]
    Samples,
    /// There is no sample, and the two reals are bounds.
    Bounds,
    /// There is no sample, and the first real is a value.
    Value,
}

/// A running mean and variance, or in a computed bank a [`Computed`] mean. The default is an empty figure.
///
/// The recurrences work on deviations from the mean, so a large mean does not drown a small variance.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimator {
    count: u64,
    mean: f64,
    /// The sum of the squared deviations from the mean.
    squares: f64,
    source: Source,
}

impl Estimator {
    /// The factor of the 90 % confidence interval, rounded as Moca-RP rounds it.
    pub const Z90: f64 = 1.64;

    /// An estimator from what [`parts`](Self::parts) gave.
    pub fn from_parts(count: u64, mean: f64, squares: f64) -> Estimator {
        let source = Source::Samples;
        if count == 0 { Estimator::default() } else { Estimator { count, mean, squares, source } }
    }

    /// What was computed, if that is how it was had.
    pub fn computed(&self) -> Option<Computed> {
        match self.source {
            Source::Samples => None,
            Source::Bounds => Some(Computed::Between(self.mean, self.squares)),
            Source::Value => Some(Computed::About(self.mean)),
        }
    }

    /// The number of samples, their mean, and the sum of their squared deviations.
    pub fn parts(&self) -> (u64, f64, f64) {
        if self.count == 0 { (0, 0.0, 0.0) } else { (self.count, self.mean, self.squares) }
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

    /// The mean, if there is a sample or it was computed.
    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then_some(self.mean).or_else(|| self.computed().map(Computed::mean))
    }

    /// The standard deviation, divided by N - 1, if there are two samples.
    pub fn std_dev(&self) -> Option<f64> {
        (self.count > 1).then(|| (self.squares / (self.count - 1) as f64).sqrt())
    }

    /// The half-width of the 90 % confidence interval of the mean, 1.64 σ/√N, or that of its bounds.
    pub fn ci90(&self) -> Option<f64> {
        if let Some(computed) = self.computed() {
            return computed.half_width();
        }
        self.std_dev().map(|deviation| Estimator::Z90 * deviation / (self.count as f64).sqrt())
    }

    /// How many samples the gap between the mean and `usual` rests on: (Σd)²/Σd², where d is a sample's
    /// distance to `usual`. For a probability and 0, that is the number of histories in the state.
    pub fn hits(&self, usual: f64) -> f64 {
        let (count, gap) = (self.count as f64, self.mean - usual);
        if self.count == 0 || gap == 0.0 {
            return 0.0;
        }
        count / (1.0 + self.squares / count / gap / gap)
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
