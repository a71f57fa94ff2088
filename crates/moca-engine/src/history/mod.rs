//! One history: from one firing to the next.

mod conflict;
mod firing;
mod hop;
mod next;
mod observing;
mod relay;
mod schedule;
mod sprint;

pub(crate) use relay::{Finish, Relay};

use crate::Streams;
use crate::awake::Visit;
use crate::bitset::BitSet;
use crate::calendar::Calendar;
use crate::code::Slot;
use crate::fault::Trouble;
use crate::machine::Machine;
use crate::program::{Program, Timing};
use crate::race::Race;
use crate::record::Recorder;
use crate::restorable::Restorable;
use crate::stepper::Fired;
use crate::table::Table;
use moca_net::{Site, TransitionId};
use next::Next;

/// Where a transition stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Disabled,
    Racing,
    /// It has a later date, and is in the calendar unless that date is past the horizon.
    Dated,
    /// Its date is now.
    Due,
    /// It is immediate and enabled.
    Ready,
    /// It has reached its `LIMIT`, and waits for a firing at a later date.
    Held,
}

#[derive(Clone, Debug)]
pub(crate) struct History {
    pub machine: Machine,
    pub recorder: Recorder,
    pub phases: Restorable<Phase>,
    /// The date of each transition that is dated or due.
    pub dates: Table<f64>,
    pub race: Race,
    /// When the race ends, and the total rate that this was drawn with; NaN once it has ended.
    pub race_date: f64,
    race_total: f64,
    calendar: Calendar,
    /// The seats that are due.
    due: BitSet,
    pub due_count: u32,
    /// The immediate transitions that are enabled, by their rank among the immediate ones.
    pub ready: BitSet,
    pub ready_count: u32,
    held: Vec<u32>,
    /// The tickets of the members of crowds that are armed.
    waiting: BitSet,
    /// The firings since time last passed, and how many make a loop.
    pub firings_now: u64,
    pub most_firings: u64,
    /// How many of the readings of the clock are done.
    readings_done: usize,
    /// Room for transitions, alone or with their branches, priorities or weights.
    neighbours: Vec<u32>,
    pub chosen: Vec<(u32, usize)>,
    priorities: Vec<(u32, i64)>,
    bounds: Vec<f64>,
    /// The firings so far, for a stepper. Its program has no hop, which would pass this by.
    pub log: Option<Vec<Fired>>,
}

pub(crate) fn site(transition: u32) -> Site {
    Site::Transition(TransitionId(transition))
}

impl History {
    /// A history in which nothing has been evaluated yet.
    pub fn new(program: &Program, recorder: Recorder) -> History {
        History {
            machine: Machine::new(program),
            recorder,
            phases: Restorable::new(vec![Phase::Disabled; program.transitions.len()]),
            dates: vec![0.0; program.transitions.len()].into(),
            race: program.race.clone(),
            race_date: f64::INFINITY,
            race_total: f64::NAN,
            calendar: Calendar::new(program.seated.len()),
            due: BitSet::new(program.seated.len()),
            due_count: 0,
            ready: BitSet::new(program.immediates.len()),
            ready_count: 0,
            held: Vec::new(),
            waiting: program.crowds.nobody_waiting(),
            firings_now: 0,
            most_firings: u64::MAX,
            readings_done: 0,
            neighbours: Vec::new(),
            chosen: Vec::new(),
            priorities: Vec::new(),
            bounds: Vec::new(),
            log: None,
        }
    }

