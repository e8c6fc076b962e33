//! What one console may hold. Past a limit less is kept, and nothing is refused.

use ctxd_limits::memory::Pool;
use ctxd_pixels::Size;

/// A wide character needs two columns.
pub const MIN_GRID: Size = Size::new(2, 1);
pub const MAX_GRID: Size = Size::new(512, 256);

/// The grid allocates lines a thousand at a time, so fewer would save nothing.
pub const SCROLLBACK_LINES: usize = 1000;
/// Combining characters in one cell.
pub const MAX_MARKS: usize = 8;
/// The length of an operating system command, `ESC ] … BEL`.
pub const MAX_OSC_BYTES: usize = 4096;

pub const MAX_PICTURES: usize = 1024;
/// The estimated memory of one console's pictures. The newest is kept whatever its size.
pub const MAX_PICTURE_MEMORY: usize = 32 << 20;

/// The scrollback of all consoles together.
pub static SCROLLBACK_POOL: Pool = Pool::new(64 << 20);
/// The pictures of all consoles together, apart from the newest of each.
pub static PICTURE_POOL: Pool = Pool::new(128 << 20);
