//! Files that appear whole or not at all.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use farness_engine::util::text::Bytes;
use farness_engine::{Error, Result};
use tempfile::TempPath;

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref())
}

/// Why a file cannot be made, without the name of the temporary one that was tried.
fn in_words(kind: io::ErrorKind) -> String {
    match kind {
        io::ErrorKind::NotFound => "its folder does not exist; create it".into(),
        kind => kind.to_string(),
    }
}

/// Finds out whether a file can be written at `path`, and leaves it as it is. A pipe is not opened,
/// since its reader would take the closing for the end.
pub fn require_writable(path: &Path) -> Result<()> {
    let is_stream = std::fs::metadata(path).is_ok_and(|about| !about.is_file() && !about.is_dir());
    if is_stream { Ok(()) } else { AtomicFile::create(path).map(drop) }
}

/// Refuses a file of about `bytes` that its disk has no room for.
pub fn require_room(path: &Path, bytes: f64, cure: &str) -> Result<()> {
    let is_stream = std::fs::metadata(path).is_ok_and(|about| !about.is_file());
    match fs4::available_space(folder_of(path)) {
        Ok(free) if bytes > free as f64 && !is_stream => Err(Error::Failed(format!(
            "{} would take about {}, but its disk has {} free; {cure}",
            path.display(),
            Bytes(bytes as u64),
            Bytes(free)
        ))),
        _ => Ok(()),
    }
}

/// A file that is written beside its place, and moved there by [`Self::commit`]. Dropping it
/// leaves the place as it was. A pipe or a terminal is written directly.
pub struct AtomicFile {
    path: PathBuf,
    file: File,
    temporary: Option<TempPath>,
}

impl AtomicFile {
    /// Starts the file, so that a place that cannot be written shows before the work is done.
    pub fn create(path: &Path) -> Result<Self> {
        let refused = |cause| Error::io(format!("write {}", path.display()), cause);
        let existing = std::fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|about| !about.is_file()) {
            let file = File::options().write(true).open(path).map_err(refused)?;
            return Ok(Self { path: path.into(), file, temporary: None });
        }
        // Through a link, the file that it points to is replaced.
        let path =
            if path.is_symlink() { path.canonicalize().map_err(refused)? } else { path.into() };
        let folder = folder_of(&path);
        let staged =
            tempfile::Builder::new().prefix(".farness-").make_in(folder, |at| File::create_new(at));
        let (file, temporary) = staged
            .map_err(|cause| refused(io::Error::new(cause.kind(), in_words(cause.kind()))))?
            .into_parts();
        existing
            .map_or(Ok(()), |about| file.set_permissions(about.permissions()))
            .map_err(refused)?;
        Ok(Self { path, file, temporary: Some(temporary) })
    }

    /// Where it will be put.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The error for a write that failed.
    pub fn error(&self, cause: io::Error) -> Error {
        Error::io(format!("write {}", self.path.display()), cause)
    }

    /// The bytes so far.
    pub fn written(&self) -> Result<u64> {
        self.file.metadata().map(|about| about.len()).map_err(|cause| self.error(cause))
    }

    /// Waits until what was written is on the disk.
    pub fn sync(&self) -> io::Result<()> {
        self.temporary.as_ref().map_or(Ok(()), |_| self.file.sync_data())
    }

    /// Puts the file in its place.
    pub fn commit(self) -> Result<()> {
        let Self { path, file, temporary } = self;
        drop(file);
        let moved = temporary.map_or(Ok(()), |temporary| temporary.persist(&path));
        moved.map_err(|refusal| Error::io(format!("write {}", path.display()), refusal.error))
    }

    /// Writes `bytes` as the whole file, and puts it in its place.
    pub fn commit_with(mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.write_all(bytes.as_ref()).map_err(|cause| self.error(cause))?;
        self.commit()
    }
}

impl io::Seek for AtomicFile {
    fn seek(&mut self, position: io::SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
