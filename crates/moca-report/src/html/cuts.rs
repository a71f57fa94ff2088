//! The page of cut sets, with a chart of importance.

use super::page::{Cell, Column, Page, document};
use crate::cuts::{CutsReport, Table};
use crate::xml::escape;
use moca_net::{Message, say};

const MOST_BARS: usize = 15;
const LONGEST_LABEL: usize = 26;

/// The whole page.
pub fn page(report: &CutsReport) -> String {
    let mut page = Page::new(report, report.language);
    let method = (say!("Method", "Méthode"), report.method().text(report.language).into());
    page.facts(report.facts().into_iter().chain([method]));
    report.cuts.notes.iter().for_each(|it| page.note(it.clone()));
    page.provenance(report.provenance, Some(report.net.fingerprint()));
    let settings = std::mem::take(&mut page.html);
    page.section("orders", say!("By order", "Par ordre"));
    page.show(report.orders(), false);
    page.section("cut-sets", report.sets_title());
    page.show(report.sets(), true);
    let ranked = report.ranked();
    if !ranked.is_empty() {
        page.section("importance", Message::verbatim("Importance"));
        let criticality = ranked.iter().map(|(event, it)| (event.name.as_str(), it.criticality));
        let raw = ranked.iter().map(|(event, it)| (event.name.as_str(), it.raw));
        page.figures(&[
            (say!("Criticality", "Criticité"), bars(criticality.collect())),
            (
                say!("Risk achievement worth", "Facteur d'accroissement du risque"),
                bars(raw.collect()),
            ),
        ]);
        page.note(say!(
            "Criticality is the share of the probability that would go if the event never happened. RAW multiplies the probability if the event is certain; RRW divides it if the event is impossible.",
            "La criticité est la part de la probabilité qui disparaîtrait si l'événement n'arrivait jamais. Le FAR multiplie la probabilité si l'événement est certain ; le FDR la divise s'il est impossible."
        ));
        let Table { mut headings, mut rows } = report.importance();
        let names = Column::Words(headings.remove(headings.len() - 1));
        let columns =
            Vec::from_iter([names].into_iter().chain(headings.into_iter().map(Column::Figures)));
        rows.iter_mut().for_each(|row| row.rotate_right(1));
        page.folded_table(
            &columns,
            rows.into_iter().map(|row| row.into_iter().map(Cell::from).collect()),
        );
    }
    let (title, kind) =
        (report.provenance.title_of(report.net), say!("Minimal cut sets", "Coupes minimales"));
    document(page, title, &kind, &settings)
}

impl Page<'_, CutsReport<'_>> {
    fn show(&mut self, Table { mut headings, rows }: Table, ends_in_words: bool) {
        let last = headings.pop_if(|_| ends_in_words).map(Column::Words);
        let columns: Vec<_> = headings.into_iter().map(Column::Figures).chain(last).collect();
        self.folded_table(
            &columns,
            rows.into_iter().map(|row| row.into_iter().map(Cell::from).collect()),
        );
    }
}

/// The highest of some named values, as bars in SVG.
fn bars(mut values: Vec<(&str, f64)>) -> String {
    values.sort_by(|a, b| b.1.total_cmp(&a.1));
    values.truncate(MOST_BARS);
    let highest = values.iter().map(|it| it.1).fold(f64::MIN_POSITIVE, f64::max);
    let mut svg = format!(
        "<svg viewBox=\"0 0 420 {}\" font-size=\"11\" fill=\"#555e68\">\n",
        18 * values.len() + 4
    );
    for (rank, (name, value)) in values.into_iter().enumerate() {
        // Names that are alike differ at either end.
        let (letters, half) = (Vec::from_iter(name.chars()), LONGEST_LABEL / 2);
        let label = match letters.len() > LONGEST_LABEL {
            true => letters[..half]
                .iter()
                .chain(&['…'])
                .chain(&letters[letters.len() - half..])
                .collect(),
            false => name.to_owned(),
        };
        let (top, length) = (18 * rank + 4, 190.0 * (value / highest).max(0.0));
        let (label, value, base) =
            (escape(&label), crate::number::general(value, 3, false), top + 10);
        svg += &format!(
            "<text x=\"165\" y=\"{base}\" text-anchor=\"end\">{label}</text>\
             <rect x=\"170\" y=\"{top}\" width=\"{length:.1}\" height=\"12\" fill=\"#1f5fa8\"/>\
             <text x=\"{:.1}\" y=\"{base}\">{value}</text>\n",
            174.0 + length
        );
    }
    svg + "</svg>\n"
}
