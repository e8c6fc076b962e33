//! Fits glibc's allocator to a daemon whose threads and large buffers come and go.

#[cfg(target_env = "gnu")]
pub fn configure() {
    // Each arena reserves 64 MiB of address space, and keeps its own leftovers.
    let arenas = (libc::M_ARENA_MAX, 3);
    // Left alone, these two rise with the largest buffer ever freed, and memory stops going back.
    let (mapped, trimmed) =
        ((libc::M_MMAP_THRESHOLD, 512 << 10), (libc::M_TRIM_THRESHOLD, 4 << 20));
    for (parameter, value) in [arenas, mapped, trimmed] {
        #[expect(unsafe_code, reason = "the C library's allocator has no other interface")]
        // SAFETY: it takes two integers, and no other thread has started.
        unsafe {
            libc::mallopt(parameter, value);
        }
    }
}

#[cfg(not(target_env = "gnu"))]
pub fn configure() {}

/// Gives the system the freed pages that lie between live ones. It takes milliseconds.
pub fn release() {
    #[cfg(target_env = "gnu")]
    #[expect(unsafe_code, reason = "the C library's allocator has no other interface")]
    // SAFETY: it takes an integer, and locks what it works on.
    unsafe {
        libc::malloc_trim(0);
    }
}
