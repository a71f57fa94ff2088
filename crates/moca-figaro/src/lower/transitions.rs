//! Occurrence rules, as transitions.

use super::expr::{expr, list};
use super::{Lowering, UniqueNames};
use crate::context::Place;
use crate::laws::Distribution;
use crate::options::Groups;
use crate::order0::{self, Action, Event, Object, Occurrence};
use crate::settings::Absorption;
use moca_net::{
    Arithmetic, Comparison, Effect, Expr, Firing, Function, Law, LawKind, Outcome, Site,
};
use moca_net::{Diagnostic, EventKind, Role, Statement, Transition, Type, Variable, say};
use rustc_hash::FxHashSet;

/// How far from 1 the probabilities of a rule may add up: tools write them with six digits.
const SUM_TOLERANCE: f64 = 1e-5;

fn kind_of(event: &Event) -> Option<EventKind> {
    match event.kind {
        order0::EventKind::Transition => None,
        order0::EventKind::Fault | order0::EventKind::Unavailability => Some(EventKind::Failure),
        order0::EventKind::Repair => Some(EventKind::Repair),
    }
}

impl Lowering<'_> {
    pub(super) fn transitions(
        &mut self,
        groups: &Groups,
        restarts_constant_delays: bool,
    ) -> Result<(), Vec<Diagnostic>> {
        let objects = self.model.objects.iter();
        let rules =
            objects.flat_map(|object| object.occurrences.iter().map(move |rule| (object, rule)));
        let rules: Vec<_> =
            rules.filter(|(_, rule)| groups.selects(&rule.heading.groups)).collect();
        let mut names = UniqueNames::default();
        for (object, rule) in &rules {
            names
                .reserved
                .extend(rule.events.iter().map(|event| self.qualified(object, event.name)));
        }
        for &(object, rule) in &rules {
            self.check_memory(rule.heading.place)?;
            let Some(law) = &rule.events[0].law else { continue };
            let mut transition = match &rule.events[..] {
                [event] => Transition {
                    kind: kind_of(event),
                    effect: Effect::Sequence(self.statements(&event.actions)),
                    ..Transition::new(names.claim(self.qualified(object, event.name)))
                },
                _ => self.alternatives(object, rule, &mut names),
            };
            transition.guards.extend(self.condition(&rule.heading.condition));
            self.delay(&mut transition, law, restarts_constant_delays);
            if law.distribution == Distribution::Instantaneous {
                self.check_sum(&mut transition, &rule.events);
            }
            let first = self.cycle_at_start(&transition, &mut names);
            for transition in [transition].into_iter().chain(first) {
                let id = self.net.add_transition(transition);
                self.note_origin(Site::Transition(id), rule.heading.place);
                self.note_origin(Site::Delay(id), law.place);
                self.note_origin(Site::Firing(id), law.place);
            }
        }
        self.warn_of_double_models(&rules);
        Ok(())
    }

    /// Lets no transition fire once `target` holds. Timed transitions are judged only when no
    /// instantaneous one is enabled, so a guard on them alone sees only tangible states.
    pub fn freeze_when(
        &mut self,
        name: &str,
        place: Place,
        target: &order0::Expr,
        absorption: Absorption,
    ) {
        if !self.context.grow(place, 2 * self.net.transitions.len()) {
            return;
        }
        let (role, name) = (Role::Defined(expr(target, self)), format!("{name}.absorbs"));
        let reached =
            self.net.add_variable(Variable::new(self.names.claim(name), Type::Bool, role));
        self.note_origin(Site::Variable(reached), place);
        for transition in &mut self.net.transitions {
            if absorption == Absorption::AnyState || transition.delay.kind != LawKind::Immediate {
                transition.guards.insert(0, !Expr::from(reached));
            }
        }
    }

    fn alternatives(
        &mut self,
        object: &Object,
        rule: &Occurrence,
        names: &mut UniqueNames,
    ) -> Transition {
        let mut outcomes = Vec::new();
        for (count, event) in (1..).zip(&rule.events) {
            let law = event.law.as_ref().filter(|_| count < rule.events.len());
            outcomes.push(Outcome {
                name: names.claim(self.qualified(object, event.name)),
                kind: kind_of(event),
                probability: law.map(|law| expr(&law.parameters[0], self)),
                effect: Effect::Sequence(self.statements(&event.actions)),
            });
        }
        let mut name =
            format!("{}_or_{}", outcomes[0].name, self.context.text(rule.events[1].name));
        while names.reserved.contains(&name) {
            name.push('_');
        }
        Transition { firing: Firing::Outcomes(outcomes), ..Transition::new(names.claim(name)) }
    }

    fn delay(
        &mut self,
        transition: &mut Transition,
        written: &order0::Law,
        restarts_constant_delays: bool,
    ) {
        let law = written.distribution.lower(list(&written.parameters, self));
        let is_constant = law.parameters.iter().all(Expr::is_constant);
        transition.memory = written.memory.then_some(true.into());
        transition.redraw = !is_constant
            && !written.memory
            && (law.kind != LawKind::Dirac || restarts_constant_delays);
        let least = match law.kind {
            LawKind::Uniform | LawKind::Triangular => law.parameters.first(),
            LawKind::Beta => law.parameters.get(2),
            _ => None,
        };
        // The net refuses a law of delays that starts below 0; in Figaro, a negative draw is no delay.
        transition.delay = match least {
            Some(Expr::Literal(least)) if least.real() < 0.0 && is_constant => {
                let delay = Expr::Call(Function::Max, vec![0.0.into(), Expr::Draw(law)]);
                Law::new(LawKind::Dirac, [delay])
            }
            _ if law.kind == LawKind::PeriodicFrom && written.memory => {
                self.cycle_of_enabled_time(transition, &law.parameters)
            }
            _ => law,
        };
    }

    /// `CYCLE_M` counts only the time during which it is enabled, and a calendar of the net has no memory.
    fn cycle_of_enabled_time(&mut self, transition: &mut Transition, parameters: &[Expr]) -> Law {
        let has_fired = self.note_firing(transition);
        let (period, first) = (parameters[0].clone(), parameters[1].clone());
        Law::new(LawKind::Dirac, [has_fired.choose(period, first)])
    }

    /// A calendar of the net has only dates after the present, so `CYCLE (T, 0)` needs a twin for time 0.
    fn cycle_at_start(
        &mut self,
        cycle: &Transition,
        names: &mut UniqueNames,
    ) -> Option<Transition> {
        let is_calendar = cycle.delay.kind == LawKind::PeriodicFrom;
        let first = cycle.delay.parameters.get(1).filter(|_| is_calendar)?;
        if matches!(first, Expr::Literal(date) if date.real() > 0.0) {
            return None;
        }
        let mut twin = Transition {
            kind: cycle.kind,
            effect: cycle.effect.clone(),
            guards: cycle.guards.clone(),
            delay: Law::new(LawKind::Dirac, [Expr::from(0.0)]),
            ..Transition::new(names.claim(format!("{}_at_0", cycle.name)))
        };
        let has_fired = self.note_firing(&mut twin);
        let dates = [first.clone(), 0.0.into()];
        twin.guards.extend(dates.map(|date| Expr::Time.compare(Comparison::Equal, date)));
        twin.guards.push(!has_fired);
        Some(twin)
    }

    /// A new variable, which `transition` makes true.
    fn note_firing(&mut self, transition: &mut Transition) -> Expr {
        let name = self.names.claim(format!("{}.has_fired", transition.name));
        let has_fired =
            self.net.add_variable(Variable::new(name, Type::Bool, Role::State(false.into())));
        if let Effect::Sequence(actions) = &mut transition.effect {
            actions.push(Statement::Assign(has_fired, true.into()));
        }
        has_fired.into()
    }

    /// Where the last alternative gives its probability too, they must add up to 1: this is checked now
    /// if they are literals, and else at each firing, since constants can be changed.
    fn check_sum(&mut self, transition: &mut Transition, events: &[Event]) {
        let laws: Option<Vec<_>> = events.iter().map(|event| event.law.as_ref()).collect();
        let Some(laws) = laws else { return };
        let terms: Vec<_> = laws.iter().map(|law| expr(&law.parameters[0], self)).collect();
        let literal =
            |term: &Expr| if let Expr::Literal(it) = term { Some(it.real()) } else { None };
        match terms.iter().map(literal).sum::<Option<f64>>() {
            Some(sum) if (sum - 1.0).abs() <= SUM_TOLERANCE => {}
            Some(sum) => self.context.error(laws[laws.len() - 1].place, say!(
                "the probabilities of an instantaneous rule must add up to 1, not {sum:.6}; a last `OR_ELSE` with no law takes the rest",
                "la somme des probabilités d'une règle instantanée doit valoir 1, et non {sum:.6} ; un dernier `OU_BIEN` sans loi prend le reste"
            )),
            None => {
                let excess = terms.into_iter().fold(Expr::from(-1.0), |sum, it| sum.then(Arithmetic::Add, it));
                let is_wrong = Expr::Call(Function::Abs, vec![excess]).compare(Comparison::Greater, SUM_TOLERANCE.into());
                let name = &transition.name;
                let fail = Statement::Fail(say!(
                    "the probabilities of {name} do not add up to 1",
                    "la somme des probabilités de {name} ne fait pas 1"
                ));
                let mut body = vec![Statement::If(is_wrong, vec![fail], Vec::new())];
                if let Effect::Sequence(actions) = &mut transition.effect {
                    body.append(actions);
                }
                transition.effect = Effect::Sequence(body);
            }
        }
    }

    /// A knowledge base often describes a failure twice, for fault trees and for simulation, in two groups.
    fn warn_of_double_models(&mut self, rules: &[(&Object, &Occurrence)]) {
        let modelled: FxHashSet<_> = rules.iter().filter_map(|(_, rule)| rule.models).collect();
        for (_, rule) in rules.iter().filter(|(_, rule)| rule.models.is_none()) {
            for action in rule.events.iter().flat_map(|event| &event.actions) {
                if let Action::Assign { field, .. } = action
                    && modelled.contains(field)
                {
                    let name = self.context.text(self.model.fields[*field].name);
                    self.context.warn(rule.heading.place, say!(
                        "both this rule and the reliability model of `{name}` act on that failure; `-groups` can choose between them",
                        "cette règle et le modèle de fiabilité de `{name}` agissent tous deux sur cette panne ; `-groups` permet de choisir"
                    ));
                }
            }
        }
    }
}
