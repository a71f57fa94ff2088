//! Which firings of a net are failures, and which are repairs.

use crate::structure::{Influence, Item};
use moca_net::{
    Arithmetic, EventKind, Expr, Firing, Message, Net, Transition, TransitionId, Value, say,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// What one branch of a transition is to cut sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The failure of that rank.
    Failure(usize),
    /// It is not waited for.
    Repair,
    /// It may happen, and counts for nothing.
    Free,
}

/// The roles of the transitions that bear on a state.
#[derive(Default)]
pub struct Roles {
    pub of_branches: FxHashMap<TransitionId, Vec<Role>>,
    pub failures: Vec<String>,
    /// Whether the failures are a guess: none was chosen, and the net marks none.
    pub are_guessed: bool,
    /// The random delays that count as failures only because they undo none: they lead back to the start.
    pub restoring: FxHashSet<TransitionId>,
    /// Where they come from, and what the other events are.
    pub notes: Vec<Message>,
}

/// The probabilities of the branches of a firing, but for the last, and their names.
fn branches<'a>(net: &Net, transition: &'a Transition) -> (Vec<&'a Expr>, Vec<String>) {
    let mut places: Vec<_> = transition.outputs.iter().map(|it| it.place).collect();
    places.sort_unstable();
    let odds: Vec<_> = match &transition.firing {
        Firing::OnDemand(odds) => odds.iter().take(places.len().saturating_sub(1)).collect(),
        Firing::OnDemandByPlace(pairs) => {
            let rest = places.iter().copied().find(|place| pairs.iter().all(|it| it.1 != *place));
            places = pairs.iter().map(|it| it.1).chain(rest).collect();
            pairs.iter().map(|it| &it.0).collect()
        }
        _ => {
            let odds = transition.outcomes().iter().flat_map(|it| &it.probability).collect();
            return (odds, transition.event_names().map(String::from).collect());
        }
    };
    let name = |rank: usize| match places.get(rank) {
        Some(&place) => format!("{}.{}", transition.name, net[place].label()),
        None => transition.name.clone(),
    };
    let names = (0..=odds.len()).map(name).collect();
    (odds, names)
}

/// The probability of each branch. One that is not constant counts for 0.
pub fn odds(influence: &Influence, transition: &Transition) -> Vec<f64> {
    let (odds, _) = branches(influence.net, transition);
    let mut odds: Vec<_> =
        odds.iter().map(|it| influence.constant(it).map_or(0.0, Value::real)).collect();
    odds.push(1.0 - odds.iter().sum::<f64>());
    odds
}

/// The name of each branch, and which is the likeliest. A draw on demand between two places is known by the
/// name of its transition: that is its refusal if it is prompt, and its usual way if it ends a random delay.
fn events(influence: &Influence, transition: &Transition) -> (Vec<String>, usize) {
    let (odds, mut names) = (odds(influence, transition), branches(influence.net, transition).1);
    let usual = (0..odds.len()).max_by(|&a, &b| odds[a].total_cmp(&odds[b])).unwrap_or(0);
    if transition.outcomes().is_empty() && (is_random(transition) || names.len() <= 2) {
        let own = if is_random(transition) { usual } else { names.len() - 1 - usual };
        names[own].clone_from(&transition.name);
    }
    (names, usual)
}

/// The names among which failures may be chosen.
pub fn event_names(net: &Net) -> Vec<String> {
    let Ok(constants) = net.constant_values() else { return Vec::new() };
    let influence = Influence::of(net, constants);
    net.transitions.iter().flat_map(|it| events(&influence, it).0).collect()
}

pub fn is_random(transition: &Transition) -> bool {
    !transition.delay.kind.is_deterministic()
}

/// What a transition changes among the items that `bear` on the state, each with whether it brings it back
/// towards how the net starts.
fn changes(
    influence: &Influence,
    transition: &Transition,
    bears: &FxHashSet<Item>,
) -> Vec<(Item, bool)> {
    let (mut changes, mut gains) = (Vec::new(), FxHashMap::default());
    for (arcs, sign) in [(&transition.inputs, -1), (&transition.outputs, 1)] {
        for arc in arcs {
            let weight = influence.constant(&arc.weight).map_or(1, Value::int);
            let moved = if weight == 0 && sign < 0 { 1 } else { weight.max(0) };
            let gain: &mut i64 = gains.entry(Item::Place(arc.place)).or_default();
            *gain = gain.saturating_add(sign * moved);
        }
    }
    let is_back = |item, gains: bool| gains == influence.initial(item).is_true();
    changes.extend(
        gains
            .into_iter()
            .filter(|it| it.1 != 0)
            .map(|(item, gain)| (item, is_back(item, gain > 0))),
    );
    influence.net.each_assignment_of(transition, &mut |variable, value| {
        let item = Item::Variable(variable);
        changes.push((
            item,
            match value {
                Some(Expr::Chain(first, rest)) if **first == variable.into() => match rest[..] {
                    [(step @ (Arithmetic::Add | Arithmetic::Subtract), _)] => {
                        is_back(item, step == Arithmetic::Add)
                    }
                    _ => false,
                },
                _ => value
                    .and_then(|it| influence.constant(it))
                    .is_some_and(|it| it.real() == influence.initial(item).real()),
            },
        ));
    });
    changes.retain(|it| bears.contains(&it.0));
    changes
}

