//! An engine, which one Python thread works with while another watches or cancels it.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use farness::golf::SearchOptions;
use farness::output::graph500_report;
use farness::{
    Cancel, DevicesOptions, EngineOptions, Event, Graph500Options, Listener, Result, WriteOptions,
};
use numpy::{IntoPyArray, PyArray2, PyArrayMethods, PyReadwriteArray2};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::errors::{detached, exception, in_python};
use crate::graph::{Array, EdgeArrays, Graph, read_options};
use crate::jobs;
use crate::keywords::{Keywords, get, options};
use crate::outcome::Outcome;
use crate::places::{LayerColumns, List, MAX_LISTS, Places, snap_options};
use crate::report::Figures;
use crate::rows::Block;

#[pyclass(frozen, module = "farness._native")]
pub struct Engine {
    engine: Mutex<Option<farness::Engine>>,
    cancel: Cancel,
    news: Arc<Mutex<News>>,
    /// The process that its threads live in.
    process: u32,
}

/// What the engine has said since the package last asked.
#[derive(Default, IntoPyObject)]
struct News {
    /// The share of the job that is done.
    share: Option<f64>,
    /// What it is a share of, or where a search stands.
    status: Option<String>,
    seconds_left: Option<f64>,
    notices: Vec<String>,
    warnings: Vec<String>,
}

impl News {
    fn hear(&mut self, event: Event<'_>) {
        match event {
            Event::Progress { done, total, noun, remaining, .. } => {
                self.share = Some(done as f64 / total.max(1) as f64);
                self.status = Some(format!("{total} {noun}"));
                self.seconds_left = remaining.map(|time| time.as_secs_f64());
            }
            Event::Status(line) => (self.share, self.status) = (None, Some(line.into())),
            Event::Notice(line) => self.notices.push(in_python(line)),
            Event::Warning(line) => self.warnings.push(in_python(line)),
            _ => {}
        }
    }
}

fn listener(news: &Arc<Mutex<News>>) -> Listener {
    let news = Arc::clone(news);
    Listener::new(move |event| lock(&news).hear(event))
}

/// The package discards an engine whose job has failed, so a poisoned lock needs no mending.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Engine {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut farness::Engine) -> Result<T> + Send,
    ) -> PyResult<T> {
        detached(py, || work(lock(&self.engine).as_mut().expect("it is there until the drop")))
    }
}

impl Drop for Engine {
    /// A forked process has none of the threads, and must not wait for them or close their GPUs.
    fn drop(&mut self) {
        if self.process != std::process::id() {
            let engine = self.engine.get_mut().unwrap_or_else(PoisonError::into_inner);
            std::mem::forget(engine.take());
        }
    }
}

#[pymethods]
impl Engine {
    #[new]
    fn new(py: Python<'_>, keywords: &Keywords<'_>) -> PyResult<Self> {
        let mut options = options!(keywords => EngineOptions:
            devices, threads, split, checkpoint, checkpoint_interval, verify, verify_seed,
        );
        let memory = get::<String>(keywords, "memory")?;
        options.memory =
            memory.map(|size| farness::parse_size(&size)).transpose().map_err(exception)?;
        let news = Arc::<Mutex<News>>::default();
        options.listener = Some(listener(&news));
        let engine = Mutex::new(Some(detached(py, || farness::Engine::new(&options))?));
        Ok(Self { engine, cancel: options.cancel, news, process: std::process::id() })
    }

    fn cancel(&self) {
        self.cancel.cancel();
    }

    fn news(&self) -> News {
        std::mem::take(&mut lock(&self.news))
    }

    fn usage(&self, py: Python<'_>) -> PyResult<Figures> {
        self.with(py, |engine| Ok(engine.usage().report().into()))
    }

    fn devices(&self, keywords: &Keywords<'_>) -> PyResult<Figures> {
        let mut options = options!(keywords => DevicesOptions: check, benchmark);
        (options.listener, options.cancel) = (Some(listener(&self.news)), self.cancel.clone());
        detached(keywords.py(), || Ok(farness::devices(&options)?.report().into()))
    }

    fn read(&self, py: Python<'_>, path: PathBuf, keywords: &Keywords<'_>) -> PyResult<Graph> {
        let options = read_options(keywords)?;
        self.with(py, |engine| engine.read(path, &options).map(Graph::from))
    }

    fn build(&self, edges: EdgeArrays<'_>, keywords: &Keywords<'_>) -> PyResult<Graph> {
        let (builder, options) = (edges.builder(), read_options(keywords)?);
        self.with(keywords.py(), |engine| engine.build(builder, &options).map(Graph::from))
    }

    fn build_from_layer(&self, layer: LayerColumns, keywords: &Keywords<'_>) -> PyResult<Graph> {
        let options = read_options(keywords)?;
        self.with(keywords.py(), |it| {
            it.build_from_layer(layer.layer()?, &options).map(Graph::from)
        })
    }

