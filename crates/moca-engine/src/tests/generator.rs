//! Small random nets that use every feature of the engine.

use crate::chance::{Random, Streams};
use moca_net::{
    Arc, Arithmetic, Comparison, Effect, Expr, Firing, Function, HistoryOperator, Law, LawKind,
    Net, Observer, Outcome, Place, PlaceId, Role, Rule, Severity, Statement, Statistic, Step,
    Times, Transition, Type, Variable, VariableId,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// Places, every law and flag, definitions, the time and held draws.
    Petri,
    /// Mostly tokens that move alone from place to place, as in the automata of components.
    Automata,
    /// Steps of rules, well-behaved or dependent on their order, with any law, under either kind of firing.
    Rules,
    /// Rules with exponential and immediate transitions only, whose states can be remembered.
    Markov,
    /// Components under gates, with a few ties between them.
    Components,
    /// The same with none.
    Independent,
    /// Places and every flag, with delays that are 0 or made of exponential stages.
    Chain,
    /// The same delays, with steps of rules.
    ChainWithRules,
    /// Places, and periodic and constant delays too.
    ChainWithDates,
    /// Units that wait for crews and spares.
    Crews,
}

impl Family {
    fn is_chain(self) -> bool {
        matches!(self, Family::Chain | Family::ChainWithRules | Family::ChainWithDates)
    }

    /// Whether its expressions may read the time and draw.
    fn has_memory(self) -> bool {
        self != Family::Markov && !self.is_chain()
    }
}

pub struct Generator {
    family: Family,
    random: Random,
    pub net: Net,
    /// The variables that the expression being made may read.
    pub readable: Vec<VariableId>,
    may_draw: bool,
}

/// A valid net.
pub fn net(family: Family, seed: u64) -> Net {
    let attempt = |attempt| {
        let random = Streams { seed: seed as f64, set: family as u64 }.of(attempt);
        Generator {
            family,
            random,
            net: Net::new("Generated"),
            readable: Vec::new(),
            may_draw: false,
        }
        .net()
    };
    (0..)
        .map(attempt)
        .find(|net| net.validate().iter().all(|problem| problem.severity != Severity::Error))
        .unwrap()
}

impl Generator {
    pub fn below(&mut self, count: usize) -> usize {
        self.random.below(count as u32) as usize
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.random.uniform() < probability
    }

    pub fn one_of<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    pub fn several<T>(
        &mut self,
        least: usize,
        most: usize,
        mut make: impl FnMut(&mut Self) -> T,
    ) -> Vec<T> {
        (0..least + self.below(most - least + 1)).map(|_| make(self)).collect()
    }

    pub fn maybe<T>(&mut self, probability: f64, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.chance(probability).then(|| make(self))
    }

    fn net(mut self) -> Net {
        let petri = matches!(
            self.family,
            Family::Petri | Family::Automata | Family::Chain | Family::ChainWithDates
        );
        self.net.duration = 8.0;
        self.net.times = Some(
            Times::parse(self.one_of(&["at 0, 2, 3.5-, 8", "at 0-, 1-, 4", "from 0 to 8 step 2"]))
                .unwrap(),
        );
        self.net.statistics = Statistic::ALL.into_iter().collect();
        if self.family == Family::Crews {
            return self.crews();
        }
        if let Family::Components | Family::Independent = self.family {
            let independent = self.family == Family::Independent;
            return self.components(independent);
        }
        self.net.joint_firing = !petri && self.chance(0.7);
        for number in 1..=if petri { 2 + self.below(5) } else { 0 } {
            let initial = if self.family == Family::Petri {
                self.below(3) as i64
            } else {
                number as i64 % 3 % 2
            }
            .into();
            self.net.add_place(Place { number: number as u32, name: None, initial });
        }
        for rank in 0..if petri { 4 } else { 12 } {
            let ty = if rank < 3 {
                [Type::Bool, Type::Int, Type::Real][rank]
            } else {
                self.one_of(&[Type::Bool, Type::Bool, Type::Bool, Type::Int])
            };
            let initial = self.literal(ty);
            let role = if !petri && rank > 4 && self.chance(0.75) {
                Role::Flow(initial)
            } else {
                Role::State(initial)
            };
            self.declare(ty, role);
        }
        if !petri {
            self.net.steps = self.several(1, 3, Self::step);
        }
        self.may_draw = self.family.has_memory() && self.chance(0.15);
        for _ in 0..self.below(5) {
            let ty = self.one_of(&[Type::Bool, Type::Int, Type::Real]);
            let definition = self.expr(ty, 2);
            self.declare(ty, Role::Defined(definition));
        }
        self.net.transitions = self.several(3, 9, Self::transition);
        self.net.observers = self.several(1, 3, |it| {
            let ty = it.one_of(&[Type::Bool, Type::Int, Type::Real]);
            Observer {
                histogram: it.chance(0.2),
                chronogram: it.chance(0.2),
                ..Observer::new("Seen", it.expr(ty, 2))
            }
        });
        self.net
    }

