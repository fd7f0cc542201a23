//! Tracks the charts that are on screen as images, and sends what is needed to update them.
//!
//! A chart is cut into tiles that avoid any text on top of it, and only tiles that have changed are
//! sent. With sixels and iTerm2's protocol, an image becomes part of the cells that it covers, and
//! writing text there erases it. kitty keeps each image as an object until it is deleted.

mod encode;
pub mod indexed;

use std::io::{self, Write};

pub use encode::KITTY_DELETE_ALL;
pub use indexed::Indexed;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use tiny_skia::Pixmap;
use zoview_charts::raster;
use zoview_charts::shape::Picture;

use super::questions::Protocol;
use crate::dashboard::ChartPicture;

/// The greatest width and height of a tile, in cells. Smaller tiles would send fewer unchanged
/// pixels, but each image also has a fixed cost in the terminal.
const TILE: (u16, u16) = (40, 14);

/// How a chart is cut into images.
#[derive(Clone, Copy, PartialEq)]
pub enum Cutting {
    /// Into tiles no larger than [`TILE`], of which only the changed cells are sent.
    Tiles,
    /// Only where text lies on it. This is for cells of a fractional size. There the terminal
    /// rounds the size of each image by itself, so seams would show between tiles.
    Whole,
}

/// A rectangle of a chart that is sent as one image.
struct Tile {
    area: Rect,
    /// The part of the tile that is out of date on screen, or `None` if all of it is current.
    stale: Option<Rect>,
    /// Whether the tile has been sent or erased. Until then, an earlier chart may still show there.
    is_claimed: bool,
    /// The id of the kitty image that shows this tile, if there is one.
    id: Option<u32>,
}

/// A chart on screen: its shapes, their rasterised pixels, and the tiles that those are sent in.
struct ShownChart {
    area: Rect,
    picture: Picture,
    /// Whether `picture` has changed since `pixels` was rasterised from it.
    is_ahead: bool,
    pixels: Option<Pixmap>,
    tiles: Vec<Tile>,
}

/// All the charts that are shown as images, with what the terminal has received of each.
pub struct Images {
    protocol: Protocol,
    cutting: Cutting,
    charts: Vec<ShownChart>,
    /// The id of the image that was sent last.
    last_id: u32,
}

impl Images {
    /// Returns the state of a screen that shows no images yet.
    pub fn new(protocol: Protocol, cutting: Cutting) -> Self {
        Self { protocol, cutting, charts: Vec::new(), last_id: 0 }
    }

    /// Replaces the charts with the `pictures` of a new frame, whose text is in `buffer`. Tiles
    /// that keep their place are reused. Commands to delete kitty's other images are appended to
    /// `out`.
    pub fn arrange(
        &mut self,
        out: &mut Vec<u8>,
        pictures: Vec<ChartPicture>,
        buffer: &Buffer,
    ) -> io::Result<()> {
        let (mut former, mut gone) = (std::mem::take(&mut self.charts), Vec::new());
        for ChartPicture { area, picture, .. } in pictures {
            let is_same =
                |old: &mut ShownChart| old.area == area && old.picture.area() == picture.area();
            let (is_ahead, pixels, mut old_tiles) = match former.extract_if(.., is_same).next() {
                Some(old) => (old.is_ahead || old.picture != picture, old.pixels, old.tiles),
                None => (true, None, Vec::new()),
            };
            let tile = |area: Rect| {
                let kept = old_tiles.extract_if(.., |old| old.area == area).next();
                kept.unwrap_or(Tile { area, stale: Some(area), is_claimed: false, id: None })
            };
            let tiles = tile_areas(area, buffer, self.cutting).into_iter().map(tile).collect();
            gone.append(&mut old_tiles);
            self.charts.push(ShownChart { area, picture, is_ahead, pixels, tiles });
        }
        gone.extend(former.into_iter().flat_map(|chart| chart.tiles));
        gone.iter().filter_map(|tile| tile.id).try_for_each(|id| encode::kitty_delete(out, id))
    }

    fn tiles(&self) -> impl Iterator<Item = &Tile> {
        self.charts.iter().flat_map(|chart| &chart.tiles)
    }

    /// Returns whether some part of the latest frame's charts may not have been sent yet.
    pub fn is_behind(&self) -> bool {
        self.charts.iter().any(|chart| chart.is_ahead) || self.is_under_way()
    }

    /// Returns whether some tiles are known to be out of date and are waiting to be sent.
    pub fn is_under_way(&self) -> bool {
        self.tiles().any(|tile| tile.stale.is_some())
    }

    /// Appends out-of-date tiles to `out` until `budget` bytes have been added or none is left. The
    /// last tile may exceed the budget, so even a tiny budget makes progress.
    pub fn send(&mut self, out: &mut Vec<u8>, budget: usize) -> io::Result<()> {
        // The tiles of one frame are all sent before a newer frame is rasterised. Otherwise, on a
        // slow terminal, the first tiles would keep changing and the last would never be sent.
        let is_under_way = self.is_under_way() && self.tiles().all(|tile| tile.is_claimed);
        for chart in &mut self.charts {
            if chart.is_ahead && (!is_under_way || chart.pixels.is_none()) {
                chart.redraw();
            }
        }
        if self.cutting == Cutting::Whole {
            self.outdate_neighbours();
        }
        let limit = out.len() + budget.max(1);
        for ShownChart { area, picture, pixels, tiles, .. } in &mut self.charts {
            for tile in tiles {
                if out.len() >= limit {
                    break;
                }
                let (Some(stale), Some(pixels)) = (tile.stale.take(), &*pixels) else { continue };
                let is_whole = self.protocol == Protocol::Kitty || self.cutting == Cutting::Whole;
                let part = if is_whole { tile.area } else { stale };
                let image = Indexed::new(rows_of(pixels, *area, part), picture.inks.paper);
                self.last_id = self.last_id % u32::MAX + 1;
                encode::show(out, self.protocol, &image, part, self.last_id)?;
                tile.is_claimed = true;
                // The old image is deleted after the new one is in place, so that nothing flickers.
                if self.protocol == Protocol::Kitty
                    && let Some(old) = tile.id.replace(self.last_id)
                {
                    encode::kitty_delete(out, old)?;
                }
            }
        }
        Ok(())
    }

