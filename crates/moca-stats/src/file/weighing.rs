//! The section of a version-2 bank file that a rare-event run adds. Its types must never change.

use super::encoding::{decode, encode};
use crate::sequences::Sums;
use crate::{Bank, Results, Weights};
use moca_net::{Language, Message};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Section {
    guide: u32,
    events: Vec<String>,
    /// That of the results, then of the unfinished set.
    weighings: Vec<Weighing>,
    /// The sum of the weights and of their squares: for all the sequences, then for each in its order.
    sequences: Vec<Vec<(f64, f64)>>,
}

#[derive(Serialize, Deserialize)]
struct Weighing {
    is_branched: bool,
    is_of_sets: bool,
    is_doubted: bool,
    /// The hits and the largest sample of each series.
    weights: Vec<(u64, f64)>,
    /// In English, then in French.
    caveats: Vec<(String, String)>,
}

pub(super) fn write(bank: &Bank) -> Result<Option<Vec<u8>>, Message> {
    let Some(first) = &bank.results.weighing else { return Ok(None) };
    let text = |it: &Message| (it.text(Language::English).into(), it.text(Language::French).into());
    let unfinished = bank.unfinished.iter().flat_map(|it| &it.results.weighing);
    let weighings = [first].into_iter().chain(unfinished).map(|it| Weighing {
        is_branched: it.is_branched,
        is_of_sets: it.is_of_sets,
        is_doubted: it.is_doubted,
        weights: it.weights.iter().map(|it| (it.hits, it.largest)).collect(),
        caveats: it.caveats.iter().map(text).collect(),
    });
    let sequences = bank.sequences.iter().map(|it| {
        let all = it.weights.iter().chain(it.counts.values().map(|it| &it.weights));
        all.map(|it| (it.sum, it.squares)).collect()
    });
    let (guide, events) = (first.guide, first.events.to_vec());
    encode(Section {
        guide,
        events,
        weighings: weighings.collect(),
        sequences: sequences.collect(),
    })
    .map(Some)
}

/// Adds the section to a bank, if it is sound.
pub(super) fn read(content: &[u8], bank: &mut Bank) -> Option<()> {
    let Section { guide, events, weighings, sequences } = decode(content)?;
    let (events, is_size) =
        (std::sync::Arc::from(events), |it: f64| (0.0..f64::INFINITY).contains(&it));
    let unfinished = bank.unfinished.iter_mut().map(|it| &mut it.results);
    let results: Vec<&mut Results> = [&mut bank.results].into_iter().chain(unfinished).collect();
    (results.len() == weighings.len() && bank.sequences.len() == sequences.len()).then_some(())?;
    for (results, it) in results.into_iter().zip(weighings) {
        let is_sound = matches!(&results.observers[..], [one] if one.series.len() == it.weights.len())
            && it
                .weights
                .iter()
                .all(|&(hits, largest)| hits <= results.samples && is_size(largest));
        is_sound.then_some(())?;
        results.weighing = Some(crate::Weighing {
            guide,
            events: std::sync::Arc::clone(&events),
            is_branched: it.is_branched,
            is_of_sets: it.is_of_sets,
            weights: it
                .weights
                .into_iter()
                .map(|(hits, largest)| Weights { hits, largest })
                .collect(),
            caveats: it
                .caveats
                .into_iter()
                .map(|(english, french)| Message::new(english, french))
                .collect(),
            is_doubted: it.is_doubted,
        });
    }
    for (own, sums) in bank.sequences.iter_mut().zip(sequences) {
        let is_sound = sums.len() == 1 + own.counts.len()
            && sums.iter().all(|it| is_size(it.0) && is_size(it.1));
        is_sound.then_some(())?;
        let mut sums = sums.into_iter().map(|(sum, squares)| Sums { sum, squares });
        own.weights = sums.next();
        own.counts.values_mut().zip(sums).for_each(|(count, sums)| count.weights = sums);
    }
    Some(())
}
