//! A method with faults to order. Like the fake simulator, it is this test program.

use std::io::{BufRead, Write};

use serde_json::{Value, json};
use zoview::rand::rngs::Xoshiro256PlusPlus;
use zoview::rand::{RngExt, SeedableRng};

use crate::folder::Folder;

impl Folder {
    /// With `mine.ron`, whose program behaves as `mode` says.
    pub fn with_method(self, mode: &str, fields: &str) -> Self {
        let command = crate::fake::command_for("fake_method::serve");
        let parameters = r#"{"beta": 0.001, "mu0": 0.1, "size": 10}"#;
        let file = format!("(version: 3, command: {command}, parameters: {parameters}, {fields})");
        self.with("mine.ron", file).with("method-mode", mode)
    }

    /// Every line that any copy has read, and `"started"` for each copy.
    pub fn told(&self) -> Vec<Value> {
        let log = std::fs::read_to_string(self.path("told")).unwrap_or_default();
        log.lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
    }
}

fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(|number| number.as_f64().unwrap_or(f64::NAN)).collect()
}

/// Two-point with signs for directions or, in the mode `baseline`, one-point with the last batch as c.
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
            (0..x.len()).for_each(|i| x[i] += step * scale[i] * slope * u[i]);
            g = (losses.len() == 2 || k > 0).then(|| Vec::from_iter(u.iter().map(|u| slope * u)));
            k += 1;
        }
        (mu, u) = (knob("mu0"), x.iter().map(|_| if rng.random() { 1.0 } else { -1.0 }).collect());
        let probe =
            |side: &f64| Vec::from_iter((0..x.len()).map(|i| x[i] + side * mu * scale[i] * u[i]));
        let sides: &[f64] = if is("baseline") { &[1.0] } else { &[1.0, -1.0] };
        let probes = Vec::from_iter(sides.iter().map(probe));
        let request =
            json!({ "x": x, "probes": probes, "samples": knob("size"), "gradient": g, "mu": mu });
        match k {
            5 if is("crash") => panic!("division by zero"),
            5 if is("hang") => std::thread::sleep(std::time::Duration::from_secs(300)),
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
