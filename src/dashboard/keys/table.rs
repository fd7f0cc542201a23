//! The table of default key bindings.
//!
//! The dispatch of keys, the help, the palette, the template of `config.ron` and `docs/keys.md` all
//! follow this table and its order. A view defines its own bindings in its folder, and this table
//! only gives them their place in the order.

use zoview_engine::method::Param;

use super::action::{Action, Action as A, Binding, Command, bind, control, on, with};
use super::key::Key::{
    self, BackTab, Char, Down, Enter, Esc, Left, PageDown, PageUp, Right, Tab, Up,
};
use crate::dashboard::views::{idea, race, variance};
use crate::view_names::View::{Idea, Lessons, Prices, Race, Step, Study, Variance};

/// Every binding, in groups that each have a heading. The help screen shows only the first group.
#[rustfmt::skip]
pub const GROUPS: &[(&str, &[Binding])] = &[
    ("Start here", &[
        bind(&[on(' ', A::Pause, "pause")], "pause, resume; draw a probe"),
        bind(&[
            on('1', A::Show(Race), "race-view"),
            on('2', A::Show(Variance), "variance-view"),
            on('3', A::Show(Prices), "prices-view"),
            on('4', A::Show(Study), "study-view"),
            on('5', A::Show(Lessons), "lessons-view"),
            on('6', A::Show(Step), "step-view"),
            on('7', A::Show(Idea), "idea-view"),
        ], "the views"),
        bind(&[
            with(Up, A::Select(-1), "pick-previous"),
            with(Down, A::Select(1), "pick-next"),
        ], "pick a parameter or item"),
        bind(&[
            with(Left, A::Adjust(-1), "adjust-down"),
            with(Right, A::Adjust(1), "adjust-up"),
        ], "adjust it; back, onward"),
        race::keys::BANDS,
        bind(&[on('r', A::Restart, "restart")], "restart, same seed"),
        bind(&[
            on('[', A::Week(-1), "previous-week"),
            on(']', A::Week(1), "next-week"),
        ], "restart on another week"),
        bind(&[on('L', A::StartLesson, "first-lesson")], "start a lesson"),
        bind(&[on('A', A::ShowAll, "show-all")], "all settings and panes"),
        bind(&[on(':', A::Palette, "palette")], "search all commands"),
        bind(&[with(Esc, A::Back, "back")], "close, let go, leave"),
        bind(&[on('q', A::Quit, "quit")], "quit"),
    ]),
    ("Tweak", &[
        bind(&[
            on('b', A::Tweak(Param::StepSize, -1), "lower-beta"),
            on('B', A::Tweak(Param::StepSize, 1), "raise-beta"),
        ], "step size β: down, up"),
        bind(&[
            on('u', A::Tweak(Param::Smoothing, -1), "lower-mu"),
            on('U', A::Tweak(Param::Smoothing, 1), "raise-mu"),
        ], "probe radius μ₀: down, up"),
        bind(&[
            on('m', A::Tweak(Param::DistanceWeight, -1), "lower-distance-weight"),
            on('M', A::Tweak(Param::DistanceWeight, 1), "raise-distance-weight"),
        ], "discount M: down, up"),
        bind(&[
            on('s', A::Tweak(Param::Window, -1), "lower-s-max"),
            on('S', A::Tweak(Param::Window, 1), "raise-s-max"),
        ], "memory s_max: down, up"),
        bind(&[
            on('k', A::FixedCost(-1), "lower-fixed-cost"),
            on('K', A::FixedCost(1), "raise-fixed-cost"),
        ], "fixed cost: down, up"),
        bind(&[on('c', A::Baseline, "toggle-baseline")], "the baseline off or on"),
        bind(&[
            on('(', A::Nudge(-1), "lower-picked"),
            on(')', A::Nudge(1), "raise-picked"),
        ], "adjust, also in a lesson"),
        bind(&[with(Enter, A::Enter, "type-value")], "type a value; open an item"),
    ]),
    ("Compare", &[
        bind(&[with(Tab, A::Aim(1), "aim")], "aim at all lanes or one"),
        bind(&[
            on('d', A::CopyLane, "copy-lane"),
            on('D', A::RemoveLane, "remove-lane"),
        ], "copy, remove that lane"),
        bind(&[on('H', A::Hide, "hide-lane")], "hide or show that lane"),
        bind(&[on('a', A::Adaptive, "toggle-adaptive")], "add or remove adaptive"),
        race::keys::PREVIOUS_RUN,
        race::keys::RUN_AMONG_BANDS,
        race::keys::REGRET,
    ]),
    ("Reduce variance", &[
        variance::keys::CURE,
        variance::keys::LADDER,
        variance::keys::RACE_LADDER,
        idea::switches::MIRROR,
        idea::switches::COMMON_SEEDS,
        idea::switches::WIDEN,
    ]),
    ("Time", &[
        bind(&[
            on(',', A::Step(-1), "step-back"),
            on('.', A::Step(1), "step-on"),
        ], "one iteration back, on"),
        bind(&[on('-', A::Speed(-1), "slower"), on('+', A::Speed(1), "faster")], "slower, faster"),
        bind(&[
            on('h', A::Cursor(-1), "rewind"),
            on('l', A::Cursor(1), "wind-on"),
        ], "rewind, wind on"),
        bind(&[on('n', A::NewSeed, "new-seed")], "restart, new seed"),
        bind(&[
            on('{', A::ChangeWeek(-1), "previous-week-mid-run"),
            on('}', A::ChangeWeek(1), "next-week-mid-run"),
        ], "change the week mid-run"),
        bind(&[on('p', A::Picker, "pick-problem")], "pick a preset or a problem"),
    ]),
    ("Look", &[
        bind(&[on('f', A::Focus, "focus-pane")], "focus the next pane"),
        bind(&[on('e', A::Enlarge, "enlarge-pane")], "enlarge that pane"),
        bind(&[on('z', A::Zoom(1), "zoom-in"), on('Z', A::Zoom(-1), "zoom-out")], "zoom in, out"),
        bind(&[
            on('j', A::MapVariable { axis: 0, by: 1 }, "map-next-across"),
            on('J', A::MapVariable { axis: 0, by: -1 }, "map-previous-across"),
            on('o', A::MapVariable { axis: 1, by: 1 }, "map-next-up"),
            on('O', A::MapVariable { axis: 1, by: -1 }, "map-previous-up"),
        ], "the map's two axes"),
        bind(&[on('t', A::Theme, "theme")], "auto, dark or light colours"),
        bind(&[on('G', A::Graphics, "graphics")], "charts in pixels or cells"),
        bind(&[on('i', A::About, "about")], "about this problem"),
    ]),
    ("Keep and leave", &[
        bind(&[on('w', A::Record, "save-recording")], "save a recording"),
        bind(&[on('x', A::Export, "export-picture")], "export the pane in focus"),
        bind(&[
            on('<', A::LessonStep(-1), "lesson-back"),
            on('>', A::LessonStep(1), "lesson-next"),
        ], "lesson step (PgUp, PgDn)"),
        bind(&[on('N', A::Name, "your-name")], "your name, for homework"),
        bind(&[on('C', A::Students, "change-student")], "another student, or start afresh"),
        bind(&[on('W', A::SaveAnswers, "save-answers")], "save homework, to hand in"),
        bind(&[control('l', A::Redraw, "redraw")], "redraw"),
        bind(&[control('z', A::Suspend, "suspend")], "suspend (Unix)"),
        bind(&[on('?', A::Help, "help")], "the main keys, and a glossary"),
    ]),
];

