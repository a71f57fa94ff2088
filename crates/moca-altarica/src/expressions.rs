//! Resolves the names of an expression and checks its types.

use crate::ast::{Form, Name, Path, Term, span_of};
use crate::flat::Flat;
use crate::hierarchy::{Entity, ObjectId, Scoped, unknown, unknown_name};
use crate::kind::{Kind, Typed};
use moca_net::{
    Arithmetic, Comparison, Diagnostic, Expr, Function, Message, Span, Value, VariableId, limits,
    say,
};

#[derive(Clone, Copy)]
enum BuiltIn {
    Count,
    /// Only on integers.
    Whole(Arithmetic),
    Call(Function),
}

const FUNCTIONS: [(&str, BuiltIn); 17] = [
    ("#", BuiltIn::Count),
    ("count", BuiltIn::Count),
    ("div", BuiltIn::Whole(Arithmetic::Divide)),
    ("mod", BuiltIn::Whole(Arithmetic::Remainder)),
    ("min", BuiltIn::Call(Function::Min)),
    ("max", BuiltIn::Call(Function::Max)),
    ("abs", BuiltIn::Call(Function::Abs)),
    ("floor", BuiltIn::Call(Function::Floor)),
    ("ceil", BuiltIn::Call(Function::Ceil)),
    ("exp", BuiltIn::Call(Function::Exp)),
    ("log", BuiltIn::Call(Function::Ln)),
    ("log10", BuiltIn::Call(Function::Log10)),
    ("pow", BuiltIn::Call(Function::Pow)),
    ("sqrt", BuiltIn::Call(Function::Sqrt)),
    ("sin", BuiltIn::Call(Function::Sin)),
    ("cos", BuiltIn::Call(Function::Cos)),
    ("tan", BuiltIn::Call(Function::Tan)),
];

