//! The nodes of AltaRica Data-Flow.

use super::{Pair, Parts, Reader, Rule, declaration};
use crate::ast::{Behaviour, Clause, Definition, Dialect, Member, Name, Nature, Setting, span_of};
use std::rc::Rc;

impl Reader<'_> {
    pub(super) fn node(&mut self, pair: Pair<'_>) -> Definition {
        let mut parts = Parts::of(pair);
        let name = self.name(&parts.required());
        let members = parts.map(|item| self.item(item)).collect();
        Definition { name, dialect: Dialect::DataFlow, members }
    }

    fn item(&mut self, pair: Pair<'_>) -> Member {
        let rule = pair.as_rule();
        let mut parts = Parts::of(pair.clone());
        let mut typed = |nature: fn(_) -> Nature| {
            let ty = self.type_name(parts.required_last());
            declaration(self.names(&mut parts), nature(ty))
        };
        Member::Clause(match rule {
            Rule::flows => return typed(Nature::Flow),
            Rule::states => return typed(Nature::State),
            Rule::subs => return typed(Nature::Typed),
            Rule::node_events => return declaration(self.names(&mut parts), Nature::Event),
            Rule::init => return self.attribute("init", parts),
            Rule::law => return self.attribute("delay", parts),
            Rule::priority => return self.attribute("priority", parts),
            Rule::trans => {
                let guard = self.term(parts.required());
                let events = self.names(&mut parts).into_iter().map(|event| vec![event]).collect();
                Clause::Transition {
                    events,
                    behaviour: Behaviour::Guarded(guard, self.group(parts).into()),
                }
            }
            Rule::vector => Clause::Vector {
                event: self.name(&parts.required()),
                members: parts.map(|member| self.behaviour(member)).collect(),
            },
            Rule::bucket => Clause::Bucket(self.paths(&mut parts)),
            Rule::predicate => Clause::Observer {
                name: self.name(&parts.required()),
                ty: None,
                value: self.term(parts.required()),
            },
            _ => Clause::Assertion(self.instruction(pair)),
        })
    }

    /// What AltaRica 3.0 would write as an attribute of each of the paths.
    fn attribute(&self, attribute: &str, mut parts: Parts<'_>) -> Member {
        let value = Rc::new(self.term(parts.required_last()));
        let settings = self.paths(&mut parts).into_iter().map(|mut target| {
            target.push(Name { text: attribute.into(), span: span_of(&target) });
            Setting { target, value: value.clone() }
        });
        Member::Settings(settings.collect())
    }
}
