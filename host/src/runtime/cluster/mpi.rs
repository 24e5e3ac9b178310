//! The network on MPI: non-blocking sends and probes, and nothing else.

use std::collections::{HashMap, VecDeque};
use std::ptr::NonNull;

use farness_engine::{Error, Result};
use mpi::Threading;
use mpi::environment::Universe;
use mpi::point_to_point::MatchedReceiveVec;
use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};

use super::{Cluster, Launcher, Network};

/// A message goes in pieces of this many bytes, as MPI counts in 31 bits. The variable lowers it,
/// to test that.
const PIECE: (&str, usize) = ("FARNESS_MPI_PIECE_BYTES", 1 << 30);

/// The tag of every piece but a message's last.
const MORE: i32 = 1;

pub fn join(launcher: &Launcher) -> Result<Cluster> {
    let failed = |cause: &str| Error::Failed(format!("MPI {cause}"));
    #[cfg(unix)]
    divert_signals()?;
    let (universe, threading) = mpi::initialize_with_threading(Threading::Serialized)
        .ok_or_else(|| failed("was started twice; join the ranks once"))?;
    let world = universe.world();
    let (rank, size) = (world.rank() as usize, world.size() as usize);
    if threading < Threading::Serialized {
        return Err(failed(
            "lacks thread support; use a build of it that has MPI_THREAD_SERIALIZED",
        ));
    }
    if let Some(started) = launcher.size.filter(|&started| started != size) {
        return Err(failed(&format!(
            "sees {size} of the {started} processes; start them with this MPI's own mpirun, or with srun --mpi=pmix"
        )));
    }
    let host = mpi::environment::processor_name().unwrap_or_default();
    let cluster = Cluster { rank, size, host, ..Cluster::alone() };
    let lowered = std::env::var(PIECE.0).ok().and_then(|text| text.parse().ok());
    let piece = lowered.unwrap_or(PIECE.1).clamp(1, PIECE.1);
    let (sending, partial) = Default::default();
    cluster.mailbox().network =
        Some(Box::new(Mpi { world, piece, sending, partial, _universe: universe }));
    Ok(cluster)
}

/// MPI leaves it undefined what happens when a thread catches a signal within one of its calls. So
/// this thread and all later ones block ours, and one that does nothing else takes them.
#[cfg(unix)]
fn divert_signals() -> Result<()> {
    use nix::sys::signal::{SigSet, Signal};
    let idle = || loop {
        std::thread::park();
    };
    std::thread::Builder::new()
        .spawn::<_, ()>(idle)
        .map_err(|cause| Error::io("start a thread", cause))?;
    let ours = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM]);
    ours.thread_block().map_err(|cause| Error::io("block signals", cause.into()))
}

struct Mpi {
    world: SimpleCommunicator,
    piece: usize,
    sending: VecDeque<Sending>,
    /// The pieces so far of each sender's current message.
    partial: HashMap<usize, Vec<u8>>,
    /// Ends MPI when it is dropped, so it comes last.
    _universe: Universe,
}

// SAFETY: MPI has granted that any thread may call it, one at a time, and `&mut self` sees to that.
unsafe impl Send for Mpi {}

/// A message that MPI may still be reading.
struct Sending {
    message: NonNull<[u8]>,
    pieces: Vec<Request<'static, [u8]>>,
}

impl Network for Mpi {
    fn send(&mut self, to: usize, message: Vec<u8>) {
        let message: &'static [u8] = Box::leak(message.into_boxed_slice());
        let (peer, last) =
            (self.world.process_at_rank(to as i32), (message.len() - 1) / self.piece);
        let start = |(index, piece)| {
            peer.immediate_send_with_tag(StaticScope, piece, if index < last { MORE } else { 0 })
        };
        let pieces = message.chunks(self.piece).enumerate().map(start).collect();
        self.sending.push_back(Sending { message: message.into(), pieces });
    }

    fn receive(&mut self) -> Option<(usize, Vec<u8>)> {
        loop {
            // Open MPI looks before it makes progress, so one probe can miss what has arrived.
            let probe = || self.world.any_process().immediate_matched_probe();
            let (piece, status) = probe().or_else(probe)?.matched_receive_vec::<u8>();
            let from = status.source_rank() as usize;
            let message = match self.partial.remove(&from) {
                Some(mut start) => {
                    start.extend(piece);
                    start
                }
                None => piece,
            };
            if status.tag() != MORE {
                return Some((from, message));
            }
            self.partial.insert(from, message);
        }
    }

    fn is_flushed(&mut self) -> bool {
        self.sending.retain_mut(|sending| {
            let pieces = std::mem::take(&mut sending.pieces);
            sending.pieces = pieces.into_iter().filter_map(|piece| piece.test().err()).collect();
            if sending.pieces.is_empty() {
                // SAFETY: this is the box that `send` leaked. Its requests have all ended, so
                // nothing refers to it, and it leaves the list here.
                drop(unsafe { Box::from_raw(sending.message.as_ptr()) });
            }
            !sending.pieces.is_empty()
        });
        self.sending.is_empty()
    }
}
