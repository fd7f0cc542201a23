//! What each command prints, and how it fails.

use crate::folder::Folder;

/// Splits CSV text without quoted cells into its rows and cells.
fn rows(csv: &str) -> Vec<Vec<&str>> {
    csv.lines().map(|line| line.split(',').collect()).collect()
}

#[test]
fn without_a_terminal_the_dashboard_prints_the_run_table() {
    let folder = Folder::new();
    assert_eq!(folder.out("--seed 3"), folder.out("--ascii run --seed 3"));
    insta::assert_snapshot!("run", folder.out(""));
}

#[test]
fn the_help_and_the_manual_page_are_as_reviewed() {
    let folder = Folder::new();
    insta::assert_snapshot!("help", folder.out("-h"));
    let page = folder.out("man");
    insta::assert_snapshot!(
        "man",
        page.lines().filter(|line| line.starts_with(".S")).collect::<Vec<_>>().join("\n")
    );
    for words in [
        ".TH zoview 1",
        "zoview study",
        "zoview presets new",
        "\\-\\-distance\\-weight",
        "\\-\\-grid",
        "EXIT STATUS",
    ] {
        assert!(page.contains(words), "{words}");
    }
    assert_eq!(folder.out("--version").trim(), concat!("zoview ", env!("CARGO_PKG_VERSION")));
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(folder.out(&format!("completions {shell}")).contains("distance-weight"));
    }
}

#[test]
fn csv_and_json_carry_the_same_run_at_full_precision() {
    let folder = Folder::new();
    let args = "run --methods one-point,two-point,conventional,adaptive --protocol published";
    let (csv, json) = (folder.out(&format!("{args} --format csv")), folder.json(args));
    let rows = rows(&csv);
    assert_eq!(rows[0], ["method", "k", "samples", "obj", "grad_norm", "c_error", "mu", "beta"]);
    for method in json["methods"].as_array().unwrap() {
        let last = rows.iter().rfind(|row| row[0] == method["method"]).unwrap();
        assert_eq!(
            (last[2].parse().ok(), last[3].parse().ok()),
            (method["samples"].as_u64(), method["obj"].as_f64())
        );
        assert_eq!(last[5].is_empty(), method["method"] != "one-point");
        assert_eq!(method["x"].as_array().unwrap().len(), 10);
    }
    assert_eq!(
        (&json["methods"][1]["samples"], &json["instance"]["buyers"]),
        (&10_092.into(), &40.into())
    );
    for list in [
        &json["instance"]["prices"],
        &json["instance"]["theta"],
        &json["instance"]["w"],
        &json["best"]["x"],
    ] {
        assert_eq!(list.as_array().unwrap().len(), 10);
    }
    assert!(json["best"]["obj"].as_f64() < json["methods"][3]["obj"].as_f64());
}

#[test]
fn a_method_gives_the_same_result_alone_in_a_race_and_in_a_study() {
    let folder = Folder::new();
    let alone = folder.json("run --methods two-point")["methods"][0].clone();
    assert_eq!(folder.json("run")["methods"][1], alone);
    let study = folder.json("study --preset 2022-w08 --instances 1 --batch growing");
    assert_eq!(study["cells"][1]["obj_mean"], alone["obj"]);
}

