//! Quantiles in bounded memory: a summary after Greenwald and Khanna, which keeps some samples with bounds
//! on their ranks. Its error is in rank, so it is the same however closely the values crowd.

use serde::{Deserialize, Serialize};

/// With no more distinct samples than this, all are kept.
const EXACT: usize = 512;
/// The exact quantile of the normal law at 95 %.
pub(crate) const EXACT_Z90: f64 = 1.6448536269514722;

/// The distribution of some samples. Bank files hold these fields: they must never change.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Distribution {
    /// In increasing order, from the lowest sample to the highest.
    marks: Vec<Mark>,
}

/// A sample that is kept.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Mark {
    value: f64,
    /// At most this many samples are under it.
    under: u64,
    /// At least this many are under it or equal to it.
    up_to: u64,
}

/// The value that a share of the samples stay under.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantile {
    /// One of the samples.
    pub value: f64,
    /// Two samples that hold the true quantile at 90 % confidence or more, if there are enough for that.
    pub interval: Option<(f64, f64)>,
}

impl Quantile {
    /// How far the further end of its interval is.
    pub fn ci90(&self) -> Option<f64> {
        self.interval.map(|(low, high)| (self.value - low).max(high - self.value))
    }
}

impl Distribution {
    /// That of `samples` in increasing order, all kept.
    pub fn of_sorted(samples: &[f64]) -> Distribution {
        let mut up_to = 0;
        let marks = samples.chunk_by(|a, b| a == b).map(|equal| {
            let under = up_to;
            up_to += equal.len() as u64;
            Mark { value: equal[0] + 0.0, under, up_to }
        });
        Distribution { marks: marks.collect() }
    }

    /// That of `count` samples of one `value`.
    pub fn repeated(value: f64, count: u64) -> Distribution {
        let mark = Mark { value: value + 0.0, under: 0, up_to: count };
        Distribution { marks: Vec::from_iter((count > 0).then_some(mark)) }
    }

    /// The number of samples.
    pub fn samples(&self) -> u64 {
        self.marks.last().map_or(0, |highest| highest.up_to)
    }

    /// Adds the samples of `other`.
    pub fn merge(&mut self, other: &Distribution) {
        if other.marks.is_empty() {
            return;
        }
        let sides = [&*self, other];
        let mut marks = Vec::with_capacity(self.marks.len() + other.marks.len());
        let mut next = [0, 0];
        while let Some(value) = (0..2)
            .filter_map(|it| sides[it].marks.get(next[it]))
            .map(|it| it.value)
            .reduce(f64::min)
        {
            let mut mark = Mark { value, under: 0, up_to: 0 };
            for (side, next) in sides.iter().zip(&mut next) {
                let above = side.marks.get(*next);
                mark.under += above.map_or_else(|| side.samples(), |it| it.under);
                *next += usize::from(above.is_some_and(|it| it.value == value));
                mark.up_to += next.checked_sub(1).map_or(0, |last| side.marks[last].up_to);
            }
            marks.push(mark);
        }
        self.marks = if marks.len() > EXACT { thinned(&marks) } else { marks };
    }

    /// The value that `percent` % of the samples stay under or reach.
    pub fn quantile(&self, percent: f64) -> Option<Quantile> {
        let count = self.samples();
        let expected = count as f64 * percent / 100.0;
        let rank = ((expected * (1.0 - 1e-15)).ceil() as u64).max(1);
        let error =
            |it: &&Mark| (it.under + 1).saturating_sub(rank).max(rank.saturating_sub(it.up_to));
        let value = self.marks.iter().min_by_key(error)?.value;
        // The number of samples under the true quantile is binomial.
        let reach = EXACT_Z90 * (expected * (1.0 - percent / 100.0)).sqrt();
        let (first, last) =
            ((expected - reach).floor().max(0.0) as u64, (expected + reach).ceil() as u64 + 1);
        let low = self.marks.iter().rfind(|it| it.under < first);
        let high = self.marks.iter().find(|it| it.up_to >= last);
        let interval =
            low.zip(high).map(|(low, high)| (low.value.min(value), high.value.max(value)));
        Some(Quantile { value, interval })
    }

    /// Values in increasing order, each with the shares of the samples that are under it, and up to it.
    pub fn curve(&self) -> impl Iterator<Item = (f64, [f64; 2])> + Clone {
        let count = self.samples() as f64;
        self.marks.iter().map(move |&Mark { value, under, up_to }| {
            let middle = under.midpoint(up_to);
            (value, [under.min(middle), up_to.max(middle)].map(|rank| rank as f64 / count))
        })
    }

    /// Whether it could have come from samples, as that of a file must.
    pub(crate) fn is_sound(&self) -> bool {
        let follows =
            |a: &Mark, b: &Mark| a.value < b.value && a.under <= b.under && a.up_to <= b.up_to;
        self.marks.is_sorted_by(follows)
            && self.marks.iter().all(|it| it.value.is_finite() && it.under < self.samples())
    }
}

