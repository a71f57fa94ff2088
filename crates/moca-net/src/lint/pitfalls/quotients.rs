//! Quotients of integers that may lose a remainder, and then serve as reals.

use super::{Found, ShowExpr, division};
use crate::lint::range::Ranges;
use crate::{
    Arithmetic, Expr, Firing, Function, HistoryOperator, Law, LawKind, Message, Net, Site,
    Statement, Statistic, Type, Value, say,
};
use std::collections::{HashMap, HashSet};

/// The start of a chain of operations, up to a division of integers.
#[derive(Clone, Copy)]
pub struct Quotient<'a> {
    pub first: &'a Expr,
    /// The operations before the division.
    pub before: &'a [(Arithmetic, Expr)],
    pub divisor: &'a Expr,
}

impl Quotient<'_> {
    pub fn dividend(self) -> Expr {
        match self.before {
            [] => self.first.clone(),
            before => Expr::Chain(self.first.clone().into(), before.into()),
        }
    }
}

/// What an integer value is made from.
#[derive(Clone, Copy)]
enum Part<'a> {
    Quotient(Quotient<'a>),
    /// An integer constant or variable.
    Named(Site),
}

/// The warnings for `net`, whose constants and variables `given` have had their value from a command.
pub fn used_as_reals(net: &Net, given: &HashSet<Site>, show: ShowExpr) -> Found {
    let mut search = Search { net, pending: Vec::new(), as_reals: Vec::new() };
    let mut divides = false;
    net.each_expr(|_, expr| {
        search.follow(expr);
        let mut parts = search.pending.drain(..).chain(search.as_reals.drain(..));
        divides |= parts.any(|part| matches!(part, Part::Quotient(_)));
    });
    if !divides {
        return Vec::new();
    }
    let (ranges, reals) = (Ranges::reachable(net), real_expressions(net));
    let (mut found, mut read_as_real, mut named) = (Vec::new(), HashSet::new(), Vec::new());
    net.each_expr(|holder, expr| {
        let site = reals.get(&std::ptr::from_ref(expr));
        let parts = search.reals_in(expr, site.is_some());
        if let Some(why) = parts.iter().find_map(|part| warning(*part, &ranges, show)) {
            found.push((*site.unwrap_or(&holder), why));
        }
        match holder {
            // To observe a count does not make a real of it.
            Site::Observer(_) => return,
            Site::Constant(_) | Site::Variable(_) if site.is_none() => named.push((holder, expr)),
            _ => {}
        }
        read_as_real.extend(parts.into_iter().filter_map(Part::named));
    });
    // Who writes `int` wants an integer, but not a 0; and a command does not show the type of what it sets.
    for (holder, expr) in named.into_iter().rev() {
        if read_as_real.contains(&holder) {
            let parts = search.reals_in(expr, true);
            if given.contains(&holder) || (expr.is_constant() && !ranges.of(expr).may_hold()) {
                let is_integer = say!(
                    "it is an integer, and must be declared a real to hold a fraction",
                    "c'est un entier, qu'il faut déclarer réel pour lui donner une fraction"
                );
                let why = parts.iter().find_map(|part| warning(*part, &ranges, show));
                found.extend(why.map(|why| (holder, is_integer.detailed(&why))));
            }
            read_as_real.extend(parts.into_iter().filter_map(Part::named));
        }
    }
    found
}

impl Part<'_> {
    fn named(self) -> Option<Site> {
        if let Part::Named(site) = self { Some(site) } else { None }
    }
}

