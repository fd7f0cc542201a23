//! The pane that shows the current part of an iteration as a formula, with that iteration's numbers
//! filled in, and explains it in a sentence.

use zoview_charts::table::{Cell, Emphasis, Table};
use zoview_charts::{Body, Figure, Ink};
use zoview_engine::method::listing::{GradientRule, Part};
use zoview_engine::method::{Baseline, Param, Weighted};
use zoview_engine::vector::{dot, norm};
use zoview_text::{counted, score, significant};

use super::step_detail;
use crate::dashboard::panes::remark;
use crate::dashboard::scene::Scene;
use crate::dashboard::views::step::measure::StepDetail;

pub fn figure(scene: &Scene, size: (u16, u16)) -> Figure {
    let titles = ["This iteration's numbers"];
    let (open, part) = match step_detail(scene) {
        Ok(open) => open,
        Err(why) => return remark(titles, why),
    };
    let (mut table, (formula, meaning)) = (Table::new(size, 1), explain(scene, open, part));
    let formula = Cell::left(formula, Cell::REST, Ink::Lane(open.lane.look));
    table.push([formula.with(Emphasis::Bold)], None);
    for line in scene.theme.wrap(&meaning, table.width) {
        table.push([Cell::left(line, Cell::REST, Ink::Plain)], None);
    }
    Figure::new(titles, Body::Table(table))
}

const UPHILL: &str = "One step may go uphill. It is on average that the steps go down.";

/// Formats a number to follow an operator in a formula: a negative number is put in brackets.
fn term(value: f64) -> String {
    if value < 0.0 { format!("({})", score(value)) } else { score(value) }
}

