//! The stated limits, and growth that ends in an error where memory ends.

use crate::graph::MAX_VERTICES;
use crate::util::memory;
use crate::{Error, Result};

/// The longest line, or XML tag or text, in bytes. A METIS hub of 25 million neighbours fits.
pub(super) const MAX_LINE: usize = 256 << 20;

/// The longest quoted cell that spans lines, in bytes.
pub(super) const MAX_CELL: usize = 16 << 20;

/// The deepest nesting of XML elements, GML lists or JSON values.
pub(super) const MAX_DEPTH: usize = 256;

/// The deepest nesting of DOT subgraphs, which are parsed by recursion.
pub(super) const MAX_SUBGRAPH_DEPTH: usize = 64;

/// The most layers of compression and archives.
pub(super) const MAX_CONTAINERS: usize = 4;

/// The most bytes that a workbook of `packed` bytes may unpack to. Real ones grow 5 to 50 times.
#[cfg(feature = "workbooks")]
pub(super) fn unpacked_limit(packed: usize) -> u64 {
    (200 * packed as u64).max(128 << 20)
}

/// Refuses a header that promises more than a graph or the memory can hold. Allocates nothing.
pub(super) fn check_promise(vertices: u64, edges: u64) -> Result<()> {
    if vertices > MAX_VERTICES as u64 {
        return Err(Error::Input(format!(
            "it declares {vertices} vertices, more than the limit of {MAX_VERTICES}"
        )));
    }
    memory::require(
        edges.saturating_mul(12).saturating_add(24 * vertices),
        format_args!("the declared graph of {vertices} vertices and {edges} edges"),
    )
}

/// Compares the number of `things` that were read with the number that a header declared.
pub(super) fn check_count(declared: u64, found: usize, things: &str) -> Result<()> {
    let cure = match (found as u64).cmp(&declared) {
        std::cmp::Ordering::Equal => return Ok(()),
        std::cmp::Ordering::Less => "it seems cut off, so download it again or correct the header",
        std::cmp::Ordering::Greater => "correct the header",
    };
    Err(Error::Input(format!(
        "the header declares {declared} {things}, but the file has {found}; {cure}"
    )))
}

/// Makes room for `more` items.
#[inline]
pub(super) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    let Some(extra) = growth(items.len(), items.capacity(), more, size_of::<T>())? else {
        return Ok(());
    };
    items.try_reserve_exact(extra).map_err(|_| out_of_memory(extra * size_of::<T>()))
}

/// Makes room for `more` bytes.
#[inline]
pub(super) fn reserve_text(text: &mut String, more: usize) -> Result<()> {
    let Some(extra) = growth(text.len(), text.capacity(), more, 1)? else { return Ok(()) };
    text.try_reserve_exact(extra).map_err(|_| out_of_memory(extra))
}

/// Appends `item`.
#[inline]
pub(super) fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    reserve(items, 1).map(|()| items.push(item))
}

/// How many items to reserve, if any.
#[inline]
fn growth(len: usize, capacity: usize, more: usize, size: usize) -> Result<Option<usize>> {
    if capacity - len >= more {
        return Ok(None);
    }
    let extra = more.max(len / 2).max(16);
    check_room(extra * size).map(|()| Some(extra))
}

/// Refuses a large allocation that would leave too little for the small ones, which cannot fail
/// gracefully.
#[cold]
pub(super) fn check_room(bytes: usize) -> Result<()> {
    const MARGIN: u64 = 16 << 20;
    if bytes < 1 << 20 { Ok(()) } else { memory::require(bytes as u64 + MARGIN, READING_ON) }
}

const READING_ON: &str = "reading more of the file";

fn out_of_memory(bytes: usize) -> Error {
    memory::exhausted(bytes as u64, READING_ON)
}
