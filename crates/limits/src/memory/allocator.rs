//! Tunes glibc's allocator for a daemon whose threads and large buffers come and go.

/// Makes the allocator return freed memory to the system. Call it before any other thread starts.
#[cfg(target_env = "gnu")]
pub fn configure() {
    let settings = [
        // Each arena reserves 64 MiB of address space, and keeps its own free memory.
        (libc::M_ARENA_MAX, 3),
        // Unless they are set, these two rise to the size of the largest buffer ever freed, and
        // memory is no longer returned to the system.
        (libc::M_MMAP_THRESHOLD, 512 << 10),
        (libc::M_TRIM_THRESHOLD, 4 << 20),
    ];
    for (parameter, value) in settings {
        #[expect(unsafe_code, reason = "the C library's allocator has no other interface")]
        // SAFETY: it takes two integers, and no other thread has started.
        unsafe {
            libc::mallopt(parameter, value);
        }
    }
}

/// Does nothing: other C libraries return freed memory by themselves.
#[cfg(not(target_env = "gnu"))]
pub fn configure() {}

/// Returns to the system the free pages that lie between used ones. It takes milliseconds.
pub fn release() {
    #[cfg(target_env = "gnu")]
    #[expect(unsafe_code, reason = "the C library's allocator has no other interface")]
    // SAFETY: it takes an integer, and locks what it works on.
    unsafe {
        libc::malloc_trim(0);
    }
}
