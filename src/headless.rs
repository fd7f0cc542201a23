//! A host that draws the dashboard into nothing, so that the benchmarks can time its frames. It is
//! not a stable interface.

use std::hint::black_box;
use std::io;
use std::time::{Duration, Instant};

use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::{Terminal, TerminalOptions, Viewport};
use zoview_base::error::{Error, invalid};
use zoview_base::limits::Count;
use zoview_base::quantiles::quantiles;
use zoview_charts::Handle;
use zoview_engine::method::Batch;
use zoview_lab::experiment::{Patch, Preset};

use crate::dashboard::{
    self, Abilities, Button, Input, Key, Launch, Mouse, Opening, state::Target,
};
use crate::files::catalog::Catalog;
use crate::still;
use crate::terminal::images::{Cutting, Images};
pub use crate::terminal::questions::Protocol;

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

/// The dashboard, drawing into nothing.
pub struct Dashboard {
    app: dashboard::Dashboard,
    began: Instant,
    terminal: Terminal<CrosstermBackend<io::Sink>>,
    /// None while charts are in cells.
    images: Option<(Protocol, Images)>,
}

impl Dashboard {
    /// At 200×50, after a whole run of the first week, with these lanes or else the usual three.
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
        let app = dashboard::Dashboard::new(Launch::new(opening, Catalog::built_in()))?;
        let viewport = Viewport::Fixed(Rect::new(0, 0, 200, 50));
        let backend = CrosstermBackend::new(io::sink());
        let terminal = Terminal::with_options(backend, TerminalOptions { viewport })?;
        let mut dashboard = Self { app, began: Instant::now(), terminal, images: None };
        dashboard.finish();
        Ok(dashboard)
    }

    /// With charts in pixels, at 160×45 cells of 9×18 pixels.
    pub fn in_pixels(mut self, protocol: Protocol) -> io::Result<Self> {
        self.app.interface.learn(Abilities { paper: Some(0), ink: None, cell: Some((9, 18)) });
        self.terminal.resize(Rect::new(0, 0, 160, 45))?;
        Ok(Self { images: Some((protocol, Images::new(protocol, Cutting::Tiles))), ..self })
    }

    /// Makes the next frame send every chart whole.
    pub fn forget_images(&mut self) {
        self.images
            .iter_mut()
            .for_each(|(protocol, images)| *images = Images::new(*protocol, Cutting::Tiles));
    }

    /// Runs the race to its end.
    pub fn finish(&mut self) {
        self.app.stage.session.race.run_to(u64::MAX);
        still::settle(&mut self.app);
    }

    /// Presses a key, and waits for the background work that it starts.
    pub fn press(&mut self, key: char) {
        self.app.stage.session.pace.paused = true;
        self.app.handle(Input::Key(Key::Char(key)), self.began.elapsed());
        still::settle(&mut self.app);
    }

    /// Presses a key or, with None, the mouse on the last chart that can be dragged. It then draws
    /// one frame without waiting for any work, and says whether that differs from the frame before.
    pub fn first_effect(&mut self, key: Option<char>) -> io::Result<bool> {
        let before = self.screen()?;
        let mut targets = self.app.interface.targets.iter();
        let plot = targets.rfind(|(_, target)| matches!(target, Target::Plot(..)));
        let at = plot.map_or(Position::ORIGIN, |(area, _)| Position::new(area.x + 1, area.y));
        let input = key
            .map_or(Input::Mouse(Mouse::Press(Button::Main), at), |key| Input::Key(Key::Char(key)));
        self.app.handle(input, self.began.elapsed());
        Ok(self.screen()? != before)
    }

    /// Drags the open ladder's μ to this `share` of its slider. Returns the seconds until a frame
    /// shows the first result for that μ, and until one shows a relative `error` or less.
    pub fn drag_ladder(&mut self, share: f64, error: f64) -> io::Result<[f64; 2]> {
        self.frame()?;
        let is_slider =
            |(_, target): &&(Rect, Target)| matches!(target, Target::Plot(Handle::Smoothing, _));
        let slider = self.app.interface.targets.iter().find(is_slider).map(|(area, _)| *area);
        let slider = slider.ok_or_else(|| io::Error::other("the ladder is not open"))?;
        let at = Position::new(slider.x + (share * f64::from(slider.width)) as u16, slider.y);
        let (began, mut first) = (Instant::now(), None);
        self.app.handle(Input::Mouse(Mouse::Press(Button::Main), at), self.began.elapsed());
        loop {
            self.frame()?;
            let stage = &self.app.stage;
            if let Some(ladder) = stage.analysis.variance.ladder.result()
                && Some(ladder.request.smoothing) == stage.view.pins.smoothing
            {
                let now = began.elapsed().as_secs_f64();
                let first = *first.get_or_insert(now);
                if ladder.all.iter().flatten().all(|scatter| scatter.relative_error() <= error) {
                    return Ok([first, now]);
                }
                if ladder.is_final {
                    return Ok([first, f64::INFINITY]);
                }
            }
            let _ = self.app.wakes().recv_timeout(Duration::from_millis(16));
        }
    }

    /// Returns the median regret over the bands' seeds of the lane with this `label`.
    pub fn median_regret(&self, label: &str) -> Option<f64> {
        let stage = &self.app.stage;
        let lane = stage.settings().lanes.iter().position(|lane| lane.label() == label)?;
        let [median] =
            quantiles(stage.analysis.race.bands.result()?[lane].finals.iter().copied(), [0.5]);
        Some(median - stage.best_objective()?)
    }

    /// All that the event loop does for one frame.
    pub fn frame(&mut self) -> io::Result<()> {
        self.draw().map(drop)
    }

    fn screen(&mut self) -> io::Result<Buffer> {
        self.draw().cloned()
    }

    fn draw(&mut self) -> io::Result<&Buffer> {
        self.app.update(self.began.elapsed());
        still::start_tasks(&mut self.app);
        let (mut pictures, mut out) = (Vec::new(), Vec::new());
        let frame = self.terminal.draw(|frame| pictures = self.app.draw(frame.buffer_mut()))?;
        if let Some((_, images)) = &mut self.images {
            images.arrange(&mut out, pictures, frame.buffer)?;
            images.send(&mut out, u32::MAX as usize / 2)?;
        }
        black_box(out);
        Ok(frame.buffer)
    }
}
