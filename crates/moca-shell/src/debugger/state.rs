//! The places, variables and observers of a history, as the debugger shows them.

use moca_engine::{Fired, Stepper};
use moca_net::{Expr, Net, ObserverId, PlaceId, Value, VariableId};
use moca_report::number;
use std::borrow::Cow;

/// Something that has a value in each state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Item {
    Place(PlaceId),
    Variable(VariableId),
    Observer(ObserverId),
}

impl Item {
    pub fn all(net: &Net) -> Vec<Item> {
        let places = net.each_place().map(|(id, _)| Item::Place(id));
        let variables = net.each_variable().map(|(id, _)| Item::Variable(id));
        places
            .chain(variables)
            .chain(net.each_observer().map(|(id, _)| Item::Observer(id)))
            .collect()
    }

    pub fn name(self, net: &Net) -> Cow<'_, str> {
        match self {
            Item::Place(id) => net[id].label(),
            Item::Variable(id) => net[id].name.as_str().into(),
            Item::Observer(id) => net[id].name.as_str().into(),
        }
    }

    /// Its name, marked as in the text of a net so that the three kinds can be told apart.
    pub fn label(self, net: &Net) -> String {
        match self {
            Item::Place(id) => {
                let name = net[id].name.as_ref().map(|name| format!(" {name}"));
                format!("#{}{}", net[id].number, name.unwrap_or_default())
            }
            Item::Variable(_) => self.name(net).into(),
            Item::Observer(_) => format!("ES {}", self.name(net)),
        }
    }

    /// Its value, if it has one: a definition may divide by zero in a state where nothing reads it.
    pub fn read(self, stepper: &mut Stepper) -> Option<Value> {
        match self {
            Item::Place(id) => stepper.evaluate(&Expr::Marking(id)).ok(),
            Item::Variable(id) => stepper.evaluate(&Expr::Variable(id)).ok(),
            Item::Observer(id) => stepper.observer(id).ok().map(Value::Real),
        }
    }

    /// A value of this item as text: that of an enumeration by its name, a real to `digits` digits or in full.
    pub fn show(
        self,
        value: Option<Value>,
        net: &Net,
        symbols: &Symbols,
        digits: Option<usize>,
    ) -> String {
        let symbol = match self {
            Item::Variable(id) => {
                net[id].symbols.iter().find(|it| symbols.0.get(it.index()).copied() == value)
            }
            _ => None,
        };
        match (symbol, value) {
            (_, None) => "?".into(),
            (Some(&symbol), _) => net[symbol].name.clone(),
            (None, Some(Value::Real(real))) => show_real(real, digits),
            (None, Some(value)) => value.to_string(),
        }
    }
}

pub(crate) fn show_real(real: f64, digits: Option<usize>) -> String {
    digits.map_or_else(|| number::shortest(real), |digits| number::general(real, digits, false))
}

/// The values of the constants, among which are the names of the values of enumerations.
pub(crate) struct Symbols(Vec<Value>);

impl Symbols {
    pub fn of(net: &Net) -> Symbols {
        let constants = net.constant_values().ok();
        Symbols(
            net.each_constant().filter_map(|(id, _)| Some(constants.as_ref()?.get(id))).collect(),
        )
    }
}

/// The value of every item at one moment.
pub(crate) struct State(Vec<(Item, Option<Value>)>);

/// An item, its old value and its new one.
pub(crate) type Change = (Item, Option<Value>, Option<Value>);

impl State {
    pub fn of(stepper: &mut Stepper) -> State {
        State(Item::all(stepper.net()).into_iter().map(|item| (item, item.read(stepper))).collect())
    }

    pub fn values(&self) -> &[(Item, Option<Value>)] {
        &self.0
    }

    /// Takes the present values of `stepper`, and gives those that have changed.
    pub fn update(&mut self, stepper: &mut Stepper) -> Vec<Change> {
        let changes = self.0.iter_mut().filter_map(|(item, value)| {
            let old = std::mem::replace(value, item.read(stepper));
            (old != *value).then_some((*item, old, *value))
        });
        changes.collect()
    }
}

/// The name under which a firing is counted: that of its outcome, or else of its transition.
pub(crate) fn event_name(Fired { transition, branch }: Fired, net: &Net) -> &str {
    net[transition].outcomes().get(branch).map_or(&net[transition].name, |outcome| &outcome.name)
}
