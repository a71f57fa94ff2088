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
            Rule::call => Form::Call(self.name(&parts.required()), self.terms(parts)),
            Rule::cases => {
                let (otherwise, mut cases) = (self.term(parts.required_last()), Vec::new());
                while let Some(condition) = parts.next() {
                    cases.push((self.term(condition), self.term(parts.required())));
                }
                Form::Cases(cases, Box::new(otherwise))
            }
            _ if !parts.has_several() => return self.term(parts.required()),
            Rule::term => Form::Or(self.terms(parts)),
            Rule::conjunction => Form::And(self.terms(parts)),
            Rule::negation => {
                let negated = parts.repeated(Rule::not).count() % 2 == 1;
                let mut term = self.term(parts.required());
                if let Some(sign) = parts.next() {
                    let operands = Box::new([term, self.term(parts.required())]);
                    let form = Form::Compare(comparison(sign.as_str()), operands);
                    term = Term { span: span.clone(), form };
                }
                if negated { Form::Not(Box::new(term)) } else { term.form }
            }
            _ => {
                let (first, mut rest) = (self.signed(&mut parts), Vec::new());
                while let Some(sign) = parts.next() {
                    rest.push((arithmetic(sign.as_str()), self.signed(&mut parts)));
                }
                if rest.is_empty() { first.form } else { Form::Chain(Box::new(first), rest) }
            }
        };
        Term { span, form }
    }

    fn terms(&self, parts: Parts<'_>) -> Vec<Term> {
        parts.map(|part| self.term(part)).collect()
    }

    fn signed(&self, parts: &mut Parts<'_>) -> Term {
        let negated = parts.repeated(Rule::minus).count() % 2 == 1;
        let term = self.term(parts.required());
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
                Instruction::Assign(self.path(parts.required()), self.term(parts.required()))
            }
            Rule::connection => {
                Instruction::Connect(self.path(parts.required()), self.path(parts.required()))
            }
            Rule::conditional | Rule::selection => {
                let mut branches = Vec::new();
                while parts.has_several() {
                    branches
                        .push((self.term(parts.required()), self.instruction(parts.required())));
                }
                Instruction::If(branches, Box::new(self.group(parts)))
            }
            _ => self.group(parts),
        }
    }

    pub(super) fn group(&self, parts: Parts<'_>) -> Instruction {
        Instruction::Group(parts.map(|part| self.instruction(part)).collect())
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
