//! Runs a net of independent components, each of which has one date at all times.
//!
//! A firing then only replaces the earliest date, and the marking waits for the end of the history unless something
//! reads it. A relay makes the draws that [`History::play`] would. Where firings come too close together for it to
//! tell their order, it gives up, and the history is played again in the ordinary way.

use super::History;
use crate::code::Slot;
use crate::fault::Trouble;
use crate::hops::{Change, Hop};
use crate::program::{Numbers, Program, Timing};
use crate::random::Random;
use crate::table::Table;
use crate::worker::{Halt, PATIENCE};
use std::hint::{cold_path, select_unpredictable};

pub(crate) struct Relay {
    /// One for each transition, then one for standing still.
    legs: Table<Leg>,
    /// The first leg of each component, in order of description.
    first_legs: Vec<u32>,
    runners: Table<Runner>,
    /// A tournament between the runners, whose nodes hold their losers. A key is the bits of a date, the last of
    /// which have given way to the rank of the runner.
    losers: Table<u64>,
    /// Room for the winners, while the tournament is set up.
    winners: Table<u64>,
    /// The histories that it has started and those that it has given up.
    started: u64,
    given_up: u64,
}

/// The stay of a token in a place, up to the firing that takes it out.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Leg {
    firings: u64,
    time: f64,
    next: u32,
    next_timing: Timing,
    /// Its ballot, with `step` for what it adds to the count. Any leg that must do more is always decisive.
    count: Slot,
    counted: Slot,
    step: i32,
    decisive: u32,
}

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Runner {
    leg: u32,
    /// When its leg began, and when it ends.
    since: f64,
    date: f64,
}

/// How a history has ended.
pub(crate) enum Finish {
    Horizon,
    Halted,
    /// The history and its recorder are of no further use.
    GivenUp,
}

const NEVER: Timing = Timing::Constant(f64::INFINITY);

fn places(hop: &Hop) -> Option<(Slot, Slot)> {
    let Change::Token { from, to } = hop.change else { return None };
    Some((from, to))
}

/// The date of the transition of `leg`, enabled `now`.
#[inline(always)]
fn draw(program: &Program, leg: u32, timing: &Timing, now: f64, random: &mut Random) -> f64 {
    match timing {
        Timing::Sampled(law) => program.dating.after_random(now, law.sample(random)),
        _ => draw_otherwise(program, leg, now, random),
    }
}

#[inline(never)]
fn draw_otherwise(program: &Program, leg: u32, now: f64, random: &mut Random) -> f64 {
    match program.details.get(leg as usize).map(|details| (details.law, &details.parameters)) {
        Some((law, Numbers::Fixed(parameters))) => {
            program.dating.draw(law, parameters, now, random)
        }
        _ => f64::INFINITY,
    }
}

impl Relay {
    /// A relay for the program, if it suits one.
    pub fn new(program: &Program) -> Option<Relay> {
        let hops = &program.hops.of_transition;
        let fixed = program.details.iter().all(|it| matches!(it.parameters, Numbers::Fixed(_)));
        if !program.independent || !fixed || program.clock.is_some() || hops.is_empty() {
            return None;
        }
        let standstill = hops.len() as u32;
        let (mut exits, mut first_legs) = (vec![standstill; program.words.len()], Vec::new());
        for (id, hop) in (0..).zip(hops.iter()) {
            let (from, _) = places(hop)?;
            exits[from.index()] = id;
            first_legs.extend((program.words[from.index()] == 1).then_some(id));
        }
        let leg = |hop: &Hop| {
            let next = places(hop).map_or(standstill, |(_, to)| exits[to.index()]);
            let next_timing = program.transitions.get(next as usize).map_or(NEVER, |it| it.timing);
            let (count, counted, step, decisive) = match hop.ballot {
                _ if program.hops.concerns_others(hop) => (Slot::ZERO, Slot::ZERO, 0, 0),
                Some(it) => {
                    (it.count, it.vote.counted, if it.vote.holds { 1 } else { -1 }, it.decisive)
                }
                None => (Slot::ZERO, Slot::ZERO, 0, u32::MAX),
            };
            Leg { firings: 0, time: 0.0, next, next_timing, count, counted, step, decisive }
        };
        let leaves = first_legs.len().next_power_of_two().max(2);
        Some(Relay {
            legs: hops.iter().chain([&Hop::default()]).map(leg).collect(),
            runners: vec![Runner::default(); first_legs.len()].into(),
            first_legs,
            losers: vec![0; leaves].into(),
            winners: vec![f64::INFINITY.to_bits() | (leaves as u64 - 1); 2 * leaves].into(),
            started: 0,
            given_up: 0,
        })
    }

    /// Whether it gives up seldom enough to be worth trying.
    pub fn pays(&self) -> bool {
        self.given_up <= 1 + self.started / 64
    }

