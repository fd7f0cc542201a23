//! Decides which image protocol is safe in a terminal, from what the terminal says about itself.
//!
//! No query tells whether a terminal asks its user before it shows an image, or whether it erases
//! images properly. So a terminal gets images only if it is listed here. Environment variables play
//! no part, since they are missing over ssh and stale in a terminal that another one started.

use std::ops::Range;

use super::questions::Protocol;

/// The secondary device attributes of the Windows console host, and of Windows Terminal.
const WINDOWS: &str = "0;10;1";
/// The start of the name that xterm.js reports from release 6.1 on. It is the terminal in VS Code.
const XTERM_JS: &str = "xterm.js(";
/// The start of the secondary device attributes of xterm.js.
const XTERM_JS_MODEL: &str = "0;276;";
/// The betas of xterm.js 6.1.0 in which text does not erase an image. Their kitty protocol is no
/// way out, because it rounds an image's size up, into the cells beside it.
const BETAS_THAT_KEEP_IMAGES: Range<u32> = 153..303;

/// The terminals that show images without asking, in the right cells, and erase them. Each entry is
/// the start of an [`Identity`]. Konsole, Contour and Warp are missing because they offer a
/// protocol but do not erase images.
const KNOWN: [(&str, Protocol); 11] = [
    ("kitty", Protocol::Kitty),
    ("ghostty", Protocol::Kitty),
    ("WezTerm", Protocol::Iterm),
    // A sixel image is a whole number of pixels for each cell, which these cells are not.
    (XTERM_JS, Protocol::Iterm),
    (XTERM_JS_MODEL, Protocol::Iterm),
    // iTerm2 opens a dialog for every image in its own protocol, and none for sixels.
    ("iTerm2", Protocol::Sixel),
    ("foot", Protocol::Sixel),
    ("XTerm", Protocol::Sixel),
    ("mlterm", Protocol::Sixel),
    // The model of older releases of mlterm, which report no name.
    ("24;279;", Protocol::Sixel),
    (WINDOWS, Protocol::Sixel),
];

/// The name or the model of the program that reads zoview's output.
#[derive(Clone, Copy)]
pub struct Identity<'a>(&'a str);

impl<'a> Identity<'a> {
    /// Returns the terminal's name if it reported one, and otherwise its model.
    ///
    /// The Windows console host is the exception. It may stand between zoview and another terminal,
    /// and then passes on the query for the name, but drops or misplaces that terminal's images.
    pub fn new(name: Option<&'a str>, model: Option<&'a str>) -> Self {
        if model == Some(WINDOWS) { Self(WINDOWS) } else { Self(name.or(model).unwrap_or("")) }
    }

    /// Returns the protocol that is safe in this terminal, if its images are switched on.
    pub fn safe_protocol(self) -> Option<Protocol> {
        if self.xterm_js_beta().is_some_and(|beta| BETAS_THAT_KEEP_IMAGES.contains(&beta)) {
            return None;
        }
        KNOWN.iter().find(|(start, _)| self.0.starts_with(start)).map(|&(_, protocol)| protocol)
    }

    /// Returns whether a cell may be a fractional number of pixels wide or high, as in a browser.
    pub fn has_fractional_cells(self) -> bool {
        self.0.starts_with(XTERM_JS) || self.0.starts_with(XTERM_JS_MODEL)
    }

    /// Returns the number of the beta, if the terminal is a beta of xterm.js 6.1.0.
    fn xterm_js_beta(self) -> Option<u32> {
        let version = self.0.strip_prefix(XTERM_JS)?.strip_suffix(')')?;
        version.strip_prefix("6.1.0-beta.")?.parse().ok()
    }
}
