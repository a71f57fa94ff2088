//! Times the `moca` binary as a whole process, each figure beside a peer from the same run.
//!
//! `cargo bench` runs every part; `cargo bench -- plant tree` runs those named.
#![allow(clippy::print_stdout)]

mod models;

use std::process::{Command, Stdio};
use std::time::Instant;

/// One run of the binary.
#[derive(Clone, Copy)]
struct Job<'a> {
    model: &'a str,
    stories: u64,
    threads: u32,
    native: bool,
}

impl<'a> Job<'a> {
    fn of(model: &'a str, stories: u64) -> Job<'a> {
        Job { model, stories, threads: 1, native: true }
    }

    /// The seconds that it takes, and its firings.
    fn run(self) -> (f64, f64) {
        let file = tempfile::NamedTempFile::new().expect("a temporary file");
        std::fs::write(&file, self.model).expect("room for the model");
        let mut command = Command::new(env!("CARGO_BIN_EXE_moca"));
        command.arg("run").arg(file.path()).args(["--format", "csv"]).stderr(Stdio::null());
        command
            .args([format!("--stories={}", self.stories), format!("--threads={}", self.threads)]);
        command.args((!self.model.starts_with("net")).then_some("--duration=8760"));
        command.envs((!self.native).then_some(("MOCA_NO_NATIVE", "1")));
        let start = Instant::now();
        let output = command.output().expect("moca starts");
        let seconds = start.elapsed().as_secs_f64();
        assert!(output.status.success(), "moca has refused a benchmark");
        let rows = csv::Reader::from_reader(&output.stdout[..]).into_records().flatten();
        let means =
            rows.filter(|row| &row[0] == "transition").filter_map(|row| row[5].parse::<f64>().ok());
        (seconds, means.sum::<f64>() * self.stories as f64)
    }

    /// The seconds of a run of one history, which are those of loading and printing, and the nanoseconds of
    /// each firing beyond it.
    fn costs(self) -> (f64, f64) {
        let (overhead, first_firings) = Job { stories: 1, ..self }.run();
        let (seconds, firings) = self.run();
        (overhead, 1e9 * (seconds - overhead) / (firings - first_firings))
    }
}

/// Times two jobs in turn, seven times, and prints their medians and the range of their ratio.
fn compare(title: &str, [(first_name, first), (second_name, second)]: [(&str, Job); 2]) {
    let pairs = [(); 7].map(|()| [first, second].map(|job| job.costs().1));
    let sorted = |figure: fn([f64; 2]) -> f64| {
        let mut figures = pairs.map(figure);
        figures.sort_by(f64::total_cmp);
        figures
    };
    let (first, second) = (sorted(|pair| pair[0])[3], sorted(|pair| pair[1])[3]);
    let [least, _, _, ratio, _, _, most] = sorted(|[first, second]| first / second);
    println!(
        "{title}: {first:.0} ns a firing {first_name}, {second:.0} ns {second_name}; \
        ratio {ratio:.2} ({least:.2} to {most:.2})"
    );
}

/// The most memory that any run so far has taken, in megabytes.
#[cfg(target_os = "linux")]
fn peak_memory() -> Option<i64> {
    use nix::sys::resource::{UsageWho, getrusage};
    getrusage(UsageWho::RUSAGE_CHILDREN).ok().map(|usage| usage.max_rss() / 1024)
}

#[cfg(not(target_os = "linux"))]
fn peak_memory() -> Option<i64> {
    None
}

/// Comes first, and goes up in size, because the peak of memory is that of all the runs so far.
fn scale() {
    println!("transitions  load and print (s)  ns a firing  with crews  memory (MB)");
    for transitions in [10, 100, 1_000, 10_000, 100_000] {
        let stories = 2_000_000 / transitions as u64;
        let (overhead, alone) = Job::of(&models::components(transitions / 2), stories).costs();
        let (_, with_crews) =
            Job::of(&models::components_with_crews(transitions / 3), stories).costs();
        let memory = peak_memory().map_or("?".into(), |megabytes| megabytes.to_string());
        println!(
            "{transitions:>11} {overhead:>19.3} {alone:>12.0} {with_crews:>11.0} {memory:>12}"
        );
    }
}

fn plant() {
    let model = models::plant();
    let native = Job::of(&model, 2_000);
    compare(
        "plant",
        [("interpreted", Job { native: false, ..native }), ("with native code", native)],
    );
}

fn tree() {
    let (large, small) = (models::tree(5_000), models::tree(50));
    compare(
        "tree",
        [("with 5,000 events", Job::of(&large, 200)), ("with 50", Job::of(&small, 20_000))],
    );
}

fn threads() {
    let model = models::components(10);
    let alone = Job::of(&model, 400_000);
    compare("threads", [("on one", alone), ("on two", Job { threads: 2, ..alone })]);
}

fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let parts: [(&str, fn()); 4] =
        [("scale", scale), ("plant", plant), ("tree", tree), ("threads", threads)];
    parts
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|it| it == name))
        .for_each(|(_, part)| part());
}
