//! Puts a verse's lyric events together into words.

use super::events::is_break;
use crate::formats::midi::LyricEvent;
use crate::lyrics::words::dictionary::Dictionary;
use crate::lyrics::words::{joining, letters};
use crate::lyrics::{Language, MAX_CHARACTERS, count_syllables};

/// Singing synthesizers write a word on its first note, and this on each further syllable's.
const NEXT_SYLLABLE: &str = "+";
const MAX_KANA: usize = 8;

/// A word as the file has it.
pub(super) struct Written {
    /// Each with its time.
    pub syllables: Vec<(f64, String)>,
    pub starts_line: bool,
    /// What the file marks it as, if that can be sung.
    pub language: Option<Language>,
}

impl Written {
    pub fn letters(&self, joint: &str) -> String {
        Vec::from_iter(self.syllables.iter().map(|it| &*it.1)).join(joint)
    }
}

/// The language of the words that have no mark, in all parts together.
pub(super) fn language_of<'a>(parts: impl Iterator<Item = &'a Vec<LyricEvent>>) -> Language {
    let words = parts.flat_map(|events| written_words(&Vec::from_iter(events), None));
    Language::of_words(words.filter(|it| it.language.is_none()).map(|it| it.letters("")))
}

/// Files mark where words end by spaces, or where they go on by hyphens, or neither.
/// `chosen` overrules their marks of language.
pub(super) fn written_words(events: &[&LyricEvent], chosen: Option<Language>) -> Vec<Written> {
    let count = |has: fn(&str) -> bool| events.iter().filter(|it| has(&it.text)).count();
    let spaced = count(|text| text.starts_with(' ') || text.ends_with(' '));
    // A few stray spaces say nothing.
    let uses_spaces = spaced > count(|text| text.ends_with('-')).max(events.len() / 8);
    let is_bare = count(|text| text.contains([' ', '-', '='])) <= events.len() / 10
        && count(|text| text.starts_with(NEXT_SYLLABLE)) == 0;

    let mut words: Vec<Written> = Vec::new();
    let (mut goes_on, mut starts_line) = (false, false);
    let is_gap = |it: char| it.is_whitespace() || is_break(it);
    let pieces =
        events.iter().flat_map(|it| it.text.split_inclusive(is_gap).map(move |piece| (it, piece)));
    for (event, piece) in pieces.take(MAX_CHARACTERS) {
        let time_s = event.time_s;
        let bare = piece.trim_end_matches(is_gap);
        let letters = bare.trim_matches(['-', '_', '=']).replace(['~', '‿', '_', '[', ']'], " ");
        let has_hyphen = bare.ends_with(['-', '=']);
        if bare.trim_end_matches(|it: char| it.is_ascii_digit()) == NEXT_SYLLABLE {
            let next = (time_s, NEXT_SYLLABLE.into());
            words.last_mut().into_iter().for_each(|word| word.syllables.push(next.clone()));
        } else if letters.contains(char::is_alphanumeric) {
            match words.last_mut().filter(|_| goes_on || bare.starts_with('-')) {
                Some(word) => word.syllables.push((time_s, letters)),
                None => {
                    let starts_line = std::mem::take(&mut starts_line);
                    let language = chosen.or_else(|| Language::named(event.language.as_ref()?));
                    words.push(Written {
                        syllables: vec![(time_s, letters)],
                        starts_line,
                        language,
                    });
                }
            }
            goes_on = has_hyphen || uses_spaces && bare == piece;
        } else if bare.is_empty() || uses_spaces && bare != piece && !has_hyphen {
            goes_on = false;
        }
        if piece.ends_with(is_break) {
            starts_line = true;
            goes_on = false;
        }
    }
    words.iter_mut().for_each(share_out);
    let is_english = words.iter().all(|it| it.language.is_none_or(|it| it == Language::ENGLISH));
    with_kana_joined(if is_bare && is_english { joined(&words) } else { words })
}

/// A kana on each note is no word, and っ or ー needs the one before it.
fn with_kana_joined(mut words: Vec<Written>) -> Vec<Written> {
    let is_kana =
        |it: &(f64, String)| it.1.chars().count() <= 2 && Language::of_script(&it.1).is_some();
    words.dedup_by(|next, last| {
        let is_full = last.syllables.len() >= MAX_KANA
            && !next.syllables[0].1.starts_with(['ー', 'っ', 'ッ']);
        let joins = !next.starts_line
            && !is_full
            && last.syllables.iter().chain(&next.syllables).all(is_kana);
        last.syllables.extend(next.syllables.iter().filter(|_| joins).cloned());
        joins
    });
    words
}

/// Gives each `+` its letters. One past the last syllable holds the vowel.
fn share_out(word: &mut Written) {
    if word.syllables.iter().all(|it| it.1 != NEXT_SYLLABLE) {
        return;
    }
    let typed = String::from_iter(word.syllables.iter().map(|it| it.1.replace(NEXT_SYLLABLE, "")));
    let count = count_syllables(&typed, word.language.unwrap_or_default()).max(1);
    let mut parts = letters::cut(&typed, count);
    word.syllables.truncate(parts.len());
    let rest = parts.split_off(word.syllables.len() - 1).join("-");
    word.syllables
        .iter_mut()
        .zip(parts.into_iter().chain([rest]))
        .for_each(|(it, part)| it.1 = part);
}

fn joined(words: &[Written]) -> Vec<Written> {
    let (mut joined, dictionary) = (Vec::new(), Dictionary::shared());
    let typed = |word: &Written| deunicode::deunicode(&word.letters("-"));
    let is_joinable = |word: &Written| Language::of_script(&word.syllables[0].1).is_none();
    for mut line in words.chunk_by(|a, b| {
        !b.starts_line && is_joinable(a) && is_joinable(b) && a.syllables[0].0 < b.syllables[0].0
    }) {
        for length in joining::word_lengths(&Vec::from_iter(line.iter().map(typed)), &dictionary) {
            let pieces;
            (pieces, line) = line.split_at(length);
            let syllables = pieces.iter().flat_map(|it| it.syllables.clone()).collect();
            joined.push(Written { syllables, ..pieces[0] });
        }
    }
    joined
}
