//! One SIMD abstraction, chosen at run time.
//!
//! Kernels work on [`Vec512`]s of 512 bits through an [`Isa`] token, and are written once.
//! `dispatch!` compiles a kernel for each instruction set and runs the one for a [`SimdLevel`].
//! Everything that a kernel calls with its token must be `#[inline(always)]`, or it is compiled
//! without those instructions.
//!
//! The trait's own method bodies are the portable fallback. An instruction set overrides those that
//! it does better.

#![allow(unsafe_code)]

#[cfg(target_arch = "aarch64")]
mod arm;
mod atomic;
mod lane;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::array::from_fn;

use bytemuck::{Pod, Zeroable, cast};

pub use atomic::AsAtomic;
pub use lane::Lane;

use crate::{Error, Result};

/// 512 bits, which is one cache line: a set of sources, or lanes of numbers.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Vec512(pub [u64; 8]);

impl Vec512 {
    /// The number of bits.
    pub const BITS: usize = 512;

    /// No bit set.
    pub const ZERO: Self = Self([0; 8]);

    /// The first `count` bits set.
    pub fn first_bits(count: usize) -> Self {
        Self(from_fn(|word| ((1u128 << count.saturating_sub(64 * word).min(64)) - 1) as u64))
    }

    /// The sum of the 64-bit lanes.
    #[inline(always)]
    pub fn sum(self) -> u64 {
        self.0.iter().sum()
    }

    /// `value` in each of 8 lanes.
    #[inline(always)]
    pub fn of_f64(value: f64) -> Self {
        cast([value; 8])
    }
}

/// The numbers of the set bits in `word`, ascending.
#[inline(always)]
pub fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

#[inline(always)]
fn each<T: Pod, const N: usize>(a: Vec512, b: Vec512, op: impl Fn(T, T) -> T) -> Vec512 {
    let (a, b): ([T; N], [T; N]) = (cast(a), cast(b));
    cast::<[T; N], _>(from_fn(|i| op(a[i], b[i])))
}

#[inline(always)]
fn mask<T: Pod, const N: usize>(a: Vec512, b: Vec512, test: impl Fn(T, T) -> bool) -> u32 {
    let (a, b): ([T; N], [T; N]) = (cast(a), cast(b));
    (0..N).fold(0, |mask, i| mask | u32::from(test(a[i], b[i])) << i)
}

/// Four lanes, aligned so that no load of them crosses a cache line.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
struct Half([u64; 4]);

/// Each mask of four bits, as lanes of all ones or all zeros.
static SPREAD: [Half; 16] = {
    let (mut table, mut at) = ([Half([0; 4]); 16], 0);
    while at < 64 {
        let (mask, lane) = (at / 4, at % 4);
        table[mask].0[lane] = if mask >> lane & 1 != 0 { !0 } else { 0 };
        at += 1;
    }
    table
};

