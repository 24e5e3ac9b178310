//! What the readers share that stand on another crate: containing its failures, and writing cells.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::io::escape::{in_quotes, trim};
use crate::io::limits::reserve_text;
use crate::util::text::terminal;
use crate::{Error, Result};

thread_local! {
    /// Whether this thread is inside [`contained`].
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
}

/// Runs a reader that may panic on a damaged file, and makes that an error.
///
/// The panic hook prints before anything can be caught. So the first call wraps the process's hook
/// in one that is silent inside this function, and unchanged elsewhere.
pub(super) fn contained<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    static WRAP_HOOK: Once = Once::new();
    WRAP_HOOK.call_once(|| {
        let hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_CONTAINED.get() {
                hook(info);
            }
        }));
    });
    let before = IS_CONTAINED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(read));
    IS_CONTAINED.set(before);
    result.unwrap_or_else(|_| Err(damaged("its parts do not agree")))
}

/// The error for a file that another crate refuses.
pub(super) fn damaged(cause: impl Display) -> Error {
    let cause: String = cause.to_string().chars().take(200).collect();
    Error::Input(format!(
        "the file is damaged or of an unknown kind ({}); copy it again, or save the table as CSV",
        terminal(&cause)
    ))
}

/// Appends `text` as a cell of CSV, in quotes if it could be taken for anything else.
pub(super) fn push_text(csv: &mut String, text: &str) -> Result<()> {
    let text = trim(text);
    reserve_text(csv, 2 * text.len() + 2)?;
    if text.contains([',', ';', '|', '"', '\n', '\r'])
        || text.starts_with(['#', '%', '/', '`', '{'])
    {
        csv.push_str(&in_quotes(text));
    } else {
        csv.push_str(text);
    }
    Ok(())
}

/// Appends the shortest decimal that gives `value`.
pub(super) fn push_float(csv: &mut String, value: impl ryu::Float) {
    let mut digits = ryu::Buffer::new();
    let text = digits.format(value);
    csv.push_str(text.strip_suffix(".0").unwrap_or(text));
}
