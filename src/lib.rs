//! ctxd, a remote rendering daemon.

mod display;
mod input;
mod lang;
mod pixels;
mod quota;
mod raster;
mod scene;
mod screen;
mod text;

#[cfg(test)]
mod corpus;
