//! The import screen: the table, the products that it gives, and the flags that say the same.

use ratatui::layout::{Margin, Rect};

use crate::dashboard::state::{IMPORT_KEYS, Import};
use crate::dashboard::ui::{PLAIN, Ui, first_shown, row, take_bottom, take_left};
use crate::text::{counted, cut};

const WIDEST: u16 = 22;

pub fn draw(ui: &mut Ui, mut area: Rect, import: &Import) {
    let (theme, margin, room) = (ui.theme, Margin::new(1, 0), area.width - 4);
    let key_rows = if room < 136 { 2 + u16::from(room < 74) } else { 1 };
    keys(ui, take_bottom(&mut area, key_rows).inner(margin));
    let flags = format!("zoview {}", import.choices.flags(&import.file.path));
    let height = ui.theme.wrap(&flags, room + 2).len().min(2) as u16;
    ui.paragraph(&mut take_bottom(&mut area, height).inner(margin), &flags, theme.strong());

    let failure = ui.scene.interface.message.as_ref().filter(|message| message.is_error);
    let (title, text, notices) = match (&import.list, failure) {
        (_, Some(message)) => ("Cannot open it".to_owned(), message.text.clone(), String::new()),
        (Err(error), _) => ("In doubt".to_owned(), error.to_string(), String::new()),
        (Ok(list), _) => {
            let (market, count) = (&list.market, list.market.products.len());
            let product = |(index, price): (usize, &f64)| {
                format!("{} {}", cut(&market.product_name(index), 30), market.money(*price))
            };
            let products: Vec<String> = market.prices().iter().enumerate().map(product).collect();
            let text = cut(&products.join(" · "), 2 * usize::from(room) - 30);
            (counted(count, "product"), text, list.notices.join("\n"))
        }
    };
    let lines = theme.wrap(&text, room).len() + theme.wrap(&notices, room).len();
    let height = (lines.min(100) as u16 + 2).min(area.height * 3 / 5);
    let (inside, mut border) = ui.frame(take_bottom(&mut area, height), &[&title], None);
    let tag = if import.is_reading() { "reading…" } else { "Backspace undoes all, Esc leaves" };
    ui.tag(&mut border, tag, theme.muted());
    let mut inside = inside.inner(margin);
    ui.paragraph(&mut inside, &text, if import.list.is_ok() { PLAIN } else { theme.warning() });
    ui.paragraph(&mut inside, &notices, theme.muted());
    table(ui, area, import);
}

fn keys(ui: &mut Ui, area: Rect) {
    let (mut number, mut line) = (0, row(area, 0));
    for (key, word) in IMPORT_KEYS {
        if line.width < ui.theme.width(key) + ui.theme.width(word) + 1 {
            number += 1;
            line = row(area, number);
        }
        ui.key_hint(&mut line, key, word);
    }
}

fn table(ui: &mut Ui, area: Rect, Import { file, preview, cursor, .. }: &Import) {
    let (theme, title) = (ui.theme, cut(&crate::text::printable(&file.path), 30));
    let (mut rest, mut border) = ui.frame(area, &[&title], None);
    ui.tag(&mut border, "arrows move; keys act on that cell", theme.muted());
    let room = usize::from(rest.height.saturating_sub(2));
    let first = first_shown(cursor.0, preview.rows.len(), room);
    let rows = &preview.rows[first..(first + room).min(preview.rows.len())];
    let lines = take_left(&mut rest, 5);
    rows.iter().enumerate().for_each(|(index, (line, _))| {
        ui.right(row(lines, index + 2), &format!("{line} "), theme.muted())
    });

    let width = |column: usize| {
        let cells = preview.rows.iter().map(|row| &row.1[column]).chain([&preview.header[column]]);
        cells.map(|cell| theme.width(cell)).fold(5, u16::max).min(WIDEST) + 2
    };
    let widths: Vec<u16> = (0..preview.header.len()).map(width).collect();
    let shows_cursor =
        |&from: &usize| widths[from..].iter().take(cursor.1 + 1 - from).sum::<u16>() <= rest.width;
    let first_column = (0..cursor.1).find(shows_cursor).unwrap_or(cursor.1);
    for (column, &width) in widths.iter().enumerate().skip(first_column) {
        let cells = take_left(&mut rest, width);
        let (role, style) = match () {
            () if preview.prices.contains(&column) => ("price", theme.lane(1)),
            () if preview.names.contains(&column) => ("name", theme.lane(0)),
            () => ("", PLAIN),
        };
        let fit = |text: &str| format!("{:1}", cut(text, usize::from(width - 2)));
        match role {
            "" => ui.left(row(cells, 0), &(column + 1).to_string(), theme.muted()),
            _ => ui.left(row(cells, 0), role, style),
        }
        ui.left(row(cells, 1), &fit(&preview.header[column]), style.bold());
        for (index, (_, own)) in rows.iter().enumerate() {
            let style = if (first + index, column) == *cursor { theme.selected() } else { style };
            ui.left(row(cells, index + 2), &fit(&own[column]), style);
        }
    }
}
