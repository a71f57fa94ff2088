//! The quick way to fire when the one token of a place moves to an empty place.

use super::{History, Phase, site};
use crate::awake::Watchers;
use crate::code::{Entry, Slot};
use crate::fault::Trouble;
use crate::laws::Sampler;
use crate::program::{Counter, Program, Tally};
use crate::table::Table;

/// The hop of each transition, up to the last that has one, and the lists that they point into.
#[derive(Default)]
pub(crate) struct Hops {
    pub of_transition: Table<Option<Hop>>,
    pub samplers: Table<Sampler>,
    pub counters: Table<Counter>,
    pub extras: Table<Extras>,
}

/// A firing whose consequences are known beforehand. The usual ones fit here, in one line of the cache.
pub(crate) struct Hop {
    pub from: u32,
    pub to: u32,
    pub event: u32,
    /// Its own lane, if it leaves the race.
    pub lane: Option<u32>,
    pub successor: Successor,
    pub vote: Option<Vote>,
    pub extras: Option<u32>,
}

/// The transition that a hop enables, if that is all that it does to the others.
#[derive(Clone, Copy)]
pub(crate) enum Successor {
    None,
    Racing { transition: u32, lane: u32 },
    Sampled { transition: u32, seat: u32, sampler: u32 },
}

/// A term of a count that a hop makes true or false.
#[derive(Clone, Copy)]
pub(crate) struct Vote {
    pub counter: u32,
    pub counted: Slot,
    pub holds: bool,
}

/// The less usual consequences of a hop.
#[derive(Default)]
pub(crate) struct Extras {
    pub effect: Option<Entry>,
    pub tallies: Vec<Tally>,
    /// The watchers of the two places that are neither tallies nor plain transitions.
    pub watchers: Watchers,
    /// The transitions that it enables (`true`) or disables, in order, unless the hop itself lists them.
    pub toggles: Vec<(u32, bool)>,
}

impl History {
    /// Fires a transition and completes the state, if it is a hop in this marking. Says whether it was.
    #[inline(always)]
    pub(super) fn hop(&mut self, program: &Program, id: u32) -> Result<bool, Trouble> {
        let hops = &program.hops;
        let Some(Some(hop)) = hops.of_transition.get(id as usize) else { return Ok(false) };
        let (from, to, now) = (Slot::of_place(hop.from), Slot::of_place(hop.to), self.machine.now);
        if (self.machine.words[from] ^ 1) | self.machine.words[to] != 0 {
            return Ok(false);
        }
        self.firings_now += 1;
        if self.recorder.firing(hop.event, now) {
            self.note_hop(program, id);
        }
        if (hop.extras.is_some() || self.move_token(program, hop))
            && self.finish_hop(program, id, hop)?
        {
            return Ok(true);
        }
        if let Some(lane) = hop.lane {
            self.phases.unnoted()[id] = Phase::Disabled;
            self.race.leave(lane, id);
        }
        match hop.successor {
            Successor::None => {}
            Successor::Racing { transition, lane } => {
                self.phases.unnoted()[transition] = Phase::Racing;
                self.race.enter(lane, transition);
            }
            Successor::Sampled { transition, seat, sampler } => {
                let delay = hops.samplers[sampler].sample(&mut self.machine.random);
                self.schedule(program, transition, seat, program.dating.after_random(now, delay));
            }
        }
        self.restart_race(program);
        Ok(true)
    }

    /// Says whether any watcher is awake afterwards.
    #[inline(always)]
    fn move_token(&mut self, program: &Program, hop: &Hop) -> bool {
        self.recorder.hop(hop.from, hop.to, self.machine.now);
        let words = self.machine.words.unnoted();
        (words[Slot::of_place(hop.from)], words[Slot::of_place(hop.to)]) = (0, 1);
        if let Some(Vote { counter, counted, holds }) = hop.vote {
            self.machine.count(program, &program.hops.counters[counter], counted, holds);
        }
        !self.machine.awake.is_empty()
    }

    /// Does the extras, with the move itself if there are any, and runs the nodes. If other transitions
    /// are then concerned, judges them all together and says so.
    #[inline(never)]
    fn finish_hop(&mut self, program: &Program, id: u32, hop: &Hop) -> Result<bool, Trouble> {
        let extras = hop.extras.map(|rank| &program.hops.extras[rank]);
        if let Some(extras) = extras {
            if let Some(effect) = extras.effect {
                self.machine.run_for(program, site(id), effect)?;
            }
            self.move_token(program, hop);
            extras.tallies.iter().for_each(|tally| self.machine.tally(program, tally));
            self.machine.awake.wake(extras.watchers, &program.wakes);
        }
        self.machine.propagate(program)?;
        if self.machine.awake.any(&program.stages.transitions) {
            self.machine.awake.wake(program.branch(id, 0).watchers, &program.wakes);
            return self.update_schedule(program).map(|()| true);
        }
        for &(transition, enabled) in extras.map_or(&[][..], |extras| &extras.toggles) {
            self.toggle(program, transition, enabled)?;
        }
        Ok(false)
    }

    /// At the first firing of a transition, notes all that its hops may change in this history.
    #[inline(never)]
    pub(super) fn note_hop(&mut self, program: &Program, id: u32) {
        let Some(Some(hop)) = program.hops.of_transition.get(id as usize) else { return };
        for place in [hop.from, hop.to] {
            self.recorder.visit(place);
            self.machine.words.touch(Slot::of_place(place).0);
        }
        if let Some(vote) = hop.vote {
            self.machine.words.touch(vote.counted.0);
            self.machine.words.touch(program.hops.counters[vote.counter].count.0);
        }
        self.phases.touch(id);
        if let Successor::Racing { transition, .. } = hop.successor {
            self.phases.touch(transition);
        }
    }
}
