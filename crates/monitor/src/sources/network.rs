//! The traffic of network interfaces, and the machine's address.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::{Kind, Sample, Selectors, quantity, text};
use crate::counter::Traffic;
use crate::system::{System, word};
use crate::value::Unit;

pub static TRAFFIC: Kind = Kind {
    prefix: "network",
    fields: &["down", "up"],
    selectors: Selectors::Together(|_| true),
    period: Duration::ZERO,
    may_block: false,
    open: |system, _| {
        let mut interfaces = Traffic::default();
        Box::new(move |now, sample| traffic(&system, &mut interfaces, now, sample))
    },
};

pub static ADDRESS: Kind = Kind {
    prefix: "network",
    fields: &["name", "address"],
    selectors: Selectors::None,
    period: Duration::from_secs(15),
    may_block: true,
    open: |system, _| Box::new(move |_, sample| _ = address(&system, sample)),
};

fn traffic(system: &System, interfaces: &mut Traffic, now: Duration, sample: &mut Sample) {
    let table = system.read("/proc/net/dev").unwrap_or_default();
    let counts = table.lines().filter_map(|line| {
        let (name, counts) = line.rsplit_once(':')?;
        Some((name.trim(), [word(counts, 0)?, word(counts, 8)?]))
    });
    interfaces.update(counts, now, |name| {
        system.path("/sys/class/net").join(name).join("device").exists()
    });
    for (direction, field) in TRAFFIC.fields.iter().enumerate() {
        let total = interfaces.total(direction, |name| name != "lo");
        sample.put(field, quantity(total, Unit::BytesPerSecond));
        for (name, rate) in interfaces.rates(direction) {
            sample.put_for(name, field, quantity(rate, Unit::BytesPerSecond));
        }
    }
}

/// One line of `/proc/net/route`.
struct Route<'a> {
    interface: &'a str,
    destination: Ipv4Addr,
    mask: Ipv4Addr,
    metric: u32,
}

fn route(line: &str) -> Option<Route<'_>> {
    let words: Vec<_> = line.split_whitespace().collect();
    let address =
        |index: usize| Some(u32::from_str_radix(words.get(index)?, 16).ok()?.to_ne_bytes().into());
    Some(Route {
        interface: words.first()?,
        destination: address(1)?,
        mask: address(7)?,
        metric: word(line, 6)?,
    })
}

/// The interface of the default route, and its IPv4 address. These come from `/proc`, since the
/// service may not open the netlink socket that `getifaddrs` needs.
fn address(system: &System, sample: &mut Sample) -> Option<()> {
    let table = system.read("/proc/net/route")?;
    let routes: Vec<_> = table.lines().filter_map(route).collect();
    let default = routes.iter().min_by_key(|route| (!route.mask.is_unspecified(), route.metric))?;
    sample.put("name", text(Some(default.interface)));
    let is_on_it = |address: &Ipv4Addr| {
        let mut subnets = routes
            .iter()
            .filter(|it| it.interface == default.interface && !it.mask.is_unspecified());
        subnets.any(|subnet| address & subnet.mask == subnet.destination)
    };
    // Each of the machine's own addresses is on the line above a `host LOCAL`.
    let trie = system.read("/proc/net/fib_trie")?;
    let own =
        trie.lines().zip(trie.lines().skip(1)).filter(|(_, next)| next.ends_with("/32 host LOCAL"));
    let address = own.filter_map(|(line, _)| word(line, 1)).find(is_on_it)?;
    sample.put("address", text(Some(address.to_string())));
    Some(())
}
