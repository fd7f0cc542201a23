//! Tests of drawing in character cells: lines of Braille dots, and symbols spelt out in ASCII.

use ratatui::style::Style;

use crate::dashboard::ascii::*;
use crate::dashboard::chart::dots::*;

#[test]
fn a_product_keeps_its_factors_apart() {
    assert_eq!(spelled("x ← x − βg at x + μu, μ₀ 2"), "x <- x - beta*g at x + mu*u, mu0 2");
    assert_eq!(spelled("max(γμ, μ_min)"), "max(gamma*mu, mu_min)");
}

#[test]
fn two_lines_in_the_same_cells_both_show() {
    let mut dots = Dots::new(6, 1);
    let styles = [Style::new().red(), Style::new().blue()];
    for style in styles {
        let pen = dots.pen(Layer::Line, style);
        dots.line(pen, (0.0, 1.0), (12.0, 1.0));
    }
    for style in styles {
        assert_eq!(dots.glyphs().filter(|glyph| glyph.3 == style).count(), 3);
    }
}

#[test]
fn points_that_are_not_numbers_draw_nothing() {
    let mut dots = Dots::new(4, 4);
    let pen = dots.pen(Layer::Line, Style::new());
    dots.line(pen, (1.0, f64::NAN), (3.0, 3.0));
    dots.dot(pen, (f64::NAN, 1.0));
    dots.line(pen, (1.0, -5.0), (3.0, f64::NEG_INFINITY));
    assert_eq!(dots.glyphs().count(), 0);
    dots.line(pen, (1.0, 15.0), (1.0, f64::NEG_INFINITY));
    assert_eq!(dots.glyphs().count(), 4);
}
