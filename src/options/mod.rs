//! The options that set up a race, on a command line or in a page's address. `resolve` turns them
//! into checked settings.
//!
//! The doc comments on the fields of the `Args` structs are the text of `--help`.

mod resolve;

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use encoding_rs::Encoding;
pub use resolve::{Audience, Resolved};
use zoview_base::error::{Error, invalid};
use zoview_base::limits::{self, Count};
use zoview_engine::method::{Baseline, Batch, Directions, Method, Output, Param, Protocol, Value};
use zoview_lab::experiment::{AnyAssignment, LaneSpec, Metric, Schedules};
use zoview_lab::problems::Constant;

use crate::dashboard::{Background, Colors, Graphics};
use crate::files::price_list::{DateOrder, DecimalMark, Filter, Layout, Products, WHOLE_LINES};
use crate::view_names::View;

/// Makes a value parser for a named enum. The parser lists the enum's names, so that `--help`,
/// shell completion and clap's "did you mean" all know them.
macro_rules! one_of {
    ($name:ty) => {
        clap::builder::TypedValueParser::try_map(
            clap::builder::PossibleValuesParser::new(<$name>::NAMES),
            |word| word.parse::<$name>(),
        )
    };
}
pub(crate) use one_of;

/// Returns a value parser for an option that sets the method parameter `param`.
pub fn value_of(param: Param) -> impl Fn(&str) -> Result<Value, Error> + Clone {
    move |text| param.parse(text)
}

/// The value of one `--lane` option.
#[derive(Clone)]
pub enum LaneArg {
    /// A lane of a built-in method.
    BuiltIn(LaneSpec),
    /// A lane of the user's own method: the path of the method file, and the option's whole text.
    /// The text is parsed later, since only the file says which parameters there are.
    File(PathBuf, String),
}

impl std::str::FromStr for LaneArg {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let method = text.split(',').next().unwrap_or_default().trim();
        if method.to_lowercase().ends_with(".ron") {
            Ok(Self::File(method.into(), text.to_owned()))
        } else {
            text.parse().map(Self::BuiltIn)
        }
    }
}

// The options that choose how the dashboard looks. This struct and the next four have plain
// comments, because clap may take a flattened struct's doc comment for the command's description.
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
    /// How charts are drawn: in pixels by one of three protocols, or in cells; auto asks the
    /// terminal [default: auto]
    #[arg(long, global = true, value_parser = one_of!(Graphics))]
    pub graphics: Option<Graphics>,
    /// Draw with ASCII only, for fonts without braille or Greek
    #[arg(long, global = true)]
    pub ascii: bool,
    /// Draw with braille and Greek, whatever the console or config.ron says
    #[arg(long, global = true, overrides_with = "ascii")]
    pub no_ascii: bool,
}

// The options that every command which runs a race takes.
#[derive(Args)]
pub struct Setup {
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub experiment: ExperimentArgs,
    #[command(flatten)]
    pub params: ParamArgs,
}

