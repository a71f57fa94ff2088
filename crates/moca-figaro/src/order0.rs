//! A model of order 0: objects with their own fields and rules, with every name resolved and every type checked.

use crate::context::{Name, Place};
use crate::functions::Builtin;
use crate::laws::Distribution;
use moca_net::{Arithmetic, Comparison, Type, Value};
use std::rc::Rc;

#[derive(Default)]
pub struct Order0 {
    pub steps: Vec<Step>,
    pub groups: Vec<Name>,
    pub systems: Vec<(Name, Place)>,
    pub objects: Vec<Object>,
    pub fields: Vec<Field>,
    /// The fields, each after those that its value reads.
    pub field_order: Vec<FieldId>,
}

/// The rank of a field in its model.
pub type FieldId = usize;
/// The rank of an object in its model.
pub type ObjectId = usize;

pub struct Step {
    pub name: Name,
    /// The default step may have been written nowhere.
    pub place: Option<Place>,
    pub condition: Option<Expr>,
}

pub struct Object {
    pub name: Name,
    pub class: Name,
    pub interfaces: Vec<(Name, Rc<[ObjectId]>)>,
    pub fields: Vec<FieldId>,
    pub interactions: Vec<Interaction>,
    pub occurrences: Vec<Occurrence>,
    pub equations: Vec<Equation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    Constant,
    Parameter,
    Attribute,
    Failure,
    Effect,
}

impl Nature {
    pub fn is_constant(self) -> bool {
        matches!(self, Nature::Constant | Nature::Parameter)
    }

