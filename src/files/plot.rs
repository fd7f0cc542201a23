//! obj against samples as SVG or PNG, after the paper's Figure 2.

use std::io;
use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::cancel::Cancel;
use crate::error::{Error, invalid};
use crate::experiment::{Experiment, Lane, Runner, Settings};
use crate::figure::palette::LOOKS;
use crate::race::{Bucket, Signal, Trace, objective_ceiling};
use crate::text::{compact, cut, significant};

const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
const FAINT: RGBColor = RGBColor(0x70, 0x70, 0x70);
/// A 16:9 slide. PNG is drawn at twice this size.
const SLIDE: (u32, u32) = (1600, 900);

#[derive(Clone, Copy)]
pub enum ImageFormat {
    Svg,
    Png,
}

impl ImageFormat {
    pub fn of(path: &Path) -> Result<Self, Error> {
        match path.extension().map(|end| end.to_ascii_lowercase()) {
            Some(end) if end == "svg" => Ok(Self::Svg),
            Some(end) if end == "png" => Ok(Self::Png),
            _ => Err(invalid!("{}: a plot's name must end in .svg or .png", path.display())),
        }
    }
}

/// One line to draw: a method under some settings.
pub struct Entrant<'a> {
    pub label: String,
    pub lane: usize,
    pub settings: &'a Settings,
    /// Drawn thin and pale, behind the same method's other line.
    pub secondary: bool,
}

struct Line {
    label: String,
    color: RGBAColor,
    width: u32,
    points: Vec<(f64, f64)>,
}

/// The races on one instance.
pub struct Panel {
    title: String,
    budget: f64,
    start: f64,
    best: f64,
    tweaks: Vec<f64>,
    lines: Vec<Line>,
}

fn color(look: usize) -> RGBColor {
    let [_, red, green, blue] = LOOKS[look].rgb.to_be_bytes();
    RGBColor(red, green, blue)
}

impl Panel {
    /// The experiment's own race, up to `clock`.
    pub fn of_race(experiment: &Experiment, clock: u64) -> Self {
        let settings = &experiment.settings;
        let entrant = |(lane, named): (usize, Lane)| Entrant {
            label: named.label().to_owned(),
            lane,
            settings,
            secondary: false,
        };
        Self::new(
            experiment,
            experiment.lanes_at(clock).into_iter().enumerate().map(entrant),
            clock,
        )
    }

    pub fn new<'a>(
        experiment: &Experiment,
        entrants: impl Iterator<Item = Entrant<'a>>,
        clock: u64,
    ) -> Self {
        let (instance, budget) = (experiment.instance(), experiment.settings.budget);
        let mut start = 0.0;
        let line = |Entrant { label, lane, settings, secondary }: Entrant| {
            let mut runner =
                Runner::new(&instance, instance.seed, settings, lane, &experiment.tweaks);
            start = runner.objective();
            let mut trace = Trace::new(budget);
            runner.points(clock).for_each(|point| trace.add(&Bucket::of(point)));
            let mut points = vec![(0.0, start)];
            for bucket in trace.buckets(2048) {
                let (at, (low, high)) =
                    (bucket.last.charged.min(budget) as f64, bucket.range(Signal::Objective));
                points.extend([(at, high), (at, low), (at, bucket.last.objective)]);
            }
            points.dedup();
            let (alpha, width) = if secondary { (0.55, 2) } else { (1.0, 4) };
            Line { label, color: color(settings.lanes[lane].look).mix(alpha), width, points }
        };
        let lines = entrants.map(line).collect();
        Self {
            title: cut(&experiment.subject.title(), 60),
            budget: budget as f64,
            start,
            best: instance.world.best_known(&Cancel::default()).objective,
            tweaks: experiment
                .tweaks
                .iter()
                .filter(|tweak| tweak.at <= clock)
                .map(|tweak| tweak.at as f64)
                .collect(),
            lines,
        }
    }

    fn draw<B: DrawingBackend>(
        &self,
        area: &DrawingArea<B, Shift>,
        text: f64,
        zoom: u32,
    ) -> Drawn<B> {
        let values = || self.lines.iter().flat_map(|line| &line.points).map(|point| point.1);
        let ceiling = objective_ceiling(self.start, self.best);
        let (low, high) =
            (values().fold(self.best, f64::min), values().fold(self.start, f64::max).min(ceiling));
        let margin = 0.04 * (high - low).max(1e-6);
        let (low, high) = (low - margin, high + margin);
        let font = |scale: f64| (FONT, scale * text).into_font().color(&INK);
        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, font(1.1))
            .margin(0.5 * text)
            .margin_right(text)
            .x_label_area_size(2.6 * text)
            .y_label_area_size(3.4 * text)
            .build_cartesian_2d(0.0..self.budget, low..high)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(0xe6, 0xe6, 0xe6).stroke_width(zoom))
            .axis_style(FAINT.stroke_width(zoom))
            .x_labels(6)
            .y_labels(8)
            .x_label_formatter(&|samples| compact(*samples))
            .y_label_formatter(&|objective| significant(*objective, 5))
            .x_desc("samples")
            .y_desc("obj")
            .label_style(font(0.9))
            .axis_desc_style(font(1.0))
            .draw()?;
        let dashed = |points: [(f64, f64); 2]| {
            DashedLineSeries::new(points, 7 * zoom, 6 * zoom, FAINT.stroke_width(zoom))
        };
        chart.draw_series(dashed([(0.0, self.best), (self.budget, self.best)]))?;
        for &at in &self.tweaks {
            chart.draw_series(dashed([(at, low), (at, high)]))?;
        }
        let note = |corner| (FONT, 0.8 * text).into_font().color(&FAINT).pos(corner);
        chart.draw_series([Text::new(
            " best known",
            (0.0, self.best + 0.3 * margin),
            note(Pos::new(HPos::Left, VPos::Bottom)),
        )])?;
        if values().any(|value| value > high) {
            chart.draw_series([Text::new(
                "▲ clipped",
                (self.budget, high - margin),
                note(Pos::new(HPos::Right, VPos::Top)),
            )])?;
        }
        let mut lines: Vec<&Line> = self.lines.iter().collect();
        lines.sort_by_key(|line| line.width);
        for line in lines {
            // Segment by segment: the bitmap backend draws spikes where a thick line turns sharply.
            let clipped: Vec<(f64, f64)> =
                line.points.iter().map(|&(at, value)| (at, value.min(high))).collect();
            let style = line.color.stroke_width(line.width * zoom);
            let pieces = if zoom > 1 { clipped.windows(2).collect() } else { vec![&clipped[..]] };
            chart.draw_series(pieces.into_iter().map(|piece| PathElement::new(piece, style)))?;
        }
        Ok(())
    }
}

