//! Turns text and glyphs into scene nodes.

use std::borrow::Cow;

use ctxd_lang::with_legacy_bytes;
use ctxd_scene::{Mix, Node, Point, Shape, Transform};
use ctxd_text::{GlyphRun, MissingCharacter};

use super::Context;
use crate::error::{CommandError, CommandResult, check_limit};
use crate::limits::{MAX_NAME_BYTES, MAX_PATH_POINTS, MAX_TEXT_BYTES};
use crate::typesetter::is_printable_ascii;

/// More than the points in the outline of a usual glyph.
const POINTS_PER_GLYPH: usize = 64;

/// Why text that was drawn may not look as its author meant.
#[derive(Debug, thiserror::Error)]
enum TextWarning {
    #[error("this string is not UTF-8, and was read as Latin-1")]
    NotUtf8,
    #[error(transparent)]
    Missing(MissingCharacter),
    #[error("the control character U+{:04X} is not drawn; a line ends with \\n", u32::from(*.0))]
    Control(char),
    #[error("`wrapRight` is left of `wrapLeft`, so each word gets a line of its own")]
    CrossedMargins,
}

impl Context {
    pub(super) fn set_font(&mut self, name: &[u8]) -> CommandResult {
        check_limit(name.len(), MAX_NAME_BYTES, "bytes in a font's name")?;
        let (font, warning) = self.typesetter.font(name);
        self.state.text.font = font;
        warn(warning)
    }

    pub(super) fn text(&mut self, bytes: &[u8], is_stroked: bool) -> CommandResult {
        check_limit(bytes.len(), MAX_TEXT_BYTES, "bytes of text in one string")?;
        let text = with_legacy_bytes(bytes);
        let start = self.pen();
        let mut end = start;
        let runs = self.typesetter.lay_out(&text, &self.state.text, is_stroked, &mut end);
        self.restart_path(end);
        let space = self.state.matrix.affine_at(start);
        if is_stroked {
            self.stroke_runs(&runs, space)?
        } else {
            self.fill_runs(runs, space)?
        }
        let style = &self.state.text;
        let warnings = [
            matches!(text, Cow::Owned(_)).then_some(TextWarning::NotUtf8),
            self.typesetter.take_missing().map(TextWarning::Missing),
            stray_control(&text).map(TextWarning::Control),
            (style.wrap_right < style.wrap_left).then_some(TextWarning::CrossedMargins),
        ];
        if warnings.iter().all(Option::is_none) {
            return Ok(());
        }
        warn(warnings.into_iter().flatten())
    }

    pub(super) fn glyph(&mut self, code: f32) -> CommandResult {
        let character = char::from_u32(code as u32).filter(|_| code >= 0.0);
        let character = character
            .ok_or_else(|| CommandError::Error(format!("{code} is not a Unicode code point")))?;
        let at = self.pen();
        let runs = self.typesetter.glyph(character, &self.state.text, at);
        self.restart_path(at);
        self.fill_runs(runs, self.state.matrix.affine_at(at))?;
        warn(self.typesetter.take_missing())
    }

    pub(super) fn kern(&mut self, leftwards: f32) {
        let at = self.pen() - Point::from_xy(leftwards, 0.0);
        self.restart_path(at);
    }

    fn pen(&mut self) -> Point {
        self.path.pen(&self.state.matrix).current().unwrap_or_default()
    }

    fn restart_path(&mut self, at: Point) {
        self.path.clear();
        self.path.pen(&self.state.matrix).move_detached(at);
    }

    fn stroke_runs(&mut self, runs: &[GlyphRun], space: Transform) -> CommandResult {
        let glyphs: usize = runs.iter().map(|run| run.glyphs.len()).sum();
        check_limit(
            glyphs,
            MAX_PATH_POINTS / POINTS_PER_GLYPH,
            "characters in one stroked string",
        )?;
        runs.iter()
            .filter_map(|run| run.to_path()?.transform(space))
            .try_for_each(|path| self.stroke_outline(path))
    }

    fn fill_runs(&mut self, mut runs: Vec<GlyphRun>, mut space: Transform) -> CommandResult {
        if !space.has_skew() && space.sx == space.sy && space.sx > 0.0 {
            runs.iter_mut().for_each(|run| move_and_scale(run, space));
            space = Transform::identity();
        }
        let is_finite = |run: &GlyphRun| {
            run.glyphs.iter().all(|glyph| (glyph.x + glyph.y + run.size).is_finite())
        };
        if !runs.iter().all(is_finite) {
            return Err(CommandError::overflow());
        }
        let paint = self.state.paint(false);
        let mix = self.state.mix;
        let is_plain = mix == Mix::NORMAL && !self.has_shadow();
        if !is_plain && matches!(&runs[..], [only] if !only.font.has_color()) {
            return self.draw(Shape::Glyphs(runs.remove(0)), paint, space);
        }
        self.scene.charge(runs.iter().map(|run| size_of_val(&run.glyphs[..])).sum())?;
        let Some(paint) = self.paint_in(space, paint)? else { return Ok(()) };
        let mut nodes =
            runs.into_iter().map(|run| Node::text(run, paint.clone()).transformed(space));
        if is_plain || nodes.len() == 0 {
            return nodes.try_for_each(|node| self.scene.add(node));
        }
        // Several lines, fonts or colours are still one shape, with one shadow.
        let whole = Node::container(nodes.collect());
        if self.has_shadow() {
            self.cast_shadow(whole.clone().layered(Mix::opacity(mix.opacity)))?;
        }
        self.scene.add(whole.layered(mix))
    }
}

/// A command has one result, so several warnings are joined.
fn warn(warnings: impl IntoIterator<Item = impl ToString>) -> CommandResult {
    let messages = warnings.into_iter().map(|warning| warning.to_string());
    messages
        .reduce(|all, next| format!("{all}. Also, {next}"))
        .map_or(Ok(()), |all| Err(CommandError::Warning(all)))
}

/// The first control character that has no effect on the layout. A carriage return at the end of a
/// line and a C string's final NUL are harmless, and do not count.
fn stray_control(text: &str) -> Option<char> {
    if is_printable_ascii(text) {
        return None;
    }
    let lines = text.trim_end_matches('\0').split('\n').map(|line| line.trim_end_matches('\r'));
    lines.flat_map(str::chars).find(|&character| character.is_control() && character != '\t')
}

fn move_and_scale(run: &mut GlyphRun, Transform { sx: scale, tx, ty, .. }: Transform) {
    run.size *= scale;
    for glyph in &mut run.glyphs {
        (glyph.x, glyph.y) = (glyph.x * scale + tx, glyph.y * scale + ty);
    }
}
