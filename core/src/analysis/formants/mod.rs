//! Formants: placed roughly from the whole spectrum, then exactly from the spectrum around each,
//! then followed over time.

pub(super) mod coarse;
pub(super) mod continuity;
pub(super) mod fine;
mod leaps;
mod motion;
mod poles;

use super::frame::{FORMANTS, Formant, Frame, MEL_BANDS};
use super::kernels::Kernels;
use super::network::Models;
use super::spectrum::Spectrum;
use crate::simd::vectorized;
use coarse::Coarse;
use continuity::Follower;
use fine::Fine;
use leaps::LeapGate;
use motion::Motion;
use poles::Poles;

/// The closest that two formants come.
const MIN_GAP_HZ: f32 = 60.0;
const MIN_FREQUENCY_HZ: f32 = 150.0;
const MAX_FREQUENCY_HZ: f32 = 7500.0;
/// The pitch that [`Voice::log_pitch`] is relative to.
pub(super) const MIDDLE_PITCH_HZ: f32 = 180.0;
/// The spread at which confidence is one half. The higher formants vary less to begin with.
const HALF_CONFIDENT_SPREADS: [f32; FORMANTS] = [0.07, 0.06, 0.05, 0.045, 0.045];
/// An estimate with less confidence than this is ignored, unless the pitch is high.
const MIN_CONFIDENCE: f32 = 0.1;
const HIGH_PITCH_HZ: f32 = 350.0;
/// Between these pitches the harmonics grow too sparse to be followed within a held vowel.
const SPARSE_PITCHES_HZ: (f32, f32) = (220.0, 300.0);

/// What is known of the source when the formants are sought.
#[derive(Clone, Copy)]
pub(super) struct Voice {
    /// Natural logarithm of the pitch over [`MIDDLE_PITCH_HZ`]; 0 where unvoiced.
    pub log_pitch: f32,
    pub voicing: f32,
    /// 0 at the loudest recent level, and -1 at 22 dB below it.
    pub relative_level: f32,
    /// The change in level since the last frame, in nepers of power.
    pub rise: f32,
}

impl Voice {
    fn pitch_hz(self) -> f32 {
        MIDDLE_PITCH_HZ * self.log_pitch.exp()
    }
}

/// What one frame alone says of a formant.
#[derive(Clone, Copy, Default)]
pub(super) struct Estimate {
    pub frequency_hz: f32,
    /// The expected error, as a part of the frequency.
    pub spread: f32,
    pub bandwidth_hz: f32,
    pub confidence: f32,
    /// How far the track should heed this, 0 to 1. At 0 it holds.
    pub trust: f32,
    /// How much of its freedom to move the track loses, 0 to 1.
    pub stillness: f32,
}

pub(super) struct Formants {
    pub coarse: Coarse,
    pub fine: Fine,
    followers: [Follower; FORMANTS],
    motion: Motion,
    leaps: LeapGate,
    poles: Poles,
    /// The newest frame's estimates, from the coarse network and then from the fine one.
    pub rough: [Estimate; FORMANTS],
    pub estimates: [Estimate; FORMANTS],
}

impl Formants {
    pub fn new(kernels: Kernels) -> Self {
        Self {
            coarse: Coarse::new(kernels),
            fine: Fine::new(),
            followers: std::array::from_fn(Follower::new),
            motion: Motion::new(),
            leaps: LeapGate::default(),
            poles: Poles::new(kernels),
            rough: Default::default(),
            estimates: Default::default(),
        }
    }

    pub fn reset(&mut self) {
        self.coarse.reset();
        self.poles.reset();
        self.fine = Fine::new();
        self.motion = Motion::new();
        self.leaps = LeapGate::default();
        self.followers = std::array::from_fn(Follower::new);
    }

