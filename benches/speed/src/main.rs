//! Every figure of docs/performance.md, from one run. Arguments name the parts to run.

mod daemon;
mod drawing;
mod generated;
mod parser;
mod peers;
mod phases;
mod process;
mod resident;
mod scrolling;
mod surfaces;
mod targets;
mod timing;
mod touch;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

type Part = fn(&Path) -> Result<()>;

/// `apps` is first because a child's peak memory counts that of its parent at the time.
const PARTS: &[(&str, Part)] = &[
    ("apps", process::apps),
    ("redraw", drawing::redraw),
    ("content", drawing::content),
    ("motion", drawing::motion),
    ("scrolling", scrolling::steps),
    ("parser", parser::path_data),
    ("growth", process::growth),
    ("start", process::start),
    ("idle", process::idle),
    ("resident", resident::parts),
    ("latency", process::latency),
    ("surfaces", surfaces::acknowledgement),
    ("touch", touch::slider),
];

fn main() -> Result<()> {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus");
    let corpus = std::env::var_os("CTXD_CORPUS").map_or_else(default, PathBuf::from);
    ensure!(corpus.is_dir(), "no corpus at {}; set CTXD_CORPUS", corpus.display());
    let wanted: Vec<_> = std::env::args().skip(1).collect();
    let names: Vec<_> = PARTS.iter().map(|(name, _)| *name).collect();
    ensure!(
        wanted.iter().all(|name| names.contains(&&**name)),
        "the parts are: {}",
        names.join(", ")
    );
    keep_to_two_processors()?;
    let mut failed = Vec::new();
    for (name, part) in PARTS {
        let is_wanted = wanted.is_empty() || wanted.iter().any(|wanted| wanted == name);
        if is_wanted && let Err(error) = part(&corpus) {
            eprintln!("{name}: {error:#}");
            failed.push(*name);
        }
    }
    targets::print();
    ensure!(failed.is_empty(), "these parts failed: {}", failed.join(", "));
    Ok(())
}

/// vello_cpu's caller works beside its pool, so only this keeps it to two busy threads anywhere.
fn keep_to_two_processors() -> Result<()> {
    let (allowed, mut two) = (sched_getaffinity(None)?, CpuSet::new());
    (0..CpuSet::MAX_CPU).filter(|&cpu| allowed.is_set(cpu)).take(2).for_each(|cpu| two.set(cpu));
    Ok(sched_setaffinity(None, &two)?)
}

/// The files of a folder that have this extension, each with its name.
fn files(folder: &Path, extension: &str) -> Result<Vec<(String, PathBuf)>> {
    let paths = std::fs::read_dir(folder)?.flatten().map(|entry| entry.path());
    let paths = paths.filter(|path| path.extension().is_some_and(|own| own == extension));
    let mut files: Vec<_> =
        paths.filter_map(|path| Some((path.file_stem()?.to_str()?.to_owned(), path))).collect();
    files.sort();
    Ok(files)
}

fn heading(title: &str, columns: &[&str]) {
    println!("\n{title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

/// Neighbouring cells of a table.
fn cells(figures: &[f64], decimals: usize) -> String {
    let cells: Vec<_> = figures.iter().map(|figure| format!("{figure:.decimals$}")).collect();
    cells.join(" | ")
}
