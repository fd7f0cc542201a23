//! Reads the terminal's input on Unix, and splits it into events and replies to queries.
//! crossterm's reader cannot be used, because it would mistake the replies for key presses.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::os::fd::AsFd;
use std::thread::Builder;
use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender, bounded};
use crossterm::event::Event;

use super::questions::TerminalReply;
use super::{Arrival, pacing};

const ESC: u8 = 0x1b;
/// How long to wait for the rest of an escape sequence of which three or more bytes have arrived.
const REST_OF_SEQUENCE: Duration = Duration::from_secs(1);
/// How long to wait after the first one or two bytes of a sequence while a reply is outstanding.
/// The bytes may be the start of that reply, and not the Esc key.
const AFTER_ESC: Duration = Duration::from_millis(300);
/// An upper bound on the length of a reply, in bytes. A longer sequence has lost its terminator.
const LONGEST_REPLY: usize = 256;

/// Starts the two threads that read the terminal and send what they decode to `arrivals`. One
/// blocks on the terminal. The other decodes, and applies the timeouts for incomplete sequences,
/// since not every system can read a terminal with a timeout.
pub fn start(arrivals: Sender<Arrival>) -> io::Result<()> {
    // Standard input is not the terminal if a price list was piped in.
    let mut terminal = if io::stdin().is_terminal() {
        File::from(io::stdin().as_fd().try_clone_to_owned()?)
    } else {
        File::open("/dev/tty")?
    };
    let (sender, chunks) = bounded(16);
    let read = move || {
        let mut chunk = [0; 1024];
        loop {
            match terminal.read(&mut chunk) {
                Ok(count @ 1..) if sender.send(chunk[..count].to_vec()).is_ok() => {}
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                _ => return,
            }
        }
    };
    let decode = move || {
        let mut bytes = Vec::new();
        loop {
            let chunk = match bytes.len() {
                0 => chunks.recv().map_err(RecvTimeoutError::from),
                1 | 2 if pacing::unanswered() == 0 => chunks.recv_timeout(Duration::from_millis(2)),
                1 | 2 => chunks.recv_timeout(AFTER_ESC),
                _ => chunks.recv_timeout(REST_OF_SEQUENCE),
            };
            if chunk == Err(RecvTimeoutError::Disconnected) {
                let _ = arrivals.send(Arrival::Closed);
                return;
            }
            bytes.extend(chunk.iter().flatten());
            for token in take_tokens(&mut bytes, chunk.is_err()) {
                // The reply is counted here, because an exit waits for it after the event loop has
                // stopped receiving.
                if let Token::Reply(TerminalReply::Features(_)) = token {
                    pacing::count_reply();
                }
                let arrival = match token {
                    Token::Event(event) => Arrival::Terminal(Ok(event)),
                    Token::Reply(reply) => Arrival::Reply(reply),
                };
                if arrivals.send(arrival).is_err() {
                    return;
                }
            }
        }
    };
    Builder::new().name("input".to_owned()).spawn(read)?;
    Builder::new().name("decoder".to_owned()).spawn(decode).map(drop)
}

/// One decoded piece of the terminal's input.
#[derive(Debug, PartialEq)]
pub enum Token {
    Event(Event),
    Reply(TerminalReply),
}

/// Decodes and removes every complete sequence at the start of `bytes`. Unknown sequences are
/// dropped. If `has_timed_out`, no more bytes are expected, so an incomplete rest is taken as it
/// is.
pub fn take_tokens(bytes: &mut Vec<u8>, has_timed_out: bool) -> Vec<Token> {
    let (mut tokens, mut rest) = (Vec::new(), &bytes[..]);
    while !rest.is_empty() {
        let length = match first_length(rest) {
            Some(length) => length,
            None if has_timed_out => rest.len(),
            None => break,
        };
        let sequence;
        (sequence, rest) = rest.split_at(length);
        if let Some(reply) = parse_reply(sequence) {
            tokens.push(Token::Reply(reply));
        } else if let Some(event) = parse_event(sequence) {
            tokens.push(Token::Event(event));
        }
    }
    *bytes = rest.to_vec();
    tokens
}

