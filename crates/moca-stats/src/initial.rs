//! The values that a net starts with.

use moca_net::{Expr, Net, Scope, Undefined, Value};

/// The constants, and the variables before any rule or firing. Uncertain parameters are at their mean.
pub struct InitialState<'a> {
    net: &'a Net,
    constants: Vec<Option<Value>>,
    variables: Vec<Option<Value>>,
}

impl<'a> InitialState<'a> {
    pub fn of(net: &'a Net) -> Self {
        let variables = vec![None; net.variables.len()];
        let mut state = InitialState { net, constants: Vec::new(), variables };
        for constant in &net.constants {
            let value = constant.value.evaluate_as(constant.ty, &mut state).ok();
            state.constants.push(value);
        }
        let stored =
            net.each_variable().map(|(id, _)| id).filter(|&id| net.definition(id).is_none());
        for id in stored.chain(net.definition_order().unwrap_or_default()) {
            state.variables[id.index()] =
                net[id].role.expr().evaluate_as(net[id].ty, &mut state).ok();
        }
        state
    }

    /// The value of a constant or a variable, unless it is left to chance.
    pub fn get(&self, name: &Expr) -> Option<Value> {
        match name {
            Expr::Constant(id) => *self.constants.get(id.index())?,
            Expr::Variable(id) => self.variables[id.index()],
            _ => None,
        }
    }
}

impl Scope for InitialState<'_> {
    fn net(&self) -> &Net {
        self.net
    }

    fn read(&mut self, leaf: &Expr) -> Result<Value, Undefined> {
        match leaf {
            Expr::Marking(place) => self.net[*place].initial.evaluate(self),
            Expr::Time => Ok(Value::Real(0.0)),
            _ => self.get(leaf).ok_or(Undefined::NotConstant),
        }
    }
}
