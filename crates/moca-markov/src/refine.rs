//! Answers one question: explores, solves, and explores further until the figures are precise enough.

use crate::chain::Chain;
use crate::limits::{Limits, Start};
use crate::question::{Answer, Question};
use crate::sweep::{Outcome, Sweep};
use crate::work::{Break, Cursors, Stop, Work};
use moca_engine::states::{Delays, StateError, StateSpace};

/// A chain is first explored whole, as long as it has no more states than this: if the net bounds all the figures,
/// if only the whole chain does, and for the long run.
const SMALL: usize = 2000;
const MODEST: usize = 250_000;
const LARGE: usize = 4_000_000;

const FIRST_THRESHOLD: f64 = 1e-5;
const LAST_THRESHOLD: f64 = 1e-265;
/// What a series may leave out on a whole chain: at first, and if a figure turns out to be as small.
const TOLERANCES: [f64; 2] = [1e-30, 1e-270];

pub struct Solver<'a> {
    pub question: &'a Question,
    space: StateSpace,
    chain: Chain,
    precision: f64,
    tolerance: f64,
    /// The last pass that was completed.
    pub outcome: Option<Outcome>,
    /// How far its figures are from those of the pass before.
    change: f64,
    /// What has ended the work early.
    pub stop: Option<Stop>,
}

/// What became of the long run.
#[derive(Default)]
pub struct LongRun {
    /// There are none if they did not settle.
    pub limits: Option<Limits>,
    pub stop: Option<Stop>,
    pub is_whole: bool,
    pub states: usize,
}

impl<'a> Solver<'a> {
    pub fn new(
        work: &Work,
        question: &'a Question,
        precision: f64,
    ) -> Result<Solver<'a>, StateError> {
        let space = StateSpace::new(&question.slice.net, work.build, Delays::Markov, false)?;
        let chain = whole_chain(question, if question.is_bounded() { SMALL } else { MODEST });
        Ok(Solver {
            question,
            space,
            chain,
            precision,
            tolerance: TOLERANCES[0],
            outcome: None,
            change: f64::INFINITY,
            stop: None,
        })
    }

    pub fn states(&self) -> usize {
        self.chain.expanded
    }

    /// Whether some states are left out.
    pub fn is_partial(&self) -> bool {
        !self.outcome.as_ref().is_some_and(|it| it.is_closed)
    }

    /// Works on the figures of the duration, and says whether it is done. It pauses past `pause` states.
    pub fn refine(&mut self, work: &Work, pause: usize) -> Result<bool, StateError> {
        match self.try_to_refine(work, pause) {
            Ok(is_done) => Ok(is_done),
            Err(Break::Error(error)) => Err(error),
            Err(Break::Stop(stop)) => {
                self.stop = Some(stop);
                Ok(true)
            }
        }
    }

    fn try_to_refine(&mut self, work: &Work, pause: usize) -> Result<bool, Break> {
        let cursors = &Cursors::new(&self.space);
        loop {
            if let Some(outcome) = &self.outcome {
                let Some(shortfall) = self.shortfall(outcome).filter(|&it| it > 1.0) else {
                    return Ok(true);
                };
                if outcome.is_closed {
                    let Some(&finer) = TOLERANCES.iter().find(|&&it| it < self.tolerance) else {
                        return Ok(true);
                    };
                    self.tolerance = finer;
                } else if let Some(stop) = self.chain.stop {
                    return Err(Break::Stop(stop));
                } else if self.chain.threshold < LAST_THRESHOLD {
                    return Ok(true);
                } else if self.chain.expanded > pause {
                    return Ok(false);
                } else {
                    // While a figure is not even known within a factor, neither is the need.
                    let growth = if shortfall * self.precision > 0.3 { 4 } else { 12 };
                    grow(
                        &mut self.chain,
                        (work, cursors),
                        &outcome.is_measured,
                        shortfall,
                        growth,
                    )?;
                    self.tolerance = (1e-3 * self.chain.threshold).clamp(TOLERANCES[1], 1e-12);
                }
            }
            match Sweep::new(work, cursors, self.question, &mut self.chain)
                .run(self.precision, self.tolerance)
            {
                Ok(outcome) => {
                    self.change = self
                        .outcome
                        .as_ref()
                        .map_or(f64::INFINITY, |it| change(&it.answers, &outcome.answers));
                    self.outcome = Some(outcome);
                }
                Err(Break::Stop(Stop::States(_) | Stop::Memory(_))) => {
                    (self.chain, self.tolerance) =
                        (new_chain(self.question, FIRST_THRESHOLD), 1e-12);
                }
                Err(other) => return Err(other),
            }
        }
    }

    /// How many times too much is lost. A figure with no bounds is deemed to have settled once little is, and it no
    /// longer changes.
    fn shortfall(&self, outcome: &Outcome) -> Option<f64> {
        let unbounded =
            (1e3 * outcome.lost / self.precision).max((self.change / self.precision).min(100.0));
        let shortfalls = outcome.answers.iter().map(|it| it.figure.shortfall(self.precision));
        shortfalls.map(|it| it.unwrap_or(unbounded)).reduce(f64::max)
    }

    /// Works on the long run, for a net with no fixed dates.
    pub fn long_run(mut self, work: &Work) -> Result<LongRun, StateError> {
        let mut found = LongRun::default();
        match self.try_long_run(work, &mut found) {
            Ok(()) => Ok(found),
            Err(Break::Error(error)) => Err(error),
            Err(Break::Stop(stop)) => Ok(LongRun { stop: Some(stop), ..found }),
        }
    }

    fn try_long_run(&mut self, work: &Work, found: &mut LongRun) -> Result<(), Break> {
        let (is_partial, cursors, chain) =
            (self.is_partial(), &Cursors::new(&self.space), &mut self.chain);
        let tools = (work, cursors, self.question);
        let begin = |chain: &mut Chain, goal| {
            let start = Start::new(cursors, chain)?;
            start
                .states
                .iter()
                .for_each(|&(rank, share)| chain.states[rank as usize].visits += share);
            let wave =
                (0..chain.states.len() as u32).filter(|&rank| chain.is_wanted(rank)).collect();
            chain.expand(work, cursors, wave, goal).map(|()| start)
        };
        if is_partial {
            *chain = whole_chain(self.question, LARGE);
        }
        let mut start = begin(chain, usize::MAX)?;
        if chain.stop.is_some() {
            *chain = new_chain(self.question, FIRST_THRESHOLD);
            // Any history is long enough for the slowest event.
            chain.impatience = 1e-100;
            start = begin(chain, SMALL)?;
        }
        let mut earlier: Option<Limits> = None;
        loop {
            let (_, is_whole) =
                chain.reachable(start.states.iter().map(|it| it.0), &mut Vec::new());
            (found.is_whole, found.states) = (is_whole, chain.expanded);
            let Some(limits) = Limits::new(tools, (chain, is_whole), &start, self.precision)?
            else {
                return Ok(());
            };
            if is_whole
                || earlier.is_some_and(|it| change(&it.answers, &limits.answers) < self.precision)
            {
                found.limits = Some(limits);
                return Ok(());
            } else if let Some(stop) = chain.stop {
                return Err(Break::Stop(stop));
            }
            let times = (0..).zip(&limits.presence).map(|(rank, time)| time / chain.stay(rank));
            let visits: Vec<_> = times.collect();
            let total: f64 = visits.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            chain.states.iter_mut().zip(&visits).for_each(|(state, it)| state.visits = it / total);
            let (is_measured, before): (Vec<_>, _) =
                (visits.iter().map(|&it| it > 0.0).collect(), chain.expanded);
            start.states.iter().for_each(|&(rank, share)| {
                chain.states[rank as usize].visits += share * chain.threshold
            });
            grow(chain, (work, cursors), &is_measured, f64::INFINITY, 3)?;
            // States that a limit has kept out confirm nothing.
            earlier = Some(limits).filter(|_| chain.stop.is_none() || chain.expanded >= 2 * before);
        }
    }
}

