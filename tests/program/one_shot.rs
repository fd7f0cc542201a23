//! One-shot simulators, which take the point as arguments and are started once for each sample.
//! Also covers a one-shot program that is set up as a long-lived one, and the reverse.

use crate::fake::{PLANE, one_shot, problem};
#[cfg(unix)]
use crate::folder::Folder;

const RUN: &str = "run --problem p.ron --budget 60 --methods two-point";

#[test]
fn each_sample_starts_the_program_with_a_seed_of_its_own() {
    let folder = one_shot("", PLANE);
    let run = folder.json(&format!("{RUN} --journal log"));
    let (lane, requests) = (&run["methods"][0], folder.requests());
    assert!(lane["gain"].as_f64().unwrap() > 1.0, "{lane}");
    // The start and the answer are measured on the same five seeds.
    let seeds: std::collections::HashSet<_> =
        requests.iter().map(|request| request["seed"].as_u64()).collect();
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
    let text = folder.read("p.ron");
    let folder = folder.with("p.ron", text.replace("{b}", "{c}"));
    assert!(folder.run(RUN).err.contains("{c} names no variable, and {b} is not in the command"));
    let folder = folder.with("p.ron", text.replace("version: 3", "version: 2")).with("mode", "");
    assert_eq!(folder.json(RUN), problem("", PLANE).json(RUN));
}

#[cfg(unix)]
#[test]
fn no_shell_expands_the_command_and_check_notices_the_wrong_kind_of_program() {
    let check = |command: &str| {
        let file = format!("(version: 3, command: {command}, {PLANE})");
        let folder = Folder::new().with("p.ron", file);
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
fn a_program_that_answers_once_and_exits_is_reported_and_still_runs() {
    let folder = problem("once", PLANE);
    assert!(folder.out("problems check p.ron").contains("answers once and exits"));
    let run = "run --problem p.ron --budget 110 --methods adaptive";
    assert_eq!(folder.json(run), problem("", PLANE).json(run));
}

#[cfg(unix)]
#[test]
fn a_loss_with_a_comma_in_it_stops_the_run_and_is_quoted() {
    let file = r#"(version: 3, command: ["sh", "-c", "echo cost 1,234.5", "{x}"],
        variables: [(name: "x", start: 0)])"#;
    let ran = Folder::new().with("p.ron", file).run("run --problem p.ron");
    assert!(
        ran.code == Some(1)
            && ran.err.contains("a comma")
            && ran.err.contains("it wrote: cost 1,234.5"),
        "{ran:?}"
    );
}
