//! NEON. It is part of the target's baseline, so the portable bodies compile to it as well; these
//! are the operations that a compiler does not find by itself.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::{Isa, Vec512};

/// Arm's Advanced SIMD.
#[derive(Clone, Copy, Debug)]
pub struct Neon(());

impl Neon {
    pub(super) fn detect() -> Option<Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(Self(()))
    }
}

impl Isa for Neon {
    #[inline(always)]
    fn ones(self, a: Vec512) -> Vec512 {
        let [a, b, c, d]: [uint8x16_t; 4] = cast(a);
        // SAFETY: the token proves NEON, and these touch no memory.
        let counts = unsafe {
            let pairs = [vaddq_u8(vcntq_u8(a), vcntq_u8(b)), vaddq_u8(vcntq_u8(c), vcntq_u8(d))];
            vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(vaddq_u8(pairs[0], pairs[1]))))
        };
        let [low, high]: [u64; 2] = cast(counts);
        Vec512([low, high, 0, 0, 0, 0, 0, 0])
    }

    #[inline(always)]
    fn any(self, a: Vec512) -> bool {
        let [a, b, c, d]: [uint32x4_t; 4] = cast(a);
        // SAFETY: the token proves NEON, and these touch no memory.
        unsafe { vmaxvq_u32(vorrq_u32(vorrq_u32(a, b), vorrq_u32(c, d))) != 0 }
    }
}
