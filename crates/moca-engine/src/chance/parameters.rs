//! The parameter sets of a double-trigger run.

use super::{Streams, laws};
use moca_net::{Constants, Expr, Net, Problem, Severity};
use moca_stats::mix;

/// One parameter set of a double-trigger run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ParameterSet {
    /// The seed that draws it.
    pub seed: f64,
    /// Its number within that seed, from 1. With `inc-seed` each set is the first of its own seed.
    pub number: u64,
}

impl ParameterSet {
    /// The net with the parameters of this set.
    pub fn draw(self, net: &Net) -> Result<Net, Problem> {
        draw_parameters(net, Streams { seed: self.seed, set: self.number })
    }

    /// The streams of the histories of `seed` in `set`, or in a plain run.
    ///
    /// They depend on the set's own seed too, so that no two sets share a history however seeds are chosen.
    pub fn streams(set: Option<ParameterSet>, seed: f64) -> Streams {
        let key = |set: ParameterSet| mix((set.seed + 0.0).to_bits()).wrapping_add(set.number);
        Streams { seed, set: set.map_or(0, |set| key(set).max(1)) }
    }
}

/// The net with each uncertain parameter replaced by a draw from `streams`.
///
/// It is an error if the values drawn do not make a valid net, such as a negative rate.
fn draw_parameters(net: &Net, streams: Streams) -> Result<Net, Problem> {
    let mut random = streams.of(0);
    let mut drawn = net.clone();
    let mut scope = Constants::none_of(net);
    let mut problem = None;
    // Constants come first and in order, so each draw sees the drawn values of those that it uses.
    drawn.each_expr_mut(|site, expr| {
        let mut outcome = Ok(());
        expr.rewrite(&mut |expr| {
            let Expr::Uncertain(law) = expr else { return };
            let parameters = Expr::reals(&law.parameters, &mut scope);
            match parameters.and_then(|p| Ok(law.kind.check(&p, false).map(|()| p)?)) {
                Ok(p) => *expr = laws::sample(law.kind, &p, &mut random).into(),
                Err(why) => outcome = Err(why),
            }
        });
        if let moca_net::Site::Constant(id) = site {
            let value = outcome.and_then(|()| expr.evaluate_as(net[id].ty, &mut scope));
            scope.push(*value.as_ref().unwrap_or(&net[id].ty.zero()));
            outcome = value.map(drop);
        }
        if let Err(why) = outcome {
            problem.get_or_insert(Problem::error(site, why.message()));
        }
    });
    let invalid = || drawn.validate().into_iter().find(|it| it.severity == Severity::Error);
    problem.or_else(invalid).map_or(Ok(drawn), Err)
}
