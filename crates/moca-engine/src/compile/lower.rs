//! From the expressions and statements of the net to terms and actions.

use super::term::{Action, Term};
use super::{Compiler, Draft, Reading};
use crate::base::Slot;
use crate::program::{Callee, Interval, value_of, word_of};
use moca_net::{
    Arithmetic, Comparison, Effect, Expr, Function, HistoryOperator, Statement, SystemId, Type,
    Value,
};

/// A term with its type.
type Typed = (Term, Type);

fn constant(value: Value) -> Typed {
    (Term::Word(word_of(value)), value.ty())
}

fn value((term, ty): &Typed) -> Option<Value> {
    term.word().map(|word| value_of(word, *ty))
}

/// Promotes a term, or takes its truth.
fn convert(typed: Typed, to: Type) -> Term {
    if let Some(value) = value(&typed) {
        return Term::Word(word_of(value.to(to)));
    }
    match (typed, to) {
        ((term, Type::Int), Type::Bool) => term.within(Interval::only(0).complement()),
        ((term, Type::Real), Type::Bool) => {
            Term::Compare(Type::Real, Comparison::NotEqual, Box::new([term, Term::Word(0)]))
        }
        ((term, Type::Bool | Type::Int), Type::Real) => Term::ToReal(Box::new(term)),
        ((term, _), _) => term,
    }
}

/// Whether a real term is sure to be finite and not -0.
fn is_clean(term: &Term) -> bool {
    match term {
        Term::Word(word) => f64::from_bits(*word).is_finite() && *word != (-0f64).to_bits(),
        Term::Ite(operands) => operands[1..].iter().all(is_clean),
        Term::Extreme(_, _, terms) => terms.iter().all(is_clean),
        Term::Chain(..) | Term::Call(..) => false,
        _ => true,
    }
}

pub(super) fn finite(term: Term) -> Term {
    if is_clean(&term) { term } else { Term::Finite(Box::new(term)) }
}

fn arithmetic(left: Typed, operator: Arithmetic, right: Typed) -> Typed {
    if let (Some(left), Some(right)) = (value(&left), value(&right))
        && let Ok(result) = operator.apply(left, right)
    {
        return constant(result);
    }
    let ty = left.1.max(right.1).max(Type::Int);
    let term = match (left, right) {
        ((left, Type::Bool), (right, Type::Bool)) if operator == Arithmetic::Add => {
            Term::Count(vec![left, right])
        }
        ((Term::Count(mut terms), _), (right, Type::Bool)) if operator == Arithmetic::Add => {
            terms.push(right);
            Term::Count(terms)
        }
        ((Term::Chain(own, first, mut rest), _), right)
            if own == ty && is_sum(&rest) == is_additive(operator) =>
        {
            rest.push((operator, convert(right, ty)));
            Term::Chain(ty, first, rest)
        }
        (left, right) => {
            Term::Chain(ty, Box::new(convert(left, ty)), vec![(operator, convert(right, ty))])
        }
    };
    (term, ty)
}

fn is_additive(operator: Arithmetic) -> bool {
    matches!(operator, Arithmetic::Add | Arithmetic::Subtract)
}

/// A chain is all sums and differences, or has none.
pub(super) fn is_sum(rest: &[(Arithmetic, Term)]) -> bool {
    rest.first().is_some_and(|(operator, _)| is_additive(*operator))
}

