//! Finds the line whose syllables do not match its notes.

use super::chords::syllable_starts;
use super::song::played_notes;
use super::{Lyrics, PARTS};
use crate::formats::midi::Song;

/// A line is likely to end before a rest of this length, or else on a note this many times as long as most.
const REST_S: f64 = 0.15;
const LONG_NOTE: f64 = 1.7;

/// For each number of notes, how much it looks like the end of a line: 0, 1 or 2.
fn line_ends(lyrics: &Lyrics, song: &Song, part: usize) -> Vec<usize> {
    let mut notes = played_notes(song);
    notes.retain(|note| lyrics.part_of_channel(note.channel) == part);
    let firsts = syllable_starts(&notes);
    let times = firsts.array_windows().map(|&[first, next]| {
        let end_s = notes[first..next].iter().map(|it| it.end_s).fold(0.0, f64::max);
        (notes[next].start_s - notes[first].start_s, notes[next].start_s - end_s)
    });
    let times = Vec::from_iter(times);
    let mut steps_s = Vec::from_iter(times.iter().map(|it| it.0));
    steps_s.sort_by(f64::total_cmp);
    let usual_s = steps_s.get(steps_s.len() / 2).copied().unwrap_or(0.0);
    let likeness = |&(step_s, rest_s): &(f64, f64)| match rest_s >= REST_S {
        true if step_s > 1.2 * usual_s => 2,
        _ => usize::from(step_s >= LONG_NOTE * usual_s),
    };
    [0].into_iter().chain(times.iter().map(likeness)).chain(firsts.first().map(|_| 2)).collect()
}

impl Lyrics {
    /// What a user needs to hear of where these words and a song's notes part ways.
    pub fn misfits(&self, song: &Song) -> Vec<String> {
        let parts = (0..PARTS).filter(|&part| self.parts.contains(&part));
        parts.filter_map(|part| self.misfit(&line_ends(self, song, part), part)).collect()
    }

    fn misfit(&self, ends: &[usize], part: usize) -> Option<String> {
        let lines = Vec::from_iter(self.lines_of(part));
        let (syllables, notes) = (self.syllables_in(part), ends.len() - 1);
        let named = |at: usize| format!("line {} ({:?})", lines[at] + 1, self.line_text(lines[at]));
        let count = |at: usize| self.lines[lines[at]].len();
        let rests = Vec::from_iter((0..ends.len()).filter(|&at| at == 0 || ends[at] == 2));
        let of_phrase = |at: usize| rests[at + 1] - rests[at];
        let totals = Vec::from_iter((0..lines.len()).scan(0, |sum, at| {
            *sum += count(at);
            Some(*sum)
        }));
        let fit = |total: Option<usize>| total.and_then(|it| ends.get(it)).copied().unwrap_or(0);
        // The lines before the faulty one end with the notes' phrases, and so would the rest once it is mended.
        let mended = |total: usize| (total + notes).checked_sub(syllables);
        let score = |at: usize| {
            let before: usize = totals[..at].iter().map(|&it| fit(Some(it))).sum();
            before + totals[at..].iter().map(|&it| fit(mended(it))).sum::<usize>()
        };
        let scores = Vec::from_iter((0..lines.len().min(1024)).map(score));
        let can_mend = |&at: &usize| count(at) + notes > syllables;
        let best = (0..scores.len()).filter(can_mend).map(|at| scores[at]).max();
        let suspects = (0..scores.len()).filter(can_mend).filter(|&at| Some(scores[at]) == best);

        let place = match Vec::from_iter(suspects)[..] {
            _ if rests.len() == lines.len() + 1 && lines.len() > 1 => {
                let wrong = (0..lines.len()).filter(|&at| count(at) != of_phrase(at)).take(4);
                let told = |at| {
                    format!("{} has {} syllables for {} notes", named(at), count(at), of_phrase(at))
                };
                Vec::from_iter(wrong.map(told)).join(", and ")
            }
            _ if syllables == notes || lines.len() == 1 => String::new(),
            [at] => format!(
                "{} has {} syllables for {} notes",
                named(at),
                count(at),
                count(at) + notes - syllables
            ),
            [first, .., last] => format!("look between {} and {}", named(first), named(last)),
            [] => format!("the notes end in {}", named(totals.partition_point(|&it| it <= notes))),
        };
        let total = match syllables.cmp(&notes) {
            _ if notes == 0 && part > 0 => return None,
            std::cmp::Ordering::Greater => format!(
                "there are more syllables ({syllables}) than notes ({notes}), so the last are not sung"
            ),
            std::cmp::Ordering::Less => format!(
                "there are fewer syllables ({syllables}) than notes ({notes}), so the words start again"
            ),
            std::cmp::Ordering::Equal => return (!place.is_empty()).then_some(place),
        };
        let channel = if part > 0 { format!("on channel {part} ") } else { String::new() };
        Some(format!("{channel}{total}{}{place}", if place.is_empty() { "" } else { ": " }))
    }
}
