//! What `eval/lyrics` needs to learn the table of segments. It is not part of the stable interface.

use std::sync::Arc;

use super::{
    Event, FRICATION_BANDWIDTHS_HZ, FRICATION_HZ, Instrument, LONGEST_APPROACH_S, LONGEST_ENDING_S,
    Note, speaker_scale,
};
use crate::lyrics::posture::{NEUTRAL, Posture, posture_at};
use crate::lyrics::segments::{COLUMNS, Segment, Segments, read_rows};
use crate::lyrics::words::syllable::Syllable;
use crate::lyrics::{Language, Lyrics, Passage};
use crate::params::{Param, Patch};

/// The step between frames of postures.
pub const FRAME_S: f32 = 0.01;
/// Each frame is the mean of this many instants, so that it moves smoothly with a duration.
const INSTANTS: usize = 3;
/// The silence before the first beat and after the last note.
const MARGIN_S: f32 = 0.35;

/// A line sung to notes that follow each other without a rest.
pub struct Phrase {
    lyrics: Arc<Lyrics>,
    syllables: Vec<Syllable>,
    segments: Segments,
    cells: Vec<[Option<f32>; COLUMNS]>,
    /// The start of each note, and the end of the last.
    beats_s: Vec<f32>,
}

impl Phrase {
    /// `table` is as `segments.csv`. The lengths of the notes are used round and round.
    pub fn new(table: &str, text: &str, lengths_s: &[f32]) -> Self {
        let segments = Segments::read(table);
        let (lyrics, syllables) = Lyrics::with_segments(text, Language::ENGLISH, &segments);
        let mut beats_s = vec![MARGIN_S];
        for length_s in lengths_s.iter().cycle().take(syllables.len()) {
            beats_s.push(beats_s[beats_s.len() - 1] + length_s);
        }
        let cells = read_rows(table).map(|row| row.1).collect();
        Self { lyrics: lyrics.into(), syllables, segments, cells, beats_s }
    }

    fn frames(&self) -> usize {
        ((self.beats_s[self.syllables.len()] + MARGIN_S) / FRAME_S) as usize
    }

    /// The sound of the real instrument, without its lead. The keys are used round and round.
    pub fn sing(&self, patch: &Patch, keys: &[f32], rate_hz: f64) -> Vec<f32> {
        let mut instrument = Instrument::new(rate_hz);
        instrument.set_patch(patch);
        instrument.swap_lyrics(&mut Some(Arc::clone(&self.lyrics)));
        let lead = instrument.lead_samples();
        let samples = |time_s: f32| (f64::from(time_s) * rate_hz).round() as usize;
        let mut left = vec![0.0; lead + samples(self.frames() as f32 * FRAME_S)];
        let (mut right, mut done) = (left.clone(), 0);
        for (index, &beat_s) in self.beats_s.iter().enumerate() {
            let span = std::mem::replace(&mut done, samples(beat_s))..done;
            instrument.render(&mut left[span.clone()], &mut right[span]);
            let note = |index: usize| Note::key(keys[index % keys.len()] as u8);
            index
                .checked_sub(1)
                .into_iter()
                .for_each(|last| instrument.handle(Event::NoteOff(note(last))));
            if index < self.syllables.len() {
                instrument.handle(Event::NoteOn(note(index), 90.0 / 127.0));
            }
        }
        instrument.render(&mut left[done..], &mut right[done..]);
        left.iter().zip(right).skip(lead).map(|(left, right)| (left + right) / 2.0).collect()
    }

    /// The postures of that sound, with a lead, frame by frame.
    pub fn postures(&self) -> Vec<Posture> {
        self.postures_with(&self.segments)
    }

    fn postures_with(&self, segments: &Segments) -> Vec<Posture> {
        let placed = (0..=self.syllables.len()).map(|index| {
            let [from, to] = [index.wrapping_sub(1), index].map(|it| self.syllables.get(it));
            let passage = Passage::between(from, to, segments);
            let interval_s =
                from.map_or(f32::MAX, |_| self.beats_s[index] - self.beats_s[index - 1]);
            let (stretch, on_beat_s) = match to {
                Some(_) => {
                    (passage.stretch_after(0.0, interval_s, LONGEST_APPROACH_S), passage.vowel_s)
                }
                None => {
                    (passage.stretch_in_note(interval_s, LONGEST_ENDING_S), passage.cut_off_s())
                }
            };
            (self.beats_s[index] - stretch * on_beat_s, stretch, passage)
        });
        let (placed, mut current) = (placed.collect::<Vec<_>>(), 0);
        let mut frames = vec![[0.0; NEUTRAL.len()]; self.frames()];
        for instant in 0..frames.len() * INSTANTS {
            let time_s = ((instant as f32 + 0.5) / INSTANTS as f32 - 0.5) * FRAME_S;
            current += usize::from(placed.get(current + 1).is_some_and(|next| next.0 <= time_s));
            let (start_s, stretch, passage) = &placed[current];
            let posture =
                posture_at(&passage.points, (time_s - start_s) / stretch).unwrap_or(NEUTRAL);
            for (sum, value) in frames[instant / INSTANTS].iter_mut().zip(posture) {
                *sum += value / INSTANTS as f32;
            }
        }
        frames
    }

    /// The slope of a loss along each cell of the table, from its slope along each value of each
    /// posture. It is found by moving each cell by its step.
    pub fn cell_slopes(&self, posture_slopes: &[f32], steps: &[f32]) -> Vec<f32> {
        let mut segments = self.segments.clone();
        let postures = self.postures();
        let mut change = |row: usize, cells: [Option<f32>; COLUMNS]| {
            segments.rows[row] = Segment::from_cells(cells);
            let moved = self.postures_with(&segments);
            segments.rows[row] = self.segments.rows[row];
            let pairs = moved.as_flattened().iter().zip(postures.as_flattened());
            pairs
                .zip(posture_slopes)
                .map(|((moved, before), slope)| (moved - before) * slope)
                .sum::<f32>()
        };
        let mut slopes = vec![0.0; steps.len()];
        for (row, cells) in self.cells.iter().enumerate() {
            let is_used = change(row, cells.map(|cell| cell.map(|value| value + 1.0))) != 0.0;
            for column in (0..COLUMNS).filter(|&column| is_used && cells[column].is_some()) {
                let (mut moved, step) = (*cells, steps[row * COLUMNS + column]);
                moved[column] = cells[column].map(|value| value + step);
                slopes[row * COLUMNS + column] = change(row, moved) / step;
            }
        }
        slopes
    }
}

/// What a model of the spectrum needs of a patch: the scale of F1 to F3, F4 to F8, B1 to B8, and the
/// frequencies and bandwidths of frication.
pub fn describe_voice(patch: &Patch) -> Vec<f32> {
    use Param::*;
    let own = [F4, F5, F6, F7, F8, B1, B2, B3, B4, B5, B6, B7, B8].map(|param| patch[param]);
    [&[speaker_scale(patch)][..], &own, &FRICATION_HZ, &FRICATION_BANDWIDTHS_HZ].concat()
}
