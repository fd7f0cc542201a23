//! Tests of decoding a terminal's input, choosing an image protocol, and reducing images to a
//! palette.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use crossterm::terminal::WindowSize;
use ratatui::layout::Position;

use crate::dashboard::{Button, Graphics, Input, Key, Mouse};
use crate::terminal::cell_size::InferredCell;
use crate::terminal::images::indexed::{FLAT_RUN, Indexed};
use crate::terminal::input::{key, translate};
use crate::terminal::questions::{Protocol, TerminalReply, TerminalReport, USUAL_CELL};
use crate::terminal::reader::{Token, take_tokens};

#[test]
fn an_image_with_too_many_colours_stays_within_the_widest_tolerance() {
    for levels in [4_u32, 8, 40] {
        let level = |step: u32| (step % levels * 255 / (levels - 1)) as u8;
        let colour = |at| [level(at / levels / levels), level(at / levels), level(at), 255];
        let rows: Vec<_> = (0..levels.pow(3)).map(|at| [colour(at); FLAT_RUN]).collect();
        let image = Indexed::new(rows.iter().map(|row| &row[..]), 0);
        let errors = rows.as_flattened().iter().zip(&image.pixels).flat_map(|(exact, &index)| {
            image.palette[usize::from(index)].into_iter().zip(*exact).map(|(a, b)| a.abs_diff(b))
        });
        assert!(errors.max().unwrap() <= if levels == 4 { 0 } else { 42 }, "{levels}");
    }
}

#[test]
fn key_releases_are_ignored_and_altgr_is_not_taken_for_control() {
    let event = |held, kind| KeyEvent::new_with_kind(KeyCode::Char('['), held, kind);
    let (control, press) = (KeyModifiers::CONTROL, KeyEventKind::Press);
    assert_eq!(translate(Event::Key(event(control, KeyEventKind::Release))), None);
    assert_eq!(key(event(control, press)), Key::Control('['));
    assert_eq!(key(KeyEvent::new(KeyCode::Char('C'), control)), Key::Control('c'));
    assert_eq!(key(event(control | KeyModifiers::ALT, press)), Key::Char('['));
}

fn inferred((columns, rows): (u16, u16), (width, height): (u16, u16)) -> Option<InferredCell> {
    InferredCell::of(&WindowSize { rows, columns, width, height })
}

#[test]
fn auto_sends_sixels_to_xterm_only_if_its_window_shows_the_true_size_of_a_cell() {
    let mut report = TerminalReport::default();
    report.add(TerminalReply::Name("XTerm(379)".into()));
    report.add(TerminalReply::Features(vec![63, 4]));
    for (cells, pixels, cell) in [
        // As it opens, with cells of 9 by 19 pixels: plain, with a scroll bar, with wide margins.
        ((80, 24), (724, 460), Some((9, 19))),
        ((80, 24), (739, 460), Some((9, 19))),
        ((120, 34), (1120, 686), Some((9, 19))),
        // Filling a screen.
        ((212, 56), (1920, 1080), Some((9, 19))),
        // With cells of 18 by 37 pixels, as it opens and then resized. Division would give 38.
        ((80, 24), (1444, 892), Some((18, 37))),
        ((100, 30), (1810, 1145), None),
    ] {
        let (_, abilities) = report.conclude(Graphics::Auto, inferred(cells, pixels));
        assert_eq!(abilities.cell, cell, "{cells:?} in {pixels:?}");
    }
}

