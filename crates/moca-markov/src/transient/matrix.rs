//! The generator of a chain, by columns, so that each item of a product is summed by one thread in one order.

use crate::chain::{Chain, Edge, Kind};
use crate::figure::ROUNDING;
use crate::work::Work;

/// The states that one thread takes at a time.
pub const BLOCK: usize = 2048;
/// A longer sum is cut in two, which keeps its rounding small.
const LONGEST_SUM: usize = 32;

/// Some states of a chain under numbers of their own: those that can be left, those that cannot, and last one that
/// stands for all that is lost.
pub struct Matrix {
    /// The rank in the chain of each but the last.
    pub states: Vec<u32>,
    /// How many can be left.
    pub moving: usize,
    /// The rate at which each is left, and the largest of those.
    pub exits: Vec<f64>,
    pub fastest: f64,
    /// The edges into each state but the last, end to end.
    ends: Vec<usize>,
    edges: Vec<Edge>,
    rates: Vec<f64>,
    /// The end of each run of states with as many edges.
    runs: Vec<usize>,
    /// The states that are lost at a rate above 0, with it.
    leaking: Vec<(u32, f64)>,
    /// A bound on the relative error that one step of the uniformised chain adds.
    pub rounding: f64,
}

impl Matrix {
    /// That of the states `reachable`, which [`Chain::reachable`] gave. `numbers` gets the number of each.
    pub fn new(chain: &Chain, reachable: &[u32], numbers: &mut Vec<u32>) -> Matrix {
        numbers.resize(chain.states.len(), 0);
        let is_known = |edge: &Edge| chain.state(edge.state).kind != Kind::Frontier;
        let is_whole = chain.expanded == chain.states.len() && reachable.len() == chain.expanded;
        let known = |rank: u32| {
            let edges = chain.state(rank).edges.iter().filter(move |it| is_whole || is_known(it));
            edges.map(move |it| {
                (if is_whole { it.state } else { chain.representative(it.state) } as usize, it.rate)
            })
        };
        reachable.iter().for_each(|&rank| numbers[rank as usize] = 0);
        reachable.iter().flat_map(|&rank| known(rank)).for_each(|(to, _)| numbers[to] += 1);
        let can_leave =
            |&rank: &u32| !chain.state(rank).edges.is_empty() || chain.state(rank).omitted > 0.0;
        let (mut states, still): (Vec<_>, Vec<_>) = reachable.iter().copied().partition(can_leave);
        // Neighbours with as many edges spare the processor a wrong guess at the end of each sum.
        states.chunks_mut(BLOCK).for_each(|it| it.sort_by_key(|&rank| numbers[rank as usize]));
        let moving = states.len();
        states.extend(still);
        let (mut ends, mut count, mut most_in) = (Vec::with_capacity(states.len()), 0, 1);
        for (number, &rank) in (0..).zip(&states) {
            let degree = std::mem::replace(&mut numbers[rank as usize], number) as usize;
            ends.push(count);
            (count, most_in) = (count + degree, most_in.max(degree));
        }
        let mut edges = vec![Edge { state: 0, rate: 0 }; count];
        let (mut exits, mut leaks) = (vec![0.0; states.len() + 1], vec![0.0; moving]);
        let mut most_out = 0;
        for (from, &rank) in states[..moving].iter().enumerate() {
            for (to, rate) in known(rank) {
                let end = &mut ends[numbers[to] as usize];
                edges[*end] = Edge { state: from as u32, rate };
                *end += 1;
            }
            let state = chain.state(rank);
            let unknown = state.edges.iter().filter(|it| !is_whole && !is_known(it));
            leaks[from] =
                unknown.fold(state.omitted, |sum, it| sum + chain.rates[it.rate as usize]);
            exits[from] = chain.ways(rank).fold(state.omitted, |sum, (_, rate)| sum + rate);
            most_out = most_out.max(state.edges.len());
        }
        let degree = |number: usize| ends[number] - number.checked_sub(1).map_or(0, |it| ends[it]);
        let runs = (1..=ends.len())
            .filter(|&end| end == ends.len() || degree(end) != degree(end - 1))
            .collect();
        let leaking = (0..).zip(leaks).filter(|it| it.1 > 0.0).collect();
        let operations = most_in.max(states.len() / 4).min(LONGEST_SUM)
            + count.max(1).ilog2() as usize
            + most_out
            + 16;
        Matrix {
            fastest: exits.iter().copied().fold(0.0, f64::max),
            rounding: operations as f64 * ROUNDING,
            rates: chain.rates.clone(),
            states,
            moving,
            exits,
            leaking,
            runs,
            ends,
            edges,
        }
    }

    /// The number of its states, with the last.
    pub fn size(&self) -> usize {
        self.states.len() + 1
    }

    /// The operations of one product.
    pub fn cost(&self) -> usize {
        self.edges.len() + 3 * self.size()
    }

    fn column(&self, number: usize) -> &[Edge] {
        &self.edges[number.checked_sub(1).map_or(0, |it| self.ends[it])..self.ends[number]]
    }

