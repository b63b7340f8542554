//! The notes of a whole recording.

use std::ops::Range;

use super::onsets::{Onsets, sonority_db};
use super::scale::semitones_of;
use super::vibrato::{Vibrato, moving_mean};
use crate::analysis::Frame;

/// A break in the voicing up to this long is bridged.
const MAX_GAP_S: f32 = 0.018;
/// The least that a stretch of voicing lasts to be a note, and that lies between two syllables.
const SHORTEST_S: f32 = 0.06;
const SYLLABLE_S: f32 = 0.1;
/// A note this far under the loudest is the room's.
const FAINT_DB: f32 = 40.0;
/// An onset is noticed, and a slide is half way, this long after a note begins.
const LAG_S: f32 = 0.014;
/// What a change of note costs, in semitones times seconds, and the most that a distance counts as.
const CHANGE_COST: f32 = 0.05;
const MAX_DISTANCE: f32 = 1.0;
const PITCH_STEP: f32 = 0.25;
/// A pitch that slides this fast, in semitones a second, counts for half.
const SLIDE_PER_S: f32 = 25.0;
/// Neighbours that are nearer than this are one note that drifts.
pub(super) const LEAST_INTERVAL: f32 = 0.65;

/// A note of a melody.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SungNote {
    /// Its start and its end, in seconds.
    pub span_s: Range<f64>,
    /// The pitch of its centre, on the MIDI scale.
    pub semitones: f32,
    /// Its highest level, in dB re full scale.
    pub level_db: f32,
}

impl SungNote {
    /// The nearest MIDI key.
    pub fn key(&self) -> u8 {
        self.semitones.round().clamp(0.0, 127.0) as u8
    }

    /// A MIDI velocity for its level.
    pub fn velocity(&self) -> u8 {
        velocity_of(self.level_db)
    }
}

/// 100 at -20 dB re full scale, and never so low that an instrument stays unheard.
pub(super) fn velocity_of(level_db: f32) -> u8 {
    (140.0 + 2.0 * level_db).clamp(32.0, 127.0) as u8
}

/// What notes are told by, at one instant.
#[derive(Clone, Copy)]
pub(crate) struct Hop {
    pub semitones: Option<f32>,
    pub level_db: f32,
    /// The level where vowels are louder than consonants.
    pub sonority_db: f32,
}

impl Hop {
    pub(crate) fn of(frame: &Frame) -> Self {
        let semitones = (frame.pitch_hz > 0.0).then(|| semitones_of(frame.pitch_hz));
        Self { semitones, level_db: frame.level_db, sonority_db: sonority_db(frame) }
    }
}

/// The notes that are sung in the frames of a recording, in order.
pub fn transcribe(frames: &[Frame]) -> Vec<SungNote> {
    let [first, second, ..] = frames else { return Vec::new() };
    notes_in(
        &Vec::from_iter(frames.iter().map(Hop::of)),
        first.time_s,
        second.time_s - first.time_s,
    )
}

