//! The cost of supersteps in Valiant's bulk-synchronous model.
//!
//! A superstep costs w + h · g + L: the longest local work, the most words that a rank sends or
//! receives, the time for a word, and the time for a barrier. A word is 32 bits.

use std::time::Instant;

use crate::Result;
use crate::runtime::collectives::Collectives;

/// The words that each rank sends when g is measured.
const PROBE_WORDS: usize = 1 << 16;

/// The exchanges that g and L are each the median of.
const PROBES: usize = 5;

/// One round of a spanning forest's method. With one rank there are no words and no barriers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Round {
    /// The trees that are left after it.
    pub trees: usize,
    /// The 32-bit words that all ranks sent.
    pub words_sent: u64,
    /// The most words that one rank sent or received, summed over the supersteps.
    pub h: u64,
    /// The supersteps, each of which ends in a barrier.
    pub barriers: u64,
    /// The longest time that a rank worked alone, summed over the supersteps.
    pub work_seconds: f64,
}

/// A machine in the bulk-synchronous model, as measured. With one rank both times are 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Bsp {
    /// g: the seconds for each 32-bit word, while all ranks send.
    pub g: f64,
    /// L: the seconds for a barrier.
    pub l: f64,
}

impl Bsp {
    /// The seconds that the model gives `round`: w + h · g + barriers · L.
    pub fn cost(&self, round: &Round) -> f64 {
        round.work_seconds + round.h as f64 * self.g + round.barriers as f64 * self.l
    }

    /// Times empty exchanges for L, and full ones for g.
    pub(super) fn measure(ranks: &dyn Collectives) -> Result<Self> {
        let others = ranks.size() - 1;
        if others == 0 {
            return Ok(Self::default());
        }
        let median = |words: usize| -> Result<f64> {
            let mut times = [0; PROBES];
            for time in &mut times {
                let (outgoing, start) = (vec![vec![0u32; words]; ranks.size()], Instant::now());
                ranks.exchange(outgoing)?;
                *time = start.elapsed().as_nanos() as u64;
            }
            ranks.all_reduce(&mut times, u64::max)?;
            Ok(*times.select_nth_unstable(PROBES / 2).1 as f64 / 1e9)
        };
        let (l, words) = (median(0)?, PROBE_WORDS.div_ceil(others));
        Ok(Self { g: (median(words)? - l).max(0.0) / (words * others) as f64, l })
    }
}
