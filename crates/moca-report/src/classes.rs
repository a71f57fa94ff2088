//! The classes of a histogram.

use moca_stats::Histogram;

/// The values of a histogram. There is at least one.
pub struct Sample {
    /// In increasing order.
    values: Vec<f64>,
    /// If one stands for several of a bin: how many come before each, and how many there are in all.
    ranks: Option<Vec<usize>>,
    is_whole: bool,
}

/// An interval, and how many values are in it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Class {
    pub start: Bound,
    pub end: Bound,
    pub count: usize,
}

/// An end of an interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bound {
    pub value: f64,
    pub included: bool,
}

/// Which class takes a value that is on a bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tie {
    Lower,
    Upper,
    /// The upper class, except on the last bound: nothing is outside bounds that span the sample.
    Inner,
}

impl Class {
    /// Whether it holds a value, or at least has a width.
    pub fn is_worth_drawing(&self) -> bool {
        let width = self.end.value - self.start.value;
        self.count > 0 || (width.is_finite() && width > 0.0)
    }
}

impl Sample {
    pub fn of(histogram: &Histogram) -> Option<Sample> {
        let mut values: Vec<_> = histogram.values.iter().map(|(_, value)| *value).collect();
        values.sort_by(f64::total_cmp);
        let is_whole = values.iter().all(|value| value.fract() == 0.0);
        (!values.is_empty()).then_some(Sample { values, ranks: None, is_whole })
    }

    /// With the values past `max-histo` too, if they were all counted. It serves only for [`Self::chart_classes`].
    pub fn of_all(histogram: &Histogram) -> Option<Sample> {
        let Some(bins) = histogram.all_in_bins().filter(|_| histogram.dropped > 0) else {
            return Sample::of(histogram);
        };
        let (mut values, mut ranks) = (Vec::new(), vec![0]);
        for (value, count) in bins.filled() {
            ranks.push(ranks[values.len()] + count as usize);
            values.push(value);
        }
        Some(Sample { values, ranks: Some(ranks), is_whole: bins.are_whole() })
    }

    /// How many values come before the one at `index`.
    fn rank(&self, index: usize) -> usize {
        self.ranks.as_ref().map_or(index, |ranks| ranks[index])
    }

    /// The classes of a chart.
    pub fn chart_classes(&self) -> Vec<Class> {
        let mut classes = self.round_classes(self.size().isqrt().clamp(5, 30));
        // A round bound is a product, whose last digit may be off.
        for bound in classes.iter_mut().flat_map(|it| [&mut it.start, &mut it.end]) {
            bound.value = moca_net::round_date(bound.value.abs(), 14).copysign(bound.value) + 0.0;
        }
        classes
    }

    pub fn size(&self) -> usize {
        self.rank(self.values.len())
    }

    pub fn minimum(&self) -> f64 {
        self.values[0]
    }

    pub fn maximum(&self) -> f64 {
        self.values[self.values.len() - 1]
    }

    /// The bounds of `classes` classes of equal probability: quantiles, interpolated linearly.
    pub fn quantiles(&self, classes: usize) -> Vec<f64> {
        let quantile = |rank: usize| {
            let position = rank * (self.size() - 1);
            let (below, share) = (position / classes, (position % classes) as f64 / classes as f64);
            let above = self.values.get(below + 1).unwrap_or(&self.values[below]);
            self.values[below] + (above - self.values[below]) * share
        };
        (0..=classes).map(quantile).collect()
    }

    /// The bounds of `classes` classes of equal width.
    pub fn steps(&self, classes: usize) -> Vec<f64> {
        let (low, high) = (self.minimum(), self.maximum());
        let bound = |rank| (low + (high - low) * rank as f64 / classes as f64).min(high);
        (0..classes).map(bound).chain([high]).collect()
    }

    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// Up to about `wanted` classes of equal width, with round bounds, for a chart.
    /// If the values are whole, the bounds fall half-way between two of them.
    pub fn round_classes(&self, wanted: usize) -> Vec<Class> {
        let (low, high, are_whole) = (self.minimum(), self.maximum(), self.is_whole());
        if low == high && !are_whole {
            return self.classes(&[low, high], Tie::Inner)[1..2].to_vec();
        }
        let least = if are_whole { 1.0 } else { 0.0f64 }.max(low.abs().max(high.abs()) * 1e-6);
        let width = ((high - low) / wanted as f64).max(least);
        let unit = 10f64.powf(width.log10().floor());
        let width = [1.0, 2.0, 5.0].map(|it| it * unit).into_iter().find(|&it| it >= width);
        let width = width.unwrap_or(10.0 * unit);
        let start = (low / width).floor() * width - if are_whole { 0.5 } else { 0.0 };
        let count = (((high - start) / width).ceil() as usize).clamp(1, wanted + 2);
        let bound = |rank| if rank == 0 { start.min(low) } else { start + width * rank as f64 };
        let bounds: Vec<_> = (0..count).map(bound).chain([bound(count).max(high)]).collect();
        self.classes(&bounds, Tie::Inner)[1..=count].to_vec()
    }

    /// The classes between increasing `bounds`, with the two that reach infinity.
    pub fn classes(&self, bounds: &[f64], tie: Tie) -> Vec<Class> {
        let mut classes = Vec::with_capacity(bounds.len() + 1);
        let (mut start, mut counted) = (Bound { value: f64::NEG_INFINITY, included: false }, 0);
        for (rank, &value) in bounds.iter().chain(&[f64::INFINITY]).enumerate() {
            let included = match tie {
                Tie::Lower => rank < bounds.len(),
                Tie::Upper => false,
                Tie::Inner => rank + 1 == bounds.len(),
            };
            let within = self
                .rank(self.values.partition_point(|&it| it < value || (included && it == value)));
            let count = within.saturating_sub(counted);
            classes.push(Class { start, end: Bound { value, included }, count });
            (start, counted) = (Bound { value, included: !included }, counted + count);
        }
        classes
    }

    /// The percentage of the values that are in `class`.
    pub fn percentage(&self, class: &Class) -> f64 {
        100.0 * class.count as f64 / self.size() as f64
    }
}
