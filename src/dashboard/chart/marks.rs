//! Draws a chart's marks (its lines, dots, bands, symbols and labels) with characters on a canvas.

use ratatui::layout::Rect;
use ratatui::style::Style;
use zoview_charts::occupancy::Anchor;
use zoview_charts::palette::LOOKS;
use zoview_charts::surface::Surface;
use zoview_charts::{Ink, Mark, Point, Stroke, Words};

use super::canvas::Canvas;
use super::dots::Layer;
use crate::dashboard::ui::{PLAIN, Ui};

/// Draws the marks in three passes: lines and areas, then symbols, then labels in the space that is
/// left. Returns the labels for which there was no room.
pub fn draw(ui: &mut Ui, canvas: &mut Canvas, marks: &[Mark]) -> Vec<Words> {
    let is_map = marks.iter().any(|mark| matches!(mark, Mark::Heat { .. }));
    let theme = if is_map { ui.theme.on_map() } else { ui.theme };
    // A heat map has its own background, on which the terminal's text colour may not be visible.
    let style = |ink| {
        if is_map && theme.has_shades() {
            PLAIN.fg(theme.ink_on_tint()).patch(theme.ink(ink))
        } else {
            theme.ink(ink)
        }
    };
    for mark in marks {
        match mark {
            Mark::Heat { surface, .. } => shade(ui, canvas.area, surface),
            Mark::Band { look, lower, upper } => canvas.band(*look, lower, upper),
            Mark::Line { points, ink, stroke } => line(canvas, points, style(*ink), *stroke),
            Mark::Arrow { from, to, ink, stroke } => {
                line(canvas, &[*from, *to], style(*ink), *stroke)
            }
            Mark::Dots { points, ink } => dots(canvas, points, style(*ink)),
            Mark::Cloud { points, ink } => dots(canvas, Mark::shown_of_cloud(points), style(*ink)),
            Mark::Vertical { x, ink, .. } => {
                let is_strong = *ink == Ink::Strong;
                let pen = canvas.pen(Layer::Guide, if is_strong { PLAIN } else { theme.muted() });
                canvas.vertical(if is_strong { pen } else { pen.dashed(1, 2) }, *x);
            }
            Mark::Horizontal { y, .. } => {
                let pen = canvas.pen(Layer::Guide, theme.muted());
                canvas.horizontal(pen.dashed(2, 4), *y);
            }
            Mark::Symbol { .. } | Mark::Label { .. } | Mark::Legend { .. } => {}
        }
    }
    for (index, mark) in marks.iter().enumerate() {
        match mark {
            Mark::Symbol { at, symbol, ink } => canvas.mark(*at, *symbol, style(*ink)),
            Mark::Line { points, ink: ink @ Ink::Lane(look), stroke: Stroke::Run } => {
                markers(ui, canvas, points, (*look, index as u16), style(*ink))
            }
            Mark::Arrow { from, to, ink, .. }
                if !marks.iter().any(|mark| is_symbol_at(mark, *to)) =>
            {
                let (Some(from), Some(end)) = (canvas.cell(*from), canvas.cell(*to)) else {
                    continue;
                };
                // A cell is about twice as tall as it is wide.
                let head = if end.0.abs_diff(from.0) >= 2 * end.1.abs_diff(from.1) {
                    if end.0 > from.0 { '→' } else { '←' }
                } else if end.1 > from.1 {
                    '↓'
                } else {
                    '↑'
                };
                canvas.mark(*to, head, style(*ink));
            }
            _ => {}
        }
    }
    let (mut occupancy, mut left_out) = (None, Vec::new());
    for mark in marks {
        let Some((anchor, words)) = label(canvas, mark) else { continue };
        let room = canvas.area.width * 2 / 3;
        let lines = words.iter().map(|words| (theme.fitting(&words.forms, room), style(words.ink)));
        let occupancy = occupancy.get_or_insert_with(|| canvas.occupancy());
        let lines: Vec<_> = lines.collect();
        if !canvas.write(ui, occupancy, anchor, &lines) {
            // If there is no room for the lines as a block, each is placed separately.
            for (words, line) in words.iter().zip(lines) {
                if !canvas.write(ui, occupancy, anchor, &[line]) {
                    left_out.push(words.clone());
                }
            }
        }
    }
    left_out
}