// The options that choose the problem, and say how its file is read or its simulator is run.
#[derive(Args)]
#[command(next_help_heading = "Problem")]
pub struct Source {
    /// A built-in problem, or a simulator's FILE.ron; study and sweep take a comma list of names
    /// [default: pricing]
    #[arg(long, value_name = "NAME")]
    pub problem: Option<String>,
    /// Copies of a simulator to run at once; the results are the same for any number [default: 1]
    #[arg(long, value_name = "N", requires = "problem")]
    pub jobs: Option<Count<{ limits::JOBS }>>,
    /// Keep a simulator's answers here, so that the same command goes on where it stopped
    #[arg(long, value_name = "FILE", requires = "problem")]
    pub journal: Option<PathBuf>,
    /// Go on from a journal even though the simulator or the settings differ
    #[arg(long, requires = "journal")]
    pub trust_journal: bool,
    /// Words to put before a simulator's command, such as "srun -n1"
    #[arg(long, value_name = "WORDS", requires = "problem")]
    pub launcher: Option<String>,
    /// End a run on a simulator after this long, as in 90s, 10m or 2h, with its answer so far
    #[arg(long, value_name = "TIME", requires = "problem", value_parser = time)]
    pub time_limit: Option<Duration>,
    /// A preset's name or FILE.ron; study, sweep and --season take a comma list or "weeks"
    /// [default: 2022-w08; study: weeks]
    #[arg(long, value_name = "NAME", conflicts_with = "prices")]
    pub preset: Option<String>,
    /// Your own price list: CSV, TSV, JSON, xlsx, xls or ods, or - for standard input
    #[arg(long, value_name = "FILE")]
    pub prices: Option<PathBuf>,
    /// Read the price list by the mapping in this preset, which `presets new` wrote
    #[arg(long, value_name = "FILE.ron", requires = "prices")]
    pub mapping: Option<PathBuf>,
    // Each option of the mapping overrides itself, so that advice can be added to any command.
    /// Use the first N products, or all [default: 10 of a price list, all of a preset]
    #[arg(long, value_name = "N|all", overrides_with = "products")]
    pub products: Option<Products>,
    /// The price column: its header or number; in a weekly table, a comma list
    #[arg(long, value_name = "NAME", requires = "prices", overrides_with = "column")]
    pub column: Option<String>,
    /// The name column: its header or number, a comma list of them, or none
    #[arg(long, value_name = "NAME", requires = "prices", overrides_with = "name_column")]
    pub name_column: Option<String>,
    /// The column of quantities to divide the prices by, or none [default: found]
    #[arg(long, value_name = "NAME", requires = "prices", overrides_with = "quantity_column")]
    pub quantity_column: Option<String>,
    /// The line of the header, or 0 if there is none [default: found]
    #[arg(long, value_name = "LINE", requires = "prices", overrides_with = "header_row")]
    pub header_row: Option<u32>,
    /// One price in each row, a column for each product, or one for each week [default: found]
    #[arg(long, requires = "prices", overrides_with = "layout", value_parser = one_of!(Layout))]
    pub layout: Option<Layout>,
    /// The decimal mark: point, comma, or either [default: found]
    #[arg(long, value_name = "MARK", requires = "prices", overrides_with = "decimal")]
    #[arg(value_parser = decimal_mark)]
    pub decimal: Option<DecimalMark>,
    /// The currency's sign or code; a price in another is refused [default: found]
    #[arg(long, value_name = "SIGN", requires = "prices", overrides_with = "currency")]
    pub currency: Option<String>,
    /// The character between cells, tab, or none [default: detected]
    #[arg(long, value_name = "CHAR", requires = "prices", overrides_with = "delimiter")]
    #[arg(value_parser = delimiter)]
    pub delimiter: Option<u8>,
    /// The text encoding, such as windows-1252 or shift_jis [default: detected]
    #[arg(long, value_name = "NAME", requires = "prices", overrides_with = "encoding")]
    #[arg(value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
    /// The sheet of a workbook, or the list in JSON [default: the first with a number]
    #[arg(long, value_name = "NAME", requires = "prices", overrides_with = "sheet")]
    pub sheet: Option<String>,
    /// Leave out the rows whose price cannot be read, instead of refusing the file
    #[arg(long, requires = "prices", overrides_with = "skip_bad_rows")]
    pub skip_bad_rows: bool,
    /// Keep only the rows with this value, or with != leave them out; repeatable
    #[arg(long = "where", value_name = "COLUMN=VALUE", requires = "prices")]
    pub filters: Vec<Filter>,
    /// Keep the row of this name as a product, though it looks like a total; repeatable
    #[arg(long, value_name = "NAME", requires = "prices")]
    pub keep: Vec<String>,
    /// Make a list for each week, by this column of dates or weeks [default: found]
    #[arg(long, value_name = "COLUMN", requires = "prices", overrides_with = "weeks")]
    #[arg(num_args = 0..=1)]
    pub weeks: Option<Option<String>>,
    /// How to read a date such as 03/01/24, or how to order labels that are not dates
    #[arg(long, value_name = "ORDER", requires = "prices", overrides_with = "date_order")]
    #[arg(value_parser = one_of!(DateOrder))]
    pub date_order: Option<DateOrder>,
}

// The options that choose the lanes, and the rules and the model that they race under.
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
    /// draws, so they differ by their settings alone. METHOD may be the FILE.ron of a method of
    /// your own; see `zoview methods`.
    #[arg(long, value_name = "METHOD[,NAME=VALUE...]")]
    pub lane: Vec<LaneArg>,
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

