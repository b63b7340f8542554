//! Words for notes to sing: plain English in, tiers out.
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
mod parts;
mod passage;
mod places;
pub(crate) mod posture;
pub(crate) mod segments;
mod song;
pub(crate) mod words;

use std::ops::Range;
use std::sync::Arc;
use words::pronounce;

pub(crate) use chords::{CHORD_S, Chords, Onset};
pub(crate) use parts::PARTS;
pub(crate) use passage::Passage;
pub(crate) use places::{Follower, Mark, ROUNDING, Sung, ticks_of};
pub use places::{PlacedLine, Score, ScoreNote, TimelineMap};
pub use song::{SongParts, count_chords, text_of_song};
pub use words::joining::with_hyphens_as_holds;

use segments::Segments;
use words::dictionary::Dictionary;
use words::pronounce::Pronunciation;
use words::syllable::Syllable;
use words::text::Token;

/// What follows this many characters of a text is not sung.
pub const MAX_CHARACTERS: usize = 20_000;

/// A word of the text, and how it is sung.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Word {
    /// Its bytes in the text, with the holds after it.
    pub span: Range<usize>,
    /// The index of its line in [`Lyrics::lines`].
    pub line: usize,
    /// How many notes are sung before it.
    pub first_syllable: usize,
    /// The phones of each of its notes, with `_` for a held vowel. A word that is tied to the one
    /// before may have none.
    pub syllables: Vec<String>,
    /// The dictionary lacks it.
    pub is_guessed: bool,
    /// The number of the MIDI channel that sings it, or 0 for any.
    pub part: usize,
}

/// The ways into and out of a syllable.
pub(crate) struct Passages {
    /// From a rest.
    pub entry: Passage,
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
        Self::with_segments(text, &Segments::read(segments::TABLE)).0
    }

    pub(crate) fn with_segments(text: &str, segments: &Segments) -> (Self, Vec<Syllable>) {
        let mut dictionary = None;
        let (words, syllables) = read(&text[..sung_length(text)], &mut dictionary);
        let starts = words.chunk_by(|a, b| a.line == b.line).map(|line| line[0].first_syllable);
        let starts: Vec<usize> = starts.chain([syllables.len()]).collect();
        let lines = starts.windows(2).map(|pair| pair[0]..pair[1]).collect();
        let passages = syllables.iter().enumerate().map(|(index, syllable)| {
            let before = index.checked_sub(1).map(|before| &syllables[before]);
            let entry = Passage::between(None, Some(syllable), segments);
            Passages {
                hold: entry.last_posture(),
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

    /// How many notes the whole text takes.
    pub fn syllable_count(&self) -> usize {
        self.passages.len()
    }
}

fn sung_length(text: &str) -> usize {
    text.char_indices().nth(MAX_CHARACTERS).map_or(text.len(), |(at, _)| at)
}

fn count_syllables(text: &str) -> usize {
    read(text, &mut None).1.len()
}

fn read(text: &str, dictionary: &mut Option<Arc<Dictionary>>) -> (Vec<Word>, Vec<Syllable>) {
    let (mut words, mut syllables) = (Vec::<Word>::new(), Vec::<Syllable>::new());
    let (mut starts_line, mut part) = (false, 0);
    for (span, token) in words::joining::joined_tokens(text, dictionary) {
        let pronunciation = match token {
            Token::LineEnd => {
                starts_line = !words.is_empty();
                continue;
            }
            Token::Word(it) => {
                pronounce::of_word(&it, dictionary.get_or_insert_with(Dictionary::shared))
            }
            Token::Phones(it) if let Some(channel) = parts::channel_of_heading(&it) => {
                (starts_line, part) = (!words.is_empty(), channel);
                continue;
            }
            Token::Phones(it) => {
                pronounce::of_phones(&it, dictionary.get_or_insert_with(Dictionary::shared))
            }
            Token::Hold => {
                let held = syllables.last_mut().map_or_else(Syllable::ah, Syllable::hold);
                match words.last_mut().filter(|_| !starts_line) {
                    Some(word) => {
                        word.span.end = span.end;
                        syllables.push(held);
                        continue;
                    }
                    None => Pronunciation { syllables: vec![held], is_guessed: false },
                }
            }
            Token::Tie => {
                tie(&mut words, &mut syllables);
                continue;
            }
        };
        if !pronunciation.syllables.is_empty() {
            let line = words.last().map_or(0, |last| last.line)
                + usize::from(std::mem::take(&mut starts_line));
            let (first_syllable, is_guessed) = (syllables.len(), pronunciation.is_guessed);
            words.push(Word {
                span,
                line,
                first_syllable,
                syllables: Vec::new(),
                is_guessed,
                part,
            });
            syllables.extend(pronunciation.syllables);
        }
    }
    let mut end = syllables.len();
    for word in words.iter_mut().rev() {
        word.syllables = syllables[word.first_syllable..end].iter().map(Syllable::names).collect();
        end = word.first_syllable;
    }
    (words, syllables)
}

/// Puts the last two syllables on one note, if they are of one line.
fn tie(words: &mut [Word], syllables: &mut Vec<Syllable>) {
    let line = words.last().map(|last| last.line);
    let in_line = words.iter().rev().take_while(|word| Some(word.line) == line).last();
    if in_line.is_some_and(|first| first.first_syllable + 2 <= syllables.len())
        && let (Some(last), Some(before)) = (syllables.pop(), syllables.last_mut())
    {
        before.tie(last);
        let tied = words.iter_mut().rev().take_while(|word| word.first_syllable > syllables.len());
        tied.for_each(|word| word.first_syllable = syllables.len());
    }
}
