//! Draws text and frames into the screen's buffer, and splits rectangles for layouts.
//!
//! Everything is clipped to its area, so no size of window can make a pane panic.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::symbols::border;
use ratatui::widgets::{Clear, Widget};
use unicode_width::UnicodeWidthStr;
use zoview_text::{cut, simple_width};

use super::host::ChartPicture;
use super::scene::Scene;
use super::state::Target;
use super::theme::Theme;
use crate::view_names::Pane;

/// The terminal's default colours, without emphasis.
pub const PLAIN: Style = Style::new();

/// Everything needed to draw one frame: the scene to read, and the buffer to write to.
pub struct Ui<'a> {
    pub scene: &'a Scene<'a>,
    pub theme: Theme,
    pub buffer: &'a mut Buffer,
    /// The areas drawn so far that respond to the mouse.
    pub targets: Vec<(Rect, Target)>,
    /// The charts drawn so far that the host is to show in pixels.
    pub pictures: Vec<ChartPicture>,
}

/// Returns row `index` of `area`, or an empty rectangle if the area has no such row.
pub fn row(area: Rect, index: usize) -> Rect {
    if index < area.height.into() {
        Rect { y: area.y + index as u16, height: 1, ..area }
    } else {
        Rect::ZERO
    }
}

/// Removes up to `width` columns from the left of `area`, and returns them.
pub fn take_left(area: &mut Rect, width: u16) -> Rect {
    let left = Rect { width: width.min(area.width), ..*area };
    (area.x, area.width) = (left.right(), area.width - left.width);
    left
}

/// Removes up to `width` columns from the right of `area`, and returns them.
pub fn take_right(area: &mut Rect, width: u16) -> Rect {
    let left = take_left(area, area.width.saturating_sub(width));
    std::mem::replace(area, left)
}

/// Removes up to `height` rows from the top of `area`, and returns them.
pub fn take_top(area: &mut Rect, height: u16) -> Rect {
    let top = Rect { height: height.min(area.height), ..*area };
    (area.y, area.height) = (top.bottom(), area.height - top.height);
    top
}

/// Removes up to `height` rows from the bottom of `area`, and returns them.
pub fn take_bottom(area: &mut Rect, height: u16) -> Rect {
    let top = take_top(area, area.height.saturating_sub(height));
    std::mem::replace(area, top)
}

/// Splits `area` into `count` rectangles side by side, of nearly equal width.
pub fn columns(mut area: Rect, count: usize) -> impl Iterator<Item = Rect> {
    widths(area.width, count).map(move |width| take_left(&mut area, width))
}

/// Splits `total` into `count` widths that differ by at most 1.
pub fn widths(mut total: u16, count: usize) -> impl Iterator<Item = u16> {
    (1..=count as u16).rev().map(move |left| {
        let width = total / left;
        total -= width;
        width
    })
}

/// Returns the index of the first row to show of a list of `count` rows, when only `room` rows fit.
/// The list scrolls just far enough to show the `selected` row and, if possible, the row after it.
pub fn first_shown(selected: usize, count: usize, room: usize) -> usize {
    (selected + 2).saturating_sub(room).min(selected).min(count.saturating_sub(room))
}

/// Lays `items` out in `area`, one to a row, scrolled so that the `selected` item is visible.
/// Yields the index and the item, and then the row, for each item that fits.
pub fn listed<T>(
    items: &[T],
    selected: usize,
    area: Rect,
) -> impl Iterator<Item = ((usize, &T), Rect)> {
    let first = first_shown(selected, items.len(), area.height.into());
    items.iter().enumerate().skip(first).zip((0..area.height.into()).map(move |i| row(area, i)))
}

