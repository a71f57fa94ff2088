//! One history: from one firing to the next.

mod ages;
mod conflict;
mod firing;
mod next;
mod observing;
mod pending;
mod recorder;
mod relay;
mod samples;
mod schedule;
mod steering;
mod straight;
mod totals;

pub(crate) use ages::{Ages, may_age};
pub use firing::Fired;
pub use pending::{Pending, Wait};
pub(crate) use recorder::Recorder;
pub(crate) use relay::{Finish, Relay};
pub use totals::Summary;
pub(crate) use totals::{Layout, Totals};

use crate::base::{BitSet, Restorable, Slot, Table};
use crate::chance::{Date, RecentSamplers, Streams};
use crate::machine::{Executable, LocalFault, Machine, Visit};
use crate::program::Timing;
use crate::schedule::{Calendar, Conflict, Due, Enabling, Race};
use next::Next;
use straight::StraightCode;

/// How many firings there are between two looks at whether to give up.
pub(crate) const PATIENCE: u32 = 4096;

/// Asks whether to stop: between two histories, or (`true`) in the middle of one.
pub type Halt<'a> = &'a dyn Fn(bool) -> bool;

/// Where a transition stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Phase {
    Disabled = 0,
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

#[derive(Clone)]
pub(crate) struct History {
    pub machine: Machine,
    pub recorder: Recorder,
    pub phases: Restorable<Phase>,
    /// The date of each transition that is dated.
    pub dates: Table<Date>,
    /// The last date that the calendar has led to. The race may have led further since.
    reached: Date,
    pub race: Race,
    /// When the race ends, and the total rate that this was drawn with; NaN once it has ended.
    pub race_date: f64,
    race_total: f64,
    calendar: Calendar,
    due: Due,
    /// The immediate transitions that are enabled, by their rank among the immediate ones.
    pub ready: BitSet,
    pub ready_count: u32,
    held: Vec<u32>,
    enabling: Enabling,
    /// The firings since time last passed, and how many make a loop.
    pub firings_now: u64,
    pub most_firings: u64,
    /// How many of the readings of the clock are done.
    readings_done: usize,
    /// Room for transitions, alone or with their branches, priorities or weights.
    neighbours: Vec<u32>,
    pub chosen: Vec<(u32, usize)>,
    conflict: Conflict,
    bounds: Vec<f64>,
    samplers: RecentSamplers,
    pub straight: StraightCode,
    /// The firings so far, for a stepper. It has no straight code, which would pass this by.
    pub log: Option<Vec<Fired>>,
    /// The ages of its delays, if it is steered.
    ages: Option<Ages>,
}

impl History {
    /// A history in which nothing has been evaluated yet.
    pub fn new(program: &Executable, recorder: Recorder) -> History {
        History {
            machine: Machine::new(program),
            recorder,
            phases: Restorable::new(vec![Phase::Disabled; program.transitions.len()]),
            dates: vec![Date::default(); program.transitions.len()].into(),
            reached: Date::default(),
            race: Race::new(&program.rate_bins, program.transitions.len()),
            race_date: f64::INFINITY,
            race_total: f64::NAN,
            calendar: Calendar::new(program.leaves.len()),
            due: Due::new(program),
            ready: BitSet::new(program.immediates.len()),
            ready_count: 0,
            held: Vec::new(),
            enabling: Enabling::new(program),
            firings_now: 0,
            most_firings: u64::MAX,
            readings_done: 0,
            neighbours: Vec::new(),
            chosen: Vec::new(),
            conflict: Conflict::default(),
            bounds: Vec::new(),
            samplers: RecentSamplers::default(),
            straight: StraightCode::new(program),
            log: None,
            ages: None,
        }
    }

