//! Draws bands, the shaded ranges behind a chart's lines, in cells. The vertical resolution is half
//! a cell.

use ratatui::layout::Rect;
use zoview_base::limits::LANES;

use crate::dashboard::ui::Ui;

/// The characters that hatch a band when the terminal has too few colours to tint it. Each
/// character is used only in its own quarter of the cells, so that overlapping bands stay visible
/// even without colour.
const HATCHES: [char; 4] = ['/', '\\', '·', '\''];

/// Returns the character that hatches a lane's band. `look` is the index of the lane's colour and
/// marker.
pub fn hatch_of(look: usize) -> char {
    HATCHES[look % HATCHES.len()]
}

/// Which bands cover which parts of a chart. There is a bit mask for each half of a cell, column by
/// column. Bit `look` is set for a lane's band, and bit [`LANES`] for the grey band.
#[derive(Default)]
pub struct Bands(Vec<u16>);

impl Bands {
    /// Adds a band to one column, from `top` to `bottom`. Both are counted in braille dots, four to
    /// a cell, down from the top of `area`. `look` is `None` for the grey band.
    pub fn fill(&mut self, area: Rect, look: Option<usize>, column: usize, top: f64, bottom: f64) {
        let halves = 2 * usize::from(area.height);
        self.0.resize(halves * usize::from(area.width), 0);
        let first = (top / 2.0).round();
        let end = ((bottom / 2.0).round().max(first + 1.0) as usize).min(halves);
        for fill in &mut self.0[column * halves..][(first as usize).min(end)..end] {
            *fill |= 1 << look.unwrap_or(LANES);
        }
    }

    /// Returns whether any band covers either half of the cell.
    pub fn covers(&self, area: Rect, column: usize, row: usize) -> bool {
        let first = 2 * (column * usize::from(area.height) + row);
        self.0.get(first..first + 2).is_some_and(|halves| halves != [0, 0])
    }

    /// Draws the bands. Call it after drawing the lines and labels, whose characters it preserves.
    pub fn draw(&self, ui: &mut Ui, area: Rect) {
        if ui.theme.has_shades() { self.tint(ui, area) } else { self.hatch(ui, area) }
    }

    /// Draws the bands as hatching characters in the empty cells.
    fn hatch(&self, ui: &mut Ui, area: Rect) {
        let positions = area.columns().flat_map(Rect::positions);
        for (position, halves) in positions.zip(self.0.chunks(2)) {
            let turn = usize::from(position.x + 2 * position.y) % HATCHES.len();
            // The previous run's grey band uses the last hatch, which the usual three lanes do not.
            let mut looks = (turn..LANES)
                .step_by(HATCHES.len())
                .chain(if turn + 1 == HATCHES.len() { Some(LANES) } else { None });
            if let Some(look) = looks.find(|look| (halves[0] | halves[1]) >> look & 1 == 1)
                && ui.buffer.cell(position).is_some_and(|cell| cell.symbol() == " ")
            {
                let style = if look < LANES { ui.theme.lane(look) } else { ui.theme.faint() };
                ui.symbol(position.x, position.y, HATCHES[turn], style);
            }
        }
    }

    /// Draws the bands as background colours. An empty cell uses a half block to show two colours.
    fn tint(&self, ui: &mut Ui, area: Rect) {
        // Neighbouring cells usually have the same mask, so the last mask's colour is cached.
        let (theme, mut last) = (ui.theme, (0, None));
        let mut tint = |fill: u16| {
            if fill == 0 {
                return None;
            }
            if fill != last.0 {
                let looks = (0..=LANES).filter(|look| fill >> look & 1 == 1);
                let looks: Vec<_> = looks.map(|look| (look < LANES).then_some(look)).collect();
                last = (fill, Some(theme.tint(&looks)));
            }
            last.1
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
