//! The Idea view's switches, which are those of the estimator that make sense on one variable.

use zoview_base::error::{Error, invalid};
use zoview_engine::method::Param;
use zoview_lab::study::section::SectionSwitches;
use zoview_text::significant;

use crate::dashboard::keys::{Binding, ViewAction, bind};
use crate::dashboard::knob::Knob;
use crate::dashboard::knob::steps::next_rung;
use crate::dashboard::offers;
use crate::dashboard::state::Stage;
use crate::files::lesson::Pins;
use crate::view_names::View;

/// The standard deviations of a Gaussian u that the keys step through.
const WIDENINGS: [f64; 6] = [1.0, 1.3, 1.7, 2.0, 3.0, 5.0];

pub const MIRROR: Binding = bind(&[TOGGLE_MIRROR.on('Y')], "Idea: mirrored probes");
pub const COMMON_SEEDS: Binding = bind(&[TOGGLE_COMMON_SEEDS.on('E')], "Idea: common seeds");
pub const WIDEN: Binding = bind(&[CYCLE_WIDEN.on('I')], "Idea: importance sampling");

pub const TOGGLE_MIRROR: &ViewAction = &ViewAction {
    view: View::Idea,
    name: "idea-mirror",
    check: offers::check_known_objective,
    run: |stage, _| Switch::Mirror.press(stage),
};

pub const TOGGLE_COMMON_SEEDS: &ViewAction = &ViewAction {
    view: View::Idea,
    name: "idea-common-seeds",
    check: offers::check_known_objective,
    run: |stage, _| Switch::CommonSeeds.press(stage),
};

pub const CYCLE_WIDEN: &ViewAction = &ViewAction {
    view: View::Idea,
    name: "idea-widen",
    check: offers::check_known_objective,
    run: |stage, _| Switch::Widen.press(stage),
};

/// One of the Idea view's switches. Its value is kept in the view's `pins`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Switch {
    Mirror,
    CommonSeeds,
    Widen,
}

/// Returns the switches that are set in `pins`.
pub fn of(pins: Pins) -> SectionSwitches {
    SectionSwitches { mirror: pins.mirror, common_seeds: pins.common_seeds, widen: pins.widen }
}

impl Switch {
    pub const ALL: [Self; 3] = [Self::Mirror, Self::CommonSeeds, Self::Widen];

    /// Returns the switch's name on the screen, and one line that says what it does.
    pub fn about(self) -> (&'static str, &'static str) {
        match self {
            Self::Mirror => ("mirror", "Probes both sides of x, so that c cancels."),
            Self::CommonSeeds => ("common seeds", "Both probes of a pair get the same draws."),
            Self::Widen => ("widen", "At 1, u is Gaussian. Above 1 it is wider, and has a weight."),
        }
    }

    /// Returns the switch's value as the screen writes it.
    pub fn text(self, pins: Pins) -> String {
        let word = |is_on| if is_on { "on" } else { "off" }.to_owned();
        match self {
            Self::Mirror => word(pins.mirror),
            Self::CommonSeeds => word(pins.common_seeds),
            Self::Widen => pins.widen.map_or(word(false), |widen| significant(widen, 3)),
        }
    }

    /// Returns `pins` with this switch turned on or off. Common seeds need mirrored probes, so one
    /// of those two may take the other with it.
    fn turned(self, pins: Pins, is_on: bool) -> Pins {
        match self {
            Self::Mirror => {
                Pins { mirror: is_on, common_seeds: is_on && pins.common_seeds, ..pins }
            }
            Self::CommonSeeds => Pins { common_seeds: is_on, mirror: is_on || pins.mirror, ..pins },
            Self::Widen => Pins { widen: is_on.then_some(1.0), ..pins },
        }
    }

    /// Returns `pins` after one key press up (`by` is 1) or down (−1).
    pub fn nudged(self, pins: Pins, by: isize) -> Pins {
        match (self, pins.widen) {
            (Self::Widen, Some(widen)) if by > 0 || widen > 1.0 => {
                Pins { widen: Some(next_rung(&WIDENINGS, widen, by)), ..pins }
            }
            _ => self.turned(pins, by > 0),
        }
    }

    /// Returns `pins` with the value that the user has typed as `text`.
    pub fn typed(self, pins: Pins, text: &str) -> Result<Pins, Error> {
        let pins = match self {
            Self::Widen if text.trim() == "off" => self.turned(pins, false),
            Self::Widen => {
                let wrong = |_| invalid!("widen is a number or off, not '{text}'");
                Pins { widen: Some(text.trim().parse().map_err(wrong)?), ..pins }
            }
            Self::Mirror => self.turned(pins, Param::Mirror.parse(text)? == true.into()),
            Self::CommonSeeds => self.turned(pins, Param::CommonSeeds.parse(text)? == true.into()),
        };
        pins.check().map(|()| pins)
    }

    /// Picks the switch and gives it its next value or, after its last, turns it off.
    pub fn press(self, stage: &mut Stage) -> Result<(), Error> {
        let (pins, next) = (stage.view.pins, self.nudged(stage.view.pins, 1));
        stage.view.pins = if next == pins { self.turned(pins, false) } else { next };
        stage.view.knob = Knob::Switch(self);
        Ok(())
    }
}