    pub fn declare(&mut self, ty: Type, role: Role) {
        let variable = self.net.add_variable(Variable::new(
            format!("v{}", self.net.variables.len()),
            ty,
            role,
        ));
        self.readable.push(variable);
    }

    /// Reals are multiples of a quarter, so that sums are exact in any order.
    fn literal(&mut self, ty: Type) -> Expr {
        match ty {
            Type::Bool => self.chance(0.4).into(),
            Type::Int => (self.below(4) as i64).into(),
            Type::Real => (self.below(9) as f64 / 4.0).into(),
        }
    }

    fn variable(&mut self, ty: Type, assignable: bool) -> VariableId {
        let fits = |&id: &VariableId| {
            self.net[id].ty == ty && !(assignable && self.net.definition(id).is_some())
        };
        let fitting: Vec<_> = self.readable.iter().copied().filter(fits).collect();
        self.one_of(&fitting)
    }

    pub fn place(&mut self) -> PlaceId {
        PlaceId(self.below(self.net.places.len()) as u32)
    }

    fn operands(&mut self, ty: Type, depth: usize) -> Vec<Expr> {
        match self.below(12) {
            0 => self.several(6, 14, |it| it.expr(ty, depth.min(1))),
            1 => self.several(33, 40, |it| it.expr(ty, 0)),
            _ => self.several(2, 3, |it| it.expr(ty, depth)),
        }
    }

