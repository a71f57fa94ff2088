//! Tables as an `xlsx` workbook. Numbers are numbers and names are text, so no locale misreads them and
//! no name runs as a formula.

use crate::number;
use moca_net::{Language, Message, say};
use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};
use std::collections::HashMap;

/// What the format allows: rows under the headings, and characters in a cell and in the name of a sheet.
const MOST_ROWS: usize = 1_048_575;
const LONGEST_TEXT: usize = 32_767;
const LONGEST_NAME: usize = 25;
const WIDEST_COLUMN: usize = 80;

/// A table. One with no row is left out of the workbook.
#[derive(Clone, Debug)]
pub struct Sheet {
    /// The name on its tab.
    pub name: Message,
    /// The headings of its columns. A list of facts has none.
    pub headings: Vec<Message>,
    /// Its rows.
    pub rows: Vec<Vec<Entry>>,
}

/// What a cell holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Entry {
    /// Nothing.
    Empty,
    /// Words.
    Text(String),
    /// A number, with all its digits.
    Number(f64),
}

impl Entry {
    /// How a page or a listing writes it.
    pub fn into_text(self) -> String {
        match self {
            Entry::Empty => String::new(),
            Entry::Text(text) => text,
            Entry::Number(value) => number::shortest(value),
        }
    }
}

impl From<f64> for Entry {
    fn from(value: f64) -> Entry {
        if value.is_finite() { Entry::Number(value) } else { Entry::Text(number::shortest(value)) }
    }
}

impl From<u64> for Entry {
    fn from(count: u64) -> Entry {
        Entry::Number(count as f64)
    }
}

impl From<String> for Entry {
    fn from(text: String) -> Entry {
        Entry::Text(text)
    }
}

impl From<&str> for Entry {
    fn from(text: &str) -> Entry {
        Entry::Text(text.into())
    }
}

impl<T: Into<Entry>> From<Option<T>> for Entry {
    fn from(value: Option<T>) -> Entry {
        value.map_or(Entry::Empty, Into::into)
    }
}

impl Sheet {
    /// The first sheet of a workbook: what its results are of. A fact of several lines takes as many rows.
    pub fn of_facts(
        facts: impl IntoIterator<Item = (Message, impl Into<Entry>)>,
        language: Language,
    ) -> Sheet {
        let rows = facts.into_iter().flat_map(|(name, value)| {
            let values = match value.into() {
                Entry::Text(text) => text.lines().map(Entry::from).collect(),
                value => vec![value],
            };
            let mut name = Some(name.text(language).to_owned());
            values.into_iter().map(move |value| vec![name.take().into(), value])
        });
        Sheet { name: say!("Study", "Étude"), headings: Vec::new(), rows: rows.collect() }
    }
}

/// The file of `sheets`. A table that is too long for one sheet goes on in the next.
pub fn workbook(sheets: &[Sheet], language: Language) -> Result<Vec<u8>, Message> {
    let write = || {
        let mut workbook = Workbook::new();
        for sheet in sheets {
            for (rows, part) in sheet.rows.chunks(MOST_ROWS).zip(1..) {
                let name = shortened(sheet.name.text(language), LONGEST_NAME);
                let name = if part == 1 { name.into() } else { format!("{name} {part}") };
                let headings: Vec<_> = sheet.headings.iter().map(|it| it.text(language)).collect();
                fill(workbook.add_worksheet().set_name(name)?, &headings, rows)?;
            }
        }
        workbook.save_to_buffer()
    };
    write().map_err(|why| {
        say!("cannot make the workbook", "impossible de créer le classeur")
            .detailed(&Message::verbatim(why))
    })
}

fn fill(sheet: &mut Worksheet, headings: &[&str], rows: &[Vec<Entry>]) -> Result<(), XlsxError> {
    let is_table = !headings.is_empty();
    let words = Format::new().set_align(FormatAlign::Left).set_indent(1);
    let figures = Format::new().set_align(FormatAlign::Right);
    let (name, figures) =
        if is_table { (words.clone(), figures) } else { (words.clone().set_bold(), words.clone()) };
    let mut widths: Vec<_> = headings.iter().map(|it| it.chars().count() + 1).collect();
    for (column, text) in headings.iter().enumerate() {
        let has_figures = rows.iter().any(|row| matches!(row.get(column), Some(Entry::Number(_))));
        // The button of a filter takes some room on the right.
        let format =
            if has_figures { figures.clone().set_indent(2) } else { words.clone() }.set_bold();
        let format = format.set_background_color(0xdb_e8_f6).set_border_bottom(FormatBorder::Thin);
        sheet.write_string_with_format(0, column as u16, *text, &format)?;
    }
    let mut number_formats = HashMap::new();
    for (row, entries) in (u32::from(is_table)..).zip(rows) {
        widths.resize(widths.len().max(entries.len()), 0);
        for ((column, entry), width) in (0..).zip(entries).zip(&mut widths) {
            match entry {
                Entry::Empty => {}
                Entry::Text(text) => {
                    let text = shortened(text, LONGEST_TEXT);
                    sheet.write_string_with_format(
                        row,
                        column,
                        text,
                        if column == 0 { &name } else { &words },
                    )?;
                    *width = text.chars().count().max(*width);
                }
                Entry::Number(value) => {
                    let (pattern, length) = pattern(*value);
                    let format = number_formats
                        .entry(pattern)
                        .or_insert_with_key(|it| figures.clone().set_num_format(it));
                    sheet.write_number_with_format(row, column, *value, format)?;
                    *width = length.max(*width);
                }
            }
        }
    }
    for (column, width) in (0..).zip(&widths) {
        sheet.set_column_width(column, (width + 5).min(WIDEST_COLUMN) as f64)?;
    }
    if is_table {
        sheet.set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?;
        sheet.autofilter(0, 0, rows.len() as u32, headings.len() as u16 - 1)?;
    }
    sheet.set_landscape().set_print_fit_to_pages(1, 0).set_header("&A");
    Ok(())
}

/// The number format that shows six digits of `value`, or more if it is nearly 1, and the length that it takes.
fn pattern(value: f64) -> (String, usize) {
    let size = value.abs();
    if size != 0.0 && !(1e-4..1e15).contains(&size) {
        return ("0.00000E+00".into(), 12);
    }
    let nines = if size < 1.0 { -(1.0 - size).log10() as usize } else { 0 };
    let shown = match size < 1e5 {
        true => number::general(value, (nines + 3).clamp(6, 15), false),
        false => format!("{value:.0}"),
    };
    let decimals = shown.split_once('.').map(|(_, it)| format!(".{}", "0".repeat(it.len())));
    (format!("0{}", decimals.unwrap_or_default()), shown.len())
}

fn shortened(text: &str, most: usize) -> &str {
    text.char_indices().nth(most).map_or(text, |(end, _)| &text[..end])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_shows_six_digits_and_never_rounds_an_availability_to_1() {
        let values = [8760.0, 93.742_860_8, -0.25, 0.999_999_876_54, 1.2e-7, 12_345_681.0];
        assert_eq!(
            values.map(|it| pattern(it).0),
            ["0", "0.0000", "0.00", "0.000000000", "0.00000E+00", "0"]
        );
    }
}
