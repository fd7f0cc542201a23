//! The pane that shows the effect of moving one variable by hand while the others stay fixed.

use zoview_charts::axis::{Extent, Range, Scale};
use zoview_charts::{Body, Chart, Figure, Handle, Ink, Point, Stroke, Words};
use zoview_text::fixed;

use crate::dashboard::knob::Knob;
use crate::dashboard::panes::{measuring, variables};
use crate::dashboard::scene::Scene;

/// Returns the curves against the selected variable. A shop has two, the product's expected sales
/// and the total profit. Any other problem has one, the objective F.
pub fn figure(scene: &Scene) -> Figure {
    let problem = scene.problem();
    let index = match scene.view.knob {
        Knob::Variable(index) => index,
        _ => problem.leading_pair().map_or(0, |pair| pair[0]),
    };
    let (manual_x, name, scale) = (
        scene.view.prices.point(scene.race),
        variables::short_name(scene, index),
        problem.display_scale(),
    );
    let titles =
        [format!("{name} at {}, by hand", problem.show(index, manual_x[index])), name.clone()];
    let (Some(model), Some(best), Some(worth)) =
        (scene.exact(), scene.best(), scene.worth(&manual_x))
    else {
        return Figure::new(titles, Body::Remark(measuring(scene)));
    };
    let (low, high) = model.map_range(index, best.x[index]);
    let (low, high) = (low.min(manual_x[index]), high.max(manual_x[index]));
    let steps = (60.0 * model.effort()).max(8.0) as u32;
    let chart = |heading: String, height: &dyn Fn(&[f64]) -> f64| {
        let (mut x, here) = (manual_x.clone(), (manual_x[index] * scale, height(&manual_x)));
        let at = |step: u32| {
            x[index] = low + (high - low) * f64::from(step) / f64::from(steps);
            (x[index] * scale, height(&x))
        };
        let curve: Vec<Point> = (0..=steps).map(at).collect();
        let y = Range::of(Scale::Linear, curve.iter().map(|point| point.1).chain([here.1]));
        let mut chart =
            Chart::new(Extent::Exact(low * scale, high * scale), Extent::Fitted(y), [&name, ""]);
        chart.heading = vec![Words::new([heading], Ink::Plain)];
        chart.handle = Some(Handle::Variables(index, None));
        chart.line(curve, Ink::Muted, Stroke::Solid);
        chart.symbol(here, '+', Ink::Strong);
        chart
    };
    let charts = match scene.environment().shop() {
        Some(shop) => {
            let sold = |x: &[f64]| shop.expected_sales(x)[index];
            let profit = |x: &[f64]| -scale * model.objective(x);
            vec![
                chart(format!("it sells {}", fixed(sold(&manual_x), 1)), &sold),
                chart(format!("shop's profit {worth}"), &profit),
            ]
        }
        None => vec![chart(format!("F = {worth}"), &|x| model.objective(x))],
    };
    Figure::new(titles, Body::Charts(charts))
}
