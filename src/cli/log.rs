//! Logs, on standard error.

use std::io::IsTerminal;

use tracing::level_filters::LevelFilter;

/// `CTXD_LOG` names the least level shown.
pub fn start() {
    let name = std::env::var("CTXD_LOG").ok().filter(|name| !name.is_empty());
    let level = name.as_deref().and_then(|name| name.parse().ok());
    let colours = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let log = tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .with_max_level(level.unwrap_or(LevelFilter::INFO))
        .with_target(false)
        .with_ansi(colours)
        .log_internal_errors(false);
    // The journal has its own clock. Failure means that a log has been set up already.
    let _ = if std::env::var_os("JOURNAL_STREAM").is_some() {
        log.without_time().try_init()
    } else {
        log.try_init()
    };
    if let (Some(name), None) = (name, level) {
        tracing::warn!("CTXD_LOG={name:?} is no level; use error, warn, info, debug or trace");
    }
}
