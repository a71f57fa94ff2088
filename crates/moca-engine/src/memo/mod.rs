//! Remembers, for a Markov net, where each firing from each state has led.
//!
//! A dependable system spends its life in a few states. Once they are known, a history is a walk on
//! their graph, and runs no rule and no guard. Off the graph, the ordinary [`History`] takes over. Both make
//! the same draws, so what a thread happens to remember never changes a result.

mod graph;
mod key;

pub(crate) use key::{Field, KeyLayout};

use crate::Streams;
use crate::fault::Trouble;
use crate::history::History;
use crate::machine::Machine;
use crate::program::Program;
use crate::record::Recorder;
use crate::worker::{Halt, PATIENCE};
use graph::{Edge, Graph, Kind, UNKNOWN};
use key::Key;
use moca_net::Instant;
use std::hint::cold_path;

/// The memory is given up when, over this many firings off the graph, there were even fewer on it.
const TRIAL: u64 = 1 << 20;

pub(crate) struct Memo {
    graph: Graph,
    /// The state that the history's slots are in. They lag behind while it walks on the graph.
    key: Key,
    start: Option<u32>,
    /// The steps on the graph and off it during this trial.
    walked: u64,
    played: u64,
}

/// How a walk ended.
enum Exit {
    Horizon,
    /// It is time to look at whether to give up; the walk can go on from this state.
    Pause(u32),
    /// The history has chosen firings that lead from this state by an edge not yet known, or with no time passing.
    Unknown {
        state: u32,
        edge: u64,
    },
}

impl Memo {
    pub fn new(layout: &KeyLayout) -> Memo {
        Memo {
            graph: Graph::new(layout.words),
            key: Key::new(layout),
            start: None,
            walked: 0,
            played: 0,
        }
    }

    /// Whether the states of this net come back often enough to be worth remembering.
    pub fn pays(&mut self) -> bool {
        let pays = self.played < TRIAL || self.walked > self.played / 4;
        if self.played >= TRIAL {
            (self.walked, self.played) = (0, 0);
        }
        pays
    }

    /// Runs one history, and says whether it came to its end. `initial` is prepared.
    pub fn play(
        &mut self,
        program: &Program,
        layout: &KeyLayout,
        (history, initial): (&mut History, &History),
        (streams, story): (Streams, u64),
        halt: &impl Halt,
    ) -> Result<bool, Trouble> {
        let mut state = self.start;
        if let Some(start) = state {
            (history.machine.random, history.machine.now, history.firings_now) =
                (streams.of(story), 0.0, 0);
            let rate = self.graph.states[start as usize].total_rate;
            history.race_date = program.dating.end_of_race(0.0, rate, &mut history.machine.random);
        } else {
            history.restore(program, initial);
            history.start(program, true, streams, story)?;
            state = self.recognise(program, layout, history)?;
            self.start = state;
        }
        let mut patience = PATIENCE;
        loop {
            state = match state.map(|state| self.walk(program, history, state, &mut patience)) {
                Some(Exit::Horizon) => return Ok(true),
                Some(Exit::Pause(state)) => Some(state),
                Some(Exit::Unknown { state, edge }) => {
                    self.key.load(program, layout, &mut history.machine, self.graph.key(state))?;
                    history.fire_chosen(program)?;
                    let next = self.recognise(program, layout, history)?;
                    self.graph.edges[edge].next = next.unwrap_or(UNKNOWN);
                    next
                }
                None if history.play(program, 1)? => self.recognise(program, layout, history)?,
                None => return Ok(true),
            };
            patience = patience.saturating_sub(1);
            if patience == 0 {
                if halt(true) {
                    return Ok(false);
                }
                patience = PATIENCE;
            }
        }
    }

    /// The state of the graph that the history is in, if it is known or has now been met often enough.
    fn recognise(
        &mut self,
        program: &Program,
        layout: &KeyLayout,
        history: &mut History,
    ) -> Result<Option<u32>, Trouble> {
        self.played += 1;
        self.key.update(program, layout, &mut history.machine);
        self.graph.find_or_admit(program, &self.key, history)
    }

    #[inline(never)]
    fn walk(
        &mut self,
        program: &Program,
        history: &mut History,
        mut at: u32,
        patience: &mut u32,
    ) -> Exit {
        let graph = &self.graph;
        let History { machine: Machine { random, now, .. }, recorder, chosen, firings_now, .. } =
            history;
        let (mut date, mut shown, mut left) = (history.race_date, UNKNOWN, *patience);
        let mut state = &graph.states[at];
        let exit = loop {
            if left == 0 {
                break Exit::Pause(at);
            }
            at = match state.kind {
                Kind::Timed { observed, guide } => {
                    if observed != shown {
                        shown = observed;
                        show(recorder, &graph.values[observed as usize..], *now);
                    }
                    if date > program.horizon {
                        break Exit::Horizon;
                    }
                    let rank = graph.winner(state, guide, random.word());
                    let Edge { event, next, .. } = graph.edges[rank];
                    if next == UNKNOWN || date <= *now {
                        cold_path();
                        *firings_now = if date > *now { 0 } else { *firings_now };
                        *now = date;
                        chosen.clear();
                        chosen.push((program.events[event], 0));
                        break Exit::Unknown { state: at, edge: rank };
                    }
                    (*now, *firings_now) = (date, 1);
                    recorder.firing(event, date);
                    next
                }
                Kind::Immediate { draws } => {
                    let rank = u64::from(state.edges.start) + graph.draw(draws, random, chosen);
                    let next = graph.edges[rank].next;
                    if next == UNKNOWN || *firings_now + chosen.len() as u64 > history.most_firings
                    {
                        break Exit::Unknown { state: at, edge: rank };
                    }
                    *firings_now += chosen.len() as u64;
                    for &(id, branch) in &*chosen {
                        recorder.firing(program.branch(id, branch).event, *now);
                    }
                    next
                }
            };
            (state, left) = (&graph.states[at], left - 1);
            date = program.dating.end_of_race(*now, state.total_rate, random);
        };
        self.walked += u64::from(*patience - left);
        (history.race_date, *patience) = (date, left);
        exit
    }
}

/// Gives the observers the first of `values` from `now` on.
#[inline(never)]
fn show(recorder: &mut Recorder, values: &[f64], now: f64) {
    for (observer, &value) in (0..recorder.tracks.len() as u32).zip(values) {
        recorder.value(observer, value, Instant::at(now));
    }
}
