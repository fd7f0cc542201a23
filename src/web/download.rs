//! Turns a request to save files into one download for the browser.
//!
//! Several files go into one ZIP archive. Of several downloads at once, Safari keeps only the last,
//! and Chrome holds back all but the first until the user permits them.

use std::io::{self, Cursor, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};
use zoview_base::error::{Error, invalid};

use crate::dashboard::Message;
use crate::files::new_file::NewFile;

/// A file for the browser to download.
#[derive(Serialize)]
pub struct Download {
    pub name: String,
    /// The file's content, in Base64.
    pub base64: String,
    /// The files in it, if it is an archive. The page shows them where downloads are blocked.
    pub members: Vec<Download>,
}

impl Download {
    fn new(name: String, bytes: &[u8]) -> Self {
        Self { name, base64: BASE64_STANDARD.encode(bytes), members: Vec::new() }
    }
}

/// Makes the download of a save request's files, and returns it with the message for the user.
///
/// A browser never tells a page whether a download arrived, so the message does not use the
/// request's words for success, such as "Saved".
pub async fn make(files: Vec<NewFile>) -> (Message, Option<Download>) {
    match pack(files).await {
        Ok(download) => {
            let name = &download.name;
            let text = format!("Offered {name} to the browser. If it is missing, press Downloads.");
            (Message { text, is_error: false }, Some(download))
        }
        Err(error) => (Message::error(error), None),
    }
}

/// Computes the files. Returns the only one, or else an archive that is named after the first.
async fn pack(files: Vec<NewFile>) -> Result<Download, Error> {
    let Some(first) = files.first() else { return Err(invalid!("There is nothing to save.")) };
    let archive_name = format!("{}.zip", first.stem);
    let could_not_write = |name: &str, error| invalid!("Could not write {name}: {error}");

    let mut written = Vec::new();
    for NewFile { stem, extension, content } in files {
        let (name, mut bytes) = (format!("{stem}.{extension}"), Vec::new());
        content(&mut bytes).await.map_err(|error| could_not_write(&name, error))?;
        written.push((name, bytes));
    }
    if let [(name, bytes)] = &written[..] {
        return Ok(Download::new(name.clone(), bytes));
    }
    let archive = zip(&written).map_err(|error| could_not_write(&archive_name, error))?;
    let members = written.into_iter().map(|(name, bytes)| Download::new(name, &bytes)).collect();
    Ok(Download { members, ..Download::new(archive_name, &archive) })
}

/// Returns a ZIP archive of these files, each given as its name and its bytes. They are not
/// compressed, since that would hold up the page's one thread.
fn zip(files: &[(String, Vec<u8>)]) -> io::Result<Vec<u8>> {
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(name, options)?;
        archive.write_all(bytes)?;
    }
    Ok(archive.finish()?.into_inner())
}
