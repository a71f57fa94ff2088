//! Writes any net as Moca text that reads back to a net with the same results.

mod behaviour;
mod declarations;
mod expressions;

use crate::spelling::print_name;
use moca_net::{Expr, Net, limits};
use std::fmt::{Display, Write};

/// The text of a valid net, from `net` to `};`.
pub fn print_net(net: &Net) -> String {
    limits::on_deep_stack(|| {
        let mut printer = Printer::new(net, 90);
        printer.put(format_args!("net {} {{", print_name(&net.name)));
        printer.indented(|printer| {
            for section in [
                Printer::options,
                Printer::constants,
                Printer::variables,
                Printer::tables,
                Printer::places,
                Printer::initial_state,
                Printer::systems,
                Printer::transitions,
                Printer::steps,
                Printer::observers,
            ] {
                let start = printer.text.len();
                section(printer);
                printer.wants_gap |= printer.text.len() > start;
            }
        });
        printer.text + "\n};\n"
    })
}

/// The text of an expression of `net`, on one line.
pub fn print_expr(net: &Net, expr: &Expr) -> String {
    one_line(net, expr, false)
}

/// The same for a reader, with each place that has a name called by it.
pub fn print_expr_by_name(net: &Net, expr: &Expr) -> String {
    one_line(net, expr, true)
}

fn one_line(net: &Net, expr: &Expr, names_places: bool) -> String {
    let print = || {
        let mut printer = Printer { names_places, ..Printer::new(net, usize::MAX) };
        printer.expr(expr);
        printer.text
    };
    // Starting a thread costs more than printing an ordinary expression.
    if is_within(expr, 32) { print() } else { limits::on_deep_stack(print) }
}

fn is_within(expr: &Expr, depth: usize) -> bool {
    let mut within = depth > 0;
    expr.each_operand(|operand| within = within && is_within(operand, depth - 1));
    within
}

struct Printer<'a> {
    net: &'a Net,
    text: String,
    /// The length past which a line is broken at the next chance.
    width: usize,
    line_start: usize,
    indentation: usize,
    /// Whether an empty line comes before the next one.
    wants_gap: bool,
    /// The names of the linear systems, made distinct.
    system_names: Vec<String>,
    names_places: bool,
}

impl<'a> Printer<'a> {
    fn new(net: &'a Net, width: usize) -> Self {
        Printer {
            net,
            text: String::new(),
            width,
            line_start: 0,
            indentation: 0,
            wants_gap: false,
            system_names: Vec::new(),
            names_places: false,
        }
    }

    fn put(&mut self, text: impl Display) {
        // Writing to a string does not fail.
        _ = write!(self.text, "{text}");
    }

    fn name(&mut self, name: &str) {
        self.text += &print_name(name);
    }

    /// Starts a line with `text`.
    fn line(&mut self, text: impl Display) {
        // Past this, indentation would only make the text grow as the square of its depth.
        const DEEPEST: usize = 30;
        self.text += if std::mem::take(&mut self.wants_gap) { "\n\n" } else { "\n" };
        self.line_start = self.text.len();
        self.text.extend(std::iter::repeat_n("  ", self.indentation.min(DEEPEST)));
        self.put(text);
    }

    /// A space, or a new line if this one is long enough.
    fn space(&mut self) {
        match self.text.len() - self.line_start > self.width {
            true => self.line("    "),
            false => self.text.push(' '),
        }
    }

    fn indented(&mut self, print: impl FnOnce(&mut Self)) {
        self.indentation += 1;
        print(self);
        self.indentation -= 1;
    }

    /// Prints `items` with commas between them.
    fn list<T>(&mut self, items: impl IntoIterator<Item = T>, mut print: impl FnMut(&mut Self, T)) {
        for (rank, item) in items.into_iter().enumerate() {
            if rank > 0 {
                self.put(',');
                self.space();
            }
            print(self, item);
        }
    }

    /// Prints `keyword` and a list, unless that is empty.
    fn clause<T>(&mut self, keyword: &str, items: &[T], print: impl FnMut(&mut Self, &T)) {
        if !items.is_empty() {
            self.keyword(keyword);
            self.put(' ');
            self.list(items, print);
        }
    }

    fn keyword(&mut self, keyword: impl Display) {
        self.space();
        self.put(keyword);
    }
}
