//! The screen for importing a price list. It shows the file's table, the products read from it or
//! the remedies for a doubt, and the command line that would make the same choices.

use ratatui::layout::{Margin, Rect};
use zoview_text::{counted, cut};

use crate::dashboard::state::{IMPORT_KEYS, Import};
use crate::dashboard::ui::{PLAIN, Ui, first_shown, row, take_bottom, take_left, take_top};
use crate::files::price_list::{ColumnUse, MOST_REMEDIES, Message, PriceList, Remedy, RowUse};

/// The most cells of text that a column of the table shows.
const WIDEST: u16 = 22;
/// The number of columns to the right of the cursor that are kept in view if they fit.
const COLUMNS_AHEAD: usize = 2;
/// The rows that the table keeps, with its frame and its header, however long a message is.
const FEWEST_TABLE_ROWS: u16 = 7;

/// Draws the import screen. From the bottom up, it has the key hints, the command line, a box with
/// the products or the doubt, and the table.
pub fn draw(ui: &mut Ui, mut area: Rect, import: &Import) {
    let (theme, margin) = (ui.theme, Margin::new(1, 0));
    keys(ui, &mut area, margin);
    // The page has no command line. Its address holds the choices.
    if ui.scene.interface.lacking.is_empty() {
        let command = import.command(&import.choices);
        let height = theme.wrap(&command, area.width - 2).len().min(2) as u16;
        ui.paragraph(&mut take_bottom(&mut area, height).inner(margin), &command, theme.strong());
    }
    let failure = ui.scene.interface.message.as_ref().filter(|message| message.is_error);
    match (&import.list, failure) {
        (_, Some(failure)) => doubt(ui, &mut area, import, "Cannot open it", &failure.text, &[]),
        (Err(Message { text, remedies, .. }), _) => {
            doubt(ui, &mut area, import, "In doubt", text, remedies);
        }
        (Ok(list), _) => products(ui, &mut area, import, list),
    }
    table(ui, area, import);
}

/// Draws the frame of the box at the bottom of `area`, with room for `lines` lines if the table can
/// spare them. Returns the inside of the box.
fn message_box(ui: &mut Ui, area: &mut Rect, import: &Import, title: &str, lines: usize) -> Rect {
    let height = (lines.min(100) as u16 + 2).min(area.height.saturating_sub(FEWEST_TABLE_ROWS));
    let (inside, mut border) = ui.frame(take_bottom(area, height), &[title], None);
    let tag = if import.is_reading() { "reading…" } else { "Backspace undoes all, Esc leaves" };
    ui.tag(&mut border, tag, ui.theme.muted());
    inside.inner(Margin::new(1, 0))
}

/// Draws why there is no list, and below that each remedy with its key and what it would give.
fn doubt(ui: &mut Ui, area: &mut Rect, import: &Import, title: &str, text: &str, all: &[Remedy]) {
    let (theme, room) = (ui.theme, area.width - 4);
    let remedies = &all[..all.len().min(MOST_REMEDIES)];
    let one_line = |remedy: &Remedy| {
        let gives = remedy.gives.as_deref().unwrap_or_default();
        format!("Key 1 {}: {gives}", remedy.effect)
    };
    // What a remedy gives goes on a line of its own if it does not fit beside it and there is room.
    let text_lines = theme.wrap(text, room).len();
    let spare = usize::from(area.height.saturating_sub(FEWEST_TABLE_ROWS + 2));
    let is_stacked = remedies.iter().any(|remedy| theme.width(&one_line(remedy)) > room)
        && text_lines + 2 * remedies.len() <= spare;
    let second_lines =
        remedies.iter().filter(|remedy| is_stacked && remedy.gives.is_some()).count();
    let remedy_lines = remedies.len() + second_lines;

    let mut inside = message_box(ui, area, import, title, text_lines + remedy_lines);
    let height = (remedy_lines as u16).min(inside.height.saturating_sub(1));
    let mut below = take_bottom(&mut inside, height);
    ui.paragraph(&mut inside, text, theme.warning());
    for (remedy, number) in remedies.iter().zip(1..) {
        let mut line = take_top(&mut below, 1);
        ui.write(&mut line, &format!("Key {number} "), theme.strong());
        ui.write(&mut line, &remedy.effect, PLAIN);
        if let Some(gives) = &remedy.gives {
            if is_stacked {
                line = take_top(&mut below, 1);
            }
            let gives = format!("{}{gives}", if is_stacked { "      " } else { ": " });
            ui.left(line, &cut(&gives, line.width.into()), theme.muted());
        }
    }
}

/// Draws the first products, and the notices with the keys of their remedies.
fn products(ui: &mut Ui, area: &mut Rect, import: &Import, list: &PriceList) {
    let (theme, room) = (ui.theme, area.width - 4);
    let mut title = counted(list.first.products.len(), "product");
    if !list.later.is_empty() {
        title += &format!(", {}", counted(list.later.len() + 1, "week"));
    }
    let products = cut(&import.products, 2 * usize::from(room) - 30);
    let (mut numbers, mut notices) = (1..=MOST_REMEDIES, Vec::new());
    // Notices with remedies come first. The first notice repeats what the table's marks show, so it
    // comes last, and is the first to be cut off.
    let mut ordered: Vec<&Message> = list.notices.iter().collect();
    ordered.rotate_left(1);
    ordered.sort_by_key(|notice| notice.remedies.is_empty());
    for Message { text, remedies, .. } in ordered {
        let offers = remedies.iter().zip(&mut numbers);
        let offers = offers.map(|(remedy, number)| format!("; key {number} {}", remedy.effect));
        notices.push(text.clone() + &offers.collect::<String>());
    }
    let notices = notices.join("\n");
    let lines = theme.wrap(&products, room).len() + theme.wrap(&notices, room).len();
    let mut inside = message_box(ui, area, import, &title, lines.min(usize::from(area.height / 3)));
    ui.paragraph(&mut inside, &products, PLAIN);
    ui.paragraph(&mut inside, &notices, theme.muted());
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

/// Draws the part of the file's table around the cursor. The columns that are used are marked,
/// and the rows that are left out are dimmed.
fn table(ui: &mut Ui, area: Rect, Import { file, preview, cursor, list, .. }: &Import) {
    let (theme, title) = (ui.theme, cut(&zoview_text::printable(&file.path), 30));
    let (mut rest, mut border) = ui.frame(area, &[&title], None);
    let place = format!("column {} of {}", cursor.1 + 1, preview.header.len());
    if preview.header.is_empty() {
        return ui.placeholder(rest, "There is no table to show until this is settled.");
    }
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
            match preview.account.columns.get(column) {
                Some(ColumnUse::Quantity) => ("count", theme.lane(2)),
                Some(ColumnUse::Date) => ("weeks", theme.lane(2)),
                _ => ("", PLAIN),
            }
        };
        let fit = |text: &str| format!("{:1}", cut(text, usize::from(width - 2)));
        match role {
            "" => ui.left(row(cells, 0), &(column + 1).to_string(), theme.muted()),
            _ => ui.left(row(cells, 0), role, style),
        }
        ui.left(row(cells, 1), &fit(&preview.header[column]), style.bold());
        for (index, (_, fields)) in rows.iter().enumerate() {
            let style = match preview.account.rows.get(first + index) {
                _ if (first + index, column) == *cursor => theme.selected(),
                Some((_, RowUse::Used)) => style,
                None if first + index >= preview.titles => style,
                _ => theme.muted(),
            };
            ui.left(row(cells, index + 2), &fit(&fields[column]), style);
        }
    }
}
