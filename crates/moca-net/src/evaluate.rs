//! The meaning of expressions: their types, and a plain evaluator.

use crate::{
    Arithmetic, ConstantId, Expr, HistoryOperator, LawKind, Net, Problem, Site, Transition, Type,
    Undefined, Value, say,
};

/// What an expression reads from outside itself.
pub trait Scope {
    /// The net that the expression belongs to.
    fn net(&self) -> &Net;

    /// The value of a constant, a variable, a marking, `time()`, `story()`, a random draw, a history
    /// operator or an external function.
    fn read(&mut self, leaf: &Expr) -> Result<Value, Undefined>;
}

impl Net {
    /// The type of an expression of this net.
    pub fn type_of(&self, expr: &Expr) -> Type {
        use Expr::*;
        let widest = |least: Type| {
            let mut widest = least;
            expr.each_operand(|operand| widest = widest.max(self.type_of(operand)));
            widest
        };
        match expr {
            Literal(value) => value.ty(),
            Constant(constant) => self[*constant].ty,
            Variable(variable) => self[*variable].ty,
            Not(_) | And(_) | Or(_) | Compare(..) | Vote { .. } => Type::Bool,
            History(HistoryOperator::Once, _) => Type::Bool,
            Marking(_) | Story | Count(_) => Type::Int,
            Time | Duration | Random | Uncertain(_) | Draw(_) | History(..) => Type::Real,
            Negate(_) | Chain(..) => widest(Type::Int),
            Ite(operands) => self.type_of(&operands[1]).max(self.type_of(&operands[2])),
            Call(function, _) => function.result_type(widest(Type::Int)),
            External(function, _) => function.result,
        }
    }

    /// The values of the constants, with uncertain ones at their mean.
    pub fn constant_values(&self) -> Result<Constants<'_>, Problem> {
        let mut constants = Constants::none_of(self);
        for (id, constant) in self.each_constant() {
            let value = constant.value.evaluate_as(constant.ty, &mut constants);
            constants.push(value.map_err(|why| Problem::error(Site::Constant(id), why.message()))?);
        }
        Ok(constants)
    }
}

/// The values of the constants of a net: the scope of constant expressions.
#[derive(Clone, Debug)]
pub struct Constants<'a> {
    net: &'a Net,
    values: Vec<Value>,
}

impl<'a> Constants<'a> {
    /// A scope in which no constant of `net` has its value yet.
    pub fn none_of(net: &'a Net) -> Self {
        Constants { net, values: Vec::new() }
    }

    /// Gives the next constant its value.
    pub fn push(&mut self, value: Value) {
        self.values.push(value);
    }

    /// The value of one constant.
    pub fn get(&self, constant: ConstantId) -> Value {
        self.values[constant.index()]
    }
}

impl Transition {
    /// Whether it fires with no delay, given the `constants` of its net.
    pub fn is_prompt(&self, constants: &Constants) -> bool {
        let is_zero = |it: &Expr| {
            it.is_constant() && it.evaluate(&mut &*constants).is_ok_and(|it| !it.is_true())
        };
        self.delay.kind == LawKind::Immediate
            || (self.delay.kind == LawKind::Dirac && self.delay.parameters.iter().all(is_zero))
    }
}

impl Scope for Constants<'_> {
    fn net(&self) -> &Net {
        self.net
    }

    fn read(&mut self, leaf: &Expr) -> Result<Value, Undefined> {
        Scope::read(&mut &*self, leaf)
    }
}

impl Scope for &Constants<'_> {
    fn net(&self) -> &Net {
        self.net
    }

    fn read(&mut self, leaf: &Expr) -> Result<Value, Undefined> {
        match leaf {
            Expr::Constant(constant) => self.values.get(constant.index()).copied(),
            _ => None,
        }
        .ok_or(Undefined::NotConstant)
    }
}

