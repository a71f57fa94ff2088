//! The branches of a net, gathered by template: a thousand units built alike share their code.

use super::plan;
use crate::base::{IndexRange, Table};
use crate::machine::{Code, Filling, Jit, Sketch, Template};
use crate::program::{Program, Timing};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The branches that have one template.
pub(super) struct Family {
    template: Template,
    fillings: Vec<Filling>,
    code: OnceLock<Option<Code>>,
}

/// Where the code of a branch and its operands are.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub family: u32,
    pub operands: u32,
}

pub(super) struct Families {
    pub families: Table<Family>,
    pub of_branch: Table<Option<Member>>,
    pub operands: Arc<[u32]>,
    jit: Mutex<Option<Jit>>,
}

/// A family that is being gathered.
struct Draft {
    rank: u32,
    members: usize,
    /// For each hole, the number of each member; just one while they all agree.
    columns: Vec<Vec<u64>>,
}

impl Draft {
    fn add(&mut self, numbers: &[u64]) {
        for (column, &number) in self.columns.iter_mut().zip(numbers) {
            if column[..] != [number] {
                column.resize(self.members, column.first().copied().unwrap_or(number));
                column.push(number);
            }
        }
        self.members += 1;
    }

    /// How the holes are filled, and the column and the shift of each operand.
    fn lay_out(&self) -> (Vec<Filling>, Vec<(&[u64], u32)>) {
        let (mut halves, mut known) = (Vec::new(), FxHashMap::default());
        let fillings = self.columns.iter().map(|column| match column[..] {
            [number] => Filling::Fixed(number),
            _ => *known.entry(column).or_insert_with(|| {
                let (rank, is_wide) = (halves.len() as u32, column.iter().any(|it| it >> 32 != 0));
                halves.push((&column[..], 0));
                halves.extend(is_wide.then_some((&column[..], 32)));
                if is_wide { Filling::Wide(rank) } else { Filling::Narrow(rank) }
            }),
        });
        (fillings.collect(), halves)
    }
}

impl Families {
    pub fn of(program: &Program) -> Families {
        let (mut sketch, mut drafts) =
            (Sketch::new(program), FxHashMap::<Template, Draft>::default());
        // The family of each branch, and its rank among the members.
        let mut places = vec![None; program.branches.len()];
        for (id, transition) in (0..).zip(program.transitions.iter()) {
            if transition.timing == Timing::Immediate {
                continue;
            }
            for branch in transition.branches.start..transition.branches.end {
                sketch.clear();
                if plan::sketch(&mut sketch, id, branch).is_none() {
                    continue;
                }
                if let Some(draft) = drafts.get_mut(&sketch.template) {
                    places[branch as usize] = Some((draft.rank, draft.members));
                    draft.add(&sketch.numbers);
                    continue;
                }
                let columns = sketch.numbers.iter().map(|&number| vec![number]).collect();
                let draft = Draft { rank: drafts.len() as u32, members: 1, columns };
                places[branch as usize] = Some((draft.rank, 0));
                drafts.insert(sketch.template.clone(), draft);
            }
        }
        let mut drafts = Vec::from_iter(drafts);
        drafts.sort_unstable_by_key(|(_, draft)| draft.rank);
        let (fillings, halves): (Vec<_>, Vec<_>) =
            drafts.iter().map(|(_, draft)| draft.lay_out()).unzip();
        // In order of description, the operands of one unit are next to each other in memory.
        let mut operands = Vec::new();
        let mut member = |(family, rank): (u32, usize)| {
            let half = |&(column, shift): &(&[u64], u32)| {
                (column.get(rank).unwrap_or(&column[0]) >> shift) as u32
            };
            let own = IndexRange::push(&mut operands, halves[family as usize].iter().map(half));
            Member { family, operands: own.start }
        };
        let of_branch = places.into_iter().map(|place| place.map(&mut member)).collect();
        let family =
            |((template, _), fillings)| Family { template, fillings, code: OnceLock::new() };
        let families = drafts.into_iter().zip(fillings).map(family).collect();
        Families { families, of_branch, operands: operands.into(), jit: Mutex::new(Jit::new()) }
    }

    /// The code of a family that this thread has fired that many times the ordinary way. It is compiled once it
    /// would have saved about what compiling takes.
    pub fn code(&self, family: u32, firings: u64) -> Option<Code> {
        let Family { template, fillings, code } = &self.families[family];
        let compile = || {
            let mut jit = self.jit.lock().unwrap_or_else(PoisonError::into_inner);
            let jit = jit.as_mut()?;
            jit.add(template, fillings)?;
            jit.finish()?.pop()
        };
        match firings < 3000 + 60 * template.instructions.len() as u64 {
            true => *code.get()?,
            false => *code.get_or_init(compile),
        }
    }
}
