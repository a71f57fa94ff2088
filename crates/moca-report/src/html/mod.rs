//! The `html` format: one page that needs no network and no script, and prints well.

mod model;
mod observers;
mod page;
mod plots;

use crate::xml::escape;
use crate::{Report, number, sequences};
use moca_net::{Language, Message, say};
use moca_stats::Estimator;
use page::{Cell, Column, OPEN_ROWS, Page};

const STYLE: &str = include_str!("report.css");
const MOST_HISTOGRAMS: usize = 100;

/// The whole page.
pub fn page(report: &Report) -> String {
    let mut page = Page::new(report);
    page.settings();
    let settings = std::mem::take(&mut page.html);
    page.summary();
    page.observers();
    page.sequences();
    page.transitions();
    page.places();
    page.model();
    page.method();
    let net = report.net;
    let title = escape(if net.title.is_empty() { &net.name } else { &net.title });
    let kind =
        report.text(say!("Monte Carlo simulation report", "Rapport de simulation de Monte-Carlo"));
    let language = match report.language {
        Language::English => "en",
        Language::French => "fr",
    };
    let (contents, body) = (page.contents(), page.html);
    format!(
        "<!DOCTYPE html>
<html lang=\"{language}\">
<head>
<meta charset=\"utf-8\">
<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
<header><p>{kind}</p><h1>{title}</h1></header>
{settings}{contents}{body}</body>
</html>
"
    )
}

fn estimate_columns(mean: Message) -> [Column; 3] {
    [mean, say!("90 % interval", "Intervalle à 90 %"), say!("Std dev", "Écart type")]
        .map(Column::Figures)
}

fn figure(report: &Report, value: Option<f64>) -> String {
    value.map_or("–".into(), |value| report.real(value))
}

/// The cells under [`estimate_columns`].
fn estimate(report: &Report, estimator: &Estimator, is_probability: bool) -> [Cell; 3] {
    let interval = report.interval(estimator, is_probability).unwrap_or("–".into());
    [figure(report, estimator.mean()), interval, figure(report, estimator.std_dev())]
        .map(Cell::from)
}

/// A mean and its interval in one narrow cell.
fn mean_with_interval(report: &Report, estimator: &Estimator, is_probability: bool) -> Cell {
    let mean = match estimator.mean().zip(estimator.ci90()) {
        Some((mean, half)) if half > 0.0 => number::to_the_digits_of(mean, half),
        _ => figure(report, estimator.mean()),
    };
    match report.interval(estimator, is_probability) {
        None => mean.into(),
        Some(interval) => match interval.split_once(" (") {
            Some((bound, _)) => format!("{mean} ({bound})").into(),
            None => format!("{mean} {interval}").into(),
        },
    }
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
        let Report { net, bank, bank_name, .. } = *self.report;
        let facts = [
            (say!("Net", "Réseau"), Some(net.name.clone())),
            (say!("Histories", "Histoires"), Some(bank.stories().to_string())),
            (
                say!("Parameter sets", "Jeux de paramètres"),
                bank.parameter_sets().map(|it| it.to_string()),
            ),
            (say!("Duration", "Durée"), Some(number::shortest(self.report.results().duration))),
            (say!("Seed", "Graine"), Some(number::shortest(bank.first_seed()))),
            (say!("Bank", "Banque"), Some(bank_name.into())),
            (say!("Engine", "Moteur"), Some(format!("moca {}", env!("CARGO_PKG_VERSION")))),
        ];
        self.facts(facts.into_iter().filter_map(|(name, value)| Some((name, value?))));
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
                    figure(report, line.probability.mean()).into(),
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
        if transitions.len() > OPEN_ROWS {
            let (count, fired) =
                (transitions.len(), means.clone().filter(|&mean| mean > 0.0).count());
            self.note(say!(
                "Of {count} transitions, {fired} fired at least once. The most frequent come first.",
                "Sur {count} transitions, {fired} ont été tirées au moins une fois. Les plus fréquentes viennent en premier."
            ));
        }
        let most = means.fold(0.0, f64::max);
        let mut columns = vec![Column::Words(say!("Transition", "Transition"))];
        columns.extend(estimate_columns(say!("Firings in a history", "Tirs par histoire")));
        columns.push(Column::Words(Message::verbatim("")));
        let rows = ranked(transitions, |it| &it.firings).into_iter().map(|it| {
            let cells =
                [Cell::from(&it.name)].into_iter().chain(estimate(report, &it.firings, false));
            cells.chain([Cell::Bar(it.firings.mean().unwrap_or(0.0) / most)]).collect()
        });
        self.folded_table(&columns, rows);
        let mut histograms =
            transitions.iter().filter_map(|it| Some((&it.name, it.histogram.as_ref()?)));
        let figures = histograms.by_ref().take(MOST_HISTOGRAMS).filter_map(|(name, histogram)| {
            self.histogram(
                Message::verbatim(name),
                say!("Date of firing", "Date du tir"),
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
        let columns = [
            Column::Figures(say!("No.", "N°")),
            Column::Words(say!("Place", "Place")),
            Column::Figures(say!("Time marked", "Temps de séjour")),
            Column::Figures(say!("Mean tokens", "Marquage moyen")),
            Column::Figures(say!("Final tokens", "Marquage final")),
            Column::Words(say!("Share of the time", "Part du temps")),
        ];
        let rows = ranked(&results.places, |it| &it.sojourn).into_iter().map(|it| {
            let mut row = vec![it.number.to_string().into(), Cell::from(&it.name)];
            let figures = [&it.sojourn, &it.mean_marking, &it.final_marking];
            row.extend(figures.map(|estimator| mean_with_interval(report, estimator, false)));
            row.push(Cell::Bar(it.sojourn.mean().unwrap_or(0.0) / results.duration));
            row
        });
        self.folded_table(&columns, rows);
    }

    fn method(&mut self) {
        self.section("method", say!("How to read the figures", "Lecture des chiffres"));
        self.note(match self.report.bank.parameter_sets() {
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
            "The interval after ±, and the band around a curve, is the 90 % confidence interval of that mean: 1.64 σ/√N, where σ is the standard deviation. It measures the error of sampling, not that of the model, and it is approximate when an event was seen only a few times. A probability observed to be 0 is not known to be 0: it is given with its upper bound at 95 % confidence, about 3/N.",
            "L'intervalle après ±, comme la bande autour d'une courbe, est l'intervalle de confiance à 90 % de cette moyenne : 1.64 σ/√N, où σ est l'écart type. Il mesure l'erreur d'échantillonnage, non celle du modèle, et il est approximatif quand un événement n'a été vu que quelques fois. Une probabilité observée à 0 n'est pas pour autant nulle : elle est donnée avec sa borne supérieure à 95 % de confiance, environ 3/N."
        ));
    }
}
