//! The zip archive of XML parts that an xlsx or ods workbook is.

use std::io::{self, BufReader, Cursor, Read};

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::Result;
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits;

pub type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub fn unreadable(error: impl std::fmt::Display) -> Error {
    invalid!("it is not a readable xlsx, xls or ods workbook ({error}); save it as xlsx or CSV")
}

/// Measures each part by unpacking it, since an archive's stated sizes may be missing or false.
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

/// The value of an attribute, whatever its namespace prefix is.
pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag.attributes().flatten().find(|it| it.key.local_name().as_ref() == name)?;
    unescape(&found.value).ok().map(String::from)
}

/// Calls `see` with each event in a part of the archive. A missing part counts as empty.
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
