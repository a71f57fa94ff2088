//! Simulation of the embedded jump chain: remembers, for a Markov net, where each firing from each state has led.
//!
//! A dependable system spends its life in a few states. Once they are known, a history is a walk on
//! their graph, and runs no rule and no guard. Off the graph, the ordinary [`History`] takes over. Both make
//! the same draws, so what a thread happens to remember never changes a result.

mod graph;

use super::Markov;
use super::key::Key;
use crate::chance::Streams;
use crate::compile::{is_immediate, races};
use crate::history::{Halt, History, PATIENCE, Recorder};
use crate::machine::{Executable, LocalFault, Machine};
use crate::schedule::end_of_race;
use graph::{Edge, Graph, Kind, UNKNOWN};
use moca_net::{Instant, Net, Site};
use std::hint::cold_path;

/// The memory is given up when, over this many firings off the graph, there were even fewer on it.
const TRIAL: u64 = 1 << 20;
/// Each remembered state holds the value of every observer.
const MOST_OBSERVERS: usize = 256;

pub(crate) struct RememberedStates {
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

impl RememberedStates {
    /// Whether the states of a net may be remembered: it is a chain whose keys need no clock, a walk on its graph
    /// makes the draws of a history, and there is no place whose statistics it would have to keep.
    pub fn suit(net: &Net) -> bool {
        let has_one_branch = |it: &moca_net::Transition| it.outcomes().len() <= 1;
        net.places.is_empty()
            && net.observers.len() <= MOST_OBSERVERS
            && net
                .transitions
                .iter()
                .all(|it| is_immediate(net, it) || (races(it) && has_one_branch(it)))
            && Markov::of(net) == Ok(Markov::Chain)
    }

    /// `initial` is prepared.
    pub fn new(program: &Executable, initial: &History) -> RememberedStates {
        RememberedStates {
            graph: Graph::new(),
            key: Key::new(program, &initial.machine, 0),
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
        program: &Executable,
        (history, initial): (&mut History, &History),
        (streams, story): (Streams, u64),
        halt: Halt,
    ) -> Result<bool, LocalFault> {
        let mut state = self.start;
        if let Some(start) = state {
            (history.machine.random, history.machine.now, history.firings_now) =
                (streams.of(story), 0.0, 0);
            let rate = self.graph.states[start as usize].total_rate;
            history.race_date = end_of_race(0.0, rate, &mut history.machine.random);
        } else {
            history.restore(program, initial);
            history.start(program, true, streams, story)?;
            state = self.recognise(program, history)?;
            self.start = state;
        }
        let mut patience = PATIENCE;
        loop {
            state = match state.map(|state| self.walk(program, history, state, &mut patience)) {
                Some(Exit::Horizon) => return Ok(true),
                Some(Exit::Pause(state)) => Some(state),
                Some(Exit::Unknown { state, edge }) => {
                    self.load(program, &mut history.machine, state)?;
                    history.fire_chosen(program)?;
                    let next = self.recognise(program, history)?;
                    self.graph.edges[edge].next = next.unwrap_or(UNKNOWN);
                    next
                }
                None if history.play(program, 1)? => self.recognise(program, history)?,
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

    /// Brings the machine to the point of firing from a state of the graph.
    fn load(
        &mut self,
        program: &Executable,
        machine: &mut Machine,
        state: u32,
    ) -> Result<(), LocalFault> {
        self.key.go_to(self.graph.key(state), |key, field, word| {
            if program.state.fields[field as usize].carried {
                key.put(program, machine, field, word);
            }
        });
        // The recorder has followed the graph, not these slots.
        (0..program.stages.observers.size)
            .for_each(|observer| machine.awake.wake_one(program.stages.observers, observer));
        machine.refresh(program).map_err(|trap| machine.fault(Site::Net, trap))
    }

    /// The state of the graph that the history is in, if it is known or has now been met often enough.
    fn recognise(
        &mut self,
        program: &Executable,
        history: &mut History,
    ) -> Result<Option<u32>, LocalFault> {
        self.played += 1;
        self.key.follow(program, &mut history.machine);
        self.key.mark();
        self.graph.find_or_admit(program, &self.key, history)
    }

    #[inline(never)]
    fn walk(
        &mut self,
        program: &Executable,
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
            date = end_of_race(*now, state.total_rate, random);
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
