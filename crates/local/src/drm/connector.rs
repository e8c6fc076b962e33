//! A card's outputs, and the choice of one and of its mode.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::AsFd;

use anyhow::{Result, bail};
use ctxd_pixels::Size;
use drm_ffi::{
    DRM_MODE_DPMS_OFF, DRM_MODE_DPMS_ON, DRM_MODE_TYPE_PREFERRED, drm_mode_modeinfo, mode,
};

/// The kernel's names for the types of connector, by number.
const TYPES: [&str; 21] = [
    "Unknown",
    "VGA",
    "DVI-I",
    "DVI-D",
    "DVI-A",
    "Composite",
    "SVIDEO",
    "LVDS",
    "Component",
    "DIN",
    "DP",
    "HDMI-A",
    "HDMI-B",
    "TV",
    "eDP",
    "Virtual",
    "DSI",
    "DPI",
    "Writeback",
    "SPI",
    "USB",
];
const CONNECTED: u32 = 1;
const DISCONNECTED: u32 = 2;

#[derive(Clone, Debug, Default)]
pub struct Connector {
    /// As in sysfs, such as `HDMI-A-1`.
    pub name: String,
    id: u32,
    /// Connected, disconnected or unknown. An analogue output often cannot tell.
    connection: u32,
    /// The screen's preferred mode, or else its first. It has no size if there is none.
    mode: drm_mode_modeinfo,
    encoders: Vec<u32>,
    properties: Vec<u32>,
}

/// Probes each of the card's connectors.
pub fn list(card: &File) -> io::Result<Vec<Connector>> {
    let mut ids = Vec::new();
    mode::get_resources(card.as_fd(), None, None, Some(&mut ids), None)?;
    if ids.is_empty() {
        return Err(ErrorKind::Unsupported.into());
    }
    ids.into_iter().map(|id| Connector::probe(card, id)).collect()
}

/// Whether each connector has a screen, as far as the kernel knows without probing.
pub fn connections(card: &File) -> io::Result<Vec<u32>> {
    let mut ids = Vec::new();
    mode::get_resources(card.as_fd(), None, None, Some(&mut ids), None)?;
    let info = |id| mode::get_connector(card.as_fd(), id, None, None, None, None, false);
    ids.into_iter().map(|id| Ok(info(id)?.connection)).collect()
}

/// The connector of that name, or else the first that has a screen.
pub fn choose(mut connectors: Vec<Connector>, name: Option<&str>) -> Result<Connector> {
    let names = |list: &[Connector]| list.iter().map(|it| &*it.name).collect::<Vec<_>>().join(", ");
    if let Some(name) = name {
        let all = names(&connectors);
        connectors.retain(|connector| connector.name.eq_ignore_ascii_case(name));
        if connectors.is_empty() {
            bail!("it has no connector `{name}`; use one of: {all}");
        }
    }
    let usable = connectors.iter().filter(|it| it.connection != DISCONNECTED && it.has_mode());
    match usable.min_by_key(|it| it.connection != CONNECTED) {
        Some(connector) => Ok(connector.clone()),
        None => {
            let reason = format!("no screen is connected to {}", names(&connectors));
            Err(io::Error::new(ErrorKind::NotFound, reason).into())
        }
    }
}

impl Connector {
    fn probe(card: &File, id: u32) -> io::Result<Self> {
        let mut connector = Self { id, ..Self::default() };
        let mut modes = Vec::new();
        let info = mode::get_connector(
            card.as_fd(),
            id,
            Some(&mut connector.properties),
            Some(&mut Vec::new()),
            Some(&mut modes),
            Some(&mut connector.encoders),
            true,
        )?;
        let kind = TYPES.get(info.connector_type as usize).unwrap_or(&TYPES[0]);
        connector.name = format!("{kind}-{}", info.connector_type_id);
        connector.connection = info.connection;
        let preferred = modes.iter().find(|mode| mode.type_ & DRM_MODE_TYPE_PREFERRED != 0);
        connector.mode = preferred.or(modes.first()).copied().unwrap_or_default();
        Ok(connector)
    }

    fn has_mode(&self) -> bool {
        self.mode.hdisplay > 0
    }

