//! The `html` format: one page that needs no network and no script, and prints well.

mod cuts;
mod estimates;
mod findings;
mod model;
mod observers;
mod page;
mod plots;
mod spread;

use crate::interval::Scale;

use crate::{Report, sequences};
pub use cuts::page as page_of_cuts;
use estimates::{estimate, estimate_columns, mean_with_interval, rounded_mean};
pub use findings::page as page_of_findings;
use moca_net::{Message, say};
use moca_stats::{Estimator, LEAST_HITS, Weighing};
use page::{Cell, Column, OPEN_ROWS, Page, document};

const MOST_HISTOGRAMS: usize = 100;

/// The whole page.
pub fn page(report: &Report) -> String {
    let mut page = Page::new(report, report.language);
    page.settings();
    let settings = std::mem::take(&mut page.html);
    page.summary();
    page.observers();
    page.spread();
    page.sequences();
    page.transitions();
    page.places();
    page.model();
    page.method();
    let kind = match report.is_computed() {
        true => say!("Calculation report", "Rapport de calcul"),
        false => say!("Monte Carlo simulation report", "Rapport de simulation de Monte-Carlo"),
    };
    document(page, report.provenance.title_of(report.net), &kind, &settings)
}

/// `items` in their order if they all show at once, else by decreasing mean.
fn ranked<T>(items: &[T], estimator: impl Fn(&T) -> &Estimator) -> Vec<&T> {
    let mean = |item| estimator(item).mean().unwrap_or(0.0);
    let mut ranked: Vec<_> = items.iter().collect();
    if items.len() > OPEN_ROWS {
        ranked.sort_by(|a, b| mean(*b).total_cmp(&mean(*a)));
    }
    ranked
}