fn warning(part: Part, ranges: &Ranges, show: ShowExpr) -> Option<Message> {
    const LONGEST_SHOWN: usize = 60;
    let Part::Quotient(quotient) = part else { return None };
    if division::is_exact(quotient, ranges) {
        return None;
    }
    let (dividend, divisor) = (quotient.dividend(), quotient.divisor);
    let values = ranges.of(&dividend).value().zip(ranges.of(divisor).value());
    let text = show(ranges.net, &dividend.then(Arithmetic::Divide, divisor.clone()));
    let mut text = text.replace(" / ", "/");
    if let Some((cut, _)) = text.char_indices().rev().nth(LONGEST_SHOWN) {
        text.replace_range(..cut, "...");
    }
    let loss = match values {
        Some((above, below)) => {
            let whole = Arithmetic::Divide.apply(above, below).ok()?;
            let real = Value::Real(above.real() / below.real());
            say!(
                "`{text}` divides two integers, so it is {whole} and not {real}",
                "`{text}` divise deux entiers, et vaut donc {whole} et non {real}"
            )
        }
        None => say!(
            "`{text}` divides two integers, so it drops the remainder",
            "`{text}` divise deux entiers, et perd donc le reste"
        ),
    };
    Some(loss.detailed(&say!(
        "make one of them a real, as in `2.` or `float(n)`, or put `int(...)` around it if that is meant",
        "faites de l'un d'eux un réel, comme `2.` ou `float(n)`, ou entourez-le de `int(...)` si c'est voulu"
    )))
}

/// The whole expressions whose value is taken as a real, by their address, with the part to point at.
fn real_expressions(net: &Net) -> HashMap<*const Expr, Site> {
    let mut reals = HashMap::new();
    let mut add = |site, expr: &Expr| {
        if !matches!(expr, Expr::Literal(_)) {
            reals.insert(std::ptr::from_ref(expr), site);
        }
    };
    for (id, constant) in net.each_constant().filter(|(_, it)| it.ty == Type::Real) {
        add(Site::Constant(id), &constant.value);
    }
    for (id, variable) in net.each_variable().filter(|(_, it)| it.ty == Type::Real) {
        add(Site::Variable(id), variable.role.expr());
    }
    // Only a plug-in reads a table itself: elsewhere its items stand where it is used.
    if net.plug_in_site().is_some() {
        for (rank, table) in net.tables.iter().enumerate() {
            table.items.iter().for_each(|item| add(Site::Table(rank), item));
        }
    }
    for (id, transition) in net.each_transition() {
        real_parameters(&transition.delay).for_each(|it| add(Site::Delay(id), it));
        transition.weight.iter().for_each(|it| add(Site::Transition(id), it));
        // The first argument of a plug-in is the number of its law.
        let skipped = usize::from(matches!(transition.firing, Firing::Special(_)));
        transition
            .firing
            .parameters()
            .into_iter()
            .skip(skipped)
            .for_each(|it| add(Site::Firing(id), it));
        net.each_assignment_of(transition, &mut |variable, value| {
            let value = value.filter(|_| net[variable].ty == Type::Real);
            value.into_iter().for_each(|it| add(Site::Transition(id), it));
        });
    }
    for (step, rules) in net.steps.iter().map(|it| &it.rules).enumerate() {
        for (rank, rule) in rules.iter().enumerate() {
            let mut visit = |statement: &Statement| match statement {
                Statement::Assign(id, value) if net[*id].ty == Type::Real => {
                    add(Site::Rule(step, rank), value)
                }
                _ => {}
            };
            rule.body.iter().for_each(|statement| statement.walk(&mut visit));
        }
    }
    for (id, system) in net.each_system() {
        for equation in &system.equations {
            let coefficients = equation.terms.iter().map(|(it, _)| it);
            coefficients.chain([&equation.constant]).for_each(|it| add(Site::System(id), it));
        }
    }
    for (id, observer) in net.each_observer() {
        let of_value = [Statistic::Value, Statistic::MeanValue, Statistic::IntervalMean];
        if observer.chronogram
            || net.statistics_of(observer).iter().any(|it| of_value.contains(&it))
        {
            add(Site::Observer(id), &observer.value);
        }
    }
    reals
}

/// The parameters of `law` that are neither an order nor the number of a law.
fn real_parameters(law: &Law) -> impl Iterator<Item = &Expr> {
    law.parameters.iter().enumerate().filter(|(rank, _)| is_real(law, *rank)).map(|(_, it)| it)
}

