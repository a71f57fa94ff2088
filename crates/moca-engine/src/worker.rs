//! One thread's share of a run: whole histories, one after the other.

use crate::fault::Trouble;
use crate::history::{Finish, History, Relay};
use crate::memo::Memo;
use crate::program::Program;
use crate::sequences::SequenceFinder;
use crate::totals::{Summary, Totals};
use crate::{Fault, Model, Settings, Streams};
use std::ops::Range;

/// How many firings there are between two looks at whether to give up.
pub(crate) const PATIENCE: u32 = 4096;

pub(crate) struct Worker {
    pub settings: Settings,
    history: History,
    totals: Totals,
    memo: Option<Memo>,
    relay: Option<Relay>,
    /// The total rate of the first state, if many histories never leave it and need only be counted.
    idle_rate: Option<f64>,
}

/// Why a block ended before its last history. The worker is of no further use.
pub(crate) enum Cut {
    Stopped,
    Fault(Fault),
}

/// Asks whether to stop: between two histories, or (`true`) in the middle of one.
pub(crate) trait Halt: Fn(bool) -> bool {}
impl<F: Fn(bool) -> bool> Halt for F {}

impl Worker {
    pub fn new(model: &Model, settings: &Settings) -> Worker {
        Worker {
            settings: *settings,
            history: model.history(settings),
            totals: Totals::new(&model.layout, settings.capacity),
            memo: model.program.key_layout.as_ref().filter(|_| model.prepared).map(Memo::new),
            idle_rate: idle_rate(model),
            relay: Relay::new(&model.program)
                .filter(|_| model.prepared && !model.layout.keeps_dates()),
        }
    }

    #[cfg(test)]
    pub fn has_relay(&self) -> bool {
        self.relay.is_some()
    }

    /// Runs a block of histories, and sums up those that came to their end.
    pub fn run(
        &mut self,
        model: &Model,
        streams: Streams,
        mut stories: Range<u64>,
        finder: &mut Option<SequenceFinder>,
        halt: &impl Halt,
    ) -> (Summary, Option<Cut>) {
        let idle_rate = self.idle_rate.filter(|_| finder.is_none() && !halt(false));
        let cut = loop {
            if let Some(rate) = idle_rate {
                self.totals.histories += skip_idle(&model.program, rate, streams, &mut stories);
            }
            let Some(story) = stories.next() else { break None };
            if halt(false) {
                break Some(Cut::Stopped);
            }
            match self.play(model, streams, story, finder, halt) {
                Ok(true) => {}
                Ok(false) => break Some(Cut::Stopped),
                Err(trouble) => {
                    break Some(Cut::Fault(trouble.into_fault(
                        self.history.machine.now,
                        streams,
                        story,
                    )));
                }
            }
        };
        self.memo.take_if(|memo| !memo.pays());
        (self.totals.take(&model.layout), cut)
    }

    /// Runs one history, and says whether it came to its end.
    fn play(
        &mut self,
        model: &Model,
        streams: Streams,
        story: u64,
        finder: &mut Option<SequenceFinder>,
        halt: &impl Halt,
    ) -> Result<bool, Trouble> {
        let relayed = self.try_relay(model, streams, story, halt);
        let (history, program) = (&mut self.history, &model.program);
        let ended = match (relayed, self.memo.as_mut().zip(program.key_layout.as_ref())) {
            (Some(ended), _) => ended,
            (None, Some((memo, layout))) => {
                memo.play(program, layout, (history, &model.initial), (streams, story), halt)?
            }
            (None, None) => {
                history.restore(program, &model.initial);
                history.start(program, model.prepared, streams, story)?;
                play_to_end(history, program, halt)?
            }
        };
        if ended {
            if let Some(finder) = finder {
                finder.examine(streams, story, |observer| history.recorder.first_entry(observer));
            }
            self.totals.add(&model.layout, &mut history.recorder, &history.machine.words, story);
        }
        Ok(ended)
    }

    /// Like [`play`](Self::play), if there is a relay and it does not give up.
    fn try_relay(
        &mut self,
        model: &Model,
        streams: Streams,
        story: u64,
        halt: &impl Halt,
    ) -> Option<bool> {
        let relay = self.relay.as_mut()?;
        self.history.machine.random = streams.of(story);
        match relay.play(&model.program, (&mut self.history, &model.initial), halt) {
            Finish::Horizon => Some(true),
            Finish::Halted => Some(false),
            Finish::GivenUp => {
                self.history = model.history(&self.settings);
                self.relay.take_if(|relay| !relay.pays());
                None
            }
        }
    }
}

fn idle_rate(model: &Model) -> Option<f64> {
    let (program, rate) = (&model.program, model.initial.race.total());
    let plain = model.prepared && program.clock.is_none() && !model.layout.has_curves();
    (plain && model.initial.waits_for_the_race(program) && rate * program.horizon < 1.0)
        .then_some(rate)
}

/// Passes over the first of `stories` whose race ends past the horizon, and says how many they were.
#[inline(never)]
fn skip_idle(program: &Program, rate: f64, streams: Streams, stories: &mut Range<u64>) -> u64 {
    let is_idle = |&story: &u64| {
        program.dating.end_of_race(0.0, rate, &mut streams.of(story)) > program.horizon
    };
    let idle = stories.clone().take_while(is_idle).count() as u64;
    stories.start += idle;
    idle
}

fn play_to_end(
    history: &mut History,
    program: &Program,
    halt: &impl Halt,
) -> Result<bool, Trouble> {
    while history.play(program, PATIENCE)? {
        if halt(true) {
            return Ok(false);
        }
    }
    Ok(true)
}