impl Expr {
    /// The value of the expression, as the definition of the language gives it.
    pub fn evaluate(&self, scope: &mut dyn Scope) -> Result<Value, Undefined> {
        use Expr::*;
        Ok(match self {
            Literal(value) => *value,
            Duration => Value::Real(scope.net().horizon()),
            Constant(_) | Variable(_) | Marking(_) | Time | Story => scope.read(self)?,
            External(function, arguments) if function.in_constant => {
                function.constant_value(&Expr::reals(arguments, scope)?)?
            }
            Random | Draw(_) | History(..) | External(..) => scope.read(self)?,
            Not(operand) => Value::Bool(!operand.holds(scope)?),
            Negate(operand) => {
                Arithmetic::Subtract.apply(Value::Int(0), operand.evaluate(scope)?)?
            }
            And(terms) => Value::Bool(!any_is(false, terms, scope)?),
            Or(terms) => Value::Bool(any_is(true, terms, scope)?),
            Chain(first, rest) => {
                let mut value = first.evaluate(scope)?;
                for (operator, operand) in rest {
                    value = operator.apply(value, operand.evaluate(scope)?)?;
                }
                value.to(value.ty().max(Type::Int))
            }
            Compare(comparison, operands) => {
                let left = operands[0].evaluate(scope)?;
                Value::Bool(comparison.apply(left, operands[1].evaluate(scope)?))
            }
            Ite(operands) => {
                let [condition, if_true, if_false] = &**operands;
                let (chosen, other) = match condition.holds(scope)? {
                    true => (if_true, if_false),
                    false => (if_false, if_true),
                };
                let value = chosen.evaluate(scope)?;
                value.to(value.ty().max(scope.net().type_of(other)))
            }
            Count(terms) => Value::Int(count_true(terms, scope)?),
            Vote { at_least, at_most, terms } => {
                let count = count_true(terms, scope)? as f64;
                let mut within = count >= at_least.evaluate(scope)?.real();
                if let Some(at_most) = at_most {
                    within &= count <= at_most.evaluate(scope)?.real();
                }
                Value::Bool(within)
            }
            Call(function, arguments) => {
                let values: Result<Vec<_>, _> =
                    arguments.iter().map(|it| it.evaluate(scope)).collect();
                function.apply(&values?)?
            }
            Uncertain(law) => Value::Real(mean(law.kind, &Expr::reals(&law.parameters, scope)?)?),
        })
    }

    /// The value converted for a variable of type `ty`, which never holds an infinite real or -0.
    pub fn evaluate_as(&self, ty: Type, scope: &mut dyn Scope) -> Result<Value, Undefined> {
        match self.evaluate(scope)?.to(ty) {
            Value::Real(real) if !real.is_finite() => Err(Undefined::RealOverflow),
            Value::Real(real) => Ok(Value::Real(real + 0.0)),
            value => Ok(value),
        }
    }

    /// Whether the value is not 0.
    pub fn holds(&self, scope: &mut dyn Scope) -> Result<bool, Undefined> {
        Ok(self.evaluate(scope)?.is_true())
    }

    /// The values of a list of expressions, as reals.
    pub fn reals(list: &[Expr], scope: &mut dyn Scope) -> Result<Vec<f64>, Undefined> {
        list.iter().map(|expr| Ok(expr.evaluate_as(Type::Real, scope)?.real())).collect()
    }
}

fn any_is(wanted: bool, terms: &[Expr], scope: &mut dyn Scope) -> Result<bool, Undefined> {
    for term in terms {
        if term.holds(scope)? == wanted {
            return Ok(true);
        }
    }
    Ok(false)
}

fn count_true(terms: &[Expr], scope: &mut dyn Scope) -> Result<i64, Undefined> {
    terms.iter().map(|term| term.holds(scope).map(i64::from)).sum()
}

fn mean(kind: LawKind, parameters: &[f64]) -> Result<f64, Undefined> {
    kind.check_count(parameters.len())?;
    kind.check(parameters, false)?;
    let name = kind.name();
    kind.mean(parameters).ok_or_else(|| {
        Undefined::Other(say!(
            "an uncertain parameter cannot follow this `{name}` law",
            "un paramètre incertain ne peut pas suivre cette loi `{name}`"
        ))
    })
}
