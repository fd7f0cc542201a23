//! Numbers and names as people read them.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};
use textwrap::{Options, WordSplitter};

use unicode_truncate::UnicodeTruncateStr;
use unicode_width::UnicodeWidthStr;

pub use zoview_base::number::{grouped, round_to, significant};

/// Stands for a number that could not be had.
pub const UNKNOWN: &str = "–";

/// `1 row`, `2 rows`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as u64), if count == 1 { "" } else { "s" })
}

/// `decimals` places, unless the value has run away and needs an exponent.
pub fn fixed(value: f64, decimals: usize) -> String {
    match value.abs() {
        size if size.is_nan() => UNKNOWN.to_owned(),
        size if size < 1e7 => format!("{value:.decimals$}"),
        _ => significant(value, 2),
    }
}

/// An objective or a regret, in at most seven characters.
pub fn score(value: f64) -> String {
    match value.abs() {
        size if size.is_nan() => UNKNOWN.to_owned(),
        size if size < 1e-3 && size > 0.0 => significant(value, 2),
        size if size < 0.9995 => fixed(value, 3),
        size if size < 99.99 => fixed(value, 2),
        size if size < 1e5 => significant(value, 4),
        _ if (-999_999.0..9_999_999.0).contains(&value) => fixed(value, 0),
        size => significant(value, if size < 1e9 { 3 } else { 1 }),
    }
}

/// How many times more or less something is: `1.6`, `120`, `15k`. It is never below 1.
pub fn factor(ratio: f64) -> String {
    let size = round_to(ratio.max(1.0 / ratio), 2);
    if (1e4..1e9).contains(&size) { compact(size) } else { significant(size, 2) }
}

/// A size that is to be divided by another in one's head: `0.012`, `5,600`, `360,000`, `2.4e9`.
pub fn large(value: f64) -> String {
    match round_to(value, 2) {
        rounded if (1e3..1e8).contains(&rounded) => grouped(rounded as u64),
        _ => significant(value, 2),
    }
}

