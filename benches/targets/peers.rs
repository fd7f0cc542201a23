//! Runs two other optimisers, pycma and Py-BOBYQA, on the test problems of [`crate::family`].
//!
//! It starts the programs in `examples/methods` and speaks their protocol itself. Going through
//! `zoview run` would start Python for each run, which would take hours.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use serde_json::{Value, json};
use zoview::rand::SeedableRng;

use crate::family::{BOX, Case, Generator};

/// The running Python program of another optimiser. Dropping this kills the program.
pub struct Peer {
    child: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    parameters: Value,
}

impl Peer {
    /// Starts `script` from `examples/methods`. `parameters` go with every message to it.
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

    /// Sends one message to the program, and returns its reply.
    fn exchange(&mut self, mut message: Value) -> Value {
        message["parameters"] = self.parameters.clone();
        self.input.write_all(format!("{message}\n").as_bytes()).unwrap();
        let mut line = String::new();
        self.output.read_line(&mut line).unwrap();
        serde_json::from_str(&line).expect("pip install cma Py-BOBYQA")
    }

    /// Runs the optimiser on `case` for at most `budget` samples, one for each probe. Returns the
    /// regret of its answer, which is the amount by which the objective there exceeds the best.
    pub fn regret(&mut self, case: &Case, budget: u64, seed: u64) -> f64 {
        let (start, rng) = (case.start(), &mut Generator::seed_from_u64(seed));
        let [scale, min, max] = [0.5 * BOX, -BOX, BOX].map(|value| vec![value; start.len()]);
        let point = |x: &Value| {
            let inside = |x: &Value| x.as_f64().unwrap().clamp(-BOX, BOX);
            x.as_array().unwrap().iter().map(inside).collect::<Vec<_>>()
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
            let losses: Vec<f64> = probes.iter().map(point).map(loss).collect();
            message = json!({ "losses": losses });
        }
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }
}
