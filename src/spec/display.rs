//! A display as the user writes it: `KIND:TARGET,OPTIONS`.

use std::path::PathBuf;
use std::str::FromStr;

use ctxd_display::panel::{Address, DriverOption, KINDS, PanelKind, PanelOptions};
use ctxd_display::{OnExit, Rotation};
use ctxd_local::{Target, Touch};

use super::{Options, SpecError, address, idle_timeout, unknown};
use crate::access::Access;

const DISPLAY_OPTIONS: [&str; 8] =
    ["baud", "rotate", "brightness", "dither", "on-exit", "dim-after", "off-after", "wait"];
const ACCESS_OPTIONS: [&str; 4] = ["token-file", "insecure", "cert", "key"];

#[derive(Clone, Debug)]
pub struct Display {
    /// `KIND:TARGET`, as it was written.
    pub name: String,
    /// Whether to wait for it if it is absent. `None` leaves that to its kind and to systemd.
    pub wait: Option<bool>,
    pub kind: DisplayKind,
    pub options: ctxd_display::Options,
    pub panel: PanelOptions,
    pub access: Access,
}

#[derive(Clone, Debug)]
pub enum DisplayKind {
    Web(String),
    Png(PathBuf),
    Local(Target, Touch),
    Panel(&'static PanelKind, Address),
    Auto,
}

fn display_options(options: &Options) -> Result<ctxd_display::Options, SpecError> {
    let rotations = [
        ("0", Rotation::None),
        ("90", Rotation::Quarter),
        ("180", Rotation::Half),
        ("270", Rotation::ThreeQuarters),
    ];
    Ok(ctxd_display::Options {
        rotation: options.choice("rotate", &rotations)?.unwrap_or_default(),
        brightness: options.number("brightness", 0, 100)?.map(|percent| percent as u8),
        dither: options.choice("dither", &[("on", true), ("off", false)])?.unwrap_or_default(),
        on_exit: options
            .choice("on-exit", &[("keep", OnExit::Keep), ("off", OnExit::Off)])?
            .unwrap_or_default(),
        dim_after: options.get("dim-after", idle_timeout)?,
        off_after: options.get("off-after", idle_timeout)?,
    })
}

fn touch(options: &Options) -> Result<Touch, SpecError> {
    let touch = options.get("touch", |value| match value {
        "auto" => Ok(Touch::Auto),
        "off" => Ok(Touch::Off),
        path if path.contains('/') => Ok(Touch::Path(path.into())),
        _ => Err(format!("`{value}` is not auto, off or a path such as /dev/input/event0")),
    });
    Ok(touch?.unwrap_or_default())
}

fn panel_options(options: &Options, kinds: &[&PanelKind]) -> Result<PanelOptions, SpecError> {
    let mut driver_options = Vec::new();
    for option in kinds.iter().flat_map(|kind| kind.options) {
        let values: Vec<_> = option.values.iter().map(|&value| (value, value)).collect();
        driver_options.extend(options.choice(option.name, &values)?.map(|it| (option.name, it)));
    }
    let force = options.choice("force", &[("on", true), ("off", false)])?.unwrap_or_default();
    Ok(PanelOptions { baud: options.baud()?, force, driver_options })
}

fn option_names(kinds: &[&PanelKind]) -> Vec<&'static str> {
    kinds.iter().flat_map(|kind| kind.options).map(|option| option.name).collect()
}

