//! A program that is started for each sample, with the point in its arguments.

use std::time::Instant;

use super::copy::CallFault;
use super::definition::Definition;
use super::protocol::{Call, OutputLine, Reply};
use zoview_base::error::{Error, ensure, invalid};
use zoview_programs::{Child, Fault, Program};
use zoview_work::cancel::Cancel;

const SEED: &str = "seed";

/// The names between braces. Other braces are the program's own, as in awk or JSON.
fn names_in(word: &str) -> impl Iterator<Item = &str> {
    word.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0))
}

/// Whether `command` takes a variable or the seed. It fails if it seems meant to, but cannot.
pub fn is_one_shot(command: &[String], definition: &Definition) -> Result<bool, Error> {
    let variables = Vec::from_iter(definition.variables.iter().map(|variable| &*variable.name));
    let is_known = |name: &&str| *name == SEED || variables.contains(name);
    ensure!(
        !names_in(&command[0]).any(|name| is_known(&name)),
        "the first item is the program, which cannot vary; make each word an item of its own"
    );
    let (known, other): (Vec<&str>, Vec<&str>) =
        command.iter().flat_map(|word| names_in(word)).partition(is_known);
    let is_ambiguous = known.contains(&SEED) && variables.contains(&SEED);
    ensure!(!is_ambiguous, "{{seed}} is the sample's seed, so give the variable another name");
    let is_word = |name: &&str| {
        !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c))
    };
    let misspelt =
        other.iter().find(|name| strsim::damerau_levenshtein(&name.to_lowercase(), SEED) <= 1);
    if let Some(wrong) = misspelt.filter(|_| !known.is_empty() && !known.contains(&SEED)) {
        return Err(invalid!("{{{wrong}}} names no variable; did you mean {{seed}}?"));
    }
    let unused = variables.iter().find(|name| !known.contains(name));
    if let Some((wrong, unused)) = other.into_iter().find(is_word).zip(unused) {
        ensure!(
            known.is_empty() && strsim::jaro(wrong, unused) < 0.8,
            "{{{wrong}}} names no variable, and {{{unused}}} is not in the command"
        );
    }
    Ok(!known.is_empty())
}

/// Numbers have no exponent, since `-1e-5` reads as an option to some programs.
pub fn for_call(program: &Program, definition: &Definition, call: &Call) -> Program {
    let names = definition.variables.iter().map(|variable| &*variable.name);
    // Adding 0 turns −0 into 0.
    let values = names.zip(call.x.iter().map(|x| (x + 0.0).to_string()));
    let mut filled = program.clone();
    for (name, value) in values.chain([(SEED, call.seed.to_string())]) {
        let place = format!("{{{name}}}");
        filled.command.iter_mut().for_each(|word| *word = word.replace(&place, &value));
    }
    filled
}

/// Reads it to its end, and returns the loss with the line that had it.
pub fn answer(
    child: &mut Child,
    deadline: Option<Instant>,
    cancel: &Cancel,
) -> Result<(Reply, String), CallFault> {
    child.close_input();
    let mut last = None;
    loop {
        match child.read_line(deadline, cancel) {
            Ok(line) => {
                child.keep(&line);
                last = loss_in(&line).map(|reply| (reply, line)).or(last);
            }
            Err(Fault::Ended(_)) => break,
            Err(fault) => return Err(fault.into()),
        }
    }
    match child.wait(deadline, cancel)? {
        status if status.success() => last.ok_or(CallFault::NoNumber),
        status => Err(Fault::Ended(Some(status)).into()),
    }
}

/// The loss of an answer in JSON, or else the last number that stands by itself.
pub fn loss_in(line: &str) -> Option<Reply> {
    let line = anstream::adapter::strip_str(line).to_string().replace('−', "-");
    let reply = |text: &str| match OutputLine::parse(text) {
        OutputLine::Answer(reply) => Some(Reply { batch: None, ..reply }),
        _ => None,
    };
    let is_gap = |c: char| !c.is_alphanumeric() && !"+-._".contains(c);
    // Fortran writes 1.5D-3.
    let in_word = |word: &str| reply(&word.trim_end_matches('.').replace(['D', 'd'], "e"));
    reply(&line).or_else(|| line.rsplit(is_gap).find_map(in_word))
}
