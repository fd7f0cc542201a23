//! Filled ranges behind a chart's lines, at half a cell's resolution.

use ratatui::layout::Rect;
use ratatui::style::Color;

use crate::tui::ui::{PLAIN, Ui};

#[derive(Clone, Copy, Default, PartialEq)]
enum Fill {
    #[default]
    None,
    One(usize),
    Several,
}

/// Two fills for each cell, by column.
#[derive(Default)]
pub struct Bands(Vec<Fill>);

impl Bands {
    /// Fills one column from `top` to `bottom`, which are counted in dots.
    pub fn fill(&mut self, area: Rect, look: usize, column: usize, top: f64, bottom: f64) {
        let halves = 2 * usize::from(area.height);
        self.0.resize(halves * usize::from(area.width), Fill::None);
        let first = (top / 2.0).round();
        let end = ((bottom / 2.0).round().max(first + 1.0) as usize).min(halves);
        for fill in &mut self.0[column * halves..][(first as usize).min(end)..end] {
            *fill = if *fill == Fill::None { Fill::One(look) } else { Fill::Several };
        }
    }

    /// Call after the lines and labels, which keep their cells and get a background.
    pub fn draw(&self, ui: &mut Ui, area: Rect) {
        let theme = ui.theme;
        let tint = |fill| match fill {
            Fill::None => None,
            Fill::One(look) => Some(theme.tint(Some(look))),
            Fill::Several => Some(theme.tint(None)),
        };
        let positions = area.columns().flat_map(Rect::positions);
        for (position, halves) in positions.zip(self.0.chunks(2)) {
            let Some(cell) = ui.buffer.cell_mut(position) else { continue };
            let is_free = cell.symbol() == " " && !theme.ascii;
            match (tint(halves[0]), tint(halves[1])) {
                (None, None) => continue,
                (Some(upper), None) if is_free => cell.set_char('▀').set_fg(upper),
                (None, Some(lower)) if is_free => cell.set_char('▄').set_fg(lower),
                (Some(upper), Some(lower)) if is_free && upper != lower => {
                    cell.set_char('▀').set_fg(upper).set_bg(lower)
                }
                // The terminal's own ink may not show on the tint.
                (Some(tint), _) | (_, Some(tint)) if cell.fg == Color::Reset => {
                    cell.set_style(PLAIN.fg(theme.ink_on_tint()).bg(tint))
                }
                (Some(tint), _) | (_, Some(tint)) => cell.set_bg(tint),
            };
        }
    }
}