fn new_chain(question: &Question, threshold: f64) -> Chain {
    let impatience = 1.0 / question.slice.net.horizon().max(1e-100);
    Chain::new(question.observers.len(), question.settling, impatience, threshold)
}

fn whole_chain(question: &Question, room: usize) -> Chain {
    let mut chain = new_chain(question, 0.0);
    chain.room = room;
    chain
}

/// The largest relative change of a figure that has no bounds.
fn change(old: &[Answer], new: &[Answer]) -> f64 {
    let change = |(old, new): (&Answer, &Answer)| match (old.figure.value, new.figure.value) {
        _ if old.slot != new.slot => f64::INFINITY,
        (a, b) if a == b || new.figure.shortfall(1.0).is_some() => 0.0,
        (a, b) => (a - b).abs() / a.abs().max(b.abs()),
    };
    if old.len() == new.len() {
        old.iter().zip(new).map(change).fold(0.0, f64::max)
    } else {
        f64::INFINITY
    }
}

/// Lowers the threshold and explores, until `shortfall` times less seems to be lost, or the states are `growth` times as many.
fn grow(
    chain: &mut Chain,
    (work, cursors): (&Work, &Cursors),
    is_measured: &[bool],
    shortfall: f64,
    growth: usize,
) -> Result<(), Break> {
    let (before, mut lost) = (chain.expanded, chain.estimate_visits(is_measured));
    // Estimates fall short, and a pass that just misses is a pass for nothing.
    let (aim, goal) = (0.6 * lost / shortfall, (growth * before).max(SMALL));
    let mut is_first = true;
    loop {
        // The last pass may have shown that states are wanted at the present threshold.
        if !std::mem::take(&mut is_first) {
            chain.threshold *= (aim / lost.max(f64::MIN_POSITIVE)).powi(2).clamp(0.125, 0.6);
        }
        let wave = (0..chain.states.len() as u32).filter(|&it| chain.is_wanted(it)).collect();
        chain.expand(work, cursors, wave, goal)?;
        lost = chain.estimate_visits(is_measured);
        let is_enough = lost <= aim && (chain.expanded >= before + before / 8 || lost == 0.0);
        if lost == 0.0 && chain.expanded == before {
            // What remains is too unlikely for the series to have reached it.
            chain.threshold *= 1e-20;
        }
        if is_enough
            || chain.expanded >= goal
            || chain.stop.is_some()
            || chain.threshold < LAST_THRESHOLD
        {
            return Ok(());
        }
    }
}
