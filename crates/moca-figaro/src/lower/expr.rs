//! Expressions of order 0, as expressions of the net.

use crate::context::Name;
use crate::order0::{self, FieldId};
use moca_net::{Comparison, Expr, Function, Type};

/// What the fields and the symbols of an expression become.
pub trait Leaves {
    fn field(&mut self, field: FieldId) -> Expr;
    fn symbol(&mut self, symbol: Name) -> Expr;
}

pub fn expr(written: &order0::Expr, leaves: &mut impl Leaves) -> Expr {
    use order0::Expr::*;
    match written {
        Literal(value) => Expr::Literal(*value),
        Symbol(symbol) => leaves.symbol(*symbol),
        Field(field) | Unknown(field) => leaves.field(*field),
        Not(operand) => !expr(operand, leaves),
        Negate(operand) => Expr::Negate(expr(operand, leaves).into()),
        And(terms) => Expr::And(list(terms, leaves)),
        Or(terms) => Expr::Or(list(terms, leaves)),
        Chain(first, rest) => {
            let first = expr(first, leaves).into();
            Expr::Chain(
                first,
                rest.iter().map(|(operator, it)| (*operator, expr(it, leaves))).collect(),
            )
        }
        Power(ty, operands) => {
            let real = Expr::Call(Function::Pow, list(&operands[..], leaves));
            if *ty == Type::Real { real } else { Expr::Call(Function::Floor, vec![real]) }
        }
        Compare(comparison, operands) => {
            expr(&operands[0], leaves).compare(*comparison, expr(&operands[1], leaves))
        }
        Select(selector, choices) => select(expr(selector, leaves), list(choices, leaves)),
        AtLeast(count, terms) => Expr::Vote {
            at_least: expr(count, leaves).into(),
            at_most: None,
            terms: list(terms, leaves),
        },
        Call(builtin, arguments) => builtin.lower(list(arguments, leaves)),
        CurrentDate => Expr::Time,
        Rand => Expr::Random,
    }
}

pub fn list(written: &[order0::Expr], leaves: &mut impl Leaves) -> Vec<Expr> {
    written.iter().map(|it| expr(it, leaves)).collect()
}

/// The choice whose rank, from 1, is `selector`; else the last.
fn select(selector: Expr, mut choices: Vec<Expr>) -> Expr {
    let otherwise = choices.swap_remove(choices.len() - 1);
    let is = |comparison, rank: usize| selector.clone().compare(comparison, (rank as i64).into());
    let is_ranked = match choices.len() {
        0 => return otherwise,
        1 => is(Comparison::Equal, 1),
        count => {
            Expr::And(vec![is(Comparison::GreaterOrEqual, 1), is(Comparison::LessOrEqual, count)])
        }
    };
    is_ranked.choose(by_halves(&|last| is(Comparison::LessOrEqual, last), 0, choices), otherwise)
}

/// A search by halves, which stays shallow however many the choices are.
fn by_halves(is_at_most: &impl Fn(usize) -> Expr, skipped: usize, mut choices: Vec<Expr>) -> Expr {
    let half = choices.len() / 2;
    if half == 0 {
        return choices.swap_remove(0);
    }
    let upper = by_halves(is_at_most, skipped + half, choices.split_off(half));
    is_at_most(skipped + half).choose(by_halves(is_at_most, skipped, choices), upper)
}
