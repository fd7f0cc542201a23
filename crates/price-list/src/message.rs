//! Refusals and notices, and the remedies that they offer.
//!
//! No text here names an option or a key. The command words a remedy as options, and the dashboard
//! as a key to press.

use std::fmt::Display;

use zoview_base::error::Error;
use zoview_text::{cut, printable};

use crate::Choices;

/// A cell that is quoted in a message is cut to this many columns. That is enough to find the cell
/// by, and keeps the message to a few lines.
const QUOTED_WIDTH: usize = 40;
/// The most rows, columns or values that a message lists.
pub const LISTED: usize = 5;

/// The cause of a refusal, or a notice about a list that was read, with what the user can do.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Message {
    pub text: String,
    pub remedies: Vec<Remedy>,
}

/// A change to the user's choices.
#[derive(Clone, Debug, PartialEq)]
pub struct Remedy {
    /// The choices to lay [over](Choices::over) the present ones.
    pub change: Choices,
    /// What the change does, as in `skips those rows`.
    pub effect: String,
    /// The start of the list that the change gives, if it has been tried.
    pub gives: Option<String>,
    pub(crate) kind: RemedyKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RemedyKind {
    /// It removes the cause.
    Fix,
    /// It is one of the readings that a question asks the user to choose between.
    Answer,
    /// It reads another sheet or another encoding, which may or may not be to the point.
    Aside,
}

impl Message {
    pub(crate) fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    /// Adds a remedy. `change` sets the choices that the remedy consists of.
    pub(crate) fn offer(mut self, effect: impl Display, change: impl FnOnce(&mut Choices)) -> Self {
        let (mut changed, effect) = (Choices::default(), effect.to_string());
        change(&mut changed);
        self.remedies.push(Remedy { change: changed, effect, gives: None, kind: RemedyKind::Fix });
        self
    }

    /// Adds the remedy that skips the `count` rows or cells that cannot be used.
    pub(crate) fn offer_to_skip(self, count: usize) -> Self {
        let effect = if count == 1 { "skips it" } else { "skips them" };
        self.offer(effect, |change| change.skip_bad_rows = true)
    }

    /// Marks the remedies so far as the answers to a question, each of which fits the file.
    pub(crate) fn into_question(mut self) -> Self {
        for remedy in &mut self.remedies {
            remedy.kind = RemedyKind::Answer;
        }
        self
    }

    /// Appends a notice on a line of its own, with its remedies.
    pub(crate) fn followed_by(mut self, notice: &Self) -> Self {
        self.text = format!("{}\n{}", self.text, notice.text);
        let aside = |remedy: &Remedy| Remedy { kind: RemedyKind::Aside, ..remedy.clone() };
        self.remedies.extend(notice.remedies.iter().map(aside));
        self
    }
}

impl From<Error> for Message {
    fn from(error: Error) -> Self {
        Self::new(error.to_string())
    }
}

/// Returns a cell's text as a message shows it: safe to print, shortened, and in double quotes.
pub fn quoted(cell: &str) -> String {
    format!("\"{}\"", cut(&printable(cell), QUOTED_WIDTH))
}

/// Joins the first [`LISTED`] items with `separator`, and adds `...` if there are more.
pub fn first_few(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(LISTED).map(|item| item.to_string()).collect();
    if shown.len() == LISTED && items.next().is_some() {
        shown.push("...".to_owned());
    }
    shown.join(separator)
}
