//! A PNG file that follows the screen.
