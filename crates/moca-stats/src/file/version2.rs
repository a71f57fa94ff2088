//! The record of a version-2 bank file: sections, each with a tag and a length.
//!
//! A new kind of result gets a new section, written only by the banks that have it. Users' files are made
//! of the tags and the types below: they must never change.

use super::encoding::{decode, encode};
use super::version1::{self, Estimator, Histogram, Stretch, Unsound};
use crate::{Bank, Chronogram, Computed, Results};
use moca_net::{Fingerprint, Language, Message};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

type Tag = [u8; 4];

/// A [`version1::Bank`]. It comes first, and the others, which may be missing, add to it.
const BANK: Tag = *b"BANK";
/// An optional [`End`] for each series of the results, then of the unfinished set.
const ENDS: Tag = *b"ENDS";
/// The readings of each chronogram of the results, then of the unfinished set.
const READINGS: Tag = *b"CHRO";
/// A [`Description`].
const DESCRIPTION: Tag = *b"DESC";
/// A list of [`Variant`].
const VARIANTS: Tag = *b"SETS";
/// A [`Computation`]. The estimators of the other sections are then empty.
const COMPUTATION: Tag = *b"CALC";
/// The [`Bins`](crate::Bins) of the dropped values of each histogram of the results, then of the unfinished set.
const BINS: Tag = *b"BINS";
/// The percentages of the quantiles, and a [`Distribution`](crate::Distribution) for each estimator of the results.
const SPREAD: Tag = *b"QUAN";
/// How the samples of a rare-event run were [weighed](super::weighing).
const WEIGHING: Tag = *b"RARE";

#[derive(Serialize, Deserialize)]
struct Computation {
    method: Text,
    sets: Option<u64>,
    caveats: Vec<Text>,
    /// One for each estimator of the results, the ends included.
    figures: Vec<Figure>,
    /// Two for each place, then one for each series.
    limits: Vec<Option<Figure>>,
}

/// In English, then in French.
#[derive(Serialize, Deserialize)]
struct Text(String, String);

#[derive(Serialize, Deserialize)]
enum Figure {
    Empty,
    Between(f64, f64),
    About(f64),
    Sampled(Estimator),
}

#[derive(Serialize, Deserialize)]
struct End(Estimator, Option<Histogram>);

#[derive(Serialize, Deserialize)]
struct Description {
    structure: u128,
    constants: Vec<Parameter>,
    variables: Vec<Parameter>,
    is_boolean: Vec<bool>,
}

#[derive(Serialize, Deserialize)]
struct Parameter(String, Option<Value>);

#[derive(Serialize, Deserialize)]
enum Value {
    Bool(bool),
    Int(i64),
    Real(f64),
}

#[derive(Serialize, Deserialize)]
struct Variant {
    fingerprint: u128,
    histories: Vec<Stretch>,
    sets: Vec<Stretch>,
}

/// Why a record gives no bank.
pub(super) enum Refusal {
    Unsound(Unsound),
    /// A later release has written a section with this tag.
    Unknown(String),
}

impl From<Unsound> for Refusal {
    fn from(part: Unsound) -> Self {
        Refusal::Unsound(part)
    }
}

