//! Transitions: when they are enabled, when they fire, and what they do.

use crate::{Expr, Law, LawKind, PlaceId, Statement, VariableId};

/// A transition.
#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    /// Its name.
    pub name: String,
    /// What its firing is, if the model says so. It goes for those of its outcomes that do not say.
    pub kind: Option<EventKind>,
    /// `AM`. A weight w > 0 needs and takes w tokens; -w forbids w or more; 0 empties the place.
    pub inputs: Vec<Arc>,
    /// `AV`.
    pub outputs: Vec<Arc>,
    /// `??`: conditions, read in order once the arcs allow firing.
    pub guards: Vec<Expr>,
    /// The assignments, which see the marking from before the firing.
    pub effect: Effect,
    /// `LOI`: the law of the delay, whose parameters are read at enabling.
    pub delay: Law,
    /// `TIR`: what is drawn at firing.
    pub firing: Firing,
    /// `PRIO`: an integer, read when transitions are due at one instant. The default is 0.
    pub priority: Option<Expr>,
    /// `EQP`: its weight in a random choice among transitions of one date and priority.
    pub weight: Option<Expr>,
    /// `MEM`: if this holds at enabling, the delay that was left at disabling is resumed.
    pub memory: Option<Expr>,
    /// `LIMIT`: the most firings at one instant.
    pub limit: Option<u32>,
    /// Whether it draws a new date when a parameter of its law changes while it waits.
    pub redraw: bool,
    /// `HST`: keep the dates of its firings.
    pub histogram: bool,
}

impl Transition {
    /// A transition that is always enabled, has no delay and does nothing.
    pub fn new(name: impl Into<String>) -> Transition {
        Transition {
            name: name.into(),
            kind: None,
            inputs: Vec::new(),
            outputs: Vec::new(),
            guards: Vec::new(),
            effect: Effect::default(),
            delay: Law::new(LawKind::Dirac, [0.into()]),
            firing: Firing::Default,
            priority: None,
            weight: None,
            memory: None,
            limit: None,
            redraw: false,
            histogram: false,
        }
    }

    /// Its outcomes, if it has any.
    pub fn outcomes(&self) -> &[Outcome] {
        match &self.firing {
            Firing::Outcomes(outcomes) => outcomes,
            _ => &[],
        }
    }

    /// Its effect, then those of its outcomes.
    pub fn effects(&self) -> impl Iterator<Item = &Effect> {
        [&self.effect].into_iter().chain(self.outcomes().iter().map(|outcome| &outcome.effect))
    }

    /// Whether a plug-in gives its delay or does its firing.
    pub fn has_special_law(&self) -> bool {
        self.delay.kind == LawKind::Special || matches!(self.firing, Firing::Special(_))
    }

    /// The names under which its firings are counted: those of its outcomes, else its own.
    pub fn event_names(&self) -> impl Iterator<Item = &str> {
        let own = self.outcomes().is_empty().then_some(self.name.as_str());
        own.into_iter().chain(self.outcomes().iter().map(|outcome| outcome.name.as_str()))
    }
}

/// What an event is to cut sets. It changes no history.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventKind {
    /// `[failure]`: cut sets are made of these.
    Failure,
    /// `[repair]`: no cut set relies on one.
    Repair,
}

/// An arc between a place and a transition.
#[derive(Clone, Debug, PartialEq)]
pub struct Arc {
    /// The place.
    pub place: PlaceId,
    /// A constant integer.
    pub weight: Expr,
}

/// The assignments of a firing.
#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    /// `!!`: every value is computed before any is stored.
    Parallel(Vec<(VariableId, Expr)>),
    /// `!{ }!`: one after the other; a defined variable follows each assignment.
    Sequence(Vec<Statement>),
}

/// No assignment.
impl Default for Effect {
    fn default() -> Self {
        Effect::Parallel(Vec::new())
    }
}

/// A firing law. Its parameters are read before the assignments run.
#[derive(Clone, Debug, PartialEq)]
pub enum Firing {
    /// `def`: every output arc gives its tokens.
    Default,
    /// `sol`: one output arc does. The probabilities go to the arcs in order of place number, the rest to the last.
    OnDemand(Vec<Expr>),
    /// `sol2`: one output place gets its tokens. The rest of the probability goes to the place not named.
    OnDemandByPlace(Vec<(Expr, PlaceId)>),
    /// One outcome is drawn, and its effect runs after that of the transition.
    Outcomes(Vec<Outcome>),
    /// `spec n, p1, ..., pm`: a plug-in does the whole firing.
    Special(Vec<Expr>),
}

impl Firing {
    /// The probabilities that it gives, or the arguments of its plug-in.
    pub fn parameters(&self) -> Vec<&Expr> {
        match self {
            Firing::Default => Vec::new(),
            Firing::OnDemand(list) | Firing::Special(list) => list.iter().collect(),
            Firing::OnDemandByPlace(pairs) => pairs.iter().map(|it| &it.0).collect(),
            Firing::Outcomes(outcomes) => outcomes.iter().flat_map(|it| &it.probability).collect(),
        }
    }
}

/// One of the effects among which a firing draws.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// The name under which it is counted.
    pub name: String,
    /// What it is, if the model says so.
    pub kind: Option<EventKind>,
    /// Its probability. The last outcome, and only that one, has none: it takes the rest.
    pub probability: Option<Expr>,
    /// What it does.
    pub effect: Effect,
}
