//! Where the prices come from, and what was decided while reading them.

use ratatui::layout::Rect;

use crate::text::counted;
use crate::tui::ui::{PLAIN, Ui};

const WIDTH: u16 = 76;

pub fn draw(ui: &mut Ui, area: Rect) {
    let race = &ui.app.session.race;
    let market = &race.experiment().market;
    let (products, buyers) = (
        counted(market.products.len(), "product"),
        counted(race.settings().buyers as usize, "buyer"),
    );
    let mut lines =
        vec![format!("{products} from {}, and {buyers} in each sample.", market.price_range())];
    lines.extend((!market.source.is_empty()).then(|| format!("Source: {}", market.source)));
    lines.extend(ui.app.notices().iter().map(|notice| format!("Note: {notice}")));
    lines.push(format!(
        " \nobj is cost minus revenue for one sample, in units of {}.",
        market.money(market.scale())
    ));
    lines.push(
        "The model and its three methods are from Y. Hikima and A. Takeda, AAAI 2025.".to_owned(),
    );
    let text = lines.join("\n");
    let height = ui.wrap(&text, WIDTH.min(area.width) - 4).len().min(200) as u16 + 2;
    let mut inside = ui.popup(area, WIDTH, height, &market.title(), "any key closes");
    ui.paragraph(&mut inside, &text, PLAIN);
}