    pub fn update(
        &mut self,
        models: &Models,
        history: &[f32],
        spectrum: &Spectrum,
        mel_powers: &[f32; MEL_BANDS],
        voice: Voice,
    ) -> [Formant; FORMANTS] {
        let frequency = |hz: f32| hz.clamp(MIN_FREQUENCY_HZ, MAX_FREQUENCY_HZ);
        let spread = |output: f32| 0.05 * output.clamp(-3.0, 3.0).exp();
        let neutral = Frame::default().formants;

        vectorized(
            #[inline(always)]
            || self.coarse.update(spectrum, voice),
        );
        let [outputs] = models.coarse.run(std::array::from_ref(&self.coarse.features));
        self.rough = std::array::from_fn(|index| Estimate {
            frequency_hz: frequency(neutral[index].frequency_hz * (0.25 * outputs[index]).exp()),
            spread: spread(outputs[FORMANTS + index]),
            ..Estimate::default()
        });

        vectorized(
            #[inline(always)]
            || self.fine.update(spectrum, voice, &self.rough),
        );
        // The networks always guess, but what is far below the voice is not the voice.
        let audible = (2.0 * (voice.relative_level + 1.8)).clamp(0.0, 1.0);
        let outputs = models.fine.run(&self.fine.features);
        for (index, (estimate, outputs)) in self.estimates.iter_mut().zip(outputs).enumerate() {
            let rough_hz = self.rough[index].frequency_hz;
            let spread = spread(outputs[1]);
            *estimate = Estimate {
                frequency_hz: frequency(rough_hz + 0.25 * outputs[0] * fine::reach_hz(rough_hz)),
                spread,
                bandwidth_hz: 120.0 * outputs[2].clamp(-1.5, 2.0).exp(),
                confidence: audible / (1.0 + (spread / HALF_CONFIDENT_SPREADS[index]).powi(4)),
                ..Estimate::default()
            };
        }
        if voice.voicing >= 0.5 {
            self.poles.refine(history, voice.pitch_hz(), &mut self.estimates);
        }
        // Without voicing, only a clear F2 shows that the tract is sounding, as in a whisper.
        let sounding = voice.voicing.max(self.estimates[1].confidence);
        // A high note's formants are always vague, but it is not a gap.
        let is_high = voice.pitch_hz() > HIGH_PITCH_HZ;
        let least = f32::from(is_high) * (1.0 + 3.0 * voice.relative_level).clamp(0.0, 1.0);
        let height =
            (voice.pitch_hz() - SPARSE_PITCHES_HZ.0) / (SPARSE_PITCHES_HZ.1 - SPARSE_PITCHES_HZ.0);
        let stillness = (1.0 - self.motion.update(mel_powers)) * height.clamp(0.0, 1.0);
        for estimate in &mut self.estimates {
            estimate.stillness = stillness;
            estimate.confidence *= sounding;
            estimate.trust =
                (estimate.confidence / MIN_CONFIDENCE - 1.0).clamp(0.0, 1.0).max(least);
        }
        self.leaps.check(&mut self.estimates, mel_powers, voice);
        let mut formants =
            std::array::from_fn(|index| self.followers[index].update(&self.estimates[index]));
        keep_in_order(&mut formants);
        formants
    }
}

/// Moves formants apart where they cross. The less confident one gives way.
pub(super) fn keep_in_order(formants: &mut [Formant; FORMANTS]) {
    for upper in (1..FORMANTS).rev() {
        if formants[upper].confidence > formants[upper - 1].confidence {
            let highest_hz = (formants[upper].frequency_hz - MIN_GAP_HZ).max(MIN_GAP_HZ);
            formants[upper - 1].frequency_hz = formants[upper - 1].frequency_hz.min(highest_hz);
        }
    }
    for upper in 1..FORMANTS {
        let lowest_hz = formants[upper - 1].frequency_hz + MIN_GAP_HZ;
        formants[upper].frequency_hz = formants[upper].frequency_hz.max(lowest_hz);
    }
}
