//! Reduces part of a picture to a palette of at most 256 colours. Sixels require a palette, and the
//! other protocols need fewer bytes with one.

/// The largest error allowed in each colour channel, as (in a flat area, on an edge). Errors on an
/// edge are much harder to see. The pairs are tried in order until the palette has room for all
/// colours. The last pair always succeeds, because it leaves at most 6³ colours.
const TOLERANCES: [(u8, u8); 5] = [(0, 8), (2, 18), (5, 30), (14, 42), (42, 42)];
/// The number of equal pixels in a row from which they count as a flat area, and not as an edge.
pub const FLAT_RUN: usize = 3;
/// The number of slots in the cache of palette look-ups. A collision only costs another search.
const CACHE: usize = 1 << 10;

/// An image whose pixels are indices into a palette.
#[derive(Default)]
pub struct Indexed {
    pub width: usize,
    /// The colours as RGB. Index 0 is the background.
    pub palette: Vec<[u8; 3]>,
    /// The palette index of each pixel, row by row.
    pub pixels: Vec<u8>,
}

impl Indexed {
    /// Converts rows of opaque RGBA pixels. `paper` is the background colour, as `0xRRGGBB`.
    pub fn new<'p>(rows: impl Iterator<Item = &'p [[u8; 4]]> + Clone, paper: u32) -> Self {
        let mut tries = TOLERANCES.into_iter();
        tries.find_map(|tolerance| Self::within(tolerance, rows.clone(), paper)).unwrap_or_default()
    }

    /// Converts the rows with one pair of [`TOLERANCES`]. Returns `None` if that needs more than
    /// 256 colours.
    fn within<'p>(
        (in_area, on_edge): (u8, u8),
        rows: impl Iterator<Item = &'p [[u8; 4]]>,
        paper: u32,
    ) -> Option<Self> {
        let [_, paper @ ..] = paper.to_be_bytes();
        let mut image = Self { width: 0, palette: vec![paper], pixels: Vec::new() };
        // Each slot of this cache holds a colour, its palette index, and the error of that entry.
        let mut known = [(paper, 0, 0); CACHE];
        for row in rows {
            image.width = row.len();
            for run in row.chunk_by(|a, b| a == b) {
                let [exact @ .., _] = run[0];
                let hash = u32::from_le_bytes(run[0]).wrapping_mul(0x9e37_79b1);
                let found = &mut known[(hash >> (32 - CACHE.ilog2())) as usize];
                let allowed = if run.len() >= FLAT_RUN { in_area } else { on_edge };
                if found.0 != exact || found.2 > allowed {
                    let (error, index) = image.entry_for(exact, allowed)?;
                    *found = (exact, index, error);
                }
                image.pixels.resize(image.pixels.len() + run.len(), found.1);
            }
        }
        Some(image)
    }

    pub fn height(&self) -> usize {
        self.pixels.len() / self.width.max(1)
    }

    /// Returns `(error, index)` of the palette entry to use for `colour`. That is the nearest entry
    /// if its error is at most `allowed`, and otherwise a new one. Returns `None` if the palette is
    /// full.
    fn entry_for(&mut self, colour: [u8; 3], allowed: u8) -> Option<(u8, u8)> {
        let error = |entry: &[u8; 3]| (0..3).map(|i| entry[i].abs_diff(colour[i])).fold(0, u8::max);
        let nearest = self.palette.iter().map(error).zip(0..=u8::MAX).min();
        nearest.filter(|&(error, _)| error <= allowed).or_else(|| {
            let next = u8::try_from(self.palette.len()).ok()?;
            self.palette.push(colour);
            Some((0, next))
        })
    }
}
