//! A simulator with faults to order. It is this test program, so the tests need no interpreter.
//!
//! The journals in `tests/data` go on with its answers in the mode `batches`, so those must stay.

use std::io::{BufRead, Write};
use std::time::Duration;

use serde_json::{Value, json};

use crate::folder::Folder;

pub const PLANE: &str =
    r#"variables: [(name: "a", start: 3.0, scale: 2.0), (name: "b", start: -1.0, scale: 2.0)]"#;

/// What starts the simulator, through the emulator if this program needs one.
pub fn command() -> Value {
    command_for("fake::serve")
}

pub fn command_for(test: &str) -> Value {
    let (runner, exe) = (std::env::var("ZOVIEW_RUNNER").ok(), std::env::current_exe().unwrap());
    let args = [test, "--exact", "--ignored", "--nocapture", "--quiet"];
    runner.as_deref().into_iter().chain(exe.to_str()).chain(args).collect()
}

/// A folder with `p.ron`, whose simulator behaves as `mode` says.
pub fn problem(mode: &str, fields: &str) -> Folder {
    Folder::new()
        .with("p.ron", format!("(version: 1, command: {}, {fields})", command()))
        .with("mode", mode)
}

/// The same for a program that takes `a`, `b` and the seed as arguments. The harness takes them for
/// the names of more tests.
pub fn one_shot(mode: &str, fields: &str) -> Folder {
    let mut command = command();
    command.as_array_mut().unwrap().extend(["a={a}", "b={b}", "seed={seed}"].map(Value::from));
    Folder::new()
        .with("p.ron", format!("(version: 3, command: {command}, {fields})"))
        .with("mode", format!("arguments {mode}"))
}

impl Folder {
    /// Every request that any copy has read.
    pub fn requests(&self) -> Vec<Value> {
        let log = std::fs::read_to_string(self.path("requests")).unwrap_or_default();
        log.lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
    }

    pub fn wait_for_requests(&self, count: usize) {
        wait_until("enough requests", || self.requests().len() >= count);
    }
}

