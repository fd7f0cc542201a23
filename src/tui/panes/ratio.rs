//! What the baseline gains, as one large number.

use ratatui::layout::Rect;
use ratatui::widgets::Widget;
use tui_big_text::{BigText, PixelSize};

use super::estimators::{look, names, probes};
use crate::files::lesson::Pane;
use crate::study::variance::Estimator;
use crate::text::{compact, round_to, significant};
use crate::tui::ui::{PLAIN, Ui, row, take_top};

pub fn draw(ui: &mut Ui, area: Rect) {
    let (mut inside, _) =
        ui.frame(area, &["Variance cut by the baseline", "Variance ratio"], Some(Pane::Ratio));
    let Some(probes) = probes(ui, inside) else { return };
    let (here, estimator) = (&probes.here, probes.here.with_baseline());
    let Some(ratio) = here.variance_ratio(estimator) else {
        return ui.placeholder(inside, "No variance here.");
    };
    let number = if (1e4..1e9).contains(&ratio) {
        compact(round_to(ratio, 2))
    } else {
        significant(ratio, 2)
    };
    let style = look(ui, estimator).1;

    let text = format!("{number}x");
    let sizes = [(PixelSize::HalfHeight, 8, 4), (PixelSize::Quadrant, 4, 4)];
    let fits = |&(_, width, height): &(PixelSize, u16, u16)| {
        width * text.len() as u16 <= inside.width && height <= inside.height && !ui.theme.ascii
    };
    let size = sizes.into_iter().find(fits);
    let (caption, details) = (inside.height >= 7, inside.height >= 12);
    let spare = inside.height.saturating_sub(
        if size.is_some() { 4 } else { 1 } + 2 * u16::from(caption) + 6 * u16::from(details),
    );
    take_top(&mut inside, spare / 2);
    match size {
        Some((size, _, height)) => BigText::builder()
            .pixel_size(size)
            .style(style)
            .centered()
            .lines(vec![text.into()])
            .build()
            .render(take_top(&mut inside, height), ui.buffer),
        None => ui.centred(take_top(&mut inside, 1), &format!("{number}×"), style.bold()),
    }
    if !caption {
        return;
    }
    ui.centred(
        row(inside, 0),
        if ratio >= 1.0 { "less than with c = 0" } else { "worse than c = 0" },
        PLAIN,
    );
    ui.centred(row(inside, 1), "for the same mean", PLAIN);
    if !details {
        return;
    }
    let indent = inside.width.saturating_sub(24) / 2;
    let table = Rect { x: inside.x + indent, width: inside.width.min(24), ..inside };
    ui.right(row(table, 3), "E‖g‖²", ui.theme.muted());
    for (index, cloud) in here.clouds.iter().enumerate() {
        let (marker, style) = look(ui, cloud.estimator);
        let marker = if cloud.estimator == Estimator::ExactBaseline && estimator != cloud.estimator
        {
            ' '
        } else {
            marker
        };
        ui.left(row(table, 4 + index), &format!("{marker} {}", names(cloud.estimator)[1]), style);
        ui.right(row(table, 4 + index), &format!("{:.1e}", cloud.second_moment.mean()), PLAIN);
    }
}