impl Flat<'_> {
    /// An expression that can be of the `wanted` kind.
    pub fn value_for(&mut self, value: Scoped<'_>, wanted: &Kind) -> Result<Typed, Diagnostic> {
        let typed = self.typed(value, Some(wanted))?;
        match wanted.admits(&typed.kind) {
            true => Ok(typed),
            false => Err(self.mismatch(&value.term.span, &typed.kind, wanted)),
        }
    }

    /// A value for `variable`.
    pub fn value_of(
        &mut self,
        variable: VariableId,
        value: Scoped<'_>,
    ) -> Result<Expr, Diagnostic> {
        let wanted = self.kinds[variable.index()].clone();
        let typed = self.value_for(value, &wanted)?;
        self.unsure.extend((!wanted.covers(&typed.kind)).then_some(variable));
        Ok(typed.expr)
    }

    pub fn condition(&mut self, scope: ObjectId, term: &Term) -> Result<Expr, Diagnostic> {
        Ok(self.value_for(Scoped { scope, term }, &Kind::Bool)?.expr)
    }

    pub fn number(&mut self, scope: ObjectId, term: &Term) -> Result<Typed, Diagnostic> {
        self.value_for(Scoped { scope, term }, &Kind::Real)
    }

    pub fn mismatch(&self, span: &Span, found: &Kind, wanted: &Kind) -> Diagnostic {
        let error = Diagnostic::error(say!(
            "this is {is}, where {needs} is needed",
            "ceci est {is}, là où il faut {needs}",
            is = found.describe(&self.net),
            needs = wanted.describe(&self.net),
        ));
        let advice = (*found == Kind::Real && *wanted == Kind::Int).then(|| {
            say!(
                "`/` gives a real; `div(a, b)` and `floor(x)` give integers",
                "`/` donne un réel ; `div(a, b)` et `floor(x)` donnent des entiers"
            )
        });
        advice.into_iter().fold(error.at(span.clone()), Diagnostic::note)
    }

    /// `hint` settles a name that is both a variable and a symbol.
    pub fn typed(&mut self, value: Scoped<'_>, hint: Option<&Kind>) -> Result<Typed, Diagnostic> {
        let span = &value.term.span;
        self.budget.spend(1, span)?;
        // The reader has bounded the depth of each text, but not that of operators that call others.
        if !self.calls.is_empty() && self.depth > limits::NESTING {
            return Err(span.source().too_deep(span.bytes().start));
        }
        self.depth += 1;
        let typed = self.of_form(value, hint);
        self.depth -= 1;
        typed
    }

    fn of_form(&mut self, value: Scoped<'_>, hint: Option<&Kind>) -> Result<Typed, Diagnostic> {
        let Scoped { scope, term } = value;
        let boolean = |expr| Typed { expr, kind: Kind::Bool };
        Ok(match &term.form {
            Form::Literal(value @ Value::Bool(_)) => boolean((*value).into()),
            Form::Literal(value) => self.numeric((*value).into()),
            Form::Name(path) => self.named(scope, path, hint)?,
            Form::Not(operand) => boolean(!self.condition(scope, operand)?),
            Form::And(terms) => boolean(Expr::And(self.conditions(scope, terms)?)),
            Form::Or(terms) => boolean(Expr::Or(self.conditions(scope, terms)?)),
            Form::Negate(operand) => {
                let Typed { expr, kind } = self.number(scope, operand)?;
                Typed { expr: Expr::Negate(Box::new(expr)), kind }
            }
            Form::Chain(first, rest) => {
                let Typed { mut expr, mut kind } = self.number(scope, first)?;
                for (operator, operand) in rest {
                    let operand = self.number(scope, operand)?;
                    if operand.kind == Kind::Real {
                        kind = Kind::Real;
                    } else if *operator == Arithmetic::Divide && kind == Kind::Int {
                        (expr, kind) = (Expr::Call(Function::Float, vec![expr]), Kind::Real);
                    }
                    expr = expr.then(*operator, operand.expr);
                }
                Typed { expr, kind }
            }
            Form::Compare(comparison, operands) => {
                boolean(self.compare(scope, *comparison, operands)?)
            }
            Form::Cases(cases, otherwise) => {
                if cases.len() > limits::NESTING {
                    return Err(term.span.source().too_deep(term.span.bytes().start));
                }
                let mut value = self.typed(Scoped { scope, term: otherwise }, hint)?;
                for (condition, term) in cases.iter().rev() {
                    let case = self.typed(Scoped { scope, term }, hint)?;
                    let Some(kind) = value.kind.clone().union(&case.kind) else {
                        return Err(self.mismatch(&term.span, &case.kind, &value.kind));
                    };
                    let expr = self.condition(scope, condition)?.choose(case.expr, value.expr);
                    value = Typed { expr, kind };
                }
                value
            }
            Form::Call(function, arguments) => self.call(scope, function, arguments)?,
        })
    }

    fn numeric(&self, expr: Expr) -> Typed {
        let real = self.net.type_of(&expr) == moca_net::Type::Real;
        Typed { expr, kind: if real { Kind::Real } else { Kind::Int } }
    }

    fn conditions(&mut self, scope: ObjectId, terms: &[Term]) -> Result<Vec<Expr>, Diagnostic> {
        terms.iter().map(|term| self.condition(scope, term)).collect()
    }

    fn compare(
        &mut self,
        scope: ObjectId,
        comparison: Comparison,
        [left, right]: &[Term; 2],
    ) -> Result<Expr, Diagnostic> {
        if !matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
            return Ok(self
                .number(scope, left)?
                .expr
                .compare(comparison, self.number(scope, right)?.expr));
        }
        let left = self.typed(Scoped { scope, term: left }, None)?;
        let wanted = if left.kind == Kind::Int { Kind::Real } else { left.kind };
        Ok(left
            .expr
            .compare(comparison, self.value_for(Scoped { scope, term: right }, &wanted)?.expr))
    }

    fn named(
        &mut self,
        scope: ObjectId,
        path: &Path,
        hint: Option<&Kind>,
    ) -> Result<Typed, Diagnostic> {
        let first = &path[0];
        let argument = self.calls.last().and_then(|call| call.arguments.get(&*first.text));
        if let Some(Typed { expr, kind }) = argument.filter(|_| path.len() == 1) {
            return Ok(Typed { expr: self.budget.copy(expr, &first.span)?, kind: kind.clone() });
        }
        let symbol = self.symbols.get(&*first.text).filter(|_| path.len() == 1);
        let symbol = symbol.map(|&id| Typed { expr: id.into(), kind: Kind::symbols([id]) });
        let entity =
            self.hierarchy.lookup(scope, &first.text).map(|_| self.hierarchy.resolve(scope, path));
        let value = match entity {
            Some(Ok(Entity::Variable(rank))) => {
                Some(Typed { expr: VariableId(rank as u32).into(), kind: self.kinds[rank].clone() })
            }
            Some(Ok(Entity::Parameter(rank))) => self.parameters[rank].clone(),
            _ => None,
        };
        let fits = |typed: &Typed| hint.is_none_or(|hint| hint.admits(&typed.kind));
        match (value, symbol) {
            (Some(value), Some(symbol)) if !fits(&value) && fits(&symbol) => return Ok(symbol),
            (Some(value), _) | (None, Some(value)) => return Ok(value),
            (None, None) => {}
        }
        let written = Vec::from_iter(path.iter().map(|name| &*name.text)).join(".");
        let full = format!("{}{written}", self.hierarchy.object(scope).prefix);
        if let Some(Typed { expr, kind }) =
            self.observers.get(&full).filter(|_| self.calls.is_empty())
        {
            return Ok(Typed { expr: self.budget.copy(expr, &first.span)?, kind: kind.clone() });
        }
        Err(match entity {
            Some(Err(error)) => error,
            Some(Ok(_)) => Diagnostic::error(say!(
                "`{written}` is a component, and has no value",
                "`{written}` est un composant, et n'a pas de valeur"
            ))
            .at(span_of(path)),
            None => {
                let others =
                    self.symbols.keys().copied().chain(self.observers.keys().map(|it| &**it));
                let arguments =
                    self.calls.last().into_iter().flat_map(|it| it.arguments.keys().copied());
                unknown_name(
                    first,
                    others
                        .chain(arguments)
                        .chain(self.hierarchy.visible_names(scope).map(|it| it as &str)),
                )
            }
        })
    }

    fn call(
        &mut self,
        scope: ObjectId,
        name: &Name,
        arguments: &[Term],
    ) -> Result<Typed, Diagnostic> {
        let text = &name.text;
        if let Some(&operator) = self.operators.get(&**text) {
            return match arguments.len() == operator.arguments.len() {
                true => self.apply(scope, name, operator, arguments),
                false => Err(wrong_count(name, arguments)),
            };
        }
        let Some((_, function)) = FUNCTIONS.into_iter().find(|(known, _)| known == text) else {
            let message = say!(
                "the function `{text}` is not supported here",
                "la fonction `{text}` n'est pas prise en charge ici"
            );
            let known = FUNCTIONS.iter().map(|it| it.0).chain(self.operators.keys().copied());
            return Err(unknown(name, message, &Vec::from_iter(known)));
        };
        let (wanted, fits) = match function {
            BuiltIn::Count => (Kind::Bool, !arguments.is_empty()),
            BuiltIn::Whole(_) => (Kind::Int, arguments.len() == 2),
            BuiltIn::Call(function) => (Kind::Real, function.arity().contains(&arguments.len())),
        };
        if !fits {
            return Err(wrong_count(name, arguments));
        }
        let values =
            arguments.iter().map(|term| Ok(self.value_for(Scoped { scope, term }, &wanted)?.expr));
        let mut values = values.collect::<Result<Vec<_>, Diagnostic>>()?;
        Ok(self.numeric(match function {
            BuiltIn::Count => Expr::Count(values),
            BuiltIn::Whole(operator) => values.remove(0).then(operator, values.remove(0)),
            BuiltIn::Call(function) => Expr::Call(function, values),
        }))
    }
}

/// The error for a call with too many or too few arguments, which a decimal comma often explains.
pub(crate) fn wrong_count(function: &Name, arguments: &[Term]) -> Diagnostic {
    let split_number = |pair: &&[Term]| {
        matches!(pair[0].form, Form::Literal(Value::Int(_)))
            && matches!(pair[1].form, Form::Literal(_))
            && pair[0].span.bytes().end + 1 == pair[1].span.bytes().start
    };
    let (name, count) = (&function.text, arguments.len());
    match arguments.windows(2).find(split_number) {
        Some(pair) => pair[0].error(Message::decimal_comma()),
        None => function.error(say!(
            "`{name}` does not take {count} argument(s)",
            "`{name}` ne prend pas {count} argument(s)"
        )),
    }
}
