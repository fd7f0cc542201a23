//! The problems that the dashboard can switch to: the catalog's presets, other weeks of prices, and
//! a price list that is being imported.

use zoview_base::error::Error;
use zoview_base::names::wrap;
use zoview_lab::experiment::{Change, Patch, Preset};
use zoview_work::Spawner;

use super::import::Import;
use super::interface::Interface;
use super::job::{Job, Outlet};
use super::session::Session;
use super::view::ViewState;
use super::weeks;
use crate::files::catalog::Catalog;
use crate::files::price_list::{self, Choices, Preview, PriceList};

/// The result of parsing a price list's file: the list or its error, and the table's preview.
type ParsedList = (Result<PriceList, price_list::Message>, Preview);

/// The presets and the price list that the user can open from inside the dashboard.
pub struct Sources {
    pub catalog: Catalog,
    /// The price list that the dashboard was started with, if any.
    pub import: Option<Import>,
    /// Each preset that the import screen has opened, with the choices that it was read with.
    pub imported: Vec<(Choices, Preset)>,
    /// The background job that parses the price list again. Its result comes with the choices that
    /// it was parsed with.
    pub reading: Job<Choices, (ParsedList, Choices)>,
    /// Whether Enter was pressed while that job was running, so that the list opens when it ends.
    opens_when_read: bool,
    /// The preset that was opened at the start or last imported, and the notices about it, such as
    /// what was guessed or left out in reading a price list.
    notices: (Preset, Vec<String>),
}

impl Sources {
    /// `first` is the preset that the dashboard opens on, and `notices` are about that preset.
    pub fn new(
        mut catalog: Catalog,
        import: Option<Import>,
        first: Preset,
        notices: Vec<String>,
        spawner: &Spawner,
    ) -> Self {
        // List the first preset too, so that the picker leads back to a file that was named on the
        // command line.
        if !catalog.entries.iter().any(|entry| entry.preset.as_ref() == Ok(&first)) {
            catalog.add(&first);
        }
        let reading = Job::new(spawner);
        let notices = (first, notices);
        Self { catalog, import, imported: Vec::new(), reading, opens_when_read: false, notices }
    }

    /// Adds `preset` to the picker, unless it is there already or is a recording of a program,
    /// which can run under no other settings than its own.
    pub fn list(&mut self, preset: &Preset) {
        let has_program = preset.problem.calls().is_some()
            || preset.settings.lanes.iter().any(|lane| lane.method.own().is_some());
        let mut entries = self.catalog.entries.iter();
        if !has_program && !entries.any(|entry| entry.preset.as_ref() == Ok(preset)) {
            self.catalog.add(preset);
        }
    }

    /// Returns the notices about the open problem. There are none once another problem is open.
    pub fn notices(&self, session: &Session) -> &[String] {
        let (preset, notices) = &self.notices;
        if preset.problem == session.preset.problem { notices } else { &[] }
    }

    /// Returns the index of the catalog's entry for the open problem. Returns None if the problem
    /// is not in the catalog.
    pub fn open_entry(&self, session: &Session) -> Option<usize> {
        let is_open = |preset: &Preset| preset.problem == session.preset.problem;
        self.catalog.entries.iter().position(|entry| entry.preset.as_ref().is_ok_and(is_open))
    }

    /// Starts a race on the catalog's entry with this index, keeping the user's settings.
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

    /// Returns which of the paper's eight weeks `preset` is, from 0, judging by its name. Returns
    /// None for any other preset.
    fn place_among_weeks(&self, preset: &Preset) -> Option<usize> {
        self.catalog.weeks().position(|week| week.problem.name() == preset.problem.name())
    }

    /// Returns whether `preset` has other weeks to change to: its own later weeks, or the rest of
    /// the paper's eight if it is one of them.
    pub fn has_weeks(&self, preset: &Preset) -> bool {
        !preset.later.is_empty() || self.place_among_weeks(preset).is_some()
    }

    /// If `preset` is one of the paper's weeks and has no later weeks, returns it with the other
    /// seven after it, in cyclic order. Returns any other preset unchanged.
    pub fn with_weeks(&self, mut preset: Preset) -> Preset {
        if preset.later.is_empty()
            && let Some(place) = self.place_among_weeks(&preset)
        {
            let weeks = || self.catalog.weeks().cloned();
            preset.later = weeks().skip(place + 1).chain(weeks().take(place)).collect();
        }
        preset
    }

    /// Starts a new race on the next week (`by` is 1) or the previous week (`by` is −1). A season
    /// is rotated so that it begins with that week. From a preset that is not one of the paper's
    /// weeks and has no later weeks, the race moves to the paper's first or last week.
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
        let next = wrap(0, by, open.later.len() + 1);
        session.open(weeks::starting_with(open, next), session.current())
    }

    /// Moves the running race `by` weeks on, without a restart: each lane keeps its current prices
    /// and its method's state. The change happens at the sample count `cursor`, or now if that is
    /// None. Returns the index of the new week.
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

    /// Starts a race on the imported price list and closes the import screen. If the file is still
    /// being parsed, that is put off until it has been. Does nothing if the file gave no list.
    pub fn open_import(
        &mut self,
        session: &mut Session,
        view: &mut ViewState,
        interface: &mut Interface,
    ) -> Result<(), Error> {
        let Some(import) = &mut self.import else { return Ok(()) };
        self.opens_when_read = import.is_reading();
        if self.opens_when_read {
            return Ok(());
        }
        let Ok(list) = &import.list else { return Ok(()) };
        let Some(preset) = Preset::in_turn(price_list::presets(list)) else { return Ok(()) };
        session.open(preset.clone(), Patch { products: None, ..session.current() })?;
        import.opened = Some(import.choices.clone());
        self.imported.push((import.choices.clone(), preset.clone()));
        // The new list takes the place of the earlier import in the picker.
        let (earlier, _) = &self.notices;
        let entries = &mut self.catalog.entries;
        entries.retain(|entry| entry.is_built_in || entry.preset.as_ref() != Ok(earlier));
        self.catalog.add(&preset);
        view.forget_variables();
        let notices: Vec<String> = list.notices.iter().map(|notice| notice.text.clone()).collect();
        interface.say(notices.join("\n"));
        self.notices = (preset, notices);
        interface.overlay = None;
        session.pace.paused = false;
        Ok(())
    }

    /// Parses the price list again in the background if the choices have changed, and shows the
    /// result once it is ready. Returns whether the caller should now call [`Self::open_import`],
    /// because the user pressed Enter while waiting.
    pub fn update(&mut self) -> bool {
        let Some(import) = &mut self.import else { return false };
        let file = import.file.clone();
        self.reading.collect();
        let read = async move |choices, out: &Outlet<_>| out.send((file.read(&choices), choices));
        let wanted = if import.is_reading() { Some(import.choices.clone()) } else { None };
        self.reading.follow(wanted, read);
        let Some(((list, preview), choices)) = self.reading.result() else { return false };
        if !import.is_reading() || *choices != import.choices {
            return false;
        }
        import.show(list.clone(), preview.clone());
        self.opens_when_read
    }
}
