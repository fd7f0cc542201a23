//! Every answer so far, one line of JSON each, so that no call has to be made twice.
//!
//! A run's calls are written in the order in which it makes them. So it finds its next answer by
//! reading on from its last one, and no index has to grow in memory.

use std::fmt::Write as _;
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crossbeam_channel::{Sender, TrySendError, bounded};
use serde::Deserialize;
use serde_json::{Value, json};

use super::definition::Definition;
use super::protocol::{Call, OutputLine, Reply};
use crate::problems::sample::RecordedAnswer;
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits::LINE_BYTES;

const HEADER: &str = "{\"zoview_journal\":1,";
const KEY: &str = "{\"key\": \"";
const SPOILT: &str = "{\"spoilt\": \"the simulator gave two answers to one request\"}\n";
/// A power cut loses no more than this.
const SYNC: Duration = Duration::from_secs(1);

enum Store {
    File(File),
    Memory(Vec<u8>),
}

pub struct Journal {
    store: Store,
    /// Where the last whole line ends.
    pub end: u64,
    /// If the user asked for it.
    pub path: Option<PathBuf>,
    /// Tells the thread that puts a user's journal on the disk that there is more.
    unsynced: Option<Sender<()>>,
    is_broken: bool,
}

/// What an earlier run left in a journal.
#[derive(Default)]
pub struct Past {
    /// In rising order.
    pub budgets: Vec<u64>,
    /// The line of the last draw that gave a loss.
    last_draw: Vec<u8>,
}

impl Past {
    /// That draw, with its loss.
    pub fn last_draw(&self, definition: &Definition) -> Option<(Call, f64)> {
        #[derive(Deserialize)]
        struct Draw {
            x: Vec<f64>,
            samples: u64,
            seed: u32,
            loss: f64,
        }
        let Draw { x, samples, seed, loss } = serde_json::from_slice(&self.last_draw).ok()?;
        Some((Call::draw(definition, &x, samples, seed), loss))
    }
}

/// The thread ends if the disk fails, which the next write then finds.
fn keep_synced(file: File) -> io::Result<Sender<()>> {
    let (sender, writes) = bounded(1);
    let sync = move |()| file.sync_data().map(|()| std::thread::sleep(SYNC));
    std::thread::Builder::new().spawn(move || writes.iter().try_for_each(sync))?;
    Ok(sender)
}

fn line(key: u64, fields: &str, value: Option<f64>, batch: Option<&str>) -> String {
    let mut line = format!("{KEY}{key:016x}\", {fields}, \"loss\": ");
    // Writing to a string cannot fail.
    let _ = match value {
        Some(value) => write!(line, "{value:?}"),
        None => write!(line, "null"),
    };
    line.extend(batch.into_iter().flat_map(|batch| [", \"batch\": ", batch]));
    line + "}\n"
}

