//! The structure function of an observer: the parts of a net that evolve each on its own, and the Boolean formula
//! of their states that the observer is.

mod behaviour;
mod influence;
mod logic;
mod part;
mod symbolic;

pub use behaviour::{Behaviour, MOST_STATES, Targets, too_many_states};
pub use influence::{Influence, Item, read_by};

use crate::formula::{Edge, Formula};
use crate::work::{Progress, Refusal, Work};
use logic::{Cases, Logic};
use moca_engine::Build;
use moca_net::{
    Expr, Fingerprint, HistoryOperator, ObserverId, Problem, Site, TransitionId, Type, Value,
    VariableId, limits, say,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use symbolic::Executor;

/// An observer as a formula of independent variables.
pub struct Structure {
    pub formula: Formula,
    pub root: Edge,
    pub parts: Vec<Part>,
    /// Whether the observer is only ever 0 or 1.
    pub is_boolean: bool,
    pub tense: Tense,
}

/// When the formula must be true for the observer to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tense {
    Now,
    /// Now, or earlier for some time.
    Lasted,
    /// Now, or in any earlier state.
    Once,
}

/// Places, variables and transitions that nothing else acts on.
///
/// The formula tells its valuations apart only as far as its *views*, and has a variable for each view but the
/// first. The part is in the first view whose variable is true, and with none in the one that it starts in.
pub struct Part {
    pub behaviour: Rc<Behaviour>,
    /// The view of each valuation.
    pub views: Vec<usize>,
    pub variables: std::ops::Range<usize>,
    /// The transitions of the whole net that those of the part stand for.
    pub transitions: Vec<TransitionId>,
    /// What the rest of the net reads of it.
    pub read: Vec<Item>,
}

/// The behaviours that have been explored, since most parts of a model are alike.
pub type Behaviours = FxHashMap<Fingerprint, Rc<Behaviour>>;

impl Part {
    /// The pairs of different views that one step goes between.
    pub fn moves(&self) -> impl Iterator<Item = (usize, usize)> {
        let moves = self.behaviour.moves().map(|(from, to)| (self.views[from], self.views[to]));
        moves.filter(|(from, to)| from != to)
    }

    /// A place in the whole net to blame.
    pub fn site(&self) -> Site {
        match (self.transitions.first(), self.read[0]) {
            (Some(&id), _) | (_, Item::Transition(id)) => Site::Transition(id),
            (_, Item::Variable(id)) => Site::Variable(id),
            (_, Item::Place(id)) => Site::Place(id),
        }
    }
}

/// A refusal of the net of a part, as one of the whole net.
pub fn relocate(refusal: Refusal, transitions: &[TransitionId]) -> Refusal {
    let Refusal::Unsuited(problem) = refusal else { return refusal };
    let site = match problem.site {
        Site::Delay(id) => Site::Delay(transitions[id.index()]),
        Site::Transition(id) | Site::Firing(id) => Site::Transition(transitions[id.index()]),
        _ => transitions.first().map_or(Site::Net, |&id| Site::Transition(id)),
    };
    Refusal::Unsuited(Problem { site, ..problem })
}

/// The refusal of an observer that remembers a state, which the part at `site` can end.
pub fn ends_the_state(site: Site) -> Refusal {
    Refusal::unsuited(
        site,
        say!(
            "its part can end the state, so having been in it is not a Boolean function of the parts",
            "sa partie peut mettre fin à l'état : y être passé n'est donc pas une fonction booléenne des parties"
        ),
    )
}

