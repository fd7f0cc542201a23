//! A fake simulator, which can be told to misbehave in many ways.
//!
//! The simulator is this test program itself, started with a filter that selects the ignored test
//! [`serve`]. So the tests need no interpreter. It reads its modes, separated by spaces, from the
//! file `mode` in its working folder, and logs each request to the file `requests`.
//!
//! The journals in `tests/data` continue with its answers in the mode `batches`, so those answers
//! must never change.

use std::io::{BufRead, Write};
use std::time::Duration;

use serde_json::{Value, json};

use crate::folder::Folder;
use crate::wait::wait_until;

/// The `variables` of a problem file with two unbounded variables, where the loss starts at 8.
pub const PLANE: &str =
    r#"variables: [(name: "a", start: 3.0, scale: 2.0), (name: "b", start: -1.0, scale: 2.0)]"#;

/// Returns the words of the command that starts the fake simulator, as a JSON array.
pub fn command() -> Value {
    command_for("fake::serve")
}

/// Returns the words of a command that runs only the ignored test named `test`, as a JSON array.
/// The command begins with the emulator if this program is built for another platform.
pub fn command_for(test: &str) -> Value {
    let (runner, exe) = (std::env::var("ZOVIEW_RUNNER").ok(), std::env::current_exe().unwrap());
    let args = [test, "--exact", "--ignored", "--nocapture", "--quiet"];
    runner.as_deref().into_iter().chain(exe.to_str()).chain(args).collect()
}

/// Returns a folder with the problem file `p.ron`, whose program is the fake simulator in the modes
/// `mode`. `fields` is the rest of that file, which must include its `variables`.
pub fn problem(mode: &str, fields: &str) -> Folder {
    Folder::new()
        .with("p.ron", format!("(version: 1, command: {}, {fields})", command()))
        .with("mode", mode)
}

/// Returns a folder with the problem file `p.ron`, whose fake simulator is started once for each
/// sample and takes the variables `a` and `b` and the seed as arguments. The test harness reads
/// those arguments as further test names, which match nothing.
pub fn one_shot(mode: &str, fields: &str) -> Folder {
    let mut command = command();
    command.as_array_mut().unwrap().extend(["a={a}", "b={b}", "seed={seed}"].map(Value::from));
    Folder::new()
        .with("p.ron", format!("(version: 3, command: {command}, {fields})"))
        .with("mode", format!("arguments {mode}"))
}

impl Folder {
    /// Returns every request that any process of the fake simulator has read in this folder.
    pub fn requests(&self) -> Vec<Value> {
        self.json_lines("requests")
    }

    /// Waits until the fake simulator has read at least `count` requests.
    #[track_caller]
    pub fn wait_for_requests(&self, count: usize) {
        wait_until("enough requests", || self.requests().len() >= count);
    }
}

/// Sends the signal with this number or name, such as `INT`, to a process that the test has
/// started.
#[cfg(unix)]
pub fn send_signal(pid: u32, signal: &str) {
    let script = format!("kill -{signal} {pid}");
    assert!(std::process::Command::new("sh").args(["-c", &script]).status().unwrap().success());
}

/// Sleeps for longer than any test waits, as a program that has hung does.
pub fn hang() {
    std::thread::sleep(Duration::from_secs(300));
}

/// Returns Σ (xᵢ − 1)² + `noise`, which is lowest where every variable is 1.
fn loss(x: &Value, noise: f64) -> f64 {
    x.as_array().unwrap().iter().map(|x| (x.as_f64().unwrap() - 1.0).powi(2)).sum::<f64>() + noise
}

/// Returns the noise of one sample, which the seed fixes and which lies between −0.5 and 0.5.
fn noise_of(seed: u64) -> f64 {
    (seed % 1001) as f64 / 1000.0 - 0.5
}

/// Not a test: a child of the simulator in the mode `lingering`. It locks the file `lock` and
/// hangs, so a test on any system can tell from the lock whether this process is still alive.
#[test]
#[ignore = "started by the simulator"]
fn linger() {
    if let Ok(lock) = std::fs::File::options().write(true).open("lock") {
        lock.lock().unwrap();
        hang();
    }
}

/// Waits until one of two slots is free, as a job does in a scheduler's queue. The slot is taken
/// for as long as the returned file stays open.
fn take_slot() -> std::fs::File {
    loop {
        let slots = ["slot1", "slot2"].map(|name| std::fs::File::create(name).unwrap());
        match slots.into_iter().find(|slot| slot.try_lock().is_ok()) {
            Some(slot) => return slot,
            None => std::thread::sleep(Duration::from_millis(20)),
        }
    }
}

/// Prints the loss at the point given in this process's arguments, among other output, and exits
/// before the test harness can print numbers of its own. If `fails`, one seed in ten crashes.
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
    println!("fold 1 of 3\n[1] {}\ndone", loss(&x, noise_of(seed)));
    std::process::exit(0)
}

