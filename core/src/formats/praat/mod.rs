//! Praat's analysis objects. [`import`](super::import) reads them, and this writes tracks as them.

mod analyses;
mod objects;
pub mod textgrid;
mod writer;

pub(super) use objects::read;
pub use writer::{write_formant, write_pitch_tier};
