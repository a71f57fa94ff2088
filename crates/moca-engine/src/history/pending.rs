//! What waits to fire, as the user is shown it: in the debugger, and when firings never let time pass.

use super::straight::StraightCode;
use super::{Fired, History, Phase};
use crate::machine::{Executable, LocalFault, site};
use crate::program::Numbers;
use moca_net::{Message, TransitionId, say};

/// An enabled transition.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pending {
    /// The transition.
    pub transition: TransitionId,
    /// What it waits for.
    pub wait: Wait,
}

/// What an enabled transition waits for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wait {
    /// Its date, which is infinite for "never".
    Until(f64),
    /// The race of the exponential transitions, in which only the winner gets a date.
    Race {
        /// Its rate.
        rate: f64,
        /// Its date, if it is the next to fire.
        date: Option<f64>,
    },
    /// A firing at a later date, for it has reached its `LIMIT`.
    Limit,
}

impl History {
    /// The enabled transitions, the earliest first.
    pub fn pending(&self, program: &Executable) -> Vec<Pending> {
        let now = self.machine.now;
        // After a fault, the date may be that of a race which has ended or has lost its runners.
        let is_next = self.race_total == self.race.total()
            && !self.is_vanishing()
            && self.race_date < self.earliest_date(program);
        let winner =
            is_next.then(|| self.race.clone().take_winner(&mut self.machine.random.clone()));
        let wait = |id: u32| match self.phases[id] {
            Phase::Disabled => None,
            Phase::Ready => Some((-1.0, Wait::Until(now))),
            Phase::Due => Some((now, Wait::Until(now))),
            Phase::Dated => Some((self.dates[id].time, Wait::Until(self.dates[id].time))),
            Phase::Held => Some((f64::INFINITY, Wait::Limit)),
            Phase::Racing => {
                let date = (winner == Some(id)).then_some(self.race_date);
                let rate = match &program.details[id].parameters {
                    Numbers::Fixed(rates) => rates[0],
                    Numbers::Computed(_) => self.race.rate(id),
                };
                Some((date.unwrap_or(f64::INFINITY), Wait::Race { rate, date }))
            }
        };
        let ids = 0..program.transitions.len() as u32;
        let mut pending: Vec<_> = ids.filter_map(|id| Some((id, wait(id)?))).collect();
        let calendar_index = |id: u32| program.transitions[id].calendar_index;
        pending.sort_by(|(a, (first, _)), (b, (second, _))| {
            first.total_cmp(second).then(calendar_index(*a).cmp(&calendar_index(*b)))
        });
        pending
            .into_iter()
            .map(|(id, (_, wait))| Pending { transition: TransitionId(id), wait })
            .collect()
    }

    /// The fault for too many firings at one instant. The history goes on a little, to see what loops.
    #[cold]
    pub(super) fn endless_loop(&mut self, program: &Executable) -> LocalFault {
        const WATCHED_FIRINGS: usize = 1000;
        const SHOWN: usize = 20;
        let (now, count) = (self.machine.now, self.firings_now);
        let name = |id: TransitionId| program.transition_names[id.index()].as_str();
        let pending = self.pending(program);
        let (log, straight) = (Some(Vec::new()), StraightCode::never());
        let mut future = History { most_firings: u64::MAX, log, straight, ..self.clone() };
        for _ in 0..WATCHED_FIRINGS {
            if future.next_date(program) > now || future.play(program, 1).is_err() {
                break;
            }
        }
        let mut looping = Vec::new();
        for Fired { transition, .. } in future.log.into_iter().flatten() {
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
        let fault = LocalFault::new(looping.first().map(|id| site(id.0)), message);
        notes
            .into_iter()
            .filter(|(useful, _)| *useful)
            .fold(fault, |fault, (_, note)| fault.note(note))
    }
}
