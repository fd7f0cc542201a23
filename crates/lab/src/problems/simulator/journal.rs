//! The log of a simulator's replies, which saves any call from being made twice.
//!
//! Each line is JSON, and ends with a checksum. A journal that the user has named begins with a
//! header that holds the run's settings, and also has a line for each budget that it has been used
//! with. Every other line is a call and its reply.
//!
//! A run's calls are written in the order in which the run makes them. So a run finds its next
//! reply by reading on from its previous reply, and no index has to grow while it runs. The replies
//! from earlier sessions do have an index. They may be out of order, because a reply that was lost
//! to damage is asked for again, and is then written at the end.

use std::fmt::Write as _;
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crossbeam_channel::{Sender, TrySendError, bounded};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Value, json};
use zoview_base::error::{Error, ensure, invalid};

use super::definition::Definition;
use super::journal_checksum::{is_intact, line_for};
use super::journal_contents::{
    BYTE_ORDER_MARK, Contents, KEY, KEY_DIGITS, LONGEST_LINE, SPOILT, VERSION, key_in, parse_reply,
};
use super::protocol::{Call, Reply};
use crate::durable;
use crate::problems::sample::RecordedAnswer;

/// The start of a journal's first line. The version of the format follows it.
const HEADER: &str = "{\"zoview_journal\":";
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
    /// The key of each reply that the journal had when it was opened, with the byte offset at which
    /// the reply begins. The list is sorted.
    index: Vec<(u64, u64)>,
    /// The byte offset at which the part that `index` covers ends.
    indexed_end: u64,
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
    /// The number of lines that are damaged. Every reply that is still whole is used all the same.
    pub damaged_lines: usize,
    /// Whether the header is damaged or missing, so that the settings could not be checked.
    pub has_lost_header: bool,
    /// The last call that drew new samples and got a loss, if any did.
    last_draw: Option<DrawLine>,
}

/// The line of a call that drew new samples and got a loss. No other line can be parsed as this.
#[derive(Deserialize)]
struct DrawLine {
    x: Vec<f64>,
    samples: u64,
    seed: u32,
    loss: f64,
}

impl Past {
    /// Returns the last call that drew new samples and got a loss, together with that loss.
    /// Repeating the call shows whether the simulator has changed since the journal was written.
    /// Returns None if the journal has no such call.
    pub fn last_draw(&self, definition: &Definition) -> Option<(Call, f64)> {
        let DrawLine { x, samples, seed, loss } = self.last_draw.as_ref()?;
        Some((Call::draw(definition, x, *samples, *seed), *loss))
    }
}