    /// Marks as out of date each tile that lies directly to the right of or below a tile that is
    /// about to be sent. By an error of rounding, xterm.js can give an image one more column or row
    /// than was asked for, and that erases the edge of the image which was there.
    fn outdate_neighbours(&mut self) {
        let mut reached: Vec<Rect> = Vec::new();
        for tile in self.charts.iter_mut().flat_map(|chart| &mut chart.tiles) {
            let area = tile.area;
            if tile.stale.is_some() || reached.iter().any(|cells| cells.intersects(area)) {
                tile.stale = Some(area);
                reached.push(Rect { width: area.width + 1, height: area.height + 1, ..area });
            }
        }
    }

    /// Erases the cells of tiles that have never been sent, where an earlier chart may still show.
    pub fn blank(&mut self, out: &mut Vec<u8>) -> io::Result<()> {
        for tile in self.charts.iter_mut().flat_map(|chart| &mut chart.tiles) {
            if !std::mem::replace(&mut tile.is_claimed, true) && self.protocol != Protocol::Kitty {
                for row in tile.area.rows() {
                    encode::move_to(out, row.x, row.y)?;
                    write!(out, "\x1b[{}X", row.width)?;
                }
            }
        }
        Ok(())
    }
}

impl ShownChart {
    /// Rasterises the picture, and marks in each tile the cells whose pixels have changed.
    fn redraw(&mut self) {
        let old = std::mem::replace(&mut self.pixels, raster::pixels(&self.picture));
        self.is_ahead = false;
        let (Some(old), Some(new)) = (old, &self.pixels) else { return };
        let cell = cell_size(new, self.area);
        for tile in &mut self.tiles {
            let [old, new] = [&old, new].map(|pixels| rows_of(pixels, self.area, tile.area));
            for (y, (old, new)) in old.zip(new).enumerate().filter(|(_, (old, new))| old != new) {
                let differs = || old.chunks(cell.0).zip(new.chunks(cell.0)).map(|(a, b)| a != b);
                let first = differs().position(|is_different| is_different);
                let last = differs().rposition(|is_different| is_different);
                let (Some(first), Some(last)) = (first, last) else { continue };
                let (x, y) = (tile.area.x + first as u16, tile.area.y + (y / cell.1) as u16);
                let line = Rect::new(x, y, (last - first + 1) as u16, 1);
                tile.stale = Some(tile.stale.map_or(line, |stale| stale.union(line)));
            }
        }
    }
}

/// Returns the width and height of a cell in pixels, given that `pixels` exactly fills `area`.
fn cell_size(pixels: &Pixmap, area: Rect) -> (usize, usize) {
    (
        pixels.width() as usize / usize::from(area.width),
        pixels.height() as usize / usize::from(area.height),
    )
}

/// Returns the rows of RGBA pixels that lie in the cells of `part`. `pixels` covers the cells of
/// `whole`, which contains `part`.
fn rows_of(pixels: &Pixmap, whole: Rect, part: Rect) -> impl Iterator<Item = &[[u8; 4]]> + Clone {
    let (across, down) = cell_size(pixels, whole);
    let (left, top) =
        (usize::from(part.x - whole.x) * across, usize::from(part.y - whole.y) * down);
    let rows = pixels.data().as_chunks().0.chunks(pixels.width() as usize);
    let rows = rows.skip(top).take(usize::from(part.height) * down);
    rows.map(move |row| &row[left..][..usize::from(part.width) * across])
}

/// Splits the cells of `area` that no text covers into rectangles, from the top left on.
fn tile_areas(area: Rect, buffer: &Buffer, cutting: Cutting) -> Vec<Rect> {
    let even = |length: u16, most: u16| length.div_ceil(length.div_ceil(most).max(1)).max(1);
    let (width, height) = match cutting {
        Cutting::Tiles => (even(area.width, TILE.0), even(area.height, TILE.1)),
        Cutting::Whole => (area.width, area.height),
    };
    let mut tiles: Vec<Rect> = Vec::new();
    for y in area.top()..area.bottom() {
        let shows = |x: u16| buffer.cell((x, y)).is_some_and(ChartPicture::shows_in);
        let mut x = area.x;
        while x < area.right() {
            let limit = (x + width - (x - area.x) % width).min(area.right());
            let line = Rect::new(x, y, (x..limit).take_while(|&x| shows(x)).count() as u16, 1);
            x += line.width.max(1);
            let is_above =
                |tile: &&mut Rect| (tile.x, tile.width, tile.bottom()) == (line.x, line.width, y);
            match tiles.iter_mut().find(is_above).filter(|tile| tile.height < height) {
                Some(tile) => tile.height += 1,
                None if line.is_empty() => {}
                None => tiles.push(line),
            }
        }
    }
    tiles
}
