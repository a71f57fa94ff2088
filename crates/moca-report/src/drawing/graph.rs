//! The nodes and the edges that stand for a net.

use moca_net::{Effect, Expr, Firing, Net, Statement, Transition, VariableId};
use moca_syntax::print_expr_by_name;
use std::collections::BTreeSet;

/// The longest line of a label, in characters.
const LINE_LENGTH: usize = 40;
/// The most guards and assignments that a transition shows.
const MOST_DETAILS: usize = 4;

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

pub struct Node {
    pub kind: NodeKind,
    pub name: String,
    /// The lines under its name.
    pub details: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum NodeKind {
    Place,
    MarkedPlace,
    Transition,
    Variable,
    Rule,
}

/// An edge between nodes, given by rank.
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub kind: EdgeKind,
    pub label: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum EdgeKind {
    /// Tokens move, or a variable is assigned.
    Flow,
    Inhibitor,
    /// The place is emptied.
    Reset,
    /// A variable is read.
    Read,
}

impl Graph {
    /// The places, transitions and arcs of `net`. A net with no place keeps its state in variables:
    /// these are drawn instead, with the rules.
    pub fn of(net: &Net) -> Graph {
        let mut graph = Graph::default();
        if net.places.is_empty() {
            graph.add_dependencies(net);
        } else {
            graph.add_arcs(net);
        }
        graph
    }

    fn add_node(&mut self, kind: NodeKind, name: &str, details: Vec<String>) -> usize {
        self.nodes.push(Node { kind, name: name.into(), details });
        self.nodes.len() - 1
    }

    fn add_arcs(&mut self, net: &Net) {
        let mut constants = net.constant_values().ok();
        let mut integer = |expr: &Expr| Some(expr.evaluate(constants.as_mut()?).ok()?.int());
        for place in &net.places {
            let (kind, tokens) = match integer(&place.initial).unwrap_or(0) {
                0 => (NodeKind::Place, String::new()),
                tokens @ 1..=3 => {
                    (NodeKind::MarkedPlace, format!(" {}", "●".repeat(tokens as usize)))
                }
                tokens => (NodeKind::MarkedPlace, format!(" ●×{tokens}")),
            };
            self.add_node(kind, &place.label(), vec![format!("#{}{tokens}", place.number)]);
        }
        let label = |weight: i64| if weight > 1 { weight.to_string() } else { String::new() };
        for transition in &net.transitions {
            let node =
                self.add_node(NodeKind::Transition, &transition.name, details(net, transition));
            for arc in &transition.inputs {
                let (kind, label) = match integer(&arc.weight).unwrap_or(1) {
                    0 => (EdgeKind::Reset, "0".into()),
                    weight @ ..0 => (EdgeKind::Inhibitor, label(weight.saturating_neg())),
                    weight => (EdgeKind::Flow, label(weight)),
                };
                self.edges.push(Edge { from: arc.place.index(), to: node, kind, label });
            }
            for arc in &transition.outputs {
                let label = label(integer(&arc.weight).unwrap_or(1));
                self.edges.push(Edge {
                    from: node,
                    to: arc.place.index(),
                    kind: EdgeKind::Flow,
                    label,
                });
            }
        }
    }

    fn add_dependencies(&mut self, net: &Net) {
        for variable in &net.variables {
            self.add_node(NodeKind::Variable, &variable.name, Vec::new());
        }
        for (id, _) in net.each_variable() {
            let mut access = Access::default();
            net.definition(id).into_iter().for_each(|definition| access.read(definition));
            self.connect(id.index(), access);
        }
        for transition in &net.transitions {
            let node =
                self.add_node(NodeKind::Transition, &transition.name, vec![law(net, transition)]);
            let mut access = Access::default();
            transition
                .guards
                .iter()
                .chain(&transition.delay.parameters)
                .for_each(|it| access.read(it));
            for effect in transition.effects() {
                match effect {
                    Effect::Parallel(pairs) => {
                        effect.each_expr(&mut |value| access.read(value));
                        access.assigned.extend(pairs.iter().map(|(id, _)| *id));
                    }
                    Effect::Sequence(body) => access.run(net, body),
                }
            }
            self.connect(node, access);
        }
        for rule in net.steps.iter().flat_map(|step| &step.rules) {
            let node = self.add_node(NodeKind::Rule, &rule.name, Vec::new());
            let mut access = Access::default();
            access.run(net, &rule.body);
            self.connect(node, access);
        }
    }

