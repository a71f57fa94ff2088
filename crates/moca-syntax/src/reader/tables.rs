//! Tables, and the lists of expressions in which they stand for their items.

use super::expressions::Term;
use super::grammar::{Pair, Parts, Rule};
use super::{Read, Reader};
use crate::slips;
use moca_net::{Constant, Expr, Message, Net, Site, Table, Type, limits, say};
use rustc_hash::FxHashMap;

/// The ranks of the tables of a net.
#[derive(Default)]
pub struct Tables {
    by_number: FxHashMap<u32, usize>,
    by_name: FxHashMap<String, usize>,
    /// The operands and operators copied out of tables so far.
    copied: usize,
}

impl Tables {
    pub fn of(net: &Net) -> Tables {
        let mut tables = Tables::default();
        net.tables.iter().enumerate().for_each(|(rank, table)| _ = tables.insert(table, rank));
        tables
    }

    /// Whether the number and the name of `table` were both new.
    fn insert(&mut self, table: &Table, rank: usize) -> bool {
        self.by_number.insert(table.number, rank).is_none()
            && table.name.clone().is_none_or(|name| self.by_name.insert(name, rank).is_none())
    }
}

impl Reader<'_> {
    pub fn table(&mut self, item: Pair) -> Read<()> {
        let mut parts = Parts::of(item.clone());
        let name = parts.optional(Rule::label).map(|label| self.name(&label).into());
        let number = self.small_integer(&parts.required())?;
        let (items, outcome) = match self.exprs(parts.next()) {
            Ok(items) => (items, Ok(())),
            Err(error) => (Vec::new(), Err(error)),
        };
        let mut table = Table { number, name, items };
        for (rank, expr) in (1..).zip(&mut table.items) {
            expr.rewrite(&mut |expr| self.name_uncertain(expr, format!("${number}.{rank}"), &item));
        }
        let rank = self.net.tables.len();
        let is_new = self.tables.insert(&table, rank);
        self.net.to_mut().tables.push(table);
        self.origins.insert(Site::Table(rank), self.span(&item));
        if !is_new {
            return Err(self.error(
                &item,
                say!(
                    "another table has this number or this name",
                    "un autre tableau a ce numéro ou ce nom"
                ),
            ));
        }
        outcome
    }

    /// Turns an uncertain parameter into a constant, so that all the uses of its table share one draw.
    fn name_uncertain(&mut self, expr: &mut Expr, mut name: String, table: &Pair) {
        if let Expr::Uncertain(_) = expr {
            while self.is_declared(&name) {
                name = format!("{name}.{}", self.net.constants.len());
            }
            let value = std::mem::replace(expr, Expr::from(0));
            *expr = self.declare_constant(Constant { name, ty: Type::Real, value }, table).into();
        }
    }

    /// The expressions of a `list`, if there is one.
    pub fn exprs(&mut self, list: Option<Pair>) -> Read<Vec<Expr>> {
        Ok(self.terms(list)?.0)
    }

    /// The expressions of a `list`, and the height of the tallest.
    pub fn terms(&mut self, list: Option<Pair>) -> Read<(Vec<Expr>, usize)> {
        let items: Vec<_> = list.into_iter().flat_map(Parts::of).collect();
        self.check_commas(&items)?;
        let (mut exprs, mut tallest) = (Vec::with_capacity(items.len()), 0);
        for item in items {
            let mut push = |Term { expr, height }| {
                tallest = height.max(tallest);
                exprs.push(expr);
            };
            match item.as_rule() {
                Rule::table_use => self.copy_table(&Parts::of(item).required(), push)?,
                _ => push(self.term(item)?),
            }
        }
        Ok((exprs, tallest))
    }

    /// The rank of the table that `key` names or numbers, if it has been read.
    pub fn table_rank(&self, key: &Pair) -> Read<Option<usize>> {
        let rank = match key.as_rule() {
            Rule::integer | Rule::number => self.tables.by_number.get(&self.small_integer(key)?),
            _ => self.tables.by_name.get(&*self.name(key)),
        };
        Ok(rank.copied())
    }

    /// Gives `push` each item of the table that `key` names or numbers.
    pub fn copy_table(&mut self, key: &Pair, mut push: impl FnMut(Term)) -> Read<()> {
        let name = self.name(key);
        let rank = self.table_rank(key)?.ok_or_else(|| {
            self.error(key, say!("unknown table `{name}`", "tableau inconnu `{name}`"))
                .suggest(&name, self.tables.by_name.keys().map(String::as_str))
        })?;
        for item in &self.net.tables[rank].items {
            item.walk(&mut |_| self.tables.copied += 1);
            let limit = limits::TABLE_COPIES;
            if self.tables.copied > limit {
                return Err(self.error(
                    key,
                    say!(
                        "the uses of tables add up to more than the limit of {limit} terms",
                        "les emplois de tableaux totalisent plus que la limite de {limit} termes"
                    ),
                ));
            }
            push(Term { expr: item.clone(), height: height(item) });
        }
        Ok(())
    }

    /// Refuses `0,001` in a list, and warns of `0,5, 1,5`, which is spaced like two numbers.
    pub fn check_commas(&mut self, items: &[Pair]) -> Read<()> {
        let text = self.source.text();
        let start = |item: &Pair| self.bytes(item).start;
        let is_tight = |rank: usize| {
            rank > 0 && items.get(rank).is_some_and(|it| text[..start(it)].ends_with(','))
        };
        let mut suspect = None;
        for (rank, item) in items.iter().enumerate().skip(1) {
            if slips::may_be_decimal_comma(text, start(item) - 1) {
                if let [b'0', b'0'..=b'9', ..] = text.as_bytes()[start(item)..] {
                    return Err(self.error(item, Message::decimal_comma()));
                }
                let stands_apart = items.len() > 2 && !is_tight(rank - 1) && !is_tight(rank + 1);
                suspect = suspect.or(stands_apart.then_some(item));
            }
        }
        if let Some(item) = suspect {
            self.warn(item, slips::perhaps_decimal_comma());
        }
        Ok(())
    }
}

fn height(expr: &Expr) -> usize {
    let mut tallest = 0;
    expr.each_operand(|operand| tallest = tallest.max(1 + height(operand)));
    tallest
}
