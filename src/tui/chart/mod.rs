//! A [`Figure`] in the terminal.
//!
//! ratatui's `Chart` spaces labels evenly whatever the ticks are, and gives a shared cell to the
//! last series, which hides the others. Both would mislead here.

mod bands;
mod canvas;
mod dots;
mod marks;
mod number;

use ratatui::layout::Rect;

use super::state::Target;
use super::ui::{Ui, bottom_border, columns, row, take_bottom, take_left, take_right, take_top};
use crate::figure::axis::Extent;
use crate::figure::geometry::spread;
use crate::figure::{Body, Chart, Figure, Key, Pane};
use canvas::Canvas;

/// From this width on, lines are named beside their ends.
const WIDE: u16 = 56;

impl Ui<'_> {
    /// Draws a pane from its description or, for an export, just keeps the description.
    pub fn figure(&mut self, area: Rect, pane: Pane, figure: Figure) {
        if let Some(kept) = &mut self.export {
            return *kept = figure;
        }
        let titles: Vec<&str> = figure.title.forms.iter().map(String::as_str).collect();
        let (inside, mut border) = self.frame(area, &titles, Some(pane));
        let mut bottom = bottom_border(area);
        match &figure.body {
            Body::Charts(charts) => {
                for (chart, area) in charts.iter().zip(columns(inside, charts.len())) {
                    let keeps_border = !figure.notes.is_empty() || charts.len() > 1;
                    draw(self, area, chart, keeps_border);
                }
            }
            Body::Number(number, lines) => number::draw(self, inside, number, lines),
            Body::Remark(text) => self.placeholder(inside, text),
            // Only an export makes these, from a pane that has already drawn them.
            Body::Rows(_) => {}
        }
        for (words, border) in [(&figure.tags, &mut border), (&figure.notes, &mut bottom)] {
            for words in words {
                self.tag(
                    border,
                    self.fitting(&words.forms, border.width.saturating_sub(2)),
                    self.theme.ink(words.ink),
                );
            }
        }
    }
}

/// A short chart writes its x labels in the border below it, unless it `keeps_border`.
fn draw(ui: &mut Ui, mut area: Rect, chart: &Chart, keeps_border: bool) {
    for (index, words) in chart
        .heading
        .iter()
        .enumerate()
        .filter(|&(index, _)| index == 0 || area.height >= 7)
        .collect::<Vec<_>>()
    {
        let style = ui.theme.ink(words.ink);
        ui.centred(
            take_top(&mut area, 1),
            ui.fitting(&words.forms, area.width),
            if index == 0 { style.bold() } else { style },
        );
    }
    let has_gutter = area.width >= WIDE && chart.keys.len() < area.height.into();
    if !has_gutter {
        legend(ui, &mut area, &chart.keys);
    }
    if keeps_border && area.height < Canvas::ROOMY {
        take_bottom(&mut area, 1);
    }
    if let Extent::Around(_) = chart.x {
        // Odd sizes put the centre in the middle of a cell. The y labels usually take five columns.
        area.width -= area.width % 2;
        if area.height.is_multiple_of(2) && area.height != Canvas::ROOMY {
            take_top(&mut area, 1);
        }
    }
    let keys = if has_gutter { &chart.keys[..] } else { &[] };
    let most = area.width / 4 + 2;
    let widths = keys
        .iter()
        .flat_map(|key| [ui.fitting(&key.name.forms, most), &key.detail])
        .map(|text| ui.width(text) + 1);
    let gutter = take_right(&mut area, widths.max().unwrap_or(0).min(most + 1));

    let mut canvas = Canvas::new(ui, area, chart.x, chart.y);
    if let Some(handle) = chart.handle.filter(|_| !canvas.area.is_empty()) {
        ui.target(canvas.area, Target::Plot(handle, [canvas.x.ends, canvas.y.ends]));
    }
    name_lines(ui, &canvas, Rect { height: canvas.area.height, ..gutter }, keys);
    marks::draw(ui, &mut canvas, &chart.marks);
    canvas.finish(ui);
}

/// The keys in rows above the chart, which they take off `area`.
fn legend(ui: &mut Ui, area: &mut Rect, keys: &[Key]) {
    let (mut line, most) = (Rect::ZERO, area.width / keys.len().clamp(1, 2) as u16);
    for key in keys {
        let text = format!(
            "{} {}",
            ui.fitting(&key.name.forms, most.saturating_sub(2 + ui.width(&key.detail))),
            key.detail
        );
        if ui.width(text.trim_end()) > line.width {
            if area.height < 6 {
                return;
            }
            line = take_top(area, 1);
        }
        ui.write(&mut line, text.trim_end(), ui.theme.ink(key.name.ink));
        take_left(&mut line, 2);
    }
}

/// Each key in the gutter, as near to its line's end as the others allow.
fn name_lines(ui: &mut Ui, canvas: &Canvas, mut gutter: Rect, keys: &[Key]) {
    take_left(&mut gutter, 1);
    let mut keys: Vec<(f64, &Key)> =
        keys.iter().map(|key| (canvas.row_at(canvas.y.share(key.y)).into(), key)).collect();
    keys.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.y.total_cmp(&a.1.y)));
    let has_details = keys.iter().any(|(_, key)| !key.detail.is_empty())
        && 2 * keys.len() <= gutter.height.into();
    let (mut rows, lines) =
        (keys.iter().map(|key| key.0).collect::<Vec<_>>(), if has_details { 2.0 } else { 1.0 });
    spread(&mut rows, lines, f64::from(gutter.height) - lines);
    for ((_, key), line) in keys.iter().zip(rows) {
        let style = ui.theme.ink(key.name.ink);
        ui.left(row(gutter, line as usize), ui.fitting(&key.name.forms, gutter.width), style);
        if has_details {
            ui.right(row(gutter, line as usize + 1), &key.detail, style);
        }
    }
}
