//! What this crate's benchmarks need from inside it. Nothing here is stable.

use std::hint::black_box;
use std::io;
use std::time::Instant;

use crossterm::event::{Event, KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use fearless_simd::{Level, dispatch};
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::{Terminal, TerminalOptions, Viewport};

use crate::error::{Error, invalid};
use crate::experiment::{Patch, Preset};
use crate::files::catalog::Catalog;
use crate::limits::Count;
use crate::method::Batch;

use crate::problems::pricing::sampler::{padded, sample};
use crate::stream::{Purpose, Seed};
use crate::tui::{self, App, Background, Colors, Launch, Opening, Target, Theme};

fn first_week() -> Result<Preset, Error> {
    Catalog::built_in().open(Catalog::default_name(), ".".as_ref())
}

/// Each product's chance at the first week's start.
pub fn shares() -> Result<Vec<f64>, Error> {
    let instance = first_week()?.experiment(&Patch::default())?.instance();
    let shop =
        instance.weeks[0].shop().ok_or_else(|| invalid!("the first preset is not a price list"))?;
    let sales = shop.expected_sales(&instance.space.start());
    Ok(sales.iter().map(|sold| sold / f64::from(shop.buyers())).collect())
}

/// A function that draws the number of samples it is given, with the default sampler.
pub fn sampling(shares: &[f64], buyers: u32) -> impl FnMut(u64) + use<> {
    let (shares, mut rng) = (padded(shares), Seed(1).stream(Purpose::Samples));
    move |size| {
        let visit = |_, counts: &_| _ = black_box(counts);
        dispatch!(Level::new(), simd => sample(simd, &shares, buyers, &mut rng, size as usize, visit))
    }
}

/// The dashboard at 200×50, drawing into nothing.
pub struct Dashboard {
    app: App,
    terminal: Terminal<CrosstermBackend<io::Sink>>,
}

impl Dashboard {
    /// After a whole run of the first week, with these lanes or else the usual three.
    pub fn after(
        budget: u64,
        single: bool,
        lanes: &[&str],
    ) -> Result<Self, Box<dyn std::error::Error>> {
        let user = Patch {
            budget: Some(Count::clamped(budget)),
            batch: single.then_some(Batch::Single),
            lanes: lanes.iter().map(|lane| lane.parse()).collect::<Result<_, _>>()?,
            ..Patch::default()
        };
        let opening = Opening::Race { preset: first_week()?, user, notices: Vec::new() };
        let theme = Theme::new(Background::Auto, Colors::Many);
        let app =
            App::new(Launch { opening, catalog: Catalog::built_in(), theme, folder: ".".into() })?;
        let viewport = Viewport::Fixed(Rect::new(0, 0, 200, 50));
        let terminal = Terminal::with_options(
            CrosstermBackend::new(io::sink()),
            TerminalOptions { viewport },
        )?;
        let mut dashboard = Self { app, terminal };
        dashboard.finish();
        Ok(dashboard)
    }

    /// Runs the race to its end.
    pub fn finish(&mut self) {
        self.app.session.race.run_to(u64::MAX);
        self.app.settle();
    }

    /// Presses a key, and waits for the background work that it starts.
    pub fn press(&mut self, key: char) {
        self.app.session.pace.paused = true;
        self.app.handle(Event::Key(KeyCode::Char(key).into()));
        self.app.settle();
    }

    /// Presses a key or, with None, the mouse on the last chart that can be dragged. It then draws
    /// one frame without waiting for any work, and says whether that differs from the frame before.
    pub fn first_effect(&mut self, key: Option<char>) -> io::Result<bool> {
        let before = self.screen()?;
        let plot = self.app.targets.iter().rfind(|(_, target)| matches!(target, Target::Plot(..)));
        let (column, row) = plot.map_or((0, 0), |(area, _)| (area.x + 1, area.y));
        let (kind, modifiers) = (MouseEventKind::Down(MouseButton::Left), KeyModifiers::NONE);
        self.app.handle(
            key.map_or(Event::Mouse(MouseEvent { kind, column, row, modifiers }), |key| {
                Event::Key(KeyCode::Char(key).into())
            }),
        );
        Ok(self.screen()? != before)
    }

    /// All that the event loop does for one frame.
    pub fn frame(&mut self) -> io::Result<()> {
        self.draw().map(drop)
    }

    fn screen(&mut self) -> io::Result<Buffer> {
        self.draw().cloned()
    }

    fn draw(&mut self) -> io::Result<&Buffer> {
        self.app.update(Instant::now());
        self.terminal
            .draw(|frame| self.app.targets = tui::draw(&self.app, frame.buffer_mut()))
            .map(|done| done.buffer)
    }
}
