//! What can be done with any result.

use std::path::Path;

use super::picture::{self, Details, Picture};
use super::report::Report;
use super::table::Table;
use super::writers::{self, Coverage};
use crate::{Error, Graph, Result};

/// How much a [`Report`] shows.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReportOptions {
    /// How many of the highest scores to list; by default 5 in the text and 10 in JSON.
    pub top: Option<usize>,
}

/// What each result says of itself. [`Output`] calls these only with a graph that [`Self::fits`].
pub trait Describe {
    /// What its tables cover, which settles the formats that can hold them.
    const COVERAGE: Coverage = Coverage::NoPlaces;

    /// Whether it could have come from `graph`.
    fn fits(&self, graph: &Graph) -> bool;

    fn describe(&self, graph: &Graph, options: &ReportOptions) -> Report;

    /// Refuses a graph whose result would have no table.
    fn require_table(_: &Graph) -> Result<()> {
        Ok(())
    }

    fn tabulate<'a>(&'a self, _: &'a Graph) -> Vec<Table<'a>> {
        Vec::new()
    }

    /// Refuses a graph whose result could not be drawn.
    fn require_picture(_: &Graph) -> Result<()> {
        Ok(())
    }

    fn draw(&self, _: &Graph) -> Result<Picture> {
        Err(Error::Usage("this result has no picture; use its report".into()))
    }
}

/// A result of a job. Each method takes the graph that the job ran on, for its labels and
/// coordinates.
pub trait Output: Describe {
    /// Its figures, as the command prints them.
    fn report(&self, graph: &Graph) -> Result<Report> {
        self.report_with(graph, &ReportOptions::default())
    }

    /// The same, with more or less detail.
    fn report_with(&self, graph: &Graph, options: &ReportOptions) -> Result<Report> {
        require_fit(self, graph)?;
        Ok(self.describe(graph, options))
    }

    /// The columns that [`Self::write`] writes.
    fn table<'a>(&'a self, graph: &'a Graph) -> Result<Table<'a>> {
        self.tables(graph)?.into_iter().next().ok_or_else(no_table)
    }

    /// [`Self::table`] and any others: scores of edges come with those of the vertices.
    ///
    /// On a map, edges gain `street_id`, `name` and `length`, and points gain `snap_distance`. Scores
    /// of edges end with a row of zeros for each loop and each longer parallel street.
    fn tables<'a>(&'a self, graph: &'a Graph) -> Result<Vec<Table<'a>>> {
        let on_map = |table: Table<'a>| table.on_map(Self::COVERAGE == Coverage::All);
        Ok(own_tables(self, graph)?.into_iter().map(on_map).collect())
    }

    /// Writes its table as `.csv`, `.tsv`, `.json` or `.parquet`; one about vertices or edges also
    /// as `.geojson` or `.gpkg`; and scores also as `.graphml`.
    fn write(&self, graph: &Graph, path: &Path) -> Result<()> {
        let tables = own_tables(self, graph)?;
        if tables.is_empty() {
            return Err(no_table());
        }
        writers::write(tables, Self::COVERAGE, path)
    }

    /// Draws it: on a map, or as a chart.
    fn picture(&self, graph: &Graph) -> Result<Picture> {
        let details = || {
            let points =
                Table::of_vertices(graph, graph.points()).with_snap_distance("snap_distance", 0);
            Details::new(graph, &[self.tabulate(graph), vec![points]].concat())
        };
        Ok(bare_picture(self, graph)?.with_details(details))
    }

    /// Writes [`Self::picture`] to a file.
    fn plot(&self, graph: &Graph, path: &Path) -> Result<()> {
        let picture =
            if picture::is_html(path)? { self.picture(graph) } else { bare_picture(self, graph) };
        picture?.write(path)
    }

    /// Finds out, before a long job, whether [`Self::write`] would refuse.
    fn check_write(graph: &Graph, path: &Path) -> Result<()> {
        Self::require_table(graph)?;
        writers::check(graph, Self::COVERAGE, path)
    }

    /// Finds out, before a long job, whether [`Self::plot`] would refuse.
    fn check_plot(graph: &Graph, path: &Path) -> Result<()> {
        Self::require_picture(graph)?;
        picture::check(path)
    }
}

impl<T: Describe> Output for T {}

/// The tables of `result`, without what a map adds.
fn own_tables<'a, R: Describe + ?Sized>(result: &'a R, graph: &'a Graph) -> Result<Vec<Table<'a>>> {
    require_fit(result, graph)?;
    R::require_table(graph)?;
    Ok(result.tabulate(graph))
}

/// The picture of `result`, without the values that only a web page shows.
fn bare_picture<R: Describe + ?Sized>(result: &R, graph: &Graph) -> Result<Picture> {
    require_fit(result, graph)?;
    R::require_picture(graph)?;
    result.draw(graph)
}

fn require_fit(result: &(impl Describe + ?Sized), graph: &Graph) -> Result<()> {
    if result.fits(graph) {
        return Ok(());
    }
    Err(Error::Usage(
        "this result is that of another graph; give the graph that the job ran on".into(),
    ))
}

fn no_table() -> Error {
    Error::Usage("this result has no table; use its report".into())
}
