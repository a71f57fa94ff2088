//! The minimal cut sets of a state: on its decision diagram if each of its parts is one event, and otherwise by
//! a search of the states.

mod removal;
mod roles;
mod search;
mod tree;

pub use removal::{Removable, failures};
pub use roles::event_names;

use crate::diagram::{Diagram, Family, Halt};
use crate::formula::Formula;
use crate::structure::{Behaviours, Influence, Item, Part, Structure, read_by};
use crate::system::{Curves, System, trends};
use crate::work::{Refusal, Work};
use moca_engine::Build;
use moca_engine::states::Cursor;
use moca_net::{Instant, Message, Net, ObserverId, Problem, Site, TransitionId, Type, say};
use moca_stats::{BasicEvent, CutSet, Cuts, Importance};
use roles::{Role, Roles};
use rustc_hash::{FxHashMap, FxHashSet};
use tree::gates;

/// The order up to which states are searched, unless another is asked for.
const DEFAULT_ORDER: usize = 4;
/// The finest grid that is tried for a part that needs one.
const GRID_LEVEL: u32 = 5;

/// Which cut sets are wanted.
#[derive(Clone, Copy, Debug)]
pub struct Question<'a> {
    /// The observer whose state they lead to.
    pub state: ObserverId,
    /// The failures, among the [`event_names`], if they are not those of the net.
    pub failures: Option<&'a [String]>,
    /// The most events in one.
    pub max_order: Option<usize>,
    /// The least probability of one.
    pub cutoff: Option<f64>,
    /// How many are listed.
    pub top: usize,
}

struct Finder<'a> {
    influence: Influence<'a>,
    question: Question<'a>,
    tools: (&'a Build, Work<'a>),
    roles: Roles,
    cuts: Cuts,
}

/// The cut sets of a state of a valid net, with the probabilities of the last time at which it is observed.
pub fn cuts(net: &Net, question: Question, build: &Build, work: Work) -> Result<Cuts, Refusal> {
    let influence = Influence::of(net, net.constant_values().map_err(Refusal::Fault)?);
    let (observer, mut roots) = (&net[question.state], Vec::new());
    read_by(&observer.value, &mut roots);
    let roles = Roles::of(&influence, &influence.cone(&roots, |_| false), question.failures);
    let last = net.instants_of(observer).unwrap_or_default().pop();
    let (events, by_order, listed, gates, notes) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let Question { max_order, cutoff, .. } = question;
    let (state, instant) = (observer.name.clone(), last.unwrap_or(Instant::at(net.horizon())));
    let (probability, is_dynamic) = (None, false);
    let cuts = Cuts {
        state,
        instant,
        probability,
        is_dynamic,
        max_order,
        cutoff,
        events,
        by_order,
        listed,
        gates,
        notes,
    };
    let mut finder = Finder { influence, question, tools: (build, work), roles, cuts };
    match finder.by_diagram() {
        Err(Refusal::Unsuited(why)) => finder.by_search(&why)?,
        other => other?,
    }
    Ok(finder.cuts)
}