    pub fn expr(&mut self, ty: Type, depth: usize) -> Expr {
        use Comparison::*;
        let Some(below) = depth.checked_sub(1).filter(|_| self.chance(0.8)) else {
            return match self.below(8) {
                0 => self.literal(ty),
                1..=4 if ty == Type::Int && !self.net.places.is_empty() => self.place().into(),
                _ => self.variable(ty, false).into(),
            };
        };
        let timed = self.family.has_memory();
        let number = if ty == Type::Int { ty } else { self.one_of(&[Type::Int, Type::Real]) };
        match (ty, self.below(12)) {
            (_, 0) => self
                .expr(Type::Bool, below)
                .choose(self.expr(ty, below), self.expr(ty.min(number), below)),
            (Type::Bool, 1 | 2) => !self.expr(ty, below),
            (Type::Bool, 3) => Expr::And(self.operands(ty, below)),
            (Type::Bool, 4 | 5) => Expr::Or(self.operands(ty, below)),
            (Type::Bool, 6) => {
                let (at_least, at_most) = (
                    Box::new(self.expr(Type::Int, 0)),
                    self.maybe(0.3, |it| Box::new(it.literal(Type::Int))),
                );
                Expr::Vote { at_least, at_most, terms: self.operands(ty, below) }
            }
            (Type::Bool, 7) if self.chance(0.3) => self.past(HistoryOperator::Once, ty),
            (Type::Bool, 8) if self.may_draw => Expr::Random.compare(Less, 0.7.into()),
            (Type::Bool, _) => {
                let comparison =
                    self.one_of(&[Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual]);
                let other = self.one_of(&[Type::Bool, Type::Int, number]);
                let bound =
                    if self.chance(0.6) { self.literal(other) } else { self.expr(other, below) };
                self.expr(number, below).compare(comparison, bound)
            }
            (_, 1) => Expr::Count(self.operands(Type::Bool, below)),
            (_, 2) => {
                Expr::Call(self.one_of(&[Function::Min, Function::Max]), self.operands(ty, below))
            }
            (_, 3) => Expr::Negate(Box::new(self.expr(ty, below))),
            (_, 4) => Expr::Call(
                self.one_of(&[Function::Floor, Function::Ceil]),
                vec![self.expr(Type::Real, 0)],
            ),
            (_, 5) => {
                let divisor = self.expr(Type::Int, 0);
                let quotient = self.expr(Type::Int, below).then(
                    self.one_of(&[Arithmetic::Divide, Arithmetic::Remainder]),
                    divisor.clone(),
                );
                if self.chance(0.9) { divisor.choose(quotient, 1.into()) } else { quotient }
            }
            (_, 6) => self.expr(ty, 0).then(Arithmetic::Multiply, self.expr(Type::Int, 0)),
            (Type::Real, 7) if timed => {
                self.one_of(&[Expr::Time, Expr::Time, Expr::Story, Expr::Duration])
            }
            (Type::Real, 8) if timed && self.chance(0.5) => {
                self.past(HistoryOperator::TimeTrue, Type::Bool)
            }
            (Type::Real, 8) if timed => self.past(HistoryOperator::Integral, Type::Int),
            _ => {
                let operand_type = self.one_of(&[Type::Bool, number, ty]);
                let operands = self.operands(operand_type, below);
                let sum = |sum: Expr, operand| {
                    sum.then(
                        self.one_of(&[Arithmetic::Add, Arithmetic::Add, Arithmetic::Subtract]),
                        operand,
                    )
                };
                operands.into_iter().reduce(sum).unwrap()
            }
        }
    }

    fn past(&mut self, operator: HistoryOperator, ty: Type) -> Expr {
        Expr::History(operator, Box::new(self.variable(ty, false).into()))
    }

    /// A value for a variable, kept small so that nothing overflows.
    fn assignment(&mut self, depth: usize) -> (VariableId, Expr) {
        let ty = self.one_of(&[Type::Bool, Type::Bool, Type::Int, Type::Real]);
        let (variable, value) = (self.variable(ty, true), self.expr(ty, depth));
        let quarters = |value: Expr| {
            Expr::Call(Function::Round, vec![value.then(Arithmetic::Multiply, 4.into())])
        };
        match ty {
            Type::Bool => (variable, value),
            Type::Int => (variable, value.then(Arithmetic::Remainder, 4.into())),
            Type::Real => (
                variable,
                quarters(value)
                    .then(Arithmetic::Remainder, 9.into())
                    .then(Arithmetic::Divide, 4.0.into()),
            ),
        }
    }

    fn statement(&mut self, depth: usize) -> Statement {
        if depth > 0 && self.chance(0.4) {
            let block = |it: &mut Self, least| it.several(least, 2, |it| it.statement(depth - 1));
            return Statement::If(self.expr(Type::Bool, 1), block(self, 1), block(self, 0));
        }
        let (variable, value) = self.assignment(1);
        Statement::Assign(variable, value)
    }

    fn effect(&mut self) -> Effect {
        if self.chance(0.4) {
            return Effect::Sequence(self.several(1, 3, |it| it.statement(2)));
        }
        let mut pairs = self.several(0, 3, |it| it.assignment(2));
        pairs.sort_by_key(|pair| pair.0);
        pairs.dedup_by_key(|pair| pair.0);
        Effect::Parallel(pairs)
    }

