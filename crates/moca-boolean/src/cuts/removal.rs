//! The failures that bear on a state, and the net in which one of them never happens.

use super::roles::{self, Role, Roles};
use crate::structure::{Influence, Item, read_by};
use moca_net::{
    Arithmetic, Expr, Firing, Net, ObserverId, Problem, Site, TransitionId, Value, VariableId,
};
use moca_stats::Description;
use rustc_hash::FxHashMap;

/// A failure, and how to take it out of its net.
#[derive(Clone, Debug)]
pub struct Removable {
    /// Its name.
    pub name: String,
    changes: Vec<Change>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Change {
    /// The transition never fires.
    Disable(TransitionId),
    /// The probability of a branch, among so many, goes to another.
    Divert { transition: TransitionId, from: usize, to: usize, branches: usize },
    /// A basic event is false to all but its own transitions, which make the same draws as before.
    Hide(VariableId),
}

/// The failures that bear on a `state` of a valid net, as for cut sets, and whether they are a guess.
/// They are those `chosen` among the [`event_names`](super::event_names), if some are.
pub fn failures(
    net: &Net,
    state: ObserverId,
    chosen: Option<&[String]>,
) -> Result<(Vec<Removable>, bool), Problem> {
    let (influence, mut roots) = (Influence::of(net, net.constant_values()?), Vec::new());
    read_by(&net[state].value, &mut roots);
    let cone = influence.cone(&roots, |_| false);
    let roles = Roles::of(&influence, &cone, chosen);
    let start = Description::of(net).variables;
    let events: FxHashMap<_, _> = (net.each_variable().zip(&start))
        .filter(|(_, start)| chosen.is_none() && start.value == Some(Value::Bool(false)))
        .map(|((id, it), _)| (it.name.as_str(), id))
        .collect();
    let mut found = Vec::new();
    for &item in &cone {
        match item {
            Item::Variable(id) if chosen.is_none() && influence.draws.contains_key(&id) => {
                found.push((net[id].name.as_str(), Change::Hide(id)));
            }
            Item::Transition(id) if !roles.restoring.contains(&id) => {
                let event = net[id].name.rsplit_once('.').and_then(|it| events.get(it.0));
                let own = in_transition(&influence, &roles, id).into_iter();
                found.extend(own.map(|own| match event {
                    Some(&event) => (net[event].name.as_str(), Change::Hide(event)),
                    None => own,
                }));
            }
            _ => {}
        }
    }
    let are_basic = found.iter().all(|it| matches!(it.1, Change::Hide(_)));
    let (mut failures, mut ranks) = (Vec::new(), FxHashMap::default());
    for (name, change) in found {
        let rank = *ranks.entry(name).or_insert_with(|| {
            failures.push(Removable { name: name.into(), changes: Vec::new() });
            failures.len() - 1
        });
        if !failures[rank].changes.contains(&change) {
            failures[rank].changes.push(change);
        }
    }
    Ok((failures, roles.are_guessed && !are_basic))
}

/// The failures among the branches of a transition. A random delay whose usual end is a failure is one as a whole.
fn in_transition<'a>(
    influence: &Influence<'a>,
    roles: &'a Roles,
    transition: TransitionId,
) -> Vec<(&'a str, Change)> {
    let own = &influence.net[transition];
    let (odds, of_branches) = (roles::odds(influence, own), &roles.of_branches[&transition]);
    let failure = |branch: usize| match of_branches[branch] {
        Role::Failure(rank) => Some(roles.failures[rank].as_str()),
        _ => None,
    };
    let branches = of_branches.len();
    let by_odds = |a: &usize, b: &usize| odds[*a].total_cmp(&odds[*b]);
    let usual = (0..branches).max_by(by_odds).unwrap_or(0);
    match (0..branches).filter(|&it| failure(it).is_none()).max_by(by_odds) {
        Some(to) if to == usual || !roles::is_random(own) => {
            let divert = |from| Change::Divert { transition, from, to, branches };
            (0..branches).filter_map(|from| Some((failure(from)?, divert(from)))).collect()
        }
        _ => {
            let name = failure(0).filter(|_| branches == 1).unwrap_or(&own.name);
            vec![(name, Change::Disable(transition))]
        }
    }
}

impl Removable {
    /// Changes `net`, which is that of [`failures`], so that it never happens.
    pub fn remove_from(&self, net: &mut Net) {
        for &change in &self.changes {
            match change {
                Change::Disable(id) => net[id].guards.push(false.into()),
                Change::Divert { transition, from, to, branches } => {
                    divert(&mut net[transition].firing, branches, from, to);
                }
                Change::Hide(event) => hide(net, event),
            }
        }
    }
}

fn divert(firing: &mut Firing, branches: usize, from: usize, to: usize) {
    // The last branch has no probability of its own: it takes the rest.
    let mut odds: Vec<_> = match firing {
        Firing::OnDemand(odds) => odds.iter_mut().take(branches - 1).collect(),
        Firing::OnDemandByPlace(pairs) => pairs.iter_mut().map(|it| &mut it.0).collect(),
        Firing::Outcomes(all) => all.iter_mut().flat_map(|it| &mut it.probability).collect(),
        Firing::Default | Firing::Special(_) => return,
    };
    match odds.get_mut(from) {
        Some(own) => {
            let freed = std::mem::replace(&mut **own, 0.0.into());
            if let Some(other) = odds.get_mut(to) {
                **other = other.clone().then(Arithmetic::Add, freed);
            }
        }
        None => {
            let others = odds.iter().enumerate().filter(|it| it.0 != to).map(|it| (**it.1).clone());
            *odds[to] =
                others.fold(Expr::from(1.0), |rest, it| rest.then(Arithmetic::Subtract, it));
        }
    }
}

fn hide(net: &mut Net, event: VariableId) {
    let is_named_after =
        |name: &str| name.rsplit_once('.').is_some_and(|it| it.0 == net[event].name);
    let is_own: Vec<_> = net.transitions.iter().map(|it| is_named_after(&it.name)).collect();
    net.each_expr_mut(|site, expr| match site {
        Site::Transition(id) if is_own[id.index()] => {}
        _ => expr.rewrite(&mut |part| {
            if *part == Expr::Variable(event) {
                *part = false.into();
            }
        }),
    });
}
