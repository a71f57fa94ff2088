//! The page of designs, of an allocation or of a sensitivity.

use super::page::{Cell, Column, Page, document};
use crate::findings::{FindingsReport, Heading, Outline, Section};
use crate::xml::escape;
use moca_net::say;
use moca_stats::Bank;

/// The whole page.
pub fn page(report: &FindingsReport) -> String {
    let Outline { kind, facts, conclusion, sections, notes, reading } = report.outline();
    let unvaried = Bank::new(Bank::DEFAULT_NAME, report.net);
    let unvaried = report.of_bank(&unvaried);
    let mut page = Page::new(&unvaried, report.language);
    page.facts(facts.into_iter().map(|(name, value)| (name, value.into_text())));
    page.provenance(report.provenance, unvaried.bank.fingerprint());
    report.findings.caveats.iter().for_each(|it| page.warning(it));
    if !conclusion.is_empty() {
        let sentences: Vec<_> = conclusion
            .iter()
            .map(|it| escape(&report.text(it).replace(" = ", "\u{a0}=\u{a0}")))
            .collect();
        page.html += &format!("<p class=\"answer\">{}</p>\n", sentences.join("<br>\n"));
    }
    let settings = std::mem::take(&mut page.html);
    for (rank, Section { title, chart, headings, rows }) in sections.into_iter().enumerate() {
        page.section(&format!("table-{}", rank + 1), title);
        if let Some((caption, svg)) = chart {
            let caption = escape(&report.text(&caption));
            page.html += &format!("<figure><figcaption>{caption}</figcaption>\n{svg}</figure>\n");
        }
        let columns = headings.into_iter().map(|heading| match heading {
            Heading::Words(it) => Column::Words(it),
            Heading::Figures(it) => Column::Figures(it),
        });
        let rows = rows.into_iter().map(|row| row.into_iter().map(Cell::from).collect());
        page.folded_table(&columns.collect::<Vec<_>>(), rows);
    }
    page.model();
    page.note(say!(
        "This is the model before anything is varied.",
        "C'est le modèle avant toute variation."
    ));
    page.section("method", say!("How to read the figures", "Lecture des chiffres"));
    reading.into_iter().chain(notes).for_each(|it| page.note(it));
    document(page, report.provenance.title_of(report.net), &kind, &settings)
}
