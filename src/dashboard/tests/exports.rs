//! Tests that an export waits for the work that it shows.

use zoview_work::Wait;

use super::*;
use crate::view_names::Pane;

/// A race that is small enough for its bands and its study to be quick.
fn small_race() -> Harness {
    let mut harness = Harness::of(preset("two-products"), r#"budget: 150, methods: ["one-point"]"#);
    harness.app.stage.session.skip_to(100);
    harness
}

impl Harness {
    /// Presses a key for each character, and starts none of the work that the keys ask for.
    pub(super) fn type_ahead(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            self.send(Input::Key(Key::Char(key)));
        }
        self
    }

    /// Waits for all work, and returns the SVG of the one export that was asked for.
    fn exported(&mut self) -> String {
        let mut requests = still::settle(&mut self.app).into_iter();
        let Some(HostRequest::Save(mut save)) = requests.next() else { panic!("no export") };
        let mut svg = Vec::new();
        (save.files.remove(0).content)(&mut svg).wait().unwrap();
        String::from_utf8(svg).unwrap()
    }
}

#[test]
fn every_pane_is_exported_as_it_looks_once_its_work_is_done() {
    for &pane in Pane::ALL {
        let open = || {
            let mut harness = small_race();
            let view = &mut harness.app.stage.view;
            views::show(view, pane.view());
            view.race.bands = pane == Pane::Objective;
            (view.focus, view.enlarged) = (Some(pane), true);
            harness
        };
        let mut patient = open();
        patient.settle();
        let figure = export::figure(&patient.app.scene(), pane);
        if export::check_content(&figure).is_err() {
            open().keys("x").shows("Nothing was exported");
            continue;
        }
        let finished = figure.render(zoview_charts::image::ImageFormat::Svg).wait().unwrap();
        assert!(open().type_ahead("x").exported().as_bytes() == finished, "{pane}");
    }
}

#[test]
fn a_placeholder_is_not_exported() {
    let mut harness = Harness::of(preset("two-products"), r#"methods: ["two-point"]"#);
    harness.app.stage.view.focus = Some(Pane::ProbingCost);
    harness.keys("x").shows("Nothing was exported: It is counted once the week changes.");
    assert_eq!(std::fs::read_dir(harness.folder.path()).unwrap().count(), 0);
}

#[test]
fn the_files_of_each_export_share_a_number_in_the_order_of_the_keys() {
    use crate::files::new_file::NewFile;

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.csv"), "").unwrap();
    let mut saver = saver::Saver::new(folder.path().to_owned());
    for number in 2..12 {
        let write = async move |out: &mut dyn std::io::Write| write!(out, "{number}");
        let files = ["svg", "csv"].map(|extension| NewFile::new("a".into(), extension, write));
        saver.start(Save { files: files.into(), success: "Exported" });
    }
    saver.finish(None);
    for (number, extension) in (2..12).flat_map(|number| [(number, "svg"), (number, "csv")]) {
        let text = std::fs::read_to_string(folder.path().join(format!("a-{number}.{extension}")));
        assert_eq!(text.unwrap(), number.to_string());
    }
}

#[test]
fn an_export_is_of_the_moment_of_its_key_whatever_the_user_does_next() {
    for keys in ["4", "v", "2", "1"] {
        let finished = small_race().keys(keys).type_ahead("x").exported();
        let mut hasty = small_race();
        hasty.type_ahead(keys).type_ahead("x3nB").shows("Waiting to export");
        assert!(hasty.exported() == finished, "{keys}");
        assert!(!hasty.text(120, 36).contains("Waiting to export"));
    }
}

#[test]
fn a_race_that_plays_on_does_not_keep_an_export_waiting() {
    let mut harness = small_race();
    let finished = harness.keys("2").type_ahead("x").exported();
    harness.type_ahead(" x").app.stage.session.race.run_to(140);
    assert!(harness.exported() == finished);
}

#[test]
fn quitting_waits_for_an_export_unless_the_user_insists() {
    let quits = |requests: Vec<HostRequest>| matches!(requests.last(), Some(HostRequest::Quit));
    let mut harness = small_race();
    harness.type_ahead("4xq").shows("q again to quit");
    assert!(still::start_tasks(&mut harness.app).is_empty());
    let requests = still::settle(&mut harness.app);
    assert!(matches!(requests[0], HostRequest::Save(_)) && quits(requests));

    assert!(quits(small_race().type_ahead("4xqq").app.take_requests()));
    assert!(!quits(still::settle(&mut small_race().type_ahead("4xq1").app)));
}
