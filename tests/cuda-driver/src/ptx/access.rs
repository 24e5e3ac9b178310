//! Loads, stores and atomics.
//!
//! A generic address equals the address in its own space, so `cvta` is a copy. One lane runs at a
//! time, so every access is sequentially consistent, and fences have nothing to do. An ordering
//! only tells the race detector that an access is atomic.

use super::Result;
use super::decode::Decoder;
use super::memory::{LOCAL, Memory, Region, SHARED};
use super::parse::constant;
use super::race::Access;
use super::types::{Class, Type};
use super::warp::{Register, Warp};

/// The orderings that make a load or a store atomic.
const ORDERINGS: &[&str] = &["volatile", "relaxed", "acquire", "release", "acq_rel", "sc"];

/// The default ordering, scopes and cache hints.
const IGNORED: &[&str] = &["weak", "cta", "gpu", "gl", "sys", "nc", "ca", "cg", "cs"];

#[derive(Clone, Copy)]
enum Space {
    Generic,
    Global,
    Shared,
    Local,
}

/// An operand such as `[%rd1+8]`.
#[derive(Clone, Copy)]
struct Address {
    space: Space,
    base: Register,
    offset: u64,
}

impl Address {
    fn parse(d: &mut Decoder<'_>, index: usize, space: Space) -> Option<Self> {
        let text = d.operands.get(index)?.strip_prefix('[')?.strip_suffix(']')?;
        let (base, offset) = text.split_once('+').unwrap_or((text, "0"));
        Some(Self { space, base: d.register(base.trim())?, offset: constant(offset.trim())? })
    }

    /// Where it points for an access of `bytes` by `lane`, if that is aligned and does not race.
    #[inline(always)]
    fn resolve<'a>(
        self,
        (registers, local): (&[[u64; 32]], &'a mut [Region; 32]),
        memory: &'a mut Memory,
        lane: usize,
        access: Access,
        bytes: usize,
    ) -> Result<(&'a mut Region, usize)> {
        let mut address = registers[self.base][lane].wrapping_add(self.offset);
        if matches!(self.space, Space::Shared | Space::Local) {
            address &= 0xffff_ffff;
        }
        if address as usize & (bytes - 1) != 0 {
            return Err(format!("misaligned access: {bytes} bytes at {address:#x}"));
        }
        let thread = registers[0][lane];
        match (self.space, address & !(SHARED - 1)) {
            (Space::Shared | Space::Generic, SHARED) => {
                memory.access_shared(access, (address, bytes), thread)
            }
            (Space::Local | Space::Generic, LOCAL) => {
                Ok((&mut local[lane], (address - LOCAL) as usize))
            }
            _ => memory.access_global(access, (address, bytes), thread),
        }
    }
}

pub fn decode(d: &mut Decoder<'_>, opcode: &[&str]) -> Option<()> {
    let is_atomic = opcode.iter().any(|part| ORDERINGS.contains(part));
    let mut parts = opcode.to_vec();
    parts.retain(|part| !ORDERINGS.contains(part) && !IGNORED.contains(part));
    let spaces = [("global", Space::Global), ("shared", Space::Shared), ("local", Space::Local)];
    let named = spaces.into_iter().find(|(name, _)| parts.contains(name));
    let (space_name, space) = named.unwrap_or(("", Space::Generic));
    parts.retain(|&part| part != space_name);
    match parts[..] {
        ["membar" | "fence"] => Some(()),
        ["cvta", "u64"] | ["cvta", "to", "u64"] => d.map(|[address]| address),
        ["ld", "param", ty] => Type::parse(ty).and_then(|ty| d.map(move |[a]| ty.extend(a))),
        ["ld", ty] | ["ld", "v2" | "v4", ty] => match is_atomic {
            true => load(d, space, Type::parse(ty)?, || Access::AtomicRead),
            false => load(d, space, Type::parse(ty)?, || Access::Read),
        },
        ["st", ty] | ["st", "v2" | "v4", ty] => {
            let access = if is_atomic { Access::AtomicWrite } else { Access::Write };
            store(d, space, Type::parse(ty)?, access)
        }
        ["atom", operation, ty] => atomic(d, space, operation, Type::parse(ty)?),
        ["red", operation, ty] => {
            d.operands.insert(0, "_");
            atomic(d, space, operation, Type::parse(ty)?)
        }
        _ => None,
    }
}