impl FromStr for Display {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let (name, rest) = text.split_at(text.find([':', ',']).unwrap_or(text.len()));
        let split = |example: &str, extra: &[&str]| {
            let rest = rest.strip_prefix(':').unwrap_or(rest);
            Options::after_target(rest, &format!("{name}:{example}"), &[&DISPLAY_OPTIONS, extra])
        };
        let panel_kind = KINDS.iter().copied().find(|kind| kind.name == name);
        // `auto` takes the options of every driver, since any may turn out to be the one.
        let drivers = if name == "auto" { KINDS } else { panel_kind.as_slice() };
        let (kind, options) = match (name, panel_kind) {
            (_, Some(kind)) if kind.is_raw_usb() => {
                let (path, options) = rest.split_once(',').unwrap_or((rest, ""));
                let address = Address::parse(kind, path.trim_start_matches(':'))
                    .map_err(SpecError::target)?;
                let known: [&[&str]; 2] = [&DISPLAY_OPTIONS, &option_names(drivers)];
                (DisplayKind::Panel(kind, address), Options::parse(options, &known)?)
            }
            (_, Some(kind)) => {
                let (port, options) =
                    split("/dev/ttyACM0", &[&["force"], &option_names(drivers)[..]].concat())?;
                (
                    DisplayKind::Panel(
                        kind,
                        Address::parse(kind, port).map_err(SpecError::target)?,
                    ),
                    options,
                )
            }
            ("auto", _) => {
                let options = Options::parse(rest, &[&DISPLAY_OPTIONS, &option_names(drivers)])?;
                (DisplayKind::Auto, options)
            }
            ("web", _) => {
                let (target, options) = split("127.0.0.1:7080", &ACCESS_OPTIONS)?;
                (DisplayKind::Web(address(target)?), options)
            }
            ("png", _) => split("screen.png", &[])
                .map(|(path, options)| (DisplayKind::Png(path.into()), options))?,
            ("fbdev", _) => {
                let (path, options) = split("/dev/fb0", &["touch"])?;
                (DisplayKind::Local(Target::Fbdev(path.into()), touch(&options)?), options)
            }
            ("drm", _) => {
                let (path, options) = split("/dev/dri/card0", &["touch", "connector"])?;
                let connector = options.get("connector", String::from_str)?;
                let target = Target::Drm { path: path.into(), connector };
                (DisplayKind::Local(target, touch(&options)?), options)
            }
            (unknown_name, None) => {
                let panels = KINDS.iter().map(|kind| kind.name);
                let names: Vec<_> =
                    ["web", "png", "fbdev", "drm", "auto"].into_iter().chain(panels).collect();
                return Err(unknown("display", unknown_name, &names));
            }
        };
        Ok(Self {
            name: text.split(',').next().unwrap_or(text).to_owned(),
            wait: options.choice("wait", &[("on", true), ("off", false)])?,
            kind,
            panel: panel_options(&options, drivers)?,
            options: display_options(&options)?,
            access: super::access(&options)?,
        })
    }
}

/// The part of `ctxd --help` that lists the displays and their options.
pub fn display_help() -> String {
    let form = |kind: &PanelKind| {
        format!("{}{}", kind.name, if kind.is_raw_usb() { "[:USB-PATH]" } else { ":PORT" })
    };
    let panels: String = KINDS.iter().map(|kind| help_row(&form(kind), kind.help)).collect();
    let with_options = KINDS.iter().filter(|kind| !kind.options.is_empty());
    let driver_options: String = with_options.map(|kind| option_help(kind)).collect();
    format!(
        "\
Displays:
  web:HOST:PORT   a live page, with pointer and keys
  png:PATH        a file, replaced as frames arrive
  fbdev:PATH      a Linux framebuffer, with touch, mouse and keys
  drm:PATH        a DRM card, with touch, mouse and keys
{panels}  auto            the first screen that USB identifies beyond doubt; `ctxd ports` lists them
  A PORT is a serial port, or tcp://HOST:PORT. A USB-PATH picks one of several screens.

Display options, after commas:
  baud=N  rotate=0|90|180|270  brightness=0-100  dither=on|off  on-exit=keep|off
  dim-after=DURATION  off-after=DURATION  wait=on|off
  and for a serial port: force=on|off
  and for web: token-file=PATH  insecure  cert=PATH  key=PATH
  and for fbdev, drm: touch=auto|off|PATH
  and for drm: connector=NAME
{driver_options}"
    )
}

fn help_row(form: &str, help: &str) -> String {
    const COLUMN: usize = 16;
    if form.len() < COLUMN {
        format!("  {form:COLUMN$}{help}\n")
    } else {
        format!("  {form}\n  {:COLUMN$}{help}\n", "")
    }
}

fn option_help(kind: &PanelKind) -> String {
    let form = |option: &DriverOption| format!("{}={}", option.name, option.values.join("|"));
    let forms: Vec<_> = kind.options.iter().map(form).collect();
    format!("  and for {}: {}\n", kind.name, forms.join("  "))
}
