//! Options structs, filled from keyword arguments.

use std::path::PathBuf;
use std::time::Duration;

use farness::{
    Algorithm, Columns, Decay, Devices, Format, Metrics, PCenterMethod, Paths, ScalingJob, Split,
    Symmetry, Traversal,
};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::errors::in_python;

pub type Keywords<'py> = Bound<'py, PyDict>;

/// The default `$options`, with each listed field taken from the keyword of its name.
macro_rules! options {
    ($keywords:expr => $options:ty: $($field:ident),+ $(,)?) => {{
        let mut options = <$options>::default();
        $(if let Some(value) = $crate::keywords::get($keywords, stringify!($field))? {
            options.$field = value;
        })+
        options
    }};
}
pub(crate) use options;

/// The value of the keyword `name`, unless it is absent or `None`.
pub fn get<T: Keyword>(keywords: &Keywords<'_>, name: &str) -> PyResult<Option<T>> {
    let value = keywords.get_item(name)?.filter(|value| !value.is_none());
    value.map(|value| T::read(name, &value)).transpose()
}

/// A type that an option may have.
pub trait Keyword: Sized {
    fn read(name: &str, value: &Bound<'_, PyAny>) -> PyResult<Self>;
}

impl<T: Keyword> Keyword for Option<T> {
    fn read(name: &str, value: &Bound<'_, PyAny>) -> PyResult<Self> {
        T::read(name, value).map(Some)
    }
}

/// The refusal of a `value` that is not what is `wanted`.
fn refusal(name: &str, value: &Bound<'_, PyAny>, wanted: &str, cause: Option<PyErr>) -> PyErr {
    let message = format!("{name} must be {wanted}, not {value:?}");
    if cause.is_some_and(|cause| cause.is_instance_of::<PyTypeError>(value.py())) {
        PyTypeError::new_err(message)
    } else {
        PyValueError::new_err(message)
    }
}

/// Types that pyo3 extracts.
macro_rules! extracted {
    ($($type:ty: $wanted:literal),* $(,)?) => {$(
        impl Keyword for $type {
            fn read(name: &str, value: &Bound<'_, PyAny>) -> PyResult<Self> {
                value.extract().map_err(|cause| refusal(name, value, $wanted, Some(cause)))
            }
        }
    )*};
}

extracted! {
    bool: "True or False",
    u32: "a whole number from 0 to 2**32 - 1",
    u64: "a whole number from 0 to 2**64 - 1",
    usize: "a whole number from 0 to 2**64 - 1",
    f64: "a number",
    String: "a string",
    PathBuf: "a path",
    Vec<usize>: "a list of whole numbers",
}

/// Types that parse from the text of their flag. A list or an array stands for text with commas.
macro_rules! parsed {
    ($($type:ty),* $(,)?) => {$(
        impl Keyword for $type {
            fn read(name: &str, value: &Bound<'_, PyAny>) -> PyResult<Self> {
                flag_text(value)?.parse().map_err(|fault: farness::Error| {
                    let fault = in_python(&fault.to_string());
                    PyValueError::new_err(format!("{name}={value:?}: {fault}"))
                })
            }
        }
    )*};
}

parsed!(Algorithm, Columns, Decay, Devices, Format, Metrics, Symmetry, Traversal);

fn flag_text(value: &Bound<'_, PyAny>) -> PyResult<String> {
    match value.try_iter() {
        Ok(words) if !value.is_instance_of::<PyString>() => {
            let words = words.map(|word| Ok(word?.to_string()));
            Ok(words.collect::<PyResult<Vec<_>>>()?.join(","))
        }
        _ => Ok(value.to_string()),
    }
}

parsed!(farness::BoundingBox, farness::Join, farness::Profile, farness::WeightsAre);

/// Enums that are chosen by a word.
macro_rules! chosen {
    ($($type:ty { $($word:literal => $variant:ident),+ })*) => {$(
        impl Keyword for $type {
            fn read(name: &str, value: &Bound<'_, PyAny>) -> PyResult<Self> {
                match &*String::read(name, value)? {
                    $($word => Ok(Self::$variant),)+
                    _ => Err(refusal(name, value, &format!("one of {:?}", [$($word),+]), None)),
                }
            }
        }
    )*};
}

chosen! {
    Paths { "one" => One, "all" => All }
    PCenterMethod { "exact" => Exact, "voronoi" => Voronoi }
    ScalingJob { "summary" => Summary, "centrality" => Centrality, "pcenter" => PCenter, "mst" => Mst }
    Split { "auto" => Auto, "columns" => Columns, "rows" => Rows }
}

impl Keyword for Duration {
    fn read(name: &str, value: &Bound<'_, PyAny>) -> PyResult<Self> {
        match Self::try_from_secs_f64(f64::read(name, value)?) {
            Ok(time) if time.as_secs() < 1 << 32 => Ok(time),
            _ => Err(refusal(name, value, "a number of seconds", None)),
        }
    }
}

/// Vertex numbers, which the package has made from labels.
impl Keyword for Vec<u32> {
    fn read(_: &str, value: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(value.extract::<PyReadonlyArray1<'_, u32>>()?.as_array().to_vec())
    }
}

/// Numbers, which the package has made into an array.
impl Keyword for Vec<f64> {
    fn read(_: &str, value: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(value.extract::<PyReadonlyArray1<'_, f64>>()?.as_array().to_vec())
    }
}
