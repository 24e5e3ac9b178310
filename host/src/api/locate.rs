//! From the LISTs of a job to vertices. Points are snapped to the network, and become vertices.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::time::Instant;

use farness_engine::graph::Labels;
use farness_engine::graph::geometry::Point;
use farness_engine::graph::snap::{self, Snapped, Snapper};
use farness_engine::io::NumberColumn;
use farness_engine::util::text::{counted, quoted};
use serde::{Deserialize, Serialize};

use super::engine::Engine;
use super::graph::{Graph, Points};
use super::vertex_list::{Content, VertexList};
use crate::{Error, Layer, Result, Snap};

/// How points are put on a network.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SnapOptions {
    /// What they snap to.
    pub snap: Snap,
    /// The CRS of columns `x` and `y`, and of a layer that names none. By default it is the one
    /// that the network came in.
    pub points_crs: Option<String>,
}

/// What a LIST names in a graph. [`Engine::column`] gives the numbers that came with it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Places {
    /// Its vertices, in its order and each once.
    pub vertices: Vec<u32>,
    /// For each row, the position of its vertex in `vertices`.
    rows: Vec<u32>,
    columns: Vec<NumberColumn>,
    /// What a message calls the list.
    title: String,
}

impl Places {
    fn new(title: &str, vertex_of_row: Vec<u32>, columns: Vec<NumberColumn>) -> Self {
        let (mut vertices, mut positions) = (Vec::new(), HashMap::new());
        let position = |v: u32| {
            *positions.entry(v).or_insert_with(|| {
                vertices.push(v);
                vertices.len() as u32 - 1
            })
        };
        let rows = vertex_of_row.into_iter().map(position).collect();
        Self { vertices, rows, columns, title: title.into() }
    }

    /// Whether its table has the column `name`.
    pub fn has_column(&self, name: &str) -> bool {
        self.column(name).is_some()
    }

    fn column(&self, name: &str) -> Option<&NumberColumn> {
        let exact = self.columns.iter().find(|column| column.name == name);
        exact.or_else(|| self.columns.iter().find(|it| it.name.trim().eq_ignore_ascii_case(name)))
    }

    /// Its vertices, each as often as it is named.
    pub fn with_repeats(&self) -> Vec<u32> {
        self.rows.iter().map(|&position| self.vertices[position as usize]).collect()
    }
}

/// The distinct points of all LISTs, in the order of their vertices.
#[derive(Default, Serialize, Deserialize)]
struct NewPoints {
    labels: Labels,
    positions: Vec<Point>,
    snapped: Vec<Snapped>,
}

