//! Where the bit of each watcher is. One more word says which groups of words have any bit set, and each stage
//! of watchers starts a group of its own.

use crate::base::IndexRange;

/// Watchers that are visited together, in order of rank.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stage {
    pub first_word: u32,
    pub groups: u64,
    pub size: u32,
}

/// Where the bits of a net's watchers are.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stages {
    pub nodes: Stage,
    pub immediates: Stage,
    pub resources: Stage,
    pub transitions: Stage,
    pub observers: Stage,
    pub fields: Stage,
    /// The groups of all the stages before the observers.
    pub before_observers: u64,
    /// The words in a group: a power of 2.
    pub group_size: u32,
    pub words: u32,
}

/// Bits of one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bits {
    pub word: u32,
    pub mask: u64,
}

/// The watchers of something: a range of [`Bits`], and the groups that they are in.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Watchers {
    pub bits: IndexRange,
    pub groups: u64,
}

/// A watcher, by its rank in its stage.
#[derive(Clone, Copy)]
pub(crate) enum Watcher {
    Node(u32),
    Immediate(u32),
    Transition(u32),
    /// A transition, while its first test holds.
    Armed(u32),
    Resource(u32),
    Observer(u32),
    Field(u32),
}

impl Watcher {
    pub fn is_like(self, other: Watcher) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }

    pub fn bit(self, stages: &Stages) -> Bits {
        match self {
            Watcher::Node(rank) => stages.nodes.bit(rank),
            Watcher::Immediate(rank) => stages.immediates.bit(rank),
            Watcher::Transition(id) => stages.transitions.bit(id),
            Watcher::Armed(id) => stages.second_bit(id),
            Watcher::Resource(rank) => stages.resources.bit(rank),
            Watcher::Observer(id) => stages.observers.bit(id),
            Watcher::Field(rank) => stages.fields.bit(rank),
        }
    }
}

impl Bits {
    /// The positions of the bits of a word, in order.
    #[inline(always)]
    pub fn positions_in(mut word: u64) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            let bit = (word != 0).then(|| word.trailing_zeros())?;
            word &= word - 1;
            Some(bit)
        })
    }

    pub fn positions(self) -> impl Iterator<Item = u32> {
        Bits::positions_in(self.mask)
    }
}

impl Stage {
    /// The bit of the watcher of that rank.
    #[inline(always)]
    pub fn bit(self, rank: u32) -> Bits {
        Bits { word: self.first_word + rank / 64, mask: 1 << (rank % 64) }
    }
}

impl Stages {
    /// Lays out stages of these sizes: nodes, immediate transitions, resources, transitions, observers, fields.
    pub fn new(sizes: [usize; 6]) -> Stages {
        let words = sizes.map(|size| size.div_ceil(64) as u32);
        let group_size =
            words.iter().sum::<u32>().div_ceil(64 - sizes.len() as u32).next_power_of_two();
        let mut used = 0;
        let [nodes, immediates, resources, transitions, observers, fields] = sizes.map(|size| {
            let (first, count) = (used, (size.div_ceil(64) as u32).div_ceil(group_size));
            used += count;
            Stage {
                first_word: first * group_size,
                groups: (first..used).map(|group| 1 << group).sum(),
                size: size as u32,
            }
        });
        Stages {
            nodes,
            immediates,
            resources,
            transitions,
            observers,
            fields,
            before_observers: nodes.groups
                | immediates.groups
                | resources.groups
                | transitions.groups,
            group_size,
            words: used * group_size,
        }
    }

    /// The bit that wakes a transition only if it is armed.
    pub fn second_bit(&self, transition: u32) -> Bits {
        let bit = self.transitions.bit(transition);
        Bits { word: bit.word + self.words, ..bit }
    }

    /// The bits that say which of the transitions that have these second bits are armed.
    pub fn armed_among(&self, second: Bits) -> Bits {
        Bits { word: second.word + self.words, ..second }
    }

    /// The watcher that has a bit.
    pub fn watcher(&self, word: u32, bit: u32) -> Watcher {
        if let Some(first) = word.checked_sub(self.words) {
            return Watcher::Armed((first - self.transitions.first_word) * 64 + bit);
        }
        let stages = [
            (self.fields, Watcher::Field as fn(u32) -> Watcher),
            (self.observers, Watcher::Observer),
            (self.transitions, Watcher::Transition),
            (self.resources, Watcher::Resource),
            (self.immediates, Watcher::Immediate),
        ];
        let found = stages.into_iter().find(|(stage, _)| stage.first_word <= word);
        let (stage, watcher) = found.unwrap_or((self.nodes, Watcher::Node));
        watcher((word - stage.first_word) * 64 + bit)
    }

    /// The groups that watchers are in.
    pub fn groups_of(&self, bits: &[Bits]) -> u64 {
        bits.iter().fold(0, |groups, it| groups | 1 << (it.word % self.words / self.group_size))
    }

    /// Adds `bits` to the list `wakes`, those of one word together.
    pub fn watchers(&self, wakes: &mut Vec<Bits>, bits: &mut [Bits]) -> Watchers {
        bits.sort_unstable();
        let merge = |same: &[Bits]| Bits {
            word: same[0].word,
            mask: same.iter().fold(0, |mask, it| mask | it.mask),
        };
        let groups = self.groups_of(bits);
        Watchers {
            bits: IndexRange::push(wakes, bits.chunk_by(|a, b| a.word == b.word).map(merge)),
            groups,
        }
    }
}