/// The keys that the user cannot give to another action, so that it is always possible to move
/// around and to quit.
pub(super) const FIXED: [(Key, Action); 9] = [
    (Up, A::Select(-1)),
    (Down, A::Select(1)),
    (Left, A::Adjust(-1)),
    (Right, A::Adjust(1)),
    (Enter, A::Enter),
    (Esc, A::Back),
    (PageUp, A::LessonStep(-1)),
    (PageDown, A::LessonStep(1)),
    (Key::Control('c'), A::Quit),
];

/// Extra keys that the help does not list. Each works unless the user gives it to another action.
pub(super) const SPARE: [(Key, Action); 3] =
    [(Char('='), A::Speed(1)), (BackTab, A::Aim(-1)), (Key::Control('p'), A::Palette)];

/// Returns the bindings of all groups, in order.
pub fn bindings() -> impl Iterator<Item = &'static Binding> + Clone {
    GROUPS.iter().flat_map(|(_, bindings)| *bindings)
}

/// Returns the commands of all bindings, in order.
pub fn commands() -> impl Iterator<Item = &'static Command> + Clone {
    bindings().flat_map(|binding| binding.commands)
}

/// Returns the commands whose name or description contains every word of `query`, each with its
/// binding. An exact match of the name comes first, and then the matches within a name.
pub fn search(query: &str) -> Vec<(&'static Command, &'static Binding)> {
    let query = query.to_lowercase();
    let has_all = |text: &str| query.split([' ', '-']).all(|word| text.contains(word));
    let all = bindings()
        .flat_map(|binding| binding.commands.iter().map(move |command| (command, binding)));
    let is_found = |(command, binding): &(&Command, &Binding)| {
        command.action != A::Palette
            && has_all(&format!("{} {}", command.name, binding.what.to_lowercase()))
    };
    let mut found: Vec<_> = all.filter(is_found).collect();
    let exact = query.replace(' ', "-");
    found.sort_by_key(|(command, _)| (command.name != exact, !has_all(command.name)));
    found
}
