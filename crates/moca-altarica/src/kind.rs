//! The types of AltaRica, which are stricter than those of a net.

use moca_net::{ConstantId, Expr, Message, Net, Type, say};
use std::collections::BTreeSet;
use std::rc::Rc;

pub(crate) const BUILT_IN_TYPES: [(&str, Kind); 8] = [
    ("Boolean", Kind::Bool),
    ("Integer", Kind::Int),
    ("Real", Kind::Real),
    ("bool", Kind::Bool),
    ("int", Kind::Int),
    ("integer", Kind::Int),
    ("float", Kind::Real),
    ("real", Kind::Real),
];

#[derive(Clone, PartialEq)]
pub(crate) enum Kind {
    Bool,
    Int,
    Real,
    /// One of these symbols. A symbol has one number, in however many domains it stands.
    Symbols(Rc<BTreeSet<ConstantId>>),
}

#[derive(Clone)]
pub(crate) struct Typed {
    pub expr: Expr,
    pub kind: Kind,
}

impl Kind {
    pub fn symbols(symbols: impl IntoIterator<Item = ConstantId>) -> Kind {
        Kind::Symbols(Rc::new(symbols.into_iter().collect()))
    }

    pub fn ty(&self) -> Type {
        match self {
            Kind::Bool => Type::Bool,
            Kind::Int | Kind::Symbols(_) => Type::Int,
            Kind::Real => Type::Real,
        }
    }

    /// Whether a value of kind `given` can be one of this kind.
    pub fn admits(&self, given: &Kind) -> bool {
        match (self, given) {
            (Kind::Symbols(own), Kind::Symbols(given)) => !own.is_disjoint(given),
            (Kind::Real, Kind::Int) => true,
            _ => self == given,
        }
    }

    /// Whether every value of kind `given`, which it admits, is one of this kind.
    pub fn covers(&self, given: &Kind) -> bool {
        match (self, given) {
            (Kind::Symbols(own), Kind::Symbols(given)) => own.is_superset(given),
            _ => true,
        }
    }

    /// The kind that holds the values of both.
    pub fn union(self, other: &Kind) -> Option<Kind> {
        match (self, other) {
            (Kind::Symbols(mut own), Kind::Symbols(more)) => {
                if !own.is_superset(more) {
                    Rc::make_mut(&mut own).extend(more.iter());
                }
                Some(Kind::Symbols(own))
            }
            (own, _) if own.admits(other) => Some(own),
            (own, _) => other.admits(&own).then(|| other.clone()),
        }
    }

    pub fn describe(&self, net: &Net) -> Message {
        const MOST_SHOWN: usize = 12;
        match self {
            Kind::Bool => say!("a Boolean", "un booléen"),
            Kind::Int => say!("an integer", "un entier"),
            Kind::Real => say!("a real", "un réel"),
            Kind::Symbols(symbols) => {
                let names = symbols.iter().take(MOST_SHOWN).map(|&symbol| &*net[symbol].name);
                let more = (symbols.len() > MOST_SHOWN).then_some("...");
                let names = Vec::from_iter(names.chain(more)).join(", ");
                say!("a symbol of {{{names}}}", "un symbole de {{{names}}}")
            }
        }
    }
}
