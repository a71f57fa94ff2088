//! Solves the linear systems of a net.

use moca_net::{Message, VariableId, limits, say};
use nalgebra::{DMatrix, DVector};
use std::collections::BTreeMap;

/// A pivot under this, in a system scaled to 1, is a rounding error on 0.
const SINGULAR: f64 = 1e-13;
/// How far a redundant equation may be from holding, relative to its terms.
const RESIDUAL: f64 = 1e-9;

/// An equation whose condition holds, with the current values of its coefficients.
pub(crate) struct Row {
    pub terms: Vec<(f64, VariableId)>,
    pub constant: f64,
}

/// The value of each unknown of `rows`. `names` are those of the variables, for the error.
pub(crate) fn solve(
    system: &str,
    rows: &[Row],
    names: &[String],
) -> Result<Vec<(VariableId, f64)>, Message> {
    let mut solution = Vec::new();
    for (unknowns, rows) in connected_parts(rows) {
        let values = solve_dense(&unknowns, &rows).map_err(|why| {
            let mut listed: Vec<_> =
                unknowns.iter().take(20).map(|it| names[it.index()].as_str()).collect();
            listed.extend((unknowns.len() > 20).then_some("..."));
            let listed = listed.join(", ");
            say!(
                "the system `{system}` cannot be solved for {listed}",
                "le système `{system}` ne peut pas être résolu pour {listed}"
            )
            .detailed(&why)
        })?;
        solution.extend(unknowns.into_iter().zip(values.iter().map(|value| value + 0.0)));
    }
    Ok(solution)
}

/// The independent systems among `rows`, each with its unknowns in order.
fn connected_parts(rows: &[Row]) -> Vec<(Vec<VariableId>, Vec<&Row>)> {
    let mut rows_of: BTreeMap<VariableId, Vec<usize>> = BTreeMap::new();
    for (rank, row) in rows.iter().enumerate() {
        row.terms.iter().for_each(|&(_, unknown)| rows_of.entry(unknown).or_default().push(rank));
    }
    let mut seen = vec![false; rows.len()];
    let mut parts = Vec::new();
    for first in 0..rows.len() {
        let (mut unknowns, mut part, mut waiting) = (Vec::new(), Vec::new(), vec![first]);
        while let Some(rank) = waiting.pop() {
            if !std::mem::replace(&mut seen[rank], true) {
                part.push(&rows[rank]);
                for (unknown, more) in
                    rows[rank].terms.iter().filter_map(|(_, it)| rows_of.remove_entry(it))
                {
                    unknowns.push(unknown);
                    waiting.extend(more);
                }
            }
        }
        unknowns.sort();
        parts.extend((!part.is_empty()).then_some((unknowns, part)));
    }
    parts
}

fn solve_dense(unknowns: &[VariableId], rows: &[&Row]) -> Result<DVector<f64>, Message> {
    let (count, limit) = (unknowns.len(), limits::UNKNOWNS);
    if count > limit || rows.len() > 2 * limit {
        return Err(say!(
            "it passes the limit of {limit} linked unknowns",
            "il dépasse la limite de {limit} inconnues liées"
        ));
    }
    let mut matrix = DMatrix::<f64>::zeros(rows.len(), count);
    let mut constants = DVector::from_iterator(rows.len(), rows.iter().map(|row| row.constant));
    for (rank, row) in rows.iter().enumerate() {
        for (coefficient, unknown) in &row.terms {
            matrix[(rank, unknowns.partition_point(|it| it < unknown))] += coefficient;
        }
    }
    // Powers of two bring volts and microamperes to one scale and change no digit.
    let scale = |largest: f64| if largest > 0.0 { (-largest.log2().round()).exp2() } else { 1.0 };
    for (mut row, constant) in matrix.row_iter_mut().zip(&mut constants) {
        let factor = scale(row.amax());
        row *= factor;
        *constant *= factor;
    }
    let factors =
        DVector::from_iterator(count, matrix.column_iter().map(|column| scale(column.amax())));
    matrix.column_iter_mut().zip(&factors).for_each(|(mut column, factor)| column *= *factor);

    let singular = || say!("it is singular", "il est singulier");
    let (row_order, lower, upper, column_order) = matrix.clone().full_piv_lu().unpack();
    if rows.len() < count || upper.diagonal().iter().any(|pivot| pivot.abs() < SINGULAR) {
        return Err(singular());
    }
    // Pivoting has put independent equations first; the others must then hold by themselves.
    let mut ordered = constants.clone();
    row_order.permute_rows(&mut ordered);
    let halfway = lower.rows(0, count).solve_lower_triangular(&ordered.rows(0, count));
    let mut values =
        halfway.and_then(|it| upper.solve_upper_triangular(&it)).ok_or_else(singular)?;
    column_order.inv_permute_rows(&mut values);
    if rows.len() > count && (&matrix * &values - &constants).amax() > RESIDUAL * values.amax() {
        return Err(say!("its equations contradict one another", "ses équations se contredisent"));
    }
    values.component_mul_assign(&factors);
    values.iter().all(|value| value.is_finite()).then_some(values).ok_or_else(singular)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn solved(rows: &[([f64; 2], f64)]) -> Result<Vec<f64>, String> {
        let row = |&([a, b], constant): &([f64; 2], f64)| Row {
            terms: vec![(a, VariableId(0)), (b, VariableId(1))],
            constant,
        };
        let rows: Vec<_> = rows.iter().map(row).collect();
        let solution =
            solve("grid", &rows, &["u".into(), "i".into()]).map_err(|why| why.to_string())?;
        Ok(solution.into_iter().map(|(_, value)| value).collect())
    }

    #[test]
    fn a_redundant_equation_is_accepted_and_a_contradiction_is_not() {
        let divider = [([1.0, 1.0], 12.0), ([1.0, -3.0], 0.0)];
        assert_eq!(solved(&divider), Ok(vec![9.0, 3.0]));
        assert_eq!(solved(&[divider[0], ([2.0, 2.0], 24.0), divider[1]]), Ok(vec![9.0, 3.0]));
        assert!(
            solved(&[divider[0], ([2.0, 2.0], 25.0), divider[1]])
                .unwrap_err()
                .contains("contradict")
        );
    }

    #[test]
    fn a_singular_system_names_its_unknowns() {
        let error = solved(&[([0.1, 0.3], 1.0), ([0.3, 0.9], 3.0)]).unwrap_err();
        assert_eq!(error, "the system `grid` cannot be solved for u, i: it is singular");
    }

    #[test]
    fn units_of_very_different_sizes_are_not_taken_for_a_singularity() {
        let values = solved(&[([1.0, 1e-18], 2.0), ([1.0, -1e-18], 0.0)]).unwrap();
        assert!(
            (values[0] - 1.0).abs() < 1e-12 && (values[1] / 1e18 - 1.0).abs() < 1e-12,
            "{values:?}"
        );
    }
}
