//! A display as the user writes it: `KIND:TARGET,OPTIONS`.

use std::path::PathBuf;
use std::str::FromStr;

use ctxd_display::{OnExit, Rotation, panel};

use super::{Options, SpecError, address, unknown};
use crate::access::Access;

const DISPLAY_OPTIONS: [&str; 5] = ["baud", "rotate", "brightness", "dither", "on-exit"];
const ACCESS_OPTIONS: [&str; 2] = ["token-file", "insecure"];

#[derive(Clone, Debug)]
pub struct Display {
    pub kind: DisplayKind,
    pub options: ctxd_display::Options,
    pub access: Access,
}

#[derive(Clone, Debug)]
pub enum DisplayKind {
    Web(String),
    Png(PathBuf),
    Fbdev(PathBuf),
    Panel(panel::Kind, String),
    Auto,
}

impl Options<'_> {
    fn display(&self) -> Result<ctxd_display::Options, SpecError> {
        let rotations = [
            ("0", Rotation::None),
            ("90", Rotation::Quarter),
            ("180", Rotation::Half),
            ("270", Rotation::ThreeQuarters),
        ];
        Ok(ctxd_display::Options {
            baud: self.baud()?,
            rotation: self.choice("rotate", &rotations)?.unwrap_or_default(),
            brightness: self.number("brightness", 0, 100)?.map(|percent| percent as u8),
            dither: self.choice("dither", &[("on", true), ("off", false)])?.unwrap_or_default(),
            on_exit: self
                .choice("on-exit", &[("keep", OnExit::Keep), ("off", OnExit::Off)])?
                .unwrap_or_default(),
        })
    }
}

impl FromStr for Display {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let (name, rest) = text.split_at(text.find([':', ',']).unwrap_or(text.len()));
        let split = |example: &str, extra: &[&str]| {
            let rest = rest.strip_prefix(':').unwrap_or(rest);
            Options::after_target(rest, &format!("{name}:{example}"), &[&DISPLAY_OPTIONS, extra])
        };
        let (kind, options) = match name {
            "auto" => (DisplayKind::Auto, Options::parse(rest, &[&DISPLAY_OPTIONS])?),
            "web" => {
                let (target, options) = split("127.0.0.1:7080", &ACCESS_OPTIONS)?;
                (DisplayKind::Web(address(target)?), options)
            }
            "png" => split("screen.png", &[])
                .map(|(path, options)| (DisplayKind::Png(path.into()), options))?,
            "fbdev" => split("/dev/fb0", &[])
                .map(|(path, options)| (DisplayKind::Fbdev(path.into()), options))?,
            _ => {
                let Some(kind) = panel::Kind::ALL.into_iter().find(|kind| kind.name() == name)
                else {
                    let names = ["web", "png", "fbdev", "auto"]
                        .into_iter()
                        .chain(panel::Kind::ALL.map(panel::Kind::name));
                    return Err(unknown("display", name, &names.collect::<Vec<_>>()));
                };
                split("/dev/ttyACM0", &[])
                    .map(|(port, options)| (DisplayKind::Panel(kind, port.to_owned()), options))?
            }
        };
        Ok(Self { kind, options: options.display()?, access: options.access()? })
    }
}
