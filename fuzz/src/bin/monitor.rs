//! A monitor's layout with its bindings, the text of a user's reading, and the files of `/proc`.
#![no_main]

use std::path::Path;
use std::time::Duration;

use ctxd_bind::Document;
use ctxd_monitor::{OwnReading, Readings, System};

const FILES: [&str; 8] =
    ["stat", "meminfo", "diskstats", "cpuinfo", "net/dev", "net/route", "net/fib_trie", "1/stat"];

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = text.parse::<OwnReading>();
    let (bind, contents) = text.split_once('\n').unwrap_or((text, text));
    let layout = format!("!GGUIML\nlabel bind='{bind}'\n9x9 graph bind='{bind}' needs='{bind}'");
    let no_file = |_: &Path| Err(std::io::ErrorKind::NotFound.into());
    let Ok(mut document) = Document::new(Path::new("a.ggui"), layout.as_bytes(), no_file) else {
        return;
    };
    let root = std::env::temp_dir().join(format!("ctxd-fuzz-monitor-{}", std::process::id()));
    let mut readings = Readings::new(System::new(&root, Duration::from_secs(1)), Vec::new());
    readings.follow(&document.binder);
    for (second, contents) in (1..).zip(contents.splitn(2, '\0')) {
        for path in FILES.map(|name| root.join("proc").join(name)) {
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, contents).unwrap();
        }
        readings.read(Duration::from_secs(second), Duration::from_secs(10));
        readings.record(Duration::from_secs(second));
        document.binder.update(&readings);
    }
});
