//! `HstSt` and `HstTr`: histograms as listings, as XML or as bars.

use super::{Listing, Written, bar};
use crate::classes::{Bound, Class, Sample, Tie};
use crate::language::{Curves, Layout, Selector, Treatment};
use crate::number::{exact, general, scientific};
use crate::report::{cut_short, describe, latest, size_in_words};
use crate::xml;
use moca_net::{Diagnostic, Message, Statistic, say};
use moca_stats::Histogram;

/// A histogram with its owner: an observer if there is a statistic, else a transition.
struct Selected<'a> {
    histogram: &'a Histogram,
    name: &'a str,
    number: usize,
    statistic: Option<Statistic>,
}

impl<'a> Listing<'a> {
    pub(super) fn histograms(
        &mut self,
        statistic: Option<Statistic>,
        treatment: &Treatment,
        curves: &Curves,
    ) -> Written {
        let histograms = self.select_histograms(statistic, &curves.selector);
        self.title(&curves.title, histograms.len())?;
        for selected in &histograms {
            // Bars say so in their own heading.
            if let Some(cut) =
                cut_short(selected.histogram).filter(|_| curves.layout != Layout::Bars)
            {
                let name = selected.name;
                let subject = say!("histogram of `{name}`", "histogramme de `{name}`");
                self.warn(Diagnostic::warning(subject.detailed(&cut)).note(say!(
                    "to keep them all, write `set max-histo -1;` before the simulation",
                    "pour les garder toutes, écrivez `set max-histo -1;` avant la simulation"
                )));
            }
            match (curves.layout, treatment) {
                (Layout::Bars, _) => self.histogram_bars(selected, treatment)?,
                (Layout::Listing, Treatment::Raw) => self.raw_listing(selected)?,
                (Layout::Xml, Treatment::Raw) => self.raw_xml(selected)?,
                (Layout::Listing, _) => self.class_listing(selected, treatment)?,
                (Layout::Xml, _) => self.class_xml(selected, treatment)?,
            }
        }
        Ok(())
    }

