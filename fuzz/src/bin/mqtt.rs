//! What a broker sends: packets, each kind of payload, and an interface's bindings and publications.
#![no_main]

use std::path::Path;

use ctxd_bind::{Document, InterfaceEvent};
use ctxd_mqtt::{
    Assignments, Backlight, Decoder, Inbox, Message, Notice, Packet, Readings, Topics, publication,
};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut inbox = Inbox::new(Topics { name: "a".parse().unwrap(), groups: Vec::new() });
    let mut decoder = Decoder::default();
    decoder.feed(bytes);
    while let Ok(Some(packet)) = decoder.next_packet() {
        if let Packet::Message(message) = packet {
            inbox.push(message);
        }
    }

    // The first line is a key or a binding, and the rest a payload.
    let line_end = bytes.iter().position(|byte| *byte == b'\n').unwrap_or(0);
    let (name, payload) = (String::from_utf8_lossy(&bytes[..line_end]), &bytes[line_end..]);
    let payload = payload.trim_ascii_start();
    let _ = Notice::parse(payload);
    let _ = Backlight::default().command(payload);

    let message =
        Message { topic: "t".into(), payload: payload.to_vec().into(), is_retained: false };
    let mut assignments = Assignments::default();
    let is_taken = assignments.receive(&name, &message);
    assert_eq!(assignments.envelopes(true).matches('\x1b').count(), 2 * usize::from(is_taken));

    let allowed = ["t/#".parse().unwrap()];
    let event = InterfaceEvent { name: "publish".into(), arguments: name.to_string() };
    if let Ok(Some(Message { topic, .. })) = publication(&event, &allowed) {
        assert!(topic == "t" || topic.starts_with("t/"));
    }

    let text =
        format!("!GGUIML\nlabel bind='t{name}'\nswitch bind='t{name}'\n9x9 graph bind='t{name}'");
    let no_file = |_: &Path| Err(std::io::ErrorKind::NotFound.into());
    if let Ok(mut document) = Document::new(Path::new("draw"), text.as_bytes(), no_file) {
        let mut readings = Readings::default();
        readings.follow(&document, &allowed);
        assert!(readings.topics().all(|topic| topic == "t" || topic.starts_with("t/")));
        inbox.take().0.iter().chain([&message]).for_each(|message| readings.receive(message));
        document.binder.update(&readings);
    }
});
