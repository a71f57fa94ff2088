//! Turns assertions into definitions where it can, and into steps of rules where flows form loops or
//! may be given several values.
//!
//! Flows that depend on one another form a group. Groups are settled from upstream to downstream, so
//! that a flow falls back on its reset value only when nothing upstream can give it another.

mod monotone;
mod propagation;

use crate::assignment::{Assignment, by_target, exclusive, first_value};
use crate::ast::{Clause, Dialect};
use crate::flat::Flat;
use crate::hierarchy::Class;
use moca_net::{Diagnostic, Expr, Role, VariableId, dependency_order, limits, say, show_cycle};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::rc::Rc;

/// Flows, each with the assertions that give it a value.
type Assertions = BTreeMap<VariableId, Vec<Assignment>>;

pub(crate) fn add(flat: &mut Flat<'_>) -> Result<(), Diagnostic> {
    let mut all = Vec::new();
    for &(scope, clause) in &flat.hierarchy.clauses {
        if let Clause::Assertion(instruction) = clause {
            all.extend(flat.assignments(scope, instruction)?);
        }
    }
    all.iter().try_for_each(|assignment| make_flow(flat, assignment))?;
    merge_connected(flat, &mut all);
    let mut assertions = by_target(all);
    if flat.dialect == Dialect::DataFlow {
        check_data_flow(flat, &assertions)?;
    }
    settle_unassigned(flat, &assertions);
    for group in groups(flat.net.variables.len(), &assertions) {
        let group: Assertions = group.iter().filter_map(|it| assertions.remove_entry(it)).collect();
        settle(flat, &group)?;
    }
    Ok(())
}

/// A variable with neither `init` nor `reset` is a flow if an assertion assigns it.
fn make_flow(flat: &mut Flat<'_>, assignment: &Assignment) -> Result<(), Diagnostic> {
    let (id, name) = (assignment.target, &flat.hierarchy.variables[assignment.target.index()].path);
    match flat.hierarchy.variables[id.index()].class {
        Some(Class::Flow) => {}
        Some(Class::State) => {
            return Err(Diagnostic::error(say!(
                "`{name}` is a state: only transitions give it a value",
                "`{name}` est un état : seules les transitions lui donnent une valeur"
            ))
            .at(assignment.span.clone()));
        }
        None => {
            flat.warn_of_default(
                id,
                say!(
                    "the flow `{name}` has no `reset` value",
                    "le flux `{name}` n'a pas de valeur `reset`"
                ),
            );
            flat.net[id].role = Role::Flow(flat.net[id].role.expr().clone());
        }
    }
    Ok(())
}

/// Flows that `:=:` joins with no condition are one flow: the first declared, which the others follow.
fn merge_connected(flat: &mut Flat<'_>, all: &mut Vec<Assignment>) {
    let count = flat.net.variables.len();
    let mut sets = UnionFind::<u32>::new(count);
    all.retain(|it| match it.value {
        Expr::Variable(other) if it.two_way && it.conditions.is_empty() => {
            sets.union(it.target.0, other.0);
            false
        }
        _ => true,
    });
    let mut firsts = HashMap::new();
    let first_of = |(id, set)| *firsts.entry(set).or_insert(VariableId(id));
    let first: Vec<_> = (0..).zip(sets.into_labeling()).map(first_of).collect();
    for (id, &first) in (0..).map(VariableId).zip(&first).filter(|(id, first)| id != *first) {
        flat.net[id].role = Role::Defined(first.into());
    }
    let rename = |expr: &mut Expr| {
        expr.rewrite(&mut |part| {
            if let Expr::Variable(id) = part {
                *id = first[id.index()];
            }
        });
    };
    // The two sides of an `if` must go on sharing their test. The old one is kept so that its address is too.
    let mut tests = HashMap::new();
    for assignment in all {
        assignment.target = first[assignment.target.index()];
        rename(&mut assignment.value);
        for condition in &mut assignment.conditions {
            let (_, renamed) = tests.entry(Rc::as_ptr(&condition.test)).or_insert_with(|| {
                let mut test = (*condition.test).clone();
                rename(&mut test);
                (condition.test.clone(), Rc::new(test))
            });
            condition.test = renamed.clone();
        }
    }
}

fn reads(assignments: &[Assignment]) -> Vec<usize> {
    let mut read = Vec::new();
    for assignment in assignments {
        let tests = assignment.conditions.iter().map(|it| &*it.test);
        tests
            .chain([&assignment.value])
            .for_each(|it| it.each_variable(|id| read.push(id.index())));
    }
    read
}