fn is_symbol_at(mark: &Mark, point: Point) -> bool {
    matches!(mark, Mark::Symbol { at, .. } if *at == point)
}

fn line(canvas: &mut Canvas, points: &[Point], style: Style, stroke: Stroke) {
    let pen = match stroke {
        Stroke::Solid | Stroke::Run => canvas.pen(Layer::Line, style),
        Stroke::Thin | Stroke::Dotted => canvas.pen(Layer::Backdrop, style).dashed(1, 2),
    };
    canvas.path(pen, points.iter().copied());
}

fn dots(canvas: &mut Canvas, points: &[Point], style: Style) {
    // The number of dots is limited by the chart's size, since too many would fill it solid.
    let room = (canvas.area.area() as usize * 3 / 2).max(100);
    let pen = canvas.pen(Layer::Line, style);
    canvas.scatter(pen, &points[..room.min(points.len())]);
}

/// Returns a mark's lines of text and where to anchor them. Returns `None` if the mark has no text
/// or lies outside the chart.
fn label(canvas: &Canvas, mark: &Mark) -> Option<(Anchor, Vec<Words>)> {
    let (anchor, text, ink) = match mark {
        Mark::Label { at, text, ink } => {
            let (column, row) = canvas.cell(*at)?;
            (Anchor::Point(column.into(), row.into()), text, *ink)
        }
        Mark::Vertical { x, label, ink } => {
            (Anchor::Column(canvas.cell((*x, canvas.y.value(1.0)))?.0.into()), label, *ink)
        }
        Mark::Horizontal { y, label } if (0.0..=1.0).contains(&canvas.y.share(*y)) => {
            (Anchor::Row(canvas.row_at(canvas.y.share(*y)).into()), label, Ink::Muted)
        }
        Mark::Legend { share, lines } => {
            return Some((Anchor::Top(canvas.column_at(*share).into()), lines.clone()));
        }
        _ => return None,
    };
    if text.is_empty() { None } else { Some((anchor, vec![Words::new([text], ink)])) }
}

/// Draws a lane's marker at the end of its line, and `↑` where the line is above the chart. `look`
/// selects the marker. `turn` offsets the columns used, so that different lanes use different ones.
fn markers(ui: &Ui, canvas: &mut Canvas, line: &[Point], (look, turn): (usize, u16), style: Style) {
    let (top, marker) = (canvas.y.value(1.0), LOOKS[look].marker);
    // The marker goes on the last visible point, since a zoomed chart may not show the line's end.
    let Some(&head) = line.iter().rfind(|point| canvas.x.share(point.0) <= 1.0) else { return };
    canvas.mark(head, marker, style);
    // If colours cannot tell the lanes apart, the marker is repeated along the line.
    let repeats = !ui.theme.has_shades() || ui.theme.ascii;
    let every = if canvas.area.width >= 30 { 3 } else { 2 };
    for column in (turn % 4 + 1..canvas.area.width).step_by(4) {
        let Some((x, value)) = canvas.on_line(line, column) else { continue };
        if value > top {
            canvas.mark((x, top), '↑', style);
        } else if repeats && (column / 4 + turn).is_multiple_of(every) {
            canvas.mark((x, value), marker, style);
        }
    }
}

/// Fills `area` with a heat map of `surface`. It uses shades of grey, two to a cell, or patterns of
/// characters if the terminal has too few colours.
fn shade(ui: &mut Ui, area: Rect, surface: &Surface) {
    let halves: Vec<_> = surface.levels(area.width.into(), 2 * usize::from(area.height)).collect();
    let cells = halves.as_chunks().0.iter().flat_map(|[upper, lower]| upper.iter().zip(lower));
    for (position, (&upper, &lower)) in area.positions().zip(cells) {
        let (symbol, style) = match (ui.theme.heat(upper), ui.theme.heat(lower)) {
            (Some(top), Some(bottom)) if upper != lower && !ui.theme.ascii => {
                ('▀', PLAIN.fg(top).bg(bottom))
            }
            (_, Some(bottom)) => (' ', PLAIN.bg(bottom)),
            _ => ([' ', ' ', '·', ' ', ':', ' ', '~', ' ', '='][lower], ui.theme.faint()),
        };
        ui.symbol(position.x, position.y, symbol, style);
    }
}
