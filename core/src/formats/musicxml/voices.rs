//! Tells singers from instruments, and parts two singers who share a staff.

use std::collections::BTreeSet;

use super::part::{Note, Part};
use super::xml::Element;

/// A staff has two singers if this share of its notes start together with another.
const LEAST_DIVISI: f64 = 0.25;
#[rustfmt::skip]
const VOICE_NAMES: [&str; 27] = [
    "s", "a", "t", "b", "sa", "tb", "satb", "soprano", "sopran", "mezzo", "alto", "alt", "altus", "contralto", "tenor",
    "tenore", "baritone", "bass", "basso", "bassus", "cantus", "canto", "voice", "choir", "chorus", "men", "women",
];
const INSTRUMENT_NAMES: [&str; 14] = [
    "sax", "clarinet", "flute", "recorder", "tromb", "horn", "guitar", "viol", "continuo",
    "double", "electric", "acoustic", "drum", "string",
];
const CHOIR: [&str; 4] = ["Soprano", "Alto", "Tenor", "Bass"];

/// What one singer or one instrument plays.
pub(super) struct Voice {
    pub name: String,
    /// For each bar.
    pub notes: Vec<Vec<Note>>,
}

/// `description` is the part's entry in the score's list.
pub(super) fn is_sung(part: &Part, description: &Element) -> bool {
    let name = description.text_of("part-name").to_lowercase();
    let has_voice_name =
        name.split(|it: char| !it.is_alphabetic()).any(|it| VOICE_NAMES.contains(&it))
            && !INSTRUMENT_NAMES.iter().any(|it| name.contains(it));
    // In General MIDI the choirs are 53 to 55, and the bass guitars 33 to 40.
    let program = description.value("midi-instrument/midi-program").unwrap_or(0);
    !part.lines.is_empty()
        || description.text_of("score-instrument/instrument-sound").starts_with("voice")
        || (53..=55).contains(&program)
        || has_voice_name && !(33..=40).contains(&program)
}

/// The notes of a chord share its words.
fn chords(notes: &[Note], voice: Option<u32>) -> Vec<Vec<Note>> {
    let own = Vec::from_iter(notes.iter().filter(|it| Some(it.voice) == voice).cloned());
    let with_words = |chord: &[Note]| {
        let syllables = chord.iter().map(|it| &it.syllables).find(|it| !it.is_empty());
        let with = |note: &Note| Note {
            syllables: syllables.cloned().unwrap_or_default(),
            ..note.clone()
        };
        chord.iter().take(16).map(with).collect()
    };
    own.chunk_by(|a, b| a.start_beats == b.start_beats).map(with_words).collect()
}

/// The upper and the lower singer's notes in a bar: two voices, or the ends of chords, or unison.
fn divide(notes: &[Note]) -> [Vec<Note>; 2] {
    let voices = BTreeSet::from_iter(notes.iter().map(|it| it.voice));
    let first = chords(notes, voices.first().copied());
    if voices.len() < 2 {
        let upper = first.iter().flat_map(|chord| &chord[..chord.len().max(2) - 1]);
        return [
            upper.cloned().collect(),
            first.iter().filter_map(|it| it.last().cloned()).collect(),
        ];
    }
    let mut lower = Vec::from_iter(
        voices.iter().skip(1).take(4).flat_map(|&it| chords(notes, Some(it)).concat()),
    );
    lower.sort_by(|a, b| a.start_beats.total_cmp(&b.start_beats));
    [first.concat(), lower]
}

pub(super) fn of_part(part: &Part, name: &str, is_sung: bool) -> Vec<Voice> {
    if !is_sung {
        return vec![Voice { name: name.into(), notes: part.notes.clone() }];
    }
    let mut voices: Vec<Vec<Vec<Note>>> = Vec::new();
    for staff in
        BTreeSet::from_iter(part.notes.iter().flatten().map(|it| it.staff)).into_iter().take(8)
    {
        let on_staff =
            |bar: &Vec<Note>| Vec::from_iter(bar.iter().filter(|it| it.staff == staff).cloned());
        let bars = Vec::from_iter(part.notes.iter().map(on_staff));
        let onsets = bars.iter().flat_map(|it| it.chunk_by(|a, b| a.start_beats == b.start_beats));
        let shared = onsets.clone().filter(|it| it.len() > 1).count();
        if (shared as f64) < LEAST_DIVISI * onsets.count() as f64 {
            voices.push(bars);
        } else {
            let (upper, lower) = bars.iter().map(|it| divide(it).into()).unzip();
            voices.extend([upper, lower]);
        }
    }
    let words = name
        .split(|it: char| !it.is_alphanumeric())
        .filter(|it| VOICE_NAMES.contains(&&*it.to_lowercase()));
    let (words, count) = (Vec::from_iter(words), voices.len());
    let name_of = |at: usize| match count {
        1 => name.into(),
        _ if words.len() == count => words[at].into(),
        4 => CHOIR[at].into(),
        _ => format!("{name} {}", at + 1).trim().into(),
    };
    voices.into_iter().enumerate().map(|(at, notes)| Voice { name: name_of(at), notes }).collect()
}
