//! `ctxd render`.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use ctxd_client::Theme;
use ctxd_client::language::Language;
use ctxd_picture::Fit;
use ctxd_pixels::Size;
use ctxd_raster::Rasterizer;

use super::source::{self, FileKind, Source};
use super::still::{self, Options};
use super::{eprint, exit_code};
use crate::daemon::config::Background;

/// Extensions that promise a format other than PNG.
const OTHER_FORMATS: [&str; 26] = [
    "avif", "bmp", "eps", "exr", "gif", "heic", "heif", "ico", "jfif", "jpe", "jpeg", "jpg", "jxl",
    "pam", "pbm", "pdf", "pgm", "pnm", "ppm", "qoi", "raw", "svg", "tga", "tif", "tiff", "webp",
];

/// Draw a file's last frame to a PNG, without a daemon
#[derive(clap::Args)]
pub struct Arguments {
    /// A picture, ctx stream, GSK document or GGUIML interface; - is standard input
    file: PathBuf,

    /// The PNG to write; - is standard output
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,

    /// The canvas in pixels [default: a picture's or GSK document's own size, else 800x480]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,

    /// How a picture is scaled to the canvas [default: contain]
    #[arg(long, value_name = "contain|cover|fill|none")]
    fit: Option<Fit>,

    /// The character cell, which ctx's `@` unit counts [default: 10x20; for text, one that suits the size]
    #[arg(long, value_name = "WxH")]
    cell: Option<Size>,

    /// A CSS colour for where nothing is drawn [default: transparent for GSK, and for a picture without --size; else black]
    #[arg(long, value_name = "COLOR")]
    background: Option<Background>,

    /// More fonts, tried before the system's; may be repeated
    #[arg(long, value_name = "DIR")]
    font_dir: Vec<PathBuf>,

    /// A style sheet for GGUIML, in ISTF or CSS
    #[arg(long, value_name = "FILE")]
    style: Option<PathBuf>,

    /// Whether GGUIML interfaces start dark or light [default: dark]
    #[arg(long)]
    theme: Option<Theme>,

    /// What scan-converts and shades: fast, or tiny-skia for all that it can do [default: fast]
    #[arg(long, value_name = "fast|tiny-skia")]
    rasterizer: Option<Rasterizer>,

    /// The file's language [default: by its extension, else by how it begins]
    #[arg(long)]
    format: Option<Language>,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    check_extension(&arguments.output)?;
    if is_same_file(&arguments.file, &arguments.output) {
        bail!("{} is the input, and would be lost; pass another -o", arguments.output.display());
    }
    let source = Source::read(&arguments.file, arguments.format)?.with_fit(arguments.fit);
    let FileKind::Picture(language) = source.kind else {
        bail!("{} is a style sheet; pass it with --style, beside a GGUIML document", source.name());
    };
    let options = Options {
        size: arguments.size,
        cell: arguments.cell,
        theme: arguments.theme,
        rasterizer: arguments.rasterizer.unwrap_or_default(),
        background: arguments.background.map(|color| color.0),
        fonts: source::fonts(&arguments.font_dir)?,
        style: arguments.style.as_deref().map(source::style).transpose()?,
    };
    let drawn = still::draw(&source, language, options, &mut |diagnostic| {
        eprint(source.locate(diagnostic))
    });
    if let Some(picture) = drawn.picture {
        // The encoder holds a copy of the rows, and the encoded file.
        still::check_memory(2, picture.size()).map_err(|error| source.error(&error))?;
        source::write(&arguments.output, &picture.encode_png()?)?;
    }
    Ok(exit_code(!drawn.was_refused))
}

fn is_same_file(input: &Path, output: &Path) -> bool {
    let identity = |path: &Path| {
        let metadata = path.metadata().ok().filter(|it| it.is_file() && path != "-")?;
        Some((metadata.dev(), metadata.ino()))
    };
    identity(input).is_some_and(|input| Some(input) == identity(output))
}

fn check_extension(output: &Path) -> Result<()> {
    let extension = output.extension().unwrap_or_default();
    if OTHER_FORMATS.iter().any(|other| extension.eq_ignore_ascii_case(other)) {
        bail!(
            "render writes only PNG, and {} names another format; pass -o {}",
            output.display(),
            output.with_extension("png").display()
        );
    }
    Ok(())
}
