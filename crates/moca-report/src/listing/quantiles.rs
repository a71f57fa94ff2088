//! `Quantiles`: those of observers, as tables or as XML.

use super::{Listing, Written};
use crate::language::Selector;
use crate::report::describe;
use crate::{number, quantiles, xml};
use moca_net::{Statistic, say};
use moca_stats::{Distribution, ObserverResults};
use std::collections::BTreeMap;

/// An observer with its number, and the distributions of one of its statistics.
type Selected<'a> = (&'a ObserverResults, usize, &'a [Distribution]);

impl Listing<'_> {
    pub(super) fn quantiles(&mut self, selector: &Selector, as_xml: bool) -> Written {
        let (report, observers) = (self.report, &self.report.results().observers);
        let Some(all) = report.results().distributions() else { return Ok(()) };
        let mut tables = BTreeMap::<Statistic, Vec<Selected>>::new();
        for rank in self.select(selector, observers.iter().map(|it| it.name.as_str())) {
            let observer = &observers[rank];
            for (series, own) in observer.series.iter().zip(&all.observers[rank]) {
                if as_xml || quantiles::is_telling(report, observer, series.statistic) {
                    tables.entry(series.statistic).or_default().push((observer, rank + 1, own));
                }
            }
        }
        if as_xml {
            return tables
                .iter()
                .try_for_each(|(statistic, it)| self.quantiles_xml(*statistic, it));
        }
        if let Some(&level) = all.levels.first() {
            self.line(&format!("  {}", report.text(quantiles::explanation(report, level))))?;
            self.line(&report.text(say!(
                "  After ± comes its 90 % interval. The formats csv, json and xlsx have those of transitions and places too.",
                "  Après ± vient son intervalle à 90 %. Les formats csv, json et xlsx ont aussi ceux des transitions et des places."
            )))?;
        }
        tables.iter().try_for_each(|(statistic, it)| self.quantile_table(*statistic, it))
    }

    fn quantile_table(&mut self, statistic: Statistic, selected: &[Selected]) -> Written {
        let (report, levels) = (self.report, quantiles::levels(self.report));
        self.line(&format!(
            "\n  {} (type {})",
            report.text(describe(statistic)),
            statistic.number()
        ))?;
        let mut rows = report.text(say!("    Observer\tTime", "    Observateur\tTemps"));
        rows.extend(levels.iter().map(|&level| format!("\t{}\t", quantiles::heading(level))));
        for (observer, _, distributions) in selected {
            for (instant, distribution) in observer.instants.iter().zip(*distributions) {
                rows += &format!("\n    {}\t{instant}", observer.name);
                rows.extend(levels.iter().map(|&level| match distribution.quantile(level) {
                    Some(it) => {
                        format!(
                            "\t{}\t{}",
                            quantiles::value(report, it),
                            quantiles::interval(report, it)
                        )
                    }
                    None => "\t-\t".into(),
                }));
            }
        }
        self.aligned(&rows)
    }

    fn quantiles_xml(&mut self, statistic: Statistic, selected: &[Selected]) -> Written {
        for (observer, id, distributions) in selected {
            let (name, number) = (xml::escape(&observer.name), statistic.number());
            for (time, distribution) in observer.instants.iter().zip(*distributions) {
                for level in quantiles::levels(self.report) {
                    let quantile = distribution.quantile(*level);
                    let [value, ci90] =
                        [quantile.map(|it| it.value), quantile.and_then(|it| it.ci90())]
                            .map(|it| it.map(number::shortest).unwrap_or_default());
                    self.line(&format!(
                        "  <quantile id='{id}' name='{name}' type='{number}' time='{time}' percent='{level}' value='{value}' ci90='{ci90}' />"
                    ))?;
                }
            }
        }
        Ok(())
    }
}
