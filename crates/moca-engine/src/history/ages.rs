//! The age of each random delay under way, which a steered history needs to draw anew what is left of it.

use super::{History, Phase};
use crate::base::{IndexRange, Table};
use crate::chance::{Date, Life, laws};
use crate::machine::{Executable, LocalFault};
use crate::program::{Program, Timing};
use crate::schedule::end_of_race;
use moca_net::{LawKind, Net};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Ages {
    layout: Arc<AgeLayout>,
    /// For each transition that may have an age, its whole delay, then the parameters that it was drawn with.
    /// The delay is NaN if it has no [`Life`].
    numbers: Table<f64>,
}

struct AgeLayout {
    /// The transitions that may have an age, and where the numbers of each transition are.
    ageing: Vec<u32>,
    ranges: Table<IndexRange>,
}

/// Whether a transition draws a date of its own from a built-in law.
pub(crate) fn may_age(program: &Program, id: u32) -> bool {
    let law = program.details[id].law;
    matches!(program.transitions[id].timing, Timing::Sampled(_) | Timing::General)
        && !law.is_deterministic()
        && law != LawKind::Special
}

/// A delay that no history sees the end of. Longer ones are cut to it, or their age would be lost in rounding.
fn far(program: &Program) -> f64 {
    (2.0 * program.horizon).max(f64::MIN_POSITIVE)
}

impl Ages {
    pub fn new(net: &Net, program: &Program) -> Ages {
        let ids = 0..net.transitions.len() as u32;
        let mut numbers = Vec::new();
        let range = |(id, transition): (u32, &moca_net::Transition)| {
            let count =
                if may_age(program, id) { 1 + transition.delay.parameters.len() } else { 0 };
            IndexRange::push(&mut numbers, std::iter::repeat_n(f64::NAN, count))
        };
        let ranges = ids.clone().zip(&net.transitions).map(range).collect();
        let ageing = ids.filter(|&id| may_age(program, id)).collect();
        Ages { layout: Arc::new(AgeLayout { ageing, ranges }), numbers: numbers.into() }
    }

    fn life(&self, program: &Program, id: u32) -> Option<(Life<'_>, f64)> {
        let (&delay, parameters) = self.numbers[self.layout.ranges[id]].split_first()?;
        (!delay.is_nan()).then_some((Life { kind: program.details[id].law, parameters }, delay))
    }
}

impl History {
    /// Draws the date of a transition that [may age](may_age), and notes what it was drawn from.
    #[cold]
    pub(super) fn draw_with_age(
        &mut self,
        program: &Executable,
        id: u32,
    ) -> Result<Date, LocalFault> {
        let (details, now) = (&program.details[id], self.now());
        let Some(ages) = &mut self.ages else { return Ok(Date::NEVER) };
        let own = &mut ages.numbers.as_mut_slice()[ages.layout.ranges[id].range()];
        own[1..].copy_from_slice(self.machine.delay_parameters(program, id)?);
        let delay = laws::sample(details.law, &own[1..], &mut self.machine.random).max(0.0);
        // `MEM` tells a delay that never ends from a long one.
        let may_be_forgotten = details.memory.is_some()
            && details.law == LawKind::Piecewise
            && own.last() != Some(&1.0);
        let life = Life::of(details.law, &own[1..]).filter(|it| it.holds(delay));
        if life.is_some() && !may_be_forgotten {
            own[0] = delay.min(far(program));
            return Ok(Date::drawn(now.time + own[0]));
        }
        own[0] = f64::NAN;
        Ok(program.dating.after_draw(details.law, &own[1..], now, delay))
    }

    /// The law of a delay that is under way, with the date at which its age was 0.
    pub fn life(&self, program: &Program, id: u32) -> Option<(Life<'_>, f64)> {
        let ages = self.ages.as_ref().filter(|_| self.phases[id] == Phase::Dated)?;
        ages.life(program, id).map(|(life, delay)| (life, self.dates[id].time - delay))
    }

    /// Draws anew what is left of a delay that has a life, given that it has not ended by `date`.
    pub fn renew_delay(&mut self, program: &Executable, id: u32, date: f64) {
        let Some(ages) = self.ages.as_mut().filter(|_| self.phases[id] == Phase::Dated) else {
            return;
        };
        let Some((life, delay)) = ages.life(program, id) else { return };
        let birth = self.dates[id].time - delay;
        let age = (date - birth).max(0.0);
        let delay = life.draw_beyond(age, far(program), &mut self.machine.random);
        let end = (birth + delay).max(date.next_up());
        ages.numbers[ages.layout.ranges[id].start] = end - birth;
        self.unschedule(program, id);
        self.dates[id] = Date::drawn(end);
        self.calendar.insert(program.transitions[id].leaf, end, program.horizon);
    }

    /// The same for every delay and for the race, so that a copy of a history has a future of its own.
    pub fn renew(&mut self, program: &Executable, date: f64) {
        let layout = self.ages.as_ref().map(|ages| ages.layout.clone());
        for &id in layout.iter().flat_map(|it| &it.ageing) {
            self.renew_delay(program, id, date);
        }
        self.race_total = self.race.total();
        self.race_date = end_of_race(date, self.race_total, &mut self.machine.random);
    }
}
