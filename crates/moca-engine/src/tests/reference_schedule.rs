//! The reference evaluator: every transition is judged again after every firing.

use super::reference::{Outcome, Reference, fault};
use crate::chance::{Date, accumulate};
use crate::compile::{races, redraws};
use crate::history::Fired;
use crate::schedule::end_of_race;
use moca_net::{Expr, Firing, LawKind, PlaceId, Transition, TransitionId};

impl<'a> Reference<'a> {
    pub fn start(&mut self) -> Outcome {
        self.complete_state()?;
        self.update_enabling()
    }

    fn races(&self, transition: &Transition) -> bool {
        self.has_race && races(transition)
    }

    fn is_immediate(&self, transition: &Transition) -> bool {
        self.net.joint_firing && transition.delay.kind == LawKind::Immediate
    }

    fn weights(&mut self, arcs: &[moca_net::Arc]) -> Vec<(PlaceId, i64)> {
        arcs.iter().map(|arc| (arc.place, arc.weight.evaluate(self).unwrap().int())).collect()
    }

    fn is_enabled(&mut self, transition: &Transition) -> Outcome<bool> {
        let arcs = self.weights(&transition.inputs);
        let mut enabled = arcs.iter().all(|&(place, weight)| {
            let needed: i64 =
                arcs.iter().filter(|arc| arc.0 == place).map(|arc| arc.1.max(0)).sum();
            self.marking[place.index()] >= needed
                && (weight >= 0 || self.marking[place.index()] < -weight)
        });
        for guard in &transition.guards {
            enabled = enabled && guard.holds(self)?;
        }
        Ok(enabled)
    }

    /// The enabled transitions for which `test` holds.
    fn enabled(
        &self,
        test: impl Fn(usize, &Transition) -> bool,
    ) -> Vec<(TransitionId, &'a Transition)> {
        let all = self.net.each_transition();
        all.filter(|(id, it)| self.standings[id.index()].enabled && test(id.index(), it)).collect()
    }

    fn parameters(&mut self, transition: &Transition) -> Outcome<Vec<f64>> {
        let parameters = Expr::reals(&transition.delay.parameters, self)?;
        transition.delay.kind.check(&parameters, true)?;
        Ok(parameters)
    }

    fn update_enabling(&mut self) -> Outcome {
        let (immediate, timed): (Vec<_>, Vec<_>) =
            self.net.each_transition().partition(|(_, it)| self.is_immediate(it));
        for (id, transition) in immediate {
            self.standings[id.index()].enabled = self.is_enabled(transition)?;
        }
        if !self.enabled(|_, it| self.is_immediate(it)).is_empty() {
            return Ok(());
        }
        for (id, transition) in timed {
            let enabled = self.is_enabled(transition)?;
            match self.races(transition) {
                true => self.update_racer(id, transition, enabled)?,
                false => self.update_dated(id.index(), transition, enabled)?,
            }
        }
        let total = self.race.total();
        if self.race_total.replace(total) != Some(total) {
            self.race_date = end_of_race(self.now, total, &mut self.random);
        }
        Ok(())
    }

    fn update_racer(
        &mut self,
        id: TransitionId,
        transition: &Transition,
        enabled: bool,
    ) -> Outcome {
        let before = self.standings[id.index()].clone();
        if enabled {
            let parameters = self.parameters(transition)?;
            if redraws(transition) {
                if before.enabled {
                    self.race.leave(id.0);
                }
                self.race.enter_at(id.0, parameters[0]);
            } else if !before.enabled {
                self.race.enter(id.0);
            }
        } else if before.enabled {
            self.race.leave(id.0);
        }
        self.standings[id.index()].enabled = enabled;
        Ok(())
    }

