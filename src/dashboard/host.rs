//! The types that pass between the dashboard and its host: the terminal, the page, or a command
//! that runs the dashboard without a screen.

use ratatui::buffer::Cell;
use ratatui::layout::{Position, Rect};
use ratatui::style::Modifier;
use zoview_base::names::named_enum;
use zoview_charts::Figure;
use zoview_charts::image::ImageFormat;
use zoview_charts::shape::Picture;
use zoview_lab::experiment::Experiment;
use zoview_work::Task;

use super::keys::Key;
use crate::files::answers::Answers;
use crate::files::new_file::{NewFile, safe_stem};
use crate::files::recording::Recording;
use crate::files::trace_csv;
use crate::view_names::{Pane, View};

/// An event that the host passes to the dashboard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Input {
    Key(Key),
    /// A mouse event, and the cell of the last drawn frame at which it happened.
    Mouse(Mouse, Position),
    /// The screen has changed its size.
    Resize,
}

/// What the user did with the mouse.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mouse {
    Press(Button),
    /// The pointer moved with the main button held.
    Drag,
    /// The wheel turned: 1 is up, and −1 is down.
    Wheel(isize),
}

/// A mouse button. The main button is usually the left one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Button {
    Main,
    Other,
}

named_enum! {
    /// How charts are sent to a terminal: as images by the Kitty, Sixel or iTerm2 protocol, or as
    /// text cells (`Off`). `Auto` asks the terminal what it supports.
    pub enum Graphics as "graphics" {
        Auto = "auto",
        Kitty = "kitty",
        Sixel = "sixel",
        Iterm = "iterm",
        Off = "off",
    }
}

/// What a host has found out about its screen.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Abilities {
    /// The screen's background colour as `0xrrggbb`, if it is known.
    pub paper: Option<u32>,
    /// The screen's text colour as `0xrrggbb`, if it is known.
    pub ink: Option<u32>,
    /// The width and the height of a cell in pixels. None means that the host cannot show pictures.
    pub cell: Option<(u16, u16)>,
}

/// A chart that the host is to show in pixels. The picture is visible only in those cells of its
/// area that nothing else, such as a dialog, has been drawn over.
pub struct ChartPicture {
    pub area: Rect,
    pub picture: Picture,
    /// What the chart shows, in words, for a screen reader.
    pub description: String,
}

impl ChartPicture {
    /// The style of the blank cells through which a picture shows. No other cell has this style, so
    /// whatever replaces such a cell counts as a change and is drawn, which erases the picture
    /// there.
    pub(super) const MARK: Modifier = Modifier::HIDDEN;

    /// Returns whether `cell` has been left blank for a picture to show through.
    pub fn shows_in(cell: &Cell) -> bool {
        cell.modifier == Self::MARK
    }
}

/// Something that the dashboard asks its host to do, since it starts no thread and writes no file.
pub enum HostRequest {
    /// Run a background task, such as a lane or a measurement, on a thread or in slices.
    Run(Task),
    /// Write these new files, or offer them for download.
    Save(Save),
    /// Draw every cell, and not only those that changed. The host also checks again what the screen
    /// can do, since its size or font may have changed.
    Repaint,
    /// Stop the process until the shell resumes it, as Ctrl-Z does.
    Suspend,
    Quit,
}

/// New files for the user. The host writes them, and tells the dashboard how that went.
pub struct Save {
    pub files: Vec<NewFile>,
    /// The start of the message for success, to which the terminal appends the files' names. The
    /// page does not use it, since it cannot tell whether a download arrived.
    pub success: &'static str,
}

impl Save {
    /// Returns the request to save a recording of `experiment`.
    pub(super) fn recording(experiment: &Experiment) -> Self {
        let run = experiment.clone();
        let files = vec![NewFile::new(stem(experiment), "ron", async move |out| {
            out.write_all(Recording::of(&run).to_ron()?.as_bytes())
        })];
        Self { files, success: "Saved. Play it with: zoview replay" }
    }

    /// Returns the request to save a copy of a student's answers for handing in. The file is named
    /// after `lesson` and the student.
    pub(super) fn answers(lesson: &str, answers: &Answers) -> Self {
        let stem = safe_stem(&format!("{lesson} {}", answers.name));
        let answers = answers.clone();
        let write =
            async move |out: &mut dyn std::io::Write| out.write_all(answers.to_ron()?.as_bytes());
        Self { files: vec![NewFile::new(stem, "ron", write)], success: "Hand this in:" }
    }

    /// Returns the request to export a pane's `figure` as SVG and PNG. For a pane of the Race view,
    /// the race's iterations up to the sample count `clock` are exported too, as CSV.
    pub(super) fn export(experiment: &Experiment, clock: u64, pane: Pane, figure: &Figure) -> Self {
        let suffix = if pane == Pane::Objective { String::new() } else { format!("-{pane}") };
        let image = |extension, format| {
            let figure = figure.clone();
            NewFile::new(stem(experiment) + &suffix, extension, async move |out| {
                out.write_all(&figure.render(format).await?)
            })
        };
        let mut files = vec![image("svg", ImageFormat::Svg), image("png", ImageFormat::Png)];
        if pane.view() == View::Race {
            let run = experiment.clone();
            files.push(NewFile::new(stem(experiment), "csv", async move |out| {
                trace_csv::write(&run, clock, true, out).await.map(drop)
            }));
        }
        Self { files, success: "Exported" }
    }
}

/// Returns the name, without an extension, of the files that are saved from `experiment`.
fn stem(experiment: &Experiment) -> String {
    format!("zoview-{}-seed{}", safe_stem(experiment.name()), experiment.settings.seed)
}
