//! What zoview adds to the calls of a Python simulator, and to those of a Python method.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::process::peak_memory;
use crate::{Report, Target, ZOVIEW, best_times};

const CALLS: u32 = 40_000;
const SCRIPT: &str = r#"
import json, sys, time
pause = float(sys.argv[1])
for line in sys.stdin:
    x = json.loads(line)["x"]
    if pause:
        time.sleep(pause)
    print(json.dumps({"loss": x[0] ** 2 + x[1] ** 2}), flush=True)
"#;

/// One call in ten takes 20 times as long.
const UNEVEN: &str = r#"
import json, sys, time
for line in sys.stdin:
    request = json.loads(line)
    time.sleep(1.0 if request["seed"] % 10 == 0 else 0.05)
    print(sum(x * x for x in request["x"]) + request["seed"] % 1000 / 1e4, flush=True)
"#;

/// The share of their time that 64 jobs are busy, as zoview reports it.
pub fn jobs(report: &mut Report) {
    let scratch = tempfile::tempdir().unwrap();
    std::fs::write(scratch.path().join("s.py"), UNEVEN).unwrap();
    for (variables, what, args) in [
        (2, "surrogate, 2 variables", "run --methods surrogate --budget 300"),
        (10, "surrogate, 10 variables", "run --methods surrogate --budget 1000"),
        (40, "surrogate, 40 variables", "run --methods surrogate --budget 4000"),
        (10, "a study of 64 instances", "study --methods surrogate --budget 200 --instances 64"),
    ] {
        let variables = "(start: 1),".repeat(variables);
        let problem =
            format!(r#"(version: 3, command: ["python3", "s.py"], variables: [{variables}])"#);
        std::fs::write(scratch.path().join("p.ron"), problem).unwrap();
        let args = format!("{args} --problem p.ron --jobs 64");
        let ran =
            Command::new(ZOVIEW).args(args.split(' ')).current_dir(&scratch).output().unwrap();
        let notes = String::from_utf8(ran.stderr).unwrap();
        let share = notes.split_once("were busy ").unwrap().1.split_once('%').unwrap().0;
        report.line(&format!("64 jobs are busy, %: {what}"), share.parse().unwrap(), Target::None);
    }
}

fn bare(folder: &Path) {
    let mut child = Command::new("python3")
        .args(["s.py", "0"])
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    for _ in 0..CALLS {
        input.write_all(b"{\"x\": [0.12345678901234567, -1.2345678901234567], \"samples\": 1, \"seed\": 81723}\n").unwrap();
        output.read_line(&mut String::new()).unwrap();
    }
    drop(input);
    child.wait().unwrap();
}

/// One call for each sample.
fn race(folder: &Path, problem: &str, budget: u32, jobs: usize) -> Child {
    let args =
        format!("run --problem {problem}.ron --methods adaptive --budget {budget} --jobs {jobs}");
    Command::new(ZOVIEW)
        .args(args.split(' '))
        .current_dir(folder)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap()
}

pub fn calls(report: &mut Report) {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    std::fs::write(folder.join("s.py"), SCRIPT).unwrap();
    for (name, pause) in [("quick", 0.0), ("sleepy", 0.05)] {
        let problem = format!(
            r#"(version: 2, command: ["python3", "s.py", "{pause}"], variables: [(start: 1), (start: 2)])"#
        );
        std::fs::write(folder.join(format!("{name}.ron")), problem).unwrap();
    }
    let finish = |mut child: Child| assert!(child.wait().unwrap().success());
    let [direct, through] = best_times(4, |which| {
        if which == 0 { bare(folder) } else { finish(race(folder, "quick", CALLS, 1)) }
    });
    report.line("a bare round trip, µs", 1e6 * direct / f64::from(CALLS), Target::None);
    report.line("a call through zoview / a bare round trip", through / direct, Target::AtMost(2.0));

    let [one, two] = best_times(1, |which| finish(race(folder, "sleepy", 120, which + 1)));
    report.line("one job / two jobs, on calls that sleep", one / two, Target::AtLeast(1.8));

    let [few, many] = [2_000, 200_000].map(|budget| {
        let child = race(folder, "quick", budget, 1);
        let peak = std::iter::from_fn(|| {
            peak_memory(child.id()).inspect(|_| std::thread::sleep(Duration::from_millis(5)))
        })
        .last();
        finish(child);
        peak.unwrap()
    });
    report.line("memory after 200,000 calls / after 2,000", many / few, Target::AtMost(1.2));
}

/// The template's method, with one sample for each probe so that sampling takes no time.
pub fn method(report: &mut Report) {
    let scratch = tempfile::tempdir().unwrap();
    let zoview = |args: &str| {
        let ran =
            Command::new(ZOVIEW).args(args.split(' ')).current_dir(&scratch).output().unwrap();
        assert!(ran.status.success());
    };
    zoview("methods new m");
    let knobs = r#""parameters": {"beta": 1e-5, "mu0": 0.1, "samples": 1}"#;
    let bare = || {
        let mut command = Command::new("python3");
        command.arg("m_method.py").current_dir(&scratch).stdin(Stdio::piped());
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let (mut input, mut output) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
        let start = format!(
            "{{\"start\": {:?}, \"scale\": {:?}, \"seed\": 1, {knobs}}}\n",
            [0.5; 10], [1.0; 10]
        );
        let losses =
            format!("{{\"losses\": [1.2345678901234567, -2.3456789012345678], {knobs}}}\n");
        for line in [&start].into_iter().chain([&losses; CALLS as usize]) {
            input.write_all(line.as_bytes()).unwrap();
            output.read_line(&mut String::new()).unwrap();
        }
        drop(input);
        child.wait().unwrap();
    };
    let race = format!("run --lane m.ron,beta=1e-5,samples=1 --budget {}", 2 * CALLS);
    let [direct, through] = best_times(4, |which| if which == 0 { bare() } else { zoview(&race) });
    report.line(
        "a bare round trip to the template, µs",
        1e6 * direct / f64::from(CALLS),
        Target::None,
    );
    report.line(
        "an iteration through zoview / a bare round trip",
        through / direct,
        Target::AtMost(2.0),
    );

    let script = scratch.path().join("m_method.py");
    let counted =
        "open('starts', 'a').write('+')\n".to_owned() + &std::fs::read_to_string(&script).unwrap();
    std::fs::write(script, counted).unwrap();
    zoview("study --lane m.ron --threads 2");
    let starts = std::fs::read(scratch.path().join("starts")).unwrap().len();
    report.line("starts in a study of 160 runs on 2 threads", starts as f64, Target::AtMost(2.0));
}
