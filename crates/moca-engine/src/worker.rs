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
        let cut = stories.find_map(|story| match halt(false) {
            true => Some(Cut::Stopped),
            false => match self.play(model, streams, story, finder, halt) {
                Ok(ended) => (!ended).then_some(Cut::Stopped),
                Err(trouble) => {
                    Some(Cut::Fault(trouble.into_fault(self.history.machine.now, streams, story)))
                }
            },
        });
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
                history.restore(&model.initial);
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
