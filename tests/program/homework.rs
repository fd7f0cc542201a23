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

#[test]
fn a_wrong_seed_is_reported_beside_an_invalid_answer_and_a_corrected_accent_is_not_wrong() {
    let with = |name: &str, fields: &str, list: &str| {
        answers(name, list).replace("answers:", &format!("{fields}, answers:"))
    };
    let folder = class(&[
        ("a.ron", with("Ed", "seed: 1", "(step: 9, choice: 1)")),
        ("b.ron", with("José", r#"original_name: "jose", attempt: 2"#, "")),
        ("c.ron", with("Bo", r#"original_name: "jose""#, "")),
        ("d.ron", answers("Jose", "")),
    ]);
    let graded = folder.json("grade hw.ron in");
    let row = |index: usize, field: &str| graded["files"][index][field].clone();
    let statuses: Vec<_> = (0..3).map(|index| row(index, "status")).collect();
    assert_eq!(statuses, ["other-seed", "ok", "other-seed"]);
    assert!(row(0, "note").as_str().unwrap().ends_with("step 9: the lesson has no such step"));
    assert_eq!((row(1, "seed"), row(1, "note")), (row(3, "seed"), "attempt 2".into()));
    assert!(row(2, "note").as_str().unwrap().ends_with("the work was begun as jose"));
}

#[test]
fn a_file_of_a_hundred_thousand_answers_gets_its_points_and_one_note() {
    let many: String = (4..100_000).map(|step| format!("(step: {step}),")).collect();
    let folder = class(&[("a.ron", answers("Ann", &(many + "(step: 1, choice: 2)")))]);
    let row = &folder.json("grade hw.ron in")["files"][0];
    assert_eq!(row["points"], 1);
    assert_eq!(row["note"], "step 4: the lesson has no such step");
}

#[test]
fn a_title_matches_however_its_accents_are_encoded() {
    let file = answers("Ann", "(step: 1, choice: 2)").replace("Week 1", "Cafe\u{301}");
    let folder = class(&[("a.ron", file)]).with("hw.ron", LESSON.replace("Week 1", "Café"));
    assert_eq!(folder.json("grade hw.ron in")["files"][0]["points"], 1);
}

#[test]
fn a_students_own_answers_are_printed_only_on_request_and_from_the_teachers_copy() {
    let students_copy = LESSON
        .replace(r#", why: "Count them.""#, "")
        .replace(r#"solution: ["beta=0.004", "beta-decay=0.98"]"#, "");
    let folder = class(&[]).with("students.ron", students_copy);
    for student in ["--name Ann", "--seed 7"] {
        for lesson in ["hw.ron", "students.ron"] {
            assert!(!folder.out(&format!("lesson {lesson} {student}")).contains("Answer:"));
        }
        assert!(folder.out(&format!("lesson hw.ron {student} --solutions")).contains("Answer: 4"));
        let refused = folder.run(&format!("lesson students.ron {student} --solutions"));
        assert!(refused.out.is_empty() && refused.err.contains("is a students' copy"));
    }
}

/// Opens [`LESSON`] in a terminal as Ann, with her answers in the folder `work`.
#[cfg(unix)]
fn open_as_ann(folder: &Folder) -> crate::pty::Pty {
    let arguments = ["lesson", "hw.ron", "--name", "Ann", "--answers", "work/ann.ron"];
    let mut command = crate::terminal::zoview(folder, &arguments);
    command.env("TMPDIR", folder.path("in"));
    std::fs::create_dir_all(folder.path("work")).unwrap();
    let pty = crate::pty::Pty::spawn(command, (120, 34));
    pty.wait_for("Ann's work will be saved");
    pty
}

#[cfg(unix)]
#[test]
fn two_terminals_show_each_others_answers_and_hand_in_both() {
    let folder = class(&[]);
    let (mut first, mut second) = (open_as_ann(&folder), open_as_ann(&folder));
    first.send("2");
    second.send(">4\r");
    first.wait_for("2 of 3 right");
    first.send("W");
    first.wait_for("Hand this in: hw-Ann.ron");
    assert_eq!(folder.json("grade hw.ron hw-Ann.ron")["files"][0]["points"], 2);
}

#[cfg(unix)]
#[test]
fn a_failed_write_is_tried_again_and_work_that_is_still_unsaved_is_an_error() {
    for is_mended in [true, false] {
        let folder = class(&[]);
        let mut pty = open_as_ann(&folder);
        std::fs::remove_dir_all(folder.path("work")).unwrap();
        pty.send("2");
        pty.wait_for("Your work is not being kept");
        pty.wait_for("NOT SAVED");
        if is_mended {
            std::fs::create_dir(folder.path("work")).unwrap();
        }
        pty.send("q");
        assert_eq!(pty.wait_for_exit().exit_code(), if is_mended { 0 } else { 1 });
        // What could not be saved has been copied to the folder for temporary files.
        let graded = folder.json(if is_mended { "grade hw.ron work" } else { "grade hw.ron in" });
        assert_eq!(graded["files"][0]["points"], 1);
    }
}
