//! The terminal's bytes as keys and answers. crossterm's own reader would take an answer for keys.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::os::fd::AsFd;
use std::thread::Builder;
use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender, bounded};
use crossterm::event::Event;

use super::questions::Answer;
use super::{Arrival, pacing};

const ESC: u8 = 0x1b;
/// How long the rest of a sequence may take. An Esc by itself waits only while an answer is due.
const REST_OF_SEQUENCE: Duration = Duration::from_secs(1);
const AFTER_ESC: Duration = Duration::from_millis(300);
/// No answer is this long, so what is has lost its end.
const LONGEST_ANSWER: usize = 256;

/// One thread waits for bytes. The other waits with a deadline, which not every system's terminal can.
pub fn start(arrivals: Sender<Arrival>) -> io::Result<()> {
    // A price list may have come through stdin.
    let mut terminal = match io::stdin().is_terminal() {
        true => File::from(io::stdin().as_fd().try_clone_to_owned()?),
        false => File::open("/dev/tty")?,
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
                return drop(arrivals.send(Arrival::Closed));
            }
            bytes.extend(chunk.iter().flatten());
            for token in take_tokens(&mut bytes, chunk.is_err()) {
                // Counted here, since the way out waits for it without taking arrivals.
                if let Token::Answer(Answer::Features(_)) = token {
                    pacing::count_answer();
                }
                let arrival = match token {
                    Token::Event(event) => Arrival::Terminal(Ok(event)),
                    Token::Answer(answer) => Arrival::Answer(answer),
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

#[derive(Debug, PartialEq)]
pub enum Token {
    Event(Event),
    Answer(Answer),
}

/// Takes every whole sequence off `bytes`. Once the wait for more `is_over`, it takes the rest too.
pub fn take_tokens(bytes: &mut Vec<u8>, is_over: bool) -> Vec<Token> {
    let (mut tokens, mut rest) = (Vec::new(), &bytes[..]);
    while let Some(length) =
        first_length(rest).or((is_over && !rest.is_empty()).then_some(rest.len()))
    {
        let sequence;
        (sequence, rest) = rest.split_at(length);
        tokens.extend(
            answer(sequence).map(Token::Answer).or_else(|| event(sequence).map(Token::Event)),
        );
    }
    *bytes = rest.to_vec();
    tokens
}

/// The length of the first sequence, or None if it may not be whole.
fn first_length(bytes: &[u8]) -> Option<usize> {
    let end_after = |start: usize, is_last: fn(&u8) -> bool| {
        let end = bytes.iter().skip(start).position(is_last).map(|last| start + last + 1);
        end.or((bytes.len() > LONGEST_ANSWER).then_some(bytes.len()))
    };
    let length = match bytes {
        [] | [ESC] | [ESC, b']' | b'P'] => return None,
        [ESC, b']', b'1', ..] | [ESC, b'P', b'>', ..] => {
            let end = end_after(2, |&byte| byte == 0x07 || byte == ESC)?;
            end + usize::from(bytes[end - 1] == ESC)
        }
        // The oldest mouse report, and the Linux console's first function keys.
        [ESC, b'[', b'M', ..] => 6,
        [ESC, b'[', b'[', ..] => 4,
        [ESC, b'[', ..] => end_after(2, |byte| !(0x20..0x40).contains(byte))?,
        [ESC, b'O', ..] => 3,
        [ESC, ESC, ..] => 1,
        [ESC, rest @ ..] => 1 + first_length(rest)?,
        [first, ..] => first.leading_ones().clamp(1, 4) as usize,
    };
    (length <= bytes.len()).then_some(length)
}

fn answer(sequence: &[u8]) -> Option<Answer> {
    let text = str::from_utf8(sequence).ok()?.strip_prefix('\x1b')?;
    let text = text.trim_end_matches('\x07').trim_end_matches("\x1b\\");
    let between = |start: &str, end: &str| text.strip_prefix(start)?.strip_suffix(end);
    let numbers = |list: &str| Vec::from_iter(list.split(';').filter_map(|it| it.parse().ok()));
    if let Some(name) = between("P>|", "") {
        Some(Answer::Name(name.to_owned()))
    } else if let Some(model) = between("[>", "c") {
        Some(Answer::Model(model.to_owned()))
    } else if let Some(features) = between("[?", "c") {
        Some(Answer::Features(numbers(features)))
    } else if let Some(count) = between("[?1;0;", "S") {
        count.parse().ok().map(Answer::Registers)
    } else if let Some((height, width)) = between("[6;", "t").and_then(|it| it.split_once(';')) {
        Some(Answer::Cell(width.parse().ok()?, height.parse().ok()?))
    } else if let Some(colour) = between("]10;", "") {
        rgb(colour).map(Answer::Ink)
    } else {
        rgb(between("]11;", "")?).map(Answer::Paper)
    }
}

/// From `rgb:ffff/8000/0000`, where a channel has one to four digits.
fn rgb(colour: &str) -> Option<u32> {
    let channel = |digits: &str| {
        let full = [0xf, 0xff, 0xfff, 0xffff].get(digits.len().checked_sub(1)?)?;
        Some((u32::from_str_radix(digits, 16).ok()? * 0xff + full / 2) / full)
    };
    let mut channels = colour.split_once(':')?.1.split('/').map(channel);
    Some(channels.next()?? << 16 | channels.next()?? << 8 | channels.next()??)
}

fn event(sequence: &[u8]) -> Option<Event> {
    // The parser would take the start of an answer that was cut short for a key with Alt.
    if let [ESC, b']' | b'P', _, ..] = sequence {
        return None;
    }
    terminput_crossterm::to_crossterm(terminput::Event::parse_from(sequence).ok()??).ok()
}