/// In Data-Flow a flow has one assertion, and none depends on itself.
fn check_data_flow(flat: &Flat<'_>, assertions: &Assertions) -> Result<(), Diagnostic> {
    if let Some(second) = assertions.values().find_map(|all| all.get(1)) {
        let name = &flat.net[second.target].name;
        let message =
            say!("the flow `{name}` has two assertions", "le flux `{name}` a deux assertions");
        return Err(Diagnostic::error(message).at(second.span.clone()));
    }
    let (count, of) =
        (flat.net.variables.len(), |rank: usize| assertions.get(&VariableId(rank as u32)));
    let order =
        dependency_order(count, 0..count, |rank| of(rank).map_or(Vec::new(), |it| reads(it)));
    order.map(drop).map_err(|cycle| {
        let names = show_cycle(cycle.iter().map(|&rank| &*flat.net.variables[rank].name));
        Diagnostic::error(say!(
            "the assertions form a cycle: {names}",
            "les assertions forment un cycle : {names}"
        ))
        .at(of(cycle[0]).map(|it| it[0].span.clone()))
        .note(say!(
            "AltaRica 3.0 allows loops of flows, and Data-Flow does not",
            "AltaRica 3.0 permet les boucles de flux, mais pas AltaRica Data-Flow"
        ))
    })
}

fn settle_unassigned(flat: &mut Flat<'_>, assertions: &Assertions) {
    for (id, variable) in (0..).map(VariableId).zip(&flat.hierarchy.variables) {
        let name = &variable.path;
        match flat.net[id].role.clone() {
            Role::State(_) if variable.start.is_none() => flat.warn_of_default(
                id,
                say!(
                    "the state `{name}` has no initial value",
                    "l'état `{name}` n'a pas de valeur initiale"
                ),
            ),
            Role::Flow(reset) if !assertions.contains_key(&id) => {
                flat.warn_of_default(
                    id,
                    say!(
                        "no assertion gives a value to the flow `{name}`",
                        "aucune assertion ne donne de valeur au flux `{name}`"
                    ),
                );
                flat.net[id].role = Role::Defined(reset);
            }
            _ => {}
        }
    }
}

/// The groups of variables that depend on one another, each after those that it reads.
fn groups(count: usize, assertions: &Assertions) -> Vec<Vec<VariableId>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(count, 0);
    (0..count).for_each(|_| _ = graph.add_node(()));
    for (flow, assignments) in assertions {
        for read in reads(assignments) {
            graph.add_edge(NodeIndex::new(flow.index()), NodeIndex::new(read), ());
        }
    }
    let ids =
        |group: Vec<NodeIndex>| group.into_iter().map(|it| VariableId(it.index() as u32)).collect();
    kosaraju_scc(&graph).into_iter().map(ids).collect()
}

/// The flows of a group, nearest to its sources first. Any order gives the same values; this one needs
/// few passes.
fn from_sources(group: &Assertions) -> Vec<(VariableId, &[Assignment])> {
    let mut readers = HashMap::<_, Vec<_>>::new();
    for (&flow, assignments) in group {
        reads(assignments).into_iter().for_each(|read| readers.entry(read).or_default().push(flow));
    }
    let is_source =
        |flow: &VariableId| group[flow].iter().any(|it| monotone::outside(&it.value, group));
    let mut queue: VecDeque<_> = group.keys().copied().filter(is_source).collect();
    if queue.is_empty() {
        queue.extend(group.keys().next());
    }
    // In a group, every flow is read by way of any other.
    let (mut order, mut seen) = (Vec::new(), HashSet::new());
    while let Some(flow) = queue.pop_front() {
        if seen.insert(flow) {
            order.push((flow, &group[&flow][..]));
            queue.extend(readers.remove(&flow.index()).unwrap_or_default());
        }
    }
    order
}

/// Whether one expression can choose among `assignments`.
fn merges(assignments: &[Assignment]) -> bool {
    assignments.len() <= limits::NESTING && exclusive(assignments)
}

fn settle(flat: &mut Flat<'_>, group: &Assertions) -> Result<(), Diagnostic> {
    let Some((&first, assignments)) = group.first_key_value() else { return Ok(()) };
    if group.len() == 1 && merges(assignments) && !reads(assignments).contains(&first.index()) {
        let reset = flat.net[first].role.expr().clone();
        flat.net[first].role = Role::Defined(first_value(assignments, reset));
        return Ok(());
    }
    let monotone = monotone::rules(&flat.net, group);
    for (&flow, assignments) in group {
        // A fixed point satisfies the one assertion that applies.
        if monotone.is_some() && merges(assignments) {
            continue;
        }
        let name = &flat.hierarchy.variables[flow.index()].path;
        let why = say!(
            "the assertions contradict one another on `{name}`",
            "les assertions se contredisent sur `{name}`"
        );
        for assignment in assignments {
            flat.budget.spend(assignment.size() + name.len() / 8, &assignment.span)?;
            flat.forbid(flow, assignment.contradicts(flow.into()), &why, &assignment.span);
        }
    }
    let rules = match monotone {
        Some(rules) => rules,
        None => propagation::rules(flat, group)?,
    };
    flat.add_step(flat.net[first].name.clone(), rules);
    Ok(())
}
