//! Programs that take the point as arguments, and programs of one kind that are run as the other.

use crate::fake::{PLANE, one_shot, problem};

const RUN: &str = "run --problem p.ron --budget 60 --methods two-point";

#[test]
fn each_sample_is_a_start_with_its_own_seed() {
    let folder = one_shot("", PLANE);
    let run = folder.json(&format!("{RUN} --journal log"));
    let (lane, requests) = (&run["methods"][0], folder.requests());
    assert!(lane["gain"].as_f64().unwrap() > 1.0, "{lane}");
    // The start and the answer are measured on the same five seeds.
    let seeds =
        std::collections::HashSet::<_>::from_iter(requests.iter().map(|it| it["seed"].as_u64()));
    let samples = lane["samples"].as_u64().unwrap() as usize;
    assert_eq!((requests.len(), seeds.len()), (samples + 10, samples + 5));
    assert_eq!(folder.json(&format!("{RUN} --jobs 3")), run);
    assert_eq!(folder.json(&format!("{RUN} --journal log")), run);
}

#[test]
fn a_start_that_fails_is_a_failed_evaluation() {
    let ran = one_shot("failing", PLANE).run(RUN);
    assert!(ran.code == Some(0) && ran.err.contains("singular matrix"), "{ran:?}");
}

#[test]
fn braces_are_plain_text_before_version_3_and_a_wrong_name_is_refused() {
    let folder = one_shot("", PLANE);
    let text = std::fs::read_to_string(folder.path("p.ron")).unwrap();
    let folder = folder.with("p.ron", text.replace("{b}", "{c}"));
    assert!(folder.run(RUN).err.contains("{c} names no variable, and {b} is not in the command"));
    let folder = folder.with("p.ron", text.replace("version: 3", "version: 2")).with("mode", "");
    assert_eq!(folder.json(RUN), problem("", PLANE).json(RUN));
}

#[cfg(unix)]
#[test]
fn no_shell_reads_the_words_and_each_kind_is_told_from_the_other() {
    let check = |command: &str| {
        let file = format!("(version: 3, command: {command}, {PLANE})");
        let folder = crate::folder::Folder::new().with("p.ron", file);
        let ran = folder.run("problems check p.ron");
        assert!(!folder.path("made").exists());
        ran
    };
    assert_eq!(check(r#"["echo", "$(touch made);", "{a}", "{b}"]"#).code, Some(0));
    for (command, advice) in [
        (r#"["echo", "0.5"]"#, r#"command: ["echo", "0.5", "{a}", "{b}", "{seed}"]"#),
        (r#"["false"]"#, "If it takes arguments"),
        (r#"["sed", "-n", "s/{a}{b}//p"]"#, "take the {names} out"),
    ] {
        let ran = check(command);
        assert!(ran.code == Some(1) && ran.err.contains(advice), "{ran:?}");
    }
}

#[test]
fn one_that_answers_once_and_exits_is_named_and_still_runs() {
    let folder = problem("once", PLANE);
    assert!(folder.out("problems check p.ron").contains("answers once and exits"));
    let run = "run --problem p.ron --budget 110 --methods adaptive";
    assert_eq!(folder.json(run), problem("", PLANE).json(run));
}