    fn select_histograms(
        &mut self,
        statistic: Option<Statistic>,
        selector: &Selector,
    ) -> Vec<Selected<'a>> {
        let results = self.report.results();
        let ranks = match statistic {
            Some(statistic) => self.select_measured(selector, statistic),
            None => self.select(selector, results.transitions.iter().map(|it| &*it.name)),
        };
        let selected = |rank: usize| {
            let (name, histogram) = match statistic {
                Some(statistic) => {
                    let observer = &results.observers[rank];
                    let (_, _, histogram) = latest(results, observer, observer.series(statistic)?)?;
                    if histogram.is_some() {
                        self.warn_if_end_is_lacking(observer);
                    }
                    (&observer.name, histogram)
                }
                None => {
                    (&results.transitions[rank].name, results.transitions[rank].histogram.as_ref())
                }
            };
            if histogram.is_none() && selector.names(name) {
                self.warn(Diagnostic::warning(say!(
                    "the format asks for the histogram of `{name}`, which has no flag `HST`",
                    "le format demande l'histogramme de `{name}`, qui n'a pas le drapeau `HST`"
                )));
            }
            Some(Selected { histogram: histogram?, name, number: rank + 1, statistic })
        };
        ranks.into_iter().filter_map(selected).collect()
    }

    fn raw_listing(&mut self, selected: &Selected) -> Written {
        let Selected { name, number, .. } = selected;
        self.line(&self.report.text(match selected.statistic {
            Some(_) => say!(
                "HISTOGRAM OF STATE '{name}' No {number}",
                "HISTOGRAMME DE L'ETAT No '{name}' No {number}"
            ),
            None => say!(
                "HISTOGRAM OF TRANSITION '{name}' No {number}",
                "HISTOGRAMME DE LA TRANSITION No '{name}' No {number}"
            ),
        }))?;
        let mut values = selected.histogram.values.iter();
        values.try_for_each(|&(_, value)| self.line(&scientific(value, self.report.precision, 2)))
    }

    fn raw_xml(&mut self, selected: &Selected) -> Written {
        let kind = if selected.statistic.is_some() { "St" } else { "Tr" };
        self.line(&format!("<histogram-data type='{kind}' {}>", selected.attributes()))?;
        for &(history, value) in &selected.histogram.values {
            let value = scientific(value, self.report.precision.max(7), 3);
            self.line(&format!("  <data history='{history}' value='{value}' />"))?;
        }
        self.line("</histogram-data>")
    }

    fn class_listing(&mut self, selected: &Selected, treatment: &Treatment) -> Written {
        let (histogram, sample) = (selected.histogram, Sample::of(selected.histogram));
        let (heading, count) = match treatment {
            Treatment::EqualProbability(count) => ("Classes generation", Some(count)),
            Treatment::EqualWidth(count) => ("Histogram generation", Some(count)),
            _ => ("Define borne Histogram", None),
        };
        let kind = if selected.statistic.is_some() { "state" } else { "transition" };
        self.line(&format!("/* {heading} for {kind} '{}'", selected.name.replace("*/", "* /")))?;
        count.iter().try_for_each(|count| self.line(&format!("   Number of classes : {count}")))?;
        self.line(&format!("   Size of histogram : {}", histogram.values.len()))?;
        if let Some(sample) = sample.as_ref().filter(|_| count.is_none()) {
            self.line(&format!("   Minimum of histogram : {}", exact(sample.minimum())))?;
            self.line(&format!("   Maximum of histogram : {}", exact(sample.maximum())))?;
        }
        self.line("*/")?;
        let Some(sample) = sample else { return Ok(()) };
        let digits = self.report.precision.max(7);
        match *treatment {
            Treatment::EqualProbability(count) => {
                let bounds =
                    sample.quantiles(count).into_iter().map(|it| scientific(it, digits, 2));
                self.line(&bounds.collect::<Vec<_>>().join(" ,\n"))
            }
            Treatment::EqualWidth(_) => treatment.classes(&sample).iter().try_for_each(|class| {
                self.line(&format!("{} {}", inequalities(class, exact), class.count))
            }),
            _ => treatment.classes(&sample).iter().try_for_each(|class| {
                let bounds = inequalities(class, |bound| scientific(bound, digits, 3));
                self.line(&format!("{bounds} {} {}", class.count, ratio(&sample, class)))
            }),
        }
    }

    fn class_xml(&mut self, selected: &Selected, treatment: &Treatment) -> Written {
        let how = match treatment {
            Treatment::EqualProbability(_) => "eqproba",
            Treatment::EqualWidth(_) => "fixstep",
            _ => "defineborne",
        };
        let kind = selected.statistic.map_or("Tr".into(), |it| format!("St{}", it.number()));
        let (attributes, size) = (selected.attributes(), selected.histogram.values.len());
        let opening =
            format!("<histogram typehst='{how}' type='{kind}' {attributes} size='{size}'");
        let Some(sample) = Sample::of(selected.histogram) else {
            return self.line(&format!("{opening} />"));
        };
        let digits = self.report.precision.max(9);
        let real = |value| scientific(value, digits, 3);
        let (minimum, maximum) = (real(sample.minimum()), real(sample.maximum()));
        self.line(&format!("{opening}\n  minimum='{minimum}'\n  maximum='{maximum}'>"))?;
        let end = |name, Bound { value, included }| {
            format!("    {name}='{}' include-{name}='{included}'", real(value))
        };
        for class in &treatment.classes(&sample) {
            self.line(&format!(
                "  <interval number='{}' ratio='{}'",
                class.count,
                ratio(&sample, class)
            ))?;
            self.line(&format!("{}\n{} />", end("beg", class.start), end("end", class.end)))?;
        }
        self.line("</histogram>")
    }

    fn histogram_bars(&mut self, selected: &Selected, treatment: &Treatment) -> Written {
        let what =
            selected.statistic.map_or(say!("Dates of the firings", "Dates des tirs"), describe);
        let mut heading = self.report.text(Message::verbatim(selected.name).detailed(&what));
        // The tables above it stop at the observer's last time.
        let observer =
            selected.statistic.map(|_| &self.report.results().observers[selected.number - 1]);
        if observer.is_some_and(|it| it.series.iter().any(|series| series.end.is_some())) {
            heading +=
                &self.report.text(say!(", at the end of the history", ", en fin d'histoire"));
        }
        self.line(&format!(
            "  {heading}, {}",
            self.report.text(size_in_words(selected.histogram))
        ))?;
        let Some(sample) = Sample::of(selected.histogram) else { return Ok(()) };
        let (classes, are_whole) = match *treatment {
            Treatment::EqualWidth(count) => (sample.round_classes(count), sample.is_whole()),
            _ => (treatment.classes(&sample), false),
        };
        let tallest = classes.iter().map(|class| class.count).max().unwrap_or(1) as f64;
        let rows = classes.iter().filter(|class| class.is_worth_drawing()).map(|class| {
            let inset = if are_whole { 0.5 } else { 0.0 };
            let [start, end] = [class.start.value + inset, class.end.value - inset]
                .map(|it| general(it, 12, false));
            let range =
                if start == end { format!("{start}\t\t") } else { format!("{start}\t..\t{end}") };
            let share = sample.percentage(class);
            format!(" \t{range}\t{share:5.1} %\t{}\n", bar(class.count as f64 / tallest))
        });
        self.aligned(&rows.collect::<String>())
    }
}

impl Selected<'_> {
    fn attributes(&self) -> String {
        let identity = format!("name='{}' id='{}'", xml::escape(self.name), self.number);
        match self.histogram.dropped {
            0 => identity,
            dropped => format!("{identity} dropped='{dropped}'"),
        }
    }
}

impl Treatment {
    fn classes(&self, sample: &Sample) -> Vec<Class> {
        match self {
            Treatment::Raw => Vec::new(),
            Treatment::EqualProbability(count) => {
                sample.classes(&sample.quantiles(*count), Tie::Inner)
            }
            Treatment::EqualWidth(count) => sample.classes(&sample.steps(*count), Tie::Inner),
            Treatment::Bounds(bounds, tie) => sample.classes(bounds, *tie),
        }
    }
}

/// `>=1 <2`, with `--` for an infinite bound.
fn inequalities(class: &Class, real: impl Fn(f64) -> String) -> String {
    let side = |sign, Bound { value, included }| match value.is_finite() {
        true => format!("{sign}{}{}", if included { "=" } else { "" }, real(value)),
        false => "--".into(),
    };
    format!("{} {}", side('>', class.start), side('<', class.end))
}

fn ratio(sample: &Sample, class: &Class) -> String {
    general(sample.percentage(class), 5, false) + "%"
}
