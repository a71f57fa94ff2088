//! Calls of the model's own operators. Each is replaced by the body of its operator.

use crate::ast::{Name, Operator, Term, TypeName};
use crate::flat::{Call, Flat};
use crate::hierarchy::{GLOBAL, ObjectId, Scoped, declared_twice};
use crate::kind::{Kind, Typed};
use moca_net::{Diagnostic, Expr, Function, limits, say, show_cycle};
use std::collections::HashMap;

impl<'a> Flat<'a> {
    /// The value of `operator`, called as `name` with as many `terms` as it has arguments.
    pub fn apply(
        &mut self,
        scope: ObjectId,
        name: &Name,
        operator: &'a Operator,
        terms: &[Term],
    ) -> Result<Typed, Diagnostic> {
        if let Some(start) = self.calls.iter().position(|it| std::ptr::eq(it.operator, operator)) {
            let cycle = show_cycle(self.calls[start..].iter().map(|it| &*it.operator.name.text));
            return Err(name.error(say!(
                "an operator cannot call itself: {cycle}",
                "un opérateur ne peut pas s'appeler lui-même : {cycle}"
            )));
        }
        let mut arguments = HashMap::new();
        for ((ty, argument), term) in operator.arguments.iter().zip(terms) {
            let value = self.converted(Scoped { scope, term }, ty)?;
            if arguments.insert(&*argument.text, value).is_some() {
                return Err(declared_twice(argument));
            }
        }
        self.calls.push(Call { operator, arguments });
        let value =
            self.converted(Scoped { scope: GLOBAL, term: &operator.body }, &operator.result);
        self.calls.pop();
        match value? {
            value if depth(&value.expr) <= limits::DEPTH => Ok(value),
            _ => Err(name.span.source().too_deep(name.span.bytes().start)),
        }
    }

    /// A value with the type that an operator declares for it.
    fn converted(&mut self, value: Scoped<'_>, ty: &TypeName) -> Result<Typed, Diagnostic> {
        let wanted = self.kind(ty)?;
        let Typed { expr, kind } = self.value_for(value, &wanted)?;
        let is_widened = wanted == Kind::Real && kind == Kind::Int;
        Ok(Typed {
            expr: if is_widened { Expr::Call(Function::Float, vec![expr]) } else { expr },
            // A symbol outside the domain stays possible, so that an assignment of it is checked.
            kind: wanted.union(&kind).unwrap_or(kind),
        })
    }
}

fn depth(expr: &Expr) -> usize {
    let mut deepest = 0;
    expr.each_operand(|operand| deepest = deepest.max(depth(operand)));
    deepest + 1
}
