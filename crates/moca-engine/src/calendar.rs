//! The dates of the transitions that are not in the race.

use std::hint::select_unpredictable;

/// A tournament tree: each seat has its leaf, and each node holds the earlier of its two children.
///
/// Unlike a heap, an update follows a path known beforehand, so it has no branch to mispredict.
#[derive(Clone, Debug)]
pub(crate) struct Calendar {
    nodes: Vec<Entry>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    /// The bits of a date: they are ordered like the dates, which are never negative.
    date: u64,
    transition: u32,
}

const EMPTY: Entry = Entry { date: f64::INFINITY.to_bits(), transition: 0 };

impl Calendar {
    pub fn new(seats: usize) -> Calendar {
        Calendar { nodes: vec![EMPTY; 2 * seats.next_power_of_two()] }
    }

    /// The earliest date, infinite if there is none, and its transition.
    #[inline]
    pub fn first(&self) -> (f64, u32) {
        (f64::from_bits(self.nodes[1].date), self.nodes[1].transition)
    }

    #[inline]
    pub fn insert(&mut self, seat: u32, transition: u32, date: f64) {
        self.replay(seat, Entry { date: date.to_bits(), transition });
    }

    #[inline]
    pub fn remove(&mut self, seat: u32) {
        self.replay(seat, EMPTY);
    }

    #[inline]
    fn replay(&mut self, seat: u32, mut winner: Entry) {
        let nodes = &mut self.nodes[..];
        let mut node = nodes.len() / 2 + seat as usize;
        while node > 1 {
            nodes[node] = winner;
            let rival = nodes[node ^ 1];
            let earlier = rival.date < winner.date;
            winner.date = select_unpredictable(earlier, rival.date, winner.date);
            winner.transition = select_unpredictable(earlier, rival.transition, winner.transition);
            node /= 2;
        }
        nodes[1] = winner;
    }
}