    /// Each way: from where, to where, and at what rate.
    pub fn ways(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let into = move |to| {
            self.column(to)
                .iter()
                .map(move |it| (it.state as usize, to, self.rates[it.rate as usize]))
        };
        let leaks =
            self.leaking.iter().map(|&(from, rate)| (from as usize, self.states.len(), rate));
        (0..self.states.len()).flat_map(into).chain(leaks)
    }

    /// The rate at which `mass` enters a state.
    #[inline(always)]
    pub fn inflow(&self, mass: &[f64], number: usize) -> f64 {
        if number == self.states.len() {
            return leak(mass, &self.leaking);
        }
        match self.column(number) {
            edges if edges.len() > LONGEST_SUM => self.long_sum(mass, edges),
            edges => self.sum(mass, edges),
        }
    }

    /// The same for the states from `first` on. Those with as many edges, which are neighbours, share a loop.
    fn inflows(&self, mass: &[f64], first: usize, inflows: &mut [f64]) {
        let mut done = 0;
        while let Some(rest) = inflows.get_mut(done..).filter(|it| !it.is_empty()) {
            let number = first + done;
            let run = self.runs.partition_point(|&end| end <= number);
            let count = self.runs.get(run).map_or(1, |end| end - number).min(rest.len());
            let (rest, degree) =
                (&mut rest[..count], self.ends.get(number).map(|_| self.column(number).len()));
            macro_rules! by_degree {
                ($($known:literal)*) => {
                    match degree {
                        $(Some($known) => self.sums::<$known>(mass, number, rest),)*
                        _ => rest.iter_mut().zip(number..).for_each(|(sum, it)| *sum = self.inflow(mass, it)),
                    }
                };
            }
            by_degree!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16);
            done += count;
        }
    }

    fn sums<const DEGREE: usize>(&self, mass: &[f64], first: usize, sums: &mut [f64]) {
        let (columns, rates) =
            (self.edges[self.ends[first] - DEGREE..].as_chunks::<DEGREE>().0, &self.rates[..]);
        for (sum, edges) in sums.iter_mut().zip(columns) {
            let term = |it: &Edge| mass[it.state as usize] * rates[it.rate as usize];
            *sum = edges[1..].iter().fold(term(&edges[0]), |sum, it| sum + term(it));
        }
    }

    #[inline(always)]
    fn sum(&self, mass: &[f64], edges: &[Edge]) -> f64 {
        edges
            .iter()
            .fold(0.0, |sum, it| sum + mass[it.state as usize] * self.rates[it.rate as usize])
    }

    fn long_sum(&self, mass: &[f64], edges: &[Edge]) -> f64 {
        let (left, right) = edges.split_at(edges.len() / 2);
        match edges.len() > LONGEST_SUM {
            true => self.long_sum(mass, left) + self.long_sum(mass, right),
            false => self.sum(mass, edges),
        }
    }

    /// Takes one step of the uniformised chain from `mass`, block by block. `each` gets the new mass of the states
    /// of a block, with their old one and their items in the `outputs`. Gives the sum of what it returns.
    pub fn step(
        &self,
        work: &Work,
        mass: &[f64],
        [a, b, c]: [&mut [f64]; 3],
        each: impl Fn(&[f64], &[f64], [&mut [f64]; 3]) -> f64 + Sync,
    ) -> f64 {
        const SHORT_BLOCK: usize = 64;
        let pace = 1.0 / self.fastest;
        let block = |first: usize, stepped: &mut [f64], outputs: [&mut [f64]; 3]| {
            let (stepped, old) = (&mut stepped[..outputs[0].len()], &mass[first..]);
            self.inflows(mass, first, stepped);
            for ((new, old), exit) in stepped.iter_mut().zip(old).zip(&self.exits[first..]) {
                let stay = 1.0 - exit * pace;
                *new = old * if stay > 0.0 { stay } else { 0.0 } + *new * pace;
            }
            each(stepped, &old[..stepped.len()], outputs)
        };
        if mass.len() <= SHORT_BLOCK {
            return block(0, &mut [0.0; SHORT_BLOCK], [a, b, c]);
        }
        let blocks =
            a.chunks_mut(BLOCK).zip(b.chunks_mut(BLOCK)).zip(c.chunks_mut(BLOCK)).enumerate();
        let each = |(rank, ((a, b), c))| block(rank * BLOCK, &mut [0.0; BLOCK], [a, b, c]);
        work.map(self.cost() > 200_000, blocks, each).into_iter().sum()
    }
}

/// By halves, as the long sums are, and in four lanes.
fn leak(mass: &[f64], leaking: &[(u32, f64)]) -> f64 {
    if leaking.len() > 4 * LONGEST_SUM {
        let (left, right) = leaking.split_at(leaking.len() / 2);
        return leak(mass, left) + leak(mass, right);
    }
    let term = |&(from, rate): &(u32, f64)| mass[from as usize] * rate;
    let (mut sums, (fours, rest)) = ([0.0; 4], leaking.as_chunks::<4>());
    fours.iter().for_each(|four| (0..4).for_each(|lane| sums[lane] += term(&four[lane])));
    sums.into_iter().chain(rest.iter().map(term)).sum()
}
