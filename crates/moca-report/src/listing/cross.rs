//! `Xt`: one statistic by observer, time and figure, in any order of the three.

use super::fields::Reading;
use super::{Listing, Written};
use crate::Report;
use crate::language::{Axis, Cross, Titled};
use crate::report::{chronological, instants_of};
use moca_net::{Diagnostic, Instant, say};

/// A position along an axis.
#[derive(Clone, Copy)]
enum Key<'a> {
    Time(Instant),
    Observer(usize),
    Value(&'a Titled),
}

/// A directive with the results that it is about.
struct Grid<'a> {
    report: &'a Report<'a>,
    cross: &'a Cross,
}

impl Listing<'_> {
    pub(super) fn cross(&mut self, cross: &Cross) -> Written {
        let observers = self.select_measured(&cross.selector, cross.statistic);
        if observers.is_empty() {
            return Ok(());
        }
        let instants = self.instants(cross, &observers)?;
        let [outer, rows, columns] = cross.order.map(|axis| -> Vec<_> {
            match axis {
                Axis::Times => instants.iter().copied().map(Key::Time).collect(),
                Axis::Select => observers.iter().copied().map(Key::Observer).collect(),
                Axis::Values => cross.values.iter().map(Key::Value).collect(),
            }
        });
        let grid = Grid { report: self.report, cross };
        let [outer_title, row_title, _] = cross.order.map(|axis| grid.title(axis));
        let in_preamble = outer.len() == 1 && !self.in_table;
        if in_preamble {
            let title = Some(outer_title.clone()).filter(|title| !title.is_empty());
            self.cells(title.into_iter().chain([grid.label(outer[0], &[])]), cross)?;
        }
        let first_column = usize::from(in_preamble);
        let labels = columns.iter().map(|&column| grid.label(column, &[]));
        self.cells([outer_title, row_title].into_iter().skip(first_column).chain(labels), cross)?;
        for &prefix in &outer {
            // An observer with times of its own need not be searched for those of all the others.
            let own_times: Option<Vec<_>> = match (prefix, cross.order[1], &cross.instants) {
                (Key::Observer(rank), Axis::Times, None) => {
                    let observer = &self.report.results().observers[rank];
                    Some(observer.instants_and_limit().map(Key::Time).collect())
                }
                _ => None,
            };
            for &row in own_times.as_ref().unwrap_or(&rows) {
                if columns.iter().any(|&column| grid.exists(&[prefix, row, column])) {
                    let keys = [prefix, row];
                    let labels = keys.iter().skip(first_column).map(|&key| grid.label(key, &keys));
                    let cells = columns.iter().map(|&column| grid.cell(&[prefix, row, column]));
                    self.cells(labels.chain(cells), cross)?;
                }
            }
        }
        Ok(())
    }

    /// The times that `cross` asks for, which must be times at which one of `observers` is read.
    fn instants(&self, cross: &Cross, observers: &[usize]) -> Result<Vec<Instant>, Diagnostic> {
        let read =
            instants_of(observers.iter().map(|&rank| &self.report.results().observers[rank]));
        let Some(asked) = &cross.instants else { return Ok(read) };
        let unread =
            |asked: &&Instant| read.binary_search_by(|it| chronological(it, asked)).is_err();
        match asked.iter().find(unread) {
            None => Ok(asked.clone()),
            Some(time) => Err(Diagnostic::error(say!(
                "`Xt` asks for the time {time}, at which no selected observer is read",
                "`Xt` demande le temps {time}, qui n'est un temps de calcul d'aucun état sélectionné"
            ))
            .note(say!(
                "add it to the net's `times`, and simulate again",
                "ajoutez-le aux temps de calcul (`times`) du réseau, et simulez à nouveau"
            ))),
        }
    }

    /// Writes a line of the table, unless all its cells are empty.
    fn cells(&mut self, cells: impl Iterator<Item = String>, cross: &Cross) -> Written {
        let (mut line, mut is_empty) = (String::new(), true);
        for (rank, cell) in cells.enumerate() {
            self.check_size(line.len())?;
            is_empty &= cell.is_empty();
            line.extend([if rank == 0 { "" } else { &cross.separator }, &cell]);
        }
        if is_empty { Ok(()) } else { self.line(&line) }
    }
}

impl Grid<'_> {
    fn title(&self, axis: Axis) -> String {
        let title = match axis {
            Axis::Times => self.cross.time_label.title.clone(),
            Axis::Select => self.cross.observer_label.title.clone(),
            Axis::Values => None,
        };
        title.unwrap_or_default()
    }

    fn reading(&self, keys: &[Key]) -> Reading {
        let mut reading =
            Reading { statistic: self.cross.statistic, observer: None, instant: None };
        for key in keys {
            match *key {
                Key::Time(instant) => reading.instant = Some(instant),
                Key::Observer(rank) => reading.observer = Some(rank),
                Key::Value(_) => {}
            }
        }
        reading
    }

    fn fill(&self, text: &Titled, keys: &[Key]) -> String {
        let reading = self.reading(keys);
        text.template.fill(self.report.precision, |letter| reading.field(self.report, letter))
    }

    /// What heads the row or the column of `key`, on a line that is also about `others`.
    fn label(&self, key: Key, others: &[Key]) -> String {
        let keys = [others, &[key]].concat();
        match key {
            Key::Time(_) => self.fill(&self.cross.time_label, &keys),
            Key::Observer(_) => self.fill(&self.cross.observer_label, &keys),
            Key::Value(value) => value.title.clone().unwrap_or_default(),
        }
    }

    /// An observer with times of its own is not read at those of the others.
    fn exists(&self, keys: &[Key; 3]) -> bool {
        self.reading(keys).estimator(self.report).is_some()
    }

    fn cell(&self, keys: &[Key; 3]) -> String {
        let filled = keys.iter().find_map(|key| match key {
            Key::Value(value) if self.exists(keys) => Some(self.fill(value, keys)),
            _ => None,
        });
        filled.unwrap_or_default()
    }
}
