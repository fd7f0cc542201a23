//! Tests of presets, lessons and recordings, and of how files are written to the disk.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use proptest::prelude::*;
use zoview_lab::experiment::{Experiment, Patch, Preset, Tweak};
use zoview_testing::seeded;
use zoview_work::Wait;
use zoview_work::cancel::Cancel;

use crate::Param;
use crate::files::catalog::Catalog;
use crate::files::disk::{self, Disk, Draft, write};
use crate::files::lesson::Lesson;
use crate::files::preset::{parse, to_commented_ron};
use crate::files::recording::Recording;
use crate::still::pages;
use crate::test_support::{change, experiment, patch, preset};

/// A small preset file that uses most of the optional fields.
const CAFE: &str = r#"(
    version: 1,
    currency: "€",
    products: [
        (name: "Café \"crème\"", price: 4, cost: 1, start: 3),
        (name: "抹茶", price: 2.5, rho: 0.2),
        (price: 1),
    ],
    settings: (buyers: 12, model: {"start": 0.6}, set: ["beta=0.002", "adaptive.slopes=off"]),
)"#;

/// Saves `bytes` as `cafe.ron` in a temporary folder, and loads that file as a preset.
fn load(bytes: &[u8]) -> Result<Preset, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cafe.ron");
    fs::write(&path, bytes).unwrap();
    crate::files::preset::load(&Disk, &path).map_err(|error| error.to_string())
}

/// Saves a lesson in `folder` and opens it.
fn lesson(folder: &Path, version: u32, steps: &str) -> Result<Lesson, String> {
    let path = folder.join("mine.ron");
    fs::write(&path, format!(r#"(version: {version}, title: "Mine", steps: [{steps}])"#)).unwrap();
    Lesson::open(path.to_str().unwrap(), &disk::catalog(None)).map_err(|error| error.to_string())
}

#[test]
fn every_built_in_file_is_embedded_and_valid() {
    let catalog = Catalog::built_in();
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = |folder: &str| root.join(folder).read_dir().unwrap().count();
    let lists = catalog.entries.iter().filter(|entry| !entry.is_problem());
    assert_eq!(lists.count(), files("presets"));
    for entry in &catalog.entries {
        assert_eq!(entry.preset.as_ref().unwrap().problem.name(), &*entry.name);
    }
    for week in catalog.weeks() {
        assert!(week.problem.source().contains("KSP-SP") && week.problem.dimension() == 10);
    }
    let lessons = Lesson::built_in(&catalog).unwrap();
    assert_eq!(lessons.len(), files("assets/lessons"));
    let demos = lessons.iter().filter(|lesson| !lesson.is_homework());
    let mut steps = demos.flat_map(|lesson| &lesson.steps);
    assert!(steps.all(|step| !step.task.is_empty()));
}

#[test]
fn a_preset_fixes_costs_starts_and_parameters_and_the_user_overrides_it() {
    let cafe = load(CAFE.as_bytes()).unwrap();
    let experiment = cafe.experiment(&patch(r#"set: ["two-point.beta=0.5"]"#)).unwrap();
    let instance = experiment.instance();
    let pricing = instance.weeks[0].shop().unwrap();
    assert_eq!((experiment.problem.name(), pricing.buyers()), ("cafe", 12));
    assert_eq!(instance.space.start(), [0.75, 0.6, 0.6]);
    assert_eq!(pricing.unit_costs()[..2], [0.25, 0.125]);
    assert!((0.0625..0.125).contains(&pricing.unit_costs()[2]));
    let step_size = |lane: usize| experiment.settings.lanes[lane].params.number(Param::StepSize);
    assert_eq!([0, 1, 2].map(step_size), [0.002, 0.5, 1e-5].map(Some));
}

#[test]
fn a_preset_reads_alike_in_windows_encodings_and_after_being_written_out() {
    let clean = load(CAFE.as_bytes()).unwrap();
    let windows = format!("\u{feff}{}", CAFE.replace('\n', "\r\n"));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(bytes).collect();
    let (little, big) = (utf16(u16::to_le_bytes), utf16(u16::to_be_bytes));
    let written = to_commented_ron(&clean, None).unwrap();
    for bytes in [windows.into_bytes(), little, big, written.into_bytes()] {
        assert_eq!(load(&bytes).unwrap(), clean);
    }
    let week = preset("2022-w29");
    assert_eq!(parse(&to_commented_ron(&week, None).unwrap()).unwrap(), week);
}

#[test]
fn a_file_that_is_cut_off_anywhere_after_its_version_is_called_so() {
    let first = CAFE.find("currency").unwrap();
    for (length, _) in CAFE.char_indices().filter(|&(length, _)| length >= first) {
        let cut = &CAFE[..length];
        let error = parse(cut).unwrap_err().to_string();
        assert!(error.contains("may be cut off"), "{cut}\n{error}");
    }
}

#[test]
fn presets_and_recordings_are_written_in_the_current_version() {
    let preset = to_commented_ron(&preset("2022-w08"), None).unwrap();
    let recording = Recording::of(&experiment("2022-w08", "")).to_ron().unwrap();
    for text in [preset, recording] {
        assert!(text.contains("\n    version: 4,\n"), "{text}");
    }
}

#[test]
fn a_catalog_reads_the_disk_only_if_its_host_gave_it_the_disk() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("cafe.ron"), CAFE).unwrap();
    assert!(disk::catalog(None).open("cafe.ron", folder.path()).is_ok());
    assert!(Catalog::built_in().open("cafe.ron", folder.path()).is_err());
}

#[test]
fn a_bad_preset_is_refused_with_its_place() {
    let cases = [
        ("currency:", "curency:", "line 3, column 5", "curency"),
        ("version: 1", "version: 9", "line 2, column 14", "newer zoview"),
        ("price: 2.5", "price: -2.5", "line 6", "above 0"),
        ("price: 2.5", "price: NaN", "line 6", "finite"),
        ("rho: 0.2", "rho: 0.2, cost: 1", "line 6", "not both"),
        ("buyers: 12", "buyers: 0", "line 9", "from 1 to 1,000,000"),
        ("beta=0.002", "beta=-1", "line 9", "beta must be"),
        ("beta=0.002", "mu-min=1", "line 9", "must not exceed mu0"),
        ("\"start\"", "\"strat\"", "line 9", "did you mean 'start'"),
        ("buyers: 12", "beta: 0.01", "line 9", "goes in set"),
        ("price: 2.5", "price: 2,5", "line 6", "with a point"),
        ("(price: 1),", "(price: 1", "line ", "column"),
    ];
    for (from, to, place, cause) in cases {
        let error = load(CAFE.replace(from, to).as_bytes()).unwrap_err();
        let is_clear = ["cafe.ron", place, cause].iter().all(|words| error.contains(words));
        assert!(is_clear, "{to}: {error}");
    }
    let many = format!("(version: 1, products: [{}])", "(price: 1),".repeat(1001));
    assert!(load(many.as_bytes()).unwrap_err().contains("1 to 1,000 products"));
    assert!(load(format!("(version: 1, products: {}", "[(".repeat(100_000)).as_bytes()).is_err());
}

#[test]
fn a_broken_file_in_the_config_folder_is_listed_beside_the_rest() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("presets")).unwrap();
    fs::write(folder.path().join("broken.ron"), "(").unwrap();
    fs::write(folder.path().join("presets/cafe.ron"), CAFE).unwrap();
    let catalog = disk::catalog(Some(folder.path()));
    let own: Vec<_> =
        catalog.entries[10..12].iter().map(|entry| (&*entry.name, entry.preset.is_ok())).collect();
    assert_eq!(own, [("broken", false), ("cafe", true)]);
    assert_eq!(catalog.open("cafe", folder.path()).unwrap().problem.dimension(), 3);
}

