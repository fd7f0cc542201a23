//! Recognises the consoles whose fonts have no braille, in which the dashboard is drawn in ASCII.

/// Returns whether standard output is a console that shows braille as boxes. Call it before the
/// dashboard opens, because the alternate screen has no scrollback.
pub fn lacks_braille() -> bool {
    std::env::var_os("TERM").is_some_and(|term| term == "linux")
        || console_rows().is_some_and(ConsoleRows::is_console_window)
}

/// The rows of a Windows console, as `GetConsoleScreenBufferInfo` reports them.
#[derive(Clone, Copy)]
pub struct ConsoleRows {
    /// The number of rows in the buffer.
    pub buffer: i16,
    /// The first and the last row of the buffer that the window shows.
    pub window: (i16, i16),
}

impl ConsoleRows {
    /// Returns whether this is the console host's own window, which on Windows 10 takes no glyphs
    /// from other fonts. Only that window has its scrollback in the buffer. Windows Terminal,
    /// VS Code and ssh use a pseudoconsole, whose buffer is always the size of the window.
    pub fn is_console_window(self) -> bool {
        let (top, bottom) = self.window;
        self.buffer > bottom - top + 1
    }
}

#[cfg(windows)]
fn console_rows() -> Option<ConsoleRows> {
    let info = crossterm_winapi::ScreenBuffer::current().ok()?.info().ok()?;
    let window = info.terminal_window();
    Some(ConsoleRows { buffer: info.buffer_size().height, window: (window.top, window.bottom) })
}

#[cfg(not(windows))]
fn console_rows() -> Option<ConsoleRows> {
    None
}