impl Ui<'_> {
    /// Writes `text` at the left of `line`, cut to fit. Removes the cells used from `line`, and
    /// returns them.
    pub fn write(&mut self, line: &mut Rect, text: &str, style: Style) -> Rect {
        let text = self.theme.text(text);
        if let Some(width) = simple_width(&text).filter(|&width| width <= line.width.into()) {
            let used = take_left(line, width as u16).intersection(self.buffer.area);
            for (place, symbol) in used.positions().zip(text.chars()) {
                self.symbol(place.x, place.y, symbol, style);
            }
            return used;
        }
        let text = cut(&text, line.width.into());
        let used = take_left(line, text.width() as u16).intersection(self.buffer.area);
        if !used.is_empty() {
            self.buffer.set_stringn(used.x, used.y, &text, used.width.into(), style);
        }
        used
    }

    /// Writes `text` at the right of `line`, and removes the cells used from `line`.
    pub fn write_right(&mut self, line: &mut Rect, text: &str, style: Style) {
        let used = take_right(line, self.theme.width(text));
        self.left(used, text, style);
    }

    /// Writes `text` aligned to the left of `line`.
    pub fn left(&mut self, mut line: Rect, text: &str, style: Style) {
        self.write(&mut line, text, style);
    }

    /// Writes `text` aligned to the right of `line`.
    pub fn right(&mut self, mut line: Rect, text: &str, style: Style) {
        self.write_right(&mut line, text, style);
    }

    /// Writes `text` in the middle of `line`.
    pub fn centred(&mut self, mut line: Rect, text: &str, style: Style) {
        let indent = line.width.saturating_sub(self.theme.width(text)) / 2;
        take_left(&mut line, indent);
        self.left(line, text, style);
    }

    /// Writes a key's name and a `word` for what the key does. Removes the cells used, and a gap
    /// after them, from `line`.
    pub fn key_hint(&mut self, line: &mut Rect, key: &str, word: &str) {
        self.write(line, key, self.theme.strong());
        self.write(line, &format!(" {word}"), self.theme.muted());
        take_left(line, 2);
    }

    /// Writes `text`, wrapped, at the top of `area`, and removes the rows used from `area`.
    pub fn paragraph(&mut self, area: &mut Rect, text: &str, style: Style) {
        for line in self.theme.wrap(text, area.width) {
            self.left(take_top(area, 1), &line, style);
        }
    }

    /// Writes `text`, dimmed, in the middle of an area that has nothing else to show.
    pub fn placeholder(&mut self, area: Rect, text: &str) {
        let lines = self.theme.wrap(text, area.width.saturating_sub(2));
        let top = usize::from(area.height).saturating_sub(lines.len()) / 2;
        for (i, line) in lines.iter().enumerate() {
            self.centred(row(area, top + i), line, self.theme.muted());
        }
    }

    /// Sets the cell at column `x` and row `y`, if the screen has that cell.
    pub fn symbol(&mut self, x: u16, y: u16, symbol: char, style: Style) {
        if let Some(cell) = self.buffer.cell_mut((x, y)) {
            cell.set_char(symbol).set_style(style);
        }
    }

    /// Sets every cell of `area` to `symbol`.
    pub fn fill(&mut self, area: Rect, symbol: &str, style: Style) {
        for place in area.positions() {
            if let Some(cell) = self.buffer.cell_mut(place) {
                cell.set_symbol(symbol).set_style(style);
            }
        }
    }

    /// Draws a border along the edge of `area`. ratatui's `Block` is not used because it also
    /// restyles every cell inside, which adds a tenth to the time of a frame.
    fn border(&mut self, mut area: Rect, set: border::Set, style: Style) {
        let rows = [
            (take_top(&mut area, 1), [set.top_left, set.horizontal_top, set.top_right]),
            (take_bottom(&mut area, 1), [set.bottom_left, set.horizontal_bottom, set.bottom_right]),
        ];
        self.fill(take_left(&mut area, 1), set.vertical_left, style);
        self.fill(take_right(&mut area, 1), set.vertical_right, style);
        for (mut line, [left, middle, right]) in rows {
            self.fill(take_left(&mut line, 1), left, style);
            self.fill(take_right(&mut line, 1), right, style);
            self.fill(line, middle, style);
        }
    }

    /// Makes `area` respond to the mouse as `target`, on top of any earlier target there.
    pub fn target(&mut self, area: Rect, target: Target) {
        self.targets.push((area, target));
    }

    /// Draws a border around `area` with the first of `titles` that fits. If the frame is that of
    /// a `pane`, it responds to the mouse, and is thick while the pane has the focus.
    ///
    /// Returns the area inside the border, and the part of the top border that is free for tags.
    pub fn frame(&mut self, area: Rect, titles: &[&str], pane: Option<Pane>) -> (Rect, Rect) {
        let focused = pane.is_some() && pane == self.scene.view.focus;
        let (set, style) =
            if focused { (border::THICK, PLAIN) } else { (border::PLAIN, self.theme.faint()) };
        self.border(area, set, style);
        let mut top = row(area, 0).inner(Margin::new(1, 0));
        let title = self.theme.fitting(titles, top.width.saturating_sub(2));
        self.write(&mut top, &format!(" {title} "), Style::reset().patch(self.theme.strong()));
        if let Some(pane) = pane {
            self.target(area, Target::Pane(pane));
            self.target(row(area, 0), Target::Title(pane));
        }
        (area.inner(Margin::new(1, 1)), top)
    }

    /// Writes `text` at the right end of `border` if it fits, and removes the cells used from
    /// `border`.
    pub fn tag(&mut self, border: &mut Rect, text: &str, style: Style) {
        let text = format!(" {text} ");
        if !text.trim().is_empty() && self.theme.width(&text) <= border.width {
            self.write_right(border, &text, Style::reset().patch(style));
        }
    }

    /// Draws an empty frame of the given size in the middle of `area`, with `hint` in its bottom
    /// border. Returns the area inside it.
    pub fn popup(&mut self, area: Rect, width: u16, height: u16, title: &str, hint: &str) -> Rect {
        let (width, height) = (width.min(area.width), height.min(area.height));
        let (x, y) = (area.x + (area.width - width) / 2, area.y + (area.height - height) / 2);
        let popup = Rect::new(x, y, width, height);
        Clear.render(popup, self.buffer);
        let (inside, _) = self.frame(popup, &[title], None);
        self.tag(&mut bottom_border(popup), hint, self.theme.muted());
        inside.inner(Margin::new(1, 0))
    }
}

/// Returns the bottom border of a frame, without its two corners.
pub fn bottom_border(frame: Rect) -> Rect {
    row(frame, frame.height.saturating_sub(1).into()).inner(Margin::new(1, 0))
}
