//! What a bank remembers of its net, so that it can be displayed once the net has changed.

use crate::initial::InitialState;
use moca_net::{Fingerprint, Net, ObserverId, Type, Value, limits};

/// A constant with its value, or a variable with its initial value.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// `None` if it is left to chance, or differs from one parameter set to another.
    /// An uncertain parameter is at its mean.
    pub value: Option<Value>,
}

/// The net that a bank was run with.
#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    /// What the net has in common with its other parameter sets.
    pub(crate) structure: Fingerprint,
    /// Its constants.
    pub constants: Vec<Parameter>,
    /// Its variables, before any rule or firing.
    pub variables: Vec<Parameter>,
    /// For each observer, whether it is Boolean, which bounds its means.
    pub is_boolean: Vec<bool>,
}

impl Description {
    /// The description of a valid net.
    pub fn of(net: &Net) -> Description {
        limits::on_deep_stack(|| {
            let state = InitialState::of(net);
            let parameter =
                |name: &str, expr| Parameter { name: name.into(), value: state.get(&expr) };
            Description {
                structure: net.structure(),
                constants: net
                    .each_constant()
                    .map(|(id, it)| parameter(&it.name, id.into()))
                    .collect(),
                variables: net
                    .each_variable()
                    .map(|(id, it)| parameter(&it.name, id.into()))
                    .collect(),
                is_boolean: net
                    .observers
                    .iter()
                    .map(|it| net.type_of(&it.value) == Type::Bool)
                    .collect(),
            }
        })
    }

    /// The same for results that hold some `observers` alone.
    pub(crate) fn of_some(net: &Net, observers: Option<&[ObserverId]>) -> Description {
        let mut description = Description::of(net);
        if let Some(observers) = observers {
            description.is_boolean =
                observers.iter().map(|id| description.is_boolean[id.index()]).collect();
        }
        description
    }

    /// Keeps only the values that `other`, which has the same structure, has too.
    pub(crate) fn keep_common(&mut self, other: &Description) {
        let own = self.constants.iter_mut().chain(&mut self.variables);
        for (own, other) in own.zip(other.constants.iter().chain(&other.variables)) {
            own.value.take_if(|value| Some(*value) != other.value);
        }
    }
}
