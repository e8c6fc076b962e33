//! The backlight of a local screen, through sysfs.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

/// A backlight that ctxd may set.
pub struct Backlight {
    /// Its `brightness` file.
    file: PathBuf,
    max: u32,
    /// The level that it had when ctxd came, or `max` if it was off.
    initial: u32,
    level: u32,
}

impl Backlight {
    /// The backlight of a device such as `/dev/fb0` or `/dev/dri/card0`, if ctxd may set it.
    pub fn of(device: &Path) -> Option<Self> {
        Self::find(Path::new("/sys/class"), device.canonicalize().ok()?.file_name()?.to_str()?)
    }

    /// `classes` is `/sys/class`, and `name` the device's, such as `fb0`.
    pub fn find(classes: &Path, name: &str) -> Option<Self> {
        let (class, prefix) =
            if name.starts_with("fb") { ("graphics", "fb") } else { ("drm", "card") };
        let hardware = classes.join(class).join(name).join("device").canonicalize().ok()?;
        let is_screen = |path: &&PathBuf| {
            let number = path.file_name().and_then(|name| name.to_str()?.strip_prefix(prefix));
            number.is_some_and(|number| number.parse::<u32>().is_ok())
        };
        let screens = entries(&classes.join(class)).iter().filter(is_screen).count();
        let backlights = entries(&classes.join("backlight"));
        let own = backlights.iter().find(|folder| folder.starts_with(&hardware));
        // A backlight is often a device of its own. It is taken only if there can be no mistake.
        Self::open(own.or(backlights.first().filter(|_| backlights.len() == 1 && screens == 1))?)
    }

    fn open(folder: &Path) -> Option<Self> {
        let read = |name| fs::read_to_string(folder.join(name)).ok()?.trim().parse::<u32>().ok();
        let max = read("max_brightness").filter(|&max| max > 0)?;
        let level = read("brightness")?;
        let file = folder.join("brightness");
        if let Err(error) = File::options().write(true).open(&file) {
            let path = file.display();
            tracing::info!(%path, %error, "cannot write {{path}}: {{error}}; dimming will darken the pixels instead");
            return None;
        }
        Some(Self { file, max, initial: if level == 0 { max } else { level }, level })
    }

    /// The percentage that it had when ctxd came, which it keeps unless the user sets another.
    pub fn initial_percent(&self) -> u8 {
        (u64::from(self.initial) * 100).div_ceil(self.max.into()).min(100) as u8
    }

    /// Sets the light, and gives the percentage that is left for the pixels to be darkened to.
    pub fn set(&mut self, percent: u8) -> u8 {
        let level = match percent == self.initial_percent() {
            true => self.initial,
            false => (u64::from(self.max) * u64::from(percent)).div_ceil(100) as u32,
        };
        if level != self.level && fs::write(&self.file, level.to_string()).is_ok() {
            self.level = level;
        }
        // Some backlights are only a switch, and some still glow at 0.
        if level != self.level || self.max == 1 || percent == 0 { percent } else { 100 }
    }
}

/// The entries of a folder, with their links resolved.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.filter_map(|entry| entry.path().canonicalize().ok()).collect();
    paths.sort();
    paths
}

#[cfg(test)]
pub mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    /// A folder that is laid out as `/sys` is.
    pub struct Sysfs(tempfile::TempDir);

    impl Sysfs {
        pub fn new() -> Self {
            Self(tempfile::tempdir().unwrap())
        }

        fn add(&self, class: &str, parent: &str, name: &str) -> PathBuf {
            let hardware = self.0.path().join("devices").join(parent);
            let folder = hardware.join(class).join(name);
            let links = self.0.path().join("class").join(class);
            fs::create_dir_all(&folder).and_then(|()| fs::create_dir_all(&links)).unwrap();
            symlink(hardware, folder.join("device")).unwrap();
            symlink(&folder, links.join(name)).unwrap();
            folder
        }

        pub fn add_framebuffer(&self, parent: &str, name: &str) {
            self.add("graphics", parent, name);
        }

        /// Gives its `brightness` file.
        pub fn add_backlight(&self, parent: &str, level: u32, max: u32) -> PathBuf {
            let folder = self.add("backlight", parent, &parent.replace('/', "-"));
            fs::write(folder.join("max_brightness"), format!("{max}\n")).unwrap();
            fs::write(folder.join("brightness"), format!("{level}\n")).unwrap();
            folder.join("brightness").canonicalize().unwrap()
        }

        pub fn find(&self, name: &str) -> Option<Backlight> {
            Backlight::find(&self.0.path().join("class"), name)
        }
    }

    #[test]
    fn a_screen_never_gets_the_backlight_of_another() {
        let sysfs = Sysfs::new();
        sysfs.add_framebuffer("gpu", "fb0");
        sysfs.add_framebuffer("virtual", "fbcon");
        let found = |name| sysfs.find(name).map(|backlight| backlight.file);
        assert_eq!(found("fb0"), None);
        let separate = sysfs.add_backlight("i2c", 9, 9);
        assert_eq!(found("fb0"), Some(separate));

        sysfs.add_framebuffer("spi", "fb1");
        assert_eq!([found("fb0"), found("fb1")], [None, None]);
        let own = sysfs.add_backlight("gpu/eDP-1", 9, 9);
        assert_eq!([found("fb0"), found("fb1")], [Some(own), None]);
    }

    #[test]
    fn a_backlight_that_is_only_a_switch_leaves_dimming_to_the_pixels() {
        let sysfs = Sysfs::new();
        sysfs.add_framebuffer("spi", "fb0");
        let file = sysfs.add_backlight("spi", 0, 1);
        let mut backlight = sysfs.find("fb0").unwrap();
        assert_eq!(backlight.initial_percent(), 100);
        for (percent, level) in [(25, "1"), (0, "0"), (100, "1")] {
            assert_eq!(backlight.set(percent), percent);
            assert_eq!(fs::read_to_string(&file).unwrap(), level);
        }
    }
}
