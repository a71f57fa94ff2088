//! The directives that print a line for each item: `Tr`, `Pl`, `St`, `Cst`, `Var`, `Seq`.

use super::fields;
use super::{Listing, Written};
use crate::language::{Datum, List, Selector, Subject};
use crate::{Report, sequences};
use moca_net::{Statistic, Value, say};
use moca_stats::{Description, Parameter};

impl Listing<'_> {
    pub(super) fn list(&mut self, list: &List) -> Written {
        let (report, selector) = (self.report, &list.selector);
        let results = report.results();
        match list.subject {
            Subject::Transitions => {
                let ranks = self.select(selector, results.transitions.iter().map(|it| &*it.name));
                self.lines(list, ranks, |rank, letter| fields::transition(report, rank, letter))
            }
            Subject::Places => {
                let places = &results.places;
                let (names, numbers): (Vec<_>, Vec<_>) =
                    places.iter().map(|it| (it.name.as_str(), it.number.to_string())).unzip();
                let ranks = self.select_among(selector, &names, &numbers);
                self.lines(list, ranks, |rank, letter| fields::place(report, &places[rank], letter))
            }
            Subject::Observers(statistic) => {
                let ranks = self.select_measured(selector, statistic);
                ranks
                    .iter()
                    .for_each(|&rank| self.warn_if_end_is_lacking(&results.observers[rank]));
                self.lines(list, ranks, |rank, letter| {
                    fields::state(report, rank, statistic, letter)
                })
            }
            Subject::Sequences => {
                let gathered = report.bank.sequences();
                let ranks = self.select(selector, gathered.iter().map(|it| it.state()));
                ranks.into_iter().try_for_each(|rank| {
                    let (state, lines) =
                        (gathered[rank].state(), sequences::lines(report, &gathered[rank]));
                    self.lines(list, (0..lines.len()).collect(), |rank, letter| match letter {
                        'n' => (rank as u64).into(),
                        'N' => state.into(),
                        _ => fields::sequence(report, &lines[rank], letter),
                    })
                })
            }
            Subject::Constants => self.values(list, |it| it.constants),
            Subject::Variables => self.values(list, |it| it.variables),
        }
    }

    /// The ranks of the selected observers on which `statistic` is measured.
    pub(super) fn select_measured(
        &mut self,
        selector: &Selector,
        statistic: Statistic,
    ) -> Vec<usize> {
        let number = statistic.number();
        let lack = say!(
            "the format asks for its statistic {number}, which is not among its types (`TS`)",
            "le format demande sa statistique {number}, qui n'est pas parmi ses types (`TS`)"
        );
        self.select_observers(selector, |it| it.series(statistic).is_some(), lack)
    }

    fn values(&mut self, list: &List, part: fn(Description) -> Vec<Parameter>) -> Written {
        let Report { bank, net, .. } = *self.report;
        // The names may have changed while the net stayed the same.
        let items = part(match bank.description().filter(|_| !bank.belongs_to(net)) {
            Some(description) => description.clone(),
            None => {
                self.warn_if_net_has_changed();
                Description::of(net)
            }
        });
        let ranks = self.select(&list.selector, items.iter().map(|it| it.name.as_str()));
        self.lines(list, ranks, |rank, letter| match (letter, items[rank].value) {
            ('n', _) => (rank as u64 + 1).into(),
            ('N', _) => items[rank].name.as_str().into(),
            ('V', Some(Value::Bool(value))) => Datum::Text(value.to_string()),
            ('V', Some(Value::Int(value))) => Datum::Integer(value.into()),
            ('V', Some(Value::Real(value))) => Datum::Real(value),
            _ => Datum::Missing,
        })
    }

    fn lines(
        &mut self,
        list: &List,
        mut ranks: Vec<usize>,
        field: impl Fn(usize, char) -> Datum,
    ) -> Written {
        let (precision, count) = (self.report.precision, ranks.len());
        self.title(&list.line.title, count)?;
        let top = list.top.as_ref().filter(|(most, _)| self.report.abridged && count > *most);
        if let Some(&(most, _)) = top {
            let mean = |rank| match field(rank, 'M') {
                Datum::Real(mean) => mean,
                _ => f64::NEG_INFINITY,
            };
            ranks.sort_by(|&a, &b| mean(b).total_cmp(&mean(a)));
            ranks.truncate(most);
        }
        for rank in ranks {
            self.line(&list.line.template.fill(precision, |letter| field(rank, letter)))?;
        }
        top.map_or(Ok(()), |(most, others)| {
            self.line(&others.fill(precision, |_| ((count - most) as u64).into()))
        })
    }
}
