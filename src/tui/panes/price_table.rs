//! Each product's recorded price, the methods' prices and the best known one.

use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;

use crate::files::lesson::Pane;
use crate::text::{fixed, significant};
use crate::tui::state::Target;
use crate::tui::ui::{PLAIN, Ui, bottom_border, first_shown, row, short_name, take_left};

/// One set of prices, in the model's units.
struct Column {
    /// The longest first.
    titles: [String; 2],
    style: Style,
    x: Vec<f64>,
}

pub fn draw(ui: &mut Ui, area: Rect) {
    let (app, theme) = (ui.app, ui.theme);
    let (inside, mut border) = ui.frame(area, &["Prices"], Some(Pane::PriceTable));
    let (market, pricing) =
        (&app.session.race.experiment().market, &app.session.race.instance().pricing);
    let named = |titles: [&str; 2], x: &[f64]| Column {
        titles: titles.map(str::to_owned),
        style: theme.strong(),
        x: x.to_vec(),
    };
    let mut columns = vec![named(["recorded"; 2], pricing.theta())];
    columns.extend(app.shown_lanes().map(|lane| Column {
        titles: [
            ui.method_label(lane.method),
            format!("{} {}", theme.marker(lane.method), short_name(lane.method)),
        ],
        style: theme.method(lane.method),
        x: lane.status.outcome.x.clone(),
    }));
    columns
        .extend(app.analysis.best.result().map(|best| named(["★ best known", "★ best"], &best.x)));

    let inside = inside.inner(Margin::new(1, 0));
    let (count, room) = (market.products.len(), usize::from(inside.height.saturating_sub(1)));
    let products = app.sight.products(market);
    let first =
        first_shown(products.map_or(0, |products| products[app.sight.last_axis]), count, room);
    let first = if app.sight.has_chosen_products() { first } else { 0 };
    let shown = first..(first + room).min(count);
    let scale = market.scale();
    let cells = |column: &Column, with_sales: bool| -> Vec<String> {
        let sales = pricing.expected_sales(&column.x);
        let sold = |sold: f64| if sold < 99.0 { fixed(sold, 1) } else { significant(sold, 3) };
        let cell = |i: usize| {
            format!(
                "{}{}",
                market.money(column.x[i] * scale),
                if with_sales { format!(" ({})", sold(sales[i])) } else { String::new() }
            )
        };
        shown.clone().map(cell).collect()
    };
    // The sales give way where the prices alone need the room: the recorded price's first.
    let widest = |ui: &Ui, cells: &[String]| {
        cells.iter().map(|cell| ui.width(cell)).max().unwrap_or(0).max(8) + 1
    };
    let layouts = [0, 1, columns.len()].map(|bare| {
        columns.iter().enumerate().map(|(i, column)| cells(column, i >= bare)).collect::<Vec<_>>()
    });
    let need =
        |layout: &Vec<Vec<String>>| layout.iter().map(|cells| widest(ui, cells)).sum::<u16>();
    let names = shown.clone().map(|i| ui.width(&market.product_name(i))).max().unwrap_or(0) + 3;
    let layout = layouts
        .iter()
        .find(|layout| need(layout) + names.min(12) <= inside.width)
        .unwrap_or(&layouts[2]);
    let mut rest = inside;
    let name_area =
        take_left(&mut rest, names.min(inside.width.saturating_sub(need(layout)).max(6)));
    let spare = (rest.width.saturating_sub(need(layout)) / columns.len() as u16).min(12);

    let has_sales = layout != &layouts[2];
    ui.tag(
        &mut border,
        if has_sales {
            "in brackets: expected units sold"
        } else {
            "a wider window adds the sales"
        },
        theme.muted(),
    );
    for (column, cells) in columns.iter().zip(layout) {
        let area = take_left(&mut rest, widest(ui, cells) + spare);
        ui.right(
            row(area, 0),
            ui.fitting(&[&column.titles[0], &column.titles[1]], area.width.saturating_sub(1)),
            column.style,
        );
        cells
            .iter()
            .enumerate()
            .for_each(|(line, cell)| ui.right(row(area, line + 1), cell, PLAIN));
    }
    for (line, product) in shown.clone().enumerate() {
        let axis =
            products.and_then(|products| products.iter().position(|&chosen| chosen == product));
        let label = format!(
            "{} {}",
            axis.map_or(' ', |axis| ['→', '↑'][axis]),
            market.product_name(product)
        );
        ui.left(
            row(name_area, line + 1),
            &label,
            if axis.is_some() { theme.strong() } else { PLAIN },
        );
        ui.target(row(inside, line + 1), Target::Product(product));
    }
    if shown.len() < count {
        let more = if app.sight.enlarged { "it follows j and k" } else { "e shows more" };
        ui.tag(
            &mut bottom_border(area),
            &format!("{}–{} of {count}; {more}", shown.start + 1, shown.end),
            theme.muted(),
        );
    }
}
