//! The predefined functions.

use crate::laws::Distribution;
use moca_net::{Arithmetic, Expr, Function, HistoryOperator};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Builtin {
    Mathematical(Function),
    /// `LFACT`: the decimal logarithm of a factorial.
    LogFactorial,
    History(HistoryOperator),
    /// `RAND_` and the name of a law.
    Draw(Distribution),
}

/// A function with several names is written under its first.
const NAMES: &[(&str, Builtin)] = {
    use Builtin::*;
    &[
        ("EXP", Mathematical(Function::Exp)),
        ("SIN", Mathematical(Function::Sin)),
        ("COS", Mathematical(Function::Cos)),
        ("TAN", Mathematical(Function::Tan)),
        ("SQRT", Mathematical(Function::Sqrt)),
        ("LN", Mathematical(Function::Ln)),
        ("LOG", Mathematical(Function::Log10)),
        ("ABS", Mathematical(Function::Abs)),
        ("CEIL", Mathematical(Function::Ceil)),
        ("FLOOR", Mathematical(Function::Floor)),
        ("NINT", Mathematical(Function::Round)),
        ("FACT", Mathematical(Function::Factorial)),
        ("MAX", Mathematical(Function::Max)),
        ("MIN", Mathematical(Function::Min)),
        ("LFACT", LogFactorial),
        ("ALREADY_REALIZED", History(HistoryOperator::Once)),
        ("DEJA_REALISE", History(HistoryOperator::Once)),
        ("STATE_TIME", History(HistoryOperator::TimeTrue)),
        ("TEMPS_SEJOUR", History(HistoryOperator::TimeTrue)),
        ("INTEGRAL", History(HistoryOperator::Integral)),
        ("INTEGRALE", History(HistoryOperator::Integral)),
    ]
};

impl Builtin {
    pub fn named(name: &str) -> Option<Builtin> {
        match name.strip_prefix("RAND_") {
            Some(law) => Distribution::named(law).filter(|it| it.is_drawn()).map(Builtin::Draw),
            None => NAMES.iter().find(|(known, _)| *known == name).map(|&(_, builtin)| builtin),
        }
    }

    /// The names of all the functions.
    pub fn names() -> impl Iterator<Item = String> {
        let draws = Distribution::names().map(|law| format!("RAND_{law}"));
        let draws = draws.filter(|name| Builtin::named(name).is_some());
        NAMES.iter().map(|(name, _)| name.to_string()).chain(draws)
    }

    pub fn name(self) -> String {
        match self {
            Builtin::Draw(distribution) => format!("RAND_{}", distribution.name()),
            _ => NAMES.iter().find(|(_, it)| *it == self).map_or("", |(name, _)| name).into(),
        }
    }

    /// The call in the net, with arguments that have been checked.
    pub fn lower(self, mut arguments: Vec<Expr>) -> Expr {
        match self {
            Builtin::Mathematical(function) => Expr::Call(function, arguments),
            Builtin::LogFactorial => {
                let next = arguments.swap_remove(0).then(Arithmetic::Add, 1.into());
                Expr::Call(Function::LnGamma, vec![next])
                    .then(Arithmetic::Divide, std::f64::consts::LN_10.into())
            }
            Builtin::History(operator) => Expr::History(operator, arguments.swap_remove(0).into()),
            Builtin::Draw(distribution) => Expr::Draw(distribution.lower(arguments)),
        }
    }
}
