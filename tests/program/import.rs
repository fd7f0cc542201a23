//! The import screen for price lists, and the Unix-only cases of reading and saving such files.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;

use crate::folder::{Folder, ZOVIEW};
use crate::pty::Pty;
use crate::terminal::zoview;

/// A list that cannot be read without help. It has two price columns, and one price has a typo.
const DOUBTFUL: &str =
    "item,shop,small,large\nTea,North,2,3\nPie,North,4,6o\nBun,North,1,2\nJam,South,7,9\n";

/// Opens the folder's `my list.csv`, and waits for the import screen to ask for the price column.
fn open(folder: &Folder) -> Pty {
    let pty = Pty::spawn(zoview(folder, &["--prices", "my list.csv"]), (100, 24));
    pty.wait_for("several columns");
    pty
}

#[test]
fn the_import_screen_settles_a_doubt_and_gives_the_flags() {
    let folder = Folder::new().with("my list.csv", DOUBTFUL);
    let mut pty = open(&folder);
    for (keys, words) in [
        ("", "Key 1 takes the prices from column 3 \"small\""),
        ("\tp", "Key 1 skips it"),
        ("s", "3 products"),
        ("\x1b[D\x1b[D=", "Tea 3.00 · Bun 2.00"),
        ("\r", "Methods"),
        ("i\r", "skip bad rows"),
    ] {
        pty.send(keys);
        pty.wait_for(words);
    }
    pty.send("q");
    assert!(pty.wait_for_exit().success());
    let flags = "--prices 'my list.csv' --column large --skip-bad-rows --where shop=North";
    pty.wait_for("to open it like this again");
    pty.wait_until(flags, |screen| screen.contents().replace('\n', "").contains(flags));
    assert_eq!(folder.json(&format!("run {flags}"))["instance"]["prices"].to_string(), "[3.0,2.0]");
}

#[test]
fn the_screen_shows_what_each_answer_gives_and_a_digit_takes_it() {
    let folder = Folder::new().with("tv.csv", "Item;Price\nTV;1,249\nRadio;80\n");
    let mut pty = Pty::spawn(zoview(&folder, &["--prices", "tv.csv"]), (80, 24));
    pty.wait_for("Key 1 reads 1.249: 2 products: TV 1.249, Radio 80");
    pty.wait_for("Key 2 reads 1249: 2 products: TV 1249, Radio 80");
    pty.send("2");
    pty.wait_for("TV 1,249 · Radio 80");
    pty.wait_for("zoview --prices tv.csv --decimal point");
}

#[test]
fn one_key_opens_a_weekly_table() {
    let folder = Folder::new().with("w.csv", "Item,2023,2024\nTea,2,3\nPie,5,4\n");
    let mut pty = Pty::spawn(zoview(&folder, &["--prices", "w.csv"]), (80, 24));
    pty.wait_for("price?");
    pty.send("w");
    pty.wait_for("2 products, 2 weeks");
    pty.wait_for("zoview --prices w.csv --weeks");
}

#[test]
fn in_a_weekly_table_p_takes_a_column_away_and_adds_it_again() {
    let folder = Folder::new().with("w.csv", "Week,Tea,Pie,Jam\n1,2,3,4\n2,5,4,3\n");
    let mut pty = Pty::spawn(zoview(&folder, &["--prices", "w.csv"]), (80, 24));
    pty.wait_for("Methods");
    for (key, words) in [("i\r", "3 products"), ("p", "Pie 3.00 · Jam"), ("", "2 products")] {
        pty.send(key);
        pty.wait_for(words);
    }
    pty.send("p");
    pty.wait_for("3 products");
}

#[test]
fn the_notice_about_the_encoding_is_shown_beside_a_refusal() {
    let table = b"Artikel;Netto;Brutto\nM\xf6hren;1,29;1,35\n\xc4pfel;2,19;2,29\n";
    let folder = Folder::new().with("w.csv", table);
    let pty = Pty::spawn(zoview(&folder, &["--prices", "w.csv"]), (120, 24));
    pty.wait_for("several columns");
    pty.wait_for("may garble names");
    assert!(folder.run("run --prices w.csv").err.contains("prices; read as"));
}

#[test]
fn quitting_the_import_screen_with_a_doubt_open_exits_2() {
    let folder = Folder::new().with("my list.csv", DOUBTFUL);
    let mut pty = open(&folder);
    pty.send("q");
    assert_eq!(
        (pty.wait_for_exit().exit_code(), folder.run("--prices 'my list.csv'").code),
        (2, Some(2))
    );
}

#[test]
fn weeks_of_ones_own_are_presets_and_a_season() {
    let folder =
        Folder::new().with("s.csv", "week,item,price\n1,Tea,2\n1,Pie,5\n2,Tea,3\n2,Pie,4\n");
    let season = folder.json("run --prices s.csv --season --budget 200");
    assert_eq!(season["weeks"][1]["preset"], "s-2");
    folder.out("presets new --prices s.csv --weeks --save s.ron");
    assert_eq!(
        folder.json("run --preset s.ron --season --budget 200")["methods"],
        season["methods"]
    );
    let study = folder.json("study --prices s.csv --weeks --instances 1 --methods adaptive");
    assert_eq!(study["cells"][1]["preset"], "s-2");
    let mut pty = crate::terminal::dashboard(&folder, &["--prices", "s.csv", "--weeks"]);
    pty.send("]");
    pty.wait_for("zoview  s-2");
}

#[cfg(target_os = "linux")]
#[test]
fn a_streamed_workbook_that_unpacks_hugely_is_refused_in_little_memory() {
    let mut zip = zip::ZipWriter::new_stream(Vec::new());
    let options = zip::write::SimpleFileOptions::default()
        .compression_method(zip::CompressionMethod::Deflated);
    zip.start_file("xl/sharedStrings.xml", options.compression_level(Some(1))).unwrap();
    zip.write_all(b"<sst><si><t>").unwrap();
    let mebibyte = vec![b'a'; 1 << 20];
    for _ in 0..520 {
        zip.write_all(&mebibyte).unwrap();
    }
    let folder = Folder::new().with("big.xlsx", zip.finish().unwrap().into_inner());
    let script = "ulimit -v 200000; exec \"$0\" run --prices big.xlsx";
    let ran = std::process::Command::new("sh")
        .args(["-c", script, ZOVIEW])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    assert!(
        ran.status.code() == Some(2)
            && String::from_utf8_lossy(&ran.stderr).contains("unpacks to more"),
        "{ran:?}"
    );
}

#[test]
fn force_keeps_a_files_permissions_and_the_links_to_it() {
    let folder = Folder::new().with("real.ron", "old");
    std::fs::set_permissions(folder.path("real.ron"), PermissionsExt::from_mode(0o600)).unwrap();
    std::os::unix::fs::symlink("real.ron", folder.path("link.ron")).unwrap();
    folder.out("presets new --save link.ron --force");
    assert!(folder.path("link.ron").is_symlink() && folder.read("real.ron").contains("products"));
    assert_eq!(folder.path("real.ron").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}
