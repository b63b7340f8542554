//! Reads a text into words and their syllables.

use std::ops::Range;
use std::sync::Arc;

use super::words::dictionary::Dictionary;
use super::words::joining::joined_tokens;
use super::words::language::Language;
use super::words::pronounce::{self, Pronunciation};
use super::words::syllable::Syllable;
use super::words::text::Token;

/// A word of the text, and how it is sung.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Word {
    /// Its bytes in the text, with the holds after it.
    pub span: Range<usize>,
    /// The index of its line in [`Lyrics::lines`](super::Lyrics::lines).
    pub line: usize,
    /// How many notes are sung before it.
    pub first_syllable: usize,
    /// The phones of each of its notes, with `_` for a held vowel. A word that is tied to the one
    /// before may have none.
    pub syllables: Vec<String>,
    /// The dictionary lacks it.
    pub is_guessed: bool,
    /// It can be said in another way, as "wind" can.
    pub has_two_readings: bool,
    /// The letters that its language's rules cannot read, such as kanji and digits.
    pub unread: String,
    /// What it is read as.
    pub language: Language,
    /// The number of the MIDI channel that sings it, or 0 for any.
    pub part: usize,
}

pub(super) fn count_syllables(text: &str, language: Language) -> usize {
    read(text, language, &mut None).1.len()
}

pub(super) fn read(
    text: &str,
    given: Language,
    dictionary: &mut Option<Arc<Dictionary>>,
) -> (Vec<Word>, Vec<Syllable>) {
    let (mut words, mut syllables) = (Vec::<Word>::new(), Vec::<Syllable>::new());
    let (mut starts_line, mut part, mut is_elided, mut loose) = (false, 0, false, Vec::new());
    for (span, token) in joined_tokens(text, given, dictionary) {
        let (mut said, language) = match token {
            Token::LineEnd => {
                starts_line = !words.is_empty();
                continue;
            }
            Token::Channel(channel) => {
                (starts_line, part) = (!words.is_empty(), channel);
                continue;
            }
            Token::Word(it) => (pronounce::of_word(&it, dictionary), it.language),
            Token::Phones(it, language) => {
                let dictionary = dictionary.get_or_insert_with(Dictionary::shared);
                (pronounce::of_phones(&it, language, dictionary), language)
            }
            Token::Hold => {
                let held = syllables.last_mut().map_or_else(Syllable::ah, Syllable::hold);
                match words.last_mut().filter(|_| !starts_line) {
                    Some(word) => {
                        word.span.end = span.end;
                        syllables.push(held);
                        continue;
                    }
                    None => (Pronunciation { syllables: vec![held], ..Default::default() }, given),
                }
            }
            Token::Tie => {
                tie(&mut words, &mut syllables);
                continue;
            }
            Token::Elision => {
                is_elided = !starts_line && !words.is_empty();
                continue;
            }
        };
        let Some(first) = said.syllables.first_mut() else {
            loose.append(&mut said.loose);
            continue;
        };
        first.onset.splice(..0, loose.drain(..));
        if let (true, Some(last)) = (std::mem::take(&mut is_elided), syllables.last_mut()) {
            last.tie(said.syllables.remove(0));
        }
        let line = words.last().map_or(0, |last| last.line)
            + usize::from(std::mem::take(&mut starts_line));
        words.push(Word {
            span,
            line,
            first_syllable: syllables.len(),
            syllables: Vec::new(),
            is_guessed: said.is_guessed,
            has_two_readings: said.has_two_readings,
            unread: said.unread,
            language,
            part,
        });
        syllables.extend(said.syllables);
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