pub(crate) fn notes_in(hops: &[Hop], start_s: f64, hop_s: f64) -> Vec<SungNote> {
    let (step_s, mut notes) = (hop_s as f32, Vec::new());
    let count = |duration_s: f32| (duration_s / step_s).round() as usize;
    let voiced = Vec::from_iter((0..hops.len()).filter(|&hop| hops[hop].semitones.is_some()));
    for run in voiced.chunk_by(|earlier, later| later - earlier <= 1 + count(MAX_GAP_S)) {
        let (first, run) = (run[0], &hops[run[0]..=run[run.len() - 1]]);
        if run.len() < count(SHORTEST_S) {
            continue;
        }
        let bridged = run.iter().scan(0.0, |last, hop| {
            *last = hop.semitones.unwrap_or(*last);
            Some(*last)
        });
        let centres = Vibrato::of(&Vec::from_iter(bridged), step_s).centres;
        let (mut onsets, mut cuts) = (Onsets::new(run[0].sonority_db), vec![0]);
        for (index, hop) in run.iter().enumerate() {
            let has_room = index - cuts[cuts.len() - 1] > count(SYLLABLE_S)
                && run.len() - index > count(SHORTEST_S);
            cuts.extend((onsets.next(hop.sonority_db, step_s) && has_room).then_some(index));
        }
        cuts.push(run.len());
        let time_s = |hop: usize| {
            let lag_s = if (1..run.len()).contains(&hop) { LAG_S } else { 0.0 };
            start_s + (first + hop) as f64 * hop_s - f64::from(lag_s)
        };
        for &[from, to] in cuts.array_windows() {
            for (span, semitones) in plateaus(&centres[from..to], step_s) {
                let span = from + span.start..from + span.end;
                let level_db =
                    run[span.clone()].iter().map(|it| it.level_db).fold(f32::MIN, f32::max);
                notes.push(SungNote {
                    span_s: time_s(span.start)..time_s(span.end),
                    semitones,
                    level_db,
                });
            }
        }
    }
    let loudest_db = notes.iter().map(|note| note.level_db).fold(f32::MIN, f32::max);
    notes.retain(|note| note.level_db > loudest_db - FAINT_DB);
    notes
}

/// Cuts a pitch into the level stretches that cost least, by Viterbi's algorithm, each with its median.
fn plateaus(pitches: &[f32], hop_s: f32) -> Vec<(Range<usize>, f32)> {
    let smooth = moving_mean(pitches, 3);
    let weights = Vec::from_iter((0..smooth.len()).map(|hop| {
        let rise = smooth[(hop + 1).min(smooth.len() - 1)] - smooth[hop.saturating_sub(1)];
        (1.0 + (rise / (2.0 * hop_s * SLIDE_PER_S)).powi(2)).recip()
    }));
    let lowest = pitches.iter().copied().fold(f32::MAX, f32::min).floor();
    let count =
        ((pitches.iter().copied().fold(lowest, f32::max) - lowest) / PITCH_STEP) as usize + 2;
    // For each level, the cost of the best way to it over that of the best of all, and where its
    // last note began. For each hop, where the last note of the best way up to it began.
    let (mut ways, mut starts) = (vec![(0.0f32, 0); count], Vec::new());
    let best = |ways: &[(f32, usize)]| ways.iter().copied().min_by(|a, b| a.0.total_cmp(&b.0));
    for (hop, (pitch, weight)) in pitches.iter().zip(&weights).enumerate() {
        let (least, start) = best(&ways).unwrap_or_default();
        starts.push(start);
        for (level, way) in ways.iter_mut().enumerate() {
            *way = if way.0 - least > CHANGE_COST {
                (CHANGE_COST, hop)
            } else {
                (way.0 - least, way.1)
            };
            let distance = (lowest + level as f32 * PITCH_STEP - pitch).abs();
            way.0 += hop_s * (weight * distance.min(MAX_DISTANCE) + 0.01 * distance);
        }
    }
    starts.push(best(&ways).unwrap_or_default().1);
    let cuts = std::iter::successors(Some(pitches.len()), |&end| (end > 0).then(|| starts[end]));

    let median = |span: Range<usize>| {
        let mut sorted = Vec::from_iter(span.map(|hop| (pitches[hop], weights[hop])));
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut left = sorted.iter().map(|it| it.1).sum::<f32>() / 2.0;
        let middle = sorted.iter().find(|it| {
            left -= it.1;
            left <= 0.0
        });
        middle.map_or(lowest, |it| it.0)
    };
    let mut notes: Vec<(Range<usize>, f32)> = Vec::new();
    for &[end, start] in Vec::from_iter(cuts).array_windows().rev() {
        let own = median(start..end);
        let joined = notes.pop_if(|last| (last.1 - own).abs() < LEAST_INTERVAL);
        let span = joined.map_or(start, |last| last.0.start)..end;
        notes.push((span.clone(), median(span)));
    }
    notes
}
