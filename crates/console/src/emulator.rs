//! The terminal's state, and the actions that may change it.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use alacritty_terminal::event::{Event, EventListener};
use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::{Column, Line, Point};
use alacritty_terminal::term::cell::{Cell, Flags};
use alacritty_terminal::term::{Config, Osc52, Term, TermMode};
use alacritty_terminal::vte::ansi::{
    Attr, CharsetIndex, ClearMode, CursorShape, CursorStyle, Handler, LineClearMode, Mode,
    NamedPrivateMode, PrivateMode, Rgb, StandardCharset, TabulationClearMode,
};
use ctxd_limits::memory::Share;
use ctxd_pixels::Size;
use unicode_width::UnicodeWidthChar;

use crate::limits::{MAX_MARKS, SCROLLBACK_LINES, SCROLLBACK_POOL};
use crate::pictures::Pictures;
use crate::{Options, grid_size, palette};

const ALTERNATE_SCREEN: PrivateMode =
    PrivateMode::Named(NamedPrivateMode::SwapScreenAndSetRestoreCursor);
const SYNCHRONIZED_UPDATE: PrivateMode = PrivateMode::Named(NamedPrivateMode::SyncUpdate);
const COLUMN_MODE: PrivateMode = PrivateMode::Named(NamedPrivateMode::ColumnMode);

/// Passes the parser's actions on to the grid.
///
/// An action that is not named here does nothing. That is so for the clipboard, titles, hyperlinks,
/// the bell and the extended keyboard protocols.
pub struct Emulator {
    pub term: Term<Replies>,
    pub pictures: Pictures,
    pub replies: Replies,
    pub is_updating: bool,
    canvas: Size,
    /// The lines that scroll. `term` keeps its own copy private.
    region: Range<i32>,
    /// Whether `CSI ?1049h` has come since the last `CSI ?1049l`.
    has_entered_alternate_screen: bool,
    _scrollback_memory: Share,
}

/// Bytes on their way to the client.
#[derive(Clone, Default)]
pub struct Replies(Arc<Mutex<Vec<u8>>>);

impl Replies {
    pub fn push(&self, bytes: impl AsRef<[u8]>) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).extend(bytes.as_ref());
    }

    pub fn take(&self) -> Vec<u8> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl EventListener for Replies {
    fn send_event(&self, event: Event) {
        if let Event::PtyWrite(text) = event {
            self.push(text);
        }
    }
}

struct GridSize(Size);

impl Dimensions for GridSize {
    fn total_lines(&self) -> usize {
        self.screen_lines()
    }

    fn screen_lines(&self) -> usize {
        self.0.height as usize
    }

    fn columns(&self) -> usize {
        self.0.width as usize
    }
}

impl Emulator {
    pub fn new(options: &Options) -> Self {
        let size = GridSize(grid_size(options.canvas, options.cell));
        let mut memory = SCROLLBACK_POOL.share();
        let has_room = memory.resize(SCROLLBACK_LINES * size.columns() * size_of::<Cell>());
        let scrollback = if has_room { SCROLLBACK_LINES } else { 0 };
        let config =
            Config { scrolling_history: scrollback, osc52: Osc52::Disabled, ..Config::default() };
        let replies = Replies::default();
        Self {
            term: Term::new(config, &size, replies.clone()),
            pictures: Pictures::new(scrollback, options.cell.height),
            replies,
            is_updating: false,
            canvas: options.canvas,
            region: 0..size.screen_lines() as i32,
            has_entered_alternate_screen: false,
            _scrollback_memory: memory,
        }
    }

    pub fn has_mode(&self, mode: TermMode) -> bool {
        self.term.mode().intersects(mode)
    }

    pub fn cursor_line(&self) -> i32 {
        self.term.grid().cursor.point.line.0
    }

    /// How many lines the user has scrolled back.
    pub fn scrolled_back(&self) -> i32 {
        // The grid lets its offset pass the scrollback when a region scrolls.
        self.term.grid().display_offset().min(self.term.history_size()) as i32
    }

    pub fn visible_rows(&self) -> impl Iterator<Item = &[Cell]> {
        let top = -self.scrolled_back();
        (top..top + self.rows()).map(|line| &self.term.grid()[Line(line)][..])
    }

    fn rows(&self) -> i32 {
        self.term.screen_lines() as i32
    }

    fn cursor_column(&self) -> usize {
        self.term.grid().cursor.point.column.0
    }

    /// Moves the cursor down, or up. A margin that lies in its way stops it, as in xterm.
    /// The grid's own relative moves pass the margins, and add the origin again in origin mode.
    fn move_cursor(&mut self, lines: i32, column: usize) {
        let line = self.cursor_line();
        let top = if line >= self.region.start { self.region.start } else { 0 };
        let end = if line < self.region.end { self.region.end } else { self.rows() };
        let column = Column(column).min(self.term.last_column());
        let cursor = &mut self.term.grid_mut().cursor;
        cursor.point = Point::new(Line((line + lines).clamp(top, end - 1)), column);
        cursor.input_needs_wrap = false;
    }

