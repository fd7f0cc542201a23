//! Changing who races. Each change returns what to tell the user.

use super::session::Session;
use super::view::ViewState;
use crate::error::{Error, ensure};
use crate::experiment::Origin;
use crate::method::Method;

impl Session {
    /// Copies the chosen lane, and aims at the copy.
    pub fn copy_lane(&mut self, view: &mut ViewState) -> Result<String, Error> {
        let original = view.chosen(&self.race);
        let (index, label) = (original.index, original.lane.label().to_owned());
        self.change_lanes(view, |_| true, Some(Origin::Old(index)))?;
        view.aim = Some(self.race.tracks().len() - 1);
        Ok(format!(
            "Copied {label}. The two share their draws, and tweaks now change the copy alone."
        ))
    }

    pub fn remove_lane(&mut self, gone: usize, view: &mut ViewState) -> Result<String, Error> {
        let label = self.race.tracks()[gone].lane.label().to_owned();
        ensure!(self.race.tracks().len() > 1, "{label} is the only lane in this race");
        self.change_lanes(view, |lane| lane != gone, None)?;
        Ok(format!("Removed {label}."))
    }

    pub fn toggle_adaptive(&mut self, view: &mut ViewState) -> Result<Option<&'static str>, Error> {
        let lanes = &self.race.settings().lanes;
        let others: Vec<_> = lanes.iter().map(|lane| lane.method() != Method::Adaptive).collect();
        ensure!(others.contains(&true), "adaptive is the only method in this race");
        let added = (!others.contains(&false)).then_some(Origin::New(Method::Adaptive));
        self.change_lanes(view, |lane| others[lane], added)?;
        Ok(added.map(|_| "Added adaptive, which is not from the paper."))
    }

    fn change_lanes(
        &mut self,
        view: &mut ViewState,
        stays: impl Fn(usize) -> bool,
        added: Option<Origin>,
    ) -> Result<(), Error> {
        let kept: Vec<usize> = (0..self.race.tracks().len()).filter(|&lane| stays(lane)).collect();
        self.set_lanes(&kept.iter().copied().map(Origin::Old).chain(added).collect::<Vec<_>>())?;
        view.keep_lanes(&kept);
        Ok(())
    }
}
