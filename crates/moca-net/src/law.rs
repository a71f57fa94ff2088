//! Probability laws: their names, their parameters and the values that these may take.

use crate::{Message, limits, say};

macro_rules! laws {
    ($($variant:ident $name:literal $parameters:literal $doc:literal)*) => {
        /// A kind of law. Those after [`LawKind::Special`] are not in Moca-RP.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum LawKind { $(#[doc = concat!("`", $name, " ", $parameters, "`: ", $doc)] $variant,)* }

        impl LawKind {
            /// Every kind.
            pub const ALL: &[LawKind] = &[$(LawKind::$variant,)*];

            /// Its name in Moca text.
            pub fn name(self) -> &'static str {
                match self { $(LawKind::$variant => $name,)* }
            }

            /// Its parameters, as the manual and the messages write them.
            pub fn parameters(self) -> &'static str {
                match self { $(LawKind::$variant => $parameters,)* }
            }
        }
    };
}

laws! {
    Dirac "drc" "d" "a constant delay."
    Erlang "erlg" "m, k" "Erlang of mean m and order k."
    GeneralErlang "erlgg" "k, λ1, ..., λk" "a sum of k exponential delays."
    Empirical "empir" "x0, x1, ..., xn" "n classes of equal probability, uniform within each."
    Exponential "exp" "λ" "exponential; never fires if λ is 0."
    ExponentialWait "expow" "λ, d" "exponential, plus a constant delay."
    Periodic "ipa" "τ" "the next multiple of τ."
    PeriodicFrom "ifa" "τ, θ" "the next date θ + n·τ."
    LogNormal "nlog" "m, e" "lognormal of mean m and error factor e = exp(1.64 σ)."
    Triangular "tri" "min, max, mode" "triangular."
    Uniform "unif" "min, max" "uniform."
    WeibullScale "Weibull" "η, β" "Weibull of scale η and shape β."
    WeibullMean "web" "m, β" "Weibull of mean m and shape β."
    WeibullAged "webtr" "m, β, α" "what is left of a `web m, β` life at age α."
    Special "spec" "n, p1, ..., pm" "law n of a plug-in."
    Immediate "ins" "" "in a net with joint firing, fires before the schedule is updated; else `drc 0`."
    Piecewise "point" "t1, F1, ..., tn, Fn" "a distribution function linear between points; never fires with probability 1 - Fn."
    ErlangSum "erlsum" "λ1, k1, ..., λn, kn" "a sum of ki exponential delays of each rate λi."
    WeibullShifted "webshift" "t0, η, β" "t0 plus a Weibull delay of scale η and shape β."
    Gumbel "gumbel" "m, σ" "Gumbel (of maxima) of mean m and deviation σ."
    Frechet "frechet" "t0, α, β" "t0 plus a Fréchet delay of scale α and shape β."
    Pareto "pareto" "t0, σ, β, δ" "survival function (1 + ((t - t0)/σ)^(1/δ))^-β."
    Normal "norm" "m, σ" "normal; a negative delay is 0."
    LogNormalSigma "lognorm" "μ, σ" "the exponential of a normal of mean μ and deviation σ."
    Gamma "gamma" "t0, θ, k" "t0 plus a gamma delay of scale θ and shape k."
    Beta "beta" "p, q, min, max" "beta, stretched over an interval."
}

impl LawKind {
    /// The kind with that name, in any spelling that Moca-RP has.
    pub fn named(name: &str) -> Option<LawKind> {
        match name {
            "expw" => Some(LawKind::ExponentialWait),
            "weibull" => Some(LawKind::WeibullScale),
            _ => LawKind::ALL.iter().copied().find(|kind| kind.name() == name),
        }
    }

    /// Whether it gives a date that involves no chance.
    pub fn is_deterministic(self) -> bool {
        use LawKind::*;
        matches!(self, Dirac | Periodic | PeriodicFrom | Immediate)
    }

    /// Checks the number of parameters.
    pub fn check_count(self, count: usize) -> Result<(), Message> {
        use LawKind::*;
        let fits = match self {
            Immediate => count == 0,
            Special => count >= 1,
            GeneralErlang | Empirical => count >= 2,
            Piecewise | ErlangSum => count >= 2 && count.is_multiple_of(2),
            _ => count == self.parameters().split(',').count(),
        };
        let (name, parameters) = (self.name(), self.parameters());
        fits.then_some(()).ok_or_else(|| {
            say!(
                "the law is written `{name} {parameters}`, and here it has {count} parameter(s)",
                "la loi s'écrit `{name} {parameters}`, et elle a ici {count} paramètre(s)"
            )
        })
    }

