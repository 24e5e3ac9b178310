//! Plain arrays, seen as atomic ones for a while.

use std::sync::atomic::{AtomicU32, AtomicU64};

/// An integer that has an atomic twin of the same size.
pub trait AsAtomic: Sized {
    /// The twin.
    type Atomic;

    /// Lets threads share `words`, wherever they were allocated.
    fn shared(words: &mut [Self]) -> &[Self::Atomic];
}

macro_rules! words {
    ($($word:ty: $atomic:ty),*) => {$(
        impl AsAtomic for $word {
            type Atomic = $atomic;

            fn shared(words: &mut [Self]) -> &[$atomic] {
                const { assert!(align_of::<$word>() == align_of::<$atomic>()) };
                // SAFETY: the two types have the same size, alignment and valid values, and the
                // borrow keeps out every plain access for as long as the atomics exist.
                unsafe { std::slice::from_raw_parts(words.as_mut_ptr().cast(), words.len()) }
            }
        }
    )*};
}

words!(u32: AtomicU32, u64: AtomicU64);
