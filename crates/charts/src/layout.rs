//! Lays a whole figure out for export: its title, remarks and body, as shapes on a white slide.
//!
//! All lengths here are in pixels of the slide.

use super::font::{self, DIGIT_WIDTH};
use super::geometry::spread;
use super::palette::Inks;
use super::plot::{plot, widest};
use super::shape::{Area, END, MIDDLE, Picture, START};
use super::table::{CellContent, Emphasis, Phrase, Row, Segment, Table};
use super::{Body, Chart, Figure, Ink, LineLabel, Words};

/// The width and height of a slide, which are in the ratio 16:9.
const SLIDE: (f64, f64) = (1600.0, 900.0);
/// The blank space at the edges of a slide.
const MARGIN: f64 = 44.0;
/// The font size of ordinary text.
const TEXT: f64 = 26.0;
/// The font size of the subtitle, the notes and a shared legend.
const SMALL_TEXT: f64 = 0.85 * TEXT;
/// The background colour of selected text in a table.
const HIGHLIGHT: u32 = 0xfff0b3;

/// Lays `figure` out as a picture the size of a slide. If `snug` is true, a table or a remark gets
/// only the height that it needs, which suits a web page.
pub fn picture(figure: &Figure, snug: bool) -> Picture {
    let (width, inner) = (SLIDE.0, SLIDE.0 - 2.0 * MARGIN);
    let joined =
        |words: &[Words]| words.iter().map(Words::longest).collect::<Vec<_>>().join("  ·  ");
    let context = [figure.subtitle.clone(), joined(&figure.tags)];
    let context: Vec<_> = context.iter().flat_map(|text| wrap(text, SMALL_TEXT, inner)).collect();
    let notes = wrap(&joined(&figure.notes), SMALL_TEXT, inner);
    let caption = wrap(&figure.caption, TEXT, inner);
    let line = 1.35 * TEXT;
    let height_around_body =
        2.0 * MARGIN + line * (2.0 + (context.len() + notes.len() + caption.len()) as f64);
    let height = match &figure.body {
        Body::Table(table) if snug => {
            let rows = &table.phrases();
            (height_around_body + rows.len() as f64 * 1.5 * row_size(rows, inner)).min(SLIDE.1)
        }
        Body::Remark(_) if snug => height_around_body + line,
        _ => SLIDE.1,
    };
    let mut picture = Picture::new(width, height, Inks::on_white());
    let mut area =
        Area { x: MARGIN, y: MARGIN - 10.0, width: inner, height: height - 2.0 * MARGIN + 20.0 };

    let large_size = |text: &str| (1.4 * TEXT).min(inner / font::width(text, 1.0));
    let start = |row: Area| (MARGIN, row.middle().1);
    let title = figure.title.longest();
    picture.text(start(area.take_top(1.5 * line)), title, large_size(title), Ink::Strong, START);
    for text in &context {
        picture.text(start(area.take_top(line)), text, SMALL_TEXT, Ink::Muted, START);
    }
    area.take_top(0.5 * line);
    for text in caption.iter().rev() {
        picture.text(start(area.take_bottom(line)), text, TEXT, Ink::Plain, START);
    }
    for text in notes.iter().rev() {
        picture.text(start(area.take_bottom(line)), text, SMALL_TEXT, Ink::Muted, START);
    }
    match &figure.body {
        Body::Charts(charts) => draw_charts(&mut picture, area, charts),
        Body::Table(table) => draw_table(&mut picture, area, table),
        Body::Remark(text) => {
            let ((x, middle), lines) = (area.middle(), wrap(text, TEXT, inner));
            for (index, text) in lines.iter().enumerate() {
                let y = middle + line * (index as f64 - 0.5 * (lines.len() - 1) as f64);
                picture.text((x, y), text, TEXT, Ink::Muted, MIDDLE);
            }
        }
        Body::Number(number, lines) => {
            area.take_top(0.5 * (area.height - 280.0 - 52.0 * lines.len() as f64).max(0.0));
            let at = area.take_top(280.0).middle();
            picture.text(at, number.longest(), 240.0, number.ink, MIDDLE);
            for words in lines {
                let (at, text) = (area.take_top(52.0).middle(), words.longest());
                picture.text(at, text, large_size(text), words.ink, MIDDLE);
            }
        }
    }
    picture
}

