//! Cut sets as every format for people lists them.

use crate::workbook::{Entry, Sheet};
use crate::{Provenance, number};
use moca_net::{Language, Message, Net, say};
use moca_stats::{BasicEvent, CutSet, Cuts, Importance};

/// Cut sets to print.
#[derive(Clone, Copy, Debug)]
pub struct CutsReport<'a> {
    /// Their net.
    pub net: &'a Net,
    /// What was found.
    pub cuts: &'a Cuts,
    /// Where the net comes from.
    pub provenance: &'a Provenance,
    /// The significant digits of reals.
    pub precision: usize,
    /// The language of the words.
    pub language: Language,
}

/// Headings, and rows whose last cell is words.
pub(crate) struct Table {
    pub headings: Vec<Message>,
    pub rows: Vec<Vec<String>>,
}

/// A count, whole as long as a real holds all its digits.
pub(crate) fn count(count: f64) -> String {
    if count <= 2f64.powi(53) { format!("{count}") } else { number::general(count, 12, false) }
}

impl<'a> CutsReport<'a> {
    pub(crate) fn real(&self, value: f64) -> String {
        number::general(value, self.precision, false)
    }

    pub(crate) fn names(&self, set: &CutSet) -> Vec<&'a str> {
        set.events.iter().map(|&it| self.cuts.events[it].name.as_str()).collect()
    }

    /// The events that have an importance, the most critical first.
    pub(crate) fn ranked(&self) -> Vec<(&'a BasicEvent, Importance)> {
        let mut ranked: Vec<_> =
            self.cuts.events.iter().filter_map(|it| Some((it, it.importance?))).collect();
        let key = |it: &Importance| moca_net::round_date(it.criticality.abs(), 10);
        ranked.sort_by(|a, b| key(&b.1).total_cmp(&key(&a.1)).then(a.0.name.cmp(&b.0.name)));
        ranked
    }

    pub(crate) fn facts(&self) -> Vec<(Message, String)> {
        let Cuts { state, instant, probability, max_order, cutoff, by_order, .. } = self.cuts;
        let unit =
            self.provenance.time_unit.as_ref().map(|it| format!(" {it}")).unwrap_or_default();
        let facts = [
            Some((say!("State", "État"), state.clone())),
            probability.map(|it| {
                (
                    say!("Probability at {instant}{unit}", "Probabilité à {instant}{unit}"),
                    self.real(it),
                )
            }),
            Some((say!("Minimal cut sets", "Coupes minimales"), count(self.cuts.count()))),
            Some((
                say!("Single failures", "Défaillances uniques"),
                count(by_order.get(1).copied().unwrap_or(0.0)),
            )),
            max_order.map(|it| (say!("Up to order", "Jusqu'à l'ordre"), it.to_string())),
            cutoff.map(|it| (say!("Down to probability", "Jusqu'à la probabilité"), self.real(it))),
        ];
        facts.into_iter().flatten().collect()
    }

    pub(crate) fn method(&self) -> Message {
        match self.cuts.is_dynamic {
            true => say!("Search through the states", "Recherche parmi les états"),
            false => say!("Decision diagrams", "Diagrammes de décision"),
        }
    }

    pub(crate) fn orders(&self) -> Table {
        let orders = self.cuts.by_order.iter().enumerate().filter(|(_, it)| **it > 0.0);
        Table {
            headings: vec![say!("Order", "Ordre"), say!("Cut sets", "Coupes")],
            rows: orders.map(|(order, &it)| vec![order.to_string(), count(it)]).collect(),
        }
    }

    pub(crate) fn sets_title(&self) -> Message {
        let (listed, all) = (self.cuts.listed.len(), count(self.cuts.count()));
        match self.cuts.listed.first().and_then(|it| it.probability) {
            _ if listed as f64 == self.cuts.count() => say!("Cut sets", "Coupes"),
            Some(_) => say!(
                "The likeliest {listed} of {all} cut sets",
                "Les {listed} coupes les plus probables sur {all}"
            ),
            None => say!(
                "The shortest {listed} of {all} cut sets",
                "Les {listed} coupes les plus courtes sur {all}"
            ),
        }
    }

    fn in_words(&self, set: &CutSet) -> String {
        match set.events.len() {
            0 => say!("(with no failure)", "(sans défaillance)").text(self.language).into(),
            _ => self.names(set).join(if self.cuts.is_dynamic { " → " } else { ", " }),
        }
    }

    /// Its tables with all their digits, for a workbook.
    pub(crate) fn sheets(&self) -> [Sheet; 4] {
        let (cuts, provenance) = (self.cuts, self.provenance);
        let mut facts = vec![
            (say!("Title", "Titre"), Entry::from(provenance.title_of(self.net))),
            (say!("State", "État"), cuts.state.as_str().into()),
            (provenance.timed(say!("Time", "Temps")), cuts.instant.time.into()),
            (say!("Probability", "Probabilité"), cuts.probability.into()),
            (say!("Minimal cut sets", "Coupes minimales"), cuts.count().into()),
            (say!("Listed", "Listées"), (cuts.listed.len() as u64).into()),
            (say!("Up to order", "Jusqu'à l'ordre"), cuts.max_order.map(|it| it as u64).into()),
            (say!("Down to probability", "Jusqu'à la probabilité"), cuts.cutoff.into()),
            (say!("Method", "Méthode"), self.method().text(self.language).into()),
        ];
        facts.retain(|(_, value)| *value != Entry::Empty);
        let notes = cuts.notes.iter().map(|it| it.text(self.language).into());
        facts.extend(notes.map(|note| (Message::verbatim("Note"), note)));
        let origin = provenance.facts(Some(self.net.fingerprint()));
        facts.extend(origin.into_iter().map(|(name, value)| (name, value.into())));
        let orders = (0u64..).zip(&cuts.by_order).filter(|(_, it)| **it > 0.0);
        let sets = cuts.listed.iter().map(|it| {
            vec![(it.events.len() as u64).into(), it.probability.into(), self.in_words(it).into()]
        });
        let importance = self.ranked().into_iter().map(|(event, it)| {
            let figures =
                [it.birnbaum, it.criticality, it.diagnosis, it.raw, it.rrw].map(Entry::from);
            [event.name.as_str().into(), event.probability.into()]
                .into_iter()
                .chain(figures)
                .collect()
        });
        let mut headings = self.importance().headings;
        headings.rotate_right(1);
        [
            Sheet::of_facts(facts, self.language),
            Sheet {
                name: say!("By order", "Par ordre"),
                headings: self.orders().headings,
                rows: orders.map(|(order, &count)| vec![order.into(), count.into()]).collect(),
            },
            Sheet {
                name: say!("Cut sets", "Coupes"),
                headings: vec![
                    say!("Order", "Ordre"),
                    say!("Probability", "Probabilité"),
                    say!("Events", "Événements"),
                ],
                rows: sets.collect(),
            },
            Sheet { name: Message::verbatim("Importance"), headings, rows: importance.collect() },
        ]
    }

    pub(crate) fn sets(&self) -> Table {
        let is_weighed = self.cuts.listed.iter().any(|it| it.probability.is_some());
        let row = |set: &CutSet| {
            let events = self.in_words(set);
            let order = [set.events.len().to_string()].into_iter();
            order.chain(set.probability.map(|it| self.real(it))).chain([events]).collect()
        };
        let headings = [
            Some(say!("Order", "Ordre")),
            is_weighed.then(|| say!("Probability", "Probabilité")),
            Some(say!("Events", "Événements")),
        ];
        Table {
            headings: headings.into_iter().flatten().collect(),
            rows: self.cuts.listed.iter().map(row).collect(),
        }
    }

    pub(crate) fn importance(&self) -> Table {
        let row = |(event, it): (&BasicEvent, Importance)| {
            let figures = [it.birnbaum, it.criticality, it.diagnosis, it.raw, it.rrw];
            let figures = event.probability.into_iter().chain(figures).map(|it| self.real(it));
            figures.chain([event.name.clone()]).collect()
        };
        let headings = vec![
            say!("Probability", "Probabilité"),
            Message::verbatim("Birnbaum"),
            say!("Criticality", "Criticité"),
            say!("Diagnosis", "Diagnostic"),
            say!("RAW", "FAR"),
            say!("RRW", "FDR"),
            say!("Event", "Événement"),
        ];
        Table { headings, rows: self.ranked().into_iter().map(row).collect() }
    }
}
