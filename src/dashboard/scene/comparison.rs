//! Which two runs are being compared, and how they differ over the bands' seeds.

use super::Scene;
use crate::dashboard::state::PreviousRun;
use crate::figure::palette::LOOKS;
use crate::race::Track;
use crate::study::bands::Band;
use crate::study::stats::Paired;
use crate::text::significant;

pub struct SeedComparison {
    /// Each at two lengths. The first is the one that usually ends lower.
    names: [[String; 2]; 2],
    pub paired: Paired,
    /// What the first does to be the better.
    verb: &'static str,
}

impl Scene<'_> {
    /// The run before, if the chosen lane is to be compared with it: it was another experiment,
    /// and no second lane of the method is there to compare with instead.
    pub fn compared_run(&self) -> Option<&PreviousRun> {
        let previous = self.session.previous.as_ref()?;
        // With calls, its bands would double those that the user has agreed to.
        if !self.view.shows_previous || self.sibling().is_some() || self.calls().is_some() {
            return None;
        }
        let (then, now) = (&previous.experiment, self.race.experiment());
        // The code of a program that has been read again may be gone.
        if then.settings.own_methods() != now.settings.own_methods() {
            return None;
        }
        let is_same = (&then.tweaks, &then.settings.model) == (&now.tweaks, &now.settings.model)
            && then.settings.lanes[previous.of(self.chosen())?.index].params
                == now.settings.lanes[self.chosen().index].params;
        (!is_same && then.is_changing() == now.is_changing()).then_some(previous)
    }

    /// Another lane of the chosen lane's method.
    fn sibling(&self) -> Option<&Track> {
        let chosen = self.chosen();
        let mut others = self.shown_tracks().filter(|other| other.index != chosen.index);
        others.find(|other| other.lane.method() == chosen.lane.method())
    }

    pub fn band(&self, track: &Track) -> Option<&Band> {
        self.analysis.bands.result().filter(|_| self.view.wants_bands())?.get(track.index)
    }

    /// The chosen lane's band in the run before.
    pub fn previous_band(&self) -> Option<&Band> {
        let index = self.compared_run()?.of(self.chosen())?.index;
        self.analysis.previous_bands.result().filter(|_| self.view.wants_bands())?.get(index)
    }

    /// The chosen lane against its sibling, or else its run before, or else the next lane.
    pub fn comparison(&self) -> Option<SeedComparison> {
        let side = |track: &Track| {
            let marker = LOOKS[track.lane.look].marker;
            let names = [format!("{marker} {}", track.lane.label()), marker.to_string()];
            Some((names, self.band(track)?))
        };
        let (chosen, own) = (self.chosen(), side(self.chosen())?);
        let other = match (self.sibling(), self.previous_band()) {
            (Some(sibling), _) => side(sibling)?,
            (None, Some(band)) => (["the run before", "before"].map(str::to_owned), band),
            (None, None) => side(self.shown_tracks().find(|other| other.index != chosen.index)?)?,
        };
        let sign = self.problem().sign();
        let losses = |band: &Band| band.finals.iter().map(|end| sign * end).collect::<Vec<_>>();
        let is_ahead = Paired::of(&losses(own.1), &losses(other.1))?.median >= 0.0;
        let (first, second) = if is_ahead { (own, other) } else { (other, own) };
        Some(SeedComparison {
            paired: Paired::of(&losses(first.1), &losses(second.1))?,
            names: [first.0, second.0],
            verb: match () {
                () if self.race.experiment().is_changing() => "has less mean regret than",
                () if sign < 0.0 => "ends above",
                () => "ends below",
            },
        })
    }
}

impl SeedComparison {
    /// At three lengths.
    pub fn sentences(&self) -> [String; 3] {
        let Paired { pairs, wins, interval: (low, high), .. } = self.paired;
        let range = format!("{} to {}", significant(low, 2), significant(high, 2));
        let (verb, gap, won) = (self.verb, significant(self.paired.median, 2), wins[0]);
        let sentence = |form: usize, long: bool| {
            let doubt = match form {
                _ if low > 0.0 => "",
                0 => ", maybe by chance",
                _ => ": a tie",
            };
            let [first, second] = self.names.each_ref().map(|names| &names[form]);
            match (wins, long) {
                ([0, 0], _) => format!("{first} and {second} end level on all {pairs} seeds."),
                (_, true) => format!(
                    "{first} {verb} {second} on {won} of {pairs} seeds, typically by {gap} (95% interval {range}){doubt}."
                ),
                (_, false) => format!(
                    "{first} beats {second} on {won} of {pairs} seeds, by {gap} (95%: {range}){doubt}."
                ),
            }
        };
        [sentence(0, true), sentence(0, false), sentence(1, false)]
    }
}
