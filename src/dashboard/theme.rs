//! Colour roles and markers, as far as the terminal can show them.

use std::borrow::Cow;

use ratatui::style::{Color, Style};

use super::ascii;
use super::host::Abilities;
use crate::experiment::Lane;
use crate::figure::Ink;
use crate::figure::palette::{Inks, LOOKS, Look, is_light, mix};
use crate::limits::LANES;
use crate::names::named_enum;
use crate::text::{printable, simple_width, wrapped};
use unicode_width::UnicodeWidthStr;
use zoview_charts::surface::SHADES;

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

/// Enough for one band to show, and little enough for three to show through each other.
const TINT_OPACITY: f64 = 0.27;

/// None for the colours that each terminal defines itself.
pub fn rgb_of(color: Color) -> Option<u32> {
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    let [red, green, blue] = match color {
        Color::Rgb(red, green, blue) => [red, green, blue],
        Color::Indexed(grey @ 232..) => [8 + 10 * (grey - 232); 3],
        Color::Indexed(cube @ 16..) => [36, 6, 1].map(|step| level((cube - 16) / step % 6)),
        _ => return None,
    };
    Some(u32::from_be_bytes([0, red, green, blue]))
}

/// For each look, the user's own colour as 0xRRGGBB.
pub type LaneColors = [Option<u32>; LANES];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Theme {
    pub background: Background,
    /// Never [`Colors::Auto`].
    pub colors: Colors,
    /// Whether the colours are the few that any terminal has, for want of knowing better.
    pub is_cautious: bool,
    pub ascii: bool,
    pub lane_colors: LaneColors,
    /// The screen's, with a cell's size only if charts are in pixels.
    pub screen: Abilities,
}

impl Theme {
    pub const fn new(background: Background, colors: Colors) -> Self {
        let screen = Abilities { paper: None, ink: None, cell: None };
        let lane_colors = [None; LANES];
        Self { background, colors, is_cautious: false, ascii: false, lane_colors, screen }
    }

