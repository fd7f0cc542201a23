//! Formats numbers for people to read, shortens text to fit the screen, and makes text from users'
//! files safe to print.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};
use textwrap::{Options, WordSplitter};
use unicode_truncate::UnicodeTruncateStr;
use unicode_width::UnicodeWidthStr;
pub use zoview_base::number::{grouped, round_to, significant};

/// The dash that is shown in place of a number that is not available.
pub const UNKNOWN: &str = "–";

/// Formats a count with its noun, adding an `s` unless the count is 1: `1 row`, `2 rows`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as u64), if count == 1 { "" } else { "s" })
}

/// Formats `value` with `decimals` decimal places. A value of ten million or more in size, as from
/// a run that has diverged, gets an exponent instead, and NaN is shown as [`UNKNOWN`].
pub fn fixed(value: f64, decimals: usize) -> String {
    match value.abs() {
        size if size.is_nan() => UNKNOWN.to_owned(),
        size if size < 1e7 => format!("{value:.decimals$}"),
        _ => significant(value, 2),
    }
}

/// Formats an objective or a regret for a narrow column, with as many digits as fit in about seven
/// characters. NaN is shown as [`UNKNOWN`].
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

/// Formats a ratio as the factor in "N times more" or "N times less": `1.6`, `120`, `15k`. A ratio
/// below 1 is inverted first, so the result is never below 1.
pub fn factor(ratio: f64) -> String {
    let size = round_to(ratio.max(1.0 / ratio), 2);
    if (1e4..1e9).contains(&size) { compact(size) } else { significant(size, 2) }
}

/// Formats a quantity such as a variance with two significant digits, so that a reader can easily
/// compare it with another: `0.012`, `5,600`, `360,000`, `2.4e9`.
pub fn large(value: f64) -> String {
    match round_to(value, 2) {
        rounded if (1e3..1e8).contains(&rounded) => grouped(rounded as u64),
        _ => significant(value, 2),
    }
}

/// Formats a number with two significant digits, and without an exponent down to a millionth, so
/// that the sizes in a column can be compared at a glance: `0.0005`, `0.008`.
pub fn decimal(value: f64) -> String {
    if (1e-6..1.0).contains(&value) {
        round_to(value, 2).to_string()
    } else {
        significant(value, 2)
    }
}

