//! Designs side by side.

use super::Variation;
use super::bench::{Bench, in_variant, stopped_at_once, with_values};
use crate::{Analysis, Failure};
use moca_net::{Statistic, limits, say};
use moca_stats::{Design, Designs, Paired, Results};

/// The parameters of `vary`.
#[derive(Clone, Debug, Default)]
pub struct Varying {
    /// What is varied. There is a design for each choice of values, and the last name changes fastest.
    pub variations: Vec<Variation>,
    /// The observers whose figures are wanted. With none, all the figures of the net are.
    pub states: Vec<String>,
    /// The one statistic to measure, in place of those of the observers.
    pub statistic: Option<Statistic>,
}

pub(super) fn compare(
    analysis: &Analysis,
    Varying { variations, states, statistic }: &Varying,
    bench: &mut Bench,
) -> Result<Designs, Failure> {
    if bench.is_rare() {
        states.iter().try_for_each(|state| bench.demand_state(state))?;
    }
    let base = analysis.observing(&[states, bench.states()].concat(), *statistic)?;
    let grid = grid(&base, variations)?;
    let variant =
        |values: &[_]| base.with_values(values).map_err(|it| in_variant(&with_values(values), it));
    // A value that is refused must not wait for the runs before it.
    for values in &grid {
        bench.warn(variant(values)?.1);
    }
    bench.total = grid.len() as u64;
    let (mut designs, mut first) = (Vec::new(), None::<Paired>);
    for values in &grid {
        let Some(own) = bench.measure(&variant(values)?.0, &with_values(values))? else {
            bench.note_stop((designs.len(), grid.len()), &say!("designs", "variantes"));
            break;
        };
        let difference = |figure| Some((figure, own.less(first.as_ref()?, figure)?));
        designs.push(Design {
            values: values.iter().map(|it| it.1.clone()).collect(),
            differences: own.bank.results().figures().filter_map(difference).collect(),
            bank: own.bank.clone(),
        });
        first.get_or_insert(own);
    }
    let names = variations.iter().map(|it| it.name.clone()).collect();
    first.map(|_| Designs { names, designs }).ok_or_else(stopped_at_once)
}

/// The names and the values of each design.
fn grid(base: &Analysis, variations: &[Variation]) -> Result<Vec<Vec<(String, String)>>, Failure> {
    if variations.is_empty() {
        return Err(say!("nothing is varied", "rien ne varie").into());
    }
    if base.net().observers.is_empty() {
        return Err(say!(
            "designs are compared on their observers, and the net has none",
            "les variantes se comparent sur leurs observateurs, et le réseau n'en a aucun"
        )
        .into());
    }
    let (study, mut holders) = (base.study(), Vec::new());
    for Variation { name, .. } in variations {
        let holder = study.holder(name)?;
        if holders.contains(&holder) {
            return Err(say!("`{name}` is varied twice", "`{name}` varie deux fois").into());
        }
        holders.push(holder);
    }
    let count = variations.iter().map(|it| it.values.len()).fold(1, usize::saturating_mul);
    let figures = Results::empty(base.net()).estimators().count();
    let most = limits::DESIGNS.min(limits::DESIGN_FIGURES / figures.max(1));
    if count > most {
        return Err(say!(
            "these are {count} designs, and at most {most} of this net can be compared",
            "cela fait {count} variantes, et l'on ne peut en comparer que {most} pour ce réseau"
        )
        .into());
    }
    Ok(variations.iter().fold(vec![Vec::new()], |grid, Variation { name, values }| {
        let longer = |design: &Vec<_>, value: &String| {
            [&design[..], &[(name.clone(), value.clone())]].concat()
        };
        grid.iter().flat_map(|it| values.iter().map(move |value| longer(it, value))).collect()
    }))
}
