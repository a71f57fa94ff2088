//! The fingerprint by which a bank knows its net.
//!
//! Saved banks hold it, so what is fed to the hash must never change for a net that can be written
//! today: a new feature feeds a new tag, and only where it is used.

use crate::{
    Arc, Arithmetic, Comparison, Effect, Expr, Firing, HistoryOperator, Law, LinearSystem, Net,
    Observer, Role, Statement, Step, Transition, Type, Value, limits,
};

/// A hash of all that the results of a net depend on.
///
/// It leaves out the net's name and title, the names of constants, variables and rules, the kinds of
/// events, and the ways in which one expression can be spelt, such as `(a + b) + c` and `a + b + c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fingerprint(pub u128);

impl std::fmt::Display for Fingerprint {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{:032x}", self.0)
    }
}

impl Net {
    /// The fingerprint of a valid net. It is the same on every platform and in every release.
    pub fn fingerprint(&self) -> Fingerprint {
        self.digest(true)
    }

    /// The same without the values of the constants and the initial state: what parameter sets share.
    pub fn structure(&self) -> Fingerprint {
        self.digest(false)
    }

    fn digest(&self, with_parameters: bool) -> Fingerprint {
        limits::on_deep_stack(|| {
            let mut digest = Digest { net: self, hash: FNV_OFFSET, with_parameters };
            digest.whole_net();
            Fingerprint(digest.hash)
        })
    }
}

const FNV_OFFSET: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
const FNV_PRIME: u128 = (1 << 88) + 0x13b;

/// The 128-bit FNV-1a hash of a description of a net.
struct Digest<'a> {
    net: &'a Net,
    hash: u128,
    with_parameters: bool,
}