/// Returns the formula for `part` of the iteration, and the sentence that explains it.
fn explain(scene: &Scene, open: &StepDetail, part: Part) -> (String, String) {
    if let Some(explained) = explain_many_directions(open, part) {
        return explained;
    }
    let (detail, (fresh, probes)) = (&open.detail, open.batches());
    let source = open.lane.params.get(Param::Baseline);
    let is_from = |baseline: Baseline| source == Some(baseline.into());
    let (iteration, cost) = (detail.point.iteration, detail.point.fixed_cost);
    let (k, mu, is_pair) = (iteration.k, significant(iteration.smoothing, 3), probes.len() == 2);
    let sampling = format!("{} Only this costs samples.", scene.problem().terms().sampling);
    let step = format!("x ← x − βg, with β = {}", significant(iteration.step_size, 3));
    let length = || significant(norm(&detail.estimator.probe.u), 3);
    let (formula, meaning) = match part {
        Part::Iterate if let Some(objective) = detail.objective => (
            format!("x_{k}, where F = {}", score(objective + cost)),
            "Where the method stands. We know F there; the method does not.",
        ),
        Part::Iterate if scene.problem().sign() > 0.0 => {
            (format!("x_{k}"), "Where the method stands.")
        }
        Part::Iterate => (
            format!("x_{k}"),
            "Where the method stands. It minimises, so f is the simulator's value negated.",
        ),
        Part::Probe if is_pair => (
            format!("x ± μu, with μ = {mu} and ‖u‖ = {}", length()),
            "It picks a random direction u, and tries a point on each side of x.",
        ),
        Part::Probe => (
            format!("x + μu, with μ = {mu} and ‖u‖ = {}", length()),
            "It picks a random direction u, and tries a point a little way along it.",
        ),
        Part::Samples if probes.len() > 2 => (
            format!("{} pairs, with {}", probes.len() / 2, mean(open)),
            "It tries pairs of points on either side of x, near and far. Only this costs samples.",
        ),
        Part::Samples => {
            let samples = counted(probes.first().map_or(0, |probe| probe.size) as usize, "sample");
            let place = if is_pair { "on each side" } else { "at that point" };
            (format!("{samples} {place}"), sampling.as_str())
        }
        Part::Mean => {
            (mean(open), "The mean loss f̄ is all that it learns of F there, and it is noisy.")
        }
        Part::Baseline => match (fresh, iteration.baseline.map_or_else(String::new, score)) {
            (Some(fresh), c) => (
                format!("c = f̄(x) = {c}, from {}", counted(fresh.size as usize, "sample")),
                "The baseline guesses F(x), here from new samples at x, which are charged.",
            ),
            (None, c) if is_from(Baseline::Fixed) => {
                (format!("c = {c}"), "The baseline is the constant that you have set.")
            }
            (None, c) if is_from(Baseline::Previous) => (
                format!("c = the last iteration's f̄ = {c}"),
                "The baseline is the last mean loss, as it was seen. This is residual feedback.",
            ),
            (None, c) if is_from(Baseline::Others) => (
                format!("cⱼ = the mean of the other probes' f̄; on average {c}"),
                "Each probe is compared with the others, so its baseline ignores its own u.",
            ),
            (None, c) if probes.iter().any(|probe| !probe.sample.can_be_evaluated_again()) => (
                format!("c = Σ aᵢ f̄ᵢ = {c}"),
                "The baseline guesses F(x) from past batches' losses, as they were seen.",
            ),
            (None, c) => {
                let product = |past: &Weighted| {
                    format!("{}·{}", significant(past.weight, 2), term(past.value))
                };
                let terms: Vec<String> = detail.window.iter().take(2).map(product).collect();
                let more = if detail.window.len() > 2 { " + ..." } else { "" };
                (
                    format!("c = Σ aᵢ f̄ᵢ(x) = {}{more} = {c}", terms.join(" + ")),
                    "The baseline guesses F(x) from past batches, evaluated again at x for free.",
                )
            }
        },
        Part::Gradient => return gradient(open, &mu),
        Part::Step if open.directions() == 0 && probes.len() > 2 => (
            "x ← x − H⁻¹g".to_owned(),
            "It goes to the quadratic's lowest point, but no further than it has probed.",
        ),
        Part::Step => match detail.objective.zip(scene.race.instance().exact(detail.week)) {
            Some((before, model)) => {
                let [before, after] =
                    [before, model.objective(&detail.next)].map(|net| score(net + cost));
                (format!("{step}: F goes from {before} to {after}"), UPHILL)
            }
            None => (step, UPHILL),
        },
    };
    (formula, meaning.to_owned())
}

/// Returns the formula and the sentence for `part` of an iteration with several directions. Returns
/// None if the iteration has one direction or none, or if their number does not affect this part.
fn explain_many_directions(open: &StepDetail, part: Part) -> Option<(String, String)> {
    let (count, iteration) = (open.directions(), open.detail.point.iteration);
    if count < 2 {
        return None;
    }
    let (mu, is_mirrored) =
        (significant(iteration.smoothing, 3), open.estimator() != GradientRule::OnePoint);
    let (formula, meaning) = match part {
        Part::Probe => (
            format!(
                "x {} μuⱼ for {count} directions, with μ = {mu}",
                if is_mirrored { '±' } else { '+' }
            ),
            "It picks several random directions, which share the batch.",
        ),
        Part::Samples => {
            let probes = open.batches().1;
            let samples = counted(probes.first()?.size as usize, "sample");
            (format!("{samples} at each of {} points", probes.len()), "Only this costs samples.")
        }
        Part::Mean => {
            (range_of_losses(open), "Each point has its own mean loss f̄, and it is noisy.")
        }
        Part::Gradient if open.is_estimator() => {
            let weight = if is_weighted(open) { "wⱼ " } else { "" };
            let term = match iteration.baseline {
                _ if is_mirrored => "(f̄₊ − f̄₋) uⱼ / 2μ",
                Some(_)
                    if open.lane.params.get(Param::Baseline) == Some(Baseline::Others.into()) =>
                {
                    "(f̄ⱼ − cⱼ) uⱼ / μ"
                }
                Some(_) => "(f̄ⱼ − c) uⱼ / μ",
                None => "f̄ⱼ uⱼ / μ",
            };
            let factor = match open.detail.estimator.probe.factor {
                1.0 => String::new(),
                factor => format!("{factor} × "),
            };
            let length = significant(iteration.gradient_norm, 3);
            (
                format!("g = {factor}the mean of {weight}{term}, with ‖g‖ = {length}"),
                "Each direction gives an estimate. Their mean varies less than any one of them.",
            )
        }
        _ => return None,
    };
    Some((formula, meaning.to_owned()))
}