/// Formats a number with the suffix k, M or G where one applies, as for sample counts on an axis:
/// `500`, `2k`, `1.5M`.
pub fn compact(value: f64) -> String {
    let units = [(1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (size, unit) =
        units.into_iter().find(|&(size, _)| value.abs() >= size).unwrap_or((1.0, ""));
    format!("{}{unit}", significant(value / size, 5))
}

/// Returns the width of `text` in terminal cells if every character in it is known to take exactly
/// one cell, and None otherwise.
///
/// Nearly all of the dashboard's text is like that, so this is a fast path that avoids splitting
/// the text into graphemes and looking up their widths.
pub fn simple_width(text: &str) -> Option<usize> {
    let is_simple =
        |c| matches!(c, ' '..='~' | '®'..='ÿ' | 'Σ'..='ω' | '‐'..='…' | '←'..='⋿' | '─'..='◼');
    text.chars().try_fold(0, |width, c| is_simple(c).then_some(width + 1))
}

/// Shortens `text` to at most `width` terminal cells. If its end has to go, an ellipsis marks that.
pub fn cut(text: &str, width: usize) -> String {
    if text.width() <= width {
        text.to_owned()
    } else if width == 0 {
        String::new()
    } else {
        let (start, _) = text.unicode_truncate(width - 1);
        format!("{}…", start.trim_end_matches('…'))
    }
}

/// Shortens `text` to at most `width` terminal cells by replacing its start with an ellipsis. This
/// suits a name such as `2022-w08`, whose end is what distinguishes it.
pub fn cut_start(text: &str, width: usize) -> String {
    if text.width() <= width {
        text.to_owned()
    } else if width == 0 {
        String::new()
    } else {
        let (end, _) = text.unicode_truncate_start(width - 1);
        format!("…{end}")
    }
}

/// Shortens `names[index]` to at most `width` terminal cells, while trying to keep it distinct from
/// the other `names`.
///
/// Words are replaced by ellipses, beginning with those that the most names share. A word stays if
/// the name could not be told from another without it. For example, among several kinds of eggs,
/// `Farm eggs small box of 12` may become `…small…12`.
pub fn cut_among(names: &[String], index: usize, width: usize) -> String {
    let name = &names[index];
    if name.width() <= width {
        return name.clone();
    }
    let words_of_names: Vec<Vec<&str>> = names.iter().map(|name| words(name)).collect();
    let own_words = &words_of_names[index];
    let has = |other: &[&str], word: &str| other.iter().any(|own| own.trim() == word.trim());
    let has_all =
        |other: &[&str], kept: &[Option<&str>]| kept.iter().flatten().all(|word| has(other, word));
    // A word that has been dropped becomes None.
    let mut kept: Vec<Option<&str>> = own_words.iter().copied().map(Some).collect();
    // A name that contains every word of this name is not a rival. No choice of words here could
    // tell the two apart, so that is left to the other name's extra words.
    let rivals: Vec<_> = words_of_names.iter().filter(|other| !has_all(other, &kept)).collect();
    let names_with = |word: &str| words_of_names.iter().filter(|other| has(other, word)).count();
    let mut commonest_first: Vec<(Reverse<usize>, usize)> =
        own_words.iter().map(|word| Reverse(names_with(word))).zip(0..).collect();
    commonest_first.sort_unstable();
    // The rarest word always stays, as does any word that no other name has.
    commonest_first.pop();
    for (_, place) in commonest_first.into_iter().filter(|&(Reverse(count), _)| count != 1) {
        let word = kept[place].take();
        if rivals.iter().any(|other| has_all(other, &kept)) {
            kept[place] = word;
        } else if with_gaps(&kept).width() <= width {
            break;
        }
    }
    cut(&with_gaps(&kept), width)
}

/// Splits `name` into words, each with the spaces that follow it. Japanese has no spaces, so a
/// change between hiragana, katakana, kanji and other characters also starts a new word.
fn words(name: &str) -> Vec<&str> {
    let scripts = ['ぁ'..='ゟ', '゠'..='ヿ', '一'..='鿿'];
    let script = |c: char| scripts.iter().position(|script| script.contains(&c));
    let mut words = Vec::new();
    let mut start = 0;
    for (previous, (at, next)) in name.chars().zip(name.char_indices().skip(1)) {
        if next != ' ' && (previous == ' ' || script(previous) != script(next)) {
            words.push(&name[start..at]);
            start = at;
        }
    }
    words.push(&name[start..]);
    words
}

/// Joins the words into one string, with a single ellipsis for each run of dropped words (None).
fn with_gaps(words: &[Option<&str>]) -> String {
    let mut joined = String::new();
    for run in words.chunk_by(|a, b| a.is_some() == b.is_some()) {
        match run.iter().copied().collect::<Option<String>>() {
            Some(text) => joined.push_str(text.trim_end()),
            None => joined.push('…'),
        }
    }
    joined
}

/// Wraps `text` into lines of at most `width` terminal cells. Lines do not break at hyphens, so a
/// name such as `one-point` stays whole.
pub fn wrapped(text: &str, width: usize) -> Vec<String> {
    let options = Options::new(width.max(1)).word_splitter(WordSplitter::NoHyphenation);
    textwrap::wrap(text, options).into_iter().map(String::from).collect()
}

/// Quotes `word` for the platform's shell if it needs that, so that a user can paste a command that
/// a message suggests.
pub fn shell_quoted(word: &str) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./=,:".contains(c));
    if is_plain {
        word.to_owned()
    } else if cfg!(windows) {
        format!("\"{}\"", word.replace('"', "\"\""))
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// Formats a time with two significant digits and a suitable unit: `0.3 ms`, `12 s`, `4.5 min`,
/// `2 h`.
pub fn duration(seconds: f64) -> String {
    // Each unit has the least time that it is used for and its own length, both in seconds.
    let units = [(5400.0, 3600.0, "h"), (90.0, 60.0, "min"), (1.0, 1.0, "s")];
    let (_, size, unit) =
        units.into_iter().find(|&(least, ..)| seconds >= least).unwrap_or((0.0, 1e-3, "ms"));
    format!("{} {unit}", significant(seconds / size, 2))
}

/// Turns untrusted `text` into a single line that is safe to print in a terminal.
///
/// Each run of control characters and whitespace becomes one space. ANSI escape sequences are
/// removed, as are invisible characters that could hide text or reverse its direction.
pub fn printable(text: &str) -> String {
    let is_invisible = |c: &char| {
        matches!(c, '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}')
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}')
            || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
    };
    // The digits and the final letter of an escape sequence are removed along with its ESC, so that
    // a colour code does not leave `31m` behind.
    let mut pieces = text.split("\x1b[");
    let first = pieces.next().unwrap_or_default();
    let after_codes = pieces
        .flat_map(|piece| piece.chars().skip_while(|c| c.is_ascii_digit() || *c == ';').skip(1));
    let visible: String = first.chars().chain(after_codes).filter(|c| !is_invisible(c)).collect();
    let words = visible.split(|c: char| c.is_control() || c.is_whitespace());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// Text from a user's file, such as a product's name, that is safe to print. Every way of creating
/// a label passes the text through [`printable`].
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
