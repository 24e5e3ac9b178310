//! Where an input comes from, for the readers that need more than one pass over one stream.

use std::io::{Cursor, Read, Seek};
use std::path::Path;

use super::input::{self, Stream};
use crate::Result;

/// A file, or bytes in memory.
#[derive(Clone, Copy)]
pub(super) enum Origin<'a> {
    /// A path; `-` is standard input.
    File(&'a Path),
    Bytes {
        bytes: &'a [u8],
        name: &'a str,
    },
}

pub(super) trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

impl<'a> Origin<'a> {
    /// Hands `consume` the content, inside any compression or archive.
    pub fn open<T>(self, consume: &mut dyn FnMut(Stream<'_>) -> Result<T>) -> Result<T> {
        match self {
            Self::File(path) => input::open(path, consume),
            Self::Bytes { mut bytes, name } => input::unwrap(&mut bytes, name, consume),
        }
    }

    /// Its path, if it is a regular file, which unlike a pipe can be read again.
    pub fn regular_file(self) -> Option<&'a Path> {
        match self {
            Self::File(path) if path != Path::new("-") && path.is_file() => Some(path),
            _ => None,
        }
    }

    /// Its bytes as they are, unless it can be read only once.
    pub fn seekable(self) -> Option<Box<dyn ReadSeek + 'a>> {
        match self {
            Self::Bytes { bytes, .. } => Some(Box::new(Cursor::new(bytes))),
            Self::File(_) => Some(Box::new(std::fs::File::open(self.regular_file()?).ok()?)),
        }
    }
}
