//! Runs the binary in a folder of its own, and reads what it prints.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

/// A repairable pump, as a Moca net called `Pump` with the observer `Down`.
pub const PUMP: &str = "net Pump {
  OPT: title \"Feed pump\"; OPT: duration 1000; OPT: times at 500, 1000;
  const float LAMBDA = 1e-3; const float MU = 1e-2;
  TR: Fail AM 1 1 AV 2 1 LOI exp LAMBDA; TR: Repair AM 2 1 AV 1 1 LOI exp MU;
  PL: 1 Up, 2 Failed; AI: #1 = 1; ES: Down = #2;
};
";

const CSV_HEADER: &str = "kind,name,statistic,time,before,mean,std_dev,ci90,samples";

/// The commands that load the Moca text `net`, then `commands`.
pub fn with_net(net: &str, commands: &str) -> String {
    format!("##parser Moca\n{net}\n##endparser\n{commands}\n")
}

/// Runs `commands` in an empty folder.
pub fn script(commands: impl AsRef<[u8]>) -> Outcome {
    Folder::new().script(commands)
}

/// The root of the repository.
pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A temporary folder, which is the current one and the home of what runs in it.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    /// Adds a file.
    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Folder {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `program`, ready to run here in English, out of reach of the user's own settings.
    pub fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("LC_ALL", "C").env("NO_COLOR", "1");
        command
            .env("HOME", self.0.path())
            .env_remove("XDG_CONFIG_HOME")
            .env_remove("XDG_STATE_HOME");
        // What a test puts in `bin` stands in for the programs of the machine.
        let path = std::env::var_os("PATH").unwrap_or_default();
        let path = [self.path("bin")].into_iter().chain(std::env::split_paths(&path));
        command.env("PATH", std::env::join_paths(path).unwrap());
        command
    }

    /// `moca` with `arguments`, ready to run here.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.program(env!("CARGO_BIN_EXE_moca"));
        command.args(arguments);
        command
    }

    /// Runs `moca` with `arguments` and no input.
    pub fn moca(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(&mut self.command(arguments), "")
    }

    /// The same, with the words of `line`.
    pub fn call(&self, line: &str) -> Outcome {
        self.moca(&line.split_whitespace().collect::<Vec<_>>())
    }

    /// Runs `moca` with `commands` as its input.
    pub fn script(&self, commands: impl AsRef<[u8]>) -> Outcome {
        Outcome::of(&mut self.command(&[]), commands)
    }
}

/// What a process has printed, and how it has ended. Each check returns it, so that checks chain.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl From<Output> for Outcome {
    fn from(Output { status, stdout, stderr }: Output) -> Outcome {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { status: status.code(), output: text(stdout), errors: text(stderr) }
    }
}

impl Outcome {
    pub fn of(command: &mut Command, input: impl AsRef<[u8]>) -> Outcome {
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.spawn().unwrap();
        let (mut pipe, input) = (child.stdin.take().unwrap(), input.as_ref());
        std::thread::scope(|scope| {
            // The process may end before it has read everything.
            scope.spawn(move || pipe.write_all(input));
            child.wait_with_output().unwrap().into()
        })
    }

    #[track_caller]
    pub fn exits_with(self, status: i32) -> Outcome {
        assert_eq!(self.status, Some(status), "{}\n{}", self.output, self.errors);
        self
    }

    #[track_caller]
    pub fn succeeds(self) -> Outcome {
        self.exits_with(0)
    }

    /// Checks that it has ended with status 1, and said `text`.
    #[track_caller]
    pub fn fails_with(self, text: &str) -> Outcome {
        self.exits_with(1).says(text)
    }

    /// Checks that `text` is part of the standard error.
    #[track_caller]
    pub fn says(self, text: &str) -> Outcome {
        assert!(self.errors.contains(text), "`{text}` is not in:\n{}", self.errors);
        self
    }

    /// Checks that `text` is part of the standard output.
    #[track_caller]
    pub fn prints(self, text: &str) -> Outcome {
        assert!(
            self.output.contains(text),
            "`{text}` is not in:\n{}\n{}",
            self.output,
            self.errors
        );
        self
    }

