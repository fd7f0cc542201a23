//! A chart's marks on its canvas.

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::canvas::{Canvas, Side};
use super::dots::Layer;
use crate::dashboard::ui::{PLAIN, Ui};
use crate::figure::palette::LOOKS;
use crate::figure::{Ink, Mark, Point, Stroke, Words};
use crate::study::landscape::Surface;

pub fn draw(ui: &mut Ui, canvas: &mut Canvas, marks: &[Mark]) {
    let is_map = marks.iter().any(|mark| matches!(mark, Mark::Heat(_)));
    let theme = if is_map { ui.theme.on_map() } else { ui.theme };
    // The terminal's own ink may not show on a map.
    let style = |ink| {
        if is_map && theme.has_shades() {
            PLAIN.fg(theme.ink_on_tint()).patch(theme.ink(ink))
        } else {
            theme.ink(ink)
        }
    };
    for mark in marks {
        match mark {
            Mark::Heat(surface) => shade(ui, canvas.area, surface),
            Mark::Band { look, lower, upper } => canvas.band(ui, *look, lower, upper),
            Mark::Line { stroke: Stroke::Median, .. } => {}
            Mark::Line { points, ink, stroke } => {
                let is_dotted = *stroke == Stroke::Dotted;
                let pen =
                    canvas.pen(if is_dotted { Layer::Backdrop } else { Layer::Line }, style(*ink));
                canvas.path(if is_dotted { pen.dashed(1, 2) } else { pen }, points.iter().copied());
            }
            Mark::Dots { points, ink } => {
                // More would fill the chart solid.
                let room = (canvas.area.area() as usize * 3 / 2).max(100);
                let pen = canvas.pen(Layer::Line, style(*ink));
                canvas.scatter(pen, &points[..room.min(points.len())]);
            }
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
    // Text, in its order of claim to room.
    for (index, mark) in marks.iter().enumerate() {
        match mark {
            Mark::Legend { share, lines } => {
                let room = canvas.area.width * 2 / 3;
                let fit = |words: &Words| {
                    (ui.theme.fitting(&words.forms, room).to_owned(), style(words.ink))
                };
                canvas.legend(ui, *share, &Vec::from_iter(lines.iter().map(fit)));
            }
            Mark::Symbol { at, symbol, ink } => canvas.mark(*at, *symbol, style(*ink)),
            Mark::Line { points, ink: ink @ Ink::Lane(look), stroke: Stroke::Run } => {
                markers(ui, canvas, points, (*look, index as u16), style(*ink))
            }
            _ => {}
        }
    }
    for mark in marks {
        match mark {
            Mark::Label { at, text, ink } => canvas.label(ui, *at, text, style(*ink), Side::Any),
            Mark::Vertical { x, label, ink } if !label.is_empty() => {
                canvas.label(ui, (*x, canvas.y.value(1.0)), label, style(*ink), Side::After)
            }
            Mark::Horizontal { y, label } if (0.0..=1.0).contains(&canvas.y.share(*y)) => {
                canvas.label_row(ui, *y, label, theme.muted())
            }
            _ => {}
        }
    }
    for mark in marks {
        if let Mark::Line { points, ink, stroke: Stroke::Median } = mark {
            canvas.dashes(points, style(*ink));
        }
    }
}

/// The lane's marker at the head of its line, and arrows where the line is above the chart.
fn markers(ui: &Ui, canvas: &mut Canvas, line: &[Point], (look, turn): (usize, u16), style: Style) {
    let (top, marker) = (canvas.y.value(1.0), LOOKS[look].marker);
    // The last point in view, which is not the end of the line when the chart is zoomed.
    let Some(&head) = line.iter().rfind(|point| canvas.x.share(point.0) <= 1.0) else { return };
    canvas.mark(head, marker, style);
    // Without good colours, markers along the line tell the lanes apart.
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
