//! Data race detection by shadow memory, with logical time kept in *epochs*.
//!
//! Two accesses to one 32-bit word race if they come from different threads of one launch, at least
//! one writes, at least one is plain (not atomic, relaxed or volatile), and no barrier of their
//! common block lies between them. Nothing else orders accesses here: no fence, and no
//! synchronisation of a warp, since the WGSL twin of a kernel has neither.
//!
//! Blocks run one after another, and a new epoch begins with each block and after each barrier. So
//! an earlier access is concurrent with the present one just if it is from an earlier block of this
//! launch, or from another thread in this epoch. A word's shadow keeps, per kind of access, what
//! decides that: an earlier block's epoch if there is one, or else the latest epoch and two of its
//! threads. Epochs are never used twice, so no shadow needs clearing.

use super::Result;

/// The kinds of access. An atomic update counts as a write.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Write,
    AtomicRead,
    AtomicWrite,
}

impl Access {
    /// The kinds that it races with.
    #[inline(always)]
    fn conflicts(self) -> &'static [Self] {
        match self {
            Self::Read => &[Self::Write, Self::AtomicWrite],
            Self::Write => &[Self::Write, Self::Read, Self::AtomicWrite, Self::AtomicRead],
            Self::AtomicRead => &[Self::Write],
            Self::AtomicWrite => &[Self::Write, Self::Read],
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Read => "plain read",
            Self::Write => "plain write",
            Self::AtomicRead => "atomic read",
            Self::AtomicWrite => "atomic write",
        }
    }
}

/// The logical time of a context.
#[derive(Default)]
pub struct Clock {
    epoch: u64,
    /// The first epochs of the present launch and block.
    launch_start: u64,
    block_start: u64,
    /// The first epoch and the number of each block of this launch so far.
    blocks: Vec<(u64, u32)>,
}

impl Clock {
    pub fn begin_launch(&mut self) {
        self.launch_start = self.epoch + 1;
        self.blocks.clear();
    }

    pub fn begin_block(&mut self, block: u32) {
        self.epoch += 1;
        self.block_start = self.epoch;
        self.blocks.push((self.epoch, block));
    }

    pub fn pass_barrier(&mut self) {
        self.epoch += 1;
    }

    /// The time as an access to global memory sees it, which the whole launch shares.
    #[inline(always)]
    pub fn global(&self) -> Now<'_> {
        Now { clock: self, since: self.launch_start }
    }

    /// The time as an access to shared memory sees it, which is new in each block.
    #[inline(always)]
    pub fn shared(&self) -> Now<'_> {
        Now { clock: self, since: self.block_start }
    }
}

/// The present, for one kind of memory.
#[derive(Clone, Copy)]
pub struct Now<'a> {
    clock: &'a Clock,
    /// The first epoch whose accesses matter.
    since: u64,
}

impl Now<'_> {
    #[inline(always)]
    fn is_earlier_block(self, epoch: u64) -> bool {
        self.since <= epoch && epoch < self.clock.block_start
    }
}

/// An epoch, and the first and a later thread to access a word in it; the same twice if only one
/// has. They are packed so that zeroed memory, which costs nothing until it is used, means "never".
#[derive(Clone, Copy)]
struct Mark(u64);

impl Mark {
    /// A block has at most 1024 threads.
    const THREAD_BITS: u32 = 10;

    fn new(epoch: u64, [first, later]: [u64; 2]) -> Self {
        Self((epoch << Self::THREAD_BITS | first) << Self::THREAD_BITS | later)
    }

    fn epoch(self) -> u64 {
        self.0 >> (2 * Self::THREAD_BITS)
    }

    fn threads(self) -> [u64; 2] {
        [self.0 >> Self::THREAD_BITS, self.0].map(|bits| bits % (1 << Self::THREAD_BITS))
    }

    /// One of its threads whose access is concurrent with one that `thread` makes now.
    #[inline(always)]
    fn rival(self, thread: u64, now: Now<'_>) -> Option<u64> {
        if self.epoch() == now.clock.epoch {
            self.threads().into_iter().find(|&other| other != thread)
        } else {
            now.is_earlier_block(self.epoch()).then(|| self.threads()[0])
        }
    }
}

/// The accesses of one kind to a region.
#[derive(Default)]
struct History {
    /// A [`Mark`] per word; empty until the first access.
    marks: Vec<u64>,
    /// The epoch of the last access. Most arrays see one kind per launch, and this skips the rest.
    latest: u64,
}

/// The accesses to a region, by kind.
#[derive(Default)]
pub struct Shadow([History; 4]);

impl Shadow {
    /// Notes that `thread` accesses `word` of a region of `words`, and fails if that is a race.
    #[inline(always)]
    pub fn record(
        &mut self,
        access: Access,
        (word, words): (usize, usize),
        thread: u64,
        now: Now<'_>,
    ) -> Result {
        for &earlier in access.conflicts() {
            let history = &self.0[earlier as usize];
            if history.latest >= now.since {
                let mark = Mark(history.marks[word]);
                if let Some(rival) = mark.rival(thread, now) {
                    return Err(describe(access, earlier, rival, mark.epoch(), now.clock));
                }
            }
        }

        let (history, epoch) = (&mut self.0[access as usize], now.clock.epoch);
        if history.marks.is_empty() {
            history.marks = vec![0; words];
        }
        history.latest = epoch;
        let slot = &mut history.marks[word];
        let mark = Mark(*slot);
        if mark.epoch() == epoch {
            let [first, _] = mark.threads();
            if thread != first {
                *slot = Mark::new(epoch, [first, thread]).0;
            }
        } else if !now.is_earlier_block(mark.epoch()) {
            *slot = Mark::new(epoch, [thread; 2]).0;
        }
        Ok(())
    }
}

#[cold]
fn describe(access: Access, earlier: Access, rival: u64, epoch: u64, clock: &Clock) -> String {
    let (_, block) = clock.blocks[clock.blocks.partition_point(|&(start, _)| start <= epoch) - 1];
    let (access, earlier) = (access.name(), earlier.name());
    format!("data race: its {access} meets the {earlier} by block {block}, thread {rival}")
}
