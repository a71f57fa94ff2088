//! Expressions: numbers, names, and operators grouped by precedence.

use super::declarations::is_true;
use super::grammar::{Pair, Parts, Rule};
use super::{Read, Reader, Symbol};
use crate::scanner::too_deep;
use crate::spelling::{ARITHMETIC, COMPARISONS, Precedence, meaning};
use moca_net::{Arithmetic, Comparison, Expr, limits, say};

/// An expression with the height of its tree, which is bounded while the tree grows.
pub struct Term {
    pub expr: Expr,
    pub height: usize,
}

impl From<Expr> for Term {
    fn from(leaf: Expr) -> Term {
        Term { expr: leaf, height: 0 }
    }
}

#[derive(Clone, Copy)]
enum Operator {
    Or,
    And,
    Compare(Comparison),
    Arithmetic(Arithmetic),
}

impl Operator {
    /// The operator that comes next, if one does.
    fn next_in(parts: &Parts) -> Option<Operator> {
        let word = parts.peek().filter(|pair| pair.as_rule() == Rule::operator)?.as_str();
        match word {
            "|" | "ou" => Some(Operator::Or),
            "&" | "et" => Some(Operator::And),
            _ => (meaning(&ARITHMETIC, word).map(Operator::Arithmetic)).or(meaning(
                &COMPARISONS,
                word,
            )
            .map(Operator::Compare)),
        }
    }

    fn precedence(self) -> Precedence {
        match self {
            Operator::Or => Precedence::Or,
            Operator::And => Precedence::And,
            Operator::Compare(comparison) => comparison.into(),
            Operator::Arithmetic(operator) => operator.into(),
        }
    }

    /// `left self right`. `left` is `open` to more terms unless it was written between parentheses.
    fn apply(self, left: Term, open: bool, right: Term) -> Term {
        let extended = left.height.max(right.height + 1);
        let stacked = left.height.max(right.height) + 1;
        let (expr, height) = match (self, left.expr) {
            (Operator::Or, Expr::Or(mut terms)) if open => {
                terms.push(right.expr);
                (Expr::Or(terms), extended)
            }
            (Operator::And, Expr::And(mut terms)) if open => {
                terms.push(right.expr);
                (Expr::And(terms), extended)
            }
            (Operator::Or, left) => (Expr::Or(vec![left, right.expr]), stacked),
            (Operator::And, left) => (Expr::And(vec![left, right.expr]), stacked),
            (Operator::Compare(comparison), left) => {
                (left.compare(comparison, right.expr), stacked)
            }
            (Operator::Arithmetic(operator), left) => {
                let chain = left.then(operator, right.expr);
                let grew = matches!(&chain, Expr::Chain(_, rest) if rest.len() > 1);
                (chain, if grew { extended } else { stacked })
            }
        };
        Term { expr, height }
    }
}

