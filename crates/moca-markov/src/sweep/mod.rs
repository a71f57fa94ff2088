//! One pass over the duration, on the states explored so far. The fixed dates of the net cut it into phases: the
//! distribution flows during each, and jumps from one to the next.

mod census;
mod gauge;

pub use census::markings;

use crate::chain::{Chain, Kind, Ways};
use crate::figure::{Doubt, ROUNDING};
use crate::question::{Answer, Question};
use crate::transient::{Flow, Matrix, Mover};
use crate::work::{Break, Cursors, Progress, Work};
use census::Census;
use gauge::Gauge;
use moca_engine::states::{Cursor, Markov, Moment, StateError, StateSpace, Successors};
use moca_net::{Instant, LawKind, ObserverId};

/// The states that a phase may add, at least, before the pass goes on.
const LEAST_GROWTH: usize = 2000;

/// What a pass has found.
pub struct Outcome {
    pub answers: Vec<Answer>,
    /// A bound on the probability that is unaccounted for at the end.
    pub lost: f64,
    /// Whether every state that a history can reach was explored.
    pub is_closed: bool,
    /// Whether the visits of each state of the chain are now those of this pass.
    pub is_measured: Vec<bool>,
}

pub struct Sweep<'a, 's> {
    work: &'a Work<'a>,
    cursors: &'a Cursors<'s>,
    question: &'a Question,
    chain: &'a mut Chain,
    gauges: Vec<Gauge<'a>>,
    census: Census,
    /// For each state of the chain, the time spent in it, and the probability that has jumped into it.
    times: Vec<f64>,
    arrivals: Vec<f64>,
    /// That of the present distribution, and that of `times`.
    doubt: Doubt,
    time_doubt: Doubt,
    is_closed: bool,
}

/// States with their probabilities. One that is too unlikely for a double is still there, with 0.
type Distribution = Vec<(u32, f64)>;

impl<'a, 's> Sweep<'a, 's> {
    pub fn new(
        work: &'a Work,
        cursors: &'a Cursors<'s>,
        question: &'a Question,
        chain: &'a mut Chain,
    ) -> Self {
        let (gauges, times, arrivals, doubt, time_doubt) = Default::default();
        let census = Census::new(question);
        Sweep {
            work,
            cursors,
            question,
            chain,
            gauges,
            census,
            times,
            arrivals,
            doubt,
            time_doubt,
            is_closed: true,
        }
    }

    /// Makes the pass, with series that leave out a probability of `tolerance`.
    pub fn run(mut self, precision: f64, tolerance: f64) -> Result<Outcome, Break> {
        let horizon = self.question.slice.net.horizon();
        let mover = Mover::new(self.work, horizon, precision, tolerance);
        let mut readings: Vec<(Instant, usize)> = Vec::new();
        for (column, watched) in self.question.observers.iter().enumerate() {
            readings.extend(
                watched
                    .instants
                    .iter()
                    .filter(|it| it.time > 0.0 || !it.before)
                    .map(|&it| (it, column)),
            );
        }
        readings.sort_by(|(a, _), (b, _)| b.time.total_cmp(&a.time).then(a.before.cmp(&b.before)));
        let (mut present, mut now) = (self.start()?, Moment::default());
        let (mut seen, mut numbers, mut last): (_, _, Option<(Vec<u32>, Flow)>) =
            Default::default();
        loop {
            let (reachable, is_closed) =
                self.chain.reachable(present.iter().map(|it| it.0), &mut seen);
            self.is_closed &= is_closed;
            last.take_if(|(known, _)| *known != reachable);
            let (_, flow) = last.get_or_insert_with(|| {
                let matrix = Matrix::new(self.chain, &reachable, &mut numbers);
                self.gauges.iter_mut().for_each(|it| it.look_at(self.chain, &matrix));
                (reachable, matrix.into())
            });
            let date = self.next_date(&present, now)?.filter(|date| date.time() <= horizon);
            let mut mass = vec![0.0; flow.matrix.size()];
            present
                .iter()
                .for_each(|&(rank, share)| mass[numbers[rank as usize] as usize] += share);
            let (mut time, end) = (now.time(), date.map_or(horizon, Moment::time));
            let is_due = |(it, _): &mut (Instant, usize)| {
                it.time < end || (it.time == end && (it.before || date.is_none()))
            };
            loop {
                let reading = readings.pop_if(is_due);
                let until = reading.map_or(end, |it| it.0.time);
                if until > time {
                    mass = self.flow(&mover, flow, mass, time, until - time)?;
                    time = until;
                }
                let Some((_, column)) = reading else { break };
                self.gauges[column].read(&mass, self.doubt, self.is_closed);
            }
            present = flow.matrix.states.iter().copied().zip(mass).collect();
            let Some(date) = date else { break };
            self.work.tick(100 * present.len(), Progress::Time(end / horizon))?;
            (present, now) = (self.jump(&present, now, date)?, date);
        }
        drop(last);
        self.finish(&present)
    }

