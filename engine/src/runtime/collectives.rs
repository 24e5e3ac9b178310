//! The [`Collectives`] trait: how ranks exchange data. A single process is the case of one rank.
//!
//! All ranks make the same calls in the same sequence. When any rank fails, every call on every
//! other rank returns its error, so none waits for ever.

use std::ops::Range;

use bytemuck::Pod;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, Result};

/// The ranks of a run. Messages may have any length.
pub trait Collectives: Sync {
    /// This rank's number, from 0.
    fn rank(&self) -> usize;

    /// The number of ranks.
    fn size(&self) -> usize;

    /// Rank 0's `bytes`, on every rank.
    fn broadcast(&self, bytes: Vec<u8>) -> Result<Vec<u8>>;

    /// Replaces each of `values` by its combination over all ranks.
    fn all_reduce(&self, values: &mut [u64], combine: fn(u64, u64) -> u64) -> Result<()>;

    /// Every rank's `bytes`, in rank order.
    fn all_gather(&self, bytes: Vec<u8>) -> Result<Vec<Vec<u8>>>;

    /// Sends `outgoing[r]` to each rank `r`, and returns what each sent here.
    fn all_to_all(&self, outgoing: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>>;
}

impl dyn Collectives + '_ {
    /// Rank 0's `value`, on every rank.
    pub fn broadcast_value<T: Serialize + DeserializeOwned>(&self, value: T) -> Result<T> {
        match (self.size(), self.rank()) {
            (1, _) => Ok(value),
            (_, 0) => self.broadcast(encode(&value)).map(|_| value),
            _ => decode(&self.broadcast(Vec::new())?),
        }
    }

    /// Every rank's `value`, in rank order.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, value: T) -> Result<Vec<T>> {
        if self.size() == 1 {
            return Ok(vec![value]);
        }
        self.all_gather(encode(&value))?.iter().map(|bytes| decode(bytes)).collect()
    }

    /// The sum of `value` over all ranks.
    pub fn all_reduce_sum(&self, value: u64) -> Result<u64> {
        let mut values = [value];
        self.all_reduce(&mut values, u64::wrapping_add).map(|()| values[0])
    }

    /// Every rank's `values`, end to end in rank order.
    pub fn concatenate<T: Pod>(&self, values: &[T]) -> Result<Vec<T>> {
        if self.size() == 1 {
            return Ok(values.to_vec());
        }
        let all = self.all_gather(bytemuck::cast_slice(values).to_vec())?;
        Ok(bytemuck::pod_collect_to_vec(&all.concat()))
    }

    /// [`Collectives::all_to_all`] for arrays of plain values.
    pub fn exchange<T: Pod>(&self, outgoing: Vec<Vec<T>>) -> Result<Vec<Vec<T>>> {
        if self.size() == 1 {
            return Ok(outgoing);
        }
        let packed = outgoing.into_iter().map(|values| bytemuck::cast_slice(&values).to_vec());
        let incoming = self.all_to_all(packed.collect())?;
        Ok(incoming.into_iter().map(|bytes| bytemuck::pod_collect_to_vec(&bytes)).collect())
    }
}

/// Share number `index` of `len` things, split evenly among `count` takers.
pub fn share(len: usize, index: usize, count: usize) -> Range<usize> {
    let cut = |k: usize| (len as u128 * k as u128 / count as u128) as usize;
    cut(index)..cut(index + 1)
}

/// `value` as bytes that mean the same on every machine.
pub fn encode(value: &(impl Serialize + ?Sized)) -> Vec<u8> {
    postcard::to_stdvec(value).expect("plain data can always be encoded")
}

/// The reverse of [`encode`].
pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    postcard::from_bytes(bytes).map_err(|cause| {
        Error::Failed(format!("unreadable data ({cause}); use one version of farness throughout"))
    })
}