fn compare(comparison: Comparison, left: Typed, right: Typed) -> Term {
    use Comparison::*;
    let ty = left.1.max(right.1).max(Type::Int);
    match (value(&left), value(&right)) {
        (Some(left), Some(right)) => Term::Word(comparison.apply(left, right).into()),
        (Some(_), None) => {
            let mirrored = match comparison {
                Less => Greater,
                LessOrEqual => GreaterOrEqual,
                Greater => Less,
                GreaterOrEqual => LessOrEqual,
                same => same,
            };
            compare(mirrored, right, left)
        }
        (None, Some(bound)) if ty == Type::Int => {
            let bound = bound.int();
            let interval = match comparison {
                Equal => Some(Interval::only(bound)),
                NotEqual => Interval::only(bound).complement(),
                Less => bound.checked_sub(1).and_then(|high| Interval::between(i64::MIN, high)),
                LessOrEqual => Interval::between(i64::MIN, bound),
                Greater => bound.checked_add(1).and_then(|low| Interval::between(low, i64::MAX)),
                GreaterOrEqual => Interval::between(bound, i64::MAX),
            };
            match (left.1, [0, 1].map(|word| interval.is_some_and(|it| it.contains(word)))) {
                (Type::Bool, [false, true]) => left.0,
                (Type::Bool, [true, false]) => left.0.negated(),
                _ => left.0.within(interval),
            }
        }
        _ => Term::Compare(ty, comparison, Box::new([convert(left, ty), convert(right, ty)])),
    }
}

fn call(callee: Callee, arguments: Vec<Term>) -> Term {
    Term::Call(Box::new(callee), arguments)
}

fn function(function: Function, arguments: Vec<Typed>) -> Typed {
    let values: Option<Vec<_>> = arguments.iter().map(value).collect();
    if let Some(Ok(result)) = values.map(|values| function.apply(&values)) {
        return constant(result);
    }
    let ty = arguments.iter().map(|argument| argument.1).fold(Type::Int, Type::max);
    let mut terms: Vec<_> = arguments.into_iter().map(|argument| convert(argument, ty)).collect();
    let term = match function {
        Function::Min => Term::Extreme(ty, Comparison::Less, terms),
        Function::Max => Term::Extreme(ty, Comparison::Greater, terms),
        Function::Float => convert((terms.remove(0), ty), Type::Real),
        _ => call(Callee::Function(function, ty), terms),
    };
    (term, function.result_type(ty))
}

impl<'a> Compiler<'a> {
    /// The term of `expr`, fit to be stored in a slot of type `ty`.
    pub(super) fn lower_as(&mut self, expr: &'a Expr, ty: Type) -> Term {
        let term = convert(self.lower(expr), ty);
        if ty == Type::Real { finite(term) } else { term }
    }

    pub(super) fn lower_all(
        &mut self,
        list: impl IntoIterator<Item = &'a Expr>,
        ty: Type,
    ) -> Vec<Term> {
        list.into_iter().map(|expr| self.lower_as(expr, ty)).collect()
    }

