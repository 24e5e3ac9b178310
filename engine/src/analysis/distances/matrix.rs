//! Distances as a matrix of plain numbers, in the caller's memory.

use std::sync::{Mutex, PoisonError};

use super::predecessors::NONE;
use super::query::Query;
use super::row::Row;
use super::scatter::scatter;
use crate::graph::Scale;
use crate::paths::multi_source::Algorithm;
use crate::paths::sequential::UNREACHED;
use crate::runtime::job::Runner;
use crate::{Error, Result};

/// A type of number that a matrix of distances can hold: `f32`, `f64`, or an integer of up to 64 bits.
///
/// A float holds the nearest value, and is infinite where no path leads. An integer holds a
/// distance exactly or not at all, and its greatest value stands for no path.
pub trait Element: sealed::Convert {
    /// What stands for no path, and for a pair beyond the bound.
    const UNREACHED: Self;
}

mod sealed {
    use super::{Row, Scale};

    pub trait Convert: Copy + Send {
        /// Writes `row` to `out`, or returns a distance that does not fit.
        fn write(row: Row<'_>, scale: Scale, out: &mut [Self]) -> Result<(), u64>;
    }
}

/// [`sealed::Convert::write`], with `convert` for a finite distance.
#[inline(always)]
fn write_with<T: Element>(
    row: Row<'_>,
    out: &mut [T],
    convert: impl Fn(u64) -> Option<T>,
) -> Result<(), u64> {
    if let Some(columns) = row.columns() {
        out.fill(T::UNREACHED);
        for (&column, &units) in columns.iter().zip(row.stored()) {
            out[column as usize] = convert(units).ok_or(units)?;
        }
    } else {
        for (cell, &units) in out.iter_mut().zip(row.stored()) {
            *cell = if units == UNREACHED { T::UNREACHED } else { convert(units).ok_or(units)? };
        }
    }
    Ok(())
}

/// A function from a count of units of `scale` to the whole number that it stands for, if any.
#[inline(always)]
fn whole(scale: Scale) -> impl Fn(u64) -> Option<u64> {
    let power = 10u64.checked_pow(scale.decimals.unsigned_abs());
    move |units| match scale.decimals {
        _ if units == 0 => Some(0),
        0 => Some(units),
        1.. => units.is_multiple_of(power?).then_some(units / power?),
        _ => units.checked_mul(power?),
    }
}

macro_rules! float_elements {
    ($($float:ty),*) => {$(
        impl Element for $float {
            const UNREACHED: Self = Self::INFINITY;
        }

        impl sealed::Convert for $float {
            fn write(row: Row<'_>, scale: Scale, out: &mut [Self]) -> Result<(), u64> {
                write_with(row, out, |units| {
                    Some(scale.of(units).to_f64() as Self).filter(|value| value.is_finite())
                })
            }
        }
    )*};
}

macro_rules! integer_elements {
    ($($integer:ty),*) => {$(
        impl Element for $integer {
            const UNREACHED: Self = Self::MAX;
        }

        impl sealed::Convert for $integer {
            fn write(row: Row<'_>, scale: Scale, out: &mut [Self]) -> Result<(), u64> {
                let whole = whole(scale);
                write_with(row, out, |units| {
                    Self::try_from(whole(units)?).ok().filter(|&value| value < Self::MAX)
                })
            }
        }
    )*};
}

float_elements!(f32, f64);
integer_elements!(u8, u16, u32, u64, i8, i16, i32, i64);

/// Writes the first predecessor of each target in `row` to `out`.
fn write_predecessors(row: Row<'_>, out: &mut [u32]) {
    let first = |pair: usize| row.stored_predecessors(pair).first().copied().unwrap_or(NONE);
    if let Some(columns) = row.columns() {
        out.fill(NONE);
        columns.iter().enumerate().for_each(|(pair, &column)| out[column as usize] = first(pair));
    } else {
        out.iter_mut().enumerate().for_each(|(pair, cell)| *cell = first(pair));
    }
}

/// The rows of a matrix, for many threads to write.
struct SharedRows<'a, T>(Vec<Mutex<&'a mut [T]>>);

impl<'a, T> SharedRows<'a, T> {
    fn new(cells: &'a mut [T], query: &Query<'_>) -> Result<Self> {
        let (rows, columns) = (query.sources().len(), query.targets().len());
        if rows.checked_mul(columns) != Some(cells.len()) {
            return Err(Error::Usage(format!(
                "the matrix has {} cells; give it {rows} rows of {columns}",
                cells.len()
            )));
        }
        Ok(Self(cells.chunks_mut(columns.max(1)).map(Mutex::new).collect()))
    }

    fn with_row<R>(&self, index: usize, write: impl FnOnce(&mut [T]) -> R) -> R {
        write(&mut self.0[index].lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Fills rank 0's `distances` row by row, and its `predecessors` if there are any, with `u32::MAX`
/// for none. Each row goes through `check` first. Returns the method that ran.
pub fn matrix<T: Element>(
    query: &Query<'_>,
    distances: &mut [T],
    predecessors: Option<&mut [u32]>,
    check: &(dyn Fn(usize, Row<'_>) -> Result<()> + Sync),
    runner: &dyn Runner,
) -> Result<Algorithm> {
    if runner.collectives().rank() > 0 {
        return scatter(query, &|_, _| Ok(()), runner);
    }
    let (distances, scale) = (SharedRows::new(distances, query)?, query.graph.scale());
    let predecessors = predecessors.map(|cells| SharedRows::new(cells, query)).transpose()?;
    let put = |index: usize, row: Row<'_>| {
        check(index, row)?;
        if let Some(predecessors) = &predecessors {
            predecessors.with_row(index, |out| write_predecessors(row, out));
        }
        distances.with_row(index, |out| T::write(row, scale, out)).map_err(|units| {
            Error::Usage(format!(
                "the distance {} from {} does not fit in {}; use a type that holds it, such as f64",
                scale.of(units),
                query.graph.labels().get(row.source()),
                std::any::type_name::<T>()
            ))
        })
    };
    scatter(query, &put, runner)
}
