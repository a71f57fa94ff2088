//! A part whose delays have any laws and start anew in each state: a semi-Markov process. Its Markov renewal
//! equations are solved on a grid of times, by product integration: what enters a state between two points is
//! taken to enter evenly, and the laws are integrated against that. A delay may so be far shorter than a cell.

use super::stay::{Stay, stays};
use super::{Curve, Reading};
use crate::structure::{Behaviour, Targets};
use crate::work::{Progress, Refusal, Work};
use moca_net::{Instant, Site, round_date, say};
use nalgebra::{DMatrix, DVector};

/// The cells of the first grid, at least; each further one has twice as many. The work goes as their square.
const FIRST_CELLS: f64 = 256.0;
const MOST_CELLS: f64 = 70_000.0;

pub struct Renewal {
    width: f64,
    /// At each point, the shares of the views before and after what is due there.
    shares: Vec<[Vec<f64>; 2]>,
    jumps: Vec<[f64; 2]>,
    /// In each cell.
    rates: Vec<[f64; 2]>,
}

/// The sum of the last of `entered` times the first of `kernel`, and so on.
fn convolve(entered: &[f64], kernel: &[f64]) -> f64 {
    let length = entered.len().min(kernel.len());
    let (rest, entered) = entered[entered.len() - length..].as_rchunks::<4>();
    let (kernel, last) = kernel[..length].as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (a, b) in entered.iter().rev().zip(kernel) {
        sums = [0, 1, 2, 3].map(|it| sums[it] + a[3 - it] * b[it]);
    }
    sums.iter().sum::<f64>() + rest.iter().rev().zip(last).map(|(a, b)| a * b).sum::<f64>()
}

/// The longest time that divides all the dates which owe nothing to chance.
fn unit(initial: &Targets, stays: &[Stay], horizon: f64) -> f64 {
    let (mut dates, mut pending) = (Vec::new(), Vec::from_iter(initial.iter().map(|it| it.0)));
    for (delay, targets) in stays.iter().flat_map(|it| &it.fixed) {
        if let Some((period, first)) = delay.calendar() {
            dates.extend([period, first]);
            pending.extend(targets.iter().map(|it| it.0));
        }
    }
    let mut is_dated = vec![false; stays.len()];
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut is_dated[state], true) && stays[state].deadline().is_finite() {
            dates.push(stays[state].deadline());
            pending.extend(stays[state].fixed.iter().flat_map(|it| &it.1).map(|it| it.0));
        }
    }
    let divisor = |mut a: f64, mut b: f64| {
        while b > 1e-11 * horizon {
            (a, b) = (b, round_date((a - b * (a / b).round()).abs(), 12));
        }
        a
    };
    dates.into_iter().filter(|&it| it > 0.0 && it <= horizon).reduce(divisor).unwrap_or(horizon)
}

