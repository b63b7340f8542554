//! The clip as the Take view edits, draws and plays it.

mod arranging;
pub mod clip;
pub mod picture;
pub(crate) mod playback;
pub mod selection;
pub mod tracks;
