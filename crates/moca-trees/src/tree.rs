//! A fault tree, whatever format it was written in.

use crate::law::EventLaw;
use moca_net::limits::MemoryGauge;
use moca_net::{
    Arithmetic, Comparison, ConstantId, Diagnostic, Expr, Span, VariableId, dependency_order, say,
    show_cycle,
};
use std::collections::HashMap;

/// Events and parameters. In a formula, variable `i` is event `i`; in a number, constant `i` is
/// parameter `i`.
#[derive(Default)]
pub(crate) struct FaultTree {
    pub events: Vec<Event>,
    /// Each uses only those before it.
    pub parameters: Vec<Parameter>,
    event_named: HashMap<String, VariableId>,
    memory: MemoryGauge,
}

pub(crate) struct Event {
    pub name: String,
    /// Its definition, or its first use if it has none.
    pub span: Span,
    pub kind: EventKind,
}

pub(crate) enum EventKind {
    /// Used and never defined: a basic event with no law.
    Undefined,
    Basic(Option<EventLaw>),
    House(bool),
    Gate(Expr),
    /// A member of a common-cause group, with the formula of its causes. It is never a top.
    Member(Expr),
}

pub(crate) struct Parameter {
    pub name: String,
    pub span: Span,
    pub value: Expr,
}

impl Event {
    pub fn formula(&self) -> Option<&Expr> {
        match &self.kind {
            EventKind::Gate(formula) | EventKind::Member(formula) => Some(formula),
            _ => None,
        }
    }
}

impl FaultTree {
    /// The event called `name`, which is added if it is new.
    pub fn mention(&mut self, name: &str, span: Span) -> VariableId {
        self.event_named.get(name).copied().unwrap_or_else(|| {
            let id = VariableId(self.events.len() as u32);
            self.events.push(Event { name: name.into(), span, kind: EventKind::Undefined });
            self.event_named.insert(name.into(), id);
            id
        })
    }

    pub fn define(
        &mut self,
        name: &str,
        span: Span,
        kind: EventKind,
    ) -> Result<VariableId, Diagnostic> {
        self.memory.step(1)?;
        let id = self.mention(name, span.clone());
        let event = &mut self.events[id.index()];
        if !matches!(event.kind, EventKind::Undefined) {
            return Err(defined_twice(name, &event.span, span));
        }
        (event.span, event.kind) = (span, kind);
        Ok(id)
    }

    pub fn add_parameter(&mut self, name: &str, span: Span, value: Expr) -> Expr {
        self.parameters.push(Parameter { name: name.into(), span, value });
        ConstantId(self.parameters.len() as u32 - 1).into()
    }

    /// The events that the formula of event `rank` names.
    pub fn inputs(&self, rank: usize) -> Vec<usize> {
        let mut inputs = Vec::new();
        if let Some(formula) = self.events[rank].formula() {
            formula.each_variable(|input| inputs.push(input.index()));
        }
        inputs
    }
}

pub(crate) fn defined_twice(name: &str, first: &Span, second: Span) -> Diagnostic {
    let (file, (line, _)) = (first.source().name(), first.line_and_column());
    Diagnostic::error(say!("`{name}` is defined twice", "`{name}` est défini deux fois"))
        .at(second)
        .note(say!(
            "the first definition is at {file}:{line}",
            "la première définition est à {file}:{line}"
        ))
}

/// Sorts `roots` and what they use, among `count` definitions that `describe` names and places.
pub(crate) fn sort_definitions<'a>(
    count: usize,
    roots: impl IntoIterator<Item = usize>,
    uses: impl FnMut(usize) -> Vec<usize>,
    describe: impl Fn(usize) -> (&'a str, Span),
) -> Result<Vec<usize>, Diagnostic> {
    dependency_order(count, roots, uses).map_err(|cycle| {
        let (name, span) = describe(cycle[0]);
        let cycle = show_cycle(cycle.iter().map(|&rank| describe(rank).0));
        Diagnostic::error(say!(
            "the definition of `{name}` is a cycle: {cycle}",
            "la définition de `{name}` forme un cycle : {cycle}"
        ))
        .at(span)
    })
}

/// True if an odd number of terms are.
pub(crate) fn exclusive_or(terms: Vec<Expr>) -> Expr {
    Expr::Count(terms).then(Arithmetic::Remainder, 2.into()).compare(Comparison::Equal, 1.into())
}

/// `a = b = c`, grouped in any way: true if an even number of terms are false.
pub(crate) fn equivalence(terms: Vec<Expr>) -> Expr {
    if terms.len().is_multiple_of(2) { !exclusive_or(terms) } else { exclusive_or(terms) }
}

/// `a => b => c`, grouped to the right.
pub(crate) fn implication(mut terms: Vec<Expr>) -> Expr {
    let conclusion = terms.pop();
    Expr::Or(terms.into_iter().map(|premise| !premise).chain(conclusion).collect())
}

/// True if the number of true terms is within bounds.
pub(crate) fn vote(
    at_least: u32,
    at_most: Option<u32>,
    terms: Vec<Expr>,
    span: Span,
) -> Result<Expr, Diagnostic> {
    let most = terms.len().min(at_most.map_or(usize::MAX, |most| most as usize));
    if at_least as usize > most {
        return Err(Diagnostic::error(say!(
            "this vote is never true: it needs at least {at_least} input(s), and can have {most} at most",
            "ce vote n'est jamais vrai : il demande au moins {at_least} entrée(s), et peut en avoir {most} au plus"
        ))
        .at(span));
    }
    let bound = |count: u32| Box::new(i64::from(count).into());
    Ok(Expr::Vote { at_least: bound(at_least), at_most: at_most.map(bound), terms })
}
