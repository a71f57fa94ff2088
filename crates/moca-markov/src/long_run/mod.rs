//! Where a chain ends: the time spent in the states that it leaves for good, and the shares of the others.
//!
//! Its classes of communicating states are solved one after the other, each as a stationary distribution.

mod classes;
mod elimination;
mod iteration;

use crate::chain::{Chain, Kind};
use crate::figure::ROUNDING;
use crate::work::{Break, Work};
use classes::Classes;

/// The ways within an irreducible chain, by the state that they enter.
struct Columns {
    ends: Vec<usize>,
    sources: Vec<u32>,
    rates: Vec<f64>,
}

impl Columns {
    /// `each_way` shows each way, from where, to where and at what rate, as often as it is asked.
    fn new(size: usize, each_way: impl Fn(&mut dyn FnMut(usize, usize, f64))) -> Columns {
        let (mut ends, mut count) = (vec![0; size], 0);
        each_way(&mut |_, to, _| ends[to] += 1);
        ends.iter_mut().for_each(|end| count += std::mem::replace(end, count));
        let (mut sources, mut rates) = (vec![0; count], vec![0.0; count]);
        each_way(&mut |from, to, rate| {
            (sources[ends[to]], rates[ends[to]]) = (from as u32, rate);
            ends[to] += 1;
        });
        Columns { ends, sources, rates }
    }

    #[inline]
    fn ways_into(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        let range = state.checked_sub(1).map_or(0, |it| self.ends[it])..self.ends[state];
        self.sources[range.clone()]
            .iter()
            .zip(&self.rates[range])
            .map(|(&from, &rate)| (from as usize, rate))
    }

    /// Numbers in the proportions of the stationary distribution, with the logarithm of the factor by which any
    /// of those proportions may be off. That is infinite after an iteration. There are none if that fails too.
    fn stationary(&self, work: &Work, precision: f64) -> Result<Option<(Vec<f64>, f64)>, Break> {
        if let Some(solution) = elimination::solve(work, self)? {
            return Ok(Some(solution));
        }
        Ok(iteration::solve(work, self, precision)?.map(|it| (it, f64::INFINITY)))
    }
}

/// What becomes of a distribution, for each state of the chain.
pub struct Fate {
    /// The mean total time in a state that is left for good, and 0 in another.
    pub time: Vec<f64>,
    /// The probability of a state in the long run.
    pub share: Vec<f64>,
    /// Whether a history that comes to a state comes back to it for ever.
    pub is_recurrent: Vec<bool>,
    /// As in a [doubt](crate::figure::Doubt). It is infinite if the figures rest on convergence.
    pub drift: f64,
}

/// A chain whose ways out of the explored states lead to one more state, and from there back to the start.
pub struct Closure<'a> {
    chain: &'a Chain,
    start: &'a [(u32, f64)],
    /// The rate at which the added state is left: so high that it takes no time.
    restart: f64,
    classes: Classes,
}

