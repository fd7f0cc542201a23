//! A student's name: which spellings count as the same name, and the seed that follows from it.

use unicode_normalization::UnicodeNormalization;
use zoview_engine::stream::Seed;

/// The most characters that can be typed as a name.
pub const LONGEST: usize = 60;

/// A seed that is derived from a name is below this, so that it is short enough to read out.
const NAMED_SEEDS: u64 = 1_000_000;

/// Returns the spelling by which a name is recognised. Capitals and the way that accents are
/// encoded make no difference to it. The accents themselves do, since they can tell two people
/// apart.
pub fn key(name: &str) -> String {
    name.nfkc().flat_map(char::to_lowercase).collect()
}

/// Returns the seed of the student with this name. Stored answers depend on it, so it must never
/// change.
pub fn seed(name: &str) -> u64 {
    key(name).chars().map(u64::from).fold(Seed(0), Seed::child).0 % NAMED_SEEDS
}

/// Returns whether two names differ in nothing but accents, capitals, spaces and punctuation.
pub fn has_same_letters(first: &str, second: &str) -> bool {
    bare_letters(first).eq(bare_letters(second))
}

/// Returns the letters of `name` as capitals without accents. Capitals are used because they unite
/// more spellings than small letters do, such as ß with ss, and ς with σ.
fn bare_letters(name: &str) -> impl Iterator<Item = char> {
    name.nfkd().flat_map(char::to_uppercase).filter_map(|letter| match letter {
        '\u{300}'..='\u{36f}' | ' ' | '’' => None,
        _ if letter.is_ascii_punctuation() => None,
        // Unicode does not split a stroke from its letter, as it does an accent.
        'Đ' | 'Ð' => Some('D'),
        'Ħ' => Some('H'),
        'Ł' => Some('L'),
        'Ø' => Some('O'),
        _ => Some(letter),
    })
}