    /// As far as the environment tells.
    pub fn detect(
        background: Background,
        colors: Colors,
        variable: impl Fn(&str) -> Option<String>,
    ) -> Self {
        let is_set = |name| variable(name).is_some_and(|value| !value.is_empty());
        let term = variable("TERM").unwrap_or_default();
        let rich_terms = ["256", "direct", "kitty", "alacritty", "ghostty", "foot", "wezterm"];
        let is_rich_term = rich_terms.iter().any(|name| term.contains(name));
        let is_full = matches!(variable("COLORTERM").as_deref(), Some("truecolor" | "24bit"));
        let is_auto = colors == Colors::Auto;
        let colors = match colors {
            Colors::Auto if is_set("NO_COLOR") => Colors::Never,
            Colors::Auto if is_full => Colors::Full,
            Colors::Auto if cfg!(windows) || is_set("COLORTERM") || is_rich_term => Colors::Many,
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
        Self { is_cautious: is_auto && colors == Colors::Sixteen, ..Self::new(background, colors) }
    }

    /// With what has been found out about the screen. One that shows images has 256 colours too.
    pub fn on(self, screen: Abilities, wants_pixels: bool) -> Self {
        let background = match (self.background, screen.paper) {
            (Background::Auto, Some(paper)) if is_light(paper) => Background::Light,
            (Background::Auto, Some(_)) => Background::Dark,
            (chosen, _) => chosen,
        };
        let colors =
            if self.is_cautious && screen.cell.is_some() { Colors::Many } else { self.colors };
        let screen = Abilities { cell: screen.cell.filter(|_| wants_pixels), ..screen };
        Self { background, colors, screen, ..self }
    }

    /// The colours of a chart in pixels, which match those of the text around it.
    pub fn inks(&self) -> Inks {
        let usual = if self.background == Background::Light { 0xffffff } else { 0x000000 };
        let paper = self.screen.paper.unwrap_or(usual);
        let plain = self.screen.ink.unwrap_or(if is_light(paper) { 0x1c1c1c } else { 0xdadada });
        // A terminal defines its sixteen colours itself, so the nearest of the 256 stand for them.
        let colors = if self.colors == Colors::Sixteen { Colors::Many } else { self.colors };
        let theme = Self { colors, ..*self };
        let rgb = |style: Style| style.fg.and_then(rgb_of).unwrap_or(plain);
        let lanes = std::array::from_fn(|look| rgb(theme.lane(look)));
        Inks::new(paper, plain, rgb(theme.warning()), lanes)
    }

    /// Whether there are enough colours for tints and maps.
    pub fn has_shades(&self) -> bool {
        matches!(self.colors, Colors::Full | Colors::Many)
    }

    /// For drawing on a map, which brings its own background: a light one only in the light theme.
    pub fn on_map(self) -> Self {
        let is_dark = self.has_shades() && self.background != Background::Light;
        if is_dark { Self { background: Background::Dark, ..self } } else { self }
    }

    pub fn ink(&self, ink: Ink) -> Style {
        match ink {
            Ink::Plain => Style::new(),
            Ink::Strong => self.strong(),
            Ink::Muted => self.muted(),
            Ink::Warning => self.warning(),
            Ink::Lane(look) => self.lane(look),
            Ink::Faded(look) => self.faded(look),
        }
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

    fn look(&self, look: usize) -> Look {
        self.lane_colors[look].map_or(LOOKS[look], |rgb| LOOKS[look].recoloured(rgb))
    }

    /// The colour of the lane with this look.
    pub fn lane(&self, look: usize) -> Style {
        if let (Colors::Full, Some(rgb)) = (self.colors, self.lane_colors[look]) {
            return Style::new().fg(Color::from_u32(rgb));
        }
        let Look { indexed, basic, .. } = self.look(look);
        self.pick(indexed, basic.map(|index| BASIC[usize::from(index)]))
    }

    /// For a lane's previous run.
    pub fn faded(&self, look: usize) -> Style {
        let [on_dark, on_light] = self.look(look).faded;
        if self.has_shades() {
            self.pick([on_dark, on_dark, on_light], [Color::Reset; 3])
        } else {
            self.lane(look).dim()
        }
    }

    /// The background of the bands of these looks, of which None is grey.
    pub fn tint(&self, looks: &[Option<usize>]) -> Color {
        let is_light = self.background == Background::Light;
        match (self.colors, looks) {
            (Colors::Full, _) => {
                let layer = |paper, look: &Option<usize>| {
                    mix(look.map_or(0x808080, |look| self.look(look).rgb), paper, TINT_OPACITY)
                };
                let usual = if is_light { 0xffffff } else { 0x121212 };
                let paper = self.screen.paper.unwrap_or(usual);
                Color::from_u32(looks.iter().fold(paper, layer))
            }
            (_, [None]) => Color::Indexed(if is_light { 254 } else { 236 }),
            // Tints mix as lights do on a dark screen, and as inks do on a light one.
            _ => {
                let in_cube = |&look: &usize| self.look(look).tint[usize::from(is_light)] - 16;
                let tints = looks.iter().flatten().map(in_cube);
                let channel = |step: u8| {
                    let levels = tints.clone().map(|tint| tint / step % 6);
                    step * if is_light { levels.min() } else { levels.max() }.unwrap_or(0)
                };
                Color::Indexed(16 + channel(36) + channel(6) + channel(1))
            }
        }
    }

    /// What `ink` becomes on a band. The mid-tones of `auto` would not show on the dark tints.
    pub fn on_tint(&self, ink: Color) -> Color {
        let lane = (0..LANES).map(|look| self.look(look)).find(|look| {
            self.background == Background::Auto && ink == Color::Indexed(look.indexed[0])
        });
        match (ink, lane) {
            (Color::Reset, _) => self.ink_on_tint(),
            (_, Some(look)) => Color::Indexed(look.indexed[1]),
            (_, None) => ink,
        }
    }

    pub fn ink_on_tint(&self) -> Color {
        Color::Indexed(if self.background == Background::Light { 16 } else { 255 })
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

    /// A map's shade at `level`, if the terminal has enough of them. The lowest is the paper's.
    pub fn heat(&self, level: usize) -> Option<Color> {
        const DARK: [u8; SHADES] = [16, 233, 234, 235, 236, 237, 238, 239, 241];
        const LIGHT: [u8; SHADES] = [231, 255, 254, 253, 252, 251, 250, 249, 248];
        let ramp = if self.background == Background::Light { LIGHT } else { DARK };
        self.has_shades().then(|| Color::Indexed(ramp[level]))
    }

    /// How a map's lowest part looks beside the rest.
    pub fn lowest_shade(&self) -> &'static str {
        match self.background {
            _ if !self.has_shades() && self.screen.cell.is_none() => "emptier",
            Background::Light => "lighter",
            Background::Auto | Background::Dark => "darker",
        }
    }

    /// `text` as this terminal can show it.
    pub fn text<'a>(&self, text: &'a str) -> Cow<'a, str> {
        if self.ascii && !text.is_ascii() { ascii::spelled(text).into() } else { text.into() }
    }

    pub fn width(&self, text: &str) -> u16 {
        let text = self.text(text);
        simple_width(&text).unwrap_or_else(|| text.width()).min(u16::MAX.into()) as u16
    }

    /// The first of `choices` that fits, or else the last.
    pub fn fitting<'t>(&self, choices: &'t [impl AsRef<str>], width: u16) -> &'t str {
        let fitting = choices.iter().find(|text| self.width(text.as_ref()) <= width);
        fitting.or(choices.last()).map_or("", AsRef::as_ref)
    }

    pub fn wrap(&self, text: &str, width: u16) -> Vec<String> {
        let paragraphs = text.lines().map(|line| printable(&self.text(line)));
        paragraphs.flat_map(|line| wrapped(&line, width.into())).collect()
    }

    /// `● one-point`, in the longest of the lane's names that fits.
    pub fn lane_label(&self, lane: &Lane, width: u16) -> String {
        let name = self.fitting(&lane.names, width.saturating_sub(2));
        format!("{} {name}", LOOKS[lane.look].marker)
    }
}
