//! Stand-ins for the terminals that cannot be installed here. Each replies as its source code does.

use super::Model;

/// Queries, without their ESC, each with its reply. An empty reply means that the query is ignored.
pub type Script = &'static [(&'static str, &'static str)];

impl Model {
    /// iTerm2 on a Retina display, after its VT100Output.m and VT100Terminal.m. It draws a sixel as
    /// one pixel of the display, and it asks its user before it shows an inline file.
    pub const ITERM2: Self = Self {
        name: Some("iTerm2 3.6.6"),
        cell: (14, 34),
        cell_of_device: (14, 34),
        asks_before_files: true,
        script: &[
            ("[c", "\x1b[?64;1;2;4;6;17;18;21;22;52c"),
            ("[>c", "\x1b[>64;2500;0c"),
            ("[16t", ""),
            ("]1337;ReportCellSize", "\x1b]1337;ReportCellSize=17.0;7.0;2.0\x1b\\"),
        ],
        ..Self::PLAIN
    };

    /// Windows 10's console host under WSL or ssh, after an early adaptDispatch.cpp.
    pub const WINDOWS_10: Self = Self { script: &[("[c", "\x1b[?1;0c")], ..Self::PLAIN };

    /// Windows 11's console host in front of WezTerm. It replies to the queries that it knows, and
    /// passes the others on.
    pub const WEZTERM_BEHIND_WINDOWS: Self = Self {
        script: &[("[c", "\x1b[?61;6;7;14;21;22;23;24;28;32;42c"), ("[>c", "\x1b[>0;10;1c")],
        ..Self::ITERM
    };

    /// Windows Terminal 1.22 under WSL or ssh. It scales sixels as if a cell had 10 by 20 pixels.
    pub const WINDOWS_TERMINAL: Self = Self {
        cell: (10, 20),
        script: &[
            ("[c", "\x1b[?61;4;6;7;14;21;22;23;24;28;32;42c"),
            ("[>c", "\x1b[>0;10;1c"),
            ("[16t", "\x1b[6;20;10t"),
            ("]11;?", "\x1b]11;rgb:0000/0000/0000\x1b\\"),
        ],
        ..Self::PLAIN
    };
}
