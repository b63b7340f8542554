//! Measures the voice at one instant.

use super::envelope::{Envelope, Reader};
use super::history::Excerpt;
use super::periodicity::Comparer;
use super::spectrum::Transform;
use super::{decibels, ramp};
use crate::analysis::Frame;

/// A voiced window reaches this many periods to each side, which just parts the harmonics.
const REACH_PERIODS: f32 = 1.4;
const SHORTEST_REACH_S: f32 = 0.009;
/// The spacing of the lowest points of an unvoiced envelope.
pub(super) const NOISE_SPACING_HZ: f32 = 75.0;
/// How far the level goes from that of the whole window towards that of the period at hand.
const SHARPENING: f32 = 0.3;
/// The reach of the level that decisions are made on.
const LEVEL_REACH_S: f32 = 0.008;
/// The loudest recent power fades by this factor each hop: 5 dB a second.
const FORGETTING: f32 = 0.995;
/// Until something louder is heard, a voice is taken to reach this power: -30 dB.
const EXPECTED_POWER: f32 = 1e-3;
/// The tracker's likelihood of voicing that is enough for any sound, and too little for any.
const ENOUGH_VOICING: f32 = 0.4;
const LEAST_VOICING: f32 = 0.001;
/// After this many doubtful hops, less two for each sure one, the voice counts as a whisper.
const PATIENCE_HOPS: u32 = 25;

/// What the voice is like at one instant.
pub(super) struct Measurement {
    /// 0 where unvoiced.
    pub pitch_hz: f32,
    /// The part of the power that is noise, in the middle and the high band.
    pub noise_shares: [f32; 2],
    pub envelope: Envelope,
    /// How far the envelope's window reaches to each side.
    pub reach_s: f32,
    /// A factor on the power of the copy.
    pub gain: f32,
    /// From 0 for the noise of the room to 1 for what is near the loudest recent sound.
    pub prominence: f32,
}

pub(super) struct Meter {
    transform: Transform,
    comparer: Comparer,
    reader: Reader,
    loudest: f32,
    doubtful_hops: u32,
}

impl Meter {
    pub fn new(rate_hz: f32) -> Self {
        let transform = Transform::new(rate_hz);
        let (comparer, reader) = (Comparer::new(&transform), Reader::new(&transform));
        Self { transform, comparer, reader, loudest: 0.0, doubtful_hops: 0 }
    }

    pub fn reset(&mut self) {
        (self.loudest, self.doubtful_hops) = (0.0, 0);
    }

    pub fn measure(&mut self, excerpt: Excerpt, frame: &Frame) -> Measurement {
        let power = excerpt.power(LEVEL_REACH_S);
        self.loudest = power.max(self.loudest * FORGETTING).max(1e-20);
        let (mut pitch_hz, mut noise_shares, mut reach_s) = (0.0, [1.0; 2], SHORTEST_REACH_S);
        if self.sounds_voiced(excerpt, frame.voicing, power) {
            let found = self.comparer.measure(&mut self.transform, excerpt, frame.bridged_pitch_hz);
            (pitch_hz, noise_shares) = (found.pitch_hz, found.noise_shares);
            reach_s = reach_s.max(REACH_PERIODS / pitch_hz);
        }
        let envelope = self.envelope(excerpt, pitch_hz, reach_s);
        let mut gain = 1.0;
        if pitch_hz > 0.0 {
            let whole_periods_s = (LEVEL_REACH_S / 2.0 * pitch_hz).ceil() / pitch_hz;
            let ratio = excerpt.power(whole_periods_s) / (envelope.power_above(0.0) + 1e-20);
            gain = ratio.clamp(0.1, 2.0).powf(SHARPENING);
        }
        let prominence = ramp(decibels(power / self.loudest), -55.0, -35.0);
        Measurement { pitch_hz, noise_shares, envelope, reach_s, gain, prominence }
    }

    /// The envelope at this pitch, or of noise if it is 0.
    pub fn envelope(&mut self, excerpt: Excerpt, pitch_hz: f32, reach_s: f32) -> Envelope {
        let spacing_hz = if pitch_hz > 0.0 { pitch_hz } else { NOISE_SPACING_HZ };
        self.reader.read(&mut self.transform, excerpt, spacing_hz, reach_s)
    }

    /// A loud, low sound needs less proof. It is an onset or a creak, and as noise it would thump.
    fn sounds_voiced(&mut self, excerpt: Excerpt, voicing: f32, power: f32) -> bool {
        if voicing >= ENOUGH_VOICING {
            self.doubtful_hops = self.doubtful_hops.saturating_sub(2);
            return true;
        }
        // After a quarter of a millisecond, only what is below 1 kHz is still like itself.
        let lag = (excerpt.rate_hz / 4000.0).round().max(1.0) as usize;
        let near = excerpt.between(-LEVEL_REACH_S, LEVEL_REACH_S);
        let product: f32 = near.iter().zip(near.iter().skip(lag)).map(|(a, b)| a * b).sum();
        let energy: f32 = near.iter().map(|sample| sample * sample).sum();
        let low = ramp(product / (energy + 1e-20), 0.05, 0.8);
        let loud = ramp(decibels(power / self.loudest.max(EXPECTED_POWER)), -40.0, -18.0);
        let may_be = voicing >= (ENOUGH_VOICING * (1.0 - low * loud)).max(LEAST_VOICING);
        self.doubtful_hops = (self.doubtful_hops + u32::from(may_be)).min(2 * PATIENCE_HOPS);
        may_be && self.doubtful_hops <= PATIENCE_HOPS
    }
}
