//! Measures the voice at one instant.

use super::envelope::{Envelope, Reader};
use super::history::Excerpt;
use super::periodicity::Comparer;
use super::spectrum::Transform;
use crate::analysis::Frame;
use crate::copy::tiers::ramp;
use crate::copy::tuned::TUNED;
use crate::decibels::{db_of_power, power_of_db};

/// The spacing of the lowest points of an unvoiced envelope.
pub(crate) const NOISE_SPACING_HZ: f32 = 75.0;
/// The reach of the level that decisions are made on.
const LEVEL_REACH_S: f32 = 0.008;
/// The loudest recent power fades by this factor each hop: 5 dB a second.
const FORGETTING: f32 = 0.995;
/// A voice is taken to reach this power, -30 dB, unless a quieter one has been heard.
const EXPECTED_POWER: f32 = 1e-3;
/// A sound goes from loud to faint over this range.
const LOUD_SPAN_DB: f32 = 22.0;
/// The tracker's likelihood of voicing that is enough for any sound, unless the pitch that it
/// turned down is above the second, and so may be a whisper's formant.
const ENOUGH_VOICING: f32 = 0.4;
const RINGING_HZ: f32 = 450.0;
/// The mel bands up to about 700 Hz, and up to 1.8 kHz.
const BASS_BANDS: usize = 7;
const VOWEL_BANDS: usize = 12;

/// What the voice is like at one instant.
pub(crate) struct Measurement {
    /// 0 where unvoiced.
    pub pitch_hz: f32,
    pub envelope: Envelope,
    /// How far the envelope's window reaches to each side.
    pub reach_s: f32,
    /// A factor on the power of the copy.
    pub gain: f32,
    /// From 0 for the noise of the room to 1 for what is near the loudest recent sound.
    pub prominence: f32,
}

pub(crate) struct Meter {
    transform: Transform,
    comparer: Comparer,
    reader: Reader,
    loudest: f32,
    /// The greatest power of any voiced sound so far.
    loudest_voiced: Option<f32>,
    doubtful_hops: u32,
}

impl Meter {
    pub fn new(rate_hz: f32) -> Self {
        let transform = Transform::new(rate_hz);
        let (comparer, reader) = (Comparer::new(&transform), Reader::new(&transform));
        Self { transform, comparer, reader, loudest: 0.0, loudest_voiced: None, doubtful_hops: 0 }
    }

    pub fn reset(&mut self) {
        self.loudest = 0.0;
        self.loudest_voiced = None;
        self.doubtful_hops = 0;
    }

    pub fn measure(&mut self, excerpt: Excerpt, frame: &Frame) -> Measurement {
        let power = excerpt.power(LEVEL_REACH_S);
        self.loudest = power.max(self.loudest * FORGETTING).max(1e-20);
        if frame.pitch_hz > 0.0 {
            self.loudest_voiced = Some(power.max(self.loudest_voiced.unwrap_or(0.0)));
        }
        let (mut pitch_hz, mut reach_s) = (0.0, TUNED.unvoiced_reach_s);
        if self.sounds_voiced(frame, power) {
            let is_likely = frame.voicing > TUNED.guiding_voicing && frame.faint_pitch_hz > 0.0;
            let is_faint = frame.pitch_hz == 0.0 && is_likely;
            let guess_hz = if is_faint { frame.faint_pitch_hz } else { frame.bridged_pitch_hz };
            pitch_hz = self.comparer.refine(&mut self.transform, excerpt, guess_hz);
            reach_s = TUNED.voiced_reach_s.max(TUNED.reach_periods / pitch_hz);
        }
        let envelope = self.envelope(excerpt, pitch_hz, reach_s);
        let mut gain = 1.0;
        if pitch_hz > 0.0 {
            let whole_periods_s = (LEVEL_REACH_S / 2.0 * pitch_hz).ceil() / pitch_hz;
            let ratio = excerpt.power(whole_periods_s) / (envelope.power_above(0.0) + 1e-20);
            gain = ratio.clamp(0.1, 2.0).powf(TUNED.sharpening);
        }
        let prominence = ramp(db_of_power(power / self.loudest), -55.0, -35.0);
        Measurement { pitch_hz, envelope, reach_s, gain, prominence }
    }

    /// The envelope at this pitch, or of noise if it is 0.
    pub fn envelope(&mut self, excerpt: Excerpt, pitch_hz: f32, reach_s: f32) -> Envelope {
        let spacing_hz = if pitch_hz > 0.0 { pitch_hz } else { NOISE_SPACING_HZ };
        self.reader.read(&mut self.transform, excerpt, spacing_hz, reach_s)
    }

    /// A loud, low sound needs less proof. It is an onset or a creak, and as noise it would thump.
    /// A hiss gets no benefit of the doubt.
    fn sounds_voiced(&mut self, frame: &Frame, power: f32) -> bool {
        let voicing = frame.voicing;
        let share = |bands: usize| {
            frame.mel_db[..bands].iter().map(|db| power_of_db(db - frame.level_db)).sum::<f32>()
        };
        if frame.pitch_hz == 0.0 && share(VOWEL_BANDS) < 0.2 {
            return false;
        }
        if frame.pitch_hz > 0.0 || (voicing >= ENOUGH_VOICING && frame.faint_pitch_hz < RINGING_HZ)
        {
            self.doubtful_hops = self.doubtful_hops.saturating_sub(2);
            return true;
        }
        let low = ramp(share(BASS_BANDS), 0.1, 0.8);
        let expected =
            self.loudest_voiced.map_or(EXPECTED_POWER, |power| power.min(EXPECTED_POWER));
        let depth_db = -db_of_power(power / self.loudest.max(expected));
        let loud = 1.0 - ramp(depth_db, TUNED.loud_depth_db, TUNED.loud_depth_db + LOUD_SPAN_DB);
        let needed = TUNED.doubtful_voicing
            * (TUNED.least_voicing / TUNED.doubtful_voicing).powf(low * loud);
        let may_be = voicing >= needed;
        let patience_hops = TUNED.patience_hops as u32;
        self.doubtful_hops = (self.doubtful_hops + u32::from(may_be)).min(2 * patience_hops);
        may_be && self.doubtful_hops <= patience_hops
    }
}
