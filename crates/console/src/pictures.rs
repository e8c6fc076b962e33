//! The ctx pictures that belong to lines of text.

use std::cmp::Reverse;
use std::ops::Range;

use ctxd_limits::memory::Share;
use ctxd_scene::{Node, NodeKind, Paint, Point, Shape, Transform, Update};

use crate::limits::{MAX_PICTURE_MEMORY, MAX_PICTURES, PICTURE_POOL};

/// A picture shows until its line is this many screens above the top.
pub const SCREENS_ABOVE: i32 = 3;

/// Line 0 is the top of the screen, and the scrollback's lines are negative.
pub struct Pictures {
    /// Oldest first. A line has several if its picture arrived in parts.
    parts: Vec<Part>,
    is_alternate: bool,
    /// The line that drawing goes to.
    target: i32,
    /// Whether the next drawing replaces the picture of `target`.
    replaces: bool,
    scrollback: i32,
    line_height: f32,
    memory: Share,
}

struct Part {
    line: i32,
    is_alternate: bool,
    node: Node,
    bytes: usize,
}

impl Pictures {
    pub fn new(scrollback: usize, line_height: u32) -> Self {
        Self {
            parts: Vec::new(),
            is_alternate: false,
            target: 0,
            replaces: false,
            scrollback: scrollback as i32,
            line_height: line_height as f32,
            memory: PICTURE_POOL.share(),
        }
    }

    pub fn begin(&mut self, line: i32) {
        self.target = line;
        self.replaces = true;
    }

    pub fn keep(&mut self) {
        self.replaces = false;
    }

    pub fn draw(&mut self, update: Update) {
        let (node, replaces) = match update {
            Update::Replace(node) | Update::ReplaceKeepingOpacity(node) => (node, true),
            Update::Over(node) => (node, self.replaces),
            Update::Hide => (Node::empty(), true),
        };
        self.replaces = false;
        let line = self.target;
        if replaces {
            self.remove(line);
        }
        if !node.bounds().is_empty() {
            let bytes = estimate_bytes(&node);
            self.parts.push(Part { line, is_alternate: self.is_alternate, node, bytes });
        }
        self.enforce_limits();
    }

    pub fn remove(&mut self, line: i32) {
        self.retain(|part| part.line != line);
    }

    pub fn remove_all(&mut self) -> bool {
        let had_any = !self.parts.is_empty();
        self.parts.clear();
        self.enforce_limits();
        had_any
    }

    pub fn use_alternate_screen(&mut self, is_alternate: bool) {
        if !is_alternate && self.is_alternate {
            self.retain(|_| false);
        }
        self.is_alternate = is_alternate;
    }

    /// Removes the pictures of the screen's lines, and those that hang into it from the scrollback.
    pub fn clear_screen(&mut self) {
        let height = self.line_height;
        self.retain(|part| {
            part.line < 0 && part.line as f32 * height + part.node.bounds().bottom <= 0.0
        });
    }

    pub fn clear_scrollback(&mut self) {
        self.retain(|part| part.line >= 0);
    }

    /// Lines that leave the top of the main screen go into the scrollback.
    pub fn scroll_up(&mut self, region: Range<i32>, count: usize) {
        let keeps_lines = region.start == 0 && !self.is_alternate;
        let start = if keeps_lines { -self.scrollback } else { region.start };
        self.shift(start..region.end, -(count.min(region.len()) as i32));
    }

    pub fn scroll_down(&mut self, region: Range<i32>, count: usize) {
        let count = count.min(region.len()) as i32;
        self.shift(region, count);
    }

    /// Deletes the first `count` lines of `region`.
    pub fn delete_lines(&mut self, region: Range<i32>, count: usize) {
        let deleted = region.start..region.start + count.min(region.len()) as i32;
        self.retain(|part| !deleted.contains(&part.line));
        self.scroll_up(region, count);
    }

    /// The pictures of a view of `rows` lines from `top`, in drawing order: an upper line's is on top.
    pub fn visible(&self, top: i32, rows: i32) -> impl Iterator<Item = Node> {
        let lines = top - SCREENS_ABOVE * rows..top + rows;
        let is_visible =
            |part: &&Part| part.is_alternate == self.is_alternate && lines.contains(&part.line);
        let mut parts: Vec<_> = self.parts.iter().filter(is_visible).collect();
        parts.sort_by_key(|part| Reverse(part.line));
        parts.into_iter().map(move |part| {
            let y = (part.line - top) as f32 * self.line_height;
            part.node.clone().transformed(Transform::from_translate(0.0, y))
        })
    }

    /// Moves the pictures of `region` down, and removes those that leave it.
    fn shift(&mut self, region: Range<i32>, lines: i32) {
        self.retain(|part| {
            if !region.contains(&part.line) {
                return true;
            }
            part.line += lines;
            region.contains(&part.line)
        });
    }

    /// Filters the pictures of the screen in use.
    fn retain(&mut self, mut keep: impl FnMut(&mut Part) -> bool) {
        let count = self.parts.len();
        self.parts.retain_mut(|part| part.is_alternate != self.is_alternate || keep(part));
        if self.parts.len() < count {
            self.enforce_limits();
        }
    }

    /// Removes the oldest pictures until the rest fit.
    fn enforce_limits(&mut self) {
        let newest = self.parts.last().map_or(0, |part| part.bytes);
        let mut total: usize = self.parts.iter().map(|part| part.bytes).sum();
        let mut removed = 0;
        while self.parts.len() - removed > MAX_PICTURES
            || total > MAX_PICTURE_MEMORY.max(newest)
            || !self.memory.resize(total - newest)
        {
            total -= self.parts[removed].bytes;
            removed += 1;
        }
        self.parts.drain(..removed);
    }
}

/// The memory that `node` keeps in use. An image counts once, however often it is drawn.
fn estimate_bytes(node: &Node) -> usize {
    let shape_bytes = |shape: &Shape| match shape {
        Shape::Rect(_) | Shape::RoundedRect(_) => 0,
        Shape::Fill(path, _) => path.points().len() * (size_of::<Point>() + 1),
        Shape::Stroke(path, stroke) => {
            let dashes = stroke.dash.as_ref().map_or(0, |dash| size_of_val(&dash.lengths[..]));
            path.points().len() * (size_of::<Point>() + 1) + dashes
        }
        Shape::Glyphs(run) => size_of_val(&run.glyphs[..]),
    };
    let mut images = foldhash::HashMap::default();
    let mut bytes = 0;
    let mut pending = vec![node];
    while let Some(node) = pending.pop() {
        bytes += Node::BYTES;
        if let NodeKind::Draw { shape, .. } | NodeKind::Clip { shape, .. } = node.kind() {
            bytes += shape_bytes(shape);
        }
        match node.kind() {
            NodeKind::Draw { paint: Paint::Pattern(pattern), .. } => {
                let bitmap = pattern.image.bitmap();
                images.insert(std::ptr::from_ref(bitmap), bitmap.size().bytes());
            }
            NodeKind::Draw { paint: Paint::Gradient(gradient), .. } => {
                bytes += size_of_val(&gradient.stops[..]);
            }
            _ => {}
        }
        pending.extend(node.kind().children());
    }
    bytes + images.values().sum::<usize>()
}