/// A value that is fixed when the instruction is decoded. As a closure it can be a constant in the
/// step's machine code.
trait Fixed<T>: Fn() -> T + Send + Sync + 'static {}
impl<T, F: Fn() -> T + Send + Sync + 'static> Fixed<T> for F {}

fn load(d: &mut Decoder<'_>, space: Space, ty: Type, access: impl Fixed<Access>) -> Option<()> {
    // Loads take most of the time, so the usual ones get copies in which the sizes are constant.
    match (d.vector(0)?, ty.bytes()) {
        (to, 4) if to.len() == 1 => load_into(d, space, ty, access, [to[0]], || 4),
        (to, 8) if to.len() == 1 => load_into(d, space, ty, access, [to[0]], || 8),
        (to, bytes) => load_into(d, space, ty, access, to, move || bytes),
    }
}

fn load_into(
    d: &mut Decoder<'_>,
    space: Space,
    ty: Type,
    access: impl Fixed<Access>,
    to: impl AsRef<[Register]> + Send + Sync + 'static,
    bytes: impl Fixed<usize>,
) -> Option<()> {
    let address = Address::parse(d, 1, space)?;
    d.for_lanes(move |Warp { registers, local, .. }, memory, lane| {
        let (to, bytes) = (to.as_ref(), bytes());
        let (region, at) =
            address.resolve((registers, local), memory, lane, access(), bytes * to.len())?;
        for (index, &to) in to.iter().enumerate() {
            registers[to][lane] = ty.extend(region.load(at + index * bytes, bytes)?);
        }
        Ok(())
    })
}

fn store(d: &mut Decoder<'_>, space: Space, ty: Type, access: Access) -> Option<()> {
    let (address, from, bytes) = (Address::parse(d, 0, space)?, d.vector(1)?, ty.bytes());
    d.for_lanes(move |Warp { registers, local, .. }, memory, lane| {
        let (region, at) =
            address.resolve((registers, local), memory, lane, access, bytes * from.len())?;
        for (index, &from) in from.iter().enumerate() {
            region.store(at + index * bytes, bytes, registers[from][lane])?;
        }
        Ok(())
    })
}

fn atomic(d: &mut Decoder<'_>, space: Space, operation: &str, ty: Type) -> Option<()> {
    // The new value, from the old one and the one or two operands.
    let update: fn(Type, [u64; 3]) -> u64 = match (operation, ty.class) {
        ("add", Class::Float) => |ty, [old, b, _]| {
            // In global memory, the `f32` form flushes subnormal numbers to zero.
            let least = if ty.bits == 32 { f32::MIN_POSITIVE.into() } else { 0.0 };
            let flush = |x: f64| if x.abs() < least { 0f64.copysign(x) } else { x };
            ty.round(flush(flush(ty.float(old)) + flush(ty.float(b))))
        },
        (_, Class::Float) => return None,
        ("add", _) => |_, [old, b, _]| old.wrapping_add(b),
        ("and", _) => |_, [old, b, _]| old & b,
        ("or", _) => |_, [old, b, _]| old | b,
        ("xor", _) => |_, [old, b, _]| old ^ b,
        ("min", _) => |ty, [old, b, _]| if ty.key(b) < ty.key(old) { b } else { old },
        ("max", _) => |ty, [old, b, _]| if ty.key(b) > ty.key(old) { b } else { old },
        ("inc", _) => |ty, [old, b, _]| if ty.key(old) >= ty.key(b) { 0 } else { old + 1 },
        ("dec", _) => {
            |ty, [old, b, _]| if old == 0 || ty.key(old) > ty.key(b) { b } else { old - 1 }
        }
        ("exch", _) => |_, [_, b, _]| b,
        ("cas", _) => |ty, [old, b, c]| if ty.key(old) == ty.key(b) { c } else { old },
        _ => return None,
    };
    let (to, address, bytes) = (d.operand(0)?, Address::parse(d, 1, space)?, ty.bytes());
    let (b, c) = (d.operand(2)?, d.operand(if operation == "cas" { 3 } else { 2 })?);
    d.for_lanes(move |Warp { registers, local, .. }, memory, lane| {
        let (region, at) =
            address.resolve((registers, local), memory, lane, Access::AtomicWrite, bytes)?;
        let old = ty.truncate(region.load(at, bytes)?);
        region.store(at, bytes, update(ty, [old, registers[b][lane], registers[c][lane]]))?;
        registers[to][lane] = old;
        Ok(())
    })
}
