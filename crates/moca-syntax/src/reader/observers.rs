//! Observers, with their times and their types of statistics.

use super::grammar::{Pair, Parts, Rule};
use super::{Read, Reader, Setting};
use moca_net::{Observer, Site, Statistic, Statistics, Times};

impl Reader<'_> {
    pub fn observer(&mut self, item: Pair) -> Read<()> {
        let mut parts = Parts::of(item.clone());
        let label = parts.optional(Rule::label);
        let name = match &label {
            Some(label) => self.name(label).into(),
            None => format!("Es{}", self.net.observers.len() + 1),
        };
        let place = label.unwrap_or(item);
        self.use_name(Setting::ObserverName, &name, &place);
        let mut observer = Observer::new(name, self.expr(parts.required())?);
        let mut given = Vec::new();
        for flag in parts {
            self.only_once(&flag, flag.as_rule(), &mut given)?;
            match flag.as_rule() {
                Rule::histogram => observer.histogram = true,
                Rule::chronogram => observer.chronogram = true,
                Rule::times => observer.times = Some(self.times(&flag)?),
                _ => observer.statistics = Some(self.statistics(flag)?),
            }
        }
        let observer = self.net.to_mut().add_observer(observer);
        self.origins.insert(Site::Observer(observer), self.span(&place));
        Ok(())
    }

    pub fn times(&mut self, times: &Pair) -> Read<Times> {
        let instants: Vec<_> = Parts::of(times.clone()).collect();
        self.check_commas(&instants)?;
        Times::parse(times.as_str()).map_err(|message| self.error(times, message))
    }

    pub fn statistics(&self, list: Pair) -> Read<Statistics> {
        let statistic = |number: Pair| {
            let value = self.small_integer(&number)?.into();
            Statistic::numbered(value).map_err(|message| self.error(&number, message))
        };
        Parts::of(list).map(statistic).collect()
    }
}
