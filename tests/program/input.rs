//! The user's own price lists and presets, from the command line.

use crate::folder::Folder;

#[test]
fn a_list_in_the_format_of_the_papers_authors_gives_the_presets_run() {
    let week = [198, 122, 395, 195, 197, 262, 98, 584, 214, 196];
    let lines: String =
        week.into_iter().chain(1000..1040).map(|price| format!("{price}\r\n")).collect();
    let list = format!("\u{feff}{lines}");
    let folder = Folder::new().with("week.csv", &list);
    let preset = folder.out("run --format csv");
    for ran in [
        folder.run("run --prices week.csv --format csv"),
        folder.pipe(list.as_bytes(), "run --prices - --format csv"),
    ] {
        assert!(
            ran.out == preset && ran.err.contains("the first 10 of 50 products"),
            "{}",
            ran.err
        );
    }
    assert_eq!(
        folder.json("run --prices week.csv --products all")["best"]["x"].as_array().unwrap().len(),
        50
    );
    assert_eq!(
        folder.json("sweep --prices week.csv --grid beta=0.001")["rows"],
        folder.json("sweep --grid beta=0.001")["rows"]
    );
}

#[test]
fn a_file_that_cannot_be_a_list_is_refused_at_once() {
    let folder = Folder::new().with("empty.csv", "").with("long.csv", "5\n".repeat(1001));
    std::fs::File::create(folder.path("huge.csv")).unwrap().set_len((64 << 20) + 1).unwrap();
    for (args, cause) in [
        ("empty.csv", "empty"),
        (".", "folder"),
        ("huge.csv", "64 MiB"),
        ("long.csv --products all", "limit is 1,000"),
        ("none.csv", "cannot read"),
    ] {
        let ran = folder.run(&format!("run --prices {args}"));
        assert!(ran.code == Some(2) && ran.err.contains(cause), "{args}: {ran:?}");
    }
}

#[test]
fn one_product_and_prices_far_apart_both_run() {
    for list in ["7\n", "1\n30\n100000\n"] {
        let json =
            Folder::new().with("list.csv", list).json("run --prices list.csv --methods adaptive");
        let (start, best, end) = [&json["start"], &json["best"], &json["methods"][0]]
            .map(|at| at["obj"].as_f64().unwrap())
            .into();
        assert!(
            best <= end + 1e-9 && end - best < 0.02 * (start - best),
            "{list:?}: {start} {end} {best}"
        );
    }
}

#[test]
fn a_new_preset_runs_as_the_list_and_options_that_made_it() {
    let folder = Folder::new().with("menu.csv", "Item;Preis\nKaffee;2,40 €\nKuchen;3,10 €\n");
    let options =
        "--prices menu.csv --buyers 90 --beta 0.0005 --set conventional.mu0=0.01 --rho 0.3";
    let original = folder.json(&format!("run {options}"));
    folder.out(&format!("presets new {options} --install"));
    assert_eq!(folder.json("run --preset menu"), original);
    assert!(folder.out("presets").contains("€2.40 to €3.10"));
    assert_eq!(folder.run(&format!("presets new {options} --install")).code, Some(2));
    let text = folder.out(&format!("presets new {options}"));
    assert!(text.contains("// A product may also have"));
    assert_eq!(folder.with("copy.ron", text).json("run --preset copy.ron"), original);
}

#[test]
fn names_stay_text_in_every_format() {
    let name = r"=SUM(A1) <b>&|_50% [x\u{1b}[2J";
    let folder = Folder::new().with(
        "odd.ron",
        format!(r#"(version: 1, name: "{name}", products: [(price: 3), (price: 4)])"#),
    );
    let study = |format: &str| {
        folder.out(&format!("study --preset odd.ron --instances 2 --format {format}"))
    };
    assert!(study("csv").contains("\n'=SUM(A1) <b>&|_50% [x,"));
    assert!(study("markdown").contains(r"| =SUM(A1) &lt;b&gt;&amp;\|\_50% \[x |"));
    assert!(
        study("latex").contains(r"=SUM(A1) \textless{}b\textgreater{}\&\textbar{}\_50\% {[}x &")
    );
    assert!(!folder.out("run --preset odd.ron --plot odd.svg").contains('\x1b'));
    let svg = folder.read("odd.svg");
    assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains('\x1b'));
    let refused = folder.pipe(b"price\n2\n3\x1b[2J\n", "run --prices -");
    assert!(refused.code == Some(2) && !refused.err.contains('\x1b'), "{refused:?}");
}
