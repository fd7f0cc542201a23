//! Filled ranges behind a chart's lines, at half a cell's resolution.

use ratatui::layout::Rect;

use crate::dashboard::ui::Ui;
use crate::limits::LANES;

/// Without tints, a band is hatched. Each look has its own stroke, and its own cells in a pattern of
/// this many, so that bands that overlap all show, also without colour.
const HATCHES: [char; 4] = ['/', '\\', '·', '\''];

pub fn hatch_of(look: usize) -> char {
    HATCHES[look % HATCHES.len()]
}

/// For each half of a cell, by column, a bit for each look that covers it. The last is grey.
#[derive(Default)]
pub struct Bands(Vec<u16>);

impl Bands {
    /// Fills one column from `top` to `bottom`, which are counted in dots.
    pub fn fill(&mut self, area: Rect, look: Option<usize>, column: usize, top: f64, bottom: f64) {
        let halves = 2 * usize::from(area.height);
        self.0.resize(halves * usize::from(area.width), 0);
        let first = (top / 2.0).round();
        let end = ((bottom / 2.0).round().max(first + 1.0) as usize).min(halves);
        for fill in &mut self.0[column * halves..][(first as usize).min(end)..end] {
            *fill |= 1 << look.unwrap_or(LANES);
        }
    }

    pub fn covers(&self, area: Rect, column: usize, row: usize) -> bool {
        let first = 2 * (column * usize::from(area.height) + row);
        self.0.get(first..first + 2).is_some_and(|halves| halves != [0, 0])
    }

    /// Call after the lines and labels, which keep their cells.
    pub fn draw(&self, ui: &mut Ui, area: Rect) {
        if ui.theme.has_shades() { self.tint(ui, area) } else { self.hatch(ui, area) }
    }

    fn hatch(&self, ui: &mut Ui, area: Rect) {
        let positions = area.columns().flat_map(Rect::positions);
        for (position, halves) in positions.zip(self.0.chunks(2)) {
            let turn = usize::from(position.x + 2 * position.y) % HATCHES.len();
            // The grey band of the run before takes the last turn, which the usual lanes leave.
            let looks = (turn..LANES).step_by(HATCHES.len());
            let mut looks = looks.chain((turn + 1 == HATCHES.len()).then_some(LANES));
            if let Some(look) = looks.find(|look| (halves[0] | halves[1]) >> look & 1 == 1)
                && ui.buffer.cell(position).is_some_and(|cell| cell.symbol() == " ")
            {
                let style = if look < LANES { ui.theme.lane(look) } else { ui.theme.faint() };
                ui.symbol(position.x, position.y, HATCHES[turn], style);
            }
        }
    }

    fn tint(&self, ui: &mut Ui, area: Rect) {
        let (theme, mut last) = (ui.theme, (0, None));
        let mut tint = |fill: u16| {
            if fill != 0 && fill != last.0 {
                let looks = (0..=LANES).filter(|look| fill >> look & 1 == 1);
                let looks: Vec<_> = looks.map(|look| (look < LANES).then_some(look)).collect();
                last = (fill, Some(theme.tint(&looks)));
            }
            last.1.filter(|_| fill != 0)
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
                (Some(tint), _) | (_, Some(tint)) => {
                    cell.set_fg(theme.on_tint(cell.fg)).set_bg(tint)
                }
            };
        }
    }
}
