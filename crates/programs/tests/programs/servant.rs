//! The program that the tests start. It is this test binary itself, so that the tests need no
//! interpreter and run on every system.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use tempfile::TempDir;
use zoview_programs::{Child, Fault, Lease, Offer, Pool, Program};
use zoview_work::cancel::Cancel;

/// How long a test waits for an event before it fails.
const PATIENCE: Duration = Duration::from_secs(60);
/// The file whose presence tells [`serve`] that a test has started it.
const MARKER: &str = "servant";
/// The start of each reply, which tells it from the test harness's own output.
const REPLY: &str = "reply ";

/// Obeys one order on each line of input, and replies to it with this process's ID.
///
/// | Order | Effect |
/// |---|---|
/// | `id` | None |
/// | `await FILE` | Replies only once the file exists |
/// | `lock FILE` | Locks the file for as long as the process lives |
/// | `meet A B` | At the end of its input, creates A, waits for B, and then creates `A.met` |
/// | `crash` | Writes to standard error and exits with status 3, without a reply |
#[test]
#[ignore = "the other tests start it as their child process"]
fn serve() {
    if !Path::new(MARKER).exists() {
        return;
    }
    let mut locks = Vec::new();
    let mut meeting = None;
    for line in std::io::stdin().lines().map_while(Result::ok) {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["id"] => {}
            ["await", name] => wait_until(|| Path::new(name).exists()),
            ["lock", name] => {
                let file = File::create(name).unwrap();
                file.lock().unwrap();
                locks.push(file);
            }
            ["meet", own, other] => meeting = Some((own.to_owned(), other.to_owned())),
            ["crash"] => {
                eprintln!("\x1b[31mout of memory\x1b[0m");
                std::process::exit(3);
            }
            _ => panic!("no such order: {line}"),
        }
        println!("{REPLY}{}", std::process::id());
    }
    if let Some((own, other)) = meeting {
        File::create(&own).unwrap();
        wait_until(|| Path::new(&other).exists());
        File::create(format!("{own}.met")).unwrap();
    }
}

/// A [`Program`] that runs [`serve`] in a temporary folder of its own.
pub struct Servant {
    pub program: Program,
    _folder: TempDir,
}

impl Servant {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        File::create(folder.path().join(MARKER)).unwrap();
        // A binary that was built for another processor is started through an emulator.
        let mut command: Vec<String> = std::env::var("ZOVIEW_RUNNER").into_iter().collect();
        command.push(std::env::current_exe().unwrap().to_str().unwrap().to_owned());
        let arguments = ["servant::serve", "--exact", "--ignored", "--nocapture", "--quiet"];
        command.extend(arguments.map(str::to_owned));
        let program = Program {
            command,
            launcher: Vec::new(),
            environment: Vec::new(),
            folder: folder.path().into(),
            timeout: None,
        };
        Self { program, _folder: folder }
    }

    /// Borrows an idle process from `pool`, or starts a new process there.
    pub fn borrow(&self, pool: &Pool) -> Lease<Child> {
        match pool.borrow(&Cancel::default()).expect("the pool is not halted") {
            Offer::Idle(lease) => lease,
            Offer::Vacant(slot) => slot.start(&self.program, |child| child).unwrap(),
        }
    }

    /// Returns the path of the file `name` in the folder where the processes run.
    pub fn path(&self, name: &str) -> PathBuf {
        self.program.folder.join(name)
    }

    /// Creates the file `name`, which releases a process that has been told to await it.
    pub fn release(&self, name: &str) {
        File::create(self.path(name)).unwrap();
    }

    /// Returns whether the process that was told to lock the file `name` has ended.
    pub fn has_ended(&self, name: &str) -> bool {
        File::options().write(true).open(self.path(name)).unwrap().try_lock().is_ok()
    }
}

/// Sends one order to `child`, and returns the process ID in its reply.
pub fn ask(child: &mut Child, order: &str) -> u32 {
    child.send(&format!("{order}\n"));
    read_reply(child, &Cancel::default()).unwrap()
}

/// Waits for the next reply from `child`, and returns the process ID in it.
pub fn read_reply(child: &mut Child, cancel: &Cancel) -> Result<u32, Fault> {
    let deadline = Instant::now() + PATIENCE;
    loop {
        if let Some(id) = child.read_line(Some(deadline), cancel)?.strip_prefix(REPLY) {
            return Ok(id.trim().parse().unwrap());
        }
    }
}

/// Waits until `has_happened` returns true, and panics if that takes too long.
#[track_caller]
pub fn wait_until(has_happened: impl Fn() -> bool) {
    let began = Instant::now();
    while !has_happened() {
        assert!(began.elapsed() < PATIENCE, "the event did not happen");
        std::thread::sleep(Duration::from_millis(2));
    }
}
