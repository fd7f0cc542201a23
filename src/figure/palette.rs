//! The lanes' markers and colours. The first four hues are Okabe and Ito's colour-blind-safe ones.

use crate::limits::LANES;

pub struct Look {
    pub marker: char,
    /// On white paper.
    pub rgb: u32,
    /// Among a terminal's 256 colours: for any background, a dark one and a light one.
    pub indexed: [u8; 3],
    /// The same among its 16.
    pub basic: [u8; 3],
    /// A faded form among the 256, on dark and on light.
    pub faded: [u8; 2],
}

const fn look(marker: char, rgb: u32, indexed: [u8; 3], basic: [u8; 3], faded: [u8; 2]) -> Look {
    Look { marker, rgb, indexed, basic, faded }
}

/// A method's descriptor names one of the first six. Further lanes take the rest in order.
#[rustfmt::skip]
pub const LOOKS: [Look; LANES] = [
    look('●', 0x0072b2, [32, 39, 25],    [12, 14, 4],  [67, 110]),
    look('▲', 0xe69f00, [166, 214, 166], [1, 3, 1],    [137, 180]),
    look('■', 0xcc79a7, [169, 175, 126], [5, 13, 5],   [139, 182]),
    look('◆', 0x009e73, [29, 42, 29],    [2, 2, 2],    [72, 115]),
    look('▼', 0x7a5cd6, [99, 141, 56],   [4, 12, 12],  [103, 147]),
    look('♣', 0x0a9aa8, [30, 51, 30],    [6, 6, 6],    [66, 116]),
    look('◇', 0xd62728, [196, 203, 160], [9, 9, 9],    [131, 217]),
    look('□', 0x7f8c00, [100, 184, 58],  [3, 11, 3],   [101, 186]),
    look('△', 0xa626c9, [165, 171, 91],  [13, 5, 13],  [97, 183]),
    look('♠', 0x8c564b, [131, 180, 94],  [10, 10, 10], [95, 181]),
    look('▽', 0x3aa0e8, [62, 117, 20],   [14, 4, 14],  [61, 153]),
    look('♥', 0x666666, [243, 252, 238], [8, 7, 8],    [240, 250]),
];
