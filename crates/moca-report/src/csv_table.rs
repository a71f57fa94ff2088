//! A table of comma-separated values, written in memory.

const IN_MEMORY: &str = "writing rows of one length to memory cannot fail";

/// A table in the making. A cell that holds a name must come from [`spreadsheet_text`](crate::spreadsheet_text).
pub struct CsvTable(csv::Writer<Vec<u8>>);

impl CsvTable {
    /// One with its headings alone.
    pub fn new(columns: impl IntoIterator<Item = impl AsRef<str>>) -> CsvTable {
        let mut table = CsvTable(csv::Writer::from_writer(Vec::new()));
        table.add(columns);
        table
    }

    /// Adds a row, with a cell for each column.
    pub fn add(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) {
        cells.into_iter().for_each(|it| self.0.write_field(it.as_ref()).expect(IN_MEMORY));
        self.0.write_record(None::<&[u8]>).expect(IN_MEMORY);
    }

    /// About how many bytes it has.
    pub fn size(&self) -> usize {
        self.0.get_ref().len()
    }

    /// Its text.
    pub fn finish(self) -> String {
        String::from_utf8(self.0.into_inner().expect(IN_MEMORY)).expect(IN_MEMORY)
    }
}
