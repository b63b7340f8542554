//! Shares a measured voice out among the sources, and fits the tiers of each.

use fearless_simd::{Level, Simd, dispatch};

use super::bank::Axis;
use super::envelope::{Envelope, POINTS, Row};
use super::hiss::{self, Hiss};
use super::meter::Measurement;
use super::solver::Target;
use super::source::Sources;
use super::tract::{self, Excitation, Tract, USUAL_OPEN_PHASE};
use super::{LEVELS, decibels, power_of, ramp};
use crate::analysis::Frame;
use crate::exchange::FULL_SCALE_PA;
use crate::lanes::widest_level;
use crate::params::{Param, Patch};
use crate::signal::REFERENCE_PA;

/// What the spectrum weighs against the priors, for the faintest sound and for a prominent one.
/// Faint sound so moves the tiers slowly, which keeps them calm between the words.
const EVIDENCE: (f32, f32) = (0.04, 2.0);
/// The least density aimed at, in a sound of power 1. Fitting an empty band would waste formants.
const FLOOR: f32 = 1e-11;
/// Frication takes over from the tract between these frequencies.
const HANDOVER_HZ: (f32, f32) = (2000.0, 3500.0);
/// Below that, the part of the density that frication aims at, and the part of the weight.
const LEAST_SHARE: (f32, f32) = (0.05, 0.1);
/// Formants leak at least this part of their peak, and aiming lower would only bend the peak.
const HISS_DEPTH: f32 = 6e-5;
/// The parts of the power above 3 kHz between which frication comes in: unvoiced, and voiced.
const TREBLE: [(f32, f32); 2] = [(0.1, 0.5), (0.06, 0.15)];
/// Less frication than this part of the treble is left to the tract.
const LEAST_HISSING: f32 = 0.03;
/// The least part of each point that is left to the tract.
const LEAST_LEFT: f32 = 0.2;
/// Shimmer and moving formants are measured as noise too, and this takes them back out.
const BREATHINESS_BIAS_DB: f32 = -6.0;
/// The part of the way that breathiness moves in a hop.
const BREATHINESS_PACE: f32 = 0.2;
const FIRST_BREATHINESS_DB: f32 = -30.0;

/// Where the fits ended.
#[derive(Clone, Default)]
pub(super) struct Memory {
    tract: Option<[f32; tract::UNKNOWNS]>,
    hiss: Option<[f32; hiss::UNKNOWNS]>,
}

pub(super) struct Fitter {
    level: Level,
    rate_hz: f32,
    pub sources: Sources,
    tract: Tract,
    hiss: Hiss,
    /// The breathiness tier over the voicing tier.
    breathiness_db: f32,
    /// How much of the treble is given to frication, from 0 to 1.
    hissing: f32,
}

impl Fitter {
    /// A fitter for voices that are synthesized at this rate.
    pub fn new(rate_hz: f64) -> Self {
        Self {
            level: widest_level(),
            rate_hz: rate_hz as f32,
            sources: Sources::new(rate_hz),
            tract: Tract::new(&tract::FORMANTS),
            hiss: Hiss::new(&hiss::FORMANTS),
            breathiness_db: FIRST_BREATHINESS_DB,
            hissing: 0.0,
        }
    }

    pub fn reset(&mut self) {
        (self.tract.unknowns, self.hiss.unknowns) = (None, None);
        (self.breathiness_db, self.hissing) = (FIRST_BREATHINESS_DB, 0.0);
    }

    pub fn memory(&self) -> Memory {
        Memory { tract: self.tract.unknowns, hiss: self.hiss.unknowns }
    }

    /// Starts the next fit halfway to a later one, so that the tiers are smoothed without lag.
    pub fn meet(&mut self, later: &Memory) {
        fn meet<const N: usize>(own: &mut Option<[f32; N]>, later: &Option<[f32; N]>) {
            if let (Some(own), Some(later)) = (own, later) {
                *own = std::array::from_fn(|index| (own[index] + later[index]) / 2.0);
            }
        }
        meet(&mut self.tract.unknowns, &later.tract);
        meet(&mut self.hiss.unknowns, &later.hiss);
    }

