//! The screen for importing a price list. It shows the file's table, the products read from it, and
//! the command line that would make the same choices.

use ratatui::layout::{Margin, Rect};
use zoview_text::{counted, cut};

use crate::dashboard::state::{IMPORT_KEYS, Import, flags, with_keys};
use crate::dashboard::ui::{PLAIN, Ui, first_shown, row, take_bottom, take_left};
use crate::files::price_list::FIRST_PRODUCTS;

/// The most cells of text that a column of the table shows.
const WIDEST: u16 = 22;
/// The number of columns to the right of the cursor that are kept in view if they fit.
const COLUMNS_AHEAD: usize = 2;
/// The list of products takes at most one in this many rows of the screen. The rest is left to the
/// table, where the user makes the choices.
const ROWS_PER_MESSAGE_ROW: u16 = 3;

/// Draws the import screen. From the bottom up, it has the key hints, the command line, a box with
/// the products or the error, and the table.
pub fn draw(ui: &mut Ui, mut area: Rect, import: &Import) {
    let (theme, margin, room) = (ui.theme, Margin::new(1, 0), area.width - 4);
    keys(ui, &mut area, margin);
    let flags = format!("zoview {}", flags(&import.choices, &import.file.path));
    let height = ui.theme.wrap(&flags, room + 2).len().min(2) as u16;
    ui.paragraph(&mut take_bottom(&mut area, height).inner(margin), &flags, theme.strong());

    let failure = ui.scene.interface.message.as_ref().filter(|message| message.is_error);
    let (title, text, notices) = match (&import.list, failure) {
        (_, Some(message)) => ("Cannot open it".to_owned(), message.text.clone(), String::new()),
        (Err(error), _) => {
            // The table's title names the file already.
            let text = error.to_string();
            let cause = text.strip_prefix(&format!("{}: ", import.file.path)).unwrap_or(&text);
            ("In doubt".to_owned(), with_keys(cause), String::new())
        }
        (Ok(list), _) => {
            let (market, count) =
                (crate::files::price_list::market(&list.first), list.first.products.len());
            let product = |(index, price): (usize, &f64)| {
                format!("{} {}", cut(&market.product_name(index), 30), market.money(*price))
            };
            let products: Vec<String> = market.prices().iter().enumerate().map(product).collect();
            let text = cut(&products.join(" · "), 2 * usize::from(room) - 30);
            let weeks = format!(", {}", counted(list.later.len() + 1, "week"));
            let title = counted(count, "product") + if list.later.is_empty() { "" } else { &weeks };
            // The first notice repeats what the table's column marks show. It is moved to the end,
            // so that it is the first to be cut off.
            let notices = list.notices.iter().skip(1).chain(list.notices.first());
            let unseen = notices.filter(|notice| !notice.starts_with(FIRST_PRODUCTS));
            let notices: Vec<_> = unseen.map(|notice| with_keys(notice)).collect();
            (title, text, notices.join("\n"))
        }
    };
    let lines = theme.wrap(&text, room).len() + theme.wrap(&notices, room).len();
    // An error gets more room, because its remedy comes last and must not be cut off.
    let is_error = import.list.is_err() || failure.is_some();
    let most = if is_error { area.height / 2 } else { area.height / ROWS_PER_MESSAGE_ROW };
    let height = (lines.min(100) as u16 + 2).min(most);
    let (inside, mut border) = ui.frame(take_bottom(&mut area, height), &[&title], None);
    let tag = if import.is_reading() { "reading…" } else { "Backspace undoes all, Esc leaves" };
    ui.tag(&mut border, tag, theme.muted());
    let mut inside = inside.inner(margin);
    ui.paragraph(&mut inside, &text, if import.list.is_ok() { PLAIN } else { theme.warning() });
    ui.paragraph(&mut inside, &notices, theme.muted());
    table(ui, area, import);
}

/// Draws the key hints at the bottom of `area`, and shrinks `area` by the rows that they used.
fn keys(ui: &mut Ui, area: &mut Rect, margin: Margin) {
    let (mut lines, mut left) = (Vec::<Vec<_>>::new(), 0);
    for (key, word) in IMPORT_KEYS {
        let width = ui.theme.width(key) + ui.theme.width(word) + 1;
        if left < width {
            lines.push(Vec::new());
            left = area.inner(margin).width;
        }
        left = left.saturating_sub(width + 2);
        if let Some(line) = lines.last_mut() {
            line.push((key, word));
        }
    }
    for hints in lines.iter().rev() {
        let mut line = take_bottom(area, 1).inner(margin);
        for (key, word) in hints {
            ui.key_hint(&mut line, key, word);
        }
    }
}

/// Draws the part of the file's table around the cursor. The columns that are read as names or as
/// prices are marked.
fn table(ui: &mut Ui, area: Rect, Import { file, preview, cursor, list, .. }: &Import) {
    let (theme, title) = (ui.theme, cut(&zoview_text::printable(&file.path), 30));
    let (mut rest, mut border) = ui.frame(area, &[&title], None);
    let place = format!("column {} of {}", cursor.1 + 1, preview.header.len());
    ui.tag(&mut border, &format!("{place}; arrows move, keys act there"), theme.muted());
    let room = usize::from(rest.height.saturating_sub(2));
    let first = first_shown(cursor.0, preview.rows.len(), room);
    let rows = &preview.rows[first..(first + room).min(preview.rows.len())];
    let line_numbers = take_left(&mut rest, 5);
    for (index, (line, _)) in rows.iter().enumerate() {
        ui.right(row(line_numbers, index + 2), &format!("{line} "), theme.muted());
    }

    let width = |column: usize| {
        let cells = preview.rows.iter().map(|row| &row.1[column]).chain([&preview.header[column]]);
        cells.map(|cell| theme.width(cell)).fold(6, u16::max).min(WIDEST) + 2
    };
    let widths: Vec<u16> = (0..preview.header.len()).map(width).collect();
    // The columns after the cursor are shown too if they fit, because the other candidates for the
    // price column are often next to it.
    let shown = cursor.1 + 1 + COLUMNS_AHEAD;
    let shows_cursor =
        |&from: &usize| widths[from..].iter().take(shown - from).sum::<u16>() <= rest.width;
    let first_column = (0..cursor.1).find(shows_cursor).unwrap_or(cursor.1);
    let price = if list.is_err() && preview.prices.len() > 1 { "price?" } else { "price" };
    for (column, &width) in widths.iter().enumerate().skip(first_column) {
        let cells = take_left(&mut rest, width);
        let (role, style) = if preview.prices.contains(&column) {
            (price, theme.lane(1))
        } else if preview.names.contains(&column) {
            ("name", theme.lane(0))
        } else {
            ("", PLAIN)
        };
        let fit = |text: &str| format!("{:1}", cut(text, usize::from(width - 2)));
        match role {
            "" => ui.left(row(cells, 0), &(column + 1).to_string(), theme.muted()),
            _ => ui.left(row(cells, 0), role, style),
        }
        ui.left(row(cells, 1), &fit(&preview.header[column]), style.bold());
        for (index, (_, fields)) in rows.iter().enumerate() {
            let style = if (first + index, column) == *cursor { theme.selected() } else { style };
            ui.left(row(cells, index + 2), &fit(&fields[column]), style);
        }
    }
}
