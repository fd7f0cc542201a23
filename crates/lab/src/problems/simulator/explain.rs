//! The messages that tell a user why a simulator does not reply, and how to mend it.

use std::time::Duration;

use zoview_programs::{Fault, Program};

use super::definition::Definition;
use super::process::{Activity, CallFault};

/// How long a call must go without a reply before the user is told of the silence.
const SILENCE: Duration = Duration::from_secs(3);
/// A call counts as unusually slow once it has taken this many times the longest earlier call.
const UNUSUAL: u32 = 30;
/// The most variables that a suggested command names. An ellipsis stands for the rest.
const MOST_NAMED: usize = 6;

/// Tells the user what a valid reply looks like.
pub const REPLY_FORMAT: &str = "An answer is one flushed line: JSON such as {\"loss\": 1.5}, with \
    that key and those quotes, or a bare number. In R, use cat and not print";
/// The diagnosis of a simulator that replies when its input is closed, but not while it is open.
pub const NOT_FLUSHED: &str = "answers only when its input is closed, so it reads all of its input \
    first, or its output is not being flushed. Read a line at a time, and end each answer with a \
    newline and a flush; in Python, print(..., flush=True)";
/// The hint for a simulator whose first reply is slow to come.
const FLUSH_DOUBT: &str =
    "Unless it is that slow, its output is not being flushed; `zoview problems check` can tell";
/// The hint for a program that is run once for each sample, but may be meant to run in a loop.
const AS_LOOP: &str =
    "If it reads its requests from standard input, take the {names} out of `command`";

/// Words the messages about one simulator, which depend on its command and its variables.
pub struct Explainer<'a> {
    pub program: &'a Program,
    pub definition: &'a Definition,
}

impl Explainer<'_> {
    /// Describes `fault`, as the rest of a sentence that begins with the command.
    ///
    /// `is_first` says that the simulator has not yet replied to any call, in which case hints on
    /// setting it up are added. `has_read` says that the process had read its request.
    pub fn fault(&self, fault: CallFault, is_first: bool, has_read: bool) -> String {
        match fault {
            CallFault::Pipe(fault) => self.pipe_fault(fault, is_first, has_read),
            CallFault::Garbled => "wrote an answer that cannot be read. It must be JSON, with one \
                number as \"loss\""
                .to_owned(),
            CallFault::TwoReplies => "gave two answers to one request. A line with only a number \
                is an answer, so print anything else to standard error"
                .to_owned(),
            CallFault::Unasked => format!(
                "printed a number before it read a request. If that is no loss, print it to \
                 standard error. If it takes arguments, {}",
                self.as_one_shot()
            ),
            CallFault::AmbiguousNumber => "printed a loss with a comma, a space or another mark \
                before some of its digits, so it may be one number or two. Print it as in 1234.5, \
                and put a word, or a comma and a space, between it and any number before it"
                .to_owned(),
            CallFault::NoNumber if is_first => format!("printed no number. {AS_LOOP}"),
            CallFault::NoNumber => "printed no number".to_owned(),
        }
    }

    /// Describes a failure to read a line from a process. `is_first` says that no call has had a
    /// reply yet, and `has_read` says that the process had read its request.
    fn pipe_fault(&self, fault: Fault, is_first: bool, has_read: bool) -> String {
        let is_untried_loop = is_first && !self.definition.one_shot;
        match fault {
            Fault::TimedOut => {
                let seconds = self.program.timeout.unwrap_or_default().as_secs_f64();
                let hint = if !is_untried_loop {
                    String::new()
                } else if has_read {
                    format!(". {REPLY_FORMAT}")
                } else {
                    ", which includes its start".to_owned()
                };
                format!("gave no answer within its timeout of {seconds} s{hint}")
            }
            Fault::Ended(_) if is_untried_loop && !has_read && self.program.launcher.is_empty() => {
                let advice = self.as_one_shot();
                format!("{fault}, before it read a request. If it takes arguments, {advice}")
            }
            Fault::Ended(Some(status)) if status.success() => {
                format!("{fault}. It must answer each line that it reads. {REPLY_FORMAT}")
            }
            Fault::Ended(_) if is_first && self.definition.one_shot => {
                format!("{fault}. {AS_LOOP}")
            }
            _ => fault.to_string(),
        }
    }

    /// Returns advice on speeding up a simulator that exits after each reply.
    pub fn exits_after_one_reply(&self) -> String {
        format!(
            "it answers once and exits, so it is started again for every call. It is faster if it \
             keeps running and reads the next line. To give it arguments instead, {}",
            self.as_one_shot()
        )
    }

    /// Says what may be wrong with the call that a running process is working on, or returns `None`
    /// if nothing is suspicious. `longest` is the longest time that any reply has taken, and is
    /// `None` before the first reply.
    pub fn doubt(&self, activity: &Activity, longest: Option<Duration>) -> Option<String> {
        let waited = activity.time_on_call()?;
        let Some(longest) = longest else {
            return self.doubt_before_first_reply(activity, waited);
        };
        if waited < SILENCE || waited <= UNUSUAL * longest || self.program.timeout.is_some() {
            return None;
        }
        let doubt = "still waiting for a call that is far slower than the others; a `timeout` in \
            the problem file would end it";
        Some(doubt.to_owned())
    }

    /// Says what may be wrong with a simulator that has never replied, after a wait of `waited`.
    /// Returns None for a one-shot program, and for a program that has written no whole line while
    /// `waited` is still less than `SILENCE`.
    fn doubt_before_first_reply(&self, activity: &Activity, waited: Duration) -> Option<String> {
        let Activity { chatter, unfinished, .. } = activity;
        let is_long = waited >= SILENCE;
        if self.definition.one_shot {
            None
        } else if is_long && !unfinished.is_empty() {
            Some(format!("still waiting: it wrote `{unfinished}`, and no newline. {REPLY_FORMAT}"))
        } else if !chatter.is_empty() {
            let flush = if is_long { format!(". {FLUSH_DOUBT}") } else { String::new() };
            Some(format!(
                "still waiting: it wrote `{chatter}`, which is not an answer. {REPLY_FORMAT}{flush}"
            ))
        } else if is_long {
            Some(format!("still waiting for a first answer. {FLUSH_DOUBT}"))
        } else {
            None
        }
    }

    /// Tells the user what to write in the problem file so that the program is started for each
    /// sample, with the variables and the seed as its arguments.
    fn as_one_shot(&self) -> String {
        let variables = self.definition.variables.iter();
        let placeholders: Vec<String> =
            variables.map(|variable| format!("{{{}}}", variable.name)).collect();
        let mut words = self.program.command.clone();
        words.retain(|word| !placeholders.contains(word) && word != "{seed}");
        words.extend(placeholders.iter().take(MOST_NAMED).cloned());
        if placeholders.len() > MOST_NAMED {
            words.push("…".to_owned());
        }
        words.push("{seed}".to_owned());
        format!("write version: 3 and command: {words:?}")
    }
}
