//! A machine as plug-ins and the debugger see it: through expressions of the net.

use super::Executable;
use super::Machine;
use crate::base::Slot;
use crate::chance::laws;
use crate::program::{Extension, Host, Inspection, Program, Trap, no_plug_in, value_of, word_of};
use moca_net::{
    Expr, External, Message, Net, PlaceId, Scope, Type, Undefined, Value, VariableId, say,
};

/// Access to a machine whose program was compiled for inspection.
pub(crate) struct Inspector<'a> {
    program: &'a Executable,
    inspection: &'a Inspection,
    machine: &'a mut Machine,
    /// During a special firing, each place that was changed, with its marking before.
    pub moved: Option<Vec<(u32, i64)>>,
}

impl<'a> Inspector<'a> {
    pub fn new(program: &'a Executable, machine: &'a mut Machine) -> Inspector<'a> {
        let inspection =
            program.inspection.as_ref().expect("plug-ins and the debugger compile for inspection");
        Inspector { program, inspection, machine, moved: None }
    }

    pub fn extension(&self) -> Result<&'a dyn Extension, Message> {
        self.program.extension.as_deref().ok_or_else(no_plug_in)
    }

    pub fn call(&mut self, function: &External, arguments: &[f64]) -> Result<Value, Message> {
        function.value_of(self.extension()?.call(&function.name, arguments, self)?)
    }

    fn moved(&mut self) -> Result<&mut Vec<(u32, i64)>, Message> {
        self.moved.as_mut().ok_or_else(|| {
            say!(
                "a plug-in may change the net only in a firing law",
                "une extension ne peut modifier le réseau que dans une loi de tir"
            )
        })
    }
}

/// `real` as a value of type `ty`, if it is one.
fn typed(real: f64, ty: Type) -> Option<Value> {
    let value = Value::Real(real + 0.0).to(ty);
    (real.is_finite() && (ty == Type::Bool || value.real() == real)).then_some(value)
}

impl Scope for Inspector<'_> {
    fn net(&self) -> &Net {
        &self.inspection.net
    }

    fn read(&mut self, leaf: &Expr) -> Result<Value, Undefined> {
        let net = &self.inspection.net;
        let word = |slot: Slot| self.machine.words[slot.index()];
        Ok(match leaf {
            Expr::Constant(constant) => self.inspection.constants[constant.index()],
            Expr::Variable(variable) => {
                match Trap::in_word(word(self.inspection.traps[variable.index()])) {
                    Some(trap) => return Err(self.machine.reason(trap)),
                    None => value_of(word(Program::slot_of(net, *variable)), net[*variable].ty),
                }
            }
            Expr::Marking(place) => Value::Int(word(Slot::of_place(place.0)) as i64),
            Expr::Time => Value::Real(self.machine.now),
            Expr::Story => Value::Int(word(Slot::STORY) as i64),
            Expr::Random => Value::Real(self.machine.random.uniform()),
            Expr::Draw(law) => {
                let parameters = Expr::reals(&law.parameters, self)?;
                law.kind.check(&parameters, false)?;
                Value::Real(laws::sample(law.kind, &parameters, &mut self.machine.random))
            }
            Expr::External(function, arguments) => {
                let arguments = Expr::reals(arguments, self)?;
                self.call(function, &arguments)?
            }
            _ => {
                return Err(Undefined::Other(say!(
                    "a history operator has a value only in the net: give it to a variable or an observer",
                    "un opérateur d'historique n'a de valeur que dans le réseau : donnez-le à une variable ou à un observateur"
                )));
            }
        })
    }
}

impl Host for Inspector<'_> {
    fn net(&self) -> &Net {
        &self.inspection.net
    }

    fn time(&self) -> f64 {
        self.machine.now
    }

    fn random(&mut self) -> f64 {
        self.machine.random.uniform()
    }

    fn evaluate(&mut self, expr: &Expr) -> Result<Value, Message> {
        if self.moved.is_some() {
            self.machine
                .refresh(self.program)
                .map_err(|trap| self.machine.reason(trap).message())?;
        }
        expr.evaluate(self).map_err(|why| why.message())
    }

    fn set_marking(&mut self, place: PlaceId, tokens: i64) -> Result<(), Message> {
        let name = self.inspection.net[place].label();
        if tokens < 0 {
            return Err(say!(
                "a plug-in put {tokens} tokens in place `{name}`",
                "une extension a mis {tokens} jetons dans la place `{name}`"
            ));
        }
        let slot = Slot::of_place(place.0);
        let before = self.machine.words[slot.index()] as i64;
        self.moved()?.push((place.0, before));
        self.machine.store(self.program, slot, tokens as u64);
        Ok(())
    }

    fn set_variable(&mut self, variable: VariableId, value: f64) -> Result<(), Message> {
        self.moved()?;
        let net = &self.inspection.net;
        let (name, ty) = (&net[variable].name, net[variable].ty);
        let word = typed(value, ty).filter(|_| net.definition(variable).is_none()).ok_or_else(|| {
            say!(
                "a plug-in gave {value} to `{name}`, which is defined by an expression or cannot hold it as {ty}",
                "une extension a donné {value} à `{name}`, qui est définie par une expression ou de type {ty}"
            )
        })?;
        self.machine.store(self.program, Program::slot_of(net, variable), word_of(word));
        Ok(())
    }
}
