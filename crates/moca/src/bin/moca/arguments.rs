//! The command line.

use clap::{Args, Subcommand};
use moca_engine::campaign::Shard;
use moca_net::{Diagnostic, limits};
use moca_shell::{Parser, parse_count};
use std::path::PathBuf;

/// Monte Carlo simulation of stochastic Petri nets, for reliability studies.
///
/// With no subcommand, moca reads moca13.ini, then each FILE, then commands from the standard input.
/// There, `help;` describes the commands.
#[derive(Debug, clap::Parser)]
#[command(name = "moca", version, after_help = EXAMPLES)]
pub struct Arguments {
    /// Files of commands or models to load first
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(subcommand)]
    pub task: Option<Task>,
    #[command(flatten)]
    pub common: Common,
}

const EXAMPLES: &str = "\
Examples:
  moca run pump.net --stories 1e6
  moca run tree.dag --duration 8760 --format csv --output tree.csv
  moca < commands.mok";

#[derive(Debug, Subcommand)]
pub enum Task {
    /// Load a model, simulate it and print the results
    Run(Run),
    /// Load a model and report its problems
    Check(Model),
    /// Merge saved banks of a model and print the results
    Merge(Merge),
    /// Write a Figaro knowledge base and its system as one model of order 0
    Instantiate(Instantiate),
    /// Load a model and play one of its histories step by step
    Debug(Debug),
    /// Run a model as a Slurm job array, merge the shards and print the results
    Cluster(Cluster),
    /// Write the C headers that a plug-in includes
    Headers {
        /// Where to write them
        #[arg(default_value = ".")]
        folder: PathBuf,
    },
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Session")]
pub struct Common {
    /// Threads of a simulation [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = threads)]
    pub threads: Option<usize>,
    /// A start-up file to read after moca13.ini
    #[arg(long, global = true, value_name = "FILE")]
    pub ini: Vec<PathBuf>,
    /// A plug-in to load; may repeat [default: the MocaAdd library beside the executable, if any]
    #[arg(long, global = true, value_name = "FILE")]
    pub plugin: Vec<PathBuf>,
    /// Refuse `system`, plug-ins and writing files from a script
    #[arg(long, global = true)]
    pub safe: bool,
}

#[derive(Debug, Args)]
pub struct Model {
    /// The files that make the model
    #[arg(value_name = "MODEL", required = true)]
    pub files: Vec<PathBuf>,
    /// The language of the model [default: recognised from its content]
    #[arg(long, value_name = "NAME", value_parser = parser)]
    pub parser: Option<&'static Parser>,
    /// The parser's options, such as "-times 'at 100, 200'"
    #[arg(long, value_name = "OPTIONS", allow_hyphen_values = true)]
    pub options: Option<String>,
    /// The net to use, if the model has several
    #[arg(long, value_name = "NAME")]
    pub net: Option<String>,
    /// The duration of a history, in place of the model's
    #[arg(long, value_name = "T", value_parser = positive)]
    pub duration: Option<f64>,
    /// Change a constant, or the initial value of a variable or of a place (#3=1); may repeat
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub set: Vec<(String, String)>,
}

#[derive(Debug, Args)]
pub struct Simulation {
    /// The number of histories, such as 5000 or 1e6 [default: 10000; with --accuracy, at most 1e7]
    #[arg(long, value_name = "N", value_parser = count)]
    pub stories: Option<u64>,
    /// The seed of the random numbers [default: 12345681]
    #[arg(long, value_name = "S", value_parser = positive)]
    pub seed: Option<f64>,
    /// Double-trigger run: draw N sets of the uncertain parameters, and run the histories with each
    #[arg(long, value_name = "N", value_parser = count)]
    pub tries: Option<u64>,
    /// List the likeliest series of firings that lead to this observer's state; may repeat
    #[arg(long, value_name = "STATE")]
    pub sequences: Vec<String>,
}

#[derive(Debug, Args)]
pub struct Display {
    /// default, csv, json, html, xml, a format of the start-up file, or { directives }
    #[arg(long, value_name = "NAME", default_value = "default", hide_default_value = true)]
    pub format: String,
    /// Write the results to this file
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Run {
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub simulation: Simulation,
    /// Stop once each 90 % interval is within R times its mean
    #[arg(long, value_name = "R", value_parser = positive)]
    pub accuracy: Option<f64>,
    /// Run only the K-th of N equal parts of the run, K from 1
    #[arg(long, value_name = "K/N", value_parser = shard)]
    pub shard: Option<Shard>,
    /// Save the bank of results to this file
    #[arg(long, value_name = "FILE")]
    pub bank: Option<PathBuf>,
    #[command(flatten)]
    pub display: Display,
}

#[derive(Debug, Args)]
pub struct Merge {
    #[command(flatten)]
    pub model: Model,
    /// The banks to merge
    #[arg(long, value_name = "FILE", num_args = 1.., required = true)]
    pub bank: Vec<PathBuf>,
    /// Save the merged bank to this file
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,
    #[command(flatten)]
    pub display: Display,
}

#[derive(Debug, Args)]
pub struct Debug {
    #[command(flatten)]
    pub model: Model,
    /// The seed of the random numbers [default: 12345681]
    #[arg(long, value_name = "S", value_parser = positive)]
    pub seed: Option<f64>,
    /// The number of the history [default: 1]
    #[arg(long, value_name = "K", value_parser = count)]
    pub story: Option<u64>,
}

#[derive(Debug, Args)]
pub struct Cluster {
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub simulation: Simulation,
    /// The number of shards, each of which is one task of the array
    #[arg(long, value_name = "M", value_parser = jobs)]
    pub jobs: u64,
    /// The folder of the run, which the nodes must see [default: named after the model and the settings]
    #[arg(long, value_name = "D")]
    pub dir: Option<PathBuf>,
    /// Only fill the folder and print the batch script; submit nothing
    #[arg(long, conflicts_with_all = ["bank", "output", "format"])]
    pub script: bool,
    /// Save the merged bank to this file
    #[arg(long, value_name = "FILE")]
    pub bank: Option<PathBuf>,
    #[command(flatten)]
    pub display: Display,
    /// Options for sbatch, such as --time=2:00:00 --cpus-per-task=8
    #[arg(last = true, value_name = "SBATCH OPTIONS", value_parser = sbatch_option)]
    pub sbatch: Vec<String>,
}

fn jobs(text: &str) -> Result<u64, String> {
    let most = limits::STRETCHES as u64;
    count(text)
        .ok()
        .filter(|&it| it <= most)
        .ok_or_else(|| format!("expected a whole number from 1 to {most}"))
}

fn sbatch_option(text: &str) -> Result<String, &'static str> {
    let name = text.split('=').next().unwrap_or(text);
    let is_ours = ["--array", "--chdir", "--wrap"].contains(&name)
        || text.starts_with("-a")
        || text.starts_with("-D");
    match text {
        _ if is_ours => {
            Err("moca sets the array, the folder and the script itself: see --jobs and --dir")
        }
        _ if text.contains(['\n', '\r']) => Err("an option of sbatch holds no line break"),
        _ => Ok(text.into()),
    }
}

#[derive(Debug, Args)]
pub struct Instantiate {
    /// The knowledge base, then the system
    #[arg(value_name = "MODEL", required = true)]
    pub files: Vec<PathBuf>,
    /// The Figaro parser's options, such as "-groups simulation"
    #[arg(long, value_name = "OPTIONS", allow_hyphen_values = true)]
    pub options: Option<String>,
    /// Write the model to this file
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

fn parser(name: &str) -> Result<&'static Parser, String> {
    let notes = |error: Diagnostic| error.notes.iter().map(ToString::to_string).collect::<Vec<_>>();
    Parser::named(name).map_err(|error| notes(error).join(" "))
}

pub fn count(text: &str) -> Result<u64, &'static str> {
    parse_count(text)
        .filter(|&it| it > 0)
        .ok_or("expected a whole number above 0, such as 5000 or 1e6")
}

fn threads(text: &str) -> Result<usize, String> {
    let most = limits::THREADS;
    let threads = text.parse().ok().filter(|&it| it <= most);
    threads.ok_or_else(|| format!("expected a whole number from 0 to {most}"))
}

fn positive(text: &str) -> Result<f64, &'static str> {
    let value = text.parse().ok().filter(|it: &f64| it.is_finite() && *it > 0.0);
    value.ok_or(match text.contains(',') {
        true => "write a decimal point, not a decimal comma",
        false => "expected a number above 0",
    })
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as LAMBDA=1e-3")?;
    Ok((name.trim().trim_matches('`').into(), value.into()))
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers = text.split_once('/').and_then(|(k, n)| parse_count(k).zip(parse_count(n)));
    let (index, count) = numbers
        .filter(|&(index, count)| (1..=count).contains(&index))
        .ok_or("expected K/N with K from 1 to N, such as 2/8")?;
    Ok(Shard { index, count })
}