    /// Does once all the work of starting that involves no chance. Only for a program that starts alike.
    pub fn prepare(&mut self, program: &Program) -> Result<(), Trouble> {
        self.machine.propagate(program)?;
        self.observe_initial_values(program, true)?;
        self.judge_immediates(program)?;
        self.wake_crowds(program);
        let mut visit = Visit::of(&program.stages.transitions);
        while self.machine.awake.next_word(&mut visit).is_some() {
            self.machine.awake.take_transitions(&visit);
        }
        for (id, transition) in (0..).zip(program.transitions.iter()) {
            match transition.timing {
                Timing::Race | Timing::VaryingRace => self.judge(program, id)?,
                Timing::Immediate => {}
                // Each history draws its date.
                _ if self.is_enabled(program, id, transition)? => {
                    self.machine.awake.wake_one(program.stages.transitions, id)
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether only the race can end this prepared state.
    pub fn waits_for_the_race(&self, program: &Program) -> bool {
        self.ready_count == 0 && !self.machine.awake.any(&program.stages.transitions)
    }

    /// Goes back to `initial` after a history that ran to its end, which leaves the calendar empty.
    pub fn restore(&mut self, program: &Program, initial: &History) {
        self.machine.restore(&initial.machine);
        self.phases.restore(&initial.phases, drop);
        self.race.restore(&initial.race);
        if self.ready_count + initial.ready_count > 0 {
            self.ready.copy_from(&initial.ready);
        }
        if program.crowds.count() > 0 {
            self.waiting.copy_from(&initial.waiting);
        }
        (self.ready_count, self.race_total, self.firings_now, self.readings_done) =
            (initial.ready_count, f64::NAN, 0, 0);
        self.held.clear();
    }

    /// Starts history `story` from a new or `prepared` state.
    pub fn start(
        &mut self,
        program: &Program,
        prepared: bool,
        streams: Streams,
        story: u64,
    ) -> Result<(), Trouble> {
        self.machine.random = streams.of(story);
        self.machine.words.unnoted()[Slot::STORY.index()] = story;
        if !prepared {
            self.machine.propagate(program)?;
            self.observe_initial_values(program, false)?;
        }
        self.update_schedule(program)
    }

    /// Makes up to `most` steps: each fires the next transition, or the next ones under joint firing.
    /// Says whether the history may go on.
    pub fn play(&mut self, program: &Program, mut most: u32) -> Result<bool, Trouble> {
        while most > 0 {
            most -= 1;
            let alone = if self.ready_count + self.due_count > 0 {
                self.next_now(program)?
            } else {
                self.observe(program)?;
                let may_sprint = program.hops.sprints && self.held.is_empty();
                let next = match may_sprint {
                    true => self.sprint(program, &mut most)?,
                    false => self.next_later(program)?,
                };
                match next {
                    Next::Alone(transition) => Some(transition),
                    Next::Due => self.next_now(program)?,
                    Next::End => {
                        return self.read_clock_until(program, f64::INFINITY).map(|()| false);
                    }
                }
            };
            match alone {
                Some(transition) if self.hop(program, transition)? => {}
                _ => self.complete(program, alone.map(|transition| (transition, None)))?,
            }
            if self.firings_now > self.most_firings {
                return Err(self.endless_loop(program));
            }
        }
        Ok(true)
    }

    /// Fires an enabled transition at `date`, whatever was drawn. Those that it overtakes become due.
    pub fn force(
        &mut self,
        program: &Program,
        transition: u32,
        date: f64,
        branch: Option<usize>,
    ) -> Result<(), Trouble> {
        if date > self.machine.now {
            self.observe(program)?;
            self.advance(program, date)?;
        }
        if matches!(self.phases[transition], Phase::Dated | Phase::Due) {
            self.unschedule(program, transition);
            self.phases.set(transition, Phase::Disabled);
        }
        self.take_until(program, date);
        self.part_neighbours(program, Some(date));
        self.race_total = f64::NAN;
        self.complete(program, Some((transition, branch)))
    }

    /// Fires the chosen transitions by their chosen branches, in a net where the race always starts anew.
    pub fn fire_chosen(&mut self, program: &Program) -> Result<(), Trouble> {
        self.race_total = f64::NAN;
        self.apply_chosen(program)?;
        self.complete(program, None)?;
        if self.firings_now > self.most_firings { Err(self.endless_loop(program)) } else { Ok(()) }
    }

    /// Fires a transition, if one is given, by the given branch or by one that it draws. Then runs the rules
    /// and the definitions, and judges enabling again.
    #[inline(never)]
    fn complete(
        &mut self,
        program: &Program,
        firing: Option<(u32, Option<usize>)>,
    ) -> Result<(), Trouble> {
        if let Some((transition, branch)) = firing {
            let branch = branch.map_or_else(|| self.draw_branch(program, transition), Ok)?;
            self.apply(program, transition, branch)?;
        }
        if program.ticks {
            self.machine.change(program, Slot::TICK, 0);
        }
        self.machine.propagate(program)?;
        self.update_schedule(program)
    }
}
