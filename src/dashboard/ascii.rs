//! Replaces non-ASCII characters with ASCII ones, for the `--ascii` option.

use ratatui::buffer::Buffer;
use unicode_normalization::UnicodeNormalization;

/// Converts text to ASCII before it is laid out. The result may be longer, since symbols such as
/// `β` are spelled out, with `*` between the factors of a product.
pub fn spelled(text: &str) -> String {
    let mut out = String::new();
    // Arrow keys are named in words, because `<` and `>` would be mistaken for those keys.
    let text = text.replace("← →", "Left/Rt").replace("↑ ↓", "Up/Down").replace(" ← ", " <- ");
    let is_named = |c| matches!(c, 'β' | 'μ' | 'γ');
    let mut last = ' ';
    for c in text.chars() {
        if is_named(last) && (is_named(c) || c.is_ascii_alphabetic()) {
            out.push('*');
        }
        last = c;
        match c {
            'β' => out.push_str("beta"),
            'μ' => out.push_str("mu"),
            'γ' => out.push_str("gamma"),
            '∇' => out.push_str("grad "),
            '\u{304}' => out.push_str("_bar"),
            'Σ' => out.push_str("sum"),
            '∂' => out.push('d'),
            '₋' => out.push('-'),
            '²' => out.push_str("^2"),
            '±' => out.push_str("+-"),
            '€' => out.push_str("EUR "),
            '£' => out.push_str("GBP "),
            _ => out.push(stand_in(c)),
        }
    }
    out
}

/// Replaces each non-ASCII cell of a finished frame, such as a border, with one ASCII character.
pub fn convert(buffer: &mut Buffer) {
    for cell in &mut buffer.content {
        if !cell.symbol().is_ascii() {
            cell.set_char(cell.symbol().chars().next().map_or(' ', stand_in));
        }
    }
}

/// Returns the ASCII character that looks most like `c`, or `?` if there is none.
fn stand_in(c: char) -> char {
    match c {
        _ if c.is_ascii() => c,
        '\u{2800}'..='\u{28ff}' => stroke(c as u32 as u8),
        '─' | '━' | '╌' | '–' | '—' | '−' | '░' => '-',
        '│' | '┃' | '┊' | '‖' => '|',
        '\u{2500}'..='\u{257f}' => '+',
        '▁' | '▂' | '▃' => '_',
        '\u{2580}'..='\u{259f}' | '■' => '#',
        '●' | '○' => 'o',
        '▲' | '↑' | 'Λ' => '^',
        '◆' | '⊕' => '@',
        '♣' => '&',
        '◇' => '%',
        '□' => 'H',
        '△' => 'A',
        '♠' => '$',
        '▽' => 'V',
        '♥' => 'B',
        '★' => '*',
        '↓' | '▼' => 'v',
        '←' | '◂' => '<',
        '→' | '▶' | '▸' | '›' => '>',
        '×' => 'x',
        '÷' => '/',
        '·' => '.',
        '…' | '≈' => '~',
        '¥' => 'Y',
        '‘' | '’' => '\'',
        '“' | '”' => '"',
        // Unicode decomposition removes accents, and turns subscripts into plain characters.
        _ => c.nfkd().next().filter(char::is_ascii_graphic).unwrap_or('?'),
    }
}

/// Returns the ASCII character that looks most like a braille pattern, given as its bits.
fn stroke(dots: u8) -> char {
    let [top, upper, lower, bottom] = [0x09, 0x12, 0x24, 0xc0].map(|row| dots & row != 0);
    match (top, upper || lower, bottom) {
        _ if dots.count_ones() == 1 => '.',
        (true, true, true) => '|',
        (true, _, true) => ':',
        (true, false, _) => '"',
        (_, true, _) => '-',
        (_, false, true) => '_',
        (false, false, false) => ' ',
    }
}
