//! The answers that are not the figures of one run.

use crate::document::{Subject, unknown_format};
use crate::error::attempt;
use crate::{Document, Error};
use moca_net::Message;
use moca_report::{CutsFormat, CutsReport, FindingsFormat, FindingsReport, Provenance};
use moca_study::Style;

/// Cut sets, designs side by side, an allocation or a sensitivity. Programs read them as `json` or `csv`.
#[derive(Clone, Debug)]
pub struct Findings {
    pub(crate) subject: Subject,
    pub(crate) found: Found,
    /// The names whose values were replaced, so that those which `set` gave them do not count.
    pub(crate) varied: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum Found {
    Cuts(moca_stats::Cuts),
    Variants(moca_stats::Findings),
}

impl Findings {
    /// Writes them as `default`, `csv`, `json`, `html` or `xlsx`; cut sets also as `openpsa`.
    pub fn render(&self, format: &str) -> Result<Document, Error> {
        attempt(self.subject.language, || {
            let Style { precision, language, occasion, .. } = self.subject.style();
            let (net, provenance) = (self.subject.study.net(), &self.provenance(occasion));
            let rendered = match &self.found {
                Found::Cuts(cuts) => CutsFormat::named(format)
                    .ok_or_else(|| unknown_format(format, &CutsFormat::NAMES))?
                    .render(&CutsReport { net, cuts, provenance, precision, language }),
                Found::Variants(findings) => FindingsFormat::named(format)
                    .ok_or_else(|| unknown_format(format, &FindingsFormat::NAMES))?
                    .render(&FindingsReport { net, findings, provenance, precision, language }),
            };
            Ok(self.subject.document(rendered?))
        })
    }

    /// What the reader of variants must not miss.
    pub(crate) fn caveats(&self) -> Vec<Message> {
        let Found::Variants(findings) = &self.found else { return Vec::new() };
        let Style { precision, language, occasion, .. } = self.subject.style();
        let net = self.subject.study.net();
        FindingsReport { net, findings, provenance: &occasion, precision, language }.warnings()
    }

    fn provenance(&self, occasion: Provenance) -> Provenance {
        let study = &self.subject.study;
        let varied: Vec<_> = self.varied.iter().flat_map(|it| study.holder(it)).collect();
        let mut provenance = study.provenance(None, occasion);
        provenance.values.retain(|it| !study.holder(&it.0).is_ok_and(|it| varied.contains(&it)));
        provenance
    }
}
