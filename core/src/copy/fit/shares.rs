//! Shares the spectrum out between the vocal tract and the frication bank.
//!
//! The breath of a real voice rises far more steeply against its harmonics than breathiness can,
//! since that passes the same filters as the pulses. So breathiness gets only what the low bands
//! can take, and the frication bank, which has a spectrum of its own, makes the rest.

use super::source::Sources;
use super::tract::USUAL_OPEN_PHASE;
use crate::analysis::Frame;
use crate::copy::measure::envelope::{Envelope, POINTS, Row};
use crate::copy::measure::meter::Measurement;
use crate::copy::tiers::ramp;
use crate::copy::tuned::TUNED;
use crate::decibels::{db_of_power, power_of_db};

/// The parts of the power above 3 kHz between which an unvoiced sound becomes a hiss.
const TREBLE: (f32, f32) = (0.1, 0.5);
/// The least part of any sound that frication aims at.
const LEAST_SHARE: f32 = 1e-7;
/// Noise this far under its harmonics is masked by them.
const UNHEARD_SHARE: f32 = 0.003;
/// Frication makes all the breath from the first of these up in a high voice, and from twice that
/// at the second pitch. They are set so that a copy is as breathy as its voice: scores would have
/// less, because no noise matches another.
const BREATH_HZ: f32 = 1700.0;
const LOW_PITCH_HZ: f32 = 110.0;
/// Breathiness is judged at these frequencies.
const BREATHINESS_HZ: [f32; 4] = [500.0, 900.0, 1400.0, 2000.0];
const FIRST_BREATHINESS_DB: f32 = -40.0;
/// Under the first it is not heard, and rests at the second.
const FAINT_BREATHINESS_DB: (f32, f32) = (-45.0, -52.0);
/// The part of the way that it moves in a hop: up, which is slow because the start of a vowel is
/// not periodic either, and down.
const BREATHINESS_PACES: (f32, f32) = (0.05, 0.3);
/// The noise's share of the lowest bands is followed slowly up and quickly down, since clear speech has
/// noisy moments too.
const BREATHY_PACES: (f32, f32) = (0.02, 0.25);
/// A voice is very breathy as that share rises between these.
/// Its breathiness is then this many times what they ask for, which matches Praat's harmonicity.
const BREATHY_DB: (f32, f32) = (-20.0, -9.0);
const BREATHY_GAIN: f32 = 3.0;

pub(crate) struct Shares {
    /// The breathiness tier over the voicing tier.
    breathiness_db: f32,
    /// The part of the lowest bands that has lately been noise.
    low_share_db: f32,
    /// How much of an unvoiced treble is given to frication, from 0 to 1.
    fricating: f32,
}

impl Shares {
    pub fn new() -> Self {
        Self {
            breathiness_db: FIRST_BREATHINESS_DB,
            low_share_db: FIRST_BREATHINESS_DB,
            fricating: 0.0,
        }
    }

    /// The power of the breathiness tier over that of the voicing tier.
    pub fn breathiness(&self) -> f32 {
        power_of_db(self.breathiness_db)
    }

    /// Follows the voice by a hop. Returns frication's part of each point.
    #[inline(always)]
    pub fn update(&mut self, voice: &Measurement, frame: &Frame, sources: &Sources) -> Row {
        let envelope = &voice.envelope;
        let treble = envelope.power_above(3000.0) / (envelope.power_above(0.0) + 1e-20);
        let fricating = ramp(treble, TREBLE.0, TREBLE.1).max(LEAST_SHARE);
        self.fricating += (fricating - self.fricating) * (0.1 + 0.9 * voice.prominence);
        if voice.pitch_hz > 0.0 {
            self.follow_breathiness(voice.pitch_hz, frame, sources);
            return of_breath(envelope, voice.pitch_hz, frame);
        }
        envelope.frequency_hz.map(|hz| {
            let frication =
                ramp(hz, TUNED.handover_from_hz, TUNED.handover_to_hz).max(TUNED.least_frication);
            let air = ramp(hz, 0.8 * TUNED.air_hz, TUNED.air_hz);
            (frication * self.fricating).max(air)
        })
    }

    fn follow_breathiness(&mut self, pitch_hz: f32, frame: &Frame, sources: &Sources) {
        let clarity = |hz: f32| {
            let share = frame.noise_shares.at(hz).clamp(1e-6, 0.9);
            let pulses = sources.voicing(hz.max(pitch_hz), pitch_hz, USUAL_OPEN_PHASE).0;
            sources.breathiness * USUAL_OPEN_PHASE / pulses * (1.0 - share) / share
        };
        // The clearest band decides.
        let clearest = BREATHINESS_HZ.map(clarity).into_iter().fold(1.0, f32::max);
        let usual_db = db_of_power(TUNED.breathiness_gain / clearest);
        // In a very breathy voice the upper bands are all noise and say nothing, and the lowest are heard.
        let low_hz = BREATHINESS_HZ[..2].iter().map(|&hz| hz.max(1.5 * pitch_hz));
        let share = low_hz.clone().map(|hz| frame.noise_shares.at(hz)).fold(1.0, f32::min);
        let rise_db = db_of_power(share.max(1e-4)) - self.low_share_db;
        self.low_share_db +=
            rise_db * if rise_db > 0.0 { BREATHY_PACES.0 } else { BREATHY_PACES.1 };
        let breathy_db = db_of_power(BREATHY_GAIN / low_hz.map(clarity).fold(1e-3, f32::max));
        let wanted_db = usual_db
            + ramp(self.low_share_db, BREATHY_DB.0, BREATHY_DB.1)
                * (breathy_db - usual_db).max(0.0);
        let gap_db =
            if wanted_db > FAINT_BREATHINESS_DB.0 { wanted_db } else { FAINT_BREATHINESS_DB.1 }
                - self.breathiness_db;
        self.breathiness_db +=
            gap_db * if gap_db > 0.0 { BREATHINESS_PACES.0 } else { BREATHINESS_PACES.1 };
    }
}

/// Frication's part of a voiced sound.
///
/// The fit follows every flicker of the spectrum, and so makes some noise itself, up to half a hop
/// rate from each harmonic. The lower the pitch, the more of the breath that is.
#[inline(always)]
fn of_breath(envelope: &Envelope, pitch_hz: f32, frame: &Frame) -> Row {
    let lowness = 1.0 + LOW_PITCH_HZ / pitch_hz;
    let full_hz = BREATH_HZ * lowness;
    let mut shares = [LEAST_SHARE; POINTS];
    for (share, &hz) in shares.iter_mut().zip(&envelope.frequency_hz[..envelope.count]) {
        let noise = (frame.noise_shares.at(hz) - UNHEARD_SHARE).max(0.0);
        // Low shares count for half, since shimmer and moving formants are measured as noise too.
        let breath = noise * (1.0 + noise) / 2.0;
        let rise = ramp(hz, TUNED.breath_start * full_hz, full_hz).powi(2);
        let air = ramp(hz, 0.8 * TUNED.voiced_air_hz, TUNED.voiced_air_hz);
        *share = (breath * rise).max(air).clamp(LEAST_SHARE, 1.0);
    }
    shares
}