    /// Runs a history that has been restored and given its stream.
    pub fn play(&mut self, program: &Program, history: &mut History, halt: &impl Halt) -> Finish {
        self.started += 1;
        let mut key = self.start(program, &mut history.machine.random);
        loop {
            match self.run(program, history, &mut key) {
                None if halt(true) => return Finish::Halted,
                None => {}
                Some(Finish::Horizon) => {
                    self.hand_over(program, history);
                    return Finish::Horizon;
                }
                Some(finish) => {
                    self.given_up += 1;
                    self.legs.iter_mut().for_each(|leg| (leg.firings, leg.time) = (0, 0.0));
                    return finish;
                }
            }
        }
    }

    /// Draws the first dates, and returns the key of the earliest.
    fn start(&mut self, program: &Program, random: &mut Random) -> u64 {
        let leaves = self.losers.len() as u64;
        for (rank, &leg) in (0..).zip(&self.first_legs) {
            let date = draw(program, leg, &program.transitions[leg].timing, 0.0, random);
            self.runners[rank] = Runner { leg, since: 0.0, date };
            self.winners[leaves + rank] = date.to_bits() & !(leaves - 1) | rank;
        }
        for node in (1..leaves).rev() {
            let (left, right) = (self.winners[2 * node], self.winners[2 * node + 1]);
            (self.winners[node], self.losers[node]) = (left.min(right), left.max(right));
        }
        self.winners[1u64]
    }

    /// Makes up to [`PATIENCE`] firings, from that of `winner` on.
    #[inline(never)]
    fn run(
        &mut self,
        program: &Program,
        history: &mut History,
        winner: &mut u64,
    ) -> Option<Finish> {
        let (mut key, leaves) = (*winner, self.losers.len() as u64);
        let rank_bits = leaves - 1;
        for _ in 0..PATIENCE {
            if key & !rank_bits > program.horizon.to_bits() {
                return Some(Finish::Horizon);
            }
            let rank = key & rank_bits;
            let runner = &mut self.runners[rank];
            let (id, now) = (runner.leg, runner.date);
            if now <= history.machine.now || now > program.horizon {
                return Some(Finish::GivenUp);
            }
            history.machine.now = now;
            let leg = &mut self.legs[id];
            leg.firings += 1;
            leg.time += now - runner.since;
            let date = draw(program, leg.next, &leg.next_timing, now, &mut history.machine.random);
            *runner = Runner { leg: leg.next, since: now, date };

            key = date.to_bits() & !rank_bits | rank;
            let mut node = (leaves + rank) / 2;
            while node > 0 {
                let rival = self.losers[node];
                self.losers[node] = select_unpredictable(rival < key, key, rival);
                key = select_unpredictable(rival < key, rival, key);
                node /= 2;
            }

            let words = history.machine.words.unnoted();
            let count = words[leg.count].wrapping_add_signed(leg.step.into());
            words[leg.count] = count;
            words[leg.counted] = (leg.step > 0).into();
            if count as u32 == leg.decisive {
                cold_path();
                if history.show_leg(program, id).is_err() {
                    return Some(Finish::GivenUp);
                }
            }
        }
        *winner = key;
        None
    }

    /// Leaves the marking and the recorder as the ordinary way would have.
    fn hand_over(&mut self, program: &Program, history: &mut History) {
        let hops = &program.hops.of_transition;
        for (&first, runner) in self.first_legs.iter().zip(self.runners.iter()) {
            let (mut id, mut last_place) = (first, None);
            // Its legs follow one another, so this meets all those that it has run.
            while let leg = &mut self.legs[id]
                && leg.firings > 0
                && let Some((from, to)) = places(&hops[id])
            {
                let (firings, time) =
                    (std::mem::take(&mut leg.firings), std::mem::take(&mut leg.time));
                history.note(&hops[id], id);
                history.recorder.stays(hops[id].event, firings, from, time, runner.since);
                history.machine.words.unnoted()[from] = 0;
                last_place = if leg.next == runner.leg { Some(to) } else { last_place };
                id = leg.next;
            }
            if let Some(place) = last_place {
                history.machine.words.unnoted()[place] = 1;
                history.recorder.marked_since(place, runner.since);
            }
        }
    }
}

impl History {
    /// Shows a firing of a relay to the nodes and observers that it concerns.
    #[inline(never)]
    fn show_leg(&mut self, program: &Program, id: u32) -> Result<(), Trouble> {
        let hop = &program.hops.of_transition[id];
        if let Some((from, to)) = places(hop) {
            let words = self.machine.words.unnoted();
            (words[from], words[to]) = (0, 1);
        }
        hop.ballot.into_iter().for_each(|ballot| self.cast(program, ballot.vote));
        program.hops.extras_of(hop).into_iter().for_each(|extras| self.spread(program, extras));
        self.machine.propagate(program)?;
        self.observe(program)
    }
}