impl<'a> Closure<'a> {
    pub fn new(chain: &'a Chain, start: &'a [(u32, f64)]) -> Closure<'a> {
        let restart = 1e18 * chain.rates.iter().copied().fold(chain.impatience.min(1.0), f64::max);
        let mut closure = Closure { chain, start, restart, classes: Classes::default() };
        let roots = start.iter().map(|it| closure.target(it.0));
        closure.classes = Classes::new(chain.states.len() + 1, roots, |from, rank| {
            closure.way(from, rank).map(|it| it.0)
        });
        closure
    }

    #[inline]
    fn target(&self, rank: u32) -> usize {
        match self.chain.state(rank).kind {
            Kind::Frontier => self.chain.states.len(),
            _ => self.chain.representative(rank) as usize,
        }
    }

    /// A way out of a state, by its rank among them.
    #[inline]
    fn way(&self, from: usize, rank: usize) -> Option<(usize, f64)> {
        let Some(state) = self.chain.states.get(from) else {
            return self
                .start
                .get(rank)
                .map(|&(to, share)| (self.target(to), share * self.restart));
        };
        match state.edges.get(rank) {
            Some(edge) => Some((self.target(edge.state), self.chain.rates[edge.rate as usize])),
            None => (rank == state.edges.len() && state.omitted > 0.0)
                .then_some((self.chain.states.len(), state.omitted)),
        }
    }

    fn ways(&self, from: usize) -> impl Iterator<Item = (usize, f64)> {
        (0..).map_while(move |rank| self.way(from, rank)).filter(move |it| it.0 != from)
    }

    /// The start as a mass on each state.
    pub fn start(&self) -> Vec<f64> {
        let mut mass = vec![0.0; self.chain.states.len() + 1];
        self.start.iter().for_each(|&(rank, share)| mass[self.target(rank)] += share);
        mass
    }

    /// What becomes of the mass `entering` each state, unless an iteration does not converge.
    pub fn fate(
        &self,
        work: &Work,
        mut entering: Vec<f64>,
        precision: f64,
    ) -> Result<Option<Fate>, Break> {
        let size = entering.len();
        let mut fate = Fate {
            time: vec![0.0; size],
            share: vec![0.0; size],
            is_recurrent: vec![false; size],
            drift: 0.0,
        };
        let (mut numbers, mut drifts) = (vec![0u32; size], vec![0.0f64; size]);
        for members in self.classes.in_order() {
            let members = || members.iter().map(|&it| it as usize);
            let (count, class) = (members().len(), self.classes.of(members().next().unwrap_or(0)));
            let is_inside = |state| self.classes.of(state) == class;
            let is_closed = members().all(|from| self.ways(from).all(|(to, _)| is_inside(to)));
            let mass: f64 = members().map(|it| entering[it]).sum();
            members().for_each(|it| fate.is_recurrent[it] = is_closed);
            if mass == 0.0 {
                continue;
            }
            members()
                .zip(0..)
                .for_each(|(it, number)| numbers[it] = number + u32::from(!is_closed));
            // An open class is closed by a state 0, which takes all that leaves and gives all that enters.
            let each_way = |visit: &mut dyn FnMut(usize, usize, f64)| {
                for from in members() {
                    let number = |state| if is_inside(state) { numbers[state] as usize } else { 0 };
                    self.ways(from).for_each(|(to, rate)| visit(number(from), number(to), rate));
                    if !is_closed && entering[from] > 0.0 {
                        visit(0, number(from), entering[from] / mass);
                    }
                }
            };
            let solution = match members().next() {
                Some(_) if count == 1 && is_closed => Some((vec![1.0], 0.0)),
                Some(lone) if count == 1 => {
                    let (rate, terms) =
                        self.ways(lone).fold((0.0, 0.0), |sum, it| (sum.0 + it.1, sum.1 + 1.0));
                    Some((vec![rate, 1.0], terms * ROUNDING))
                }
                _ => Columns::new(count + usize::from(!is_closed), each_way)
                    .stationary(work, precision)?,
            };
            let Some((weights, own_drift)) = solution else { return Ok(None) };
            let drift = members().map(|it| drifts[it]).fold(0.0, f64::max)
                + own_drift
                + (2 * count + 6) as f64 * ROUNDING;
            fate.drift = fate.drift.max(drift);
            let total = if is_closed { weights.iter().sum() } else { weights[0] };
            for state in members() {
                let amount = mass * (weights[numbers[state] as usize] / total);
                if is_closed {
                    fate.share[state] = amount;
                    continue;
                }
                fate.time[state] = amount;
                for (to, rate) in self.ways(state).filter(|it| !is_inside(it.0)) {
                    entering[to] += amount * rate;
                    drifts[to] = drifts[to].max(drift) + 2.0 * ROUNDING;
                }
            }
        }
        Ok(Some(fate).filter(|it| it.time.iter().chain(&it.share).all(|it| it.is_finite())))
    }
}