/// Returns the answer to the `count`th request of this process. `is` says whether a mode is on.
fn answer_to(request: &Value, count: u64, seed: u64, is: impl Fn(&str) -> bool) -> Value {
    let samples = request["samples"].as_f64().unwrap_or(1.0);
    let noise = noise_of(seed) / samples.sqrt();
    if let Some(x) = request.get("evaluate") {
        return json!({ "loss": loss(x, request["batch"]["noise"].as_f64().unwrap()) });
    }
    let x = &request["x"];
    let usual = loss(x, noise);
    if is("batches") {
        json!({ "loss": usual, "batch": { "noise": noise } })
    } else if is("bulky") {
        json!({ "loss": usual, "batch": { "noise": noise, "padding": "x".repeat(220_000) } })
    } else if is("edited") {
        json!(usual + 1.0)
    } else if is("decades") {
        json!((x[0].as_f64().unwrap() / 3e-6).log10().powi(2) + 0.1 * noise)
    } else if is("breakdowns") {
        // One sample in a hundred costs 100a², so F = a² − 6a. The typical loss falls without end.
        let (a, seeds) = (x[0].as_f64().unwrap(), seed..seed + samples as u64);
        let breakdowns = seeds.filter(|seed| seed % 100 == 7).count() as f64;
        json!(100.0 * a * a * breakdowns / samples - 6.0 * a + noise)
    } else if is("pass-or-fail") {
        let rate = 1.0 - 0.96 * (-loss(x, 0.0) / 8.0).exp();
        let draw = |index: u64| {
            let mixed = (1000 * seed + index).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            (mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) as f64 / u64::MAX as f64
        };
        json!((0..samples as u64).filter(|&index| draw(index) < rate).count() as f64 / samples)
    } else if is("early-mishap") {
        json!(usual + if count == 7 { 1e3 } else { 0.0 })
    } else if is("batch-mishap") {
        // Only a lane that draws batches of several samples can meet this loss.
        json!(usual + if samples >= 8.0 && seed.is_multiple_of(5) { 200.0 } else { 0.0 })
    } else if is("scattered") {
        // The noise depends on the point too, so a shared seed cancels none of it.
        let mixed = (seed ^ x[0].as_f64().unwrap().to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        json!(loss(x, noise_of(mixed >> 32) / samples.sqrt()))
    } else if is("switch") {
        // The second variable is a switch that saves 0.6. The noise depends on the point too.
        let (a, on) = (x[0].as_f64().unwrap(), x[1].as_f64().unwrap());
        let mixed = (seed ^ (a + on).to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        json!((a - 1.0).powi(2) - 0.6 * on + noise_of(mixed >> 32) / samples.sqrt())
    } else if is("scattered-flat") {
        let mixed = (seed ^ x[0].as_f64().unwrap().to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        json!(noise_of(mixed >> 32))
    } else if is("spiky") {
        json!(usual + if seed.is_multiple_of(12) { 1000.0 } else { 0.0 })
    } else if is("broad") {
        json!(0.02 * (x[0].as_f64().unwrap().log10() + 6.0).powi(2) + noise)
    } else if is("kinks") {
        // There is no noise, and no variable after the third has any effect.
        json!((0..3).map(|i| (x[i].as_f64().unwrap() - 1.0).abs()).sum::<f64>())
    } else if is("lopsided") {
        json!(1e5 * loss(&json!([x[0]]), 0.0) + loss(&json!([x[1]]), 0.02 * noise))
    } else if is("gain") {
        json!(-usual)
    } else if is("sum") {
        json!(usual * samples)
    } else if is("treacherous") && count > 200 {
        // The loss changes sign after the run's own calls, so its answer measures as worse.
        json!(-usual)
    } else if is("first") {
        json!(loss(&json!([x[0]]), noise))
    } else if is("calm") && x[0] != 3.0 {
        json!(0.0)
    } else if is("flat") {
        json!(noise)
    } else if is("failing") && seed.is_multiple_of(10) {
        json!({ "error": "did not converge" })
    } else {
        json!({ "loss": usual })
    }
}

/// Not a test: the fake simulator's main function. Without a file `mode` it does nothing.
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
        // This is longer than the 3 s after which zoview begins to suspect a silent simulator.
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
        let mut answer = answer_to(&request, count, seed, is).to_string();
        if is("crash") || (is("fragile") && count == 20) || (is("cursed") && seed % 50 == 1) {
            eprintln!("\x1b[31mout of \x1b]0;title\x07memory\x1b[0m");
            std::process::exit(3);
        }
        if is("gated") && count == 30 {
            wait_until("the file `open`", || std::path::Path::new("open").exists());
        }
        if is("doomed") && std::fs::read_to_string("requests").unwrap().lines().count() >= 30 {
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
