//! Draws one number in large type, so that it can be read from the back of a room.

use font8x8::legacy::BASIC_LEGACY;
use ratatui::layout::Rect;
use zoview_charts::Words;

use super::pixels;
use crate::dashboard::ui::{Ui, take_top};

/// The height of the large number, in rows of cells.
const ROWS: u16 = 4;
/// The block characters, indexed by which quarters of the cell they fill. From the lowest bit up,
/// the quarters are top left, top right, bottom left and bottom right.
const BLOCKS: [char; 16] =
    [' ', '▘', '▝', '▀', '▖', '▌', '▞', '▛', '▗', '▚', '▐', '▜', '▄', '▙', '▟', '█'];

/// Draws `number` in the middle of `area`, with `lines` of explanation below it. The number is in
/// ordinary bold text if there is no room for large type, or if only ASCII is allowed.
pub fn draw(ui: &mut Ui, mut area: Rect, number: &Words, lines: &[Words]) {
    let (text, style) = (number.longest().replace('×', "x"), ui.theme.ink(number.ink));
    let fits = |width: &u16| {
        width * text.len() as u16 <= area.width && area.height >= ROWS + 2 && !ui.theme.ascii
    };
    let width = [8, 4].into_iter().find(fits);
    let used = width.map_or(1, |_| ROWS) + lines.len() as u16;
    let spare = area.height.saturating_sub(used);
    take_top(&mut area, spare / 2);
    match (width, ui.theme.screen.cell) {
        (Some(_), Some(cell)) => pixels::draw_large(ui, take_top(&mut area, ROWS), number, cell),
        (Some(width), None) => {
            for row in 0..ROWS {
                ui.centred(take_top(&mut area, 1), &large(&text, width, row), style);
            }
        }
        (None, _) => ui.centred(take_top(&mut area, 1), number.longest(), style.bold()),
    }
    for words in lines {
        let text = ui.theme.fitting(&words.forms, area.width);
        ui.centred(take_top(&mut area, 1), text, ui.theme.ink(words.ink));
    }
}

/// Returns one row of block characters that spell `text` in an 8×8 pixel font. Each letter is
/// `width` cells wide and [`ROWS`] rows tall.
fn large(text: &str, width: u16, row: u16) -> String {
    let cell = |letter: u8, column: u16| {
        let quarter = |bit: u16| {
            let line = BASIC_LEGACY[usize::from(letter & 0x7f)][usize::from(2 * row + bit / 2)];
            usize::from(line >> ((2 * column + bit % 2) * 4 / width) & 1) << bit
        };
        BLOCKS[(0..4).map(quarter).sum::<usize>()]
    };
    text.bytes().flat_map(|letter| (0..width).map(move |column| cell(letter, column))).collect()
}
