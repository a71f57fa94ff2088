//! The exponential of a small generator by scaling and squaring, with no subtraction (Xue and Ye, 2013). A time
//! then costs its logarithm, however stiff the chain.

use super::{Leg, Matrix, Mover};
use crate::figure::ROUNDING;
use crate::work::Break;
use std::ops::{Add, Mul};

const TINY: f64 = 1e-280;

/// The transition matrices of a short time, of twice that, of four times that, and so on.
pub struct Ladder {
    unit: f64,
    rungs: Vec<Vec<f64>>,
    /// The relative error that each unit adds.
    drift: f64,
}

/// The numbers that matrices are squared in. Each squaring doubles their error.
trait Real: Copy + Send + Sync + From<f64> + Add<Output = Self> + Mul<Output = Self> {
    const ROUNDING: f64;
    fn rounded(self) -> f64;
    fn inverse(self) -> Self;
}

impl Real for f64 {
    const ROUNDING: f64 = ROUNDING;

    fn rounded(self) -> f64 {
        self
    }

    fn inverse(self) -> f64 {
        1.0 / self
    }
}

/// The sum of two doubles, which has twice their digits (Dekker, 1971).
#[derive(Clone, Copy)]
struct Wide(f64, f64);

impl Wide {
    #[inline(always)]
    fn normal(high: f64, low: f64) -> Wide {
        let sum = high + low;
        Wide(sum, low - (sum - high))
    }
}

impl From<f64> for Wide {
    fn from(value: f64) -> Wide {
        Wide(value, 0.0)
    }
}

impl Add for Wide {
    type Output = Wide;

    #[inline(always)]
    fn add(self, other: Wide) -> Wide {
        let sum = self.0 + other.0;
        let part = sum - self.0;
        Wide::normal(sum, (self.0 - (sum - part)) + (other.0 - part) + (self.1 + other.1))
    }
}

impl Mul for Wide {
    type Output = Wide;

    #[inline(always)]
    fn mul(self, other: Wide) -> Wide {
        let halves = |value: f64| {
            let spread = value * 134_217_729.0;
            let high = spread - (spread - value);
            (high, value - high)
        };
        let (product, (a, b), (c, d)) = (self.0 * other.0, halves(self.0), halves(other.0));
        let error = ((a * c - product) + a * d + b * c) + b * d;
        Wide::normal(product, error + (self.0 * other.1 + self.1 * other.0))
    }
}

impl Real for Wide {
    const ROUNDING: f64 = 16.0 * ROUNDING * ROUNDING;

    fn rounded(self) -> f64 {
        self.0
    }

    fn inverse(self) -> Wide {
        let guess = Wide::from(1.0 / self.0);
        guess + guess * (Wide::from(1.0) + self * guess * Wide::from(-1.0))
    }
}

