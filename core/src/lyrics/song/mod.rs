//! The words of a MIDI file or a score, as text that fits its notes.

mod events;
mod parts;
mod written;

pub use parts::SongParts;

use super::chords::{CHORD_S, Played, syllable_starts};
use super::words::dictionary::Dictionary;
use super::{Language, count_syllables};
use crate::formats::midi::{LyricEvent, Song};
use written::{Written, language_of, written_words};

/// A lyric event is on a note that starts within this time of it.
const NEAR_S: f64 = 0.06;
/// One that is further from any, and has no note before the next event, is a remark.
const FAR_S: f64 = 0.3;
const MAX_VERSES: usize = 32;
/// A score has no line breaks. One is made at punctuation after this many syllables, and anywhere after the second number.
const LINE_SYLLABLES: [usize; 2] = [6, 16];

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

/// The index of the note of each written syllable. Those of one event spread over the free notes,
/// except in a score, which means them to share one.
fn first_notes(words: &[Written], chords: &[f64], is_score: bool) -> Vec<usize> {
    let nearest = |time_s: f64| {
        let next = chords.partition_point(|&start_s| start_s < time_s);
        let is_late = next > 0
            && chords.get(next).is_none_or(|start_s| start_s - time_s > time_s - chords[next - 1]);
        next - usize::from(is_late)
    };
    let pieces = Vec::from_iter(words.iter().flat_map(|word| {
        word.syllables.iter().map(|(time_s, letters)| {
            (nearest(*time_s), letters, *time_s, word.language.unwrap_or_default())
        })
    }));
    let mut notes = Vec::new();
    for group in pieces.chunk_by(|a, b| a.0 == b.0) {
        let end = pieces.get(notes.len() + group.len()).map_or(chords.len(), |next| next.0);
        let mut note = group[0].0;
        notes.push(note);
        for (index, &[(_, letters, time_s, language), next]) in group.array_windows().enumerate() {
            let latest = end.saturating_sub(group.len() - 1 - index);
            if !is_score || next.2 > time_s {
                note = (note + count_syllables(letters, language)).min(latest).max(note);
            }
            notes.push(note);
        }
    }
    notes
}

fn break_lines(words: &mut [Written]) {
    let (mut count, mut is_pause) = (0, false);
    for word in words {
        word.starts_line |= count >= LINE_SYLLABLES[usize::from(!is_pause)];
        count = word.syllables.len() + if word.starts_line { 0 } else { count };
        is_pause = word.letters("").ends_with(['.', ',', ';', ':', '!', '?', '。', '、']);
    }
}

/// The lyric events of a song of one part as text for [`Lyrics`](super::Lyrics), with the holds and
/// ties that keep each word on its own notes. [`SongParts`] does that for any song.
pub fn text_of_song(song: &Song) -> String {
    text_in(song, None, language_of([&song.lyrics].into_iter()))
}

/// Unless a language is `chosen`, each word is in the one that the file marks, or else in `unmarked`.
fn text_in(song: &Song, chosen: Option<Language>, unmarked: Language) -> String {
    let Some(first) = song.lyrics.first() else { return String::new() };
    let (_keeps_loaded, chords, is_score) =
        (Dictionary::shared(), chords(song), first.verse.is_some());
    let mut words = written_words(&sung_events(&song.lyrics, &chords), chosen);
    words.iter_mut().for_each(|word| _ = word.language.get_or_insert(unmarked));
    if is_score {
        break_lines(&mut words);
    }
    let first_notes = first_notes(&words, &chords, is_score);
    let mut later = &first_notes[..];
    let mut notes = later.first().copied().unwrap_or(0);
    let mut language = words.first().and_then(|it| it.language).unwrap_or_default();
    let heading = |language: Language| format!("[{}]\n", language.name());
    let mut text = if language == Language::ENGLISH { String::new() } else { heading(language) };
    text += &"_ ".repeat(notes);
    for word in &words {
        let own;
        (own, later) = later.split_at(word.syllables.len());
        // A word that shares its note with the one before cannot start a line.
        let has_own_note = own[0] >= notes;
        let new = word.language.filter(|&it| it != language && has_own_note);
        if (word.starts_line || new.is_some()) && notes > 0 && has_own_note {
            language = new.unwrap_or(language);
            text = format!("{}\n{}", text.trim_end(), new.map(heading).unwrap_or_default());
        }
        let mut typed = String::new();
        for (part, (_, letters)) in word.syllables.iter().enumerate() {
            // Syllables on one note are written as one.
            if part > 0 && (own[part] > own[part - 1] || language == Language::ENGLISH) {
                typed += &format!("-{}", "_-".repeat(own[part].saturating_sub(own[part - 1] + 1)));
            }
            typed += letters;
        }
        let mut count = count_syllables(&typed, language);
        let is_elided =
            !has_own_note && count > 0 && (own.len() > 1 || language != Language::ENGLISH);
        if is_elided {
            (typed, count) = (
                format!("~{}", typed.trim_start_matches(|it: char| !it.is_alphanumeric())),
                count - 1,
            );
        }
        let end = later.first().copied().unwrap_or(chords.len()).max(own[own.len() - 1] + 1);
        let room = if chords.is_empty() { count } else { end.saturating_sub(notes) };
        let (ties, holds) = (count.saturating_sub(room), room.saturating_sub(count));
        text += &format!("{typed}{}{} ", "~".repeat(ties), " _".repeat(holds));
        notes += room;
        if text.len() > 4 * super::MAX_CHARACTERS {
            break;
        }
    }
    text.trim_end().into()
}
