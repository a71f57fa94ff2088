//! The laws of basic events: their arguments, the values that these may take, and their closed forms.

use moca_net::Arithmetic::{Add, Divide, Multiply, Remainder, Subtract};
use moca_net::{
    Comparison, Constants, Diagnostic, Expr, Function, Message, Span, Type, Value, say,
};

/// How a basic event becomes true, and perhaps false again.
#[derive(Clone)]
pub(crate) struct EventLaw {
    pub kind: Kind,
    /// As many as [`Kind::arguments`] lists.
    pub arguments: Vec<Expr>,
    /// The probability that a failure counts, if not all do. It scales the unavailability.
    pub share: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Constant,
    GlmAsymptotic,
    Nrd,
    Cmt,
    Exponential,
    /// The probability λt.
    Linear,
    Dirac,
    Uniform,
    Glm,
    Weibull,
    TestWithInstantRepair,
    TestWithRepair,
    FullTest,
}

/// What an argument stands for.
#[derive(Clone, Copy)]
pub(crate) enum Domain {
    Probability,
    Rate,
    Delay,
    Period,
    Shift,
    Shape,
    Switch,
}

impl Kind {
    pub fn arguments(self) -> &'static [(&'static str, Domain)] {
        use Domain::*;
        match self {
            Kind::Constant => &[("q", Probability)],
            Kind::GlmAsymptotic => &[("lambda", Rate), ("mu", Rate)],
            Kind::Nrd => &[("mu", Rate), ("d", Delay)],
            Kind::Cmt => &[("lambda", Rate), ("T", Delay), ("Q", Probability)],
            Kind::Exponential | Kind::Linear => &[("lambda", Rate)],
            Kind::Dirac => &[("d", Delay)],
            Kind::Uniform => &[("min", Delay), ("max", Delay)],
            Kind::Glm => &[("gamma", Probability), ("lambda", Rate), ("mu", Rate)],
            Kind::Weibull => &[("alpha", Period), ("beta", Shape), ("t0", Shift)],
            Kind::TestWithInstantRepair => &[("lambda", Rate), ("tau", Period), ("theta", Delay)],
            Kind::TestWithRepair => {
                &[("lambda", Rate), ("mu", Rate), ("tau", Period), ("theta", Delay)]
            }
            Kind::FullTest => &[
                ("lambda", Rate),
                ("lambda_test", Rate),
                ("mu", Rate),
                ("tau", Period),
                ("theta", Delay),
                ("gamma", Probability),
                ("pi", Delay),
                ("x", Switch),
                ("sigma", Probability),
                ("omega1", Probability),
                ("omega2", Probability),
            ],
        }
    }

    /// Whether the law may be written with `count` arguments.
    pub fn takes(self, count: usize) -> bool {
        count == self.arguments().len() || (self == Kind::FullTest && count == 10)
    }
}

/// The forms of `periodic-test`.
pub(crate) const PERIODIC_TESTS: &[Kind] =
    &[Kind::TestWithInstantRepair, Kind::TestWithRepair, Kind::FullTest];

impl EventLaw {
    pub fn constant(probability: Expr, span: Span) -> EventLaw {
        EventLaw { kind: Kind::Constant, arguments: vec![probability], share: None, span }
    }

    /// The one of the `forms` of the law `name` that takes these arguments.
    pub fn among(
        forms: &[Kind],
        name: &str,
        mut arguments: Vec<Expr>,
        span: Span,
    ) -> Result<EventLaw, Diagnostic> {
        let count = arguments.len();
        let Some(&kind) = forms.iter().find(|kind| kind.takes(count)) else {
            let error = Diagnostic::error(say!(
                "the law `{name}` does not take {count} parameter(s), time aside",
                "la loi `{name}` ne prend pas {count} paramètre(s), sans compter le temps"
            ));
            return Err(forms.iter().fold(error.at(span), |error, kind| {
                let names: Vec<_> = kind.arguments().iter().map(|(name, _)| *name).collect();
                let names = names.join(", ");
                error.note(say!("it takes: {names}", "elle prend : {names}"))
            }));
        };
        if count < kind.arguments().len() {
            // The test with ten parameters has no omega1.
            arguments.insert(count - 1, 0.0.into());
        }
        Ok(EventLaw { kind, arguments, share: None, span })
    }

    pub fn unpack<const N: usize>(&self) -> [Expr; N] {
        std::array::from_fn(|rank| self.arguments[rank].clone())
    }

    /// The law whose unavailability is `share` times this one's.
    pub fn scaled(mut self, share: Expr) -> EventLaw {
        self.share = Some(match self.share {
            Some(earlier) => earlier.then(Multiply, share),
            None => share,
        });
        self
    }

    /// The same law on a clock that runs `speed` times faster.
    pub fn accelerated(self, speed: &Expr) -> EventLaw {
        let domains = self.kind.arguments().iter();
        let arguments = self.arguments.into_iter().zip(domains).map(|(value, it)| match it.1 {
            Domain::Rate => value.then(Multiply, speed.clone()),
            Domain::Delay | Domain::Period | Domain::Shift => value.then(Divide, speed.clone()),
            Domain::Probability | Domain::Shape | Domain::Switch => value,
        });
        EventLaw { arguments: arguments.collect(), ..self }
    }

