//! The command line. Each line of help is followed by its French, after `fr:`.

use crate::language::spoken;
use crate::values;
use clap::{ArgGroup, Args, Subcommand};
use moca_net::{Instant, Statistic};
use moca_report::{CutsFormat, Selector};
use moca_runs::Shard;
use moca_stats::{Goal, Levels};
use moca_study::{Parser, Range, Variation, View, read_goal, read_statistic, read_time};
use std::path::PathBuf;

/// Monte Carlo simulation of stochastic Petri nets, for reliability studies.
/// fr: Simulation de Monte-Carlo de réseaux de Petri stochastiques, pour les études de fiabilité.
///
/// With no subcommand, moca reads moca13.ini, then each FILE, then commands from the standard input.
/// There, `help;` describes the commands.
/// fr: Sans sous-commande, moca lit moca13.ini, puis chaque FICHIER, puis les commandes de l'entrée standard.
/// Là, `help;` décrit les commandes.
#[derive(Debug, clap::Parser)]
#[command(name = "moca", version, after_help = EXAMPLES)]
pub struct Arguments {
    /// Files of commands or models to load first
    /// fr: Fichiers de commandes ou modèles à charger d'abord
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
  moca < commands.mok
fr: Exemples :
  moca run pompe.net --stories 1e6
  moca run arbre.dag --duration 8760 --format csv --output arbre.csv
  moca < commandes.mok";

#[derive(Debug, Subcommand)]
pub enum Task {
    /// Load a model, simulate it and print the results
    /// fr: Charge un modèle, le simule et affiche les résultats
    Run(Run),
    /// Load a model, compute its results with bounds instead of simulating, and print them
    /// fr: Charge un modèle, calcule ses résultats avec des bornes au lieu de simuler, et les affiche
    Solve(Solve),
    /// Load a model and check its states: deadlocks, dead transitions, bounds, a forbidden state
    /// fr: Charge un modèle et vérifie ses états : blocages, transitions mortes, bornes, état interdit
    Explore(Explore),
    /// Load a model and give the minimal cut sets of a state, with the importance of each failure
    /// fr: Charge un modèle et donne les coupes minimales d'un état, avec l'importance de chaque défaillance
    Cuts(Cuts),
    /// Load a model and report its problems
    /// fr: Charge un modèle et signale ses problèmes
    Check(ModelOptions),
    /// Merge saved banks of a model and print the results
    /// fr: Fusionne des banques enregistrées d'un modèle et affiche les résultats
    Merge(Merge),
    /// Write a Figaro knowledge base and its system as one model of order 0
    /// fr: Écrit une base de connaissances Figaro et son système en un seul modèle d'ordre 0
    Instantiate(Instantiate),
    /// Load a model and play one of its histories step by step
    /// fr: Charge un modèle et joue une de ses histoires pas à pas
    Debug(Debug),
    /// Run a model as a Slurm job array, merge the shards and print the results
    /// fr: Simule un modèle par un tableau de tâches Slurm, fusionne les parts et affiche les résultats
    Cluster(Cluster),
    /// Write the C headers that a plug-in includes
    /// fr: Écrit les en-têtes C qu'inclut une extension
    Headers {
        /// Where to write them [default: the current folder]
        /// fr: Où les écrire [par défaut : le dossier courant]
        #[arg(default_value = ".", hide_default_value = true)]
        folder: PathBuf,
    },
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Session")]
pub struct Common {
    /// Threads of a simulation [default: one for each core]
    /// fr: Fils d'exécution d'une simulation [par défaut : un par cœur]
    #[arg(long, global = true, value_name = "N", value_parser = values::threads)]
    pub threads: Option<usize>,
    /// A start-up file to read after moca13.ini
    /// fr: Un fichier de démarrage à lire après moca13.ini
    #[arg(long, global = true, value_name = "FILE")]
    pub ini: Vec<PathBuf>,
    /// A plug-in to load; may repeat [default: the MocaAdd library beside the executable, if any]
    /// fr: Une extension à charger ; peut se répéter [par défaut : la bibliothèque MocaAdd voisine de l'exécutable, s'il y en a une]
    #[arg(long, global = true, value_name = "FILE")]
    pub plugin: Vec<PathBuf>,
    /// The unit of time that results name, such as h; it converts nothing
    /// fr: L'unité de temps que citent les résultats, comme h ; elle ne convertit rien
    #[arg(long, global = true, value_name = "UNIT")]
    pub time_unit: Option<String>,
    /// Refuse `system`, plug-ins and writing files from a script
    /// fr: Refuse `system`, les extensions et l'écriture de fichiers par un script
    #[arg(long, global = true)]
    pub safe: bool,
}

#[derive(Debug, Args)]
pub struct ModelOptions {
    /// The files that make the model
    /// fr: Les fichiers qui forment le modèle
    #[arg(value_name = "MODEL", required = true)]
    pub files: Vec<PathBuf>,
    /// The language of the model [default: recognised from its content]
    /// fr: Le langage du modèle [par défaut : reconnu à son contenu]
    #[arg(long, value_name = "NAME", value_parser = values::parser)]
    pub parser: Option<&'static Parser>,
    /// The parser's options, such as "-times 'at 100, 200'"
    /// fr: Les options de l'analyseur, comme "-times 'at 100, 200'"
    #[arg(long, value_name = "OPTIONS", allow_hyphen_values = true)]
    pub options: Option<String>,
    /// The net to use, if the model has several
    /// fr: Le réseau à utiliser, si le modèle en a plusieurs
    #[arg(long, value_name = "NAME", value_parser = values::name)]
    pub net: Option<String>,
    /// The duration of a history, in place of the model's
    /// fr: La durée d'une histoire, à la place de celle du modèle
    #[arg(long, value_name = "T", value_parser = values::positive)]
    pub duration: Option<f64>,
    /// Change a constant, or the initial value of a variable or of a place (#3=1, #Spares=2); may repeat
    /// fr: Change une constante, ou la valeur initiale d'une variable ou d'une place (#3=1, #Rechanges=2) ; peut se répéter
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::assignment)]
    pub set: Vec<(String, String)>,
    /// Keep no statistics of places and transitions, which is quicker
    /// fr: Ne garde pas les statistiques des places et des transitions, ce qui va plus vite
    #[arg(long)]
    pub observers_only: bool,
}

