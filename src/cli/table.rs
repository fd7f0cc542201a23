//! One table, in five formats.

use std::io::{self, Write};

use clap::ValueEnum;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::experiment::Lane;
use crate::files::trace_csv::inert;
use crate::text::{fixed, grouped, significant};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Json,
    Markdown,
    Latex,
}

/// How a number is rounded for people. Machine formats keep every digit.
#[derive(Clone, Copy)]
pub enum Rounding {
    Decimals(usize),
    Digits(usize),
}

pub enum Datum {
    Text(String),
    Count(u64),
    Number(Option<f64>, Rounding),
    Flag(bool),
}

/// A datum with the names of its column.
pub struct Field {
    /// For CSV and JSON.
    key: String,
    /// For people. Without one, they do not see the column.
    title: Option<String>,
    datum: Datum,
    bold: bool,
}

impl Field {
    pub fn new(key: &str, title: &str, datum: Datum) -> Self {
        Self {
            key: key.to_owned(),
            title: (!title.is_empty()).then(|| title.to_owned()),
            datum,
            bold: false,
        }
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
        Self::new(
            key,
            title,
            Datum::Number(value.into().filter(|value| value.is_finite()), rounding),
        )
    }

    /// The method and, if the race `is_labelled`, the label, which people see in its place.
    pub fn lane(lane: &Lane, is_labelled: bool) -> impl Iterator<Item = Self> {
        let method = Self::text("method", if is_labelled { "" } else { "method" }, lane.method());
        [method].into_iter().chain(is_labelled.then(|| Self::text("lane", "lane", lane.label())))
    }

    pub fn bold(self, bold: bool) -> Self {
        Self { bold, ..self }
    }

    fn for_people(&self) -> String {
        match &self.datum {
            Datum::Text(text) => text.clone(),
            Datum::Count(count) => grouped(*count),
            Datum::Number(None, _) => "-".to_owned(),
            Datum::Number(Some(value), Rounding::Decimals(decimals)) => fixed(*value, *decimals),
            Datum::Number(Some(value), Rounding::Digits(digits)) => significant(*value, *digits),
            Datum::Flag(flag) => if *flag { "yes" } else { "no" }.to_owned(),
        }
    }

    fn for_csv(&self) -> String {
        match &self.datum {
            Datum::Text(text) => inert(text),
            Datum::Number(None, _) => String::new(),
            _ => self.for_json().to_string(),
        }
    }

    fn for_json(&self) -> Value {
        match &self.datum {
            Datum::Text(text) => json!(text),
            Datum::Count(count) => json!(count),
            Datum::Number(value, _) => json!(value),
            Datum::Flag(flag) => json!(flag),
        }
    }

    fn is_text(&self) -> bool {
        matches!(self.datum, Datum::Text(_))
    }
}

/// Every row has the same columns.
#[derive(Default)]
pub struct Table {
    /// Lines above and below, for people.
    pub heading: Vec<String>,
    pub notes: Vec<String>,
    /// Rows that belong together. People see a gap or a rule between groups.
    pub groups: Vec<Vec<Vec<Field>>>,
    /// For JSON: the fields beside the list of rows, and that list's name.
    pub context: Value,
    pub rows_key: &'static str,
}

impl Table {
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

    /// The titles of the columns that people see, and whether each holds text.
    fn titles(&self) -> Vec<(&str, bool)> {
        let first = self.rows().next().into_iter().flatten();
        first.filter_map(|field| Some((field.title.as_deref()?, field.is_text()))).collect()
    }

    fn write_plain(&self, out: &mut dyn Write) -> io::Result<()> {
        let marks = self.rows().flatten().any(|field| field.bold);
        let cell =
            |field: &Field| format!("{}{}", if field.bold { "*" } else { "" }, field.for_people());
        let titles = self.titles();
        let mut widths: Vec<usize> = titles.iter().map(|(title, _)| title.width()).collect();
        for row in self.rows() {
            widths
                .iter_mut()
                .zip(shown(row, cell))
                .for_each(|(width, cell)| *width = cell.width().max(*width));
        }
        let line = |cells: Vec<String>| {
            let pad = |((cell, width), (_, is_text)): ((String, &usize), &(&str, bool))| {
                let gap = " ".repeat(width - cell.width());
                if *is_text { cell + &gap } else { gap + &cell }
            };
            cells
                .into_iter()
                .zip(&widths)
                .zip(&titles)
                .map(pad)
                .collect::<Vec<_>>()
                .join("  ")
                .trim_end()
                .to_owned()
        };
        if !self.heading.is_empty() {
            writeln!(out, "{}\n", self.heading.join("\n"))?;
        }
        writeln!(out, "{}", line(titles.iter().map(|(title, _)| (*title).to_owned()).collect()))?;
        for (index, group) in self.groups.iter().enumerate() {
            if index > 0 {
                writeln!(out)?;
            }
            group.iter().try_for_each(|row| writeln!(out, "{}", line(shown(row, cell))))?;
        }
        let notes: Vec<&str> = marks
            .then_some("* the best mean.")
            .into_iter()
            .chain(self.notes.iter().map(String::as_str))
            .collect();
        if notes.is_empty() { Ok(()) } else { writeln!(out, "\n{}", notes.join("\n")) }
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        // Through a buffer, because the csv crate would hide what kind of error a write met.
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
        let titles = self.titles();
        writeln!(
            out,
            "| {} |",
            titles.iter().map(|(title, _)| markdown(title)).collect::<Vec<_>>().join(" | ")
        )?;
        writeln!(
            out,
            "|{}",
            titles
                .iter()
                .map(|(_, is_text)| if *is_text { "---|" } else { "--:|" })
                .collect::<String>()
        )?;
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
                Datum::Text(_) | Datum::Flag(_) => latex(&text),
            }
        };
        let titles = self.titles();
        writeln!(out, "% Needs \\usepackage{{booktabs}}.")?;
        self.heading
            .iter()
            .chain(&self.notes)
            .try_for_each(|line| writeln!(out, "% {}", latex(line)))?;
        writeln!(
            out,
            "\\begin{{tabular}}{{{}}}",
            titles.iter().map(|(_, is_text)| if *is_text { 'l' } else { 'r' }).collect::<String>()
        )?;
        writeln!(
            out,
            "\\toprule\n{} \\\\",
            titles.iter().map(|(title, _)| latex(title)).collect::<Vec<_>>().join(" & ")
        )?;
        for group in &self.groups {
            writeln!(out, "\\midrule")?;
            group
                .iter()
                .try_for_each(|row| writeln!(out, "{} \\\\", shown(row, cell).join(" & ")))?;
        }
        writeln!(out, "\\bottomrule\n\\end{{tabular}}")
    }
}

fn shown(row: &[Field], cell: impl Fn(&Field) -> String) -> Vec<String> {
    row.iter().filter(|field| field.title.is_some()).map(cell).collect()
}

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

fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // After `\\`, these would be read as its options.
        '[' | ']' | '*' => format!("{{{c}}}"),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}
