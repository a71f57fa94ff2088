//! Instantiates interaction and occurrence rules, with the conditions and actions that failures imply.

use super::{Instantiator, Member, Mode, WEIGHT_OF_A_PART};
use crate::context::{Name, Place};
use crate::laws::Distribution;
use crate::options::GroupChoice;
use crate::order0::{
    Action, Event, EventKind, Expr, FieldId, Heading, Interaction, Nature, Object, Occurrence,
};
use crate::syntax::{self, Binder, Rule, RuleKind, Term, Word};
use moca_net::{Message, say};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

impl Instantiator<'_> {
    pub(super) fn rule(&mut self, rule: &Rule) {
        if !self.context.grow(rule.place, WEIGHT_OF_A_PART) {
            return;
        }
        match (rule.kind, &rule.then, &rule.events) {
            (RuleKind::Equation, ..) => self.equation(rule),
            (_, Some(_), _) => self.interactions(rule, rule.given.as_deref().unwrap_or_default()),
            (_, _, Some(events)) => self.occurrence(rule, events),
            (RuleKind::Interaction, ..) => self.error(
                rule.place,
                say!(
                    "an interaction rule needs `THEN` and its actions",
                    "une règle d'interaction demande `ALORS` et ses actions"
                ),
            ),
            (RuleKind::Occurrence, ..) => self.error(
                rule.place,
                say!(
                    "an occurrence rule needs `MAY_OCCUR` and a transition",
                    "une règle d'occurrence demande `IL_PEUT_SE_PRODUIRE` et une transition"
                ),
            ),
        }
    }

    /// The object whose rules are being instantiated.
    pub(super) fn owner(&mut self) -> &mut Object {
        &mut self.model.objects[self.scope.owner.expect("rules belong to objects")]
    }

    /// The heading of a rule, unless it is inherited and can never apply. `ELSE` applies it in any case.
    pub(super) fn heading(&mut self, rule: &Rule) -> Option<Heading> {
        let name = rule.name.map(|word| word.name);
        let owner = self.owner().name;
        self.context.grow_by_names(rule.place, name.into_iter().chain([owner]));
        let heading = self.guarded(rule.place, rule.groups.as_deref(), rule.condition.as_deref());
        let is_dead = heading.condition.truth() == Some(false) && rule.otherwise.is_none();
        (!is_dead || self.scope.mode != Mode::Inherited).then_some(Heading { name, ..heading })
    }

    pub(super) fn guarded(
        &mut self,
        place: Place,
        groups: Option<&[Word]>,
        condition: Option<&Term>,
    ) -> Heading {
        let groups = groups.unwrap_or_default();
        for &group in groups.iter().filter(|group| !self.groups.contains_key(&group.name)) {
            let name = self.context.text(group.name);
            if GroupChoice::predefined(&name).is_none() {
                let message = say!("unknown group `{name}`", "groupe inconnu `{name}`");
                self.context.unknown(group.place, message, group.name, self.groups.keys().copied());
            }
        }
        self.context.grow_by_names(place, groups.iter().map(|group| group.name));
        let condition = condition.map_or(true.into(), |term| self.condition(term));
        Heading { name: None, place, groups: groups.iter().map(|it| it.name).collect(), condition }
    }

    /// The rank of a step or of a system of equations, or else an error.
    fn rank(
        &mut self,
        word: Word,
        of: fn(&Self) -> &FxHashMap<Name, usize>,
        unknown: fn(&str) -> Message,
    ) -> Option<usize> {
        of(self).get(&word.name).copied().or_else(|| {
            let known: Vec<_> = of(self).keys().copied().collect();
            self.context.unknown(
                word.place,
                unknown(&self.context.text(word.name)),
                word.name,
                known,
            );
            None
        })
    }

    pub(super) fn system(&mut self, word: Word) -> Option<usize> {
        self.rank(
            word,
            |this| &this.systems,
            |name| {
                say!("unknown system of equations `{name}`", "système d'équations inconnu `{name}`")
            },
        )
    }

    /// One rule for each tuple of objects that `binders` give.
    fn interactions(&mut self, rule: &Rule, binders: &[Binder]) {
        if binders.len() > moca_net::limits::NESTING {
            return self.context.too_deep(rule.place);
        }
        if let Some((first, rest)) = binders.split_first() {
            return self.for_each(first, |this| this.interactions(rule, rest));
        }
        let size = self.context.size;
        let Some(heading) = self.heading(rule) else { return };
        let steps = self.steps_of(rule);
        let mut branch = |actions: &Option<Rc<[syntax::Action]>>, is_taken_if: bool| {
            let is_dead = self.scope.mode == Mode::Inherited
                && heading.condition.truth() == Some(!is_taken_if);
            self.actions(actions.as_deref().filter(|_| !is_dead).unwrap_or_default())
        };
        let (then, otherwise) = (branch(&rule.then, true), branch(&rule.otherwise, false));
        // The net has a copy of the rule in each of its steps.
        let copies = (self.context.size - size).saturating_mul(steps.len().saturating_sub(1));
        self.context
            .grow(rule.place, copies + if rule.given.is_some() { WEIGHT_OF_A_PART } else { 0 });
        let (heading, then, otherwise) = match then.is_empty() {
            true => (Heading { condition: !heading.condition, ..heading }, otherwise, then),
            false => (heading, then, otherwise),
        };
        if !then.is_empty() {
            self.owner().interactions.push(Interaction { heading, steps, then, otherwise });
        }
    }

    fn steps_of(&mut self, rule: &Rule) -> Rc<[usize]> {
        let Some(words) = &rule.steps else { return [self.default_step].into() };
        let unknown = |name: &str| say!("unknown step `{name}`", "étape inconnue `{name}`");
        let mut steps: Vec<_> =
            words.iter().filter_map(|&it| self.rank(it, |this| &this.steps, unknown)).collect();
        steps.sort_unstable();
        steps.dedup();
        steps.into()
    }

    fn actions(&mut self, written: &[syntax::Action]) -> Vec<Action> {
        let mut actions = Vec::with_capacity(written.len());
        self.add_actions(written, &mut actions);
        actions
    }

    fn add_actions(&mut self, written: &[syntax::Action], actions: &mut Vec<Action>) {
        for action in written {
            match action {
                syntax::Action::Solve(word) => {
                    self.context.grow(word.place, 2);
                    actions.extend(self.system(*word).map(Action::Solve));
                }
                syntax::Action::ForAll(binder, body) => {
                    self.for_each(binder, |this| this.add_actions(body, actions));
                }
                syntax::Action::Assign(path, term) => {
                    let (field, value) = (self.field(path), self.term(term));
                    let Some(field) = field.filter(|_| self.context.grow(term.place, 1)) else {
                        continue;
                    };
                    if self.model.fields[field].nature.is_constant() {
                        let name = self.context.text(path.0[0].name);
                        self.error(
                            path.place(),
                            say!(
                                "`{name}` is a constant, and cannot be assigned",
                                "`{name}` est une constante, et ne peut pas être affectée"
                            ),
                        );
                    } else if self.fits(field, &value, term.place) {
                        let may_leave_domain = self.may_leave_domain(field, &value);
                        if may_leave_domain {
                            self.context.grow(
                                term.place,
                                3 * self.model.fields[field].domain.symbols().len(),
                            );
                        }
                        actions.push(Action::Assign { field, value: value.expr, may_leave_domain });
                    }
                }
            }
        }
    }

    fn occurrence(&mut self, rule: &Rule, written: &[syntax::Event]) {
        let Some(mut heading) = self.heading(rule) else { return };
        let mut conditions = vec![heading.condition];
        let mut event = |event| self.event(event, &mut conditions);
        let events: Vec<Event> = written.iter().map(&mut event).collect();
        heading.condition = Expr::all(conditions);
        if self.scope.mode != Mode::Inherited {
            self.check_alternatives(written, &events);
        }
        self.owner().occurrences.push(Occurrence { heading, events, models: None });
    }

    /// Instantiates an event, and adds to `conditions` those that it implies.
    fn event(&mut self, written: &syntax::Event, conditions: &mut Vec<Expr>) -> Event {
        let syntax::Event { kind, name: word, label, .. } = *written;
        let owner = self.owner().name;
        self.context.grow(word.place, 2 * WEIGHT_OF_A_PART);
        self.context.grow_by_names(word.place, [owner, word.name].into_iter().chain(label));
        let law = written.law.as_ref().and_then(|(law, arguments)| self.law(*law, arguments));
        let mut actions = self.actions(written.actions.as_deref().unwrap_or_default());
        let is_fault = matches!(kind, EventKind::Fault | EventKind::Unavailability);
        let failure = self.own_failure(word).filter(|_| is_fault);
        if let Some(failure) = failure {
            conditions.push(!Expr::Field(failure));
            actions.push(Action::assign(failure, true));
        }
        if let Some(words) = &written.repairs {
            self.context.grow(word.place, 3 * words.len());
            let repaired: Vec<_> = words.iter().filter_map(|&it| self.repaired(kind, it)).collect();
            actions.extend(repaired.iter().map(|&failure| Action::assign(failure, false)));
            conditions.push(Expr::any(repaired.into_iter().map(Expr::Field).collect()));
        }
        let does_nothing =
            written.actions.is_none() && written.repairs.is_none() && failure.is_none();
        let has_failures = self.scope.owner.is_some_and(|it| !self.failures[it].is_empty());
        if does_nothing && is_fault && has_failures && self.scope.mode == Mode::Own {
            let name = self.context.text(word.name);
            self.context.warn(word.place, say!(
                "`{name}` changes nothing: it has no `INDUCING`, and is not the name of a failure",
                "`{name}` ne change rien : il n'a pas de `PROVOQUE`, et ce n'est pas le nom d'une panne"
            ));
        } else if does_nothing && self.scope.mode == Mode::Checking {
            let name = self.context.text(word.name);
            let message = say!(
                "`{name}` has no action: it needs `INDUCING`, unless it is a fault named after a failure or a repair with `REPAIRS`",
                "`{name}` n'a pas d'action : il faut `PROVOQUE`, sauf pour une défaillance qui porte le nom d'une panne ou une réparation avec `REPARE`"
            );
            self.unknown_failure(word, message);
        }
        Event { kind, name: word.name, label, law, actions }
    }

    pub(super) fn own_failure(&self, word: Word) -> Option<FieldId> {
        match self.members.get(&(self.scope.owner?, word.name))? {
            &Member::Variable(id) => {
                (self.model.fields[id].nature == Nature::Failure).then_some(id)
            }
            Member::Interface(_) => None,
        }
    }

    fn unknown_failure(&mut self, word: Word, message: Message) {
        let failures = self.scope.owner.iter().flat_map(|&owner| &self.failures[owner]);
        let names = failures.map(|&failure| self.model.fields[failure].name);
        self.context.unknown(word.place, message, word.name, names);
    }

    fn repaired(&mut self, kind: EventKind, word: Word) -> Option<FieldId> {
        let name = self.context.text(word.name);
        let failure = self.own_failure(word);
        if kind != EventKind::Repair {
            self.error(
                word.place,
                say!(
                    "only a repair can repair `{name}`",
                    "seule une réparation peut réparer `{name}`"
                ),
            );
        } else if failure.is_none() {
            self.unknown_failure(word, say!("unknown failure `{name}`", "panne inconnue `{name}`"));
        }
        failure
    }

    fn check_alternatives(&mut self, written: &[syntax::Event], events: &[Event]) {
        let mut names = FxHashSet::default();
        for (count, (written, event)) in (1..).zip(written.iter().zip(events)) {
            let name = self.context.text(event.name);
            let is_timed = event
                .law
                .as_ref()
                .is_some_and(|law| law.distribution != Distribution::Instantaneous);
            let message = if written.law.is_none() && (count == 1 || count < events.len()) {
                say!(
                    "`{name}` needs a law: only the last of several alternatives may go without",
                    "`{name}` demande une loi : seule la dernière de plusieurs alternatives peut s'en passer"
                )
            } else if is_timed && events.len() > 1 {
                say!(
                    "`{name}` is one of several alternatives, so its law must be `INS`",
                    "`{name}` est l'une de plusieurs alternatives : sa loi doit donc être `INS`"
                )
            } else if is_timed && event.kind == EventKind::Unavailability {
                say!(
                    "`{name}` is an unavailability, so its law must be `INS`",
                    "`{name}` est une indisponibilité : sa loi doit donc être `INS`"
                )
            } else if self.scope.mode == Mode::Checking && !names.insert(event.name) {
                say!(
                    "two transitions of this rule are named `{name}`",
                    "deux transitions de cette règle s'appellent `{name}`"
                )
            } else {
                continue;
            };
            self.error(written.name.place, message);
        }
    }
}
