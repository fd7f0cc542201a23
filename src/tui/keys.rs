//! The one table of keys. Dispatch, the help screen, the footer and `docs/keys.md` all follow it.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::files::lesson::View;
use crate::method::Param;

/// Where an action has a direction, it is −1 or 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Tweak(Param, isize),
    Select(isize),
    Adjust(isize),
    Enter,
    Aim(isize),
    Baseline,
    Pause,
    Step,
    Speed(isize),
    Restart,
    NewSeed,
    Week(isize),
    Picker,
    Adaptive,
    Show(View),
    Bands,
    Ghost,
    Regret,
    Cursor(isize),
    Zoom(isize),
    Focus,
    Enlarge,
    Hide,
    CopyLane,
    RemoveLane,
    MapVariable { axis: usize, by: isize },
    LessonStep(isize),
    Record,
    Export,
    Theme,
    About,
    Help,
    Back,
    Redraw,
    Suspend,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key {
    Plain(KeyCode),
    Control(char),
    /// Works, but is not listed.
    Alias(KeyCode),
}

pub struct Binding {
    pub keys: &'static [(Key, Action)],
    pub what: &'static str,
    /// A word for the footer, and the views that show it there.
    pub hint: Option<(&'static str, &'static [View])>,
}

const fn key(c: char) -> Key {
    Key::Plain(KeyCode::Char(c))
}

const fn bind(keys: &'static [(Key, Action)], what: &'static str) -> Binding {
    Binding { keys, what, hint: None }
}

impl Binding {
    const fn hint(self, word: &'static str, views: &'static [View]) -> Self {
        Self { hint: Some((word, views)), ..self }
    }

    /// `b B`, `↑ ↓`, `q Ctrl-C`.
    pub fn label(&self) -> String {
        let name = |&(key, _): &(Key, Action)| match key {
            Key::Plain(KeyCode::Up) => Some("↑".to_owned()),
            Key::Plain(KeyCode::Down) => Some("↓".to_owned()),
            Key::Plain(KeyCode::Left) => Some("←".to_owned()),
            Key::Plain(KeyCode::Right) => Some("→".to_owned()),
            // Spelled here, because crossterm calls it Return on macOS.
            Key::Plain(KeyCode::Enter) => Some("Enter".to_owned()),
            Key::Plain(code) => Some(code.to_string()),
            Key::Control(c) => Some(format!("Ctrl-{}", c.to_ascii_uppercase())),
            Key::Alias(_) => None,
        };
        self.keys.iter().filter_map(name).collect::<Vec<_>>().join(" ")
    }
}

use Action as A;
use KeyCode::{BackTab, Char, Down, Enter, Esc, Left, PageDown, PageUp, Right, Tab, Up};
use View::{Lessons, Prices, Race, Study, Variance};

const LIVE: &[View] = &[Race, Variance, Prices];

