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

    fn nanoseconds_per_firing(self) -> f64 {
        let (seconds, firings) = self.run();
        1e9 * seconds / firings
    }
}

/// Times two jobs in turn, three times, and prints their medians.
fn compare(title: &str, [(first_name, first), (second_name, second)]: [(&str, Job); 2]) {
    let pairs = [(); 3].map(|()| [first, second].map(Job::nanoseconds_per_firing));
    let [first, second] = [0, 1].map(|side| {
        let mut times = pairs.map(|pair| pair[side]);
        times.sort_by(f64::total_cmp);
        times[1]
    });
    println!(
        "{title}: {first:.0} ns a firing {first_name}, {second:.0} ns {second_name}; ratio {:.2}",
        first / second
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
    println!("transitions  load and print (s)  ns a firing  memory (MB)");
    for transitions in [10, 100, 1_000, 10_000, 100_000] {
        let model = models::components(transitions / 2, true);
        let (overhead, _) = Job::of(&model, 1).run();
        let (seconds, firings) = Job::of(&model, 4_000_000 / transitions as u64).run();
        let memory = peak_memory().map_or("?".into(), |megabytes| megabytes.to_string());
        println!(
            "{transitions:>11} {overhead:>19.3} {:>12.0} {memory:>12}",
            1e9 * (seconds - overhead) / firings
        );
    }
}

fn plant() {
    let model = models::plant();
    let native = Job::of(&model, 10_000);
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
    let model = models::components(10, true);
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
