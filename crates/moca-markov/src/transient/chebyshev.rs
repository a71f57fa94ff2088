//! The expansion of the exponential in Chebyshev polynomials (Tal-Ezer and Kosloff, 1984), which takes about the
//! square root of the steps of uniformisation.
//!
//! It subtracts, so its error is absolute. It only serves where that error is small beside what the explored states
//! lose anyway. The bound is worked out as it goes: the sum satisfies the equation of the chain but for its last
//! terms and for rounding, and a Markov chain never enlarges an error, measured as a sum of absolute values.

use super::{Leg, Matrix, Mover};
use crate::work::Break;

/// For k from 0: e^(-x) I_k(x), where I is the modified Bessel function, and the integral of that up to x.
fn coefficients(x: f64) -> [Vec<f64>; 2] {
    let count = (20.0 * x.sqrt()) as usize + 60;
    let mut weights = vec![0.0; count + 1];
    // Their ratios come from a continued fraction, which is stable downwards.
    (1..count).rev().for_each(|k| weights[k] = 1.0 / (2.0 * k as f64 / x + weights[k + 1]));
    weights[0] = 1.0;
    (1..count).for_each(|k| weights[k] *= weights[k - 1]);
    let total = 2.0 * weights.iter().rev().sum::<f64>() - 1.0;
    weights.iter_mut().for_each(|weight| *weight /= total);
    let (mut integrals, mut later) = (vec![0.0; count + 1], 0.0);
    for k in (0..count).rev() {
        later += weights[k + 1];
        integrals[k] = integrals[k + 1] + 2.0 * later;
    }
    [weights, integrals]
}

impl Mover<'_> {
    /// Moves `start` on by `time` with a noise of at most `allowed`, unless the polynomials grow too much for that.
    pub(super) fn expand(
        &self,
        matrix: &Matrix,
        start: &[f64],
        time: f64,
        allowed: f64,
    ) -> Result<Option<Leg>, Break> {
        let events = matrix.fastest * time;
        let [weights, integrals] = coefficients(events);
        let mut leg = Leg::empty(start.len());
        let (mut term, mut earlier) = (start.to_vec(), vec![0.0; start.len()]);
        let (mut norm, mut rounding) = (start.iter().sum::<f64>(), 0.0);
        // Past this the coefficients, which were cut off further on, would lose digits.
        let last = weights.len() * 4 / 5;
        for order in 0..last {
            let factor = if order == 0 { 1.0 } else { 2.0 };
            let (weight, stay) =
                (factor * weights[order], factor * integrals[order] / matrix.fastest);
            let outputs = [&mut earlier[..], &mut leg.mass, &mut leg.time];
            let next_norm =
                matrix.step(self.work, &term, outputs, |new, old, [next, end, time]| {
                    next.iter_mut().zip(new).for_each(|(next, new)| *next = factor * new - *next);
                    end.iter_mut().zip(old).for_each(|(end, old)| *end += weight * old);
                    time.iter_mut().zip(old).for_each(|(time, old)| *time += stay * old);
                    next.iter().map(|it| it.abs()).sum()
                });
            std::mem::swap(&mut term, &mut earlier);
            // That of the step, then that of the coefficients and of the sums.
            let exposure =
                integrals[order] * (2.0 + last as f64 / events) + weights[order] * last as f64;
            rounding += matrix.rounding * exposure * (norm + next_norm);
            leg.noise = 1.01 * (rounding + integrals[order] * (norm + next_norm));
            if leg.noise <= allowed {
                leg.mass.iter_mut().chain(&mut leg.time).for_each(|it| *it = it.max(0.0));
                return Ok(Some(leg));
            } else if rounding > allowed {
                break;
            }
            norm = next_norm;
            self.tick(matrix.cost(), 0.0)?;
        }
        Ok(None)
    }
}
