//! Several transitions at one instant: which fires first, and when that never ends.

use super::{History, Phase, site};
use crate::fault::Trouble;
use crate::program::{Priority, Program};
use crate::random::accumulate;
use crate::stepper::{Pending, Wait};
use moca_net::{Message, Transition, TransitionId, say};

impl History {
    /// The transition that fires next at this instant. Under joint firing there is none: they all fire here.
    pub(super) fn next_now(&mut self, program: &Program) -> Result<Option<u32>, Trouble> {
        let seats = program.seated.len() as u32;
        if !program.joint_firing {
            let id = match self.due.first(0, seats) {
                Some(seat) if !program.contested || self.due_count == 1 => program.seated[seat],
                _ => self.contest(program)?,
            };
            self.unschedule(program, id);
            self.phases.set(id, Phase::Disabled);
            return Ok(Some(id));
        }
        self.choose_immediates(program);
        if self.chosen.is_empty() {
            let mut from = 0;
            while let Some(seat) = self.due.take_next(&mut from, seats) {
                self.chosen.push((program.seated[seat], 0));
                self.phases.set(program.seated[seat], Phase::Disabled);
            }
            self.due_count = 0;
        }
        self.fire_together(program).map(|()| None)
    }

    /// Highest priority, then order of description; then by weight, if that one is `EQP`.
    fn contest(&mut self, program: &Program) -> Result<u32, Trouble> {
        self.priorities.clear();
        let (mut from, mut best_fixed) = (0, None);
        while let Some(seat) = self.due.first(from, program.seated.len() as u32) {
            from = seat + 1;
            let id = program.seated[seat];
            let details = &program.details[id];
            let priority = match details.priority {
                Priority::Computed(entry) => self.machine.run_for(program, site(id), entry)? as i64,
                Priority::Fixed(priority) if *best_fixed.get_or_insert(priority) > priority => {
                    break;
                }
                Priority::Fixed(priority) => priority,
            };
            self.priorities.push((id, priority));
            // The fixed priorities that follow can only matter in a draw by weight.
            let weighted = |&(id, _): &(u32, i64)| program.details[id].weight.is_some();
            if seat >= program.varying_priorities && !self.priorities.iter().any(weighted) {
                break;
            }
        }
        self.priorities.sort_unstable_by_key(|&(id, priority)| (std::cmp::Reverse(priority), id));
        let (winner, best) = self.priorities[0];
        self.priorities
            .retain(|&(id, priority)| priority == best && program.details[id].weight.is_some());
        if self.priorities.len() < 2 || self.priorities[0].0 != winner {
            return Ok(winner);
        }
        self.bounds.clear();
        for &(id, _) in &self.priorities {
            let Some(weight) = &program.details[id].weight else { continue };
            let weight = self.machine.numbers(program, site(id), weight)?.0[0];
            Transition::check_weight(weight).map_err(|why| Trouble::new(site(id), why))?;
            self.bounds.push(weight);
        }
        accumulate(&mut self.bounds);
        let total = self.bounds.pop().unwrap_or(1.0);
        self.bounds.iter_mut().for_each(|bound| *bound /= total);
        Ok(self.priorities[self.machine.random.pick(&self.bounds)].0)
    }

    /// The fault for too many firings at one instant. The history goes on a little, to see what loops.
    #[cold]
    pub(super) fn endless_loop(&mut self, program: &Program) -> Trouble {
        const WATCHED_FIRINGS: usize = 1000;
        const SHOWN: usize = 20;
        let (now, count) = (self.machine.now, self.firings_now);
        let name = |id: TransitionId| program.transition_names[id.index()].as_str();
        let pending = self.pending(program);
        let mut future = History { most_firings: u64::MAX, ..self.clone() };
        future.recorder.keep_only_coming_dates();
        for _ in 0..WATCHED_FIRINGS {
            if future.next_date(program) > now || future.play(program, 1).is_err() {
                break;
            }
        }
        let mut looping = Vec::new();
        for transition in
            future.recorder.dates.iter().map(|&(event, _)| TransitionId(program.events[event]))
        {
            looping.extend((!looping.contains(&transition)).then_some(transition));
        }
        let list = |items: Vec<String>, joint| {
            let more = if items.len() > SHOWN { format!("{joint}...") } else { String::new() };
            items[..items.len().min(SHOWN)].join(joint) + &more
        };
        let names = list(looping.iter().map(|&id| name(id).to_owned()).collect(), " -> ");
        let entry = |&Pending { transition, wait }: &Pending| match wait {
            Wait::Until(date) | Wait::Race { date: Some(date), .. } => {
                format!("{} (t = {date})", name(transition))
            }
            Wait::Race { rate, .. } => format!("{} (exp {rate})", name(transition)),
            Wait::Limit => format!("{} (LIMIT)", name(transition)),
        };
        let schedule = list(pending.iter().map(entry).collect(), ", ");
        let message = say!(
            "{count} firings with no time passing, which is more than `max-loop` allows",
            "{count} tirs sans que le temps avance, soit plus que ne permet `max-loop`"
        );
        let notes: [(bool, Message); 2] = [
            (!looping.is_empty(), say!("the loop: {names}", "la boucle : {names}")),
            (!pending.is_empty(), say!("the schedule: {schedule}", "l'échéancier : {schedule}")),
        ];
        let trouble = Trouble::new(looping.first().map(|id| site(id.0)), message);
        notes
            .into_iter()
            .filter(|(useful, _)| *useful)
            .fold(trouble, |trouble, (_, note)| trouble.note(note))
    }
}
