//! Proofs that a division of integers leaves no remainder, by arithmetic modulo the divisor.

use super::quotients::Quotient;
use crate::lint::range::Ranges;
use crate::{Arithmetic, Expr};

/// The terms that one proof may read. Past that it is given up, and the quotient gets its warning.
const MOST_STEPS: usize = 5_000;

/// Whether `quotient` is sure to leave no remainder, given that the divisions before it leave none.
pub fn is_exact(quotient: Quotient, ranges: &Ranges) -> bool {
    use Arithmetic::{Divide, Multiply};
    let Quotient { first, before, divisor } = quotient;
    if before.len() > MOST_STEPS {
        return false;
    }
    // In `6 * n / 2 / 3`, the factors must make a multiple of the product of the divisors.
    let is_product = before.iter().all(|(operator, _)| matches!(operator, Multiply | Divide));
    let (earlier, operations): (Vec<_>, Vec<_>) =
        before.iter().partition(|(operator, _)| is_product && *operator == Divide);
    let factors = || operations.iter().map(|(_, it)| it).chain([first]);
    if is_product && earlier.is_empty() && factors().any(|factor| factor == divisor) {
        return true;
    }
    let mut divisors = earlier.iter().map(|(_, it)| it).chain([divisor]);
    let modulus = divisors.try_fold(1_i64, |product, it| {
        product.checked_mul(ranges.of(it).value()?.int().checked_abs()?)
    });
    let dividend = Expr::Chain(first.clone().into(), operations.into_iter().cloned().collect());
    match modulus {
        // A division by zero is a fault, and no silent one.
        Some(0 | 1) => true,
        Some(modulus) => {
            let mut proof =
                Proof { ranges, modulus: modulus.into(), assumed: Vec::new(), steps: 0 };
            proof.always_divides(&dividend)
        }
        None => !ranges.of(&dividend).may_hold(),
    }
}

struct Proof<'a> {
    ranges: &'a Ranges<'a>,
    modulus: i128,
    /// The case being tried: a residue for each of some terms, or the truth of a condition.
    assumed: Vec<(Unknown<'a>, i128)>,
    steps: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Unknown<'a> {
    Term(&'a Expr),
    Condition(&'a Expr),
}

impl<'a> Proof<'a> {
    /// Tries each residue of each term that matters, so that `n * (n - 1)` is found to be even.
    fn always_divides(&mut self, dividend: &'a Expr) -> bool {
        let unknown = match self.residue(dividend) {
            Ok(residue) => return residue == 0,
            Err(_) if self.steps > MOST_STEPS => return false,
            Err(unknown) => unknown,
        };
        let mut cases = match unknown {
            Unknown::Condition(_) => 0..=1,
            Unknown::Term(term) => match self.ranges.of(term) {
                range if range.high - range.low < self.modulus as f64 => {
                    range.low as i128..=range.high as i128
                }
                _ => 0..=self.modulus - 1,
            },
        };
        cases.all(|case| {
            self.assumed.push((unknown, case.rem_euclid(self.modulus)));
            let divides = self.always_divides(dividend);
            self.assumed.pop();
            divides
        })
    }

    /// The residue of `expr` in the case being tried, or what else must be assumed.
    fn residue(&mut self, expr: &'a Expr) -> Result<i128, Unknown<'a>> {
        self.steps += 1;
        let residue = match expr {
            _ if self.steps > MOST_STEPS => return Err(Unknown::Term(expr)),
            Expr::Negate(operand) => -self.residue(operand)?,
            Expr::Variable(id) if let Some(definition) = self.integer_definition(*id) => {
                self.residue(definition)?
            }
            Expr::Chain(first, rest) if rest.iter().all(|it| self.keeps_residues(it)) => {
                let mut left = self.residue(first);
                for (operator, operand) in rest {
                    let result = match (operator, left, self.residue(operand)) {
                        (Arithmetic::Remainder, left, _) => left,
                        (Arithmetic::Multiply, Ok(0), _) | (Arithmetic::Multiply, _, Ok(0)) => {
                            Ok(0)
                        }
                        (_, Err(unknown), _) | (_, _, Err(unknown)) => Err(unknown),
                        (Arithmetic::Add, Ok(left), Ok(right)) => Ok(left + right),
                        (Arithmetic::Subtract, Ok(left), Ok(right)) => Ok(left - right),
                        (_, Ok(left), Ok(right)) => Ok(left * right),
                    };
                    left = result.map(|it| it.rem_euclid(self.modulus));
                }
                left?
            }
            _ if let Some(value) = self.ranges.of(expr).value() => value.int().into(),
            Expr::Ite(operands) => {
                let holds = self.assumption(Unknown::Condition(&operands[0]))? != 0;
                self.residue(&operands[if holds { 1 } else { 2 }])?
            }
            _ => self.assumption(Unknown::Term(expr))?,
        };
        Ok(residue.rem_euclid(self.modulus))
    }

    fn integer_definition(&self, variable: crate::VariableId) -> Option<&'a Expr> {
        let net = self.ranges.net;
        net.definition(variable).filter(|_| net[variable].ty == crate::Type::Int)
    }

    /// Whether the residue after this operation follows from those of its operands.
    fn keeps_residues(&self, (operator, operand): &(Arithmetic, Expr)) -> bool {
        let is_multiple = |value: crate::Value| i128::from(value.int()) % self.modulus == 0;
        match operator {
            Arithmetic::Divide => false,
            Arithmetic::Remainder => self.ranges.of(operand).value().is_some_and(is_multiple),
            _ => true,
        }
    }

    fn assumption(&self, unknown: Unknown<'a>) -> Result<i128, Unknown<'a>> {
        self.assumed.iter().find(|(it, _)| *it == unknown).map(|(_, case)| *case).ok_or(unknown)
    }
}
