//! A table of results that can be printed as plain text, Markdown or LaTeX for people to read, or
//! as CSV or JSON for programs.

use std::io::{self, Write};

use clap::ValueEnum;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;
use zoview_lab::experiment::Lane;
use zoview_text::{fixed, grouped, significant};

use crate::files::trace_csv::inert;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Json,
    Markdown,
    Latex,
}

impl Format {
    /// Returns the extension of a file in this format.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Table => "txt",
            Self::Csv => "csv",
            Self::Json => "json",
            Self::Markdown => "md",
            Self::Latex => "tex",
        }
    }
}

/// How a number is rounded in the formats that people read. CSV and JSON keep every digit.
#[derive(Clone, Copy)]
pub enum Rounding {
    /// This many digits after the decimal point.
    Decimals(usize),
    /// This many significant digits.
    Digits(usize),
}

/// The value in one cell of a table.
pub enum Datum {
    Text(String),
    /// Text, such as `007`, that CSV must protect from being read as a number or a date by a
    /// spreadsheet.
    Name(String),
    Count(u64),
    /// A number, or `None` if it is missing or not finite.
    Number(Option<f64>, Rounding),
    Flag(bool),
}

/// One cell of a table, together with the names of its column.
pub struct Field {
    /// The column's name in CSV and JSON.
    key: String,
    /// The column's heading in the formats that people read. If it is empty, they omit the column.
    title: String,
    datum: Datum,
    /// Whether the cell is highlighted as the best result.
    bold: bool,
}

impl Field {
    pub fn new(key: &str, title: &str, datum: Datum) -> Self {
        Self { key: key.to_owned(), title: title.to_owned(), datum, bold: false }
    }

    pub fn text(key: &str, title: &str, text: impl ToString) -> Self {
        Self::new(key, title, Datum::Text(text.to_string()))
    }

    pub fn count(key: &str, title: &str, count: u64) -> Self {
        Self::new(key, title, Datum::Count(count))
    }

    pub fn number(
        key: &str,
        title: &str,
        value: impl Into<Option<f64>>,
        rounding: Rounding,
    ) -> Self {
        let finite = value.into().filter(|value| value.is_finite());
        Self::new(key, title, Datum::Number(finite, rounding))
    }

    /// Returns the cells that identify a lane: its method and, if `is_labelled`, its label. The
    /// formats that people read then show only the label.
    pub fn lane(lane: &Lane, is_labelled: bool) -> impl Iterator<Item = Self> {
        let method = Self::text("method", if is_labelled { "" } else { "method" }, lane.method());
        let mut fields = vec![method];
        if is_labelled {
            fields.push(Self::text("lane", "lane", lane.label()));
        }
        fields.into_iter()
    }

    pub fn bold(self, bold: bool) -> Self {
        Self { bold, ..self }
    }

    fn for_people(&self) -> String {
        match &self.datum {
            Datum::Text(text) | Datum::Name(text) => text.clone(),
            Datum::Count(count) => grouped(*count),
            Datum::Number(None, _) => "-".to_owned(),
            Datum::Number(Some(value), Rounding::Decimals(decimals)) => fixed(*value, *decimals),
            Datum::Number(Some(value), Rounding::Digits(digits)) => significant(*value, *digits),
            Datum::Flag(flag) => if *flag { "yes" } else { "no" }.to_owned(),
        }
    }

    fn for_csv(&self) -> String {
        match &self.datum {
            Datum::Name(text) if is_like_value(text) => format!("'{text}"),
            Datum::Text(text) | Datum::Name(text) => inert(text),
            Datum::Number(None, _) => String::new(),
            _ => self.for_json().to_string(),
        }
    }

    fn for_json(&self) -> Value {
        match &self.datum {
            Datum::Text(text) | Datum::Name(text) => json!(text),
            Datum::Count(count) => json!(count),
            Datum::Number(value, _) => json!(value),
            Datum::Flag(flag) => json!(flag),
        }
    }

    fn is_text(&self) -> bool {
        matches!(self.datum, Datum::Text(_) | Datum::Name(_))
    }
}

/// A table to print. Every row must have the same columns.
#[derive(Default)]
pub struct PrintedTable {
    /// The lines that introduce the table. CSV and JSON omit them.
    pub heading: Vec<String>,
    /// The lines that follow the table and explain it. CSV and JSON omit them.
    pub notes: Vec<String>,
    /// The rows, in groups. Plain text puts a blank line between groups, and LaTeX a rule.
    pub groups: Vec<Vec<Vec<Field>>>,
    /// The JSON object that the list of rows is added to. The other formats ignore it.
    pub context: Value,
    /// The key of the list of rows in the JSON object.
    pub rows_key: &'static str,
}

