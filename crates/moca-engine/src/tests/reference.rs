//! The reference evaluator: the state of a history, with everything evaluated from the net at each use.
//!
//! It shares the laws, the sums of dates and the race with the engine, so that both make the same draws.

use crate::chance::{Date, Dating, Random, Streams, laws};
use crate::compile::{races, redraws};
use crate::schedule::Race;
use moca_net::{
    Effect, Expr, HistoryOperator, Message, Net, Role, Scope, Statement, Type, Undefined, Value,
};
use std::collections::HashMap;

pub type Outcome<T = ()> = Result<T, Undefined>;

pub fn fault<T>(text: &str) -> Outcome<T> {
    Err(Message::verbatim(text).into())
}

#[derive(Clone, Default)]
pub struct Standing {
    pub enabled: bool,
    pub date: Date,
    pub parameters: Vec<f64>,
    pub left: Option<Date>,
    pub held: bool,
    pub fired_now: u32,
}

pub struct Reference<'a> {
    pub net: &'a Net,
    pub now: f64,
    story: u64,
    pub random: Random,
    constants: moca_net::Constants<'a>,
    pub marking: Vec<i64>,
    variables: Vec<Value>,
    /// The draws of guards, definitions and observers, in the order in which they are made.
    held_draws: Vec<&'a Expr>,
    drawn: HashMap<*const Expr, Value>,
    /// Each history operator, with its value and with what it saw last.
    operators: Vec<&'a Expr>,
    past: HashMap<*const Expr, (f64, f64)>,
    pub standings: Vec<Standing>,
    pub dating: Dating,
    pub has_race: bool,
    pub race: Race,
    pub race_date: f64,
    pub race_total: Option<f64>,
    pub last_firing: Date,
    pub firings_now: u64,
    pub max_loop: u64,
}

impl Scope for Reference<'_> {
    fn net(&self) -> &Net {
        self.net
    }

    fn read(&mut self, leaf: &Expr) -> Outcome<Value> {
        let address = std::ptr::from_ref(leaf);
        Ok(match leaf {
            Expr::Constant(id) => self.constants.get(*id),
            Expr::Variable(id) => match self.net.definition(*id) {
                Some(definition) => definition.evaluate_as(self.net[*id].ty, self)?,
                None => self.variables[id.index()],
            },
            Expr::Marking(place) => Value::Int(self.marking[place.index()]),
            Expr::Time => Value::Real(self.now),
            Expr::Story => Value::Int(self.story as i64),
            _ if self.drawn.contains_key(&address) => self.drawn[&address],
            Expr::Random => Value::Real(self.random.uniform()),
            Expr::Draw(law) => Value::Real(laws::sample(
                law.kind,
                &Expr::reals(&law.parameters, self)?,
                &mut self.random,
            )),
            Expr::History(HistoryOperator::Once, operand) => {
                Value::Bool(self.past[&address].0 != 0.0 || operand.holds(self)?)
            }
            Expr::History(..) => Value::Real(self.past[&address].0),
            _ => unreachable!("the generator makes no external function"),
        })
    }
}

