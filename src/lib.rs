//! ctxd, a remote rendering daemon.

mod display;
mod lang;

#[cfg(test)]
mod corpus;
