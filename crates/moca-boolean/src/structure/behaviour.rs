//! The states that a part can be in, whatever the order in which its delays end.

use crate::work::Refusal;
use moca_engine::Build;
use moca_engine::states::{Cursor, Delays, KeySet, StateError, StateSpace, Successors};
use moca_net::{Expr, LawKind, Net, ObserverId, Problem, Site, TransitionId, Value, say};

/// A part with more states is a model of its own, for another method.
pub const MOST_STATES: usize = 128;

/// Where a step leads, with the probability of each state.
pub type Targets = Vec<(usize, f64)>;

/// The graph of the tangible states of a part.
pub struct Behaviour {
    /// The part, which observes what the rest of the net reads of it.
    pub net: Net,
    /// The values that these observers may have together. The first are those before anything fires.
    pub valuations: Vec<Vec<f64>>,
    pub initial: Targets,
    pub states: Vec<State>,
}

pub struct State {
    pub valuation: usize,
    /// The delays that are under way.
    pub exits: Vec<(TransitionId, Targets)>,
}

impl Behaviour {
    /// A Boolean that is true from time 0 with this probability.
    pub fn drawn(initial: bool, probability: f64) -> Behaviour {
        let [first, second] = [initial, !initial].map(f64::from);
        let state = |valuation| State { valuation, exits: Vec::new() };
        Behaviour {
            net: Net::new(""),
            valuations: vec![vec![first], vec![second]],
            initial: vec![
                (usize::from(!initial), probability),
                (usize::from(initial), 1.0 - probability),
            ],
            states: vec![state(0), state(1)],
        }
    }

    /// The sites of the refusal are those of `net`.
    pub fn explore(net: Net, first: Vec<f64>, build: &Build) -> Result<Behaviour, Refusal> {
        let mut it =
            Behaviour { net, valuations: vec![first], initial: Vec::new(), states: Vec::new() };
        match it.fill(build) {
            Ok(true) => Ok(it),
            Ok(false) => Err(too_many_states()),
            Err(error) => Err(Refusal::Unsuited(error.problem(&it.net))),
        }
    }

    fn fill(&mut self, build: &Build) -> Result<bool, StateError> {
        let space = StateSpace::new(&self.net, build, Delays::AnyOrder, false)?;
        let (mut cursor, mut keys, mut next) =
            (space.cursor(), KeySet::default(), Successors::default());
        cursor.start(&mut next)?;
        self.initial =
            next.iter().map(|it| (keys.insert(it.key).0 as usize, it.probability)).collect();
        while self.states.len() < keys.len() {
            cursor.load(keys.key(self.states.len() as u32));
            let values = self.values(&mut cursor)?;
            let valuation =
                self.valuations.iter().position(|it| *it == values).unwrap_or_else(|| {
                    self.valuations.push(values);
                    self.valuations.len() - 1
                });
            cursor.successors(&mut next)?;
            let mut exits: Vec<(TransitionId, Targets)> = Vec::new();
            for (cause, successor) in next.iter().filter_map(|it| Some((it.cause?, it))) {
                let target = (keys.insert(successor.key).0 as usize, successor.probability);
                match exits.last_mut().filter(|it| it.0 == cause) {
                    Some((_, targets)) => targets.push(target),
                    None => exits.push((cause, vec![target])),
                }
            }
            self.states.push(State { valuation, exits });
            if keys.len() >= MOST_STATES {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn values(&self, cursor: &mut Cursor) -> Result<Vec<f64>, StateError> {
        (0..self.net.observers.len() as u32).map(|it| cursor.observer(ObserverId(it))).collect()
    }

    /// The valuation of the state of a cursor on any space of the part.
    pub fn valuation(&self, cursor: &mut Cursor) -> Result<usize, StateError> {
        let values = self.values(cursor)?;
        self.valuations.iter().position(|it| *it == values).ok_or_else(|| {
            let why = say!("its states depend on its delays", "ses états dépendent de ses délais");
            StateError::NotMarkov(Problem::error(Site::Net, why))
        })
    }

    /// The pairs of valuations that one step goes between.
    pub fn moves(&self) -> impl Iterator<Item = (usize, usize)> {
        self.states.iter().flat_map(move |state| {
            let targets = state.exits.iter().flat_map(|(_, targets)| targets);
            targets.map(move |&(target, _)| (state.valuation, self.states[target].valuation))
        })
    }

    /// Whether what is read of it may take a value and leave it with no time passing.
    pub fn may_flicker(&self) -> bool {
        let may_be_prompt =
            |it: &moca_net::Transition| match (it.delay.kind, &it.delay.parameters[..]) {
                (LawKind::Dirac | LawKind::Erlang, [Expr::Literal(delay), ..]) => {
                    !Value::is_true(*delay)
                }
                (kind, _) => matches!(kind, LawKind::Dirac | LawKind::Erlang | LawKind::Immediate),
            };
        let mut is_set_for_good = false;
        if let [only] = &self.net.observers[..] {
            is_set_for_good = matches!(only.value, Expr::Variable(_));
            let mut first = None;
            self.net.each_assignment(&mut |variable, value| {
                if only.value == variable.into() {
                    is_set_for_good &= matches!(value, Some(Expr::Literal(_)))
                        && *first.get_or_insert(value) == value;
                }
            });
        }
        !is_set_for_good && self.net.transitions.iter().any(may_be_prompt)
    }
}

pub fn too_many_states() -> Refusal {
    Refusal::unsuited(
        Site::Net,
        say!(
            "with those that it depends on, it makes a part of more than {MOST_STATES} states",
            "avec celles dont elle dépend, elle forme une partie de plus de {MOST_STATES} états"
        ),
    )
}
