//! Aiming at a lane, and changing who races.

use super::App;
use crate::error::{Error, ensure};
use crate::experiment::Origin;
use crate::method::Method;
use crate::names::cycle;
use crate::tui::keys::Action;

impl App {
    pub(super) fn aim_at_next(&mut self, by: isize) {
        let lanes = (0..self.session.race.tracks().len()).map(Some);
        self.aim = cycle(&std::iter::once(None).chain(lanes).collect::<Vec<_>>(), self.aim, by);
        self.say(match self.aim {
            Some(_) => format!(
                "Tweaks now change {} alone, and the other views follow it.",
                self.chosen().lane.label()
            ),
            None => "Tweaks now change all lanes, each by the same factor.".to_owned(),
        });
    }

    /// The lane aimed at. Where there is a choice, the user must have made it.
    fn aimed(&self, to: &str) -> Result<usize, Error> {
        ensure!(
            self.aim.is_some() || self.session.race.tracks().len() == 1,
            "press {} to aim at the lane to {to}",
            self.keys.spoken(Action::Aim(1))
        );
        Ok(self.chosen().index)
    }

    pub(super) fn toggle_hidden(&mut self) -> Result<(), Error> {
        let lane = self.aimed("hide")?;
        self.sight.toggle(lane);
        Ok(())
    }

    pub(super) fn copy_lane(&mut self) -> Result<(), Error> {
        let (original, label) = (self.chosen().index, self.chosen().lane.label().to_owned());
        self.set_lanes(|_| true, Some(Origin::Old(original)))?;
        self.aim = Some(self.session.race.tracks().len() - 1);
        self.say(format!(
            "Copied {label}. The two share their draws, and tweaks now change the copy alone."
        ));
        Ok(())
    }

    pub(super) fn remove_lane(&mut self) -> Result<(), Error> {
        let (gone, label) = (self.aimed("remove")?, self.chosen().lane.label().to_owned());
        ensure!(self.session.race.tracks().len() > 1, "{label} is the only lane in this race");
        self.set_lanes(|lane| lane != gone, None)?;
        self.say(format!("Removed {label}."));
        Ok(())
    }

    pub(super) fn toggle_adaptive(&mut self) -> Result<(), Error> {
        let lanes = &self.session.race.settings().lanes;
        let others: Vec<bool> =
            lanes.iter().map(|lane| lane.method() != Method::Adaptive).collect();
        ensure!(others.contains(&true), "adaptive is the only method in this race");
        if others.contains(&false) {
            return self.set_lanes(|lane| others[lane], None);
        }
        self.set_lanes(|_| true, Some(Origin::New(Method::Adaptive)))?;
        self.say("Added adaptive, which is not from the paper.");
        Ok(())
    }

    /// The aim, and what is hidden, stay with their lanes.
    fn set_lanes(
        &mut self,
        stays: impl Fn(usize) -> bool,
        added: Option<Origin>,
    ) -> Result<(), Error> {
        let kept: Vec<usize> =
            (0..self.session.race.tracks().len()).filter(|&lane| stays(lane)).collect();
        self.session
            .set_lanes(&kept.iter().copied().map(Origin::Old).chain(added).collect::<Vec<_>>())?;
        self.aim = kept.iter().position(|&lane| Some(lane) == self.aim);
        self.sight.keep_lanes(&kept);
        self.analysis.forget_lanes();
        Ok(())
    }
}
