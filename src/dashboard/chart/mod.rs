//! Draws a [`Figure`] on the screen. The frame, legend and tables are always text. A chart is drawn
//! with braille characters or, if the host can show images, as a picture.
//!
//! ratatui's `Chart` is not used. It spaces labels evenly wherever the ticks really are, and it
//! gives a cell that several lines share to the last line, which hides the others. Both would
//! mislead.

pub mod bands;
mod canvas;
mod description;
pub mod dots;
mod marks;
mod number;
mod pixels;
mod table;

use canvas::Canvas;
use ratatui::layout::{Margin, Rect};
use zoview_charts::axis::{Ends, Extent};
use zoview_charts::geometry::spread;
use zoview_charts::table::{Row, Segment};
use zoview_charts::{Body, Chart, Figure, Ink, LineLabel, Words};

use super::state::Target;
use super::ui::{Ui, bottom_border, columns, row, take_bottom, take_left, take_right, take_top};
use crate::view_names::Pane;

/// The chart width, in cells, from which lines are labelled beside their ends. A narrower chart has
/// a legend above it.
const WIDE: u16 = 56;

impl Ui<'_> {
    /// Draws `figure` with its frame in `area`. `pane` identifies the pane that it shows, if any,
    /// so that the frame can show the focus.
    pub fn figure(&mut self, mut area: Rect, pane: Option<Pane>, figure: &Figure) {
        if let Body::Table(table) = &figure.body
            && table.is_snug
        {
            let fitted = take_top(&mut area, table.rows.len() as u16 + 2);
            if let Some(below) = &table.below {
                self.figure(area, None, below);
            }
            area = fitted;
        }
        let titles: Vec<&str> = figure.title.forms.iter().map(String::as_str).collect();
        let (inside, mut border) = self.frame(area, &titles, pane);
        let mut bottom = bottom_border(area);
        let (mut left_out, earlier) = (Vec::new(), self.pictures.len());
        match &figure.body {
            Body::Charts(charts) => {
                for (chart, area) in charts.iter().zip(columns(inside, charts.len())) {
                    let has_neighbour = charts.len() > 1;
                    let plot = draw_heading(self, area, chart, has_neighbour);
                    let keeps_border = !figure.notes.is_empty() || has_neighbour;
                    left_out.append(&mut draw(self, plot, chart, keeps_border));
                }
                // The x axis is named in the bottom border, unless a short chart made of characters
                // has its tick labels there.
                let is_free = inside.height >= Canvas::ROOMY || self.theme.screen.cell.is_some();
                if is_free
                    && let [Chart { names: [across, _], .. }] = &charts[..]
                    && !across.is_empty()
                {
                    self.tag(&mut bottom, &format!("{across} →"), self.theme.muted());
                }
            }
            Body::Number(number, lines) => number::draw(self, inside, number, lines),
            Body::Remark(text) => self.placeholder(inside, text),
            Body::Table(table) => table::draw(self, inside, table),
        }
        for picture in &mut self.pictures[earlier..] {
            picture.description.insert_str(0, &format!("{}. ", figure.title.longest()));
        }
        // Tags fill the top border from the right, while there is room. The leading emphasised tags
        // go first, then the labels that did not fit on the chart, and then the remaining tags.
        let urgent_count = figure.tags.iter().take_while(|tag| tag.ink == Ink::Strong).count();
        let (urgent, key) = figure.tags.split_at(urgent_count);
        let tags: Vec<_> = urgent.iter().chain(left_out.iter().rev()).chain(key).collect();
        for (words, border) in [(tags, &mut border), (figure.notes.iter().collect(), &mut bottom)] {
            for words in words {
                let text = self.theme.fitting(&words.forms, border.width.saturating_sub(2));
                self.tag(border, text, self.theme.ink(words.ink));
            }
        }
    }
}

/// Draws a chart's heading at the top of `area`, and returns the rest of `area`. If the chart
/// `has_neighbour`, a column is left free to separate their headings.
fn draw_heading(ui: &mut Ui, mut area: Rect, chart: &Chart, has_neighbour: bool) -> Rect {
    let width = area.width.saturating_sub(has_neighbour.into());
    let headings = if area.height >= 7 { chart.heading.len() } else { 1 };
    for (index, words) in chart.heading.iter().take(headings).enumerate() {
        let text = ui.theme.fitting(&words.forms, width);
        let style = ui.theme.ink(words.ink);
        let line = Rect { width, ..take_top(&mut area, 1) };
        ui.centred(line, text, if index == 0 { style.bold() } else { style });
    }
    area
}

