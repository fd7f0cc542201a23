//! What this crate's own benchmarks and checks need from inside it. Nothing here is stable.

#[cfg(feature = "app")]
mod benchmarks;

use std::time::Duration;

#[cfg(feature = "app")]
pub use benchmarks::*;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::dashboard::{self, HostRequest, Input, Key, Launch, Opening};
use crate::error::Error;
use crate::experiment::Patch;
use crate::files::catalog::Catalog;
use crate::limits::Count;
use crate::work::OneThread;

/// Plays the usual race, then the bands and every view, with no thread, clock or file, as a
/// browser must. Returns each lane's last obj.
pub fn race_on_one_thread(budget: u64) -> Result<Vec<f64>, Error> {
    let catalog = Catalog::built_in();
    let preset = catalog.open(Catalog::default_name(), "".as_ref())?;
    let user = Patch { budget: Some(Count::clamped(budget)), ..Patch::default() };
    let opening = Opening::Race { preset, user, notices: Vec::new() };
    let mut dashboard = dashboard::Dashboard::new(Launch::new(opening, catalog))?;
    let (mut tasks, mut now) = (OneThread::default(), Duration::ZERO);
    for key in "1v23456".chars() {
        dashboard.handle(Input::Key(Key::Char(key)), now);
        loop {
            now += Duration::from_millis(100);
            dashboard.update(now);
            for request in dashboard.take_requests() {
                if let HostRequest::Run(task) = request {
                    tasks.add(task);
                }
            }
            if !dashboard.is_moving() && !dashboard.is_busy() {
                break;
            }
            while tasks.run_slices() {}
        }
        dashboard.draw(&mut Buffer::empty(Rect::new(0, 0, 160, 45)));
    }
    let tracks = dashboard.session.race.tracks().iter();
    Ok(tracks.filter_map(|track| track.status.outcome.objective).collect())
}