/// Declares lane-wise operations with their portable bodies.
macro_rules! portable {
    ($($(#[$doc:meta])* $name:ident -> $out:ty = $how:ident::<$lane:ty, $lanes:literal>($op:expr);)*) => {
        $($(#[$doc])*
        #[inline(always)]
        fn $name(self, a: Vec512, b: Vec512) -> $out {
            $how::<$lane, $lanes>(a, b, $op)
        })*
    };
}

/// Proof that this processor has an instruction set, and the operations in it. Integer lanes are
/// unsigned and wrap. A mask has a bit for each lane.
pub trait Isa: Copy {
    /// Calls `kernel` with the instructions enabled.
    #[inline(always)]
    fn enable<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    portable! {
        /// `a | b`.
        or -> Vec512 = each::<u64, 8>(|a, b| a | b);
        /// `a & b`.
        and -> Vec512 = each::<u64, 8>(|a, b| a & b);
        /// `a & !b`.
        without -> Vec512 = each::<u64, 8>(|a, b| a & !b);
        /// Sums of 32-bit lanes.
        add32 -> Vec512 = each::<u32, 16>(u32::wrapping_add);
        /// Minima of 32-bit lanes.
        min32 -> Vec512 = each::<u32, 16>(u32::min);
        /// Maxima of 32-bit lanes.
        max32 -> Vec512 = each::<u32, 16>(u32::max);
        /// Which 32-bit lanes are equal.
        equal32 -> u32 = mask::<u32, 16>(|a, b| a == b);
        /// Sums of 64-bit lanes.
        add64 -> Vec512 = each::<u64, 8>(u64::wrapping_add);
        /// Minima of 64-bit lanes.
        min64 -> Vec512 = each::<u64, 8>(u64::min);
        /// Maxima of 64-bit lanes below 2^63.
        max64 -> Vec512 = each::<u64, 8>(u64::max);
        /// Which 64-bit lanes are equal.
        equal64 -> u32 = mask::<u64, 8>(|a, b| a == b);
        /// Sums of `f64` lanes.
        add -> Vec512 = each::<f64, 8>(|a, b| a + b);
        /// Products of `f64` lanes.
        mul -> Vec512 = each::<f64, 8>(|a, b| a * b);
        /// Quotients of `f64` lanes.
        div -> Vec512 = each::<f64, 8>(|a, b| a / b);
    }

    /// Whether any bit is set.
    #[inline(always)]
    fn any(self, a: Vec512) -> bool {
        a.0.iter().fold(0, |all, word| all | word) != 0
    }

    /// 64-bit lanes whose sum is the number of set bits.
    #[inline(always)]
    fn ones(self, a: Vec512) -> Vec512 {
        Vec512(a.0.map(|word| word.count_ones().into()))
    }

    /// The lesser of `a` and `b + length`, in 32-bit lanes. All three are below 2^31.
    #[inline(always)]
    fn relax32(self, a: Vec512, b: Vec512, length: u32) -> Vec512 {
        self.min32(a, self.add32(b, length.splat()))
    }

    /// The lesser of `a` and `b + length`, in 64-bit lanes. All three are below 2^63.
    #[inline(always)]
    fn relax64(self, a: Vec512, b: Vec512, length: u64) -> Vec512 {
        self.min64(a, self.add64(b, length.splat()))
    }

    /// The 32-bit lanes in `mask`, and zero in the others.
    #[inline(always)]
    fn keep32(self, mask: u32, a: Vec512) -> Vec512 {
        self.and(a, cast::<[u32; 16], _>(from_fn(|i| if mask & 1 << i != 0 { !0 } else { 0 })))
    }

    /// The sum of the `f64` lanes of `a`, and that of `b`. Every level adds in this order.
    #[inline(always)]
    fn sums(self, a: Vec512, b: Vec512) -> [f64; 2] {
        let lines: [[[f64; 4]; 2]; 2] = cast([a, b]);
        lines.map(|[low, high]| {
            let half: [f64; 4] = from_fn(|i| low[i] + high[i]);
            (half[0] + half[1]) + (half[2] + half[3])
        })
    }

    /// The 64-bit lanes in the low byte of `mask`, and zero in the others.
    #[inline(always)]
    fn keep64(self, mask: u32, a: Vec512) -> Vec512 {
        let nibbles = [mask as usize & 15, mask as usize >> 4 & 15];
        self.and(a, cast([SPREAD[nibbles[0]], SPREAD[nibbles[1]]]))
    }

    /// The 32-bit lanes as 64-bit ones.
    #[inline(always)]
    fn widen(self, a: Vec512) -> [Vec512; 2] {
        cast(cast::<_, [u32; 16]>(a).map(u64::from))
    }
}

/// Plain Rust, for any processor.
#[derive(Clone, Copy, Debug)]
pub struct Portable;

impl Isa for Portable {}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum SimdLevel {
    /// AVX-512 F, BW, DQ and VL.
    #[cfg(target_arch = "x86_64")]
    Avx512(x86::Avx512),
    /// AVX2.
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx2),
    /// Arm's Advanced SIMD.
    #[cfg(target_arch = "aarch64")]
    Neon(arm::Neon),
    /// None in particular.
    Portable,
}

impl SimdLevel {
    /// All that this processor has, best first.
    pub fn available() -> Vec<Self> {
        let levels = [
            #[cfg(target_arch = "x86_64")]
            x86::Avx512::detect().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            x86::Avx2::detect().map(Self::Avx2),
            #[cfg(target_arch = "aarch64")]
            arm::Neon::detect().map(Self::Neon),
            Some(Self::Portable),
        ];
        levels.into_iter().flatten().collect()
    }

    /// The one that `FARNESS_SIMD` names, else the best.
    pub fn chosen() -> Result<Self> {
        let levels = Self::available();
        let Some(wanted) = std::env::var_os("FARNESS_SIMD").filter(|name| !name.is_empty()) else {
            return Ok(levels[0]);
        };
        let found = levels.iter().find(|level| wanted.eq_ignore_ascii_case(level.name()));
        found.copied().ok_or_else(|| {
            let names = levels.iter().map(|level| level.name()).collect::<Vec<_>>().join(", ");
            Error::Usage(format!("this processor has no FARNESS_SIMD={wanted:?}; use {names}"))
        })
    }

    /// Its name in `FARNESS_SIMD`.
    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
            Self::Portable => "portable",
        }
    }
}

