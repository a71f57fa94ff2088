//! The text of a bank.

use crate::{Access, PARSERS, Study};
use moca_net::{Diagnostic, Language, say};
use moca_report::{Format, Provenance, Rendered, Report};
use moca_stats::Bank;
use std::path::Path;

/// What a format leaves to its reader.
#[derive(Clone, Debug)]
pub struct Style {
    /// The significant digits of a real whose field does not give them.
    pub precision: usize,
    /// The language of the words that the format does not give.
    pub language: Language,
    /// Whether long lists are cut short, as on a screen.
    pub abridged: bool,
    /// The date, the commands and the unit of time. The rest is [the study's](Study::provenance).
    pub occasion: Provenance,
}

impl Study {
    /// Where its net comes from, or the one of `bank`, with what the `occasion` tells.
    pub fn provenance(&self, bank: Option<&Bank>, occasion: Provenance) -> Provenance {
        let is_current =
            |bank: &Bank| !bank.is_mixed() && (!self.has_changed || bank.fits(&self.net));
        let making = match bank.filter(|it| !is_current(it)) {
            None => Some(&self.making),
            Some(bank) => bank.fingerprint().and_then(|it| self.earlier.get(&it)),
        };
        let making = making.cloned().unwrap_or_default();
        // A model that cannot name its net leaves it the name of its language.
        let is_nameless = PARSERS.iter().any(|it| it.names.contains(&self.net.name.as_str()));
        let file =
            making.files.last().map(Path::new).filter(|it| is_nameless && it.extension().is_some());
        let title = file.and_then(Path::file_stem).map(|it| it.display().to_string());
        Provenance { title, files: making.files, values: making.values, ..occasion }
    }

    /// The text of one of its banks.
    pub fn render(
        &self,
        access: &Access,
        format: &Format,
        style: Style,
    ) -> Result<Rendered, Diagnostic> {
        let bank = self.bank(access)?;
        let mut rendered = self.render_as(&access.bank, bank, format, style)?;
        if self.has_changed && !bank.fits(&self.net) {
            let Access { net, bank } = access;
            rendered.warnings.push(Diagnostic::warning(say!(
                "the net `{net}` has changed since the bank `{bank}` was filled",
                "le réseau `{net}` a changé depuis que la banque `{bank}` a été remplie"
            )));
        }
        Ok(rendered)
    }

    /// The text of any `bank` of its net, such as that of one batch, under the name `bank_name`.
    pub fn render_as(
        &self,
        bank_name: &str,
        bank: &Bank,
        format: &Format,
        Style { precision, language, abridged, occasion }: Style,
    ) -> Result<Rendered, Diagnostic> {
        let provenance = &self.provenance(Some(bank), occasion);
        format.render(&Report {
            net: &self.net,
            bank_name,
            bank,
            provenance,
            precision,
            language,
            abridged,
        })
    }
}
