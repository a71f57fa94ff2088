//! `cuts`.

use super::Outlet;
use crate::Session;
use moca_report::{CutsFormat, CutsReport, Rendered};
use moca_study::{Cutting, Failure, Style};

impl Session {
    /// The cut sets of a state of the net `name`, as they go to `to`.
    pub fn cuts(
        &mut self,
        name: &str,
        cutting: &Cutting,
        (format, to): (CutsFormat, &Outlet),
    ) -> Result<Rendered, Failure> {
        let Style { precision, language, .. } = self.style(to);
        let provenance = &self.provenance(name)?;
        let (rendered, cuts) = self.analyse(name, |analysis, session| {
            let cuts = analysis.cuts(cutting, &mut |it| session.show_progress(&it))?;
            let rendered = format.render(&CutsReport {
                net: analysis.net(),
                cuts: &cuts,
                provenance,
                precision,
                language,
            })?;
            Ok::<_, Failure>((rendered, cuts))
        })??;
        self.report(Vec::from_iter(cutting.unasked_limit(&cuts).filter(|_| !format.shows_notes())));
        Ok(rendered)
    }
}
