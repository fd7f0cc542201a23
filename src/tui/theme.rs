//! Colour roles and markers. The methods' hues are Okabe and Ito's colour-blind-safe ones.

use std::borrow::Cow;

use ratatui::style::{Color, Style};

use super::ascii;
use crate::method::Method;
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

    pub fn method(&self, method: Method) -> Style {
        match method {
            Method::OnePoint => {
                self.pick([32, 39, 25], [Color::LightBlue, Color::LightCyan, Color::Blue])
            }
            Method::TwoPoint => self.pick([166, 214, 166], [Color::Red, Color::Yellow, Color::Red]),
            Method::Conventional => {
                self.pick([169, 175, 126], [Color::Magenta, Color::LightMagenta, Color::Magenta])
            }
            Method::Adaptive => self.pick([29, 42, 29], [Color::Green; 3]),
        }
    }

    /// For a method's ghost and its median.
    pub fn faded(&self, method: Method) -> Style {
        let [on_dark, on_light] = match method {
            Method::OnePoint => [67, 110],
            Method::TwoPoint => [137, 180],
            Method::Conventional => [139, 182],
            Method::Adaptive => [72, 115],
        };
        if self.has_shades() {
            self.pick([on_dark, on_dark, on_light], [Color::Reset; 3])
        } else {
            self.method(method).dim()
        }
    }

    /// The background of a method's band or, for None, of bands that overlap.
    pub fn tint(&self, method: Option<Method>) -> Color {
        let tints = match (self.colors, method) {
            (Colors::Full, Some(Method::OnePoint)) => [0x14_30_4a, 0xd3_e6_f7].map(Color::from_u32),
            (Colors::Full, Some(Method::TwoPoint)) => [0x45_2e_14, 0xfa_e4_c8].map(Color::from_u32),
            (Colors::Full, Some(Method::Conventional)) => {
                [0x3a_21_36, 0xf6_df_ee].map(Color::from_u32)
            }
            (Colors::Full, Some(Method::Adaptive)) => [0x12_38_2b, 0xd0_ee_df].map(Color::from_u32),
            // The 256 colours have no soft tints, and their hard ones drown the lines.
            (_, Some(_)) => [236, 254].map(Color::Indexed),
            (_, None) => [238, 252].map(Color::Indexed),
        };
        tints[usize::from(self.background == Background::Light)]
    }

    pub fn ink_on_tint(&self) -> Color {
        Color::Indexed(if self.background == Background::Light { 16 } else { 255 })
    }

    pub fn marker(&self, method: Method) -> char {
        match method {
            Method::OnePoint => '●',
            Method::TwoPoint => '▲',
            Method::Conventional => '■',
            Method::Adaptive => '◆',
        }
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
