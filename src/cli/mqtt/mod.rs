//! `ctxd mqtt`.

mod broker;
mod tools;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use broker::BrokerAddress;
use ctxd_bind::Presenter;
use ctxd_mqtt::{Filter, Login, Name, Settings, Topics};
use ctxd_tls::Trust;
use tools::Daemon;
use tracing::info;

use super::destination::Destination;
use super::send::target::Target;
use crate::spec::update_interval;

const TO_HELP: &str = "The daemon's input: HOST:PORT, tls://HOST:PORT or a Unix socket \
                       [default: one that the control socket lists]";
const CA_HELP: &str = "For tls://, the certificates to trust for the broker and the daemon, as PEM \
                       [default: the system's authorities]";

/// Join a running daemon's screen to an MQTT broker and Home Assistant
///
/// It takes draw, draw/text, style, set/KEY, notify and light/set under ctxd/NAME/, and publishes event, light, image and
/// status there. It waits for the broker and the daemon, and connects again when either restarts.
#[derive(clap::Args)]
#[command(mut_arg("to", |to| to.help(TO_HELP)), mut_arg("ca", |ca| ca.help(CA_HELP)))]
pub struct Arguments {
    /// HOST:PORT, or tls://HOST:PORT; the port is 1883 or 8883 if it is left out
    #[arg(long, value_name = "ADDR")]
    broker: BrokerAddress,

    /// The screen's name in topics, which no other screen has
    #[arg(long)]
    name: Name,

    /// A name that many screens share, under which it takes the same topics; may be repeated
    #[arg(long, value_name = "NAME")]
    group: Vec<Name>,

    /// The user name at the broker
    #[arg(long, value_name = "NAME")]
    user: Option<String>,

    /// The file that holds that user's password
    #[arg(long, value_name = "PATH", requires = "user")]
    password_file: Option<PathBuf>,

    /// A GGUIML file that shows while no message has drawn; a .css of the same name styles it
    #[arg(long, value_name = "FILE")]
    interface: Option<PathBuf>,

    /// Topics that an interface may bind to, such as 'zigbee2mqtt/+'; may be repeated [default: none]
    #[arg(long, value_name = "FILTER")]
    allow_subscribe: Vec<Filter>,

    /// Topics that its controls may publish to; may be repeated [default: none]
    #[arg(long, value_name = "FILTER")]
    allow_publish: Vec<Filter>,

    /// The daemon's control socket, for the backlight and the picture [default: as for ctl, or none with --to]
    #[arg(long, value_name = "PATH")]
    control: Option<PathBuf>,

    #[command(flatten)]
    destination: Destination,

    /// The time between pictures of the screen, which are published if they differ
    #[arg(long, value_name = "DURATION", default_value = "5s", value_parser = update_interval)]
    image_interval: Duration,

    /// Publish no picture of the screen
    #[arg(long, conflicts_with = "image_interval")]
    no_image: bool,

    /// Where Home Assistant looks for devices
    #[arg(long, value_name = "TOPIC", default_value = "homeassistant", value_parser = ctxd_mqtt::prefix)]
    discovery_prefix: String,

    /// Do not announce the screen to Home Assistant
    #[arg(long, conflicts_with = "discovery_prefix")]
    no_discovery: bool,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let token = arguments.destination.token()?;
    let Arguments { broker, name, group, control, .. } = arguments;
    let Destination { to, ca, .. } = arguments.destination;
    // Carrying on would send the password in the clear, to a user who thinks otherwise.
    let has_tls = broker.is_tls || to.as_deref().is_some_and(|to| Target::new(to).is_tls());
    ensure!(ca.is_none() || has_tls, "--ca needs --broker tls://HOST:PORT");
    let trust = broker.is_tls.then(|| Trust::new(ca.as_deref())).transpose()?;
    let password = arguments.password_file.as_deref().map(read_password).transpose()?;
    // The default control socket may be another daemon's than the one that --to names.
    let has_control = control.is_some() || to.is_none();
    if !has_control {
        info!("the backlight and the picture of the screen need --control PATH beside --to");
    }
    let daemon = Daemon { to, control, ca, token: token.clone() };
    daemon.check()?;
    let settings = Settings {
        topics: Topics { name, groups: group },
        login: arguments.user.map(|user| Login { user, password }),
        interface: arguments.interface,
        may_subscribe: arguments.allow_subscribe,
        may_publish: arguments.allow_publish,
        discovery_prefix: (!arguments.no_discovery).then_some(arguments.discovery_prefix),
        has_backlight: has_control,
        image_interval: (has_control && !arguments.no_image).then_some(arguments.image_interval),
    };
    let presenter = Presenter::new(daemon.clone().into_connect(), token);
    let Err(error) = ctxd_mqtt::run(settings, broker.into_connect(trust), presenter, daemon);
    Err(error.into())
}

/// Only the line's end is dropped, since a password may begin or end with a space.
fn read_password(path: &Path) -> Result<Vec<u8>> {
    let shown = path.display();
    let file =
        std::fs::read(path).with_context(|| format!("cannot read the password file {shown}"))?;
    let text = ctxd_lang::decode(&file);
    let mut lines = text.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty());
    let password = lines.next().filter(|_| lines.next().is_none());
    Ok(password.with_context(|| format!("{shown} must hold the password, on one line"))?.to_vec())
}
