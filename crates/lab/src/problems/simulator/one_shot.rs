//! One-shot simulators, which are started afresh for each sample.
//!
//! The command of a one-shot program has placeholders such as `{rate}` and `{seed}`, which are
//! replaced by the values of a call. The loss is the last number that the program prints.

use std::time::Instant;

use zoview_base::error::{Error, ensure, invalid};
use zoview_programs::{Child, Fault, Program};
use zoview_work::cancel::Cancel;

use super::definition::Definition;
use super::process::CallFault;
use super::protocol::{Call, OutputLine, Reply};

/// The name of the placeholder that stands for the sample's seed.
const SEED: &str = "seed";
/// Two names count as spellings of one name if their Jaro similarity is at least this.
const SIMILAR: f64 = 0.8;
/// The marks other than the comma and the point that locales and languages put between thousands:
/// apostrophes, the underscore, and spaces that do not break a line or are thin.
const GROUPING_MARKS: &str = "'’_\u{a0}\u{202f}\u{2009}";
/// The comma, the full-width comma and the Arabic decimal separator.
const COMMAS: &str = ",，٫";

/// Returns each piece of `word` that stands between braces. Not all of them need be placeholders,
/// since a command may have braces of its own, as in awk or JSON.
fn names_in(word: &str) -> impl Iterator<Item = &str> {
    word.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0))
}

/// Returns whether `text` could be a variable's name, as opposed to a piece of code or JSON.
fn looks_like_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "-_".contains(c))
}

/// Returns whether `command` has a placeholder for a variable or for the seed, which makes the
/// simulator one-shot. It fails if a placeholder is misplaced, ambiguous or seems to be misspelt.
pub fn is_one_shot(command: &[String], definition: &Definition) -> Result<bool, Error> {
    let variables: Vec<&str> =
        definition.variables.iter().map(|variable| &*variable.name).collect();
    let is_placeholder = |name: &&str| *name == SEED || variables.contains(name);
    ensure!(
        !names_in(&command[0]).any(|name| is_placeholder(&name)),
        "the first item is the program, which cannot vary; make each word an item of its own"
    );
    let (placeholders, unknown): (Vec<&str>, Vec<&str>) =
        command.iter().flat_map(|word| names_in(word)).partition(is_placeholder);
    let is_one_shot = !placeholders.is_empty();
    let has_seed = placeholders.contains(&SEED);

    let is_ambiguous = has_seed && variables.contains(&SEED);
    ensure!(!is_ambiguous, "{{seed}} is the sample's seed, so give the variable another name");

    let is_like_seed = |name: &&&str| strsim::damerau_levenshtein(&name.to_lowercase(), SEED) <= 1;
    if is_one_shot
        && !has_seed
        && let Some(wrong) = unknown.iter().find(is_like_seed)
    {
        return Err(invalid!("{{{wrong}}} names no variable; did you mean {{seed}}?"));
    }

    let wrong = unknown.iter().find(|name| looks_like_name(name));
    let unused = variables.iter().find(|name| !placeholders.contains(name));
    if let (Some(wrong), Some(unused)) = (wrong, unused)
        && (is_one_shot || strsim::jaro(wrong, unused) >= SIMILAR)
    {
        return Err(invalid!(
            "{{{wrong}}} names no variable, and {{{unused}}} is not in the command"
        ));
    }
    Ok(is_one_shot)
}

/// Returns `program` with its placeholders replaced by the point and the seed of `call`.
///
/// Numbers are written without an exponent, because some programs take `-1e-5` for an option.
pub(super) fn for_call(program: &Program, definition: &Definition, call: &Call) -> Program {
    let names = definition.variables.iter().map(|variable| &*variable.name);
    // Adding 0 turns −0 into 0.
    let values = names.zip(call.x.iter().map(|x| (x + 0.0).to_string()));
    let mut filled = program.clone();
    for (name, value) in values.chain([(SEED, call.seed.to_string())]) {
        let placeholder = format!("{{{name}}}");
        for word in &mut filled.command {
            *word = word.replace(&placeholder, &value);
        }
    }
    filled
}

/// Reads a one-shot program's output to its end, and returns the last loss in it together with the
/// line that had that loss. It fails unless the program exits successfully.
pub(super) fn read_reply(
    child: &mut Child,
    deadline: Option<Instant>,
    cancel: &Cancel,
) -> Result<(Reply, String), CallFault> {
    child.close_input();
    let (mut last, mut lines_since) = (None, 0);
    loop {
        match child.read_line(deadline, cancel) {
            Ok(line) => {
                child.keep(&line);
                if let Some(reply) = loss_in(&line) {
                    (last, lines_since) = (Some((reply, line)), 0);
                } else {
                    lines_since += 1;
                }
            }
            Err(Fault::Ended(_)) => break,
            Err(fault) => return Err(fault.into()),
        }
    }
    let status = child.wait(deadline, cancel)?;
    if !status.success() {
        return Err(Fault::Ended(Some(status)).into());
    }
    match last {
        Some((Ok(reply), line)) => Ok((reply, line)),
        Some((Err(AmbiguousNumber), line)) => {
            // The report quotes the last lines of output, so this line must be among them.
            if lines_since > 0 {
                child.keep(&line);
            }
            Err(CallFault::AmbiguousNumber)
        }
        None => Err(CallFault::NoNumber),
    }
}

