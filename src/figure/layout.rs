//! A figure laid out on a slide.

use super::font::{Font, MONO_WIDTH};
use super::plot::plot;
use super::shape::{Area, BASELINE_DROP, END, MIDDLE, PAPER, Picture, START, Shape};
use super::table::Word;
use super::{Body, Chart, Figure, Ink, LineLabel, Words};

/// 16:9.
const SLIDE: (f64, f64) = (1600.0, 900.0);
const MARGIN: f64 = 44.0;
const TEXT: f64 = 26.0;
const SMALL_TEXT: f64 = 0.85 * TEXT;

/// With `snug`, a table gets no more height than it needs, as suits a page.
pub fn picture(figure: &Figure, snug: bool) -> Picture {
    let (width, inner) = (SLIDE.0, SLIDE.0 - 2.0 * MARGIN);
    let joined =
        |words: &[Words]| words.iter().map(Words::longest).collect::<Vec<_>>().join("  ·  ");
    let context = [figure.subtitle.clone(), joined(&figure.tags)];
    let context: Vec<_> = context.iter().flat_map(|text| wrap(text, SMALL_TEXT, inner)).collect();
    let notes = wrap(&joined(&figure.notes), SMALL_TEXT, inner);
    let caption = wrap(&figure.caption, TEXT, inner);
    let line = 1.35 * TEXT;
    let around = 2.0 * MARGIN + line * (2.0 + (context.len() + notes.len() + caption.len()) as f64);
    let height = match &figure.body {
        Body::Table(own) if snug => {
            let rows = &own.words();
            (around + rows.len() as f64 * 1.5 * row_size(rows, inner)).min(SLIDE.1)
        }
        Body::Remark(_) if snug => around + line,
        _ => SLIDE.1,
    };
    let whole = Area { x: 0.0, y: 0.0, width, height };
    let shapes = vec![Shape::Rectangle { area: whole, rgb: PAPER }];
    let mut picture = Picture { width, height, shapes };
    let mut area =
        Area { x: MARGIN, y: MARGIN - 10.0, width: inner, height: height - 2.0 * MARGIN + 20.0 };

    let large_size = |text: &str| (1.4 * TEXT).min(inner / Font::Sans.width(text, 1.0));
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
        Body::Charts(charts) => grid(&mut picture, area, charts),
        Body::Table(own) => table(&mut picture, area, &own.words()),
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

fn wrap(text: &str, size: f64, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ').filter(|_| !text.is_empty()) {
        let fits = |line: &str| Font::Sans.width(&format!("{line} {word}"), size) <= width;
        match lines.last_mut() {
            Some(line) if fits(line) => *line = format!("{line} {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

fn grid(picture: &mut Picture, mut area: Area, charts: &[Chart]) {
    let count = charts.len();
    let columns = if count <= 3 { count.max(1) } else { count.div_ceil(2).min(4) };
    let size = TEXT * [1.0, 0.9, 0.85, 0.72][columns - 1];
    // Several charts have the same lines, and share one legend.
    if let [first, _, ..] = charts {
        let (mut x, mut row) = (f64::INFINITY, area);
        for LineLabel { name, .. } in &first.labels {
            let width = Font::Sans.width(name.longest(), SMALL_TEXT);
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
        plot(picture, Area { x, y, width, height }, chart, size, count == 1);
    }
}

fn columns(word: &Word) -> f64 {
    unicode_width::UnicodeWidthStr::width(word.text.as_str()) as f64
}

/// The size of type at which the rows fit `width`.
fn row_size(rows: &[Vec<Word>], width: f64) -> f64 {
    let ends = rows.iter().flatten().map(|word| f64::from(word.column) + columns(word));
    let widest = ends.fold(1.0, f64::max);
    (width / (widest * MONO_WIDTH)).min(1.5 * TEXT)
}

fn table(picture: &mut Picture, area: Area, rows: &[Vec<Word>]) {
    let count = rows.len().max(1) as f64;
    let size = row_size(rows, area.width).min(area.height / (1.4 * count));
    let (cell, height) = (MONO_WIDTH * size, (area.height / count).min(2.0 * size));
    for (index, row) in rows.iter().enumerate() {
        for word in row {
            let (x, y) = (area.x + f64::from(word.column) * cell, area.y + index as f64 * height);
            let (area, rgb) = (Area { x, y, width: columns(word) * cell, height }, word.ink.rgb());
            if word.is_lit {
                picture.shapes.push(Shape::Rectangle { area, rgb: 0xfff0b3 });
            }
            picture.shapes.push(if word.text.chars().all(|c| c == '▆') {
                let area = Area { y: y + 0.15 * height, height: 0.7 * height, ..area };
                Shape::Rectangle { area, rgb }
            } else {
                let at = (x, y + 0.5 * height + BASELINE_DROP * size);
                let text = word.text.clone();
                Shape::Text { at, text, size, rgb, anchor: START, font: Font::Mono }
            });
        }
    }
}
