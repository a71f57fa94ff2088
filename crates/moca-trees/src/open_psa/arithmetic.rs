//! The operations on numbers. All numbers are reals.

use crate::law::negative;
use moca_net::{Arithmetic, Comparison, Expr, Function};

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Pi,
    Negate,
    Not,
    And,
    Or,
    Mean,
    IfThenElse,
    Chain(Arithmetic),
    Compare(Comparison),
    Call(Function),
}

const OPERATIONS: &[(&str, Operation)] = {
    use Operation::*;
    &[
        ("pi", Pi),
        ("neg", Negate),
        ("not", Not),
        ("and", And),
        ("or", Or),
        ("mean", Mean),
        ("ite", IfThenElse),
        ("add", Chain(Arithmetic::Add)),
        ("sub", Chain(Arithmetic::Subtract)),
        ("mul", Chain(Arithmetic::Multiply)),
        ("div", Chain(Arithmetic::Divide)),
        ("mod", Chain(Arithmetic::Remainder)),
        ("eq", Compare(Comparison::Equal)),
        ("df", Compare(Comparison::NotEqual)),
        ("lt", Compare(Comparison::Less)),
        ("gt", Compare(Comparison::Greater)),
        ("leq", Compare(Comparison::LessOrEqual)),
        ("geq", Compare(Comparison::GreaterOrEqual)),
        ("abs", Call(Function::Abs)),
        ("acos", Call(Function::Acos)),
        ("asin", Call(Function::Asin)),
        ("atan", Call(Function::Atan)),
        ("cos", Call(Function::Cos)),
        ("cosh", Call(Function::Cosh)),
        ("sin", Call(Function::Sin)),
        ("sinh", Call(Function::Sinh)),
        ("tan", Call(Function::Tan)),
        ("tanh", Call(Function::Tanh)),
        ("exp", Call(Function::Exp)),
        ("log", Call(Function::Ln)),
        ("log10", Call(Function::Log10)),
        ("pow", Call(Function::Pow)),
        ("sqrt", Call(Function::Sqrt)),
        ("ceil", Call(Function::Ceil)),
        ("floor", Call(Function::Floor)),
        ("min", Call(Function::Min)),
        ("max", Call(Function::Max)),
    ]
};

pub(super) fn tags() -> impl Iterator<Item = &'static str> {
    OPERATIONS.iter().map(|(tag, _)| *tag)
}

pub(super) fn named(tag: &str) -> Option<Operation> {
    OPERATIONS.iter().find(|(name, _)| *name == tag).map(|(_, operation)| *operation)
}

impl Operation {
    /// The least and the most operands that it takes.
    pub fn operands(self) -> (usize, usize) {
        use Operation::*;
        match self {
            Pi => (0, 0),
            Chain(Arithmetic::Remainder) | Compare(_) | Call(Function::Pow) => (2, 2),
            IfThenElse => (3, 3),
            And | Or | Mean | Chain(_) | Call(Function::Min | Function::Max) => (1, usize::MAX),
            Negate | Not | Call(_) => (1, 1),
        }
    }

    pub fn apply(self, mut operands: Vec<Expr>) -> Expr {
        let count = operands.len();
        let mut next = || operands.remove(0);
        match self {
            Operation::Pi => std::f64::consts::PI.into(),
            Operation::Negate => negative(next()),
            Operation::Not => !next(),
            Operation::And => Expr::And(operands),
            Operation::Or => Expr::Or(operands),
            Operation::IfThenElse => next().choose(next(), next()),
            Operation::Compare(comparison) => next().compare(comparison, next()),
            Operation::Call(Function::Min | Function::Max) if count == 1 => next(),
            Operation::Call(function) => Expr::Call(function, operands),
            Operation::Mean => {
                let sum = Operation::Chain(Arithmetic::Add).apply(operands);
                sum.then(Arithmetic::Divide, (count as f64).into())
            }
            Operation::Chain(operator) => {
                let first = match next() {
                    real @ (Expr::Literal(_) | Expr::Constant(_)) => real,
                    // `floor` and `ceil` give integers, whose division would truncate.
                    other if operator == Arithmetic::Divide => {
                        Expr::Call(Function::Float, vec![other])
                    }
                    other => other,
                };
                operands.into_iter().fold(first, |value, operand| value.then(operator, operand))
            }
        }
    }
}
