//! The checkpoint format, and when the file is written.
//!
//! Format 1: the 8 bytes `FARNCKPT`, the version as a little-endian `u32`, a [`Saved`] in the
//! postcard encoding, and the little-endian 64-bit XXH3 of all that.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use farness_engine::runtime::job::{decode, encode};
use farness_engine::{Error, Result};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::ranges::Ranges;
use crate::runtime::atomic_file::AtomicFile;

const MAGIC: &[u8; 8] = b"FARNCKPT";
const VERSION: u32 = 1;

/// Writing may take this share of a run's time. A slow disk gets longer intervals.
const TIME_SHARE: f64 = 0.01;

/// How far a job has come.
#[derive(Default, Serialize, Deserialize)]
pub struct Saved {
    /// Which job, on which graph.
    pub fingerprint: u64,
    /// The units that it has finished.
    pub units: u64,
    /// The items that they covered.
    pub merged: Ranges,
    /// Their merged result.
    pub state: Vec<u8>,
}

/// A checkpoint file, and when to write it next.
pub struct Checkpoint {
    path: PathBuf,
    interval: Duration,
    written: Instant,
    /// How long the last write took.
    cost: Duration,
}

impl Checkpoint {
    pub fn new(path: PathBuf, interval: Duration) -> Self {
        Self { path, interval, written: Instant::now(), cost: Duration::ZERO }
    }

    /// What the file holds, if it exists. It must be that of the job with `fingerprint`.
    pub fn read(&self, fingerprint: u64) -> Result<Option<Saved>> {
        let path = self.path.display();
        let bytes = match std::fs::read(&self.path) {
            // Find out now, not in an hour, whether it can be written.
            Err(cause) if cause.kind() == ErrorKind::NotFound => {
                return AtomicFile::create(&self.path).map(|_| None);
            }
            read => read.map_err(|cause| Error::io(format!("read {path}"), cause))?,
        };
        let refused = |cause: &str| {
            Error::Input(format!("{path} {cause}; remove it, or name another file in --checkpoint"))
        };
        let rest = bytes.strip_prefix(MAGIC).ok_or_else(|| refused("is not a checkpoint"))?;
        let damaged = || refused("is damaged");
        let (version, rest) = rest.split_first_chunk().ok_or_else(damaged)?;
        let (body, sum) = rest.split_last_chunk().ok_or_else(damaged)?;
        if xxh3_64(&bytes[..bytes.len() - 8]) != u64::from_le_bytes(*sum) {
            return Err(damaged());
        }
        if u32::from_le_bytes(*version) != VERSION {
            return Err(refused("was written by a later version of farness"));
        }
        let saved: Saved = decode(body).map_err(|_| damaged())?;
        if saved.fingerprint != fingerprint {
            return Err(refused("is the checkpoint of another graph or job"));
        }
        Ok(Some(saved))
    }

    pub fn is_due(&self) -> bool {
        self.written.elapsed() >= self.interval.max(self.cost.div_f64(TIME_SHARE))
    }

    /// Replaces the file by what `saved` gives, or leaves it as it was.
    pub fn write(&mut self, saved: impl FnOnce() -> Result<Saved>) -> Result<()> {
        let start = Instant::now();
        let outcome = saved().and_then(|saved| {
            let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes(), &encode(&saved)].concat();
            bytes.extend(xxh3_64(&bytes).to_le_bytes());
            let mut file = AtomicFile::create(&self.path)?;
            file.write_all(&bytes).and_then(|()| file.sync()).map_err(|cause| file.error(cause))?;
            file.commit()
        });
        (self.written, self.cost) = (Instant::now(), start.elapsed());
        outcome
    }
}
