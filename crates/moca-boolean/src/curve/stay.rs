//! How each state of a semi-Markov part is left.

use super::law::{Delay, ERROR};
use crate::structure::{Behaviour, Targets};
use crate::work::Refusal;
use moca_net::{LawKind, Site, TransitionId, say};
use nalgebra::DMatrix;

/// How a state is left.
#[derive(Default)]
pub struct Stay {
    random: Vec<(Delay, Targets)>,
    /// The hazard of each at 0: a law such as `norm` may give no delay at all.
    at_once: Vec<f64>,
    /// A constant delay, or a periodic one.
    pub fixed: Option<(Delay, Targets)>,
}

/// The fate of what enters a state at a point (`[0]`) or evenly in a cell (`[1]`), by the cells since.
pub struct Kernel<'a> {
    pub staying: [Vec<f64>; 2],
    pub exits: Vec<([Vec<f64>; 2], &'a Targets)>,
}

/// The stay in each state, and where the part starts. No target is left at once: one that would be has given way
/// to those that follow it.
pub fn stays(behaviour: &Behaviour) -> Result<(Vec<Stay>, Targets), Refusal> {
    let count = behaviour.states.len();
    let mut stays = (0..count).map(|it| Stay::of(behaviour, it)).collect::<Result<Vec<_>, _>>()?;
    if stays.iter().flat_map(|it| &it.at_once).all(|&it| it == 0.0) {
        return Ok((stays, behaviour.initial.clone()));
    }
    let (mut passing, mut lasts) = (DMatrix::<f64>::identity(count, count), vec![1.0; count]);
    for (from, stay) in stays.iter().enumerate() {
        for ((_, targets), hazard) in stay.random.iter().zip(&stay.at_once) {
            let leaves = lasts[from] * -(-hazard).exp_m1();
            targets.iter().for_each(|&(to, share)| passing[(from, to)] -= leaves * share);
            lasts[from] *= (-hazard).exp();
        }
    }
    let visits = passing.try_inverse().ok_or_else(|| {
        let why = say!(
            "its part may never let time pass",
            "sa partie peut ne jamais laisser passer le temps"
        );
        Refusal::unsuited(Site::Net, why)
    })?;
    let lasting = |targets: &Targets| -> Targets {
        let reaches = |to| targets.iter().map(|&(it, share)| share * visits[(it, to)]).sum::<f64>();
        (0..count).map(|to| (to, reaches(to) * lasts[to])).filter(|it| it.1 > 0.0).collect()
    };
    for stay in &mut stays {
        stay.random.iter_mut().chain(&mut stay.fixed).for_each(|it| it.1 = lasting(&it.1));
    }
    Ok((stays, lasting(&behaviour.initial)))
}

fn hazard(delay: &Delay, time: f64) -> f64 {
    let [ended, left] = delay.at(time);
    if ended < 0.5 { -(-ended).ln_1p() } else { -left.ln() }.min(1e3)
}

impl Stay {
    fn of(behaviour: &Behaviour, state: usize) -> Result<Stay, Refusal> {
        let (mut stay, exits) = (Stay::default(), &behaviour.states[state].exits);
        for (id, targets) in exits {
            let transition = &behaviour.net[*id];
            let is_enabled =
                |&(it, _): &(usize, f64)| behaviour.states[it].exits.iter().any(|it| it.0 == *id);
            let outlasts = |(other, targets): &(TransitionId, Targets)| {
                other != id && targets.iter().any(is_enabled)
            };
            let is_ageless =
                |it: &Delay| it.kind == LawKind::Exponential || it.calendar().is_some();
            let starts_anew = transition.memory.is_none() && !exits.iter().any(outlasts);
            let delay = Delay::of(transition).filter(|it| starts_anew || is_ageless(it));
            match delay {
                Some(delay) if !delay.kind.is_deterministic() => {
                    let at_once = hazard(&delay, 0.0);
                    let may_tie = at_once > ERROR && stay.at_once.iter().any(|&it| it > ERROR);
                    if may_tie || delay.has_a_later_jump() {
                        return Err(Refusal::unsuited(
                            Site::Delay(*id),
                            say!(
                                "its part is not Markov, and this random delay may end at the very date of something else",
                                "sa partie n'est pas markovienne, et ce délai aléatoire peut finir à la date même d'autre chose"
                            ),
                        ));
                    }
                    stay.at_once.push(at_once);
                    stay.random.push((delay, targets.clone()));
                }
                Some(delay) if stay.fixed.is_none() => stay.fixed = Some((delay, targets.clone())),
                _ => {
                    return Err(Refusal::unsuited(
                        Site::Delay(*id),
                        say!(
                            "its part is not Markov, and this delay runs on when the part changes state, vies with another fixed one, or has a law that is not constant",
                            "sa partie n'est pas markovienne, et ce délai continue quand la partie change d'état, rivalise avec un autre délai fixe, ou a une loi non constante"
                        ),
                    ));
                }
            }
        }
        Ok(stay)
    }

