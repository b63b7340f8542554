//! Puts a verse's lyric events together into words.

use super::events::is_break;
use crate::formats::midi::LyricEvent;
use crate::lyrics::words::dictionary::Dictionary;
use crate::lyrics::words::{joining, letters};
use crate::lyrics::{MAX_CHARACTERS, count_syllables};

/// Singing synthesizers write a word on its first note, and this on each further syllable's.
const NEXT_SYLLABLE: &str = "+";

/// A word as the file has it.
pub(super) struct Written {
    /// Each with its time.
    pub syllables: Vec<(f64, String)>,
    pub starts_line: bool,
}

/// Files mark where words end by spaces, or where they go on by hyphens, or neither.
pub(super) fn written_words(events: &[&LyricEvent]) -> Vec<Written> {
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
        events.iter().flat_map(|it| it.text.split_inclusive(is_gap).map(|p| (it.time_s, p)));
    for (time_s, piece) in pieces.take(MAX_CHARACTERS) {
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
                    words.push(Written { syllables: vec![(time_s, letters)], starts_line });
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
    if is_bare { joined(&words) } else { words }
}

/// Gives each `+` its letters. One past the last syllable holds the vowel.
fn share_out(word: &mut Written) {
    if word.syllables.iter().all(|it| it.1 != NEXT_SYLLABLE) {
        return;
    }
    let typed = String::from_iter(word.syllables.iter().map(|it| it.1.replace(NEXT_SYLLABLE, "")));
    let count = count_syllables(&typed).max(1);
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
    let typed = |word: &Written| Vec::from_iter(word.syllables.iter().map(|it| &*it.1)).join("-");
    for mut line in words.chunk_by(|a, b| !b.starts_line && a.syllables[0].0 < b.syllables[0].0) {
        for length in joining::word_lengths(&Vec::from_iter(line.iter().map(typed)), &dictionary) {
            let pieces;
            (pieces, line) = line.split_at(length);
            let syllables = pieces.iter().flat_map(|it| it.syllables.clone()).collect();
            joined.push(Written { syllables, starts_line: pieces[0].starts_line });
        }
    }
    joined
}
