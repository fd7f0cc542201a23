//! One large number, to be read from the back of a room.

use font8x8::legacy::BASIC_LEGACY;
use ratatui::layout::Rect;

use super::pixels;
use crate::dashboard::ui::{Ui, take_top};
use crate::figure::Words;

const ROWS: u16 = 4;
/// By their quarters, with the top left as the lowest bit.
const BLOCKS: [char; 16] =
    [' ', '▘', '▝', '▀', '▖', '▌', '▞', '▛', '▗', '▚', '▐', '▜', '▄', '▙', '▟', '█'];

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
        (Some(width), None) => (0..ROWS)
            .for_each(|row| ui.centred(take_top(&mut area, 1), &large(&text, width, row), style)),
        (None, _) => ui.centred(take_top(&mut area, 1), number.longest(), style.bold()),
    }
    for words in lines {
        let text = ui.theme.fitting(&words.forms, area.width);
        ui.centred(take_top(&mut area, 1), text, ui.theme.ink(words.ink));
    }
}

/// One row of `text`, in letters that are `width` cells wide.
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