    pub fn deadline(&self) -> f64 {
        let constant = self.fixed.as_ref().filter(|it| it.0.kind == LawKind::Dirac);
        constant.map_or(f64::INFINITY, |it| it.0.parameters[0])
    }

    /// The hazard of each random delay, given that it is not 0.
    fn hazards(&self, time: f64) -> Vec<f64> {
        let delays = self.random.iter().zip(&self.at_once);
        delays.map(|((delay, _), at_once)| (hazard(delay, time) - at_once).max(0.0)).collect()
    }

    /// Adds to `sums`, for each random delay, the probability that it ends the stay in an interval, and that
    /// probability times the mean time at which it does. It halves the interval while its hazard is above `most`.
    fn integrate(
        &self,
        [start, end]: [(f64, &[f64]); 2],
        most: f64,
        depth: u32,
        sums: &mut [[f64; 2]],
    ) {
        let gain = |to: &[f64]| to.iter().zip(start.1).map(|(b, a)| b - a).sum::<f64>();
        let (staying, total) = ((-start.1.iter().sum::<f64>()).exp(), gain(end.1));
        if total <= 0.0 || staying == 0.0 {
            return;
        }
        let time = start.0.midpoint(end.0);
        let middle = (time, &self.hazards(time)[..]);
        if total * staying.sqrt() > most && depth > 0 {
            self.integrate([start, middle], most, depth - 1, sums);
            return self.integrate([middle, end], most, depth - 1, sums);
        }
        let [halfway, ended] = [gain(middle.1), total].map(|it| -(-it).exp_m1());
        // Simpson's rule on the distribution function.
        let mean = end.0 - (end.0 - start.0) * (4.0 * halfway / ended + 1.0) / 6.0;
        for ((sum, a), b) in sums.iter_mut().zip(start.1).zip(end.1) {
            let share = staying * ended * (b - a) / total;
            *sum = [sum[0] + share, sum[1] + share * mean];
        }
    }

    pub fn kernel(&self, width: f64, cells: usize) -> Kernel<'_> {
        let (deadline, empty) = (self.deadline(), || [(); 2].map(|()| vec![0.0; cells + 1]));
        let all = self.random.iter().chain(self.fixed.iter().filter(|_| deadline.is_finite()));
        let mut kernel =
            Kernel { staying: empty(), exits: all.map(|it| (empty(), &it.1)).collect() };
        let mut before = vec![0.0; self.random.len()];
        for cell in (0..cells).take_while(|&it| it as f64 * width <= deadline * (1.0 + 1e-9)) {
            let (start, full_end) = (cell as f64 * width, (cell + 1) as f64 * width);
            let (end, staying) =
                (full_end.min(deadline), |it: &[f64]| (-it.iter().sum::<f64>()).exp());
            let (after, mut sums) = (self.hazards(end), vec![[0.0; 2]; kernel.exits.len()]);
            self.integrate([(start, &before), (end, &after)], 2.0 / cells as f64, 50, &mut sums);
            kernel.staying[0][cell] = staying(&before);
            match full_end > deadline * (1.0 + 1e-9) {
                true => sums[self.random.len()] = [staying(&after), staying(&after) * deadline],
                false => kernel.staying[1][cell] = staying(&after),
            }
            for (rank, ([share, moment], (exits, _))) in
                sums.into_iter().zip(&mut kernel.exits).enumerate()
            {
                let late = ((moment - share * start) / width).max(0.0).min(share);
                exits[0][cell] = if rank < self.random.len() { share } else { 0.0 };
                exits[1][cell] += share - late;
                exits[1][cell + 1] += late;
                kernel.staying[1][cell] += late;
            }
            before = after;
        }
        for list in kernel.exits.iter_mut().map(|it| &mut it.0[1]).chain([&mut kernel.staying[1]]) {
            list.truncate(list.iter().rposition(|&it| it > 0.0).unwrap_or(0) + 1);
        }
        kernel
    }
}
