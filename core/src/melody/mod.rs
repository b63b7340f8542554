//! The notes in a sung pitch: which they are, and how the pitch is tuned to them.
//!
//! Pitches here are in semitones on the MIDI scale, where 69 is 440 Hz. `docs/dev/melody.md`
//! explains the methods.
//!
//! ```
//! use klattice_core::instrument::{live_to_praat, patch_as_grid};
//! use klattice_core::params::{Param, Patch};
//! use klattice_core::{analysis, edit, melody, player::Model};
//!
//! let patch = Patch::default().with([(Param::Pitch, 220.0)]);
//! let vowel = live_to_praat(&patch_as_grid(&patch, 0.0, 0.4))?;
//! let frames = analysis::analyze(&edit::render(&vowel, Model::Cascade, 16_000)?, 16_000.0);
//! let notes = melody::transcribe(&frames);
//! assert_eq!(Vec::from_iter(notes.iter().map(|note| note.key())), [57]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod correction;
mod follower;
mod key;
mod live_notes;
mod onsets;
mod scale;
mod transcription;
mod vibrato;

pub(crate) use correction::{PitchCorrection, Targets};
pub(crate) use follower::NoteFollower;
pub use key::{Key, KeyFinder};
pub use live_notes::transcribe_live;
pub(crate) use live_notes::{LiveNote, NoteTracker};
pub use scale::{Scale, Tuning, hz_of, semitones_of};
pub(crate) use transcription::{Hop, notes_in};
pub use transcription::{SungNote, transcribe};
pub(crate) use vibrato::{Vibrato, moving_mean};