    fn locate(
        &self,
        graph: &Graph,
        lists: [Option<List>; MAX_LISTS],
        keywords: &Keywords<'_>,
    ) -> PyResult<(Graph, Vec<Option<Places>>)> {
        let options = snap_options(keywords)?;
        self.with(keywords.py(), |engine| {
            let lists = lists.into_iter().map(|list| list.map(List::vertex_list).transpose());
            let lists = lists.collect::<Result<Vec<_>>>()?;
            let lists: [_; MAX_LISTS] = std::array::from_fn(|list| lists[list].as_ref());
            let (located, places) = engine.locate(&graph.0, lists, &options)?;
            let located = match located {
                Cow::Borrowed(_) => Graph(Arc::clone(&graph.0)),
                Cow::Owned(with_points) => with_points.into(),
            };
            Ok((located, places.into_iter().map(|list| list.map(Places)).collect()))
        })
    }

    fn column<'py>(
        &self,
        py: Python<'py>,
        places: &Places,
        name: &str,
    ) -> PyResult<Array<'py, f64>> {
        Ok(self.with(py, |engine| engine.column(&places.0, name))?.into_pyarray(py))
    }

    fn write(&self, graph: &Graph, path: PathBuf, keywords: &Keywords<'_>) -> PyResult<()> {
        let options = options!(keywords => WriteOptions: format, no_comments);
        self.with(keywords.py(), |engine| engine.write(&graph.0, path, &options).map(drop))
    }

    fn run(&self, name: &str, graph: &Graph, keywords: &Keywords<'_>) -> PyResult<Outcome> {
        let job = jobs::named(name, keywords)?;
        let result = self.with(keywords.py(), |engine| job(engine, &graph.0))?;
        Ok(Outcome { graph: Arc::clone(&graph.0), result })
    }

    fn golf_search(&self, start: Option<&Graph>, keywords: &Keywords<'_>) -> PyResult<Outcome> {
        let options = options!(keywords => SearchOptions:
            order, degree, width, height, length, symmetry, time_limit, evaluations, chains, seed,
        );
        let start = start.map(|start| &*start.0);
        let (graph, design) = self.with(keywords.py(), |it| it.golf_search(&options, start))?;
        Ok(Outcome { graph: Arc::new(graph), result: Box::new(design) })
    }

    fn graph500(&self, keywords: &Keywords<'_>) -> PyResult<Figures> {
        let options = options!(keywords => Graph500Options: scale, algorithm, inside, sssp, seed);
        self.with(keywords.py(), |engine| Ok(graph500_report(&engine.graph500(&options)?).into()))
    }

    fn nearest_units<'py>(
        &self,
        graph: &Graph,
        keywords: &Keywords<'py>,
    ) -> PyResult<Array<'py, u64>> {
        let (py, options) = (keywords.py(), jobs::nearest(keywords)?);
        Ok(self.with(py, |it| it.nearest_source(&graph.0, &options))?.units.into_pyarray(py))
    }

    fn fill(
        &self,
        graph: &Graph,
        keywords: &Keywords<'_>,
        out: &Bound<'_, PyAny>,
        mut predecessors: Option<PyReadwriteArray2<'_, u32>>,
    ) -> PyResult<()> {
        let (graph, options) = (&*graph.0, jobs::distances(keywords)?);
        let predecessors = predecessors.as_mut().map(|it| it.as_slice_mut()).transpose()?;
        macro_rules! as_any_of {
            ($($element:ty),+) => {$(
                if let Ok(matrix) = out.cast::<PyArray2<$element>>() {
                    let mut matrix = matrix.try_readwrite()?;
                    let cells = matrix.as_slice_mut()?;
                    return self.with(out.py(), |engine| match predecessors {
                        None => engine.distance_matrix(graph, &options, cells),
                        Some(before) => engine.predecessor_matrix(graph, &options, cells, before),
                    });
                }
            )+};
        }
        as_any_of!(f64, f32, u8, u16, u32, u64, i8, i16, i32, i64);
        Err(PyTypeError::new_err("a matrix of distances holds float32, float64 or integers"))
    }

    fn rows(&self, graph: &Graph, keywords: &Keywords<'_>, take: Py<PyAny>) -> PyResult<()> {
        let (options, mut block) = (jobs::distances(keywords)?, Block::default());
        let mut taken = Ok(true);
        self.with(keywords.py(), |engine| {
            engine.distances(&graph.0, &options, |row| {
                block.push(row, &options);
                if block.is_full() {
                    taken = std::mem::take(&mut block).hand_to(&take);
                }
                match taken {
                    Ok(true) => ControlFlow::Continue(()),
                    _ => ControlFlow::Break(()),
                }
            })
        })?;
        if taken? {
            block.hand_to(&take)?;
        }
        Ok(())
    }
}
