//! The log of a simulator's replies, which saves any call from being made twice.
//!
//! Each line is JSON. A journal that the user has named begins with the run's settings, and also
//! has a line for each budget that it has been used with. Every other line is a call and its reply.
//!
//! A run's calls are written in the order in which the run makes them. So a run finds its next
//! reply by reading on from its previous reply, and no index has to grow in memory.

use std::fmt::Write as _;
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crossbeam_channel::{Sender, TrySendError, bounded};
use serde::Deserialize;
use serde_json::{Value, json};
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits::LINE_BYTES;

use super::definition::Definition;
use super::protocol::{Call, OutputLine, Reply};
use crate::problems::sample::RecordedAnswer;

/// The start of a journal's first line, which has the version of the format.
const HEADER: &str = "{\"zoview_journal\":1,";
/// The start of each line that holds a reply. The call's key follows it, in hexadecimal.
const KEY: &str = "{\"key\": \"";
/// The number of hexadecimal digits in a key.
const KEY_DIGITS: usize = 16;
/// The line that marks a journal whose replies may have been matched with the wrong calls.
const SPOILT: &str = "{\"spoilt\": \"the simulator gave two answers to one request\"}\n";
/// The pause between flushes of a journal to the disk. A power cut loses about this much work.
const SYNC_PAUSE: Duration = Duration::from_secs(1);

/// Where a journal's lines are kept.
enum Store {
    File(File),
    /// The replies of a recording. No more can be added to them.
    Memory(Vec<u8>),
}

/// A log of a simulator's calls and replies, which can be searched and appended to.
pub struct Journal {
    store: Store,
    /// The byte offset at which the last complete line ends, and the next line will be written.
    pub end: u64,
    /// The file that the user named with `--journal`, or `None` for any other journal.
    pub(super) path: Option<PathBuf>,
    /// Tells the thread that flushes a named journal to the disk that more has been written.
    sync_requests: Option<Sender<()>>,
    /// Whether the latest write failed, so that the file may have unwanted bytes after `end`.
    is_broken: bool,
}

/// What a journal says about the earlier runs that wrote it.
#[derive(Default)]
pub struct Past {
    /// The budgets of the earlier runs, in rising order. A budget is listed only if it was larger
    /// than all those before it.
    pub budgets: Vec<u64>,
    /// The line of the last call that drew new samples and got a loss. It is empty if none did.
    last_draw: Vec<u8>,
}

impl Past {
    /// Returns the last call that drew new samples and got a loss, together with that loss.
    /// Repeating the call shows whether the simulator has changed since the journal was written.
    /// Returns None if the journal has no such call.
    pub fn last_draw(&self, definition: &Definition) -> Option<(Call, f64)> {
        #[derive(Deserialize)]
        struct DrawLine {
            x: Vec<f64>,
            samples: u64,
            seed: u32,
            loss: f64,
        }
        let DrawLine { x, samples, seed, loss } = serde_json::from_slice(&self.last_draw).ok()?;
        Some((Call::draw(definition, &x, samples, seed), loss))
    }
}

/// Starts a thread that flushes `file` to the disk whenever the returned sender asks for it, with a
/// [`SYNC_PAUSE`] after each flush. If a flush fails, the thread ends and the channel disconnects.
fn start_sync_thread(file: File) -> io::Result<Sender<()>> {
    let (sender, requests) = bounded(1);
    std::thread::Builder::new().spawn(move || {
        while requests.recv().is_ok() && file.sync_data().is_ok() {
            std::thread::sleep(SYNC_PAUSE);
        }
    })?;
    Ok(sender)
}

/// Formats the journal's line for one call and its reply. `fields` is the JSON text of the request,
/// and a `value` of `None` is a failed evaluation.
fn reply_line(key: u64, fields: &str, value: Option<f64>, batch: Option<&str>) -> String {
    let mut line = format!("{KEY}{key:0KEY_DIGITS$x}\", {fields}, \"loss\": ");
    // Writing to a string cannot fail.
    let _ = match value {
        Some(value) => write!(line, "{value:?}"),
        None => write!(line, "null"),
    };
    if let Some(batch) = batch {
        line.push_str(", \"batch\": ");
        line.push_str(batch);
    }
    line + "}\n"
}

