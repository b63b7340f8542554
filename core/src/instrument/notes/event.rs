//! What a player does.

use crate::params::Param;

/// The parameters that a host can modulate for one note alone.
pub const PER_NOTE_PARAMS: [Param; 4] = [Param::F1, Param::F2, Param::F3, Param::VowelMorph];

/// Picks notes out. A field that is `None` matches any note.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Note {
    /// The host's ID for the note.
    pub id: Option<i32>,
    /// MIDI channel, from 0.
    pub channel: Option<u8>,
    /// MIDI key; 60 is middle C.
    pub key: Option<u8>,
}

impl Note {
    /// A key on the first channel.
    pub fn key(key: u8) -> Self {
        Self { id: None, channel: Some(0), key: Some(key) }
    }

    pub(crate) fn channel_index(&self) -> usize {
        usize::from(self.channel.unwrap_or(0) & 0x0f)
    }

    pub(crate) fn key_bit(&self) -> u128 {
        self.key.map_or(0, |key| 1 << (key & 0x7f))
    }

    pub(crate) fn picks(&self, other: &Self) -> bool {
        // A note that began without an ID can still be named by its channel and key.
        let named_otherwise = other.id.is_none() && self.key.is_some();
        (self.id.is_none() || self.id == other.id || named_otherwise)
            && self.channel.is_none_or(|channel| other.channel == Some(channel))
            && self.key.is_none_or(|key| other.key == Some(key))
    }
}

/// Something about one note that can change while it sounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expression {
    /// Semitones.
    Tuning,
    /// 0 to 1: vocal effort.
    Pressure,
    /// 0 to 1: towards the target vowel.
    Timbre,
    /// A factor, 0 to 4.
    Gain,
    /// -1 to 1.
    Pan,
    /// 0 to 1, like the mod wheel.
    Vibrato,
    /// An offset along the travel of one of [`PER_NOTE_PARAMS`]. It takes the place of any
    /// [shared offset](super::Instrument::set_shared_offset).
    Offset(Param),
}

/// A note, an expression or a controller.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A key goes down, with a velocity from 0 to 1.
    NoteOn(Note, f32),
    /// A key comes up.
    NoteOff(Note),
    /// A note ends at once, without its release.
    Choke(Note),
    /// An expression of a note changes.
    Expression(Note, Expression, f32),
    /// A channel's bend wheel moves, from -1 to 1.
    Bend(u8, f32),
    /// A channel's pressure changes, from 0 to 1.
    Pressure(u8, f32),
    /// A channel's MIDI controller with this number moves, from 0 to 1.
    Controller(u8, u8, f32),
}

impl Event {
    /// The meaning of a MIDI 1.0 channel message, if it has one here.
    pub fn from_midi([status, first, second]: [u8; 3]) -> Option<Self> {
        let (channel, first, second) = (status & 0x0f, first & 0x7f, second & 0x7f);
        let note = Note { id: None, channel: Some(channel), key: Some(first) };
        let share = |byte: u8| f32::from(byte) / 127.0;
        Some(match status >> 4 {
            0x9 if second > 0 => Self::NoteOn(note, share(second)),
            0x8 | 0x9 => Self::NoteOff(note),
            0xa => Self::Expression(note, Expression::Pressure, share(second)),
            0xb => Self::Controller(channel, first, share(second)),
            0xd => Self::Pressure(channel, share(first)),
            0xe => {
                Self::Bend(channel, (f32::from(second) * 128.0 + f32::from(first)) / 8192.0 - 1.0)
            }
            _ => return None,
        })
    }
}
