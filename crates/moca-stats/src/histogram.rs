//! The raw values behind a histogram.

/// The first values of a sample, in the order of their histories. Classes are made when it is displayed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Histogram {
    /// The values kept, each with the number of its history or parameter set, from 1.
    pub values: Vec<(u64, f64)>,
    /// How many more there were.
    pub dropped: u64,
}

impl Histogram {
    /// Adds a value, or only counts it once `capacity` values are kept.
    #[inline]
    pub fn push(&mut self, history: u64, value: f64, capacity: usize) {
        if self.values.len() < capacity {
            self.values.push((history, value));
        } else {
            self.dropped = self.dropped.saturating_add(1);
        }
    }

    /// Adds the values of `other` after its own.
    pub fn append(&mut self, other: &Histogram, capacity: usize) {
        let room = capacity.saturating_sub(self.values.len());
        let (kept, left) = other.values.split_at(room.min(other.values.len()));
        self.values.extend_from_slice(kept);
        self.dropped = self.dropped.saturating_add(left.len() as u64).saturating_add(other.dropped);
    }
}