#[test]
fn a_wrong_argument_exits_2_and_names_the_cause() {
    let folder = Folder::new()
        .with("bad.ron", "(\n  version: 1,\n  product: [],\n)")
        .with("taken.svg", "mine");
    let cases = [
        ("run --beta 0", "beta must be a finite number above 0"),
        ("--beta -1e-3", "beta must be"),
        ("run --mu0 NaN", "mu0 must be"),
        ("run --s-max 0", "s-max must be a whole number from 1"),
        ("run --mu-min 0.5", "mu-min (0.5) must not exceed mu0 (0.19)"),
        ("--seed 3 run", "--seed cannot come before"),
        ("taken.svg", "--prices FILE"),
        ("--preset taken.svg", "--prices"),
        ("run --lane baseline=none", "begins with its method"),
        ("run --lane two-point,s-max=3", "two-point has no parameter"),
        ("run --lane one-point,none", "expected NAME=VALUE"),
        ("run --lane one-point,label=", "from 1 to 60 characters"),
        ("run --lane one-point,mu0=1e-9", "must not exceed mu0"),
        ("run --problem newsvender", "did you mean 'newsvendor'"),
        ("run --problem credit --buyers 3", "'buyers' is a setting of pricing"),
        ("run --problem credit --preset 2022-w08", "are for pricing"),
        ("run --gamma 1.5", "at most 1"),
        ("run --preset 2022-w8", "did you mean '2022-w08'"),
        ("run --methods onepoint", "one-point"),
        ("run --set adaptve.beta=1", "did you mean 'adaptive'"),
        ("run --set two-point.s-max=3", "two-point has no parameter"),
        ("lesson baselin", "did you mean 'baseline'"),
        ("run --preset bad.ron", "bad.ron: line 3, column 3"),
        ("replay missing.ron", "missing.ron: cannot read it"),
        ("run --preset 2022-w08,2022-w12", "name one preset"),
        ("run --products 11", "the list has 10 products"),
        ("run --buyers 1000001", "1,000,000"),
        ("run --budget 1e10", "1,000,000,000"),
        ("study --instances 100001", "100,000"),
        ("study --threads 0", "from 1 to"),
        ("study --compare --beta 0.002", "the paper's settings"),
        ("study --compare --preset two-products", "the paper's weeks"),
        ("run --plot figure.pdf", ".svg or .png"),
        ("run --plot taken.svg", "--force"),
        ("sweep --grid mu-min=1e-4,1", "must not exceed mu0"),
        ("sweep --grid slopes=on,off", "none of the methods"),
        ("sweep --grid beta=1 --grid one-point.beta=2", "twice"),
    ];
    for (args, cause) in cases {
        let ran = folder.run(args);
        assert!(
            ran.code == Some(2) && ran.out.is_empty() && ran.err.contains(cause),
            "zoview {args}: {ran:?}"
        );
    }
    assert_eq!(std::fs::read(folder.path("taken.svg")).unwrap(), b"mine");
}

#[test]
fn a_method_that_diverges_is_reported_while_the_others_finish() {
    let folder = Folder::new();
    for beta in ["1", "1e300"] {
        let json = folder.json(&format!("run --set conventional.beta={beta}"));
        assert_eq!(
            (&json["methods"][2]["diverged"], &json["methods"][0]),
            (&true.into(), &folder.json("run")["methods"][0])
        );
        assert!(json["methods"][2]["obj"].is_f64());
    }
    assert!(
        folder
            .run("run --format csv --set conventional.beta=1")
            .err
            .contains("conventional diverged")
    );
}

#[test]
fn a_study_is_the_same_on_any_number_of_threads() {
    let folder = Folder::new();
    let study = |threads| {
        let methods = "one-point,two-point,conventional,adaptive";
        folder.out(&format!(
            "study --instances 5 --format csv --methods {methods} --threads {threads}"
        ))
    };
    let csv = study(1);
    assert!(csv == study(2) && csv == study(7));
    let rows = rows(&csv);
    assert_eq!(
        rows[0][..9].join(","),
        "preset,method,batch,instances,samples,obj_mean,obj_sd,obj_median,regret_mean"
    );
    assert_eq!(
        (rows.len(), rows.iter().filter(|row| row[1] == "adaptive" && row[12] == "true").count()),
        (1 + 8 * 7, 8)
    );
}

#[test]
fn a_study_prints_in_every_format() {
    let folder = Folder::new();
    for format in ["table", "markdown", "latex"] {
        insta::assert_snapshot!(
            format!("study_{format}"),
            folder.out(&format!("study --preset 2022-w08 --batch growing --format {format}"))
        );
    }
    assert!(
        folder
            .out("study --preset 2022-w12 --protocol published --compare")
            .contains("6 of 6 cells are within 3")
    );
}

