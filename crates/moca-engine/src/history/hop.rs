//! The quick way to fire when the one token of a place moves to an empty place.

use super::{History, Phase, site};
use crate::awake::Watchers;
use crate::code::{Entry, Run, Slot};
use crate::fault::Trouble;
use crate::program::{Program, Tally};
use crate::table::Table;

/// The hop of each transition that has one, and the lists that they point into.
#[derive(Default)]
pub(crate) struct Hops {
    pub of_transition: Table<Option<Hop>>,
    pub runners: Table<Runner>,
    /// Transitions that are not in the race, each with whether it becomes enabled.
    pub dated: Table<(u32, bool)>,
    pub tallies: Table<Tally>,
}

/// A firing whose consequences are known beforehand.
pub(crate) struct Hop {
    pub from: u32,
    pub to: u32,
    pub event: u32,
    pub effect: Option<Entry>,
    pub leaving: Run,
    pub entering: Run,
    pub dated: Run,
    pub tallies: Run,
    /// The other watchers of the two places.
    pub others: Watchers,
}

pub(crate) struct Runner {
    pub transition: u32,
    pub lane: u32,
    pub rate: f64,
}

impl History {
    /// Fires a transition and completes the state, if it is a hop in this marking. Says whether it was.
    #[inline(always)]
    pub(super) fn hop(&mut self, program: &Program, id: u32) -> Result<bool, Trouble> {
        let hops = &program.hops;
        let Some(hop) = &hops.of_transition[id] else { return Ok(false) };
        let (from, to, now) = (Slot::of_place(hop.from), Slot::of_place(hop.to), self.machine.now);
        if (self.machine.words[from] ^ 1) | self.machine.words[to] != 0 {
            return Ok(false);
        }
        self.firings_now += 1;
        if self.recorder.firing(hop.event, now) {
            self.note_hop(program, id);
        }
        if let Some(effect) = hop.effect {
            self.machine.run_for(program, site(id), effect)?;
        }
        self.recorder.hop(hop.from, hop.to, now);
        let words = self.machine.words.unnoted();
        (words[from], words[to]) = (0, 1);
        hops.tallies[hop.tallies].iter().for_each(|tally| self.machine.tally(program, tally));
        if hop.others.groups != 0 {
            self.machine.awake.wake(hop.others, &program.wakes);
        }
        if !self.machine.awake.is_empty() && self.propagate_hop(program, id)? {
            return Ok(true);
        }
        for runner in &hops.runners[hop.leaving] {
            self.phases.unnoted()[runner.transition] = Phase::Disabled;
            self.race.leave(runner.lane, runner.transition, runner.rate);
        }
        for runner in &hops.runners[hop.entering] {
            self.phases.unnoted()[runner.transition] = Phase::Racing;
            self.race.enter(runner.lane, runner.transition, runner.rate);
        }
        for &(transition, enabled) in &hops.dated[hop.dated] {
            self.toggle_dated(program, transition, enabled)?;
        }
        self.restart_race(program);
        Ok(true)
    }

    /// Runs the nodes. If they or the effect concern other transitions, judges them all and says so.
    #[inline(never)]
    fn propagate_hop(&mut self, program: &Program, id: u32) -> Result<bool, Trouble> {
        self.machine.propagate(program)?;
        let concerned = self.machine.awake.any(&program.stages.transitions);
        if concerned {
            self.machine.awake.wake(program.branch(id, 0).watchers, &program.wakes);
            self.update_schedule(program)?;
        }
        Ok(concerned)
    }

    /// At the first firing of a transition, notes all that its hops may change in this history.
    #[inline(never)]
    pub(super) fn note_hop(&mut self, program: &Program, id: u32) {
        let Some(hop) = &program.hops.of_transition[id] else { return };
        for place in [hop.from, hop.to] {
            self.recorder.visit(place);
            self.machine.words.touch(Slot::of_place(place).0);
        }
        let runners =
            &program.hops.runners[Run { start: hop.leaving.start, end: hop.entering.end }];
        runners.iter().for_each(|runner| self.phases.touch(runner.transition));
    }
}
