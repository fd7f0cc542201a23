//! Opens the zip archive of XML files that makes up an xlsx or ods workbook. Each file in the
//! archive is called a part.

use std::io::{self, BufReader, Cursor, Read};

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits;

use crate::Result;

/// A zip archive that is held in memory.
pub type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Wraps an error from a zip, XML or workbook library in a message that tells the user what to do.
pub fn unreadable(error: impl std::fmt::Display) -> Error {
    invalid!("it is not a readable xlsx, xls or ods workbook ({error}); save it as xlsx or CSV")
}

/// Opens a zip archive, and refuses it if it unpacks to more than [`limits::UNPACKED_BYTES`]. Each
/// part is measured by really unpacking it, since the sizes that an archive states may be false.
pub fn open(bytes: &[u8]) -> Result<Archive<'_>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let (mut room, most) = (limits::UNPACKED_BYTES, limits::UNPACKED_BYTES >> 20);
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(unreadable)?.take(room + 1);
        let size = io::copy(&mut part, &mut io::sink()).map_err(unreadable)?;
        ensure!(size <= room, "it unpacks to more than {most} MiB; save the prices alone as CSV");
        room -= size;
    }
    Ok(archive)
}

/// Returns the unescaped value of the XML attribute `name` of `tag`, ignoring any namespace prefix.
pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = tag.attributes().flatten();
    let found = attributes.find(|attribute| attribute.key.local_name().as_ref() == name)?;
    unescape(&found.value).ok().map(String::from)
}

/// Parses the file `part` of the archive as XML, and calls `see` with each event in order. An empty
/// element gives both a start and an end event. A part that does not exist gives no events.
pub fn visit(archive: &mut Archive, part: &str, see: &mut dyn FnMut(Event)) -> Result<()> {
    let Ok(file) = archive.by_name(part) else { return Ok(()) };
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(file));
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(unreadable)? {
            Event::Eof => return Ok(()),
            event => see(event),
        }
    }
}
