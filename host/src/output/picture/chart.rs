//! Charts, as SVG.

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::output::report::real;
use crate::{Error, Result};

const PANEL: (u32, u32) = (640, 420);
const FONT: &str = "sans-serif";

/// Colours that people with any common colour blindness tell apart (Okabe and Ito).
pub const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

/// One chart.
pub struct Panel {
    /// What it shows.
    pub title: String,
    /// The names of the horizontal and the vertical axis.
    pub axes: [String; 2],
    /// The data.
    pub marks: Marks,
}

/// What a chart draws.
pub enum Marks {
    /// The height of a bar at 0, 1, 2 and so on.
    Bars(Vec<f64>),
    /// Named curves, with the horizontal axis in powers of two if it is `logarithmic`.
    Lines {
        /// Each curve's name and points.
        curves: Vec<(String, Vec<(f64, f64)>)>,
        /// Whether each doubling takes the same width.
        logarithmic: bool,
    },
}

/// The `panels`, two to a row.
pub fn charts(panels: &[Panel]) -> Result<String> {
    let mut svg = String::new();
    let (rows, columns) = (panels.len().div_ceil(2), panels.len().min(2));
    let size = (PANEL.0 * columns as u32, PANEL.1 * rows as u32);
    let failed = |cause| Error::Failed(format!("cannot draw the plot: {cause}"));
    {
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE).map_err(failed)?;
        for (area, panel) in page.split_evenly((rows, columns)).iter().zip(panels) {
            draw(area, panel).map_err(failed)?;
        }
        page.present().map_err(failed)?;
    }
    Ok(svg)
}

/// A number short enough for an axis.
fn tick(value: f64) -> String {
    match [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")]
        .iter()
        .find(|unit| value.abs() >= unit.0)
    {
        Some((size, unit)) if (1e4..1e15).contains(&value.abs()) => real(value / size) + unit,
        _ => real(value),
    }
}

fn draw(
    area: &DrawingArea<SVGBackend<'_>, Shift>,
    panel: &Panel,
) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
    let (logarithmic, whole) = match panel.marks {
        Marks::Bars(_) => (false, true),
        Marks::Lines { logarithmic, .. } => (logarithmic, logarithmic),
    };
    let place = |&(x, y): &(f64, f64)| (if logarithmic { x.log2() } else { x }, y);
    let points: Vec<(f64, f64)> = match &panel.marks {
        Marks::Bars(heights) => {
            heights.iter().flat_map(|&y| [(-0.5, y), (heights.len() as f64 - 0.5, y)]).collect()
        }
        Marks::Lines { curves, .. } => {
            curves.iter().flat_map(|curve| &curve.1).map(place).collect()
        }
    };
    let finite = || points.iter().filter(|(x, y)| x.is_finite() && y.is_finite());
    let left = finite().map(|point| point.0).reduce(f64::min).unwrap_or(0.0);
    let right = finite().map(|point| point.0).fold(left + 1.0, f64::max);
    let top = finite().map(|point| point.1).fold(0.0, f64::max).min(1e300);
    let mut chart = ChartBuilder::on(area)
        .caption(&panel.title, (FONT, 22))
        .margin(18)
        .x_label_area_size(44)
        .y_label_area_size(70)
        .build_cartesian_2d(left..right, 0.0..if top > 0.0 { 1.05 * top } else { 1.0 })?;
    let across = |&x: &f64| match whole && x.fract() != 0.0 {
        true => String::new(),
        false => tick(if logarithmic { x.exp2() } else { x + 0.0 }),
    };
    chart
        .configure_mesh()
        .disable_x_mesh()
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.1))
        .x_labels(if whole { (right - left + 2.0).min(12.0) as usize } else { 8 })
        .x_label_formatter(&across)
        .y_label_formatter(&|&y| tick(y))
        .x_desc(&panel.axes[0])
        .y_desc(&panel.axes[1])
        .label_style((FONT, 16))
        .draw()?;
    match &panel.marks {
        Marks::Bars(heights) => {
            // Many bars merge into one outline, which keeps the file small.
            let stride = heights.len().div_ceil(PANEL.0 as usize).max(1);
            let gap = if heights.len() <= 100 { 0.1 } else { 0.0 };
            let bar = |(index, bin): (usize, &[f64])| {
                let (x, y) =
                    ((index * stride) as f64 - 0.5, bin.iter().sum::<f64>() / bin.len() as f64);
                Rectangle::new(
                    [(x + gap, 0.0), (x + bin.len() as f64 - gap, y)],
                    COLOURS[0].filled(),
                )
            };
            chart.draw_series(heights.chunks(stride).enumerate().map(bar))?;
        }
        Marks::Lines { curves, .. } => {
            for ((name, points), &colour) in curves.iter().zip(COLOURS.iter().cycle()) {
                let style = colour.stroke_width(2);
                let line =
                    LineSeries::new(points.iter().map(place).filter(|point| point.1 <= top), style);
                let key = move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style);
                chart.draw_series(line)?.label(name).legend(key);
                let dot = |point| Circle::new(place(point), 3, colour.filled());
                chart.draw_series(points.iter().filter(|_| points.len() <= 32).map(dot))?;
            }
            if curves.len() > 1 {
                let mut legend = chart.configure_series_labels();
                let starts_high = points.first().is_some_and(|point| point.1 > top / 2.0);
                let corner = if starts_high {
                    SeriesLabelPosition::LowerLeft
                } else {
                    SeriesLabelPosition::UpperLeft
                };
                legend.position(corner).label_font((FONT, 16)).draw()?;
            }
        }
    }
    Ok(())
}
