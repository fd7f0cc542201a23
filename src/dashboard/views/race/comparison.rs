//! Compares the chosen lane with another run, seed by seed, and puts the verdict into words.

use zoview_charts::palette::LOOKS;
use zoview_lab::study::bands::Band;
use zoview_lab::study::stats::Paired;
use zoview_text::significant;

use super::bands;
use crate::dashboard::state::Stage;
use crate::race::Track;

/// A seed-by-seed comparison of two lanes, or of a lane and its previous run, over the seeds of
/// their bands.
pub struct SeedComparison {
    /// The name of the run that is usually better.
    winner: RunName,
    /// The name of the run that is usually worse.
    loser: RunName,
    /// The statistics of the loser's loss minus the winner's.
    pub paired: Paired,
    /// The words for being better in this problem, such as `ends below`.
    verb: &'static str,
}

struct RunName {
    long: String,
    short: String,
}

/// Compares the chosen lane with another lane of its method or, failing that, with its own
/// previous run or, failing that, with the first other visible lane. Returns None if there is
/// nothing to compare with, or the bands have too few seeds so far.
pub fn of_seeds(stage: &Stage) -> Option<SeedComparison> {
    let named_band = |track: &Track| {
        let marker = LOOKS[track.lane.look].marker;
        let long = format!("{marker} {}", track.lane.label());
        Some((RunName { long, short: marker.to_string() }, bands::of(stage, track)?))
    };
    let chosen = stage.chosen();
    let own = named_band(chosen)?;
    let other = if let Some(sibling) = bands::sibling(stage) {
        named_band(sibling)?
    } else if let Some(band) = bands::previous(stage) {
        (RunName { long: "the run before".to_owned(), short: "before".to_owned() }, band)
    } else {
        named_band(stage.shown_tracks().find(|other| other.index != chosen.index)?)?
    };

    let sign = stage.problem().sign();
    let losses = |band: &Band| band.finals.iter().map(|end| sign * end).collect::<Vec<_>>();
    let is_ahead = Paired::of(&losses(own.1), &losses(other.1))?.median >= 0.0;
    let ((winner, winner_band), (loser, loser_band)) =
        if is_ahead { (own, other) } else { (other, own) };
    let verb = if stage.race().experiment().is_changing() {
        "has less mean regret than"
    } else if sign < 0.0 {
        "ends above"
    } else {
        "ends below"
    };
    let paired = Paired::of(&losses(winner_band), &losses(loser_band))?;
    Some(SeedComparison { winner, loser, paired, verb })
}

impl SeedComparison {
    /// Returns the verdict as a sentence in three lengths, the longest first.
    pub fn sentences(&self) -> [String; 3] {
        let Paired { pairs, wins, interval: (low, high), median } = self.paired;
        let Self { winner, loser, verb, .. } = self;
        let long_names = (&winner.long, &loser.long);
        let short_names = (&winner.short, &loser.short);
        if wins == [0, 0] {
            return [long_names, long_names, short_names].map(|(first, second)| {
                format!("{first} and {second} end level on all {pairs} seeds.")
            });
        }
        let range = format!("{} to {}", significant(low, 2), significant(high, 2));
        let (gap, won) = (significant(median, 2), wins[0]);
        let (doubt, short_doubt) =
            if low > 0.0 { ("", "") } else { (", maybe by chance", ": a tie") };
        let terse = |(first, second): (&String, &String), doubt: &str| {
            format!(
                "{first} beats {second} on {won} of {pairs} seeds, by {gap} (95%: {range}){doubt}."
            )
        };
        let full = format!(
            "{} {verb} {} on {won} of {pairs} seeds, typically by {gap} (95% interval \
             {range}){doubt}.",
            winner.long, loser.long
        );
        [full, terse(long_names, doubt), terse(short_names, short_doubt)]
    }
}