    fn update_dated(&mut self, rank: usize, transition: &Transition, enabled: bool) -> Outcome {
        let (kind, mut standing) = (transition.delay.kind, self.standings[rank].clone());
        let remembers = transition.memory.as_ref().filter(|_| {
            !matches!(kind, LawKind::Periodic | LawKind::PeriodicFrom | LawKind::Immediate)
        });
        if standing.held {
            return Ok(());
        }
        if !enabled && standing.enabled {
            standing.left = Some(standing.date.left_at(self.last_firing))
                .filter(|left| left.time.is_finite() && remembers.is_some());
        }
        let changed =
            enabled && redraws(transition) && self.parameters(transition)? != standing.parameters;
        if changed || (enabled && !standing.enabled) {
            standing.date = match (standing.left.take(), remembers) {
                (Some(left), Some(memory)) if memory.holds(self)? && !changed => {
                    self.dating.resume(kind, self.last_firing, left)
                }
                _ => {
                    let parameters = self.parameters(transition)?;
                    self.dating.draw(kind, &parameters, self.last_firing, &mut self.random)
                }
            };
            if redraws(transition) {
                standing.parameters = self.parameters(transition)?;
            }
            standing.held = standing.date.time == self.now
                && transition.limit.is_some_and(|limit| standing.fired_now >= limit);
        }
        standing.enabled = enabled && !standing.held;
        self.standings[rank] = standing;
        Ok(())
    }

    /// The date of the next firing, and whether the present instant is over before it.
    pub fn next(&self) -> (f64, bool) {
        let time = self.next_date().time;
        (time, time > self.now || self.due().is_empty())
    }

    fn next_date(&self) -> Date {
        let dated = self.enabled(|_, it| !self.races(it)).into_iter();
        let dates = dated.map(|(id, _)| self.standings[id.index()].date);
        match dates.min_by(|a, b| a.time.total_cmp(&b.time)) {
            _ if !self.due().is_empty() => self.last_firing,
            Some(first) if first.time <= self.race_date => first,
            _ => Date::drawn(self.race_date),
        }
    }

    /// The transitions that are immediate, or whose date has come.
    fn due(&self) -> Vec<(TransitionId, &'a Transition)> {
        self.enabled(|rank, it| {
            let has_come = self.standings[rank].date.time <= self.last_firing.time;
            self.is_immediate(it) || (!self.races(it) && has_come)
        })
    }

    /// Fires an enabled transition at `time`, whatever was drawn.
    pub fn force(&mut self, id: TransitionId, time: f64, branch: Option<usize>) -> Outcome<Fired> {
        if time > self.now {
            self.advance(Date::given(time));
        }
        self.race_total = None;
        let transition = &self.net[id];
        let branch = branch.map_or_else(|| self.draw_branch(transition), Ok)?;
        let fired = Fired { transition: id, branch };
        self.fire(fired)?;
        // It has not won the race, and so is still in it.
        self.standings[id.index()].enabled = self.races(transition);
        self.start().map(|()| fired)
    }

    /// Makes the next firings. There is none at the end of the history.
    pub fn step(&mut self) -> Outcome<Vec<Fired>> {
        let date = self.next_date();
        if date.time > self.net.horizon() {
            return Ok(Vec::new());
        }
        self.advance(date);
        let mut chosen = self.enabled(|_, it| self.is_immediate(it));
        if chosen.is_empty() {
            chosen = self.due();
            if chosen.is_empty() {
                self.race_total = None;
                let winner = TransitionId(self.race.take_winner(&mut self.random));
                chosen = vec![(winner, &self.net[winner])];
            } else if !self.net.joint_firing && chosen.len() > 1 {
                chosen = vec![self.resolve(chosen)?];
            }
        }
        let mut fired = Vec::new();
        for &(id, transition) in &chosen {
            fired.push(Fired { transition: id, branch: self.draw_branch(transition)? });
        }
        fired.iter().try_for_each(|&fired| self.fire(fired))?;
        self.start()?;
        if self.firings_now > self.max_loop + self.net.transitions.len() as u64 {
            fault("a loop")
        } else {
            Ok(fired)
        }
    }