impl Reader<'_> {
    pub fn expr(&mut self, expression: Pair) -> Read<Expr> {
        Ok(self.term(expression)?.expr)
    }

    pub fn term(&mut self, expression: Pair) -> Read<Term> {
        let mut parts = Parts::of(expression);
        let mut choices = Vec::new();
        let mut term = self.operations(&mut parts, Precedence::Choice)?;
        while let Some(question) = parts.next() {
            choices.push((term, question, self.term(parts.required())?));
            term = self.operations(&mut parts, Precedence::Choice)?;
        }
        for (condition, question, if_true) in choices.into_iter().rev() {
            let tallest = condition.height.max(if_true.height).max(term.height);
            term =
                self.above(tallest, condition.expr.choose(if_true.expr, term.expr), &question)?;
        }
        Ok(term)
    }

    /// An operand and the operations after it that bind more tightly than `outer`.
    fn operations(&mut self, parts: &mut Parts, outer: Precedence) -> Read<Term> {
        let (mut left, mut open) = (self.operand(parts)?, false);
        while let Some(operator) = Operator::next_in(parts).filter(|it| it.precedence() > outer) {
            let sign = parts.required();
            let right = self.operations(parts, operator.precedence())?;
            left = self.bounded(operator.apply(left, open, right), &sign)?;
            open = true;
        }
        Ok(left)
    }

    fn operand(&mut self, parts: &mut Parts) -> Read<Term> {
        let mut prefixes = Vec::new();
        let mut atom = parts.required();
        while matches!(atom.as_rule(), Rule::minus | Rule::not) {
            prefixes.push(std::mem::replace(&mut atom, parts.required()));
        }
        let mut term = match (atom.as_rule(), parts.optional(Rule::arguments)) {
            (_, Some(arguments)) => self.call(&atom, arguments)?,
            (Rule::expression | Rule::condition, _) => self.term(atom)?,
            (Rule::count, _) => self.count(atom)?,
            _ => self.leaf(atom, &mut prefixes)?.into(),
        };
        for prefix in prefixes.iter().rev() {
            let apply = if prefix.as_rule() == Rule::not { Expr::Not } else { Expr::Negate };
            term = self.above(term.height, apply(Box::new(term.expr)), prefix)?;
        }
        Ok(term)
    }

    /// A number takes the minus sign before it, so that the smallest integer can be written.
    fn leaf(&mut self, atom: Pair, prefixes: &mut Vec<Pair>) -> Read<Expr> {
        Ok(match atom.as_rule() {
            Rule::number => {
                let negative = prefixes.pop_if(|last| last.as_rule() == Rule::minus).is_some();
                self.number(&atom, negative)?
            }
            Rule::boolean => is_true(&atom).into(),
            Rule::marking => self.place(&Parts::of(atom).required())?.into(),
            _ => match self.symbol(&atom)? {
                Symbol::Constant(constant) => constant.into(),
                Symbol::Variable(variable) => variable.into(),
            },
        })
    }

    fn number(&self, digits: &Pair, negative: bool) -> Read<Expr> {
        if digits.as_str().contains(['.', 'e', 'E']) {
            let real = self.real(digits)?;
            return Ok(if negative { -real } else { real }.into());
        }
        let magnitude = digits.as_str().parse::<i128>().ok();
        let value = magnitude.and_then(|it| i64::try_from(if negative { -it } else { it }).ok());
        value.map(Expr::from).ok_or_else(|| {
            self.error(
                digits,
                say!(
                    "this integer does not fit in 64 bits; with a decimal point it would be a real",
                    "cet entier dépasse 64 bits ; avec un point décimal, ce serait un réel"
                ),
            )
        })
    }

    pub fn real(&self, digits: &Pair) -> Read<f64> {
        let text = digits.as_str();
        let is_zero =
            || !text.split(['e', 'E']).take(1).any(|it| it.contains(|c| ('1'..='9').contains(&c)));
        let value =
            text.parse().ok().filter(|it: &f64| it.is_finite() && (*it != 0.0 || is_zero()));
        value.ok_or_else(|| {
            self.error(
                digits,
                say!(
                    "this number is too large or too small for a real",
                    "ce nombre est trop grand ou trop petit pour un réel"
                ),
            )
        })
    }

    /// `@(terms)`, `@(i)(terms)` or `@(i, j)(terms)`.
    fn count(&mut self, count: Pair) -> Read<Term> {
        let mut parts = Parts::of(count.clone());
        let (first, height) = self.terms(Parts::of(parts.required()).next())?;
        let Some(second) = parts.next() else {
            return self.above(height, Expr::Count(first), &count);
        };
        let (terms, terms_height) = self.terms(Parts::of(second).next())?;
        let mut bounds = first.into_iter().map(Box::new);
        let (Some(at_least), at_most, None) = (bounds.next(), bounds.next(), bounds.next()) else {
            return Err(self.error(
                &count,
                say!(
                    "a vote is written `@(i)(...)` or `@(i, j)(...)`",
                    "un vote s'écrit `@(i)(...)` ou `@(i, j)(...)`"
                ),
            ));
        };
        self.above(height.max(terms_height), Expr::Vote { at_least, at_most, terms }, &count)
    }

    /// The term for `expr`, whose tallest operand is `height` high.
    pub fn above(&self, height: usize, expr: Expr, place: &Pair) -> Read<Term> {
        self.bounded(Term { expr, height: height + 1 }, place)
    }

    fn bounded(&self, term: Term, place: &Pair) -> Read<Term> {
        match self.branches + term.height > limits::DEPTH {
            true => Err(self.error(place, too_deep())),
            false => Ok(term),
        }
    }
}
