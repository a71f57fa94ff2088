//! Ranges that hold in every history: they start at the initial state, and grow until nothing that may
//! run can widen them.

use super::range::{Range, Ranges};
use super::tokens::token_bounds;
use crate::{
    Effect, Expr, Firing, Message, Net, Rule, Site, Statement, Step, Transition, Type, VariableId,
    say,
};
use std::collections::{BTreeMap, BTreeSet};

/// A range that has grown this often is given up, so that a counter does not take a pass for each value.
const PATIENCE: u8 = 6;

/// Something that changes the state.
#[derive(Clone, Copy)]
enum Actor<'a> {
    Definition(VariableId, &'a Expr),
    Transition(&'a Transition),
    Rule(&'a Step, &'a Rule),
}

struct Analysis<'a> {
    ranges: Ranges<'a>,
    most_tokens: Vec<f64>,
    growths: Vec<u8>,
    /// What has grown since this was last emptied: variables by rank, then places.
    grown: Vec<usize>,
}

impl<'a> Ranges<'a> {
    /// Ranges that hold in every state of every history of a valid `net`.
    pub fn reachable(net: &'a Net) -> Ranges<'a> {
        let mut ranges = Ranges::initial(net);
        if net.transitions.iter().any(|it| matches!(it.firing, Firing::Special(_))) {
            // A plug-in that fires a transition may change anything.
            ranges.variables.iter_mut().for_each(|it| *it = Range::any(it.ty));
            ranges.markings.fill(Range::new(0.0, f64::INFINITY, Type::Int));
            return ranges;
        }
        let (actors, readers) = actors(net);
        let (most_tokens, growths) = (token_bounds(&ranges), vec![0; net.variables.len()]);
        let mut analysis = Analysis { ranges, most_tokens, growths, grown: Vec::new() };
        // Small actors go first, so that a sum of 100,000 terms is not read again for each of them.
        let mut waiting: BTreeSet<_> = actors.iter().map(|(size, _)| *size).zip(0..).collect();
        while let Some((_, rank)) = waiting.pop_first() {
            let (_, actor): (_, Actor) = actors[rank];
            analysis.run(actor);
            let woken = analysis.grown.drain(..).flat_map(|item| &readers[item]);
            waiting.extend(woken.map(|&reader| (actors[reader].0, reader)));
        }
        analysis.ranges
    }

    fn initial(net: &'a Net) -> Ranges<'a> {
        let variables = net.variables.iter().map(|it| Range::any(it.ty)).collect();
        let mut ranges = Ranges { net, constants: Vec::new(), variables, markings: Vec::new() };
        for constant in &net.constants {
            ranges.constants.push(ranges.of(&constant.value).to(constant.ty));
        }
        ranges.markings =
            net.places.iter().map(|it| ranges.of(&it.initial).to(Type::Int)).collect();
        let stored =
            net.each_variable().map(|(id, _)| id).filter(|&id| net.definition(id).is_none());
        for id in stored.chain(net.definition_order().unwrap_or_default()) {
            ranges.variables[id.index()] = ranges.of(net[id].role.expr()).to(net[id].ty);
        }
        ranges
    }

    /// Why `transition` is enabled in no state within these ranges, if that is sure.
    pub fn obstacle(&self, transition: &Transition) -> Option<Message> {
        // For each place, the tokens needed and the tokens that forbid firing.
        let mut demands = BTreeMap::new();
        for arc in &transition.inputs {
            let (needed, forbidden) = demands.entry(arc.place).or_insert((0.0, f64::INFINITY));
            match self.of(&arc.weight) {
                Range { low, .. } if low > 0.0 => *needed += low,
                Range { low, high, .. } if high < 0.0 => *forbidden = f64::min(*forbidden, -low),
                _ => {}
            }
        }
        for (id, (needed, forbidden)) in demands {
            let (marking, place) = (self.markings[id.index()], self.net[id].label());
            let Range { low, high, .. } = marking;
            if needed >= forbidden {
                return Some(say!(
                    "it needs {needed} token(s) in `{place}`, and an inhibitor arc forbids that many",
                    "il lui faut {needed} jeton(s) dans `{place}`, et un arc inhibiteur l'interdit"
                ));
            } else if needed > 0.0 && high <= 0.0 {
                return Some(say!("`{place}` is never marked", "`{place}` n'est jamais marquée"));
            } else if needed > high {
                return Some(say!(
                    "it needs {needed} tokens in `{place}`, which never holds more than {high}",
                    "il lui faut {needed} jetons dans `{place}`, qui n'en a jamais plus de {high}"
                ));
            } else if low >= forbidden {
                return Some(say!(
                    "`{place}` always holds the tokens that inhibit it",
                    "`{place}` contient toujours les jetons qui l'inhibent"
                ));
            }
        }
        let rank = transition.guards.iter().position(|guard| !self.of(guard).may_hold())? + 1;
        Some(match transition.guards.len() {
            1 => say!("its guard is always false", "sa garde est toujours fausse"),
            _ => say!("its guard {rank} is always false", "sa garde {rank} est toujours fausse"),
        })
    }
}

/// Each actor with its size, and the actors that read each variable, then each place.
fn actors(net: &Net) -> (Vec<(usize, Actor<'_>)>, Vec<Vec<usize>>) {
    let mut actors: Vec<_> = net.transitions.iter().map(|it| (0, Actor::Transition(it))).collect();
    let mut rank_of_site = std::collections::HashMap::new();
    rank_of_site.extend(net.each_transition().map(|(id, _)| (Site::Transition(id), id.index())));
    for (id, _) in net.each_variable() {
        if let Some(definition) = net.definition(id) {
            rank_of_site.insert(Site::Variable(id), actors.len());
            actors.push((0, Actor::Definition(id, definition)));
        }
    }
    let mut reads: Vec<(usize, &Expr)> = Vec::new();
    for (step_rank, step) in net.steps.iter().enumerate() {
        for (rank, rule) in step.rules.iter().enumerate() {
            rank_of_site.insert(Site::Rule(step_rank, rank), actors.len());
            reads.extend(step.condition.iter().map(|condition| (actors.len(), condition)));
            actors.push((0, Actor::Rule(step, rule)));
        }
    }
    net.each_expr(|site, expr| reads.extend(rank_of_site.get(&site).map(|&rank| (rank, expr))));
    let first_place = net.variables.len();
    let mut readers = vec![Vec::new(); first_place + net.places.len()];
    for (rank, expr) in reads {
        expr.walk(&mut |part| {
            actors[rank].0 += 1;
            match part {
                Expr::Variable(id) => readers[id.index()].push(rank),
                Expr::Marking(id) => readers[first_place + id.index()].push(rank),
                _ => {}
            }
        });
    }
    for (rank, transition) in net.transitions.iter().enumerate() {
        transition
            .inputs
            .iter()
            .for_each(|arc| readers[first_place + arc.place.index()].push(rank));
    }
    (actors, readers)
}

impl Analysis<'_> {
    fn run(&mut self, actor: Actor) {
        match actor {
            Actor::Definition(id, expr) => self.assign(id, self.ranges.of(expr)),
            Actor::Rule(step, rule) => {
                if step.condition.iter().all(|condition| self.ranges.of(condition).may_hold()) {
                    self.statements(&rule.body);
                }
            }
            Actor::Transition(transition) if self.ranges.obstacle(transition).is_none() => {
                self.fire(transition);
            }
            Actor::Transition(_) => {}
        }
    }

    fn fire(&mut self, transition: &Transition) {
        for effect in transition.effects() {
            match effect {
                Effect::Parallel(pairs) => {
                    pairs.iter().for_each(|(id, value)| self.assign(*id, self.ranges.of(value)));
                }
                Effect::Sequence(body) => self.statements(body),
            }
        }
        for arc in &transition.inputs {
            if self.ranges.of(&arc.weight).high >= 0.0 {
                self.mark(arc.place.index(), 0.0);
            }
        }
        for arc in &transition.outputs {
            if self.ranges.of(&arc.weight).high > 0.0 {
                self.mark(arc.place.index(), self.most_tokens[arc.place.index()]);
            }
        }
    }

    fn statements(&mut self, body: &[Statement]) {
        for statement in body {
            match statement {
                Statement::Assign(id, value) => self.assign(*id, self.ranges.of(value)),
                Statement::If(condition, then, otherwise) => {
                    let condition = self.ranges.of(condition);
                    self.statements(if condition.may_hold() { then } else { &[] });
                    self.statements(if condition.may_fail() { otherwise } else { &[] });
                }
                Statement::Solve(_) => {
                    let net = self.ranges.net;
                    net.each_assigned(statement, &mut |id| self.assign(id, Range::any(Type::Real)));
                }
                Statement::Fail(_) => {}
            }
        }
    }

    fn assign(&mut self, id: VariableId, value: Range) {
        let (known, growths) =
            (&mut self.ranges.variables[id.index()], &mut self.growths[id.index()]);
        let mut wider = known.hull(value.to(known.ty));
        if wider == *known {
            return;
        }
        *growths += 1;
        if *growths > PATIENCE {
            wider.low = if wider.low < known.low { f64::NEG_INFINITY } else { wider.low };
            wider.high = if wider.high > known.high { f64::INFINITY } else { wider.high };
        }
        *known = wider;
        self.grown.push(id.index());
    }

    fn mark(&mut self, place: usize, tokens: f64) {
        let known = &mut self.ranges.markings[place];
        let wider = Range::new(known.low.min(tokens), known.high.max(tokens), Type::Int);
        if std::mem::replace(known, wider) != wider {
            self.grown.push(self.ranges.variables.len() + place);
        }
    }
}
