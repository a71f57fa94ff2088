//! The classes, blocks and operators of AltaRica 3.0.

use super::{Pair, Parts, Reader, Rule, declaration};
use crate::ast::{Behaviour, Clause, Definition, Dialect, Member, Nature, Operator, Setting};

impl Reader<'_> {
    pub(super) fn class(&mut self, pair: Pair<'_>) -> Definition {
        let mut parts = Parts::of(pair);
        let name = self.name(&parts.required());
        let members = parts.map(|member| self.member(member)).collect();
        Definition { name, dialect: Dialect::Three, members }
    }

    pub(super) fn operator(&mut self, pair: Pair<'_>) -> Operator {
        let mut parts = Parts::of(pair);
        let (result, name) = (self.type_name(parts.required()), self.name(&parts.required()));
        let (body, mut arguments) = (self.term(parts.required_last()), Vec::new());
        while let Some(ty) = parts.next() {
            arguments.push((self.type_name(ty), self.name(&parts.required())));
        }
        Operator { name, result, arguments, body }
    }

    fn member(&mut self, pair: Pair<'_>) -> Member {
        let rule = pair.as_rule();
        let mut parts = Parts::of(pair.clone());
        match rule {
            Rule::block => Member::Block(self.class(pair)),
            Rule::extends => Member::Extends {
                base: self.name(&parts.required()),
                settings: self.settings(parts),
            },
            Rule::embeds => Member::Embeds {
                target: self.path(parts.required()),
                alias: self.name(&parts.required()),
            },
            Rule::clones => Member::Clones {
                original: self.path(parts.required()),
                name: self.name(&parts.required()),
                settings: self.settings(parts),
            },
            Rule::parameter => {
                let (ty, target) = (self.type_name(parts.required()), self.path(parts.required()));
                match (target.len(), self.term(parts.required())) {
                    (1, value) => declaration(target, Nature::Parameter(Some(ty), value)),
                    (_, value) => Member::Settings(vec![Setting { target, value: value.into() }]),
                }
            }
            Rule::events | Rule::declaration => {
                let nature = match rule {
                    Rule::events => Nature::Event,
                    _ => Nature::Typed(self.type_name(parts.required())),
                };
                let names = self.names(&mut parts);
                Member::Declaration { names, nature, settings: self.settings(parts) }
            }
            Rule::observer => Member::Clause(Clause::Observer {
                ty: Some(self.type_name(parts.required())),
                name: self.name(&parts.required()),
                value: self.term(parts.required()),
            }),
            Rule::hide => Member::Clause(Clause::Hide(self.paths(&mut parts))),
            Rule::transition => Member::Clause(Clause::Transition {
                events: self.paths(&mut parts),
                behaviour: self.behaviour(parts.required()),
            }),
            _ => Member::Clause(Clause::Assertion(self.instruction(pair))),
        }
    }

    fn settings(&self, parts: Parts<'_>) -> Vec<Setting> {
        let setting = |mut parts: Parts<'_>| Setting {
            target: self.path(parts.required()),
            value: self.term(parts.required()).into(),
        };
        parts.map(Parts::of).map(setting).collect()
    }

    pub(super) fn behaviour(&self, pair: Pair<'_>) -> Behaviour {
        let rule = pair.as_rule();
        let mut parts = Parts::of(pair);
        let each = |parts: Parts<'_>| parts.map(|part| self.behaviour(part)).collect();
        match rule {
            Rule::path => Behaviour::Needed(self.names(&mut parts)),
            Rule::needed => Behaviour::Needed(self.path(parts.required())),
            Rule::optional | Rule::suffixed => Behaviour::Optional(self.path(parts.required())),
            Rule::guarded => {
                Behaviour::Guarded(self.term(parts.required()), self.group(parts).into())
            }
            _ if !parts.has_several() => self.behaviour(parts.required()),
            Rule::together => Behaviour::Together(each(parts)),
            _ => Behaviour::Choice(each(parts)),
        }
    }
}