    fn lower(&mut self, expr: &'a Expr) -> Typed {
        let boolean = |term| (term, Type::Bool);
        match expr {
            Expr::Literal(value) => constant(*value),
            Expr::Constant(id) => constant(self.constants.get(*id)),
            Expr::Duration => constant(Value::Real(self.net.horizon())),
            Expr::Uncertain(_) => constant(self.constant(expr)),
            Expr::Variable(id) => {
                let in_rules =
                    self.in_rules[id.index()].as_ref().filter(|_| self.reading == Reading::InRules);
                (in_rules.unwrap_or(&self.settled[id.index()]).clone(), self.net[*id].ty)
            }
            Expr::Marking(place) => (Term::Slot(self.slot_of_place(*place)), Type::Int),
            Expr::Time => {
                self.reads_time = true;
                (Term::Slot(Slot::TIME), Type::Real)
            }
            Expr::Story => (Term::Slot(Slot::STORY), Type::Int),
            Expr::Random => self.draw(Callee::Random, &[]),
            Expr::Draw(law) => self.draw(Callee::Draw(law.kind), &law.parameters),
            Expr::Not(operand) => boolean(self.lower_as(operand, Type::Bool).negated()),
            Expr::Negate(operand) => {
                arithmetic(constant(Value::Int(0)), Arithmetic::Subtract, self.lower(operand))
            }
            Expr::And(terms) => boolean(Term::all(self.lower_all(terms, Type::Bool))),
            Expr::Or(terms) => boolean(Term::any(self.lower_all(terms, Type::Bool))),
            Expr::Chain(first, rest) => {
                let first = self.lower(first);
                let (term, ty) = rest.iter().fold(first, |left, (operator, right)| {
                    arithmetic(left, *operator, self.lower(right))
                });
                (term, ty.max(Type::Int))
            }
            Expr::Compare(comparison, operands) => {
                boolean(compare(*comparison, self.lower(&operands[0]), self.lower(&operands[1])))
            }
            Expr::Ite(operands) => {
                let condition = self.lower_as(&operands[0], Type::Bool);
                let (if_true, if_false) = (self.lower(&operands[1]), self.lower(&operands[2]));
                let ty = if_true.1.max(if_false.1);
                let (if_true, if_false) = (convert(if_true, ty), convert(if_false, ty));
                match condition.word() {
                    Some(0) => (if_false, ty),
                    Some(_) => (if_true, ty),
                    None => (Term::Ite(Box::new([condition, if_true, if_false])), ty),
                }
            }
            Expr::Count(terms) => (self.count(terms), Type::Int),
            Expr::Vote { at_least, at_most, terms } => {
                boolean(self.vote(at_least, at_most.as_deref(), terms))
            }
            Expr::Call(called, arguments) => {
                function(*called, arguments.iter().map(|it| self.lower(it)).collect())
            }
            Expr::History(HistoryOperator::Once, operand) => {
                let memory = Term::Slot(self.memory_of(expr));
                boolean(Term::any([memory, self.lower_as(operand, Type::Bool)]))
            }
            Expr::History(..) => (Term::Slot(self.memory_of(expr)), Type::Real),
            Expr::External(function, arguments) => {
                self.reads_time |= function.volatile;
                let arguments = self.lower_all(arguments, Type::Real);
                (call(Callee::External(function.clone()), arguments), function.result)
            }
        }
    }

    fn count(&mut self, terms: &'a [Expr]) -> Term {
        let terms = self.lower_all(terms, Type::Bool);
        terms.iter().map(Term::word).sum::<Option<u64>>().map_or(Term::Count(terms), Term::Word)
    }

    fn vote(&mut self, at_least: &'a Expr, at_most: Option<&'a Expr>, terms: &'a [Expr]) -> Term {
        let count = self.count(terms);
        let low = convert(self.lower(at_least), Type::Real);
        let high = at_most
            .map_or(Term::Word(f64::INFINITY.to_bits()), |it| convert(self.lower(it), Type::Real));
        match [&low, &high].map(|bound| bound.word().map(f64::from_bits)) {
            [Some(low), Some(high)] => {
                count.within(Interval::between(low.ceil() as i64, high.floor() as i64))
            }
            _ => call(Callee::Between, vec![convert((count, Type::Int), Type::Real), low, high]),
        }
    }

    /// A draw at each use, or, where values are held, a slot that is drawn again after each firing.
    fn draw(&mut self, callee: Callee, parameters: &'a [Expr]) -> Typed {
        let reading = self.reading;
        if reading != Reading::Held {
            return (finite(call(callee, self.lower_all(parameters, Type::Real))), Type::Real);
        }
        self.reading = Reading::AtUse;
        let (drawn, _) = self.draw(callee, parameters);
        self.reading = reading;
        let slot = self.emitter.slot(0);
        let actions = self.refreshed(Action::Store(slot, drawn), &mut true).collect();
        self.samples.push(Draft::essential(self.site, actions));
        (Term::Slot(slot), Type::Real)
    }

    /// The slot that holds the past of a history operator. Its node is added once all variables are known.
    fn memory_of(&mut self, operator: &'a Expr) -> Slot {
        *self.memories.entry(std::ptr::from_ref(operator)).or_insert_with(|| {
            let slot = self.emitter.slot(0);
            self.unrecorded.push((self.site, operator, slot));
            slot
        })
    }

