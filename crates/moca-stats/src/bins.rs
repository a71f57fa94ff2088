//! Exact counts of any number of values, in bins whose width is a power of ten.
//!
//! Round classes are made of whole bins, and the bins do not depend on the order of the values.

use serde::{Deserialize, Serialize};

/// At least a tenth as many are used, unless the values are nearly equal.
const MOST_BINS: i64 = 2000;
/// No bin is further from 0, so that its number is far from the last digit of a real.
const FURTHEST_BIN: f64 = 1e12;
const EXPONENTS: std::ops::RangeInclusive<i32> = -300..=300;

/// How many values each bin holds. Bank files hold these fields: they must never change.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Bins {
    /// Bin k goes from k to k + 1 times ten to this power.
    exponent: i32,
    /// The inverse of that width.
    scale: f64,
    first: i64,
    counts: Vec<u64>,
    lowest: f64,
    highest: f64,
    has_fractions: bool,
}

/// The bin of `value`. One that is on a bound on paper goes above it.
#[inline]
fn bin(value: f64, scale: f64) -> i64 {
    const ROUNDING: f64 = 2e-15;
    match value >= 0.0 {
        true => (value * scale * (1.0 + ROUNDING)) as i64,
        false => (value * scale * (1.0 - ROUNDING)).floor() as i64,
    }
}

impl Bins {
    /// Counts a value.
    #[inline]
    pub fn add(&mut self, value: f64) {
        if !self.has_fractions {
            self.has_fractions = value as i64 as f64 != value;
        }
        if value < self.lowest || value > self.highest || self.counts.is_empty() {
            self.cover(value, value);
        }
        let index = bin(value, self.scale).wrapping_sub(self.first) as usize;
        if let Some(count) = self.counts.get_mut(index) {
            *count += 1;
        }
    }

    /// Counts the values of `other`.
    pub fn merge(&mut self, other: &Bins) {
        if !other.counts.is_empty() {
            self.cover(other.lowest, other.highest);
            self.has_fractions |= other.has_fractions;
            self.pour(other.exponent, other.first, &other.counts);
        }
    }

    /// Takes the narrowest bins that hold its own values and those from `low` to `high`.
    #[cold]
    fn cover(&mut self, low: f64, high: f64) {
        let is_new = self.counts.is_empty();
        let (low, high) =
            if is_new { (low, high) } else { (low.min(self.lowest), high.max(self.highest)) };
        let (size, old) = (low.abs().max(high.abs()), (self.exponent, self.first));
        let fits = |scale: f64| {
            size * scale <= FURTHEST_BIN && bin(high, scale) - bin(low, scale) < MOST_BINS
        };
        if is_new || !fits(self.scale) {
            let narrowest = (size / FURTHEST_BIN).log10().floor() as i32;
            let mut exponents =
                narrowest.clamp(*EXPONENTS.start(), *EXPONENTS.end())..*EXPONENTS.end();
            self.exponent = exponents.find(|&it| fits(scale_of(it))).unwrap_or(*EXPONENTS.end());
            self.scale = scale_of(self.exponent);
        }
        (self.lowest, self.highest, self.first) = (low, high, bin(low, self.scale));
        let length =
            bin(high, self.scale).saturating_sub(self.first).clamp(0, MOST_BINS - 1) as usize + 1;
        if old == (self.exponent, self.first) {
            return self.counts.resize(length, 0);
        }
        let counts = std::mem::replace(&mut self.counts, vec![0; length]);
        self.pour(old.0, old.1, &counts);
    }

    /// Adds the `counts` of bins no wider than its own, whose values it covers.
    fn pour(&mut self, exponent: i32, first: i64, counts: &[u64]) {
        let ratio = 10i64.pow((self.exponent - exponent).clamp(0, 18) as u32);
        let last = self.counts.len() as i64 - 1;
        for (bin, &count) in (first..).zip(counts) {
            let own =
                &mut self.counts[(bin.div_euclid(ratio) - self.first).clamp(0, last) as usize];
            *own = own.saturating_add(count);
        }
    }

    /// How many values it has counted.
    pub fn total(&self) -> u64 {
        self.counts.iter().copied().fold(0, u64::saturating_add)
    }

    /// Whether they are all whole numbers.
    pub fn are_whole(&self) -> bool {
        !self.has_fractions
    }

    /// For each bin that holds values, one that it could hold and their number. The first is the lowest
    /// of all, and the last the highest.
    pub fn filled(&self) -> impl Iterator<Item = (f64, u64)> {
        let last = self.counts.len().saturating_sub(1);
        self.counts.iter().enumerate().filter(|(_, count)| **count > 0).map(
            move |(index, &count)| {
                let middle = ((self.first + index as i64) as f64 + 0.5) / self.scale;
                let value = match index {
                    0 => self.lowest,
                    _ if index == last => self.highest,
                    _ if self.has_fractions => middle,
                    _ => middle.floor(),
                };
                (value, count)
            },
        )
    }

    /// Whether it could have come from values, as that of a file must.
    pub(crate) fn is_sound(&self) -> bool {
        let mut rebuilt = Bins::default();
        if self.counts.is_empty()
            || !(self.lowest <= self.highest && self.lowest.is_finite() && self.highest.is_finite())
        {
            return *self == rebuilt;
        }
        rebuilt.cover(self.lowest, self.highest);
        let shape = |it: &Bins| (it.exponent, it.scale, it.first, it.counts.len());
        shape(self) == shape(&rebuilt) && self.counts[0] > 0
    }
}

/// Ten to the power of minus `exponent`, with the same bits on every platform.
fn scale_of(exponent: i32) -> f64 {
    format!("1e{}", -exponent).parse().unwrap_or(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(values: impl Iterator<Item = f64>) -> Bins {
        let mut bins = Bins::default();
        values.for_each(|value| bins.add(value));
        bins
    }

    #[test]
    fn the_counts_are_exact_in_any_order_and_however_the_values_are_split() {
        let values = || (-3000..7000).map(|rank| f64::from(rank) / 1000.0);
        let (whole, mut merged) = (of(values()), of(values().skip(3000).take(1)));
        merged.merge(&of(values().skip(3001)));
        merged.merge(&of(values().take(3000).rev()));
        assert_eq!(whole, merged);
        assert_eq!((whole.exponent, whole.first, &whole.counts), (-2, -300, &vec![10; 1000]));
        assert!(whole.is_sound() && !whole.are_whole());
    }

    #[test]
    fn extreme_values_are_counted() {
        for values in
            [[0.0, 0.0], [1e-320, -1e-320], [f64::MAX, 0.0], [-1e300, 1e300], [1e15, 1e15 + 1.0]]
        {
            let bins = of(values.into_iter());
            assert!(bins.total() == 2 && bins.is_sound(), "{values:?}");
        }
    }
}
