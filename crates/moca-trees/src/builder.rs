//! The net under construction.

use moca_net::limits::MemoryGauge;
use moca_net::{
    Comparison, Constant, ConstantId, Effect, Expr, Firing, Function, Net, Origins, Outcome, Role,
    Site, Span, Transition, Type, Variable, VariableId,
};
use std::collections::HashSet;

/// Boolean variables and the values that they take.
pub(crate) type Changes<'a> = &'a [(VariableId, bool)];

pub(crate) fn effect(changes: Changes<'_>) -> Effect {
    Effect::Parallel(changes.iter().map(|&(variable, value)| (variable, value.into())).collect())
}

pub(crate) struct Builder {
    pub net: Net,
    pub origins: Origins,
    pub memory: MemoryGauge,
    /// Events and parameters may share a name in a tree, and not in a net.
    names: HashSet<String>,
    uncertain: HashSet<ConstantId>,
    /// The events that one firing draws together, at time 0.
    draws: Vec<(VariableId, Expr)>,
}

impl Builder {
    pub fn new(name: &str) -> Builder {
        Builder {
            net: Net::new(name),
            origins: Origins::default(),
            memory: MemoryGauge::default(),
            names: HashSet::new(),
            uncertain: HashSet::new(),
            draws: Vec::new(),
        }
    }

    fn free_name(&mut self, wanted: &str) -> String {
        let (mut name, mut number) = (wanted.to_owned(), self.names.len());
        while !self.names.insert(name.clone()) {
            name = format!("{wanted}_{number}");
            number += 1;
        }
        name
    }

    pub fn constant(&mut self, name: &str, ty: Type, value: Expr, span: &Span) -> ConstantId {
        let (name, uncertain) = (self.free_name(name), self.is_uncertain(&value));
        let id = self.net.add_constant(Constant { name, ty, value });
        self.uncertain.extend(uncertain.then_some(id));
        self.origins.insert(Site::Constant(id), span.clone());
        id
    }

    /// A Boolean variable that starts false.
    pub fn flag(&mut self, name: &str, span: &Span) -> VariableId {
        let variable = Variable::new(self.free_name(name), Type::Bool, Role::State(false.into()));
        let id = self.net.add_variable(variable);
        self.origins.insert(Site::Variable(id), span.clone());
        id
    }

    pub fn transition(&mut self, transition: Transition, span: &Span) {
        let id = self.net.add_transition(transition);
        self.origins.insert(Site::Transition(id), span.clone());
    }

    fn is_uncertain(&self, expr: &Expr) -> bool {
        expr.contains(&|part| match part {
            Expr::Constant(constant) => self.uncertain.contains(constant),
            part => matches!(part, Expr::Uncertain(_)),
        })
    }

    /// A probability that is drawn is brought within [0, 1], since most deviates have no bound.
    pub fn probability(&self, value: Expr) -> Expr {
        if !self.is_uncertain(&value) {
            return value;
        }
        Expr::Call(Function::Min, vec![crate::law::at_least_zero(value), 1.0.into()])
    }

    /// Makes `failed` true from time 0 with this probability.
    pub fn fail_at_start(&mut self, failed: VariableId, probability: Expr, span: &Span) {
        if crate::law::literal(&probability) == Some(0.0) {
            return;
        }
        let settable = probability.contains(&|part| matches!(part, Expr::Constant(_)));
        if !settable || self.is_uncertain(&probability) {
            return self.draws.push((failed, Expr::Random.compare(Comparison::Less, probability)));
        }
        // As the probability of an outcome, a parameter is checked again whenever a user sets it.
        let name = self.net[failed].name.clone();
        let drawn = self.flag(&format!("{name}.drawn"), span);
        let outcome = |what: &str, probability, changes: Changes<'_>| Outcome {
            name: format!("{name}.{what}"),
            kind: None,
            probability,
            effect: effect(changes),
        };
        let outcomes = vec![
            outcome("starts_failed", Some(probability), &[(failed, true)]),
            outcome("starts_working", None, &[]),
        ];
        let draw = Transition {
            guards: vec![!Expr::from(drawn)],
            effect: effect(&[(drawn, true)]),
            firing: Firing::Outcomes(outcomes),
            ..Transition::new(format!("{name}.starts"))
        };
        self.transition(draw, span);
    }

    /// Adds the transition that draws the events which have no transition of their own at time 0.
    pub fn draw_initial_state(&mut self, span: &Span) {
        if self.draws.is_empty() {
            return;
        }
        let drawn = self.flag("initial_state.drawn", span);
        let mut assignments = std::mem::take(&mut self.draws);
        assignments.push((drawn, true.into()));
        let draw = Transition {
            guards: vec![!Expr::from(drawn)],
            effect: Effect::Parallel(assignments),
            ..Transition::new("initial_state")
        };
        self.transition(draw, span);
    }
}
