//! The state reduction of Grassmann, Taksar and Heyman (1985), on sparse rows, the least connected state first.
//!
//! It subtracts nothing. By the Markov chain tree theorem, a relative error e in the rates of one state changes no
//! ratio of probabilities by more than 2e (O'Cinneide, 1993): the sum of those over all the updates is its bound.

use super::Columns;
use crate::figure::ROUNDING;
use crate::work::{Break, Progress, Work};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The most operations that it may take, and the most states, unless they have few ways each.
const BUDGET: usize = 1_000_000_000;
const MOST_STATES: usize = 30_000;
const NOWHERE: u32 = u32::MAX;

/// As [`Columns::stationary`]. There is no solution if the rows would fill up.
pub(super) fn solve(work: &Work, columns: &Columns) -> Result<Option<(Vec<f64>, f64)>, Break> {
    let size = columns.ends.len();
    if size > MOST_STATES && columns.rates.len() > 3 * size {
        return Ok(None);
    }
    let (mut rows, mut sources) = (vec![Vec::<(u32, f64)>::new(); size], vec![Vec::new(); size]);
    let mut roundings = 0;
    for (to, sources) in sources.iter_mut().enumerate() {
        for (from, rate) in columns.ways_into(to) {
            match rows[from].last_mut() {
                Some(last) if last.0 == to as u32 => {
                    (last.1, roundings) = (last.1 + rate, roundings + 2)
                }
                _ => {
                    rows[from].push((to as u32, rate));
                    sources.push(from as u32);
                }
            }
        }
    }
    let mut degrees: Vec<_> = sources.iter().map(Vec::len).collect();
    let mut queue: BinaryHeap<_> =
        (1..size).map(|it| Reverse((degrees[it] * rows[it].len(), it))).collect();
    let (mut is_gone, mut positions) = (vec![false; size], vec![NOWHERE; size]);
    // Each state that has gone, with what gives its weight from those of its sources.
    let (mut gone, mut spent, mut filled) = (Vec::with_capacity(size), 0usize, 0);
    while let Some(Reverse((known, pivot))) = queue.pop() {
        let cost = degrees[pivot] * rows[pivot].len();
        if is_gone[pivot] || cost != known {
            continue;
        }
        if spent.saturating_add(cost.saturating_mul(size - gone.len()) / 3) > BUDGET
            || filled > work.memory / 64
        {
            return Ok(None);
        }
        is_gone[pivot] = true;
        let row = std::mem::take(&mut rows[pivot]);
        let exit: f64 = row.iter().map(|it| it.1).sum();
        let (mut shares, before) = (Vec::with_capacity(degrees[pivot]), spent);
        for from in
            std::mem::take(&mut sources[pivot]).into_iter().filter(|&it| !is_gone[it as usize])
        {
            let own = &mut rows[from as usize];
            let Some(position) = own.iter().position(|it| it.0 as usize == pivot) else { continue };
            let share = own.swap_remove(position).1 / exit;
            own.iter().zip(0..).for_each(|(it, position)| positions[it.0 as usize] = position);
            for &(to, rate) in row.iter().filter(|it| it.0 != from) {
                match positions[to as usize] {
                    NOWHERE => {
                        own.push((to, share * rate));
                        sources[to as usize].push(from);
                        degrees[to as usize] += 1;
                        filled += 1;
                    }
                    position => own[position as usize].1 += share * rate,
                }
            }
            own.iter().for_each(|it| positions[it.0 as usize] = NOWHERE);
            spent += own.len() + row.len();
            shares.push((from, share));
        }
        row.iter().for_each(|it| degrees[it.0 as usize] -= 1);
        let touched = row.iter().chain(&shares).map(|it| it.0 as usize).filter(|&it| it > 0);
        queue.extend(touched.map(|it| Reverse((degrees[it] * rows[it].len(), it))));
        roundings += 2 * (shares.len() + 1) * (row.len() + 4);
        gone.push((pivot, shares));
        work.tick(spent - before, Progress::Iterations(gone.len()))?;
    }
    let mut weights = vec![0.0; size];
    weights[0] = 1.0;
    for (pivot, shares) in gone.into_iter().rev() {
        weights[pivot] = shares.iter().map(|&(from, share)| weights[from as usize] * share).sum();
        if weights[pivot] > 1e200 {
            weights.iter_mut().for_each(|weight| *weight *= 0.5f64.powi(600));
        }
    }
    Ok(weights.iter().all(|it| it.is_finite()).then_some((weights, roundings as f64 * ROUNDING)))
}
