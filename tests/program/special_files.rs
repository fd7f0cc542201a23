//! Pipes, devices, folders and files of other kinds, in places where zoview expects its own files.

use std::process::Command;

use crate::folder::Folder;
use crate::terminal::dashboard;

/// Makes a named pipe that nothing writes to, so that opening it would wait forever.
fn make_pipe(folder: &Folder, name: &str) {
    assert!(Command::new("mkfifo").arg(folder.path(name)).status().unwrap().success());
}

/// Returns the error for a lesson whose step has `fields`.
fn lesson_error(folder: &Folder, fields: &str) -> String {
    let lesson =
        format!(r#"(version: 3, title: "T", steps: [(text: "T", view: "race", {fields})])"#);
    std::fs::write(folder.path("lesson.ron"), lesson).unwrap();
    let ran = folder.run("lesson lesson.ron");
    assert_eq!(ran.code, Some(2), "{}", ran.err);
    ran.err
}

#[test]
fn a_lesson_cannot_name_a_pipe_a_device_or_a_folder() {
    let folder = Folder::new();
    make_pipe(&folder, "pipe.ron");
    std::fs::create_dir(folder.path("folder.ron")).unwrap();
    for (fields, words) in [
        (r#"preset: "pipe.ron""#, "pipe.ron: it is a pipe or a device"),
        (r#"preset: "2022-w08,pipe.ron", settings: (season: true)"#, "it is a pipe or a device"),
        (r#"preset: "/dev/null""#, "it is a pipe or a device"),
        (r#"preset: "/dev/stdin""#, "it is a pipe or a device"),
        (r#"preset: "folder.ron""#, "it is a folder"),
    ] {
        let error = lesson_error(&folder, fields);
        assert!(error.contains(words), "{fields}: {error}");
    }
}

#[test]
fn the_error_for_a_file_of_another_kind_quotes_none_of_it() {
    for text in
        ["hunter2", "hunter2-key.a=b", "hunter2: 3\nversion: 1", "(hunter2 x)", "// a\nhunter2"]
    {
        let folder = Folder::new().with("private.ron", text);
        let error = lesson_error(&folder, r#"preset: "private.ron""#);
        assert!(error.contains("zoview's files") && !error.contains("hunter2"), "{error}");
    }
}

#[test]
fn pipes_in_the_config_folder_do_not_stop_zoview() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("zoview")).unwrap();
    make_pipe(&folder, "zoview/config.ron");
    make_pipe(&folder, "zoview/mine.ron");
    assert!(folder.out("presets").contains("2022-w08"));
    assert!(folder.run("config").err.contains("config.ron: it is a pipe or a device"));
}

#[test]
fn a_pipe_in_place_of_a_file_of_answers_does_not_stop_the_dashboard() {
    let folder = Folder::new();
    make_pipe(&folder, "problem-set-answers.ron");
    let mut pty = dashboard(&folder, &[]);
    pty.send("q");
    assert!(pty.wait_for_exit().success());
}

#[test]
fn a_pipe_that_the_user_names_is_read() {
    let lesson =
        r#"(version: 3, title: "Piped", steps: [(text: "T", view: "race", paused: true)])"#;
    for (input, args) in [
        ("Item,Price\nTea,2.5\nPie,4\n", "run --budget 50 --prices /dev/stdin"),
        ("(version: 3, products: [(price: 3)])", "run --budget 50 --preset /dev/stdin"),
        (lesson, "lesson /dev/stdin"),
    ] {
        let ran = Folder::new().pipe(input.as_bytes(), args);
        assert_eq!(ran.code, Some(0), "{args}: {}", ran.err);
    }
}
