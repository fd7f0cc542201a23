//! What the script must change in the document: runs of text, and the elements of each chart.

use std::sync::LazyLock;

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;
use ratatui::style::Modifier;
use serde::Serialize;
use ttf_parser::Face;
use unicode_width::UnicodeWidthStr;

use super::buttons::ButtonGroup;
use super::files::Download;
use crate::dashboard::{ChartPicture, rgb_of};
use crate::figure::shape::Picture;
use crate::figure::svg;

#[derive(Serialize)]
pub struct Frame {
    /// The paper and the ink.
    pub colours: (u32, u32),
    /// None for a row that has not changed.
    pub rows: Vec<Option<Vec<Run>>>,
    pub pictures: Vec<PictureChange>,
    /// Where a press begins a drag, and not a selection of text.
    pub handles: Vec<[u16; 4]>,
    /// Whether a swipe should scroll.
    pub is_list: bool,
    pub buttons: Vec<ButtonGroup>,
    pub message: Option<String>,
    pub address: String,
    pub downloads: Vec<Download>,
    pub is_moving: bool,
}

/// Cells that look alike. The script sets `text` as text, never as markup.
#[derive(Serialize)]
pub struct Run {
    pub text: String,
    columns: usize,
    #[serde(flatten)]
    look: RunLook,
}

#[derive(PartialEq, Serialize)]
struct RunLook {
    ink: Option<u32>,
    paper: Option<u32>,
    kind: RunKind,
    is_bold: bool,
    is_reversed: bool,
    is_underlined: bool,
}

#[derive(PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum RunKind {
    Text,
    /// Letters that the built-in font lacks, and which must be held to their cells.
    Foreign,
    /// Lines and bars, which a screen reader should pass over.
    Drawing,
    /// Left open for a chart.
    Picture,
}

#[derive(Serialize)]
pub struct PictureChange {
    area: [u16; 4],
    size: (f64, f64),
    pub description: String,
    /// As SVG, in which all text is escaped. None for an element that has not changed.
    pub elements: Vec<Option<String>>,
}

/// The left, the top, the right and the bottom.
pub fn corners(area: Rect) -> [u16; 4] {
    [area.left(), area.top(), area.right(), area.bottom()]
}

/// What the document has now. Leaving the rest alone keeps a selection, and is quick.
#[derive(Default)]
pub struct Shown {
    rows: Vec<Vec<Cell>>,
    pictures: Vec<Picture>,
}

impl Shown {
    pub fn rows(&mut self, buffer: &Buffer) -> Vec<Option<Vec<Run>>> {
        self.rows.resize(buffer.area.height.into(), Vec::new());
        let rows = buffer.content.chunks(usize::from(buffer.area.width).max(1));
        let change = |(cells, shown): (&[Cell], &mut Vec<Cell>)| {
            (shown != cells).then(|| {
                cells.clone_into(shown);
                runs(cells)
            })
        };
        rows.zip(&mut self.rows).map(change).collect()
    }

    pub fn pictures(&mut self, pictures: Vec<ChartPicture>) -> Vec<PictureChange> {
        let mut before = std::mem::take(&mut self.pictures).into_iter();
        let change = |ChartPicture { area, picture, description }| {
            let old = before.next().filter(|old| old.inks == picture.inks);
            let old = old.map_or_else(Vec::new, |old| old.shapes);
            let element = |(index, shape)| {
                (old.get(index) != Some(shape)).then(|| svg::element(shape, &picture))
            };
            let elements = picture.shapes.iter().enumerate().map(element).collect();
            let size = (picture.width, picture.height);
            self.pictures.push(picture);
            PictureChange { area: corners(area), size, description, elements }
        };
        pictures.into_iter().map(change).collect()
    }
}

fn runs(cells: &[Cell]) -> Vec<Run> {
    let (mut runs, mut column) = (Vec::<Run>::new(), 0);
    while let Some(cell) = cells.get(column) {
        let (text, look) = (cell.symbol(), look(cell));
        // A wide letter covers the next cell too.
        let columns = text.width().max(1);
        column += columns;
        match runs.last_mut().filter(|run| run.look == look) {
            Some(run) => {
                run.text.push_str(text);
                run.columns += columns;
            }
            None => runs.push(Run { text: text.to_owned(), columns, look }),
        }
    }
    runs
}

fn look(cell: &Cell) -> RunLook {
    static FACES: LazyLock<[Option<Face<'static>>; 2]> = LazyLock::new(|| {
        [dejavu::sans_mono::regular(), dejavu::sans_mono::bold()].map(|it| Face::parse(it, 0).ok())
    });
    let (text, is_bold) = (cell.symbol(), cell.modifier.contains(Modifier::BOLD));
    let face = FACES[usize::from(is_bold)].as_ref();
    let is_known = |c: char| c.is_ascii() || face.is_some_and(|face| face.glyph_index(c).is_some());
    let kind = match () {
        () if ChartPicture::shows_in(cell) => RunKind::Picture,
        () if text.width() > 1 || !text.chars().all(is_known) => RunKind::Foreign,
        () if text.starts_with(|c| ('─'..='▟').contains(&c)) => RunKind::Drawing,
        () => RunKind::Text,
    };
    RunLook {
        ink: rgb_of(cell.fg),
        paper: rgb_of(cell.bg),
        kind,
        is_bold,
        is_reversed: cell.modifier.contains(Modifier::REVERSED),
        is_underlined: cell.modifier.contains(Modifier::UNDERLINED),
    }
}
