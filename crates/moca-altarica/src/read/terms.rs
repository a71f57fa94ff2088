//! Expressions and instructions.

use super::{Pair, Parts, Reader, Rule};
use crate::ast::{Form, Instruction, Term};
use moca_net::{Arithmetic, Comparison, Value};

impl Reader<'_> {
    pub(super) fn term(&self, pair: Pair<'_>) -> Term {
        let (rule, span, text) = (pair.as_rule(), self.span(&pair), pair.as_str());
        let mut parts = Parts::of(pair);
        let form = match rule {
            Rule::truth => Form::Literal(Value::Bool(text == "true")),
            Rule::number => Form::Literal(match text.parse() {
                Ok(whole) => Value::Int(whole),
                Err(_) => Value::Real(text.parse().expect("the grammar read a number")),
            }),
            Rule::path => Form::Name(self.names(&mut parts)),
            Rule::call => Form::Call(self.name(&parts.first()), self.terms(parts)),
            Rule::cases => {
                let (otherwise, mut cases) = (self.term(parts.last()), Vec::new());
                while let Some(condition) = parts.0.next() {
                    cases.push((self.term(condition), self.term(parts.first())));
                }
                Form::Cases(cases, Box::new(otherwise))
            }
            _ if parts.0.len() == 1 => return self.term(parts.first()),
            Rule::term => Form::Or(self.terms(parts)),
            Rule::conjunction => Form::And(self.terms(parts)),
            Rule::negation => {
                let negated = parts.all(Rule::not).len() % 2 == 1;
                let mut term = self.term(parts.first());
                if let Some(sign) = parts.0.next() {
                    let operands = Box::new([term, self.term(parts.first())]);
                    let form = Form::Compare(comparison(sign.as_str()), operands);
                    term = Term { span: span.clone(), form };
                }
                if negated { Form::Not(Box::new(term)) } else { term.form }
            }
            _ => {
                let (first, mut rest) = (self.signed(&mut parts), Vec::new());
                while let Some(sign) = parts.0.next() {
                    rest.push((arithmetic(sign.as_str()), self.signed(&mut parts)));
                }
                if rest.is_empty() { first.form } else { Form::Chain(Box::new(first), rest) }
            }
        };
        Term { span, form }
    }

    fn terms(&self, parts: Parts<'_>) -> Vec<Term> {
        parts.0.map(|part| self.term(part)).collect()
    }

    fn signed(&self, parts: &mut Parts<'_>) -> Term {
        let negated = parts.all(Rule::minus).len() % 2 == 1;
        let term = self.term(parts.first());
        if negated {
            Term { span: term.span.clone(), form: Form::Negate(Box::new(term)) }
        } else {
            term
        }
    }

    pub(super) fn instruction(&self, pair: Pair<'_>) -> Instruction {
        let rule = pair.as_rule();
        let mut parts = Parts::of(pair);
        match rule {
            Rule::assignment | Rule::equation => {
                Instruction::Assign(self.path(parts.first()), self.term(parts.first()))
            }
            Rule::connection => {
                Instruction::Connect(self.path(parts.first()), self.path(parts.first()))
            }
            Rule::conditional => {
                let mut branches = Vec::new();
                while parts.0.len() > 1 {
                    branches.push((self.term(parts.first()), self.instruction(parts.first())));
                }
                Instruction::If(branches, Box::new(self.group(parts)))
            }
            _ => self.group(parts),
        }
    }

    pub(super) fn group(&self, parts: Parts<'_>) -> Instruction {
        Instruction::Group(parts.0.map(|part| self.instruction(part)).collect())
    }
}

fn comparison(sign: &str) -> Comparison {
    match sign {
        "!=" => Comparison::NotEqual,
        "<" => Comparison::Less,
        "<=" => Comparison::LessOrEqual,
        ">" => Comparison::Greater,
        ">=" => Comparison::GreaterOrEqual,
        _ => Comparison::Equal,
    }
}

fn arithmetic(sign: &str) -> Arithmetic {
    match sign {
        "+" => Arithmetic::Add,
        "-" => Arithmetic::Subtract,
        "*" => Arithmetic::Multiply,
        _ => Arithmetic::Divide,
    }
}