/// Starts a thread that flushes `file` to the disk whenever the returned sender asks for it, with a
/// [`SYNC_PAUSE`] after each flush. If a flush fails, the thread ends and the channel disconnects.
fn start_sync_thread(file: File) -> io::Result<Sender<()>> {
    let (sender, requests) = bounded(1);
    std::thread::Builder::new().spawn(move || {
        while requests.recv().is_ok() && durable::flush(&file).is_ok() {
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
    line_for(&(line + "}"))
}

/// Replaces the contents of `line` by the next line of `source`, and returns whether that line is
/// complete. A line that is longer than any that zoview writes counts as incomplete.
fn read_line(source: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<bool> {
    line.clear();
    source.take(LONGEST_LINE).read_until(b'\n', line)?;
    Ok(line.ends_with(b"\n"))
}

/// Checks that a run with these `settings` may carry on from a journal that begins with `header`.
fn check_header(header: &Value, settings: &Value) -> Result<(), Error> {
    ensure!(
        header[VERSION] == 1,
        "it is not a journal of this zoview; choose another name, or add --trust-journal if its \
         first line is damaged"
    );
    for (name, value) in settings.as_object().into_iter().flatten() {
        ensure!(
            header["settings"][name] == *value,
            "the journal is from a run with other settings (see `{name}` in its first line); \
             give the same, or name a new journal, or add --trust-journal if that line is damaged"
        );
    }
    Ok(())
}

fn unusable(error: io::Error) -> Error {
    invalid!("cannot use it as a journal: {error}")
}

impl Journal {
    /// Makes a journal that has no name, and whose `store` holds `end` bytes. `index` lists the
    /// replies among those bytes.
    fn unnamed(store: Store, end: u64, mut index: Vec<(u64, u64)>) -> Self {
        index.sort_unstable();
        Self {
            store,
            end,
            index,
            indexed_end: end,
            path: None,
            sync_requests: None,
            is_broken: false,
        }
    }

    /// Makes a read-only journal of the replies in a recording.
    ///
    /// A recording keeps neither the requests nor the batches, so the lines have placeholders for
    /// them. That is enough, because replies are found by key and no program is ever sent a batch.
    pub fn in_memory(answers: &[RecordedAnswer]) -> Self {
        let (mut text, mut index) = (String::new(), Vec::with_capacity(answers.len()));
        for &RecordedAnswer(key, value, has_batch) in answers {
            let batch = if has_batch { Some("0") } else { None };
            index.push((key, text.len() as u64));
            text.push_str(&reply_line(key, "\"x\": 0", value, batch));
        }
        let end = text.len() as u64;
        Self::unnamed(Store::Memory(text.into_bytes()), end, index)
    }

    /// Makes an empty journal in a temporary file, which the system deletes once it is closed.
    pub fn temporary() -> io::Result<Self> {
        Ok(Self::unnamed(Store::File(tempfile::tempfile()?), 0, Vec::new()))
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
    /// It fails if another run is using the file, or if the file is not a journal or is marked as
    /// spoilt. Unless it `is_trusted`, it also fails if the header names other settings.
    pub fn open(
        path: &Path,
        settings: &Value,
        budget: u64,
        is_trusted: bool,
    ) -> Result<(Self, Past), Error> {
        ensure!(
            path.is_file() || !path.exists(),
            "it is not an ordinary file; choose another name"
        );
        let mut options = File::options();
        options.read(true).write(true).create(true).truncate(false);
        let file = options.open(path).map_err(unusable)?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => {
                return Err(invalid!("the journal is in use by another run"));
            }
            // Some network file systems have no locks, and a journal is most wanted on a cluster.
            Err(TryLockError::Error(error)) if !durable::is_unsupported(&error) => {
                return Err(unusable(error));
            }
            _ => {}
        }
        let mut contents = Contents::of(BufReader::new(&file)).map_err(unusable)?;
        let sync_requests = file.try_clone().and_then(start_sync_thread).map_err(unusable)?;
        let mut journal = Self {
            path: Some(path.to_owned()),
            sync_requests: Some(sync_requests),
            ..Self::unnamed(Store::File(file), contents.length, Vec::new())
        };
        let last_draw = journal.last_draw_among(&contents.replies).map_err(unusable)?;
        journal.index = std::mem::take(&mut contents.replies);
        journal.index.sort_unstable();
        let header = journal.header()?;
        if let Some(header) = &header
            && !is_trusted
        {
            check_header(header, settings)?;
        }
        ensure!(
            !contents.is_spoilt,
            "the simulator gave two answers to one request, so those in the journal may be \
             shifted; name a new journal, or delete its \"spoilt\" line to trust them"
        );
        journal.mend_end(&mut contents).map_err(unusable)?;
        let has_lost_header = header.is_none() && journal.end > 0;
        if journal.end == 0 {
            let header = format!("{HEADER}1,\"settings\":{settings}}}");
            journal.write(&line_for(&header)).map_err(unusable)?;
        }
        let (budgets, damaged_lines) = (Vec::from_iter(contents.budgets), contents.damaged_lines);
        if budgets.last().is_none_or(|&last| last < budget) {
            // The run's calls depend on the earlier budgets, so they are repeated here in case
            // their own lines get damaged.
            let mut line = json!({ "budget": budget });
            if !budgets.is_empty() {
                line["earlier"] = json!(budgets);
            }
            journal.write(&line_for(&line.to_string())).map_err(unusable)?;
        }
        Ok((journal, Past { budgets, damaged_lines, has_lost_header, last_draw }))
    }

    /// Returns the last whole one of `replies` that drew new samples and got a loss. The replies
    /// are listed as in [`Contents::replies`].
    fn last_draw_among(&self, replies: &[(u64, u64)]) -> io::Result<Option<DrawLine>> {
        for &(_, start) in replies.iter().rev() {
            if let Some(object) = self.object_at(start)?
                && let Ok(draw) = serde_json::from_slice(&object)
            {
                return Ok(Some(draw));
            }
        }
        Ok(None)
    }

    /// Returns the header, or `None` if it is damaged or missing. Fails if the file is no journal.
    ///
    /// Without a header, a whole reply is proof enough. The settings cannot be checked then, but a
    /// reply is only ever used for the very request that it answered.
    fn header(&self) -> Result<Option<Value>, Error> {
        let line = self.line_at(0).map_err(unusable)?;
        let start = if line.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
        if let Some(object) = self.object_at(start as u64).map_err(unusable)?
            && let Ok(header) = serde_json::from_slice::<Value>(&object)
            && header.get(VERSION).is_some()
        {
            return Ok(Some(header));
        }
        // An empty file, or one that was cut off within its header, is a journal yet to be begun.
        let is_begun_right =
            line.starts_with(HEADER.as_bytes()) || HEADER.as_bytes().starts_with(&line);
        ensure!(
            is_begun_right || self.has_reply_from(0).map_err(unusable)?,
            "it is not a journal; choose another name"
        );
        Ok(None)
    }

    /// Makes the journal end with a newline. A line whose writing was interrupted is cut off.
    /// Anything else is kept, since it may hold replies, and is noted in `contents`.
    fn mend_end(&mut self, contents: &mut Contents) -> io::Result<()> {
        let last_line_end = contents.last_line_end;
        if last_line_end == self.end {
            return Ok(());
        }
        let last_line = self.line_at(last_line_end)?;
        if self.has_reply_from(last_line_end)? || !last_line.starts_with(b"{") {
            contents.note_line(last_line.trim_ascii());
            return self.write("\n");
        }
        if let Store::File(file) = &self.store {
            file.set_len(last_line_end)?;
        }
        self.index.retain(|&(_, start)| start < last_line_end);
        self.end = last_line_end;
        self.indexed_end = last_line_end;
        Ok(())
    }

    /// Returns whether any reply in the index is whole, and begins at the offset `from` or later.
    fn has_reply_from(&self, from: u64) -> io::Result<bool> {
        for &(_, start) in &self.index {
            if start >= from && self.reply_at(start)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns the bytes from the offset `start` to the end of their line.
    fn line_at(&self, start: u64) -> io::Result<Vec<u8>> {
        let mut line = Vec::new();
        match &self.store {
            Store::File(file) => {
                let mut source = BufReader::with_capacity(1024, file);
                source.seek(SeekFrom::Start(start))?;
                read_line(&mut source, &mut line)?
            }
            Store::Memory(bytes) => read_line(&mut &bytes[start as usize..], &mut line)?,
        };
        Ok(line)
    }

    /// Returns the JSON text that begins at the offset `start`, or `None` if it is damaged. Damage
    /// that follows it in its line does no harm.
    fn object_at(&self, start: u64) -> io::Result<Option<Vec<u8>>> {
        let mut line = self.line_at(start)?;
        let mut values = serde_json::Deserializer::from_slice(&line).into_iter::<IgnoredAny>();
        let Some(Ok(_)) = values.next() else { return Ok(None) };
        let length = values.byte_offset();
        line.truncate(length);
        Ok(if is_intact(&line) == Some(false) { None } else { Some(line) })
    }

    /// Returns the reply that begins at the offset `start`, with the offset at which it ends.
    /// Returns `None` if the reply is damaged.
    fn reply_at(&self, start: u64) -> io::Result<Option<(Reply, u64)>> {
        let Some(object) = self.object_at(start)? else { return Ok(None) };
        Ok(parse_reply(&object).map(|reply| (reply, start + object.len() as u64)))
    }

    /// Returns the first whole reply to `call` in the index that begins at the offset `from` or
    /// later, with the offset at which it ends.
    fn look_up(&self, call: &Call, from: u64) -> io::Result<Option<(Reply, u64)>> {
        let first = self.index.partition_point(|&entry| entry < (call.key, from));
        for &(_, start) in self.index[first..].iter().take_while(|&&(key, _)| key == call.key) {
            if let Some(found) = self.reply_at(start)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Searches for the replies to `calls`, from the byte offset `from` onwards. A reply from an
    /// earlier session is also found before that offset, if there is none after it.
    ///
    /// `found` has one entry for each call. An entry that is `None` is set to the first reply to
    /// its call, with the offset at which that reply ends. It stays `None` if there is none.
    pub fn find(
        &self,
        calls: &[Call],
        from: u64,
        found: &mut [Option<(Reply, u64)>],
    ) -> io::Result<()> {
        for (call, entry) in calls.iter().zip(&mut *found) {
            if entry.is_none() {
                *entry = self.look_up(call, from)?;
            }
            if entry.is_none() {
                *entry = self.look_up(call, 0)?;
            }
        }
        let from = from.max(self.indexed_end);
        if let Store::File(file) = &self.store
            && from < self.end
            && found.contains(&None)
        {
            scan(BufReader::with_capacity(4096, file), calls, from, found)?;
        }
        Ok(())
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
            let _ = durable::flush(file);
        }
    }

    /// Marks the journal as spoilt, which means that its replies may have been matched with the
    /// wrong calls. [`Self::open`] refuses a journal that has this mark.
    pub(super) fn spoil(&mut self) -> io::Result<()> {
        self.write(&format!("{SPOILT}\n"))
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

/// Does the work of [`Journal::find`] on the lines that this session has written to `source`. It
/// reads from the offset `from` until every call has its reply in `found`, or the lines run out.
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
            if call.key == key && entry.is_none() {
                *entry = parse_reply(&line).map(|reply| (reply, end));
            }
        }
    }
    Ok(())
}
