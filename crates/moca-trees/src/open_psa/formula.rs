//! Boolean formulas.

use super::element::{Element, TRUTHS};
use super::scope::{Definitions, Scope};
use crate::tree::{FaultTree, equivalence, exclusive_or, implication, vote};
use moca_net::{Diagnostic, Expr, say};

#[rustfmt::skip]
const TAGS: &[&str] = &[
    "event", "gate", "basic-event", "house-event", "constant", "true", "false",
    "and", "or", "not", "xor", "nand", "nor", "iff", "imply", "atleast", "cardinality",
];

pub(super) fn read(
    element: Element<'_>,
    scope: &Scope,
    events: &Definitions<'_>,
    tree: &mut FaultTree,
) -> Result<Expr, Diagnostic> {
    let mut terms = |least, most| -> Result<Vec<Expr>, Diagnostic> {
        let children = element.between(least, most)?;
        children.into_iter().map(|child| read(child, scope, events, tree)).collect()
    };
    let any = usize::MAX;
    Ok(match element.tag() {
        "event" | "gate" | "basic-event" | "house-event" => {
            reference(element, scope, events, tree)?
        }
        tag if TRUTHS.contains(&tag) => element.truth()?.into(),
        "and" => Expr::And(terms(1, any)?),
        "or" => Expr::Or(terms(1, any)?),
        "not" => !terms(1, 1)?.remove(0),
        "xor" => exclusive_or(terms(1, any)?),
        "nand" => !Expr::And(terms(1, any)?),
        "nor" => !Expr::Or(terms(1, any)?),
        "iff" => equivalence(terms(2, any)?),
        "imply" => implication(terms(2, 2)?),
        "atleast" => vote(element.count("min")?, None, terms(1, any)?, element.span())?,
        "cardinality" => {
            let (least, most) = (element.count("min")?, element.count("max")?);
            vote(least, Some(most), terms(1, any)?, element.span())?
        }
        _ => return Err(element.unknown(TAGS)),
    })
}

/// The tag of a reference need not be that of the definition, since no two events share a name.
fn reference(
    element: Element<'_>,
    scope: &Scope,
    events: &Definitions<'_>,
    tree: &mut FaultTree,
) -> Result<Expr, Diagnostic> {
    element.between(0, 0)?;
    let written = element.required("name")?;
    let name =
        match (events.find(written, scope), element.optional("type").unwrap_or(element.tag())) {
            (Some(rank), _) => &events.all[rank].name,
            // Its law may come from `-default-law`.
            (None, "basic-event" | "event") => written,
            (None, kind) => {
                let error = element.error(say!(
                    "no `<define-{kind}>` defines `{written}`",
                    "aucun `<define-{kind}>` ne définit `{written}`"
                ));
                return Err(events.advise(error, written));
            }
        };
    Ok(tree.mention(name, element.span()).into())
}