    /// Lets time pass until the next firing; observers may already have brought the clock part of the way.
    fn advance(&mut self, date: Date) {
        self.pass_time(date.time);
        if date.time > self.last_firing.time {
            (self.firings_now, self.last_firing) = (0, date);
            for standing in &mut self.standings {
                (standing.held, standing.fired_now) = (false, 0);
                if standing.date.is_due(date) && standing.date.time <= self.net.horizon() {
                    standing.date = date;
                }
            }
        }
    }

    fn resolve(
        &mut self,
        due: Vec<(TransitionId, &'a Transition)>,
    ) -> Outcome<(TransitionId, &'a Transition)> {
        let mut priorities = Vec::new();
        for (_, transition) in &due {
            priorities.push(
                transition
                    .priority
                    .as_ref()
                    .map_or(Ok(0), |it| it.evaluate(self).map(|it| it.int()))?,
            );
        }
        let best = priorities.iter().max();
        let mut rivals: Vec<_> = due
            .into_iter()
            .zip(&priorities)
            .filter(|(_, it)| Some(*it) == best)
            .map(|it| it.0)
            .collect();
        if rivals[0].1.weight.is_none()
            || rivals.iter().filter(|(_, it)| it.weight.is_some()).count() == 1
        {
            return Ok(rivals[0]);
        }
        rivals.retain(|(_, transition)| transition.weight.is_some());
        let mut bounds = Vec::new();
        for (_, transition) in &rivals {
            bounds.extend(Expr::reals(transition.weight.as_slice(), self)?);
        }
        bounds.iter().try_for_each(|&weight| Transition::check_weight(weight))?;
        accumulate(&mut bounds);
        let total = bounds.pop().unwrap();
        Ok(rivals[self.random.pick(&bounds.iter().map(|bound| bound / total).collect::<Vec<_>>())])
    }

    fn draw_branch(&mut self, transition: &Transition) -> Outcome<usize> {
        let probabilities: Vec<_> = match &transition.firing {
            Firing::OnDemand(probabilities) => probabilities.iter().collect(),
            Firing::OnDemandByPlace(pairs) => {
                pairs.iter().map(|(probability, _)| probability).collect()
            }
            _ => transition
                .outcomes()
                .iter()
                .filter_map(|outcome| outcome.probability.as_ref())
                .collect(),
        };
        let mut bounds = probabilities
            .into_iter()
            .map(|it| Ok(it.evaluate(self)?.real()))
            .collect::<Outcome<Vec<_>>>()?;
        Firing::check_probabilities(&bounds)?;
        accumulate(&mut bounds);
        Ok(self.random.pick(&bounds))
    }

    fn fire(&mut self, Fired { transition: id, branch }: Fired) -> Outcome {
        let transition = &self.net[id];
        self.apply(&transition.effect)?;
        transition.outcomes().get(branch).map_or(Ok(()), |outcome| self.apply(&outcome.effect))?;
        let (inputs, mut outputs) =
            (self.weights(&transition.inputs), self.weights(&transition.outputs));
        inputs.iter().for_each(|&(place, weight)| self.marking[place.index()] -= weight.max(0));
        inputs.iter().filter(|arc| arc.1 == 0).for_each(|arc| self.marking[arc.0.index()] = 0);
        outputs.sort_by_key(|arc| self.net[arc.0].number);
        match &transition.firing {
            Firing::OnDemand(_) => outputs = vec![outputs[branch]],
            Firing::OnDemandByPlace(pairs) => outputs.retain(|arc| {
                pairs.iter().position(|pair| pair.1 == arc.0).unwrap_or(pairs.len()) == branch
            }),
            _ => {}
        }
        outputs.iter().for_each(|&(place, weight)| self.marking[place.index()] += weight);
        self.firings_now += 1;
        let standing = &mut self.standings[id.index()];
        standing.fired_now += 1;
        standing.enabled = false;
        Ok(())
    }
}