impl Renewal {
    /// The solution on the grid of that `level`, unless it is too fine. The first three never are.
    pub fn of(
        behaviour: &Behaviour,
        views: &[usize],
        level: u32,
        work: Work,
    ) -> Result<Option<Renewal>, Refusal> {
        let (count, horizon) = (behaviour.states.len(), behaviour.net.horizon().max(1e-100));
        let (stays, initial) = stays(behaviour)?;
        let unit = unit(&initial, &stays, horizon);
        let coarse = unit / (unit * FIRST_CELLS / horizon).ceil();
        let too_fine = || {
            Refusal::unsuited(
                Site::Net,
                say!(
                    "its part is not Markov, and needs too fine a grid of times for so long a duration",
                    "sa partie n'est pas markovienne, et demande une grille de temps trop fine pour une telle durée"
                ),
            )
        };
        if horizon / coarse * 2f64.powi(level.max(2) as i32) > MOST_CELLS {
            return if level > 2 { Ok(None) } else { Err(too_fine()) };
        }
        let width = coarse / 2f64.powi(level as i32);
        let cells = (horizon / width) as usize + 3;
        let kernels: Vec<_> = stays.iter().map(|it| it.kernel(width, cells)).collect();
        let view = |state: usize| views[behaviour.states[state].valuation];
        // What enters and leaves a state within one cell.
        let mut within = DMatrix::<f64>::identity(count, count);
        for (from, kernel) in kernels.iter().enumerate() {
            for (exits, targets) in &kernel.exits {
                targets.iter().for_each(|&(to, share)| within[(to, from)] -= exits[1][0] * share);
            }
        }
        let within = within.try_inverse().ok_or_else(too_fine)?;
        let mut it = Renewal { width, shares: Vec::new(), jumps: Vec::new(), rates: Vec::new() };
        // What is in each state: it entered at some points, and in each of the last cells.
        let (mut points, mut spread) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        initial.iter().for_each(|&(state, share)| points[state].push((0, share)));
        for now in 0..cells {
            work.report(Progress::Parts)?;
            let held =
                |lists: &[Vec<f64>; 2], points: &[(usize, f64)], spread: &[f64], lag: usize| {
                    let dated = points.iter().map(|&(since, share)| share * lists[0][now - since]);
                    dated.sum::<f64>() + convolve(spread, &lists[1][lag..])
                };
            let mut shares = [(); 2].map(|()| vec![0.0; views.iter().max().map_or(1, |it| it + 1)]);
            let (mut jump, mut arrivals) = ([0.0; 2], Vec::new());
            for (state, Stay { fixed, .. }) in stays.iter().enumerate() {
                let staying = &kernels[state].staying;
                let mut present = held(staying, &points[state], &spread[state], 0);
                shares[0][view(state)] += present;
                if let Some((delay, targets)) = fixed {
                    let in_cells = |time: f64| (time / width).round() as usize;
                    let mut leaving = 0.0;
                    if let Some((period, first)) = delay.calendar() {
                        let since = now.checked_sub(in_cells(first)).filter(|_| now > 0);
                        let time = now as f64 * width;
                        if time <= horizon * (1.0 + 1e-9)
                            && since.is_some_and(|it| it.is_multiple_of(in_cells(period)))
                        {
                            leaving = std::mem::take(&mut present);
                            (points[state], spread[state]) = Default::default();
                        }
                    } else if delay.parameters[0] <= horizon {
                        let due = points[state]
                            .extract_if(.., |it| now - it.0 >= in_cells(delay.parameters[0]));
                        leaving = due.map(|(since, share)| share * staying[0][now - since]).sum();
                        present = held(staying, &points[state], &spread[state], 0);
                    }
                    for &(to, share) in targets.iter().filter(|_| leaving > 0.0) {
                        arrivals.push((to, leaving * share));
                        jump[view(state).min(1)] +=
                            if view(to) == view(state) { 0.0 } else { leaving * share };
                    }
                }
                shares[1][view(state)] += present;
            }
            for (to, share) in arrivals {
                points[to].push((now, share));
                shares[1][view(to)] += share;
            }
            let (mut entering, mut flows) = (DVector::<f64>::zeros(count), Vec::new());
            for (from, kernel) in kernels.iter().enumerate() {
                for (exits, targets) in &kernel.exits {
                    let leaving = held(exits, &points[from], &spread[from], 1);
                    for &(to, share) in *targets {
                        entering[to] += leaving * share;
                        flows.extend((view(to) != view(from)).then_some((
                            from,
                            leaving * share,
                            exits[1][0] * share,
                        )));
                    }
                }
            }
            let (entering, mut rates): (DVector<f64>, _) = (&within * entering, [0.0; 2]);
            for (from, earlier, own) in flows {
                rates[view(from).min(1)] += (earlier + own * entering[from]) / width;
            }
            spread.iter_mut().zip(&entering).for_each(|(list, it)| list.push(it.max(0.0)));
            it.shares.push(shares);
            it.jumps.push(jump);
            it.rates.push(rates);
        }
        Ok(Some(it))
    }

    /// The point that `time` is, if it is one.
    fn point(&self, time: f64) -> Option<usize> {
        let nearest = (time / self.width).round();
        ((time / self.width - nearest).abs() <= 1e-11 * nearest).then_some(nearest as usize)
    }
}

impl Curve for Renewal {
    fn read(&self, Instant { time, before }: Instant, reading: &mut Reading) {
        let (cell, past) = match self.point(time) {
            Some(point) if before && point > 0 => (point - 1, 1.0),
            Some(point) => (point, 0.0),
            None => ((time / self.width) as usize, (time / self.width).fract()),
        };
        let ends = self.shares[cell][1].iter().zip(&self.shares[cell + 1][0]);
        reading
            .shares
            .iter_mut()
            .zip(ends)
            .for_each(|(it, (a, b))| *it = a * (1.0 - past) + b * past);
        // A rate is known in the middle of a cell, and may jump where the shares do.
        let (other, border) =
            if past < 0.5 { (cell.saturating_sub(1), cell) } else { (cell + 1, cell + 1) };
        let weight = if self.jumps[border] == [0.0; 2] { (past - 0.5).abs() } else { 0.0 };
        reading.rates =
            [0, 1].map(|it| self.rates[cell][it] * (1.0 - weight) + self.rates[other][it] * weight);
    }

    fn dates(&self) -> Vec<f64> {
        let points = (0..self.jumps.len()).filter(|&it| self.jumps[it] != [0.0; 2]);
        points.map(|it| round_date(it as f64 * self.width, 14)).collect()
    }

    fn jump(&self, date: f64) -> [f64; 2] {
        self.point(date).map_or([0.0; 2], |it| self.jumps[it])
    }

    fn limit(&self, _: &mut Reading) -> bool {
        false
    }

    fn error(&self) -> f64 {
        super::law::ERROR
    }

    fn is_on_a_grid(&self) -> bool {
        true
    }
}
