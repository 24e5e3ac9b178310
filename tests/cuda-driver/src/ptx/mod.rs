//! An interpreter for the PTX that our kernels compile to, after NVIDIA's PTX ISA manual.
//!
//! Each instruction is decoded once, into a closure that does it for all active lanes of a warp.
//! Constants, parameters and special registers become ordinary registers, so an operand is always
//! an index. A register is 64 bits wide. The bits above an instruction's type may hold anything, and
//! whoever reads a value extends it.
//!
//! Whatever is unknown is an error when the PTX is loaded. Whatever the manual leaves undefined is
//! an error when it happens: a stray, misaligned or uninitialised access, a division by zero, a
//! shuffle from an absent lane, a data race.
//!
//! To add an instruction, add an arm to `integer`, `float`, `access` or `collective`, and a line
//! to `tests/instructions.rs`.

mod access;
mod collective;
mod decode;
mod float;
mod integer;
mod memory;
mod parse;
mod race;
mod sectors;
mod types;
mod warp;

pub use memory::Memory;
use memory::{LOCAL, SHARED};
pub use sectors::SECTOR_BYTES;
use warp::{Lanes, Register, Step, Warp};

type Result<T = ()> = std::result::Result<T, String>;

/// The registers that every kernel starts with. Its parameters come next.
const SPECIAL: [&str; 5] = ["%tid.x", "%laneid", "%ctaid.x", "%ntid.x", "%nctaid.x"];

/// A decoded entry point.
#[derive(Default)]
pub struct Kernel {
    name: String,
    parameter_bits: Vec<u32>,
    steps: Vec<Step>,
    /// The first value of each register: a constant, or junk.
    registers: Vec<u64>,
    local_bytes: usize,
    shared_bytes: usize,
}

/// The size of a launch.
#[derive(Clone, Copy)]
pub struct Shape {
    /// The blocks in the grid.
    pub blocks: u32,
    /// The threads in a block.
    pub threads: u32,
}

impl Shape {
    /// Refuses what a V100 would.
    pub fn check(self) -> Result {
        let Self { blocks, threads } = self;
        if (1..1 << 31).contains(&blocks) && (1..=1024).contains(&threads) {
            return Ok(());
        }
        Err(format!("{blocks} blocks of {threads} threads are outside a V100's limits"))
    }
}

impl Kernel {
    /// Decodes every entry point of a module.
    pub fn parse_all(ptx: &str) -> Result<Vec<Self>> {
        parse::module(ptx)
    }

    /// The name of the entry point.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The width of each parameter: 32 or 64.
    pub fn parameter_bits(&self) -> &[u32] {
        &self.parameter_bits
    }

    /// Runs a launch to its end, or to its first fault. Returns the sectors that it touched.
    pub fn run(&self, shape: Shape, arguments: &[u64], memory: &mut Memory) -> Result<u64> {
        shape.check()?;
        assert_eq!(arguments.len(), self.parameter_bits.len(), "arguments of {}", self.name);
        let mut registers: Vec<Lanes> = self.registers.iter().map(|&value| [value; 32]).collect();
        registers[1] = std::array::from_fn(|lane| lane as u64);
        let uniform = [shape.threads, shape.blocks].map(u64::from);
        for (register, &value) in registers[3..].iter_mut().zip(uniform.iter().chain(arguments)) {
            *register = [value; 32];
        }
        let (mut spare, mut waiting) = (Vec::new(), Vec::new());
        let sectors_before = memory.sectors.total();
        memory.clock.begin_launch();
        // Last block first: no order is promised, and a faulty kernel tends to assume the other.
        for block in (0..shape.blocks).rev() {
            memory.shared.reset(self.shared_bytes);
            memory.clock.begin_block(block);
            let advance =
                |mut warp: Warp, memory: &mut _, waiting: &mut Vec<_>, spare: &mut Vec<_>| {
                    warp.run(&self.steps, memory)
                        .map_err(|why| format!("kernel {}, block {block}: {why}", self.name))?;
                    if warp.has_ended() { spare } else { waiting }.push(warp);
                    Result::Ok(())
                };
            for first in (0..shape.threads).step_by(32) {
                let mut warp = spare.pop().unwrap_or_else(|| Warp::new(registers.clone()));
                warp.registers[0] = std::array::from_fn(|lane| u64::from(first) + lane as u64);
                warp.registers[2] = [block.into(); 32];
                warp.start((shape.threads - first).min(32), self.local_bytes);
                advance(warp, memory, &mut waiting, &mut spare)?;
            }
            // Every warp that has not ended is now at the barrier.
            while !waiting.is_empty() {
                memory.clock.pass_barrier();
                for mut warp in std::mem::take(&mut waiting) {
                    warp.pass_barrier();
                    advance(warp, memory, &mut waiting, &mut spare)?;
                }
            }
        }
        Ok(memory.sectors.total() - sectors_before)
    }

    fn new_register(&mut self, value: u64) -> Register {
        self.registers.push(value);
        self.registers.len() - 1
    }

    /// Makes room for a variable in `.local` or `.shared` memory, and returns its address.
    fn new_variable(&mut self, space: &str, align: usize, bytes: usize) -> Result<u64> {
        let (base, used, limit) = match space {
            ".local" => (LOCAL, &mut self.local_bytes, 512 << 10),
            _ => (SHARED, &mut self.shared_bytes, 48 << 10),
        };
        let start = used.next_multiple_of(align);
        *used = start + bytes;
        if *used > limit {
            return Err(format!("{used} bytes of {space} memory are outside a V100's limits"));
        }
        Ok(base + start as u64)
    }
}
