//! The overhead that zoview adds to the calls of a Python simulator and of a Python method.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use crate::process::peak_memory_until_exit;
use crate::{Report, Target, ZOVIEW, best_times};

/// The number of calls that are timed together.
const CALLS: u32 = 40_000;

/// A simulator that sleeps in each call for the number of seconds given as its argument.
const SCRIPT: &str = r#"
import json, sys, time
pause = float(sys.argv[1])
for line in sys.stdin:
    x = json.loads(line)["x"]
    if pause:
        time.sleep(pause)
    print(json.dumps({"loss": x[0] ** 2 + x[1] ** 2}), flush=True)
"#;

/// A simulator whose calls take 50 ms, except for one in ten that takes a second.
const UNEVEN: &str = r#"
import json, sys, time
for line in sys.stdin:
    request = json.loads(line)
    time.sleep(1.0 if request["seed"] % 10 == 0 else 0.05)
    print(sum(x * x for x in request["x"]) + request["seed"] % 1000 / 1e4, flush=True)
"#;

/// Reports the share of their time that 64 simulator processes are busy, as zoview measures it.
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

/// Makes [`CALLS`] calls to the folder's `s.py` without zoview, as the yardstick.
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
    let request =
        b"{\"x\": [0.12345678901234567, -1.2345678901234567], \"samples\": 1, \"seed\": 81723}\n";
    for _ in 0..CALLS {
        input.write_all(request).unwrap();
        output.read_line(&mut String::new()).unwrap();
    }
    drop(input);
    child.wait().unwrap();
}

/// Starts a run of `adaptive` on `PROBLEM.ron`. That method makes one call for each sample, so
/// `budget` is also the number of calls.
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

/// Measures the overhead of a call to a simulator, the gain from a second job, and whether memory
/// grows with the number of calls.
pub fn calls(report: &mut Report) {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    std::fs::write(folder.join("s.py"), SCRIPT).unwrap();
    for (name, pause) in [("quick", 0.0), ("sleepy", 0.05)] {
        let command = format!(r#"["python3", "s.py", "{pause}"]"#);
        let problem =
            format!("(version: 2, command: {command}, variables: [(start: 1), (start: 2)])");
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

    let [few, many] =
        [2_000, 200_000].map(|budget| peak_memory_until_exit(race(folder, "quick", budget, 1)));
    report.line("memory after 200,000 calls / after 2,000", many / few, Target::AtMost(1.2));
}

/// Measures the overhead of an iteration of the method that `zoview methods new` writes, and counts
/// its starts in a study. Each probe has one sample, so that sampling takes almost no time.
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
