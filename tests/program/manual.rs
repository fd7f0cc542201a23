//! The commands, files and links in the README, in `docs/` and in `--help`.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::folder::Folder;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<(PathBuf, String)> {
    let docs = Path::new(ROOT).join("docs").read_dir().unwrap().flatten().map(|file| file.path());
    docs.chain([Path::new(ROOT).join("README.md")])
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

/// A folder with the files that the examples speak of.
fn workplace() -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("examples")).unwrap();
    let examples = Path::new(ROOT)
        .join("examples")
        .read_dir()
        .unwrap()
        .flatten()
        .filter(|file| file.path().is_file());
    let copy = |folder: Folder, file: std::fs::DirEntry| {
        folder.with(
            &format!("examples/{}", file.file_name().display()),
            std::fs::read(file.path()).unwrap(),
        )
    };
    examples
        .fold(folder, copy)
        .with("menu.csv", "Item,Price\nTea,$2.50\nLatte,$4.20\nScone,$3.00\n")
}

/// Without a terminal, a command that would open the dashboard prints instead.
fn run(line: &str, folder: &Folder) {
    let programs = Path::new(env!("CARGO_BIN_EXE_zoview")).parent().unwrap();
    // Studies and grids are run in full, but on two instances and, if they are long, a small budget.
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
    let line = words.join(" ");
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

/// A `ron` block that opens with `// NAME` is saved under that name for the commands after it.
#[test]
fn every_documented_command_runs() {
    let mut commands = 0;
    for (_, page) in pages() {
        let mut folder = workplace();
        for (language, block) in
            page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
        {
            if let Some(name) = block
                .lines()
                .next()
                .and_then(|first| first.strip_prefix("// "))
                .filter(|_| language == "ron")
            {
                folder = folder.with(name, block);
            }
            for line in block.replace("\\\n", " ").lines().filter(|line| {
                language == "sh" && line.contains("zoview") && !line.starts_with("cargo")
            }) {
                run(line, &folder);
                commands += 1;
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
        examples
            .iter()
            .for_each(|example| run(example.trim().split("  ").next().unwrap(), &folder));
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
