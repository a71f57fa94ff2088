//! Jensen's uniformisation (1953), with Poisson weights in the manner of Fox and Glynn (1988). It only adds and
//! multiplies numbers that are not negative, so the smallest probability keeps its digits.

use super::{Leg, Matrix, Mover};
use crate::work::Break;

/// A smaller probability is taken as 0, since processors crawl on the subnormal numbers that it would give.
const TINY: f64 = 1e-280;

/// The likely terms of a Poisson law.
struct Poisson {
    first: usize,
    weights: Vec<f64>,
    /// A bound on the probability of the others, and of the last.
    tail: f64,
}

impl Poisson {
    fn new(mean: f64, tolerance: f64) -> Poisson {
        let mode = mean as usize;
        // Past a term, the others shrink faster than a geometric series.
        let side = |ratio: &dyn Fn(usize) -> f64| {
            let (mut weights, mut weight) = (Vec::new(), 1.0);
            loop {
                let ratio = ratio(weights.len());
                if ratio == 0.0 || weight < tolerance * (1.0 - ratio) {
                    return (weights, if ratio == 0.0 { 0.0 } else { weight / (1.0 - ratio) });
                }
                weight *= ratio;
                weights.push(weight);
            }
        };
        let (mut weights, left) = side(&|step| (mode - step) as f64 / mean);
        let (later, right) = side(&|step| mean / (mode + step + 1) as f64);
        let first = mode - weights.len();
        weights.reverse();
        weights.extend([1.0].into_iter().chain(later));
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        Poisson { first, weights, tail: (left + right) / total }
    }
}

impl Mover<'_> {
    /// Moves `start` on by `time`, at the cost of a step for each event that the fastest state would have.
    pub(super) fn uniformise(
        &self,
        matrix: &Matrix,
        start: &[f64],
        time: f64,
    ) -> Result<Leg, Break> {
        let mean = (matrix.fastest * time).max(f64::MIN_POSITIVE);
        let Poisson { first, weights, tail } = Poisson::new(mean, self.tolerance);
        // The time spent after a step goes with the probability that there is another.
        let mut later = vec![0.0; weights.len() + 1];
        (0..weights.len()).rev().for_each(|rank| later[rank] = later[rank + 1] + weights[rank]);
        let mut leg = Leg::empty(start.len());
        let (mut mass, mut next) = (start.to_vec(), vec![0.0; start.len()]);
        let steps = first + weights.len();
        for step in 0..steps {
            let weight = step.checked_sub(first).map_or(0.0, |rank| weights[rank]);
            let stay = later[(step + 1).saturating_sub(first)] * (time / mean);
            matrix.step(
                self.work,
                &mass,
                [&mut next, &mut leg.mass, &mut leg.time],
                |new, old, [next, end, time]| {
                    for (next, &new) in next.iter_mut().zip(new) {
                        *next = if new < TINY { 0.0 } else { new };
                    }
                    time.iter_mut().zip(old).for_each(|(time, old)| *time += stay * old);
                    if weight > 0.0 {
                        let least = TINY / weight;
                        end.iter_mut().zip(old).for_each(|(end, &old)| {
                            *end += weight * if old < least { 0.0 } else { old }
                        });
                    }
                    0.0
                },
            );
            std::mem::swap(&mut mass, &mut next);
            self.tick(matrix.cost(), time * step as f64 / steps as f64)?;
        }
        leg.lose(tail * start.iter().sum::<f64>(), time);
        leg.drift = steps as f64 * matrix.rounding + 2.0 * tail;
        Ok(leg)
    }
}
