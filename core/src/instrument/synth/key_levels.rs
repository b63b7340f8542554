//! Keeps the singer's level in the voices that sing a copy at the pitch of their keys.

use crate::copy;
use crate::instrument::voice::smoothing::approach;
use crate::instrument::voice::{BlockContext, Voice};
use crate::params::Param::{self, *};
use crate::tiers::{VOICES, voices_in};

/// With all of these on, the knobs are a copy and `Pitch` is the singer's.
const OF_A_COPY: [Param; 5] = [Copy, Model, FollowPitch, FollowFormants, FollowAmplitudes];
/// How often the gains follow the keys while the copy holds still.
const STEP_MS: f32 = 8.0;

pub(crate) struct KeyLevels {
    /// The voicing that the gains were worked out for, and when they are next due.
    voicing_db: f32,
    due: u64,
    wanted: [f32; VOICES],
    gains: [f32; VOICES],
}

impl KeyLevels {
    pub fn new() -> Self {
        copy::prepare();
        Self { voicing_db: 0.0, due: 0, wanted: [1.0; _], gains: [1.0; _] }
    }

    /// Scales the voicing of the voices with a bit in `due`, once their pitches are set.
    pub fn apply(&mut self, voices: &mut [Voice; VOICES], due: u32, context: &BlockContext) {
        let patch = &context.knobs.patch;
        let is_copy = OF_A_COPY.iter().all(|&switch| patch.is_on(switch));
        if !is_copy && self.gains == [1.0; VOICES] {
            return;
        }
        let is_key = |voice: &Voice| is_copy && !voice.is_drone && voice.layer.is_none();
        let is_stale = patch[VoicingAmplitude] != self.voicing_db || context.time >= self.due;
        let is_asked = |voice: &Voice| is_key(voice) && (is_stale || voice.fresh);
        let gain_at = voices_in(due).any(|index| is_asked(&voices[index])).then(|| {
            self.voicing_db = patch[VoicingAmplitude];
            self.due = context.time + context.knobs.samples_in(STEP_MS) as u64;
            copy::gain_at_pitch(patch)
        });
        for index in voices_in(due) {
            let (voice, wanted) = (&mut voices[index], &mut self.wanted[index]);
            match &gain_at {
                Some(Some(gain_at)) if is_key(voice) => *wanted = gain_at(voice.pitch_hz),
                _ if voice.fresh || !is_key(voice) => *wanted = 1.0,
                _ => {}
            }
            let share = if voice.fresh { 1.0 } else { context.smoothing };
            approach(&mut self.gains[index], *wanted, share);
            voice.singer_modulation.voicing_gain *= self.gains[index];
        }
    }
}
