//! From a path to text: containers are unwrapped, bytes decoded, and lines handed out one at a
//! time or in blocks to all threads. Everything streams, so no step holds the whole file.

mod decode;
mod decompress;
mod text;

pub(super) use decompress::{Stream, open, unwrap};
pub(super) use text::{Block, Line, Text, at_line};

use std::io;

use crate::Error;

/// Tells a refusal by the system from bytes that a decompressor cannot use.
pub(super) fn read_error(error: io::Error) -> Error {
    let error = match error.downcast::<Error>() {
        Ok(ours) => return ours,
        Err(other) => other,
    };
    if error.raw_os_error().is_some() {
        Error::io("read the input", error)
    } else if error.kind() == io::ErrorKind::UnexpectedEof {
        Error::Input("the file is cut off; download or copy it again".into())
    } else {
        let cause = error.to_string();
        let cause = crate::util::text::terminal(&cause);
        Error::Input(format!("the file is damaged or cut off ({cause}); download or copy it again"))
    }
}
