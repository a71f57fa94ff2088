//! What findings are laid out as, and the words and cells that all their kinds share.

use crate::interval::{self, Interval, Scale};
use crate::workbook::Entry;
use crate::{Provenance, Report, number};
use moca_net::{Language, Message, Net, say};
use moca_stats::{Bank, Contrast, Figure, Findings, Margin};
use serde_json::Value;

/// Findings to print.
#[derive(Clone, Copy, Debug)]
pub struct FindingsReport<'a> {
    /// Their net, before it was varied.
    pub net: &'a Net,
    /// What was found.
    pub findings: &'a Findings,
    /// Where it comes from.
    pub provenance: &'a Provenance,
    /// The significant digits of a real that has no interval.
    pub precision: usize,
    /// The language of the words.
    pub language: Language,
}

/// Findings for people.
pub(crate) struct Outline {
    /// What kind of report it is.
    pub kind: Message,
    pub facts: Vec<(Message, Entry)>,
    /// The answer in words.
    pub conclusion: Vec<Message>,
    pub sections: Vec<Section>,
    /// What even a listing must explain.
    pub notes: Vec<Message>,
    /// How to read the figures.
    pub reading: Vec<Message>,
}

/// A table, and its chart in SVG with a caption.
pub(crate) struct Section {
    pub title: Message,
    pub chart: Option<(Message, String)>,
    pub headings: Vec<Heading>,
    pub rows: Vec<Vec<String>>,
}

pub(crate) enum Heading {
    Words(Message),
    Figures(Message),
}

/// Findings for programs.
pub(crate) struct Data {
    /// What was asked, and what is not in the table.
    pub facts: Vec<(&'static str, Value)>,
    /// The names of the first columns, which hold the values that were varied.
    pub varied: Vec<String>,
    /// Those of the others.
    pub columns: Vec<&'static str>,
    pub rows: Vec<Vec<Value>>,
}

/// A figure with the ends of its interval or of its bounds.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub mean: f64,
    pub low: f64,
    pub high: f64,
}

impl Estimate {
    pub fn holds_zero(self) -> bool {
        self.low <= 0.0 && self.high >= 0.0
    }
}

impl From<Contrast> for Estimate {
    fn from(contrast: Contrast) -> Estimate {
        let (mean, half) = (contrast.value, contrast.half_width().unwrap_or(0.0));
        Estimate { mean, low: mean - half, high: mean + half }
    }
}

/// What tables for programs say of `contrast`, besides its figures.
pub(super) fn remark(contrast: Contrast) -> Value {
    match contrast.margin {
        Margin::NeverDiffered => "never_differed".into(),
        _ if contrast.is_within_noise() => "within_noise".into(),
        Margin::Doubtful(_) => "unreliable".into(),
        _ => Value::Null,
    }
}

impl<'a> FindingsReport<'a> {
    pub(crate) fn text(&self, message: &Message) -> String {
        message.text(self.language).to_owned()
    }

