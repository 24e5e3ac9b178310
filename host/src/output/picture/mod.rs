//! Pictures of results: charts, and networks drawn at their coordinates.

pub mod chart;
mod html;
pub mod map;
pub mod regions;
mod svg;

use std::path::Path;

use crate::runtime::atomic_file::{AtomicFile, require_writable};
use crate::{Error, Result};
use chart::Panel;
pub use html::Details;
use map::Map;

/// A chart or a map.
#[derive(Clone, Debug)]
pub struct Picture(Drawing);

#[derive(Clone, Debug)]
enum Drawing {
    /// As SVG.
    Charts(String),
    Map(Box<(Map, Details)>),
}

impl Picture {
    pub(crate) fn of_charts(panels: &[Panel]) -> Result<Self> {
        Ok(Self(Drawing::Charts(chart::charts(panels)?)))
    }

    pub(crate) fn of_map(map: Map) -> Self {
        Self(Drawing::Map(Box::new((map, Details::default()))))
    }

    /// Gives a map the values that its page shows on hover.
    pub(crate) fn with_details(mut self, details: impl FnOnce() -> Details) -> Self {
        if let Drawing::Map(map) = &mut self.0 {
            map.1 = details();
        }
        self
    }

    /// The picture as an SVG document.
    pub fn svg(&self) -> String {
        match &self.0 {
            Drawing::Charts(svg) => svg.clone(),
            Drawing::Map(map) => svg::document(&map.0),
        }
    }

    /// The picture as a web page that needs no network. A map can be panned and zoomed, and shows
    /// its values on hover.
    pub fn html(&self) -> String {
        match &self.0 {
            Drawing::Charts(svg) => html::of_svg(svg),
            Drawing::Map(map) => html::of_map(&map.0, &map.1),
        }
    }

    /// Writes it to a file whose name ends in `.svg` or `.html`.
    pub fn write(&self, path: &Path) -> Result<()> {
        let document = if is_html(path)? { self.html() } else { self.svg() };
        AtomicFile::create(path)?.commit_with(document)
    }
}

/// Finds out whether a picture can be written to `path`.
pub fn check(path: &Path) -> Result<()> {
    is_html(path)?;
    require_writable(path)
}

/// Whether `path` names a web page and not an SVG, unless it names neither.
pub fn is_html(path: &Path) -> Result<bool> {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("svg") => Ok(false),
        Some("html" | "htm") => Ok(true),
        _ => Err(Error::Usage(format!(
            "a plot is SVG or HTML, and {} is neither; end it in .svg or .html",
            path.display()
        ))),
    }
}
