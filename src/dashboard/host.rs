//! What passes between the dashboard and its host.

use ratatui::buffer::Cell;
use ratatui::layout::{Position, Rect};
use ratatui::style::Modifier;

use super::keys::Key;
use crate::experiment::Experiment;
use crate::figure::image::ImageFormat;
use crate::figure::shape::Picture;
use crate::figure::{Figure, Pane, View};
use crate::files::answers::Answers;
use crate::files::io::{NewFile, safe_stem};
use crate::files::recording::Recording;
use crate::files::trace_csv;
use crate::names::named_enum;
use crate::work::Task;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Input {
    Key(Key),
    /// At a cell of the last frame.
    Mouse(Mouse, Position),
    Resize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mouse {
    Press(Button),
    /// A move with the main button held.
    Drag,
    /// 1 for up, and −1 for down.
    Wheel(isize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Button {
    Main,
    Other,
}

named_enum! {
    /// How a terminal is sent the charts: by one of three protocols for images, or in cells.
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
    /// The colours of its background and its text, as `0xrrggbb`.
    pub paper: Option<u32>,
    pub ink: Option<u32>,
    /// The width and height of a cell in pixels, if the host can show pictures.
    pub cell: Option<(u16, u16)>,
}

/// A chart that the host is to show in pixels, in those of its cells that nothing has covered.
pub struct ChartPicture {
    pub area: Rect,
    pub picture: Picture,
    /// What it shows, for someone who cannot see it.
    pub description: String,
}

impl ChartPicture {
    /// Marks the blank cells that are left to a picture. They differ from every other cell, so
    /// whatever takes their place is drawn, which erases the picture there.
    pub(super) const MARK: Modifier = Modifier::HIDDEN;

    pub fn shows_in(cell: &Cell) -> bool {
        cell.modifier == Self::MARK
    }
}

/// What the dashboard cannot do for itself.
pub enum HostRequest {
    /// Run a lane or a measurement, on a thread or in slices.
    Run(Task),
    Save(Save),
    /// Store these in place of the earlier answers to their lesson.
    Keep(Answers),
    /// Draw every cell, not only those that changed, and see whether the screen itself has.
    Repaint,
    Suspend,
    Quit,
}

/// Files for the user. The host writes them, and tells the dashboard how that went.
pub struct Save {
    pub files: Vec<NewFile>,
    /// What to say before the names that they got.
    pub success: &'static str,
}

impl Save {
    pub(super) fn recording(experiment: &Experiment) -> Self {
        let run = experiment.clone();
        let files = vec![NewFile::new(stem(experiment), "ron", async move |out| {
            out.write_all(Recording::of(&run).to_ron()?.as_bytes())
        })];
        Self { files, success: "Saved. Play it with: zoview replay" }
    }

    pub(super) fn answers(lesson: &str, answers: &Answers) -> Self {
        let (stem, answers) = (safe_stem(&format!("{lesson} {}", answers.name)), answers.clone());
        let write =
            async move |out: &mut dyn std::io::Write| out.write_all(answers.to_ron()?.as_bytes());
        Self { files: vec![NewFile::new(stem, "ron", write)], success: "Hand this in:" }
    }

    /// A pane as SVG and PNG and, for one of the race's, the trace as far as `clock`.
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

fn stem(experiment: &Experiment) -> String {
    format!("zoview-{}-seed{}", safe_stem(experiment.name()), experiment.settings.seed)
}
