//! `Chro`: chronograms as listings, as XML or as bars.

use super::{Listing, Written, bar};
use crate::language::{Curves, Layout};
use crate::number::{exact, scientific};
use crate::xml;
use moca_net::{Message, say};
use moca_stats::Chronogram;

impl Listing<'_> {
    pub(super) fn chronograms(&mut self, curves: &Curves) -> Written {
        let lack = say!(
            "the format asks for its chronogram, and it has no flag `CHRO`",
            "le format demande son chronogramme, et il n'a pas le drapeau `CHRO`"
        );
        let ranks = self.select_observers(&curves.selector, |it| it.chronogram.is_some(), lack);
        self.title(&curves.title, ranks.len())?;
        for rank in ranks {
            let observer = &self.report.results().observers[rank];
            let Some(chronogram) = &observer.chronogram else { continue };
            match curves.layout {
                Layout::Listing => self.chronogram_listing(&observer.name, rank + 1, chronogram)?,
                Layout::Xml => self.chronogram_xml(&observer.name, rank + 1, chronogram)?,
                Layout::Bars => self.chronogram_bars(&observer.name, chronogram)?,
            }
        }
        Ok(())
    }

    fn timed_values(&mut self, name: &str, chronogram: &Chronogram) -> Vec<(f64, f64)> {
        chronogram.values(self.report.results().duration).unwrap_or_else(|| {
            self.warn_of_old_bank(say!(
                "this bank has no value of the chronogram of `{name}` at its times: each point is the mean up to the next one",
                "cette banque n'a pas les valeurs du chronogramme de `{name}` à ses temps : chaque point est la moyenne jusqu'au suivant"
            ));
            chronogram.points.clone()
        })
    }

    fn chronogram_listing(
        &mut self,
        name: &str,
        number: usize,
        chronogram: &Chronogram,
    ) -> Written {
        self.line(&self.report.text(say!(
            "CHRONOGRAM OF STATE '{name}' No {number}\nTIME                     VALUE",
            "CHRONOGRAMME DE L'ETAT No '{name}' No {number}\nTEMPS                    VALEUR"
        )))?;
        self.timed_values(name, chronogram)
            .into_iter()
            .try_for_each(|(time, value)| self.line(&format!("{}  {}", exact(time), exact(value))))
    }

    fn chronogram_xml(&mut self, name: &str, number: usize, chronogram: &Chronogram) -> Written {
        self.line(&format!("<chronogram name='{}' id='{number}'>", xml::escape(name)))?;
        let digits = self.report.precision.max(7);
        for (time, value) in self.timed_values(name, chronogram) {
            let [time, value] = [time, value].map(|it| scientific(it, digits, 3));
            self.line(&format!("  <point time='{time}' value='{value}' />"))?;
        }
        self.line("</chronogram>")
    }

    fn chronogram_bars(&mut self, name: &str, chronogram: &Chronogram) -> Written {
        const PERIODS: usize = 10;
        let what = say!("Mean value over each period", "Valeur moyenne sur chaque période");
        self.line(&format!("  {}", self.report.text(Message::verbatim(name).detailed(&what))))?;
        if chronogram.points.is_empty() {
            return Ok(());
        }
        let duration = self.report.results().duration;
        let mut means = chronogram.clone();
        means.average(PERIODS, duration);
        let tallest = means.points.iter().fold(0.0, |most: f64, point| most.max(point.1.abs()));
        let ends = means.points.iter().skip(1).map(|point| point.0).chain([duration]);
        let rows = means.points.iter().zip(ends).map(|(&(start, mean), end)| {
            let [start, end, value] = [start, end, mean].map(|it| self.report.real(it));
            format!(" \t{start}\t..\t{end}\t{value}\t{}\n", bar(mean.abs() / tallest))
        });
        self.aligned(&rows.collect::<String>())
    }
}
