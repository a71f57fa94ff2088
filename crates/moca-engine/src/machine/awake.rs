//! The watchers that a change has woken and that a history has yet to visit: a worklist kept as bits.
//!
//! Finding nobody awake takes one test.

use crate::base::Table;
use crate::program::{Bits, Stage, Stages, Watchers};

#[derive(Clone, Debug)]
pub(crate) struct Awake {
    /// The bits of all the stages; then the second bits of the transitions, then which of them are armed.
    words: Table<u64>,
    groups: u64,
    group_shift: u32,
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
    /// Where the groups are, for native code.
    pub const GROUPS: usize = std::mem::offset_of!(Awake, groups);

    /// Every watcher awake but the resources, whose users are.
    pub fn all(stages: &Stages) -> Awake {
        let words = vec![0; 3 * stages.words as usize].into();
        let mut awake =
            Awake { words, groups: 0, group_shift: stages.group_size.ilog2(), part: stages.words };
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

    /// The words, for native code.
    #[inline(always)]
    pub fn pointer(&mut self) -> *mut u64 {
        self.words.as_mut_ptr()
    }

    /// Where the present word of a visit is among those of [`pointer`](Self::pointer).
    #[inline(always)]
    pub fn position(&self, visit: &Visit) -> usize {
        assert!((visit.word as usize) < self.words.len(), "the visit is one of these watchers");
        visit.word as usize
    }

    #[inline]
    pub fn wake_one(&mut self, stage: Stage, rank: u32) {
        let bit = stage.bit(rank);
        self.words[bit.word] |= bit.mask;
        self.groups |= 1 << (bit.word >> self.group_shift);
    }

    /// Says whether it was armed.
    #[inline(always)]
    pub fn arm(&mut self, transition: Bits, armed: bool) -> bool {
        let word = &mut self.words[transition.word + 2 * self.part];
        let now = *word & !transition.mask | if armed { transition.mask } else { 0 };
        std::mem::replace(word, now) & transition.mask != 0
    }

    /// Whether any watcher of these groups may be awake.
    #[inline(always)]
    pub fn any_in(&self, groups: u64) -> bool {
        self.groups & groups != 0
    }

    /// Whether any watcher of `stage` may be awake.
    #[inline(always)]
    pub fn any(&self, stage: &Stage) -> bool {
        self.groups & stage.groups != 0
    }

    /// Takes the one watcher that is awake in `groups`, if it is alone and of a `stage` that has one word.
    #[inline(always)]
    pub fn take_lone(&mut self, stage: &Stage, groups: u64) -> Option<u32> {
        if self.groups & groups != stage.groups || stage.size > 64 {
            return None;
        }
        let word =
            self.words.get_mut(stage.first_word as usize).filter(|it| it.is_power_of_two())?;
        self.groups &= !stage.groups;
        Some(std::mem::take(word).trailing_zeros())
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
            visit.word = group << self.group_shift;
            visit.end = visit.word + (1 << self.group_shift);
        }
        Some((visit.word - visit.first_word) * 64)
    }

    /// Takes the bits of the present word.
    #[inline(always)]
    pub fn take(&mut self, visit: &Visit) -> impl Iterator<Item = u32> + use<> {
        Bits::positions_in(std::mem::take(&mut self.words[visit.word]))
    }

    /// Takes the bits of the present word of transitions, and the second bits of those that are armed.
    #[inline(always)]
    pub fn take_transitions(&mut self, visit: &Visit) -> impl Iterator<Item = u32> + use<> {
        let second = std::mem::take(&mut self.words[visit.word + self.part]);
        let first = std::mem::take(&mut self.words[visit.word]);
        Bits::positions_in(first | second & self.words[visit.word + 2 * self.part])
    }

    /// Takes the first bit of the present word that is in `wanted`, and drops those up to it from `wanted`.
    /// When there is none, what is left in the word waits for the next visit.
    #[inline(always)]
    pub fn take_first(&mut self, visit: &Visit, wanted: &mut u64) -> Option<u32> {
        let word = self.words[visit.word];
        if word & *wanted == 0 {
            if word != 0 {
                self.groups |= 1 << (visit.word >> self.group_shift);
            } else if self.group_shift == 0 {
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
    #[inline(always)]
    pub fn of(stage: &Stage) -> Visit {
        Visit { first_word: stage.first_word, groups: stage.groups, word: 0, end: 0 }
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
