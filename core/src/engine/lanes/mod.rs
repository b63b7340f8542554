//! Automation lanes: what is written to them, and how they play.

pub(crate) mod full;
pub(crate) mod playback;
pub(super) mod small;
pub(super) mod writer;
