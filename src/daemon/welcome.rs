//! The picture that is shown until a client draws. It is ctx text, drawn like any client's.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;

use ctxd_pixels::Size;

/// Lengths are in units that are about a pixel on a 320x240 screen, and more on a larger one.
const MARGIN: f32 = 10.0;
const HEADER_HEIGHT: f32 = 58.0;
const WIDEST_CARD: f32 = 360.0;
const CARD_GAP: f32 = 8.0;
const PADDING: f32 = 12.0;
const LINE_HEIGHT: f32 = 19.0;
const CODE_SIZE: f32 = 16.0;
/// A longer line is cut short instead of shrinking further.
const SMALLEST_CODE_SIZE: f32 = 10.0;
/// The advance of the embedded monospace font, as a share of `fontSize`.
const MONO_ADVANCE: f32 = 0.5172;

const SAMPLE: &str = "echo 'rgb 1 .5 0 paint'";
const TEAL: &str = ".18 .83 .75";
const INDIGO: &str = ".51 .55 .97";
const MUTED: &str = ".62 .68 .78";

/// A way to reach the daemon.
#[derive(Clone, Debug)]
pub enum Endpoint {
    Tcp(SocketAddr),
    Socket(PathBuf),
    Pty(PathBuf),
    Serial(PathBuf),
    Web(SocketAddr),
}

/// One whole frame that says how to use as many of `endpoints` as the screen has room for.
pub fn welcome(size: Size, endpoints: &[Endpoint]) -> String {
    let (width, height) = (size.width as f32, size.height as f32);
    let mut cards: Vec<Card> = endpoints.iter().map(Card::new).collect();
    let needed = |cards: &[Card]| {
        HEADER_HEIGHT
            + 2.0 * MARGIN
            + cards.iter().map(|card| card.height() + CARD_GAP).sum::<f32>()
    };
    let smallest = (width / 240.0).min(height / 100.0).min(1.0);
    while needed(&cards) * smallest > height && cards.pop().is_some() {}
    let scale = (width.min(height) / 300.0).min(height / needed(&cards)).max(smallest);

    let card_width = (width / scale - 2.0 * MARGIN).min(WIDEST_CARD);
    let left = (width - card_width * scale) / 2.0;
    let top = (height - (needed(&cards) - 2.0 * MARGIN) * scale) / 2.0;
    let mut ctx = format!(
        "startFrame\n{}translate {left:.0} {top:.0} scale {scale:.3} {scale:.3}\n{}",
        backdrop(),
        header(size)
    );
    ctx += &format!("translate 0 {}\n", HEADER_HEIGHT + CARD_GAP);
    for card in &cards {
        ctx += &card.draw(card_width);
        ctx += &format!("translate 0 {}\n", card.height() + CARD_GAP);
    }
    ctx + "done\n"
}

/// A ribbon of curves on a flat ground, which is cheap to send to a serial screen.
fn backdrop() -> String {
    let curve = |index: i32| {
        let [start, dip, crest, end] =
            [(74, 3), (128, -2), (30, 7), (-4, 5)].map(|(y, step)| y + step * index);
        format!("moveTo 0 {start}% curveTo 45% {dip}% 70% {crest}% 100% {end}% stroke\n")
    };
    format!(
        "rgb .05 .06 .09 paint\n\
         linearGradient 0 0 100% 0 addStop 0 {TEAL} .55 addStop .55 {INDIGO} .5 addStop 1 .96 .45 .71 .6\n\
         lineWidth .35%\n{}",
        (0..9).map(curve).collect::<String>()
    )
}

fn header(size: Size) -> String {
    format!(
        "linearGradient 0 0 52 52 addStop 0 {TEAL} 1 addStop 1 .39 .4 .95 1 roundRectangle 0 0 52 52 13 fill\n\
         gray 1 lineWidth 4 moveTo 13 36 curveTo 29 36 23 16 39 16 stroke\n\
         arc 13 36 5 0 6.3 0 fill arc 39 16 5 0 6.3 0 fill\n\
         font \"Sans Bold\" fontSize 36 moveTo 64 27 text \"ctxd\"\n\
         font \"Sans\" fontSize 14 rgb {MUTED} moveTo 65 47 text \"Ready to draw · {size}\"\n"
    )
}

