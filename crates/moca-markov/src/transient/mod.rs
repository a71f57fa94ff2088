//! How a distribution moves in a given time: four methods, each with its bounds, and the choice among them.
//!
//! The choice goes by counts of operations, never by the clock, so that a result is always the same.

mod chebyshev;
mod matrix;
mod squaring;
mod steady;
mod uniformisation;

pub use matrix::Matrix;

use crate::figure::ROUNDING;
use crate::work::{Break, Progress, Work};
use squaring::Ladder;
use std::cell::Cell;

/// The events of the fastest state between two looks at whether the distribution is steady: at least, and at most.
const SHORTEST_LEG: f64 = 400.0;
const LONGEST_LEG: f64 = 1e6;
/// The noise that is accepted, as a share of what is being lost.
const NOISE_SHARE: f64 = 0.03;

/// Where a distribution has gone in some time. The last item of each list is what is lost.
pub struct Leg {
    pub mass: Vec<f64>,
    /// The mean time spent in each state on the way.
    pub time: Vec<f64>,
    /// What it adds to the [doubt](crate::figure::Doubt).
    pub drift: f64,
    pub noise: f64,
}

impl Leg {
    fn empty(size: usize) -> Leg {
        Leg { mass: vec![0.0; size], time: vec![0.0; size], drift: 0.0, noise: 0.0 }
    }

    /// Counts `mass` as lost throughout a leg of that `time`.
    fn lose(&mut self, mass: f64, time: f64) {
        let last = self.mass.len() - 1;
        self.mass[last] += mass;
        self.time[last] += mass * time;
    }

    fn then(&mut self, next: Leg) {
        self.time.iter_mut().zip(next.time).for_each(|(time, more)| *time += more);
        self.mass = next.mass;
        self.drift += next.drift + 2.0 * ROUNDING;
        self.noise += next.noise;
    }
}

/// Moves distributions along one history.
pub struct Mover<'a> {
    work: &'a Work<'a>,
    horizon: f64,
    /// The probability that a series may leave out.
    tolerance: f64,
    /// The relative error that a unit of time may add.
    drift_rate: f64,
    now: Cell<f64>,
}

/// A matrix, with what has been learnt of the best way to use it.
pub struct Flow {
    pub matrix: Matrix,
    ladder: Option<Ladder>,
    /// The operations that have gone into steps.
    spent: f64,
    /// The most events over which polynomials may be worth a try.
    reach: f64,
}

impl From<Matrix> for Flow {
    fn from(matrix: Matrix) -> Flow {
        Flow { matrix, ladder: None, spent: 0.0, reach: LONGEST_LEG }
    }
}

impl<'a> Mover<'a> {
    pub fn new(work: &'a Work, horizon: f64, precision: f64, tolerance: f64) -> Mover<'a> {
        // Digits that cost little are kept, even if they are not asked for.
        let drift_rate = precision.min(1e-4) / 16.0 / horizon;
        Mover { work, horizon, tolerance, drift_rate, now: Cell::new(0.0) }
    }

    fn tick(&self, operations: usize, ahead: f64) -> Result<(), Break> {
        self.work.tick(operations + 20, Progress::Time((self.now.get() + ahead) / self.horizon))
    }

    /// Moves `start`, the distribution at the date `from`, on by `time`.
    pub fn advance(
        &self,
        flow: &mut Flow,
        start: Vec<f64>,
        from: f64,
        time: f64,
    ) -> Result<Leg, Break> {
        let mut leg = Leg { time: vec![0.0; start.len()], mass: start, drift: 0.0, noise: 0.0 };
        let mut left = time;
        while left > 0.0 {
            self.now.set(from + (time - left));
            let (next, still_left) = self.next_leg(flow, &leg.mass, time - left, left)?;
            leg.then(next);
            left = still_left;
        }
        Ok(leg)
    }

    /// A leg of the time that is `left`, and what is left after it.
    fn next_leg(
        &self,
        flow: &mut Flow,
        mass: &[f64],
        done: f64,
        left: f64,
    ) -> Result<(Leg, f64), Break> {
        let Flow { matrix, ladder, spent, reach } = flow;
        let events = matrix.fastest * left;
        // Steps are given up for a ladder once they have cost as much, or if they would round too much.
        let is_rough = matrix.fastest * matrix.rounding > 4.0 * self.drift_rate;
        let is_due = |cost: f64| *spent > cost || (is_rough && cost < 1e10);
        if ladder.is_none() && matrix.moving > 0 && self.ladder_cost(matrix).is_some_and(is_due) {
            *ladder = Some(self.ladder(matrix)?);
        }
        let size = matrix.size() as f64;
        let climbing = 3.0 * events.max(1.0).log2() * size * size / 4.0;
        if let Some(ladder) = ladder
            && (is_rough || (events > SHORTEST_LEG && climbing < events * matrix.cost() as f64))
        {
            return Ok((self.climb(matrix, ladder, mass, left)?, 0.0));
        }
        if let Some(leg) = self.stride(matrix, mass, left) {
            return Ok((leg, 0.0));
        }
        // The rest is rounded first, so that the two parts add up.
        let split = |events: f64| {
            let rest = left - events / matrix.fastest;
            if rest < 0.2 * left { (left, 0.0) } else { (left - rest, rest) }
        };
        let usual = (matrix.fastest * done / 2.0).clamp(SHORTEST_LEG, LONGEST_LEG);
        let leak = matrix.inflow(mass, matrix.size() - 1);
        while events * matrix.cost() as f64 > 1e8
            && NOISE_SHARE * leak > 8.0 * matrix.fastest * matrix.rounding
            && events.min(*reach) >= SHORTEST_LEG
        {
            let (time, rest) = split(reach.min(16.0 * usual));
            match self.expand(matrix, mass, time, NOISE_SHARE * leak * time)? {
                Some(leg) => return Ok((leg, rest)),
                None => *reach = matrix.fastest * time / 3.0,
            }
        }
        let (time, rest) = split(usual);
        *spent += (matrix.fastest * time + 20.0) * matrix.cost() as f64;
        Ok((self.uniformise(matrix, mass, time)?, rest))
    }
}
