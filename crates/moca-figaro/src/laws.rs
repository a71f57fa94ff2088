//! Figaro's probability distributions, and the laws of the net that they become.

use moca_net::Arithmetic::{Add, Divide, Multiply, Subtract};
use moca_net::{Expr, Function, Law, LawKind, Value};

/// An error factor is the ratio of the 95% quantile to the median: this is that quantile of a normal law.
const NORMAL_QUANTILE_95: f64 = 1.644_853_626_951_472_2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distribution {
    Instantaneous,
    Exponential,
    ConstantTime,
    Cycle,
    Point,
    Uniform,
    Triangular,
    Erlang,
    Weibull,
    Gumbel,
    Frechet,
    Pareto,
    Normal,
    LogNormal,
    Gamma,
    Beta,
}

/// Each distribution with its names, of which the first is the one written, and its parameters.
const TABLE: [(Distribution, &str, &str); 16] = {
    use Distribution::*;
    [
        (Instantaneous, "INS INSTANTANEOUS INSTANTANEE", "γ"),
        (Exponential, "EXP EXPONENTIAL EXPONENTIELLE", "λ"),
        (ConstantTime, "C_T CONSTANT_TIME T_C TEMPS_CONSTANT", "T"),
        (Cycle, "CYCLE", "T, T0"),
        (Point, "POINT", "T1, F1, ..., Tn, Fn"),
        (Uniform, "UNI UNIFORM UNIFORME", "A, B"),
        (Triangular, "TRIANG", "A, M, B"),
        (Erlang, "ERL ERLANG", "λ1, K1, ..., λn, Kn"),
        (Weibull, "WEI WEIBULL", "S, T, A, β"),
        (Gumbel, "GUMBEL", "m, σ"),
        (Frechet, "FRECHET", "T, α, β"),
        (Pareto, "PARETO", "T, σ, β, δ"),
        (Normal, "NORMAL", "m, σ"),
        (LogNormal, "LGN", "S, A, B"),
        (Gamma, "GAMMA", "S, T, A, B"),
        (Beta, "BETA", "p, q, a, b"),
    ]
};

impl Distribution {
    pub fn named(name: &str) -> Option<Distribution> {
        TABLE.iter().find(|row| row.1.split(' ').any(|it| it == name)).map(|row| row.0)
    }

    /// The distribution that a `DIST` slot names, and whether it is the form with memory.
    pub fn with_memory(name: &str) -> Option<(Distribution, bool)> {
        use Distribution::*;
        match name.strip_suffix("_M").map(Distribution::named) {
            Some(Some(Instantaneous | Exponential) | None) => None,
            Some(Some(distribution)) => Some((distribution, true)),
            None => Some((Distribution::named(name)?, false)),
        }
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        TABLE.iter().flat_map(|row| row.1.split(' '))
    }

    pub fn name(self) -> &'static str {
        TABLE[self as usize].1.split(' ').next().unwrap_or_default()
    }

    pub fn parameters(self) -> &'static str {
        TABLE[self as usize].2
    }

    pub fn takes(self, count: usize) -> bool {
        match self {
            Distribution::Point | Distribution::Erlang => count.is_multiple_of(2),
            _ => count == self.parameters().split(',').count(),
        }
    }

    /// Whether it has a `RAND_` function.
    pub fn is_drawn(self) -> bool {
        use Distribution::*;
        !matches!(self, Instantaneous | ConstantTime | Cycle)
    }

    /// The largest value of `S`, where the first parameter chooses the meaning of the others.
    pub fn variants(self) -> Option<i64> {
        match self {
            Distribution::Weibull | Distribution::LogNormal => Some(3),
            Distribution::Gamma => Some(2),
            _ => None,
        }
    }

    /// The law of the net. The parameters are in the right number, and `S` is a literal in its range.
    pub fn lower(self, mut parameters: Vec<Expr>) -> Law {
        use Distribution::*;
        let kind = match self {
            Instantaneous => return Law::new(LawKind::Immediate, []),
            Weibull | LogNormal | Gamma => {
                let variant = parameters.remove(0);
                let is = |rank| variant == Expr::Literal(Value::Int(rank));
                return self.variant(if is(1) { 1 } else { 3 - i64::from(is(2)) }, &parameters);
            }
            Triangular => {
                parameters.swap(1, 2);
                LawKind::Triangular
            }
            Exponential => LawKind::Exponential,
            ConstantTime => LawKind::Dirac,
            Cycle => LawKind::PeriodicFrom,
            Point => LawKind::Piecewise,
            Uniform => LawKind::Uniform,
            Erlang => LawKind::ErlangSum,
            Gumbel => LawKind::Gumbel,
            Frechet => LawKind::Frechet,
            Pareto => LawKind::Pareto,
            Normal => LawKind::Normal,
            Beta => LawKind::Beta,
        };
        Law::new(kind, parameters)
    }

    fn variant(self, variant: i64, parameters: &[Expr]) -> Law {
        let given = |rank: usize| parameters[rank].clone();
        let call = |function, argument| Expr::Call(function, vec![argument]);
        let power = |base, exponent| Expr::Call(Function::Pow, vec![base, exponent]);
        let ratio = |above, below| call(Function::Float, above).then(Divide, below);
        let square = |base| power(base, 2.into());
        match self {
            Distribution::Weibull => {
                let inverse_shape = Expr::from(1.0).then(Divide, given(2));
                let scale = match variant {
                    1 => ratio(given(1), call(Function::Gamma, inverse_shape.then(Add, 1.into()))),
                    2 => ratio(given(1), power(std::f64::consts::LN_2.into(), inverse_shape)),
                    _ => given(1),
                };
                Law::new(LawKind::WeibullShifted, [given(0), scale, given(2)])
            }
            Distribution::LogNormal => {
                let sigma = match variant {
                    1 => {
                        let spread = square(ratio(given(1), given(0))).then(Add, 1.into());
                        call(Function::Sqrt, call(Function::Ln, spread))
                    }
                    _ => call(Function::Ln, given(1)).then(Divide, NORMAL_QUANTILE_95.into()),
                };
                let mut mu = call(Function::Ln, given(0));
                if variant != 2 {
                    mu = mu.then(Subtract, square(sigma.clone()).then(Multiply, 0.5.into()));
                }
                Law::new(LawKind::LogNormalSigma, [mu, sigma])
            }
            _ if variant == 1 => {
                let (scale, shape) =
                    (square(given(2)).then(Divide, given(1)), square(ratio(given(1), given(2))));
                Law::new(LawKind::Gamma, [given(0), scale, shape])
            }
            _ => Law::new(LawKind::Gamma, parameters.to_vec()),
        }
    }
}