/// In the order of the help screen. The footer takes the first hints that fit.
#[rustfmt::skip]
pub const BINDINGS: &[Binding] = &[
    bind(&[(key(' '), A::Pause)], "pause or resume").hint("pause", LIVE),
    bind(&[(key('.'), A::Step)], "one iteration").hint("step", &[Race]),
    bind(&[(key('-'), A::Speed(-1)), (key('+'), A::Speed(1)), (Key::Alias(Char('=')), A::Speed(1))], "slower, faster"),
    bind(&[(key('r'), A::Restart)], "restart, same seed").hint("restart", &[Race, Prices]),
    bind(&[(key('n'), A::NewSeed)], "restart, new seed").hint("new seed", &[Study]),
    bind(&[(key('['), A::Week(-1)), (key(']'), A::Week(1))], "previous, next week").hint("week", &[Race]),
    bind(&[(key('p'), A::Picker)], "pick a preset or a problem"),
    bind(&[(key('b'), A::Tweak(Param::StepSize, -1)), (key('B'), A::Tweak(Param::StepSize, 1))], "lower, raise β").hint("β", &[Study]),
    bind(&[(key('u'), A::Tweak(Param::Smoothing, -1)), (key('U'), A::Tweak(Param::Smoothing, 1))], "lower, raise μ₀").hint("μ", &[Variance, Prices, Study]),
    bind(&[(key('m'), A::Tweak(Param::DistanceWeight, -1)), (key('M'), A::Tweak(Param::DistanceWeight, 1))], "lower, raise M").hint("M", &[Variance]),
    bind(&[(key('s'), A::Tweak(Param::Window, -1)), (key('S'), A::Tweak(Param::Window, 1))], "lower, raise s_max").hint("s_max", &[Variance]),
    bind(&[(Key::Plain(Up), A::Select(-1)), (Key::Plain(Down), A::Select(1))], "pick a parameter or item").hint("pick", &[Study, Lessons]),
    bind(&[(Key::Plain(Left), A::Adjust(-1)), (Key::Plain(Right), A::Adjust(1))], "adjust the parameter").hint("adjust", &[Study]),
    bind(&[(Key::Plain(Enter), A::Enter)], "type a value; open an item").hint("start", &[Lessons]),
    bind(&[(Key::Plain(Tab), A::Aim(1)), (Key::Alias(BackTab), A::Aim(-1))], "aim at all lanes or one").hint("lane", &[Variance]),
    bind(&[(key('d'), A::CopyLane), (key('D'), A::RemoveLane)], "copy, remove that lane"),
    bind(&[(key('H'), A::Hide)], "hide or show that lane"),
    bind(&[(key('v'), A::Bands)], "bands over 100 seeds").hint("bands", &[Race]),
    bind(&[(key('c'), A::Baseline)], "one-point's baseline").hint("baseline", &[Race]),
    bind(&[(key('a'), A::Adaptive)], "add or remove adaptive").hint("adaptive", &[Race, Study]),
    bind(&[(key('1'), A::Show(Race)), (key('2'), A::Show(Variance)), (key('3'), A::Show(Prices)), (key('4'), A::Show(Study)), (key('5'), A::Show(Lessons))], "the five views"),
    bind(&[(key('g'), A::Ghost)], "show or hide the last run"),
    bind(&[(key('y'), A::Regret)], "obj or log regret").hint("regret", &[Race]),
    bind(&[(key('h'), A::Cursor(-1)), (key('l'), A::Cursor(1))], "move the cursor").hint("cursor", &[Race]),
    bind(&[(key('z'), A::Zoom(1)), (key('Z'), A::Zoom(-1))], "zoom in, out").hint("zoom", &[Race, Variance]),
    bind(&[(key('j'), A::MapVariable { axis: 0, by: 1 }), (key('J'), A::MapVariable { axis: 0, by: -1 }), (key('k'), A::MapVariable { axis: 1, by: 1 }), (key('K'), A::MapVariable { axis: 1, by: -1 })], "the map's two axes").hint("axes", &[Prices]),
    bind(&[(key('f'), A::Focus)], "focus the next pane").hint("focus", LIVE),
    bind(&[(key('e'), A::Enlarge)], "enlarge that pane").hint("enlarge", LIVE),
    bind(&[(key('<'), A::LessonStep(-1)), (key('>'), A::LessonStep(1)), (Key::Alias(PageUp), A::LessonStep(-1)), (Key::Alias(PageDown), A::LessonStep(1))], "lesson step (PgUp, PgDn)"),
    bind(&[(key('w'), A::Record)], "save a recording").hint("save", &[Race]),
    bind(&[(key('x'), A::Export)], "export CSV and SVG").hint("export", &[Race]),
    bind(&[(key('t'), A::Theme)], "auto, dark or light colours"),
    bind(&[(key('i'), A::About)], "about this problem"),
    bind(&[(Key::Plain(Esc), A::Back)], "close, undo zoom, leave"),
    bind(&[(Key::Control('l'), A::Redraw)], "redraw"),
    bind(&[(Key::Control('z'), A::Suspend)], "suspend (Unix)"),
    bind(&[(key('?'), A::Help)], "this help"),
    bind(&[(key('q'), A::Quit), (Key::Control('c'), A::Quit)], "quit"),
];

pub fn action(event: KeyEvent) -> Option<Action> {
    // Windows reports AltGr, which types `[` on many keyboards, as Control with Alt.
    let held = event.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT);
    let matches = |key: Key| match key {
        Key::Plain(code) | Key::Alias(code) => held != KeyModifiers::CONTROL && event.code == code,
        Key::Control(c) => held == KeyModifiers::CONTROL && event.code == Char(c),
    };
    BINDINGS
        .iter()
        .flat_map(|binding| binding.keys)
        .find(|(key, _)| matches(*key))
        .map(|&(_, action)| action)
}

/// The first key that does `action`, as the screen names it.
pub fn label(action: Action) -> String {
    let mut keys = BINDINGS.iter().flat_map(|binding| binding.keys);
    keys.find(|(_, bound)| *bound == action)
        .map_or_else(String::new, |key| bind(std::slice::from_ref(key), "").label())
}