#[derive(Debug, Args)]
pub struct Simulation {
    /// The number of histories, such as 5000 or 1e6 [default: 10000; with an accuracy, at most 1e7]
    /// fr: Le nombre d'histoires, comme 5000 ou 1e6 [par défaut : 10000 ; avec une précision, au plus 1e7]
    #[arg(long, value_name = "N", value_parser = values::count)]
    pub stories: Option<u64>,
    /// The seed of the random numbers [default: 12345681]
    /// fr: La graine des nombres aléatoires [par défaut : 12345681]
    #[arg(long, value_name = "S", value_parser = values::positive)]
    pub seed: Option<f64>,
    /// Double-trigger run: draw N sets of the uncertain parameters, and run the histories with each
    /// fr: Simulation à double détente : tire N jeux des paramètres incertains, et joue les histoires avec chacun
    #[arg(long, value_name = "N", value_parser = values::count)]
    pub tries: Option<u64>,
    /// List the likeliest series of firings that lead to this observer's state; may repeat
    /// fr: Liste les suites de tirs les plus probables qui mènent à l'état de cet observateur ; peut se répéter
    #[arg(long, value_name = "STATE", value_parser = values::name)]
    pub sequences: Vec<String>,
    /// Give the values that these percentages of the histories stay under, such as 10,50,90
    /// fr: Donne les valeurs sous lesquelles restent ces pourcentages des histoires, comme 10,50,90
    #[arg(long, value_name = "P,...", value_parser = values::levels)]
    pub quantiles: Option<Levels>,
    /// Estimate this observer alone, by a method made for states too rare for plain histories
    /// fr: Estime ce seul observateur, par une méthode faite pour les états trop rares pour des histoires ordinaires
    #[arg(long, value_name = "STATE", value_parser = values::name)]
    pub rare: Option<String>,
}