    fn step(&mut self) -> Step {
        let rules = self.several(1, 6, |it| Rule { name: "rule".into(), body: vec![it.rule()] });
        Step {
            name: "step".into(),
            condition: self.maybe(0.15, |it| it.expr(Type::Bool, 1)),
            rules,
        }
    }

    /// Mostly the shapes of real models, which settle; some of them only because of their order.
    fn rule(&mut self) -> Statement {
        let flag = self.variable(Type::Bool, true);
        let set = |variable, value: bool| Statement::Assign(variable, value.into());
        match self.below(20) {
            0..=10 => {
                let value = self.net[flag].role.expr() == &false.into();
                Statement::If(self.expr(Type::Bool, 2), vec![set(flag, value)], Vec::new())
            }
            11..=13 => {
                let (variable, value) = self.assignment(1);
                Statement::Assign(variable, value)
            }
            14 | 15 => Statement::If(
                self.expr(Type::Bool, 1),
                vec![set(flag, true)],
                vec![set(flag, false)],
            ),
            16 | 17 => {
                let claimed = vec![set(flag, false), set(self.variable(Type::Bool, true), true)];
                Statement::If(
                    Expr::And(vec![flag.into(), self.expr(Type::Bool, 1)]),
                    claimed,
                    Vec::new(),
                )
            }
            18 if self.chance(0.1) => Statement::If(
                self.expr(Type::Bool, 1),
                vec![Statement::Fail(moca_net::Message::verbatim("forbidden"))],
                Vec::new(),
            ),
            18 if self.family == Family::Rules && self.chance(0.3) => {
                let drawn = Statement::Assign(
                    self.variable(Type::Bool, true),
                    Expr::Random.compare(Comparison::Less, 0.5.into()),
                );
                Statement::If(flag.into(), vec![drawn, set(flag, false)], Vec::new())
            }
            _ => self.statement(2),
        }
    }

    /// A constant, or one of two according to the state.
    fn parameter(&mut self, values: &[f64]) -> Expr {
        let value = Expr::from(self.one_of(values));
        if self.chance(0.3) {
            self.expr(Type::Bool, 1).choose(value, self.one_of(values).into())
        } else {
            value
        }
    }

    fn delay_of_a_chain(&mut self) -> Law {
        let rate = self.parameter(&[0.0, 0.5, 1.0, 3.0]);
        match self.below(if self.family == Family::ChainWithDates { 14 } else { 10 }) {
            0 if self.net.joint_firing => Law::new(LawKind::Immediate, []),
            0..=2 => Law::new(LawKind::Dirac, [0.into()]),
            3 => Law::new(LawKind::Erlang, [rate, 2.into()]),
            4 => Law::new(LawKind::GeneralErlang, [2.into(), 2.into(), rate]),
            5 => Law::new(LawKind::ErlangSum, [4.into(), 2.into(), rate, 1.into()]),
            6..=9 => Law::new(LawKind::Exponential, [rate]),
            10 => Law::new(LawKind::Dirac, [self.parameter(&[0.0, 0.5, 2.0 / 3.0])]),
            11 => Law::new(LawKind::PeriodicFrom, [1.into(), 0.5.into()]),
            _ => Law::new(LawKind::Periodic, [self.one_of(&[0.5, 2.0 / 3.0]).into()]),
        }
    }

