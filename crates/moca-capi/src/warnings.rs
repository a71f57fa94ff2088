//! The warnings of plug-ins, kept until the end of a run.

use moca_net::{Diagnostic, Message, say};
use std::sync::{Mutex, PoisonError};

/// A plug-in may warn in every history, each time in other words.
const MOST_KEPT: usize = 50;

#[derive(Debug, Default)]
pub struct Warnings(Mutex<Tally>);

#[derive(Debug, Default)]
struct Tally {
    kept: Vec<(Message, u64)>,
    others: u64,
}

impl Warnings {
    pub fn add(&self, warning: Message) {
        let tally = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match tally.kept.iter().position(|(kept, _)| *kept == warning) {
            Some(rank) => tally.kept[rank].1 += 1,
            None if tally.kept.len() < MOST_KEPT => tally.kept.push((warning, 1)),
            None => tally.others += 1,
        }
    }

    /// Each warning since the last call, once, with its count.
    pub fn take(&self) -> Vec<Diagnostic> {
        let Tally { kept, others } =
            std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let counted = |(warning, count)| match count {
            1 => Diagnostic::warning(warning),
            _ => Diagnostic::warning(warning).note(say!("{count} times", "{count} fois")),
        };
        let rest = (others > 0).then(|| {
            Diagnostic::warning(say!(
                "plug-ins gave {others} other warning(s)",
                "les extensions ont émis {others} autre(s) avertissement(s)"
            ))
        });
        kept.into_iter().map(counted).chain(rest).collect()
    }
}
