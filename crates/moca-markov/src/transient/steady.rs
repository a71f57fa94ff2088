//! The rest of a time in one stride, once a distribution keeps its shape.
//!
//! If the mass of each state that can be left grows at a relative rate between a and b, it stays between e^(at) and
//! e^(bt) times what it is now, for ever: the bounds of Collatz and Wielandt. That holds in a stationary regime, and in
//! one that drains slowly into a failure. It is a proof, not a test of convergence.

use super::{Leg, Matrix, Mover};

impl Mover<'_> {
    /// Moves `start` on by `time`, if its shape is steady enough for the precision.
    pub(super) fn stride(&self, matrix: &Matrix, start: &[f64], time: f64) -> Option<Leg> {
        let (moving, size) = (matrix.moving, matrix.size());
        // Stepping would itself drift by this much in a unit of time.
        let rounding = matrix.fastest * matrix.rounding;
        let allowed = self.drift_rate.max(2.0 * rounding);
        let inflows =
            |mass: &[f64]| (0..size).map(|it| matrix.inflow(mass, it)).collect::<Vec<_>>();
        let growth = |mass: &[f64], inflow: &[f64]| {
            let total: f64 = mass[..moving].iter().sum();
            if total > 0.0 { -inflow[moving..].iter().sum::<f64>() / total } else { 0.0 }
        };
        let (mut mass, mut inflow) = (start.to_vec(), inflows(start));
        // States that the chain leaves for good never take the common rate. What little they still hold is given up.
        let (common, mut lost) = (growth(&mass, &inflow), 0.0);
        let is_spent = mass[..moving].iter().sum::<f64>() <= self.tolerance;
        for number in 0..moving {
            let fades = inflow[number] < (matrix.exits[number] + common - allowed) * mass[number];
            if is_spent || (fades && mass[number] * moving as f64 <= self.tolerance) {
                lost += std::mem::take(&mut mass[number]);
            }
        }
        if lost > 0.0 {
            inflow = inflows(&mass);
        }
        let (rate, mut spread, mut leak) = (growth(&mass, &inflow), 0.0f64, 0.0);
        for number in 0..moving {
            match mass[number] {
                0.0 => leak += inflow[number],
                held => {
                    spread = spread.max((inflow[number] / held - matrix.exits[number] - rate).abs())
                }
            }
        }
        if spread > allowed || leak * time > self.tolerance {
            return None;
        }
        inflow[size - 1] += leak;
        let [once, twice] = integrals(rate, time);
        let mut leg = Leg::empty(size);
        for (number, (held, inflow)) in mass.into_iter().zip(inflow).enumerate() {
            (leg.mass[number], leg.time[number]) = match number < moving {
                true => (held * (rate * time).exp(), held * once),
                false => (held + inflow * once, held * time + inflow * twice),
            };
        }
        leg.lose(lost, time);
        leg.drift = if is_spent { 0.0 } else { (spread + rounding) * time } + 2.0 * matrix.rounding;
        Some(leg)
    }
}

/// The integral of e^(rate s) up to `time`, and the integral of that.
fn integrals(rate: f64, time: f64) -> [f64; 2] {
    let exponent = rate * time;
    if exponent < -0.5 {
        let once = exponent.exp_m1() / rate;
        return [once, (once - time) / rate];
    }
    let series = |from: u32| {
        (from + 1..from + 20).rev().fold(1.0, |sum, n| 1.0 + sum * exponent / f64::from(n))
    };
    [time * series(1), time * time * series(2) / 2.0]
}
