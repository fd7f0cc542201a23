//! Measures the lanes, or the rungs of the ladder, by running their own code with x held still.

use zoview_charts::Point;
use zoview_lab::experiment::Instance;
use zoview_lab::study::variance::cure::{self, Cure};
use zoview_lab::study::variance::gauge::{Gauge, Measured, Precision, Subject};
use zoview_lab::study::variance::ladder::Rung;

use crate::dashboard::state::job::Outlet;

/// The precision of the lanes' clouds, which need many dots to show their density.
const LANES: Precision = Precision { error: 0.025, least: 1024, most: 4096 };
/// The precision of the ladder while the race is moving, which allows several results a second.
const MOVING_LADDER: Precision = Precision { error: 0.06, least: 256, most: 4096 };
/// The precision of the ladder while the race stands still.
const STILL_LADDER: Precision = Precision { error: 0.02, least: 512, most: 65_536 };

/// Where to measure, and at what cost.
#[derive(Clone, PartialEq)]
pub struct Spot {
    /// The point, in the variables' own units.
    pub x: Vec<f64>,
    pub week: usize,
    /// The constant that is added to every loss: the fixed cost plus the current shock.
    pub level: f64,
    /// The samples that one estimate costs.
    pub samples: u64,
}

impl Spot {
    /// Returns the gauge for this spot, with the problem's effort. None for a simulator.
    fn gauge<'a>(&self, instance: &'a Instance) -> Option<(Gauge<'a>, f64)> {
        let problem = instance.scaled(self.week, self.level)?;
        Some((Gauge::new(problem, &self.x, self.samples, instance.seed), problem.model.effort()))
    }
}

/// A request to measure some lanes.
#[derive(Clone, PartialEq)]
pub struct LanesRequest {
    pub spot: Spot,
    /// The index of each lane in the race, with what to measure for it.
    pub lanes: Vec<(usize, Subject)>,
    /// The index of the lane whose cure is wanted, if there is one.
    pub patient: Option<usize>,
}

/// A request to measure every rung of the ladder.
#[derive(Clone, PartialEq)]
pub struct LadderRequest {
    pub spot: Spot,
    /// The probe radius μ of every rung.
    pub smoothing: f64,
    /// Whether the race stands still, so that there is time for a precise result.
    pub is_still: bool,
}

/// The result of a request `R`.
pub struct Scatters<R> {
    pub request: R,
    /// The result of each lane or rung, in the order of the request.
    pub all: Vec<Measured>,
    /// The true gradient ∇F(x), on the axes of the dots.
    pub true_gradient: Point,
    /// Whether the gradient is so small that those axes are the first two variables.
    pub is_flat: bool,
    /// Whether the measurement has ended. Only then has a cure been looked for.
    pub is_final: bool,
    pub cure: Option<Cure>,
}

impl<R: Clone> Scatters<R> {
    fn so_far(request: &R, gauge: &Gauge, all: &[Measured]) -> Self {
        Self {
            request: request.clone(),
            all: all.to_vec(),
            true_gradient: gauge.true_gradient(),
            is_flat: gauge.is_flat(),
            is_final: false,
            cure: None,
        }
    }
}

/// Measures the lanes of `request`, and sends the result to `out`. If `is_urgent`, rough results
/// are sent first.
pub async fn lanes(
    instance: &Instance,
    request: LanesRequest,
    is_urgent: bool,
    out: &Outlet<Scatters<LanesRequest>>,
) {
    let Some((gauge, effort)) = request.spot.gauge(instance) else { return };
    let precision = LANES.for_effort(effort);
    let subjects: Vec<Subject> = request.lanes.iter().map(|(_, subject)| subject.clone()).collect();
    let is_slow = subjects.iter().any(Subject::is_costly);
    // A cloud that began with a few dots would flicker while a slider is dragged.
    let send_early = |all: &[Measured]| {
        let has_dots = all.iter().flatten().any(|scatter| 2 * scatter.draws >= precision.least);
        if is_urgent && (is_slow || has_dots) {
            out.send(Scatters::so_far(&request, &gauge, all));
        }
    };
    let all = gauge.measure(&subjects, precision, &out.cancel, send_early).await;
    send_early(&all);
    let patient = request.lanes.iter().position(|&(lane, _)| Some(lane) == request.patient);
    let cure = match patient.map(|place| (&subjects[place], &all[place])) {
        Some((subject, Ok(scatter))) => {
            cure::find(&gauge, subject, scatter, precision, &out.cancel).await
        }
        _ => None,
    };
    out.send(Scatters { is_final: true, cure, ..Scatters::so_far(&request, &gauge, &all) });
}

/// Measures the ladder, and sends the result to `out`. If `is_urgent`, rough results are sent
/// first.
pub async fn ladder(
    instance: &Instance,
    request: LadderRequest,
    is_urgent: bool,
    out: &Outlet<Scatters<LadderRequest>>,
) {
    let Some((gauge, effort)) = request.spot.gauge(instance) else { return };
    let precision = if request.is_still { STILL_LADDER } else { MOVING_LADDER }.for_effort(effort);
    let rungs = Rung::on(&*instance.weeks[request.spot.week]).iter();
    // The baseline F(x) is refused if it is not finite, and the rung is then left without one.
    let subject = |rung: &Rung| {
        let of = |objective| rung.subject(request.smoothing, objective);
        of(gauge.objective).or_else(|_| of(0.0)).ok()
    };
    let subjects: Vec<Subject> = rungs.filter_map(subject).collect();
    let send_early = |all: &[Measured]| {
        if is_urgent {
            out.send(Scatters::so_far(&request, &gauge, all));
        }
    };
    let all = gauge.measure(&subjects, precision, &out.cancel, send_early).await;
    out.send(Scatters { is_final: true, ..Scatters::so_far(&request, &gauge, &all) });
}