struct Card {
    caption: &'static str,
    colour: &'static str,
    code: Vec<String>,
}

impl Card {
    fn new(endpoint: &Endpoint) -> Self {
        let piped = |command: String| vec![format!("{SAMPLE} |"), format!("  {command}")];
        let (caption, code) = match endpoint {
            Endpoint::Tcp(address) => {
                let address = reachable(*address);
                ("Draw over TCP", piped(format!("nc -N {} {}", address.ip(), address.port())))
            }
            Endpoint::Socket(path) => {
                ("Draw over a Unix socket", piped(format!("nc -NU {}", path.display())))
            }
            Endpoint::Pty(path) => {
                ("Draw on the pty", vec![format!("{SAMPLE} \\"), format!("  > {}", path.display())])
            }
            Endpoint::Serial(path) => {
                ("Print ctx from the device on", vec![path.display().to_string()])
            }
            Endpoint::Web(address) => {
                ("Watch and touch in a browser", vec![format!("http://{}", reachable(*address))])
            }
        };
        Self {
            caption,
            code,
            colour: if matches!(endpoint, Endpoint::Web(_)) { INDIGO } else { TEAL },
        }
    }

    fn height(&self) -> f32 {
        (self.code.len() + 1) as f32 * LINE_HEIGHT + PADDING + 2.0
    }

    fn draw(&self, width: f32) -> String {
        let (Self { caption, colour, .. }, height) = (self, self.height());
        let room = (width - 2.0 * PADDING) / MONO_ADVANCE;
        let longest = self.code.iter().map(|line| line.chars().count()).max().unwrap_or(1);
        let code_size = (room / longest as f32).clamp(SMALLEST_CODE_SIZE, CODE_SIZE);
        let mut ctx = format!(
            "roundRectangle 0 0 {width:.1} {height} 10 preserve rgb .1 .12 .17 fill\n\
             rgb .19 .22 .29 lineWidth 1 stroke\n\
             font \"Sans\" fontSize 14 rgb {colour} moveTo {PADDING} 20 text \"{caption}\"\n\
             font \"Mono\" fontSize {code_size:.1} rgb .94 .96 1\n"
        );
        for (row, line) in (1..).zip(&self.code) {
            let text = quote(&shorten(line, (room / SMALLEST_CODE_SIZE) as usize));
            ctx += &format!("moveTo {PADDING} {} text {text}\n", 21.0 + LINE_HEIGHT * row as f32);
        }
        ctx
    }
}

/// An address to connect to, for one that may mean "every address".
fn reachable(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    address
}

/// `text` in at most `most` characters. The middle goes, since the end of a path says the most.
fn shorten(text: &str, most: usize) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    if characters.len() > most.max(1) {
        let kept = most.saturating_sub(1) / 2;
        characters.splice(kept..characters.len() - kept, ['…']);
    }
    characters.into_iter().collect()
}

fn quote(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace(char::is_control, " ")
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_names_the_addresses_that_were_bound() {
        let endpoints = [
            Endpoint::Tcp("0.0.0.0:4001".parse().unwrap()),
            Endpoint::Web("[::1]:4002".parse().unwrap()),
        ];
        for size in [Size::new(320, 240), Size::new(240, 320), Size::new(800, 480)] {
            let ctx = welcome(size, &endpoints);
            assert!(
                ctx.contains("nc -N 127.0.0.1 4001") && ctx.contains("http://[::1]:4002"),
                "{ctx}"
            );
        }
    }

    #[test]
    fn a_path_stays_inside_its_string_and_its_card() {
        let path = format!("/{}/\"\\\n", "é".repeat(200));
        let ctx = welcome(Size::new(320, 240), &[Endpoint::Serial(path.into())]);
        assert!(ctx.contains("é…é") && ctx.contains(r#"é/\"\\ ""#), "{ctx}");
    }

    #[test]
    fn any_size_takes_any_number_of_endpoints() {
        let endpoints = vec![Endpoint::Pty("/dev/pts/3".into()); 50];
        for (width, height, cards) in [(1, 1, 2), (160, 80, 0), (320, 240, 2), (1, 16_384, 50)] {
            assert_eq!(
                welcome(Size::new(width, height), &endpoints).matches("on the pty").count(),
                cards
            );
        }
    }
}
