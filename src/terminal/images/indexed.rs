//! Part of a picture in at most 256 colours, which every protocol sends in the fewest bytes.

/// A colour that only edges have may be off by this in each channel, which no eye sees there.
const EDGE_ERROR: u8 = 8;
/// A colour that this many pixels in a row have fills an area, and is kept exactly.
const FLAT_RUN: usize = 3;
/// The places for colours that have been looked up. A clash only costs another search.
const CACHE: usize = 1 << 10;

pub struct Indexed {
    pub width: usize,
    /// The first is the paper.
    pub palette: Vec<[u8; 3]>,
    pub pixels: Vec<u8>,
}

impl Indexed {
    /// From rows of opaque RGBA pixels.
    pub fn new<'p>(rows: impl Iterator<Item = &'p [[u8; 4]]>, paper: u32) -> Self {
        let [_, paper @ ..] = paper.to_be_bytes();
        let mut image = Self { width: 0, palette: vec![paper], pixels: Vec::new() };
        let mut known = [(paper, 0); CACHE];
        for row in rows {
            image.width = row.len();
            for run in row.chunk_by(|a, b| a == b) {
                let [exact @ .., _] = run[0];
                let hash = u32::from_le_bytes(run[0]).wrapping_mul(0x9e37_79b1);
                let entry = &mut known[(hash >> (32 - CACHE.ilog2())) as usize];
                let is_flat = run.len() >= FLAT_RUN;
                if entry.0 != exact || (is_flat && image.can_add(exact, entry.1)) {
                    *entry = (exact, image.index_of(exact, is_flat));
                }
                image.pixels.resize(image.pixels.len() + run.len(), entry.1);
            }
        }
        image
    }

    pub fn height(&self) -> usize {
        self.pixels.len() / self.width.max(1)
    }

    /// Whether `index` only stands in for `colour`, and there is room for the real one.
    fn can_add(&self, colour: [u8; 3], index: u8) -> bool {
        self.palette[usize::from(index)] != colour && self.palette.len() <= u8::MAX.into()
    }

    /// The nearest entry if that is near enough or the palette is full, and otherwise a new one.
    fn index_of(&mut self, colour: [u8; 3], is_flat: bool) -> u8 {
        let distance = |entry: &[u8; 3]| (0..3).map(|i| entry[i].abs_diff(colour[i])).max();
        let entries = self.palette.iter().map(|entry| distance(entry).unwrap_or(0));
        let (distance, nearest) = entries.zip(0..=u8::MAX).min().unwrap_or_default();
        let allowed = if is_flat { 0 } else { EDGE_ERROR };
        match u8::try_from(self.palette.len()) {
            Ok(next) if distance > allowed => {
                self.palette.push(colour);
                next
            }
            _ => nearest,
        }
    }
}
