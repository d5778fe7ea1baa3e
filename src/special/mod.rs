//! Special functions.

mod igamma;

pub use igamma::igamma;
