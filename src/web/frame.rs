//! One frame of the page, as the changes that the script must make to the document: runs of text,
//! and the SVG elements of each chart.

use std::sync::LazyLock;

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;
use ratatui::style::Modifier;
use serde::Serialize;
use ttf_parser::Face;
use unicode_width::UnicodeWidthStr;
use zoview_charts::shape::Picture;
use zoview_charts::svg;

use super::buttons::ButtonGroup;
use super::download::Download;
use crate::dashboard::{ChartPicture, rgb_of};

/// Everything that the script needs in order to bring the document up to date.
#[derive(Serialize)]
pub struct Frame {
    /// The background colour and the text colour, as `0xrrggbb`.
    pub colours: (u32, u32),
    /// The text of each row of the screen, or None for a row that has not changed.
    pub rows: Vec<Option<Vec<TextRun>>>,
    pub pictures: Vec<PictureChange>,
    /// The areas in which a press begins a drag, and not a selection of text. Each is given as its
    /// left, top, right and bottom edge, in cells.
    pub handles: Vec<[u16; 4]>,
    /// Whether the screen shows a list, so that a swipe should scroll it.
    pub is_list: bool,
    pub buttons: Vec<ButtonGroup>,
    /// The text that the field for the student's name begins with, or None if no name is being
    /// asked for.
    pub name: Option<String>,
    /// The message that the dashboard is showing, if any.
    pub message: Option<String>,
    /// The part of the page's URL after the `#` that would open this screen again.
    pub address: String,
    /// The files that the browser is to download now.
    pub downloads: Vec<Download>,
    /// Whether the race is running, so that the script should keep asking for frames.
    pub is_moving: bool,
}

/// Neighbouring cells of one row that share a style.
#[derive(Serialize)]
pub struct TextRun {
    /// The cells' characters. The script inserts them as text, never as markup.
    pub text: String,
    /// The number of cells that the text covers.
    columns: usize,
    #[serde(flatten)]
    style: RunStyle,
}

/// How a run of text is drawn.
#[derive(PartialEq, Serialize)]
struct RunStyle {
    /// The text colour as `0xrrggbb`, or None for the page's default.
    ink: Option<u32>,
    /// The background colour as `0xrrggbb`, or None for the page's default.
    paper: Option<u32>,
    kind: RunKind,
    is_bold: bool,
    is_reversed: bool,
    is_underlined: bool,
}

/// What a run of cells holds, as far as the script must treat it differently.
#[derive(PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum RunKind {
    /// Ordinary text in the built-in font.
    Text,
    /// Characters that are wide, or that the built-in font lacks. The browser draws them in a font
    /// of another width, so the script must force them to fit their cells.
    Foreign,
    /// Box-drawing and block characters, which a screen reader should skip.
    Drawing,
    /// Blank cells through which a chart's picture shows.
    Picture,
}

/// One chart, with only those of its SVG elements that have changed since the last frame.
#[derive(Serialize)]
pub struct PictureChange {
    /// The chart's left, top, right and bottom edge, in cells.
    area: [u16; 4],
    /// The width and the height of the picture, in its own coordinates.
    size: (f64, f64),
    /// What the chart shows, in words, for a screen reader.
    pub description: String,
    /// Each element as SVG markup, in which all text is escaped, or None if it has not changed.
    pub elements: Vec<Option<String>>,
}

/// Returns the left, top, right and bottom edge of `area`, as the script takes them.
pub fn corners(area: Rect) -> [u16; 4] {
    [area.left(), area.top(), area.right(), area.bottom()]
}

/// What the document shows now. Each frame is compared with this, and only the differences are
/// sent. That is quick, and it keeps the user's selection of text.
#[derive(Default)]
pub struct Shown {
    rows: Vec<Vec<Cell>>,
    pictures: Vec<Picture>,
}

impl Shown {
    /// Returns each row of `buffer` as runs of text, or as None if the document already shows that
    /// row. From then on the rows count as shown.
    pub fn rows(&mut self, buffer: &Buffer) -> Vec<Option<Vec<TextRun>>> {
        self.rows.resize(buffer.area.height.into(), Vec::new());
        let rows = buffer.content.chunks(usize::from(buffer.area.width).max(1));
        let change = |(cells, shown): (&[Cell], &mut Vec<Cell>)| {
            if shown == cells {
                return None;
            }
            cells.clone_into(shown);
            Some(runs(cells))
        };
        rows.zip(&mut self.rows).map(change).collect()
    }

    /// Returns how each picture differs from the one at the same index in the last frame. From then
    /// on the pictures count as shown.
    pub fn pictures(&mut self, pictures: Vec<ChartPicture>) -> Vec<PictureChange> {
        let mut before = std::mem::take(&mut self.pictures).into_iter();
        let mut changes = Vec::new();
        for ChartPicture { area, picture, description } in pictures {
            // With other colours, even a shape that is unchanged needs new markup.
            let old_shapes = match before.next() {
                Some(old) if old.inks == picture.inks => old.shapes,
                _ => Vec::new(),
            };
            let element = |(index, shape)| {
                let is_unchanged = old_shapes.get(index) == Some(shape);
                if is_unchanged { None } else { Some(svg::element(shape, &picture)) }
            };
            let elements = picture.shapes.iter().enumerate().map(element).collect();
            let size = (picture.width, picture.height);
            changes.push(PictureChange { area: corners(area), size, description, elements });
            self.pictures.push(picture);
        }
        changes
    }
}

/// Joins the cells of one row into runs that share a style.
fn runs(cells: &[Cell]) -> Vec<TextRun> {
    let (mut runs, mut column) = (Vec::<TextRun>::new(), 0);
    while let Some(cell) = cells.get(column) {
        let (text, style) = (cell.symbol(), style_of(cell));
        // A wide character covers the next cell too.
        let columns = text.width().max(1);
        column += columns;
        match runs.last_mut() {
            Some(run) if run.style == style => {
                run.text.push_str(text);
                run.columns += columns;
            }
            _ => runs.push(TextRun { text: text.to_owned(), columns, style }),
        }
    }
    runs
}

fn style_of(cell: &Cell) -> RunStyle {
    /// The regular and the bold font of the text cells.
    static FACES: LazyLock<[Option<Face<'static>>; 2]> = LazyLock::new(|| {
        let fonts = [dejavu::sans_mono::regular(), dejavu::sans_mono::bold()];
        fonts.map(|font| Face::parse(font, 0).ok())
    });
    let (text, is_bold) = (cell.symbol(), cell.modifier.contains(Modifier::BOLD));
    let face = FACES[usize::from(is_bold)].as_ref();
    let is_known = |c: char| c.is_ascii() || face.is_some_and(|face| face.glyph_index(c).is_some());
    let kind = if ChartPicture::shows_in(cell) {
        RunKind::Picture
    } else if text.width() > 1 || !text.chars().all(is_known) {
        RunKind::Foreign
    } else if text.starts_with(|c| ('─'..='▟').contains(&c)) {
        RunKind::Drawing
    } else {
        RunKind::Text
    };
    RunStyle {
        ink: rgb_of(cell.fg),
        paper: rgb_of(cell.bg),
        kind,
        is_bold,
        is_reversed: cell.modifier.contains(Modifier::REVERSED),
        is_underlined: cell.modifier.contains(Modifier::UNDERLINED),
    }
}