fn is_real(law: &Law, rank: usize) -> bool {
    match law.kind {
        LawKind::Erlang | LawKind::ErlangSum => rank.is_multiple_of(2),
        LawKind::GeneralErlang | LawKind::Special => rank > 0,
        _ => true,
    }
}

/// Follows integers up an expression, to where they become reals.
struct Search<'a> {
    net: &'a Net,
    /// The parts of the integers whose use is not known yet.
    pending: Vec<Part<'a>>,
    as_reals: Vec<Part<'a>>,
}

impl<'a> Search<'a> {
    /// The parts of `expr` that serve as reals.
    fn reals_in(&mut self, expr: &'a Expr, is_real: bool) -> Vec<Part<'a>> {
        self.used(expr, is_real);
        std::mem::take(&mut self.as_reals)
    }

    /// Follows `expr`, whose value goes no further: it is taken as a real, or as what it is.
    fn used(&mut self, expr: &'a Expr, as_real: bool) {
        let start = self.pending.len();
        self.follow(expr);
        self.settle(start, as_real);
    }

    fn settle(&mut self, start: usize, as_real: bool) {
        let parts = self.pending.drain(start..);
        if as_real {
            self.as_reals.extend(parts);
        }
    }

    /// The type of `expr`. If it is an integer, its parts are left pending.
    fn follow(&mut self, expr: &'a Expr) -> Type {
        use Function::{Abs, Crc, Factorial, Floor, Max, Min};
        let net = self.net;
        let start = self.pending.len();
        let mut widest = |operands: &'a [Expr]| {
            operands.iter().fold(Type::Int, |ty, operand| ty.max(self.follow(operand)))
        };
        let ty = match expr {
            Expr::Constant(id) if net[*id].ty == Type::Int => {
                self.pending.push(Part::Named(Site::Constant(*id)));
                Type::Int
            }
            Expr::Variable(id) if net[*id].ty == Type::Int => {
                self.pending.push(Part::Named(Site::Variable(*id)));
                Type::Int
            }
            Expr::Chain(first, rest) => self.chain(first, rest),
            Expr::Negate(operand) => widest(std::slice::from_ref(operand)),
            Expr::Call(Min | Max | Abs, operands) => widest(operands),
            Expr::Ite(operands) => {
                let ty = widest(&operands[1..]);
                self.used(&operands[0], false);
                ty
            }
            Expr::Compare(_, operands) => {
                let as_reals = widest(&operands[..]) == Type::Real;
                self.settle(start, as_reals);
                Type::Bool
            }
            _ => {
                let (mut rank, mut types) = (0, None);
                expr.each_operand(|operand| {
                    let as_real = match expr {
                        Expr::Call(function, _) => !matches!(function, Floor | Factorial | Crc),
                        Expr::Uncertain(law) | Expr::Draw(law) => is_real(law, rank),
                        Expr::History(operator, _) => *operator == HistoryOperator::Integral,
                        Expr::External(function, _) => {
                            types.get_or_insert_with(|| function.types()).next() == Some(Type::Real)
                        }
                        _ => false,
                    };
                    self.used(operand, as_real);
                    rank += 1;
                });
                match expr {
                    Expr::Call(function, _) => function.result_type(Type::Real),
                    _ => self.net.type_of(expr),
                }
            }
        };
        if ty == Type::Real {
            self.settle(start, true);
        }
        ty
    }

    fn chain(&mut self, first: &'a Expr, rest: &'a [(Arithmetic, Expr)]) -> Type {
        let start = self.pending.len();
        let mut ty = self.follow(first).max(Type::Int);
        for (rank, (operator, operand)) in rest.iter().enumerate() {
            ty = ty.max(self.follow(operand));
            match operator {
                _ if ty == Type::Real => self.settle(start, true),
                Arithmetic::Divide => {
                    let quotient = Quotient { first, before: &rest[..rank], divisor: operand };
                    self.pending.push(Part::Quotient(quotient));
                }
                // Who takes a remainder counts in whole numbers.
                Arithmetic::Remainder => self.settle(start, false),
                _ => {}
            }
        }
        ty
    }
}
