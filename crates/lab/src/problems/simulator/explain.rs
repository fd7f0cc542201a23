//! What a simulator's user is told when it does not answer.

use std::time::Duration;

use super::copy::{Activity, CallFault};
use super::definition::Definition;
use zoview_programs::{Fault, Program};

/// Silence is worth a notice after this long, or once calls have been answered, after this many
/// times the longest of them as well.
const SILENCE: Duration = Duration::from_secs(3);
const UNUSUAL: u32 = 30;
/// More variables than this are left out of an example.
const MOST_NAMED: usize = 6;

pub const ANSWER: &str = "An answer is one flushed line: JSON such as {\"loss\": 1.5}, with that key \
    and those quotes, or a bare number. In R, use cat and not print";
pub const NOT_FLUSHED: &str = "answers only when its input is closed, so it reads all of its input \
    first, or its output is not being flushed. Read a line at a time, and end each answer with a \
    newline and a flush; in Python, print(..., flush=True)";

const FLUSH_DOUBT: &str =
    "Unless it is that slow, its output is not being flushed; `zoview problems check` can tell";

pub struct Explainer<'a> {
    pub program: &'a Program,
    pub definition: &'a Definition,
}

impl Explainer<'_> {
    /// What follows the command in a message. `is_first` says that no call has been answered.
    pub fn fault(&self, fault: CallFault, is_first: bool, has_read: bool) -> String {
        let is_new_loop = is_first && !self.definition.one_shot;
        match fault {
            CallFault::Pipe(Fault::TimedOut) => {
                let seconds = self.program.timeout.unwrap_or_default().as_secs_f64();
                let hint = match has_read {
                    _ if !is_new_loop => String::new(),
                    true => format!(". {ANSWER}"),
                    false => ", which includes its start".to_owned(),
                };
                format!("gave no answer within its timeout of {seconds} s{hint}")
            }
            CallFault::Pipe(fault @ Fault::Ended(_)) if is_new_loop && !has_read && self.program.launcher.is_empty() => {
                format!("{fault}, before it read a request. If it takes arguments, {}", self.as_one_shot())
            }
            CallFault::Pipe(fault @ Fault::Ended(Some(status))) if status.success() => {
                format!("{fault}. It must answer each line that it reads. {ANSWER}")
            }
            CallFault::Pipe(fault @ Fault::Ended(_)) if is_first && self.definition.one_shot => {
                format!("{fault}. {AS_LOOP}")
            }
            CallFault::Pipe(fault) => fault.to_string(),
            CallFault::Garbled => "wrote an answer that cannot be read. It must be JSON, with one number as \"loss\"".to_owned(),
            CallFault::TwoAnswers => "gave two answers to one request. A line with only a number is an answer, so print anything else to standard error".to_owned(),
            CallFault::Unasked => format!(
                "printed a number before it read a request. If that is no loss, print it to standard error. If it takes arguments, {}",
                self.as_one_shot()
            ),
            CallFault::NoNumber if is_first => format!("printed no number. {AS_LOOP}"),
            CallFault::NoNumber => "printed no number".to_owned(),
        }
    }

    pub fn ends_after_each_answer(&self) -> String {
        format!(
            "it answers once and exits, so it is started again for every call. It is faster if it \
             keeps running and reads the next line. To give it arguments instead, {}",
            self.as_one_shot()
        )
    }

    /// What may be wrong with the call in hand of a copy that is up. `longest` is None until one has ended.
    pub fn doubt(&self, activity: &Activity, longest: Option<Duration>) -> Option<String> {
        let (waited, Activity { chatter, .. }) = (activity.since?.elapsed(), activity);
        Some(match longest {
            None if self.definition.one_shot => return None,
            None if !chatter.is_empty() => {
                let flush =
                    if waited < SILENCE { String::new() } else { format!(". {FLUSH_DOUBT}") };
                format!(
                    "still waiting: it wrote `{chatter}`, which is not an answer. {ANSWER}{flush}"
                )
            }
            _ if waited < SILENCE => return None,
            None => format!("still waiting for a first answer. {FLUSH_DOUBT}"),
            Some(longest) if waited > UNUSUAL * longest && self.program.timeout.is_none() => {
                "still waiting for a call that is far slower than the others; a `timeout` in the \
                 problem file would end it"
                    .to_owned()
            }
            _ => return None,
        })
    }

    fn as_one_shot(&self) -> String {
        let variables = &self.definition.variables;
        let names =
            variables.iter().take(MOST_NAMED).map(|variable| format!("{{{}}}", variable.name));
        let more = (variables.len() > MOST_NAMED).then(|| "…".to_owned());
        let mut words = self.program.command.clone();
        words.retain(|word| {
            !variables.iter().any(|it| *word == format!("{{{}}}", it.name)) && word != "{seed}"
        });
        words.extend(names.chain(more).chain(["{seed}".to_owned()]));
        format!("write version: 3 and command: {words:?}")
    }
}

const AS_LOOP: &str =
    "If it reads its requests from standard input, take the {names} out of `command`";