/// The error for a number such as `1,234`, `0,25` or `1 234`, with a mark that may group thousands,
/// begin the decimals, or separate two numbers.
#[derive(Debug, PartialEq)]
pub struct AmbiguousNumber;

/// Finds the loss in one line of a one-shot program's output, or returns `None` if there is none.
///
/// A line that is a reply in JSON gives its `loss`. In any other line, the loss is the last number
/// that is a word of its own: `loss=0.5` has such a number, and `v2` does not.
pub fn loss_in(line: &str) -> Option<Result<Reply, AmbiguousNumber>> {
    let line = anstream::adapter::strip_str(line).to_string().replace('−', "-");
    let reply_in = |text: &str| match OutputLine::parse(text) {
        // The process is gone after this reply, so its batch could not be evaluated again.
        OutputLine::Answer(reply) => Some(Reply { batch: None, ..reply }),
        _ => None,
    };
    if let Some(reply) = reply_in(&line) {
        return Some(Ok(reply));
    }
    // A number may end a sentence, and Fortran writes an exponent with D, as in 1.5D-3.
    let number_in = |word: &str| reply_in(&word.trim_end_matches('.').replace(['D', 'd'], "e"));
    let is_separator = |c: char| !c.is_alphanumeric() && !"+-._,".contains(c);
    with_doubts_as_commas(&without_grouping(&line)).rsplit(is_separator).find_map(|list| {
        let words: Vec<&str> = list.split(',').collect();
        let (place, reply) =
            words.iter().enumerate().rev().find_map(|(i, word)| Some((i, number_in(word)?)))?;
        let is_ambiguous = place > 0 && may_be_one_number(words[place - 1], words[place]);
        Some(if is_ambiguous { Err(AmbiguousNumber) } else { Ok(reply) })
    })
}

/// Returns the number of digits that `text` begins with.
fn leading_digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

/// Returns `line` without the marks that can only group the thousands of a number, as in `1'234.5`.
fn without_grouping(line: &str) -> String {
    let is_grouping = |at: usize, mark: char| {
        GROUPING_MARKS.contains(mark)
            && line[..at].ends_with(|c: char| c.is_ascii_digit())
            && leading_digits(&line[at + mark.len_utf8()..]) == 3
    };
    line.char_indices().filter(|&(at, c)| !is_grouping(at, c)).map(|(_, c)| c).collect()
}

/// Returns `line` with a comma for each mark that could be part of the number after it, so that all
/// such marks are judged as the comma is. A comma that begins a number gets a 0 before it.
fn with_doubts_as_commas(line: &str) -> String {
    let mut plain = String::new();
    for (at, mark) in line.char_indices() {
        let (before, digits) = (&line[..at], leading_digits(&line[at + mark.len_utf8()..]));
        let is_doubtful = if digits == 0 || mark.is_alphanumeric() {
            false
        } else if mark.is_whitespace() {
            mark != '\t' && digits == 3 && ends_with_thousands(before)
        } else if before.ends_with(|c: char| c.is_ascii_digit()) {
            !mark.is_ascii() || mark == '\''
        } else {
            let last = before.trim_end_matches(['+', '-']).chars().next_back();
            if COMMAS.contains(mark) && last.is_none_or(|c| c.is_whitespace() || "=:".contains(c)) {
                plain.push('0');
            }
            COMMAS.contains(mark)
        };
        plain.push(if is_doubtful { ',' } else { mark });
    }
    plain
}

/// Returns whether `text` ends with one to three digits that could count thousands. They cannot if
/// they end a decimal, a time, a date or a fraction.
fn ends_with_thousands(text: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    let rest = text.trim_end_matches(is_digit);
    let is_joined = rest.strip_suffix(['.', ':', '-', '/']).is_some_and(|s| s.ends_with(is_digit));
    (1..=3).contains(&(text.len() - rest.len())) && !is_joined
}

/// Returns whether the words `before` and `after` a comma could be parts of one number.
fn may_be_one_number(before: &str, after: &str) -> bool {
    // What comes before is a whole number, perhaps with points between its thousands.
    let mut groups = before.trim_start_matches(['+', '-']).split('.');
    let is_digits = |group: &str| !group.is_empty() && leading_digits(group) == group.len();
    let is_whole = groups.next().is_some_and(is_digits)
        && groups.all(|group| is_digits(group) && group.len() == 3);
    let digits = leading_digits(after);
    if after.trim_end_matches('.').contains('.') {
        is_whole && digits == 3 && !before.contains('.')
    } else {
        is_whole && digits > 0
    }
}
