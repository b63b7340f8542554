//! A song from any kind of file that holds one.

use super::midi::{self, Song};
use super::{Error, musicxml};

/// The extensions of such files.
pub const EXTENSIONS: [&str; 7] = ["mid", "midi", "kar", "rmi", "musicxml", "mxl", "xml"];

/// Whether a file starts as a MIDI file or a score does.
pub fn is_song(bytes: &[u8]) -> bool {
    midi::is_midi(bytes) || musicxml::is_score(bytes)
}

/// Reads a MIDI file or a MusicXML score.
pub fn read(bytes: &[u8]) -> Result<Song, Error> {
    if musicxml::is_score(bytes) { musicxml::read(bytes) } else { midi::read(bytes) }
}
