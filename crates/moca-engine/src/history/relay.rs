//! Runs a net of independent components, each of which has one date at all times.
//!
//! A firing then only replaces the earliest date, and the marking waits for the end of the history unless something
//! reads it. A relay makes the draws that [`History::play`] would. Where it cannot tell the order of two firings,
//! it gives up, and the history is played again in the ordinary way.

use super::History;
use crate::code::Slot;
use crate::fault::Trouble;
use crate::hops::{Change, Hop, Vote};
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
    step: i32,
    decisive: u32,
}

#[derive(Clone, Copy)]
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

/// The winner and the loser of two keys. Dates that their keys do not tell apart are looked up if `CAREFUL`,
/// which a relay's firings are once it has had to give up.
#[inline(always)]
fn duel<const CAREFUL: bool>(runners: &Table<Runner>, key: u64, rival: u64) -> (u64, u64) {
    let rank_bits = runners.len() as u64 - 1;
    if CAREFUL && key ^ rival <= rank_bits {
        cold_path();
        let beaten = runners[rival & rank_bits].date < runners[key & rank_bits].date;
        return if beaten { (rival, key) } else { (key, rival) };
    }
    (select_unpredictable(rival < key, rival, key), select_unpredictable(rival < key, key, rival))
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
            let (count, step, decisive) = match hop.ballot {
                _ if program.hops.concerns_others(hop) => (Slot::ZERO, 0, 0),
                Some(it) => (it.count, if it.vote.holds { 1 } else { -1 }, it.decisive),
                None => (Slot::ZERO, 0, u32::MAX),
            };
            Leg { firings: 0, time: 0.0, next, next_timing, count, step, decisive }
        };
        let leaves = first_legs.len().next_power_of_two().max(2);
        Some(Relay {
            legs: hops.iter().chain([&Hop::default()]).map(leg).collect(),
            runners: vec![Runner { leg: standstill, since: 0.0, date: f64::INFINITY }; leaves]
                .into(),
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

    /// Runs a history that has been given its stream. `initial` is prepared.
    pub fn play(
        &mut self,
        program: &Program,
        (history, initial): (&mut History, &History),
        halt: &impl Halt,
    ) -> Finish {
        self.started += 1;
        // A relay notes none of its changes: it looks at every component anyway.
        history.machine.words.unnoted().copy_from_slice(&initial.machine.words);
        history.machine.awake.copy_from(&initial.machine.awake);
        history.machine.now = 0.0;
        let mut key = self.start(program, &mut history.machine.random);
        loop {
            let finish = match self.given_up {
                0 => self.run::<false>(program, history, &mut key),
                _ => self.run::<true>(program, history, &mut key),
            };
            match finish {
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
            (self.winners[node], self.losers[node]) = duel::<true>(&self.runners, left, right);
        }
        self.winners[1u64]
    }

    /// Makes up to [`PATIENCE`] firings, from that of `winner` on.
    #[inline(never)]
    fn run<const CAREFUL: bool>(
        &mut self,
        program: &Program,
        history: &mut History,
        winner: &mut u64,
    ) -> Option<Finish> {
        let (mut key, leaves) = (*winner, self.losers.len() as u64);
        let rank_bits = leaves - 1;
        for _ in 0..PATIENCE {
            let rank = key & rank_bits;
            let runner = &mut self.runners[rank];
            let (id, now) = (runner.leg, runner.date);
            if now > program.horizon || now <= history.machine.now {
                let all_past = key & !rank_bits > program.horizon.to_bits();
                return Some(if all_past { Finish::Horizon } else { Finish::GivenUp });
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
                (key, self.losers[node]) = duel::<CAREFUL>(&self.runners, key, self.losers[node]);
                node /= 2;
            }

            let count = &mut history.machine.words.unnoted()[leg.count];
            let new_count = count.wrapping_add_signed(leg.step.into());
            if new_count as u32 != leg.decisive {
                *count = new_count;
            } else if history.show_leg(program, id).is_err() {
                return Some(Finish::GivenUp);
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
                history.recorder.stays(hops[id].event, firings, from, time, runner.since);
                history.machine.words.unnoted()[from] = 0;
                last_place = if leg.next == runner.leg { Some(to) } else { last_place };
                id = leg.next;
            }
            if let Some(place) = last_place {
                history.machine.words.unnoted()[place] = 1;
                history.recorder.last_stay(place, runner.since);
            }
        }
    }
}

impl History {
    /// Shows a firing of a relay to the nodes and observers that it concerns.
    #[cold]
    #[inline(never)]
    fn show_leg(&mut self, program: &Program, id: u32) -> Result<(), Trouble> {
        let hop = &program.hops.of_transition[id];
        if let Some((from, to)) = places(hop) {
            let words = self.machine.words.unnoted();
            (words[from], words[to]) = (0, 1);
        }
        hop.ballot.into_iter().for_each(|ballot| self.cast_anew(program, ballot.vote));
        if let Some(extras) = program.hops.extras_of(hop) {
            extras.votes.iter().for_each(|&vote| self.cast_anew(program, vote));
            self.machine.awake.wake(extras.watchers, &program.wakes);
        }
        self.machine.propagate(program)?;
        self.observe(program)
    }

    /// A relay does not keep what a count last saw of a term: a vote always turns it over.
    #[inline(always)]
    fn cast_anew(&mut self, program: &Program, vote: Vote) {
        self.machine.words.unnoted()[vote.counted] = (!vote.holds).into();
        self.cast(program, vote);
    }
}
