//! The usual loop: Boolean flows with one reset value, joined by `and`, `or` and switches.
//!
//! There, propagation finds exactly the flows that a source drives away from the reset value, and the
//! others keep it. That is the fixed point reached from the reset value, which needs no record of what
//! is known.

use super::{Assertions, from_sources, merges};
use crate::assignment::{Assignment, all, any, first_value};
use moca_net::{Expr, Net, Rule, Span, Statement, Value};

/// The rules of `group`, if it is such a loop.
pub(super) fn rules(net: &Net, group: &Assertions) -> Option<Vec<(Rule, Span)>> {
    let reset = net[*group.keys().next()?].role.expr();
    let &Expr::Literal(Value::Bool(at_rest)) = reset else { return None };
    let is_monotone = |it: &Assignment| {
        monotone(&it.value, group) && it.conditions.iter().all(|it| outside(&it.test, group))
    };
    if !group
        .iter()
        .all(|(&flow, all)| net[flow].role.expr() == reset && all.iter().all(is_monotone))
    {
        return None;
    }
    let rules = from_sources(group).into_iter().map(|(flow, assignments)| {
        let drives = |it: &Assignment| match at_rest {
            false => all(vec![it.applies(), it.value.clone()]),
            true => all(vec![it.applies(), !it.value.clone()]),
        };
        let value = match (merges(assignments), at_rest) {
            (true, _) => first_value(assignments, reset.clone()),
            (false, false) => any(assignments.iter().map(drives).collect()),
            (false, true) => !any(assignments.iter().map(drives).collect()),
        };
        let rule =
            Rule { name: net[flow].name.clone(), body: vec![Statement::Assign(flow, value)] };
        (rule, assignments[0].span.clone())
    });
    Some(rules.collect())
}

fn monotone(expr: &Expr, group: &Assertions) -> bool {
    match expr {
        Expr::Variable(_) => true,
        Expr::And(terms) | Expr::Or(terms) => terms.iter().all(|term| monotone(term, group)),
        Expr::Ite(parts) => {
            outside(&parts[0], group) && parts[1..].iter().all(|it| monotone(it, group))
        }
        _ => outside(expr, group),
    }
}

/// Whether `expr` reads no flow of `group`.
pub(super) fn outside(expr: &Expr, group: &Assertions) -> bool {
    !expr.contains(&|part| matches!(part, Expr::Variable(id) if group.contains_key(id)))
}
