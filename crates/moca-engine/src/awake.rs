//! The watchers that a change has woken and that a history has yet to visit.
//!
//! Each watcher has a bit. One more word says which groups of words have any bit set, so that finding
//! nobody awake takes one test. Each stage of watchers starts a group of its own.

use crate::code::Run;
use crate::table::Table;

/// Watchers that are visited together, in order of rank.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stage {
    first_word: u32,
    groups: u64,
    pub size: u32,
}

/// Where the bits of a net's watchers are.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stages {
    pub nodes: Stage,
    pub immediates: Stage,
    pub crowds: Stage,
    pub transitions: Stage,
    pub observers: Stage,
    pub fields: Stage,
    group_size: u32,
    words: u32,
}

/// Bits of one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bits {
    pub word: u32,
    pub mask: u64,
}

/// The watchers of something: a run of [`Bits`], and the groups that they are in.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Watchers {
    pub bits: Run,
    pub groups: u64,
}

impl Stage {
    /// The bit of the watcher of that rank.
    #[inline(always)]
    pub fn bit(self, rank: u32) -> Bits {
        Bits { word: self.first_word + rank / 64, mask: 1 << (rank % 64) }
    }
}

impl Stages {
    /// Lays out stages of these sizes: nodes, immediate transitions, crowds, transitions, observers, fields.
    pub fn new(sizes: [usize; 6]) -> Stages {
        let words = sizes.map(|size| size.div_ceil(64) as u32);
        let group_size = words.iter().sum::<u32>().div_ceil(64 - sizes.len() as u32).max(1);
        let mut used = 0;
        let [nodes, immediates, crowds, transitions, observers, fields] = sizes.map(|size| {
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
            crowds,
            transitions,
            observers,
            fields,
            group_size,
            words: used * group_size,
        }
    }

    /// The bit that wakes a transition only if it is armed.
    pub fn second_bit(&self, transition: u32) -> Bits {
        let bit = self.transitions.bit(transition);
        Bits { word: bit.word + self.words, ..bit }
    }

    /// Adds `bits` to the list `wakes`, those of one word together.
    pub fn watchers(&self, wakes: &mut Vec<Bits>, bits: &mut [Bits]) -> Watchers {
        bits.sort_unstable();
        let merge = |same: &[Bits]| Bits {
            word: same[0].word,
            mask: same.iter().fold(0, |mask, it| mask | it.mask),
        };
        let groups = bits
            .iter()
            .fold(0, |groups, it| groups | 1 << (it.word % self.words / self.group_size));
        Watchers {
            bits: Run::push(wakes, bits.chunk_by(|a, b| a.word == b.word).map(merge)),
            groups,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Awake {
    /// The bits of all the stages; then the second bits of the transitions, then which of them are armed.
    ///
    /// A transition is armed while its first test holds. Only then can its other conditions matter, so a
    /// shared crew wakes just the transitions that wait for it.
    words: Table<u64>,
    groups: u64,
    group_size: u32,
    /// The distance between the three parts.
    part: u32,
}

/// How far a visit of a stage has come.
pub(crate) struct Visit {
    first_word: u32,
    /// The groups not yet entered, and the words left in the present one.
    groups: u64,
    word: u32,
    end: u32,
}

impl Awake {
    /// Every watcher awake but the crowds, whose members are.
    pub fn all(stages: &Stages) -> Awake {
        let words = vec![0; 3 * stages.words as usize].into();
        let mut awake =
            Awake { words, groups: 0, group_size: stages.group_size, part: stages.words };
        for stage in
            [stages.nodes, stages.immediates, stages.transitions, stages.observers, stages.fields]
        {
            (0..stage.size).for_each(|rank| awake.wake_one(stage, rank));
        }
        awake
    }

    pub fn copy_from(&mut self, other: &Awake) {
        self.words.copy_from_slice(&other.words);
        self.groups = other.groups;
    }

    #[inline(always)]
    pub fn wake(&mut self, watchers: Watchers, wakes: &Table<Bits>) {
        self.groups |= watchers.groups;
        wakes[watchers.bits].iter().for_each(|bits| self.words[bits.word] |= bits.mask);
    }

    /// The words, for native code, which reports the groups that it has woken to [`add_groups`](Self::add_groups).
    #[cfg(feature = "native")]
    #[inline(always)]
    pub fn pointer(&mut self) -> *mut u64 {
        self.words.as_mut_ptr()
    }

    #[cfg(feature = "native")]
    #[inline(always)]
    pub fn add_groups(&mut self, groups: u64) {
        self.groups |= groups;
    }

    pub fn wake_one(&mut self, stage: Stage, rank: u32) {
        let bit = stage.bit(rank);
        self.words[bit.word] |= bit.mask;
        self.groups |= 1 << (bit.word / self.group_size);
    }

    #[inline(always)]
    pub fn arm(&mut self, transition: Bits, armed: bool) {
        let word = &mut self.words[transition.word + 2 * self.part];
        *word = *word & !transition.mask | if armed { transition.mask } else { 0 };
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.groups == 0
    }

    /// Whether any transition may have to be judged.
    #[inline(always)]
    pub fn any_transition(&self, stages: &Stages) -> bool {
        self.groups & (stages.immediates.groups | stages.crowds.groups | stages.transitions.groups)
            != 0
    }

    /// Whether any watcher of `stage` may be awake.
    #[inline(always)]
    pub fn any(&self, stage: &Stage) -> bool {
        self.groups & stage.groups != 0
    }

    /// Moves to the next word that may have a bit set, and returns the rank of its first watcher.
    #[inline(always)]
    pub fn next_word(&mut self, visit: &mut Visit) -> Option<u32> {
        visit.word += 1;
        if visit.word >= visit.end {
            let groups = self.groups & visit.groups;
            if groups == 0 {
                return None;
            }
            let group = groups.trailing_zeros();
            self.groups &= !(1 << group);
            visit.groups &= !1 << group;
            visit.word = group * self.group_size;
            visit.end = visit.word + self.group_size;
        }
        Some((visit.word - visit.first_word) * 64)
    }

    /// Takes the bits of the present word.
    #[inline(always)]
    pub fn take(&mut self, visit: &Visit) -> Ranks {
        Ranks(std::mem::take(&mut self.words[visit.word]))
    }

    /// Takes the bits of the present word of transitions, and the second bits of those that are armed.
    #[inline(always)]
    pub fn take_transitions(&mut self, visit: &Visit) -> Ranks {
        let second = std::mem::take(&mut self.words[visit.word + self.part]);
        Ranks(self.take(visit).0 | second & self.words[visit.word + 2 * self.part])
    }

    /// Takes the first bit of the present word that is in `wanted`, and drops those up to it from `wanted`.
    /// When there is none, what is left in the word waits for the next visit.
    #[inline(always)]
    pub fn take_first(&mut self, visit: &Visit, wanted: &mut u64) -> Option<u32> {
        let word = self.words[visit.word];
        if word & *wanted == 0 {
            if word != 0 {
                self.groups |= 1 << (visit.word / self.group_size);
            } else if self.group_size == 1 {
                self.groups &= !(1 << visit.word);
            }
            return None;
        }
        let bit = (word & *wanted).trailing_zeros();
        self.words[visit.word] = word & !(1 << bit);
        *wanted &= !1 << bit;
        Some(bit)
    }
}

impl Visit {
    /// Where the present word is, for native code.
    #[cfg(feature = "native")]
    #[inline(always)]
    pub fn word(&self) -> usize {
        self.word as usize
    }

    #[inline(always)]
    pub fn of(stage: &Stage) -> Visit {
        Visit { first_word: stage.first_word, groups: stage.groups, word: 0, end: 0 }
    }
}

/// The positions of the bits of a word, in order.
pub(crate) struct Ranks(u64);

impl Iterator for Ranks {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        let bit = (self.0 != 0).then(|| self.0.trailing_zeros());
        self.0 &= self.0.wrapping_sub(1);
        bit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_stage_of_a_large_net_gives_its_own_watchers_in_order() {
        let stages = Stages::new([10_000, 1, 0, 100_000, 70, 0]);
        let mut awake = Awake::all(&stages);
        let visit_all = |awake: &mut Awake, stage: Stage| {
            let (mut visit, mut ranks) = (Visit::of(&stage), Vec::new());
            while let Some(first) = awake.next_word(&mut visit) {
                ranks.extend(awake.take(&visit).map(|bit| first + bit));
            }
            ranks
        };
        for stage in [stages.transitions, stages.nodes, stages.observers, stages.immediates] {
            assert!(visit_all(&mut awake, stage).into_iter().eq(0..stage.size));
        }
        [99_999, 64, 63].into_iter().for_each(|rank| awake.wake_one(stages.transitions, rank));
        assert!(!awake.any(&stages.nodes));
        assert_eq!(visit_all(&mut awake, stages.transitions), [63, 64, 99_999]);
    }
}
