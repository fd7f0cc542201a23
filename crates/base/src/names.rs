//! Enums that users spell out, in arguments and in files.

use crate::error::{Error, ErrorKind, invalid};

/// No more of a wrong name than this is compared or repeated.
const LONGEST: usize = 60;

/// The one of `known` that `name` looks like a typo of.
pub fn nearest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let lower = name.chars().take(LONGEST).collect::<String>().to_lowercase();
    let likeness = |candidate: &str| {
        let part = lower.len() >= 3 && candidate.contains(&lower);
        let edits = strsim::normalized_damerau_levenshtein(&lower, candidate);
        edits + 0.1 * strsim::jaro(&lower, candidate) + if part { 0.5 } else { 0.0 }
    };
    let nearest = known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    nearest.copied().filter(|nearest| likeness(nearest) > 0.6)
}

/// The error for a name that is not among `known`.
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

/// Declares an enum whose variants are parsed, printed and stored by name.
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
            #[doc(hidden)]
            pub const NAMES: &[&str] = &[$($word),+];
        }

        $crate::names::spelled_by_name!($name as $what, Self::ALL);
    };
}

/// Parses, prints and stores an enum by its `NAMES`, which are in the order of its variants.
#[macro_export]
macro_rules! spelled_by_name {
    ($name:ident as $what:literal, $variants:expr) => {
        impl $name {
            /// The name used on the command line and in files.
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

/// Stores a type as the text of its `Display` and `FromStr`.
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

/// The item `by` places after `current`, going round.
pub fn cycle<T: Copy + PartialEq>(all: &[T], current: T, by: isize) -> T {
    let at = all.iter().position(|&item| item == current).unwrap_or(0);
    all[wrap(at, by, all.len())]
}

/// `index + by`, going round a list of `len` items.
pub fn wrap(index: usize, by: isize, len: usize) -> usize {
    (index as isize + by).rem_euclid(len.max(1) as isize) as usize
}
