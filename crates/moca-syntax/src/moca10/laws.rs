//! The laws of Moca10, each as a delay law and a firing law of today.

use crate::reader::grammar::{Pair, Parts, Rule};
use crate::reader::{Read, Reader};
use crate::slips;
use moca_net::{Arithmetic, Comparison, Expr, Firing, Function, Law, LawKind, Type, limits, say};

const HOURS_IN_A_MONTH: f64 = 730.0;

/// What becomes of the parameters of a law, once the items of its table stand in its number's place.
#[derive(Clone, Copy)]
enum Translation {
    Same(LawKind),
    /// The items are messages with their values, then the value when none holds.
    Optional(LawKind),
    /// A rate, then a wait for each month.
    Monthly,
    /// A probability and, if `delayed`, a delay.
    OnDemand {
        delayed: bool,
    },
    /// A delay, then probabilities.
    OnDemandFromTable,
}

/// Each law with its parameters, of which `table` is the number of a table.
const LAWS: &[(&str, &str, Translation)] = {
    use {LawKind::*, Translation::*};
    &[
        ("drc", "d", Same(Dirac)),
        ("exp", "λ", Same(Exponential)),
        ("erlg", "m, k", Same(Erlang)),
        ("erlgg", "k, table", Same(GeneralErlang)),
        ("empir", "table", Same(Empirical)),
        ("ipa", "τ", Same(Periodic)),
        ("ifa", "τ, θ", Same(PeriodicFrom)),
        ("nlog", "m, e", Same(LogNormal)),
        ("tri", "min, max, mode", Same(Triangular)),
        ("unif", "min, max", Same(Uniform)),
        ("web", "m, β", Same(WeibullMean)),
        ("webtr", "m, β, α", Same(WeibullAged)),
        ("spec", "n, table", Same(Special)),
        ("expow", "λ, table", Monthly),
        ("drpop", "table", Optional(Dirac)),
        ("expop", "table", Optional(Exponential)),
        ("webop", "table, β", Optional(WeibullMean)),
        ("sol1", "γ", OnDemand { delayed: false }),
        ("sol2", "γ, d", OnDemand { delayed: true }),
        ("sol3", "d, table", OnDemandFromTable),
    ]
};

impl Reader<'_> {
    pub(super) fn old_law(&mut self, clause: Pair) -> Read<(Law, Firing)> {
        let mut parts = Parts::of(clause.clone());
        let word = parts.required();
        let known = LAWS.iter().find(|(name, ..)| name.eq_ignore_ascii_case(word.as_str()));
        let Some(&(name, signature, translation)) = known else {
            return Err(self.unknown_law(&word, &LAWS.iter().map(|law| law.0).collect::<Vec<_>>()));
        };
        let values: Vec<_> = Parts::of(parts.required()).collect();
        self.check_commas(&values)?;
        if values.len() != signature.split(", ").count() {
            let form = say!(
                "the law is written `{name} {signature}`",
                "la loi s'écrit `{name} {signature}`"
            );
            return Err(slips::note_decimal_comma(self.error(&clause, form)));
        }
        let mut parameters = Vec::new();
        for (role, value) in signature.split(", ").zip(values) {
            match role {
                "table" => parameters.extend(self.items_of(value, translation)?),
                _ => parameters.push(self.constant_expr(value)?),
            }
        }
        let at_once = || Law::new(LawKind::Dirac, [0.into()]);
        let delay = |parameters| Law { kind: LawKind::Dirac, parameters };
        Ok(match translation {
            Translation::Same(kind) | Translation::Optional(kind) => {
                (Law { kind, parameters }, Firing::Default)
            }
            Translation::Monthly => {
                (Law { kind: LawKind::ExponentialWait, parameters }, Firing::Default)
            }
            Translation::OnDemand { delayed: false } => (at_once(), Firing::OnDemand(parameters)),
            Translation::OnDemand { delayed: true } => {
                (delay(parameters.split_off(1)), Firing::OnDemand(parameters))
            }
            Translation::OnDemandFromTable => {
                let probabilities = parameters.split_off(1);
                (delay(parameters), Firing::OnDemand(probabilities))
            }
        })
    }

    /// The parameters that the table numbered `value` gives to a law.
    fn items_of(&mut self, value: Pair, translation: Translation) -> Read<Vec<Expr>> {
        let number = Parts::of(value.clone()).required();
        if number.as_rule() != Rule::number || number.as_str().parse::<u32>().is_err() {
            let wanted =
                say!("this must be the number of a table", "il faut ici le numéro d'un tableau");
            return Err(self.error(&value, wanted));
        }
        let mut items = Vec::new();
        self.copy_table(&number, |term| items.push(term.expr))?;
        let is_message = |item: &Expr| self.net.type_of(item) == Type::Bool;
        let refusal = match translation {
            Translation::Optional(_) => {
                let fits =
                    |(rank, item): (usize, &Expr)| match rank % 2 == 0 && rank + 1 < items.len() {
                        true => is_message(item),
                        false => item.is_constant(),
                    };
                let most = limits::NESTING;
                if items.len() % 2 == 1
                    && items.len() / 2 <= most
                    && items.iter().enumerate().all(fits)
                {
                    return Ok(vec![first_that_holds(items)]);
                }
                say!(
                    "the table of an optional law is `message, value, ..., default value`, with {most} messages at most",
                    "le tableau d'une loi optionnelle est `message, valeur, ..., valeur par défaut`, avec {most} messages au plus"
                )
            }
            _ if !items.iter().all(Expr::is_constant) => say!(
                "only the table of an optional law may hold messages",
                "seul le tableau d'une loi optionnelle peut contenir des messages"
            ),
            Translation::Monthly if items.len() != 12 => say!(
                "this table must hold 12 waits, one for each month",
                "ce tableau doit contenir 12 attentes, une par mois"
            ),
            Translation::Monthly => return Ok(vec![of_this_month(items)]),
            _ => return Ok(items),
        };
        Err(self.error(&value, refusal))
    }
}

/// `c1 ? v1 : c2 ? v2 : default`, from the list `c1, v1, c2, v2, default`.
fn first_that_holds(mut items: Vec<Expr>) -> Expr {
    let mut chosen = items.pop().expect("the list has an odd length");
    while let (Some(value), Some(condition)) = (items.pop(), items.pop()) {
        chosen = condition.choose(value, chosen);
    }
    chosen
}

fn of_this_month(waits: Vec<Expr>) -> Expr {
    let months = Expr::Time.then(Arithmetic::Divide, HOURS_IN_A_MONTH.into());
    let month = Expr::Call(Function::Floor, vec![months]).then(Arithmetic::Remainder, 12.into());
    let is = |rank: i64| month.clone().compare(Comparison::Equal, rank.into());
    let mut items: Vec<_> = (0..).zip(waits).flat_map(|(rank, wait)| [is(rank), wait]).collect();
    // December needs no test.
    items.remove(items.len() - 2);
    first_that_holds(items)
}
