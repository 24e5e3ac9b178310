//! The user at the terminal: the report, progress and warnings on standard error, and Ctrl-C.

use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use farness::output::{Report, printable};
use farness::{Cancel, Error, Event, Listener, Result};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// The exit status after a signal.
pub const INTERRUPTED: u8 = 130;

/// A job shorter than this shows no progress.
const BLINK: Duration = Duration::from_millis(200);

/// Writes to standard output, and never panics if that is closed.
pub fn print(bytes: &[u8]) -> Result<()> {
    let mut out = std::io::stdout().lock();
    let written = out.write_all(bytes).and_then(|()| out.flush());
    written.map_err(|cause| Error::io("write to standard output", cause))
}

/// Prints `report` for people, or as one line of `json`.
pub fn print_report(report: &Report, json: bool) -> Result<()> {
    print(if json { format!("{}\n", report.json()) } else { report.to_string() }.as_bytes())
}

/// Shows warnings, and unless `quiet` notices and, on a terminal, progress.
pub fn listener(quiet: bool) -> Listener {
    let (animated, start) = (!quiet && std::io::stderr().is_terminal(), Instant::now());
    let shown: Mutex<Option<ProgressBar>> = Mutex::default();
    Listener::new(move |event| {
        let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
        let say = |shown: &Option<ProgressBar>, kind: &str, line: &str| {
            let write = || writeln!(std::io::stderr(), "farness: {kind}: {}", printable(line));
            // A closed standard error is no reason to give up a run.
            let _ = shown.as_ref().map_or_else(write, |bar| bar.suspend(write));
        };
        let mut bar = |template| {
            let bar = shown.get_or_insert_with(|| ProgressBar::new(0));
            bar.set_style(ProgressStyle::with_template(template).expect("a valid template"));
            bar.clone()
        };
        match event {
            Event::Warning(line) => say(&shown, "warning", line),
            Event::Notice(line) if !quiet => say(&shown, "note", line),
            Event::Finished => shown.take().iter().for_each(ProgressBar::finish_and_clear),
            _ if !animated || start.elapsed() < BLINK => {}
            Event::Progress { done, total, noun, remaining } => {
                let left = remaining
                    .map_or(String::new(), |time| format!(", {} left", HumanDuration(time)));
                let bar = bar("{bar:30} {percent:>3}% of {len} {wide_msg}");
                bar.set_length(total as u64);
                bar.set_position(done as u64);
                bar.set_message(format!("{noun}{left}"));
            }
            Event::Status(line) => bar("{wide_msg}").set_message(line.to_owned()),
            Event::Notice(_) => {}
        }
    })
}

/// What SIGINT and SIGTERM do. They end the process at once while there is nothing to lose.
pub struct Signals {
    fatal: Arc<AtomicBool>,
}

impl Signals {
    pub fn catch(cancel: &Cancel) -> Result<Self> {
        let (fatal, again) = (Arc::new(AtomicBool::new(true)), Arc::new(AtomicBool::new(false)));
        let status = INTERRUPTED.into();
        let register = || {
            flag::register_conditional_shutdown(SIGINT, status, Arc::clone(&again))?;
            flag::register(SIGINT, Arc::clone(&again))?;
            [SIGINT, SIGTERM].into_iter().try_for_each(|signal| {
                flag::register_conditional_shutdown(signal, status, Arc::clone(&fatal))?;
                flag::register(signal, cancel.flag()).map(drop)
            })
        };
        register().map_err(|cause| Error::io("catch signals", cause))?;
        Ok(Self { fatal })
    }

    /// From now on they cancel the job, which saves what it has. A second Ctrl-C still ends it.
    pub fn enable_graceful_stop(&self) {
        self.fatal.store(false, Ordering::SeqCst);
    }
}
