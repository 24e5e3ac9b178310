//! Faults that a test stages: on the stand-in for the CUDA driver, and by signals.
//!
//! None rests on a fixed count of launches or a fixed delay. A fault on a card is placed by counting
//! the launches of a healthy run, and a signal waits for evidence that the job is under way.

use std::process::{Child, Command, Output};
use std::time::{Duration, Instant};

use crate::{Farness, Folder};

/// How long a run may take to reach the point where it is to be signalled.
const PATIENCE: Duration = Duration::from_secs(300);

impl Farness {
    /// Runs it on the stand-in, even beside a real card, with these `CUDA_STAND_IN_…` switches.
    #[cfg(target_os = "linux")]
    pub fn on_stand_in(self, switches: &[(&str, &str)]) -> Self {
        let run = self.env("LD_LIBRARY_PATH", farness_cuda_stand_in::folder());
        let run = run.env("CUDA_VISIBLE_DEVICES", "0,1");
        switches.iter().fold(run, |run, (name, to)| run.env(&format!("CUDA_STAND_IN_{name}"), to))
    }

    /// Runs it on a healthy stand-in, and returns the kernels that it launched, on all ranks.
    #[cfg(target_os = "linux")]
    #[track_caller]
    pub fn launches(self) -> usize {
        self.logged(Self::text).1.total.count as usize
    }
}

/// A value for `FAIL` or `HANG` that strikes early in a job by the bit matrix, once the card has
/// passed its known-answer test: at the first launch that the smallest such job does not reach.
#[cfg(target_os = "linux")]
pub fn after_the_self_test() -> String {
    let smallest = crate::farness("summary gen:grid,w=2,h=2 --algorithm bit-matrix --device cuda");
    format!("cuLaunchKernel:{}", smallest.launches() + 1)
}

/// The finished units in the checkpoint `name`; 0 while there is no such file.
pub fn saved_units(folder: &Folder, name: &str) -> u64 {
    let Ok(bytes) = std::fs::read(folder.path(name)) else { return 0 };
    let body = bytes.strip_prefix(b"FARNCKPT\x01\0\0\0").expect("a checkpoint of format 1");
    // The fingerprint and then the units, each in groups of 7 bits with the lowest first.
    let units = body.split_inclusive(|&byte| byte < 0x80).nth(1).expect("a whole checkpoint");
    units.iter().rev().fold(0, |sum, &byte| sum << 7 | u64::from(byte & 0x7f))
}

/// A run that has begun its work. If it is dropped, as when its test fails, it is ended.
pub struct UnderWay(Option<Child>);

impl UnderWay {
    /// Starts `run`, and returns once `has_begun` holds. The run must be far too long to end first.
    #[track_caller]
    pub fn start(run: Farness, has_begun: impl Fn() -> bool) -> Self {
        let (mut this, start) = (Self(Some(run.spawn())), Instant::now());
        while !has_begun() {
            if this.0.as_mut().and_then(|child| child.try_wait().unwrap()).is_some() {
                panic!("it ended before it could be signalled: {:?}", this.wait());
            }
            assert!(start.elapsed() < PATIENCE, "it has not begun after {PATIENCE:?}");
            std::thread::sleep(Duration::from_millis(2));
        }
        this
    }

    /// The number of its process, which under MPI is the launcher.
    pub fn id(&self) -> u32 {
        self.0.as_ref().expect("it runs until it is waited for").id()
    }

    /// Sends it `signal`, such as `TERM`, and waits for its end.
    #[track_caller]
    pub fn signal(self, signal: &str) -> Output {
        assert!(send(signal, self.id()), "no {signal} could be sent");
        self.wait()
    }

    /// Waits for its end.
    pub fn wait(mut self) -> Output {
        let child = self.0.take().expect("it is waited for once");
        child.wait_with_output().expect("the program ends")
    }
}

impl Drop for UnderWay {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            // A launcher passes this signal on to its ranks, which it could not do with SIGKILL.
            send("TERM", child.id());
            let _ = child.wait();
        }
    }
}

fn send(signal: &str, process: u32) -> bool {
    let sent = Command::new("kill").args(["-s", signal, &process.to_string()]).status();
    sent.is_ok_and(|status| status.success())
}