    fn delay(&mut self) -> Law {
        if self.family.is_chain() {
            return self.delay_of_a_chain();
        }
        let kinds = [
            LawKind::Dirac,
            LawKind::Periodic,
            LawKind::PeriodicFrom,
            LawKind::Uniform,
            LawKind::WeibullMean,
        ];
        let kind = match self.below(10) {
            0 | 1 if self.net.joint_firing => LawKind::Immediate,
            _ if self.family == Family::Markov => LawKind::Exponential,
            0..=4 => self.one_of(&kinds),
            5 | 6 => LawKind::Dirac,
            _ => LawKind::Exponential,
        };
        let parameters = match kind {
            LawKind::Immediate => Vec::new(),
            LawKind::Dirac => {
                vec![self.parameter(&[0.0, 0.5, 1.0, 1.0, 2.0, 0.1, 1.0 / 3.0, 5.0 / 3.0])]
            }
            LawKind::Exponential => vec![self.parameter(&[0.0, 0.3, 1.0, 1.0, 2.0])],
            LawKind::Periodic => vec![self.parameter(&[1.0, 2.0, 2.0 / 3.0])],
            _ => vec![self.parameter(&[0.5, 1.0]), 2.0.into()],
        };
        Law { kind, parameters }
    }

    fn transition(&mut self) -> Transition {
        if self.family == Family::Automata && self.chance(0.85) {
            let arc = |it: &mut Self| vec![Arc { place: it.place(), weight: 1.into() }];
            let effect = self.maybe(0.3, Self::effect).unwrap_or_default();
            return Transition {
                inputs: arc(self),
                outputs: arc(self),
                delay: self.delay(),
                effect,
                ..Transition::new("Hop")
            };
        }
        let (petri, markov) = (!self.net.places.is_empty(), self.family == Family::Markov);
        let mut transition =
            Transition { delay: self.delay(), effect: self.effect(), ..Transition::new("Move") };
        transition.guards = self.several(0, 1, |it| it.expr(Type::Bool, 2));
        transition.redraw = markov || self.chance(0.3);
        transition.memory = self.maybe(if markov { 0.0 } else { 0.3 }, |it| it.expr(Type::Bool, 0));
        let immediate = transition.delay.kind == LawKind::Immediate;
        if immediate {
            // It lowers the flag that enables it, or most of these nets would loop.
            let flag = VariableId(0);
            transition.guards.push(flag.into());
            transition.effect = Effect::Parallel(vec![(flag, false.into())]);
        }
        if immediate || (!markov && self.chance(0.2)) {
            let outcome = |it: &mut Self| Outcome {
                name: "Way".into(),
                kind: None,
                probability: Some(it.parameter(&[0.0, 0.25, 0.5])),
                effect: it.effect(),
            };
            let mut outcomes = self.several(1, 3, outcome);
            outcomes.last_mut().unwrap().probability = None;
            transition.firing = Firing::Outcomes(outcomes);
        }
        if !self.net.joint_firing && !markov {
            transition.priority = self.maybe(0.4, |it| it.expr(Type::Int, 0));
            transition.weight = self.maybe(0.4, |it| it.parameter(&[1.0, 3.0]));
            let instant = transition.delay.kind == LawKind::Dirac;
            transition.limit =
                self.maybe(if instant { 0.7 } else { 0.1 }, |it| 1 + it.below(2) as u32);
        }
        if petri {
            self.arcs(&mut transition);
        }
        transition
    }

    fn arcs(&mut self, transition: &mut Transition) {
        let arc = |it: &mut Self, weights: &[i64]| Arc {
            place: it.place(),
            weight: it.one_of(weights).into(),
        };
        transition.inputs = self.several(0, 2, |it| arc(it, &[1, 1, 1, 2, 0, -2, -4]));
        transition.outputs = self.several(1, 2, |it| arc(it, &[1, 1, 2]));
        if self.family.is_chain() {
            // Bounded places keep a chain small enough to solve.
            let full = |arc: &Arc| Arc { place: arc.place, weight: (-2).into() };
            transition.inputs.extend(transition.outputs.iter().map(full));
        }
        if let [first, second] = &transition.outputs[..]
            && self.chance(0.4)
        {
            let probability = self.parameter(&[0.25, 0.5]);
            transition.firing = match first.place != second.place && self.chance(0.5) {
                true => Firing::OnDemandByPlace(vec![(probability, second.place)]),
                false => Firing::OnDemand(vec![probability]),
            };
        }
    }
}