#[test]
fn a_teachers_lesson_finds_its_preset_beside_it_and_is_checked_whole() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("cafe.ron"), CAFE).unwrap();
    let open = |second: &str| {
        let first = r#"(text: "a", view: "race", preset: "cafe.ron")"#;
        lesson(folder.path(), 1, &format!(r#"{first}, (text: "b", {second})"#))
    };
    assert_eq!(open(r#"view: "study""#).unwrap().preset(0).problem.dimension(), 3);
    let refusal = |second: &str| open(second).unwrap_err();
    let wrong_pane = refusal(r#"view: "race", pane: "maps""#);
    assert!(wrong_pane.contains("step 2: the race view has no pane 'maps'"));
    assert!(refusal(r#"view: "race", aim: "adaptive""#).contains("not among its methods"));
    assert!(refusal(r#"view: "rase""#).contains("did you mean 'race'"));
}

#[test]
fn a_recording_plays_back_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let published = experiment(
        "2022-w12",
        r#"seed: 5, products: 7, batch: "single", protocol: "published",
           methods: ["adaptive", "two-point", "one-point"]"#,
    );
    let lanes = experiment(
        "newsvendor",
        r#"lanes: ["one-point,label=a, b", "one-point,beta=1e-5", "retrain"],
           model: {"fixed-cost": 3}"#,
    );
    let cafe = load(CAFE.as_bytes()).unwrap().experiment(&Patch::default()).unwrap();
    for mut original in [published, lanes, cafe] {
        original.tweaks = [(0, "beta=0.0012345678901234567"), (900, "one-point.baseline=none")]
            .map(|(at, set)| Tweak { at, change: change(set) })
            .into();
        let path = folder.path().join("run.ron");
        fs::write(&path, Recording::of(&original).to_ron().unwrap()).unwrap();
        let (replayed, _) = Recording::load(&Disk, &path).unwrap();
        let results = |experiment: &Experiment| {
            let instance = experiment.instance();
            let outcomes: Vec<_> = (0..experiment.settings.lanes.len())
                .map(|lane| experiment.runner(&instance, lane).finish(&Cancel::default()).wait())
                .collect();
            (instance, outcomes)
        };
        assert_eq!(results(&replayed), results(&original));
    }
}

#[test]
fn a_write_never_replaces_unasked_and_never_leaves_half_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, path) = (folder.path(), folder.path().join("a.txt"));
    write(&path, false, b"first").unwrap();
    assert!(write(&path, false, b"second").is_err());
    let half =
        Draft::write(folder, |out| out.write_all(b"half").and(Err(ErrorKind::StorageFull.into())));
    assert!(half.is_err());
    let draft = Draft::write(folder, |out| out.write_all(b"third")).unwrap();
    assert_eq!(draft.keep_under_free_name(folder, "a", "txt").unwrap(), folder.join("a-2.txt"));
    assert_eq!(fs::read(&path).unwrap(), b"first");
    assert_eq!(folder.read_dir().unwrap().count(), 2);
    write(&path, true, b"fourth").unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"fourth");
}

/// Generates from one to three edits of [`CAFE`], each as a position and the byte to put there.
fn edits() -> impl Strategy<Value = Vec<(usize, u8)>> {
    let byte = prop::sample::select(b"0123456789-.e,()[]\":x \xff".to_vec());
    prop::collection::vec((0..CAFE.len(), byte), 1..4)
}

seeded! {
    cases = 2000;

    #[test]
    fn a_damaged_preset_is_refused_or_runs(edits in edits()) {
        let mut bytes = CAFE.as_bytes().to_vec();
        for (position, byte) in edits {
            bytes[position] = byte;
        }
        match load(&bytes) {
            Ok(preset) => {
                let start = preset.experiment(&Patch::default()).unwrap().instance().space.start();
                prop_assert!(start.iter().all(|x| x.is_finite()));
            }
            Err(error) => prop_assert!(error.contains("cafe.ron")),
        }
    }
}

#[test]
fn braces_are_numbers_from_version_2_on_and_plain_text_before() {
    let folder = tempfile::tempdir().unwrap();
    let text = |version: u32, text: &str| {
        let lesson = lesson(folder.path(), version, &format!(r#"(text: "{text}", view: "race")"#))?;
        let pages = pages(&lesson, None, true, Catalog::built_in());
        Ok::<_, String>(pages.unwrap().remove(0).text)
    };
    assert_eq!(text(1, "x in {0, 1}, {best").unwrap(), "x in {0, 1}, {best");
    assert_eq!(text(2, "{{0} {best} {drawn:2}").unwrap(), "{0} -12.43 4,884");
    assert!(text(2, "{bets}").unwrap_err().contains("did you mean 'best'"));
    assert!(text(2, "{obj:4}").unwrap_err().contains("does not race"));
    assert!(text(2, "{obj").unwrap_err().contains("not closed"));
}

#[test]
fn an_exercise_that_could_not_be_marked_is_refused_when_its_lesson_opens() {
    let folder = tempfile::tempdir().unwrap();
    for (fields, words) in [
        (r#"goal: (reach: "median < -10", by: ["beta"])"#, "must `aim`"),
        (r#"goal: (reach: "median < -10", by: ["fixed-cost"])"#, "with bands"),
        (r#"goal: (reach: "obj <= 1", by: ["fixed-cost"])"#, "with < or >"),
        (r#"goal: (reach: "obj < 1", by: ["seed"])"#, "cannot be reached by"),
        (r#"goal: (reach: "obj < 1", by: ["fixed-cost"], solution: ["beta=1"])"#, "not allow"),
        (r#"number: (answer: "spread", within: 1)"#, "the idea view"),
        (r#"number: (answer: 1, within: -1)"#, "0 or more"),
        (r#"number: (answer: "obj", within: 1), knob: "beta""#, "would move"),
        (r#"knob: "beta", range: (2, 1)"#, "lower one first"),
        (r#"ask: (text: "?", choices: ["a", "b"], answer: 1, reasons: ["c"])"#, "each choice"),
    ] {
        let step = format!(r#"(text: "a", view: "race", {fields})"#);
        let error = lesson(folder.path(), 3, &step).unwrap_err();
        assert!(error.contains(words), "{fields}: {error}");
    }
}

#[test]
fn a_lesson_in_place_of_a_preset_gets_a_hint_and_a_missing_field_is_named_plainly() {
    let error = |text: &str| parse(text).map(drop).unwrap_err().to_string();
    assert!(error(r#"(version: 4, title: "Mine", steps: [])"#).contains("`zoview lesson`"));
    let missing = error("(version: 4, products: [(name: \"Figs\")])");
    assert!(missing.contains("the field `price` is missing"), "{missing}");
}
