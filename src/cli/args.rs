//! The command line, as typed. `resolve` turns it into checked settings.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use encoding_rs::Encoding;

use super::table::Format;
use crate::dashboard::{Background, Colors, Graphics};
use crate::error::{Error, invalid};
use crate::experiment::{LaneSpec, Metric, Schedules};
use crate::figure::{Pane, View};
use crate::files::price_list::{DateOrder, DecimalMark, Filter, Products};
use crate::limits::{self, Count};
use crate::method::{
    Assignment, Baseline, Batch, Directions, Method, Output, Param, Protocol, Value,
};
use crate::problems::Constant;
use crate::study::sweep::GridAxis;

/// Offers a named enum's words to `--help`, to the shell and to clap's "did you mean".
macro_rules! one_of {
    ($name:ty) => {
        PossibleValuesParser::new(<$name>::NAMES).try_map(|word| word.parse::<$name>())
    };
}

fn value_of(param: Param) -> impl Fn(&str) -> Result<Value, Error> + Clone {
    move |text| param.parse(text)
}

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
  zoview lesson baseline                   a guided demo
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
    /// Open a guided demo, or list them
    Lesson {
        /// A lesson's name, or your own FILE.ron
        name: Option<String>,
        /// Write the lesson, with each step's figure, as one web page
        #[arg(long, value_name = "FILE.html", requires = "name")]
        handout: Option<PathBuf>,
        /// Replace the handout if it exists
        #[arg(long, requires = "handout")]
        force: bool,
    },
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
    },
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
    /// The pane to draw, as it looks at the end of the run [default: objective; --variance: clouds]
    #[arg(long, value_name = "NAME", requires = "plot", value_parser = one_of!(Pane))]
    pub pane: Option<Pane>,
    /// Draw the bands over 100 seeds too
    #[arg(long, requires = "plot")]
    pub bands: bool,
    /// Measure the estimators' variance instead: at the start, the first lane's end, or the optimum
    #[arg(long, value_enum, value_name = "WHERE", num_args = 0..=1, default_missing_value = "end")]
    pub variance: Option<VariancePoint>,
    /// The values of mu to measure at [default: the first lane's own]
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "variance", value_parser = value_of(Param::Smoothing))]
    pub variance_mu: Vec<Value>,
    /// How many estimates to draw for each measurement
    #[arg(long, value_name = "N", default_value = "20000", requires = "variance")]
    pub draws: Count<{ limits::DRAWS }>,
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
    /// A parameter and the values to try, as for --set; repeat it for more parameters
    #[arg(long, value_name = "NAME=A,B,C", required = true)]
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

#[derive(Args)]
#[command(next_help_heading = "Dashboard")]
pub struct DashboardArgs {
    /// The view to open on [default: race]
    #[arg(long, global = true, value_name = "NAME", value_parser = one_of!(View))]
    pub view: Option<View>,
    /// The terminal's background; auto follows COLORFGBG, or asks the terminal [default: auto]
    #[arg(long, global = true, value_parser = one_of!(Background))]
    pub theme: Option<Background>,
    /// How many colours to use; auto follows NO_COLOR, COLORTERM and TERM [default: auto]
    #[arg(long, global = true, value_parser = one_of!(Colors))]
    pub color: Option<Colors>,
    /// How charts are drawn: in pixels by one of three protocols, or in cells; auto asks the terminal [default: auto]
    #[arg(long, global = true, value_parser = one_of!(Graphics))]
    pub graphics: Option<Graphics>,
    /// Draw with ASCII only, for fonts without braille or Greek
    #[arg(long, global = true)]
    pub ascii: bool,
    /// Undo `ascii: true` in config.ron
    #[arg(long, global = true, overrides_with = "ascii")]
    pub no_ascii: bool,
}