#[test]
fn auto_chooses_images_only_for_terminals_where_they_are_known_to_work() {
    let (name, model) = (
        |text: &str| TerminalReply::Name(text.into()),
        |text: &str| TerminalReply::Model(text.into()),
    );
    let (sixels, none) =
        (TerminalReply::Features(vec![62, 4, 22]), TerminalReply::Features(vec![62, 22]));
    let cases = [
        (vec![name("kitty(0.26.5)"), none.clone()], Some(Protocol::Kitty)),
        (vec![name("WezTerm 2024"), sixels.clone()], Some(Protocol::Iterm)),
        (vec![name("XTerm(379)"), sixels.clone()], Some(Protocol::Sixel)),
        (vec![model("0;10;1"), sixels.clone()], Some(Protocol::Sixel)),
        (vec![name("iTerm2 3.6.6"), sixels.clone()], Some(Protocol::Sixel)),
        (vec![model("0;276;0"), sixels.clone()], Some(Protocol::Iterm)),
        (vec![name("xterm.js(6.1.0-beta.152)"), sixels.clone()], Some(Protocol::Iterm)),
        (vec![name("xterm.js(6.1.0-beta.165)"), sixels.clone()], None),
        (vec![name("xterm.js(6.1.0-beta.302)"), sixels.clone()], None),
        (vec![name("xterm.js(6.1.0-beta.303)"), sixels.clone()], Some(Protocol::Iterm)),
        (vec![name("xterm.js(6.1.0)"), sixels.clone()], Some(Protocol::Iterm)),
        (vec![name("xterm.js(6.1.0)"), none.clone()], None),
        (vec![name("kitty(0.26.5)"), model("0;10;1"), none.clone()], None),
        (vec![model("83;40900;0"), sixels.clone()], None),
        (vec![name("Zellij(4200)"), sixels.clone()], None),
        (vec![name("XTerm(379)"), none], None),
        (vec![name("XTerm(379)"), TerminalReply::Registers(16), sixels.clone()], None),
        (vec![name("Konsole 24.08"), model("0;276;0"), sixels.clone()], None),
        (vec![name("tmux 3.4"), sixels.clone()], None),
        (vec![sixels], None),
        (vec![name("kitty(0.26.5)")], None),
    ];
    for (said, protocol) in cases {
        let mut report = TerminalReport::default();
        for reply in &said {
            report.add(reply.clone());
        }
        assert_eq!(
            report.conclude(Graphics::Auto, inferred((80, 24), (720, 432))).0,
            protocol,
            "{said:?}"
        );
        assert_eq!(report.conclude(Graphics::Auto, inferred((80, 24), (0, 0))).0, None, "{said:?}");
        let (forced, abilities) = report.conclude(Graphics::Iterm, None);
        assert_eq!((forced, abilities.cell), (Some(Protocol::Iterm), Some(USUAL_CELL)));
    }
}

/// Feeds `bytes` to the decoder in chunks of `step` bytes, followed by a timeout. Returns the
/// user's inputs and the terminal's replies that it finds.
fn decoded(bytes: &[u8], step: usize) -> (Vec<Input>, Vec<TerminalReply>) {
    let (mut pending, mut inputs, mut replies) = (Vec::new(), Vec::new(), Vec::new());
    for chunk in bytes.chunks(step).chain([&[][..]]) {
        pending.extend(chunk);
        for token in take_tokens(&mut pending, chunk.is_empty()) {
            match token {
                Token::Event(event) => inputs.extend(translate(event)),
                Token::Reply(reply) => replies.push(reply),
            }
        }
    }
    assert!(pending.is_empty());
    (inputs, replies)
}

#[test]
fn replies_are_never_read_as_keys_however_the_input_is_split() {
    let bytes = "b\x1bP>|XTerm(379)\x1b\\\x1b[>19;379;0cμ\x1b]10;rgb:e5e5/e5e5/e5e5\x1b\\\x1b[A\
        \x1b]11;rgb:f/80/000\x07\x1b\x1b[6;18;9t\x1b[?1;0;256S\x1b[?1;3;0S\x1b[<0;14;2M\x1b[?63;4c\
        \x1b]1337;ReportCellSize=17.0;7.50;2.0\x1b\\\x1b]1337;ReportCellSize=17.0;7.0\x1b\\\
        \x1b[Z\x1bOP\x1b[15~\x1b]q\x03\x1b]11;rgb:00";
    let click = Input::Mouse(Mouse::Press(Button::Main), Position::new(13, 1));
    let before = [Key::Char('b'), Key::Char('μ'), Key::Up, Key::Esc].map(Input::Key);
    let after =
        [Key::BackTab, Key::F(1), Key::F(5), Key::Char(']'), Key::Char('q'), Key::Control('c')];
    let inputs = [&before[..], &[click], &after.map(Input::Key)].concat();
    let replies = vec![
        TerminalReply::Name("XTerm(379)".into()),
        TerminalReply::Model("19;379;0".into()),
        TerminalReply::Ink(0xe5e5e5),
        TerminalReply::Paper(0xff8000),
        TerminalReply::Cell(9, 18),
        TerminalReply::Registers(256),
        TerminalReply::Features(vec![63, 4]),
        TerminalReply::Cell(15, 34),
    ];
    for step in 1..=bytes.len() {
        assert_eq!(decoded(bytes.as_bytes(), step), (inputs.clone(), replies.clone()), "{step}");
    }
    assert_eq!(decoded(b"\x1b", 1).0, [Input::Key(Key::Esc)]);
}