impl Mover<'_> {
    /// A power of two, so that any time is exactly some units and a rest. The fastest state has at most one event in it.
    fn unit(matrix: &Matrix) -> f64 {
        0.5f64.powi((matrix.fastest * 1.001).log2().ceil() as i32)
    }

    fn rungs(&self, matrix: &Matrix) -> usize {
        (self.horizon / Self::unit(matrix)).log2().max(0.0) as usize + 1
    }

    /// The relative error that a unit of time adds, for each rounding of the numbers.
    fn roundings(matrix: &Matrix) -> f64 {
        (2 * matrix.size() + 600) as f64 + 8.0 * matrix.rounding / ROUNDING
    }

    fn needs_wide(&self, matrix: &Matrix) -> bool {
        Self::roundings(matrix) * ROUNDING > self.drift_rate * Self::unit(matrix)
    }

    /// The operations of building a ladder, if there is room for one.
    pub(super) fn ladder_cost(&self, matrix: &Matrix) -> Option<f64> {
        let (size, rungs) = (matrix.size() as f64, self.rungs(matrix) as f64);
        let cost = (rungs * size * size / 4.0 + 60.0 * matrix.cost() as f64) * size;
        (8.0 * size * size * (rungs + 6.0) < (self.work.memory as f64).min(5e8) && rungs < 120.0)
            .then(|| cost * if self.needs_wide(matrix) { 10.0 } else { 1.0 })
    }

    pub(super) fn ladder(&self, matrix: &Matrix) -> Result<Ladder, Break> {
        if self.needs_wide(matrix) { self.build::<Wide>(matrix) } else { self.build::<f64>(matrix) }
    }

    fn build<R: Real>(&self, matrix: &Matrix) -> Result<Ladder, Break> {
        let (size, unit, count) = (matrix.size(), Self::unit(matrix), self.rungs(matrix));
        let ways: Vec<_> =
            matrix.ways().map(|(from, to, rate)| (from, to, R::from(rate * unit))).collect();
        let mut stays = vec![R::from(1.0); size];
        ways.iter().for_each(|&(from, _, share)| stays[from] = stays[from] + share * R::from(-1.0));
        // The series is cut where even all the units together lose next to nothing.
        let (mut terms, mut tail) = (1, 2.0);
        while tail > (self.tolerance * 0.5f64.powi(count as i32)).clamp(TINY, 1e-40) {
            terms += 1;
            tail /= f64::from(terms);
        }
        let flushed = |it: R| if it.rounded() < TINY { R::from(0.0) } else { it };
        let first_row = |from: usize| {
            let mut term = vec![R::from(0.0); size];
            term[from] = R::from(1.0);
            let (mut row, mut weight, mut total) = (term.clone(), R::from(1.0), R::from(1.0));
            for order in 1..terms {
                let mut next: Vec<_> =
                    term.iter().zip(&stays).map(|(&mass, &stay)| mass * stay).collect();
                ways.iter().for_each(|&(from, to, share)| next[to] = next[to] + term[from] * share);
                let scale = R::from(f64::from(order)).inverse();
                term = next.into_iter().map(|it| flushed(it * scale)).collect();
                row.iter_mut().zip(&term).for_each(|(sum, &more)| *sum = *sum + more);
                weight = weight * scale;
                total = total + weight;
            }
            row[size - 1] = row[size - 1] + R::from(if from < matrix.moving { tail } else { 0.0 });
            let scale = total.inverse();
            row.into_iter().map(|it| it * scale).collect::<Vec<_>>()
        };
        let mut rows = self.work.map(size > 50, 0..size, first_row);
        let mut rungs = Vec::new();
        loop {
            rungs.push(rows.iter().flatten().map(|it| it.rounded()).collect());
            if rungs.len() == count {
                return Ok(Ladder {
                    unit,
                    rungs,
                    drift: Self::roundings(matrix) * R::ROUNDING + tail,
                });
            }
            rows = self.work.map(size > 50, rows.iter(), |row| {
                let mut squared = vec![R::from(0.0); size];
                for (&share, other) in row.iter().zip(&rows).filter(|(it, _)| it.rounded() > 0.0) {
                    squared.iter_mut().zip(other).for_each(|(sum, &it)| *sum = *sum + share * it);
                }
                squared.into_iter().map(flushed).collect()
            });
            self.tick(size.pow(3), 0.0)?;
        }
    }

    /// Moves `start` on by `time`, which is within the horizon.
    pub(super) fn climb(
        &self,
        matrix: &Matrix,
        ladder: &Ladder,
        start: &[f64],
        time: f64,
    ) -> Result<Leg, Break> {
        let (size, units) = (matrix.size(), (time / ladder.unit).floor());
        let times = |mass: &[f64], rung: &[f64], mut sum: Vec<f64>| {
            for (share, row) in mass.iter().zip(rung.chunks(size)).filter(|(it, _)| **it > TINY) {
                sum.iter_mut().zip(row).for_each(|(sum, it)| *sum += share * it);
            }
            sum
        };
        // The sums of the distributions at the start of each unit: of those climbed so far, and of one whole rung.
        let (mut mass, mut climbed, mut whole) = (start.to_vec(), vec![0.0; size], start.to_vec());
        let mut bits = units as u128;
        for rung in &ladder.rungs {
            if bits & 1 == 1 {
                mass = times(&mass, rung, vec![0.0; size]);
                climbed = times(&climbed, rung, whole.clone());
            }
            bits >>= 1;
            if bits == 0 {
                break;
            }
            whole = times(&whole, rung, whole.clone());
        }
        let mut leg = self.uniformise(matrix, &climbed, ladder.unit)?;
        leg.mass = mass;
        leg.drift += units * ladder.drift + (2 * ladder.rungs.len() * (size + 3)) as f64 * ROUNDING;
        let rest = time - units * ladder.unit;
        if rest > 0.0 {
            leg.then(self.uniformise(matrix, &leg.mass, rest)?);
        }
        self.tick(ladder.rungs.len() * size * size, time)?;
        Ok(leg)
    }
}
