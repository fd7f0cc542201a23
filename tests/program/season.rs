//! `--season`, which plays several weeks of prices in turn while the methods keep running.

use crate::folder::Folder;

#[test]
fn run_study_and_sweep_agree_on_a_season() {
    let (folder, season) =
        (Folder::new(), "--season --budget 300 --methods two-point --model shock=2");
    let run = folder.json(&format!("run {season} --plot season.svg"));
    let (lane, svg) = (&run["methods"][0], folder.read("season.svg"));
    assert!(lane["samples"] == 2400 && svg.contains("w49"));
    assert_eq!(
        folder.json(&format!("study {season} --instances 1"))["cells"][0]["mean_regret"],
        lane["mean_regret"]
    );
    let sweep = folder.json(&format!("sweep {season} --instances 1 --grid beta=3e-4"));
    assert_eq!(sweep["rows"][0]["regret_mean"], lane["mean_regret"]);
    assert!(folder.json("run")["methods"][0].get("mean_regret").is_none());
}

#[test]
fn the_first_week_of_a_season_is_that_week_alone() {
    let folder = Folder::new();
    let alone = folder.json("run --preset 2022-w12 --methods one-point");
    let season =
        folder.json("run --preset 2022-w12 --methods one-point --season --schedules paper");
    assert_eq!(alone["methods"][0]["x"], season["methods"][0]["x"]);
}

#[test]
fn presets_that_do_not_fit_are_refused_by_name() {
    let ran = Folder::new().run("run --season --preset 2022-w08,two-products");
    assert!(
        ran.code == Some(2)
            && ran.err.contains("two-products cannot follow 2022-w08: it has 2 products"),
        "{}",
        ran.err
    );
}
