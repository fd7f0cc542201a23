//! Works out the size of a cell in pixels from the size of the window, for a terminal that does not
//! report it. xterm is one, and its window includes margins and any space left over by the cells.

use crossterm::terminal::WindowSize;

/// The pixels that xterm's two margins take by default, across and down.
const USUAL_MARGINS: u16 = 4;

/// The size of a cell, as far as the size of the window shows it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InferredCell {
    /// The width and the height in pixels.
    pub size: (u16, u16),
    /// Whether no smaller cell would explain the window as well.
    pub is_certain: bool,
}

impl InferredCell {
    /// Returns `None` for a window without columns or rows.
    pub fn of(&WindowSize { rows, columns, width, height }: &WindowSize) -> Option<Self> {
        let (across, down) = (width.checked_div(columns)?, height.checked_div(rows)?);
        // A window that fits its cells exactly has the same margins across and down.
        if let Some(inside) = height.checked_sub(width % columns)
            && inside % rows == 0
        {
            return Some(Self { size: (across, inside / rows), is_certain: true });
        }
        let is_certain =
            !could_be_smaller(across, columns, width) && !could_be_smaller(down, rows, height);
        Some(Self { size: (across, down), is_certain })
    }
}

/// Returns whether a window of `pixels` would also hold exactly `count` cells if each were one
/// pixel smaller than `cell`.
fn could_be_smaller(cell: u16, count: u16, pixels: u16) -> bool {
    pixels.saturating_sub(USUAL_MARGINS).checked_div(cell.saturating_sub(1)) <= Some(count)
}
