//! One line of music with its own place in the words: a MIDI channel, or all that share a text.

use std::collections::VecDeque;
use std::sync::Arc;

use super::cursor::{LyricCursor, Turn};
use crate::instrument::notes::event::{Event, Note};
use crate::instrument::voice::articulator::Reading;
use crate::lyrics::Lyrics;

pub(crate) const MAX_NOTES: usize = 512;

/// What starts or ends notes. These keep their order among themselves.
#[derive(Clone, Copy)]
pub(crate) enum NoteEvent {
    Press(Note, f32, Option<Turn>),
    /// An event, and the notes that it ends.
    End(Event, Note),
    /// The transport has stopped.
    LetGo,
}

/// How the notes of a chord start their syllable.
#[derive(Clone, Copy)]
pub(crate) struct Start {
    pub turn: Turn,
    pub reading: Reading,
    /// When the reading takes over, if the voice has something to finish first.
    pub from: u64,
    /// When the phrase began.
    pub phrase_start: u64,
    /// No rest lies before it.
    pub is_joined: bool,
}

/// A syllable whose voices have set off.
#[derive(Clone, Copy)]
pub(crate) struct Approach {
    pub start: Start,
    /// When the old keys come up and the new go down.
    pub keys_change: u64,
}

pub(crate) struct Part {
    pub index: usize,
    /// Never the last reference, so that dropping it frees nothing.
    pub lyrics: Option<Arc<Lyrics>>,
    pub cursor: LyricCursor,
    /// How the latest syllable started, and the next if it has set off.
    pub start: Option<Start>,
    pub approach: Option<Approach>,
    /// 0 while `Lyrics Lead` is off.
    pub lead_samples: u64,
    /// No syllable begins before this sample time: the start of the song, and then its first vowel.
    pub earliest: u64,
    /// What waits, each with the sample time at which it is due.
    pub note_events: VecDeque<(u64, NoteEvent)>,
}

impl Part {
    pub fn new(index: usize) -> Self {
        Self {
            index,
            lyrics: None,
            cursor: LyricCursor::default(),
            start: None,
            approach: None,
            lead_samples: 0,
            earliest: 0,
            note_events: VecDeque::with_capacity(MAX_NOTES),
        }
    }
}
