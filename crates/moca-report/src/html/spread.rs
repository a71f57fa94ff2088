//! The section on quantiles: a fan over time, the distribution at the last time, and their table.

use super::observers::MOST_PLOTS;
use super::page::{Cell, Column, Page};
use super::plots;
use crate::quantiles;
use moca_net::{Message, say};
use moca_stats::{Distribution, ObserverResults, Series};

impl Page<'_> {
    pub(super) fn spread(&mut self) {
        let (report, results) = (self.report, self.report.results());
        let Some(all) = results.distributions().filter(|it| !it.observers.is_empty()) else {
            return;
        };
        let Some(&first) = all.levels.first() else { return };
        self.section("spread", say!("Spread", "Dispersion"));
        self.note(quantiles::explanation(report, first));
        self.note(say!(
            "Quantiles show how much outcomes differ, which more histories do not reduce. Only the 90 % interval after ± shrinks with them.",
            "Les quantiles montrent combien les issues diffèrent, ce que davantage d'histoires ne réduit pas. Seul l'intervalle à 90 % après ± en diminue."
        ));
        let series = results.observers.iter().zip(&all.observers).flat_map(|(observer, own)| {
            observer.series.iter().zip(own).map(move |(series, own)| (observer, series, *own))
        });
        let mut series = series.filter(|it| quantiles::is_telling(report, it.0, it.1.statistic));
        for (observer, series, distributions) in series.by_ref().take(MOST_PLOTS / 2) {
            let heading =
                Message::verbatim(&observer.name).detailed(&report.heading(series.statistic));
            self.html += "<div class=\"together\">\n";
            self.subheading(heading.text(report.language));
            let figures = [
                self.fan(observer, series, distributions),
                self.cumulative(observer, series, distributions),
            ];
            let figures: Vec<_> = figures.into_iter().flatten().collect();
            self.html += if figures.len() == 1 { "<div class=\"beside\">\n" } else { "<div>\n" };
            self.figures(&figures);
            self.quantile_table(observer, distributions);
            self.html += "</div>\n</div>\n";
        }
        let left = series.count();
        if left > 0 {
            self.note(say!(
                "Statistics left out of this section, to keep it light: {left}. The format csv gives all their quantiles.",
                "Statistiques absentes de cette section, pour l'alléger : {left}. Le format csv donne tous leurs quantiles."
            ));
        }
    }

    fn fan(
        &self,
        observer: &ObserverResults,
        series: &Series,
        distributions: &[Distribution],
    ) -> Option<(Message, String)> {
        let (report, levels) = (self.report, quantiles::levels(self.report));
        let readings = observer.instants.iter().zip(&series.estimators).zip(distributions);
        let ribs = readings.filter_map(|((instant, estimator), distribution)| {
            let quantiles = levels.iter().map(|&level| Some(distribution.quantile(level)?.value));
            Some(plots::Rib {
                time: instant.time,
                mean: estimator.mean()?,
                quantiles: quantiles.collect::<Option<_>>()?,
            })
        });
        let ribs = Some(ribs.collect::<Vec<_>>()).filter(|it| it.len() > 1)?;
        let names = levels.iter().map(|level| format!("q{level}")).collect::<Vec<_>>().join(", ");
        let caption =
            say!("{names} in blue, the mean in orange", "{names} en bleu, la moyenne en orange");
        Some((
            caption,
            plots::fan(&ribs, &report.text(report.provenance.timed(say!("Time", "Temps"))))?,
        ))
    }

    fn cumulative(
        &self,
        observer: &ObserverResults,
        series: &Series,
        distributions: &[Distribution],
    ) -> Option<(Message, String)> {
        let (report, last) = (self.report, observer.instants.last()?);
        let quantity = report.text(report.heading(series.statistic));
        let svg = plots::cumulative(distributions.last()?, quantiles::levels(report), &quantity)?;
        Some((
            say!(
                "Share that stay under each value, at {last}",
                "Part qui reste sous chaque valeur, à {last}"
            ),
            svg,
        ))
    }

    fn quantile_table(&mut self, observer: &ObserverResults, distributions: &[Distribution]) {
        let (report, levels) = (self.report, quantiles::levels(self.report));
        let cell = |rank: usize, level| {
            Cell::from(quantiles::in_words(report, distributions[rank].quantile(level)))
        };
        if let [_] = distributions {
            let columns = [
                Column::Words(Message::verbatim("Quantile")),
                Column::Figures(say!("Value", "Valeur")),
            ];
            return self.table(
                &columns,
                levels.iter().map(|&it| vec![quantiles::heading(it).into(), cell(0, it)]),
            );
        }
        let headings = levels.iter().map(|&it| Message::verbatim(quantiles::heading(it)));
        self.table_over_times(observer, headings, |rank| {
            levels.iter().map(|&it| cell(rank, it)).collect()
        });
    }
}
