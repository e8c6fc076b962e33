//! Reads an interface's files, and notices when one of them changes.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

const MAX_FILE_BYTES: u64 = 32 << 20;

/// A file's modification time and length, if it exists.
type Version = Option<(SystemTime, u64)>;

/// Every file that has been asked for, whether or not it was there.
#[derive(Default)]
pub struct Files(Vec<(PathBuf, Version)>);

impl Files {
    /// Reads a regular file whole.
    pub fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        // The version is taken first, so that no change is missed.
        self.watch(path);
        let file = path.metadata()?;
        if !file.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        } else if file.len() > MAX_FILE_BYTES {
            return Err(io::Error::other(format!("it is over {} MiB", MAX_FILE_BYTES >> 20)));
        }
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_FILE_BYTES).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Notes a file's version without reading it.
    pub fn watch(&mut self, path: &Path) {
        self.0.push((path.to_owned(), version_of(path)));
    }

    /// The files that have been edited since they were noted, or since this was last asked.
    pub fn take_edited(&mut self) -> Vec<PathBuf> {
        let edited = |(path, known): &mut (PathBuf, Version)| {
            let version = version_of(path)?;
            (known.replace(version)? != version).then(|| path.clone())
        };
        self.0.iter_mut().filter_map(edited).collect()
    }

    /// Whether one has changed, come or gone since it was asked for.
    pub(crate) fn have_changed(&self) -> bool {
        self.0.iter().any(|(path, version)| version_of(path) != *version)
    }
}

fn version_of(path: &Path) -> Version {
    let file = path.metadata().ok()?;
    Some((file.modified().ok()?, file.len()))
}
