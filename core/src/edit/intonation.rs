//! Changes how the notes of a stretch are sung: their tuning, their vibrato and their drift.

use std::ops::Range;

use super::syllables::HOP_S;
use super::{Contour, Edit, Span};
use crate::copy::ramp;
use crate::grid::Tier;
use crate::melody::{Scale, SungNote, Vibrato, moving_mean};

/// Half of a cycle of vibrato, in hops. What is slower than that is drift.
const HALF_CYCLE: usize = 18;
/// A note keeps its way in and out: a change of its inner movement grows over this long from its ends.
const EDGE_S: f64 = 0.06;
/// Between two notes that touch, a change of tuning takes this long to each side.
const JOIN_S: f64 = 0.02;
/// Drift stays within the first of these, in semitones. Past the second, the pitch is on a slide.
const DRIFT: (f32, f32) = (0.6, 1.2);
/// A larger swing of the level than this is a consonant.
const MAX_WOBBLE_DB: f32 = 6.0;

/// A movement of the pitch within a note.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Movement {
    /// Its swings, and those of the level that come with them.
    Vibrato,
    /// Its slow wander.
    Drift,
}

fn trend(values: &[f32]) -> Vec<f32> {
    moving_mean(&moving_mean(values, HALF_CYCLE), HALF_CYCLE / 2)
}

impl Contour {
    /// The notes that lie mostly within a stretch, or else the one that holds its middle.
    fn notes_of(&self, span: &Span) -> Vec<&SungNote> {
        let middle_s = |span: &Span| (span.start + span.end) / 2.0;
        let is_meant = |note: &&SungNote| {
            span.contains(&middle_s(&note.span_s)) || note.span_s.contains(&middle_s(span))
        };
        self.notes().iter().filter(is_meant).collect()
    }

    /// The edit that moves the centre of each note of a stretch onto a scale. `None` if it has no note.
    pub fn snap(&self, span: &Span, scale: Scale) -> Option<Edit> {
        let notes = self.notes_of(span);
        let mut points = Vec::new();
        for (index, &SungNote { span_s, semitones, .. }) in notes.iter().enumerate() {
            let by = scale.nearest(*semitones).map_or(0.0, |note| f64::from(note.1 - semitones));
            let join_s = JOIN_S.min((span_s.end - span_s.start) / 3.0);
            let is_near = |gap_s: f64| gap_s < 2.0 * JOIN_S;
            // Beside a rest or a consonant the change is made there, and the note moves whole.
            let [starts_alone, ends_alone] =
                [span_s.start - JOIN_S, span_s.end + JOIN_S].map(|it| self.voicing(it) < 0.5);
            let [in_s, out_s] =
                [starts_alone, ends_alone].map(|is_alone| if is_alone { 0.0 } else { join_s });
            if index
                .checked_sub(1)
                .is_none_or(|last| !is_near(span_s.start - notes[last].span_s.end))
            {
                points.push((span_s.start - JOIN_S, 0.0));
            }
            points.extend([(span_s.start + in_s, by), (span_s.end - out_s, by)]);
            if notes.get(index + 1).is_none_or(|next| !is_near(next.span_s.start - span_s.end)) {
                points.push((span_s.end + JOIN_S, 0.0));
            }
        }
        (!notes.is_empty()).then(|| Edit::Inflect {
            semitones: points.into_iter().collect(),
            decibels: Tier::new(),
        })
    }

    /// The edit that multiplies a movement in each note of a stretch. `None` if it has no note.
    pub fn scale(&self, span: &Span, movement: Movement, factor: f64) -> Option<Edit> {
        let (mut semitones, mut decibels) = (Vec::new(), Vec::new());
        for note in self.notes_of(span) {
            let hops = self.hop_at(note.span_s.start)..self.hop_at(note.span_s.end) + 1;
            let [pitches, wobbles_db] = self.movement(hops.clone(), note.semitones, movement);
            let [first_s, last_s] = [hops.start, hops.end - 1].map(|hop| self.time_s(hop));
            for ((hop, pitch), wobble_db) in hops.zip(pitches).zip(wobbles_db) {
                let time_s = self.time_s(hop);
                let share =
                    (factor - 1.0) * ((time_s - first_s).min(last_s - time_s) / EDGE_S).min(1.0);
                semitones.push((time_s, share * f64::from(pitch)));
                decibels.push((time_s, share * f64::from(wobble_db)));
            }
        }
        let [semitones, decibels] = [(semitones, 0.005), (decibels, 0.05)]
            .map(|(points, tolerance)| Tier::from_iter(points).thinned(tolerance));
        (!semitones.is_empty()).then_some(Edit::Inflect { semitones, decibels })
    }

    /// One movement of a note around its `centre`: in semitones, and in dB.
    fn movement(&self, hops: Range<usize>, centre: f32, movement: Movement) -> [Vec<f32>; 2] {
        let (pitches, levels_db) = (&self.pitches[hops.clone()], &self.levels_db[hops]);
        let centres = Vibrato::of(pitches, HOP_S as f32).centres;
        // Scoops and slides are no part of the note's own trend.
        let steadiness = Vec::from_iter(
            centres.iter().map(|it| 1.0 - ramp((it - centre).abs(), DRIFT.0, DRIFT.1)),
        );
        let within = |values: &[f32]| {
            let weighted = Vec::from_iter(
                values.iter().zip(&steadiness).map(|(value, weight)| value * (weight + 1e-3)),
            );
            let weights = trend(&steadiness);
            Vec::from_iter(
                trend(&weighted).iter().zip(weights).map(|(sum, weight)| sum / (weight + 1e-3)),
            )
        };
        let (drifts, usual_db) = (within(&centres), within(levels_db));
        let each = |value: &dyn Fn(usize) -> f32| {
            Vec::from_iter((0..pitches.len()).map(|at| steadiness[at] * value(at)))
        };
        match movement {
            Movement::Drift => [each(&|at| drifts[at] - centre), each(&|_| 0.0)],
            Movement::Vibrato => [
                each(&|at| pitches[at] - drifts[at]),
                each(&|at| {
                    let wobble_db = levels_db[at] - usual_db[at];
                    wobble_db * (1.0 - ramp(wobble_db.abs(), MAX_WOBBLE_DB, 2.0 * MAX_WOBBLE_DB))
                }),
            ],
        }
    }

    /// The whole cycles of vibrato within a stretch, from top to top.
    pub(super) fn cycles(&self, span: &Span) -> Vec<Span> {
        let mut cycles = Vec::new();
        for note in self
            .notes()
            .iter()
            .filter(|it| it.span_s.start < span.end && it.span_s.end > span.start)
        {
            let first = self.hop_at(note.span_s.start);
            let own =
                Vibrato::of(&self.pitches[first..=self.hop_at(note.span_s.end)], HOP_S as f32)
                    .cycles;
            cycles.extend(
                own.iter()
                    .map(|hops| self.time_s(first + hops.start)..self.time_s(first + hops.end)),
            );
        }
        cycles.retain(|cycle| span.start <= cycle.start && cycle.end <= span.end);
        cycles
    }
}
