//! Tests of the downloads that the page makes, and of what it says about them.

use std::io::{self, Cursor};

use base64::prelude::{BASE64_STANDARD, Engine};
use zip::ZipArchive;
use zoview_work::Wait;

use super::{NOW, Page};
use crate::files::new_file::NewFile;
use crate::web::Event;
use crate::web::download::{self, Download};

fn bytes_of(file: &Download) -> Vec<u8> {
    BASE64_STANDARD.decode(&file.base64).unwrap()
}

#[test]
fn an_export_is_one_archive_and_is_not_said_to_have_arrived() {
    let mut page = Page::at("at=300&seed=7");
    page.settled();
    page.handle(Event::Key { name: "x".to_owned() }, NOW);
    let frame = page.settled();
    let [download] = &frame.downloads[..] else { panic!("{} downloads", frame.downloads.len()) };
    assert_eq!(
        frame.message.unwrap(),
        "Offered zoview-2022-w08-seed7.zip to the browser. If it is missing, press Downloads."
    );

    let mut archive = ZipArchive::new(Cursor::new(bytes_of(download))).unwrap();
    assert_eq!((archive.len(), download.members.len()), (3, 3));
    for member in &download.members {
        let mut bytes = Vec::new();
        io::copy(&mut archive.by_name(&member.name).unwrap(), &mut bytes).unwrap();
        assert_eq!(bytes, bytes_of(member), "{}", member.name);
    }
}

#[test]
fn nothing_is_offered_if_one_file_of_several_cannot_be_made() {
    let files = vec![
        NewFile::new("race".to_owned(), "svg", async |out| out.write_all(b"<svg/>")),
        NewFile::new("race".to_owned(), "csv", async |_| Err(io::Error::other("it broke"))),
    ];
    let (message, download) = download::make(files).wait();
    assert!(message.is_error && download.is_none());
    assert_eq!(message.text, "Could not write race.csv: it broke");
}