#[test]
fn plots_have_a_panel_for_each_week() {
    let folder = Folder::new();
    folder.out("study --instances 1 --plot weeks.svg");
    let svg = folder.read("weeks.svg");
    assert_eq!((svg.matches("2022-w").count(), svg.matches("best known").count()), (8, 8));
    folder.out("run --set conventional.beta=1e50 --plot race.PNG");
    assert!(std::fs::read(folder.path("race.PNG")).unwrap().starts_with(b"\x89PNG"));
    assert_eq!(folder.run("run --plot no/such/folder.svg").code, Some(1));
}

#[test]
fn run_reports_the_variance_measurements() {
    let folder = Folder::new();
    let json = folder.json("run --rho 0.375 --variance optimum --variance-mu 0.01");
    let ratio = json["measurements"][1]["variance_ratio"].as_f64().unwrap();
    let relative_error = json["measurements"][1]["standard_error"].as_f64().unwrap()
        / json["measurements"][1]["second_moment"].as_f64().unwrap();
    // An independent implementation measured 1.698e7 / 1.148e4 = 1479. It has about the same
    // standard error, so the difference has about 1.5 times ours.
    assert!((ratio / 1479.0 - 1.0).abs() < 4.0 * 1.5 * relative_error, "{ratio}");
    assert_eq!(folder.json("run --variance --draws 100")["window"].as_array().unwrap().len(), 10);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    for args in [
        "run --batch single --format csv",
        "study --instances 2 --format csv",
        "run --format json",
        "man",
        "completions zsh",
        "presets",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(args).stdout(writer).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "zoview {args}: {output:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_exits_1_with_a_message() {
    for args in [
        "run",
        "run --batch single --format csv",
        "study --instances 2 --format json",
        "completions bash",
        "--help",
    ] {
        let output = Folder::new()
            .command(args)
            .stdout(std::fs::File::create("/dev/full").unwrap())
            .output()
            .unwrap();
        assert!(
            output.status.code() == Some(1)
                && String::from_utf8_lossy(&output.stderr).contains("No space left"),
            "zoview {args}: {output:?}"
        );
    }
}

#[test]
fn every_pane_can_be_drawn_as_svg_and_png() {
    let folder = Folder::new();
    let error = folder.run("run --plot a.svg --pane nothing").err;
    let panes: Vec<&str> = error
        .split(['[', ']'])
        .nth(1)
        .unwrap()
        .trim_start_matches("possible values: ")
        .split(", ")
        .collect();
    assert!(panes.len() >= 22, "{error}");
    for pane in panes {
        let season = if pane == "probing-cost" { "--season" } else { "" };
        folder.out(&format!(
            "run --preset two-products --budget 600 {season} --pane {pane} --plot {pane}.svg"
        ));
        let svg = folder.read(&format!("{pane}.svg"));
        assert!(
            svg.matches("<text").count() >= 4 && !svg.contains("NaN") && !svg.contains('…'),
            "{pane}: {svg}"
        );
    }
    folder.out("run --variance optimum --variance-mu 0.01 --draws 10 --plot clouds.svg --force");
    assert!(folder.read("clouds.svg").contains("μ 0.01"));
    folder.out("run --pane maps --plot maps.png");
    let [maps, table] = ["maps", "parameters"].map(|pane| folder.read(&format!("{pane}.svg")));
    assert!(!maps.contains("F_μ") && maps.contains("blurred"), "{maps}");
    assert!(table.contains(">max</tspan>") && !table.contains("Mono"), "{table}");
}

#[test]
fn a_handout_is_one_page_with_every_figure_and_no_key_to_press() {
    let folder = Folder::new();
    folder.out("lesson baseline --handout page.html");
    let page = folder.read("page.html");
    let steps: Vec<&str> = page.split("<section>").skip(1).collect();
    assert!(
        steps.len() == 6 && steps.iter().all(|step| step.contains("<svg") && !step.contains('{'))
    );
    let page = page.replace("href=\"data:", "");
    assert!(["Press", "press ", "Drag", "src=", "href="].iter().all(|word| !page.contains(word)));
    assert_eq!(folder.run("lesson baseline --handout page.html").code, Some(2));
}
