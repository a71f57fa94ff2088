//! Calls of functions: those of Moca-RP, then those of a plug-in, then the extensions.

use super::expressions::Term;
use super::grammar::{Pair, Parts};
use super::{Read, Reader};
use crate::spelling::{
    DRAW, HISTORY_OPERATORS, MOCA_RP_FUNCTIONS, UNCERTAIN, UNCERTAIN_LAWS, meaning,
};
use crate::{habits, slips};
use moca_net::{Diagnostic, Expr, External, Function, Law, LawKind, Message, say};

impl Reader<'_> {
    pub fn call(&mut self, function: &Pair, arguments: Pair) -> Read<Term> {
        let (exprs, height) = self.terms(Parts::of(arguments.clone()).next())?;
        let expr = self.function(function, exprs)?.map_err(|message| {
            let bytes = self.bytes(function).start..self.bytes(&arguments).end;
            slips::note_decimal_comma(Diagnostic::error(message).at(self.source.span(bytes)))
        })?;
        self.above(height, expr, function)
    }

    /// The call, or what is wrong with its arguments.
    fn function(&self, function: &Pair, arguments: Vec<Expr>) -> Read<Result<Expr, Message>> {
        let (written, name) = (self.text(function), self.name(function));
        let external = self.externals.iter().find(|external| external.name == name);
        match external.filter(|_| !MOCA_RP_FUNCTIONS.contains(&written)) {
            Some(external) => Ok(self.external(external, arguments)),
            None => built_in(written, arguments).ok_or_else(|| self.unknown_function(function)),
        }
    }

    fn external(&self, external: &External, arguments: Vec<Expr>) -> Result<Expr, Message> {
        external.check(&arguments.iter().map(|it| self.net.type_of(it)).collect::<Vec<_>>())?;
        Ok(Expr::External(Box::new(external.clone()), arguments))
    }

    fn unknown_function(&self, function: &Pair) -> Diagnostic {
        let name = self.name(function);
        let error =
            self.error(function, say!("unknown function `{name}`", "fonction inconnue `{name}`"));
        if let Some(advice) = habits::foreign_word(&name) {
            return error.note(advice);
        }
        let known = (MOCA_RP_FUNCTIONS.iter().copied())
            .chain(["non"])
            .chain(Function::ALL.iter().map(|function| function.name()))
            .chain(HISTORY_OPERATORS.iter().map(|(name, _)| *name))
            .chain(self.externals.iter().map(|external| external.name.as_str()));
        let error = slips::suggest_keyword(error, &name, known);
        // By convention, the name of an external function starts with `x`.
        match error.notes.is_empty() || name.starts_with('x') {
            true => error.note(say!(
                "if a plug-in defines it, load that with `--plugin`",
                "si une extension la définit, chargez celle-ci avec `--plugin`"
            )),
            false => error,
        }
    }
}

/// The call of the built-in function `name`, if there is one of that name.
fn built_in(name: &str, arguments: Vec<Expr>) -> Option<Result<Expr, Message>> {
    let count = arguments.len();
    let miscounted = || {
        say!(
            "`{name}` does not take {count} argument(s)",
            "`{name}` ne prend pas {count} argument(s)"
        )
    };
    let leaves = [
        ("time", &Expr::Time),
        ("story", &Expr::Story),
        ("delay", &Expr::Duration),
        ("random", &Expr::Random),
    ];
    let call = if let Some(leaf) = meaning(&leaves, name) {
        arguments.is_empty().then(|| leaf.clone())
    } else if name == "ite" {
        arguments.try_into().ok().map(Expr::Ite)
    } else if let Some(operator) = meaning(&HISTORY_OPERATORS, name) {
        arguments
            .try_into()
            .ok()
            .map(|[operand]: [Expr; 1]| Expr::History(operator, operand.into()))
    } else if let Some(&function) = Function::ALL.iter().find(|function| function.name() == name) {
        function.arity().contains(&count).then_some(Expr::Call(function, arguments))
    } else {
        let (kind, wrap): (_, fn(Law) -> Expr) =
            match (name.strip_prefix(DRAW), name.strip_prefix(UNCERTAIN)) {
                (Some(law), _) => (LawKind::named(law)?, Expr::Draw),
                (_, Some(law)) => (LawKind::named(law)?, Expr::Uncertain),
                _ => (
                    LawKind::named(name).filter(|kind| UNCERTAIN_LAWS.contains(kind))?,
                    Expr::Uncertain,
                ),
            };
        let mut call = wrap(Law::new(kind, arguments));
        // The parameters of an uncertain parameter are constant expressions.
        call.make_constant();
        kind.check_count(count).ok().map(|()| call)
    };
    Some(call.ok_or_else(miscounted))
}