/// Draws one chart with its bar and legend, and returns the labels that did not fit on it.
///
/// A short chart writes its x labels in the frame's bottom border. If `keeps_border`, that border
/// is needed for something else, and the chart gives up a row for the labels.
fn draw(ui: &mut Ui, mut area: Rect, chart: &Chart, keeps_border: bool) -> Vec<Words> {
    if !chart.bar.is_empty() && area.height >= 5 {
        let line = take_top(&mut area, 1).inner(Margin::new(1, 0));
        table::draw_row(
            ui,
            line,
            &Row { cells: Segment::line(&chart.bar, line.width), item: None },
        );
    }
    let has_gutter = area.width >= WIDE && chart.labels.len() < area.height.into();
    if !has_gutter {
        legend(ui, &mut area, &chart.labels);
    }
    let labels = if has_gutter { &chart.labels[..] } else { &[] };
    let most = area.width / 4 + 2;
    let widths = labels
        .iter()
        .flat_map(|label| [ui.theme.fitting(&label.name.forms, most), &label.detail])
        .map(|text| ui.theme.width(text) + 1);
    let gutter = take_right(&mut area, widths.max().unwrap_or(0).min(most + 1));
    let (plot, left_out) = match ui.theme.screen.cell {
        Some(cell) => pixels::draw(ui, area, chart, cell),
        None => in_cells(ui, area, chart, keeps_border),
    };
    if let Some(handle) = chart.handle
        && !plot.area.is_empty()
    {
        ui.target(plot.area, Target::Plot(handle, plot.ends));
    }
    name_lines(
        ui,
        plot.ends[1],
        Rect { y: plot.area.y, height: plot.area.height, ..gutter },
        labels,
    );
    left_out
}

/// The cells in which a chart's data were drawn, and the x and y values at the edges of those
/// cells. Together they convert a mouse position to a data point.
struct PlotCells {
    area: Rect,
    ends: [Ends; 2],
}

/// Draws a chart with characters. Returns where its data lie, and the labels that did not fit.
fn in_cells(
    ui: &mut Ui,
    mut area: Rect,
    chart: &Chart,
    keeps_border: bool,
) -> (PlotCells, Vec<Words>) {
    if keeps_border && area.height < Canvas::ROOMY {
        take_bottom(&mut area, 1);
    }
    if let Extent::Around(_) = chart.x {
        // The plot gets an odd width and height, so that its centre is in the middle of a cell. The
        // y labels usually take five columns, so the width before them must be even.
        area.width -= area.width % 2;
        if area.height.is_multiple_of(2) && area.height != Canvas::ROOMY {
            take_top(&mut area, 1);
        }
    }
    let mut canvas = if chart.is_bare() {
        Canvas::without_axes(area, chart.x, chart.y.upright(area.height))
    } else {
        Canvas::new(ui, area, chart.x, chart.y)
    };
    let plot = PlotCells { area: canvas.area, ends: [canvas.x.ends, canvas.y.ends] };
    let left_out = marks::draw(ui, &mut canvas, &chart.marks);
    canvas.finish(ui);
    (plot, left_out)
}

/// Draws the lines' labels as a legend at the top of `area`, and shrinks `area` by the rows used.
fn legend(ui: &mut Ui, area: &mut Rect, labels: &[LineLabel]) {
    let (mut line, most) = (Rect::ZERO, area.width / labels.len().clamp(1, 2) as u16);
    for label in labels {
        let room = most.saturating_sub(2 + ui.theme.width(&label.detail));
        let text = format!("{} {}", ui.theme.fitting(&label.name.forms, room), label.detail);
        if ui.theme.width(text.trim_end()) > line.width {
            if area.height < 6 {
                return;
            }
            line = take_top(area, 1);
        }
        ui.write(&mut line, text.trim_end(), ui.theme.ink(label.name.ink));
        take_left(&mut line, 2);
    }
}

/// Draws each line's label in `gutter`, the columns to the right of the chart. A label is level
/// with the end of its line, or as near to that as it can be without overlapping another.
fn name_lines(ui: &mut Ui, y: Ends, mut gutter: Rect, labels: &[LineLabel]) {
    take_left(&mut gutter, 1);
    let height = f64::from(gutter.height);
    let row_of =
        |label: &LineLabel| ((1.0 - y.share(label.y)) * height).floor().max(0.0).min(height - 1.0);
    let mut labels: Vec<_> = labels.iter().map(|label| (row_of(label), label)).collect();
    labels.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.y.total_cmp(&a.1.y)));
    let has_details = labels.iter().any(|(_, label)| !label.detail.is_empty())
        && 2 * labels.len() <= gutter.height.into();
    let mut rows: Vec<f64> = labels.iter().map(|label| label.0).collect();
    let lines = if has_details { 2.0 } else { 1.0 };
    spread(&mut rows, lines, height - lines);
    for ((_, label), line) in labels.iter().zip(rows) {
        let style = ui.theme.ink(label.name.ink);
        let name = ui.theme.fitting(&label.name.forms, gutter.width);
        ui.left(row(gutter, line as usize), name, style);
        if has_details {
            // The detail goes under the name, indented past the marker if there is room.
            let mut below = row(gutter, line as usize + 1);
            take_left(
                &mut below,
                gutter.width.saturating_sub(ui.theme.width(&label.detail)).min(2),
            );
            ui.left(below, &label.detail, style);
        }
    }
}