    /// An output that is all in the format `json`.
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.output)
            .unwrap_or_else(|_| panic!("no JSON:\n{}\n{}", self.output, self.errors))
    }

    /// The `csv` tables of the output, of which there must be `N`.
    #[track_caller]
    pub fn tables<const N: usize>(&self) -> [Table; N] {
        let tables: Vec<_> = self.output.split(CSV_HEADER).skip(1).map(Table::parse).collect();
        tables
            .try_into()
            .unwrap_or_else(|_| panic!("not {N} tables:\n{}\n{}", self.output, self.errors))
    }

    /// The rows of an output that is all one `csv` table, of any columns.
    #[track_caller]
    pub fn records(&self) -> Vec<Record> {
        let mut reader = csv::Reader::from_reader(self.output.as_bytes());
        let names = reader.headers().unwrap().clone();
        let record = |cells: csv::StringRecord| {
            Record(names.iter().map(String::from).zip(cells.iter().map(String::from)).collect())
        };
        reader.records().map(|cells| record(cells.unwrap())).collect()
    }

    /// The last of those rows that has all these `cells`.
    #[track_caller]
    pub fn record(&self, cells: &[(&str, &str)]) -> Record {
        let fits = |row: &Record| cells.iter().all(|&(name, cell)| row.0[name] == cell);
        let found = self.records().into_iter().rfind(fits);
        found.unwrap_or_else(|| panic!("no {cells:?} in:\n{}\n{}", self.output, self.errors))
    }

    /// The one `csv` table of the output.
    #[track_caller]
    pub fn table(&self) -> Table {
        let [table] = self.tables();
        table
    }
}

/// The cells of a row, by their columns.
#[derive(Clone, Debug)]
pub struct Record(pub HashMap<String, String>);

impl Record {
    #[track_caller]
    pub fn number(&self, column: &str) -> f64 {
        self.0[column].parse().unwrap_or_else(|_| panic!("no {column} in {self:?}"))
    }

    /// Checks that the mean is within 4.5 standard errors of `expected`, as its interval gives them.
    #[track_caller]
    pub fn estimates(&self, expected: f64) {
        let gap = (self.number("mean") - expected).abs();
        assert!(gap <= 4.5 * self.number("ci90") / 1.645, "expected {expected}: {self:?}");
    }

    /// Checks that the bounds hold `expected`, and are within a thousandth of it.
    #[track_caller]
    pub fn bounds(&self, expected: f64) {
        let (gap, half) = ((self.number("mean") - expected).abs(), self.number("ci90"));
        let size = expected.abs();
        assert!(gap <= half + 1e-11 * size && half < 1e-3 * size, "expected {expected}: {self:?}");
    }
}

/// A table in the format `csv`. Two are equal if they have the same bits.
#[derive(Clone, Debug, PartialEq)]
pub struct Table(pub Vec<Row>);

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub kind: String,
    pub name: String,
    pub statistic: String,
    pub time: f64,
    pub before: bool,
    pub mean: Option<f64>,
    pub std_dev: Option<f64>,
    pub ci90: Option<f64>,
    pub samples: u64,
}

impl Table {
    fn parse(text: &str) -> Table {
        let is_row =
            |line: &&str| ["transition,", "place,", "state,"].iter().any(|it| line.starts_with(it));
        let rows = text.lines().filter(is_row).collect::<Vec<_>>().join("\n");
        let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(rows.as_bytes());
        let row = |cells: csv::StringRecord| Row {
            kind: cells[0].into(),
            name: cells[1].into(),
            statistic: cells[2].into(),
            time: cells[3].parse().unwrap(),
            before: cells[4].parse().unwrap(),
            mean: cells[5].parse().ok(),
            std_dev: cells[6].parse().ok(),
            ci90: cells[7].parse().ok(),
            samples: cells[8].parse().unwrap(),
        };
        Table(reader.records().map(|cells| row(cells.unwrap())).collect())
    }

    /// The row of a statistic at its last time.
    #[track_caller]
    pub fn row(&self, name: &str, statistic: &str) -> &Row {
        let found = self.0.iter().rfind(|row| row.name == name && row.statistic == statistic);
        found.unwrap_or_else(|| panic!("no {name} {statistic} in {self:#?}"))
    }

    /// Checks that both tables agree but for rounding.
    #[track_caller]
    pub fn agrees_with(&self, other: &Table) {
        assert!(!self.0.is_empty() && self.0.len() == other.0.len(), "{self:#?}\n{other:#?}");
        for (own, other) in self.0.iter().zip(&other.0) {
            let labels = |row: &Row| Row { mean: None, std_dev: None, ci90: None, ..row.clone() };
            let figures = |row: &Row| [row.mean, row.std_dev, row.ci90];
            let close = |(a, b): (Option<f64>, Option<f64>)| {
                a == b || a.zip(b).is_some_and(|(a, b)| (a - b).abs() <= 1e-9 * a.abs().max(1.0))
            };
            let agree = figures(own).into_iter().zip(figures(other)).all(close);
            assert!(agree && labels(own) == labels(other), "{own:?}\n{other:?}");
        }
    }
}

impl Row {
    /// Checks that the mean is within 4.5 standard errors of `expected`.
    #[track_caller]
    pub fn estimates(&self, expected: f64) {
        let error = self.std_dev.unwrap() / (self.samples as f64).sqrt();
        let gap = (self.mean.unwrap() - expected).abs();
        assert!(gap <= 4.5 * error + 1e-12 * expected.abs(), "expected {expected}: {self:?}");
    }
}