    /// The domain that every field of this nature has.
    pub fn domain(self) -> Option<Domain> {
        match self {
            Nature::Constant | Nature::Attribute => None,
            Nature::Parameter => Some(Domain::Real),
            Nature::Failure | Nature::Effect => Some(Domain::Boolean),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Domain {
    Boolean,
    Integer,
    Real,
    Symbols(Rc<[Name]>),
}

impl Domain {
    /// The type of the net that holds its values.
    pub fn ty(&self) -> Type {
        match self {
            Domain::Boolean => Type::Bool,
            Domain::Integer | Domain::Symbols(_) => Type::Int,
            Domain::Real => Type::Real,
        }
    }

    /// Its values, if it is an enumeration.
    pub fn symbols(&self) -> &[Name] {
        if let Domain::Symbols(symbols) = self { symbols } else { &[] }
    }

    /// How many of its symbols are also in `other`.
    pub fn symbols_shared_with(&self, other: &Domain) -> usize {
        match (self.symbols(), other.symbols()) {
            ([one], many) | (many, [one]) => many.contains(one).into(),
            (ours, theirs) => {
                let theirs: rustc_hash::FxHashSet<_> = theirs.iter().collect();
                ours.iter().filter(|symbol| theirs.contains(symbol)).count()
            }
        }
    }
}

impl From<Type> for Domain {
    fn from(ty: Type) -> Domain {
        match ty {
            Type::Bool => Domain::Boolean,
            Type::Int => Domain::Integer,
            Type::Real => Domain::Real,
        }
    }
}

pub struct Field {
    pub object: ObjectId,
    pub name: Name,
    pub place: Place,
    pub label: Option<Name>,
    pub nature: Nature,
    pub domain: Domain,
    /// The value of a constant, or the initial or reset value of a variable.
    pub value: Expr,
    /// Whether it returns to its value before the rules run.
    pub resets: bool,
    /// Whether instantiation has relied on its value, which is then a literal and cannot be changed.
    pub frozen: bool,
}

/// What rules of both kinds have.
#[derive(Clone)]
pub struct Heading {
    pub name: Option<Name>,
    pub place: Place,
    pub groups: Rc<[Name]>,
    pub condition: Expr,
}

pub struct Interaction {
    pub heading: Heading,
    /// The ranks of its steps.
    pub steps: Rc<[usize]>,
    pub then: Vec<Action>,
    pub otherwise: Vec<Action>,
}

pub struct Occurrence {
    pub heading: Heading,
    /// One timed event, or instantaneous ones, of which the last may have no law.
    pub events: Vec<Event>,
    /// The failure whose reliability model gave this rule.
    pub models: Option<FieldId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventKind {
    Transition,
    Fault,
    Unavailability,
    Repair,
}

pub struct Event {
    pub kind: EventKind,
    pub name: Name,
    pub label: Option<Name>,
    pub law: Option<Law>,
    pub actions: Vec<Action>,
}

#[derive(Clone)]
pub struct Law {
    pub distribution: Distribution,
    pub memory: bool,
    pub parameters: Vec<Expr>,
    pub place: Place,
}

pub enum Action {
    Assign {
        field: FieldId,
        value: Expr,
        /// Whether the value may be a symbol that the field does not have.
        may_leave_domain: bool,
    },
    /// Solves the system of this rank.
    Solve(usize),
}

impl Action {
    /// The assignment of a value that is known to fit.
    pub fn assign(field: FieldId, value: impl Into<Expr>) -> Action {
        Action::Assign { field, value: value.into(), may_leave_domain: false }
    }
}

/// `a1 * ?x1 + ... + an * ?xn = constant`
pub struct Equation {
    pub heading: Heading,
    pub system: usize,
    pub terms: Vec<(Expr, FieldId)>,
    pub constant: Expr,
}

#[derive(Clone, Debug)]
pub enum Expr {
    Literal(Value),
    Symbol(Name),
    Field(FieldId),
    /// `?x`, until its equation is put in standard form.
    Unknown(FieldId),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    /// Operators of one precedence, from left to right.
    Chain(Box<Expr>, Vec<(Arithmetic, Expr)>),
    /// The type of the result, the base and the exponent.
    Power(Type, Box<[Expr; 2]>),
    Compare(Comparison, Box<[Expr; 2]>),
    Select(Box<Expr>, Vec<Expr>),
    AtLeast(Box<Expr>, Vec<Expr>),
    Call(Builtin, Vec<Expr>),
    CurrentDate,
    Rand,
}

impl Expr {
    /// Its value, if it is `TRUE` or `FALSE`.
    pub fn truth(&self) -> Option<bool> {
        if let Expr::Literal(Value::Bool(truth)) = self { Some(*truth) } else { None }
    }

    /// The conjunction of `terms`, without those that are known.
    pub fn all(terms: Vec<Expr>) -> Expr {
        Expr::junction(terms, true, Expr::And)
    }

    /// The disjunction of `terms`, without those that are known.
    pub fn any(terms: Vec<Expr>) -> Expr {
        Expr::junction(terms, false, Expr::Or)
    }

    fn junction(mut terms: Vec<Expr>, neutral: bool, join: fn(Vec<Expr>) -> Expr) -> Expr {
        terms.retain(|term| term.truth() != Some(neutral));
        match terms.len() {
            0 => neutral.into(),
            1 => terms.swap_remove(0),
            _ if terms.iter().any(|term| term.truth().is_some()) => (!neutral).into(),
            _ => join(terms),
        }
    }

    /// `first`, then operators of one precedence.
    pub fn chain(first: Expr, rest: Vec<(Arithmetic, Expr)>) -> Expr {
        if rest.is_empty() { first } else { Expr::Chain(Box::new(first), rest) }
    }

    /// Calls `visit` on this expression and on each one inside it.
    pub fn walk(&self, visit: &mut impl FnMut(&Expr)) {
        use Expr::*;
        visit(self);
        match self {
            Literal(_) | Symbol(_) | Field(_) | Unknown(_) | CurrentDate | Rand => {}
            Not(operand) | Negate(operand) => operand.walk(visit),
            And(terms) | Or(terms) | Call(_, terms) => terms.iter().for_each(|it| it.walk(visit)),
            Power(_, pair) | Compare(_, pair) => pair.iter().for_each(|it| it.walk(visit)),
            Chain(first, rest) => {
                first.walk(visit);
                rest.iter().for_each(|(_, operand)| operand.walk(visit));
            }
            Select(first, rest) | AtLeast(first, rest) => {
                first.walk(visit);
                rest.iter().for_each(|it| it.walk(visit));
            }
        }
    }

    /// The fields that it reads.
    pub fn fields(&self) -> Vec<FieldId> {
        let mut fields = Vec::new();
        self.walk(&mut |expr| {
            if let Expr::Field(field) = expr {
                fields.push(*field);
            }
        });
        fields
    }

    /// The number of its terms.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.walk(&mut |_| size += 1);
        size
    }
}

impl std::ops::Not for Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        match self {
            Expr::Literal(Value::Bool(truth)) => (!truth).into(),
            Expr::Not(operand) => *operand,
            other => Expr::Not(Box::new(other)),
        }
    }
}

impl From<bool> for Expr {
    fn from(truth: bool) -> Expr {
        Expr::Literal(Value::Bool(truth))
    }
}
