//! Puts the words of `--launcher` before a simulator's command, and sets the launcher up to run
//! several copies at once.

use zoview_base::error::{Error, invalid};
use zoview_programs::Program;

/// Returns `program` with the words of `--launcher` before its command, for a run with this number
/// of `jobs`. Fails if the launcher cannot be split into words, or if nothing can be started.
pub fn launched(program: Program, launcher: Option<&str>, jobs: usize) -> Result<Program, Error> {
    // On Windows a backslash separates folders, so it is doubled to keep it from acting as an
    // escape.
    let text =
        launcher.unwrap_or_default().replace('\\', if cfg!(windows) { "\\\\" } else { "\\" });
    let mut launcher =
        shlex::split(&text).ok_or_else(|| invalid!("--launcher has a quote that is not closed"))?;
    // A relative path is made absolute, because the user typed it in the current folder but the
    // program starts in the folder of the problem file.
    if let Some(name) = launcher.first_mut().filter(|name| name.contains(std::path::is_separator))
        && let Ok(path) = std::path::absolute(&name)
    {
        *name = path.to_string_lossy().into_owned();
    }
    let environment = if jobs > 1 && !launcher.is_empty() { for_slurm() } else { Vec::new() };
    let program = Program { launcher, environment, ..program };
    program.check().map(|()| program)
}

/// Returns the environment variables with which copies that `srun` starts share an allocation. The
/// list is empty outside an allocation, where each `srun` is a job of its own.
///
/// Inside one, each `srun` is a job step. By default a step takes all the CPUs that the job has on
/// its node, and all the memory that `--mem` asked for, so the other steps wait. Options that the
/// user gives to `srun` override these variables, and other launchers ignore them.
fn for_slurm() -> Vec<(&'static str, &'static str)> {
    let is_set = |name| std::env::var_os(name).is_some();
    let mut variables = Vec::new();
    if is_set("SLURM_JOB_ID") {
        variables.push(("SLURM_EXACT", "1"));
        if is_set("SLURM_MEM_PER_NODE") {
            // For a step, 0 means that it may use all of the job's memory, but reserves none.
            variables.push(("SLURM_MEM_PER_NODE", "0"));
        }
    }
    variables
}