    fn flow(
        &mut self,
        mover: &Mover,
        flow: &mut Flow,
        mass: Vec<f64>,
        from: f64,
        time: f64,
    ) -> Result<Vec<f64>, Break> {
        let mut leg = mover.advance(flow, mass, from, time)?;
        let last = flow.matrix.states.len();
        let Doubt { drift, lost, noise } = self.doubt;
        let (drift, noise) = (drift + leg.drift + 2.0 * ROUNDING, noise + leg.noise);
        let of_times = Doubt { drift, lost: lost * time + leg.time[last], noise: noise * time };
        self.doubt = Doubt { drift, lost: lost + std::mem::take(&mut leg.mass[last]), noise };
        self.time_doubt = Doubt {
            drift,
            lost: self.time_doubt.lost + of_times.lost,
            noise: self.time_doubt.noise + of_times.noise,
        };
        self.gauges.iter_mut().for_each(|it| it.pass(&leg.time, of_times, self.is_closed));
        flow.matrix
            .states
            .iter()
            .zip(&leg.time)
            .for_each(|(&rank, time)| self.times[rank as usize] += time);
        Ok(leg.mass)
    }

    /// The next fixed date of the net, or of a constant delay that is under way.
    fn next_date(&self, present: &Distribution, now: Moment) -> Result<Option<Moment>, StateError> {
        let earlier = |a: Moment, b: Moment| if b.time() < a.time() { b } else { a };
        let transitions = &self.question.slice.net.transitions;
        let has_delays = self.question.markov == Markov::BetweenDates
            && transitions.iter().any(|it| it.delay.kind == LawKind::Dirac);
        let chain = &*self.chain;
        let dates = self.cursors.map(
            self.work,
            if has_delays { present } else { &[] },
            |cursor, states| {
                let mut dates = Vec::new();
                for &(rank, _) in
                    states.iter().filter(|it| chain.state(it.0).kind == Kind::Expanded)
                {
                    cursor.load(chain.keys.key(rank));
                    dates.extend(cursor.next_fixed_date()?);
                }
                Ok(dates.into_iter().reduce(earlier))
            },
        )?;
        Ok(dates.into_iter().flatten().chain(self.cursors.space.next_period(now)).reduce(earlier))
    }

    fn start(&mut self) -> Result<Distribution, Break> {
        let (mut successors, mut ways) = (Successors::default(), Ways::default());
        self.gauges = self.cursors.with(|cursor| {
            cursor.load(StateSpace::INITIAL);
            let gauge = |column| {
                Ok(Gauge::new(self.question, column, cursor.observer(ObserverId(column as u32))?))
            };
            let gauges =
                (0..self.question.observers.len()).map(gauge).collect::<Result<_, StateError>>()?;
            cursor.start(&mut successors).map(|()| gauges)
        })?;
        successors.iter().for_each(|it| ways.push(&self.chain.keys, it.key, it.probability));
        let mut firings = census::Firings::default();
        firings.note(self.question, &successors, 1.0);
        self.census.jump([firings], self.doubt, true);
        let arrived = self.chain.take_in(ways);
        self.arrive(arrived, |_| None)
    }

