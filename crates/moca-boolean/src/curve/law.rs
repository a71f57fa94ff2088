//! The distribution functions of delays.

use moca_engine::Life;
use moca_net::{Expr, LawKind, Transition};

/// The relative error of the special functions.
pub const ERROR: f64 = 1e-9;

/// A law with constant parameters.
#[derive(Clone, Debug)]
pub struct Delay {
    pub kind: LawKind,
    pub parameters: Vec<f64>,
}

/// A distribution function that is linear between `count` points.
fn linear(count: usize, point: impl Fn(usize) -> [f64; 2], time: f64) -> [f64; 2] {
    let next = (0..count).find(|&rank| point(rank)[0] > time).unwrap_or(count);
    let ended = match next {
        0 => 0.0,
        _ if next == count => point(count - 1)[1],
        _ => {
            let ([start, low], [end, high]) = (point(next - 1), point(next));
            low + (high - low) * (time - start) / (end - start)
        }
    };
    [ended, 1.0 - ended]
}

impl Delay {
    /// That of a transition of a part, if it is known here.
    pub fn of(transition: &Transition) -> Option<Delay> {
        use LawKind::*;
        let literal =
            |it: &Expr| if let Expr::Literal(value) = it { Some(value.real()) } else { None };
        let parameters: Vec<_> =
            transition.delay.parameters.iter().map(literal).collect::<Option<_>>()?;
        let kind = transition.delay.kind;
        let is_known = match kind {
            ErlangSum => parameters.len() == 2,
            GeneralErlang | Special | Immediate => false,
            _ => true,
        };
        (is_known && kind.check(&parameters, true).is_ok()).then_some(Delay { kind, parameters })
    }

    /// The period and the first date of a periodic law.
    pub fn calendar(&self) -> Option<(f64, f64)> {
        match self.kind {
            LawKind::Periodic => Some((self.parameters[0], 0.0)),
            LawKind::PeriodicFrom => Some((self.parameters[0], self.parameters[1])),
            _ => None,
        }
    }

    /// The probabilities that it has ended by `time`, and that it has not, if it starts at 0.
    pub fn at(&self, time: f64) -> [f64; 2] {
        use LawKind::*;
        let p = &self.parameters[..];

        let step = |date: f64| [time >= date, time < date].map(f64::from);

        match self.kind {
            _ if time < 0.0 => [0.0, 1.0],
            Dirac | Periodic => step(p[0]),
            PeriodicFrom => step(if p[1] > 0.0 { p[1] } else { p[0] }),
            // These may give some values with a probability above 0, which a hazard leaves out.
            Uniform => linear(2, |rank| [p[rank], rank as f64], time),
            Empirical => {
                linear(p.len(), |rank| [p[rank], rank as f64 / (p.len() - 1) as f64], time)
            }
            Piecewise => linear(p.len() / 2, |rank| [p[2 * rank], p[2 * rank + 1]], time),
            _ if let Some(life) = Life::of(self.kind, p) => {
                let hazard = life.hazard(time);
                [-(-hazard).exp_m1(), (-hazard).exp()]
            }
            // The others have no spread.
            Erlang | Triangular | LogNormal | Normal | Gumbel => step(p[0]),
            LogNormalSigma => step(p[0].exp()),
            Beta => step(p[2]),
            _ => [0.0, 1.0],
        }
    }

    /// Whether it gives exactly some value above 0 with a probability that counts, as `empir 0, 2, 2, 6` gives 2.
    pub fn has_a_later_jump(&self) -> bool {
        let jumps =
            |&time: &f64| time > 0.0 && self.at(time)[0] - self.at(time.next_down())[0] > ERROR;
        self.corners().iter().any(jumps)
    }

    /// The times at which its distribution function may jump or bend.
    pub fn corners(&self) -> Vec<f64> {
        use LawKind::*;
        let p = &self.parameters[..];
        match self.kind {
            Dirac | Periodic | PeriodicFrom | Uniform | Empirical | Triangular => p.to_vec(),
            Piecewise => p.iter().copied().step_by(2).collect(),
            WeibullShifted | Gamma | Frechet | Pareto | Normal | Gumbel | LogNormal => vec![p[0]],
            LogNormalSigma => vec![p[0].exp()],
            ExponentialWait => vec![p[1]],
            Beta => p[2..].to_vec(),
            _ => Vec::new(),
        }
    }
}
