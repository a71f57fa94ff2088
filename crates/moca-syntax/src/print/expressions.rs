//! Prints expressions, with no more than one bracket for each level of their tree.

use super::Printer;
use crate::spelling::{
    ARITHMETIC, COMPARISONS, DRAW, HISTORY_OPERATORS, MOCA_RP_FUNCTIONS, Precedence, UNCERTAIN,
    UNCERTAIN_LAWS, print_name, quote, word,
};
use moca_net::{Arithmetic, Comparison, Expr, Net, Type, Value};
use std::borrow::Cow;
use std::fmt::Display;

/// `expr`, or an equal expression if the language has no way to write it as it is.
fn writable<'e>(net: &Net, mut expr: &'e Expr) -> Cow<'e, Expr> {
    while let Expr::And(terms) | Expr::Or(terms) = expr
        && let [only] = terms.as_slice()
        && net.type_of(only) == Type::Bool
    {
        expr = only;
    }
    Cow::Owned(match expr {
        Expr::And(terms) | Expr::Or(terms) if terms.len() < 2 => match terms.first() {
            Some(number) => number.clone().compare(Comparison::NotEqual, 0.into()),
            None => matches!(expr, Expr::And(_)).into(),
        },
        Expr::Chain(first, rest) if rest.is_empty() => {
            first.clone().then(Arithmetic::Add, 0.into())
        }
        Expr::Literal(Value::Real(real)) if !real.is_finite() => {
            let infinite =
                Expr::from(1e308f64.copysign(*real)).then(Arithmetic::Multiply, 10.into());
            if real.is_nan() { infinite.then(Arithmetic::Multiply, 0.into()) } else { infinite }
        }
        _ => return Cow::Borrowed(expr),
    })
}

fn precedence(expr: &Expr) -> Precedence {
    match expr {
        Expr::Ite(_) => Precedence::Choice,
        Expr::Or(_) => Precedence::Or,
        Expr::And(_) => Precedence::And,
        Expr::Compare(comparison, _) => (*comparison).into(),
        Expr::Chain(_, rest) => rest[rest.len() - 1].0.into(),
        Expr::Not(_) | Expr::Negate(_) => Precedence::Prefix,
        _ => Precedence::Atom,
    }
}

impl Printer<'_> {
    pub fn expr(&mut self, expr: &Expr) {
        self.operand(expr, Precedence::Choice);
    }

    pub fn is_written_as(&self, expr: &Expr, other: &Expr) -> bool {
        *writable(self.net, expr) == *other
    }

    /// Prints `expr`, between parentheses if it binds less tightly than `least`.
    pub fn operand(&mut self, expr: &Expr, least: Precedence) {
        let expr = writable(self.net, expr);
        self.bare_or_grouped(&expr, precedence(&expr) >= least);
    }

    fn bare_or_grouped(&mut self, expr: &Expr, bare: bool) {
        self.text += if bare { "" } else { "(" };
        self.bare(expr);
        self.text += if bare { "" } else { ")" };
    }

    fn bare(&mut self, expr: &Expr) {
        let net = self.net;
        match expr {
            Expr::Literal(value) => self.put(value),
            Expr::Constant(constant) => self.name(&net[*constant].name),
            Expr::Variable(variable) => self.name(&net[*variable].name),
            Expr::Marking(place) => match net[*place].name.as_ref().filter(|_| self.names_places) {
                Some(name) => self.put(format_args!("#{}", crate::print_name(name))),
                None => self.put(format_args!("#{}", net[*place].number)),
            },
            Expr::Time => self.put("time()"),
            Expr::Story => self.put("story()"),
            Expr::Duration => self.put("delay()"),
            Expr::Random => self.put("random()"),
            Expr::Not(operand) => {
                self.put('!');
                self.operand(operand, Precedence::Atom);
            }
            Expr::Negate(operand) => self.negation(operand),
            // `&` inside `|` needs no parentheses, but reads better with them.
            Expr::And(terms) => self.joined("& ", terms, Precedence::Equality),
            Expr::Or(terms) => self.joined("| ", terms, Precedence::Equality),
            Expr::Chain(first, rest) => self.chain(first, rest),
            Expr::Compare(comparison, operands) => {
                self.operand(&operands[0], Precedence::Sum);
                self.put(format_args!(" {} ", word(&COMPARISONS, *comparison)));
                self.operand(&operands[1], Precedence::Sum);
            }
            Expr::Ite(operands) => self.choice(operands),
            Expr::Count(terms) => self.call('@', terms),
            Expr::Vote { at_least, at_most, terms } => {
                self.call('@', [at_least].into_iter().chain(at_most).map(Box::as_ref));
                self.call("", terms);
            }
            Expr::Call(function, arguments) => self.call(function.name(), arguments),
            Expr::Uncertain(law) => {
                self.put(if UNCERTAIN_LAWS.contains(&law.kind) { "" } else { UNCERTAIN });
                self.call(law.kind.name(), &law.parameters);
            }
            Expr::Draw(law) => {
                self.put(DRAW);
                self.call(law.kind.name(), &law.parameters);
            }
            Expr::History(operator, operand) => {
                self.call(word(&HISTORY_OPERATORS, *operator), [operand.as_ref()]);
            }
            Expr::External(function, arguments) => {
                match MOCA_RP_FUNCTIONS.contains(&&*function.name) {
                    true => self.call(quote(&function.name, '`'), arguments),
                    false => self.call(print_name(&function.name), arguments),
                }
            }
        }
    }

    /// `-(1)` keeps its parentheses: `-1` is a number of its own.
    fn negation(&mut self, operand: &Expr) {
        let operand = writable(self.net, operand);
        let bare =
            precedence(&operand) == Precedence::Atom && !matches!(*operand, Expr::Literal(_));
        self.put('-');
        self.bare_or_grouped(&operand, bare);
    }

    fn joined(&mut self, operator: &str, terms: &[Expr], least: Precedence) {
        for (rank, term) in terms.iter().enumerate() {
            if rank > 0 {
                self.keyword(operator);
            }
            self.operand(term, least);
        }
    }

    /// A chain goes strictly from left to right: all that precedes a product after a sum is grouped.
    fn chain(&mut self, first: &Expr, rest: &[(Arithmetic, Expr)]) {
        let level = |rank: usize| Precedence::from(rest[rank].0);
        let tightens = |rank: usize| rank > 0 && level(rank) > level(rank - 1);
        self.text.extend((0..rest.len()).filter(|&rank| tightens(rank)).map(|_| '('));
        self.operand(first, level(0));
        for (rank, (operator, operand)) in rest.iter().enumerate() {
            self.text += if tightens(rank) { ")" } else { "" };
            self.keyword(format_args!("{} ", word(&ARITHMETIC, *operator)));
            let is_sum = level(rank) == Precedence::Sum;
            self.operand(operand, if is_sum { Precedence::Product } else { Precedence::Prefix });
        }
    }

    fn choice(&mut self, [condition, if_true, if_false]: &[Expr; 3]) {
        self.operand(condition, Precedence::Or);
        self.keyword("? ");
        match &*writable(self.net, if_true) {
            Expr::Ite(operands) => self.call("ite", operands.iter()),
            if_true => self.bare(if_true),
        }
        self.keyword(": ");
        self.expr(if_false);
    }

    fn call<'e>(&mut self, function: impl Display, arguments: impl IntoIterator<Item = &'e Expr>) {
        self.put(format_args!("{function}("));
        self.list(arguments, Self::expr);
        self.put(')');
    }
}
