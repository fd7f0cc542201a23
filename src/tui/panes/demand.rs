//! What happens as one variable is moved by hand: for a price, its sales and the whole profit.

use super::estimators::measuring;
use crate::figure::axis::{Extent, Range, Scale};
use crate::figure::{Body, Chart, Figure, Handle, Ink, Point, Stroke, Words};

use crate::text::{cut, fixed};
use crate::tui::state::App;
use crate::tui::state::knobs::Knob;

pub fn figure(app: &App) -> Figure {
    let problem = app.problem();
    let index = match app.knob {
        Knob::Variable(index) => index,
        _ => problem.leading_pair().map_or(0, |pair| pair[0]),
    };
    let (hand, name, scale) =
        (app.hand(), cut(&problem.variable_name(index), 20), problem.display_scale());
    let titles = [format!("{name} at {}, by hand", problem.show(index, hand[index])), name.clone()];
    let (Some(model), Some(best), Some(worth)) = (app.exact(), app.best(), app.worth(&hand)) else {
        return Figure::new(titles, Body::Remark(measuring(app)));
    };
    let (low, high) = model.map_range(index, best.x[index]);
    let (low, high, steps) =
        (low.min(hand[index]), high.max(hand[index]), (60.0 * model.effort()).max(8.0) as u32);
    let chart = |heading: String, height: &dyn Fn(&[f64]) -> f64| {
        let (mut x, here) = (hand.clone(), (hand[index] * scale, height(&hand)));
        let at = |step: u32| {
            x[index] = low + (high - low) * f64::from(step) / f64::from(steps);
            (x[index] * scale, height(&x))
        };
        let curve: Vec<Point> = (0..=steps).map(at).collect();
        let y = Range::of(Scale::Linear, curve.iter().map(|point| point.1).chain([here.1]));
        let mut chart =
            Chart::new(Extent::Exact(low * scale, high * scale), Extent::Fitted(y), [&name, ""]);
        (chart.heading, chart.handle) =
            (vec![Words::new([heading], Ink::Plain)], Some(Handle::Variables(index, None)));
        chart.line(curve, Ink::Muted, Stroke::Solid);
        chart.symbol(here, '+', Ink::Strong);
        chart
    };
    let charts = match app.environment().shop() {
        Some(shop) => {
            let sold = |x: &[f64]| shop.expected_sales(x)[index];
            let profit = |x: &[f64]| -scale * model.objective(x);
            vec![
                chart(format!("it sells {}", fixed(sold(&hand), 1)), &sold),
                chart(format!("shop's profit {worth}"), &profit),
            ]
        }
        None => vec![chart(format!("F = {worth}"), &|x| model.objective(x))],
    };
    Figure::new(titles, Body::Charts(charts))
}
