//! One hop of a copy: measures the voice, shares it out among the sources, and fits the tiers.

use fearless_simd::{Level, Simd, dispatch};

use super::bank::Axis;
use super::envelope::{Envelope, POINTS, Reader, Row};
use super::hiss::Hiss;
use super::history::Excerpt;
use super::periodicity::Comparer;
use super::solver::Target;
use super::source::Sources;
use super::spectrum::Transform;
use super::tract::{Excitation, Tract};
use super::{decibels, ramp};
use crate::analysis::Frame;
use crate::instrument::FULL_SCALE_PA;
use crate::params::{Param, Patch};
use crate::signal::REFERENCE_PA;

/// What the voice is like at one instant.
#[derive(Clone)]
pub(super) struct Measurement {
    /// 0 where unvoiced.
    pub pitch_hz: f32,
    /// The part of the power that is noise, in the low, middle and high band.
    noise_shares: [f32; 3],
    pub envelope: Envelope,
    /// How far the envelope's window reaches to each side.
    pub reach_s: f32,
    /// The factor that brings the envelope's power to that of the period at the instant.
    pub sharpening: f32,
}

pub(super) struct Meter {
    transform: Transform,
    comparer: Comparer,
    reader: Reader,
}

impl Meter {
    pub fn new(rate_hz: f32) -> Self {
        let transform = Transform::new(rate_hz);
        Self { comparer: Comparer::new(&transform), reader: Reader::new(&transform), transform }
    }

    pub fn measure(&mut self, excerpt: Excerpt, frame: &Frame) -> Measurement {
        let (mut pitch_hz, mut noise_shares) = (0.0, [1.0; 3]);
        if frame.voicing >= 0.5 {
            let found = self.comparer.measure(&mut self.transform, excerpt, frame.bridged_pitch_hz);
            (pitch_hz, noise_shares) = (found.pitch_hz, found.noise_shares);
        }
        let (envelope, reach_s) = self.envelope(excerpt, pitch_hz);
        let mut sharpening = 1.0;
        if pitch_hz > 0.0 {
            let period_s = (0.004 * pitch_hz).ceil() / pitch_hz;
            let ratio = excerpt.power(period_s) / (envelope.power_above(0.0) + 1e-20);
            sharpening = ratio.clamp(0.1, 2.0).powf(0.0);
        }
        Measurement { pitch_hz, noise_shares, envelope, reach_s, sharpening }
    }

    /// The envelope at this pitch, and the reach of its window.
    pub fn envelope(&mut self, excerpt: Excerpt, pitch_hz: f32) -> (Envelope, f32) {
        let (spacing_hz, reach_s) =
            if pitch_hz > 0.0 { (pitch_hz, (1.4 / pitch_hz).max(0.006)) } else { (100.0, 0.009) };
        (self.reader.read(&mut self.transform, excerpt, spacing_hz, reach_s), reach_s)
    }
}

pub(super) struct Fitter {
    level: Level,
    rate_hz: f32,
    pub sources: Sources,
    tract: Tract,
    hiss: Hiss,
    /// The breathiness tier over the voicing tier, smoothed.
    breathiness_db: f32,
}

impl Fitter {
    /// A fitter for voices that are synthesized at this rate.
    pub fn new(rate_hz: f64) -> Self {
        Self {
            level: Level::new(),
            rate_hz: rate_hz as f32,
            sources: Sources::new(rate_hz),
            tract: Tract::new(),
            hiss: Hiss::new(),
            breathiness_db: -30.0,
        }
    }

    pub fn reset(&mut self) {
        self.tract.reset();
        self.hiss.reset();
        self.breathiness_db = -30.0;
    }

    /// Sets the tiers that matter at this instant, in at most `steps` steps, and leaves the rest.
    pub fn fit(&mut self, voice: &Measurement, frame: &Frame, steps: usize, tiers: &mut Patch) {
        dispatch!(self.level, simd => self.fit_with(simd, voice, frame, steps, tiers));
    }

