//! Support for enums whose variants users write by name, in arguments and in files: macros that
//! declare them, and error messages that suggest the right spelling.

use crate::error::{Error, ErrorKind, invalid};

/// An unknown name is cut to this many characters before it is compared with the known names or
/// quoted in a message.
const LONGEST: usize = 60;

/// Returns the name in `known` that `name` is most likely a misspelling of, or None if no known
/// name is similar enough.
pub fn nearest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let lower = name.chars().take(LONGEST).collect::<String>().to_lowercase();
    let similarity = |candidate: &str| {
        let is_substring = lower.len() >= 3 && candidate.contains(&lower);
        let by_edits = strsim::normalized_damerau_levenshtein(&lower, candidate);
        by_edits + 0.1 * strsim::jaro(&lower, candidate) + if is_substring { 0.5 } else { 0.0 }
    };
    // `max_by` returns the last of equal items, so reversing makes the first known name win a tie.
    let nearest = known.iter().rev().max_by(|a, b| similarity(a).total_cmp(&similarity(b)));
    nearest.copied().filter(|nearest| similarity(nearest) > 0.6)
}

/// Returns the error for a `name` that is not among `known`. The message suggests the nearest known
/// name and lists them all. `what` is the kind of thing that was named, such as "preset".
pub fn unknown(what: &str, name: &str, known: &[impl AsRef<str>]) -> Error {
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    let typed: String = name.chars().take(LONGEST).collect();
    let hint = match nearest(name, &known) {
        Some(nearest) => format!("; did you mean '{nearest}'?"),
        None => ".".to_owned(),
    };
    invalid!("unknown {what} '{typed}'{hint} Choose from: {}", known.join(", "))
        .of_kind(ErrorKind::UnknownName)
}

/// Declares an enum whose variants are parsed, printed and serialised by name.
///
/// Each variant is written `Variant = "name"`. The text after `as` is what error messages call a
/// value of the enum, as in "unknown batch 'x'".
#[macro_export]
macro_rules! named_enum {
    (
        $(#[$meta:meta])*
        pub enum $name:ident as $what:literal { $($(#[$doc:meta])* $variant:ident = $word:literal,)+ }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name { $($(#[$doc])* $variant,)+ }

        impl $name {
            /// Every variant, in order.
            pub const ALL: &[Self] = &[$(Self::$variant),+];
            /// The name of every variant, in the same order as `ALL`.
            #[doc(hidden)]
            pub const NAMES: &[&str] = &[$($word),+];
        }

        $crate::names::spelled_by_name!($name as $what, Self::ALL);
    };
}

/// Implements `name`, `Display`, `FromStr` and serde's traits for an enum. The enum must have a
/// constant `NAMES` that lists its names in the order of its variants, and `$variants` must list
/// the variants.
#[macro_export]
macro_rules! spelled_by_name {
    ($name:ident as $what:literal, $variants:expr) => {
        impl $name {
            /// Returns the name that is used on the command line and in files.
            pub fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::error::Error;

            fn from_str(name: &str) -> Result<Self, Self::Err> {
                let found = $variants.iter().find(|variant| variant.name() == name.trim());
                found.copied().ok_or_else(|| $crate::names::unknown($what, name, Self::NAMES))
            }
        }

        $crate::names::stored_as_text!($name);
    };
}

/// Implements `Serialize` and `Deserialize` for a type by storing it as a string, which is written
/// with its `Display` and read with its `FromStr`.
#[macro_export]
macro_rules! stored_as_text {
    ($name:ty) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}

pub use {named_enum, spelled_by_name, stored_as_text};

/// Returns the item that is `by` places after `current` in `all`, wrapping around at either end.
/// If `current` is not in `all`, the count starts from the first item.
pub fn cycle<T: Copy + PartialEq>(all: &[T], current: T, by: isize) -> T {
    let at = all.iter().position(|&item| item == current).unwrap_or(0);
    all[wrap(at, by, all.len())]
}

/// Returns `index + by`, wrapped around so that it is a valid index into a list of `len` items.
/// It returns 0 for an empty list.
pub fn wrap(index: usize, by: isize, len: usize) -> usize {
    (index as isize + by).rem_euclid(len.max(1) as isize) as usize
}