// The options that set the methods' parameters.
#[derive(Args)]
#[command(next_help_heading = "Parameters of one-point and two-point")]
pub struct ParamArgs {
    /// Step size before decay [default: 0.001]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    #[arg(value_parser = value_of(Param::StepSize))]
    pub beta: Option<Value>,
    /// Factor on the step in each iteration; 1 keeps it constant [default: 0.95]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    #[arg(value_parser = value_of(Param::StepDecay))]
    pub beta_decay: Option<Value>,
    /// First smoothing radius [default: 0.19]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    #[arg(value_parser = value_of(Param::Smoothing))]
    pub mu0: Option<Value>,
    /// Least smoothing radius [default: 0.0001]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    #[arg(value_parser = value_of(Param::MinSmoothing))]
    pub mu_min: Option<Value>,
    /// Factor on the smoothing radius in each iteration [default: 0.95]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    #[arg(value_parser = value_of(Param::SmoothingDecay))]
    pub gamma: Option<Value>,
    /// M: how strongly the baseline discounts far batches [default: 0.1]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    #[arg(value_parser = value_of(Param::DistanceWeight))]
    pub distance_weight: Option<Value>,
    /// Past batches in the baseline [default: 10]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    #[arg(value_parser = value_of(Param::Window))]
    pub s_max: Option<Value>,
    /// Where one-point's baseline c comes from [default: window]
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
    /// The names are beta, mu0, batch-size and batch-growth for most methods; directions, probes
    /// and common-seeds for the paper's three and adaptive; widen, beta-decay, gamma, mu-min and
    /// output for the paper's three; baseline, c, distance-weight, s-max, c0-samples and mirror for
    /// one-point and conventional; beta-end, mu-end, normalise, slopes, explore, boost, average and
    /// guard for adaptive; and survey, resize, reshape, debias, steady, fault-share, settle, guard
    /// and common-seeds for surrogate. Without METHOD, a name that one-point has is for it and
    /// two-point. Any other name, and common-seeds, is for every method that has it.
    #[arg(long, value_name = "METHOD.NAME=VALUE")]
    pub set: Vec<AnyAssignment>,
}

/// Parses a value of `--model`, such as `start=0.8`, and checks the number's range.
fn constant(text: &str) -> Result<(Constant, f64), Error> {
    let (name, value) =
        text.split_once('=').ok_or_else(|| invalid!("expected NAME=VALUE, as in start=0.8"))?;
    let constant: Constant = name.parse()?;
    let number = value.trim().parse().map_err(|_| invalid!("'{value}' is not a number"))?;
    Ok((constant, constant.check(number)?))
}

/// Parses a duration with its unit, such as `90s`, `10m`, `2h` or `1d`.
fn time(text: &str) -> Result<Duration, Error> {
    let wrong = || invalid!("expected a time above 0 with its unit, as in 90s, 10m or 2h");
    let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let seconds_per_unit = match unit {
        "s" => 1.0,
        "m" | "min" => 60.0,
        "h" => 3600.0,
        "d" => 86_400.0,
        _ => return Err(wrong()),
    };
    let count: f64 = number.trim().parse().map_err(|_| wrong())?;
    let seconds = seconds_per_unit * count;
    let is_in_range = seconds > 0.0 && seconds <= 1e9;
    if is_in_range { Ok(Duration::from_secs_f64(seconds)) } else { Err(wrong()) }
}

/// Parses a value of `--decimal`: the mark itself, or its name.
fn decimal_mark(text: &str) -> Result<DecimalMark, Error> {
    match text {
        "." | "dot" => Ok(DecimalMark::Point),
        "," => Ok(DecimalMark::Comma),
        _ => text.parse(),
    }
}

/// Parses a value of `--delimiter`: `tab`, `\t`, `none`, or an ASCII character other than a double
/// quote or a line feed.
fn delimiter(text: &str) -> Result<u8, Error> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        b"none" => Ok(WHOLE_LINES),
        &[byte] if byte != b'"' && byte != b'\n' => Ok(byte),
        _ => Err(invalid!("expected one ASCII character, tab or none")),
    }
}

/// Parses a value of `--encoding`, which may be any label that browsers know for an encoding.
fn encoding(text: &str) -> Result<&'static Encoding, Error> {
    Encoding::for_label_no_replacement(text.as_bytes())
        .ok_or_else(|| invalid!("unknown encoding; try utf-8, utf-16le, windows-1252 or shift_jis"))
}