/// Returns whether the directions have importance weights.
fn is_weighted(open: &StepDetail) -> bool {
    open.detail.estimator.terms.iter().any(|term| term.weight != 1.0)
}

/// Returns the lowest and the highest mean loss of the probes, as a formula.
fn range_of_losses(open: &StepDetail) -> String {
    let losses = || open.batches().1.iter().map(|draw| draw.loss);
    let (low, high) =
        (losses().fold(f64::INFINITY, f64::min), losses().fold(f64::NEG_INFINITY, f64::max));
    format!("f̄ from {} to {}", score(low), score(high))
}

/// Returns the formula for the mean loss f̄: its value at a single probe, both values for a pair of
/// probes, or the range of values for more.
fn mean(open: &StepDetail) -> String {
    match open.batches().1 {
        [ahead, behind] => {
            let (ahead, behind) = (score(ahead.loss), score(behind.loss));
            format!("f̄₊ = {ahead} at x + μu, and f̄₋ = {behind} at x − μu")
        }
        [only] => match only.sample.sales() {
            Some(sales) => {
                // The cost is derived from the loss, so it includes any fixed cost and any shock.
                let revenue = dot(&only.point, &sales.mean_sales);
                let (cost, revenue) = (score(only.loss + revenue), term(revenue));
                format!("f̄ = cost − revenue = {cost} − {revenue} = {}", score(only.loss))
            }
            None => format!("f̄ = {}", score(only.loss)),
        },
        _ => range_of_losses(open),
    }
}

/// Returns the formula for the gradient estimate g, and the sentence that explains it. `mu` is the
/// probe radius, already formatted.
fn gradient(open: &StepDetail, mu: &str) -> (String, String) {
    let (iteration, factor) = (open.detail.point.iteration, open.detail.estimator.probe.factor);
    let (Some(multiple), probes @ [ahead, ..]) = (open.multiple(), open.batches().1) else {
        let words = if let GradientRule::Other(words) = open.estimator() { words } else { "" };
        let length = significant(iteration.gradient_norm, 3);
        return (format!("‖g‖ = {length}"), format!("g is {words}."));
    };
    let (weight, is_weighted) = (open.detail.estimator.terms[0].weight, is_weighted(open));
    let u = if factor == 1.0 { "u".to_owned() } else { format!("{factor}u") };
    let (named_u, u) = if is_weighted {
        ("w u".to_owned(), format!("·{} u", significant(weight, 3)))
    } else {
        (u.clone(), u)
    };
    let loss = score(ahead.loss);
    let (sum, than) = match (probes.get(1), iteration.baseline) {
        (Some(behind), _) => (
            format!("(f̄₊ − f̄₋) {named_u} / 2μ = ({loss} − {}) {u} / (2·{mu})", term(behind.loss)),
            "on the other side",
        ),
        (None, Some(c)) => {
            (format!("(f̄ − c) {named_u} / μ = ({loss} − {}) {u} / {mu}", term(c)), "the baseline")
        }
        (None, None) => (format!("f̄ {named_u} / μ = {loss} {u} / {mu}"), "zero"),
    };
    let (level, slope) = if multiple >= 0.0 { ("higher", "uphill") } else { ("lower", "downhill") };
    (
        format!("g = {sum} = {} u", significant(multiple, 3)),
        format!("The loss is {level} than {than}, so it takes u to point {slope}."),
    )
}
