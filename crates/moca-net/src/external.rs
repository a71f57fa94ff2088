//! The functions of plug-ins.

use crate::{Message, Type, Value, say};
use std::fmt;
use std::sync::Arc;

/// What a net knows of a plug-in's function.
#[derive(Clone, Debug, PartialEq)]
pub struct External {
    /// The name under which the plug-in registered it.
    pub name: String,
    /// The types of the arguments that it needs.
    pub parameters: Arc<[Type]>,
    /// The type of any further arguments, if it takes some.
    pub further: Option<Type>,
    /// The type of its result.
    pub result: Type,
    /// Whether its result may change while its arguments do not.
    pub volatile: bool,
    /// Whether this call is part of a constant expression, and so is made outside any history.
    pub in_constant: bool,
    /// How to make such a call.
    pub procedure: Procedure,
}

/// Computes an external function outside any history.
#[derive(Clone, Default)]
pub struct Procedure(Option<Arc<Compute>>);

type Compute = dyn Fn(&[f64]) -> Result<f64, Message> + Send + Sync;

impl Procedure {
    /// The procedure that `compute` is.
    pub fn new(compute: impl Fn(&[f64]) -> Result<f64, Message> + Send + Sync + 'static) -> Self {
        Procedure(Some(Arc::new(compute)))
    }
}

/// A function is known by its name.
impl PartialEq for Procedure {
    fn eq(&self, _: &Procedure) -> bool {
        true
    }
}

impl fmt::Debug for Procedure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Procedure")
    }
}

impl External {
    /// A function of the arguments `parameters` that depends on nothing else, and has no procedure yet.
    pub fn new(name: impl Into<String>, parameters: &[Type], result: Type) -> External {
        External {
            name: name.into(),
            parameters: parameters.into(),
            further: None,
            result,
            volatile: false,
            in_constant: false,
            procedure: Procedure::default(),
        }
    }

    /// The types of the arguments, without end if it takes any number of them.
    pub fn types(&self) -> impl Iterator<Item = Type> {
        self.parameters.iter().chain(self.further.iter().cycle()).copied()
    }

    /// Checks the number and the types of the arguments of a call.
    pub fn check(&self, arguments: &[Type]) -> Result<(), Message> {
        let (name, needed, given) = (&self.name, self.parameters.len(), arguments.len());
        if given < needed || (given > needed && self.further.is_none()) {
            let at_least = if self.further.is_some() { "+" } else { "" };
            return Err(say!(
                "`{name}` takes {needed}{at_least} argument(s), and here it has {given}",
                "`{name}` prend {needed}{at_least} argument(s), et en a ici {given}"
            ));
        }
        match (1..).zip(self.types().zip(arguments)).find(|(_, (ty, given))| !ty.accepts(**given)) {
            Some((rank, (ty, _))) => Err(say!(
                "argument {rank} of `{name}` is of type {ty}, and here it is a real",
                "l'argument {rank} de `{name}` est de type {ty}, et c'est ici un réel"
            )),
            None => Ok(()),
        }
    }

    /// The value that the plug-in means by `result`.
    pub fn value_of(&self, result: f64) -> Result<Value, Message> {
        let rounded = if self.result == Type::Int { result.trunc() } else { result };
        let (value, name) = (Value::Real(rounded + 0.0).to(self.result), &self.name);
        let fits = result.is_finite() && (self.result == Type::Bool || value.real() == rounded);
        fits.then_some(value).ok_or_else(|| {
            say!(
                "the function `{name}` returned {result}",
                "la fonction `{name}` a renvoyé {result}"
            )
        })
    }

    /// Its value outside any history.
    pub(crate) fn constant_value(&self, arguments: &[f64]) -> Result<Value, Message> {
        let name = &self.name;
        let compute = self.procedure.0.as_ref().ok_or_else(|| {
            say!(
                "no plug-in has the function `{name}`",
                "aucune extension ne connaît la fonction `{name}`"
            )
        })?;
        self.value_of(compute(arguments)?)
    }
}