    /// Does once all the work of starting that involves no chance. Only for a program that starts alike.
    pub fn prepare(&mut self, program: &Executable) -> Result<(), LocalFault> {
        self.machine.propagate(program)?;
        self.observe_initial_values(program, true)?;
        self.update_immediates(program)?;
        self.enabling.wake_waiting(program, &mut self.machine);
        let mut visit = Visit::of(&program.stages.transitions);
        while self.machine.awake.next_word(&mut visit).is_some() {
            _ = self.machine.awake.take_transitions(&visit);
        }
        for (id, transition) in (0..).zip(program.transitions.iter()) {
            match transition.timing {
                Timing::Race | Timing::VaryingRace => self.update_enabling(program, id)?,
                Timing::Immediate => {}
                // Each history draws its date.
                _ if self.enabling.holds(program, &mut self.machine, id, transition)? => {
                    self.machine.awake.wake_one(program.stages.transitions, id)
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether only the race can end this prepared state.
    pub fn waits_for_the_race(&self, program: &Executable) -> bool {
        self.ready_count == 0 && !self.machine.awake.any(&program.stages.transitions)
    }

    /// Goes back to `initial` after a history that ran to its end, which leaves the calendar empty and all its changes
    /// noted.
    pub fn restore(&mut self, program: &Executable, initial: &History) {
        self.machine.restore(&initial.machine);
        self.phases.restore(&initial.phases, drop);
        self.race.restore(&initial.race);
        if self.ready_count + initial.ready_count > 0 {
            self.ready.copy_from(&initial.ready);
        }
        self.enabling.restore(program, &initial.enabling);
        (self.ready_count, self.race_total, self.firings_now, self.readings_done) =
            (initial.ready_count, f64::NAN, 0, 0);
        self.reached = Date::default();
        self.held.clear();
    }

    /// Starts history `story` from a new or `prepared` state.
    pub fn start(
        &mut self,
        program: &Executable,
        prepared: bool,
        streams: Streams,
        story: u64,
    ) -> Result<(), LocalFault> {
        self.machine.random = streams.of(story);
        self.machine.words.untracked_mut()[Slot::STORY.index()] = story;
        if !prepared {
            self.machine.propagate(program)?;
            self.observe_initial_values(program, false)?;
        }
        self.update_schedule(program)
    }

    /// Makes from one to `most` steps: each fires the next transition, or the next ones under joint firing.
    /// Says whether the history may go on.
    #[allow(unsafe_code)]
    pub fn play(&mut self, program: &Executable, most: u32) -> Result<bool, LocalFault> {
        let (mut lists, mut steps) = (self.lists(program), most);
        let mut may_step = |history: &History| {
            steps -= 1;
            steps > 0 && history.firings_now <= history.most_firings
        };
        'steps: loop {
            let next = match self.is_vanishing() {
                true => Next::Due,
                false => {
                    self.observe(program)?;
                    self.next_later(program)?
                }
            };
            let alone = match next {
                Next::Alone(transition) => Some(transition),
                Next::Due => self.next_now(program)?,
                Next::End => {
                    self.note_straight_firings(program);
                    return self.read_clock_until(program, f64::INFINITY).map(|()| false);
                }
            };
            if let Some(mut transition) = alone {
                while let Some(follower) =
                    // SAFETY: the lists were taken above, none is ever resized, and a fault ends the loop.
                    unsafe { self.fire_alone(program, &mut lists, transition)? }
                {
                    if !may_step(self) {
                        self.make_due(program, follower);
                        break 'steps;
                    }
                    transition = follower;
                }
            } else {
                self.complete(program)?;
            }
            if !may_step(self) {
                break;
            }
        }
        if self.firings_now > self.most_firings {
            Err(self.endless_loop(program))
        } else {
            Ok(true)
        }
    }

    /// Fires an enabled transition at `date`, whatever was drawn. Those that it overtakes become due.
    pub fn force(
        &mut self,
        program: &Executable,
        transition: u32,
        date: f64,
        branch: Option<usize>,
    ) -> Result<(), LocalFault> {
        if date > self.machine.now {
            self.observe(program)?;
            self.advance(program, date)?;
            self.reached = Date::given(date);
        }
        if matches!(self.phases[transition], Phase::Dated | Phase::Due) {
            self.unschedule(program, transition);
            self.phases.set(transition, Phase::Disabled);
        }
        self.take_until(program, date);
        self.part_neighbours(program, Some(self.now()));
        self.race_total = f64::NAN;
        let branch = branch.map_or_else(|| self.draw_branch(program, transition), Ok)?;
        self.apply(program, transition, branch)?;
        self.complete(program)
    }

    /// Fires the chosen transitions by their chosen branches, in a net where the race always starts anew.
    pub fn fire_chosen(&mut self, program: &Executable) -> Result<(), LocalFault> {
        self.race_total = f64::NAN;
        self.apply_chosen(program)?;
        self.complete(program)?;
        if self.firings_now > self.most_firings { Err(self.endless_loop(program)) } else { Ok(()) }
    }

    /// Whether something fires before any time passes.
    #[inline(always)]
    pub fn is_vanishing(&self) -> bool {
        self.ready_count + self.due.count() > 0
    }

    /// Runs the rules and the definitions after a firing, and updates the schedule.
    #[inline(never)]
    fn complete(&mut self, program: &Executable) -> Result<(), LocalFault> {
        if program.ticks {
            self.machine.change(program, Slot::TICK, 0);
        }
        self.machine.propagate(program)?;
        self.update_schedule(program)
    }
}