impl Finder<'_> {
    fn roles_of(&self, transitions: impl Iterator<Item = TransitionId>) -> Vec<Vec<Role>> {
        // One that does not bear on the state need not be waited for.
        let aside =
            |id: TransitionId| vec![Role::Repair; self.influence.net[id].outcomes().len().max(1)];
        transitions
            .map(|id: TransitionId| {
                self.roles.of_branches.get(&id).cloned().unwrap_or_else(|| aside(id))
            })
            .collect()
    }

    /// The variable that a part plays, as a basic event of a fault tree: it is drawn at time 0, or all the
    /// transitions of the part are named after it.
    fn basic_event(&self, part: &Part, booleans: &FxHashSet<&str>) -> Option<String> {
        let Influence { net, draws, .. } = &self.influence;
        let drawn = part.read.iter().find_map(|it| match it {
            Item::Variable(variable) => Some((*variable, draws.get(variable)?.0)),
            _ => None,
        });
        let own = part.transitions.iter().filter(|&&id| drawn.is_none_or(|it| it.1 != id));
        let mut stems = own.map(|&id| Some(net[id].name.rsplit_once('.')?.0));
        let name = match drawn {
            Some((variable, _)) => &net[variable].name,
            None => stems.next()??,
        };
        (booleans.contains(name) && stems.all(|it| it == Some(name))).then(|| name.to_owned())
    }

    /// The failure that is enough to change the view of a part, if it has no other.
    fn only_failure(&self, part: &Part) -> Result<Option<String>, Refusal> {
        let (roles, behaviour) = (self.roles_of(part.transitions.iter().copied()), &part.behaviour);
        let mut failures = roles.iter().flatten().filter(|it| matches!(it, Role::Failure(_)));
        let (Some(&Role::Failure(only)), None) = (failures.next(), failures.next()) else {
            return Ok(None);
        };
        let has_changed = |cursor: &mut Cursor| Ok(part.views[behaviour.valuation(cursor)?] == 1);
        let found = search::search((&behaviour.net, &roles), &has_changed, 1, self.tools);
        let is_enough = match found {
            Err(Refusal::Fault(_)) => false,
            found => found?.sets == [[only]],
        };
        Ok(is_enough.then(|| self.roles.failures[only].clone()))
    }

    /// The event that each part is, and whether all are basic events.
    fn events(&self, structure: &Structure) -> Result<(Vec<String>, bool), Refusal> {
        let variables = self.influence.net.variables.iter().filter(|it| it.ty == Type::Bool);
        let booleans = variables.map(|it| it.name.as_str()).collect();
        let (mut names, mut are_basic) = (Vec::new(), true);
        for part in &structure.parts {
            let basic =
                self.basic_event(part, &booleans).filter(|_| self.question.failures.is_none());
            are_basic &= basic.is_some();
            let name = match basic {
                _ if part.variables.len() > 1 => None,
                None => self.only_failure(part)?,
                basic => basic,
            };
            names.push(name.ok_or_else(|| {
                Refusal::unsuited(
                    part.site(),
                    say!(
                        "its part does not come down to one failure",
                        "sa partie ne se ramène pas à une seule défaillance"
                    ),
                )
            })?);
        }
        Ok((names, are_basic))
    }

    /// The probability of the state; and, if each variable is an event, theirs and their importance.
    fn weigh(
        &mut self,
        structure: &Structure,
        diagram: &Diagram,
        events: &mut [BasicEvent],
    ) -> Result<(), Refusal> {
        let (mut curves, mut finest) = (Curves::default(), None);
        for level in (0..=GRID_LEVEL).rev() {
            finest = System::new((structure, diagram), (&mut curves, level), self.tools)?;
            if finest.is_some() {
                break;
            }
        }
        let Some(mut system) = finest else { return Ok(()) };
        system.check_tense()?;
        let whole = system.probability(self.cuts.instant);
        self.cuts.probability = Some(whole);
        self.cuts.notes.extend(system.is_on_a_grid().then(|| say!(
            "A part that is not Markov was solved on a grid of times, so the probabilities are approximate: `solve` gives bounds.",
            "Une partie non markovienne a été résolue sur une grille de temps : les probabilités sont approchées, et `solve` en donne des bornes."
        )));
        let System { evaluator, chances, .. } = &system;
        let figures =
            evaluator.derivatives(chances).into_iter().zip(evaluator.conditionals(chances));
        for ((event, [own, _]), (birnbaum, [with, without])) in
            events.iter_mut().zip(chances).zip(figures)
        {
            event.probability = Some(*own);
            event.importance = (whole > 0.0).then(|| Importance {
                birnbaum,
                criticality: own * birnbaum / whole,
                diagnosis: own * with / whole,
                raw: with / whole,
                rrw: whole / without,
            });
        }
        Ok(())
    }

    fn explain(&self, what: Message, why: &Problem) -> Message {
        let text = what.detailed(&why.site.describe(self.influence.net).detailed(&why.message));
        text.map(|it| format!("{it}."))
    }

    fn by_diagram(&mut self) -> Result<(), Refusal> {
        let (work, Question { state, max_order, cutoff, top, .. }) = (self.tools.1, self.question);
        let structure =
            Structure::of(&self.influence, state, &mut Behaviours::default(), self.tools)?;
        let diagram = Diagram::of(&structure.formula, structure.root, work)?;
        let (names, are_basic) = match self.events(&structure) {
            Err(Refusal::Unsuited(why)) => {
                return match self.weigh(&structure, &diagram, &mut []) {
                    Ok(()) | Err(Refusal::Unsuited(_)) => Err(Refusal::Unsuited(why)),
                    Err(other) => Err(other),
                };
            }
            other => other?,
        };
        if !are_basic {
            self.cuts.notes.append(&mut self.roles.notes);
        }
        let event = |name| BasicEvent { name, probability: None, importance: None };
        let mut events: Vec<_> = names.into_iter().map(event).collect();
        match self.weigh(&structure, &diagram, &mut events) {
            Err(Refusal::Unsuited(why)) => {
                let what = say!("No probability is given", "Aucune probabilité n'est donnée");
                self.cuts.notes.push(self.explain(what, &why));
                self.refuse_cutoff()?;
            }
            other => other?,
        }
        let mut trends = trends(&structure, &diagram);
        self.cuts.notes.extend((0..events.len()).any(|it| trends.of(it).may_fall).then(|| say!(
            "A failure can end this state (there are negations). A cut set is a least set of events that gives the state while all the others are false; its probability leaves those out. That of the state is exact.",
            "Une défaillance peut mettre fin à cet état (il y a des négations). Une coupe est un plus petit ensemble d'événements qui donne l'état quand tous les autres sont faux ; sa probabilité ne les compte pas. Celle de l'état est exacte."
        )));
        // An event that cannot have happened costs more than any product of reals.
        let costs: Vec<_> = events
            .iter()
            .map(|it| it.probability.map_or(1.0, |it| (0.0 - it.ln()).min(1e4)))
            .collect();
        let (cost, refuse) = (|event: usize| costs[event], |halt: Halt| halt.refusal(&work));
        let left = Work { memory: work.memory.saturating_sub(16 * diagram.size()), ..work };
        let mut family = Family::minimal(&diagram, max_order, left).map_err(refuse)?;
        if let Some(cutoff) = cutoff.filter(|&it| it > 0.0) {
            // A product that is the cut-off on paper is kept.
            family = family.within(&cost, 1e-10 - cutoff.ln(), left).map_err(refuse)?;
        }
        let set = |mut set: Vec<usize>| {
            set.sort_by_key(|&it| &events[it].name);
            CutSet {
                probability: set.iter().map(|&it| events[it].probability).product(),
                events: set,
            }
        };
        self.cuts.by_order = family.by_size(left).map_err(refuse)?;
        self.cuts.listed = family.cheapest(&cost, top).into_iter().map(set).collect();
        let key =
            |it: &CutSet| (it.probability.map(|it| -moca_net::round_date(it, 12)), it.events.len());
        let names = |it: &CutSet| it.events.iter().map(|&it| &events[it].name).collect::<Vec<_>>();
        self.cuts.listed.sort_by(|a, b| {
            key(a)
                .partial_cmp(&key(b))
                .unwrap_or(std::cmp::Ordering::Equal)
                .then_with(|| names(a).cmp(&names(b)))
        });
        self.cuts.gates = match (max_order, cutoff) {
            (None, None) => gates(&structure.formula, structure.root),
            _ => {
                let (formula, root) = family.formula();
                gates(&formula, root)
            }
        };
        self.cuts.events = events;
        Ok(())
    }

    fn refuse_cutoff(&self) -> Result<(), Refusal> {
        self.question.cutoff.map_or(Ok(()), |_| {
            Err(Refusal::Fault(Problem::error(Site::Observer(self.question.state), say!(
                "its cut sets have no probability, so `cutoff` cannot choose among them; `max-order` can",
                "ses coupes n'ont pas de probabilité : `cutoff` ne peut pas les trier, mais `max-order` le peut"
            ))))
        })
    }

    fn by_search(&mut self, why: &Problem) -> Result<(), Refusal> {
        self.refuse_cutoff()?;
        let net = self.influence.net;
        if let (Some(_), Some(&(id, _))) =
            (self.question.failures, self.influence.draws.values().next())
        {
            return Err(Refusal::Fault(Problem::error(
                Site::Transition(id),
                say!(
                    "it draws the basic events of a fault tree, among which `failures` does not choose",
                    "elle tire les événements de base d'un arbre de défaillances, parmi lesquels `failures` ne choisit pas"
                ),
            )));
        }
        let slice = net.slice(&[self.question.state]);
        let roles = self.roles_of(slice.transitions.iter().copied());
        let holds = |cursor: &mut Cursor| Ok(cursor.observer(ObserverId(0))? != 0.0);
        let max_order = self.question.max_order.unwrap_or(DEFAULT_ORDER);
        let found = search::search((&slice.net, &roles), &holds, max_order, self.tools);
        let mut found = found.map_err(|refusal| match refusal {
            Refusal::Fault(problem) => {
                Refusal::Fault(Problem { site: slice.original(problem.site), ..problem })
            }
            other => other,
        })?;
        let what = say!(
            "The order of failures may matter, so a cut set has no probability, and lists them in an order that does it",
            "L'ordre des défaillances peut compter : une coupe n'a pas de probabilité, et les donne dans un ordre qui y mène"
        );
        self.cuts.notes.push(self.explain(what, why));
        self.cuts.notes.append(&mut self.roles.notes);
        self.cuts.notes.push(match (found.limit, found.is_short_of_memory) {
            (None, true) => return Err(Refusal::TooLarge(say!(
                "the states that are reached with no failure outgrow the memory",
                "les états atteints sans défaillance dépassent la mémoire"
            ))),
            (Some(order), true) => say!(
                "The memory stopped the search after order {order}: there may be longer cut sets.",
                "La mémoire a arrêté la recherche après l'ordre {order} : il peut y avoir des coupes plus longues."
            ),
            (Some(order), false) => say!(
                "Order {order} is the limit of the search (`max-order`): there may be longer cut sets.",
                "L'ordre {order} est la limite de la recherche (`max-order`) : il peut y avoir des coupes plus longues."
            ),
            (None, false) => say!(
                "The search ended within its limit of order {max_order} (`max-order`): there is no other cut set.",
                "La recherche a fini dans sa limite d'ordre {max_order} (`max-order`) : il n'y a pas d'autre coupe."
            ),
        });
        (self.cuts.is_dynamic, self.cuts.max_order) = (true, found.limit);
        found.sets.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        self.record(&found.sets);
        Ok(())
    }

    fn record(&mut self, sets: &[Vec<usize>]) {
        let (cuts, names) = (&mut self.cuts, &self.roles.failures);
        let event =
            |name: &String| BasicEvent { name: name.clone(), probability: None, importance: None };
        cuts.events = names.iter().map(event).collect();
        let (mut formula, mut products, mut repeats) =
            (Formula::default(), Vec::new(), FxHashMap::default());
        for set in sets {
            let events = (0..set.len()).map(|rank| {
                match set[..rank].iter().filter(|&&it| it == set[rank]).count() {
                    0 => set[rank],
                    earlier => *repeats.entry((set[rank], earlier)).or_insert_with(|| {
                        cuts.events.push(event(&names[set[rank]]));
                        cuts.events.len() - 1
                    }),
                }
            });
            let events: Vec<_> = events.collect();
            let variables: Vec<_> = events.iter().map(|&it| formula.variable(it as u32)).collect();
            products.push(formula.and(variables));
            cuts.by_order.resize(set.len() + 1, 0.0);
            cuts.by_order[set.len()] += 1.0;
            cuts.listed.extend(
                (cuts.listed.len() < self.question.top)
                    .then_some(CutSet { events, probability: None }),
            );
        }
        let root = formula.or(products);
        cuts.gates = gates(&formula, root);
    }
}