/// Returns the length of the escape sequence or UTF-8 character at the start of `bytes`, or `None`
/// if more bytes may belong to it.
fn first_length(bytes: &[u8]) -> Option<usize> {
    let end_after =
        |start: usize, is_last: fn(&u8) -> bool| match bytes.iter().skip(start).position(is_last) {
            Some(last) => Some(start + last + 1),
            None if bytes.len() > LONGEST_REPLY => Some(bytes.len()),
            None => None,
        };
    let length = match bytes {
        [] | [ESC] | [ESC, b']' | b'P'] => return None,
        // A reply with a colour, a size or a name ends with BEL, or with ESC and a backslash.
        [ESC, b']', b'1', ..] | [ESC, b'P', b'>', ..] => {
            let end = end_after(2, |&byte| byte == 0x07 || byte == ESC)?;
            end + usize::from(bytes[end - 1] == ESC)
        }
        // The X10 mouse report and the Linux console's F1 to F5 have fixed lengths.
        [ESC, b'[', b'M', ..] => 6,
        [ESC, b'[', b'[', ..] => 4,
        [ESC, b'[', ..] => end_after(2, |byte| !(0x20..0x40).contains(byte))?,
        [ESC, b'O', ..] => 3,
        [ESC, ESC, ..] => 1,
        [ESC, rest @ ..] => 1 + first_length(rest)?,
        [first, ..] => first.leading_ones().clamp(1, 4) as usize,
    };
    if length <= bytes.len() { Some(length) } else { None }
}

/// Parses one complete escape sequence as a reply to a query. Returns `None` if it is anything
/// else.
fn parse_reply(sequence: &[u8]) -> Option<TerminalReply> {
    let text = str::from_utf8(sequence).ok()?.strip_prefix('\x1b')?;
    let text = text.trim_end_matches('\x07').trim_end_matches("\x1b\\");
    let between = |start: &str, end: &str| text.strip_prefix(start)?.strip_suffix(end);
    let numbers = |list: &str| list.split(';').filter_map(|number| number.parse().ok()).collect();
    if let Some(name) = between("P>|", "") {
        Some(TerminalReply::Name(name.to_owned()))
    } else if let Some(model) = between("[>", "c") {
        Some(TerminalReply::Model(model.to_owned()))
    } else if let Some(features) = between("[?", "c") {
        Some(TerminalReply::Features(numbers(features)))
    } else if let Some(count) = between("[?1;0;", "S") {
        count.parse().ok().map(TerminalReply::Registers)
    } else if let Some(size) = between("[6;", "t") {
        let (height, width) = size.split_once(';')?;
        Some(TerminalReply::Cell(width.parse().ok()?, height.parse().ok()?))
    } else if let Some(size) = between("]1337;ReportCellSize=", "") {
        cell_in_points(size)
    } else if let Some(colour) = between("]10;", "") {
        rgb(colour).map(TerminalReply::Ink)
    } else {
        rgb(between("]11;", "")?).map(TerminalReply::Paper)
    }
}

/// Parses iTerm2's report of a cell, such as `17.0;7.0;2.0`. That is its height and width in
/// points, and the pixels in a point. Returns None for early releases, which omit the last number.
fn cell_in_points(size: &str) -> Option<TerminalReply> {
    let numbers: Vec<f64> = size.split(';').map_while(|number| number.parse().ok()).collect();
    let [height, width, scale] = numbers[..] else { return None };
    let pixels = |points: f64| (points * scale).round() as u16;
    Some(TerminalReply::Cell(pixels(width), pixels(height)))
}

/// Converts a colour such as `rgb:ffff/8000/0000` to `0xRRGGBB`. Each channel may have one to four
/// hexadecimal digits. Returns None if the text has another form.
fn rgb(colour: &str) -> Option<u32> {
    let channel = |digits: &str| {
        let full = [0xf, 0xff, 0xfff, 0xffff].get(digits.len().checked_sub(1)?)?;
        Some((u32::from_str_radix(digits, 16).ok()? * 0xff + full / 2) / full)
    };
    let mut channels = colour.split_once(':')?.1.split('/').map(channel);
    Some(channels.next()?? << 16 | channels.next()?? << 8 | channels.next()??)
}

/// Parses one complete sequence as a key or mouse event. Returns None for a sequence that is to be
/// ignored: one that cannot be parsed, a truncated reply from the terminal, or a mouse report in
/// column or row 0.
fn parse_event(sequence: &[u8]) -> Option<Event> {
    // A reply that was cut short is dropped here, or the parser would read it as a key with Alt.
    if let [ESC, b']' | b'P', _, ..] = sequence {
        return None;
    }
    if is_mouse_report_at_zero(sequence) {
        return None;
    }
    terminput_crossterm::to_crossterm(terminput::Event::parse_from(sequence).ok()??).ok()
}

/// Whether `sequence` reports the mouse in column 0 or row 0. Terminals count both from 1, and the
/// parser would overflow when it subtracts 1.
fn is_mouse_report_at_zero(sequence: &[u8]) -> bool {
    let [ESC, b'[', fields @ .., b'M' | b'm'] = sequence else { return false };
    // The fields are the button, the column and the row.
    String::from_utf8_lossy(fields).split(';').skip(1).any(|field| field.parse() == Ok(0_u16))
}
