//! Every answer so far, one line of JSON each, so that no call has to be made twice.
//!
//! A run's calls are written in the order in which it makes them. So it finds its next answer by
//! reading on from its last one, and no index has to grow in memory.

use std::fmt::Write as _;
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::protocol::{Call, OutputLine, Reply};
use crate::error::{Error, ensure, invalid};
use crate::limits::LINE_BYTES;
use crate::problems::sample::RecordedAnswer;
use crate::text::grouped;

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
    /// None until the first write, since a recording is also replayed where there is no clock.
    synced: Option<Instant>,
    is_broken: bool,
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
        Self { store, end, path, synced: None, is_broken: false }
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

    /// Opens or begins the journal of a run with these `settings`, a JSON object. It also returns
    /// the smaller budgets that the run has had.
    pub fn open(path: &Path, settings: &Value, budget: u64) -> Result<(Self, Vec<u64>), Error> {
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
        let (end, mut budgets) = Self::read_header_and_budgets(&file, settings)?;
        let last = budgets.last().copied();
        if let Some(last) = last.filter(|&last| last > budget).map(grouped) {
            return Err(invalid!(
                "the journal is from a run with a budget of {last}; give that, or more"
            ));
        }
        // Whatever follows the last whole line was cut off as it was written.
        file.set_len(end).map_err(unusable)?;
        let mut journal = Self::of(Store::File(file), end, Some(path.to_owned()));
        if end == 0 {
            journal.write(&format!("{HEADER}\"settings\":{settings}}}\n")).map_err(unusable)?;
        }
        if last != Some(budget) {
            journal.write(&format!("{}\n", json!({ "budget": budget }))).map_err(unusable)?;
        }
        budgets.retain(|&earlier| earlier < budget);
        Ok((journal, budgets))
    }

    /// Where its whole lines end, and its budgets.
    fn read_header_and_budgets(file: &File, settings: &Value) -> Result<(u64, Vec<u64>), Error> {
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
            return Ok((0, Vec::new()));
        }
        let header: Value = serde_json::from_slice(&line).unwrap_or_default();
        let mut fields = settings.as_object().into_iter().flatten();
        if let Some((name, _)) = fields.find(|(name, value)| header["settings"][name] != **value) {
            return Err(invalid!(
                "the journal is from a run with other settings (see `{name}` in its first line); give the same, or name a new journal"
            ));
        }
        let (mut end, mut budgets) = (line.len() as u64, Vec::new());
        while next(&mut line)? {
            end += line.len() as u64;
            ensure!(
                line != SPOILT.as_bytes(),
                "the simulator gave two answers to one request, so those in the journal may be shifted; name a new journal, or delete its \"spoilt\" line to trust them"
            );
            if !line.starts_with(KEY.as_bytes()) {
                budgets.extend(
                    serde_json::from_slice::<Value>(&line).unwrap_or_default()["budget"].as_u64(),
                );
            }
        }
        Ok((end, budgets))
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
        if self.path.is_some() && self.synced.is_none_or(|last| last.elapsed() > SYNC) {
            file.sync_data()?;
            self.synced = Some(Instant::now());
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