/// `dispatch!(level, isa => kernel(isa, ..))` runs a kernel in the instructions of `level`.
macro_rules! dispatch {
    ($level:expr, $isa:ident => $kernel:expr) => {
        match $level {
            #[cfg(target_arch = "x86_64")]
            $crate::util::simd::SimdLevel::Avx512($isa) => $crate::util::simd::dispatch!(@in $isa, $kernel),
            #[cfg(target_arch = "x86_64")]
            $crate::util::simd::SimdLevel::Avx2($isa) => $crate::util::simd::dispatch!(@in $isa, $kernel),
            #[cfg(target_arch = "aarch64")]
            $crate::util::simd::SimdLevel::Neon($isa) => $crate::util::simd::dispatch!(@in $isa, $kernel),
            $crate::util::simd::SimdLevel::Portable => {
                let $isa = $crate::util::simd::Portable;
                $crate::util::simd::dispatch!(@in $isa, $kernel)
            }
        }
    };
    (@in $isa:ident, $kernel:expr) => {
        $crate::util::simd::Isa::enable($isa, #[inline(always)] || $kernel)
    };
}
pub(crate) use dispatch;

/// Starts loading `items[index]` into the second-level cache, which keeps more loads in flight than
/// the first. Any index is harmless.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults, and changes no register or memory.
    unsafe {
        std::arch::asm!("prfm pldl2keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::util::random::Random;

    #[inline(always)]
    fn every_operation(isa: impl Isa, a: Vec512, b: Vec512, mask: u32) -> Vec<[u64; 8]> {
        let (x, y) = (cast(a.0.map(|word| word as f64)), Vec512::of_f64(3.0));
        let short = [a, b].map(|line| Vec512(line.0.map(|word| word & u64::INFINITE)));
        let facts = [isa.equal32(a, b), isa.equal64(a, b), isa.any(isa.without(a, b)).into()];
        let lines = [
            [isa.or(a, b), isa.without(a, b)],
            [isa.add32(a, b), isa.add64(a, b)],
            [isa.min64(a, b), isa.relax64(short[0], short[1], b.0[0] >> 1)],
            [isa.max32(a, b), isa.max64(short[0], short[1])],
            [isa.keep32(mask, a), isa.keep64(mask, a)],
            [isa.and(a, b), isa.relax32(a, b, mask)],
            isa.sums(x, isa.div(x, y)).map(Vec512::of_f64),
            [isa.add(x, y), isa.mul(x, y)],
            [isa.div(x, y), Vec512([isa.ones(a).sum(); 8])],
            isa.widen(a),
        ];
        lines.concat().iter().map(|line| line.0).chain(facts.map(|fact| [fact.into(); 8])).collect()
    }

    #[test]
    fn every_level_agrees_with_the_portable_one() {
        let mut random = Random::new(1, 0);
        for _ in 0..500 {
            let pool = [0, u64::MAX, 1 << 63, random.bits(), random.bits()];
            let choices = 1 + random.index(pool.len());
            let [a, b] = [(); 2].map(|()| Vec512(from_fn(|_| pool[random.index(choices)])));
            let mask = random.bits() as u32;
            for level in SimdLevel::available() {
                let found = dispatch!(level, isa => every_operation(isa, a, b, mask));
                assert_eq!(found, every_operation(Portable, a, b, mask), "{level:?}");
            }
        }
    }
}
