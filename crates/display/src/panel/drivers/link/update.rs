//! Writes one area of the picture into packets.

use ctxd_pixels::Area;
use ctxd_protocol::link::{Abilities, Codec, Info, PacketWriter, Rect};

use crate::panel::mirror::Mirror;

/// One unchanged edge pays for the "unchanged" bits of this many new ones.
const NEW_EDGES_PER_KEPT: usize = 8;

/// Fills the stale part of `area`, or begins a rectangle of its pixels.
pub fn begin(area: Area, info: &Info, mirror: &mut Mirror, packet: &mut PacketWriter) {
    let area = mirror.stale_bounds(area);
    if area.is_empty() {
        return;
    }
    if let Some(color) = flat_color(mirror, area) {
        packet.fill(rect(area), color);
        mirror.mark_sent(area);
    } else {
        let over = packet.codec() == Codec::Fast
            || info.abilities.contains(Abilities::READ_BACK) && has_unchanged_detail(mirror, area);
        packet.begin_pixels(rect(area), over);
    }
}

/// The wanted colour of `area`, which is not empty, if it has only one.
pub fn flat_color(mirror: &Mirror, area: Area) -> Option<u32> {
    let color = mirror.wanted[mirror.index(area.left, area.top)];
    mirror.indices(area).all(|at| mirror.wanted[at] == color).then_some(color)
}

/// Whether enough of the area's edges are unchanged to pay for an "unchanged" bit on every pixel.
fn has_unchanged_detail(mirror: &Mirror, area: Area) -> bool {
    let (mut kept, mut new) = (0, 0);
    for y in area.rows() {
        for at in
            mirror.span(area, y).skip(1).filter(|&at| mirror.wanted[at] != mirror.wanted[at - 1])
        {
            let stays = !mirror.is_stale(at) && !mirror.is_stale(at - 1);
            *(if stays { &mut kept } else { &mut new }) += 1;
        }
    }
    kept * NEW_EDGES_PER_KEPT > new
}

pub fn rect(area: Area) -> Rect {
    Rect::new(area.left as u16, area.top as u16, area.width() as u16, area.height() as u16)
}
