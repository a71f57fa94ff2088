//! The classes and blocks of AltaRica 3.0.

use super::{Pair, Parts, Reader, Rule, declaration};
use crate::ast::{Behaviour, Clause, Definition, Dialect, Member, Nature, Setting};

impl Reader<'_> {
    pub(super) fn class(&mut self, pair: Pair<'_>) -> Definition {
        let mut parts = Parts::of(pair);
        let name = self.name(&parts.first());
        let members = parts.0.map(|member| self.member(member)).collect();
        Definition { name, dialect: Dialect::Three, members }
    }

    fn member(&mut self, pair: Pair<'_>) -> Member {
        let rule = pair.as_rule();
        let mut parts = Parts::of(pair.clone());
        match rule {
            Rule::block => Member::Block(self.class(pair)),
            Rule::extends => {
                Member::Extends { base: self.name(&parts.first()), settings: self.settings(parts) }
            }
            Rule::embeds => Member::Embeds {
                target: self.path(parts.first()),
                alias: self.name(&parts.first()),
            },
            Rule::parameter => {
                let (ty, target) = (self.type_name(parts.first()), self.path(parts.first()));
                match (target.len(), self.term(parts.first())) {
                    (1, value) => declaration(target, Nature::Parameter(Some(ty), value)),
                    (_, value) => Member::Settings(vec![Setting { target, value: value.into() }]),
                }
            }
            Rule::events | Rule::declaration => {
                let nature = match rule {
                    Rule::events => Nature::Event,
                    _ => Nature::Typed(self.type_name(parts.first())),
                };
                let names = self.names(&mut parts);
                Member::Declaration { names, nature, settings: self.settings(parts) }
            }
            Rule::observer => Member::Clause(Clause::Observer {
                ty: Some(self.type_name(parts.first())),
                name: self.name(&parts.first()),
                value: self.term(parts.first()),
            }),
            Rule::hide => Member::Clause(Clause::Hide(self.paths(&mut parts))),
            Rule::transition => Member::Clause(Clause::Transition {
                events: self.paths(&mut parts),
                behaviour: self.behaviour(parts.first()),
            }),
            _ => Member::Clause(Clause::Assertion(self.instruction(pair))),
        }
    }

    fn settings(&self, parts: Parts<'_>) -> Vec<Setting> {
        let setting = |mut parts: Parts<'_>| Setting {
            target: self.path(parts.first()),
            value: self.term(parts.first()).into(),
        };
        parts.0.map(Parts::of).map(setting).collect()
    }

    pub(super) fn behaviour(&self, pair: Pair<'_>) -> Behaviour {
        let rule = pair.as_rule();
        let mut parts = Parts::of(pair);
        let each = |parts: Parts<'_>| parts.0.map(|part| self.behaviour(part)).collect();
        match rule {
            Rule::path => Behaviour::Needed(self.names(&mut parts)),
            Rule::needed => Behaviour::Needed(self.path(parts.first())),
            Rule::optional | Rule::suffixed => Behaviour::Optional(self.path(parts.first())),
            Rule::guarded => Behaviour::Guarded(self.term(parts.first()), self.group(parts).into()),
            _ if parts.0.len() == 1 => self.behaviour(parts.first()),
            Rule::together => Behaviour::Together(each(parts)),
            _ => Behaviour::Choice(each(parts)),
        }
    }
}
