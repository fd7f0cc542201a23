//! Part of a picture in at most 256 colours, which every protocol sends in the fewest bytes.

/// How far a colour may be off in each channel: in an area, and on an edge, where no eye sees the
/// first. Each is tried when the one before needs too many colours. The last leaves at most 6³.
const TOLERANCES: [(u8, u8); 5] = [(0, 8), (2, 18), (5, 30), (14, 42), (42, 42)];
/// A colour that this many pixels in a row have fills an area.
pub const FLAT_RUN: usize = 3;
/// The places for colours that have been looked up. A clash only costs another search.
const CACHE: usize = 1 << 10;

#[derive(Default)]
pub struct Indexed {
    pub width: usize,
    /// The first is the paper.
    pub palette: Vec<[u8; 3]>,
    pub pixels: Vec<u8>,
}

impl Indexed {
    /// From rows of opaque RGBA pixels.
    pub fn new<'p>(rows: impl Iterator<Item = &'p [[u8; 4]]> + Clone, paper: u32) -> Self {
        let mut tries = TOLERANCES.into_iter();
        tries.find_map(|tolerance| Self::within(tolerance, rows.clone(), paper)).unwrap_or_default()
    }

    /// None if the palette runs out.
    fn within<'p>(
        (in_area, on_edge): (u8, u8),
        rows: impl Iterator<Item = &'p [[u8; 4]]>,
        paper: u32,
    ) -> Option<Self> {
        let [_, paper @ ..] = paper.to_be_bytes();
        let mut image = Self { width: 0, palette: vec![paper], pixels: Vec::new() };
        // A colour, its entry, and how far that is off.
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

    /// The nearest entry if that is near enough, and otherwise a new one. Its error comes first.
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
