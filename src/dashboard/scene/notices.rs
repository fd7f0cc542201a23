//! What has gone wrong with a program, or may have.

use std::time::Duration;

use super::Scene;
use crate::dashboard::keys::Action;
use crate::figure::View;
use crate::race::Track;
use crate::text::counted;

/// A method's program is named once it has held the race up for this long.
const PATIENCE: Duration = Duration::from_secs(1);

impl Scene<'_> {
    pub fn notice(&self) -> Option<String> {
        let of_simulator = || {
            let calls = self.calls()?;
            Some(format!("The simulator: {}.", calls.doubt.or(calls.advice)?))
        };
        self.lane_fault().or_else(|| self.method_notice()).or_else(of_simulator)
    }

    fn lane_fault(&self) -> Option<String> {
        let again = self.keys.spoken(Action::Restart);
        self.race.tracks().iter().find_map(|Track { lane, status, .. }| {
            let fault = brief(status.outcome.fault.as_ref()?);
            Some(format!("{} stopped, and {again} runs it again: {fault}", lane.label()))
        })
    }

    fn method_notice(&self) -> Option<String> {
        let has_many = self.view.wants_bands() || self.view.current == View::Study;
        let of_runs = self.settings().own_methods().into_iter().find_map(|method| {
            let (name, again) = (method.name, self.keys.spoken(Action::Restart));
            if method.is_mixed() {
                return Some(format!("The code of {name} has changed, and this is a mix of old and new. {again} starts afresh."));
            }
            let (count, first) = method.faults().filter(|_| has_many)?;
            Some(format!("{name} failed in {}: {}", counted(count as usize, "run"), brief(&first)))
        });
        // On a simulator, any lane may be slow.
        let late = self
            .race
            .overdue(PATIENCE)
            .find(|track| track.lane.method().own().is_some() && self.is_exact());
        of_runs.or(late.map(|track| format!("Waiting for {}.", track.lane.label())))
    }
}

/// A traceback ends with its cause, and the last place that it names is where that happened.
fn brief(fault: &str) -> String {
    let mut lines = fault.lines().map(|line| line.trim().trim_start_matches("it wrote: "));
    let (what, cause) = (lines.next(), lines.next_back());
    let place = lines
        .rfind(|line| line.contains(", line "))
        .and_then(|line| line.rsplit(['/', '\\']).next());
    Vec::from_iter([what, place, cause].into_iter().flatten())
        .join("; ")
        .replace("\", line ", ", line ")
}
