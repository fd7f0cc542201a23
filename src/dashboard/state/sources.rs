//! Where problems come from: the presets, the weeks, and a price list that is being imported.

use super::import::Import;
use super::interface::Interface;
use super::job::{Job, Outlet};
use super::session::Session;
use super::view::ViewState;
use crate::error::Error;
use crate::experiment::{Change, Patch, Preset};
use crate::files::catalog::Catalog;
use crate::files::price_list::{Choices, Preview, PriceList};
use crate::names::wrap;
use crate::work::Spawner;

type ReadList = (Result<PriceList, Error>, Preview);

pub struct Sources {
    pub catalog: Catalog,
    pub import: Option<Import>,
    pub reading: Job<Choices, (ReadList, Choices)>,
    /// Enter was pressed while the price list was still being read.
    opens_when_read: bool,
    /// What was decided while reading the price list, and for which preset.
    notices: (Preset, Vec<String>),
}

impl Sources {
    pub fn new(
        mut catalog: Catalog,
        import: Option<Import>,
        first: Preset,
        notices: Vec<String>,
        spawner: &Spawner,
    ) -> Self {
        // So that the picker leads back to a file that was named on the command line.
        if !catalog.entries.iter().any(|entry| entry.preset.as_ref() == Ok(&first)) {
            catalog.add(&first);
        }
        let reading = Job::new(spawner);
        Self { catalog, import, reading, opens_when_read: false, notices: (first, notices) }
    }

    pub fn notices(&self, session: &Session) -> &[String] {
        if self.notices.0.problem == session.preset.problem { &self.notices.1 } else { &[] }
    }

    /// The open preset's place in the catalog.
    pub fn open_entry(&self, session: &Session) -> Option<usize> {
        let is_open = |preset: &Preset| preset.problem == session.preset.problem;
        self.catalog.entries.iter().position(|entry| entry.preset.as_ref().is_ok_and(is_open))
    }

    pub fn open(
        &self,
        entry: usize,
        session: &mut Session,
        view: &mut ViewState,
    ) -> Result<(), Error> {
        session.switch_to(self.catalog.entries[entry].preset.clone()?)?;
        view.forget_variables();
        Ok(())
    }

    fn place_among_weeks(&self, preset: &Preset) -> Option<usize> {
        self.catalog.weeks().position(|week| week.problem.name() == preset.problem.name())
    }

    /// Whether weeks follow it: its own, or else the paper's others.
    pub fn has_weeks(&self, preset: &Preset) -> bool {
        !preset.later.is_empty() || self.place_among_weeks(preset).is_some()
    }

    /// With the paper's other weeks after it, if it is one of them and has none of its own.
    pub fn with_weeks(&self, mut preset: Preset) -> Preset {
        if let (true, Some(place)) = (preset.later.is_empty(), self.place_among_weeks(&preset)) {
            let weeks = || self.catalog.weeks().cloned();
            preset.later = weeks().skip(place + 1).chain(weeks().take(place)).collect();
        }
        preset
    }

    /// Starts again on the next week or the one before. A season then begins there.
    pub fn restart_on_week(
        &self,
        by: isize,
        session: &mut Session,
        view: &mut ViewState,
    ) -> Result<(), Error> {
        let open = &session.preset;
        if open.later.is_empty() {
            let weeks = self.catalog.weeks().count();
            let outer = if by > 0 { 0 } else { weeks - 1 };
            let next = self.place_among_weeks(open).map_or(outer, |week| wrap(week, by, weeks));
            return self.open(next, session, view);
        }
        // The run's settings are the first week's, and must not go round with it.
        let (mut weeks, user) = (open.weeks(), session.current());
        let next = wrap(0, by, weeks.len());
        weeks[next].settings = weeks[next].settings.over(&open.settings);
        weeks.rotate_left(next);
        Preset::in_turn(weeks).map_or(Ok(()), |preset| session.open(preset, user))
    }

    /// Changes the week under the lanes, which keep their prices and their memory. It does so at
    /// the `cursor` or else now, and returns the new week.
    pub fn change_week(
        &self,
        by: isize,
        cursor: Option<u64>,
        session: &mut Session,
    ) -> Result<usize, Error> {
        let preset = self.with_weeks(session.preset.clone());
        let (experiment, at) = (session.race.experiment(), cursor.unwrap_or(session.race.clock()));
        let week = wrap(experiment.calendar().week_at(at), by, preset.later.len() + 1);
        if cursor.is_none() && experiment.is_changing() {
            session.tweak_now(&[Change::Week(week)])?;
        } else {
            session.branch_with(preset, at, &[Change::Week(week)])?;
        }
        Ok(week)
    }

    /// Races on the imported list, as soon as it has been read, unless it is in doubt.
    pub fn open_import(
        &mut self,
        session: &mut Session,
        view: &mut ViewState,
        interface: &mut Interface,
    ) -> Result<(), Error> {
        let Some(import) = &mut self.import else { return Ok(()) };
        self.opens_when_read = import.is_reading();
        let (Ok(list), false) = (&import.list, self.opens_when_read) else { return Ok(()) };
        let Some(preset) = Preset::in_turn(crate::files::price_list::presets(list)) else {
            return Ok(());
        };
        session.open(preset.clone(), Patch { products: None, ..session.current() })?;
        import.opened = Some(import.choices.clone());
        let entries = &mut self.catalog.entries;
        entries.retain(|entry| entry.is_built_in || entry.preset.as_ref() != Ok(&self.notices.0));
        self.catalog.add(&preset);
        view.forget_variables();
        interface.say(list.notices.join("\n"));
        self.notices = (preset, list.notices.clone());
        (interface.overlay, session.pace.paused) = (None, false);
        Ok(())
    }

    /// Reads the file again in the background, whenever the choices have changed. Returns whether
    /// it is now to be opened.
    pub fn update(&mut self) -> bool {
        let Some(import) = &mut self.import else { return false };
        let file = import.file.clone();
        self.reading.collect();
        let read = async move |choices, out: &Outlet<_>| out.send((file.read(&choices), choices));
        self.reading.follow(import.is_reading().then(|| import.choices.clone()), read);
        let Some(((list, preview), choices)) = self.reading.result() else { return false };
        if !import.is_reading() || *choices != import.choices {
            return false;
        }
        import.show(list.clone(), preview.clone());
        self.opens_when_read
    }
}
