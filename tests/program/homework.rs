//! Homework: taking it, handing it in, and grading it.

use crate::folder::Folder;

/// A lesson with a question, a number to work out and a goal to reach, each worth a point.
const LESSON: &str = r#"(version: 3, title: "Week 1", own_seed: true, steps: [
    (text: "So it is.", view: "race", ask: (text: "Which?", choices: ["This", "That"], answer: 2)),
    (text: "What is 2 + 2?", view: "race", number: (answer: 4, within: 0.1, why: "Count them.")),
    (text: "Get below -8.", view: "race", from: 5000, bands: true,
        settings: (methods: ["two-point"]),
        goal: (reach: "median < -8", by: ["beta", "beta-decay"],
            solution: ["beta=0.004", "beta-decay=0.98"])),
])"#;

/// Returns the text of a student's file for [`LESSON`]. `answers` is the inside of its list.
fn answers(name: &str, answers: &str) -> String {
    format!(r#"(version: 3, lesson: "Week 1", name: {name:?}, answers: [{answers}])"#)
}

/// Returns a folder with [`LESSON`] as `hw.ron`, and with these names and texts as files in `in/`.
fn class(files: &[(&str, String)]) -> Folder {
    let folder = Folder::new().with("hw.ron", LESSON);
    std::fs::create_dir(folder.path("in")).unwrap();
    files.iter().fold(folder, |folder, (name, text)| folder.with(&format!("in/{name}"), text))
}

#[test]
fn every_file_gets_a_row_and_no_score_in_one_is_believed() {
    let solved = r#"(step: 3, set: ["beta=0.004", "beta-decay=0.98"])"#;
    let forged = r#"(step: 2, number: 5, right: true), (step: 3, set: ["beta=1e-5"], right: true)"#;
    let folder = class(&[
        ("a.ron", answers("Ada", &format!("(step: 1, choice: 2), (step: 2, number: 4), {solved}"))),
        ("b.ron", answers("Bo", forged)),
        ("c.ron", answers("Cy", r#"(step: 1, choice: 2), (step: 3, set: ["mu0=0.1"])"#)),
        ("d.ron", answers("Di", "(step: 1, choice: 1), (step: 1, choice: 2)")),
        ("e.ron", answers("Ed", solved).replace("answers:", "seed: 1, answers:")),
        ("f.ron", answers("Flo", solved).replace("Week 1", "Week 2")),
        ("g.pdf", "%PDF-1.7".to_owned()),
        ("h.ron", String::new()),
    ]);
    let graded = folder.json("grade hw.ron in");
    let rows = graded["files"].as_array().unwrap().iter();
    let rows = rows.map(|row| format!("{} {}", row["status"].as_str().unwrap(), row["points"]));
    let expected = "ok 3, ok 0, invalid 1, invalid 0, other-seed 1, foreign 0, broken 0, broken 0";
    assert_eq!(rows.collect::<Vec<_>>().join(", "), expected);
    assert_ne!(graded["files"][0]["seed"], graded["files"][1]["seed"]);
}

#[test]
fn a_name_stays_text_in_a_spreadsheet() {
    let folder = class(&[("a.ron", answers("=1+1", "")), ("b.ron", answers("@A1, \"B\"", ""))]);
    let csv = folder.out("grade hw.ron in --format csv");
    assert!(csv.contains(",'=1+1,") && csv.contains(r#","'@A1, ""B""","#), "{csv}");
}

#[test]
fn only_the_lecturers_handout_has_the_answers() {
    let folder = class(&[]);
    folder.out("lesson hw.ron --handout with.html");
    folder.out("lesson hw.ron --handout without.html --student");
    let (with, without) = (folder.read("with.html"), folder.read("without.html"));
    for words in ["So it is.", "Count them.", "beta=0.004, beta-decay=0.98 reaches the goal"] {
        assert!(with.contains(words) && !without.contains(words), "{words}");
    }
    assert!(["That", "2 + 2", "Get below"].iter().all(|words| without.contains(words)));
}

#[cfg(unix)]
#[test]
fn work_survives_a_quit_and_is_graded_as_it_was_marked() {
    let folder = class(&[]);
    let open = || {
        let command = crate::terminal::zoview(&folder, &["lesson", "hw.ron"]);
        crate::pty::Pty::spawn(command, (120, 34))
    };
    let mut pty = open();
    pty.wait_for("name");
    pty.send("Zoë Ng\r2>\r4\r");
    pty.wait_for("2 of 3 right");
    pty.send("q");
    assert!(pty.wait_for_exit().success());
    let mut pty = open();
    pty.wait_for("2 of 3 right");
    pty.send(">>>\r0.004\r\t\r0.98\r");
    pty.wait_for("3 of 3 right");
    pty.send("q");
    pty.wait_for_exit();
    let row = &folder.json("grade hw.ron hw-answers.ron")["files"][0];
    assert_eq!((row["name"].as_str(), row["points"].as_u64()), (Some("Zoë Ng"), Some(3)));
}
