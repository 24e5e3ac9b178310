//! Pictures of results: charts, and networks drawn at their coordinates.

pub mod chart;
pub mod map;
pub mod regions;

use std::path::Path;

use crate::runtime::atomic_file::{AtomicFile, require_writable};
use crate::{Error, Result};
use chart::Panel;
use map::Map;

/// A chart or a map.
#[derive(Clone, Debug)]
pub struct Picture {
    svg: String,
}

impl Picture {
    pub(crate) fn of_charts(panels: &[Panel]) -> Result<Self> {
        Ok(Self { svg: chart::charts(panels)? })
    }

    pub(crate) fn of_map(map: Map) -> Self {
        Self { svg: map.svg() }
    }

    /// The picture as an SVG document.
    pub fn svg(&self) -> String {
        self.svg.clone()
    }

    /// Writes it to a file whose name ends in `.svg`.
    pub fn write(&self, path: &Path) -> Result<()> {
        require_svg(path)?;
        AtomicFile::create(path)?.commit_with(&self.svg)
    }
}

/// Finds out whether a picture can be written to `path`.
pub fn check(path: &Path) -> Result<()> {
    require_svg(path)?;
    require_writable(path)
}

fn require_svg(path: &Path) -> Result<()> {
    if path.extension().is_some_and(|name| name.eq_ignore_ascii_case("svg")) {
        return Ok(());
    }
    Err(Error::Usage(format!("a plot is SVG, and {} is not; end it in .svg", path.display())))
}
