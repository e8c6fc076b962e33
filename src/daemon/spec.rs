//! Inputs and displays as the user writes them: a target, then options after commas.

use std::path::PathBuf;
use std::str::FromStr;

use ctxd_display::{OnExit, Rotation, panel};
use ctxd_lang::wording::suggestion;
use ctxd_pixels::Area;
use ctxd_protocol::ctx::Dialect;

use crate::client::Mode;

const INPUT_OPTIONS: [&str; 4] = ["region", "mode", "dialect", "token-file"];
const DISPLAY_OPTIONS: [&str; 5] = ["baud", "rotate", "brightness", "dither", "on-exit"];
const ACCESS_OPTIONS: [&str; 2] = ["token-file", "insecure"];

/// Who may connect.
#[derive(Clone, Debug, Default)]
pub struct Access {
    pub token_file: Option<PathBuf>,
    /// The user accepts that anyone who can reach the address may.
    pub insecure: bool,
}

/// What every kind of input takes.
#[derive(Clone, Debug, Default)]
pub struct InputOptions {
    pub region: Option<Area>,
    pub mode: Option<Mode>,
    /// `None` follows the stream.
    pub dialect: Option<Dialect>,
    pub access: Access,
}

#[derive(Clone, Debug)]
pub struct Listen {
    pub address: String,
    pub options: InputOptions,
}

#[derive(Clone, Debug)]
pub struct Socket {
    pub path: PathBuf,
    pub options: InputOptions,
}

#[derive(Clone, Debug)]
pub struct Serial {
    pub path: String,
    pub baud: u32,
    pub hardware_flow: bool,
    pub options: InputOptions,
}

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

/// The options of one input or display, each taken out by the code that knows it.
struct Options<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Options<'a> {
    fn parse(text: &'a str, known: &[&[&str]]) -> Result<Self, String> {
        let known = known.concat();
        let pairs = text.split(',').map(str::trim).filter(|option| !option.is_empty());
        let pairs: Vec<_> =
            pairs.map(|option| option.split_once('=').unwrap_or((option, ""))).collect();
        match pairs.iter().find(|(name, _)| !known.contains(name)) {
            Some((name, _)) => Err(unknown("option", name, &known)),
            None => Ok(Self(pairs)),
        }
    }

    /// Splits `TARGET,OPTIONS`, where `example` shows a target.
    fn after_target(
        text: &'a str,
        example: &str,
        known: &[&[&str]],
    ) -> Result<(&'a str, Self), String> {
        match text.split_once(',').unwrap_or((text, "")) {
            ("", _) => Err(format!("it does not say where; write it as in {example}")),
            (target, options) => Ok((target, Self::parse(options, known)?)),
        }
    }

    fn get<T>(
        &self,
        name: &str,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Result<Option<T>, String> {
        let value = self.0.iter().rev().find(|(own, _)| *own == name);
        value
            .map(|(_, value)| parse(value).map_err(|reason| format!("{name}: {reason}")))
            .transpose()
    }

    fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>, String> {
        self.get(name, |value| choose("value", value, choices))
    }

    fn number(&self, name: &str, least: u32, most: u32) -> Result<Option<u32>, String> {
        self.get(name, |value| {
            let number = value.parse().ok().filter(|number| (least..=most).contains(number));
            number.ok_or_else(|| format!("`{value}` is not a whole number from {least} to {most}"))
        })
    }

    fn baud(&self) -> Result<Option<u32>, String> {
        self.number("baud", 50, 100_000_000)
    }

    fn access(&self) -> Result<Access, String> {
        Ok(Access {
            token_file: self.get("token-file", |path| Ok(path.into()))?,
            insecure: self
                .choice("insecure", &[("", true)])
                .map_err(|_| "`insecure` takes no value")?
                .is_some(),
        })
    }

    fn input(&self) -> Result<InputOptions, String> {
        let modes = [("auto", Mode::Auto), ("raw", Mode::Raw), ("terminal", Mode::Terminal)];
        let dialects =
            [("auto", None), ("2020", Some(Dialect::V2020)), ("2024", Some(Dialect::V2024))];
        Ok(InputOptions {
            region: self.get("region", str::parse)?,
            mode: self.choice("mode", &modes)?,
            dialect: self.choice("dialect", &dialects)?.flatten(),
            access: self.access()?,
        })
    }

    fn display(&self) -> Result<ctxd_display::Options, String> {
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

fn choose<T: Copy>(what: &str, word: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let names = || choices.iter().map(|(name, _)| *name).collect::<Vec<_>>();
    let found = choices.iter().find(|(name, _)| *name == word);
    found.map(|(_, value)| *value).ok_or_else(|| unknown(what, word, &names()))
}

fn unknown(what: &str, word: &str, known: &[&str]) -> String {
    let guess = suggestion(word, known.iter().copied());
    let joint = if guess.is_empty() { "; use" } else { " Use" };
    format!("unknown {what} `{word}`{guess}{joint} one of: {}", known.join(", "))
}

/// `HOST:PORT`, where a port alone is on loopback.
pub fn address(text: &str) -> Result<String, String> {
    match text.rsplit_once(':').unwrap_or(("", text)) {
        (_, port) if port.parse::<u16>().is_err() => Err(format!(
            "`{text}` has no port from 0 to 65535; write HOST:PORT, as in 127.0.0.1:7020"
        )),
        ("", port) => Ok(format!("127.0.0.1:{port}")),
        _ => Ok(text.to_owned()),
    }
}

impl FromStr for InputOptions {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Options::parse(text, &[&INPUT_OPTIONS])?.input()
    }
}

impl FromStr for Listen {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (target, options) =
            Options::after_target(text, "127.0.0.1:7020", &[&INPUT_OPTIONS, &["insecure"]])?;
        Ok(Self { address: address(target)?, options: options.input()? })
    }
}

impl FromStr for Socket {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (path, options) =
            Options::after_target(text, "/run/ctxd/draw.sock", &[&INPUT_OPTIONS])?;
        Ok(Self { path: path.into(), options: options.input()? })
    }
}

impl FromStr for Serial {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (path, options) = Options::after_target(
            text,
            "/dev/ttyUSB0,baud=115200",
            &[&["baud", "flow"], &INPUT_OPTIONS],
        )?;
        Ok(Self {
            path: path.to_owned(),
            baud: options.baud()?.unwrap_or(115_200),
            hardware_flow: options
                .choice("flow", &[("none", false), ("hardware", true)])?
                .unwrap_or_default(),
            options: options.input()?,
        })
    }
}

impl FromStr for Display {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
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
