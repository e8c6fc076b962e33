//! A PNG file that follows the screen.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use ctxd_pixels::{Bitmap, scale};

use super::retry::{RETRY_INTERVAL, Retry};
use super::{Feed, OnExit, log_span, percent_to_byte};

/// The least time between two writes.
const MIN_WRITE_INTERVAL: Duration = Duration::from_millis(30);

/// Writes the picture to `path` now, and keeps it up to date on a thread that ends after the feed stops.
pub fn start(path: &Path, mut feed: Feed) -> Result<JoinHandle<()>> {
    feed.refresh();
    let target =
        Target::new(path).and_then(|target| target.replace(feed.picture()).map(|()| target));
    let target = target.with_context(|| format!("cannot write png:{}", path.display()))?;
    let span = log_span(&format!("png:{}", path.display()));
    let run = move || span.in_scope(|| follow(&target, feed));
    Ok(thread::Builder::new().name("png".into()).spawn(run)?)
}

fn follow(target: &Target, mut feed: Feed) {
    let mut retry = Retry::new(&feed);
    let mut shown_percent = 100;
    loop {
        let last = feed.is_stopping();
        let started = Instant::now();
        let blank = last && feed.options().on_exit == OnExit::Off;
        let percent = if blank { 0 } else { feed.idle_percent() };
        let changed = !feed.refresh().is_empty() && percent > 0;
        if changed || retry.is_failing || percent != shown_percent {
            shown_percent = percent;
            let dimmed = (percent < 100).then(|| darken(feed.picture(), percent));
            let outcome = target.replace(dimmed.as_ref().unwrap_or(feed.picture()));
            retry.record(outcome.context("cannot write it"));
        }
        if last {
            return;
        }
        if changed {
            // Pause for as long as the write took, so that writing takes at most half of the time.
            thread::sleep(started.elapsed().clamp(MIN_WRITE_INTERVAL, RETRY_INTERVAL));
        }
        retry.wait();
    }
}

fn darken(picture: &Bitmap, percent: u8) -> Bitmap {
    let gain = percent_to_byte(percent);
    let mut darker = picture.clone();
    for [colours @ .., _] in darker.pixels_mut() {
        *colours = colours.map(|channel| scale(channel, gain));
    }
    darker
}

struct Target {
    path: PathBuf,
    /// In the same folder, since only there is renaming atomic.
    temporary: PathBuf,
}

impl Target {
    fn new(path: &Path) -> Result<Self> {
        // Renaming would replace a link or a device node, not the file behind it.
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        ensure!(path.is_file() || !path.exists(), "it is not an ordinary file; try png:screen.png");
        let (folder, name) = path.parent().zip(path.file_name()).context("it names no file")?;
        ensure!(folder.is_dir(), "there is no folder {}; create it first", folder.display());
        let mut temporary = OsString::from(".");
        temporary.extend([name, format!(".{}.tmp", std::process::id()).as_ref()]);
        let temporary = folder.join(temporary);
        // A run that was killed may have had the same process number, as in a container.
        let _ = fs::remove_file(&temporary);
        Ok(Self { temporary, path })
    }

    fn replace(&self, picture: &Bitmap) -> Result<()> {
        let png = picture.encode_png()?;
        // In a folder like /tmp, someone else may have put a link under this name: never open one.
        let outcome = File::create_new(&self.temporary)
            .and_then(|mut file| file.write_all(&png))
            .and_then(|()| fs::rename(&self.temporary, &self.path));
        if outcome.is_err() {
            let _ = fs::remove_file(&self.temporary);
        }
        outcome.context("each frame is a new file in its folder, and making that failed")
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use ctxd_pixels::{Damage, Size};

    use super::*;
    use crate::{Hub, Options, Rotation};

    const SIZE: Size = Size::new(40, 20);

    fn hub() -> Arc<Hub> {
        Hub::new(Bitmap::filled(SIZE, [0, 0, 0, 255]), drop)
    }

    fn paint_corner(hub: &Hub, red: u8) {
        hub.update(&Damage::all(SIZE), |picture| picture.pixels_mut()[0] = [red, 0, 0, 255]);
    }

    /// The width, and the red of each pixel.
    fn read(path: &Path) -> (u32, Vec<u8>) {
        let file = std::io::Cursor::new(fs::read(path).unwrap());
        let mut reader = png::Decoder::new(file).read_info().unwrap();
        let mut rgb = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut rgb).unwrap();
        (info.width, rgb.into_iter().step_by(3).collect())
    }

    #[test]
    fn what_a_killed_run_left_is_not_in_the_way() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.png");
        fs::write(Target::new(&path).unwrap().temporary, "").unwrap();
        Target::new(&path).unwrap().replace(&Bitmap::filled(SIZE, [9, 0, 0, 255])).unwrap();
        assert_eq!(read(&path).1[0], 9);
    }

    #[test]
    fn the_file_is_always_whole_and_ends_on_the_last_frame() {
        let (folder, hub) = (tempfile::tempdir().unwrap(), hub());
        let path = folder.path().join("out.png");
        let writer = start(&path, hub.subscribe(Options::default())).unwrap();
        for red in 1..=3 {
            paint_corner(&hub, red);
            let deadline = Instant::now() + Duration::from_secs(60);
            while read(&path).1[0] != red {
                assert!(Instant::now() < deadline, "frame {red} never came");
            }
        }
        paint_corner(&hub, 200);
        hub.stop();
        writer.join().unwrap();
        assert_eq!(read(&path).1[0], 200);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn options_turn_the_picture_and_blank_it_at_exit() {
        let (folder, hub) = (tempfile::tempdir().unwrap(), hub());
        let path = folder.path().join("out.png");
        paint_corner(&hub, 9);
        let options =
            Options { rotation: Rotation::Quarter, on_exit: OnExit::Off, ..Options::default() };
        let writer = start(&path, hub.subscribe(options)).unwrap();
        let (width, reds) = read(&path);
        assert_eq!((width, reds[19]), (20, 9));
        hub.stop();
        writer.join().unwrap();
        assert_eq!(read(&path), (20, vec![0; 800]));
    }

    #[test]
    fn a_link_is_written_through() {
        let (folder, hub) = (tempfile::tempdir().unwrap(), hub());
        let (link, file) = (folder.path().join("link.png"), folder.path().join("file.png"));
        fs::write(&file, "old").unwrap();
        std::os::unix::fs::symlink(&file, &link).unwrap();
        hub.stop();
        start(&link, hub.subscribe(Options::default())).unwrap().join().unwrap();
        assert!(link.is_symlink());
        assert_eq!(read(&file).0, 40);
    }

    #[test]
    fn a_path_that_cannot_be_written_is_refused_at_the_start() {
        let folder = tempfile::tempdir().unwrap();
        for (path, reason) in
            [("missing/out.png", "there is no folder"), (".", "not an ordinary file")]
        {
            let path = folder.path().join(path);
            let message =
                format!("{:#}", start(&path, hub().subscribe(Options::default())).unwrap_err());
            assert!(
                message.contains(path.to_str().unwrap()) && message.contains(reason),
                "{message}"
            );
        }
    }
}
