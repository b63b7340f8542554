//! A synthetic singer, and measures of what is sung.

use std::f64::consts::TAU;

use klattice_core::analysis::analyze;
use klattice_core::melody::semitones_of;

use crate::RATE;
use crate::signals::{AH, count, during, level_db, spoken};

pub const VIBRATO_HZ: f64 = 5.5;

/// A vowel on a pitch in semitones, which is silent where that is `None`.
pub fn sung(
    duration_s: f64,
    formants_hz: [f64; 5],
    pitch: impl Fn(f64) -> Option<f64>,
) -> Vec<f32> {
    let (mut phase, mut gain, mut hz) = (0.0, 0.0, 200.0);
    let sample = |index: usize| {
        let semitones = pitch(index as f64 / RATE);
        hz = semitones.map_or(hz, |it| 440.0 * ((it - 69.0) / 12.0).exp2());
        gain += 0.005 * (f64::from(u8::from(semitones.is_some())) - gain);
        phase = (phase + hz / RATE).fract();
        // A sawtooth, with its step spread over two samples.
        let step = hz / RATE;
        let edge = |away: f64| (1.0 - away / step).max(0.0).powi(2);
        (gain * (1.0 - 2.0 * phase - edge(phase) + edge(1.0 - phase))) as f32
    };
    spoken((0..count(duration_s)).map(sample).collect(), RATE, formants_hz)
}

/// Notes of equal length on "ah", with a vibrato of this extent. Each slides to the next in 60 ms.
pub fn tune(notes: &[Option<f64>], each_s: f64, extent: f64) -> Vec<f32> {
    sung(each_s * notes.len() as f64, AH, |time_s| {
        let index = ((time_s / each_s) as usize).min(notes.len() - 1);
        let (own, since_s) = (notes[index]?, time_s - index as f64 * each_s);
        let last = index.checked_sub(1).and_then(|last| notes[last]).unwrap_or(own);
        Some(
            last + (own - last) * (since_s / 0.06).min(1.0)
                + extent * (TAU * VIBRATO_HZ * time_s).sin(),
        )
    })
}

/// The pitch of each frame, in semitones.
pub struct Pitches(Vec<(f64, f32)>);

impl Pitches {
    pub fn of(sound: &[f32]) -> Self {
        let voiced = analyze(sound, RATE).into_iter().filter(|frame| frame.pitch_hz > 0.0);
        Self(voiced.map(|frame| (frame.time_s, semitones_of(frame.pitch_hz))).collect())
    }

    pub fn during(&self, from_s: f64, to_s: f64) -> Vec<f32> {
        self.0.iter().filter(|it| (from_s..to_s).contains(&it.0)).map(|it| it.1).collect()
    }

    /// The mean, and the extent of a vibrato that varies as much.
    pub fn centre_and_extent(&self, from_s: f64, to_s: f64) -> (f32, f32) {
        mean_and_extent(&self.during(from_s, to_s))
    }

    pub fn centre(&self, from_s: f64, to_s: f64) -> f32 {
        self.centre_and_extent(from_s, to_s).0
    }
}

pub fn mean_and_extent(values: &[f32]) -> (f32, f32) {
    let mean = values.iter().sum::<f32>() / values.len() as f32;
    let variance = values.iter().map(|it| (it - mean).powi(2)).sum::<f32>() / values.len() as f32;
    (mean, (2.0 * variance).sqrt())
}

/// The level of each 40 ms, 10 ms apart.
pub fn levels_db(sound: &[f32], from_s: f64, to_s: f64) -> Vec<f32> {
    during(sound, from_s, to_s).windows(count(0.04)).step_by(count(0.01)).map(level_db).collect()
}
