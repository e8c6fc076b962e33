//! Finds a layout's files, among those built in or on disk, for the shape of a canvas.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use ctxd_bind::{Canvas, Document, Files, LoadError};
use ctxd_lang::wording::{quoted, suggestion};

macro_rules! built_in {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../layouts/", $name)))),*] };
}

/// The names of the built-in layouts.
pub const LAYOUTS: [&str; 4] = ["default", "graphs", "clock", "pages"];
const FILES: &[(&str, &str)] = built_in![
    "default.ggui",
    "default.tall.ggui",
    "default.square.ggui",
    "default.bar.ggui",
    "default.tower.ggui",
    "default.tiny.ggui",
    "graphs.ggui",
    "graphs.tall.ggui",
    "graphs.square.ggui",
    "graphs.bar.ggui",
    "graphs.tiny.ggui",
    "clock.ggui",
    "clock.tall.ggui",
    "clock.square.ggui",
    "clock.bar.ggui",
    "clock.tiny.ggui",
    "pages.ggui",
    "pages.tall.ggui",
    "pages.square.ggui",
    "pages.bar.ggui",
    "pages.tower.ggui",
    "pages.tiny.ggui",
    "parts.ggui",
    "monitor.css",
];
/// The sheet of every layout in a folder that has none of its own name.
const SHARED_SHEET: &str = "monitor.css";
const SHARED_PARTS: &str = "parts.ggui";

/// A name, and whether a canvas of this width and height has that shape.
type Shape = (&'static str, fn([f64; 2]) -> bool);
const SHAPES: [Shape; 5] = [
    ("tiny", |[width, height]| width.min(height) < 160.0),
    ("bar", |[width, height]| width / height >= 2.4),
    ("tower", |[width, height]| width / height <= 1.0 / 2.4),
    ("tall", |[width, height]| width / height < 0.85),
    ("square", |[width, height]| (0.85..=1.18).contains(&(width / height))),
];

/// A built-in layout, or a GGUIML file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    path: PathBuf,
    is_built_in: bool,
}

/// A word that is neither a built-in layout nor a path.
#[derive(Debug, thiserror::Error)]
#[error("there is no layout {}{}\nThe built-in ones are {}; a file's name ends in .ggui", quoted(.0), suggestion(.0, LAYOUTS), LAYOUTS.join(", "))]
pub struct UnknownLayout(String);

/// Why a layout was not copied.
#[derive(Debug, thiserror::Error)]
pub enum CopyError {
    /// It is a file already.
    #[error("only a built-in layout can be copied: {}", LAYOUTS.join(", "))]
    NotBuiltIn,
    /// A file of that name has other contents.
    #[error("{} is already there; nothing was copied", .0.display())]
    Exists(PathBuf),
    /// The folder or a file cannot be made.
    #[error("cannot write {}: {}", .0.display(), .1)]
    Unwritable(PathBuf, io::Error),
}

impl Default for Layout {
    fn default() -> Self {
        Self { path: FILES[0].0.into(), is_built_in: true }
    }
}

impl FromStr for Layout {
    type Err = UnknownLayout;

    fn from_str(text: &str) -> Result<Self, UnknownLayout> {
        if LAYOUTS.contains(&text) {
            Ok(Self { path: format!("{text}.ggui").into(), is_built_in: true })
        } else if text.contains(['.', '/']) || Path::new(text).is_file() {
            Ok(Self { path: text.into(), is_built_in: false })
        } else {
            Err(UnknownLayout(text.into()))
        }
    }
}

impl Layout {
    /// Reads `NAME.SHAPE.ggui` if the canvas has that shape and the file is there, and else `NAME.ggui`.
    pub fn load(&self, canvas: Canvas, files: &mut Files) -> Result<Document, LoadError> {
        let mut read = |path: &Path| match self.is_built_in {
            true => built_in(path).map(Vec::from).ok_or(ErrorKind::NotFound.into()),
            false => files.read(path),
        };
        let variants = shapes(canvas).into_iter().map(|shape| self.variant(shape));
        let (path, text) = match first_of(variants, &mut read)? {
            Some(variant) => variant,
            None => (
                self.path.clone(),
                read(&self.path).map_err(|error| unreadable(&self.path, error))?,
            ),
        };
        let mut document = Document::new(&path, &text, &mut read)?;
        let sheets = [self.path.with_extension("css"), self.path.with_file_name(SHARED_SHEET)];
        document.sheet = first_of(sheets.into_iter(), &mut read)?;
        Ok(document)
    }

    /// Watches the layout's files for other shapes than that of `shown`.
    pub(crate) fn other_shapes(&self, shown: &Path) -> Files {
        let all =
            SHAPES.map(|(shape, _)| self.variant(shape)).into_iter().chain([self.path.clone()]);
        let mut files = Files::default();
        all.filter(|path| !self.is_built_in && path != shown).for_each(|path| files.watch(&path));
        files
    }

    fn variant(&self, shape: &str) -> PathBuf {
        let extension = self.path.extension().unwrap_or_default().display();
        self.path.with_extension(format!("{shape}.{extension}"))
    }

    /// Writes a built-in layout's files into a folder, and gives the path to show. No file is replaced.
    pub fn copy(&self, folder: &Path) -> Result<PathBuf, CopyError> {
        if !self.is_built_in {
            return Err(CopyError::NotBuiltIn);
        }
        let is_used = |name: &str| {
            Path::new(name).file_prefix() == self.path.file_prefix()
                || [SHARED_SHEET, SHARED_PARTS].contains(&name)
        };
        let files = FILES
            .iter()
            .filter(|(name, _)| is_used(name))
            .map(|(name, text)| (folder.join(name), text));
        let new: Vec<_> = files
            .filter(|(path, text)| !std::fs::read(path).is_ok_and(|old| old == text.as_bytes()))
            .collect();
        if let Some((path, _)) = new.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
            return Err(CopyError::Exists(path.clone()));
        }
        std::fs::create_dir_all(folder)
            .map_err(|error| CopyError::Unwritable(folder.into(), error))?;
        for (path, text) in new {
            let written = std::fs::File::create_new(&path)
                .and_then(|mut file| file.write_all(text.as_bytes()));
            written.map_err(|error| CopyError::Unwritable(path, error))?;
        }
        Ok(folder.join(&self.path))
    }
}

fn built_in(path: &Path) -> Option<&'static str> {
    FILES.iter().find(|(name, _)| Path::new(name) == path).map(|(_, text)| *text)
}

fn unreadable(path: &Path, error: io::Error) -> LoadError {
    LoadError::Unreadable { path: path.to_owned(), error }
}

/// The first of the files that exists, with its contents.
fn first_of(
    paths: impl Iterator<Item = PathBuf>,
    read: &mut impl FnMut(&Path) -> io::Result<Vec<u8>>,
) -> Result<Option<(PathBuf, Vec<u8>)>, LoadError> {
    for path in paths {
        match read(&path) {
            Ok(bytes) => return Ok(Some((path, bytes))),
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(unreadable(&path, error)),
        }
    }
    Ok(None)
}

/// The shapes that a canvas has, the most particular first. A wide one has none.
fn shapes((width, height): Canvas) -> Vec<&'static str> {
    let size = [width, height].map(f64::from);
    SHAPES.into_iter().filter(|(_, fits)| fits(size)).map(|(shape, _)| shape).collect()
}
