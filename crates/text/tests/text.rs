//! Tests of how numbers are formatted, and how names are shortened and made safe to print.

use zoview_base::names::*;
use zoview_text::*;

#[test]
fn only_a_near_name_is_suggested() {
    let hint =
        |typed| unknown("preset", typed, &["2022-w08", "2022-w12", "two-products"]).to_string();
    assert!(hint("2022-w8").contains("did you mean '2022-w08'?"));
    assert!(hint("w12").contains("did you mean '2022-w12'?"));
    assert!(!hint("banana").contains("did you mean"));
}

#[test]
fn numbers_are_short() {
    assert_eq!([0, 999, 1000, 1_234_567].map(grouped), ["0", "999", "1,000", "1,234,567"]);
    let values = [0.002, 1.8e-4, 0.190_000_1, -1234.5, 3e20, -0.0];
    let written = ["0.002", "1.8e-4", "0.19", "-1200", "3e20", "0"];
    assert_eq!(values.map(|value| significant(value, 2)), written);
    assert_eq!([0.0, 500.0, 2500.0, 1e7].map(compact), ["0", "500", "2.5k", "10M"]);
}

#[test]
fn wide_names_are_cut_by_cells() {
    assert_eq!(cut("抹茶チョコレート", 6), "抹茶…");
    assert_eq!(cut("抹茶", 4), "抹茶");
    assert_eq!(cut("抹茶", 0), "");
}

#[test]
fn simple_text_takes_a_cell_for_each_character() {
    for text in ('\0'..='\u{3000}').map(|c| format!("a{c}{c}a")) {
        if let Some(width) = simple_width(&text) {
            let line = ratatui::text::Span::raw(&text);
            let graphemes = line.styled_graphemes(ratatui::style::Style::new()).count();
            assert_eq!([width, line.width(), graphemes], [4; 3], "{text:?}");
        }
    }
    assert_eq!(["‖g‖² → μ", "抹茶", "e\u{301}"].map(simple_width), [Some(8), None, None]);
}

#[test]
fn labels_hold_no_control_characters() {
    assert_eq!(&*Label::new(" a\x1b[2J\r\n\u{9b}b\u{202e}c\x07 "), "a bc");
}

#[test]
fn a_name_that_is_cut_keeps_what_tells_it_from_the_others() {
    assert_eq!(cut("ab…cd", 4), "ab…");
    let cut = |names: &[&str], width| {
        let names: Vec<String> = names.iter().map(|name| name.to_string()).collect();
        (0..names.len()).map(|index| cut_among(&names, index, width)).collect::<Vec<_>>()
    };
    let eggs = ["Farm eggs small box of 6", "Farm eggs small box of 12", "Farm eggs big box of 6"];
    assert_eq!(cut(&eggs, 10), ["…small…6", "…small…12", "…big…of 6"]);
    assert_eq!(cut(&eggs, 8), ["…small…6", "…12", "…big…6"]);
    assert_eq!(cut(&eggs, 25), eggs);
    let drinks = ["Tea (large)", "Tea (small)", "Tea (iced)", "Chai (large)"];
    assert_eq!(cut(&drinks, 9), ["Tea (lar…", "…(small)", "…(iced)", "Chai…"]);
    assert_eq!(cut(&["Our own coffee", "Our own mild coffee"], 8), ["…coffee", "…mild…"]);
    assert_eq!(cut(&["高原ヨーグルト低糖", "高原ヨーグルト無糖"], 8), ["…低糖", "…無糖"]);
    assert_eq!(cut(&["一番搾り生ビール", "a  b"], 5), ["一番…", "a  b"]);
}