    /// The probability of the event, if it is the same at all times.
    pub fn fixed_probability(&self) -> Option<Expr> {
        let probability = match self.kind {
            Kind::Constant => self.arguments[0].clone(),
            Kind::GlmAsymptotic => {
                let [lambda, mu] = self.unpack();
                lambda.clone().then(Divide, lambda.then(Add, mu))
            }
            Kind::Nrd => {
                let [mu, delay] = self.unpack();
                survival(mu.then(Multiply, delay))
            }
            Kind::Cmt => {
                let [lambda, mission, on_demand] = self.unpack();
                on_demand.then(Add, failure(lambda.then(Multiply, mission)))
            }
            _ => return None,
        };
        Some(self.share.iter().fold(probability, |it, share| it.then(Multiply, share.clone())))
    }

    /// The probability of the event at `time`, for the laws of Open-PSA that have a closed form.
    pub fn probability_at(&self, time: Expr) -> Option<Expr> {
        Some(match self.kind {
            Kind::Exponential => failure(self.arguments[0].clone().then(Multiply, time)),
            Kind::Glm => {
                let [gamma, lambda, mu] = self.unpack();
                let sum = lambda.clone().then(Add, mu);
                let gap = lambda.then(Divide, sum.clone()).then(Subtract, gamma.clone());
                let moved = gap.then(Multiply, failure(sum.clone().then(Multiply, time)));
                let still = sum.compare(Comparison::Equal, 0.0.into());
                gamma.then(Add, still.choose(0.0.into(), moved))
            }
            Kind::Weibull => {
                let [scale, shape, shift] = self.unpack();
                let hazard = |time: Expr| {
                    let age = at_least_zero(time.then(Subtract, shift.clone()));
                    Expr::Call(Function::Pow, vec![age.then(Divide, scale.clone()), shape.clone()])
                };
                failure(hazard(time).then(Subtract, hazard(0.0.into())))
            }
            Kind::TestWithInstantRepair => {
                let [lambda, tau, theta] = self.unpack();
                let since_test = time.clone().then(Subtract, theta.clone()).then(Remainder, tau);
                let untested = time.clone().compare(Comparison::Less, theta);
                failure(lambda.then(Multiply, untested.choose(time, since_test)))
            }
            _ => return None,
        })
    }

    /// Checks the values of the arguments.
    pub fn check(&self, constants: &mut Constants<'_>) -> Result<(), Message> {
        let mut value = |expr: &Expr| {
            expr.evaluate_as(Type::Real, constants).map(Value::real).map_err(|why| why.message())
        };
        let mut values = Vec::new();
        for (argument, &(name, domain)) in self.arguments.iter().zip(self.kind.arguments()) {
            values.push(domain.check(name, value(argument)?)?);
        }
        if let Some(probability) = self.fixed_probability().or_else(|| self.share.clone()) {
            Domain::Probability.check("q", value(&probability)?)?;
        }
        match (self.kind, &values[..]) {
            (Kind::Linear, &[lambda]) => {
                Domain::Probability.check("lambda * t", lambda * value(&Expr::Duration)?).map(drop)
            }
            (Kind::Uniform, &[min, max]) if min > max => Err(say!(
                "the lower bound {min} is above the upper bound {max}",
                "la borne inférieure {min} dépasse la borne supérieure {max}"
            )),
            (Kind::FullTest, &[_, _, _, tau, _, _, pi, ..]) if pi >= tau => Err(say!(
                "a test lasts pi = {pi}, and must end before the next one, tau = {tau} later",
                "un test dure pi = {pi}, et doit finir avant le suivant, tau = {tau} plus tard"
            )),
            _ => Ok(()),
        }
    }
}

impl Domain {
    fn check(self, name: &str, value: f64) -> Result<f64, Message> {
        Err(match self {
            Domain::Probability if !(0.0..=1.0).contains(&value) => say!(
                "the probability {name} = {value} is outside [0, 1]",
                "la probabilité {name} = {value} est hors de [0, 1]"
            ),
            Domain::Rate | Domain::Delay if value < 0.0 => {
                say!("{name} = {value} is negative", "{name} = {value} est négatif")
            }
            Domain::Period | Domain::Shape if value <= 0.0 => {
                say!("{name} = {value} must be above 0", "{name} = {value} doit être supérieur à 0")
            }
            Domain::Switch if value != 0.0 && value != 1.0 => {
                say!("{name} = {value} must be 0 or 1", "{name} = {value} doit valoir 0 ou 1")
            }
            _ => return Ok(value),
        })
    }
}

/// The value of a number that is written out.
pub(crate) fn literal(expr: &Expr) -> Option<f64> {
    match expr {
        Expr::Literal(value) => Some(value.real()),
        _ => None,
    }
}

pub(crate) fn negative(expr: Expr) -> Expr {
    literal(&expr).map_or_else(|| Expr::Negate(Box::new(expr)), |value| (0.0 - value).into())
}

pub(crate) fn at_least_zero(expr: Expr) -> Expr {
    match literal(&expr) {
        Some(value) => value.max(0.0).into(),
        None => Expr::Call(Function::Max, vec![expr, 0.0.into()]),
    }
}

fn survival(hazard: Expr) -> Expr {
    Expr::Call(Function::Exp, vec![negative(hazard)])
}

fn failure(hazard: Expr) -> Expr {
    Expr::from(1.0).then(Subtract, survival(hazard))
}
