//! The syntax tree of order 1, of which order 0 is a part.
//!
//! A slot that was not written is `None`. Slots are shared, since a class copies those of its parents.

use crate::context::{Name, Place};
use crate::keywords::Keyword;
use crate::order0::{Domain, EventKind, Nature};
use moca_net::{Arithmetic, Comparison, Value};
use std::rc::Rc;

/// All the files of a model.
#[derive(Default)]
pub struct Document {
    pub steps: Vec<Step>,
    pub groups: Vec<Word>,
    pub systems: Vec<Word>,
    pub classes: Vec<Class>,
    pub objects: Vec<Object>,
}

/// A name where it was written.
#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub name: Name,
    pub place: Place,
    pub keyword: Option<Keyword>,
}

impl Word {
    pub fn is(&self, keyword: &str) -> bool {
        self.keyword.is_some_and(|it| it.english() == keyword)
    }
}

pub struct Step {
    /// Its name, then its other names.
    pub names: Vec<Word>,
    pub condition: Option<Term>,
}

pub struct Class {
    pub name: Word,
    pub parents: Vec<Word>,
    pub body: Body,
}

pub struct Object {
    pub name: Word,
    pub class: Word,
    /// Whether it is a `SYSTEM_OBJECT`.
    pub is_global: bool,
    pub body: Body,
}

/// The sections of a class or an object.
#[derive(Clone, Default)]
pub struct Body {
    pub fields: Vec<Field>,
    pub rules: Vec<Rule>,
}

/// A constant, a state variable or an interface.
#[derive(Clone)]
pub struct Field {
    pub name: Word,
    /// `None` for an interface.
    pub nature: Option<Nature>,
    pub label: Option<Name>,
    pub domain: Option<Domain>,
    pub default: Option<Rc<Term>>,
    /// `= value`, in an object.
    pub value: Option<Rc<Term>>,
    pub reset: Option<Rc<Term>>,
    pub mandatory: Option<bool>,
    pub modifiable: Option<bool>,
    /// Whether `DESIGN` is among its roles.
    pub design: Option<bool>,
    pub reliability: Vec<Rc<Reliability>>,
    pub kind: Option<Word>,
    /// The least and the most objects of an interface.
    pub cardinal: Option<(usize, usize)>,
    /// `= objects`, in an object.
    pub members: Option<Rc<[Word]>>,
}

impl Field {
    /// A field with no slot.
    pub fn new(name: Word, nature: Option<Nature>) -> Field {
        Field {
            name,
            nature,
            label: None,
            domain: nature.and_then(Nature::domain),
            default: None,
            value: None,
            reset: None,
            mandatory: None,
            modifiable: None,
            design: None,
            reliability: Vec::new(),
            kind: None,
            cardinal: None,
            members: None,
        }
    }
}

/// The `RELIABILITY_DATA` of a failure, with only the model that is active.
pub struct Reliability {
    pub condition: Option<Term>,
    pub groups: Option<Rc<[Word]>>,
    pub model: Word,
    pub parameters: Vec<(Word, Term)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RuleKind {
    Interaction,
    Occurrence,
    Equation,
}

/// A rule or an equation. The grammar gives each kind only its own slots.
#[derive(Clone)]
pub struct Rule {
    pub kind: RuleKind,
    pub place: Place,
    pub name: Option<Word>,
    pub groups: Option<Rc<[Word]>>,
    pub condition: Option<Rc<Term>>,
    pub steps: Option<Rc<[Word]>>,
    pub given: Option<Rc<[Binder]>>,
    pub then: Option<Rc<[Action]>>,
    pub otherwise: Option<Rc<[Action]>>,
    pub events: Option<Rc<[Event]>>,
    pub system: Option<Word>,
    pub formula: Option<Rc<Term>>,
}

impl Rule {
    /// A rule with no slot.
    pub fn new(kind: RuleKind, place: Place, name: Option<Word>) -> Rule {
        Rule {
            kind,
            place,
            name,
            groups: None,
            condition: None,
            steps: None,
            given: None,
            then: None,
            otherwise: None,
            events: None,
            system: None,
            formula: None,
        }
    }
}

/// A transition of an occurrence rule.
pub struct Event {
    pub kind: EventKind,
    pub name: Word,
    pub label: Option<Name>,
    pub law: Option<(Word, Vec<Term>)>,
    pub repairs: Option<Rc<[Word]>>,
    pub actions: Option<Vec<Action>>,
}

pub enum Action {
    Assign(Path, Term),
    ForAll(Binder, Vec<Action>),
    Solve(Word),
}

/// `a OF b OF c` or `a(b(c))`, in that order.
#[derive(Clone)]
pub struct Path(pub Vec<Word>);

impl Path {
    pub fn place(&self) -> Place {
        self.0[0].place.to(self.0[self.0.len() - 1].place)
    }
}

/// `x A set OF_CLASS class VERIFYING condition`.
pub struct Binder {
    pub variable: Word,
    pub set: Path,
    pub class: Option<Word>,
    pub filter: Option<Term>,
}

pub struct Term {
    pub place: Place,
    pub form: Form,
}

pub enum Form {
    Literal(Value),
    Symbol(Name),
    Path(Path),
    /// `?x`
    Unknown(Path),
    Not(Box<Term>),
    Negate(Box<Term>),
    And(Vec<Term>),
    Or(Vec<Term>),
    Chain(Box<Term>, Vec<(Arithmetic, Term)>),
    Power(Box<[Term; 2]>),
    Compare(Comparison, Box<[Term; 2]>),
    /// `n ?= (first, second, otherwise)`
    Select(Box<Term>, Vec<Term>),
    AtLeast(Box<Term>, Vec<Term>),
    Call(Word, Vec<Term>),
    CurrentDate,
    Rand,
    /// `FAILURE`, of the object that holds the rule if none is named.
    Failure(Option<Path>),
    Cardinal(Path),
    Included(Path, Path),
    /// A quantifier or a complex numeric operator.
    Over(Fold, Box<Binder>, Box<Term>),
}

/// How the terms that the objects of a set give are put together.
pub enum Fold {
    All,
    Any,
    AtLeast(Box<Term>),
    Sum,
    Product,
    Minimum,
    Maximum,
}
