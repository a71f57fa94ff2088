//! Where a history stands in the guide, whose states are far fewer than its own.
//!
//! A *shadow* is a state of the guide that follows the firings which it knows of, and ignores the others. A firing
//! that could come in the usual state may have nothing to do with a shadow, or may open its way, as a routine demand
//! does for a refusal: so the shadow both follows it and stays. A history has the importance of its most important
//! shadow.

use super::guide::Guide;
use moca_engine::states::Choice;

const MOST_SHADOWS: usize = 32;
/// The forks that a shadow may pass to find the one that the history is at, and to end an instant.
const FEW_FORKS: usize = 64;
const MOST_FORKS: usize = 20_000;

#[derive(Clone, Debug)]
pub struct Shadows(Vec<u32>);

impl Shadows {
    /// Those of a history that starts.
    pub fn first() -> Shadows {
        Shadows(vec![0])
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.0.iter().copied()
    }

    /// Whether there is no room for more, so that some may have been dropped.
    pub fn are_crowded(&self) -> bool {
        self.0.len() == MOST_SHADOWS
    }

    pub fn importance(&self, guide: &Guide, segment: usize) -> f64 {
        self.iter().map(|it| guide.importance(it, segment)).fold(0.0, f64::max)
    }

    /// Follows a choice of the history.
    pub fn follow(&mut self, guide: &Guide, choice: Choice) {
        let is_usual = !guide.is_complete && guide.next(guide.chain.home, choice).is_some();
        for rank in 0..self.0.len() {
            let shadow = self.0[rank];
            let next = match choice.branch {
                Some(_) => branch(guide, shadow, choice),
                None => guide.next(shadow, choice),
            };
            match next {
                Some(next) if is_usual && guide.chain.may_add_trouble(shadow, next) => {
                    self.0.push(next)
                }
                Some(next) => self.0[rank] = next,
                None => {}
            }
        }
        // Each of many firings at one instant could double them.
        self.thin_out(guide);
    }

    /// Ends an instant, after which the history has the values of `key`, and is in the observed state or not.
    pub fn settle(&mut self, guide: &Guide, key: &[u8], is_in_state: bool) {
        let exact = guide.state_of(key);
        if let Some(exact) = exact.filter(|_| guide.is_complete) {
            self.0.clear();
            return self.0.push(exact);
        }
        let state = |rank: u32| &guide.chain.states[rank as usize];
        self.0.retain_mut(|shadow| {
            *shadow = onwards(guide, *shadow).take(MOST_FORKS).last().unwrap_or(*shadow);
            // A shadow stands for a part of what is wrong, so it is nearer to the initial state than the history.
            state(*shadow).is_tangible
                && (is_in_state || state(*shadow).value == 0.0)
                && (exact.is_none() && !key.is_empty()
                    || (state(*shadow).size as usize) < key.len())
        });
        self.0.extend(exact);
        self.0.push(guide.chain.home);
        if is_in_state && self.iter().all(|it| state(it).value == 0.0) {
            self.0.push(guide.typical_hit);
        }
        self.thin_out(guide);
    }

    /// Keeps each once, and only the most promising.
    fn thin_out(&mut self, guide: &Guide) {
        self.0.sort_unstable();
        self.0.dedup();
        if self.0.len() > MOST_SHADOWS {
            let promise =
                |it: &u32| if *it == guide.chain.home { 2.0 } else { guide.promise[*it as usize] };
            self.0.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
            self.0.truncate(MOST_SHADOWS);
        }
    }
}

/// A state, then those that its likeliest choices lead to until time passes.
fn onwards(guide: &Guide, state: u32) -> impl Iterator<Item = u32> {
    std::iter::successors(Some(state), |&it| guide.likeliest(it).map(|edge| edge.to))
}

/// Where a shadow goes when the history takes a branch, if it is at that fork or soon comes to it.
fn branch(guide: &Guide, shadow: u32, choice: Choice) -> Option<u32> {
    onwards(guide, shadow).take(FEW_FORKS).find_map(|fork| {
        let likeliest = guide.likeliest(fork)?;
        (likeliest.choice.transition == choice.transition && likeliest.choice.branch.is_some())
            .then(|| guide.next(fork, choice).unwrap_or(likeliest.to))
    })
}
