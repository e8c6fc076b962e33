//! What a screen answers, for every driver. The first byte picks the driver, the second a USB ID,
//! and the rest is replies, each behind its length.
#![no_main]

use std::time::Duration;

use ctxd_display::panel::{DriverConfig, KINDS, PanelSession, Step};
use ctxd_display::{Hub, Options};
use ctxd_pixels::{Bitmap, Size};

/// A Thermalright's protocol depends on its ID.
const USB_IDS: [(u16, u16); 3] = [(0x0416, 0x5302), (0x0416, 0x5408), (0x87ad, 0x70db)];
/// A frame is slow to encode, and only the first few steps after a reply depend on it.
const MAX_REPLIES: usize = 12;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [kind, usb_id, ref replies @ ..] = *data else { return };
    let config = DriverConfig {
        usb_id: Some(USB_IDS[usize::from(usb_id) % USB_IDS.len()]),
        usb_size: Some(Size::new(32, 48)),
        ..DriverConfig::default()
    };
    let mut session = PanelSession::new(KINDS[usize::from(kind) % KINDS.len()], &config);
    let mut feed =
        Hub::new(Bitmap::filled(Size::new(24, 16), [200; 4]), drop).subscribe(Options::default());
    let mut replies = replies;
    let mut now = Duration::ZERO;
    for _ in 0..MAX_REPLIES {
        let transfers = loop {
            match session.next_step(now, Some(&mut feed)) {
                Step::Read { transfers, .. } => break transfers,
                Step::Idle(until) => {
                    now = until.unwrap_or(now).max(now);
                    break 1;
                }
                Step::Abandon | Step::Done => return,
                Step::Write(_)
                | Step::Drain
                | Step::Pause(_)
                | Step::Baud(_)
                | Step::ResetDevice => {}
            }
        };
        for _ in 0..transfers {
            let Some(&length) = replies.split_off_first() else { return };
            let Some(reply @ [_, ..]) = replies.split_off(..usize::from(length)) else { break };
            session.receive(reply, now, Some(&feed));
        }
    }
});
