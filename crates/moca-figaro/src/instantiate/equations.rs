//! Instantiates equations, and puts them in the standard linear form.

use super::{Instantiator, Mode};
use crate::context::Place;
use crate::order0::{Equation, Expr, FieldId};
use crate::syntax::{Form, Rule, Term};
use moca_net::{Arithmetic, Comparison, Value, say};

/// A sum of products, each with one unknown or none. Coefficients are real, so that none truncates.
type Linear = Vec<(Expr, Option<FieldId>)>;

impl Instantiator<'_> {
    pub(super) fn equation(&mut self, rule: &Rule) {
        let (Some(system), Some(Term { form: Form::Compare(Comparison::Equal, sides), place })) =
            (rule.system, rule.formula.as_deref())
        else {
            return self.error(rule.place, say!(
                "an equation needs `EQUATION_SYSTEM`, and a `FORMULA` with `=` between its two sides",
                "une équation demande `SYSTEME_EQUATIONS`, et une `FORMULE` avec `=` entre ses deux membres"
            ));
        };
        let Some(heading) = self.heading(rule) else { return };
        let system = self.system(system);
        self.scope.in_formula = true;
        let [left, right] = [self.number(&sides[0]), self.number(&sides[1])];
        self.scope.in_formula = false;
        let (Some(system), Some(_), Some(_)) = (system, &left.domain, &right.domain) else {
            return;
        };
        let (Some(left), Some(right)) =
            (self.linear(left.expr, *place), self.linear(right.expr, *place))
        else {
            return self.error(*place, say!(
                "this equation is not linear: an unknown can only be added, or multiplied or divided by what holds none",
                "cette équation n'est pas linéaire : une inconnue ne peut qu'être ajoutée, ou multipliée ou divisée par ce qui n'en contient pas"
            ));
        };
        let (mut terms, mut constants) = (Vec::new(), Vec::new());
        for (side, is_left) in [(left, true), (right, false)] {
            for (coefficient, unknown) in side {
                let moved =
                    if unknown.is_some() == is_left { coefficient } else { opposite(coefficient) };
                match unknown {
                    Some(unknown) => terms.push((moved, unknown)),
                    None if matches!(moved, Expr::Literal(value) if !value.is_true()) => {}
                    None => constants.push((Arithmetic::Add, moved)),
                }
            }
        }
        if terms.is_empty() && self.scope.mode == Mode::Checking {
            self.error(
                *place,
                say!(
                    "this equation has no unknown: write `?` before each",
                    "cette équation n'a pas d'inconnue : écrivez `?` devant chacune"
                ),
            );
        }
        // Sums over empty sets may leave 0 = 0.
        if terms.is_empty() && constants.is_empty() {
            return;
        }
        let first = if constants.is_empty() { real(0.0) } else { constants.remove(0).1 };
        let constant = Expr::chain(first, constants);
        self.owner().equations.push(Equation { heading, system, terms, constant });
    }

    /// `expr` as a linear form, if it is one.
    fn linear(&mut self, expr: Expr, place: Place) -> Option<Linear> {
        if !has_unknown(&expr) {
            return Some(vec![(expr, None)]);
        }
        let (first, rest) = match expr {
            Expr::Unknown(field) => return Some(vec![(real(1.0), Some(field))]),
            Expr::Negate(operand) => return Some(negated(self.linear(*operand, place)?)),
            Expr::Chain(first, rest) => (first, rest),
            _ => return None,
        };
        if let Arithmetic::Add | Arithmetic::Subtract = rest[0].0 {
            let mut sum = self.linear(*first, place)?;
            for (operator, operand) in rest {
                let operand = self.linear(operand, place)?;
                sum.extend(if operator == Arithmetic::Add { operand } else { negated(operand) });
            }
            return Some(sum);
        }
        let mut before: Vec<_> = [(Arithmetic::Multiply, *first)].into_iter().chain(rest).collect();
        let mut after = before.split_off(before.iter().position(|(_, it)| has_unknown(it))?);
        let (Arithmetic::Multiply, varying) = after.remove(0) else { return None };
        if after.iter().any(|(operator, it)| *operator == Arithmetic::Remainder || has_unknown(it))
        {
            return None;
        }
        // What comes before the unknown is worked out first, in integers if it is so written.
        if !before.is_empty() {
            after.insert(0, (Arithmetic::Multiply, Expr::chain(before.remove(0).1, before)));
        }
        let varying = self.linear(varying, place)?;
        let size: usize = after.iter().map(|(_, factor)| factor.size() + 1).sum();
        if !self.context.grow(place, size.saturating_mul(varying.len())) {
            return None;
        }
        Some(varying.into_iter().map(|(it, unknown)| (scaled(it, &after), unknown)).collect())
    }
}

fn real(value: f64) -> Expr {
    Expr::Literal(Value::Real(value))
}

fn has_unknown(expr: &Expr) -> bool {
    let mut found = false;
    expr.walk(&mut |expr| found |= matches!(expr, Expr::Unknown(_)));
    found
}

fn opposite(expr: Expr) -> Expr {
    match expr {
        Expr::Literal(value) => real(0.0 - value.real()),
        other => Expr::Negate(other.into()),
    }
}

fn negated(form: Linear) -> Linear {
    form.into_iter().map(|(coefficient, unknown)| (opposite(coefficient), unknown)).collect()
}

fn scaled(coefficient: Expr, factors: &[(Arithmetic, Expr)]) -> Expr {
    match (coefficient, factors) {
        (Expr::Literal(Value::Real(1.0)), [(Arithmetic::Multiply, factor)]) => factor.clone(),
        (first @ Expr::Literal(Value::Real(_)), _) => Expr::chain(first, factors.to_vec()),
        (other, _) => {
            let rest = [(Arithmetic::Multiply, other)].into_iter().chain(factors.iter().cloned());
            Expr::chain(real(1.0), rest.collect())
        }
    }
}