pub(super) fn write(bank: &Bank) -> Result<Vec<u8>, Message> {
    let mut record = Vec::new();
    let mut section = |tag: Tag, content: Vec<u8>| {
        record.extend(tag);
        record.extend((content.len() as u64).to_le_bytes());
        record.extend(content);
    };
    section(BANK, encode(version1::Bank::from(bank))?);
    let results =
        || [&bank.results].into_iter().chain(bank.unfinished.iter().map(|it| &it.results));
    if results().any(Results::has_ends) {
        let end = |it: crate::End| End(it.estimator.into(), it.histogram.map(Into::into));
        let ends = results().flat_map(Results::series).map(|series| series.end.clone().map(end));
        section(ENDS, encode(ends.collect::<Vec<_>>())?);
    }
    let chronograms = results().flat_map(|it| &it.observers).flat_map(|it| &it.chronogram);
    let readings: Vec<_> = chronograms.map(|it| &it.readings).collect();
    if readings.iter().any(|it| !it.is_empty()) {
        section(READINGS, encode(readings)?);
    }
    let bins: Vec<_> = results().flat_map(Results::histograms).map(|it| &it.rest).collect();
    if bins.iter().any(|it| it.total() > 0) {
        section(BINS, encode(bins)?);
    }
    if let Some(spread) = &bank.results.spread {
        section(SPREAD, encode((spread.levels.as_slice(), &spread.distributions))?);
    }
    if let Some(description) = bank.description() {
        section(DESCRIPTION, encode(Description::from(description))?);
    }
    if bank.is_mixed() {
        let variants = bank.variants.iter().map(|it| Variant {
            fingerprint: it.fingerprint.0,
            histories: version1::stretches(&it.histories),
            sets: version1::stretches(&it.sets),
        });
        section(VARIANTS, encode(variants.collect::<Vec<_>>())?);
    }
    if let Some(computation) = bank.computation() {
        let computation = Computation {
            method: (&computation.method).into(),
            sets: computation.sets,
            caveats: computation.caveats.iter().map(Into::into).collect(),
            figures: bank.results.estimators().map(Into::into).collect(),
            limits: bank.results.limits().map(|it| it.as_ref().map(Into::into)).collect(),
        };
        section(COMPUTATION, encode(computation)?);
    }
    super::weighing::write(bank)?.into_iter().for_each(|content| section(WEIGHING, content));
    Ok(record)
}

pub(super) fn read(record: &[u8]) -> Result<Bank, Refusal> {
    let sections = split(record)?;
    let content = |tag| sections.iter().find(|it| it.0 == tag).map(|it| it.1);
    let mut bank = version1::read(content(BANK).ok_or("sections")?)?;
    if let Some(content) = content(ENDS) {
        let ends: Vec<Option<End>> = decode(content).ok_or("ends")?;
        let series: Vec<_> = results_mut(&mut bank).flat_map(Results::series_mut).collect();
        for (series, end) in paired(series, ends).ok_or("ends")? {
            series.end = end
                .map(|it| crate::End { estimator: it.0.into(), histogram: it.1.map(Into::into) });
        }
    }
    if let Some(content) = content(READINGS) {
        let readings: Vec<Vec<f64>> = decode(content).ok_or("readings")?;
        let observers = results_mut(&mut bank).flat_map(|it| &mut it.observers);
        let chronograms: Vec<&mut Chronogram> =
            observers.flat_map(|it| &mut it.chronogram).collect();
        for (chronogram, readings) in paired(chronograms, readings).ok_or("readings")? {
            chronogram.readings = readings;
        }
    }
    if let Some(content) = content(BINS) {
        let bins: Vec<crate::Bins> = decode(content).ok_or("bins")?;
        let histograms = results_mut(&mut bank).flat_map(Results::histograms_mut).collect();
        for (histogram, rest) in paired(histograms, bins).ok_or("bins")? {
            histogram.rest = rest;
        }
    }
    if let Some(content) = content(SPREAD) {
        let (levels, distributions) = decode(content).ok_or("quantiles")?;
        let levels = crate::Levels::new(levels).map_err(|_| "quantiles")?;
        bank.results.spread = Some(crate::Spread { levels, distributions });
    }
    if let Some(content) = content(DESCRIPTION) {
        let description: Description = decode(content).ok_or("description")?;
        bank.description = Some(Arc::new(description.into()));
    }
    if let Some(content) = content(VARIANTS) {
        let variants: Vec<Variant> = decode(content).ok_or("variants")?;
        let variants = variants.into_iter().map(|it| crate::bank::Variant {
            fingerprint: Fingerprint(it.fingerprint),
            histories: version1::ledger(it.histories),
            sets: version1::ledger(it.sets),
        });
        bank.variants = variants.collect();
    }
    if let Some(content) = content(COMPUTATION) {
        const PART: &str = "computation";
        let Computation { method, sets, caveats, figures, limits } = decode(content).ok_or(PART)?;
        for (own, it) in paired(bank.results.estimators_mut().collect(), figures).ok_or(PART)? {
            *own = it.into();
        }
        for (own, it) in paired(bank.results.limits_mut().collect(), limits).ok_or(PART)? {
            *own = it.map(Into::into);
        }
        let text = |Text(english, french)| Message::new(english, french);
        let caveats = caveats.into_iter().map(text).collect();
        bank.computation = Some(crate::Computation { method: text(method), sets, caveats });
    }
    if let Some(content) = content(WEIGHING) {
        super::weighing::read(content, &mut bank).ok_or("weighing")?;
    }
    Ok(bank)
}

