//! The dashboard's panes as figures, for exports and handouts, with or without a terminal.

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;
use ratatui::style::Modifier;
use unicode_width::UnicodeWidthStr;

use super::screen;
use super::state::{App, Launch, Opening};
use super::theme::{Background, Colors, Theme};
use super::ui::Ui;
use crate::error::Error;
use crate::figure::{Body, Figure, Ink, Pane, Run, View};
use crate::files::catalog::Catalog;
use crate::files::handout::Page;
use crate::files::lesson::{Lesson, Step};
use crate::limits::LANES;

/// A theme in which each ink has its own colour, so that it can be read back from a cell.
const PAPER: Theme = Theme::new(Background::Light, Colors::Many);

/// A pane as it stands.
pub fn figure(app: &App, pane: Pane) -> Figure {
    let (width, height) = match pane {
        Pane::Algorithm | Pane::Methods | Pane::Formula | Pane::Parts => (92, 20),
        Pane::PriceTable | Pane::Parameters | Pane::Numbers => (112, 30),
        Pane::Study => (124, 32),
        // Only sets how finely a chart is read from the trace.
        _ => (700, 3),
    };
    let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
    let empty = Figure::new([""], Body::Rows(Vec::new()));
    let (area, export) = (buffer.area, Some(empty.clone()));
    let mut ui = Ui { app, theme: PAPER, buffer: &mut buffer, targets: Vec::new(), export };
    screen::pane(&mut ui, pane, area);
    let mut figure = ui.export.unwrap_or(empty);
    if let Body::Rows(rows) = &mut figure.body {
        rows.extend(buffer.content.chunks(width.into()).map(runs).skip_while(Vec::is_empty));
        rows.truncate(rows.iter().rposition(|row| !row.is_empty()).map_or(0, |last| last + 1));
        rows.dedup_by(|a, b| a.is_empty() && b.is_empty());
    }
    figure.subtitle = app.session.race.experiment().describe();
    if let Some(comparison) =
        app.comparison().filter(|_| matches!(pane, Pane::Objective | Pane::Spread))
    {
        [figure.caption, ..] = comparison.sentences();
    }
    figure
}

/// A row's words. Each is placed by its column, since a viewer's font may be another.
fn runs(cells: &[Cell]) -> Vec<Run> {
    let inks = (0..LANES).map(Ink::Lane).chain([Ink::Muted, Ink::Warning]);
    let (mut runs, mut end): (Vec<Run>, u16) = (Vec::new(), 0);
    for (column, cell) in (0..).zip(cells) {
        let is_lit = cell.modifier.contains(Modifier::REVERSED);
        if column < end || (cell.symbol() == " " && !is_lit) {
            continue;
        }
        let ink =
            inks.clone().find(|&ink| PAPER.ink(ink).fg == Some(cell.fg)).unwrap_or(Ink::Plain);
        let joins = |run: &&mut Run| {
            column == end
                && (run.ink, run.is_lit) == (ink, is_lit)
                && cell.symbol() != " "
                && run.text != " "
        };
        match runs.last_mut().filter(joins) {
            Some(run) => run.text += cell.symbol(),
            None => runs.push(Run { column, text: cell.symbol().to_owned(), ink, is_lit }),
        }
        end = column + cell.symbol().width().max(1) as u16;
    }
    runs
}

impl App {
    /// A dashboard that nobody watches.
    pub fn unseen(opening: Opening, catalog: Catalog) -> Result<Self, Error> {
        let mut app = Self::new(Launch { opening, catalog, theme: PAPER, folder: ".".into() })?;
        (app.session.pace.paused, app.consent.is_blanket) = (true, true);
        Ok(app)
    }

    /// Runs to `clock`, and waits for all that `pane` needs.
    pub fn picture(&mut self, pane: Pane, clock: u64) -> Figure {
        self.sight.show(pane.view());
        (self.sight.focus, self.sight.enlarged) = (Some(pane), true);
        self.session.skip_to(clock);
        self.keep_in_range();
        self.settle();
        figure(self, pane)
    }

    /// Opens a step of the selected lesson, and lets it play out.
    pub fn play(&mut self, number: usize) -> Result<(), Error> {
        self.open_step(self.lessons.selected, number)?;
        self.reveal(None);
        let runs_on = !std::mem::replace(&mut self.session.pace.paused, true);
        self.settle();
        if runs_on {
            self.session.race.run_to(u64::MAX);
        }
        self.keep_in_range();
        self.settle();
        Ok(())
    }
}

/// Each step of a lesson as it looks once it has played out.
pub fn pages(lesson: &Lesson, catalog: Catalog) -> Result<Vec<Page>, Error> {
    let mut app = App::unseen(Opening::Lesson(lesson.clone()), catalog)?;
    let page = |(number, step): (usize, &Step)| {
        app.play(number)?;
        let panes = match (app.sight.only(), step.view) {
            (only, _) if !only.is_empty() => only,
            (_, View::Prices) => vec![
                Pane::PriceTable,
                if app.sight.hand.is_some() { Pane::Demand } else { Pane::Maps },
            ],
            (_, View::Step) => vec![Pane::Formula, super::panes::step::main_pane(&app)],
            (_, view) => view.panes().into_iter().take(1).collect(),
        };
        Ok(Page {
            text: app.text_of(step),
            task: app.keys.fill(&step.task),
            figures: panes.into_iter().map(|pane| figure(&app, pane)).collect(),
        })
    };
    lesson.steps.iter().enumerate().map(page).collect()
}