    fn connect(&mut self, node: usize, Access { read, assigned }: Access) {
        let edge = |from, to, kind| Edge { from, to, kind, label: String::new() };
        // What is assigned is nearly always read too: one arrow is enough.
        let only_read = read.difference(&assigned);
        self.edges.extend(only_read.map(|id| edge(id.index(), node, EdgeKind::Read)));
        self.edges.extend(assigned.iter().map(|id| edge(node, id.index(), EdgeKind::Flow)));
    }
}

/// The variables that a part of a net reads and assigns.
#[derive(Default)]
struct Access {
    read: BTreeSet<VariableId>,
    assigned: BTreeSet<VariableId>,
}

impl Access {
    fn read(&mut self, expr: &Expr) {
        expr.each_variable(|id| _ = self.read.insert(id));
    }

    fn run(&mut self, net: &Net, body: &[Statement]) {
        for statement in body {
            net.each_read(statement, &mut |expr| self.read(expr));
            net.each_assigned(statement, &mut |id| _ = self.assigned.insert(id));
        }
    }
}

fn list<'a>(net: &Net, items: impl IntoIterator<Item = &'a Expr>) -> String {
    items
        .into_iter()
        .take(LINE_LENGTH)
        .map(|it| print_expr_by_name(net, it))
        .collect::<Vec<_>>()
        .join(", ")
}

fn law(net: &Net, transition: &Transition) -> String {
    let law = &transition.delay;
    shorten(format!("{} {}", law.kind.name(), list(net, &law.parameters)).trim_end(), LINE_LENGTH)
}

/// The laws of a transition, then its guards and its assignments.
fn details(net: &Net, transition: &Transition) -> Vec<String> {
    let mut lines = vec![law(net, transition)];
    match &transition.firing {
        Firing::OnDemand(chances) => lines.push(format!("sol {}", list(net, chances))),
        Firing::OnDemandByPlace(pairs) => {
            lines.push(format!("sol2 {}", list(net, pairs.iter().map(|(chance, _)| chance))));
        }
        Firing::Special(parameters) => lines.push(format!("spec {}", list(net, parameters))),
        Firing::Outcomes(_) => lines.push(transition.event_names().collect::<Vec<_>>().join(" | ")),
        Firing::Default => {}
    }
    let assignment =
        |id: VariableId, value| format!("!! {} = {}", net[id].name, print_expr_by_name(net, value));
    let mut clauses: Vec<_> =
        transition.guards.iter().map(|it| format!("?? {}", print_expr_by_name(net, it))).collect();
    match &transition.effect {
        Effect::Parallel(pairs) => {
            clauses.extend(pairs.iter().map(|(id, value)| assignment(*id, value)))
        }
        Effect::Sequence(body) => clauses.extend(body.iter().map(|statement| match statement {
            Statement::Assign(id, value) => assignment(*id, value),
            _ => "!{ … }!".into(),
        })),
    }
    if clauses.len() > MOST_DETAILS {
        clauses.splice(MOST_DETAILS - 1.., ["…".into()]);
    }
    lines.iter().chain(&clauses).map(|line| shorten(line, LINE_LENGTH)).collect()
}

/// `line`, cut if it has more than `length` characters.
pub fn shorten(line: &str, length: usize) -> String {
    match line.char_indices().nth(length) {
        Some((cut, _)) => format!("{}…", &line[..cut]),
        None => line.into(),
    }
}
