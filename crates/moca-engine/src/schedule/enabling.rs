//! Whether a transition is enabled, with a watched first test as in the two-watched-literal scheme of SAT solvers.
//!
//! A transition is armed while its first test holds. Only then can its other conditions matter, so a change
//! to a shared resource wakes just the transitions that wait for it.

use crate::base::BitSet;
use crate::machine::{Executable, LocalFault, Machine, Visit, site};
use crate::program::{Program, Transition};

#[derive(Clone, Debug)]
pub(crate) struct Enabling {
    /// The tickets of the users of shared resources that are armed.
    waiting: BitSet,
}

impl Enabling {
    /// No transition is armed.
    pub fn new(program: &Program) -> Enabling {
        Enabling { waiting: BitSet::new(program.resources.tickets()) }
    }

    /// The tickets of those that wait and their summary, for native code.
    #[inline(always)]
    pub fn pointers(&mut self) -> (*mut u64, *mut u64) {
        self.waiting.pointers()
    }

    pub fn restore(&mut self, program: &Program, initial: &Enabling) {
        if program.resources.count() > 0 {
            self.waiting.copy_from(&initial.waiting);
        }
    }

    /// Whether the arcs and guards of a transition allow it. Arms or disarms it.
    #[inline(always)]
    pub fn holds(
        &mut self,
        program: &Executable,
        machine: &mut Machine,
        id: u32,
        transition: &Transition,
    ) -> Result<bool, LocalFault> {
        let first = transition.first_test.holds(&machine.words);
        if !transition.compound {
            return Ok(first);
        }
        let was_armed = machine.awake.arm(program.stages.transitions.bit(id), first);
        if was_armed != first && program.resources.count() > 0 {
            self.note_waiting(program, id, first);
        }
        let passes = first
            && program.tests[transition.more_tests].iter().all(|test| test.holds(&machine.words));
        match transition.guard {
            Some(guard) if passes => Ok(machine.run_for(program, site(id), guard)? != 0),
            _ => Ok(passes),
        }
    }

    #[inline(never)]
    fn note_waiting(&mut self, program: &Program, transition: u32, armed: bool) {
        for &ticket in program.resources.tickets_of(transition) {
            if armed { self.waiting.insert(ticket) } else { self.waiting.remove(ticket) }
        }
    }

    /// Wakes the transitions that wait for a resource that has changed.
    #[inline(always)]
    pub fn wake_waiting(&self, program: &Program, machine: &mut Machine) {
        if machine.awake.any(&program.stages.resources) {
            self.visit_resources(program, machine, None);
        }
    }

    /// The same, but a queue only shows `serve` its [`head`](Self::head), which is then due. No transition is due yet.
    #[inline(always)]
    pub fn serve_queues(
        &self,
        program: &Program,
        machine: &mut Machine,
        serve: &mut dyn FnMut(u32),
    ) {
        if machine.awake.any(&program.stages.resources) {
            self.visit_resources(program, machine, Some(serve));
        }
    }

    #[inline(never)]
    fn visit_resources(
        &self,
        program: &Program,
        machine: &mut Machine,
        mut serve: Option<&mut dyn FnMut(u32)>,
    ) {
        let (stages, mut visit) = (&program.stages, Visit::of(&program.stages.resources));
        while let Some(first) = machine.awake.next_word(&mut visit) {
            for resource in machine.awake.take(&visit).map(|bit| first + bit) {
                match serve.as_mut().filter(|_| program.resources.admissions[resource].is_some()) {
                    Some(serve) => {
                        self.head(program, machine, resource).into_iter().for_each(serve)
                    }
                    None => (program.resources.holders(&self.waiting, resource))
                        .for_each(|id| machine.awake.wake_one(stages.transitions, id)),
                }
            }
        }
    }

    /// The first transition of a queue that is enabled. If others wait behind it the queue is woken, so that the next
    /// is found after its firing.
    #[inline(always)]
    pub fn head(&self, program: &Program, machine: &mut Machine, queue: u32) -> Option<u32> {
        let words = &machine.words;
        program.resources.admissions[queue].filter(|admission| admission.holds(words))?;
        let is_enabled = |&id: &u32| {
            let own = &program.transitions[id];
            own.first_test.holds(words)
                && program.tests[own.more_tests].iter().all(|it| it.holds(words))
        };
        let mut waiting = program.resources.holders(&self.waiting, queue);
        let head = waiting.find(is_enabled)?;
        if waiting.next().is_some() {
            machine.awake.wake_one(program.stages.resources, queue);
        }
        Some(head)
    }
}
