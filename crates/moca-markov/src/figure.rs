//! A number with what rounding and truncation may hide of it.

use moca_stats::Computed;
use std::ops::{Add, AddAssign, Mul};

/// The relative error of one operation.
pub const ROUNDING: f64 = f64::EPSILON / 2.0;
/// A figure under this is 0, which leaves room for the probabilities that doubles cannot hold.
pub const NEGLIGIBLE: f64 = 1e-250;

/// Bounds on a reward. They may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    pub const ZERO: Range = Range { low: 0.0, high: 0.0 };

    pub fn up_to(high: f64) -> Range {
        Range { low: 0.0, high }
    }

    pub fn include(&mut self, value: f64) {
        (self.low, self.high) = (self.low.min(value), self.high.max(value));
    }

    /// That of whether the reward is not 0.
    pub fn of_truth(self) -> Range {
        Range::up_to(f64::from(self != Range::ZERO))
    }

    pub fn is_finite(self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }
}

/// How far a vector of probabilities, or of times, may be from the true one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Doubt {
    /// The logarithm of the factor by which each item may be too large or too small.
    pub drift: f64,
    /// At most this much is missing, from any states.
    pub lost: f64,
    /// The errors of either sign add up to at most this.
    pub noise: f64,
}

/// A sum of weights times rewards, whose two signs are kept apart.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sum {
    gains: f64,
    losses: f64,
    terms: f64,
}

impl Sum {
    #[inline]
    pub fn add(&mut self, term: f64) {
        self.gains += term.max(0.0);
        self.losses -= term.min(0.0);
        self.terms += 1.0;
    }

    pub fn merge(&mut self, other: Sum) {
        self.gains += other.gains;
        self.losses += other.losses;
        self.terms += other.terms;
    }

    /// The figure that it is, if its weights have that `doubt` and any reward is within `range`.
    pub fn figure(self, doubt: Doubt, range: Range) -> Figure {
        let drift = (doubt.drift + (self.terms + 4.0) * ROUNDING).exp_m1();
        let times =
            |mass: f64, reward: f64| if mass > 0.0 { mass * (1.0 + drift) * reward } else { 0.0 };
        let noise = times(doubt.noise, range.high.max(-range.low));
        Figure {
            value: self.gains - self.losses,
            rounding: if drift.is_finite() { drift * (self.gains + self.losses) } else { drift },
            below: times(doubt.lost, (-range.low).max(0.0)) + noise,
            above: times(doubt.lost, range.high.max(0.0)) + noise,
        }
    }
}

impl FromIterator<f64> for Sum {
    fn from_iter<I: IntoIterator<Item = f64>>(terms: I) -> Sum {
        let mut sum = Sum::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Figure {
    /// What the explored states give.
    pub value: f64,
    /// The error on either side that no more states would lessen. It is infinite if only convergence speaks for it.
    pub rounding: f64,
    /// What the rest may take away, and what it may add.
    pub below: f64,
    pub above: f64,
}

impl Figure {
    pub fn exactly(value: f64) -> Figure {
        Figure { value, ..Figure::default() }
    }

    pub fn low(self) -> f64 {
        self.value - self.rounding - self.below
    }

    pub fn high(self) -> f64 {
        self.value + self.rounding + self.above
    }

    /// The same figure if nothing had been left out.
    pub fn explored(self) -> Figure {
        Figure { below: 0.0, above: 0.0, ..self }
    }

    /// How many times too much was left out for that relative `precision`. There is none without bounds.
    pub fn shortfall(self, precision: f64) -> Option<f64> {
        let Computed::Between(low, high) = self.computed(None) else { return None };
        let allowed =
            (precision * low.midpoint(high).abs() - self.rounding).max(self.rounding / 2.0);
        let left_out = self.below.midpoint(self.above);
        Some(if left_out < NEGLIGIBLE { 0.0 } else { left_out / allowed.max(NEGLIGIBLE) })
    }

    /// What a bank holds of it, given a range that it is known to be `within`.
    pub fn computed(self, within: Option<Range>) -> Computed {
        let flushed = |bound: f64| if bound.abs() < NEGLIGIBLE { 0.0 } else { bound };
        let clamped =
            |it: f64| flushed(within.map_or(it, |range| it.max(range.low).min(range.high)));
        match self.low().is_finite() && self.high().is_finite() {
            true => Computed::Between(clamped(self.low()), clamped(self.high())),
            false => Computed::About(clamped(self.value)),
        }
    }
}

impl Add for Figure {
    type Output = Figure;

    fn add(self, other: Figure) -> Figure {
        let value = self.value + other.value;
        Figure {
            value,
            rounding: self.rounding + other.rounding + ROUNDING * value.abs(),
            below: self.below + other.below,
            above: self.above + other.above,
        }
    }
}

impl AddAssign for Figure {
    fn add_assign(&mut self, other: Figure) {
        *self = *self + other;
    }
}

/// By a factor above 0.
impl Mul<f64> for Figure {
    type Output = Figure;

    fn mul(self, factor: f64) -> Figure {
        let Figure { value, rounding, below, above } = self;
        let rounding = rounding + 2.0 * ROUNDING * value.abs();
        Figure {
            value: value * factor,
            rounding: rounding * factor,
            below: below * factor,
            above: above * factor,
        }
    }
}
