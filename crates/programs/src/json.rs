//! Repairs the JSON that many programs write for numbers that are not finite.

/// Replaces each NaN, infinity and `NA` in a line of JSON by `null`, except inside strings.
///
/// JSON does not allow these values, but many languages write them. A number that is too large for
/// an `f64` counts as an infinity.
pub fn with_null_for_nan(line: &str) -> String {
    let mut mended = String::new();
    let mut is_in_string = false;
    // Whether the previous piece ended with a backslash that escapes the next character.
    let mut follows_backslash = false;
    // Each piece is some text followed by one mark of punctuation.
    for piece in line.split_inclusive(['"', '\\', ':', ',', '[', ']', '{', '}']) {
        let (text, mark) = piece.split_at(piece.floor_char_boundary(piece.len() - 1));
        mended.push_str(if !is_in_string && is_not_finite(text.trim()) { "null" } else { text });
        mended.push_str(mark);
        let is_mark_escaped = follows_backslash && text.is_empty();
        if mark == "\"" && !is_mark_escaped {
            is_in_string = !is_in_string;
        }
        follows_backslash = mark == "\\" && !is_mark_escaped;
    }
    mended
}

/// Returns whether `word` is a spelling of NaN or infinity, or is R's missing value `NA`.
fn is_not_finite(word: &str) -> bool {
    word == "NA" || word.parse().is_ok_and(|number: f64| !number.is_finite())
}
