//! The command-line arguments as clap parses them, before they are resolved into checked settings.
//!
//! The doc comments on the commands and options here are the text of `--help` and the manual page.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use zoview_base::limits::{self, Count};
use zoview_engine::method::{Param, Value};
use zoview_lab::study::sweep::GridAxis;

use super::table::Format;
use crate::options::{DashboardArgs, Setup, one_of, value_of};
use crate::view_names::Pane;

/// Watch zeroth-order methods race on a problem whose data depend on the decision.
///
/// Without a command, zoview opens the dashboard; press ? there for the keys. When standard
/// output is not a terminal, it prints the table of `zoview run` instead.
#[derive(Parser)]
#[command(
    name = "zoview",
    version,
    max_term_width = 100,
    override_usage = "zoview [OPTIONS]\n       zoview <COMMAND> [OPTIONS]",
    after_help = "\
Examples:
  zoview                                   the dashboard, on the first week
  zoview --preset 2022-w29 --beta 0.002    another week, with a longer step
  zoview --prices menu.csv                 your own price list
  zoview --problem newsvendor              another problem
  zoview --lane one-point --lane one-point,baseline=none
  zoview --season                          the eight weeks under running methods
  zoview lesson no-gradient                the first of four short lessons
  zoview run --format csv                  every iteration of one race
  zoview study --protocol published        the paper's Table 1"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<CliCommand>,
    /// Print the run in this format instead of opening the dashboard
    #[arg(long, value_enum)]
    pub format: Option<RunFormat>,
    #[command(flatten)]
    pub setup: Setup,
    #[command(flatten)]
    pub look: DashboardArgs,
}

#[derive(Subcommand)]
pub enum CliCommand {
    /// Run one race without the dashboard
    #[command(after_help = "\
Examples:
  zoview run --methods one-point,adaptive --format json
  zoview run --set conventional.beta-decay=1 --plot race.svg
  zoview run --lane one-point --lane one-point,baseline=none --bands --plot pair.png
  zoview run --pane parabola --plot parabola.svg
  zoview run --variance optimum --variance-mu 0.19,0.01")]
    Run(Box<RunArgs>),
    /// Run many instances; by default, the paper's Table 1
    #[command(after_help = "\
Examples:
  zoview study --protocol published --instances 200 --compare
  zoview study --preset 2022-w08,2022-w12 --format latex
  zoview study --plot figure2.png")]
    Study(Box<StudyArgs>),
    /// Rank a grid of parameter values
    #[command(after_help = "\
Examples:
  zoview sweep --grid beta=1e-4,1e-3,3e-3 --grid beta-decay=0.95,1
  zoview sweep --methods adaptive --one-at-a-time --grid slopes=off --grid boost=off")]
    Sweep(Box<SweepArgs>),
    /// List the presets, or make one
    Presets {
        #[command(subcommand)]
        command: Option<PresetCommand>,
    },
    /// List the built-in problems, or start on a simulator of your own
    Problems {
        #[command(subcommand)]
        command: Option<ProblemCommand>,
    },
    /// List the methods, or write and check one of your own
    Methods {
        #[command(subcommand)]
        command: Option<MethodCommand>,
    },
    /// Open a guided demo or homework, or list them
    Lesson(LessonArgs),
    /// Mark students' answers to a lesson, by running their settings again
    Grade(GradeArgs),
    /// Play a recording back
    Replay {
        /// A recording, as the dashboard's w key saves it
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        /// Print the run in this format instead of opening the dashboard
        #[arg(long, value_enum)]
        format: Option<RunFormat>,
    },
    /// Print a config.ron to edit, say where it goes, and check the one that is there
    Config {
        /// Write it to the config folder, if there is none yet
        #[arg(long)]
        install: bool,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Subcommand)]
pub enum PresetCommand {
    /// Turn a price list and these options into a commented preset
    #[command(after_help = "\
Examples:
  zoview presets new --prices menu.csv --seed 7 > cafe.ron
  zoview presets new --prices menu.csv --name cafe --install")]
    New(Box<NewPreset>),
}

#[derive(Subcommand)]
pub enum ProblemCommand {
    /// Write NAME.ron and a Python simulator to go with it
    New {
        name: PathBuf,
        /// Replace the files if they exist
        #[arg(long)]
        force: bool,
    },
    /// Start a problem file's simulator, try a few points, and report on it
    Check {
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        /// Words to put before its command, such as "srun -n1"
        #[arg(long, value_name = "WORDS")]
        launcher: Option<String>,
    },
}

#[derive(Subcommand)]
pub enum MethodCommand {
    /// Write NAME.ron and a two-point method in Python to go with it
    New {
        name: PathBuf,
        /// Replace the files if they exist
        #[arg(long)]
        force: bool,
    },
    /// Run a method file's program on known problems, and report on its seed, gain and estimates
    Check {
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
    },
}