/// The next line, if it is whole. One that is too long for ours ends the file.
fn read_line(source: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<bool> {
    line.clear();
    source.take(4 * LINE_BYTES as u64).read_until(b'\n', line)?;
    Ok(line.ends_with(b"\n"))
}

impl Journal {
    fn of(store: Store, end: u64, path: Option<PathBuf>) -> Self {
        Self { store, end, path, unsynced: None, is_broken: false }
    }

    pub fn in_memory(answers: &[RecordedAnswer]) -> Self {
        let lines = answers.iter().map(|&RecordedAnswer(key, value, has_batch)| {
            line(key, "\"x\": 0", value, has_batch.then_some("0"))
        });
        let bytes = lines.collect::<String>().into_bytes();
        let end = bytes.len() as u64;
        Self::of(Store::Memory(bytes), end, None)
    }

    /// One that goes when zoview does.
    pub fn temporary() -> io::Result<Self> {
        Ok(Self::of(Store::File(tempfile::tempfile()?), 0, None))
    }

    /// The settings in a journal's first line, if there is one.
    pub fn settings_in(path: &Path) -> Option<Value> {
        let (file, mut line) = (path.is_file().then(|| File::open(path))?.ok()?, Vec::new());
        read_line(&mut BufReader::new(file), &mut line).ok()?;
        Some(serde_json::from_slice::<Value>(&line).ok()?.get_mut("settings")?.take())
    }

    /// Opens or begins the journal of a run with these `settings`, a JSON object.
    pub fn open(path: &Path, settings: &Value, budget: u64) -> Result<(Self, Past), Error> {
        let unusable = |error: io::Error| invalid!("cannot use it as a journal: {error}");
        ensure!(
            path.is_file() || !path.exists(),
            "it is not an ordinary file; choose another name"
        );
        let mut options = File::options();
        let file = options.read(true).write(true).create(true).truncate(false).open(path);
        let file = file.map_err(unusable)?;
        file.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => invalid!("the journal is in use by another run"),
            TryLockError::Error(error) => unusable(error),
        })?;
        let (end, past) = Self::read_past(&file, settings)?;
        // Whatever follows the last whole line was cut off as it was written.
        file.set_len(end).map_err(unusable)?;
        let unsynced = Some(file.try_clone().and_then(keep_synced).map_err(unusable)?);
        let mut journal =
            Self { unsynced, ..Self::of(Store::File(file), end, Some(path.to_owned())) };
        if end == 0 {
            journal.write(&format!("{HEADER}\"settings\":{settings}}}\n")).map_err(unusable)?;
        }
        if past.budgets.last().is_none_or(|&last| last < budget) {
            journal.write(&format!("{}\n", json!({ "budget": budget }))).map_err(unusable)?;
        }
        Ok((journal, past))
    }

    /// It also returns where the whole lines end.
    fn read_past(file: &File, settings: &Value) -> Result<(u64, Past), Error> {
        let (mut source, mut line) = (BufReader::new(file), Vec::new());
        let mut next = |line: &mut Vec<u8>| {
            read_line(&mut source, line).map_err(|error| invalid!("cannot read it: {error}"))
        };
        let is_whole = next(&mut line)?;
        ensure!(
            line.starts_with(HEADER.as_bytes()) || HEADER.as_bytes().starts_with(&line),
            "it is not a journal of this zoview; choose another name"
        );
        if !is_whole {
            return Ok((0, Past::default()));
        }
        let header: Value = serde_json::from_slice(&line).unwrap_or_default();
        let mut fields = settings.as_object().into_iter().flatten();
        if let Some((name, _)) = fields.find(|(name, value)| header["settings"][name] != **value) {
            return Err(invalid!(
                "the journal is from a run with other settings (see `{name}` in its first line); give the same, or name a new journal"
            ));
        }
        let (mut end, mut past) = (line.len() as u64, Past::default());
        while next(&mut line)? {
            end += line.len() as u64;
            ensure!(
                line != SPOILT.as_bytes(),
                "the simulator gave two answers to one request, so those in the journal may be shifted; name a new journal, or delete its \"spoilt\" line to trust them"
            );
            // The key has 16 digits.
            let is_draw =
                line.get(KEY.len() + 16..).is_some_and(|rest| rest.starts_with(b"\", \"x\""));
            if !line.starts_with(KEY.as_bytes()) {
                let fields = serde_json::from_slice::<Value>(&line).unwrap_or_default();
                past.budgets.extend(fields["budget"].as_u64());
            } else if is_draw && !line.ends_with(b"\"loss\": null}\n") {
                past.last_draw.clone_from(&line);
            }
        }
        Ok((end, past))
    }

    /// Fills the gaps in `found` with each call's first answer after `from`, and where that ends.
    pub fn find(
        &self,
        calls: &[Call],
        from: u64,
        found: &mut [Option<(Reply, u64)>],
    ) -> io::Result<()> {
        match &self.store {
            _ if from >= self.end => Ok(()),
            Store::File(file) => scan(BufReader::with_capacity(4096, file), calls, from, found),
            Store::Memory(bytes) => scan(Cursor::new(bytes), calls, from, found),
        }
    }

    /// Returns where the answer ends.
    pub fn add(&mut self, call: &Call, reply: &Reply) -> io::Result<u64> {
        self.write(&line(call.key, &call.fields, reply.value, reply.batch.as_deref()))?;
        Ok(self.end)
    }

    /// For the end of a run, which has its answer whether or not this works.
    pub fn sync(&self) {
        if let (Store::File(file), Some(_)) = (&self.store, &self.path) {
            let _ = file.sync_data();
        }
    }

    pub fn spoil(&mut self) -> io::Result<()> {
        self.write(SPOILT)
    }

    fn write(&mut self, line: &str) -> io::Result<()> {
        let Store::File(file) = &mut self.store else {
            return Err(io::ErrorKind::Unsupported.into());
        };
        // Half a line may be left from a disk that was full.
        if std::mem::replace(&mut self.is_broken, true) {
            file.set_len(self.end)?;
        }
        file.seek(SeekFrom::Start(self.end))?;
        file.write_all(line.as_bytes())?;
        let told = self.unsynced.as_ref().map(|unsynced| unsynced.try_send(()));
        if told == Some(Err(TrySendError::Disconnected(()))) {
            return Err(io::Error::other("the disk did not take what was written"));
        }
        (self.end, self.is_broken) = (self.end + line.len() as u64, false);
        Ok(())
    }
}

fn scan(
    mut source: impl BufRead + Seek,
    calls: &[Call],
    from: u64,
    found: &mut [Option<(Reply, u64)>],
) -> io::Result<()> {
    let (mut end, mut line) = (source.seek(SeekFrom::Start(from))?, Vec::new());
    while found.contains(&None) && read_line(&mut source, &mut line)? {
        end += line.len() as u64;
        let digits =
            line.strip_prefix(KEY.as_bytes()).and_then(|rest| str::from_utf8(rest.get(..16)?).ok());
        let key = digits.and_then(|digits| u64::from_str_radix(digits, 16).ok());
        for (call, slot) in calls.iter().zip(&mut *found) {
            if Some(call.key) == key
                && slot.is_none()
                && let OutputLine::Answer(reply) =
                    OutputLine::parse(&String::from_utf8_lossy(&line))
            {
                *slot = Some((reply, end));
            }
        }
    }
    Ok(())
}
