//! The results that a streaming job has given so far, kept beside its checkpoint.
//!
//! A table cannot be reopened halfway in every format, so a resumed run writes it anew from here.
//! Each entry is its length as a little-endian `u64`, its bytes, and their XXH3. The checkpoint
//! holds the length of the part that counts, and the version.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use farness_engine::{Error, Result};
use xxhash_rust::xxh3::xxh3_64;

/// Where a job that writes distances keeps its rows so far: `CHECKPOINT.rows`.
pub fn rows_beside(checkpoint: &Path) -> PathBuf {
    checkpoint.with_added_extension("rows")
}

pub struct Journal {
    checkpoint: PathBuf,
    path: PathBuf,
    /// Opened on first use, once the checkpoint has proved to be this job's.
    file: Option<File>,
    len: u64,
}

impl Journal {
    pub fn beside(checkpoint: &Path) -> Self {
        Self { checkpoint: checkpoint.into(), path: rows_beside(checkpoint), file: None, len: 0 }
    }

    fn with_file<T>(&mut self, work: impl FnOnce(&mut File) -> io::Result<T>) -> Result<T> {
        let open =
            || File::options().read(true).write(true).create(true).truncate(false).open(&self.path);
        let outcome =
            self.file.take().map_or_else(open, Ok).and_then(|file| work(self.file.insert(file)));
        outcome.map_err(|cause| Error::io(format!("write {}", self.path.display()), cause))
    }

    /// Adds an entry.
    pub fn append(&mut self, entry: &[u8]) -> Result<()> {
        let (start, [size, sum]) =
            (self.len, [entry.len() as u64, xxh3_64(entry)].map(u64::to_le_bytes));
        self.with_file(|file| {
            file.seek(SeekFrom::Start(start))?;
            [&size, entry, &sum].iter().try_for_each(|bytes| file.write_all(bytes))
        })?;
        self.len += entry.len() as u64 + 16;
        Ok(())
    }

    /// Waits until all entries are on the disk, and returns their length.
    pub fn sync(&mut self) -> Result<u64> {
        self.with_file(|file| file.sync_data()).map(|()| self.len)
    }

    /// Gives `take` each entry within the first `len` bytes. New ones follow them.
    pub fn replay(&mut self, len: u64, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let (path, checkpoint) = (self.path.display(), self.checkpoint.display());
        let damaged = || {
            Error::Input(format!(
                "{path} is missing or damaged; remove {checkpoint} to start again"
            ))
        };
        let mut file = BufReader::new(File::open(&self.path).map_err(|_| damaged())?).take(len);
        let mut read = |count: u64| {
            let mut bytes = Vec::new();
            let whole = file
                .by_ref()
                .take(count)
                .read_to_end(&mut bytes)
                .is_ok_and(|read| read as u64 == count);
            if whole { Ok(bytes) } else { Err(damaged()) }
        };
        while self.len < len {
            let size = u64::from_le_bytes(read(8)?.try_into().expect("8 bytes were read"));
            let entry = read(size)?;
            if read(8)? != xxh3_64(&entry).to_le_bytes() {
                return Err(damaged());
            }
            take(&entry)?;
            self.len += size + 16;
        }
        Ok(())
    }

    /// Removes the checkpoint and the journal, now that the output holds all that they did.
    /// A job that has saved nothing has no claim to either.
    pub fn discard(self) {
        if self.file.map(drop).is_some() {
            // What stays behind is only clutter, as long as the checkpoint goes first.
            let _ = std::fs::remove_file(self.checkpoint)
                .and_then(|()| std::fs::remove_file(self.path));
        }
    }
}
