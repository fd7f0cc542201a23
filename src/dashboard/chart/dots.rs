//! A grid of braille dots, two across and four down in each cell. A cell can have only one colour,
//! so where lines overlap, their colours alternate from column to column.

use ratatui::style::Style;
use zoview_charts::geometry::clip;

/// The priority of something drawn in a cell. Drawing on a later layer erases the earlier layers
/// from that cell, and drawing on an earlier layer has no effect.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub enum Layer {
    #[default]
    Empty,
    /// A horizontal or vertical reference line.
    Guide,
    /// A thin or dotted line, such as the previous run.
    Backdrop,
    Line,
    /// A label or a marker, which takes the whole cell.
    Text,
}

/// The layer, style and dash pattern to draw with. [`Dots::pen`] makes one.
#[derive(Clone, Copy)]
pub struct Pen {
    layer: Layer,
    /// The index of the pen's style in the grid's list of styles.
    index: u8,
    /// The dash pattern as `(on, period)`: of every `period` dots, the first `on` are drawn.
    dashes: (u32, u32),
}

impl Pen {
    /// Returns a pen that draws only the first `on` of every `period` dots along a line.
    pub fn dashed(self, on: u32, period: u32) -> Self {
        Self { dashes: (on, period), ..self }
    }
}

#[derive(Clone, Copy, Default)]
struct DotCell {
    /// The cell's eight dots, as the low byte of its braille character.
    dots: u8,
    layer: Layer,
    /// The styles that have drawn in this cell, with one bit for each style's index.
    pens: u32,
}

impl DotCell {
    /// Returns the index of the style that colours this cell. If several styles drew here, `column`
    /// chooses between them, so that overlapping lines alternate in colour.
    fn pen_at(self, column: u16) -> usize {
        let mut pens = self.pens;
        if !pens.is_power_of_two() {
            let turn = u32::from(column) % pens.count_ones();
            for _ in 0..turn {
                // This clears the lowest set bit.
                pens &= pens - 1;
            }
        }
        pens.trailing_zeros() as usize
    }
}

/// A grid of cells to draw dots in. Positions are counted in dots from the top left corner.
pub struct Dots {
    width: usize,
    height: usize,
    cells: Vec<DotCell>,
    styles: Vec<Style>,
}

/// The bit of each dot in a braille character, indexed by the dot's column and then its row.
const BITS: [[u8; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

impl Dots {
    pub fn new(width: u16, height: u16) -> Self {
        let (width, height) = (usize::from(width), usize::from(height));
        Self { width, height, cells: vec![DotCell::default(); width * height], styles: Vec::new() }
    }

    /// Returns a solid pen. A grid has room for 32 styles, and any further style draws as the 32nd.
    pub fn pen(&mut self, layer: Layer, style: Style) -> Pen {
        let known = self.styles.iter().position(|known| *known == style);
        if known.is_none() {
            self.styles.push(style);
        }
        Pen { layer, index: known.unwrap_or(self.styles.len() - 1).min(31) as u8, dashes: (1, 1) }
    }

    /// Returns the width and height of the grid in dots.
    pub fn size(&self) -> (f64, f64) {
        (2.0 * self.width as f64, 4.0 * self.height as f64)
    }

    fn holds(&self, (x, y): (f64, f64)) -> bool {
        let (width, height) = self.size();
        (0.0..=width).contains(&x) && (0.0..=height).contains(&y)
    }

    /// Draws one dot. A position that is outside the grid or NaN is ignored.
    #[inline]
    pub fn dot(&mut self, pen: Pen, (x, y): (f64, f64)) {
        if self.holds((x, y)) {
            self.set(pen, x as u32 as usize, y as u32 as usize);
        }
    }

    #[inline]
    fn set(&mut self, pen: Pen, x: usize, y: usize) {
        if self.cells.is_empty() {
            return;
        }
        let (x, y) = (x.min(2 * self.width - 1), y.min(4 * self.height - 1));
        let cell = &mut self.cells[y / 4 * self.width + x / 2];
        if pen.layer > cell.layer {
            *cell = DotCell { layer: pen.layer, ..DotCell::default() };
        }
        if pen.layer == cell.layer {
            cell.dots |= BITS[x % 2][y % 4];
            cell.pens |= 1 << pen.index;
        }
    }

    /// Draws the part of a straight line that lies within the grid.
    pub fn line(&mut self, pen: Pen, from: (f64, f64), to: (f64, f64)) {
        let Some((from, to)) = clip(from, to, self.size()) else { return };
        let (dx, dy) = (to.0 - from.0, to.1 - from.1);
        let is_level = dx.abs() >= dy.abs();
        let steps = (if is_level { dx } else { dy }).abs() as u32 + 1;
        let (dx, dy) = (dx / f64::from(steps), dy / f64::from(steps));
        let (on, period) = pen.dashes;
        for step in 0..=steps {
            let (x, y) = (from.0 + dx * f64::from(step), from.1 + dy * f64::from(step));
            // The dashes depend on the position in the grid, not on the distance along the line, so
            // that they do not crawl as the line grows.
            if on == period || (if is_level { x } else { y }) as u32 % period < on {
                self.set(pen, x as u32 as usize, y as u32 as usize);
            }
        }
    }

    pub fn layer(&self, column: usize, row: usize) -> Layer {
        self.cells[row * self.width + column].layer
    }

    /// Clears a cell and marks it as holding text, so that no dots are drawn in it afterwards.
    pub fn reserve(&mut self, column: usize, row: usize) {
        self.cells[row * self.width + column] =
            DotCell { layer: Layer::Text, ..DotCell::default() };
    }

    /// Returns the column, row, braille character and style of every cell that has a dot.
    pub fn glyphs(&self) -> impl Iterator<Item = (u16, u16, char, Style)> {
        (0..).zip(self.cells.chunks(self.width.max(1))).flat_map(move |(row, cells)| {
            (0..).zip(cells).filter(|(_, cell)| cell.dots != 0).map(move |(column, cell)| {
                let glyph = char::from_u32(0x2800 + u32::from(cell.dots)).unwrap_or(' ');
                (column, row, glyph, self.styles[cell.pen_at(column)])
            })
        })
    }
}
