//! A fake method of the user's own, which can be told to misbehave in many ways.
//!
//! The method is this test program itself, started with a filter that selects the ignored test
//! [`serve`]. It reads its modes, separated by spaces, from the file `method-mode` in its working
//! folder, and logs each message to the file `told`.
//!
//! `tests/data/v3/method` holds results of its run without any mode, so that run must never change.

use std::io::{BufRead, Write};

use serde_json::{Value, json};
use zoview::rand::rngs::Xoshiro256PlusPlus;
use zoview::rand::{RngExt, SeedableRng};

use crate::folder::Folder;

/// Returns the words of the command that starts the fake method, as a JSON array.
pub fn command() -> Value {
    crate::fake::command_for("fake_method::serve")
}

impl Folder {
    /// Adds the method file `mine.ron`, whose program is the fake method in the modes `mode`.
    /// `fields` holds any further fields for that file.
    pub fn with_method(self, mode: &str, fields: &str) -> Self {
        let command = command();
        let parameters = r#"{"beta": 0.001, "mu0": 0.1, "size": 10}"#;
        let file = format!("(version: 3, command: {command}, parameters: {parameters}, {fields})");
        self.with("mine.ron", file).with("method-mode", mode)
    }

    /// Returns every message that any process of the fake method has read in this folder. The
    /// string `"started"` marks the start of each process.
    pub fn told(&self) -> Vec<Value> {
        self.json_lines("told")
    }
}

/// Returns the numbers in a JSON array, with NaN for each null.
fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(|number| number.as_f64().unwrap_or(f64::NAN)).collect()
}

/// Not a test: the fake method's main function. Without a file `method-mode` it does nothing.
///
/// It is a two-point method whose directions are random signs. In the mode `baseline` it is a
/// one-point method whose baseline is the previous batch, evaluated again at the current point.
/// A mode that names a fault makes that fault at the sixth request.
#[test]
#[ignore = "started by zoview in the other tests"]
fn serve() {
    let Ok(modes) = std::fs::read_to_string("method-mode") else { return };
    let is = |mode: &str| modes.split(' ').any(|word| word == mode);
    let mut log = std::fs::File::options().append(true).create(true).open("told").unwrap();
    log.write_all(b"\"started\"\n").unwrap();
    let mut lines = std::io::stdin().lock().lines().map_while(Result::ok);
    let mut read = move || {
        let line = lines.next().unwrap_or_else(|| std::process::exit(0));
        log.write_all(format!("{line}\n").as_bytes()).unwrap();
        serde_json::from_str::<Value>(&line).unwrap()
    };
    let (mut x, mut scale, mut u, mut mu) = (vec![], vec![], Vec::<f64>::new(), 0.0);
    let (mut rng, mut k) = (Xoshiro256PlusPlus::seed_from_u64(0), 0);
    loop {
        let (told, mut g) = (read(), None);
        let knob = |name: &str| told["parameters"][name].as_f64().unwrap();
        if told.get("start").is_some() {
            (x, scale, k) = (numbers(&told["start"]), numbers(&told["scale"]), 0);
            if is("one-seed") {
                rng = Xoshiro256PlusPlus::seed_from_u64(1);
            } else if !is("unseeded") {
                rng = Xoshiro256PlusPlus::seed_from_u64(told["seed"].as_u64().unwrap());
            }
        } else {
            let losses = numbers(&told["losses"]);
            let slope = match losses[..] {
                [ahead, behind] => (ahead - behind) / if is("doubled") { mu } else { 2.0 * mu },
                [ahead] if k > 0 => {
                    println!("{}", json!({ "evaluate": x, "batches": [k - 1] }));
                    let Some(past) = read().get("losses").map(numbers) else {
                        std::process::exit(0)
                    };
                    (ahead - past[0]) / mu
                }
                _ => 0.0,
            };
            let step = if is("uphill") { knob("beta") } else { -knob("beta") };
            for i in 0..x.len() {
                x[i] += step * scale[i] * slope * u[i];
            }
            if losses.len() == 2 || k > 0 {
                g = Some(u.iter().map(|u| slope * u).collect::<Vec<_>>());
            }
            k += 1;
        }
        (mu, u) = (knob("mu0"), x.iter().map(|_| if rng.random() { 1.0 } else { -1.0 }).collect());
        let probe = |side: &f64| -> Vec<f64> {
            (0..x.len()).map(|i| x[i] + side * mu * scale[i] * u[i]).collect()
        };
        let sides: &[f64] = if is("baseline") { &[1.0] } else { &[1.0, -1.0] };
        let probes: Vec<_> = sides.iter().map(probe).collect();
        let request =
            json!({ "x": x, "probes": probes, "samples": knob("size"), "gradient": g, "mu": mu });
        match k {
            5 if is("crash") => panic!("division by zero"),
            5 if is("hang") => crate::fake::hang(),
            5 if is("nonsense") => println!("\x1b[31mall done!"),
            5 if is("nan") => println!(r#"{{"x": [NaN, 1], "probes": []}}"#),
            5 if is("short") => println!("{}", json!({ "x": x, "probes": [[1.0]] })),
            5 if is("typo") => println!("{}", json!({ "x": x, "probe": probes })),
            5 if is("future") => println!("{}", json!({ "evaluate": x, "batches": [10] })),
            5 if is("many") => println!("{}", json!({ "x": x, "probes": probes, "samples": 1e7 })),
            5 if is("finish") => println!("{}", json!({ "x": x })),
            _ => println!("{request}"),
        }
    }
}
