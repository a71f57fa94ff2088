//! What a search for the minimal cut sets of a state finds.

use moca_net::{Instant, Message};

/// The minimal cut sets of a state.
#[derive(Clone, Debug, PartialEq)]
pub struct Cuts {
    /// The name of the observer.
    pub state: String,
    /// When the probabilities hold.
    pub instant: Instant,
    /// The probability of the state, where it can be had.
    pub probability: Option<f64>,
    /// Whether the order of failures may matter. The events of a cut set are then in an order that does it.
    pub is_dynamic: bool,
    /// Cut sets of a higher order are left out.
    pub max_order: Option<usize>,
    /// Cut sets of a lower probability are left out.
    pub cutoff: Option<f64>,
    /// The events that cut sets are made of.
    pub events: Vec<BasicEvent>,
    /// The number of cut sets of each order, from 0. It is exact up to 2^53.
    pub by_order: Vec<f64>,
    /// The likeliest cut sets, or with no probabilities the shortest.
    pub listed: Vec<CutSet>,
    /// A fault tree with the same cut sets. A gate reads only those before it, and the last is the top.
    pub gates: Vec<Gate>,
    /// What the reader must know of how they were found.
    pub notes: Vec<Message>,
}

impl Cuts {
    /// The number of cut sets.
    pub fn count(&self) -> f64 {
        self.by_order.iter().fold(0.0, |sum, count| sum + count)
    }
}

/// A basic event of a fault tree, or a failure of another model.
#[derive(Clone, Debug, PartialEq)]
pub struct BasicEvent {
    /// Its name. A failure that happens several times is as many events of one name.
    pub name: String,
    /// Its probability, if it is independent of the others.
    pub probability: Option<f64>,
    /// Its importance, if it is independent of the others and the state has a probability above 0.
    pub importance: Option<Importance>,
}

/// What an event e of probability p means to a state S.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Importance {
    /// P(S | e) - P(S | not e).
    pub birnbaum: f64,
    /// p times Birnbaum's factor, over P(S).
    pub criticality: f64,
    /// P(e | S).
    pub diagnosis: f64,
    /// Risk achievement worth: P(S | e) / P(S).
    pub raw: f64,
    /// Risk reduction worth: P(S) / P(S | not e), which is infinite if the state needs the event.
    pub rrw: f64,
}

/// A minimal cut set.
#[derive(Clone, Debug, PartialEq)]
pub struct CutSet {
    /// The ranks of its events in [`Cuts::events`].
    pub events: Vec<usize>,
    /// The product of their probabilities, if they are independent.
    pub probability: Option<f64>,
}

/// A gate that is true when enough of its inputs are.
#[derive(Clone, Debug, PartialEq)]
pub struct Gate {
    /// How many must be true: 0 for a gate that always is, and more than there are for one that never is.
    pub at_least: usize,
    /// Its inputs, each with whether it is negated.
    pub inputs: Vec<(GateInput, bool)>,
}

/// What a gate reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GateInput {
    /// An event, by its rank in [`Cuts::events`].
    Event(usize),
    /// A gate, by its rank in [`Cuts::gates`].
    Gate(usize),
}
