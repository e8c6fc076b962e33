//! What a client may ask of the interpreter. A frame that passes a limit is refused.

use ctxd_limits::memory::Pool;

pub const MAX_FRAME_BYTES: usize = 128 << 20;
/// The strings and the decoded blob of one command.
pub const MAX_BLOB_BYTES: usize = 64 << 20;
pub const MAX_TEXT_BYTES: usize = 1 << 20;
/// The length of a font's name or a texture's id.
pub const MAX_NAME_BYTES: usize = 1024;
pub const MAX_PATH_POINTS: usize = 4_000_000;
pub const MAX_NODES: usize = 400_000;
pub const MAX_STOPS: usize = 1024;
pub const MAX_SAVE_DEPTH: usize = 4096;
/// Clips and groups in force at once.
pub const MAX_NESTING: usize = 256;
/// The estimated memory of one frame's scene.
pub const MAX_FRAME_MEMORY: usize = 96 << 20;

/// How much of a frame is kept for the next to refer to. No reference can reach further.
pub const MAX_KEPT_FRAME_BYTES: usize = 4 << 20;
/// How much a compressed frame may copy from the one before.
pub const MAX_COPIED_BYTES: usize = 16 << 20;

pub const MAX_TEXTURE_SIDE: u32 = 65_535;
/// The memory of one client's textures.
pub const MAX_TEXTURE_MEMORY: usize = 96 << 20;
/// Textures that neither this frame nor the last used are kept up to this much.
pub const IDLE_TEXTURE_MEMORY: usize = 16 << 20;

/// How many diagnostics may wait to be taken.
pub const MAX_DIAGNOSTICS: usize = 1000;

/// Scenes and strings that are being built, for all clients together.
pub static SCENE_POOL: Pool = Pool::new(128 << 20);
/// The textures of all clients together.
pub static TEXTURE_POOL: Pool = Pool::new(128 << 20);
/// Each meter may use this much without its pool, so that other clients cannot block a small frame.
pub const UNPOOLED_BYTES: usize = 256 << 10;
