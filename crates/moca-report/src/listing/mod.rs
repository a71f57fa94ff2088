//! Runs the directives of a format.

mod chronograms;
mod columns;
mod cross;
mod fields;
mod histograms;
mod lists;
mod quantiles;

use crate::language::{Directive, Selector, Template};
use crate::{Rendered, Report, html, spreadsheet, tables, xml};
use moca_net::{Diagnostic, Message, limits, say};
use moca_stats::ObserverResults;
use std::collections::HashSet;

/// The text that `directives` make of `report`.
pub fn render(directives: &[Directive], report: &Report) -> Result<Rendered, Diagnostic> {
    let mut listing = Listing {
        report,
        text: String::new(),
        warnings: Vec::new(),
        said: HashSet::new(),
        in_table: false,
    };
    listing.run(directives)?;
    Ok(Rendered { text: listing.text, workbook: None, warnings: listing.warnings })
}

/// A text being written.
struct Listing<'a> {
    report: &'a Report<'a>,
    text: String,
    warnings: Vec<Diagnostic>,
    said: HashSet<Message>,
    in_table: bool,
}

type Written = Result<(), Diagnostic>;

impl Listing<'_> {
    fn run(&mut self, directives: &[Directive]) -> Written {
        for directive in directives {
            self.check_size(0)?;
            match directive {
                Directive::Info(template) => self.line(&self.info(template))?,
                Directive::List(list) => self.list(list)?,
                Directive::Cross(cross) => self.cross(cross)?,
                Directive::Net { xml } => self.net(*xml)?,
                Directive::Text(text) => self.line(text)?,
                Directive::Histograms(statistic, treatment, curves) => {
                    self.histograms(*statistic, treatment, curves)?;
                }
                Directive::Chronograms(curves) => self.chronograms(curves)?,
                Directive::Quantiles { selector, xml } => self.quantiles(selector, *xml)?,
                Directive::Table(heading, directives) => {
                    self.table(heading.as_ref(), directives)?
                }
                Directive::Sheet(directives) => {
                    let start = self.text.len();
                    self.run(directives)?;
                    let sheet = spreadsheet::sheet(&self.text.split_off(start));
                    self.text += &sheet;
                }
                Directive::Csv => self.text += &tables::csv(self.report),
                Directive::Json => self.text += &tables::json(self.report),
                Directive::Html => self.text += &limits::on_deep_stack(|| html::page(self.report)),
                Directive::Xlsx => {
                    return Err(Diagnostic::error(say!(
                        "`Xlsx` writes a workbook, so it is alone in its format",
                        "`Xlsx` écrit un classeur, et doit donc être seul dans son format"
                    )));
                }
            }
        }
        Ok(())
    }

    /// Writes `text`, and ends its line unless it already does.
    fn line(&mut self, text: &str) -> Written {
        self.check_size(text.len())?;
        self.text += text;
        self.text += if text.ends_with('\n') { "" } else { "\n" };
        Ok(())
    }

    /// Writes the title of a directive, unless it has no item to print.
    fn title(&mut self, title: &Option<String>, items: usize) -> Written {
        title.iter().filter(|_| items > 0).try_for_each(|title| self.line(title))
    }

    fn aligned(&mut self, rows: &str) -> Written {
        columns::align(rows).try_for_each(|line| self.line(&line))
    }

    fn check_size(&self, more: usize) -> Written {
        if self.text.len().saturating_add(more) <= limits::LISTING_SIZE {
            return Ok(());
        }
        let limit = limits::LISTING_SIZE >> 20;
        Err(Diagnostic::error(say!(
            "this format prints more than the limit of {limit} MB",
            "ce format écrit plus que la limite de {limit} Mo"
        )))
    }

    fn warn(&mut self, warning: Diagnostic) {
        if self.said.insert(warning.message.clone()) {
            self.warnings.push(warning);
        }
    }

    /// For the directives that describe the net as it is now.
    fn warn_if_net_has_changed(&mut self) {
        if !self.report.bank.fits(self.report.net) {
            self.warn(Diagnostic::warning(say!(
                "the net has changed since this bank was filled: the format shows it as it is now",
                "le réseau a changé depuis le calcul de cette banque : le format le montre tel qu'il est maintenant"
            )));
        }
    }

    /// For the directives that are about the end of the history.
    fn warn_if_end_is_lacking(&mut self, observer: &ObserverResults) {
        let lacks = observer.stops_before(self.report.results().duration)
            && observer.series.iter().any(|series| series.end.is_none());
        let Some(last) = observer.instants.last().filter(|_| lacks) else { return };
        let name = &observer.name;
        self.warn_of_old_bank(say!(
            "this bank has no figure of `{name}` at the end of the history: those of its last time, {last}, are shown",
            "cette banque n'a pas les chiffres de `{name}` en fin d'histoire : ceux de son dernier temps, {last}, sont affichés"
        ));
    }

    fn warn_of_old_bank(&mut self, lack: Message) {
        self.warn(Diagnostic::warning(lack).note(say!(
            "it holds histories from a bank file of version 1: simulate again, into a new bank",
            "elle contient des histoires d'un fichier de banque de version 1 : simulez à nouveau, dans une nouvelle banque"
        )));
    }

    fn info(&self, template: &Template) -> String {
        template.fill(self.report.precision, |letter| fields::info(self.report, letter))
    }

    fn net(&mut self, as_xml: bool) -> Written {
        self.warn_if_net_has_changed();
        let net = self.report.net;
        let text = moca_syntax::print_net(net);
        if !as_xml {
            return self.line(&text);
        }
        let (name, text) = (xml::escape(&net.name), xml::escape(&text));
        self.line(&format!("<net name='{name}'>\n{text}</net>"))
    }

    fn table(&mut self, heading: Option<&Template>, directives: &[Directive]) -> Written {
        let (start, was_in_table) = (self.text.len(), std::mem::replace(&mut self.in_table, true));
        self.run(directives)?;
        self.in_table = was_in_table;
        let body = self.text.split_off(start);
        if let Some(heading) = heading.filter(|_| !body.is_empty()) {
            self.line(&self.info(heading))?;
        }
        self.aligned(&body)
    }

    /// The ranks of the items that `selector` picks among those with these `names`.
    fn select<'n>(
        &mut self,
        selector: &Selector,
        names: impl Iterator<Item = &'n str>,
    ) -> Vec<usize> {
        self.select_among(selector, &names.collect::<Vec<_>>(), &[])
    }

    /// The same, for items that may also be picked by their `numbers`.
    fn select_among(
        &mut self,
        selector: &Selector,
        names: &[&str],
        numbers: &[String],
    ) -> Vec<usize> {
        const MOST_WARNINGS: usize = 20;
        let (ranks, unknown) = selector.select(names, numbers);
        for name in unknown.into_iter().take(MOST_WARNINGS) {
            let warning = Diagnostic::warning(say!(
                "the format selects `{name}`, and this directive lists nothing of that name",
                "le format sélectionne `{name}`, et cette directive ne liste rien de ce nom"
            ));
            self.warn(warning.suggest(name, names.iter().copied()));
        }
        ranks
    }

    /// The ranks of the observers that `selector` picks and that are `fit` for a directive.
    /// Of one that it names and that is not, the user is told the `lack`.
    fn select_observers(
        &mut self,
        selector: &Selector,
        fit: impl Fn(&ObserverResults) -> bool,
        lack: Message,
    ) -> Vec<usize> {
        let observers = &self.report.results().observers;
        let mut ranks = self.select(selector, observers.iter().map(|it| it.name.as_str()));
        ranks.retain(|&rank| {
            let (name, is_fit) = (&observers[rank].name, fit(&observers[rank]));
            if !is_fit && selector.names(name) {
                let observer = say!("observer `{name}`", "observateur `{name}`");
                self.warn(Diagnostic::warning(observer.detailed(&lack)));
            }
            is_fit
        });
        ranks
    }
}

/// A bar of a chart in text, as long as its `share` of the longest.
fn bar(share: f64) -> String {
    const LONGEST: f64 = 30.0;
    "#".repeat((share * LONGEST).round() as usize)
}