/// The sections of a record, if each is known and comes once.
fn split(mut record: &[u8]) -> Result<Vec<(Tag, &[u8])>, Refusal> {
    let mut sections: Vec<(Tag, _)> = Vec::new();
    while !record.is_empty() {
        let (&tag, rest) = record.split_first_chunk().ok_or("sections")?;
        if ![BANK, ENDS, READINGS, BINS, SPREAD, DESCRIPTION, VARIANTS, COMPUTATION, WEIGHING]
            .contains(&tag)
        {
            return Err(Refusal::Unknown(tag.escape_ascii().to_string()));
        }
        let (&length, rest) = rest.split_first_chunk().ok_or("sections")?;
        let length = usize::try_from(u64::from_le_bytes(length)).map_err(|_| "sections")?;
        let (content, rest) = rest.split_at_checked(length).ok_or("sections")?;
        if sections.iter().any(|it| it.0 == tag) {
            return Err("sections".into());
        }
        sections.push((tag, content));
        record = rest;
    }
    Ok(sections)
}

fn results_mut(bank: &mut Bank) -> impl Iterator<Item = &mut Results> {
    [&mut bank.results].into_iter().chain(bank.unfinished.iter_mut().map(|it| &mut it.results))
}

fn paired<A, B>(left: Vec<A>, right: Vec<B>) -> Option<impl Iterator<Item = (A, B)>> {
    (left.len() == right.len()).then(|| left.into_iter().zip(right))
}

impl From<&crate::Description> for Description {
    fn from(description: &crate::Description) -> Self {
        let value = |value| match value {
            moca_net::Value::Bool(value) => Value::Bool(value),
            moca_net::Value::Int(value) => Value::Int(value),
            moca_net::Value::Real(value) => Value::Real(value),
        };
        let parameter = |it: &crate::Parameter| Parameter(it.name.clone(), it.value.map(value));
        Description {
            structure: description.structure.0,
            constants: description.constants.iter().map(parameter).collect(),
            variables: description.variables.iter().map(parameter).collect(),
            is_boolean: description.is_boolean.clone(),
        }
    }
}

impl From<Description> for crate::Description {
    fn from(description: Description) -> Self {
        let value = |value| match value {
            Value::Bool(value) => moca_net::Value::Bool(value),
            Value::Int(value) => moca_net::Value::Int(value),
            Value::Real(value) => moca_net::Value::Real(value),
        };
        let parameter = |it: Parameter| crate::Parameter { name: it.0, value: it.1.map(value) };
        crate::Description {
            structure: Fingerprint(description.structure),
            constants: description.constants.into_iter().map(parameter).collect(),
            variables: description.variables.into_iter().map(parameter).collect(),
            is_boolean: description.is_boolean,
        }
    }
}

impl From<&Message> for Text {
    fn from(message: &Message) -> Self {
        Text(message.text(Language::English).into(), message.text(Language::French).into())
    }
}

impl From<&crate::Estimator> for Figure {
    fn from(estimator: &crate::Estimator) -> Self {
        match estimator.computed() {
            None if estimator.samples() > 0 => Figure::Sampled((*estimator).into()),
            None => Figure::Empty,
            Some(Computed::Between(low, high)) => Figure::Between(low, high),
            Some(Computed::About(value)) => Figure::About(value),
        }
    }
}

impl From<Figure> for crate::Estimator {
    fn from(figure: Figure) -> Self {
        match figure {
            Figure::Empty => crate::Estimator::default(),
            Figure::Between(low, high) => Computed::Between(low, high).into(),
            Figure::About(value) => Computed::About(value).into(),
            Figure::Sampled(estimator) => estimator.into(),
        }
    }
}
