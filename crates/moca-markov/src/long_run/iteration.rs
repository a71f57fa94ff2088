//! Gauss-Seidel iteration, slightly damped so that it converges on any irreducible chain. It gives no bounds.

use super::Columns;
use crate::work::{Break, Progress, Work};

const DAMPING: f64 = 0.05;
/// The iterations between two looks at the change, and the most that are made.
const ROUND: usize = 8;
const MOST_ITERATIONS: f64 = 100_000.0;
const TINY: f64 = 1e-280;

/// Numbers in the proportions of the stationary distribution, each one settled to well within `precision`.
pub(super) fn solve(
    work: &Work,
    columns: &Columns,
    precision: f64,
) -> Result<Option<Vec<f64>>, Break> {
    let size = columns.ends.len();
    let ways = || columns.sources.iter().map(|&it| it as usize).zip(&columns.rates);
    let mut exits = vec![0.0; size];
    ways().for_each(|(from, rate)| exits[from] += rate);
    // Groups of states that only rare ways join trade their mass so slowly that they may seem to have settled.
    let rarest = ways().map(|(from, rate)| rate / exits[from]).fold(1.0, f64::min);
    let calm = (1e-3 * rarest).max(1e-14);
    let stays: Vec<_> = exits.into_iter().map(|exit| (1.0 - DAMPING) / exit).collect();
    let (mut weights, mut before, mut last_change) =
        (vec![1.0; size], vec![0.0; size], f64::INFINITY);
    for round in 1.. {
        for iteration in 1..=ROUND {
            if iteration == ROUND {
                before.copy_from_slice(&weights);
            }
            for state in 0..size {
                let inflow: f64 =
                    columns.ways_into(state).map(|(from, rate)| weights[from] * rate).sum();
                weights[state] = (DAMPING * weights[state] + inflow * stays[state]).max(TINY);
            }
            work.tick(columns.rates.len(), Progress::Iterations((round - 1) * ROUND + iteration))?;
        }
        let top = weights.iter().copied().fold(0.0, f64::max);
        let ratios = weights
            .iter()
            .zip(&before)
            .filter(|(it, _)| **it > 1e-250 * top)
            .map(|(new, old)| new / old);
        let (least, most) =
            ratios.fold((f64::INFINITY, 0.0f64), |ends, it| (ends.0.min(it), ends.1.max(it)));
        weights.iter_mut().for_each(|weight| *weight /= top);
        let change = most / least - 1.0;
        // The changes to come are taken to shrink as the last ones have.
        let decay = (last_change / change).ln() / ROUND as f64;
        if change < 1e-14 || (change < calm && round > 1 && change < decay * precision / 10.0) {
            return Ok(Some(weights));
        }
        let done = (round * ROUND) as f64;
        if !change.is_finite()
            || done > MOST_ITERATIONS
            || (done > 5000.0 && decay.abs() * MOST_ITERATIONS < 1.0)
        {
            break;
        }
        last_change = change;
    }
    Ok(None)
}
