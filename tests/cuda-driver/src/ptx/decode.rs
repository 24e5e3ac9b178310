//! Turns instructions into steps. `None` means that an opcode or an operand is unknown.

use std::collections::HashMap;

use super::memory::Memory;
use super::parse::{constant, list};
use super::types::{Class, Type};
use super::warp::{Action, Register, Step, Warp, each};
use super::{Kernel, Result, access, collective, float, integer};

/// What a register holds before it is written. The compiler may copy such a value, so reading one
/// is no fault, but it should not pass for zero.
const JUNK: u64 = 0xdead_beef_dead_beef;

#[derive(Default)]
pub struct Decoder<'a> {
    pub kernel: Kernel,
    /// The operands of the instruction at hand.
    pub operands: Vec<&'a str>,
    /// The flag of `add.cc` and its kin.
    pub carry: Register,
    text: &'a str,
    guard: Option<(Register, bool)>,
    names: HashMap<String, Register>,
    constants: HashMap<u64, Register>,
    labels: HashMap<&'a str, usize>,
    jumps: Vec<(usize, &'a str)>,
}

impl<'a> Decoder<'a> {
    pub fn declare(&mut self, name: &str) {
        self.define(name, JUNK);
    }

    pub fn define(&mut self, name: &str, value: u64) {
        self.names.insert(name.to_owned(), self.kernel.new_register(value));
    }

    pub fn label(&mut self, name: &'a str) {
        self.labels.insert(name, self.kernel.steps.len());
    }

    pub fn finish(mut self) -> Result<Kernel> {
        for (step, label) in self.jumps {
            let target = self.labels.get(label).ok_or_else(|| format!("unknown label {label}"))?;
            self.kernel.steps[step].action = Action::Jump(*target);
        }
        Ok(self.kernel)
    }

    pub fn instruction(&mut self, text: &'a str) -> Option<()> {
        let mut rest = text;
        self.guard = None;
        if let Some(guarded) = text.strip_prefix('@') {
            let predicate;
            (predicate, rest) = guarded.split_once(' ')?;
            self.guard = Some(self.predicate(predicate)?);
        }
        let (opcode, operands) = rest.trim().split_once(' ').unwrap_or((rest.trim(), ""));
        (self.text, self.operands) = (text, list(operands));
        let parts: Vec<_> = opcode.split('.').collect();
        match parts[..] {
            ["bra"] | ["bra", "uni"] => {
                self.jumps.push((self.kernel.steps.len(), self.operands.first()?));
                self.push(Action::Jump(0))
            }
            ["ret" | "exit"] => self.push(Action::Exit),
            ["trap"] => self.run(|warp, _| {
                Err(warp.blame(warp.active.trailing_zeros() as usize, "the kernel panicked"))
            }),
            ["ld" | "st" | "atom" | "red" | "cvta" | "membar" | "fence", ..] => {
                access::decode(self, &parts)
            }
            ["shfl" | "vote" | "activemask" | "bar" | "barrier", ..] => {
                collective::decode(self, &parts)
            }
            ["cvt", ref mode @ .., to, from] => {
                float::convert(self, mode, Type::parse(to)?, Type::parse(from)?)
            }
            [ref name @ .., last] => match (name, Type::parse(last)?) {
                (["mov"], ty) => self.mov(ty),
                (["selp"], _) => self.map(|[a, b, pick]| if pick & 1 == 1 { a } else { b }),
                (_, ty) if ty.class == Class::Float => float::decode(self, name, ty),
                (_, ty) => integer::decode(self, name, ty),
            },
            [] => None,
        }
    }

    /// A copy, which may pack two halves or unpack them.
    fn mov(&mut self, ty: Type) -> Option<()> {
        let half = Type { bits: ty.bits.div_ceil(2), ..ty };
        match (&self.vector(0)?[..], &self.vector(1)?[..]) {
            (&[to], &[from]) => self.compute(to, [from], |[a]| a),
            (&[to], &[low, high]) => {
                self.compute(to, [low, high], move |[a, b]| half.truncate(a) | b << half.bits)
            }
            (&[low, high], &[from]) => {
                self.compute(low, [from], |[a]| a)?;
                self.compute(high, [from], move |[a]| a >> half.bits)
            }
            _ => None,
        }
    }

    /// The register of a name or a constant.
    pub fn register(&mut self, text: &str) -> Option<Register> {
        if text == "_" {
            return Some(self.kernel.new_register(JUNK));
        }
        let Some(value) = constant(text) else { return self.names.get(text).copied() };
        Some(*self.constants.entry(value).or_insert_with(|| self.kernel.new_register(value)))
    }

    /// The register of `p` or `!p`, and the value that makes it true.
    pub fn predicate(&mut self, text: &str) -> Option<(Register, bool)> {
        Some((self.register(text.trim_start_matches('!'))?, !text.starts_with('!')))
    }

    pub fn operand(&mut self, index: usize) -> Option<Register> {
        self.register(self.operands.get(index)?)
    }

    /// An operand that may be a list, `{a, b}` or `a|b`.
    pub fn vector(&mut self, index: usize) -> Option<Vec<Register>> {
        let items = self.operands.get(index)?.trim_matches(['{', '}']).split([',', '|']);
        items.map(|item| self.register(item.trim())).collect()
    }

    /// The destination, and exactly `N` sources.
    pub fn signature<const N: usize>(&mut self) -> Option<(Register, [Register; N])> {
        let sources = (1..self.operands.len()).map(|index| self.operand(index));
        let sources = sources.collect::<Option<Vec<_>>>()?.try_into().ok()?;
        Some((self.operand(0)?, sources))
    }

    pub fn push(&mut self, action: Action) -> Option<()> {
        let text = self.text.split_whitespace().collect::<Vec<_>>().join(" ");
        self.kernel.steps.push(Step { guard: self.guard, action, text });
        Some(())
    }

    pub fn run(
        &mut self,
        operation: impl Fn(&mut Warp, &mut Memory) -> Result + Send + Sync + 'static,
    ) -> Option<()> {
        self.push(Action::Run(Box::new(operation)))
    }

    /// Adds a step that does `operation` in one active lane after another. Their accesses to
    /// memory make one request.
    pub fn for_lanes(
        &mut self,
        operation: impl Fn(&mut Warp, &mut Memory, usize) -> Result + Send + Sync + 'static,
    ) -> Option<()> {
        self.run(move |warp, memory| {
            for lane in each(warp.active) {
                operation(warp, memory, lane).map_err(|why| warp.blame(lane, &why))?;
            }
            memory.sectors.end_request();
            Ok(())
        })
    }

    /// Adds a step that sets the first operand to a function of the others.
    pub fn map<const N: usize>(
        &mut self,
        function: impl Fn([u64; N]) -> u64 + Send + Sync + 'static,
    ) -> Option<()> {
        let (to, from) = self.signature()?;
        self.compute(to, from, function)
    }

    pub fn compute<const N: usize>(
        &mut self,
        to: Register,
        from: [Register; N],
        function: impl Fn([u64; N]) -> u64 + Send + Sync + 'static,
    ) -> Option<()> {
        self.run(move |Warp { registers, active, .. }, _| {
            if *active == u32::MAX {
                // The usual case, in a form that the compiler vectorises.
                let sources = from.map(|source| &registers[source]);
                registers[to] = std::array::from_fn(|lane| function(sources.map(|s| s[lane])));
            } else {
                for lane in each(*active) {
                    registers[to][lane] = function(from.map(|source| registers[source][lane]));
                }
            }
            Ok(())
        })
    }
}