impl Digest<'_> {
    fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        for &byte in bytes {
            self.hash = (self.hash ^ u128::from(byte)).wrapping_mul(FNV_PRIME);
        }
        self
    }

    fn text(&mut self, text: &str) -> &mut Self {
        // No UTF-8 text holds this byte.
        self.bytes(text.as_bytes()).bytes(&[0xff])
    }

    fn number(&mut self, number: impl Into<u64>) -> &mut Self {
        self.bytes(&number.into().to_le_bytes())
    }

    fn real(&mut self, real: f64) -> &mut Self {
        self.number((real + 0.0).to_bits())
    }

    fn ty(&mut self, ty: Type) -> &mut Self {
        self.text(match ty {
            Type::Bool => "bool",
            Type::Int => "int",
            Type::Real => "float",
        })
    }

    fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut feed: impl FnMut(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        self.text("[");
        for item in items {
            feed(self, item).text(",");
        }
        self.text("]")
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> &mut Self {
        self.list(exprs, Self::expr)
    }

    fn parameter(&mut self, value: &Expr) -> &mut Self {
        if self.with_parameters { self.expr(value) } else { self }
    }

    fn whole_net(&mut self) {
        // No `..` here or below: a new field must not be forgotten.
        let Net {
            name: _,
            title: _,
            duration: _,
            times: _,
            statistics: _,
            // It changes no history, and a bank shows it by the rows that it has.
            observers_only: _,
            censored_histograms,
            joint_firing,
            constants,
            variables,
            tables,
            places,
            transitions,
            steps,
            systems,
            observers,
        } = self.net;
        self.real(self.net.horizon()).number(*censored_histograms).number(*joint_firing);
        self.list(constants, |it, constant| it.ty(constant.ty).parameter(&constant.value));
        self.list(variables, |it, variable| {
            // A state that nothing assigns and a constant definition are one thing.
            let flows = matches!(variable.role, Role::Flow(_));
            it.ty(variable.ty).number(flows);
            match &variable.role {
                Role::Defined(definition) if !definition.is_constant() => it.expr(definition),
                role => it.parameter(role.expr()),
            }
        });
        self.list(tables, |it, table| it.number(table.number).exprs(&table.items));
        self.list(places, |it, place| {
            it.number(place.number).text(&place.label()).parameter(&place.initial)
        });
        self.list(transitions, Self::transition).list(steps, Self::step);
        self.list(systems, Self::system).list(observers, Self::observer);
    }

    fn transition(&mut self, transition: &Transition) -> &mut Self {
        let Transition {
            name,
            kind: _,
            inputs,
            outputs,
            guards,
            effect,
            delay,
            firing,
            priority,
            weight,
            memory,
            limit,
            redraw,
            histogram,
        } = transition;
        self.text(name).list(inputs, Self::arc).list(outputs, Self::arc).exprs(guards);
        self.effect(effect).law(delay).firing(firing);
        self.exprs(priority).exprs(weight).exprs(memory).list(*limit, Self::number);
        self.number(*redraw).number(*histogram)
    }

    fn arc(&mut self, arc: &Arc) -> &mut Self {
        self.number(arc.place.0).expr(&arc.weight)
    }

    fn law(&mut self, law: &Law) -> &mut Self {
        self.text(law.kind.name()).exprs(&law.parameters)
    }

    fn firing(&mut self, firing: &Firing) -> &mut Self {
        match firing {
            Firing::Default => self.text("def"),
            Firing::OnDemand(probabilities) => self.text("sol").exprs(probabilities),
            Firing::OnDemandByPlace(pairs) => self
                .text("sol2")
                .list(pairs, |it, (probability, place)| it.expr(probability).number(place.0)),
            Firing::Outcomes(outcomes) => self.text("outcomes").list(outcomes, |it, outcome| {
                it.text(&outcome.name).exprs(&outcome.probability).effect(&outcome.effect)
            }),
            Firing::Special(parameters) => self.text("spec").exprs(parameters),
        }
    }

    fn effect(&mut self, effect: &Effect) -> &mut Self {
        match effect {
            Effect::Parallel(pairs) => {
                self.list(pairs, |it, (variable, value)| it.number(variable.0).expr(value))
            }
            Effect::Sequence(body) => self.list(body, Self::statement),
        }
    }

    fn statement(&mut self, statement: &Statement) -> &mut Self {
        match statement {
            Statement::Assign(variable, value) => self.text("=").number(variable.0).expr(value),
            Statement::If(condition, then, otherwise) => {
                self.text("if").expr(condition);
                self.list(then, Self::statement).list(otherwise, Self::statement)
            }
            Statement::Solve(system) => self.text("solve").number(system.0),
            Statement::Fail(_) => self.text("fail"),
        }
    }

    fn step(&mut self, Step { name: _, condition, rules }: &Step) -> &mut Self {
        self.exprs(condition).list(rules, |it, rule| it.list(&rule.body, Self::statement))
    }

    fn system(&mut self, LinearSystem { name: _, equations }: &LinearSystem) -> &mut Self {
        self.list(equations, |it, equation| {
            it.exprs(&equation.condition).expr(&equation.constant);
            it.list(&equation.terms, |it, (factor, unknown)| it.expr(factor).number(unknown.0))
        })
    }

    fn observer(&mut self, observer: &Observer) -> &mut Self {
        let Observer { name, value, histogram, chronogram, times: _, statistics: _ } = observer;
        let instants = self.net.instants_of(observer).unwrap_or_default();
        let statistics = self.net.statistics_of(observer);
        self.text(name).expr(value).number(*histogram).number(*chronogram);
        self.list(instants, |it, instant| it.real(instant.time).number(instant.before));
        self.list(statistics.iter(), |it, statistic| it.number(statistic.number()))
    }

    fn expr(&mut self, expr: &Expr) -> &mut Self {
        if let Some(value) = literal(expr) {
            return match value {
                Value::Real(real) => self.ty(Type::Real).real(real),
                _ => self.ty(value.ty()).number(value.int().cast_unsigned()),
            };
        }
        let tag = match expr {
            Expr::Constant(constant) => return self.text("constant").number(constant.0),
            Expr::Variable(variable) => return self.text("variable").number(variable.0),
            Expr::Marking(place) => return self.text("#").number(place.0),
            Expr::And(_) => return self.junction(expr, true),
            Expr::Or(_) => return self.junction(expr, false),
            Expr::Chain(first, rest) => {
                // Each operator after its operands, so that brackets on the left make no difference.
                self.expr(first);
                for (operator, operand) in rest {
                    self.expr(operand).text(arithmetic_tag(*operator));
                }
                return self;
            }
            Expr::Uncertain(law) => return self.text("uncertain").law(law),
            Expr::Draw(law) => return self.text("draw").law(law),
            Expr::External(function, arguments) => {
                return self.text("external").text(&function.name).exprs(arguments);
            }
            Expr::Literal(_) => "literal",
            Expr::Time => "time",
            Expr::Story => "story",
            Expr::Duration => "delay",
            Expr::Random => "random",
            Expr::Not(_) => "not",
            Expr::Negate(_) => "negate",
            Expr::Compare(comparison, _) => comparison_tag(*comparison),
            Expr::Ite(_) => "ite",
            Expr::Count(_) => "count",
            Expr::Vote { at_most: None, .. } => "at least",
            Expr::Vote { .. } => "between",
            Expr::Call(function, _) => function.name(),
            Expr::History(HistoryOperator::Once, _) => "once",
            Expr::History(HistoryOperator::TimeTrue, _) => "time true",
            Expr::History(HistoryOperator::Integral, _) => "integral",
        };
        let mut operands = Vec::new();
        expr.each_operand(|operand| operands.push(operand));
        self.text("call").text(tag).exprs(operands)
    }

    /// A conjunction (whose `neutral` term is true) or a disjunction, however its terms are grouped.
    fn junction(&mut self, expr: &Expr, neutral: bool) -> &mut Self {
        let (mut terms, mut pending) = (Vec::new(), vec![expr]);
        while let Some(term) = pending.pop() {
            match (term, neutral) {
                (Expr::And(inner), true) | (Expr::Or(inner), false) => {
                    pending.extend(inner.iter().rev());
                }
                _ if *term == Expr::from(neutral) => {}
                _ => terms.push(term),
            }
        }
        match terms[..] {
            [] => self.expr(&neutral.into()),
            [term] if self.net.type_of(term) == Type::Bool => self.expr(term),
            _ => self.text(if neutral { "and" } else { "or" }).exprs(terms),
        }
    }
}

/// The value of a literal, with its sign if it has one.
fn literal(expr: &Expr) -> Option<Value> {
    match expr {
        Expr::Literal(value) => Some(*value),
        Expr::Negate(operand) => Arithmetic::Subtract.apply(Value::Int(0), literal(operand)?).ok(),
        _ => None,
    }
}

fn arithmetic_tag(operator: Arithmetic) -> &'static str {
    match operator {
        Arithmetic::Add => "+",
        Arithmetic::Subtract => "-",
        Arithmetic::Multiply => "*",
        Arithmetic::Divide => "/",
        Arithmetic::Remainder => "%",
    }
}

fn comparison_tag(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "==",
        Comparison::NotEqual => "!=",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
    }
}