impl Structure {
    pub fn of(
        influence: &Influence,
        observer: ObserverId,
        behaviours: &mut Behaviours,
        (build, work): (&Build, Work),
    ) -> Result<Structure, Refusal> {
        let net = influence.net;
        let (tense, value) = match &net[observer].value {
            Expr::History(HistoryOperator::Once, value) => (Tense::Once, (**value).clone()),
            value => latched(influence, value)
                .map_or((Tense::Now, value.clone()), |it| (Tense::Lasted, it)),
        };
        let mut roots = influence.checks.1.clone();
        read_by(&value, &mut roots);
        let seen = influence.cone(&roots, |it| influence.is_fired(it));
        let mut parts = Vec::new();
        for read in independent_groups(influence, &seen) {
            work.report(Progress::Parts)?;
            parts.push(explore(influence, read, behaviours, build)?);
        }
        check_conflicts(influence, &parts)?;
        // The formula leaves out a part that it only reads in states that take no time, and `once` sees those.
        if let Some(part) =
            parts.iter().find(|it| tense == Tense::Once && it.behaviour.may_flicker())
        {
            return Err(ends_the_state(part.site()));
        }

        let sizes = parts.iter().map(|it| it.behaviour.valuations.len()).collect();
        let mut executor = Executor::new(influence, Logic::new(sizes, work), work);
        for (rank, part) in parts.iter().enumerate() {
            for (column, &item) in part.read.iter().enumerate() {
                let ty = influence.initial(item).ty();
                let ways = part.behaviour.valuations.iter().enumerate().map(|(row, values)| {
                    (Ok(Value::Real(values[column]).to(ty)), executor.logic.leaf(rank, 1 << row))
                });
                let ways: Vec<_> = ways.collect();
                let cases = executor.logic.gather(ways, Vec::new());
                executor.stored.insert(item, cases);
            }
        }
        let variables =
            seen.iter().filter_map(|it| if let Item::Variable(id) = it { Some(*id) } else { None });
        let variables: FxHashSet<VariableId> = variables.collect();
        let rules = variables.iter().flat_map(|&it| influence.rules(it)).chain(&influence.checks.0);
        let prune = |body: &[_]| part::prune(net, body, &|it| variables.contains(&it), true);
        for (rank, step) in part::steps_of(net, rules.copied().collect(), prune) {
            executor.run(rank, &step)?;
        }
        executor.site = Site::Observer(observer);
        let cases: Cases = executor.value(&value)?;
        executor.rule_out(Edge::TRUE, cases.undefined)?;
        let is_boolean = tense != Tense::Now
            || cases.values.iter().all(|it| it.0 == it.0.to(Type::Bool).to(it.0.ty()));
        let root = executor.logic.truth(&cases);
        let (formula, root, parts) = encode(&executor.logic, root, parts);
        let structure = Structure { formula, root, parts, is_boolean, tense };
        let limit = limits::DIAGRAM_EVENTS;
        match structure.variables() > limit {
            true => Err(Refusal::TooLarge(say!(
                "the state depends on more events than the limit of {limit}",
                "l'état dépend de plus d'événements que la limite de {limit}"
            ))),
            false => Ok(structure),
        }
    }

    /// How many variables the formula has.
    pub fn variables(&self) -> usize {
        self.parts.last().map_or(0, |it| it.variables.end)
    }
}

/// What `value` keeps, if it is a flag that a transition raises for good, last of its instant.
fn latched(influence: &Influence, value: &Expr) -> Option<Expr> {
    let &Expr::Variable(flag) = value else { return None };
    let &[Item::Transition(id)] = influence.reads(Item::Variable(flag)) else { return None };
    let once = influence.as_once(&influence.net[id]).filter(|it| it.flag == flag)?;
    let held = Expr::And(once.guards.into_iter().cloned().collect());
    let priority = |id: TransitionId| match &influence.net[id].priority {
        Some(priority) => influence.constant(priority).map(Value::int),
        None => Some(0),
    };
    let (own, mut roots) = (priority(id).filter(|&it| it < 0)?, Vec::new());
    read_by(&held, &mut roots);
    let comes_first = |item: Item| match item {
        Item::Transition(other) => priority(other).is_some_and(|it| it > own),
        _ => true,
    };
    (influence.rules(flag).is_empty()
        && influence.cone(&roots, |_| false).into_iter().all(comes_first))
    .then_some(held)
}

/// Of the items that are `seen`, those that firings change, in groups that share nothing that changes.
fn independent_groups(influence: &Influence, seen: &[Item]) -> Vec<Vec<Item>> {
    let read: Vec<_> = seen.iter().copied().filter(|&it| influence.is_fired(it)).collect();
    let mut neighbours = FxHashMap::<_, Vec<_>>::default();
    for item in influence.cone(&read, |it| !influence.changes(it)) {
        for &other in influence.reads(item).iter().filter(|&&it| influence.changes(it)) {
            neighbours.entry(item).or_default().push(other);
            neighbours.entry(other).or_default().push(item);
        }
    }
    let (mut groups, mut group_of) = (Vec::<Vec<Item>>::new(), FxHashMap::default());
    for item in read {
        let mut pending = Vec::from_iter((!group_of.contains_key(&item)).then_some(item));
        groups.extend(pending.first().map(|_| Vec::new()));
        while let Some(member) = pending.pop() {
            group_of.insert(member, groups.len() - 1);
            pending.extend(neighbours.remove(&member).into_iter().flatten());
        }
        groups[group_of[&item]].push(item);
    }
    groups
}

