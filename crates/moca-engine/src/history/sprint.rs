//! A run of hops that have no extras, each at a date of its own, in a net that does not read the time.
//!
//! It does what [`History::play`] would, without the tests that cannot hold on such a run.

use super::next::Next;
use super::{History, Phase};
use crate::fault::Trouble;
use crate::hops::Hop;
use crate::program::Program;
use std::hint::cold_path;

impl History {
    /// Makes up to `most` hops and counts them off, then goes to the date of the next firing. No transition is
    /// ready, due or held, and the observers are up to date.
    #[inline(never)]
    pub(super) fn sprint(&mut self, program: &Program, most: &mut u32) -> Result<Next, Trouble> {
        let mut left = *most;
        let halted = loop {
            if left == 0 {
                break None;
            }
            // Each side has its own copy of the stride, so that the processor predicts them apart.
            let stride = if self.race_date < self.calendar.floor() {
                let now = self.race_date;
                if now > program.horizon || now <= self.machine.now {
                    break None;
                }
                (self.machine.now, self.race_total) = (now, f64::NAN);
                let winner = self.race.take_winner(&mut self.machine.random);
                self.stride(program, winner, now)
            } else {
                if self.calendar.floor() > program.horizon {
                    break None;
                }
                let (first, now) = self.take_first(program);
                if self.is_contested(now) {
                    cold_path();
                    break Some(self.next_among_neighbours(program, first)?);
                }
                self.machine.now = now;
                self.stride(program, first, now)
            };
            left -= 1;
            if let Err(hitch) = stride {
                cold_path();
                if let Some(next) = self.get_past(program, hitch)? {
                    break Some(next);
                }
            }
        };
        *most = left;
        halted.map_or_else(|| self.next_later(program), Ok)
    }

    /// Fires the one transition of this date.
    #[inline(always)]
    fn stride<'a>(&mut self, program: &'a Program, id: u32, now: f64) -> Result<(), Hitch<'a>> {
        self.phases.unnoted()[id] = Phase::Disabled;
        let hop = &program.hops.of_transition[id];
        if hop.extras.is_some() || !self.change_state(program, id, hop, now) {
            return Err(Hitch::NoUsualHop(id));
        }
        self.firings_now = 1;
        if !self.machine.awake.is_empty() {
            return Err(Hitch::Awake(id, hop));
        }
        let later = self.enable_successor(program, hop, now);
        self.restart_race(program);
        if later { Ok(()) } else { Err(Hitch::Due) }
    }

    /// Says what comes next, unless the sprint can go on.
    #[inline(never)]
    fn get_past(&mut self, program: &Program, hitch: Hitch) -> Result<Option<Next>, Trouble> {
        match hitch {
            Hitch::NoUsualHop(id) => {
                self.phases.touch(id);
                self.firings_now = 0;
                return Ok(Some(Next::Alone(id)));
            }
            Hitch::Awake(id, hop) => self.finish_hop(program, id, hop, &[])?,
            Hitch::Due => {}
        }
        if self.ready_count + self.due_count > 0 {
            return Ok(Some(Next::Due));
        }
        self.observe(program)?;
        if self.held.is_empty() { Ok(None) } else { self.next_later(program).map(Some) }
    }
}

/// Why a stride has stopped short.
enum Hitch<'a> {
    /// The transition has yet to fire.
    NoUsualHop(u32),
    /// It has made its change, and that has woken watchers.
    Awake(u32, &'a Hop),
    /// It has fired, and its successor is due.
    Due,
}
