//! Colour roles and markers, as far as the terminal can show them.

use std::borrow::Cow;

use ratatui::style::{Color, Style};

use super::ascii;
use crate::figure::palette::LOOKS;
use crate::names::named_enum;

named_enum! {
    /// `auto` takes mid-tones, which can be read on black and on white.
    pub enum Background as "theme" {
        Auto = "auto",
        Dark = "dark",
        Light = "light",
    }
}

named_enum! {
    /// How many colours the terminal is given.
    pub enum Colors as "color" {
        Auto = "auto",
        Full = "truecolor",
        Many = "256",
        Sixteen = "16",
        Never = "never",
    }
}

/// The sixteen colours, by their numbers.
#[rustfmt::skip]
const BASIC: [Color; 16] = [
    Color::Black, Color::Red, Color::Green, Color::Yellow,
    Color::Blue, Color::Magenta, Color::Cyan, Color::Gray,
    Color::DarkGray, Color::LightRed, Color::LightGreen, Color::LightYellow,
    Color::LightBlue, Color::LightMagenta, Color::LightCyan, Color::White,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Theme {
    pub background: Background,
    /// Never [`Colors::Auto`].
    pub colors: Colors,
    pub ascii: bool,
}

impl Theme {
    /// The terminal is not asked for its colours: a late answer would arrive as key presses.
    pub fn detect(
        background: Background,
        colors: Colors,
        ascii: bool,
        variable: impl Fn(&str) -> Option<String>,
    ) -> Self {
        let is_set = |name| variable(name).is_some_and(|value| !value.is_empty());
        let term = variable("TERM").unwrap_or_default();
        let rich = cfg!(windows)
            || is_set("COLORTERM")
            || ["256", "direct", "kitty", "alacritty", "ghostty", "foot", "wezterm"]
                .iter()
                .any(|name| term.contains(name));
        let colors = match colors {
            Colors::Auto if is_set("NO_COLOR") => Colors::Never,
            Colors::Auto
                if matches!(variable("COLORTERM").as_deref(), Some("truecolor" | "24bit")) =>
            {
                Colors::Full
            }
            Colors::Auto if rich => Colors::Many,
            Colors::Auto => Colors::Sixteen,
            chosen => chosen,
        };
        let reported =
            variable("COLORFGBG").and_then(|pair| pair.rsplit(';').next()?.parse::<u8>().ok());
        let background = match (background, reported) {
            (Background::Auto, Some(7 | 9..=15)) => Background::Light,
            (Background::Auto, Some(_)) => Background::Dark,
            (chosen, _) => chosen,
        };
        Self { background, colors, ascii }
    }

    /// Whether there are enough colours for tints and maps.
    pub fn has_shades(&self) -> bool {
        matches!(self.colors, Colors::Full | Colors::Many)
    }

    pub fn on_dark(self) -> Self {
        Self { background: Background::Dark, ..self }
    }

    /// `indexed` and `basic` each run over auto, dark and light.
    fn pick(&self, indexed: [u8; 3], basic: [Color; 3]) -> Style {
        match self.colors {
            Colors::Never => Style::new(),
            Colors::Sixteen => Style::new().fg(basic[self.background as usize]),
            Colors::Full | Colors::Many | Colors::Auto => {
                Style::new().fg(Color::Indexed(indexed[self.background as usize]))
            }
        }
    }

    /// The colour of the lane with this look.
    pub fn lane(&self, look: usize) -> Style {
        self.pick(LOOKS[look].indexed, LOOKS[look].basic.map(|index| BASIC[usize::from(index)]))
    }

    /// For a lane's ghost and its median.
    pub fn faded(&self, look: usize) -> Style {
        let [on_dark, on_light] = LOOKS[look].faded;
        if self.has_shades() {
            self.pick([on_dark, on_dark, on_light], [Color::Reset; 3])
        } else {
            self.lane(look).dim()
        }
    }

    /// The background of a lane's band or, for None, of bands that overlap.
    pub fn tint(&self, look: Option<usize>) -> Color {
        let is_light = self.background == Background::Light;
        match (self.colors, look) {
            (Colors::Full, Some(look)) => {
                let paper = if is_light { 255.0 } else { 18.0 };
                let [_, red, green, blue] = LOOKS[look]
                    .rgb
                    .to_be_bytes()
                    .map(|ink| (paper + 0.24 * (f64::from(ink) - paper)) as u8);
                Color::Rgb(red, green, blue)
            }
            // The 256 colours have no soft tints, and their hard ones drown the lines.
            (_, Some(_)) => Color::Indexed(if is_light { 254 } else { 236 }),
            (_, None) => Color::Indexed(if is_light { 252 } else { 238 }),
        }
    }

    pub fn ink_on_tint(&self) -> Color {
        Color::Indexed(if self.background == Background::Light { 16 } else { 255 })
    }

    pub fn marker(&self, look: usize) -> char {
        LOOKS[look].marker
    }

    /// Secondary text. The sixteen colours have no grey that is readable everywhere.
    pub fn muted(&self) -> Style {
        self.pick([244, 248, 240], [Color::Reset; 3])
    }

    /// Borders and guides.
    pub fn faint(&self) -> Style {
        self.pick([243, 240, 247], [Color::DarkGray; 3])
    }

    /// Keys, titles and whatever has the focus.
    pub fn strong(&self) -> Style {
        Style::new().bold()
    }

    pub fn selected(&self) -> Style {
        Style::new().reversed()
    }

    pub fn warning(&self) -> Style {
        self.pick([160, 203, 160], [Color::Red, Color::LightRed, Color::Red]).bold()
    }

    /// A map's shade at `level` of [`Self::HEAT_LEVELS`], if the terminal has enough of them.
    pub fn heat(&self, level: usize) -> Option<Color> {
        const RAMP: [u8; Theme::HEAT_LEVELS] = [16, 233, 234, 235, 236, 237, 238, 239, 241];
        self.has_shades().then(|| Color::Indexed(RAMP[level]))
    }

    pub const HEAT_LEVELS: usize = 9;

    /// `text` as this terminal can show it.
    pub fn text<'a>(&self, text: &'a str) -> Cow<'a, str> {
        if self.ascii && !text.is_ascii() {
            Cow::Owned(ascii::spelled(text))
        } else {
            Cow::Borrowed(text)
        }
    }
}
