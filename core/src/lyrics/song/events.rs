//! Sorts the lyric events of one track into verses, and leaves out what is not sung.

use crate::formats::midi::LyricEvent;
use crate::lyrics::words::remarks::{
    are_sung, bracketed, is_chord, is_direction, is_only_chord, verse_number_length,
};

const CREDITS: [&str; 9] = [
    "©",
    "(c)",
    "copyright",
    "www.",
    "http",
    "sequenced by",
    "arranged by",
    "music by",
    "words by",
];
/// With fewer notes that have several events, those are words that share a note.
const FEWEST_STACKS: usize = 3;

pub(super) fn is_break(letter: char) -> bool {
    matches!(letter, '/' | '\\' | '\n' | '\r')
}

fn bare(event: &LyricEvent) -> &str {
    event.text.trim_matches(|it: char| it.is_whitespace() || is_break(it))
}

fn on_ticks(events: &[LyricEvent]) -> impl Iterator<Item = &[LyricEvent]> + Clone {
    events.chunk_by(|a, b| a.time_s == b.time_s)
}

/// Takes `length` bytes off the start of what an event says. Its line breaks stay.
fn strip(event: &mut LyricEvent, length: usize) {
    let start = event.text.find(bare(event)).unwrap_or(0);
    let later = &event.text[start + length..];
    let end = event.text.len() - later.trim_start_matches([' ', '\u{a0}']).len();
    event.text.replace_range(start..end, "");
}

fn without_brackets(text: &str) -> String {
    let (mut kept, mut rest) = (String::new(), text);
    while let Some(start) = rest.find(['[', '<']) {
        let inner = bracketed(&rest[start..], ['[', ']']).or(bracketed(&rest[start..], ['<', '>']));
        kept += &rest[..start];
        rest = &rest[start + inner.map_or(1, |inner| inner.len() + 2)..];
    }
    kept + rest
}

/// Credits, headings, verse numbers and chords leave an empty event.
pub(super) fn remove_remarks(events: &mut [LyricEvent]) {
    for event in events.iter_mut() {
        event.text = without_brackets(&event.text);
        let (text, lower) = (bare(event), event.text.to_lowercase());
        // A bare "chorus" may be a word of the song.
        let is_heading = is_direction(text) && text.contains(|it: char| "(:123456789".contains(it));
        let is_remark = is_heading || CREDITS.iter().any(|it| lower.contains(it));
        if let Some(length) = is_remark.then_some(text.len()).or(verse_number_length(text)) {
            strip(event, length);
        }
    }
    let names = Vec::from_iter(events.iter().map(bare).filter(|it| !it.is_empty()));
    let is_word = |event: &LyricEvent| !bare(event).is_empty() && !is_chord(bare(event));
    let over_words = on_ticks(events)
        .filter(|tick| tick.iter().any(is_word))
        .flatten()
        .filter(|it| is_chord(bare(it)) && !are_sung(&[bare(it)]))
        .count();
    let has_chords = names.iter().any(|it| is_only_chord(it))
        || over_words > 1
        || names.len() > 3 && names.iter().all(|it| is_chord(it)) && !are_sung(&names);
    for tick in events.chunk_by_mut(|a, b| a.time_s == b.time_s).filter(|_| has_chords) {
        let has_word = tick.iter().any(is_word);
        for event in tick {
            let (text, length) = (bare(event), bare(event).len());
            if is_chord(text) && (has_word || !are_sung(&[text])) {
                strip(event, length);
            }
        }
    }
}

/// Score editors put the syllables of all verses on each note. `starts_s` are those of the notes.
pub(super) fn into_verses(events: Vec<LyricEvent>, starts_s: &[f64]) -> Vec<Vec<LyricEvent>> {
    let size = |tick: &[LyricEvent]| tick.iter().filter(|it| !bare(it).is_empty()).count();
    let ticks = Vec::from_iter(on_ticks(&events).filter(|it| size(it) > 0));
    let notes_before = |index: usize| {
        let time_s = ticks.get(index).map_or(f64::MAX, |tick| tick[0].time_s - super::NEAR_S);
        starts_s.partition_point(|&start_s| start_s < time_s)
    };
    // The words of a whole line on one tick have notes to spread over.
    let is_stack = |&at: &usize| size(ticks[at]) > (notes_before(at + 1) - notes_before(at)).max(1);
    let mut sizes = Vec::from_iter((0..ticks.len()).filter(is_stack).map(|at| size(ticks[at])));
    if sizes.len() < FEWEST_STACKS.max(ticks.len() / 5) {
        return vec![events];
    }
    sizes.sort_unstable();
    let of_verse = |verse: usize| {
        // A refrain is written once.
        let of_tick = |tick: &[LyricEvent]| {
            let chosen = tick.iter().filter(|it| !bare(it).is_empty()).take(verse + 1).last();
            let is_kept = |it: &&LyricEvent| {
                bare(it).is_empty() || chosen.is_some_and(|own| std::ptr::eq(own, *it))
            };
            Vec::from_iter(tick.iter().filter(is_kept).cloned())
        };
        on_ticks(&events).flat_map(of_tick).collect()
    };
    (0..sizes[sizes.len() * 3 / 4].min(super::MAX_VERSES)).map(of_verse).collect()
}