    /// Call before an action that moves the cursor down a line, or scrolls at the region's end.
    fn before_line_feed(&mut self) {
        if self.cursor_line() + 1 == self.region.end {
            self.pictures.scroll_up(self.region.clone(), 1);
        }
    }

    /// The number of combining characters in the cell that the next one would join.
    fn marks_before_cursor(&self) -> usize {
        let cursor = &self.term.grid().cursor;
        let row = &self.term.grid()[cursor.point.line];
        let mut column = cursor.point.column.saturating_sub(usize::from(!cursor.input_needs_wrap));
        if row[Column(column)].flags.contains(Flags::WIDE_CHAR_SPACER) {
            column = column.saturating_sub(1);
        }
        row[Column(column)].zerowidth().map_or(0, <[char]>::len)
    }

    fn switch_private_mode(&mut self, mode: PrivateMode, is_set: bool) {
        if mode == ALTERNATE_SCREEN {
            let had_entered = std::mem::replace(&mut self.has_entered_alternate_screen, is_set);
            // A ctx program often loses its `CSI ?1049h`, and then draws from the main screen's top.
            if !is_set && !had_entered {
                self.pictures.remove(0);
            }
        }
        let mode = with_aliases(mode);
        match mode {
            SYNCHRONIZED_UPDATE => self.is_updating = is_set,
            ALTERNATE_SCREEN => self.pictures.use_alternate_screen(is_set),
            COLUMN_MODE => {
                self.region = 0..self.rows();
                self.pictures.clear_screen();
            }
            _ => {}
        }
        if is_set { self.term.set_private_mode(mode) } else { self.term.unset_private_mode(mode) }
    }
}

/// The grid knows only the newest of xterm's three modes for the alternate screen.
fn with_aliases(mode: PrivateMode) -> PrivateMode {
    if matches!(mode.raw(), 47 | 1047) { ALTERNATE_SCREEN } else { mode }
}

macro_rules! forward {
    ($($name:ident($($argument:ident: $type:ty),*);)*) => {
        $(fn $name(&mut self, $($argument: $type),*) {
            self.term.$name($($argument),*);
        })*
    };
}

impl Handler for Emulator {
    forward! {
        backspace();
        carriage_return();
        clear_line(mode: LineClearMode);
        clear_tabs(mode: TabulationClearMode);
        configure_charset(index: CharsetIndex, charset: StandardCharset);
        decaln();
        erase_chars(count: usize);
        goto(line: i32, column: usize);
        goto_line(line: i32);
        insert_blank(count: usize);
        move_backward(count: usize);
        move_backward_tabs(count: u16);
        move_forward(count: usize);
        move_forward_tabs(count: u16);
        report_mode(mode: Mode);
        reset_color(index: usize);
        restore_cursor_position();
        save_cursor_position();
        set_active_charset(index: CharsetIndex);
        set_color(index: usize, color: Rgb);
        set_cursor_shape(shape: CursorShape);
        set_cursor_style(style: Option<CursorStyle>);
        set_horizontal_tabstop();
        set_keypad_application_mode();
        set_mode(mode: Mode);
        terminal_attribute(attribute: Attr);
        text_area_size_chars();
        unset_keypad_application_mode();
        unset_mode(mode: Mode);
    }

    #[inline]
    fn input(&mut self, character: char) {
        let Some(width) = character.width() else { return };
        let cursor = &self.term.grid().cursor;
        if width == 0 {
            if self.marks_before_cursor() >= MAX_MARKS {
                return;
            }
        } else if self.has_mode(TermMode::LINE_WRAP)
            && (cursor.input_needs_wrap
                || (width > 1 && cursor.point.column == self.term.last_column()))
        {
            self.before_line_feed();
        }
        self.term.input(character);
    }

    fn goto_col(&mut self, column: usize) {
        self.move_cursor(0, column);
    }

    fn move_up(&mut self, count: usize) {
        self.move_cursor(-(count as i32), self.cursor_column());
    }

    fn move_down(&mut self, count: usize) {
        self.move_cursor(count as i32, self.cursor_column());
    }

    fn move_up_and_cr(&mut self, count: usize) {
        self.move_cursor(-(count as i32), 0);
    }

    fn move_down_and_cr(&mut self, count: usize) {
        self.move_cursor(count as i32, 0);
    }

    /// With a larger count the grid would also erase to the left of the cursor.
    fn delete_chars(&mut self, count: usize) {
        self.term.delete_chars(count.min(self.term.columns() - self.cursor_column()));
    }