type Drawn<B> = Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

fn draw<B: DrawingBackend>(backend: B, panels: &[Panel], zoom: u32) -> Drawn<B> {
    let root = backend.into_drawing_area();
    root.fill(&WHITE)?;
    let columns = if panels.len() <= 3 {
        panels.len()
    } else {
        panels.len().div_ceil(2).min(4).max(panels.len().isqrt())
    };
    let text = f64::from(zoom) * if columns == 1 { 32.0 } else { 23.0 };
    let (legend, body) = root.split_vertically(3.2 * text);
    let lines = panels.first().map_or(&[][..], |panel| &panel.lines);
    // With two lines a method, each method gets a column of the legend.
    let rows = if lines.len() > 4 { 2 } else { 1 };
    let pitch = f64::from(SLIDE.0 * zoom) / (lines.len().div_ceil(rows) as f64 + 0.4);
    for (i, line) in lines.iter().enumerate() {
        let x = ((i / rows) as f64 + 0.4) * pitch;
        let y = (text * (if rows == 1 { 1.6 } else { 1.0 } + 1.2 * (i % rows) as f64)) as i32;
        legend.draw(&PathElement::new(
            [(x as i32, y), ((x + 1.6 * text) as i32, y)],
            line.color.stroke_width(line.width * zoom),
        ))?;
        let style = (FONT, text).into_font().color(&INK).pos(Pos::new(HPos::Left, VPos::Center));
        legend.draw_text(&line.label, &style, ((x + 2.0 * text) as i32, y))?;
    }
    for (panel, area) in
        panels.iter().zip(body.split_evenly((panels.len().div_ceil(columns), columns)))
    {
        panel.draw(&area, text, zoom)?;
    }
    root.present()
}

/// The image file for one or more panels.
pub fn render(panels: &[Panel], format: ImageFormat) -> io::Result<Vec<u8>> {
    // The font is embedded, so that no system font is needed.
    plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
        .map_err(|_| io::Error::other("the built-in font is damaged"))?;
    match format {
        ImageFormat::Svg => {
            let mut svg = String::new();
            draw(SVGBackend::with_string(&mut svg, SLIDE), panels, 1).map_err(io::Error::other)?;
            Ok(svg.into_bytes())
        }
        ImageFormat::Png => {
            let (width, height) = (2 * SLIDE.0, 2 * SLIDE.1);
            let mut pixels = vec![0; (3 * width * height) as usize];
            draw(BitMapBackend::with_buffer(&mut pixels, (width, height)), panels, 2)
                .map_err(io::Error::other)?;
            let mut file = Vec::new();
            let mut encoder = png::Encoder::new(&mut file, width, height);
            encoder.set_color(png::ColorType::Rgb);
            let mut writer = encoder.write_header()?;
            writer.write_image_data(&pixels)?;
            writer.finish()?;
            Ok(file)
        }
    }
}