fn explore(
    influence: &Influence,
    read: Vec<Item>,
    behaviours: &mut Behaviours,
    build: &Build,
) -> Result<Part, Refusal> {
    let first: Vec<_> = read.iter().map(|&it| influence.initial(it).real()).collect();
    let (behaviour, transitions) = match read[..] {
        [item @ Item::Variable(variable)] if influence.reads(item).is_empty() => {
            (Rc::new(Behaviour::drawn(first[0] != 0.0, influence.draws[&variable].1)), Vec::new())
        }
        _ => {
            let (net, transitions) = part::extract(influence, &read)?;
            let behaviour = match behaviours.entry(net.fingerprint()) {
                std::collections::hash_map::Entry::Occupied(known) => known.get().clone(),
                std::collections::hash_map::Entry::Vacant(place) => {
                    let new = Behaviour::explore(net, first, build);
                    place.insert(Rc::new(new.map_err(|it| relocate(it, &transitions))?)).clone()
                }
            };
            (behaviour, transitions)
        }
    };
    Ok(Part { behaviour, views: Vec::new(), variables: 0..0, transitions, read })
}

/// An `EQP` transition that comes first at an instant lets those of any other part overtake that part's own.
fn check_conflicts(influence: &Influence, parts: &[Part]) -> Result<(), Refusal> {
    let net = influence.net;
    let weighted = net.transitions.iter().filter(|it| it.weight.is_some()).count();
    for Part { transitions, .. } in parts {
        let own: Vec<_> = transitions.iter().filter(|&&id| net[id].weight.is_some()).collect();
        let Some(&&last) = own.last().filter(|_| own.len() < weighted) else { continue };
        let may_be_overtaken = |&&id: &&TransitionId| {
            id < last && net[id].weight.is_none() && net[id].delay.kind.is_deterministic()
        };
        if let Some(&id) = transitions.iter().find(may_be_overtaken) {
            let why = say!(
                "whether it fires before an `EQP` transition depends on other parts",
                "son tir avant ou après une transition `EQP` dépend d'autres parties"
            );
            return Err(Refusal::unsuited(Site::Transition(id), why));
        }
    }
    Ok(())
}

/// The formula over the views of the parts that it reads.
fn encode(logic: &Logic, root: Edge, parts: Vec<Part>) -> (Formula, Edge, Vec<Part>) {
    let mut sets = vec![Vec::new(); parts.len()];
    for (part, set) in logic.formula.variables(root).map(|it| logic.leaves[it as usize]) {
        sets[part].push(set);
    }
    let (mut kept, mut ranks) = (Vec::<Part>::new(), Vec::new());
    for (mut part, sets) in parts.into_iter().zip(sets) {
        ranks.push(kept.len());
        let mut firsts = Vec::new();
        for valuation in 0..part.behaviour.valuations.len() {
            let is_alike =
                |&other: &usize| sets.iter().all(|set| set >> other & 1 == set >> valuation & 1);
            let view = firsts.iter().position(is_alike).unwrap_or(firsts.len());
            firsts.extend((view == firsts.len()).then_some(valuation));
            part.views.push(view);
        }
        let start = kept.last().map_or(0, |it| it.variables.end);
        part.variables = start..start + firsts.len() - 1;
        kept.extend((!sets.is_empty()).then_some(part));
    }
    let (formula, root) = logic.formula.substitute(root, |formula, number| {
        let (part, set) = logic.leaves[number as usize];
        let Part { views, variables, .. } = &kept[ranks[part]];
        variables.clone().rev().fold(Edge::FALSE, |rest, variable| {
            let (view, is_it) = (variable - variables.start + 1, formula.variable(variable as u32));
            let is_in = (0..).zip(views).any(|(it, &own)| own == view && set >> it & 1 == 1);
            formula.and([!is_it, rest.negated_if(is_in)]).negated_if(is_in)
        })
    });
    (formula, root, kept)
}
