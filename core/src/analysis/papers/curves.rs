//! Laprie's concurrent active curves, as Laprie and Bonneau describe them for copy synthesis.
//!
//! Each formant is a curve that climbs the spectrogram, resists stretching and bending, and is
//! pushed away by its neighbours so that no two take the same peak.

use arrayvec::ArrayVec;

use crate::analysis::frame::{FORMANTS, Frame};
use crate::analysis::spectrum::{BIN_HZ, BINS, Spectrum};

/// The first rough curves are a median of the roots over this many frames either side. The
/// paper's 200 ms mean leaves the F2 of a glide too far from its peak to find it.
const MEDIAN_REACH: usize = 10;
/// The spans over which the spectrogram's slope is taken. Wide ones first reach distant peaks.
const SLOPE_SPANS_HZ: [f32; 3] = [120.0, 60.0, 30.0];
const STEPS_PER_SPAN: usize = 25;
/// The weights of the curve's length and of its curvature: the paper's λα and λβ.
const TENSION: f32 = 0.3;
const STIFFNESS: f32 = 2.0;
/// Neighbours repel within this distance.
const REPULSION_RANGE_HZ: f32 = 250.0;
const STEPS_PER_NEPER: f32 = 12.0;

/// One frame of the spectrogram, in bytes so that an hour of it fits in memory.
pub(in crate::analysis) struct Column([u8; BINS]);

impl Column {
    /// An envelope of high order resolves a low voice's formants, but a high voice's harmonics.
    pub fn new(spectrum: &Spectrum, pitch_hz: f32) -> Self {
        let share = ((pitch_hz - 140.0) / 120.0).clamp(0.0, 0.7);
        let [low_order, high_order] = &spectrum.envelopes;
        let level = |bin: usize| share * low_order[bin] + (1.0 - share) * high_order[bin];
        Self(std::array::from_fn(|bin| (110.0 + STEPS_PER_NEPER * level(bin)) as u8))
    }

    /// In nepers of power.
    fn level(&self, hz: f32) -> f32 {
        let position = (hz / BIN_HZ).clamp(0.0, (BINS - 2) as f32);
        let [low, high] = [0, 1].map(|next| f32::from(self.0[position as usize + next]));
        (low + position.fract() * (high - low)) / STEPS_PER_NEPER
    }

    /// A back vowel has its energy low, and a trough where other vowels have F2.
    fn is_back_vowel(&self) -> bool {
        let top = |low_hz: f32, high_hz: f32| {
            self.0[(low_hz / BIN_HZ) as usize..(high_hz / BIN_HZ) as usize]
                .iter()
                .max()
                .map_or(0.0, |&top| f32::from(top))
        };
        top(600.0, 1200.0) > top(1400.0, 2200.0) + 2.0 * STEPS_PER_NEPER
    }
}

/// Replaces the frames' formant frequencies, which are predictor roots, with the curves.
pub(in crate::analysis) fn deform(
    frames: &mut [Frame],
    spectrogram: &[Column],
    frequency_scale: f32,
) {
    let is_heard = |frame: &Frame| frame.formants[0].confidence > 0.0;
    let mut curves: [Vec<f32>; FORMANTS] = std::array::from_fn(|index| {
        (0..frames.len())
            .map(|time| rough(frames, spectrogram, index, time) / frequency_scale)
            .collect()
    });
    let regulariser = Regulariser::new(frames.len());
    for span_hz in SLOPE_SPANS_HZ.into_iter().flat_map(|span_hz| [span_hz; STEPS_PER_SPAN]) {
        for index in 0..FORMANTS {
            for (time, column) in
                spectrogram.iter().enumerate().filter(|&(time, _)| is_heard(&frames[time]))
            {
                let hz = curves[index][time];
                let slope = column.level(hz + span_hz) - column.level(hz - span_hz);
                let push =
                    |gap_hz: f32| (1.0 - gap_hz / REPULSION_RANGE_HZ).clamp(0.0, 2.0).powi(2);
                let below_hz = if index == 0 { -50.0 } else { curves[index - 1][time] };
                let above_hz = curves.get(index + 1).map_or(8000.0, |curve| curve[time]);
                let repulsion = push(hz - below_hz) - push(above_hz - hz);
                curves[index][time] += 20.0 * (slope.clamp(-2.0, 2.0) + 2.0 * repulsion);
            }
            regulariser.apply(&mut curves[index]);
        }
    }
    for (time, frame) in frames.iter_mut().enumerate() {
        for (formant, curve) in frame.formants.iter_mut().zip(&curves) {
            formant.frequency_hz = curve[time].max(100.0) * frequency_scale;
        }
    }
}

/// The moving median of a root. It would pull the low F2 of a back vowel up, so that is kept.
fn rough(frames: &[Frame], spectrogram: &[Column], index: usize, time: usize) -> f32 {
    let own_hz = frames[time].formants[index].frequency_hz;
    if index == 1 && own_hz < 1200.0 && spectrogram[time].is_back_vowel() {
        return own_hz;
    }
    let near =
        &frames[time.saturating_sub(MEDIAN_REACH)..frames.len().min(time + MEDIAN_REACH + 1)];
    let mut roots_hz: ArrayVec<f32, { 2 * MEDIAN_REACH + 1 }> =
        near.iter().map(|frame| frame.formants[index].frequency_hz).collect();
    *roots_hz.select_nth_unstable_by(near.len() / 2, f32::total_cmp).1
}

/// The implicit step for tension and stiffness: a symmetric system of five diagonals, as `L D Lᵀ`.
struct Regulariser {
    /// For each row: `D`, and `L` one and two places below the diagonal.
    rows: Vec<[f32; 3]>,
}

impl Regulariser {
    fn new(length: usize) -> Self {
        let mut rows = vec![[1.0, 0.0, 0.0]; length];
        for (weight, difference) in [(TENSION, &[1.0, -1.0][..]), (STIFFNESS, &[1.0, -2.0, 1.0])] {
            for start in 0..(length + 1).saturating_sub(difference.len()) {
                for (row, a) in difference.iter().enumerate() {
                    for (offset, b) in difference[row..].iter().enumerate() {
                        rows[start + row][offset] += weight * a * b;
                    }
                }
            }
        }
        for index in 0..length {
            let [pivot, next, second] = rows[index];
            rows[index] = [pivot, next / pivot, second / pivot];
            if let Some(row) = rows.get_mut(index + 1) {
                row[0] -= next * next / pivot;
                row[1] -= next * second / pivot;
            }
            if let Some(row) = rows.get_mut(index + 2) {
                row[0] -= second * second / pivot;
            }
        }
        Self { rows }
    }

    fn apply(&self, curve: &mut [f32]) {
        let mut owed = [0.0; 2];
        for (value, [_, next, second]) in curve.iter_mut().zip(&self.rows) {
            *value -= owed[0];
            owed = [owed[1] + next * *value, second * *value];
        }
        let mut later = [0.0; 2];
        for (value, [pivot, next, second]) in curve.iter_mut().zip(&self.rows).rev() {
            *value = *value / pivot - next * later[0] - second * later[1];
            later = [*value, later[0]];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_regulariser_keeps_a_level_curve_and_spreads_a_spike() {
        let mut curve = [500.0; 21];
        curve[10] = 600.0;
        Regulariser::new(21).apply(&mut curve);
        assert!((curve.iter().sum::<f32>() - 10_600.0).abs() < 0.1);
        assert!((curve[0] - 500.0).abs() < 0.5 && curve[10] < 540.0 && curve[9] > 515.0);
    }
}
