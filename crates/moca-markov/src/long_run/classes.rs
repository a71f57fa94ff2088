//! The strongly connected components of a graph, by Tarjan's algorithm (1972), with no recursion.

const UNSEEN: u32 = u32::MAX;

/// The classes of the states that some roots lead to.
#[derive(Default)]
pub struct Classes {
    of_state: Vec<u32>,
    /// The members of each class, end to end. A class comes after those that it leads to.
    members: Vec<u32>,
    ends: Vec<usize>,
}

impl Classes {
    /// `next` gives a successor of a state by its rank among them.
    pub fn new(
        size: usize,
        roots: impl Iterator<Item = usize>,
        next: impl Fn(usize, usize) -> Option<usize>,
    ) -> Classes {
        let mut classes = Classes { of_state: vec![UNSEEN; size], ..Classes::default() };
        // The depth of each state in `open`, which holds those that have no class yet.
        let (mut depths, mut open) = (vec![UNSEEN; size], Vec::new());
        // The way from the root: each state, its next successor, and the least depth that it leads to.
        let mut path: Vec<(u32, u32, u32)> = Vec::new();
        for root in roots {
            let mut entered = Some(root).filter(|&it| depths[it] == UNSEEN);
            loop {
                if let Some(state) = entered.take() {
                    depths[state] = open.len() as u32;
                    path.push((state as u32, 0, depths[state]));
                    open.push(state as u32);
                }
                let Some((state, rank, least)) = path.last_mut() else { break };
                *rank += 1;
                match next(*state as usize, *rank as usize - 1) {
                    Some(to) if depths[to] == UNSEEN => entered = Some(to),
                    Some(to) => *least = depths[to].min(*least),
                    None => {
                        let (depth, least) = (depths[*state as usize], *least);
                        path.pop();
                        if least == depth {
                            let members = &mut open[depth as usize..];
                            members.iter().for_each(|&it| depths[it as usize] = UNSEEN - 1);
                            classes.add(members);
                            open.truncate(depth as usize);
                        } else if let Some(parent) = path.last_mut() {
                            parent.2 = parent.2.min(least);
                        }
                    }
                }
            }
        }
        classes
    }

    fn add(&mut self, members: &mut [u32]) {
        // The order of discovery follows the flow, which suits an iteration.
        members.sort_unstable();
        members.iter().for_each(|&it| self.of_state[it as usize] = self.ends.len() as u32);
        self.members.extend_from_slice(members);
        self.ends.push(self.members.len());
    }

    #[inline]
    pub fn of(&self, state: usize) -> u32 {
        self.of_state[state]
    }

    /// The members of each class, before those of the classes that it leads to.
    pub fn in_order(&self) -> impl Iterator<Item = &[u32]> {
        let start = |class: usize| class.checked_sub(1).map_or(0, |it| self.ends[it]);
        (0..self.ends.len()).rev().map(move |class| &self.members[start(class)..self.ends[class]])
    }
}
