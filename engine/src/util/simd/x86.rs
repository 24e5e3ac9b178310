//! AVX-512 and AVX2.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{Isa, Vec512};

/// Calls intrinsics from a method of a token.
macro_rules! proven {
    ($call:expr) => {
        // SAFETY: the intrinsics touch no memory, and a token exists only once `detect` has found
        // all the features that its methods use.
        unsafe { $call }
    };
}

/// Declares a token, with the features that it stands for.
macro_rules! token {
    ($(#[$doc:meta])* $name:ident, $enable:ident: $($feature:tt),*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name(());

        impl $name {
            pub(super) fn detect() -> Option<Self> {
                ($(is_x86_feature_detected!($feature))&&*).then_some(Self(()))
            }
        }

        $(#[target_feature(enable = $feature)])*
        fn $enable<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
    };
}

token! {
    /// The AVX-512 of Skylake and later.
    Avx512, with_avx512: "avx512f", "avx512bw", "avx512dq", "avx512vl", "bmi1", "bmi2", "lzcnt", "popcnt"
}

token! {
    /// The AVX2 of Haswell and later.
    Avx2, with_avx2: "avx2", "bmi1", "bmi2", "lzcnt", "popcnt"
}

/// The number of set bits in each value of 4 bits, once for each 128 bits of a register.
const NIBBLE_ONES: [[u8; 16]; 4] = [[0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4]; 4];

macro_rules! whole {
    ($($name:ident = $intrinsic:ident;)*) => {
        $(#[inline(always)]
        fn $name(self, a: Vec512, b: Vec512) -> Vec512 {
            cast(proven!($intrinsic(cast(a), cast(b))))
        })*
    };
}

impl Isa for Avx512 {
    #[inline(always)]
    fn enable<R>(self, kernel: impl FnOnce() -> R) -> R {
        proven!(with_avx512(kernel))
    }

    whole! {
        or = _mm512_or_si512;
        and = _mm512_and_si512;
        add32 = _mm512_add_epi32;
        min32 = _mm512_min_epu32;
        max32 = _mm512_max_epu32;
        add64 = _mm512_add_epi64;
        min64 = _mm512_min_epu64;
        max64 = _mm512_max_epu64;
        add = _mm512_add_pd;
        mul = _mm512_mul_pd;
        div = _mm512_div_pd;
    }

    #[inline(always)]
    fn without(self, a: Vec512, b: Vec512) -> Vec512 {
        cast(proven!(_mm512_andnot_si512(cast(b), cast(a))))
    }

    #[inline(always)]
    fn equal32(self, a: Vec512, b: Vec512) -> u32 {
        proven!(_mm512_cmpeq_epi32_mask(cast(a), cast(b))).into()
    }

    #[inline(always)]
    fn equal64(self, a: Vec512, b: Vec512) -> u32 {
        proven!(_mm512_cmpeq_epi64_mask(cast(a), cast(b))).into()
    }

    #[inline(always)]
    fn any(self, a: Vec512) -> bool {
        proven!(_mm512_test_epi32_mask(cast(a), cast(a))) != 0
    }

    /// By table, as the processors beside most V100 cards lack `vpopcntq`.
    #[inline(always)]
    fn ones(self, a: Vec512) -> Vec512 {
        cast(proven!({
            let (table, nibble) = (cast(NIBBLE_ONES), _mm512_set1_epi8(15));
            let low = _mm512_and_si512(cast(a), nibble);
            let high = _mm512_and_si512(_mm512_srli_epi16::<4>(cast(a)), nibble);
            let bytes =
                _mm512_add_epi8(_mm512_shuffle_epi8(table, low), _mm512_shuffle_epi8(table, high));
            _mm512_sad_epu8(bytes, _mm512_setzero_si512())
        }))
    }

    #[inline(always)]
    fn keep32(self, mask: u32, a: Vec512) -> Vec512 {
        cast(proven!(_mm512_maskz_mov_epi32(mask as u16, cast(a))))
    }

    #[inline(always)]
    fn keep64(self, mask: u32, a: Vec512) -> Vec512 {
        cast(proven!(_mm512_maskz_mov_epi64(mask as u8, cast(a))))
    }

    #[inline(always)]
    fn sums(self, a: Vec512, b: Vec512) -> [f64; 2] {
        proven!(sums256(cast([a, b])))
    }

    #[inline(always)]
    fn widen(self, a: Vec512) -> [Vec512; 2] {
        let [low, high]: [__m256i; 2] = cast(a);
        cast(proven!([_mm512_cvtepu32_epi64(low), _mm512_cvtepu32_epi64(high)]))
    }
}

/// Applies an expression to each half of two vectors.
macro_rules! halves {
    ($a:ident, $b:ident => $half:expr) => {{
        let ([a0, a1], [b0, b1]): ([__m256i; 2], [__m256i; 2]) = (cast($a), cast($b));
        let ($a, $b) = (cast(a0), cast(b0));
        let low = proven!($half);
        let ($a, $b) = (cast(a1), cast(b1));
        [low, proven!($half)]
    }};
}

macro_rules! halved {
    ($($name:ident($a:ident, $b:ident) = $half:expr;)*) => {
        $(#[inline(always)]
        fn $name(self, $a: Vec512, $b: Vec512) -> Vec512 {
            cast(halves!($a, $b => $half))
        })*
    };
}

#[inline]
#[target_feature(enable = "avx2")]
fn ones256(a: __m256i) -> __m256i {
    let (table, nibble) = (cast([NIBBLE_ONES[0]; 2]), _mm256_set1_epi8(15));
    let low = _mm256_shuffle_epi8(table, _mm256_and_si256(a, nibble));
    let high = _mm256_shuffle_epi8(table, _mm256_and_si256(_mm256_srli_epi16::<4>(a), nibble));
    _mm256_sad_epu8(_mm256_add_epi8(low, high), _mm256_setzero_si256())
}

/// See [`Isa::sums`].
#[inline]
#[target_feature(enable = "avx2")]
fn sums256([a, b]: [[__m256d; 2]; 2]) -> [f64; 2] {
    let (a, b) = (_mm256_add_pd(a[0], a[1]), _mm256_add_pd(b[0], b[1]));
    let pairs = _mm256_add_pd(_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b));
    cast(_mm_add_pd(_mm256_castpd256_pd128(pairs), _mm256_extractf128_pd::<1>(pairs)))
}

impl Isa for Avx2 {
    #[inline(always)]
    fn enable<R>(self, kernel: impl FnOnce() -> R) -> R {
        proven!(with_avx2(kernel))
    }

    halved! {
        or(a, b) = _mm256_or_si256(a, b);
        and(a, b) = _mm256_and_si256(a, b);
        without(a, b) = _mm256_andnot_si256(b, a);
        add32(a, b) = _mm256_add_epi32(a, b);
        min32(a, b) = _mm256_min_epu32(a, b);
        max32(a, b) = _mm256_max_epu32(a, b);
        add64(a, b) = _mm256_add_epi64(a, b);
        max64(a, b) = _mm256_blendv_epi8(a, b, _mm256_cmpgt_epi64(b, a));
        add(a, b) = _mm256_add_pd(a, b);
        mul(a, b) = _mm256_mul_pd(a, b);
        div(a, b) = _mm256_div_pd(a, b);
    }

    #[inline(always)]
    fn equal32(self, a: Vec512, b: Vec512) -> u32 {
        let [low, high] = halves!(a, b => _mm256_movemask_ps(cast(_mm256_cmpeq_epi32(a, b))));
        (high << 8 | low) as u32
    }

    #[inline(always)]
    fn equal64(self, a: Vec512, b: Vec512) -> u32 {
        let [low, high] = halves!(a, b => _mm256_movemask_pd(cast(_mm256_cmpeq_epi64(a, b))));
        (high << 4 | low) as u32
    }

    #[inline(always)]
    fn any(self, a: Vec512) -> bool {
        let [low, high]: [__m256i; 2] = cast(a);
        proven!(_mm256_testz_si256(_mm256_or_si256(low, high), _mm256_or_si256(low, high))) == 0
    }

    #[inline(always)]
    fn ones(self, a: Vec512) -> Vec512 {
        let [low, high]: [__m256i; 2] = cast(a);
        cast(proven!([ones256(low), ones256(high)]))
    }

    /// AVX2 compares only signed lanes, which `a - length` is, and `b + length` may not be. A blend
    /// by 64-bit lanes would compile to masked stores, which are slow on AMD's processors.
    #[inline(always)]
    fn relax64(self, a: Vec512, b: Vec512, length: u64) -> Vec512 {
        let length = cast([length; 4]);
        cast(halves!(a, b => {
            let is_lower = _mm256_cmpgt_epi64(_mm256_sub_epi64(a, length), b);
            _mm256_blendv_epi8(a, _mm256_add_epi64(b, length), is_lower)
        }))
    }

    #[inline(always)]
    fn sums(self, a: Vec512, b: Vec512) -> [f64; 2] {
        proven!(sums256(cast([a, b])))
    }
}
