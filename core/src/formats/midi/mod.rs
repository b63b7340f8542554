//! Standard MIDI files: songs in, and grids out as controller lanes.

mod lanes;
mod parts;
mod song;
mod words;

pub use lanes::LANES;
pub(super) use lanes::write_lanes;
pub use song::{Event, MAX_BYTES, Song, Tempo, is_midi, read};
pub use words::LyricEvent;
