//! Standard MIDI files: songs in, and grids and melodies out.

mod lanes;
mod notes;
mod parts;
mod song;
mod track;
mod words;

pub use lanes::LANES;
pub(super) use lanes::write_lanes;
pub use notes::write_notes;
pub use parts::{DRUMS, Part};
pub use song::{Event, MAX_BYTES, Song, Tempo, is_midi, read};
pub use words::LyricEvent;
