//! Tests of telling the Windows console's own window from a terminal that has braille.

use crate::terminal::font::ConsoleRows;

#[test]
fn only_a_console_with_scrollback_in_its_buffer_is_the_console_hosts_own_window() {
    let command_prompt = ConsoleRows { buffer: 9001, window: (0, 29) };
    let scrolled_to_the_end = ConsoleRows { buffer: 9001, window: (8971, 9000) };
    let windows_terminal = ConsoleRows { buffer: 50, window: (0, 49) };
    assert!(command_prompt.is_console_window());
    assert!(scrolled_to_the_end.is_console_window());
    assert!(!windows_terminal.is_console_window());
}
