//! glibc's allocator under `ulimit -v`.

/// glibc reserves 128 MiB of addresses for each thread's heap. Where a limit refuses that, it asks
/// again at every allocation, and the program crawls.
pub fn share_under_a_limit() {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    #[allow(unsafe_code)]
    // SAFETY: `limit` outlives the call that fills it, and no other thread is allocating yet.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) == 0
            && limit.rlim_cur != libc::RLIM_INFINITY
        {
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}
