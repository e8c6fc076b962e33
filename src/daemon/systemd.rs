//! Readiness and the watchdog. Neither does anything outside systemd.

use std::sync::Arc;

use ctxd_screen::Screen;
use sd_notify::NotifyState;

/// Whether systemd started this very process, not merely the terminal or script that it runs in.
pub fn is_service() -> bool {
    let is_own = |pid: String| pid == std::process::id().to_string();
    std::env::var_os("NOTIFY_SOCKET").is_some()
        || std::env::var("SYSTEMD_EXEC_PID").is_ok_and(is_own)
}

pub fn notify(state: NotifyState<'_>) {
    if let Err(error) = sd_notify::notify(&[state]) {
        tracing::warn!(%error, "cannot notify the service manager: {{error}}");
    }
}

/// Pings the watchdog for as long as the runtime runs and the hub's lock can be taken.
pub async fn feed_watchdog(screen: Arc<Screen>) {
    let Some(period) = sd_notify::watchdog_enabled() else { return };
    loop {
        // This takes the lock, so a deadlock stops the pings.
        screen.hub().brightness();
        notify(NotifyState::Watchdog);
        tokio::time::sleep(period / 2).await;
    }
}
