//! Chooses the colours for each role, such as a lane or a warning, within what the terminal can
//! show. It also measures and wraps text, since `--ascii` changes the width of text.

use std::borrow::Cow;

use ratatui::style::{Color, Style};
use unicode_width::UnicodeWidthStr;
use zoview_base::limits::LANES;
use zoview_base::names::named_enum;
use zoview_charts::Ink;
use zoview_charts::palette::{Inks, LOOKS, Look, is_light, mix};
use zoview_charts::surface::SHADES;
use zoview_lab::experiment::Lane;
use zoview_text::{printable, simple_width, wrapped};

use super::ascii;
use super::host::Abilities;

named_enum! {
    /// The brightness of the terminal's background. With `auto` it is unknown, so the theme uses
    /// mid-tones that can be read on both black and white.
    pub enum Background as "theme" {
        Auto = "auto",
        Dark = "dark",
        Light = "light",
    }
}

named_enum! {
    /// How many colours the dashboard uses. `auto` decides from the environment.
    pub enum Colors as "color" {
        Auto = "auto",
        Full = "truecolor",
        Many = "256",
        Sixteen = "16",
        Never = "never",
    }
}

/// The sixteen basic terminal colours, indexed by their ANSI numbers.
#[rustfmt::skip]
const BASIC: [Color; 16] = [
    Color::Black, Color::Red, Color::Green, Color::Yellow,
    Color::Blue, Color::Magenta, Color::Cyan, Color::Gray,
    Color::DarkGray, Color::LightRed, Color::LightGreen, Color::LightYellow,
    Color::LightBlue, Color::LightMagenta, Color::LightCyan, Color::White,
];

/// The opacity of a band. It is high enough for one band to be seen, and low enough for three to
/// show through each other.
const TINT_OPACITY: f64 = 0.27;

/// Returns `color` as `0xRRGGBB`, or `None` for the default and the sixteen basic colours, which
/// each terminal defines differently.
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

/// The user's replacement for each lane colour, as `0xRRGGBB`, or `None` to keep the built-in one.
/// It is indexed by look, the number that selects a lane's colour and marker in [`LOOKS`].
pub type LaneColors = [Option<u32>; LANES];

/// The colours and characters that the dashboard may use on the current screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Theme {
    pub background: Background,
    /// The number of colours in use. [`Self::detect`] resolves [`Colors::Auto`] to another value.
    pub colors: Colors,
    /// Whether sixteen colours are used only because the environment gave no sign of more.
    pub is_cautious: bool,
    /// Whether only ASCII characters may be drawn.
    pub ascii: bool,
    pub lane_colors: LaneColors,
    /// The screen's colours and cell size. The cell size is set only while charts are drawn as
    /// images.
    pub screen: Abilities,
}

impl Theme {
    pub const fn new(background: Background, colors: Colors) -> Self {
        let screen = Abilities { paper: None, ink: None, cell: None };
        let lane_colors = [None; LANES];
        Self { background, colors, is_cautious: false, ascii: false, lane_colors, screen }
    }

    /// Returns the theme for the user's options, with any `auto` resolved from the environment as
    /// far as possible. `variable` reads an environment variable.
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

    /// Returns the theme adjusted to what the screen has reported about itself. A screen that can
    /// show images is assumed to have 256 colours. Charts are drawn as images only if
    /// `wants_pixels`.
    pub fn on(self, screen: Abilities, wants_pixels: bool) -> Self {
        let background = match (self.background, screen.paper) {
            (Background::Auto, Some(paper)) if is_light(paper) => Background::Light,
            (Background::Auto, Some(_)) => Background::Dark,
            (chosen, _) => chosen,
        };
        let colors =
            if self.is_cautious && screen.cell.is_some() { Colors::Many } else { self.colors };
        let screen = Abilities { cell: if wants_pixels { screen.cell } else { None }, ..screen };
        Self { background, colors, screen, ..self }
    }

    /// Returns the RGB colours for a chart that is drawn as an image, chosen to match the text
    /// around it.
    pub fn inks(&self) -> Inks {
        let usual = if self.background == Background::Light { 0xffffff } else { 0x000000 };
        let paper = self.screen.paper.unwrap_or(usual);
        let plain = self.screen.ink.unwrap_or(if is_light(paper) { 0x1c1c1c } else { 0xdadada });
        // The RGB values of a terminal's sixteen colours are unknown, so the 256-colour set is
        // used.
        let colors = if self.colors == Colors::Sixteen { Colors::Many } else { self.colors };
        let theme = Self { colors, ..*self };
        let rgb = |style: Style| style.fg.and_then(rgb_of).unwrap_or(plain);
        let lanes = std::array::from_fn(|look| rgb(theme.lane(look)));
        Inks::new(paper, plain, rgb(theme.warning()), lanes)
    }

    /// Returns whether there are enough colours to shade bands and heat maps.
    pub fn has_shades(&self) -> bool {
        matches!(self.colors, Colors::Full | Colors::Many)
    }

    /// Returns the theme for drawing on top of a heat map. The map paints its own background, which
    /// is dark unless the theme is light.
    pub fn on_map(self) -> Self {
        let is_dark = self.has_shades() && self.background != Background::Light;
        if is_dark { Self { background: Background::Dark, ..self } } else { self }
    }

    /// Returns the terminal style for one of a figure's colour roles.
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

