//! The colours of pictures, and the marker and colours of each lane (a competitor in the race).
//!
//! The first four lane colours are based on Okabe and Ito's palette for colour-blind readers. In
//! this crate, "paper" means the background colour.

use zoview_base::limits::LANES;

use super::Ink;

/// The share of a user's own lane colour that is left in its faded form in a terminal. The rest is
/// mid-grey.
const FADED: f64 = 0.4;
/// The share of a user's own lane colour in the background of its band, on a dark and on a light
/// terminal. A larger share would make bands easier to tell apart, but would compete with the
/// lines.
const TINT: [f64; 2] = [0.4, 0.25];

/// The share of its colour that a faded lane keeps in a picture. It is low enough that the line
/// clearly belongs to the background.
const FADED_IN_PICTURE: f64 = 0.55;

/// The colours of a picture, as `0xrrggbb`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Inks {
    /// The background colour.
    pub paper: u32,
    /// The colour of ordinary text.
    pub plain: u32,
    pub warning: u32,
    /// The colour of the highest values on a heat map. It is close enough to the background colour
    /// that lines drawn over it stay visible.
    pub heat: u32,
    /// The colour of each lane, in the order of [`LOOKS`].
    pub lanes: [u32; LANES],
}

impl Inks {
    /// Creates a palette from these colours, and chooses a heat-map colour that suits the `paper`.
    pub fn new(paper: u32, plain: u32, warning: u32, lanes: [u32; LANES]) -> Self {
        let heat =
            if is_light(paper) { mix(0x5673a8, paper, 0.6) } else { mix(0x7f93d8, paper, 0.5) };
        Self { paper, plain, warning, heat, lanes }
    }

    /// Returns the palette of exported pictures, which have a white background.
    pub fn on_white() -> Self {
        Self::new(0xffffff, 0x1c1c1c, 0xc00000, LOOKS.map(|look| look.rgb))
    }

    /// Returns a blend of the background colour (at a `share` of 0) and the text colour (at 1).
    pub fn grey(&self, share: f64) -> u32 {
        mix(self.plain, self.paper, share)
    }

    /// Returns the colour that this palette gives to the role `ink`.
    pub fn rgb(&self, ink: Ink) -> u32 {
        match ink {
            Ink::Plain | Ink::Strong => self.plain,
            Ink::Muted => self.grey(0.7),
            Ink::Warning => self.warning,
            Ink::Lane(look) => self.lanes[look],
            Ink::Faded(look) => mix(self.lanes[look], self.paper, FADED_IN_PICTURE),
        }
    }
}

/// Returns whether the colour `0xrrggbb` is light, judged by its luma with the weights of ITU-R
/// BT.601.
pub fn is_light(rgb: u32) -> bool {
    let [_, red, green, blue] = rgb.to_be_bytes().map(f64::from);
    0.299 * red + 0.587 * green + 0.114 * blue >= 128.0
}

/// The appearance of one lane: its marker, and its colour on each kind of display.
#[derive(Clone, Copy)]
pub struct Look {
    /// The symbol that identifies the lane without relying on colour.
    pub marker: char,
    /// The lane's colour on a white background, as `0xrrggbb`.
    pub rgb: u32,
    /// The lane's colour in a terminal's 256-colour palette: for an unknown background, for a dark
    /// background and for a light background.
    pub indexed: [u8; 3],
    /// The lane's colour among a terminal's 16 basic colours: for an unknown background, for a dark
    /// background and for a light background.
    pub basic: [u8; 3],
    /// A faded form of the colour in the 256-colour palette, for a dark and for a light background.
    pub faded: [u8; 2],
    /// The background colour of the lane's band, for a dark and for a light terminal. Both must be
    /// in the 6×6×6 colour cube of the 256-colour palette, which is entries 16 to 231.
    pub tint: [u8; 2],
}

const fn look(
    marker: char,
    rgb: u32,
    indexed: [u8; 3],
    basic: [u8; 3],
    faded: [u8; 2],
    tint: [u8; 2],
) -> Look {
    Look { marker, rgb, indexed, basic, faded, tint }
}

impl Look {
    /// Returns this look with its colours derived from `rgb`, as when the user has chosen a colour.
    /// The marker stays, and so do the 16 basic colours, whose hues only the terminal knows.
    pub fn recoloured(self, rgb: u32) -> Self {
        let thinned = |paper, share| nearest_in_cube(mix(rgb, paper, share));
        Self {
            rgb,
            indexed: [nearest_in_cube(rgb); 3],
            faded: [thinned(0x808080, FADED); 2],
            tint: [thinned(0x000000, TINT[0]), thinned(0xffffff, TINT[1])],
            ..self
        }
    }
}

/// Returns the entry of a terminal's 256-colour palette that is nearest to `rgb`, among the 216
/// entries that form a cube with six levels each of red, green and blue.
fn nearest_in_cube(rgb: u32) -> u8 {
    let level = |value: u8| [48, 115, 155, 195, 235].partition_point(|&edge| edge <= value) as u8;
    let [_, red, green, blue] = rgb.to_be_bytes().map(level);
    16 + 36 * red + 6 * green + blue
}

/// Blends two colours, taking `share` (from 0 to 1) of `rgb` and the rest of `paper`.
pub fn mix(rgb: u32, paper: u32, share: f64) -> u32 {
    let (ink, paper) = (rgb.to_be_bytes().map(f64::from), paper.to_be_bytes().map(f64::from));
    u32::from_be_bytes(std::array::from_fn(|i| {
        (paper[i] + share * (ink[i] - paper[i])).round() as u8
    }))
}

/// The look of every lane. The first six belong to the built-in methods, whose descriptors name
/// them by index. The rest are for further lanes.
#[rustfmt::skip]
pub const LOOKS: [Look; LANES] = [
    look('●', 0x0072b2, [32, 39, 25],    [12, 14, 4],  [67, 67],   [17, 153]),
    look('▲', 0xd98200, [166, 214, 166], [1, 3, 1],    [137, 137], [58, 223]),
    look('■', 0xc2609b, [169, 175, 126], [5, 13, 5],   [139, 133], [53, 225]),
    look('◆', 0x009e73, [29, 42, 29],    [2, 2, 2],    [72, 65],   [22, 194]),
    look('▼', 0x7a5cd6, [99, 141, 56],   [4, 12, 12],  [103, 103], [54, 183]),
    look('♣', 0x0a9aa8, [30, 51, 30],    [6, 6, 6],    [66, 66],   [23, 195]),
    look('◇', 0xd62728, [197, 203, 160], [9, 9, 9],    [131, 131], [52, 217]),
    look('△', 0xa626c9, [165, 171, 91],  [13, 5, 13],  [97, 97],   [55, 219]),
    look('□', 0x7f8c00, [100, 184, 58],  [3, 11, 3],   [101, 101], [94, 229]),
    look('♠', 0x8c564b, [131, 180, 94],  [10, 10, 10], [95, 95],   [88, 181]),
    look('▽', 0x3aa0e8, [62, 117, 20],   [14, 4, 14],  [61, 61],   [18, 189]),
    look('♥', 0x666666, [243, 252, 238], [8, 7, 8],    [240, 245], [59, 188]),
];
