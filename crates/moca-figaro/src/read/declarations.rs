//! Builds classes, objects, fields and rules.

use super::lexer::Token;
use super::outline::Rule;
use super::{Builder, Holder, Pair, Pairs, next};
use crate::context::Place;
use crate::order0::{Domain, EventKind, Nature};
use crate::syntax::{self, Action, Body, Class, Event, Field, Form, Object, Reliability, RuleKind};
use crate::syntax::{Step, Term, Word};
use moca_net::{Value, say};
use rustc_hash::FxHashSet;
use std::rc::Rc;

impl Builder<'_> {
    pub(super) fn word(&self, pair: &Pair) -> Word {
        self.outline.token(pair).word()
    }

    /// The words of a list, in which each may stand once.
    fn distinct(&mut self, list: Pair) -> Rc<[Word]> {
        let words: Rc<[Word]> = list.into_inner().map(|pair| self.word(&pair)).collect();
        let mut seen = FxHashSet::default();
        for word in words.iter().filter(|word| words.len() > 1 && !seen.insert(word.name)) {
            let name = self.context.text(word.name);
            self.context.error(
                word.place,
                say!(
                    "`{name}` is in this list twice",
                    "`{name}` figure deux fois dans cette liste"
                ),
            );
        }
        words
    }

    pub(super) fn repeated(&mut self, slot: &Token) {
        let name = self.context.text(slot.name);
        let message = say!("`{name}` is given twice", "`{name}` est donné deux fois");
        self.context.error(slot.place, message);
    }

    /// Calls `fill` on each keyword of `pairs` with the pair after it, which is the value of that slot.
    pub(super) fn slots<'p>(
        &mut self,
        mut pairs: Pairs<'p>,
        mut fill: impl FnMut(&mut Self, &Pair, Pair<'p>),
    ) {
        let mut filled = Vec::new();
        while let Some(slot) = pairs.next() {
            match slot.as_rule() {
                Rule::end | Rule::role | Rule::ROLE => continue,
                Rule::RELIABILITY_DATA => {}
                rule if filled.contains(&rule) => self.repeated(self.outline.token(&slot)),
                rule => filled.push(rule),
            }
            fill(self, &slot, next(&mut pairs));
        }
    }

    pub(super) fn class(&mut self, mut pairs: Pairs) -> Class {
        let name = self.word(&next(&mut pairs));
        let parents = pairs.nth(1).map(|names| self.distinct(names).to_vec()).unwrap_or_default();
        Class { name, parents, body: Body::default() }
    }

    pub(super) fn object(&mut self, pairs: Pairs, is_global: bool) -> Object {
        let words: Vec<_> = pairs.map(|pair| self.word(&pair)).collect();
        Object { name: words[0], class: words[2], is_global, body: Body::default() }
    }

    pub(super) fn step(&mut self, mut pairs: Pairs) -> Step {
        let mut step = Step { names: Vec::new(), condition: None };
        while pairs.peek().is_some_and(|pair| pair.as_rule() == Rule::word) {
            step.names.push(self.word(&next(&mut pairs)));
        }
        self.slots(pairs, |this, slot, value| {
            if slot.as_rule() == Rule::CONDITION {
                step.condition = Some(this.term(value));
            }
        });
        step
    }

    pub(super) fn field(
        &mut self,
        nature: Option<Nature>,
        holder: Option<Holder>,
        mut pairs: Pairs,
    ) -> Field {
        let mut field = Field::new(self.word(&next(&mut pairs)), nature);
        let roles = pairs.clone().filter(|pair| pair.as_rule() == Rule::role);
        field.design = roles.map(|role| role.as_str().trim_end() == "DESIGN").max();
        self.slots(pairs, |this, slot, value| {
            this.check_slot(slot, nature, holder);
            match slot.as_rule() {
                Rule::LABEL => field.label = Some(this.word(&value).name),
                Rule::DOMAIN => field.domain = Some(this.domain(nature, value)),
                Rule::DEFAULT => field.default = Some(this.term(value).into()),
                Rule::REINITIALISATION => field.reset = Some(this.term(value).into()),
                Rule::equals if nature.is_some() => field.value = Some(this.term(value).into()),
                Rule::equals => field.members = Some(this.distinct(value)),
                Rule::KIND => field.kind = Some(this.word(&value)),
                Rule::CARDINAL => field.cardinal = Some(this.cardinality(value)),
                Rule::RELIABILITY_DATA => field.reliability.extend(this.reliability(value)),
                _ => edition(&mut field, value),
            }
        });
        field
    }

    /// Checks that a field of this nature may have the slot, where it is declared.
    fn check_slot(&mut self, slot: &Pair, nature: Option<Nature>, holder: Option<Holder>) {
        let token = self.outline.token(slot);
        let name = self.context.text(token.name);
        let message = match (slot.as_rule(), holder) {
            (Rule::equals, Some(Holder::Class)) => say!(
                "`=` gives its value to a field of an object; a class can only give a default",
                "`=` donne sa valeur à un champ d'un objet ; un type ne peut donner qu'une valeur par défaut"
            ),
            (Rule::DEFAULT | Rule::KIND | Rule::CARDINAL, Some(Holder::Object)) => say!(
                "`{name}` belongs in a class; an object gives a value with `=`",
                "`{name}` a sa place dans un type ; un objet donne une valeur avec `=`"
            ),
            (Rule::REINITIALISATION, _) if nature != Some(Nature::Attribute) => {
                say!("only an attribute can have `{name}`", "seul un attribut peut avoir `{name}`")
            }
            (Rule::RELIABILITY_DATA, _) if nature != Some(Nature::Failure) => {
                say!("only a failure can have `{name}`", "seule une panne peut avoir `{name}`")
            }
            (Rule::DEFAULT | Rule::equals, _) if nature == Some(Nature::Effect) => say!(
                "an effect takes no value: it is false until a rule sets it",
                "un effet ne prend pas de valeur : il est faux tant qu'une règle ne l'établit pas"
            ),
            _ => return,
        };
        self.context.error(token.place, message);
    }

    fn domain(&mut self, nature: Option<Nature>, pair: Pair) -> Domain {
        let place = self.outline.place(&pair);
        let domain = match pair.as_rule() {
            Rule::BOOLEAN => Domain::Boolean,
            Rule::INTEGER => Domain::Integer,
            Rule::REAL => Domain::Real,
            _ => Domain::Symbols(self.distinct(pair).iter().map(|word| word.name).collect()),
        };
        if nature.and_then(Nature::domain).is_some_and(|fixed| fixed != domain) {
            self.context.error(place, say!(
                "failures and effects are always Boolean, and parameters of laws always real",
                "les pannes et les effets sont toujours booléens, et les paramètres de loi toujours réels"
            ));
        }
        domain
    }

    fn cardinality(&mut self, pair: Pair) -> (usize, usize) {
        let place = self.outline.place(&pair);
        let bound = |pair: Pair| match pair.as_rule() {
            Rule::number => self.context.text(self.word(&pair).name).parse().ok(),
            _ => Some(usize::MAX),
        };
        let bounds: Option<Vec<usize>> = pair.into_inner().step_by(2).map(bound).collect();
        match bounds.as_deref() {
            Some(&[exactly]) => (exactly, exactly),
            Some(&[least, most]) if least <= most => (least, most),
            _ => {
                self.context.error(place, say!(
                    "a cardinal has whole bounds, and its minimum cannot pass its maximum",
                    "un cardinal a des bornes entières, et son minimum ne peut pas dépasser son maximum"
                ));
                (0, usize::MAX)
            }
        }
    }

    fn reliability(&mut self, pair: Pair) -> Option<Rc<Reliability>> {
        let place = self.outline.place(&pair);
        let (mut condition, mut groups, mut default) = (None, None, None);
        let mut models: Vec<(Word, Vec<(Word, Term)>)> = Vec::new();
        let mut pairs = pair.into_inner();
        while let Some(slot) = pairs.next() {
            let token = self.outline.token(&slot);
            let is_repeated = match slot.as_rule() {
                Rule::IF => condition.replace(self.term(next(&mut pairs))).is_some(),
                Rule::GROUP => groups.replace(self.distinct(next(&mut pairs))).is_some(),
                Rule::DEFAULT_MODEL => default.replace(self.word(&next(&mut pairs))).is_some(),
                Rule::MODEL_REPLACED => {
                    let name = self.context.text(token.name);
                    let message = say!(
                        "`{name}` has no effect on a simulation",
                        "`{name}` est sans effet sur une simulation"
                    );
                    self.context.warn(self.outline.place(&next(&mut pairs)), message);
                    false
                }
                _ => {
                    let mut parts = slot.into_inner().skip(1);
                    let mut parameters = Vec::new();
                    while let Some(name) = parts.next() {
                        parameters.push((self.word(&name), self.term(next(&mut parts))));
                    }
                    let is_repeated = models.iter().any(|(it, _)| it.keyword == token.keyword);
                    models.push((token.word(), parameters));
                    is_repeated
                }
            };
            if is_repeated {
                self.repeated(token);
            }
        }
        let active = match default {
            Some(default) => models.iter().position(|(model, _)| model.keyword == default.keyword),
            None => (models.len() == 1).then_some(0),
        };
        let (model, parameters) = match (active, default) {
            (Some(rank), _) => models.swap_remove(rank),
            (None, Some(default)) if default.is("MODEL_FROZEN") => (default, Vec::new()),
            (None, _) => {
                self.context.error(default.map_or(place, |default| default.place), say!(
                    "reliability data need one model, or a default model that is one of those given",
                    "des données fiabilistes demandent un seul modèle, ou un modèle par défaut pris parmi ceux donnés"
                ));
                return None;
            }
        };
        Some(Rc::new(Reliability { condition, groups, model, parameters }))
    }

    pub(super) fn rule(&mut self, kind: RuleKind, place: Place, mut pairs: Pairs) -> syntax::Rule {
        let is_named = pairs.peek().is_some_and(|first| first.as_rule() == Rule::name);
        let name = is_named.then(|| self.word(&next(&mut pairs)));
        let mut rule = syntax::Rule::new(kind, place, name);
        self.slots(pairs, |this, slot, value| match slot.as_rule() {
            Rule::GROUP => rule.groups = Some(this.distinct(value)),
            Rule::STEP => rule.steps = Some(this.distinct(value)),
            Rule::IF => rule.condition = Some(this.term(value).into()),
            Rule::THEN => rule.then = Some(this.actions(value).into()),
            Rule::ELSE => rule.otherwise = Some(this.actions(value).into()),
            Rule::GIVEN => {
                rule.given = Some(value.into_inner().map(|it| this.binder(it)).collect());
            }
            Rule::MAY_OCCUR => {
                let events = value.into_inner().step_by(2);
                rule.events = Some(events.map(|event| this.event(event)).collect());
            }
            Rule::EQUATION_SYSTEM => rule.system = Some(this.word(&value)),
            Rule::FORMULA => rule.formula = Some(this.term(value).into()),
            // A label, or the only kind of equation that there is.
            _ => {}
        });
        rule
    }

    fn event(&mut self, pair: Pair) -> Event {
        let mut pairs = pair.into_inner();
        let kind = match next(&mut pairs).as_str().trim_end() {
            "TRANSITION" => EventKind::Transition,
            "UNAVAILABILITY" => EventKind::Unavailability,
            "REPAIR" => EventKind::Repair,
            _ => EventKind::Fault,
        };
        let name = self.word(&next(&mut pairs));
        let mut event = Event { kind, name, label: None, law: None, repairs: None, actions: None };
        self.slots(pairs, |this, slot, value| match slot.as_rule() {
            Rule::LABEL => event.label = Some(this.word(&value).name),
            Rule::REPAIRS => event.repairs = Some(this.distinct(value)),
            Rule::INDUCING => event.actions = Some(this.actions(value)),
            _ => {
                let mut parts = value.into_inner();
                event.law = Some((this.word(&next(&mut parts)), this.list(next(&mut parts))));
            }
        });
        event
    }

    fn actions(&mut self, pair: Pair) -> Vec<Action> {
        let mut actions = Vec::new();
        self.add_actions(pair, &mut actions);
        actions
    }

    fn add_actions(&mut self, pair: Pair, actions: &mut Vec<Action>) {
        let (rule, place) = (pair.as_rule(), self.outline.place(&pair));
        let mut parts = pair.into_inner();
        match rule {
            Rule::actions => parts.for_each(|part| self.add_actions(part, actions)),
            Rule::solve => actions.push(Action::Solve(self.word(&next(&mut parts)))),
            Rule::for_all => {
                let binder = self.binder(next(&mut parts));
                actions.push(Action::ForAll(binder, self.actions(next(&mut parts.skip(1)))));
            }
            Rule::assignment => {
                let first = next(&mut parts);
                let truth = first.as_rule() != Rule::NOT;
                let target = self.path(if truth { first } else { next(&mut parts) });
                let value = match parts.nth(1) {
                    Some(value) => self.term(value),
                    None => Term { place, form: Form::Literal(Value::Bool(truth)) },
                };
                actions.push(Action::Assign(target, value));
            }
            // A closing bracket.
            _ => {}
        }
    }
}

fn edition(field: &mut Field, options: Pair) {
    let mut holds = true;
    for option in options.into_inner() {
        match option.as_rule() {
            Rule::MANDATORY => field.mandatory = Some(holds),
            Rule::MODIFIABLE => field.modifiable = Some(holds),
            _ => {}
        }
        holds = option.as_rule() != Rule::NOT;
    }
}