    /// Returns a style with the text colour that suits this theme. `indexed` holds the choices for
    /// 256 colours and `basic` those for 16, each for the backgrounds auto, dark and light in that
    /// order.
    fn pick(&self, indexed: [u8; 3], basic: [Color; 3]) -> Style {
        match self.colors {
            Colors::Never => Style::new(),
            Colors::Sixteen => Style::new().fg(basic[self.background as usize]),
            Colors::Full | Colors::Many | Colors::Auto => {
                Style::new().fg(Color::Indexed(indexed[self.background as usize]))
            }
        }
    }

    /// Returns the colours and marker with index `look`, with the user's own colour applied.
    fn look(&self, look: usize) -> Look {
        self.lane_colors[look].map_or(LOOKS[look], |rgb| LOOKS[look].recoloured(rgb))
    }

    /// Returns the style of a lane. `look` is the index of the lane's colour and marker.
    pub fn lane(&self, look: usize) -> Style {
        if let (Colors::Full, Some(rgb)) = (self.colors, self.lane_colors[look]) {
            return Style::new().fg(Color::from_u32(rgb));
        }
        let Look { indexed, basic, .. } = self.look(look);
        self.pick(indexed, basic.map(|index| BASIC[usize::from(index)]))
    }

    /// Returns a paler form of a lane's style, for background detail such as the previous run.
    pub fn faded(&self, look: usize) -> Style {
        let [on_dark, on_light] = self.look(look).faded;
        if self.has_shades() {
            self.pick([on_dark, on_dark, on_light], [Color::Reset; 3])
        } else {
            self.lane(look).dim()
        }
    }

    /// Returns the background colour where the bands of the given lane colours overlap. An entry of
    /// `None` stands for the grey band of the previous run.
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
            // With 256 colours, tints are mixed channel by channel. The brightest level wins on a
            // dark screen, and the darkest on a light one.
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

    /// Returns the colour to use in place of `ink` on top of a band. The default text colour and
    /// the mid-tones of the `auto` theme might not be readable there.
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

    /// Returns the colour for plain text on a band or a map: black in the light theme, otherwise
    /// white.
    pub fn ink_on_tint(&self) -> Color {
        Color::Indexed(if self.background == Background::Light { 16 } else { 255 })
    }

    /// Returns the style of secondary text. With sixteen colours it is plain, because none of their
    /// greys is readable on every terminal.
    pub fn muted(&self) -> Style {
        self.pick([244, 248, 240], [Color::Reset; 3])
    }

    /// Returns the style of borders and axes.
    pub fn faint(&self) -> Style {
        self.pick([243, 240, 247], [Color::DarkGray; 3])
    }

    /// Returns the style of key names, titles and whatever has the focus.
    pub fn strong(&self) -> Style {
        Style::new().bold()
    }

    pub fn selected(&self) -> Style {
        Style::new().reversed()
    }

    pub fn warning(&self) -> Style {
        self.pick([160, 203, 160], [Color::Red, Color::LightRed, Color::Red]).bold()
    }

    /// Returns the colour of a heat map at `level`, where level 0 is nearest to the background.
    /// Returns
    /// `None` if the terminal has too few colours for shades.
    pub fn heat(&self, level: usize) -> Option<Color> {
        const DARK: [u8; SHADES] = [16, 233, 234, 235, 236, 237, 238, 239, 241];
        const LIGHT: [u8; SHADES] = [231, 255, 254, 253, 252, 251, 250, 249, 248];
        let ramp = if self.background == Background::Light { LIGHT } else { DARK };
        if self.has_shades() { Some(Color::Indexed(ramp[level])) } else { None }
    }

    /// Returns the word that a legend uses for how the low parts of a heat map look, such as
    /// "darker".
    pub fn lowest_shade(&self) -> &'static str {
        match self.background {
            _ if !self.has_shades() && self.screen.cell.is_none() => "emptier",
            Background::Light => "lighter",
            Background::Auto | Background::Dark => "darker",
        }
    }

    /// Returns `text` as it will be drawn, which is converted to ASCII if the theme requires that.
    pub fn text<'a>(&self, text: &'a str) -> Cow<'a, str> {
        if self.ascii && !text.is_ascii() { ascii::spelled(text).into() } else { text.into() }
    }

    /// Returns the number of cells that `text` takes when it is drawn.
    pub fn width(&self, text: &str) -> u16 {
        let text = self.text(text);
        simple_width(&text).unwrap_or_else(|| text.width()).min(u16::MAX.into()) as u16
    }

    /// Returns the first of `choices` that fits in `width` cells, or the last if none fits.
    pub fn fitting<'t>(&self, choices: &'t [impl AsRef<str>], width: u16) -> &'t str {
        let fitting = choices.iter().find(|text| self.width(text.as_ref()) <= width);
        fitting.or(choices.last()).map_or("", AsRef::as_ref)
    }

    /// Breaks `text` into printable lines of at most `width` cells, keeping its own line breaks.
    pub fn wrap(&self, text: &str, width: u16) -> Vec<String> {
        let paragraphs = text.lines().map(|line| printable(&self.text(line)));
        paragraphs.flat_map(|line| wrapped(&line, width.into())).collect()
    }

    /// Returns the lane's marker and the longest of its names that fits in `width` cells, such as
    /// `● one-point`.
    pub fn lane_label(&self, lane: &Lane, width: u16) -> String {
        let name = self.fitting(&lane.names, width.saturating_sub(2));
        format!("{} {name}", LOOKS[lane.look].marker)
    }
}
