//! The next reaction method on a tree of losers (Knuth, §5.4.1), for a net of independent components, each of which
//! has one date at all times.
//!
//! A firing then only replaces the earliest date, and the marking waits for the end of the history unless something
//! reads it. A relay makes the draws that [`History::play`] would. Where it cannot tell the order of two firings,
//! it gives up, and the history is played again in the ordinary way.

use super::History;
use super::{Halt, PATIENCE};
use crate::base::{Slot, Table};
use crate::chance::{Date, Random};
use crate::machine::{Executable, LocalFault};
use crate::program::{Bits, Counter, Node, Numbers, Program, Tally, Timing, Watcher, Watchers};
use rustc_hash::FxHashMap;
use std::hint::{cold_path, select_unpredictable};

pub(crate) struct Relay {
    /// One for each transition, then one for standing still.
    stays: Table<Stay>,
    /// What each transition does, and the list that its other watchers point into.
    moves: Table<TokenMove>,
    wakes: Table<Bits>,
    /// The first stay of each component, in order of description.
    first_stays: Vec<u32>,
    components: Table<Component>,
    /// The last date of each component that a prepared law did not give.
    exact_dates: Table<Date>,
    /// A tournament between the components, whose nodes hold their losers. A key is the bits of a date, the last of
    /// which have given way to the rank of the component.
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
struct Stay {
    firings: u64,
    time: f64,
    next: u32,
    next_timing: Timing,
    /// The one count that it changes, what it adds to it, and the value at which that changes its verdict.
    /// Any stay that must do more is always decisive.
    count: Slot,
    step: i32,
    decisive: u32,
}

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Component {
    stay: u32,
    /// When its stay began, and when it ends.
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

/// A firing that moves the one token of a component, and what follows it.
struct TokenMove {
    from: Slot,
    to: Slot,
    event: u32,
    /// The terms of counts that it turns over, each with its new truth.
    terms: Vec<(Tally, bool)>,
    /// The other nodes and the observers that watch its places.
    watchers: Watchers,
}

impl TokenMove {
    fn of(program: &Program, id: u32, wakes: &mut Vec<Bits>) -> Option<TokenMove> {
        let branch = program.branch(id, 0);
        let [first, second] = program.moves[branch.moves] else { return None };
        let places = if first.change < 0 { [first, second] } else { [second, first] };
        let [from, to] = places.map(|it| Slot::of_place(it.place));
        let (mut terms, mut others) = (Vec::new(), Vec::new());
        for (slot, tokens) in [(from, 0), (to, 1)] {
            for watcher in program.watchers_of(slot) {
                match watcher {
                    Watcher::Node(rank) if let Node::Tally(tally) = program.nodes[rank] => {
                        let [was, is] =
                            [1 - tokens, tokens].map(|it| tally.term.interval.contains(it));
                        terms.extend((was != is).then_some((tally, is)));
                    }
                    Watcher::Node(_) | Watcher::Observer(_) => {
                        others.push(watcher.bit(&program.stages))
                    }
                    _ => {}
                }
            }
        }
        let watchers = program.stages.watchers(wakes, &mut others);
        Some(TokenMove { from, to, event: branch.event, terms, watchers })
    }

    /// The `count`, `step` and `decisive` of its stay, given the number of terms of each count.
    fn counting(&self, sizes: &FxHashMap<Slot, u64>) -> (Slot, i32, u32) {
        let always = (Slot::ZERO, 0, 0);
        let (Counter { count, verdict, wanted }, holds) = match self.terms[..] {
            _ if self.watchers.groups != 0 => return always,
            [] => return (Slot::ZERO, 0, u32::MAX),
            [(tally, holds)] => (tally.counter, holds),
            _ => return always,
        };
        // The counts whose verdict is not that of one less.
        let turns = [wanted.low, wanted.low.wrapping_add(wanted.span).wrapping_add(1)];
        let mut reached = turns.into_iter().filter(|turn| (1..=sizes[&count]).contains(turn));
        match (verdict, reached.next(), reached.next(), holds) {
            (Some(_), Some(turn), None, true) => (count, 1, turn as u32),
            (Some(_), Some(turn), None, false) => (count, -1, turn as u32 - 1),
            _ => always,
        }
    }
}

/// The date of the transition of `stay`, enabled `now` for the component of that `rank`.
#[inline(always)]
fn draw(
    program: &Executable,
    stay: u32,
    timing: &Timing,
    now: f64,
    (exact_dates, rank): (&mut Table<Date>, u64),
    random: &mut Random,
) -> f64 {
    match timing {
        Timing::Sampled(law) => now + law.sample(random),
        _ => draw_otherwise(program, stay, now, &mut exact_dates[rank], random),
    }
}

#[inline(never)]
fn draw_otherwise(
    program: &Executable,
    stay: u32,
    now: f64,
    last: &mut Date,
    random: &mut Random,
) -> f64 {
    *last = match program.details.get(stay as usize).map(|it| (it.law, &it.parameters)) {
        Some((law, Numbers::Fixed(parameters))) => {
            program.dating.draw(law, parameters, last.or_drawn(now), random)
        }
        _ => Date::NEVER,
    };
    last.time
}

/// The winner and the loser of two keys. Dates that their keys do not tell apart are looked up if `CAREFUL`,
/// which a relay's firings are once it has had to give up.
#[inline(always)]
fn duel<const CAREFUL: bool>(components: &[Component], key: u64, rival: u64) -> (u64, u64) {
    let rank_bits = components.len() as u64 - 1;
    if CAREFUL && key ^ rival <= rank_bits {
        cold_path();
        let beaten = components[(rival & rank_bits) as usize].date
            < components[(key & rank_bits) as usize].date;
        return if beaten { (rival, key) } else { (key, rival) };
    }
    (select_unpredictable(rival < key, rival, key), select_unpredictable(rival < key, key, rival))
}

/// Plays again the duels of the last winner, which has that `rank` and a new `key`. Returns the best of its rivals,
/// which owes nothing to that key.
#[inline(always)]
fn replay<const CAREFUL: bool>(
    components: &[Component],
    losers: &mut [u64],
    rank: usize,
    key: u64,
) -> u64 {
    let duel = |key, rival| duel::<CAREFUL>(components, key, rival);
    let mut node = (losers.len() + rank) / 2;
    let mut best = losers[node];
    losers[node] = duel(key, best).1;
    while node > 1 {
        node /= 2;
        let rival = losers[node];
        losers[node] = duel(duel(key, best).0, rival).1;
        best = duel(best, rival).0;
    }
    best
}

impl Relay {
    /// A relay for the program, if it suits one.
    pub fn new(program: &Executable) -> Option<Relay> {
        let fixed = program.details.iter().all(|it| matches!(it.parameters, Numbers::Fixed(_)));
        if !program.independent || !fixed || program.clock.is_some() || program.inspection.is_some()
        {
            return None;
        }
        let (standstill, mut wakes) = (program.transitions.len() as u32, Vec::new());
        let moves = (0..standstill).map(|id| TokenMove::of(program, id, &mut wakes));
        let moves: Table<_> = moves.collect::<Option<_>>()?;
        let (mut exits, mut first_stays) = (vec![standstill; program.words.len()], Vec::new());
        for (id, TokenMove { from, .. }) in (0..).zip(moves.iter()) {
            exits[from.index()] = id;
            first_stays.extend((program.words[from.index()] == 1).then_some(id));
        }
        let mut sizes = FxHashMap::default();
        for node in program.nodes.iter() {
            if let Node::Tally(tally) = node {
                *sizes.entry(tally.counter.count).or_default() += 1;
            }
        }
        let stay = |own: Option<&TokenMove>| {
            let next = own.map_or(standstill, |it| exits[it.to.index()]);
            let next_timing = program.transitions.get(next as usize).map_or(NEVER, |it| it.timing);
            let (count, step, decisive) =
                own.map_or((Slot::ZERO, 0, u32::MAX), |it| it.counting(&sizes));
            Stay { firings: 0, time: 0.0, next, next_timing, count, step, decisive }
        };
        let leaves = first_stays.len().next_power_of_two().max(2);
        Some(Relay {
            stays: moves.iter().map(Some).chain([None]).map(stay).collect(),
            moves,
            wakes: wakes.into(),
            components: vec![
                Component { stay: standstill, since: 0.0, date: f64::INFINITY };
                leaves
            ]
            .into(),
            exact_dates: vec![Date::default(); leaves].into(),
            first_stays,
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
        program: &Executable,
        (history, initial): (&mut History, &History),
        halt: Halt,
    ) -> Finish {
        self.started += 1;
        // A relay notes none of its changes: it looks at every component anyway.
        history.machine.words.untracked_mut().copy_from_slice(&initial.machine.words);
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
                    if !program.observers_only {
                        self.hand_over(history);
                    }
                    return Finish::Horizon;
                }
                Some(finish) => {
                    self.given_up += 1;
                    self.stays.iter_mut().for_each(|stay| (stay.firings, stay.time) = (0, 0.0));
                    return finish;
                }
            }
        }
    }

    /// Draws the first dates, and returns the key of the earliest.
    fn start(&mut self, program: &Executable, random: &mut Random) -> u64 {
        let leaves = self.losers.len() as u64;
        for (rank, &stay) in (0..).zip(&self.first_stays) {
            self.exact_dates[rank] = Date::default();
            let (timing, exact) =
                (&program.transitions[stay].timing, (&mut self.exact_dates, rank));
            let date = draw(program, stay, timing, 0.0, exact, random);
            self.components[rank] = Component { stay, since: 0.0, date };
            self.winners[leaves + rank] = date.to_bits() & !(leaves - 1) | rank;
        }
        for node in (1..leaves).rev() {
            let (left, right) = (self.winners[2 * node], self.winners[2 * node + 1]);
            (self.winners[node], self.losers[node]) = duel::<true>(&self.components, left, right);
        }
        self.winners[1u64]
    }

    /// Makes up to [`PATIENCE`] firings, from that of `winner` on.
    #[inline(never)]
    fn run<const CAREFUL: bool>(
        &mut self,
        program: &Executable,
        history: &mut History,
        winner: &mut u64,
    ) -> Option<Finish> {
        // With one length for both lists, most of their indexes need no check.
        let (mut key, leaves) = (*winner, self.losers.len().max(1));
        let (components, losers) = (
            &mut self.components.as_mut_slice()[..leaves],
            &mut self.losers.as_mut_slice()[..leaves],
        );
        let (stays, rank_bits) = (self.stays.as_mut_slice(), leaves as u64 - 1);
        let mut rank = key & rank_bits;
        for _ in 0..PATIENCE {
            let component = &mut components[rank as usize];
            let (id, now) = (component.stay, component.date);
            if now > program.horizon || now <= Date::reach(history.machine.now) {
                cold_path();
                // A date that ends a constant delay may be one instant with the last, though its time is later.
                let is_drawn = self.exact_dates[rank].or_drawn(now) == Date::drawn(now);
                if now > program.horizon || now <= history.machine.now || !is_drawn {
                    let all_past = key & !rank_bits > program.horizon.to_bits();
                    return Some(if all_past { Finish::Horizon } else { Finish::GivenUp });
                }
            }
            history.machine.now = now;
            let stay = &mut stays[id as usize];
            stay.firings += 1;
            stay.time += now - component.since;
            let (exact, random) = ((&mut self.exact_dates, rank), &mut history.machine.random);
            let date = draw(program, stay.next, &stay.next_timing, now, exact, random);
            *component = Component { stay: stay.next, since: now, date };

            key = date.to_bits() & !rank_bits | rank;
            let rival = replay::<CAREFUL>(components, losers, rank as usize, key);
            // With a branch, the next firing need not wait for this date to be drawn.
            if duel::<CAREFUL>(components, key, rival).0 != key {
                cold_path();
                (key, rank) = (rival, rival & rank_bits);
            }

            let count = &mut history.machine.words.untracked_mut()[stay.count];
            let new_count = count.wrapping_add_signed(stay.step.into());
            if new_count as u32 != stay.decisive {
                *count = new_count;
            } else if history.show_move(program, &self.moves[id], &self.wakes).is_err() {
                return Some(Finish::GivenUp);
            }
        }
        *winner = key;
        None
    }

    /// Leaves the marking and the recorder as the ordinary way would have.
    fn hand_over(&mut self, history: &mut History) {
        for (&first, component) in self.first_stays.iter().zip(self.components.iter()) {
            let (mut id, mut last_place) = (first, None);
            // Its stays follow one another, so this meets all those that it has run.
            while let stay = &mut self.stays[id]
                && stay.firings > 0
            {
                let TokenMove { from, to, event, .. } = self.moves[id];
                let (firings, time) =
                    (std::mem::take(&mut stay.firings), std::mem::take(&mut stay.time));
                history.recorder.stays(event, firings, from, time, component.since);
                history.machine.words.untracked_mut()[from] = 0;
                last_place = if stay.next == component.stay { Some(to) } else { last_place };
                id = stay.next;
            }
            if let Some(place) = last_place {
                history.machine.words.untracked_mut()[place] = 1;
                history.recorder.last_stay(place, component.since);
            }
        }
    }
}

impl History {
    /// Shows a firing of a relay to the nodes and observers that it concerns.
    #[cold]
    #[inline(never)]
    fn show_move(
        &mut self,
        program: &Executable,
        own: &TokenMove,
        wakes: &Table<Bits>,
    ) -> Result<(), LocalFault> {
        let machine = &mut self.machine;
        let words = machine.words.untracked_mut();
        (words[own.from], words[own.to]) = (0, 1);
        for &(Tally { counter, counted, .. }, holds) in &own.terms {
            // A relay does not keep what a count last saw of a term.
            machine.words.untracked_mut()[counted] = (!holds).into();
            if let Some((slot, word)) = machine.count(&counter, counted, holds) {
                machine.change(program, slot, word);
            }
        }
        machine.awake.wake(own.watchers, wakes);
        machine.propagate(program)?;
        self.observe(program)
    }
}
