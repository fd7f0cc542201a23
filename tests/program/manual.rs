//! Checks that the commands in the README, `docs/` and `--help` run, and that the links resolve.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::folder::{Folder, ZOVIEW};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Returns the path and the text of the README and of each page in `docs/`.
fn pages() -> Vec<(PathBuf, String)> {
    let docs = Path::new(ROOT).join("docs").read_dir().unwrap().flatten().map(|file| file.path());
    docs.chain([Path::new(ROOT).join("README.md")])
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

/// Returns a folder with the files that the documented commands name.
fn workplace() -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("examples")).unwrap();
    folder
        .with_files_of(&Path::new(ROOT).join("examples"), "examples")
        .with("menu.csv", "Item,Price\nTea,$2.50\nLatte,$4.20\nScone,$3.00\n")
}

/// Returns a documented command line without its comment. A study or a sweep is cut to two
/// instances, and to a small budget if it has a season or a grid, so that the test is quick.
fn shortened(line: &str) -> String {
    let mut words: Vec<&str> = line.split(" #").next().unwrap().split_whitespace().collect();
    if let Some(command) = words.iter().position(|word| ["study", "sweep"].contains(word)) {
        match words.iter().position(|&word| word == "--instances") {
            Some(option) => words[option + 1] = "2",
            None => words.insert(command + 1, "--instances 2"),
        }
        if line.contains("--season") || line.contains("--grid") && !line.contains("--budget") {
            words.insert(command + 1, "--budget 200");
        }
    }
    words.join(" ")
}

/// Runs a documented command line in a shell, and checks that it succeeds. There is no terminal, so
/// a command that would open the dashboard prints its result instead.
fn run(line: &str, folder: &Folder) {
    let programs = Path::new(ZOVIEW).parent().unwrap();
    let line = shortened(line);
    let output = Command::new("sh")
        .args(["-c", &line])
        .current_dir(folder.path(""))
        .env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()))
        .envs(["HOME", "XDG_CONFIG_HOME"].map(|name| (name, folder.path(""))))
        .stdin(Stdio::null())
        .output()
        .unwrap();
    assert!(output.status.success(), "{line}\n{}", String::from_utf8_lossy(&output.stderr));
}

/// Runs the zoview commands in each `sh` block. A `ron` block whose first line is `// NAME` is
/// saved under that name, for the commands that follow it on the page.
#[test]
fn every_documented_command_runs() {
    let mut commands = 0;
    for (_, page) in pages() {
        let mut folder = workplace();
        let blocks = page.split("```").skip(1).step_by(2);
        for (language, block) in blocks.filter_map(|block| block.split_once('\n')) {
            let first_line = block.lines().next().unwrap_or_default();
            if language == "ron"
                && let Some(name) = first_line.strip_prefix("// ")
            {
                folder = folder.with(name, block);
            }
            for line in block.replace("\\\n", " ").lines() {
                if language == "sh" && line.contains("zoview") && !line.starts_with("cargo") {
                    run(line, &folder);
                    commands += 1;
                }
            }
        }
    }
    assert!(commands > 25, "{commands}");
}

#[test]
fn every_example_in_the_help_runs() {
    for command in ["", "run", "study", "sweep", "presets new"] {
        let folder = workplace();
        let help = folder.out(&format!("{command} --help"));
        let examples: Vec<&str> =
            help.lines().skip_while(|line| *line != "Examples:").skip(1).collect();
        assert!(examples.len() >= 2, "{command}");
        for example in examples {
            // Two spaces separate an example from its description.
            run(example.trim().split("  ").next().unwrap(), &folder);
        }
    }
}

#[test]
fn every_link_leads_to_a_file_and_the_readme_lists_every_page() {
    let readme = std::fs::read_to_string(Path::new(ROOT).join("README.md")).unwrap();
    for (path, page) in pages() {
        assert!(
            path.ends_with("README.md")
                || readme.contains(&format!("docs/{}", path.file_name().unwrap().display())),
            "{path:?}"
        );
        let targets = page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.starts_with("http")) {
            assert!(path.parent().unwrap().join(target).exists(), "{path:?} links to {target}");
        }
    }
}
