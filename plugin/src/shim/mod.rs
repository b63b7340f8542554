//! Replaces the framework's two export macros, around its unmodified wrappers.
//!
//! The shim reads the host's events, writes automation, and corrects the framework where it departs
//! from CLAP or VST3; `docs/dev/architecture.md` has the list. All the plugin's `unsafe` is in here,
//! and in `platform::ffi`.

mod buses;
mod clap;
mod params;
mod vst3;

use klattice_core::instrument::Note;

/// A note as both formats name it. A field out of its range matches any note.
fn note(id: i32, channel: i16, key: i16) -> Note {
    let below = |number: i16, end| u8::try_from(number).ok().filter(|&number| number < end);
    Note { id: (id >= 0).then_some(id), channel: below(channel, 16), key: below(key, 128) }
}
