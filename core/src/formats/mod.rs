//! File formats, read from and written to bytes.

pub mod audio;
#[doc(hidden)]
pub mod compact;
mod error;
pub mod export;
pub mod import;
mod klatt;
pub mod klattgrid;
mod limits;
pub mod lyrics;
pub mod midi;
pub mod musicxml;
pub mod praat;
mod praat_syntax;
pub mod preset;
pub mod scala;
pub mod song;
mod sound;
pub mod table;
mod text;
#[doc(hidden)]
pub mod wav;

pub use error::Error;
pub use limits::{MAX_POINTS, checked_tier};
