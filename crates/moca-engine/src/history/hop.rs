//! The quick way to fire when a component goes from one state to another.

use super::{History, Phase, site};
use crate::code::Slot;
use crate::fault::Trouble;
use crate::hops::{Ballot, Change, Delay, Gate, Hop, Successor, Vote};
use crate::program::Program;

impl History {
    /// Fires a transition that has left the race or the calendar and completes the state, if it is a hop in
    /// this marking. Says whether it was.
    #[inline(always)]
    pub(super) fn hop(&mut self, program: &Program, id: u32) -> Result<bool, Trouble> {
        match program.hops.of_transition.get(id as usize) {
            Some(hop) if self.can_hop(hop) => self.any_hop(program, id, hop).map(|()| true),
            _ => Ok(false),
        }
    }

    #[inline(always)]
    fn can_hop(&self, hop: &Hop) -> bool {
        let words = &self.machine.words;
        match hop.change {
            Change::Token { from, to } => words[from] == 1 && words[to] == 0,
            Change::Value { .. } => true,
            Change::Unforeseen => false,
        }
    }

    #[inline(never)]
    fn any_hop(&mut self, program: &Program, id: u32, hop: &Hop) -> Result<(), Trouble> {
        let extras = program.hops.extras_of(hop);
        self.firings_now += 1;
        if let Some(effect) = extras.and_then(|extras| extras.effect) {
            self.machine.run_for(program, site(id), effect)?;
        }
        self.change_state(program, id, hop, self.machine.now);
        if let Some(extras) = extras {
            extras.votes.iter().for_each(|&vote| self.cast(program, vote));
            self.machine.awake.wake(extras.watchers, &program.wakes);
        }
        self.finish_hop(program, id, hop, extras.map_or(&[], |extras| &extras.toggles))
    }

    /// Counts the firing, makes its change and casts its ballot, if it is a hop in this marking. Says whether
    /// it was.
    #[inline(always)]
    pub(super) fn change_state(&mut self, program: &Program, id: u32, hop: &Hop, now: f64) -> bool {
        let words = self.machine.words.unnoted();
        match hop.change {
            Change::Token { from, to } if words[from] == 1 && words[to] == 0 => {
                (words[from], words[to]) = (0, 1);
                self.recorder.hop(from, to, now);
            }
            Change::Value { slot, word } => words[slot] = word.into(),
            _ => return false,
        }
        if let Some(Ballot { vote, count, decisive }) = &hop.ballot {
            let before = std::mem::replace(&mut words[vote.counted], vote.holds.into());
            words[*count] = words[*count] + u64::from(vote.holds) - before;
            if words[*count] as u32 == *decisive {
                std::hint::cold_path();
                self.cast(program, *vote);
            }
        }
        if !self.recorder.late_firing(hop.event) {
            self.early_hop(hop, id);
        }
        true
    }

    /// Brings a count and its verdict up to date, then those that follow from it alone.
    #[inline(never)]
    pub(super) fn cast(&mut self, program: &Program, mut vote: Vote) {
        loop {
            let Gate { counter, next } = &program.hops.gates[vote.gate];
            let Some((slot, word)) = self.machine.count(counter, vote.counted, vote.holds) else {
                return;
            };
            let Some(next) = next else { return self.machine.change(program, slot, word) };
            self.machine.words.set(slot.0, word);
            vote = Vote { holds: next.holds == (word != 0), ..*next };
        }
    }

    /// Runs the nodes that a hop has woken, and updates the schedule.
    #[inline(always)]
    pub(super) fn finish_hop(
        &mut self,
        program: &Program,
        id: u32,
        hop: &Hop,
        toggles: &[(u32, bool)],
    ) -> Result<(), Trouble> {
        self.machine.propagate(program)?;
        let awake = &mut self.machine.awake;
        if awake.any_transition(&program.stages) {
            // The transitions that were foreseen are judged with the others, so that all draw in order.
            awake.wake(program.branch(id, 0).watchers, &program.wakes);
            if let Change::Value { slot, .. } = hop.change {
                awake.wake(program.watchers[slot], &program.wakes);
            }
            return self.update_schedule(program);
        }
        for &(transition, enabled) in toggles {
            self.toggle(program, transition, enabled)?;
        }
        self.enable_successor(program, hop, self.machine.now);
        self.restart_race(program);
        Ok(())
    }

    /// Says whether the successor, if any, waits for a later date.
    #[inline(always)]
    pub(super) fn enable_successor(&mut self, program: &Program, hop: &Hop, now: f64) -> bool {
        let (transition, seat, delay) = match hop.successor {
            Successor::None => return true,
            Successor::Racing { transition } => {
                self.phases.unnoted()[transition] = Phase::Racing;
                self.race.enter(transition);
                return true;
            }
            Successor::Dated { transition, seat, delay } => (transition, seat, delay),
        };
        let date = match &program.hops.delays[delay] {
            Delay::Sampled(law) => {
                program.dating.after_random(now, law.sample(&mut self.machine.random))
            }
            Delay::Constant(delay) => program.dating.after_constant(now, *delay),
        };
        self.dates[transition] = date;
        if date > now {
            self.phases.unnoted()[transition] = Phase::Dated;
            self.calendar.insert(seat, date, program.horizon);
        } else {
            std::hint::cold_path();
            self.make_due(program, transition);
        }
        date > now
    }

    #[cold]
    #[inline(never)]
    fn early_hop(&mut self, hop: &Hop, id: u32) {
        self.recorder.firing(hop.event, self.machine.now);
        self.note(hop, id);
    }

    /// Notes all that a hop may change in this history. Any first firing of its transition must do so.
    #[inline(always)]
    pub(super) fn note(&mut self, hop: &Hop, id: u32) {
        let words = &mut self.machine.words;
        match hop.change {
            Change::Token { from, to } => {
                for place in [from, to] {
                    self.recorder.visit(place.0 - Slot::FIRST_PLACE);
                    words.touch(place.0);
                }
            }
            Change::Value { slot, .. } => words.touch(slot.0),
            Change::Unforeseen => return,
        }
        if let Some(Ballot { vote, count, .. }) = hop.ballot {
            words.touch(vote.counted.0);
            words.touch(count.0);
        }
        self.phases.touch(id);
        if let Successor::Racing { transition } | Successor::Dated { transition, .. } =
            hop.successor
        {
            self.phases.touch(transition);
        }
    }
}