/// Returns the key of the call in a journal's `line`, or `None` if the line holds no call.
fn key_in(line: &[u8]) -> Option<u64> {
    let digits = line.strip_prefix(KEY.as_bytes())?.get(..KEY_DIGITS)?;
    u64::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

/// Returns whether the `line` of a call is one that drew new samples and got a loss.
fn is_successful_draw(line: &[u8]) -> bool {
    let after_key = line.get(KEY.len() + KEY_DIGITS..).unwrap_or_default();
    // The loss is not always the last field, because a batch may follow it.
    let text = String::from_utf8_lossy(after_key);
    let has_loss = text.split_once("\"loss\": ").is_some_and(|(_, loss)| !loss.starts_with("null"));
    text.starts_with("\", \"x\"") && has_loss
}

/// Replaces the contents of `line` by the next line of `source`, and returns whether that line is
/// complete. A line that is longer than any that zoview writes counts as incomplete.
fn read_line(source: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<bool> {
    line.clear();
    source.take(4 * LINE_BYTES as u64).read_until(b'\n', line)?;
    Ok(line.ends_with(b"\n"))
}

impl Journal {
    /// Makes a journal that has no name, and whose `store` holds `end` bytes.
    fn unnamed(store: Store, end: u64) -> Self {
        Self { store, end, path: None, sync_requests: None, is_broken: false }
    }

    /// Makes a read-only journal of the replies in a recording.
    ///
    /// A recording keeps neither the requests nor the batches, so the lines have placeholders for
    /// them. That is enough, because replies are found by key and no program is ever sent a batch.
    pub fn in_memory(answers: &[RecordedAnswer]) -> Self {
        let mut text = String::new();
        for &RecordedAnswer(key, value, has_batch) in answers {
            let batch = if has_batch { Some("0") } else { None };
            text.push_str(&reply_line(key, "\"x\": 0", value, batch));
        }
        let end = text.len() as u64;
        Self::unnamed(Store::Memory(text.into_bytes()), end)
    }

    /// Makes an empty journal in a temporary file, which the system deletes once it is closed.
    pub fn temporary() -> io::Result<Self> {
        Ok(Self::unnamed(Store::File(tempfile::tempfile()?), 0))
    }

    /// Returns the settings in the first line of the journal at `path`. Returns `None` if there is
    /// no such file, or if its first line has no settings.
    pub fn settings_in(path: &Path) -> Option<Value> {
        // Opening something else, such as a named pipe, could block.
        if !path.is_file() {
            return None;
        }
        let mut line = Vec::new();
        read_line(&mut BufReader::new(File::open(path).ok()?), &mut line).ok()?;
        let mut header: Value = serde_json::from_slice(&line).ok()?;
        Some(header.get_mut("settings")?.take())
    }

    /// Opens or creates the journal at `path`, for a run with this `budget` and these `settings`,
    /// which are a JSON object. Returns the journal with what earlier runs left in it.
    ///
    /// It fails if another run is using the file, or if the file is not a journal, was written with
    /// other settings, or is marked as spoilt.
    pub fn open(path: &Path, settings: &Value, budget: u64) -> Result<(Self, Past), Error> {
        let unusable = |error: io::Error| invalid!("cannot use it as a journal: {error}");
        ensure!(
            path.is_file() || !path.exists(),
            "it is not an ordinary file; choose another name"
        );
        let mut options = File::options();
        options.read(true).write(true).create(true).truncate(false);
        let file = options.open(path).map_err(unusable)?;
        file.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => invalid!("the journal is in use by another run"),
            TryLockError::Error(error) => unusable(error),
        })?;
        let (end, past) = Self::read_past(&file, settings)?;
        // Any bytes after the last complete line are from a write that was interrupted.
        file.set_len(end).map_err(unusable)?;
        let sync_requests = file.try_clone().and_then(start_sync_thread).map_err(unusable)?;
        let mut journal = Self {
            path: Some(path.to_owned()),
            sync_requests: Some(sync_requests),
            ..Self::unnamed(Store::File(file), end)
        };
        if end == 0 {
            journal.write(&format!("{HEADER}\"settings\":{settings}}}\n")).map_err(unusable)?;
        }
        if past.budgets.last().is_none_or(|&last| last < budget) {
            journal.write(&format!("{}\n", json!({ "budget": budget }))).map_err(unusable)?;
        }
        Ok((journal, past))
    }

    /// Reads a whole journal, and checks that a run with these `settings` may carry on from it.
    /// Returns the offset at which its last complete line ends, and what earlier runs left in it.
    fn read_past(file: &File, settings: &Value) -> Result<(u64, Past), Error> {
        let mut source = BufReader::new(file);
        let mut read_next = |line: &mut Vec<u8>| {
            read_line(&mut source, line).map_err(|error| invalid!("cannot read it: {error}"))
        };
        let mut line = Vec::new();
        let has_header = read_next(&mut line)?;
        // An empty file, or one that was cut off within its header, is a journal yet to be begun.
        ensure!(
            line.starts_with(HEADER.as_bytes()) || HEADER.as_bytes().starts_with(&line),
            "it is not a journal of this zoview; choose another name"
        );
        if !has_header {
            return Ok((0, Past::default()));
        }
        let header: Value = serde_json::from_slice(&line).unwrap_or_default();
        for (name, value) in settings.as_object().into_iter().flatten() {
            ensure!(
                header["settings"][name] == *value,
                "the journal is from a run with other settings (see `{name}` in its first line); \
                 give the same, or name a new journal"
            );
        }
        let mut end = line.len() as u64;
        let mut past = Past::default();
        while read_next(&mut line)? {
            end += line.len() as u64;
            ensure!(
                line != SPOILT.as_bytes(),
                "the simulator gave two answers to one request, so those in the journal may be \
                 shifted; name a new journal, or delete its \"spoilt\" line to trust them"
            );
            if !line.starts_with(KEY.as_bytes()) {
                let fields: Value = serde_json::from_slice(&line).unwrap_or_default();
                past.budgets.extend(fields["budget"].as_u64());
            } else if is_successful_draw(&line) {
                past.last_draw.clone_from(&line);
            }
        }
        Ok((end, past))
    }

    /// Searches for the replies to `calls`, from the byte offset `from` onwards.
    ///
    /// `found` has one entry for each call. An entry that is `None` is set to the first reply to
    /// its call, with the offset at which that reply's line ends. It stays `None` if there is none.
    pub fn find(
        &self,
        calls: &[Call],
        from: u64,
        found: &mut [Option<(Reply, u64)>],
    ) -> io::Result<()> {
        if from >= self.end {
            return Ok(());
        }
        match &self.store {
            Store::File(file) => scan(BufReader::with_capacity(4096, file), calls, from, found),
            Store::Memory(bytes) => scan(Cursor::new(bytes), calls, from, found),
        }
    }

    /// Appends `call` with its `reply`, and returns the byte offset at which the new line ends.
    pub fn add(&mut self, call: &Call, reply: &Reply) -> io::Result<u64> {
        self.write(&reply_line(call.key, &call.fields, reply.value, reply.batch.as_deref()))?;
        Ok(self.end)
    }

    /// Flushes a journal that the user has named to the disk, at the end of a run. An error is
    /// ignored, because the run has its result either way.
    pub(super) fn sync(&self) {
        if let (Store::File(file), Some(_)) = (&self.store, &self.path) {
            let _ = file.sync_data();
        }
    }

    /// Marks the journal as spoilt, which means that its replies may have been matched with the
    /// wrong calls. [`Self::open`] refuses a journal that has this mark.
    pub(super) fn spoil(&mut self) -> io::Result<()> {
        self.write(SPOILT)
    }

    /// Appends `line`, which must end with a newline, and asks for it to be flushed to the disk.
    fn write(&mut self, line: &str) -> io::Result<()> {
        let Store::File(file) = &mut self.store else {
            return Err(io::ErrorKind::Unsupported.into());
        };
        // A write that failed, for example on a full disk, may have left part of a line.
        if self.is_broken {
            file.set_len(self.end)?;
        }
        self.is_broken = true;
        file.seek(SeekFrom::Start(self.end))?;
        file.write_all(line.as_bytes())?;
        // A full channel is fine, since it means that a flush has been asked for already.
        if let Some(sync_requests) = &self.sync_requests
            && sync_requests.try_send(()) == Err(TrySendError::Disconnected(()))
        {
            return Err(io::Error::other("the disk did not take what was written"));
        }
        self.end += line.len() as u64;
        self.is_broken = false;
        Ok(())
    }
}

/// Does the work of [`Journal::find`] on the lines of `source`. It reads from the offset `from`
/// until every call has its reply in `found`, or the lines run out.
fn scan(
    mut source: impl BufRead + Seek,
    calls: &[Call],
    from: u64,
    found: &mut [Option<(Reply, u64)>],
) -> io::Result<()> {
    let mut end = source.seek(SeekFrom::Start(from))?;
    let mut line = Vec::new();
    while found.contains(&None) && read_line(&mut source, &mut line)? {
        end += line.len() as u64;
        let Some(key) = key_in(&line) else { continue };
        for (call, entry) in calls.iter().zip(&mut *found) {
            // A line has `loss` and `batch` just as a reply does, so the same parser reads it.
            if call.key == key
                && entry.is_none()
                && let OutputLine::Answer(reply) =
                    OutputLine::parse(&String::from_utf8_lossy(&line))
            {
                *entry = Some((reply, end));
            }
        }
    }
    Ok(())
}
