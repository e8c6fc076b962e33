//! Draws a file as the daemon would, for `render` and `check`.

use std::time::Instant;

use ctxd_client::language::{Language, RenderInput};
use ctxd_client::{Client, ClientSink, DEFAULT_CELL, Settings, Theme};
use ctxd_lang::{Diagnostic, Position};
use ctxd_limits::memory;
use ctxd_picture::{Fit, Picture};
use ctxd_pixels::{Bitmap, Damage, Pixel, Size, TRANSPARENT, over};
use ctxd_raster::{LoadOp, Rasterizer, RenderOptions, Renderer, Workers};
use ctxd_scene::{Node, Rect, Update};
use ctxd_screen::{DrawError, Screen, Surface};
use ctxd_style::Sheet;
use ctxd_text::Fonts;

use super::source::Source;
use crate::daemon::config::{DEFAULT_BACKGROUND, DEFAULT_SIZE, default_threads};

pub struct Options {
    pub size: Option<Size>,
    pub cell: Option<Size>,
    pub background: Option<Pixel>,
    pub fonts: Fonts,
    pub style: Option<Sheet>,
    pub theme: Option<Theme>,
    pub rasterizer: Rasterizer,
}

impl Options {
    fn render_options(&self) -> RenderOptions {
        RenderOptions { workers: Workers::new(default_threads()), rasterizer: self.rasterizer }
    }
}

pub struct Drawn {
    /// The last good picture, unless all was refused.
    pub picture: Option<Bitmap>,
    pub was_refused: bool,
}

type Report<'a> = &'a mut dyn FnMut(&Diagnostic);

pub fn draw(source: &Source, language: Language, options: Options, report: Report<'_>) -> Drawn {
    let input = language.frontend().render_input(source, &options.fonts, options.size);
    let drawn = input.and_then(|input| match input {
        RenderInput::Verbatim => replay(&source.bytes, options, report),
        RenderInput::Stream(stream) => replay(&stream, options, report),
        RenderInput::Drawing(drawing, diagnostics) => {
            diagnostics.iter().for_each(&mut *report);
            let size = canvas_size(drawing.size, &options)?;
            rasterize(&drawing.scene, size, options.background, &options)
        }
        RenderInput::Picture(picture) => draw_picture(picture, source.fit, &options, report),
    });
    drawn.unwrap_or_else(|refusal| {
        report(&refusal);
        Drawn { picture: None, was_refused: true }
    })
}

/// Fails unless there is memory for `count` more pictures of this size.
pub fn check_memory(count: usize, size: Size) -> Result<(), Diagnostic> {
    memory::check_client(size.bytes().saturating_mul(count), 0).map_err(|_| {
        let reason =
            format!("there is not enough memory for a {size} picture; pass a smaller --size");
        Diagnostic::error(Position::START, reason)
    })
}

/// Unlike the daemon, this lets what is drawn choose the size.
fn canvas_size(own: Size, options: &Options) -> Result<Size, Diagnostic> {
    let own_size = || Size::new(own.width.max(1), own.height.max(1)).within_limit();
    let size = options.size.map_or_else(own_size, Ok);
    size.map_err(|why| {
        Diagnostic::error(Position::START, format!("{why}; pass --size to scale it"))
    })
}

/// With a size it is drawn as on a screen, and without one as it is.
fn draw_picture(
    picture: Picture,
    fit: Fit,
    options: &Options,
    report: Report<'_>,
) -> Result<Drawn, Diagnostic> {
    for warning in picture.warnings() {
        report(&Diagnostic::warning(Position::START, warning.to_string()));
    }
    let [width, height] = picture.size();
    let size = canvas_size(Size::new(width.ceil() as u32, height.ceil() as u32), options)?;
    let (scene, background) = match options.size {
        Some(_) => (picture.fitted(fit, size), options.background.or(Some(DEFAULT_BACKGROUND))),
        None => (picture.scene(Rect::new(0.0, 0.0, width, height)), options.background),
    };
    rasterize(&scene, size, background, options)
}

fn rasterize(
    scene: &Node,
    size: Size,
    background: Option<Pixel>,
    options: &Options,
) -> Result<Drawn, Diagnostic> {
    check_memory(1, size)?;
    let mut canvas = Renderer::new_target(size);
    let mut renderer = Renderer::new(options.render_options());
    renderer
        .draw(scene, LoadOp::Clear, &Damage::all(size), &mut canvas)
        .map_err(|why| Diagnostic::error(Position::START, why.to_string()))?;
    canvas.truncate(size);
    if let Some(background) = background.filter(|&background| background != TRANSPARENT) {
        canvas.pixels_mut().iter_mut().for_each(|pixel| *pixel = over(*pixel, background));
    }
    Ok(Drawn { picture: Some(canvas), was_refused: false })
}

/// Feeds `stream` to a client, and takes the last frame that it shows.
fn replay(stream: &[u8], options: Options, report: Report<'_>) -> Result<Drawn, Diagnostic> {
    let size = options.size.unwrap_or(DEFAULT_SIZE);
    check_memory(2, size)?;
    let screen = Screen::new(
        size,
        options.background.unwrap_or(DEFAULT_BACKGROUND),
        options.render_options(),
    );
    let settings = Settings {
        style: options.style,
        theme: options.theme,
        is_cell_fixed: options.cell.is_some(),
        ..Settings::new(size, options.cell.unwrap_or(DEFAULT_CELL), options.fonts)
    };
    let surface = screen.surface(size.area(), drop);
    let now = Instant::now();
    let sink =
        LastFrameSink { surface, report, clears: Vec::new(), has_shown: false, was_refused: false };
    let mut client = Client::new(settings, sink, now);
    client.feed(stream, now);
    client.finish(now);
    let LastFrameSink { has_shown, was_refused, .. } = *client.sink();
    let picture = (has_shown || !was_refused)
        .then(|| check_memory(1, size).map(|()| screen.hub().screenshot()));
    // Otherwise dropping the surface would copy its picture into a backdrop, which takes memory.
    screen.clear();
    Ok(Drawn { picture: picture.transpose()?, was_refused })
}

/// A sink that keeps the last picture that was not empty.
struct LastFrameSink<'a> {
    surface: Surface,
    report: Report<'a>,
    /// Updates that empty the picture. They wait for more drawing, because many programs clear the
    /// screen as they exit.
    clears: Vec<Update>,
    has_shown: bool,
    was_refused: bool,
}

impl ClientSink for LastFrameSink<'_> {
    fn show(&mut self, update: Update) -> Result<(), DrawError> {
        if matches!(&update, Update::Hide)
            || matches!(&update, Update::ReplaceKeepingOpacity(scene) if scene.bounds().is_empty())
        {
            self.clears.push(update);
            return Ok(());
        }
        let shown =
            self.clears.drain(..).chain([update]).try_for_each(|update| self.surface.show(update));
        self.has_shown |= shown.is_ok();
        shown
    }

    fn surface(&mut self) -> Option<&mut Surface> {
        Some(&mut self.surface)
    }

    fn report(&mut self, diagnostic: &Diagnostic) {
        (self.report)(diagnostic);
    }

    fn refuse(&mut self, diagnostic: &Diagnostic) {
        self.was_refused = true;
        self.report(diagnostic);
    }
}