/// Breaks `text` at spaces into lines that fit `width` at the font size `size`. A word that is
/// wider than `width` is not broken, so its line is too wide. Empty text gives no lines.
fn wrap(text: &str, size: f64, width: f64) -> Vec<String> {
    if text.is_empty() {
        return Vec::new();
    }
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        let fits = |line: &str| font::width(&format!("{line} {word}"), size) <= width;
        match lines.last_mut() {
            Some(line) if fits(line) => *line = format!("{line} {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// Draws the charts in a grid that fills `area`. Up to three go in a single row.
fn draw_charts(picture: &mut Picture, mut area: Area, charts: &[Chart]) {
    let count = charts.len();
    let columns = if count <= 3 { count.max(1) } else { count.div_ceil(2).min(4) };
    let size = TEXT * [0.92, 0.82, 0.78, 0.66][columns - 1];
    // The charts of one figure show the same lines, so several charts share one legend above them.
    if let [first, _, ..] = charts {
        let (mut x, mut row) = (f64::INFINITY, area);
        for LineLabel { name, .. } in &first.labels {
            let width = font::width(name.longest(), SMALL_TEXT);
            if x + width > area.right() {
                (x, row) = (area.x, area.take_top(1.3 * TEXT));
            }
            picture.text((x + width, row.middle().1), name.longest(), SMALL_TEXT, name.ink, END);
            x += width + 1.5 * TEXT;
        }
    }
    let width = area.width / columns as f64;
    let height = area.height / count.div_ceil(columns).max(1) as f64;
    for (index, chart) in charts.iter().enumerate() {
        let x = area.x + width * (index % columns) as f64;
        let y = area.y + height * (index / columns) as f64;
        chart_with_names(picture, Area { x, y, width, height }, chart, size, count == 1);
    }
}

/// Draws one chart and its heading in `area`, at the font size `size`. If `names_lines` is true,
/// the name of each line is written to the right of the chart, level with the line's end.
fn chart_with_names(
    picture: &mut Picture,
    mut area: Area,
    chart: &Chart,
    size: f64,
    names_lines: bool,
) {
    let name_size = 1.1 * size;
    for words in &chart.heading {
        let text = words.fitting(name_size, area.width - size);
        picture.text(area.take_top(1.4 * name_size).middle(), text, name_size, words.ink, MIDDLE);
    }
    if !chart.bar.is_empty() {
        let mut line = area.take_top(1.6 * size);
        line.take_left(size);
        let columns = ((line.width - size) / (DIGIT_WIDTH * size)) as u16;
        let row = Row { cells: Segment::blocks(&chart.bar, columns), item: None };
        draw_row(picture, line, &row.phrases(columns), size);
    }
    let labels = if names_lines { &chart.labels[..] } else { &[] };
    let texts = labels.iter().flat_map(|label| [label.name.longest(), &label.detail]);
    let mut gutter = area.take_right(widest(texts, name_size).min(0.4 * area.width) + 0.5 * size);
    gutter.take_left(0.3 * size);
    let plot = plot(picture, area, chart, size, true);

    let mut labels: Vec<_> =
        labels.iter().map(|label| (plot.place((0.0, label.y)).1.max(0.0), label)).collect();
    labels.sort_by(|a, b| a.0.total_cmp(&b.0));
    let lines = if labels.iter().all(|(_, label)| label.detail.is_empty()) { 1.0 } else { 2.0 };
    let name_size = name_size.min(plot.area.height / (1.2 * lines * labels.len() as f64));
    let mut heights: Vec<f64> = labels.iter().map(|label| label.0).collect();
    spread(&mut heights, 1.2 * name_size * lines, plot.area.height - name_size * (lines - 1.0));
    for ((_, LineLabel { name, detail, .. }), height) in labels.iter().zip(heights) {
        let (x, y) = (gutter.x, plot.area.y + height);
        let size = name_size.min(gutter.width / font::width(name.longest(), 1.0));
        picture.text((x, y), name.longest(), size, name.ink, START);
        picture.text((x, y + 1.1 * size), detail, 0.85 * size, name.ink, START);
    }
}

/// Returns the largest font size, up to a limit, at which the table's rows fit in `width`. Each
/// terminal column of the table is given the width of one digit.
fn row_size(rows: &[Vec<Phrase>], width: f64) -> f64 {
    let ends = rows.iter().flatten().map(|phrase| phrase.columns.end);
    (width / (f64::from(ends.max().unwrap_or(1)) * DIGIT_WIDTH)).min(1.5 * TEXT)
}

/// Draws the rows of a table from the top of `area`, in the largest font at which they fit.
fn draw_table(picture: &mut Picture, mut area: Area, table: &Table) {
    let rows = table.phrases();
    let count = rows.len().max(1) as f64;
    let size = row_size(&rows, area.width).min(area.height / (1.4 * count));
    let (pitch, height) = (DIGIT_WIDTH * size, (area.height / count).min(2.0 * size));
    if let Some(inset) = &table.inset {
        let place = Area {
            x: area.x + f64::from(inset.columns.start) * pitch,
            y: area.y + f64::from(inset.rows.start) * height,
            width: inset.columns.len() as f64 * pitch,
            height: inset.rows.len() as f64 * height,
        };
        plot(picture, place, &inset.chart, size, true);
    }
    for row in &rows {
        draw_row(picture, area.take_top(height), row, size);
    }
}

/// Draws the phrases of one row of a table in `line`, at the font size `size`.
fn draw_row(picture: &mut Picture, line: Area, row: &[Phrase], size: f64) {
    let (pitch, height) = (DIGIT_WIDTH * size, line.height);
    for Phrase { columns, content, ink, emphasis } in row {
        let (x, width) = (line.x + f64::from(columns.start) * pitch, columns.len() as f64 * pitch);
        let (text, anchor) = match content {
            CellContent::Left(text) => (text, START),
            CellContent::Right(text) => (text, END),
            CellContent::Block(text) => {
                let block = Area { x, y: line.y + 0.1 * height, width, height: 0.8 * height };
                picture.fill(block, picture.inks.rgb(*ink));
                let size = (0.85 * size).min(width / font::width(text, 1.0));
                picture.text_in(block.middle(), text, size, picture.inks.paper, MIDDLE);
                continue;
            }
            CellContent::Bar(share) => {
                let (y, width) =
                    (line.y + 0.15 * height, (share.clamp(0.0, 1.0) * width).max(0.1 * size));
                picture.fill(Area { x, y, width, height: 0.7 * height }, picture.inks.rgb(*ink));
                continue;
            }
        };
        // Letters can be wider than digits. Text may use part of the gap before the next
        // column, and gets a smaller font if that is not enough.
        let size = size.min((width + 0.6 * pitch) / font::width(text, 1.0));
        let (at, text_width) = (x + anchor * width, font::width(text, size));
        let left = at - anchor * text_width;
        if *emphasis == Emphasis::Selected {
            let (x, width) = (left - 0.3 * size, text_width + 0.6 * size);
            picture.fill(Area { x, width, ..line }, HIGHLIGHT);
        }
        if *emphasis == Emphasis::Underlined {
            let y = line.middle().1 + 0.5 * size;
            let underline = Area { x: left, y, width: text_width, height: 0.08 * size };
            picture.fill(underline, picture.inks.rgb(*ink));
        }
        picture.text((at, line.middle().1), text, size, *ink, anchor);
    }
}
