//! What the parser knows of the functions of a plug-in.

use moca_net::{External, Message, Type, say};

/// A function of a plug-in, with the types of its arguments.
#[derive(Clone, Debug, PartialEq)]
pub struct ExternalSignature {
    /// Its name and its result.
    pub function: External,
    /// The types of the arguments that it needs.
    pub parameters: Vec<Type>,
    /// The type of any further arguments, if it takes some.
    pub further: Option<Type>,
}

impl ExternalSignature {
    /// The types of the arguments, without end if it takes any number of them.
    pub fn types(&self) -> impl Iterator<Item = Type> {
        self.parameters.iter().chain(self.further.iter().cycle()).copied()
    }

    /// Checks the number and the types of the arguments of a call.
    pub(crate) fn check(&self, arguments: &[Type]) -> Result<(), Message> {
        let (name, needed, given) = (&self.function.name, self.parameters.len(), arguments.len());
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
}