    pub fn size(&self) -> Size {
        Size::new(self.mode.hdisplay.into(), self.mode.vdisplay.into())
    }

    pub fn has_same_mode(&self, other: &Self) -> bool {
        self.id == other.id && self.mode == other.mode
    }

    /// Sets the mode, and gives the CRTC that now scans `buffer` out.
    pub fn show(&self, card: &File, buffer: u32) -> io::Result<u32> {
        let mut outcome = Err(io::Error::other("no CRTC can drive it"));
        for crtc in self.crtcs(card)? {
            let set = mode::set_crtc(card.as_fd(), crtc, buffer, 0, 0, &[self.id], Some(self.mode));
            outcome = set.map(|_| crtc);
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }

    /// The CRTCs that can drive it, best first: its present one, and then those that are idle.
    fn crtcs(&self, card: &File) -> io::Result<Vec<u32>> {
        let fd = card.as_fd();
        let mut all = Vec::new();
        mode::get_resources(fd, None, Some(&mut all), None, None)?;
        let in_use = mode::get_connector(fd, self.id, None, None, None, None, false)?.encoder_id;
        let present = mode::get_encoder(fd, in_use).ok().map(|encoder| encoder.crtc_id);
        let mut possible = 0;
        for &encoder in &self.encoders {
            possible |= mode::get_encoder(fd, encoder)?.possible_crtcs;
        }
        let allowed = (0..u32::BITS).zip(all).filter(|(index, _)| possible >> index & 1 == 1);
        let mut crtcs: Vec<_> = allowed.map(|(_, crtc)| crtc).collect();
        let is_busy = |crtc| mode::get_crtc(fd, crtc).is_ok_and(|crtc| crtc.mode_valid != 0);
        crtcs.sort_by_cached_key(|&crtc| (Some(crtc) != present, is_busy(crtc)));
        Ok(crtcs)
    }

    pub fn set_power(&self, card: &File, on: bool) -> io::Result<()> {
        for &id in &self.properties {
            // Without these lists, drm-ffi has the kernel write a property's values to a null pointer.
            let (values, names) = (&mut Vec::new(), &mut Vec::new());
            let name = mode::get_property(card.as_fd(), id, Some(values), Some(names))?.name;
            if name.map(|byte| byte.to_ne_bytes()[0]).starts_with(b"DPMS\0") {
                let level = if on { DRM_MODE_DPMS_ON } else { DRM_MODE_DPMS_OFF };
                mode::set_connector_property(card.as_fd(), self.id, id, level.into())?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNKNOWN: u32 = 3;

    fn connectors() -> Vec<Connector> {
        let connector = |(name, connection, hdisplay): (&str, _, _)| Connector {
            name: name.into(),
            connection,
            mode: drm_mode_modeinfo { hdisplay, ..Default::default() },
            ..Connector::default()
        };
        let all = [
            ("Composite-1", UNKNOWN, 720),
            ("HDMI-A-1", DISCONNECTED, 1920),
            ("HDMI-A-2", CONNECTED, 0),
            ("DSI-1", CONNECTED, 800),
            ("DSI-2", CONNECTED, 800),
        ];
        all.map(connector).into()
    }

    #[test]
    fn a_screen_that_is_known_to_be_there_comes_first_unless_another_is_named() {
        let chosen = |name| choose(connectors(), name).unwrap().name;
        assert_eq!(chosen(None), "DSI-1");
        assert_eq!(chosen(Some("dsi-2")), "DSI-2");
        assert_eq!(chosen(Some("Composite-1")), "Composite-1");
    }

    #[test]
    fn an_unplugged_screen_is_absent_and_a_wrong_name_is_a_mistake() {
        let error = |name| choose(connectors(), Some(name)).unwrap_err();
        let kind = |name| error(name).downcast_ref().map(io::Error::kind);
        assert_eq!([kind("HDMI-A-1"), kind("HDMI-A-2")], [Some(ErrorKind::NotFound); 2]);
        assert_eq!(kind("HDMI-1"), None);
        assert!(error("HDMI-1").to_string().contains("HDMI-A-1, HDMI-A-2"));
    }
}
