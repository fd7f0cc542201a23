//! Fuzzing of parsers, with proptest making the inputs and shrinking a failing one.
//!
//! Each target is a test in a module named `fuzz`, so `cargo test fuzz` runs them all, quickly and
//! from fixed seeds. Two environment variables give a long run instead:
//!
//! - `ZOVIEW_FUZZ_SECONDS` is the time for each target. The seeds are fresh, and are printed.
//! - `ZOVIEW_FUZZ_SEED` is the seed that such a run begins with, to repeat a failure.

use std::fmt;
use std::io::Write;
use std::time::{Duration, Instant, SystemTime};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, TestRunner};

use crate::property::{config, seeded};

/// The material from which the inputs for one parser are made.
pub struct Corpus {
    /// Valid inputs, which are damaged by a few random edits.
    pub examples: &'static [&'static str],
    /// Fragments that mean something to the parser. They are inserted into the examples, and are
    /// also strung together at random.
    pub tokens: &'static [&'static str],
}

/// Fragments that trouble any parser: extreme numbers, and characters that are invisible, take
/// several bytes, are digits outside ASCII, or change their length with their case.
#[rustfmt::skip]
const AWKWARD: &[&str] = &[
    "0", "1", "-1", "255", "65536", "4294967296", "18446744073709551615", "18446744073709551616",
    "1e308", "1e999", "1e-999", "NaN", "inf", "\0", "\n", " ", "\u{feff}", "\u{301}", "é", "−", "抹",
    "🙂", "٣", "²", "İ",
];

/// The bytes of one input. A failure prints them as an escaped string instead of a list of numbers.
#[derive(Clone)]
struct Input(Vec<u8>);

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "b\"{}\"", self.0.escape_ascii())
    }
}

/// One change to an example. It acts on the `length` bytes at a random place, or on fewer at the
/// end.
#[derive(Clone, Debug)]
enum Edit {
    /// With no bytes this is a deletion, and with a length of 0 it is an insertion.
    Replace {
        length: usize,
        bytes: Vec<u8>,
    },
    Repeat {
        length: usize,
        times: usize,
    },
    /// Removes everything after the place.
    Truncate,
}

impl Edit {
    fn apply(self, input: &mut Vec<u8>, place: Index) {
        let start = place.index(input.len() + 1);
        let span = |length: usize| start..input.len().min(start + length);
        let (span, replacement) = match self {
            Self::Replace { length, bytes } => (span(length), bytes),
            Self::Repeat { length, times } => (span(length), input[span(length)].repeat(times)),
            Self::Truncate => (start..input.len(), Vec::new()),
        };
        input.splice(span, replacement);
    }
}

impl Corpus {
    /// Returns a strategy for a token, an awkward fragment, a whole example or any one byte.
    fn fragments(&self) -> BoxedStrategy<Vec<u8>> {
        let one_of = |texts| select(texts).prop_map(|text: &str| text.as_bytes().to_vec());
        prop_oneof![
            12 => one_of(self.tokens),
            4 => one_of(AWKWARD),
            1 => one_of(self.examples),
            2 => any::<u8>().prop_map(|byte| vec![byte]),
        ]
        .boxed()
    }

    /// Returns a strategy for a damaged example or for a random string of fragments.
    fn inputs(&self) -> BoxedStrategy<Input> {
        let replace = |(length, bytes)| Edit::Replace { length, bytes };
        let repeat = |(length, times)| Edit::Repeat { length, times };
        let edits = prop_oneof![
            6 => (Just(0), self.fragments()).prop_map(replace),
            6 => (1..5_usize, self.fragments()).prop_map(replace),
            4 => (1..12_usize, Just(Vec::new())).prop_map(replace),
            2 => (1..12_usize, 2..100_usize).prop_map(repeat),
            1 => Just(Edit::Truncate),
        ];
        let damage = |(example, edits): (&str, Vec<(Edit, Index)>)| {
            let mut bytes = example.as_bytes().to_vec();
            for (edit, place) in edits {
                edit.apply(&mut bytes, place);
            }
            Input(bytes)
        };
        prop_oneof![
            2 => (select(self.examples), vec((edits, any::<Index>()), 0..5)).prop_map(damage),
            1 => vec(self.fragments(), 0..16).prop_map(|fragments| Input(fragments.concat())),
        ]
        .boxed()
    }
}

/// Returns the number in an environment variable, or None if the variable is not set.
fn number_in(variable: &str) -> Option<u64> {
    let text = std::env::var(variable).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{variable} must be a whole number")))
}

/// Calls `target` with inputs made from `corpus`. The target checks its invariants by assertions,
/// and any panic fails the test with the seed and the smallest input that still fails.
///
/// The quick run has `cases` inputs, as for [`seeded()`]. A long run has that many for each seed.
pub fn fuzz(cases: u32, corpus: &Corpus, target: impl Fn(&[u8])) {
    let inputs = corpus.inputs();
    let run = |config: Config| {
        let seed = config.rng_seed;
        let result = TestRunner::new(config).run(&inputs, |input| {
            target(&input.0);
            Ok(())
        });
        if let Err(failure) = result {
            panic!("with the seed {seed}: {failure}");
        }
    };
    let Some(seconds) = number_in("ZOVIEW_FUZZ_SECONDS") else {
        return seeded(cases).for_each(run);
    };

    let clock = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    let first_seed = number_in("ZOVIEW_FUZZ_SEED").unwrap_or(clock.as_micros() as u64);
    let deadline = Instant::now() + Duration::from_secs(seconds);
    let mut seeds = 0;
    while Instant::now() < deadline {
        run(config(first_seed.wrapping_add(seeds), cases));
        seeds += 1;
    }
    let (thread, total) = (std::thread::current(), seeds * u64::from(cases));
    let name = thread.name().unwrap_or("fuzz");
    // Unlike `eprintln!`, a direct write is not hidden by the test harness.
    let _ =
        writeln!(std::io::stderr(), "{name}: {total} cases, {seeds} seeds from {first_seed} on");
}
