//! Tests of which images are sent to a terminal whose cells have a fractional size.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Modifier;
use zoview_charts::shape::Picture;

use crate::dashboard::{Background, ChartPicture, Colors, Theme};
use crate::terminal::images::{Cutting, Images};
use crate::terminal::questions::Protocol;

/// The left edges of three charts in a row. The first two touch, and the third stands apart.
const COLUMNS: [u16; 3] = [0, 60, 121];

/// Draws a frame in which each chart has a dot of one of these colours. Returns the left edges of
/// the charts that were sent.
fn sent(images: &mut Images, dots: [u32; 3]) -> Vec<u16> {
    let mut buffer = Buffer::empty(Rect::new(0, 0, 200, 20));
    let mut pictures = Vec::new();
    for (column, dot) in COLUMNS.into_iter().zip(dots) {
        let area = Rect::new(column, 0, 60, 20);
        buffer.set_style(area, Modifier::HIDDEN);
        let inks = Theme::new(Background::Dark, Colors::Full).inks();
        let mut picture = Picture::new(180.0, 120.0, inks);
        picture.fill(picture.area().take_top(2.0).take_left(2.0), dot);
        pictures.push(ChartPicture { area, picture, description: String::new() });
    }
    let mut out = Vec::new();
    images.arrange(&mut out, pictures, &buffer).unwrap();
    images.send(&mut out, 1 << 20).unwrap();
    let out = String::from_utf8(out).unwrap();
    assert_eq!(out.matches("File=").count(), out.matches("width=60;height=20;").count());
    COLUMNS.into_iter().filter(|column| out.contains(&format!("\x1b[1;{}H", column + 1))).collect()
}

#[test]
fn a_changed_chart_is_sent_whole_and_so_is_the_chart_that_it_could_spill_into() {
    let mut images = Images::new(Protocol::Iterm, Cutting::Whole);
    let (red, blue) = (0xff0000, 0x0000ff);
    assert_eq!(sent(&mut images, [red, red, red]), COLUMNS);
    assert!(sent(&mut images, [red, red, red]).is_empty());
    assert_eq!(sent(&mut images, [red, blue, red]), [60]);
    assert_eq!(sent(&mut images, [blue, blue, red]), [0, 60]);
}
