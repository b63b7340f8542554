//! Tunes a live pitch to a scale, or to held keys.

use arrayvec::ArrayVec;

use super::follower::NoteFollower;
use super::scale::{Scale, Tuning};
use crate::params::{Param, Patch};
use crate::tiers::VOICES;

/// A slide is left alone at speeds much slower than this, and steps from note to note at faster ones.
const STEPPING_S: f32 = 0.02;
/// After a longer rest, the last correction says nothing about the next note.
const MEMORY_S: f32 = 0.3;
/// A correction that is this far off, in semitones, is a change of key. It is made so much faster.
const FAR: (f32, f32) = (0.7, 3.0);
/// How much further than half way to the next note a pitch is pulled from.
const PAST_BOUNDARY: f32 = 0.3;

/// What a voice is tuned to, besides the parameters.
#[derive(Clone, Default)]
pub(crate) struct Targets {
    pub tuning: Tuning,
    /// The pitches of the keys that are held. They take the place of the scale.
    pub held: ArrayVec<f32, VOICES>,
}

pub(crate) struct PitchCorrection {
    follower: NoteFollower,
    semitones: f32,
    /// Whether that is for a key, or on its way back from one.
    is_of_key: bool,
}

impl PitchCorrection {
    pub fn new() -> Self {
        Self { follower: NoteFollower::new(), semitones: 0.0, is_of_key: false }
    }

    /// What brings this hop's pitch to its note, in semitones. Where there is none, it holds.
    ///
    /// It follows the distance from the note with the time constant `Tune Speed`, so what moves
    /// faster than that gets through.
    pub fn next(
        &mut self,
        pitch: Option<f32>,
        hop_s: f32,
        knobs: &Patch,
        targets: &Targets,
    ) -> f32 {
        let Some(pitch) = pitch else {
            self.follower.rest(hop_s);
            return self.semitones;
        };
        let has_keys = !targets.held.is_empty();
        let scale = if has_keys {
            Scale::chromatic(&targets.tuning)
        } else {
            Scale::of(knobs, &targets.tuning)
        };
        let follower = &mut self.follower;
        follower.follow(pitch, hop_s, scale);
        let sung = follower.note.unwrap_or(pitch);
        let key =
            targets.held.iter().min_by(|a, b| (*a - sung).abs().total_cmp(&(*b - sung).abs()));
        let target = key.copied().unwrap_or(sung);
        self.is_of_key = has_keys || self.is_of_key && self.semitones.abs() > FAR.0;
        let is_of_key = self.is_of_key;
        if follower.gap_s > MEMORY_S || follower.has_begun() && is_of_key {
            self.semitones = target - sung;
        }

        let speed_s = knobs[Param::TuneSpeed] / 1000.0;
        let is_far = is_of_key && (target - follower.centre() - self.semitones).abs() > FAR.0;
        let haste = if is_far { FAR.1 } else { 1.0 };
        let mut share = 1.0 - (-hop_s * haste / speed_s).exp();
        if follower.is_leaving && !is_of_key {
            share *= (-speed_s / STEPPING_S).exp();
        }
        self.semitones += share * (target - pitch - self.semitones);
        if !is_of_key && speed_s > STEPPING_S {
            // Pulling against a step that is not recognised yet would leave the next note out of tune.
            let beyond = scale.step(target, -self.semitones.signum() as i32);
            let reach = (beyond - target).abs().max(1.0) / 2.0 + PAST_BOUNDARY;
            self.semitones = self.semitones.clamp(-reach, reach);
        }
        self.semitones
    }
}
