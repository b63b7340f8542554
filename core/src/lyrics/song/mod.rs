//! The words of a MIDI file, as text that fits its notes.

use super::chords::{CHORD_S, Played, syllable_starts};
use super::read;
use super::words::dictionary::Dictionary;
use crate::formats::midi::{LyricEvent, Song};

/// A word as the file has it.
struct Written {
    /// Each with its time.
    syllables: Vec<(f64, String)>,
    starts_line: bool,
}

pub(super) fn played_notes(song: &Song) -> Vec<Played> {
    let is_mpe = song.is_mpe();
    let written_s = song.syllable_times_s();
    let has_syllable = |start_s: f64| {
        let next = written_s.partition_point(|&time_s| time_s < start_s - CHORD_S / 2.0);
        written_s.get(next).is_some_and(|&time_s| time_s <= start_s + CHORD_S / 2.0)
    };
    Vec::from_iter(song.notes().into_iter().map(|(span_s, channel, key)| Played {
        start_s: span_s.start,
        end_s: span_s.end,
        channel: if is_mpe { 0 } else { channel },
        key,
        has_syllable: has_syllable(span_s.start),
    }))
}

/// When each note or chord of a song that takes a syllable starts, in seconds.
fn chords(song: &Song) -> Vec<f64> {
    let notes = played_notes(song);
    syllable_starts(&notes).into_iter().map(|index| notes[index].start_s).collect()
}

/// How many syllables a song's notes take.
pub fn count_chords(song: &Song) -> usize {
    chords(song).len()
}

/// The song's lyric events as text for [`Lyrics`](super::Lyrics), with the holds and ties that keep
/// each word on its own notes. It is empty if the song has no words.
///
/// All notes count, so first [keep](Song::keep_channels) only the [sung ones](Song::sung_channels).
pub fn text_of_song(song: &Song) -> String {
    let (words, chords) = (written_words(&song.lyrics), chords(song));
    let nearest = |time_s: f64| {
        let next = chords.partition_point(|&start_s| start_s < time_s);
        let is_late = next > 0
            && chords.get(next).is_none_or(|start_s| start_s - time_s > time_s - chords[next - 1]);
        next - usize::from(is_late)
    };
    let Some(first) = words.first() else { return String::new() };
    let mut dictionary = Some(Dictionary::shared());
    let mut notes = nearest(first.syllables[0].0);
    let mut text = "_ ".repeat(notes);
    for (index, word) in words.iter().enumerate() {
        let mut typed = String::new();
        for (part, (time_s, letters)) in word.syllables.iter().enumerate() {
            if part > 0 {
                let holds =
                    nearest(*time_s).saturating_sub(nearest(word.syllables[part - 1].0) + 1);
                typed += &format!("-{}", "_-".repeat(holds));
            }
            typed += letters;
        }
        let next = words.get(index + 1).map(|next| nearest(next.syllables[0].0));
        // A word that shares its note with the one before cannot start a line.
        let has_own_note = nearest(word.syllables[0].0) >= notes;
        if word.starts_line && notes > 0 && has_own_note {
            text = format!("{}\n", text.trim_end());
        }
        let count = read(&typed, &mut dictionary).1.len();
        let room = next.unwrap_or(chords.len()).saturating_sub(notes).max(has_own_note.into());
        let room = if chords.is_empty() { count } else { room };
        let (ties, holds) = (count.saturating_sub(room), room.saturating_sub(count));
        text += &format!("{typed}{}{} ", "~".repeat(ties), " _".repeat(holds));
        notes += room;
        if text.len() > 4 * super::MAX_CHARACTERS {
            break;
        }
    }
    text.trim_end().into()
}

/// Files mark where words end by spaces, or else mark where they go on by hyphens.
fn written_words(events: &[LyricEvent]) -> Vec<Written> {
    let is_break = |letter: char| matches!(letter, '/' | '\\' | '\n' | '\r');
    let spaced = events.iter().filter(|it| it.text.starts_with(' ') || it.text.ends_with(' '));
    let hyphenated = events.iter().filter(|it| it.text.ends_with('-')).count();
    // A few stray spaces say nothing.
    let uses_spaces = spaced.count() > hyphenated.max(events.len() / 8);
    let mut words: Vec<Written> = Vec::new();
    let (mut goes_on, mut starts_line) = (false, false);
    for event in events {
        for piece in event.text.split_inclusive(|it: char| it.is_whitespace() || is_break(it)) {
            let bare = piece.trim_end_matches(|it: char| it.is_whitespace() || is_break(it));
            let letters =
                bare.trim_matches(['-', '_', '=']).replace(['~', '‿', '_', '[', ']'], " ");
            let has_hyphen = bare.ends_with(['-', '=']);
            if letters.contains(char::is_alphanumeric) {
                match words.last_mut().filter(|_| goes_on || bare.starts_with('-')) {
                    Some(word) => word.syllables.push((event.time_s, letters)),
                    None => {
                        let starts_line = std::mem::take(&mut starts_line);
                        words.push(Written {
                            syllables: vec![(event.time_s, letters)],
                            starts_line,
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
    }
    words
}
