//! A set of small integers that finds its members in order without scanning all its words.

#[derive(Clone, Debug)]
pub(crate) struct BitSet {
    words: Vec<u64>,
    /// One bit for each word, set if the word is not 0.
    summary: Vec<u64>,
}

impl BitSet {
    /// An empty set for integers under `size`.
    pub fn new(size: usize) -> BitSet {
        // The spare words let a search start just past the last member.
        let words = size / 64 + 1;
        BitSet { words: vec![0; words], summary: vec![0; words / 64 + 1] }
    }

    pub fn copy_from(&mut self, other: &BitSet) {
        self.words.copy_from_slice(&other.words);
        self.summary.copy_from_slice(&other.summary);
    }

    #[inline]
    pub fn insert(&mut self, member: u32) {
        let word = member as usize / 64;
        self.words[word] |= 1 << (member % 64);
        self.summary[word / 64] |= 1 << (word % 64);
    }

    #[inline]
    pub fn remove(&mut self, member: u32) {
        let word = member as usize / 64;
        let left = self.words[word] & !(1 << (member % 64));
        self.words[word] = left;
        self.summary[word / 64] &= !(u64::from(left == 0) << (word % 64));
    }

    #[inline]
    pub fn set(&mut self, member: u32, present: bool) {
        if present { self.insert(member) } else { self.remove(member) }
    }

    #[inline]
    pub fn contains(&self, member: u32) -> bool {
        self.words[member as usize / 64] >> (member % 64) & 1 == 1
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.summary.iter().all(|&occupied| occupied == 0)
    }

    /// The words and their summary, for native code.
    #[inline(always)]
    pub fn pointers(&mut self) -> (*mut u64, *mut u64) {
        (self.words.as_mut_ptr(), self.summary.as_mut_ptr())
    }

    /// The members, in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        let (mut group, mut occupied, mut word, mut bits) = (0, self.summary[0], 0, 0u64);
        std::iter::from_fn(move || {
            if bits == 0 {
                while occupied == 0 {
                    group += 1;
                    occupied = *self.summary.get(group)?;
                }
                word = group * 64 + occupied.trailing_zeros() as usize;
                (bits, occupied) = (self.words[word], occupied & (occupied - 1));
            }
            let member = word as u32 * 64 + bits.trailing_zeros();
            bits &= bits - 1;
            Some(member)
        })
    }

    /// The first member that is at least `from` and under `end`.
    #[inline]
    pub fn first(&self, from: u32, end: u32) -> Option<u32> {
        let word = from as usize / 64;
        let rest = self.words[word] >> (from % 64);
        let member = match rest {
            0 if word == end as usize / 64 => return None,
            0 => self.first_from_word(word + 1, end)?,
            _ => from + rest.trailing_zeros(),
        };
        (member < end).then_some(member)
    }

    #[inline]
    fn first_from_word(&self, word: usize, end: u32) -> Option<u32> {
        let mut group = word / 64;
        let mut occupied = self.summary[group] & (!0 << (word % 64));
        while occupied == 0 {
            group += 1;
            if group > end as usize / 4096 {
                return None;
            }
            occupied = self.summary[group];
        }
        let word = group * 64 + occupied.trailing_zeros() as usize;
        Some(word as u32 * 64 + self.words[word].trailing_zeros())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_come_out_in_order_across_words_and_groups() {
        let members = [0, 63, 64, 4095, 4096, 9000, 12_287];
        let mut set = BitSet::new(12_288);
        members.iter().rev().for_each(|&member| set.insert(member));
        assert_eq!((set.first(65, 4095), set.first(65, 4096)), (None, Some(4095)));
        assert!(set.iter().eq(members));
        members.iter().for_each(|&member| set.remove(member));
        assert!(set.is_empty());
    }
}
