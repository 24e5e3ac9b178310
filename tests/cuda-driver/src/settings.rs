//! The switches that tests set, each an environment variable `CUDA_STAND_IN_<NAME>`.

use std::fs::File;
use std::str::FromStr;
use std::sync::LazyLock;

pub static SETTINGS: LazyLock<Settings> = LazyLock::new(Settings::read);

pub struct Settings {
    /// `CARDS`: how many there are. Listed here are those that `CUDA_VISIBLE_DEVICES` leaves.
    pub cards: Vec<i32>,
    /// `VERSION`: the driver's, as 1000 × major + 10 × minor.
    pub version: i32,
    /// `CAPABILITY`: the cards' major compute capability. 9999 marks a software device.
    pub capability: i32,
    /// `EXCLUSIVE=true`: a card takes one context at a time.
    pub exclusive: bool,
    /// `SLICED=true`: the cards are slices of one, and share its PCI address.
    pub sliced: bool,
    /// `MEMORY`: the bytes that a card reports.
    pub memory: usize,
    /// `FREE`: the bytes that a context can allocate, as if another program held the rest.
    pub free: usize,
    /// `FAIL=call` or `call:n`: that call fails, from its `n`th use on.
    pub fail: Option<Trigger>,
    /// `HANG=call` or `call:n`: the card finishes no more work once that call has been made.
    pub hang: Option<Trigger>,
    /// `ISOLATED=true`: each context counts its own uses for `FAIL` and `HANG`, and only the first
    /// to reach the `n`th is struck. So of several cards exactly one fails, whichever is quicker.
    pub isolated: bool,
    /// `PLANT=old=>new`: replaces text in the PTX as it is loaded, to plant a bug.
    pub plant: Option<(String, String)>,
    /// `LOG`: a file that gets a line `card stream kernel sectors` for each launch that has run,
    /// and `card stream <upload> bytes` or the like for each copy. Ranks may share it.
    pub log: Option<File>,
}

/// A driver call, from one use of it on. Uses count from 1.
pub struct Trigger {
    call: String,
    from: u64,
}

impl Trigger {
    pub fn fires(&self, call: &str, uses: u64) -> bool {
        call == self.call && uses >= self.from
    }
}

impl FromStr for Trigger {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (call, from) = text.split_once(':').unwrap_or((text, "1"));
        Ok(Self { call: call.to_owned(), from: from.parse()? })
    }
}

impl Settings {
    fn read() -> Self {
        let memory = switch("MEMORY").unwrap_or(1 << 28);
        Self {
            cards: visible(switch("CARDS").unwrap_or(1)),
            version: switch("VERSION").unwrap_or(12_000),
            capability: switch("CAPABILITY").unwrap_or(9999),
            exclusive: switch("EXCLUSIVE").unwrap_or(false),
            sliced: switch("SLICED").unwrap_or(false),
            memory,
            free: switch("FREE").unwrap_or(memory),
            fail: switch("FAIL"),
            hang: switch("HANG"),
            isolated: switch("ISOLATED").unwrap_or(false),
            plant: switch("PLANT").map(|text: String| {
                let (old, new) = text.split_once("=>").expect("a plant reads old=>new");
                (old.to_owned(), new.to_owned())
            }),
            log: switch("LOG").map(|path: String| {
                File::options().create(true).append(true).open(path).expect("the log is writable")
            }),
        }
    }
}

fn switch<T: FromStr>(name: &str) -> Option<T> {
    let name = format!("CUDA_STAND_IN_{name}");
    let text = std::env::var(&name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} cannot be {text:?}")))
}

/// As in NVIDIA's driver, the list ends at its first entry that is not a card.
fn visible(cards: i32) -> Vec<i32> {
    let Ok(list) = std::env::var("CUDA_VISIBLE_DEVICES") else { return (0..cards).collect() };
    let card = |entry: &str| entry.parse().ok().filter(|card| (0..cards).contains(card));
    list.split(',').map_while(card).collect()
}
