//! Opens the links and the homework that the released page wrote, which must keep working.
//!
//! Never edit the files in `tests/data`. `web/tests/stored.test.js` checks them in a browser too.

use std::path::Path;

use serde::Deserialize;
use serde_json::json;
use zoview_lab::experiment::Outcome;

use super::{NOW, Page};
use crate::test_support::MemoryStorage;

/// A link that the released page wrote, and what that page gave when it opened the link again.
#[derive(Deserialize)]
struct StoredLink {
    /// The part of the address after the `#`.
    link: String,
    /// The files in `tests/data` that must be dropped on the page.
    files: Vec<String>,
    /// Text on the screen or in a chart's description.
    shows: Vec<String>,
    /// The objective in each lane's last row of an export, if the link holds the race still.
    objectives: Option<Vec<f64>>,
}

/// Returns the bytes of a file in `tests/data`.
fn stored(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)).unwrap()
}

/// Drops a file from `tests/data` on the page, under the last part of its path.
fn drop_stored(page: &mut Page, path: &str) {
    page.dropped(path.rsplit('/').next().unwrap(), stored(path));
}

#[test]
fn each_released_link_gives_its_numbers_and_is_written_again_as_it_was() {
    let links: Vec<StoredLink> = serde_json::from_slice(&stored("v3/page/links.json")).unwrap();
    for StoredLink { link, files, shows, objectives } in links {
        let mut page = Page::at(&link);
        // The text was taken from a window of about this size.
        let window =
            json!({ "kind": "window", "size": [160, 42], "cell": [9, 18], "is_dark": false });
        page.handle(serde_json::from_value(window).unwrap(), NOW);
        for file in &files {
            drop_stored(&mut page, file);
        }
        let frame = page.settled();
        assert_eq!(frame.address, link, "{:?}", frame.message);

        let descriptions = frame.pictures.into_iter().map(|picture| picture.description + "\n");
        let text = page.text() + &descriptions.collect::<String>();
        for words in shows {
            assert!(text.contains(&words), "{link}: no {words:?} in\n{text}");
        }
        // Exporting is slow, so this reads the lanes' outcomes. Those are not rewound, as an export
        // is, so only the test in the browser checks the objectives of a rewound link.
        if let Some(objectives) = objectives
            && !link.contains("cursor=")
        {
            let outcomes = page.outcomes();
            let now: Vec<f64> = outcomes.iter().filter_map(Outcome::gross_objective).collect();
            assert_eq!(now, objectives, "{link}");
        }
    }
}

#[test]
fn homework_that_the_released_page_kept_comes_back() {
    let storage = MemoryStorage::default();
    storage.local.replace(serde_json::from_slice(&stored("v3/page/storage.json")).unwrap());
    let before = storage.local.borrow().clone();
    let mut page = Page::homework_in(&storage);
    page.shows("Go on as Zoë Ångström-Núñez").press("Enter");
    page.shows("4 of 5 right").shows("seed 507836");
    drop_stored(&mut page, "v3/lesson/shop.ron");
    drop_stored(&mut page, "v3/lesson/lesson.ron");
    page.press("Enter").shows("3 of 8 right");
    assert_eq!(*storage.local.borrow(), before);

    // The record moves to a key of its own with its next answer, and keeps its seed.
    Page::homework_in(&storage).press("PgDn PgDn PgDn 1 Enter");
    assert!(!storage.local.borrow().contains_key("zoview answers: Problem set: the baseline"));
    Page::homework_in(&storage).shows("4 of 5 right").shows("seed 507836");
}
