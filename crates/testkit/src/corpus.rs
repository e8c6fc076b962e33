//! Finds the test corpus, which is other people's work and lives outside the repository.

use std::path::{Path, PathBuf};

/// The corpus folder `name`, or `None` after saying that the calling test is skipped.
///
/// # Panics
/// With `CI=true`, where a missing corpus is a failure.
pub fn corpus(name: &str) -> Option<PathBuf> {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus");
    let folder = std::env::var_os("CTXD_CORPUS").map_or_else(default, PathBuf::from).join(name);
    if folder.is_dir() {
        return Some(folder);
    }
    skip(&format!("no corpus at {}; set CTXD_CORPUS", folder.display()));
    None
}

/// Says that the calling test is skipped, past the test runner's capture of output.
///
/// # Panics
/// With `CI=true`, where every test must run.
pub fn skip(reason: &str) {
    use std::io::Write;
    assert!(std::env::var("CI").as_deref() != Ok("true"), "{reason}");
    let thread = std::thread::current();
    let _ = writeln!(std::io::stderr(), "skipped {}: {reason}", thread.name().unwrap_or("a test"));
}
