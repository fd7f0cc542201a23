//! JSON as programs really write it.

/// JSON has no NaN or infinity, but many languages write them. Each becomes `null`.
pub fn with_null_for_nan(line: &str) -> String {
    let (mut mended, mut is_in_string, mut is_escaped) = (String::new(), false, false);
    for piece in line.split_inclusive(['"', '\\', ':', ',', '[', ']', '{', '}']) {
        let (word, mark) = piece.split_at(piece.floor_char_boundary(piece.len() - 1));
        let is_missing =
            word.trim() == "NA" || word.trim().parse().is_ok_and(|it: f64| !it.is_finite());
        mended.extend([if is_missing && !is_in_string { "null" } else { word }, mark]);
        is_escaped &= word.is_empty();
        is_in_string ^= mark == "\"" && !is_escaped;
        is_escaped = mark == "\\" && !is_escaped;
    }
    mended
}