impl Page<'_> {
    fn settings(&mut self) {
        let Report { bank, provenance, .. } = *self.report;
        self.facts(self.report.facts().into_iter().map(|(name, value)| (name, value.into_text())));
        self.provenance(provenance, bank.fingerprint());
        for caveat in bank.caveats() {
            self.warning(caveat);
        }
    }

    fn sequences(&mut self) {
        let report = self.report;
        if report.bank.sequences().is_empty() {
            return;
        }
        self.section("sequences", say!("Sequences", "Séquences"));
        self.note(say!(
            "The series of firings that first lead to a state, without their loops, such as a failure and its repair.",
            "Les suites de tirs qui mènent pour la première fois à un état, sans leurs boucles, comme une défaillance et sa réparation."
        ));
        let columns = [
            Column::Words(say!("Firings", "Tirs")),
            Column::Figures(say!("Probability", "Probabilité")),
            Column::Figures(say!("90 % interval", "Intervalle à 90 %")),
            Column::Figures(say!("Share", "Part")),
            Column::Words(Message::verbatim("")),
        ];
        for gathered in report.bank.sequences() {
            self.subheading(gathered.state());
            let rows = sequences::lines(report, gathered).into_iter().map(|line| {
                vec![
                    line.describe(report).into(),
                    rounded_mean(report, &line.probability).into(),
                    line.interval(report).unwrap_or_default().into(),
                    line.share.map(|share| format!("{share:.1} %")).unwrap_or_default().into(),
                    Cell::Bar(line.share.unwrap_or(0.0) / 100.0),
                ]
            });
            self.folded_table(&columns, rows);
        }
    }

    fn transitions(&mut self) {
        let (report, transitions) = (self.report, &self.report.results().transitions);
        if transitions.is_empty() {
            return;
        }
        self.section("transitions", say!("Transitions", "Transitions"));
        let means = transitions.iter().map(|it| it.firings.mean().unwrap_or(0.0));
        if transitions.len() > OPEN_ROWS && !report.is_computed() {
            let (count, fired) =
                (transitions.len(), means.clone().filter(|&mean| mean > 0.0).count());
            self.note(say!(
                "Of {count} transitions, {fired} fired at least once. The most frequent come first.",
                "Sur {count} transitions, {fired} ont été tirées au moins une fois. Les plus fréquentes viennent en premier."
            ));
        }
        let most = means.fold(0.0, f64::max);
        let mut columns = vec![Column::Words(say!("Transition", "Transition"))];
        columns.extend(estimate_columns(report, say!("Firings in a history", "Tirs par histoire")));
        columns.push(Column::Words(Message::verbatim("")));
        let rows = ranked(transitions, |it| &it.firings).into_iter().map(|it| {
            let cells = [Cell::from(&it.name)].into_iter().chain(estimate(
                report,
                &it.firings,
                Scale::of_count(report),
            ));
            cells.chain([Cell::Bar(it.firings.mean().unwrap_or(0.0) / most)]).collect()
        });
        self.folded_table(&columns, rows);
        let mut histograms =
            transitions.iter().filter_map(|it| Some((&it.name, it.histogram.as_ref()?)));
        let figures = histograms.by_ref().take(MOST_HISTOGRAMS).filter_map(|(name, histogram)| {
            self.histogram(
                Message::verbatim(name),
                report.provenance.timed(say!("Date of firing", "Date du tir")),
                histogram,
            )
        });
        self.figures(&figures.collect::<Vec<_>>());
        let left = histograms.count();
        if left > 0 {
            self.note(say!(
                "Histograms left out, to keep the page light: {left}.",
                "Histogrammes omis, pour alléger la page : {left}."
            ));
        }
    }

    fn places(&mut self) {
        let (report, results) = (self.report, self.report.results());
        if results.places.is_empty() {
            return;
        }
        self.section("places", say!("Places", "Places"));
        let [sojourn, mean, last] = report.place_headings().map(Column::Figures);
        let columns = [
            Column::Figures(say!("No.", "N°")),
            Column::Words(say!("Place", "Place")),
            sojourn,
            mean,
            last,
            Column::Words(say!("Share of the time", "Part du temps")),
        ];
        let rows = ranked(&results.places, |it| &it.sojourn).into_iter().map(|it| {
            let mut row = vec![it.number.to_string().into(), Cell::from(&it.name)];
            let figures = [
                (&it.sojourn, Scale::UpTo(results.duration)),
                (&it.mean_marking, Scale::Open),
                (&it.final_marking, Scale::of_count(report)),
            ];
            row.extend(
                figures.map(|(estimator, scale)| mean_with_interval(report, estimator, scale)),
            );
            row.push(Cell::Bar(it.sojourn.mean().unwrap_or(0.0) / results.duration));
            row
        });
        self.folded_table(&columns, rows);
    }

    fn method(&mut self) {
        self.section("method", say!("How to read the figures", "Lecture des chiffres"));
        if self.report.has_bounds() {
            self.note(say!(
                "Each figure was computed from the model, with no sampling. Its bounds, and the band around a curve, hold the exact value: they account for the states and the terms that were left out, and for rounding, but not for the error of the model. The value given is their middle.",
                "Chaque chiffre a été calculé à partir du modèle, sans tirage. Ses bornes, comme la bande autour d'une courbe, encadrent la valeur exacte : elles tiennent compte des états et des termes omis et des arrondis, mais non de l'erreur du modèle. La valeur donnée est leur milieu."
            ));
            return self.note(say!(
                "A figure marked “no bounds” comes with no such promise. In the long run, the date of the first entry is the mean time to the state.",
                "Un chiffre marqué « sans bornes » n'offre pas cette garantie. À long terme, la date de la première entrée est le temps moyen jusqu'à l'état."
            ));
        }
        self.note(match self.report.bank.parameter_sets() {
            None if self.report.is_computed() => say!(
                "Each figure is the mean of N sets of uncertain parameters, with each of which the model was solved.",
                "Chaque chiffre est la moyenne de N jeux de paramètres incertains, avec chacun desquels le modèle a été résolu."
            ),
            None => say!(
                "Each figure is the mean of N independent simulated histories.",
                "Chaque chiffre est la moyenne de N histoires simulées indépendantes."
            ),
            Some(_) => say!(
                "Each figure is the mean of N sets of uncertain parameters, each simulated over several histories.",
                "Chaque chiffre est la moyenne de N jeux de paramètres incertains, simulés chacun sur plusieurs histoires."
            ),
        });
        self.note(say!(
            "The interval after ±, and the band around a curve, is the 90 % confidence interval of that mean: 1.64 σ/√N, where σ is the standard deviation. It measures the error of sampling, not that of the model. A mean is rounded to the second digit of its interval.",
            "L'intervalle après ±, comme la bande autour d'une courbe, est l'intervalle de confiance à 90 % de cette moyenne : 1.64 σ/√N, où σ est l'écart type. Il mesure l'erreur d'échantillonnage, non celle du modèle. Une moyenne est arrondie au deuxième chiffre de son intervalle."
        ));
        if let Some(Scale::Weighted(_)) = Scale::of_weights(self.report) {
            let least = Weighing::LEAST_HITS;
            return self.note(say!(
                "Each history branches towards the state, and weights undo that exactly. A hit is a history that has got there; the effective hits are how many equal ones would be as precise; the largest is the share of the heaviest. An interval marked † or “unreliable” rests on fewer than {least} effective hits, or on an incomplete guide: the true value may then be well above it.",
                "Chaque histoire se ramifie vers l'état, et des poids compensent exactement ce choix. Une occurrence est une histoire qui y est parvenue ; les occurrences effectives sont le nombre d'occurrences égales qui seraient aussi précises ; la plus grande est la part de la plus lourde. Un intervalle marqué † ou « peu fiable » repose sur moins de {least} occurrences effectives, ou sur un guide incomplet : la vraie valeur peut alors lui être bien supérieure."
            ));
        }
        self.note(say!(
            "An interval marked † or “unreliable” rests on fewer than {LEAST_HITS} histories or parameter sets that weigh in its mean. It holds the true value less often than 9 times in 10: simulate more, or use `--rare` or `moca solve`.",
            "Un intervalle marqué † ou « peu fiable » repose sur moins de {LEAST_HITS} histoires ou jeux de paramètres qui pèsent dans sa moyenne. Il contient la vraie valeur moins de 9 fois sur 10 : simulez davantage, ou utilisez `--rare` ou `moca solve`."
        ));
        self.note(say!(
            "What was never seen is not known to be 0. Its probability has an upper bound at 95 % confidence, about 3/N, which gives that of a time in the state or of the mean of a condition. Nothing bounds the mean of a number that was never seen to vary.",
            "Ce qui n'a jamais été vu n'est pas pour autant nul. Sa probabilité a une borne supérieure à 95 % de confiance, environ 3/N, d'où celle d'un temps passé dans l'état ou de la moyenne d'une condition. Rien ne borne la moyenne d'un nombre que l'on n'a jamais vu varier."
        ));
    }
}
