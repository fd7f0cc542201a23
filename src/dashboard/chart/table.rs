//! Draws a [`Table`] on the screen.

use ratatui::layout::{Margin, Rect};
use zoview_charts::table::{Emphasis, Item, Row, Table};

use crate::dashboard::knob::values;
use crate::dashboard::state::Target;
use crate::dashboard::ui::{Ui, row};

/// Draws the rows that fit in `inside`, and makes each row that stands for an item clickable.
pub fn draw(ui: &mut Ui, inside: Rect, table: &Table) {
    let inside = inside.inner(Margin::new(table.margin, 0));
    let mut knobs = None;
    for (index, table_row) in table.rows.iter().enumerate().take(inside.height.into()) {
        let line = row(inside, index);
        draw_row(ui, line, table_row);
        let Some(item) = table_row.item else { continue };
        let target = match item {
            Item::Lane(lane) => Target::Lane(lane),
            Item::Setting(place) => {
                Target::Knob(knobs.get_or_insert_with(|| values::of_run(ui.scene))[place])
            }
            Item::Variable(variable) => Target::Variable(variable),
        };
        ui.target(line, target);
    }
    if let Some(inset) = &table.inset {
        let (x, y) = (inside.x + inset.columns.start, inside.y + inset.rows.start);
        let area = Rect::new(x, y, inset.columns.len() as u16, inset.rows.len() as u16);
        super::draw(ui, area.intersection(inside), &inset.chart, false);
    }
}

/// Draws the cells of one row in `line`.
pub fn draw_row(ui: &mut Ui, line: Rect, table_row: &Row) {
    for (cell, first, width) in table_row.placed(line.width) {
        let (area, ink) = (Rect { x: line.x + first, width, ..line }, ui.theme.ink(cell.ink));
        let style = match cell.emphasis {
            Emphasis::None if cell.is_block() => ink.reversed(),
            Emphasis::None => ink,
            Emphasis::Bold => ink.bold(),
            Emphasis::Selected => ink.patch(ui.theme.selected()),
            Emphasis::Underlined => ink.underlined(),
            Emphasis::CrossedOut => ink.crossed_out(),
        };
        if cell.is_right_aligned() {
            ui.right(area, &cell.text(width), style)
        } else {
            ui.left(area, &cell.text(width), style)
        }
    }
}
