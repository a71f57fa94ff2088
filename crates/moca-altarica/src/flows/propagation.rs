//! Any group of flows. Each has a flag that says whether it is known yet. An assertion gives its value
//! once that no longer depends on an unknown flow; when a pass learns nothing, one unknown flow keeps
//! its reset value, which propagates in turn.

use super::monotone::outside;
use super::{Assertions, from_sources};
use crate::assignment::{Assignment, all, any};
use crate::budget::Budget;
use crate::flat::Flat;
use moca_net::{Diagnostic, Expr, Role, Rule, Span, Statement, Type, VariableId};
use std::collections::HashMap;

pub(super) fn rules(
    flat: &mut Flat<'_>,
    group: &Assertions,
) -> Result<Vec<(Rule, Span)>, Diagnostic> {
    let mut flag = |what: &str, (flow, assignments): (&VariableId, &Vec<Assignment>)| {
        let name = format!("{what}:{}", flat.net[*flow].name);
        flat.add_variable(&name, Type::Bool, Role::Flow(false.into()), &assignments[0].span)
    };
    let known: HashMap<_, _> = group.iter().map(|it| (*it.0, flag("known", it))).collect();
    let first = group.first_key_value().expect("a group has a flow");
    let progress = flag("progress", first);

    let rule = |flow: VariableId, condition: Expr, value: Option<Expr>, span: &Span| {
        let condition = all(vec![!Expr::from(known[&flow]), condition]);
        let flags = [known[&flow], progress].map(|flag| Statement::Assign(flag, true.into()));
        let body = value.map(|value| Statement::Assign(flow, value)).into_iter().chain(flags);
        let body = vec![Statement::If(condition, body.collect(), Vec::new())];
        (Rule { name: flat.net[flow].name.clone(), body }, span.clone())
    };
    let (mut rules, mut resets) = (Vec::new(), Vec::new());
    for (flow, assignments) in from_sources(group) {
        let span = &assignments[0].span;
        let mut logic = Logic { group, known: &known, budget: &mut flat.budget, span };
        let mut ruled_out = Vec::new();
        for assignment in assignments {
            let applies = assignment.applies();
            let ready =
                all(vec![logic.surely(&applies, true)?, logic.is_known(&assignment.value)?]);
            rules.push(rule(flow, ready, Some(assignment.value.clone()), &assignment.span));
            ruled_out.push(logic.surely(&applies, false)?);
        }
        // Nothing can give it a value: it need not wait, and others may be waiting for it.
        if assignments.iter().all(|it| !it.conditions.is_empty()) {
            rules.push(rule(flow, all(ruled_out), None, span));
        }
        let is_computed = assignments.iter().any(|it| it.conditions.is_empty());
        resets.push(((is_computed, flow), rule(flow, !Expr::from(progress), None, span)));
    }
    resets.sort_by_key(|(rank, _)| *rank);
    rules.extend(resets.into_iter().map(|(_, rule)| rule));
    let body = vec![Statement::Assign(progress, false.into())];
    rules.push((Rule { name: flat.net[progress].name.clone(), body }, first.1[0].span.clone()));
    Ok(rules)
}

/// Three-valued logic: what can be said of an expression while some flows of a group are unknown.
struct Logic<'a> {
    group: &'a Assertions,
    known: &'a HashMap<VariableId, VariableId>,
    budget: &'a mut Budget,
    span: &'a Span,
}

impl Logic<'_> {
    /// True when the Boolean `expr` has `value`, whatever the unknown flows.
    fn surely(&mut self, expr: &Expr, value: bool) -> Result<Expr, Diagnostic> {
        Ok(match expr {
            Expr::Not(operand) => self.surely(operand, !value)?,
            Expr::And(terms) | Expr::Or(terms) => {
                let terms =
                    terms.iter().map(|term| self.surely(term, value)).collect::<Result<_, _>>()?;
                if matches!(expr, Expr::And(_)) == value { all(terms) } else { any(terms) }
            }
            _ => {
                let test = self.budget.copy(expr, self.span)?;
                all(vec![self.is_known(expr)?, if value { test } else { !test }])
            }
        })
    }

    fn is_known(&mut self, expr: &Expr) -> Result<Expr, Diagnostic> {
        self.budget.spend(1, self.span)?;
        Ok(match expr {
            _ if outside(expr, self.group) => true.into(),
            Expr::Variable(flow) => self.known[flow].into(),
            Expr::And(_) | Expr::Or(_) => {
                any(vec![self.surely(expr, true)?, self.surely(expr, false)?])
            }
            Expr::Ite(parts) => {
                let [condition, if_true, if_false] = &**parts;
                let test = self.budget.copy(condition, self.span)?;
                let chosen = test.choose(self.is_known(if_true)?, self.is_known(if_false)?);
                all(vec![self.is_known(condition)?, chosen])
            }
            _ => {
                let mut operands = Vec::new();
                expr.each_operand(|operand| operands.push(operand));
                all(operands.into_iter().map(|it| self.is_known(it)).collect::<Result<_, _>>()?)
            }
        })
    }
}
