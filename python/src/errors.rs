//! Errors and messages in Python's words.

use std::panic::{AssertUnwindSafe, catch_unwind};

use farness::{Error, Setting};
use pyo3::exceptions::{
    PyKeyboardInterrupt, PyMemoryError, PyOSError, PyRuntimeError, PyValueError,
};
use pyo3::prelude::*;

/// The options that take no value on the command line.
const SWITCHES: &[&str] = &[
    "cost-table",
    "directed",
    "drop-zeros",
    "edges",
    "endpoints",
    "incoming",
    "largest-component",
    "normalize",
    "simulate",
    "unweighted",
    "verify",
];

/// `message`, with keyword arguments in place of the command's flags.
pub fn in_python(message: &str) -> String {
    farness::respell(message, keyword).replace("`farness devices`", "farness.devices()")
}

fn keyword(setting: &Setting) -> String {
    let name = match setting.name {
        "json" => return "to_dict()".into(),
        "plot" => return "plot()".into(),
        "undirected" => return "directed=False".into(),
        "from" => "sources".into(),
        "to" => "targets".into(),
        name => name.replace('-', "_"),
    };
    match setting.value.as_deref() {
        None if SWITCHES.contains(&setting.name) => format!("{name}=True"),
        None => format!("`{name}`"),
        Some(number) if number.parse::<f64>().is_ok() => format!("{name}={number}"),
        Some(placeholder) if placeholder.contains(char::is_uppercase) => format!("{name}=..."),
        Some(word) => format!("{name}={word:?}"),
    }
}

pub fn exception(error: Error) -> PyErr {
    let message = in_python(&error.to_string());
    match error {
        Error::Usage(_) | Error::Input(_) => PyValueError::new_err(message),
        // Given a number, Python picks the subclass, such as `FileNotFoundError`.
        Error::Io { source, .. } => match source.raw_os_error() {
            Some(number) if cfg!(unix) => PyOSError::new_err((number, message)),
            _ => std::io::Error::new(source.kind(), message).into(),
        },
        Error::Memory { .. } => PyMemoryError::new_err(message),
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        _ => PyRuntimeError::new_err(message),
    }
}

/// Runs `work` with the GIL released. A panic becomes an ordinary exception.
pub fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> farness::Result<T> + Send,
) -> PyResult<T> {
    let broke = |_| Err(Error::Failed("the run broke down; please report this".into()));
    py.detach(|| catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(broke)).map_err(exception)
}
