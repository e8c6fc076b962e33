//! The generations of upstream ctx, whose clients assume different defaults and numbers.

use ctxd_protocol::ctx::Dialect;

/// When a client was built. The manual calls this its dialect; [`Dialect`] has only the two that
/// have escape sequences of their own, and is public, so it cannot grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Era {
    /// The base specification, and clients built until mid-2021.
    V2020,
    /// Clients of late 2021, which are as 2020 but for the fill rule and the font size.
    V2021,
    /// Clients from December 2021 to March 2024: the codes of 2020 with the numbers of 2024.
    V2022,
    /// Clients from April 2024.
    V2024,
    /// Release 0.1.19, which compresses frames and has events of its own.
    V2026,
}

impl From<Dialect> for Era {
    fn from(dialect: Dialect) -> Self {
        match dialect {
            Dialect::V2020 => Self::V2020,
            Dialect::V2024 => Self::V2024,
        }
    }
}