/// What every command that runs something takes.
#[derive(Args)]
pub struct Setup {
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub experiment: ExperimentArgs,
    #[command(flatten)]
    pub params: ParamArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Problem")]
pub struct Source {
    /// A built-in problem, or a simulator's FILE.ron; study and sweep take a comma list of names [default: pricing]
    #[arg(long, value_name = "NAME")]
    pub problem: Option<String>,
    /// Copies of a simulator to run at once; the results are the same for any number [default: 1]
    #[arg(long, value_name = "N", requires = "problem")]
    pub jobs: Option<Count<{ limits::JOBS }>>,
    /// Keep a simulator's answers here, so that the same command goes on where it stopped
    #[arg(long, value_name = "FILE", requires = "problem")]
    pub journal: Option<PathBuf>,
    /// A preset's name or FILE.ron; study, sweep and --season take a comma list or "weeks" [default: 2022-w08; study: weeks]
    #[arg(long, value_name = "NAME", conflicts_with = "prices")]
    pub preset: Option<String>,
    /// Your own price list: CSV, TSV, JSON, xlsx, xls or ods, or - for standard input
    #[arg(long, value_name = "FILE")]
    pub prices: Option<PathBuf>,
    /// Use the first N products, or all [default: 10 of a price list, all of a preset]
    #[arg(long, value_name = "N|all")]
    pub products: Option<Products>,
    /// The price column: its header, or its number from 1
    #[arg(long, value_name = "NAME", requires = "prices")]
    pub column: Option<String>,
    /// The name column: its header or number, a comma list of them, or none
    #[arg(long, value_name = "NAME", requires = "prices")]
    pub name_column: Option<String>,
    /// The decimal mark, where the prices leave it in doubt
    #[arg(long, value_name = "MARK", requires = "prices", value_parser = decimal_mark)]
    pub decimal: Option<DecimalMark>,
    /// The character between cells, or tab [default: detected]
    #[arg(long, value_name = "CHAR", requires = "prices", value_parser = delimiter)]
    pub delimiter: Option<u8>,
    /// The text encoding, such as windows-1252 or shift_jis [default: detected]
    #[arg(long, value_name = "NAME", requires = "prices", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
    /// The sheet of a workbook, or the list in JSON [default: the first with a number]
    #[arg(long, value_name = "NAME", requires = "prices")]
    pub sheet: Option<String>,
    /// Leave out the rows whose price cannot be read, instead of refusing the file
    #[arg(long, requires = "prices")]
    pub skip_bad_rows: bool,
    /// Keep only the rows with this value, or with != leave them out; repeatable
    #[arg(long = "where", value_name = "COLUMN=VALUE", requires = "prices")]
    pub filters: Vec<Filter>,
    /// Make a list for each week, by this column of dates or weeks [default: found]
    #[arg(long, value_name = "COLUMN", requires = "prices", num_args = 0..=1)]
    pub weeks: Option<Option<String>>,
    /// How to read a date such as 03/01/24, where the others leave it in doubt
    #[arg(long, value_name = "ORDER", requires = "prices", value_parser = one_of!(DateOrder))]
    pub date_order: Option<DateOrder>,
}

#[derive(Args)]
#[command(next_help_heading = "Experiment")]
pub struct ExperimentArgs {
    /// The methods to race [default: the paper's three]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = one_of!(Method))]
    pub methods: Option<Vec<Method>>,
    /// Add a lane, as in one-point,baseline=none,label=plain; repeatable
    ///
    /// A lane is a method with any parameters of its own. Without a label, it is named by what
    /// differs. Without --methods, only the lanes race. Lanes of one method share their random
    /// draws, so they differ by their settings alone.
    #[arg(long, value_name = "METHOD[,NAME=VALUE...]")]
    pub lane: Vec<LaneSpec>,
    /// Batches of 30 + 2k samples, or of one [default: growing; study: both]
    #[arg(long, value_parser = one_of!(Batch))]
    pub batch: Option<Batch>,
    /// The algorithms as printed, or as the authors' script runs them [default: equal-cost]
    #[arg(long, value_parser = one_of!(Protocol))]
    pub protocol: Option<Protocol>,
    /// Score by the exact F, or by the paper's mean of 1,000 samples [default: exact]
    #[arg(long, value_parser = one_of!(Metric))]
    pub metric: Option<Metric>,
    /// Play the presets in turn under running methods, each for the budget [default: the weeks]
    #[arg(long)]
    pub season: bool,
    /// Steps that die out as in the paper, or that keep tracking [default: paper; season: tracking]
    #[arg(long, value_parser = one_of!(Schedules))]
    pub schedules: Option<Schedules>,
    /// Buyers in one sample [default: 40]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    pub buyers: Option<Count<{ limits::BUYERS }>>,
    /// Samples for each lane [default: 5000]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    pub budget: Option<Count<{ limits::BUDGET }>>,
    /// Fixes the costs and every random draw [default: 2024]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub seed: Option<u64>,
    /// Give every product this ratio of unit cost to price [default: drawn from 0.25 to 0.5]
    #[arg(long, value_name = "RATIO", allow_negative_numbers = true)]
    pub rho: Option<f64>,
    /// A constant of the model, as in start=0.8, fixed-cost=30 or shock=5; repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = constant)]
    pub model: Vec<(Constant, f64)>,
}

#[derive(Args)]
#[command(next_help_heading = "Parameters of one-point and two-point")]
pub struct ParamArgs {
    /// Step size before decay [default: 0.001]
    #[arg(long, value_name = "X", allow_hyphen_values = true, value_parser = value_of(Param::StepSize))]
    pub beta: Option<Value>,
    /// Factor on the step in each iteration; 1 keeps it constant [default: 0.95]
    #[arg(long, value_name = "X", allow_hyphen_values = true, value_parser = value_of(Param::StepDecay))]
    pub beta_decay: Option<Value>,
    /// First smoothing radius [default: 0.19]
    #[arg(long, value_name = "X", allow_hyphen_values = true, value_parser = value_of(Param::Smoothing))]
    pub mu0: Option<Value>,
    /// Least smoothing radius [default: 0.0001]
    #[arg(long, value_name = "X", allow_hyphen_values = true, value_parser = value_of(Param::MinSmoothing))]
    pub mu_min: Option<Value>,
    /// Factor on the smoothing radius in each iteration [default: 0.95]
    #[arg(long, value_name = "X", allow_hyphen_values = true, value_parser = value_of(Param::SmoothingDecay))]
    pub gamma: Option<Value>,
    /// M: how strongly the baseline discounts far batches [default: 0.1]
    #[arg(long, value_name = "X", allow_hyphen_values = true, value_parser = value_of(Param::DistanceWeight))]
    pub distance_weight: Option<Value>,
    /// Past batches in the baseline [default: 10]
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = value_of(Param::Window))]
    pub s_max: Option<Value>,
    /// One-point's baseline: past batches, none, or fresh samples that are charged [default: window]
    #[arg(long, value_parser = one_of!(Baseline))]
    pub baseline: Option<Baseline>,
    /// Random directions; sphere has the factor n/mu [default: gaussian]
    #[arg(long, value_parser = one_of!(Directions))]
    pub directions: Option<Directions>,
    /// Return the last iterate, or a uniformly random one as the theorems do [default: last]
    #[arg(long, value_name = "RULE", value_parser = one_of!(Output))]
    pub output: Option<Output>,
    /// Any parameter of any method, as in conventional.beta=1e-4; repeatable
    ///
    /// The names are beta, mu0, batch-size and batch-growth for most methods; directions,
    /// beta-decay, gamma, mu-min and output for the paper's three; distance-weight, s-max,
    /// baseline and c0-samples for one-point; beta-end, mu-end, normalise, slopes, explore, boost
    /// and average for adaptive; resize, reshape and debias for surrogate; guard for those two; and
    /// common-seeds for them and two-point. Without METHOD, a name that one-point has is for it and
    /// two-point, and any other is for every method that has it.
    #[arg(long, value_name = "METHOD.NAME=VALUE")]
    pub set: Vec<Assignment>,
}

fn constant(text: &str) -> Result<(Constant, f64), Error> {
    let (name, value) =
        text.split_once('=').ok_or_else(|| invalid!("expected NAME=VALUE, as in start=0.8"))?;
    let constant: Constant = name.parse()?;
    let number = value.trim().parse().map_err(|_| invalid!("'{value}' is not a number"))?;
    Ok((constant, constant.check(number)?))
}

fn decimal_mark(text: &str) -> Result<DecimalMark, Error> {
    match text {
        "." | "dot" => Ok(DecimalMark::Point),
        "," => Ok(DecimalMark::Comma),
        _ => text.parse(),
    }
}

fn delimiter(text: &str) -> Result<u8, Error> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if byte != b'"' && byte != b'\n' => Ok(byte),
        _ => Err(invalid!("expected one ASCII character, or tab")),
    }
}

fn encoding(text: &str) -> Result<&'static Encoding, Error> {
    Encoding::for_label_no_replacement(text.as_bytes())
        .ok_or_else(|| invalid!("unknown encoding; try utf-8, utf-16le, windows-1252 or shift_jis"))
}