#[derive(Debug, Args)]
pub struct Display {
    /// default, csv, json, html, xml, xlsx, a format of the start-up file, or { directives }
    /// fr: default, csv, json, html, xml, xlsx, un format du fichier de démarrage, ou { directives }
    #[arg(long, value_name = "NAME")]
    pub format: Option<String>,
    /// Write the results to this file
    /// fr: Écrit les résultats dans ce fichier
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Run {
    #[command(flatten)]
    pub model: ModelOptions,
    #[command(flatten)]
    pub simulation: Simulation,
    /// Stop once each 90 % interval is within R times its mean
    /// fr: S'arrête quand chaque intervalle à 90 % tient dans R fois sa moyenne
    #[arg(long, value_name = "R", value_parser = values::positive)]
    pub accuracy: Option<f64>,
    /// Stop once each probability or value is known to within E, even one that was never seen
    /// fr: S'arrête quand chaque probabilité ou valeur est connue à E près, même jamais observée
    #[arg(long, value_name = "E", value_parser = values::positive)]
    pub absolute_accuracy: Option<f64>,
    /// Run only the K-th of N equal parts of the run, K from 1
    /// fr: Ne joue que la K-ième des N parts égales de la simulation, K à partir de 1
    #[arg(long, value_name = "K/N", value_parser = values::shard)]
    pub shard: Option<Shard>,
    /// Save the bank of results to this file; one that holds other histories is kept as FILE.old
    /// fr: Enregistre la banque de résultats dans ce fichier ; s'il contient d'autres histoires, il est gardé en FICHIER.old
    #[arg(long, value_name = "FILE")]
    pub bank: Option<PathBuf>,
    /// Go on with the bank of --bank: run only the histories that it lacks
    /// fr: Poursuit la banque de --bank : ne joue que les histoires qui lui manquent
    #[arg(long, requires = "bank", conflicts_with = "question")]
    pub resume: bool,
    #[command(flatten)]
    pub display: Display,
    #[command(flatten)]
    pub variants: Variants,
    /// With --vary, compare the designs on this observer alone; may repeat
    /// fr: Avec --vary, compare les variantes sur ce seul observateur ; peut se répéter
    #[arg(long, value_name = "NAME", value_parser = values::name, requires = "vary", conflicts_with = "figure")]
    pub state: Vec<String>,
}

#[derive(Debug, Args)]
pub struct Solve {
    #[command(flatten)]
    pub model: ModelOptions,
    /// Solve for this observer alone, which can take far fewer states; may repeat
    /// fr: Ne résout que pour cet observateur, ce qui peut demander bien moins d'états ; peut se répéter
    #[arg(long, value_name = "NAME", value_parser = values::name)]
    pub state: Vec<String>,
    /// Go on until the bounds are within R times each figure [default: 1e-6]
    /// fr: Continue jusqu'à ce que les bornes tiennent dans R fois chaque résultat [par défaut : 1e-6]
    #[arg(long, value_name = "R", value_parser = values::positive)]
    pub precision: Option<f64>,
    /// Add the limits, and the mean time to each state, at the time inf
    /// fr: Ajoute les limites, et le temps moyen jusqu'à chaque état, au temps inf
    #[arg(long)]
    pub long_run: bool,
    /// Explore at most N states [default: as many as fit in half the memory]
    /// fr: Explore au plus N états [par défaut : autant qu'il en tient dans la moitié de la mémoire]
    #[arg(long, value_name = "N", value_parser = values::count)]
    pub max_states: Option<u64>,
    /// Draw N sets of the uncertain parameters, solve with each, and give the mean and the deviation
    /// fr: Tire N jeux des paramètres incertains, résout avec chacun, et donne la moyenne et l'écart type
    #[arg(long, value_name = "N", value_parser = values::count)]
    pub tries: Option<u64>,
    /// The seed that draws them [default: 12345681]
    /// fr: La graine qui les tire [par défaut : 12345681]
    #[arg(long, value_name = "S", value_parser = values::number, requires = "tries", allow_negative_numbers = true)]
    pub seed: Option<f64>,
    /// Save the bank of results to this file; one that holds other results is kept as FILE.old
    /// fr: Enregistre la banque de résultats dans ce fichier ; s'il contient d'autres résultats, il est gardé en FICHIER.old
    #[arg(long, value_name = "FILE")]
    pub bank: Option<PathBuf>,
    #[command(flatten)]
    pub display: Display,
    #[command(flatten)]
    pub variants: Variants,
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Designs")]
#[command(group = ArgGroup::new("question").args(["vary", "allocate", "sensitivity"]).conflicts_with("bank"))]
#[command(group = ArgGroup::new("figure").args(["allocate", "sensitivity"]))]
pub struct Variants {
    /// Compare a design for each value: 'SPARES=1 2 3' or 'T=from 10 to 50 step 10'; repeat for a grid
    /// fr: Compare une variante par valeur : 'RECHANGES=1 2 3' ou 'T=from 10 to 50 step 10' ; à répéter pour une grille
    #[arg(long, value_name = "NAME=VALUES", value_parser = |it: &str| Variation::read(it).map_err(spoken))]
    pub vary: Vec<Variation>,
    /// Find the values of a range that meet --goal: 'INTERVAL=from 730 to 20000'
    /// fr: Cherche les valeurs d'une plage qui tiennent l'objectif de --goal : 'INTERVALLE=from 730 to 20000'
    #[arg(long, value_name = "NAME=RANGE", value_parser = |it: &str| Range::read(it).map_err(spoken), requires = "goal")]
    pub allocate: Option<Range>,
    /// The goal of --allocate: 'PFDavg < 1e-3'
    /// fr: L'objectif de --allocate : 'PFDavg < 1e-3'
    #[arg(long, value_parser = |it: &str| read_goal(it).map_err(spoken), requires = "allocate")]
    #[arg(conflicts_with_all = ["vary", "sensitivity"])]
    pub goal: Option<Goal>,
    /// Rank the real constants and the failures by their effect on this observer
    /// fr: Classe les constantes réelles et les défaillances selon leur effet sur cet observateur
    #[arg(long, value_name = "STATE", value_parser = values::name)]
    pub sensitivity: Option<String>,
    /// The statistic, by its type or its name [default: the observer's type 5, else 2; with --vary, all]
    /// fr: La statistique, par son type ou son nom [par défaut : le type 5 de l'observateur, sinon 2 ; avec --vary, toutes]
    #[arg(long, value_name = "TYPE", value_parser = |it: &str| read_statistic(it).map_err(spoken), requires = "question")]
    pub statistic: Option<Statistic>,
    /// The time of --goal or --sensitivity, among those of the observer [default: the last]
    /// fr: Le temps de --goal ou de --sensitivity, parmi ceux de l'observateur [par défaut : le dernier]
    #[arg(long, value_name = "T", value_parser = |it: &str| read_time(it).map_err(spoken))]
    #[arg(requires = "figure", conflicts_with = "vary")]
    pub time: Option<Instant>,
    /// Lower and raise each constant by this share of itself [default: 0.1; with solve, 0.01]
    /// fr: Baisse et augmente chaque constante de cette fraction d'elle-même [par défaut : 0.1 ; avec solve, 0.01]
    #[arg(long, value_name = "R", value_parser = values::positive, requires = "sensitivity")]
    #[arg(conflicts_with_all = ["vary", "allocate"])]
    pub step: Option<f64>,
    /// The constants to rank, such as 'LAMBDA*' [default: all the real ones]
    /// fr: Les constantes à classer, comme 'LAMBDA*' [par défaut : toutes les réelles]
    #[arg(long, value_name = "SELECTOR", value_parser = values::selector, requires = "sensitivity")]
    #[arg(conflicts_with_all = ["vary", "allocate"])]
    pub constants: Option<Selector>,
    /// The failures to rank, such as 'pump*, valve' [default: those of the model]
    /// fr: Les défaillances à classer, comme 'pompe*, vanne' [par défaut : celles du modèle]
    #[arg(long, value_name = "SELECTOR", value_parser = values::selector, requires = "sensitivity")]
    #[arg(conflicts_with_all = ["vary", "allocate"])]
    pub failures: Option<Selector>,
}

#[derive(Debug, Args)]
pub struct Explore {
    #[command(flatten)]
    pub model: ModelOptions,
    /// Fail, and show a shortest way, if this condition or observer can hold
    /// fr: Échoue, et montre un plus court chemin, si cette condition ou cet observateur peut être vrai
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub never: Option<String>,
    /// Explore at most N states [default: 1e7]
    /// fr: Explore au plus N états [par défaut : 1e7]
    #[arg(long, value_name = "N", value_parser = values::count)]
    pub max_states: Option<u64>,
    /// default, json, dot (a drawing of the states) or csv (the chain)
    /// fr: default, json, dot (un dessin des états) ou csv (la chaîne)
    #[arg(long, value_name = "NAME", value_parser = values::view)]
    pub format: Option<View>,
    /// Write the results to this file
    /// fr: Écrit les résultats dans ce fichier
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Cuts {
    #[command(flatten)]
    pub model: ModelOptions,
    /// The observer whose state the cut sets lead to
    /// fr: L'observateur dont les coupes mènent à l'état
    #[arg(long, value_name = "NAME", value_parser = values::name)]
    pub state: String,
    /// The events that are failures, such as 'pump*, valve' [default: those that the listing names]
    /// fr: Les événements qui sont des défaillances, comme 'pompe*, vanne' [par défaut : ceux que cite la liste]
    #[arg(long, value_name = "SELECTOR", value_parser = values::selector)]
    pub failures: Option<Selector>,
    /// At most K events in a cut set [default: 4 if the order of failures matters, else any number]
    /// fr: Au plus K événements par coupe [par défaut : 4 si l'ordre des défaillances compte, sinon sans limite]
    #[arg(long, value_name = "K", value_parser = values::count)]
    pub max_order: Option<u64>,
    /// Only the cut sets of probability P or more
    /// fr: Seulement les coupes de probabilité P ou plus
    #[arg(long, value_name = "P", value_parser = values::number)]
    pub cutoff: Option<f64>,
    /// List the N likeliest cut sets [default: 100]
    /// fr: Liste les N coupes les plus probables [par défaut : 100]
    #[arg(long, value_name = "N", value_parser = values::count)]
    pub top: Option<u64>,
    /// default, csv, json, html, xlsx, or openpsa (a fault tree with the same cut sets)
    /// fr: default, csv, json, html, xlsx, ou openpsa (un arbre de défaillances qui a les mêmes coupes)
    #[arg(long, value_name = "NAME", value_parser = values::cuts_format)]
    pub format: Option<CutsFormat>,
    /// Write the results to this file
    /// fr: Écrit les résultats dans ce fichier
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Merge {
    #[command(flatten)]
    pub model: ModelOptions,
    /// The banks to merge
    /// fr: Les banques à fusionner
    #[arg(long, value_name = "FILE", num_args = 1.., required = true)]
    pub bank: Vec<PathBuf>,
    /// Save the merged bank to this file
    /// fr: Enregistre la banque fusionnée dans ce fichier
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,
    #[command(flatten)]
    pub display: Display,
}

#[derive(Debug, Args)]
pub struct Debug {
    #[command(flatten)]
    pub model: ModelOptions,
    /// The seed of the random numbers [default: 12345681]
    /// fr: La graine des nombres aléatoires [par défaut : 12345681]
    #[arg(long, value_name = "S", value_parser = values::positive)]
    pub seed: Option<f64>,
    /// The number of the history [default: 1]
    /// fr: Le numéro de l'histoire [par défaut : 1]
    #[arg(long, value_name = "K", value_parser = values::count)]
    pub story: Option<u64>,
}

#[derive(Debug, Args)]
pub struct Cluster {
    #[command(flatten)]
    pub model: ModelOptions,
    #[command(flatten)]
    pub simulation: Simulation,
    /// The number of shards, each of which is one task of the array
    /// fr: Le nombre de parts, dont chacune est une tâche du tableau
    #[arg(long, value_name = "M", value_parser = values::jobs)]
    pub jobs: u64,
    /// Run at most N tasks at a time
    /// fr: Lance au plus N tâches à la fois
    #[arg(long, value_name = "N", value_parser = values::jobs)]
    pub throttle: Option<u64>,
    /// The folder of the run, which the nodes must see [default: named after the model and the settings]
    /// fr: Le dossier de la simulation, que les nœuds doivent voir [par défaut : nommé d'après le modèle et les réglages]
    #[arg(long, value_name = "D")]
    pub dir: Option<PathBuf>,
    /// Only fill the folder and print the batch script; submit nothing
    /// fr: Remplit seulement le dossier et affiche le script ; ne soumet rien
    #[arg(long, conflicts_with_all = ["bank", "output", "format"])]
    pub script: bool,
    /// Save the merged bank to this file
    /// fr: Enregistre la banque fusionnée dans ce fichier
    #[arg(long, value_name = "FILE")]
    pub bank: Option<PathBuf>,
    #[command(flatten)]
    pub display: Display,
    /// Options for sbatch, such as --time=2:00:00 --cpus-per-task=8
    /// fr: Options pour sbatch, comme --time=2:00:00 --cpus-per-task=8
    #[arg(last = true, value_name = "SBATCH OPTIONS", value_parser = values::sbatch_option)]
    pub sbatch: Vec<String>,
}

#[derive(Debug, Args)]
pub struct Instantiate {
    /// The knowledge base, then the system
    /// fr: La base de connaissances, puis le système
    #[arg(value_name = "MODEL", required = true)]
    pub files: Vec<PathBuf>,
    /// The Figaro parser's options, such as "-groups simulation"
    /// fr: Les options de l'analyseur Figaro, comme "-groups simulation"
    #[arg(long, value_name = "OPTIONS", allow_hyphen_values = true)]
    pub options: Option<String>,
    /// Write the model to this file
    /// fr: Écrit le modèle dans ce fichier
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}