#[derive(Args)]
pub struct LessonArgs {
    /// A lesson's name, or your own FILE.ron
    #[arg(value_name = "NAME")]
    pub lesson: Option<String>,
    /// Keep your work in this file, and go on from it [default for homework: NAME-answers.ron]
    #[arg(long, value_name = "FILE", requires = "lesson", conflicts_with_all = ["handout", "student", "solutions"])]
    pub answers: Option<PathBuf>,
    /// The student's name, which may decide the seed
    #[arg(long, requires = "lesson")]
    pub name: Option<String>,
    /// Run every step with this seed
    #[arg(long, value_name = "N", requires = "lesson")]
    pub seed: Option<u64>,
    /// Write the lesson, with each step's figure, as one web page
    #[arg(long, value_name = "FILE.html", requires = "lesson")]
    pub handout: Option<PathBuf>,
    /// Leave the answers out of the handout, or of the text
    #[arg(long, requires = "lesson")]
    pub student: bool,
    /// Include the answers for the student that --name or --seed stands for
    #[arg(long, requires = "lesson", conflicts_with = "student")]
    pub solutions: bool,
    /// Replace the handout if it exists
    #[arg(long, requires = "handout")]
    pub force: bool,
}

#[derive(Args)]
pub struct GradeArgs {
    /// The lesson's name, or its FILE.ron
    pub lesson: String,
    /// Files of answers, or folders of them
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::AnyPath)]
    pub files: Vec<PathBuf>,
    /// How to print the marks
    #[arg(long, value_enum, default_value = "table")]
    pub format: Format,
}

#[derive(Args)]
pub struct NewPreset {
    /// The preset's name [default: that of the price list]
    #[arg(long)]
    pub name: Option<String>,
    /// Write to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,
    /// Write to the config folder, where the picker and --preset find it
    #[arg(long, conflicts_with = "save")]
    pub install: bool,
    /// Replace the file if it exists
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub setup: Setup,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum RunFormat {
    Table,
    Csv,
    Json,
}

impl RunFormat {
    /// Returns the extension of a file in this format.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Table => Format::Table.extension(),
            Self::Csv => Format::Csv.extension(),
            Self::Json => Format::Json.extension(),
        }
    }
}

/// Where `run --variance` measures.
#[derive(Clone, Copy, ValueEnum)]
pub enum VariancePoint {
    Start,
    End,
    Optimum,
}

#[derive(Args)]
pub struct RunArgs {
    /// What to print: a summary, every iteration (csv), or the instance and results (json)
    #[arg(long, value_enum, default_value = "table")]
    pub format: RunFormat,
    #[command(flatten)]
    pub plot: PlotArgs,
    /// The pane to draw, as it looks at the end of the run [default: objective; --variance: lanes]
    #[arg(long, value_name = "NAME", requires = "plot", value_parser = one_of!(Pane))]
    pub pane: Option<Pane>,
    /// Draw the bands over 100 seeds too
    #[arg(long, requires = "plot")]
    pub bands: bool,
    /// Measure each lane's variance instead: at the start, the first lane's end, or the optimum
    #[arg(long, value_enum, value_name = "WHERE", num_args = 0..=1, default_missing_value = "end")]
    pub variance: Option<VariancePoint>,
    /// The values of mu to measure at [default: each lane's own]
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "variance", value_parser = value_of(Param::Smoothing))]
    pub variance_mu: Vec<Value>,
    /// The samples that one estimate costs [default: 30; for the ladder's pane, 40]
    #[arg(long, value_name = "N", requires = "variance")]
    pub variance_samples: Option<Count<{ limits::ESTIMATE_SAMPLES }>>,
    /// How many estimates to draw for each measurement [default: 20000; fewer on a large problem]
    #[arg(long, value_name = "N", requires = "variance")]
    pub draws: Option<Count<{ limits::DRAWS }>>,
    #[command(flatten)]
    pub setup: Setup,
}

#[derive(Args)]
pub struct StudyArgs {
    #[command(flatten)]
    pub many: ManyArgs,
    /// Print the paper's Table 1 beside ours, with each difference in standard errors
    #[arg(long)]
    pub compare: bool,
    #[command(flatten)]
    pub plot: PlotArgs,
    #[command(flatten)]
    pub setup: Setup,
}

#[derive(Args)]
pub struct SweepArgs {
    /// A parameter and the values to try, as for --set; repeatable. Without any, the lanes are ranked
    #[arg(long, value_name = "NAME=A,B,C")]
    pub grid: Vec<GridAxis>,
    /// Change one parameter at a time, instead of trying every combination
    #[arg(long)]
    pub one_at_a_time: bool,
    /// Print only the best N rows
    #[arg(long, value_name = "N")]
    pub top: Option<Count<{ limits::GRID_POINTS }>>,
    #[command(flatten)]
    pub many: ManyArgs,
    #[command(flatten)]
    pub setup: Setup,
}

#[derive(Args)]
pub struct ManyArgs {
    /// How to print the results
    #[arg(long, value_enum, default_value = "table")]
    pub format: Format,
    /// Random instances of each preset [default: 20]
    #[arg(long, value_name = "N")]
    pub instances: Option<Count<{ limits::INSTANCES }>>,
    /// Threads to use; the output is the same for any number [default: all cores]
    #[arg(long, value_name = "N")]
    pub threads: Option<Count<{ limits::THREADS }>>,
}

#[derive(Args)]
pub struct PlotArgs {
    /// Also draw a picture, to FILE.svg or FILE.png
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// Replace the plot's file if it exists
    #[arg(long, requires = "plot")]
    pub force: bool,
}
