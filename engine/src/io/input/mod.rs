//! From a path to text: containers are unwrapped, bytes decoded, and lines handed out one at a
//! time or in blocks to all threads. Only a zip file is held whole.

mod decode;
mod decompress;
mod text;

pub(super) use decompress::{Stream, open, unwrap};
pub(super) use text::{Block, Line, Text, at_line};

use std::io::{self, Read};

use super::limits::reserve;
use crate::{Error, Result};

/// All of `bytes`, for a format that has its directory at the end.
pub(super) fn read_all(bytes: &mut dyn Read) -> Result<Vec<u8>> {
    const STEP: usize = 1 << 20;
    let mut all = Vec::new();
    loop {
        reserve(&mut all, STEP)?;
        if bytes.take(STEP as u64).read_to_end(&mut all).map_err(read_error)? < STEP {
            return Ok(all);
        }
    }
}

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
