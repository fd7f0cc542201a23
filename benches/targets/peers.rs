//! pycma and Py-BOBYQA on the wild family, through the lanes' programs in `examples/methods`.
//!
//! This speaks their protocol itself, since a start of Python for each run would take hours.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use serde_json::{Value, json};
use zoview::rand::SeedableRng;

use crate::family::{BOX, Case, Generator};

pub struct Peer {
    child: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    parameters: Value,
}

impl Peer {
    pub fn start(script: &str, parameters: Value) -> Self {
        let mut child = Command::new("python3")
            .args(["-B", script])
            .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/methods"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        Self { child, input, output: BufReader::new(output), parameters }
    }

    fn exchange(&mut self, mut message: Value) -> Value {
        message["parameters"] = self.parameters.clone();
        self.input.write_all(format!("{message}\n").as_bytes()).unwrap();
        let mut line = String::new();
        self.output.read_line(&mut line).unwrap();
        serde_json::from_str(&line).expect("pip install cma Py-BOBYQA")
    }

    /// The regret of one run.
    pub fn regret(&mut self, case: &Case, budget: u64, seed: u64) -> f64 {
        let (start, rng) = (case.start(), &mut Generator::seed_from_u64(seed));
        let [scale, min, max] = [0.5 * BOX, -BOX, BOX].map(|value| vec![value; start.len()]);
        let point = |x: &Value| {
            let inside = |x: &Value| x.as_f64().unwrap().clamp(-BOX, BOX);
            Vec::from_iter(x.as_array().unwrap().iter().map(inside))
        };
        let mut message = json!({
            "start": start, "scale": scale, "min": min, "max": max, "budget": budget, "seed": seed,
        });
        let mut samples = 0;
        loop {
            let asked = self.exchange(message);
            let probes = asked["probes"].as_array().map_or(&[][..], Vec::as_slice);
            samples += probes.len() as u64;
            if probes.is_empty() || samples > budget {
                return (case.regret)(&point(&asked["x"]));
            }
            let loss = |x: Vec<f64>| (case.sample)(&x, (case.regret)(&x), rng);
            message = json!({ "losses": Vec::from_iter(probes.iter().map(point).map(loss)) });
        }
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }
}
