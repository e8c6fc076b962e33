//! The picture that is shown until a client draws. It is ctx text, drawn like any client's.

use ctxd_pixels::Size;

use crate::transport::{Endpoint, Usage};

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

const TEAL: &str = ".18 .83 .75";
const INDIGO: &str = ".51 .55 .97";
const MUTED: &str = ".62 .68 .78";

/// One whole frame, with a card for each input and each web display, as far as there is room.
pub fn welcome(size: Size, inputs: &[Endpoint], pages: &[Usage]) -> String {
    let (width, height) = (size.width as f32, size.height as f32);
    let inputs = inputs.iter().map(|input| Card { usage: input.usage.clone(), colour: TEAL });
    let pages = pages.iter().map(|page| Card { usage: page.clone(), colour: INDIGO });
    let mut cards: Vec<Card> = inputs.chain(pages).collect();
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
        wallpaper(),
        header(size)
    );
    ctx += &format!("translate 0 {}\n", HEADER_HEIGHT + CARD_GAP);
    for card in &cards {
        ctx += &card.draw(card_width);
        ctx += &format!("translate 0 {}\n", card.height() + CARD_GAP);
    }
    ctx + "done\n"
}

/// A ribbon of curves on a flat background, which is cheap to send to a serial screen.
fn wallpaper() -> String {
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
    usage: Usage,
    colour: &'static str,
}

impl Card {
    fn height(&self) -> f32 {
        (self.usage.code.len() + 1) as f32 * LINE_HEIGHT + PADDING + 2.0
    }

    fn draw(&self, width: f32) -> String {
        let Self { usage: Usage { caption, code }, colour } = self;
        let height = self.height();
        let room = (width - 2.0 * PADDING) / MONO_ADVANCE;
        let longest = code.iter().map(|line| line.chars().count()).max().unwrap_or(1);
        let code_size = (room / longest as f32).clamp(SMALLEST_CODE_SIZE, CODE_SIZE);
        let mut ctx = format!(
            "roundRectangle 0 0 {width:.1} {height} 10 preserve rgb .1 .12 .17 fill\n\
             rgb .19 .22 .29 lineWidth 1 stroke\n\
             font \"Sans\" fontSize 14 rgb {colour} moveTo {PADDING} 20 text \"{caption}\"\n\
             font \"Mono\" fontSize {code_size:.1} rgb .94 .96 1\n"
        );
        for (row, line) in (1..).zip(code) {
            let text = quote(&shorten(line, (room / SMALLEST_CODE_SIZE) as usize));
            ctx += &format!("moveTo {PADDING} {} text {text}\n", 21.0 + LINE_HEIGHT * row as f32);
        }
        ctx
    }
}

/// `text` in at most `most` characters. The middle is cut, since the end of a path matters most.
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
    use crate::transport::{pty, tcp};

    #[test]
    fn it_names_the_addresses_that_were_bound() {
        let inputs = [tcp::endpoint("0.0.0.0:4001".parse().unwrap())];
        for size in [Size::new(320, 240), Size::new(240, 320), Size::new(800, 480)] {
            let ctx =
                welcome(size, &inputs, &[Usage::browser("http", "[::1]:4002".parse().unwrap())]);
            assert!(
                ctx.contains("nc -N 127.0.0.1 4001") && ctx.contains("http://[::1]:4002"),
                "{ctx}"
            );
        }
    }

    #[test]
    fn a_path_stays_inside_its_string_and_its_card() {
        let path = format!("/{}/\"\\\n", "é".repeat(200));
        let ctx = welcome(Size::new(320, 240), &[pty::endpoint(path.as_ref())], &[]);
        assert!(ctx.contains("é…é") && ctx.contains(r#"é/\"\\ ""#), "{ctx}");
    }

    #[test]
    fn any_size_takes_any_number_of_endpoints() {
        let endpoints = vec![pty::endpoint("/dev/pts/3".as_ref()); 50];
        for (width, height, cards) in [(1, 1, 2), (160, 80, 0), (320, 240, 2), (1, 16_384, 50)] {
            assert_eq!(
                welcome(Size::new(width, height), &endpoints, &[]).matches("on the pty").count(),
                cards
            );
        }
    }
}
