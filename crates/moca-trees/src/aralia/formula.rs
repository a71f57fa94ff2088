//! Boolean formulas.

use super::syntax::{Pair, Rule, name};
use crate::tree::{FaultTree, equivalence, exclusive_or, implication, vote};
use moca_net::{Diagnostic, Expr, Source};
use moca_parse::{Parts, span_of};

/// The spellings of an operator, and what joins its terms.
type Operator = (&'static [&'static str], fn(Vec<Expr>) -> Expr);

/// From the tightest to the loosest.
const OPERATORS: [Operator; 5] = [
    (&["&"], Expr::And),
    (&["#", "^"], exclusive_or),
    (&["|"], Expr::Or),
    (&["=>"], implication),
    (&["=", "<=>"], equivalence),
];

pub(super) fn read(
    formula: Pair<'_>,
    source: &Source,
    tree: &mut FaultTree,
) -> Result<Expr, Diagnostic> {
    // The terms that wait for each operator.
    let mut waiting: [Vec<Expr>; OPERATORS.len()] = Default::default();
    let (mut last, mut negated) = (Expr::from(false), false);
    for part in Parts::of(formula) {
        match part.as_rule() {
            Rule::not => negated = !negated,
            Rule::operator => {
                let tighter = OPERATORS.iter().take_while(|it| !it.0.contains(&part.as_str()));
                let level = tighter.count();
                let term = join(&mut waiting[..level], std::mem::replace(&mut last, false.into()));
                waiting[level].push(term);
            }
            _ => {
                let operand = read_operand(part, source, tree)?;
                last = if std::mem::take(&mut negated) { !operand } else { operand };
            }
        }
    }
    Ok(join(&mut waiting, last))
}

fn join(waiting: &mut [Vec<Expr>], last: Expr) -> Expr {
    let levels = waiting.iter_mut().zip(OPERATORS).filter(|(terms, _)| !terms.is_empty());
    levels.fold(last, |last, (terms, (_, operator))| {
        terms.push(last);
        operator(std::mem::take(terms))
    })
}

fn read_operand(pair: Pair<'_>, source: &Source, tree: &mut FaultTree) -> Result<Expr, Diagnostic> {
    let place = span_of(source, &pair);
    match pair.as_rule() {
        Rule::name => Ok(tree.mention(name(&pair), place).into()),
        Rule::constant => Ok((pair.as_str() == "1").into()),
        Rule::formula => read(pair, source, tree),
        _ => {
            let (mut bounds, mut terms) = (Vec::new(), Vec::new());
            for part in Parts::of(pair) {
                match part.as_rule() {
                    Rule::count => bounds.push(part.as_str().parse().expect("nine digits at most")),
                    _ => terms.push(read(part, source, tree)?),
                }
            }
            vote(bounds[0], bounds.get(1).copied(), terms, place)
        }
    }
}