    pub(super) fn first_bank(&self) -> &'a Bank {
        self.findings.answer.first_bank()
    }

    /// Whether its figures have bounds, and not intervals.
    pub(super) fn has_bounds(&self) -> bool {
        self.of_bank(self.first_bank()).has_bounds()
    }

    pub(crate) fn of_bank(&self, bank: &'a Bank) -> Report<'a> {
        let FindingsReport { net, provenance, precision, language, .. } = *self;
        let bank_name = &bank.name;
        Report { net, bank_name, bank, provenance, precision, language, abridged: false }
    }

    /// What each run has in common with the others, then `more`.
    pub(super) fn facts(&self, more: Vec<(Message, Entry)>) -> Vec<(Message, Entry)> {
        let mut facts = self.of_bank(self.first_bank()).facts();
        // Each run has its own.
        facts.retain(|(name, _)| *name != say!("Hits", "Occurrences"));
        for (name, value) in &mut facts {
            if *name == say!("Histories", "Histoires") {
                *name = say!("Histories of each run", "Histoires par simulation");
            } else if *name == say!("Method", "Méthode")
                && let Some(method) = self.common_method()
            {
                *value = self.text(&method).into();
            }
        }
        facts.into_iter().chain(more).collect()
    }

    /// The method in general, if its details, such as the size of a chain, may differ from one variant to another.
    fn common_method(&self) -> Option<Message> {
        match self.first_bank() {
            bank if bank.computation().is_some() => {
                Some(say!("Calculation, with no simulation", "Calcul, sans simulation"))
            }
            bank => bank.rare_state().map(|_| {
                say!(
                    "Rare-event simulation, where the state is rare",
                    "Simulation d'événement rare, là où l'état est rare"
                )
            }),
        }
    }

    /// The observer, the statistic and the time of `figure`.
    pub(super) fn title(&self, bank: &Bank, figure: Figure) -> Message {
        let (state, statistic, time) = bank.results().label(figure);
        let name = self.of_bank(bank).heading(statistic).map(uncapitalised);
        let unit = self.provenance.time_unit.as_ref().map_or(String::new(), |it| format!(" {it}"));
        match time.time.is_finite() {
            true => {
                say!("{state} ({it}, at {time}{unit})", "{state} ({it}, à {time}{unit})", it = name)
            }
            false => {
                say!("{state} ({it}, in the long run)", "{state} ({it}, à long terme)", it = name)
            }
        }
    }

    pub(super) fn margin_heading(&self) -> Heading {
        Heading::Words(match self.has_bounds() {
            true => say!("Bounds", "Bornes"),
            false => say!("90 % interval", "Intervalle à 90 %"),
        })
    }

    /// The headings of [`Self::figure_cells`].
    pub(super) fn figure_headings(&self) -> [Heading; 2] {
        let mean =
            if self.has_bounds() { say!("Value", "Valeur") } else { say!("Mean", "Moyenne") };
        [Heading::Figures(mean), self.margin_heading()]
    }

    fn scale(&self, bank: &'a Bank, figure: Figure) -> Scale {
        let (_, statistic, instant) = bank.results().label(figure);
        Scale::of(&self.of_bank(bank), figure.observer, statistic, instant.time)
    }

    /// A figure of `bank`, then its interval or its bounds.
    pub(super) fn figure_cells(&self, bank: &'a Bank, figure: Figure) -> [String; 2] {
        let Some(estimator) = bank.results().estimator(figure) else {
            return ["-".into(), String::new()];
        };
        let mean = estimator.mean().map_or("-".into(), |it| self.rounded(it, estimator.ci90()));
        let scale = self.scale(bank, figure);
        [mean, interval::in_words(&self.of_bank(bank), estimator, scale).unwrap_or_default()]
    }

    pub(super) fn estimate(&self, bank: &'a Bank, figure: Figure) -> Option<Estimate> {
        let (estimator, scale) = (bank.results().estimator(figure)?, self.scale(bank, figure));
        let reach = Interval::of(estimator, scale).map_or(0.0, Interval::reach);
        let mean = estimator.mean()?;
        let (least, most) = scale.top().map_or((f64::MIN, f64::MAX), |top| (0.0, top));
        Some(Estimate { mean, low: (mean - reach).max(least), high: (mean + reach).min(most) })
    }

    /// `value` with the digits that its margin supports, and no more than the precision asks for.
    fn rounded(&self, value: f64, half: Option<f64>) -> String {
        let least = value.abs() * 10f64.powi(1 - self.precision.min(17) as i32);
        match half.filter(|&half| half > 0.0 && (half > least || !self.has_bounds())) {
            Some(half) => number::to_the_digits_of(value, half),
            None => number::general(value, self.precision, false),
        }
    }

    /// The value of `contrast`, with its sign.
    pub(super) fn signed(&self, contrast: Option<Contrast>) -> String {
        contrast.map_or("-".into(), |it| {
            let sign = if it.value > 0.0 { "+" } else { "" };
            format!("{sign}{}", self.rounded(it.value, it.half_width()))
        })
    }

    /// A `share` in percent, with its sign.
    pub(super) fn percent(&self, share: Option<Contrast>) -> String {
        share.map_or("-".into(), |it| {
            let half = it.half_width().unwrap_or(0.0).max(it.value.abs() / 100.0);
            let (value, margin) = (100.0 * it.value, Margin::Interval(100.0 * half));
            format!("{} %", self.signed(Some(Contrast { value, margin })))
        })
    }

    /// The margin of `contrast`, with what a reader must know of it.
    pub(super) fn margin(&self, contrast: Option<Contrast>) -> String {
        let Some(contrast) = contrast else { return String::new() };
        let margin = match contrast.margin {
            Margin::NeverDiffered | Margin::Unknown => return self.reservations(contrast),
            Margin::Bounds(half) => {
                let [low, high] = number::outwards(contrast.value - half, contrast.value + half);
                self.text(&say!("[{low}, {high}]", "[{low} ; {high}]"))
            }
            Margin::Interval(0.0) | Margin::Doubtful(0.0) => "± 0".into(),
            Margin::Interval(half) | Margin::Doubtful(half) => {
                format!("± {}", number::to_the_digits_of(half, half))
            }
        };
        match self.reservations(contrast) {
            none if none.is_empty() => margin,
            some => format!("{margin} ({some})"),
        }
    }

    /// What keeps `contrast` from being taken at its value, if anything does.
    fn reservations(&self, contrast: Contrast) -> String {
        let noise = contrast.is_within_noise().then(|| match self.has_bounds() {
            true => say!("may be 0", "peut-être nul"),
            false => say!("within noise", "dans le bruit"),
        });
        let doubt = match contrast.margin {
            Margin::NeverDiffered => Some(say!("never differed", "jamais d'écart")),
            Margin::Unknown if self.has_bounds() => Some(say!("no bounds", "sans bornes")),
            Margin::Unknown => Some(say!("no interval", "sans intervalle")),
            Margin::Doubtful(_) => Some(say!("unreliable: few hits", "peu fiable : peu de cas")),
            Margin::Interval(_) | Margin::Bounds(_) => None,
        };
        noise.iter().chain(&doubt).map(|it| self.text(it)).collect::<Vec<_>>().join(", ")
    }

    /// The headings of [`Self::entries`], for a contrast of that `name`.
    pub(super) fn entry_headings(&self, name: Message) -> [Message; 3] {
        let margin = match self.has_bounds() {
            true => say!("Bounds (±)", "Bornes (±)"),
            false => say!("90 % interval (±)", "Intervalle à 90 % (±)"),
        };
        [name, margin, say!("Remark", "Remarque")]
    }

    /// The cells of `contrast` in a workbook.
    pub(super) fn entries(&self, contrast: Option<Contrast>) -> [Entry; 3] {
        let remark = contrast.map(|it| self.reservations(it)).filter(|it| !it.is_empty());
        let half = contrast.and_then(Contrast::half_width);
        [contrast.map(|it| it.value).into(), half.into(), remark.into()]
    }

    /// How to read the margin of a difference.
    pub(super) fn reading_of_margins(&self) -> Message {
        match self.has_bounds() {
            true => say!(
                "Bounds hold the exact value of the model. They do not cover the error of the model.",
                "Les bornes encadrent la valeur exacte du modèle. Elles ne couvrent pas l'erreur du modèle."
            ),
            false => say!(
                "All the variants use the same random numbers, so each difference has an interval of its own. One that is within noise has 0 in its interval: its sign is not known. Intervals measure the error of sampling, not that of the model.",
                "Toutes les variantes utilisent les mêmes nombres aléatoires : chaque écart a donc son propre intervalle. Un écart dans le bruit a 0 dans son intervalle : son signe n'est pas connu. Les intervalles mesurent l'erreur d'échantillonnage, non celle du modèle."
            ),
        }
    }

    /// What the bars of a chart around its points are.
    pub(super) fn whiskers(&self) -> Message {
        match self.has_bounds() {
            true => say!("with bounds", "avec bornes"),
            false => say!("with 90 % intervals", "avec intervalles à 90 %"),
        }
    }
}

fn uncapitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

/// `a`, a comma, then `b`.
pub(super) fn joined(a: &Message, b: &Message) -> Message {
    say!("{a}, {b}", "{a}, {b}", a = a, b = b)
}

/// The observer, the statistic and the time of `figure`, for programs.
pub(super) fn subject(bank: &Bank, figure: Figure) -> Vec<(&'static str, Value)> {
    let (state, statistic, instant) = bank.results().label(figure);
    let time = if instant.time.is_finite() { instant.time.into() } else { "inf".into() };
    let (state, statistic, before) = (state.into(), statistic.name().into(), instant.before.into());
    vec![("state", state), ("statistic", statistic), ("time", time), ("before", before)]
}
