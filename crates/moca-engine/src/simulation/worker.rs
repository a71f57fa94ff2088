//! One thread's share of a run: whole histories, one after the other.

use super::{Settings, Simulator};
use crate::chance::Streams;
use crate::compile::Build;
use crate::history::{Finish, Halt, History, PATIENCE, Relay, Summary, Totals};
use crate::machine::{Executable, Fault, LocalFault};
use crate::schedule::end_of_race;
use crate::states::RememberedStates;
use moca_net::{Diagnostic, Net, ObserverId, Origins};
use moca_stats::Results;
use std::ops::Range;

/// Runs blocks of the histories of one [`Simulator`].
pub struct Worker {
    settings: Settings,
    history: History,
    totals: Totals,
    remembered: Option<RememberedStates>,
    relay: Option<Relay>,
    /// The total rate of the first state, if many histories never leave it and need only be counted.
    idle_rate: Option<f64>,
}

/// Why a block ended before its last history. The worker is of no further use.
pub enum Cut {
    /// It was told to halt.
    Stopped,
    /// A history has met a fault.
    Fault(Fault),
}

/// Sees each history that has ended: its number, and the date at which each observer was first in its state.
pub type Examiner<'a> = dyn FnMut(u64, &dyn Fn(ObserverId) -> Option<f64>) + 'a;

impl Worker {
    /// A worker that has run nothing.
    pub fn new(simulator: &Simulator, settings: &Settings) -> Worker {
        Worker {
            settings: *settings,
            history: simulator.history(settings),
            totals: Totals::new(&simulator.layout, settings.capacity, settings.keeps_spread),
            remembered: simulator
                .remembers
                .then(|| RememberedStates::new(&simulator.program, &simulator.initial)),
            idle_rate: idle_rate(simulator),
            relay: Relay::new(&simulator.program)
                .filter(|_| simulator.prepared && !simulator.layout.keeps_dates()),
        }
    }

    /// The settings that it was made with.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    #[cfg(test)]
    pub(crate) fn has_relay(&self) -> bool {
        self.relay.is_some()
    }

    /// Runs a block of histories, and sums up those that came to their end.
    pub fn run(
        &mut self,
        simulator: &Simulator,
        streams: Streams,
        mut stories: Range<u64>,
        mut examiner: Option<&mut Examiner>,
        halt: Halt,
    ) -> (Summary, Option<Cut>) {
        let idle_rate = self.idle_rate.filter(|_| examiner.is_none() && !halt(false));
        let cut = loop {
            if let Some(rate) = idle_rate {
                self.totals.histories += skip_idle(&simulator.program, rate, streams, &mut stories);
            }
            let Some(story) = stories.next() else { break None };
            if halt(false) {
                break Some(Cut::Stopped);
            }
            match self.play(simulator, streams, story, &mut examiner, halt) {
                Ok(true) => {}
                Ok(false) => break Some(Cut::Stopped),
                Err(fault) => {
                    break Some(Cut::Fault(fault.into_fault(
                        self.history.machine.now,
                        streams,
                        story,
                    )));
                }
            }
        };
        self.remembered.take_if(|remembered| !remembered.pays());
        (self.totals.take(&simulator.layout), cut)
    }

    /// Runs one history, and says whether it came to its end.
    fn play(
        &mut self,
        simulator: &Simulator,
        streams: Streams,
        story: u64,
        examiner: &mut Option<&mut Examiner>,
        halt: Halt,
    ) -> Result<bool, LocalFault> {
        let relayed = self.try_relay(simulator, streams, story, halt);
        let (history, program) = (&mut self.history, &simulator.program);
        let ended = match (relayed, &mut self.remembered) {
            (Some(ended), _) => ended,
            (None, Some(remembered)) => {
                remembered.play(program, (history, &simulator.initial), (streams, story), halt)?
            }
            (None, None) => {
                history.restore(program, &simulator.initial);
                history.start(program, simulator.prepared, streams, story)?;
                play_to_end(history, program, halt)?
            }
        };
        if ended {
            if let Some(examine) = examiner {
                examine(story, &|observer| history.recorder.first_entry(observer));
            }
            self.totals.add(
                &simulator.layout,
                &mut history.recorder,
                &history.machine.words,
                story,
            );
        }
        Ok(ended)
    }

    /// Like [`play`](Self::play), if there is a relay and it does not give up.
    fn try_relay(
        &mut self,
        simulator: &Simulator,
        streams: Streams,
        story: u64,
        halt: Halt,
    ) -> Option<bool> {
        let relay = self.relay.as_mut()?;
        self.history.machine.random = streams.of(story);
        match relay.play(&simulator.program, (&mut self.history, &simulator.initial), halt) {
            Finish::Horizon => Some(true),
            Finish::Halted => Some(false),
            Finish::GivenUp => {
                self.history = simulator.history(&self.settings);
                self.relay.take_if(|relay| !relay.pays());
                None
            }
        }
    }
}

impl Simulator {
    /// Runs the histories numbered `stories`, from 1, as one block on this thread.
    pub fn run(
        &self,
        streams: Streams,
        stories: Range<u64>,
        settings: &Settings,
    ) -> Result<Results, Fault> {
        match Worker::new(self, settings).run(self, streams, stories, None, &|_| false) {
            (_, Some(Cut::Fault(fault))) => Err(fault),
            (block, _) => {
                let mut totals = self.totals(settings);
                totals.merge(block);
                Ok(totals.into_results())
            }
        }
    }
}

/// Compiles a valid net and runs its first `stories` histories on this thread, with the default settings.
pub fn simulate(net: &Net, stories: u64, seed: f64) -> Result<Results, Diagnostic> {
    let origins = Origins::default();
    let simulator = Simulator::compile(net, &Build::default())
        .map_err(|problem| origins.locate(net, &problem))?;
    let results = simulator.run(Streams { seed, set: 0 }, 1..stories + 1, &Settings::default());
    results.map_err(|fault| fault.diagnostic(net, &origins, None))
}

fn idle_rate(simulator: &Simulator) -> Option<f64> {
    let (program, rate) = (&simulator.program, simulator.initial.race.total());
    let plain = simulator.prepared && program.clock.is_none() && !simulator.layout.has_curves();
    (plain && simulator.initial.waits_for_the_race(program) && rate * program.horizon < 1.0)
        .then_some(rate)
}

/// Passes over the first of `stories` whose race ends past the horizon, and says how many they were.
#[inline(never)]
fn skip_idle(program: &Executable, rate: f64, streams: Streams, stories: &mut Range<u64>) -> u64 {
    let is_idle = |&story: &u64| end_of_race(0.0, rate, &mut streams.of(story)) > program.horizon;
    let idle = stories.clone().take_while(is_idle).count() as u64;
    stories.start += idle;
    idle
}

fn play_to_end(
    history: &mut History,
    program: &Executable,
    halt: Halt,
) -> Result<bool, LocalFault> {
    while history.play(program, PATIENCE)? {
        if halt(true) {
            return Ok(false);
        }
    }
    Ok(true)
}