    /// Checks the values of the parameters, whose number [`check_count`](Self::check_count) has accepted.
    /// A value drawn in an expression may be negative; a delay (`as_delay`) may not.
    #[inline]
    pub fn check(self, values: &[f64], as_delay: bool) -> Result<(), Message> {
        use LawKind::*;
        let p = values;
        let start = |value: f64| !as_delay || value >= 0.0;
        let order = |k: f64| (1.0..=limits::ERLANG_ORDER).contains(&k) && k.fract() == 0.0;
        let column = |first: usize| p.iter().copied().skip(first).step_by(2);
        let (holds, rule) = match self {
            Immediate => (true, ""),
            Dirac => (start(p[0]), "d >= 0"),
            Erlang => (p[0] >= 0.0 && order(p[1]), "m >= 0, k = 1, 2, ..., 1e6"),
            GeneralErlang => (
                p[0] == (p.len() - 1) as f64 && p[1..].iter().all(|&rate| rate >= 0.0),
                "k = #{λ1, ..., λk}, λi >= 0",
            ),
            Empirical => (start(p[0]) && p.is_sorted(), "0 <= x0 <= x1 <= ... <= xn"),
            Exponential => (p[0] >= 0.0, "λ >= 0"),
            ExponentialWait => (p[0] >= 0.0 && start(p[1]), "λ >= 0, d >= 0"),
            Periodic => (p[0] > 0.0, "τ > 0"),
            PeriodicFrom => (p[0] > 0.0 && p[1] >= 0.0, "τ > 0, θ >= 0"),
            LogNormal => (p[0] > 0.0 && p[1] >= 1.0, "m > 0, e >= 1"),
            Triangular => (start(p[0]) && p[0] <= p[2] && p[2] <= p[1], "0 <= min <= mode <= max"),
            Uniform => (!as_delay || (p[0] >= 0.0 && p[0] <= p[1]), "0 <= min <= max"),
            WeibullScale => (p[0] > 0.0 && p[1] > 0.0, "η > 0, β > 0"),
            WeibullMean => (p[0] > 0.0 && p[1] >= 0.01, "m > 0, β >= 0.01"),
            WeibullAged => (p[0] > 0.0 && p[1] >= 0.01 && p[2] >= 0.0, "m > 0, β >= 0.01, α >= 0"),
            Special => (p[0].fract() == 0.0 && p[0].abs() <= i32::MAX.into(), "n = 0, 1, 2, ..."),
            Piecewise => (
                start(p[0])
                    && column(0).is_sorted()
                    && column(1).is_sorted()
                    && column(1).all(|probability| (0.0..=1.0).contains(&probability)),
                "0 <= t1 <= ... <= tn, 0 <= F1 <= ... <= Fn <= 1",
            ),
            ErlangSum => (
                column(0).all(|rate| rate >= 0.0) && column(1).all(order),
                "λi >= 0, ki = 1, 2, ..., 1e6",
            ),
            WeibullShifted => (start(p[0]) && p[1] > 0.0 && p[2] > 0.0, "t0 >= 0, η > 0, β > 0"),
            Frechet => (start(p[0]) && p[1] > 0.0 && p[2] > 0.0, "t0 >= 0, α > 0, β > 0"),
            Gamma => (start(p[0]) && p[1] > 0.0 && p[2] > 0.0, "t0 >= 0, θ > 0, k > 0"),
            Pareto => {
                (start(p[0]) && p[1..].iter().all(|&x| x > 0.0), "t0 >= 0, σ > 0, β > 0, δ > 0")
            }
            Gumbel | Normal | LogNormalSigma => (p[1] >= 0.0, "σ >= 0"),
            Beta => (
                p[0] > 0.0 && p[1] > 0.0 && start(p[2]) && p[2] <= p[3],
                "p > 0, q > 0, 0 <= min <= max",
            ),
        };
        match holds && p.iter().all(|value| value.is_finite()) {
            true => Ok(()),
            false => Err(self.refusal(values, rule)),
        }
    }

    #[cold]
    fn refusal(self, values: &[f64], rule: &str) -> Message {
        let (name, parameters) = (self.name(), self.parameters());
        let values = values.iter().take(30).map(f64::to_string).collect::<Vec<_>>().join(", ");
        say!(
            "`{name} {values}` is not a law: `{name} {parameters}` needs finite values with {rule}",
            "`{name} {values}` n'est pas une loi : `{name} {parameters}` demande des valeurs finies avec {rule}"
        )
    }

    /// The mean, for the laws that an uncertain parameter may follow. The parameters have been checked.
    pub fn mean(self, p: &[f64]) -> Option<f64> {
        use LawKind::*;
        Some(match self {
            Uniform => p[0].midpoint(p[1]),
            LogNormal | Normal => p[0],
            LogNormalSigma => (p[0] + p[1] * p[1] / 2.0).exp(),
            Gamma => p[0] + p[1] * p[2],
            Beta => p[2] + (p[3] - p[2]) * p[0] / (p[0] + p[1]),
            Triangular => (p[0] + p[1] + p[2]) / 3.0,
            Piecewise if p.last() == Some(&1.0) => {
                let classes = p.windows(4).step_by(2);
                p[0] * p[1] + classes.map(|c| c[0].midpoint(c[2]) * (c[3] - c[1])).sum::<f64>()
            }
            _ => return None,
        })
    }
}
