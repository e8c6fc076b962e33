//! Every figure of docs/performance.md, from one run. Arguments name the parts to run.

mod daemon;
mod drawing;
mod parser;
mod peers;
mod process;
mod timing;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

type Part = fn(&Path) -> Result<()>;

/// `apps` is first because a child's peak memory counts that of its parent at the time.
const PARTS: [(&str, Part); 8] = [
    ("apps", process::apps),
    ("redraw", drawing::redraw),
    ("motion", drawing::motion),
    ("parser", parser::path_data),
    ("growth", process::growth),
    ("start", process::start),
    ("idle", process::idle),
    ("latency", process::latency),
];

fn main() -> Result<()> {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus");
    let corpus = std::env::var_os("CTXD_CORPUS").map_or_else(default, PathBuf::from);
    ensure!(corpus.is_dir(), "no corpus at {}; set CTXD_CORPUS", corpus.display());
    let (wanted, names): (Vec<_>, _) =
        (std::env::args().skip(1).collect(), PARTS.map(|(name, _)| name));
    ensure!(
        wanted.iter().all(|name| names.contains(&&**name)),
        "the parts are: {}",
        names.join(", ")
    );
    for (name, part) in PARTS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            part(&corpus)?;
        }
    }
    Ok(())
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