/// Drops the marks that its quantiles can do without. A quantile is off by half the samples that may lie
/// between two marks, at most.
fn thinned(marks: &[Mark]) -> Vec<Mark> {
    let count = marks[marks.len() - 1].up_to;
    // 0.17 % for 10,000 samples, and under 0.4 % for 1e15. It grows so that each merger has marks to drop.
    let error = 0.004 * f64::from(count.ilog2() + 15) / 64.0;
    // Like the error of sampling, it shrinks in the tails.
    let allowance = |mark: &Mark| {
        let below = mark.up_to as f64;
        mark.up_to + (4.0 * error * (below * (count as f64 - below)).sqrt()) as u64
    };
    let (mut kept, mut reach) = (vec![marks[0]], allowance(&marks[0]));
    for pair in marks[1..].windows(2) {
        if pair[1].under > reach {
            kept.push(pair[0]);
            reach = allowance(&pair[0]);
        }
    }
    kept.push(marks[marks.len() - 1]);
    kept.shrink_to_fit();
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    const COUNT: u64 = 1 << 19;

    /// Just under 1, and increasing with `rank`.
    fn value(rank: u64) -> f64 {
        1.0 - (COUNT - rank) as f64 * 1e-15
    }

    fn of(ranks: &[u64]) -> Distribution {
        let mut samples: Vec<_> = ranks.iter().copied().map(value).collect();
        samples.sort_by(f64::total_cmp);
        Distribution::of_sorted(&samples)
    }

    fn merged(parts: impl Iterator<Item = Distribution>) -> Distribution {
        parts.fold(Distribution::default(), |mut all, part| {
            all.merge(&part);
            all
        })
    }

    #[test]
    fn ranks_are_right_in_little_memory_whatever_the_order_and_the_mergers() {
        let scatter = |it: u64| {
            (it ^ it >> 7)
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .rotate_left(31)
                .wrapping_mul(0xbf58_476d_1ce4_e5b9)
        };
        let (rising, mut mixed): (Vec<_>, Vec<_>) = ((0..COUNT).collect(), (0..COUNT).collect());
        mixed.sort_by_cached_key(|&it| scatter(it));
        let falling: Vec<_> = (0..COUNT).rev().collect();
        let run = |ranks: &[u64]| merged(ranks.chunks(1024).map(of));
        let mut tree: Vec<_> = mixed.chunks(2048).map(run).collect();
        while tree.len() > 1 {
            tree = tree.chunks(2).map(|pair| merged(pair.iter().cloned())).collect();
        }
        let shards = merged(mixed.chunks(4096).map(run));
        // Parts that were already thinned leave less to drop.
        let runs = [rising, falling, mixed].map(|ranks| (run(&ranks), 600));
        for (all, most_marks) in runs.into_iter().chain([(shards, 2000), (tree.remove(0), 6000)]) {
            assert!(all.samples() == COUNT && all.is_sound());
            assert!(all.marks.len() < most_marks, "{} marks", all.marks.len());
            for thousandths in 1..1000 {
                let found = all.quantile(thousandths as f64 / 10.0).unwrap().value;
                let (rank, error) = (COUNT * thousandths / 1000, COUNT * 22 / 10_000);
                assert!(
                    (value(rank.saturating_sub(error))..=value((rank + error).min(COUNT)))
                        .contains(&found)
                );
            }
        }
    }

    #[test]
    fn a_value_that_many_samples_have_is_found_exactly() {
        let mut all = of(&Vec::from_iter(0..30_000));
        all.merge(&Distribution::repeated(1.0, 70_000));
        assert_eq!(all.quantile(31.0), Some(Quantile { value: 1.0, interval: Some((1.0, 1.0)) }));
        assert!(all.quantile(29.5).unwrap().value < 1.0);
    }

    /// Summed exactly over the binomial law of the samples that are under the true quantile.
    #[test]
    fn an_interval_holds_the_true_quantile_nine_times_in_ten() {
        for (count, percent) in (1..=500).flat_map(|n| [1.0, 10.0, 50.0, 97.5].map(|it| (n, it))) {
            let all = Distribution::of_sorted(&Vec::from_iter((1..=count).map(f64::from)));
            let Some((low, high)) = all.quantile(percent).unwrap().interval else {
                assert!(f64::from(count) * percent.min(100.0 - percent) < 500.0);
                continue;
            };
            let (share, mut held) = (percent / 100.0, 0.0);
            let mut ln_chance = f64::from(count) * (1.0 - share).ln();
            for under in (0..count).map(f64::from) {
                held += if (low..high).contains(&under) { ln_chance.exp() } else { 0.0 };
                ln_chance +=
                    ((f64::from(count) - under) / (under + 1.0) * share / (1.0 - share)).ln();
            }
            assert!(held >= 0.9, "{held} at {percent} % of {count}");
        }
    }
}
