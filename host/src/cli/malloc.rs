//! glibc's allocator under `ulimit -v`.

/// glibc reserves 128 MiB of addresses for each thread's heap. Where a limit refuses that, it asks
/// again at every allocation, and the program crawls.
pub fn share_under_a_limit() {
    if farness_engine::util::memory::address_space_left().is_some() {
        #[allow(unsafe_code)]
        // SAFETY: it takes no pointers, and no other thread is allocating yet.
        unsafe {
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}
