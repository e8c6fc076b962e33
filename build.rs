//! Links a release of the daemon so that less of it must be in memory.
//!
//! Each option is tried on an empty program first, and is left out if the linker or the C library lacks it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

/// Puts the functions that every daemon runs side by side. They are a small part of the code, but would
/// otherwise lie among the rest, which the kernel loads along with them.
const HOT_CODE: &str = include_str!("packaging/hot-code.ld");
/// The loader reads the whole table of relocations, and this makes it far smaller.
const PACK_RELOCATIONS: &str = "-Wl,-z,pack-relative-relocs";

fn main() -> io::Result<()> {
    // It names no file, since the benchmark's package shares this script from another folder.
    println!("cargo::rerun-if-env-changed=RUSTC_LINKER");
    if variable("PROFILE") != "release" {
        return Ok(());
    }
    let folder = PathBuf::from(variable("OUT_DIR"));
    let script = folder.join("hot-code.ld");
    fs::write(&script, HOT_CODE)?;
    fs::write(folder.join("probe.rs"), "fn main() {}")?;
    // packaging/hot_code.py reads the map.
    let map = folder.join("ctxd.map");
    let mut options =
        vec![format!("-T{}", script.display()), format!("-Wl,-Map={}", map.display())];
    // Only running a program shows whether the C library can unpack them.
    if is_native() {
        options.push(PACK_RELOCATIONS.to_owned());
    }
    for option in options.iter().filter(|option| works(option, &folder)) {
        println!("cargo::rustc-link-arg-bin=ctxd={option}");
    }
    Ok(())
}

/// Whether an empty program links with `option` without a warning, and runs if it is for this machine.
fn works(option: &str, folder: &Path) -> bool {
    let probe = folder.join("probe");
    let mut rustc = Command::new(variable("RUSTC"));
    rustc
        .arg(folder.join("probe.rs"))
        .arg("-o")
        .arg(&probe)
        .args(["--target", &variable("TARGET")]);
    rustc.args(variable("CARGO_ENCODED_RUSTFLAGS").split_terminator('\x1f'));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.args([option, "-Wl,--fatal-warnings"].map(|option| format!("-Clink-arg={option}")));
    succeeds(&mut rustc) && (!is_native() || succeeds(&mut Command::new(probe)))
}

fn succeeds(command: &mut Command) -> bool {
    command.stdout(Stdio::null()).status().is_ok_and(|status| status.success())
}

fn is_native() -> bool {
    variable("HOST") == variable("TARGET")
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}
