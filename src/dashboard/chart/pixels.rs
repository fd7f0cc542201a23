//! Draws a chart as a picture, which the host shows as an image. It is laid out like an export.

use ratatui::layout::Rect;
use ratatui::style::{Color, Style};
use zoview_charts::axis::Ends;
use zoview_charts::plot::plot;
use zoview_charts::shape::{BASELINE_DROP, MIDDLE, Picture, Shape};
use zoview_charts::{Chart, Ink, Words, font};

use super::PlotCells;
use super::description::describe;
use crate::dashboard::host::ChartPicture;
use crate::dashboard::ui::{Ui, row, take_left};

/// The width and height of a cell in ems, for a typical monospaced font. A picture's text gets the
/// largest size that fits both, so that it matches the size of the terminal's text.
const CELL_IN_EMS: (f64, f64) = (0.63, 1.2);

/// The font size of a large number, as a multiple of the height of its picture.
const NUMBER_SIZE: f64 = 1.1;

fn blank_picture(ui: &Ui, area: Rect, cell: (u16, u16)) -> Picture {
    let (width, height) = (f64::from(area.width), f64::from(area.height));
    Picture::new(width * f64::from(cell.0), height * f64::from(cell.1), ui.theme.inks())
}

/// Blanks the cells of `area` and marks them as showing a picture.
fn reserve(ui: &mut Ui, area: Rect) {
    ui.fill(area, " ", Style::new().add_modifier(ChartPicture::MARK));
}

/// Draws `words` as a picture, as large as `area` allows. `cell` is the size of a cell in pixels.
pub fn draw_large(ui: &mut Ui, area: Rect, words: &Words, cell: (u16, u16)) {
    let (mut picture, text) = (blank_picture(ui, area, cell), words.longest());
    let size = (NUMBER_SIZE * picture.height).min(picture.width / (font::width(text, 1.0) + 0.5));
    picture.text(picture.area().middle(), text, size, words.ink, MIDDLE);
    reserve(ui, area);
    ui.pictures.push(ChartPicture { area, picture, description: text.to_owned() });
}

/// Draws `chart` as a picture in `area`. `cell` is the size of a cell in pixels. Returns the cells
/// in which the data lie, and the labels that did not fit on the chart.
pub fn draw(ui: &mut Ui, area: Rect, chart: &Chart, cell: (u16, u16)) -> (PlotCells, Vec<Words>) {
    let (across, down) = (f64::from(cell.0), f64::from(cell.1));
    let size = (across / CELL_IN_EMS.0).min(down / CELL_IN_EMS.1);
    let mut picture = blank_picture(ui, area, cell);
    let whole = picture.area();
    let plot = plot(&mut picture, whole, chart, size, false);
    reserve(ui, area);

    // Text with letters that the built-in font lacks, such as a Japanese name, is taken out of the
    // picture and written in cells, since the terminal's font may have them.
    let muted = picture.inks.rgb(Ink::Muted);
    picture.shapes.retain(|shape| match shape {
        Shape::Text { at, text, size, rgb, .. } if !font::has_glyphs(text) => {
            let mut line = row(area, ((at.1 - BASELINE_DROP * size) / down) as usize);
            take_left(&mut line, (at.0 / across).round() as u16);
            let ink = if *rgb == muted { ui.theme.muted().fg } else { None };
            ui.left(line, text, Style::reset().fg(ink.unwrap_or(Color::Reset)));
            false
        }
        _ => true,
    });
    if !area.is_empty() {
        let description = describe(ui.scene, chart, &plot);
        ui.pictures.push(ChartPicture { area, picture, description });
    }

    let inner = plot.area;
    let (x, columns, x_shares) = nearest_cells(inner.x / across, inner.width / across);
    let (y, rows, [top, bottom]) = nearest_cells(inner.y / down, inner.height / down);
    let part = |ends: Ends, [from, to]: [f64; 2]| {
        let length = ends.high - ends.low;
        Ends { low: ends.low + from * length, high: ends.low + to * length, ..ends }
    };
    let ends = [part(plot.x.ends, x_shares), part(plot.y.ends, [1.0 - bottom, 1.0 - top])];
    let area = Rect::new(area.x + x, area.y + y, columns, rows).intersection(area);
    (PlotCells { area, ends }, plot.left_out)
}

/// Rounds a span, given in fractional cells, to the cells whose centres lie in it.
///
/// Returns the first cell, the number of cells, and the positions of their two outer edges as
/// fractions of the span. The edges are needed for a click to give the value that is drawn under
/// it.
fn nearest_cells(start: f64, length: f64) -> (u16, u16, [f64; 2]) {
    let (first, end) = (start.round(), (start + length).round());
    (first as u16, (end - first) as u16, [first, end].map(|edge| (edge - start) / length))
}
