//! Prints what a net holds: options, constants, variables, tables, places and observers.

use super::Printer;
use crate::spelling::{print_name, quote};
use moca_net::{Expr, Instant, Role, Statistics, Variable, VariableId};

/// How many places or initial values share a line.
const PER_LINE: usize = 4;

impl Printer<'_> {
    pub fn options(&mut self) {
        let net = self.net;
        if !net.title.is_empty() {
            self.line(format_args!("OPT: title {};", quote(&net.title, '"')));
        }
        self.line(format_args!("OPT: duration {};", Instant::at(net.duration)));
        if let Some(times) = &net.times {
            self.line(format_args!("OPT: times {times};"));
        }
        if net.censored_histograms {
            self.line("OPT: add_censured_hst true;");
        }
        if net.observers_only {
            self.line("OPT: observers_only true;");
        }
        if net.joint_firing {
            self.line("OPT: joint_firing true;");
        }
    }

    pub fn constants(&mut self) {
        for constant in &self.net.constants {
            self.line(format_args!("const {} ", constant.ty));
            self.binding(&constant.name, &constant.value);
            self.put(';');
        }
    }

    /// `name = value`
    pub fn binding(&mut self, name: &str, value: &Expr) {
        self.name(name);
        self.put(" = ");
        self.expr(value);
    }

    /// A definition that reads a later variable waits until all are declared, which keeps their order.
    pub fn variables(&mut self) {
        let mut waiting = Vec::new();
        for (id, variable) in self.net.each_variable() {
            let flow = if matches!(variable.role, Role::Flow(_)) { "flow " } else { "" };
            self.line(format_args!("{flow}{} {}", variable.ty, print_name(&variable.name)));
            if !variable.symbols.is_empty() {
                self.put(" in {");
                self.list(&variable.symbols, |this, &symbol| this.name(&this.net[symbol].name));
                self.put('}');
            }
            match &variable.role {
                Role::State(_) => {}
                Role::Defined(value) if reads_from(value, id) => waiting.push((variable, value)),
                Role::Defined(value) | Role::Flow(value) => {
                    self.put(" = ");
                    self.expr(value);
                }
            }
            self.put(';');
        }
        for (variable, value) in waiting {
            self.line("");
            self.binding(&variable.name, value);
            self.put(';');
        }
    }

    pub fn tables(&mut self) {
        for table in &self.net.tables {
            self.line("TB:");
            table.name.iter().for_each(|name| self.keyword(print_name(name)));
            self.keyword(table.number);
            self.parameters(&table.items);
            self.put(';');
        }
    }

    pub fn places(&mut self) {
        let places = self.net.places.iter();
        let named: Vec<_> = places.filter_map(|it| Some((it.number, it.name.as_ref()?))).collect();
        self.lines_of("PL: ", &named, |this, (number, name)| {
            this.put(format_args!("{number} {}", print_name(name)));
        });
    }

    pub fn initial_state(&mut self) {
        let net = self.net;
        // A place exists only if the text speaks of it.
        let mut mentioned: Vec<_> = net.places.iter().map(|place| place.name.is_some()).collect();
        for arc in net.transitions.iter().flat_map(|it| it.inputs.iter().chain(&it.outputs)) {
            mentioned[arc.place.index()] = true;
        }
        let places = net.places.iter().zip(mentioned);
        let marked: Vec<_> = places
            .filter(|(place, mentioned)| {
                !mentioned || !self.is_written_as(&place.initial, &0.into())
            })
            .collect();
        self.lines_of("AI: ", &marked, |this, (place, _)| {
            this.put(format_args!("#{} = ", place.number));
            this.expr(&place.initial);
        });
        let starts_elsewhere = |it: &&Variable| match &it.role {
            Role::State(value) => !self.is_written_as(value, &it.ty.zero().into()),
            _ => false,
        };
        let variables: Vec<_> = net.variables.iter().filter(starts_elsewhere).collect();
        self.lines_of("AI: ", &variables, |this, it| this.binding(&it.name, it.role.expr()));
    }

    fn lines_of<T>(&mut self, keyword: &str, items: &[T], print: impl Fn(&mut Self, &T)) {
        for items in items.chunks(PER_LINE) {
            self.line(keyword);
            self.list(items, &print);
            self.put(';');
        }
    }

    pub fn observers(&mut self) {
        for observer in &self.net.observers {
            self.line("ES: ");
            self.binding(&observer.name, &observer.value);
            if observer.histogram {
                self.keyword("HST");
            }
            if observer.chronogram {
                self.keyword("CHRO");
            }
            observer.times.iter().for_each(|times| self.keyword(times));
            observer.statistics.iter().for_each(|types| self.keyword(format_args!("TS: {types}")));
            self.put(';');
        }
        let types = self.net.statistics;
        if types != Statistics::default() {
            self.line(format_args!("TS: {types};"));
        }
    }
}

/// Whether `expr` reads `first` or a variable declared after it.
fn reads_from(expr: &Expr, first: VariableId) -> bool {
    expr.contains(&|expr| matches!(expr, Expr::Variable(read) if *read >= first))
}
