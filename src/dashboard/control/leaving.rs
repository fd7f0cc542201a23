//! Asks before an input discards a run that has cost the simulator real time.
//!
//! No key is singled out. Every input is simply tried. If it comes to replacing a costly race, the
//! session refuses, and the input is put by. When the user agrees, the same input is made again.

use zoview_base::error::Error;

use super::Dashboard;
use crate::dashboard::host::Input;
use crate::dashboard::state::{Overlay, PostponedInput};

impl Dashboard {
    /// Carries out `input`, or else opens the question whether to leave the run.
    pub(super) fn route_or_ask(&mut self, input: Input) -> Result<(), Error> {
        let (overlay, targets) = (self.interface.overlay.clone(), self.interface.targets.clone());
        let outcome = self.route(input);
        if !std::mem::take(&mut self.stage.session.guard.has_refused) {
            return outcome;
        }
        let postponed = PostponedInput { input, overlay, targets };
        self.interface.overlay = Some(Overlay::Leave(Box::new(postponed)));
        Ok(())
    }

    /// Closes the question. If the user agrees, makes the postponed input again, on the screen as
    /// it was then.
    pub(super) fn decide_on_leaving(&mut self, agrees: bool) -> Result<(), Error> {
        let Some(Overlay::Leave(postponed)) = self.interface.overlay.take() else { return Ok(()) };
        if !agrees {
            return Ok(());
        }
        let PostponedInput { input, overlay, targets } = *postponed;
        self.interface.overlay = overlay;
        self.interface.targets = targets;
        self.last_frame.is_outdated = false;
        self.stage.session.guard.has_consent = true;
        let outcome = self.route(input);
        self.stage.session.guard.has_consent = false;
        outcome
    }
}
