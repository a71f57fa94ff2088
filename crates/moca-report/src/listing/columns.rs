//! Lines whose tabs become aligned columns.

/// A longer cell pushes its own line only.
const WIDEST_COLUMN: usize = 60;
const GAP: usize = 3;

/// The lines of `text`, with its tabs replaced by spaces and its numbers aligned on their units.
/// A line with a tab and nothing after it is left out.
pub fn align(text: &str) -> impl Iterator<Item = String> {
    let lines = text
        .lines()
        .filter(|line| line.split_once('\t').is_none_or(|(_, cells)| !cells.trim().is_empty()));
    let cells = || {
        let rows = lines.clone().filter(|line| line.contains('\t'));
        rows.flat_map(|row| row.split('\t').enumerate())
    };
    let count = cells().map(|(column, _)| column + 1).max().unwrap_or(0);
    let (mut units, mut widths) = (vec![0; count], vec![0; count]);
    // A list of settings, with two columns, mixes numbers and words.
    for (column, cell) in cells().filter(|_| count > 2) {
        units[column] = units[column].max(whole_digits(cell).unwrap_or(0));
    }
    let indent = move |column: usize, cell| {
        whole_digits(cell).map_or(0, |own| units[column].saturating_sub(own))
    };
    for (column, cell) in cells() {
        let width = indent(column, cell) + cell.chars().count();
        widths[column] = widths[column].max(if width <= WIDEST_COLUMN { width } else { 0 });
    }
    lines.map(move |line| {
        if !line.contains('\t') {
            return line.to_owned();
        }
        let padded = line.split('\t').enumerate().map(|(column, cell)| {
            let (cell, width) = (" ".repeat(indent(column, cell)) + cell, widths[column]);
            format!("{cell:width$}{:GAP$}", "")
        });
        padded.collect::<String>().trim_end().to_owned()
    })
}

/// How many characters come before the decimal point, if `cell` is a number or a time such as `10-`.
fn whole_digits(cell: &str) -> Option<usize> {
    let number = cell.strip_suffix('-').unwrap_or(cell);
    number.parse::<f64>().ok().map(|_| number.find(['.', 'e']).unwrap_or(number.len()))
}
