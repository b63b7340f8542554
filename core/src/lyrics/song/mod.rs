//! The words of a MIDI file, as text that fits its notes.

mod events;
mod parts;
mod written;

pub use parts::SongParts;

use super::chords::{CHORD_S, Played, syllable_starts};
use super::count_syllables;
use super::words::dictionary::Dictionary;
use crate::formats::midi::{LyricEvent, Song};
use written::{Written, written_words};

/// A lyric event is on a note that starts within this time of it.
const NEAR_S: f64 = 0.06;
/// One that is further from any, and has no note before the next event, is a remark.
const FAR_S: f64 = 0.3;
const MAX_VERSES: usize = 32;

pub(super) fn played_notes(song: &Song) -> Vec<Played> {
    let is_mpe = song.is_mpe();
    let written_s: [_; 16] = std::array::from_fn(|channel| song.syllable_times_s(channel as u8));
    let has_syllable = |start_s: f64, written_s: &[f64]| {
        let next = written_s.partition_point(|&time_s| time_s < start_s - CHORD_S / 2.0);
        written_s.get(next).is_some_and(|&time_s| time_s <= start_s + CHORD_S / 2.0)
    };
    Vec::from_iter(song.notes().into_iter().map(|(span_s, channel, key)| Played {
        start_s: span_s.start,
        end_s: span_s.end,
        channel: if is_mpe { 0 } else { channel },
        key,
        has_syllable: has_syllable(span_s.start, &written_s[usize::from(channel)]),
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

/// The events that have a note to be sung on. `chords` are the times of those.
fn sung_events<'a>(events: &'a [LyricEvent], chords: &[f64]) -> Vec<&'a LyricEvent> {
    let written_s =
        Vec::from_iter(events.iter().filter(|it| it.has_syllable()).map(|it| it.time_s));
    let is_sung = |event: &&LyricEvent| {
        let next_s = written_s.get(written_s.partition_point(|&it| it <= event.time_s));
        let until_s = next_s.map_or(f64::MAX, |it| it - NEAR_S).max(event.time_s + FAR_S);
        let chord_s = chords.get(chords.partition_point(|&it| it < event.time_s - FAR_S));
        chords.is_empty() || !event.has_syllable() || chord_s.is_some_and(|&it| it < until_s)
    };
    events.iter().filter(is_sung).collect()
}

/// The index of the note of each written syllable. Those of one event spread over the free notes.
fn first_notes(words: &[Written], chords: &[f64]) -> Vec<usize> {
    let nearest = |time_s: f64| {
        let next = chords.partition_point(|&start_s| start_s < time_s);
        let is_late = next > 0
            && chords.get(next).is_none_or(|start_s| start_s - time_s > time_s - chords[next - 1]);
        next - usize::from(is_late)
    };
    let pieces = Vec::from_iter(words.iter().flat_map(|word| {
        word.syllables.iter().map(|(time_s, letters)| (nearest(*time_s), letters))
    }));
    let mut notes = Vec::new();
    for group in pieces.chunk_by(|a, b| a.0 == b.0) {
        let end = pieces.get(notes.len() + group.len()).map_or(chords.len(), |next| next.0);
        let mut note = group[0].0;
        notes.push(note);
        for (index, (_, letters)) in group[..group.len() - 1].iter().enumerate() {
            let latest = end.saturating_sub(group.len() - 1 - index);
            note = (note + count_syllables(letters)).min(latest).max(note);
            notes.push(note);
        }
    }
    notes
}

/// The lyric events of a song of one part as text for [`Lyrics`](super::Lyrics), with the holds and
/// ties that keep each word on its own notes. [`SongParts`] does that for any song.
pub fn text_of_song(song: &Song) -> String {
    if song.lyrics.is_empty() {
        return String::new();
    }
    let (_keeps_loaded, chords) = (Dictionary::shared(), chords(song));
    let words = written_words(&sung_events(&song.lyrics, &chords));
    let first_notes = first_notes(&words, &chords);
    let mut later = &first_notes[..];
    let mut notes = later.first().copied().unwrap_or(0);
    let mut text = "_ ".repeat(notes);
    for word in &words {
        let own;
        (own, later) = later.split_at(word.syllables.len());
        let mut typed = String::new();
        for (part, (_, letters)) in word.syllables.iter().enumerate() {
            if part > 0 {
                typed += &format!("-{}", "_-".repeat(own[part].saturating_sub(own[part - 1] + 1)));
            }
            typed += letters;
        }
        // A word that shares its note with the one before cannot start a line.
        let has_own_note = own[0] >= notes;
        if word.starts_line && notes > 0 && has_own_note {
            text = format!("{}\n", text.trim_end());
        }
        let (count, next) = (count_syllables(&typed), later.first().copied());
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
