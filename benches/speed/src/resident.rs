//! What an idle daemon's resident memory consists of.

use std::fs::File;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use ctxd::internals::{Size, split_frames};
use firmware_sim::display::Model;
use rustix::fs::{Advice, fadvise};

use crate::daemon::Daemon;
use crate::heading;

const CODE: &str = "the program's code";
const CONSTANTS: &str = "its constants, fonts and relocation tables";
const LIBRARIES: &str = "the C libraries";
const RELOCATED: &str = "relocated and writable data of both";
const BUFFERS: &str = "pictures and other large buffers";
const HEAPS: &str = "heaps";
const STACKS: &str = "stacks";
/// glibc starts each heap but the first at a multiple of this.
const HEAP_ALIGNMENT: u64 = 64 << 20;

pub fn parts(corpus: &Path) -> Result<()> {
    heading(
        "What is resident when idle, with a link panel and a client (MB)",
        &["Part", "As the program was cached", "Read from disk"],
    );
    let cached = measure(corpus)?;
    // A file that was just written is cached in pieces of up to 2 MB, and the kernel maps them whole.
    let program = File::open(crate::daemon::ctxd()?.get_program())?;
    program.sync_all()?;
    fadvise(&program, 0, None, Advice::DontNeed)?;
    for ((part, cached), (_, read)) in cached.into_iter().zip(measure(corpus)?) {
        println!("| {part} | {cached:.2} | {read:.2} |");
    }
    Ok(())
}

fn measure(corpus: &Path) -> Result<Vec<(&'static str, f64)>> {
    let folder = tempfile::tempdir()?;
    let port = folder.path().join("panel");
    let _panel = crate::daemon::panel(Model::Link, &port)?;
    let daemon = Daemon::start(&["--display", &format!("link:{}", port.display())])?;
    let mut client = daemon.connect()?;
    let stream = std::fs::read(corpus.join("ctx/motion/gauges.ctx"))?;
    let frames = split_frames(&stream, Size::new(480, 320));
    frames.iter().try_for_each(|(frame, _)| client.show(frame))?;
    std::thread::sleep(Duration::from_secs(6));

    let program = daemon.proc().join("exe").read_link()?;
    let smaps = std::fs::read_to_string(daemon.proc().join("smaps"))?;
    let sizes = resident_sizes(&smaps, &program.to_string_lossy()).context("cannot read smaps")?;
    let total =
        |part| sizes.iter().filter(|(own, _)| *own == part).map(|(_, size)| size).sum::<f64>();
    let parts = [CODE, CONSTANTS, LIBRARIES, RELOCATED, BUFFERS, HEAPS, STACKS];
    let mut rows = parts.map(|part| (part, total(part))).to_vec();
    rows.push(("all", sizes.iter().map(|(_, size)| size).sum()));
    rows.push(("of which not files' pages", daemon.memory("RssAnon")?));
    Ok(rows)
}

/// The megabytes that each mapping adds to each part.
fn resident_sizes(smaps: &str, program: &str) -> Option<Vec<(&'static str, f64)>> {
    let mut sizes = Vec::new();
    let mut lines = smaps.lines();
    let mut follows_guard = false;
    while let Some(header) = lines.next() {
        let fields: Vec<_> = lines.by_ref().take_while(|it| !it.starts_with("VmFlags:")).collect();
        let megabytes = |name| {
            let value = fields.iter().find_map(|line| line.strip_prefix(name))?;
            Some(value.strip_suffix("kB")?.trim().parse::<f64>().ok()? / 1024.0)
        };
        let (resident, anonymous) = (megabytes("Rss:")?, megabytes("Anonymous:")?);
        let words: Vec<_> = header.split_whitespace().collect();
        let start = u64::from_str_radix(header.split_once('-')?.0, 16).ok()?;
        let (mode, name) = (*words.get(1)?, words.get(5).copied().unwrap_or_default());
        let (of_file, of_rest) = match name {
            _ if header.ends_with(program) && mode.contains('x') => (CODE, RELOCATED),
            _ if header.ends_with(program) => (CONSTANTS, RELOCATED),
            _ if name.starts_with('/') => (LIBRARIES, RELOCATED),
            _ if name == "[heap]" || start % HEAP_ALIGNMENT == 0 => (LIBRARIES, HEAPS),
            _ if name == "[stack]" || follows_guard => (LIBRARIES, STACKS),
            _ => (LIBRARIES, BUFFERS),
        };
        sizes.extend([(of_file, resident - anonymous), (of_rest, anonymous)]);
        follows_guard = mode == "---p" && megabytes("Size:")? < 0.1;
    }
    Some(sizes)
}