    fn jump(
        &mut self,
        present: &Distribution,
        previous: Moment,
        date: Moment,
    ) -> Result<Distribution, Break> {
        let (chain, question) = (&*self.chain, self.question);
        let jump = |cursor: &mut Cursor, states: &[(u32, f64)]| {
            let (mut successors, mut ways, mut origins, mut firings): (
                Successors,
                Ways,
                Vec<_>,
                census::Firings,
            ) = Default::default();
            for &(rank, mass) in states {
                if chain.state(rank).kind == Kind::Settled {
                    ways.push(&chain.keys, chain.keys.key(rank), mass);
                    origins.push(rank);
                    continue;
                }
                cursor.load(chain.keys.key(rank));
                cursor.jump(previous, date, &mut successors)?;
                successors
                    .iter()
                    .for_each(|it| ways.push(&chain.keys, it.key, mass * it.probability));
                origins.extend(successors.iter().map(|_| rank));
                firings.note(question, &successors, mass);
            }
            Ok((ways, origins, firings))
        };
        let (mut arrived, mut origins, mut firings) = (Vec::new(), Vec::new(), Vec::new());
        for piece in self.cursors.map(self.work, present, jump)? {
            arrived.extend(self.chain.take_in(piece.0));
            origins.extend(piece.1);
            firings.push(piece.2);
        }
        self.census.jump(firings, self.doubt, self.is_closed);
        self.arrive(arrived, |way| Some(origins[way]))
    }

    /// Explores from the states that a jump has `arrived` in, each from its `origin`, and keeps those that are explored.
    fn arrive(
        &mut self,
        arrived: Distribution,
        origin: impl Fn(usize) -> Option<u32>,
    ) -> Result<Distribution, Break> {
        self.arrivals.resize(self.chain.states.len(), 0.0);
        let mut wave = Vec::new();
        for &(rank, mass) in &arrived {
            let state = &mut self.chain.states[rank as usize];
            if state.kind == Kind::Frontier {
                self.arrivals[rank as usize] += mass;
                state.visits = state.visits.max(self.arrivals[rank as usize]);
                wave.push(rank);
            }
        }
        wave.sort_unstable();
        wave.dedup();
        wave.retain(|&rank| self.chain.is_wanted(rank));
        let explores_all = self.chain.threshold == 0.0;
        let goal = if explores_all { usize::MAX } else { 2 * self.chain.expanded + LEAST_GROWTH };
        self.chain.expand(self.work, self.cursors, wave, goal)?;
        if let Some(stop) = self.chain.stop.filter(|_| explores_all) {
            return Err(Break::Stop(stop));
        }
        self.times.resize(self.chain.states.len(), 0.0);
        let (chain, was_closed, before) = (&*self.chain, self.is_closed, self.doubt);
        let is_known = |rank| chain.state(rank).kind != Kind::Frontier;
        self.is_closed &= arrived.iter().all(|it| is_known(it.0));
        self.doubt.lost += arrived.iter().filter(|it| !is_known(it.0)).map(|it| it.1).sum::<f64>();
        self.doubt.drift += (arrived.len() + 16) as f64 * ROUNDING;
        let ways = arrived.iter().enumerate().filter(|(_, it)| is_known(it.0));
        for gauge in &mut self.gauges {
            let ways = ways.clone().map(|(way, &(to, mass))| (origin(way), to, mass));
            gauge.jump(chain, ways, Doubt { drift: self.doubt.drift, ..before }, was_closed);
        }
        Ok(ways.map(|(_, &(rank, mass))| (chain.representative(rank), mass)).collect())
    }

    fn finish(self, present: &Distribution) -> Result<Outcome, Break> {
        let Sweep {
            work,
            cursors,
            question,
            chain,
            gauges,
            census,
            times,
            doubt,
            time_doubt,
            is_closed,
            ..
        } = self;
        let mut answers: Vec<_> = gauges.into_iter().flat_map(|it| it.answers).collect();
        if question.markings.is_some() {
            let mut masses = vec![0.0; times.len()];
            present.iter().for_each(|&(rank, mass)| masses[rank as usize] = mass);
            let weights = [(&times[..], time_doubt), (&masses[..], doubt)];
            answers.extend(census.answers((work, cursors, question), chain, weights, is_closed)?);
        }
        let is_measured: Vec<_> = times.iter().map(|&time| time > 0.0).collect();
        for (rank, time) in (0..).zip(times).filter(|(_, time)| *time > 0.0) {
            chain.states[rank as usize].visits = time / chain.stay(rank);
        }
        Ok(Outcome { answers, lost: doubt.lost, is_closed, is_measured })
    }
}