    /// Sets the tiers that matter at this instant, in at most `steps` steps, and leaves the rest.
    pub fn fit(&mut self, voice: &Measurement, frame: &Frame, steps: usize, tiers: &mut Patch) {
        self.follow_noise(voice);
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
        let (pitch_hz, envelope) = (voice.pitch_hz, &voice.envelope);
        let axis = Axis::new(envelope, self.rate_hz);
        let setting = (envelope, &axis, &self.sources);
        // The fits work on a sound of power 1, so that they are the same at any level.
        let total = envelope.power_above(0.0) + 1e-20;
        let density = envelope.density.map(|density| density / total + FLOOR);
        let evidence = EVIDENCE.0 * (EVIDENCE.1 / EVIDENCE.0).powf(voice.prominence);
        let weight = weights(envelope, &density, evidence);
        let mut target = Target { len: axis.len, density, weight };

        let (mut frication, mut made) = (0.0, 1e-9);
        if self.hissing > LEAST_HISSING {
            let own = share_of_hiss(envelope, &target, self.hissing);
            frication = self.hiss.fit(simd, setting, &own, steps, tiers);
            made += envelope.integrate(self.hiss.density());
            for (point, taken) in self.hiss.density()[..envelope.count].iter().enumerate() {
                let left = (1.0 - taken / target.density[point]).max(LEAST_LEFT);
                target.density[point] *= left;
                target.weight[point] *= left.sqrt();
            }
        }
        let breathiness = power_of(self.breathiness_db);
        let excitation = Excitation { pitch_hz, breathiness };
        let glottal = self.tract.fit(simd, setting, (&target, frame, excitation), steps, tiers);
        made += envelope.integrate(self.tract.density());

        let scale = total * voice.gain / made * (FULL_SCALE_PA / REFERENCE_PA as f32).powi(2);
        let (voicing, aspiration) = if pitch_hz > 0.0 { (glottal, 0.0) } else { (0.0, glottal) };
        let powers = [voicing, voicing * breathiness, aspiration, frication];
        for (level, power) in LEVELS.into_iter().zip(powers) {
            tiers.set(level, decibels(power * scale));
        }
        if pitch_hz > 0.0 {
            tiers.set(Param::Pitch, pitch_hz);
        }
    }

    /// Moves frication and breathiness towards the measured noise.
    fn follow_noise(&mut self, voice: &Measurement) {
        let (voiced, envelope) = (voice.pitch_hz > 0.0, &voice.envelope);
        let treble = envelope.power_above(3000.0) / (envelope.power_above(0.0) + 1e-20);
        let (from, to) = TREBLE[usize::from(voiced)];
        let hissing = ramp(treble, from, to) * ramp(voice.noise_shares[1], 0.3, 0.8);
        self.hissing += (hissing - self.hissing) * (0.1 + 0.9 * voice.prominence);
        if self.hissing < 1e-6 {
            self.hissing = 0.0;
        }
        if voiced {
            let breath = self.sources.breathiness * USUAL_OPEN_PHASE;
            let wanted_db = |share: f32, hz: f32| {
                let share = share.clamp(0.01, 0.9);
                let voicing = self.sources.voicing(hz, voice.pitch_hz, USUAL_OPEN_PHASE).0;
                decibels(share / (1.0 - share) * voicing / breath)
            };
            let [middle, high] = voice.noise_shares;
            let wanted_db = (wanted_db(middle, 2500.0) + wanted_db(high, 5000.0)) / 2.0;
            self.breathiness_db +=
                BREATHINESS_PACE * (wanted_db + BREATHINESS_BIAS_DB - self.breathiness_db);
        }
    }
}

/// The part of the whole target that frication aims at.
fn share_of_hiss(envelope: &Envelope, whole: &Target, hissing: f32) -> Target {
    let (mut own, mut peak) = (Target { ..*whole }, 0.0f32);
    for (point, &hz) in envelope.frequency_hz[..envelope.count].iter().enumerate() {
        let share = ramp(hz, HANDOVER_HZ.0, HANDOVER_HZ.1);
        own.density[point] *= share.max(LEAST_SHARE.0) * hissing;
        own.weight[point] *= share.max(LEAST_SHARE.1);
        peak = peak.max(own.density[point]);
    }
    own.density = own.density.map(|density| density + HISS_DEPTH * peak);
    own
}

/// Peaks count for more than the valleys that they mask, and loud regions for more than soft ones.
#[inline(always)]
fn weights(envelope: &Envelope, density: &Row, total: f32) -> Row {
    // Masking falls by some 30 dB an octave, and more slowly among the first harmonics.
    let places = envelope.frequency_hz.map(|hz| hz + 300.0);
    let fall = |point: usize| (places[point - 1] / places[point]).powi(11);
    let mut masking = *density;
    for point in 1..envelope.count {
        masking[point] = masking[point].max(masking[point - 1] * fall(point));
    }
    for point in (1..envelope.count).rev() {
        masking[point - 1] = masking[point - 1].max(masking[point] * fall(point));
    }
    let mut weights = [0.0; POINTS];
    for (point, weight) in weights.iter_mut().enumerate() {
        let fourth_root = |value: f32| value.sqrt().sqrt();
        let loudness = fourth_root(fourth_root(density[point])).powi(3);
        *weight = envelope.weight[point] * fourth_root(density[point] / masking[point]) * loudness;
    }
    let scale = total / (weights.iter().sum::<f32>() + 1e-20);
    weights.map(|weight| weight * scale)
}
