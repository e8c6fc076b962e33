//! Draws a file as the daemon would, for `render` and `check`.

use std::path::Path;
use std::time::Instant;

use ctxd_lang::{Diagnostic, Position};
use ctxd_limits::memory;
use ctxd_pixels::{Bitmap, Damage, Pixel, Size, TRANSPARENT, over};
use ctxd_protocol::escape::{ENVELOPE_END, Envelope};
use ctxd_raster::{Renderer, Start, Workers};
use ctxd_scene::Update;
use ctxd_style::Sheet;
use ctxd_text::Fonts;

use super::source::Source;
use crate::client;
use crate::client::{Client, DEFAULT_CELL, Host, Language, Settings, Theme};
use crate::daemon::config::{DEFAULT_BACKGROUND, DEFAULT_SIZE, default_threads};
use crate::screen::{Screen, Surface};

pub struct Options {
    pub size: Option<Size>,
    pub cell: Option<Size>,
    pub background: Option<Pixel>,
    pub fonts: Fonts,
    pub style: Option<Sheet>,
    pub theme: Option<Theme>,
}

pub struct Drawn {
    /// The last good picture, unless all was refused.
    pub picture: Option<Bitmap>,
    pub was_refused: bool,
}

type Report<'a> = &'a mut dyn FnMut(&Diagnostic);

pub fn draw(source: &Source, language: Language, options: Options, report: Report<'_>) -> Drawn {
    let drawn = match language {
        Language::Ctx => replay(&[&source.bytes], options, report),
        Language::Guil => replay(
            &[Envelope::Guil.to_string().as_bytes(), &source.bundle(), ENVELOPE_END.as_bytes()],
            options,
            report,
        ),
        Language::Gsk => draw_gsk(source, &options, report)
            .map(|picture| Drawn { picture: Some(picture), was_refused: false }),
    };
    drawn.unwrap_or_else(|refusal| {
        report(&refusal);
        Drawn { picture: None, was_refused: true }
    })
}

/// Asks for the memory of `count` more pictures.
pub fn room_for(count: usize, size: Size) -> Result<(), Diagnostic> {
    memory::check_client(size.bytes().saturating_mul(count), 0).map_err(|_| {
        let reason =
            format!("there is not enough memory for a {size} picture; pass a smaller --size");
        Diagnostic::error(Position::START, reason)
    })
}

/// Unlike the daemon, this lets the document choose the size and read its files.
fn draw_gsk(source: &Source, options: &Options, report: Report<'_>) -> Result<Bitmap, Diagnostic> {
    let refuse = |reason: String| Diagnostic::error(Position::START, reason);
    let document = ctxd_gsk::compile(
        &source.bytes,
        &options.fonts,
        Some(&|path: &Path| source.read_beside(path)),
    )?;
    document.diagnostics.iter().for_each(report);
    let own_size =
        || Size::new(document.size.width.max(1), document.size.height.max(1)).within_limit();
    let size = options
        .size
        .map_or_else(own_size, Ok)
        .map_err(|why| refuse(format!("{why}; pass --size to scale it")))?;

    room_for(1, size)?;
    let (scene, mut canvas) = (client::fit(document, size), Renderer::canvas(size));
    let mut renderer = Renderer::new(Workers::new(default_threads()));
    renderer
        .draw(&scene, Start::Transparent, &Damage::all(size), &mut canvas)
        .map_err(|why| refuse(why.to_string()))?;
    canvas.truncate(size);
    if let Some(background) = options.background.filter(|&background| background != TRANSPARENT) {
        canvas.pixels_mut().iter_mut().for_each(|pixel| *pixel = over(*pixel, background));
    }
    Ok(canvas)
}

fn replay(stream: &[&[u8]], options: Options, report: Report<'_>) -> Result<Drawn, Diagnostic> {
    let size = options.size.unwrap_or(DEFAULT_SIZE);
    room_for(2, size)?;
    let screen = Screen::new(
        size,
        options.background.unwrap_or(DEFAULT_BACKGROUND),
        Workers::new(default_threads()),
    );
    let settings = Settings {
        style: options.style,
        theme: options.theme,
        ..Settings::new(size, options.cell.unwrap_or(DEFAULT_CELL), options.fonts)
    };
    let surface = screen.surface(size.area(), drop);
    let now = Instant::now();
    let host =
        LastFrame { surface, report, wipes: Vec::new(), has_shown: false, was_refused: false };
    let mut client = Client::new(settings, host, now);
    stream.iter().for_each(|bytes| client.feed(bytes, now));
    client.finish(now);
    let LastFrame { has_shown, was_refused, .. } = *client.host();
    let picture =
        (has_shown || !was_refused).then(|| room_for(1, size).map(|()| screen.hub().screenshot()));
    // Or the surface would leave its picture in a backdrop, which is one more.
    screen.clear();
    Ok(Drawn { picture: picture.transpose()?, was_refused })
}

struct LastFrame<'a> {
    surface: Surface,
    report: Report<'a>,
    /// Held until more is drawn, since a program that tidies up as it ends has still had a last frame.
    wipes: Vec<Update>,
    has_shown: bool,
    was_refused: bool,
}

impl Host for LastFrame<'_> {
    fn show(&mut self, update: Update) -> Result<(), String> {
        if matches!(&update, Update::Hide)
            || matches!(&update, Update::Restart(scene) if scene.bounds().is_empty())
        {
            self.wipes.push(update);
            return Ok(());
        }
        let shown =
            self.wipes.drain(..).chain([update]).try_for_each(|update| self.surface.show(update));
        self.has_shown |= shown.is_ok();
        shown.map_err(|error| error.to_string())
    }

    fn report(&mut self, diagnostic: &Diagnostic) {
        (self.report)(diagnostic);
    }

    fn refuse(&mut self, diagnostic: &Diagnostic) {
        self.was_refused = true;
        self.report(diagnostic);
    }
}