impl Engine {
    /// Finds all the `lists` of a job in `graph`, and returns the graph to run the job on.
    ///
    /// That is `graph` itself unless some list has points. Then it is a copy in which each point is
    /// a further vertex, under the point's own label, so all results name points as the user does.
    /// A point that is in several lists is one vertex. Among ranks, only rank 0 reads files.
    ///
    /// ```
    /// # use farness::*;
    /// let street = br#"{"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[0, 0], [0.01, 0]]}}"#;
    /// let street = Graph::from_bytes(street, &ReadOptions::default())?;
    /// let homes = Layer::of_points([[0.002, 0.0001], [0.003, 0.0]]).column("id", ["a", "b"]).column("people", [4, 2]);
    /// let engine = Engine::new(&EngineOptions::default())?;
    /// let (graph, [homes]) = engine.locate(&street, [Some(&VertexList::Layer(homes))], &SnapOptions::default())?;
    /// let homes = homes.unwrap();
    /// let (a, b) = (homes.vertices[0], homes.vertices[1]);
    /// assert_eq!((graph.label(a).unwrap(), graph.snap_distance(a).unwrap().round()), ("a".into(), 11.0));
    /// assert_eq!(engine.route(&graph, a, b)?.distance.unwrap().to_f64().round(), 111.0);
    /// assert_eq!(engine.column(&homes, "people")?, [4.0, 2.0]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn locate<'g, const N: usize>(
        &self,
        graph: &'g Graph,
        lists: [Option<&VertexList>; N],
        options: &SnapOptions,
    ) -> Result<(Cow<'g, Graph>, [Option<Places>; N])> {
        let (ranks, start) = (self.runner().collectives(), Instant::now());
        self.scheduler.install(|| {
            let found = if ranks.rank() == 0 {
                self.find_all(graph, &lists, options)?
            } else {
                Default::default()
            };
            let (mut places, new) = ranks.broadcast_value(found)?;
            let places = std::array::from_fn(|list| places[list].take());
            if new.snapped.is_empty() {
                return Ok((Cow::Borrowed(graph), places));
            }
            let inner = snap::attach(&graph.inner, &new.snapped, &new.labels)?;
            let mut points = graph.points.clone();
            points.append(Points {
                positions: new.positions,
                distances: new.snapped.iter().map(|point| point.distance).collect(),
                seconds: start.elapsed().as_secs_f64(),
            });
            Ok((Cow::Owned(graph.with_points(inner, points)), places))
        })
    }

    /// The vertices of `graph` that `list` names by their labels, in its order and each once.
    /// Points need [`Self::locate`].
    pub fn vertices(&self, graph: &Graph, list: &VertexList) -> Result<Vec<u32>> {
        Ok(self.labelled(graph, list)?.vertices)
    }

    /// The same, each as often as it is named.
    pub fn vertices_with_repeats(&self, graph: &Graph, list: &VertexList) -> Result<Vec<u32>> {
        Ok(self.labelled(graph, list)?.with_repeats())
    }

    fn labelled(&self, graph: &Graph, list: &VertexList) -> Result<Places> {
        match self.locate(graph, [Some(list)], &SnapOptions::default())? {
            (Cow::Borrowed(_), [Some(places)]) => Ok(places),
            _ => Err(Error::Usage(
                "the list has points, which are no vertices yet; snap them with Engine::locate"
                    .into(),
            )),
        }
    }

    /// For each vertex of `places`, its number in the column `name` of the list's table. An empty
    /// cell counts 0, with a warning, and the rows of one vertex add up.
    pub fn column(&self, places: &Places, name: &str) -> Result<Vec<f64>> {
        let Places { vertices, rows, columns, title } = places;
        let column = places.column(name).ok_or_else(|| {
            let names: Vec<_> =
                columns.iter().take(30).map(|column| quoted(&column.name)).collect();
            let cure = match names.is_empty() {
                true => "give @FILE, a table with a header".into(),
                false => format!("choose one of {}", names.join(", ")),
            };
            Error::Input(format!("{title} has no column {}; {cure}", quoted(name)))
        })?;
        let values =
            column.values.as_ref().map_err(|fault| Error::Input(format!("{title}: {fault}")))?;
        let mut totals = vec![0.0; vertices.len()];
        for (&position, value) in rows.iter().zip(values).filter(|(_, value)| !value.is_nan()) {
            totals[position as usize] += value;
        }
        if let Some(first) = values.iter().position(|value| value.is_nan()) {
            let cells = counted(values.iter().filter(|value| value.is_nan()).count(), "empty cell");
            self.warn(&format!(
                "{title}: the column {} has {cells}, counted as 0, from row {} on; fill in what is not 0",
                quoted(name),
                first + 1
            ));
        }
        Ok(totals)
    }

    /// On a map with no `clients` named, makes them and the `candidates` its largest component.
    pub(super) fn keep_to_main_component(
        &self,
        graph: &Graph,
        clients: &mut Option<Vec<u32>>,
        candidates: &mut Option<Vec<u32>>,
    ) {
        if clients.is_none()
            && let Some(main) = graph.main_component()
        {
            self.warn(&format!(
                "only the largest component is served, which has {} of {} vertices; \
                 --largest-component confirms that, and --clients names others",
                main.len(),
                graph.vertex_count()
            ));
            candidates.get_or_insert_with(|| main.clone());
            *clients = Some(main);
        }
    }

    fn warn(&self, warning: &str) {
        if self.runner().collectives().rank() == 0 {
            self.runner().warn(warning);
        }
    }

    /// Reads the lists. Points come first, so that the other lists can name them.
    fn find_all(
        &self,
        graph: &Graph,
        lists: &[Option<&VertexList>],
        options: &SnapOptions,
    ) -> Result<(Vec<Option<Places>>, NewPoints)> {
        let contents = lists.iter().map(|list| list.map(VertexList::read).transpose());
        let contents: Vec<Option<Content<'_>>> = contents.collect::<Result<_>>()?;
        for content in contents.iter().flatten() {
            content.warnings().iter().for_each(|it| self.warn(&format!("{}: {it}", content.title)));
        }
        let mut places = vec![None; lists.len()];
        let mut new = NewPoints::default();
        if contents.iter().flatten().any(|content| content.points().is_some()) {
            new = self.snap_all(graph, &contents, options, &mut places)?;
        }
        for (places, content) in places.iter_mut().zip(contents) {
            if let (None, Some(content)) = (&places, content) {
                let title = content.title.clone();
                let (vertices, columns) = content.find(graph, &new.labels)?;
                *places = Some(Places::new(&title, vertices, columns));
            }
        }
        Ok((places, new))
    }

    /// Snaps the lists that have points, and fills in their `places`.
    fn snap_all(
        &self,
        graph: &Graph,
        contents: &[Option<Content<'_>>],
        options: &SnapOptions,
        places: &mut [Option<Places>],
    ) -> Result<NewPoints> {
        let snapper = Snapper::new(&graph.inner, options.snap)?;
        if snapper.snap != options.snap {
            self.warn("the graph has no streets with lengths to split, so points snap to vertices; --snap vertex confirms that");
        }
        let (mut new, mut vertex_of) = (NewPoints::default(), HashMap::new());
        let mut seen: Vec<(&Layer, usize)> = Vec::new();
        for (list, content) in contents.iter().enumerate() {
            let Some((content, layer)) = content.as_ref().and_then(|it| Some((it, it.points()?)))
            else {
                continue;
            };
            if let Some(&(_, earlier)) = seen.iter().find(|(other, _)| *other == layer) {
                places[list] = places[earlier].clone();
                continue;
            }
            seen.push((layer, list));
            let labels = layer.require_rows().and_then(|()| layer.labels());
            let labels = labels.map_err(|error| content.titled(error))?;
            let rows = layer.snap(&graph.inner, &snapper, options.points_crs.as_deref());
            let rows = rows.map_err(|error| content.titled(error))?;

            let (mut vertices, mut added) = (Vec::new(), Vec::new());
            for (row, (position, snapped)) in
                (0..).zip(rows.positions.into_iter().zip(rows.snapped))
            {
                let identity = (labels.get(row).to_string(), position.map(f64::to_bits));
                vertices.push(*vertex_of.entry(identity).or_insert_with(|| {
                    added.push(row);
                    new.positions.push(position);
                    new.snapped.push(snapped);
                    (graph.vertex_count() + new.snapped.len() - 1) as u32
                }));
            }
            let added = labels.select(&added);
            for warning in rows.warnings.into_iter().chain(repeated_label(&added)) {
                self.warn(&format!("{}: {warning}", content.title));
            }
            new.labels = new.labels.followed_by(&added);
            places[list] = Some(Places::new(&content.title, vertices, layer.numbers()));
        }
        Ok(new)
    }
}

/// A warning if the points of one list share a label.
fn repeated_label(labels: &Labels) -> Option<String> {
    let mut seen = HashSet::new();
    let label = labels.iter().find(|&label| !seen.insert(label))?;
    Some(format!(
        "several points are called {}, and results cannot tell them apart; give each its own id",
        quoted(&label.to_string())
    ))
}
