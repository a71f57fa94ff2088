//! Expressions, and the laws whose parameters they are.

use crate::{
    Arithmetic, Comparison, ConstantId, External, Function, LawKind, PlaceId, Value, VariableId,
};

/// An expression. Operators that repeat hold a flat list, so that a sum of 100,000 terms is not deep.
///
/// A Boolean counts as 0 or 1 in arithmetic, and a number used as a condition is true when not 0.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// A value written out.
    Literal(Value),
    /// A named constant.
    Constant(ConstantId),
    /// A variable, whatever its role.
    Variable(VariableId),
    /// `#i`: the tokens in a place.
    Marking(PlaceId),
    /// `time()`: the current date.
    Time,
    /// `story()`: the number of the history, from 1.
    Story,
    /// `delay()`: the duration of a history.
    Duration,
    /// `random()`: uniform on [0, 1).
    Random,
    /// `!e`
    Not(Box<Expr>),
    /// `-e`
    Negate(Box<Expr>),
    /// True if all terms are; stops at the first that is false.
    And(Vec<Expr>),
    /// True if any term is; stops at the first that is true.
    Or(Vec<Expr>),
    /// A first operand, then operators applied strictly from left to right.
    Chain(Box<Expr>, Vec<(Arithmetic, Expr)>),
    /// A comparison.
    Compare(Comparison, Box<[Expr; 2]>),
    /// Condition, value if true, value if false; only the chosen one is evaluated.
    Ite(Box<[Expr; 3]>),
    /// `@(e1, ..., en)`: how many terms are true.
    Count(Vec<Expr>),
    /// `@(i)(...)` or `@(i, j)(...)`: whether the number of true terms is within bounds.
    Vote {
        /// The lower bound.
        at_least: Box<Expr>,
        /// The upper bound, if any.
        at_most: Option<Box<Expr>>,
        /// The terms.
        terms: Vec<Expr>,
    },
    /// A built-in function.
    Call(Function, Vec<Expr>),
    /// A constant drawn once for each parameter set of a double-trigger run; its mean in any other run.
    /// Each occurrence is drawn separately.
    Uncertain(Law),
    /// A real drawn from a law, at the same moments as `random()`.
    Draw(Law),
    /// A function of the past of an expression.
    History(HistoryOperator, Box<Expr>),
    /// A function of a plug-in.
    External(Box<External>, Vec<Expr>),
}

/// A law with its parameters, which are real expressions.
#[derive(Clone, Debug, PartialEq)]
pub struct Law {
    /// Which law.
    pub kind: LawKind,
    /// Its parameters, in the order that [`LawKind::parameters`] gives.
    pub parameters: Vec<Expr>,
}

impl Law {
    /// A law from its kind and its parameters.
    pub fn new(kind: LawKind, parameters: impl IntoIterator<Item = Expr>) -> Law {
        Law { kind, parameters: parameters.into_iter().collect() }
    }
}

/// A function of the past of an expression, which it reads each time that the rules have completed a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum HistoryOperator {
    /// Whether it is true, or has been in an earlier state, even one that lasted no time.
    Once,
    /// The total time during which it has been true.
    TimeTrue,
    /// Its integral from 0 to now.
    Integral,
}

impl Expr {
    /// Whether this very term, whatever its operands, changes as time passes.
    pub fn follows_time(&self) -> bool {
        use HistoryOperator::{Integral, TimeTrue};
        matches!(self, Expr::Time | Expr::History(Integral | TimeTrue, _))
    }

    /// `self operator right`, which extends `self` if it is a chain of the same precedence.
    pub fn then(self, operator: Arithmetic, right: Expr) -> Expr {
        let additive = |operator| matches!(operator, Arithmetic::Add | Arithmetic::Subtract);
        match self {
            Expr::Chain(first, mut rest)
                if rest.last().is_some_and(|(last, _)| additive(*last) == additive(operator)) =>
            {
                rest.push((operator, right));
                Expr::Chain(first, rest)
            }
            left => Expr::Chain(Box::new(left), vec![(operator, right)]),
        }
    }

    /// `self comparison right`.
    pub fn compare(self, comparison: Comparison, right: Expr) -> Expr {
        Expr::Compare(comparison, Box::new([self, right]))
    }

    /// `self ? if_true : if_false`.
    pub fn choose(self, if_true: Expr, if_false: Expr) -> Expr {
        Expr::Ite(Box::new([self, if_true, if_false]))
    }
}

impl std::ops::Not for Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        Expr::Not(Box::new(self))
    }
}

macro_rules! conversions {
    ($($from:ty => $convert:expr),* $(,)?) => {$(
        impl From<$from> for Expr {
            fn from(value: $from) -> Expr {
                $convert(value)
            }
        }
    )*};
}

conversions! {
    Value => Expr::Literal,
    bool => |value| Expr::Literal(Value::Bool(value)),
    i64 => |value| Expr::Literal(Value::Int(value)),
    f64 => |value| Expr::Literal(Value::Real(value)),
    ConstantId => Expr::Constant,
    VariableId => Expr::Variable,
    PlaceId => Expr::Marking,
}