#[cfg(unix)]
pub fn send_signal(child: &std::process::Child, signal: &str) {
    let script = format!("kill -s {signal} {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &script]).status().unwrap().success());
}

#[track_caller]
pub fn wait_until(what: &str, holds: impl Fn() -> bool) {
    let waits =
        (0..3000).take_while(|_| !holds()).map(|_| std::thread::sleep(Duration::from_millis(10)));
    assert!(waits.count() < 3000, "waited in vain for {what}");
}

fn hang() {
    std::thread::sleep(Duration::from_secs(300));
}

/// Lowest at 1 in every variable, give or take noise that the seed fixes.
fn loss(x: &Value, noise: f64) -> f64 {
    x.as_array().unwrap().iter().map(|x| (x.as_f64().unwrap() - 1.0).powi(2)).sum::<f64>() + noise
}

/// Holds a lock for as long as it lives, which shows on any system.
#[test]
#[ignore = "started by the simulator"]
fn linger() {
    if let Ok(lock) = std::fs::File::options().write(true).open("lock") {
        lock.lock().unwrap();
        hang();
    }
}

/// Waits, as in a scheduler's queue, for one of two slots, which it then keeps.
fn take_slot() -> std::fs::File {
    loop {
        let slots = ["slot1", "slot2"].map(|name| std::fs::File::create(name).unwrap());
        match slots.into_iter().find(|slot| slot.try_lock().is_ok()) {
            Some(slot) => return slot,
            None => std::thread::sleep(Duration::from_millis(20)),
        }
    }
}

/// Ends before the harness can print numbers of its own.
fn answer_arguments(log: &mut std::fs::File, fails: bool) -> ! {
    let value = |name: &str| {
        let text = std::env::args().find_map(|word| Some(word.strip_prefix(name)?.to_owned()));
        text.map_or(json!(0), |text| serde_json::from_str::<Value>(&text).unwrap())
    };
    let (x, seed) = (json!([value("a="), value("b=")]), value("seed=").as_u64().unwrap());
    log.write_all(format!("{}\n", json!({ "x": x, "seed": seed })).as_bytes()).unwrap();
    if fails && seed % 10 == 3 {
        eprintln!("singular matrix");
        std::process::exit(1);
    }
    println!("fold 1 of 3\n[1] {}\ndone", loss(&x, (seed % 1001) as f64 / 1000.0 - 0.5));
    std::process::exit(0)
}

#[test]
#[ignore = "started by zoview in the other tests"]
fn serve() {
    let Ok(modes) = std::fs::read_to_string("mode") else { return };
    let is = |mode: &str| modes.split(' ').any(|word| word == mode);
    let mut log = std::fs::File::options().append(true).create(true).open("requests").unwrap();
    if is("parent") {
        #[expect(clippy::zombie_processes, reason = "it is for zoview to end it")]
        let child = std::process::Command::new("sleep").arg("300").spawn().unwrap();
        std::fs::write("pids", format!("{} {}\n", std::process::id(), child.id())).unwrap();
    }
    if is("lingering") {
        let mut command = std::process::Command::new(std::env::current_exe().unwrap());
        #[expect(clippy::zombie_processes, reason = "it is for zoview to end it")]
        command.args(["fake::linger", "--exact", "--ignored"]).spawn().unwrap();
    }
    if is("arguments") {
        answer_arguments(&mut log, is("failing"));
    }
    if is("late") {
        std::thread::sleep(Duration::from_millis(3600));
    }
    if is("password") {
        let terminal = std::fs::File::open("/dev/tty").unwrap();
        std::io::BufReader::new(terminal).read_line(&mut String::new()).unwrap();
    }
    let _slot = is("queued").then(take_slot);
    let mut held = String::new();
    for (count, line) in (1..).zip(std::io::stdin().lock().lines().map_while(Result::ok)) {
        log.write_all(format!("{line}\n").as_bytes()).unwrap();
        let request: Value = serde_json::from_str(&line).unwrap();
        let seed =
            request["seed"].as_u64().unwrap_or(0) + if is("unseeded") { count * 377 } else { 0 };
        let noise = ((seed % 1001) as f64 / 1000.0 - 0.5)
            / request["samples"].as_f64().unwrap_or(1.0).sqrt();
        let mut answer = match request.get("evaluate") {
            Some(x) => json!({ "loss": loss(x, request["batch"]["noise"].as_f64().unwrap()) }),
            None if is("batches") => {
                json!({ "loss": loss(&request["x"], noise), "batch": { "noise": noise } })
            }
            None if is("edited") => json!(loss(&request["x"], noise) + 1.0),
            None if is("decades") => {
                let [rate, ..] = &request["x"].as_array().unwrap()[..] else { panic!() };
                json!((rate.as_f64().unwrap() / 3e-6).log10().powi(2) + 0.1 * noise)
            }
            None if is("bulky") => {
                let batch = json!({ "noise": noise, "padding": "x".repeat(220_000) });
                json!({ "loss": loss(&request["x"], noise), "batch": batch })
            }
            None if is("gain") => json!(-loss(&request["x"], noise)),
            None if is("sum") => {
                json!(loss(&request["x"], noise) * request["samples"].as_f64().unwrap())
            }
            // After the run's own calls, a point is the worse the better it was.
            None if is("treacherous") && count > 200 => json!(-loss(&request["x"], noise)),
            None if is("first") => json!(loss(&json!([request["x"][0]]), noise)),
            None if is("calm") && request["x"][0] != 3.0 => json!(0.0),
            None if is("flat") => json!(noise),
            None if is("failing") && seed.is_multiple_of(10) => {
                json!({ "error": "did not converge" })
            }
            None => json!({ "loss": loss(&request["x"], noise) }),
        }
        .to_string();
        if is("crash") || (is("fragile") && count == 20) || (is("cursed") && seed % 50 == 1) {
            eprintln!("\x1b[31mout of \x1b]0;title\x07memory\x1b[0m");
            std::process::exit(3);
        }
        if is("hang") || (is("stall") && count == 30) {
            hang();
        }
        if is("endless") {
            while std::io::stdout().write_all(&[b'x'; 4096]).is_ok() {}
        }
        if is("flood") {
            std::io::stderr().write_all(&[b'!'; 100_000]).unwrap();
        }
        if is("stray") && count == 15 {
            println!("0.3");
            std::thread::sleep(Duration::from_millis(30));
        }
        if is("slow") {
            std::thread::sleep(Duration::from_millis(5));
        }
        if is("prose") {
            answer = format!("the loss is {answer}");
        }
        if is("chatty") {
            answer = format!("step {count}\r\n\r\n{{\"debug\": 1}}\r\n{answer}\r");
        }
        if is("unflushed") {
            held += &format!("{answer}\n");
        } else {
            println!("{answer}");
        }
        if is("bulky") {
            print!("{}", "chatter\n".repeat(12_000));
        }
        if is("once") {
            std::process::exit(0);
        }
    }
    print!("{held}");
    if is("tidy") {
        std::fs::write("tidied", "").unwrap();
    }
}