impl<'a> Reference<'a> {
    pub fn new(net: &'a Net, streams: Streams, story: u64, max_loop: u64) -> Self {
        let mut constants = net.constant_values().unwrap();
        let has_race = !crate::compile::suits_a_relay(net, &mut constants);
        let mut value = |expr: &Expr, ty| expr.evaluate_as(ty, &mut constants).unwrap_or(ty.zero());
        let marking =
            net.places.iter().map(|place| value(&place.initial, Type::Int).int()).collect();
        let variables =
            net.variables.iter().map(|variable| value(variable.role.expr(), variable.ty)).collect();
        let mut bins = crate::compile::rate_bins(net);
        let standings = vec![Standing::default(); net.transitions.len()];
        for (id, transition) in net.each_transition().filter(|(_, it)| has_race && races(it)) {
            let rate = value(&transition.delay.parameters[0], Type::Real).real();
            bins.add(id.0, rate, !redraws(transition));
        }
        let mut definitions = net.definition_order().unwrap();
        let needed = net.steps_to_settle(&definitions);
        definitions.sort_by_key(|variable| needed[variable.index()]);
        let (mut held_draws, mut operators) = (Vec::new(), Vec::new());
        let held = (definitions.iter().map(|&variable| net[variable].role.expr()))
            .chain(net.transitions.iter().flat_map(|transition| &transition.guards))
            .chain(net.observers.iter().map(|observer| &observer.value));
        held.for_each(|expr| {
            expr.walk(&mut |it| {
                held_draws.extend(matches!(it, Expr::Random | Expr::Draw(_)).then_some(it))
            })
        });
        net.each_expr(|_, expr| {
            expr.walk(&mut |it| operators.extend(matches!(it, Expr::History(..)).then_some(it)))
        });
        Reference {
            net,
            now: 0.0,
            story,
            random: streams.of(story),
            constants,
            marking,
            variables,
            held_draws,
            drawn: HashMap::new(),
            past: operators
                .iter()
                .map(|&operator| (std::ptr::from_ref(operator), (0.0, 0.0)))
                .collect(),
            operators,
            standings,
            dating: Dating::of(net),
            has_race,
            race: Race::new(&bins, net.transitions.len()),
            race_date: f64::INFINITY,
            race_total: None,
            last_firing: Date::default(),
            firings_now: 0,
            max_loop,
        }
    }

    /// Makes the held draws, runs the rules by the plain loop, and shows the result to history operators.
    pub fn complete_state(&mut self) -> Outcome {
        self.drawn.clear();
        for draw in self.held_draws.clone() {
            let value = self.read(draw)?;
            self.drawn.insert(draw, value);
        }
        for (id, variable) in self.net.each_variable() {
            if let Role::Flow(reset) = &variable.role {
                self.variables[id.index()] = reset.evaluate_as(variable.ty, self)?;
            }
        }
        for step in &self.net.steps {
            let mut changing =
                step.condition.as_ref().map_or(Ok(true), |condition| condition.holds(self))?;
            for _ in 0..step.pass_limit() {
                if changing {
                    let before = self.variables.clone();
                    step.rules.iter().try_for_each(|rule| self.execute(&rule.body))?;
                    changing = self.variables != before;
                }
            }
            if changing {
                return fault("a step does not settle");
            }
        }
        for operator in self.operators.clone() {
            let Expr::History(kind, operand) = operator else { unreachable!() };
            let (value, _) = self.past[&std::ptr::from_ref(operator)];
            let past = match kind {
                HistoryOperator::Once => (operator.evaluate(self)?.real(), 0.0),
                HistoryOperator::TimeTrue => (value, operand.evaluate_as(Type::Bool, self)?.real()),
                HistoryOperator::Integral => (value, operand.evaluate_as(Type::Real, self)?.real()),
            };
            self.past.insert(operator, past);
        }
        Ok(())
    }

    pub fn pass_time(&mut self, until: f64) {
        self.past.values_mut().for_each(|(value, rate)| *value += *rate * (until - self.now));
        self.now = until;
    }

    pub fn apply(&mut self, effect: &Effect) -> Outcome {
        match effect {
            Effect::Sequence(body) => self.execute(body),
            Effect::Parallel(pairs) => {
                let values: Outcome<Vec<_>> = pairs
                    .iter()
                    .map(|(id, value)| value.evaluate_as(self.net[*id].ty, self))
                    .collect();
                pairs
                    .iter()
                    .zip(values?)
                    .for_each(|((id, _), value)| self.variables[id.index()] = value);
                Ok(())
            }
        }
    }

    fn execute(&mut self, body: &[Statement]) -> Outcome {
        body.iter().try_for_each(|statement| match statement {
            Statement::Assign(id, value) => {
                value.evaluate_as(self.net[*id].ty, self).map(|it| self.variables[id.index()] = it)
            }
            Statement::If(condition, then, otherwise) => match condition.holds(self)? {
                true => self.execute(then),
                false => self.execute(otherwise),
            },
            Statement::Fail(text) => Err(text.clone().into()),
            Statement::Solve(_) => unreachable!("the generator makes no linear system"),
        })
    }
}
