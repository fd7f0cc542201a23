//! A fuzz target for the decoder of the terminal's input, which mixes keys with replies to queries.

use zoview_testing::{Corpus, fuzz};

use crate::dashboard::Graphics;
use crate::terminal::input::translate;
use crate::terminal::questions::TerminalReport;
use crate::terminal::reader::{Token, take_tokens};

#[rustfmt::skip]
const INPUT: Corpus = Corpus {
    examples: &[
        "qé抹\r\x7f\x03", "\x1b[A\x1bOP\x1b[21~\x1b[1;5C\x1b[[A\x1b[Z", "\x1b[97;5:1u",
        "\x1b[<0;14;2M\x1b[<64;3;4m", "\x1b[M !!", "\x1b[32;10;5M", "\x1b[200~pasted\x1b[201~",
        "\x1bP>|XTerm(379)\x1b\\\x1b[>41;379;0c\x1b[6;18;9t\x1b[?1;0;256S\x1b[?63;4c",
        "\x1b]10;rgb:ffff/8000/0000\x1b\\\x1b]11;rgb:fd/f6/e3\x07",
        "\x1b]1337;ReportCellSize=17.0;7.0;2.0\x1b\\",
    ],
    tokens: &[
        "\x1b", "\x1b[", "\x1b[<", "\x1b[M", "\x1b[?", "\x1b[6;", "\x1bO", "\x1bP>|",
        "\x1b]11;", "\x1b\\", "\x07", "rgb:", "ffff", "/", "+", ";", ":", "[", "M", "m", "R",
        "S", "c", "t", "u", "~", "9",
    ],
};

/// The most bytes that the decoder may hold, besides the latest chunk, while it waits for the end
/// of a sequence. It gives up on a sequence after 256.
const MOST_PENDING: usize = 300;

/// Decodes `bytes` as if they arrived `chunk_size` at a time, and the wait for more then timed out.
fn decode(bytes: &[u8], chunk_size: usize) -> Vec<Token> {
    let (mut pending, mut tokens) = (Vec::new(), Vec::new());
    for chunk in bytes.chunks(chunk_size) {
        pending.extend(chunk);
        tokens.extend(take_tokens(&mut pending, false));
        assert!(pending.len() <= MOST_PENDING + chunk.len());
    }
    tokens.extend(take_tokens(&mut pending, true));
    assert!(pending.is_empty());
    tokens
}

#[test]
fn any_input_is_used_up_and_decodes_the_same_in_any_chunks() {
    fuzz(4000, &INPUT, |bytes| {
        let tokens = decode(bytes, 1024);
        assert!(tokens.len() <= bytes.len());
        let byte_by_byte = decode(bytes, 1);
        // The place at which an overlong sequence is given up depends on the chunks.
        if bytes.len() <= 256 {
            assert_eq!(byte_by_byte, tokens);
        }
        let mut report = TerminalReport::default();
        for token in tokens {
            match token {
                Token::Event(event) => _ = translate(event),
                Token::Reply(reply) => report.add(reply),
            }
        }
        let (_, abilities) = report.conclude(Graphics::Auto, None);
        assert!(abilities.cell.is_none_or(|(width, height)| width > 0 && height > 0));
        assert!(abilities.paper.into_iter().chain(abilities.ink).all(|rgb| rgb <= 0xff_ffff));
    });
}

#[test]
fn a_mouse_report_in_column_or_row_0_is_dropped() {
    for report in ["\x1b[32;0;5M", "\x1b[<0;3;0M", "\x1b[<0;00;2m"] {
        assert_eq!(decode(report.as_bytes(), 1024), [], "{report:?}");
    }
    assert_eq!(decode(b"\x1b[<0;1;1M", 1024).len(), 1);
}
