//! A part that is a Markov chain between fixed dates, such as those of its tests. Its matrices come from
//! uniformisation and repeated squaring, which subtract nothing.

use super::{Curve, Reading};
use crate::structure::{Behaviour, MOST_STATES, too_many_states};
use crate::work::{Progress, Refusal, Work};
use moca_engine::Build;
use moca_engine::states::{Delays, KeySet, Moment, StateError, StateSpace, Successors};
use moca_net::{Instant, Site, round_date, say};
use rustc_hash::FxHashMap;

/// How often a matrix is squared to stand for an infinite time.
const SQUARINGS_TO_THE_LIMIT: usize = 400;
/// Higher rates would overflow.
const HIGHEST_RATE: f64 = 1e300;

pub struct Chain {
    generators: Vec<Generator>,
    phases: Vec<Phase>,
    has_more_dates: bool,
}

/// The time from one fixed date to the next.
struct Phase {
    start: f64,
    generator: usize,
    distribution: Vec<f64>,
    jump: [f64; 2],
}

struct Generator {
    views: Vec<usize>,
    /// For each state, the rate at which it leaves its view.
    crossings: Vec<f64>,
    /// The highest rate at which a state is left, and the matrix of one event of a clock of that rate.
    pace: f64,
    event: Vec<f64>,
    /// The matrices of 1, 2, 4... times the mean time between two such events.
    powers: Vec<Vec<f64>>,
}

fn multiply(vector: &[f64], matrix: &[f64], product: &mut [f64]) {
    product.fill(0.0);
    for (share, row) in vector.iter().zip(matrix.chunks(vector.len())) {
        product.iter_mut().zip(row).for_each(|(sum, it)| *sum += share * it);
    }
}

/// Its rows are brought back to a sum of 1, or each squaring would double their error.
fn square(matrix: &[f64], size: usize) -> Vec<f64> {
    let mut squared = vec![0.0; matrix.len()];
    for (row, product) in matrix.chunks(size).zip(squared.chunks_mut(size)) {
        multiply(row, matrix, product);
        let sum: f64 = product.iter().sum();
        product.iter_mut().for_each(|it| *it /= sum);
    }
    squared
}

impl Generator {
    fn new(views: Vec<usize>, moves: &[(usize, usize, u64)], horizon: f64) -> Generator {
        let size = views.len();
        let (mut event, mut exits) = (vec![0.0; size * size], vec![0.0; size]);
        let mut crossings = exits.clone();
        for &(from, to, bits) in moves {
            let rate = f64::from_bits(bits);
            event[from * size + to] += rate;
            exits[from] += rate;
            crossings[from] += if views[from] == views[to] { 0.0 } else { rate };
        }
        // Twice the highest rate leaves each state a chance of staying that is no small difference.
        let pace = 2.0 * exits.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        (0..size).for_each(|state| event[state * size + state] = pace - exits[state]);
        event.iter_mut().for_each(|it| *it /= pace);
        let mut it = Generator { views, crossings, pace, event, powers: Vec::new() };
        let unit = |state| (0..size).map(|it| f64::from(it == state)).collect();
        it.powers.push((0..size).flat_map(|state| it.series(unit(state), 1.0)).collect());
        while 2f64.powi(it.powers.len() as i32) <= (pace * horizon).min(f64::MAX) {
            it.powers.push(square(&it.powers[it.powers.len() - 1], size));
        }
        it
    }

    /// A distribution after a time in which the clock has this mean number of events, 1 at most.
    fn series(&self, mut term: Vec<f64>, events: f64) -> Vec<f64> {
        term.iter_mut().for_each(|it| *it *= (-events).exp());
        let (mut sum, mut next) = (term.clone(), term.clone());
        for order in 1.. {
            multiply(&term, &self.event, &mut next);
            let mut is_done = order >= term.len();
            for ((term, next), sum) in term.iter_mut().zip(&next).zip(&mut sum) {
                *term = next * events / order as f64;
                *sum += *term;
                is_done &= *term <= 1e-18 * *sum || !term.is_finite();
            }
            if is_done {
                break;
            }
        }
        sum
    }

    fn advance(&self, distribution: &[f64], time: f64) -> Vec<f64> {
        let (mut now, mut next) = (distribution.to_vec(), distribution.to_vec());
        let mut events = self.pace * time;
        for (rank, power) in self.powers.iter().enumerate().rev() {
            if events >= 2f64.powi(rank as i32) {
                events -= 2f64.powi(rank as i32);
                multiply(&now, power, &mut next);
                std::mem::swap(&mut now, &mut next);
            }
        }
        self.series(now, events.min(1.0))
    }

    fn read(&self, distribution: &[f64], reading: &mut Reading) {
        for ((share, &view), rate) in distribution.iter().zip(&self.views).zip(&self.crossings) {
            reading.shares[view] += share;
            reading.rates[view.min(1)] += share * rate;
        }
    }
}