    /// In xterm a tab at the end of a full line does not wrap.
    fn put_tab(&mut self, count: u16) {
        if !self.term.grid().cursor.input_needs_wrap {
            self.term.put_tab(count);
        }
    }

    fn linefeed(&mut self) {
        self.before_line_feed();
        self.term.linefeed();
        if self.has_mode(TermMode::LINE_FEED_NEW_LINE) {
            self.term.carriage_return();
        }
    }

    fn reverse_index(&mut self) {
        if self.cursor_line() == self.region.start {
            self.pictures.scroll_down(self.region.clone(), 1);
        }
        self.term.reverse_index();
    }

    fn scroll_up(&mut self, count: usize) {
        self.pictures.scroll_up(self.region.clone(), count);
        self.term.scroll_up(count);
    }

    fn scroll_down(&mut self, count: usize) {
        self.pictures.scroll_down(self.region.clone(), count);
        self.term.scroll_down(count);
    }

    fn insert_blank_lines(&mut self, count: usize) {
        if self.region.contains(&self.cursor_line()) {
            self.pictures.scroll_down(self.cursor_line()..self.region.end, count);
        }
        self.term.insert_blank_lines(count);
    }

    fn delete_lines(&mut self, count: usize) {
        if self.region.contains(&self.cursor_line()) {
            self.pictures.delete_lines(self.cursor_line()..self.region.end, count);
        }
        self.term.delete_lines(count);
    }

    fn set_scrolling_region(&mut self, top: usize, bottom: Option<usize>) {
        let rows = self.term.screen_lines();
        let bottom = bottom.map_or(rows, |bottom| bottom.min(rows));
        if (1..bottom).contains(&top) {
            self.region = top as i32 - 1..bottom as i32;
            self.term.set_scrolling_region(top, Some(bottom));
        }
    }

    fn clear_screen(&mut self, mode: ClearMode) {
        match mode {
            // As in xterm, the cleared lines do not go into the scrollback.
            ClearMode::All => {
                self.pictures.clear_screen();
                return self.term.grid_mut().reset_region(..);
            }
            // The grid misses the first line when the cursor is on the second.
            ClearMode::Above if self.cursor_line() == 1 => {
                self.term.grid_mut().reset_region(..Line(1));
            }
            ClearMode::Saved => self.pictures.clear_scrollback(),
            ClearMode::Above | ClearMode::Below => {}
        }
        self.term.clear_screen(mode);
    }

    fn reset_state(&mut self) {
        self.pictures.use_alternate_screen(false);
        self.pictures.remove_all();
        self.region = 0..self.rows();
        self.is_updating = false;
        self.has_entered_alternate_screen = false;
        self.term.reset_state();
        (0..palette::COUNT).for_each(|index| self.term.reset_color(index));
    }

    fn set_private_mode(&mut self, mode: PrivateMode) {
        self.switch_private_mode(mode, true);
    }

    fn unset_private_mode(&mut self, mode: PrivateMode) {
        self.switch_private_mode(mode, false);
    }

    fn report_private_mode(&mut self, mode: PrivateMode) {
        let is_set = match with_aliases(mode) {
            SYNCHRONIZED_UPDATE => self.is_updating,
            ALTERNATE_SCREEN => self.has_mode(TermMode::ALT_SCREEN),
            _ => return self.term.report_private_mode(mode),
        };
        self.replies.push(format!("\x1b[?{};{}$y", mode.raw(), if is_set { 1 } else { 2 }));
    }

    fn identify_terminal(&mut self, marker: Option<char>) {
        match marker {
            // A VT220 with colour.
            None => self.replies.push("\x1b[?62;22c"),
            Some('>') => self.replies.push("\x1b[>1;10;0c"),
            Some(_) => {}
        }
    }

    fn device_status(&mut self, query: usize) {
        const CURSOR_POSITION: usize = 6;
        if query == CURSOR_POSITION && self.has_mode(TermMode::ORIGIN) {
            let line = (self.cursor_line() - self.region.start).max(0);
            return self.replies.push(format!("\x1b[{};{}R", line + 1, self.cursor_column() + 1));
        }
        self.term.device_status(query);
    }

    fn text_area_size_pixels(&mut self) {
        self.replies.push(format!("\x1b[4;{};{}t", self.canvas.height, self.canvas.width));
    }

    /// The parser makes `prefix` from numbers, so it holds none of the client's text.
    fn dynamic_color_sequence(&mut self, prefix: String, index: usize, terminator: &str) {
        let Rgb { r, g, b } = palette::indexed(self.term.colors(), index);
        let [r, g, b] = [r, g, b].map(|channel| u16::from(channel) * 0x101);
        self.replies.push(format!("\x1b]{prefix};rgb:{r:04x}/{g:04x}/{b:04x}{terminator}"));
    }
}
