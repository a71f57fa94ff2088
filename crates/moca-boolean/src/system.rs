//! A structure function with the curves of its parts: the probability of a state at any time.

use crate::curve::{Curve, Reading, curve};
use crate::diagram::{Chance, Diagram, Evaluator, Trends};
use crate::structure::{Behaviour, Part, Structure, Tense, ends_the_state};
use crate::work::{Refusal, Work};
use moca_engine::Build;
use moca_net::{Instant, Site};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The curves that have been worked out, by behaviour, views and level of the grid.
pub type Curves = FxHashMap<(*const Behaviour, Vec<usize>, u32), (Rc<Behaviour>, Rc<dyn Curve>)>;

pub struct System<'a> {
    pub structure: &'a Structure,
    pub diagram: &'a Diagram,
    pub evaluator: Evaluator<'a>,
    /// The distinct curves, each with its last reading, and the one of each part.
    curves: Vec<(Rc<dyn Curve>, Reading)>,
    of_parts: Vec<usize>,
    /// The chances of the variables at that reading.
    pub chances: Vec<Chance>,
}

pub fn varies(part: &Part) -> bool {
    part.moves().next().is_some()
}

impl<'a> System<'a> {
    /// None if a part needs a grid, and that of `level` is too fine.
    pub fn new(
        (structure, diagram): (&'a Structure, &'a Diagram),
        (known, level): (&mut Curves, u32),
        tools: (&Build, Work),
    ) -> Result<Option<System<'a>>, Refusal> {
        let (mut curves, mut of_parts, mut ranks) = (Vec::new(), Vec::new(), FxHashMap::default());
        for part in &structure.parts {
            let key = |level| (Rc::as_ptr(&part.behaviour), part.views.clone(), level);
            let exact = known.get(&key(0)).filter(|it| !it.1.is_on_a_grid());
            let own = match exact.or(known.get(&key(level))) {
                Some((_, own)) => own.clone(),
                None => {
                    let Some(new) = curve(part, level, tools)? else { return Ok(None) };
                    known.insert(key(level), (part.behaviour.clone(), new.clone()));
                    new
                }
            };
            of_parts.push(*ranks.entry(key(0)).or_insert_with(|| {
                curves.push((
                    own,
                    Reading { shares: vec![0.0; part.variables.len() + 1], rates: [0.0; 2] },
                ));
                curves.len() - 1
            }));
        }
        let (evaluator, chances) =
            (Evaluator::new(diagram), vec![[0.0, 1.0]; structure.variables()]);
        Ok(Some(System { structure, diagram, evaluator, curves, of_parts, chances }))
    }

    fn read(&mut self, mut read: impl FnMut(&dyn Curve, &mut Reading)) -> f64 {
        for (curve, reading) in &mut self.curves {
            reading.shares.fill(0.0);
            reading.rates = [0.0; 2];
            read(&**curve, reading);
        }
        for (part, &rank) in self.structure.parts.iter().zip(&self.of_parts) {
            let shares = &self.curves[rank].1.shares;
            let mut later = shares[0];
            for (variable, &share) in part.variables.clone().zip(&shares[1..]).rev() {
                let sum = share + later;
                self.chances[variable] =
                    if sum > 0.0 { [share / sum, later / sum] } else { [0.0, 1.0] };
                later = sum;
            }
        }
        self.evaluator.probability(&self.chances)
    }

    /// The probability that the formula holds.
    pub fn probability(&mut self, instant: Instant) -> f64 {
        match instant {
            Instant { time: 0.0, before: true } => self.read(|_, reading| reading.shares[0] = 1.0),
            _ => self.read(|curve, reading| curve.read(instant, reading)),
        }
    }

    /// Its limit in the long run, if every part has one.
    pub fn limit(&mut self) -> Option<f64> {
        let mut exists = true;
        let limit = self.read(|curve, reading| exists &= curve.limit(reading));
        exists.then_some(limit)
    }

    /// The most that rounding changes a probability by, in proportion. It is a sum of products with one factor
    /// for each part, so their errors add up.
    pub fn error(&self) -> f64 {
        let parts: f64 = self.of_parts.iter().map(|&it| self.curves[it].0.error()).sum();
        2.0 * parts + 8.0 * self.chances.len() as f64 * f64::EPSILON
    }

    pub fn is_on_a_grid(&self) -> bool {
        self.curves.iter().any(|it| it.0.is_on_a_grid())
    }

    /// The times at which the probability may not be smooth.
    pub fn dates(&self) -> impl Iterator<Item = f64> {
        self.curves.iter().flat_map(|it| it.0.dates())
    }

    /// For each part that changes with time, its rank and the view whose leaving may end the state.
    /// Otherwise, a part that has more than two views, or whose change may both begin and end the state.
    pub fn endings(&self) -> Result<Vec<(usize, usize)>, Site> {
        let mut trends = trends(self.structure, self.diagram);
        let parts = self.structure.parts.iter().enumerate().filter(|(_, part)| varies(part));
        let ending = |(rank, part): (usize, &Part)| {
            let trend = (part.variables.len() == 1).then(|| trends.of(part.variables.start));
            let trend = trend.filter(|it| !(it.may_rise && it.may_fall)).ok_or(part.site())?;
            let view = usize::from(!trend.may_fall);
            Ok(part.moves().any(|(from, _)| from == view).then_some((rank, view)))
        };
        parts.map(ending).filter_map(Result::transpose).collect()
    }

    /// The frequency at which the state ends, at the last reading.
    pub fn ending_rate(&self, endings: &[(usize, usize)]) -> f64 {
        let derivatives = self.evaluator.derivatives(&self.chances);
        let rate = |&(part, view): &(usize, usize)| {
            let variable = self.structure.parts[part].variables.start;
            self.curves[self.of_parts[part]].1.rates[view] * derivatives[variable].abs()
        };
        endings.iter().map(rate).sum()
    }

    /// Bounds on the probability that the state ends exactly at `date`. They meet, unless some parts then change
    /// one way while others change the other way.
    pub fn ending_at(&mut self, date: f64, endings: &[(usize, usize)]) -> [f64; 2] {
        let jumps: Vec<_> = self.of_parts.iter().map(|&it| self.curves[it].0.jump(date)).collect();
        if endings.iter().all(|&(part, view)| jumps[part][view] == 0.0) {
            return [0.0; 2];
        }
        let after = self.probability(Instant::at(date));
        let before = self.probability(Instant { time: date, before: true });
        for &(part, view) in endings {
            let chance = &mut self.chances[self.structure.parts[part].variables.start];
            chance[1 - view] = (chance[1 - view] - jumps[part][view]).max(0.0);
            chance[view] += jumps[part][view];
        }
        let (most, error) =
            (before - self.evaluator.probability(&self.chances), 2.0 * self.error() * before);
        let is_alone = jumps.iter().filter(|it| **it != [0.0; 2]).count() == 1;
        [(if is_alone { most } else { before - after } - error).max(0.0), most + error]
    }

    /// Refuses an observer that remembers its formula, unless the formula stays true once it is.
    pub fn check_tense(&self) -> Result<(), Refusal> {
        let (parts, tense) = (&self.structure.parts, self.structure.tense);
        let culprit = match tense {
            Tense::Now => None,
            _ => self.endings().map_or_else(Some, |it| it.first().map(|it| parts[it.0].site())),
        };
        let mut trends = trends(self.structure, self.diagram);
        let is_passing =
            |part: &&Part| part.variables.len() > 1 || trends.of(part.variables.start).may_fall;
        let passing =
            || parts.iter().filter(|_| tense == Tense::Once).find(is_passing).map(Part::site);
        culprit.or_else(passing).map_or(Ok(()), |site| Err(ends_the_state(site)))
    }
}

pub fn trends<'a>(structure: &Structure, diagram: &'a Diagram) -> Trends<'a> {
    Trends::new(diagram, &structure.formula, structure.root, structure.variables())
}