impl Chain {
    /// The sites of the refusal are those of the part.
    pub fn of(
        behaviour: &Behaviour,
        views: &[usize],
        (build, work): (&Build, Work),
    ) -> Result<Chain, Refusal> {
        let (net, horizon) = (&behaviour.net, behaviour.net.horizon());
        let refuse = |error: StateError| Refusal::Unsuited(error.problem(net));
        let space = StateSpace::new(net, build, Delays::Markov, false).map_err(refuse)?;
        let (mut cursor, mut next, mut known) =
            (space.cursor(), Successors::default(), FxHashMap::default());
        let mut chain = Chain { generators: Vec::new(), phases: Vec::new(), has_more_dates: false };
        let (mut now, mut bytes) = (Moment::default(), 0);
        cursor.start(&mut next).map_err(refuse)?;
        // What enters the phase: a state, its probability, and the view that it comes from.
        let mut arrivals: Vec<_> =
            next.iter().map(|it| (it.key.to_vec(), it.probability, 0)).collect();
        loop {
            work.report(Progress::Parts)?;
            let mut keys = KeySet::default();
            let ranks: Vec<_> = arrivals.iter().map(|it| keys.insert(&it.0).0 as usize).collect();
            let (mut own_views, mut moves) = (Vec::new(), Vec::new());
            let mut dates = Vec::from_iter(space.next_period(now));
            while own_views.len() < keys.len() {
                let from = own_views.len();
                cursor.load(keys.key(from as u32));
                own_views.push(views[behaviour.valuation(&mut cursor).map_err(refuse)?]);
                dates.extend(cursor.next_fixed_date().map_err(refuse)?);
                cursor.successors(&mut next).map_err(refuse)?;
                for it in next.iter() {
                    let (to, rate) =
                        (keys.insert(it.key).0 as usize, it.rate.unwrap_or(0.0) * it.probability);
                    moves.extend((to != from).then_some((from, to, rate.to_bits())));
                }
                if keys.len() > MOST_STATES {
                    return Err(too_many_states());
                }
            }
            if moves.iter().map(|it| f64::from_bits(it.2)).sum::<f64>() > HIGHEST_RATE {
                let why = say!("its part has too high a rate", "sa partie a un taux trop élevé");
                return Err(Refusal::unsuited(Site::Net, why));
            }
            let (mut distribution, mut jump) = (vec![0.0; keys.len()], [0.0; 2]);
            for (&(_, share, from), to) in arrivals.iter().zip(ranks) {
                distribution[to] += share;
                jump[usize::min(from, 1)] += if from == own_views[to] { 0.0 } else { share };
            }
            let generator =
                *known.entry((own_views, moves)).or_insert_with_key(|(views, moves)| {
                    let new = Generator::new(views.clone(), moves, horizon);
                    bytes += 8 * new.event.len() * (new.powers.len() + 4);
                    chain.generators.push(new);
                    chain.generators.len() - 1
                });
            bytes += 2 * size_of::<Phase>() + 8 * distribution.len();
            if bytes > work.memory / 64 {
                return Err(Refusal::TooLarge(say!(
                    "a part has too many fixed dates for the memory: shorten the duration",
                    "une partie a trop de dates fixes pour la mémoire : réduisez la durée"
                )));
            }
            let start = round_date(now.time(), 15);
            chain.phases.push(Phase { start, generator, distribution, jump });
            let date = dates.into_iter().min_by(|a, b| a.time().total_cmp(&b.time()));
            chain.has_more_dates = date.is_some();
            let Some(date) = date.filter(|it| round_date(it.time(), 15) <= horizon) else {
                return Ok(chain);
            };
            let (phase, generator) =
                (&chain.phases[chain.phases.len() - 1], &chain.generators[generator]);
            let ending = generator.advance(&phase.distribution, date.time() - now.time());
            arrivals.clear();
            for (from, &share) in ending.iter().enumerate().filter(|(_, it)| **it > 0.0) {
                cursor.load(keys.key(from as u32));
                cursor.jump(now, date, &mut next).map_err(refuse)?;
                let view = generator.views[from];
                arrivals
                    .extend(next.iter().map(|it| (it.key.to_vec(), share * it.probability, view)));
            }
            now = date;
        }
    }
}

impl Curve for Chain {
    fn read(&self, Instant { time, before }: Instant, reading: &mut Reading) {
        let begun =
            self.phases.partition_point(|it| it.start < time || (it.start == time && !before));
        let phase = &self.phases[begun.saturating_sub(1)];
        let generator = &self.generators[phase.generator];
        generator.read(&generator.advance(&phase.distribution, time - phase.start), reading);
    }

    fn dates(&self) -> Vec<f64> {
        self.phases.iter().map(|it| it.start).collect()
    }

    fn jump(&self, date: f64) -> [f64; 2] {
        let from = &self.phases[self.phases.partition_point(|it| it.start < date)..];
        let jumps = from.iter().take_while(|it| it.start == date).map(|it| it.jump);
        jumps.fold([0.0; 2], |sum, it| [sum[0] + it[0], sum[1] + it[1]])
    }

    fn limit(&self, reading: &mut Reading) -> bool {
        let phase = &self.phases[self.phases.len() - 1];
        let (generator, mut limit) =
            (&self.generators[phase.generator], phase.distribution.clone());
        let first = generator.powers[0].clone();
        let power = (0..SQUARINGS_TO_THE_LIMIT).fold(first, |it, _| square(&it, limit.len()));
        multiply(&phase.distribution, &power, &mut limit);
        generator.read(&limit, reading);
        !self.has_more_dates
    }

    fn error(&self) -> f64 {
        let size = self.generators.iter().map(|it| it.views.len() * (it.powers.len() + 20)).max();
        (2 * size.unwrap_or(0) * self.phases.len()) as f64 * f64::EPSILON
    }
}