    /// `action`, after a refresh if it reads a defined variable while they may be `stale`.
    fn refreshed(&self, action: Action, stale: &mut bool) -> impl Iterator<Item = Action> + use<> {
        let mut needed = false;
        let note = &mut |slot| needed |= self.derived.contains(&slot);
        match &action {
            _ if !*stale => {}
            Action::If(condition, ..) => condition.each_read(note),
            _ => action.each_read(note),
        }
        *stale &= !needed;
        needed.then(|| Action::Do(call(Callee::Refresh, Vec::new()))).into_iter().chain([action])
    }

    /// The actions of an effect. `stale` says whether defined variables may be out of date, before and after.
    pub(super) fn effect(&mut self, effect: &'a Effect, stale: &mut bool) -> Vec<Action> {
        match effect {
            Effect::Sequence(body) => self.statements(body, stale),
            Effect::Parallel(pairs) if pairs.is_empty() => Vec::new(),
            Effect::Parallel(pairs) => {
                let store = |(variable, value): &'a _| {
                    (self.slot_of(*variable), self.lower_as(value, self.net[*variable].ty))
                };
                let stores = Action::StoreAll(pairs.iter().map(store).collect());
                let actions = self.refreshed(stores, stale).collect();
                *stale = true;
                actions
            }
        }
    }

    pub(super) fn statements(&mut self, body: &'a [Statement], stale: &mut bool) -> Vec<Action> {
        let in_rules = self.reading == Reading::InRules;
        let mut actions = Vec::new();
        for statement in body {
            let action = match statement {
                Statement::Assign(variable, value) => {
                    let value = self.lower_as(value, self.net[*variable].ty);
                    if in_rules {
                        Action::Set(self.target(*variable), value)
                    } else {
                        Action::Store(self.target(*variable), value)
                    }
                }
                Statement::If(condition, then, otherwise) => {
                    let condition = self.lower_as(condition, Type::Bool);
                    if let Some(word) = condition.word() {
                        actions.extend(
                            self.statements(if word == 1 { then } else { otherwise }, stale),
                        );
                        continue;
                    }
                    Action::If(
                        condition,
                        self.statements(then, &mut stale.clone()),
                        self.statements(otherwise, &mut stale.clone()),
                    )
                }
                Statement::Solve(system) => self.solve(*system),
                Statement::Fail(text) => Action::Do(call(Callee::Fail(text.clone()), Vec::new())),
            };
            actions.extend(self.refreshed(action, stale));
            // Rules read only definitions that are settled.
            *stale = !in_rules;
        }
        actions
    }

    /// The slot that an assignment to `variable` changes here.
    fn target(&self, variable: moca_net::VariableId) -> Slot {
        match (self.reading, &self.in_rules[variable.index()]) {
            (Reading::InRules, Some(Term::Slot(slot))) => *slot,
            _ => self.slot_of(variable),
        }
    }

    fn solve(&mut self, system: SystemId) -> Action {
        let system = &self.net[system];
        let (mut unknowns, mut arguments) = (Vec::new(), Vec::new());
        for equation in &system.equations {
            let holds =
                equation.condition.as_ref().map_or(Term::TRUE, |it| self.lower_as(it, Type::Bool));
            let numbers = equation
                .terms
                .iter()
                .map(|(coefficient, _)| coefficient)
                .chain([&equation.constant]);
            arguments.push(holds.clone());
            // A coefficient may have no value while its equation does not count.
            let lazily = |number: Term| match number.is_safe() {
                true => number,
                false => Term::Ite(Box::new([holds.clone(), number, Term::Word(0)])),
            };
            arguments.extend(self.lower_all(numbers, Type::Real).into_iter().map(lazily));
            unknowns.push(
                equation
                    .terms
                    .iter()
                    .map(|&(_, unknown)| (unknown, self.target(unknown)))
                    .collect(),
            );
        }
        Action::Do(call(Callee::Solve { system: system.name.clone(), unknowns }, arguments))
    }
}