fn list(names: &[&str]) -> String {
    const MOST_SHOWN: usize = 200;
    let more = if names.len() > MOST_SHOWN { ", ..." } else { "" };
    names[..names.len().min(MOST_SHOWN)].join(", ") + more
}

impl Roles {
    /// The roles of the transitions in `cone`. The failures are those `chosen`, else those that the net marks,
    /// else whatever happens by chance and is no repair.
    pub fn of(influence: &Influence, cone: &[Item], chosen: Option<&[String]>) -> Roles {
        let (net, bears) = (influence.net, cone.iter().copied().collect());
        let ids = cone
            .iter()
            .filter_map(|it| if let Item::Transition(id) = it { Some(*id) } else { None });
        let all: Vec<_> =
            ids.map(|id| (id, &net[id], changes(influence, &net[id], &bears))).collect();
        let marks = |it: &Transition| {
            Vec::from_iter(it.outcomes().iter().map(|it| it.kind).chain([it.kind]))
        };
        let is_marked =
            net.transitions.iter().flat_map(marks).any(|it| it == Some(EventKind::Failure));
        let chosen: Option<FxHashSet<_>> = chosen.map(|it| it.iter().collect());
        let goes_back =
            |changes: &[(Item, bool)]| !changes.is_empty() && changes.iter().all(|it| it.1);
        let weight = |it: &Transition| influence.constant(it.weight.as_ref()?).map(Value::real);
        let mut heaviest = FxHashMap::<Item, f64>::default();
        for (_, transition, changes) in all.iter().filter(|it| it.1.is_prompt(&influence.constants))
        {
            for (item, _) in changes {
                let most = heaviest.entry(*item).or_default();
                *most = most.max(weight(transition).unwrap_or(0.0));
            }
        }
        let is_failure = |transition: &Transition,
                          changes: &[(Item, bool)],
                          name: &String,
                          is_usual: bool,
                          mark| {
            let is_outweighed =
                |own| changes.iter().any(|it| heaviest.get(&it.0).is_some_and(|&it| it > own));
            match (&chosen, mark) {
                (Some(chosen), _) => chosen.contains(name),
                _ if is_marked || mark == Some(EventKind::Repair) => {
                    mark == Some(EventKind::Failure)
                }
                _ if is_random(transition) => !goes_back(changes),
                _ => {
                    !is_usual
                        || (transition.is_prompt(&influence.constants)
                            && weight(transition).is_some_and(is_outweighed))
                }
            }
        };
        let mut branches = Vec::new();
        let mut broken = FxHashSet::default();
        for (id, transition, changes) in &all {
            let (names, usual) = events(influence, transition);
            for (rank, name) in names.into_iter().enumerate() {
                let mark =
                    transition.outcomes().get(rank).and_then(|it| it.kind).or(transition.kind);
                let fails = is_failure(transition, changes, &name, rank == usual, mark);
                broken.extend(changes.iter().filter(|it| fails && !it.1).map(|it| it.0));
                branches.push((*id, changes, name, mark, fails));
            }
        }
        let mut roles = Roles { are_guessed: chosen.is_none() && !is_marked, ..Roles::default() };
        let (mut ranks, mut repairs, mut free) = (FxHashMap::default(), Vec::new(), Vec::new());
        for (id, changes, name, mark, fails) in &branches {
            let mends = goes_back(changes) && changes.iter().any(|it| broken.contains(&it.0));
            let is_repair = *mark == Some(EventKind::Repair)
                || (!is_marked && mends && !net[*id].is_prompt(&influence.constants));
            let is_default = roles.are_guessed && is_random(&net[*id]);
            roles.restoring.extend((is_default && !fails && !is_repair).then_some(*id));
            let role = if *fails || (is_default && !is_repair) {
                Role::Failure(*ranks.entry(name).or_insert_with(|| {
                    roles.failures.push(name.clone());
                    roles.failures.len() - 1
                }))
            } else if is_repair {
                repairs.push(name.as_str());
                Role::Repair
            } else {
                free.extend((!net[*id].is_prompt(&influence.constants)).then_some(name.as_str()));
                Role::Free
            };
            roles.of_branches.entry(*id).or_default().push(role);
        }
        let failures = list(&roles.failures.iter().map(String::as_str).collect::<Vec<_>>());
        roles.notes.push(match (chosen, is_marked) {
            _ if roles.failures.is_empty() => {
                say!("No failure bears on the state.", "Aucune défaillance n'agit sur l'état.")
            }
            (Some(_), _) => {
                say!("Failures, as chosen: {failures}.", "Défaillances choisies : {failures}.")
            }
            (_, true) => say!(
                "Failures, as the model says: {failures}.",
                "Défaillances, selon le modèle : {failures}."
            ),
            _ => say!(
                "Failures, by default (`failures` chooses others): {failures}.",
                "Défaillances, par défaut (`failures` en choisit d'autres) : {failures}."
            ),
        });
        let (repairs, free) = (list(&repairs), list(&free));
        roles.notes.extend((!repairs.is_empty()).then(|| {
            say!(
                "Repairs, on which no cut set relies: {repairs}.",
                "Réparations, dont aucune coupe ne dépend : {repairs}."
            )
        }));
        roles.notes.extend((!free.is_empty()).then(|| say!(
            "Other delays, which may end in any order and count for nothing: {free}.",
            "Autres délais, qui peuvent finir dans n'importe quel ordre et ne comptent pas : {free}."
        )));
        roles
    }
}