impl PrintedTable {
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Table => self.write_plain(out),
            Format::Csv => self.write_csv(out),
            Format::Json => self.write_json(out),
            Format::Markdown => self.write_markdown(out),
            Format::Latex => self.write_latex(out),
        }
    }

    fn rows(&self) -> impl Iterator<Item = &Vec<Field>> {
        self.groups.iter().flatten()
    }

    /// Applies `about` to the first row's cell in each column that has a title, and returns the
    /// results.
    fn columns<T>(&self, about: impl Fn(&Field) -> T) -> Vec<T> {
        self.rows().next().map_or_else(Vec::new, |first| shown(first, about))
    }

    fn write_plain(&self, out: &mut dyn Write) -> io::Result<()> {
        let cell =
            |field: &Field| format!("{}{}", if field.bold { "*" } else { "" }, field.for_people());
        let is_text = self.columns(Field::is_text);
        let mut widths = self.columns(|field| field.title.width());
        for row in self.rows() {
            for (width, cell) in widths.iter_mut().zip(shown(row, cell)) {
                *width = cell.width().max(*width);
            }
        }
        let line = |cells: Vec<String>| {
            let mut padded = Vec::new();
            for ((cell, width), &is_text) in cells.into_iter().zip(&widths).zip(&is_text) {
                let gap = " ".repeat(width - cell.width());
                padded.push(if is_text { cell + &gap } else { gap + &cell });
            }
            padded.join("  ").trim_end().to_owned()
        };
        if !self.heading.is_empty() {
            writeln!(out, "{}\n", self.heading.join("\n"))?;
        }
        writeln!(out, "{}", line(self.columns(|field| field.title.clone())))?;
        for (index, group) in self.groups.iter().enumerate() {
            if index > 0 {
                writeln!(out)?;
            }
            group.iter().try_for_each(|row| writeln!(out, "{}", line(shown(row, cell))))?;
        }
        let has_bold = self.rows().flatten().any(|field| field.bold);
        let mut notes = if has_bold { vec!["* the best mean."] } else { Vec::new() };
        notes.extend(self.notes.iter().map(String::as_str));
        if notes.is_empty() { Ok(()) } else { writeln!(out, "\n{}", notes.join("\n")) }
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        // The CSV goes through a buffer, because the csv crate would hide the kind of a write
        // error, and a closed pipe must be recognised.
        let mut csv = csv::Writer::from_writer(Vec::new());
        csv.write_record(self.rows().next().into_iter().flatten().map(|field| &field.key))?;
        self.rows().try_for_each(|row| csv.write_record(row.iter().map(Field::for_csv)))?;
        out.write_all(&csv.into_inner().map_err(csv::IntoInnerError::into_error)?)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let object = |row: &Vec<Field>| {
            Value::Object(row.iter().map(|field| (field.key.clone(), field.for_json())).collect())
        };
        let mut all = self.context.clone();
        all[self.rows_key] = self.rows().map(object).collect();
        writeln!(out, "{all:#}")
    }

    fn write_markdown(&self, out: &mut dyn Write) -> io::Result<()> {
        let cell = |field: &Field| {
            let text =
                if field.is_text() { markdown(&field.for_people()) } else { field.for_people() };
            if field.bold { format!("**{text}**") } else { text }
        };
        let titles = self.columns(|field| markdown(&field.title));
        let alignments = self.columns(|field| if field.is_text() { "---|" } else { "--:|" });
        writeln!(out, "| {} |\n|{}", titles.join(" | "), alignments.concat())?;
        self.rows().try_for_each(|row| writeln!(out, "| {} |", shown(row, cell).join(" | ")))?;
        let lines: Vec<String> =
            self.heading.iter().chain(&self.notes).map(|line| markdown(line)).collect();
        writeln!(out, "\n{}", lines.join("\n"))
    }

    fn write_latex(&self, out: &mut dyn Write) -> io::Result<()> {
        let cell = |field: &Field| {
            let text = field.for_people();
            let number = match text.split_once('e') {
                Some((mantissa, exponent)) => format!("{mantissa} \\times 10^{{{exponent}}}"),
                None => text.replace(',', "{,}"),
            };
            match field.datum {
                Datum::Number(None, _) => "--".to_owned(),
                Datum::Number(..) | Datum::Count(_) if field.bold => {
                    format!("$\\mathbf{{{number}}}$")
                }
                Datum::Number(..) | Datum::Count(_) => format!("${number}$"),
                Datum::Text(_) | Datum::Name(_) | Datum::Flag(_) => latex(&text),
            }
        };
        let titles = self.columns(|field| latex(&field.title));
        let alignments = self.columns(|field| if field.is_text() { "l" } else { "r" });
        writeln!(out, "% Needs \\usepackage{{booktabs}}.")?;
        for line in self.heading.iter().chain(&self.notes) {
            writeln!(out, "% {}", latex(line))?;
        }
        writeln!(out, "\\begin{{tabular}}{{{}}}", alignments.concat())?;
        writeln!(out, "\\toprule\n{} \\\\", titles.join(" & "))?;
        for group in &self.groups {
            writeln!(out, "\\midrule")?;
            for row in group {
                writeln!(out, "{} \\\\", shown(row, cell).join(" & "))?;
            }
        }
        writeln!(out, "\\bottomrule\n\\end{{tabular}}")
    }
}

/// Returns whether a spreadsheet might read `text` as a number, a date or a boolean.
fn is_like_value(text: &str) -> bool {
    let is_numeric = |c: char| c.is_ascii_digit() || " .,:/-%eE".contains(c);
    (text.contains(|c: char| c.is_ascii_digit()) && text.chars().all(is_numeric))
        || ["true", "false"].iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// Applies `cell` to each field of `row` that people see, which are those with a title.
fn shown<T>(row: &[Field], cell: impl Fn(&Field) -> T) -> Vec<T> {
    row.iter().filter(|field| !field.title.is_empty()).map(cell).collect()
}

/// Escapes the characters that are special in Markdown or HTML.
fn markdown(text: &str) -> String {
    let escape = |c: char| match c {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        _ if "\\`*_[]|~$#".contains(c) => format!("\\{c}"),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

/// Escapes the characters that are special in LaTeX.
fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // At the start of a row, these would be read as options of the `\\` that ends the row
        // before.
        '[' | ']' | '*' => format!("{{{c}}}"),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}