/// Sample counts on an axis: `500`, `2k`, `1.5M`.
pub fn compact(value: f64) -> String {
    let units = [(1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (size, unit) = units.into_iter().find(|unit| value.abs() >= unit.0).unwrap_or((1.0, ""));
    format!("{}{unit}", significant(value / size, 5))
}

/// The width of text in which each character is one cell by itself, as nearly all of the
/// dashboard's is. Such text needs no search for graphemes and their widths.
pub fn simple_width(text: &str) -> Option<usize> {
    let is_simple =
        |c| matches!(c, ' '..='~' | '®'..='ÿ' | 'Σ'..='ω' | '‐'..='…' | '←'..='⋿' | '─'..='◼');
    text.chars().try_fold(0, |width, c| is_simple(c).then_some(width + 1))
}

/// Cuts to `width` terminal cells, with an ellipsis if anything is lost.
pub fn cut(text: &str, width: usize) -> String {
    match width {
        _ if text.width() <= width => text.to_owned(),
        0 => String::new(),
        _ => format!("{}…", text.unicode_truncate(width - 1).0.trim_end_matches('…')),
    }
}

/// The same, for a name whose end tells it from others, as that of a week does.
pub fn cut_start(text: &str, width: usize) -> String {
    match width {
        _ if text.width() <= width => text.to_owned(),
        0 => String::new(),
        _ => format!("…{}", text.unicode_truncate_start(width - 1).0),
    }
}

/// Cuts one of several names to `width`. The words that most others share go first, for as long as
/// the rest still tell it from them.
pub fn cut_among(names: &[String], index: usize, width: usize) -> String {
    let name = &names[index];
    if name.width() <= width {
        return name.clone();
    }
    let all = Vec::from_iter(names.iter().map(|name| words(name)));
    let has = |other: &[&str], word: &str| other.iter().any(|own| own.trim() == word.trim());
    let has_all =
        |other: &[&str], kept: &[Option<&str>]| kept.iter().flatten().all(|it| has(other, it));
    let mut kept = Vec::from_iter(all[index].iter().copied().map(Some));
    // A name that has all of this one's words is told apart by those that it adds.
    let rivals = Vec::from_iter(all.iter().filter(|other| !has_all(other, &kept)));
    let sharers = |word: &&str| Reverse(all.iter().filter(|other| has(other, word)).count());
    let mut order = Vec::from_iter(all[index].iter().map(sharers).zip(0..));
    order.sort_unstable();
    // The rarest word always stays.
    order.pop();
    for (_, place) in order.into_iter().filter(|it| it.0 != Reverse(1)) {
        let word = kept[place].take();
        if rivals.iter().any(|other| has_all(other, &kept)) {
            kept[place] = word;
        } else if with_gaps(&kept).width() <= width {
            break;
        }
    }
    cut(&with_gaps(&kept), width)
}

/// Each word with the space after it. Japanese has no spaces, but its words often change script.
fn words(name: &str) -> Vec<&str> {
    let scripts = ['ぁ'..='ゟ', '゠'..='ヿ', '一'..='鿿'];
    let script = |c: char| scripts.iter().position(|script| script.contains(&c));
    let pairs = name.chars().zip(name.char_indices().skip(1));
    let starts = pairs.filter(|&(a, (_, b))| b != ' ' && (a == ' ' || script(a) != script(b)));
    let mut start = 0;
    let ends = starts.map(|(_, (at, _))| at).chain([name.len()]);
    ends.map(|end| &name[std::mem::replace(&mut start, end)..end]).collect()
}

/// The words, with one ellipsis for each run that is left out.
fn with_gaps(words: &[Option<&str>]) -> String {
    let runs = words.chunk_by(|a, b| a.is_some() == b.is_some());
    let texts = runs.map(|run| run.iter().copied().collect::<Option<String>>());
    texts.map(|text| text.as_deref().map_or("…", str::trim_end).to_owned()).collect()
}

/// Lines of at most `width` cells. A name such as one-point stays whole.
pub fn wrapped(text: &str, width: usize) -> Vec<String> {
    let options = Options::new(width.max(1)).word_splitter(WordSplitter::NoHyphenation);
    textwrap::wrap(text, options).into_iter().map(String::from).collect()
}

/// A word as it must be typed, for a command that a message offers.
pub fn shell_quoted(word: &str) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./=,:".contains(c));
    match () {
        () if is_plain => word.to_owned(),
        () if cfg!(windows) => format!("\"{}\"", word.replace('"', "\"\"")),
        () => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

/// `0.3 ms`, `12 s`, `4.5 min`, `2 h`.
pub fn duration(seconds: f64) -> String {
    let units = [(5400.0, 3600.0, "h"), (90.0, 60.0, "min"), (1.0, 1.0, "s")];
    let (_, size, unit) =
        units.into_iter().find(|unit| seconds >= unit.0).unwrap_or((0.0, 1e-3, "ms"));
    format!("{} {unit}", significant(seconds / size, 2))
}

/// One line with nothing that a terminal would obey: control characters become spaces, and marks
/// that reorder or hide text go.
pub fn printable(text: &str) -> String {
    let hidden = |c: &char| {
        matches!(c, '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}')
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}')
            || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
    };
    // A colour code goes whole, so that its letters do not stay behind.
    let mut pieces = text.split("\x1b[");
    let first = pieces.next().unwrap_or_default();
    let after_codes = pieces
        .flat_map(|piece| piece.chars().skip_while(|c| c.is_ascii_digit() || *c == ';').skip(1));
    let visible: String = first.chars().chain(after_codes).filter(|c| !hidden(c)).collect();
    let words = visible.split(|c: char| c.is_control() || c.is_whitespace());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// Text from a user's file, made [`printable`] on the way in.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Label(String);

impl Label {
    pub fn new(text: &str) -> Self {
        Self(printable(text))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl From<String> for Label {
    fn from(text: String) -> Self {
        Self::new(&text)
    }
}

impl From<Label> for String {
    fn from(label: Label) -> Self {
        label.0
    }
}

impl std::ops::Deref for Label {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl std::fmt::Display for Label {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.0)
    }
}