    #[inline(always)]
    fn fit_with<S: Simd>(
        &mut self,
        simd: S,
        voice: &Measurement,
        frame: &Frame,
        steps: usize,
        tiers: &mut Patch,
    ) {
        let Measurement { pitch_hz, envelope, .. } = voice;
        let total = envelope.power_above(0.0) + 1e-20;
        let breathiness = self.follow_breathiness(voice);
        let axis = Axis::new(envelope, self.rate_hz);
        let setting = (envelope, &axis, &self.sources);
        // The fits work on a sound of power 1, so that they are the same at any level.
        let mut target = Target { len: axis.len, density: [1.0; POINTS], weight: [0.0; POINTS] };
        for point in 0..envelope.count {
            target.density[point] = envelope.density[point] / total;
        }
        target.weight = weights(envelope, &target.density);

        let treble = envelope.power_above(3000.0) / total;
        let (from, to) = if *pitch_hz > 0.0 { (0.03, 0.2) } else { (0.1, 0.4) };
        let hissing = ramp(treble, from, to) * ramp(voice.noise_shares[2], 0.3, 0.8);
        let (mut frication, mut hiss_power) = (0.0, 0.0);
        if hissing > 0.0 {
            let mut own = Target { ..target };
            for point in 0..envelope.count {
                let share = ramp(envelope.frequency_hz[point], 1500.0, 3500.0).max(0.03);
                own.density[point] *= share * hissing;
                own.weight[point] *= share;
            }
            frication = self.hiss.fit(simd, setting, &own, steps, tiers);
            hiss_power = envelope.integrate(self.hiss.density());
            for point in 0..envelope.count {
                let left = (1.0 - self.hiss.density()[point] / target.density[point]).max(0.1);
                target.density[point] *= left;
                target.weight[point] *= left.sqrt();
            }
        }
        let excitation = Excitation { pitch_hz: *pitch_hz, breathiness };
        let glottal = self.tract.fit(simd, setting, (&target, frame, excitation), steps, tiers);

        let made = envelope.integrate(self.tract.density()) + hiss_power + 1e-9;
        let scale = total * voice.sharpening / made.powf(1.0)
            * (FULL_SCALE_PA / REFERENCE_PA as f32).powi(2);
        let (voicing, aspiration) = if *pitch_hz > 0.0 { (glottal, 0.0) } else { (0.0, glottal) };
        for (level, power) in
            super::LEVELS.into_iter().zip([voicing, voicing * breathiness, aspiration, frication])
        {
            tiers.set(level, decibels(power * scale));
        }
        if *pitch_hz > 0.0 {
            tiers.set(Param::Pitch, *pitch_hz);
        }
    }

    /// The power of the breathiness tier over that of the voicing tier that gives the measured noise.
    fn follow_breathiness(&mut self, voice: &Measurement) -> f32 {
        if voice.pitch_hz > 0.0 {
            let open_phase = 0.65;
            let wanted_db = |band: usize, hz: f32| {
                let share = voice.noise_shares[band].clamp(0.01, 0.9);
                let voicing = self.sources.voicing(hz, voice.pitch_hz, open_phase).0;
                decibels(share / (1.0 - share) * voicing / (self.sources.breathiness * open_phase))
            };
            let wanted_db = (wanted_db(1, 2500.0) + wanted_db(2, 5000.0)) / 2.0 + -3.0;
            self.breathiness_db += 0.2 * (wanted_db - self.breathiness_db);
        }
        super::power_of(self.breathiness_db)
    }
}

/// Peaks count for more than the valleys beside them, and loud regions for more than soft ones.
#[inline(always)]
fn weights(envelope: &Envelope, density: &Row) -> Row {
    let mut masking = *density;
    let fall = |point: usize| {
        let (low_hz, high_hz) = (envelope.frequency_hz[point - 1], envelope.frequency_hz[point]);
        ((low_hz + 300.0) / (high_hz + 300.0)).powf(8.0)
    };
    for point in 1..envelope.count {
        masking[point] = masking[point].max(masking[point - 1] * fall(point));
    }
    for point in (1..envelope.count).rev() {
        masking[point - 1] = masking[point - 1].max(masking[point] * fall(point));
    }
    let mut weights: Row = std::array::from_fn(|point| {
        envelope.weight[point]
            * (density[point] / masking[point]).powf(0.5)
            * density[point].powf(0.125)
    });
    let scale = 3.0 / (weights.iter().sum::<f32>() + 1e-20);
    weights.iter_mut().for_each(|weight| *weight *= scale);
    weights
}
