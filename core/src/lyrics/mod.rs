//! Words for notes to sing: text in, tiers out.
//!
//! ```text
//! text ─► words ─► phones ─► syllables ─► segments ─► passages of tiers
//! ```
//!
//! All of that happens in [`Lyrics::new`]. An instrument only reads the passages out.
//!
//! ```
//! use klattice_core::instrument::{Event, Instrument, Note};
//! use klattice_core::lyrics::Lyrics;
//!
//! let lyrics = Lyrics::new("Hello _ world");
//! assert_eq!(lyrics.words()[0].syllables, ["hh ax", "l ow", "_"]);
//!
//! let mut instrument = Instrument::new(48_000.0);
//! instrument.swap_lyrics(&mut Some(lyrics.into()));
//! instrument.handle(Event::NoteOn(Note::key(57), 0.8));
//! assert_eq!(instrument.next_syllable(), Some(1));
//! ```

mod allophones;
mod chords;
mod misfit;
mod parts;
mod passage;
mod places;
pub(crate) mod posture;
mod reading;
pub(crate) mod segments;
mod song;
pub(crate) mod words;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use chords::{CHORD_S, Chords, Onset};
pub(crate) use parts::PARTS;
pub(crate) use passage::Passage;
pub(crate) use places::{Follower, Mark, ROUNDING, Sung, ticks_of};
pub use places::{PlacedLine, Score, ScoreNote, TimelineMap};
pub use reading::Word;
pub use song::{SongParts, count_chords, text_of_song};
pub use words::joining::with_hyphens_as_holds;
pub use words::language::Language;
pub use words::text::is_kanji;

use reading::{count_syllables, read};
use segments::Segments;
use words::dictionary::Dictionary;
use words::readings::SECOND_READING;
use words::syllable::Syllable;

/// What follows this many characters of a text is not sung.
pub const MAX_CHARACTERS: usize = 20_000;

/// The ways into and out of a syllable.
pub(crate) struct Passages {
    /// From a rest.
    pub entry: Passage,
    /// The same after a breath.
    pub breath: Passage,
    /// From the syllable before.
    pub link: Passage,
    /// To a rest.
    pub exit: Passage,
    /// Its vowel alone, for a note that has no syllable.
    pub hold: Passage,
}

/// A text, made ready to be sung.
///
/// Making and dropping one allocates, so do both away from the audio thread.
pub struct Lyrics {
    text: String,
    words: Vec<Word>,
    lines: Vec<Range<usize>>,
    /// The part of each line.
    parts: Vec<usize>,
    pub(crate) passages: Vec<Passages>,
    /// Kept so that the next edit of the text need not load it again.
    _dictionary: Option<Arc<Dictionary>>,
}

impl Lyrics {
    /// Reads any text. One with no words does not load the dictionary.
    pub fn new(text: &str) -> Self {
        Self::in_language(text, Language::ENGLISH)
    }

    /// The same for a text that is in this language wherever it names no other.
    pub fn in_language(text: &str, language: Language) -> Self {
        Self::with_segments(text, language, &Segments::read(segments::TABLE)).0
    }

    pub(crate) fn with_segments(
        text: &str,
        language: Language,
        segments: &Segments,
    ) -> (Self, Vec<Syllable>) {
        let mut dictionary = None;
        let (words, syllables) = read(&text[..sung_length(text)], language, &mut dictionary);
        let starts = words.chunk_by(|a, b| a.line == b.line).map(|line| line[0].first_syllable);
        let starts: Vec<usize> = starts.chain([syllables.len()]).collect();
        let lines = starts.windows(2).map(|pair| pair[0]..pair[1]).collect();
        let passages = syllables.iter().enumerate().map(|(index, syllable)| {
            let before = index.checked_sub(1).map(|before| &syllables[before]);
            let entry = Passage::between(None, Some(syllable), segments);
            Passages {
                hold: entry.last_posture(),
                breath: entry.after_breath(),
                entry,
                link: Passage::between(before, Some(syllable), segments),
                exit: Passage::between(Some(syllable), None, segments),
            }
        });
        let passages = passages.collect();
        let parts = words.chunk_by(|a, b| a.line == b.line).map(|line| line[0].part).collect();
        let text = text.into();
        (Self { text, words, lines, parts, passages, _dictionary: dictionary }, syllables)
    }

    /// The whole text, as it was given.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether the text goes on past [`MAX_CHARACTERS`].
    pub fn is_cut_short(&self) -> bool {
        !self.text[sung_length(&self.text)..].trim().is_empty()
    }

    /// The words that are sung, in order.
    pub fn words(&self) -> &[Word] {
        &self.words
    }

    /// The syllables of each line that has any. `Lyrics Line` counts these from 1.
    pub fn lines(&self) -> &[Range<usize>] {
        &self.lines
    }

    /// What is typed in a line, from its first word to its last.
    pub fn line_text(&self, line: usize) -> &str {
        let words = &self.words[self.words.partition_point(|word| word.line < line)..];
        let words = &words[..words.partition_point(|word| word.line == line)];
        words.first().zip(words.last()).map_or("", |(a, b)| &self.text[a.span.start..b.span.end])
    }

    /// The letters of a syllable, as near as its word can be cut, or `_` for a hold.
    pub fn syllable_text(&self, syllable: usize) -> String {
        let next = self.words.partition_point(|word| word.first_syllable <= syllable);
        let Some(word) = self.words[..next].iter().rfind(|word| !word.syllables.is_empty()) else {
            return String::new();
        };
        words::letters::of_syllable(
            &self.text[word.span.clone()],
            &word.syllables,
            syllable - word.first_syllable,
        )
    }

    /// The whole text with a word's other reading, if it has two.
    pub fn with_other_reading(&self, word: &Word) -> Option<String> {
        let typed = self.text[word.span.clone()].trim_end_matches([' ', '_', '-']);
        let other = typed
            .strip_suffix(SECOND_READING)
            .map_or_else(|| format!("{typed}{SECOND_READING}"), Into::into);
        let mut text = word.has_two_readings.then(|| self.text.clone())?;
        text.replace_range(word.span.start..word.span.start + typed.len(), &other);
        Some(text)
    }

    /// How many notes the whole text takes.
    pub fn syllable_count(&self) -> usize {
        self.passages.len()
    }
}

fn sung_length(text: &str) -> usize {
    text.char_indices().nth(MAX_CHARACTERS).map_or(text.len(), |(at, _)| at)
}
