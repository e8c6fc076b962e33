//! Escape sequences.
