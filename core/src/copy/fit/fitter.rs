//! Fits the tiers of each source to its share of a measured voice.

use fearless_simd::{Level, Simd};

use super::bank::Axis;
use super::frication::{self, FricationFit};
use super::shares::Shares;
use super::solver::Target;
use super::source::Sources;
use super::steadiness::Steadiness;
use super::tract::{self, Excitation, Tract};
use crate::analysis::Frame;
use crate::copy::measure::envelope::{Envelope, POINTS, Row};
use crate::copy::measure::meter::Measurement;
use crate::copy::tiers::{LEVELS, ramp};
use crate::copy::tuned::TUNED;
use crate::decibels::db_of_power;
use crate::exchange::FULL_SCALE_PA;
use crate::params::{Param, Patch};
use crate::signal::REFERENCE_PA;
use crate::simd::{F32s, Vector, larger, largest, sum_of, widest_level, with_simd};

/// The least density aimed at, in a sound of power 1. Fitting an empty band would waste formants.
const FLOOR: f32 = 1e-11;
/// Frication with less than this part of the power is left out.
const LEAST_FRICATION: f32 = 1e-6;
/// The most that a voice's frication is raised to reach the power of its share, and the least
/// part of the sound that it must be. In less, the lift would mostly fill the valleys.
const MAX_LIFT: f32 = 1.3;
const LEAST_LIFTED: f32 = 0.01;
/// The least part of each point that is left to the tract.
const LEAST_LEFT: f32 = 0.15;
/// Between these shares of frication, the voice stops making up for what frication misses.
const PURE_NOISE: (f32, f32) = (0.6, 0.9);

/// Where the fits ended.
#[derive(Clone, Default)]
pub(crate) struct Memory {
    tract: Option<[f32; tract::UNKNOWNS]>,
    frication: Option<[f32; frication::UNKNOWNS]>,
}

pub(crate) struct Fitter {
    level: Level,
    rate_hz: f32,
    pub sources: Sources,
    tract: Tract,
    frication: FricationFit,
    shares: Shares,
    steadiness: Steadiness,
    voiced_hops: u32,
    /// A factor on what the spectrum weighs against the priors.
    pub trust: f32,
}

impl Fitter {
    /// A fitter for voices that are synthesized at this rate.
    pub fn new(rate_hz: f64) -> Self {
        Self {
            level: widest_level(),
            rate_hz: rate_hz as f32,
            sources: Sources::new(rate_hz),
            tract: Tract::new(&tract::FORMANTS),
            frication: FricationFit::new(&frication::FORMANTS),
            shares: Shares::new(),
            steadiness: Steadiness::new(),
            voiced_hops: 0,
            trust: 1.0,
        }
    }

    pub fn reset(&mut self) {
        self.tract.unknowns = None;
        self.frication.unknowns = None;
        self.shares = Shares::new();
        self.steadiness = Steadiness::new();
        self.voiced_hops = 0;
    }

    pub fn memory(&self) -> Memory {
        Memory { tract: self.tract.unknowns, frication: self.frication.unknowns }
    }

    /// Starts the next fit halfway to a later one, so that the tiers are smoothed without lag.
    pub fn meet(&mut self, later: &Memory) {
        fn meet<const N: usize>(own: &mut Option<[f32; N]>, later: &Option<[f32; N]>) {
            if let (Some(own), Some(later)) = (own, later) {
                *own = std::array::from_fn(|index| (own[index] + later[index]) / 2.0);
            }
        }
        meet(&mut self.tract.unknowns, &later.tract);
        meet(&mut self.frication.unknowns, &later.frication);
    }

    /// Sets the tiers that matter at this instant, in at most `steps` steps, and leaves the rest.
    pub fn fit(&mut self, voice: &Measurement, frame: &Frame, steps: usize, tiers: &mut Patch) {
        with_simd!(self.level, simd => simd.vectorize(#[inline(always)] || self.fit_with(simd, voice, frame, steps, tiers)));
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
        let axis = Axis::new(simd, envelope, self.rate_hz);
        let setting = (envelope, &axis, &self.sources);
        // The fits work on a sound of power 1, so that they are the same at any level.
        let total = envelope.power_above(0.0) + 1e-20;
        let density = envelope.density.map(|density| density / total + FLOOR);
        let evidence = self.trust * evidence(voice);
        let weight = tract_weights(simd, envelope, &density, evidence);
        let mut target = Target { len: axis.len, density, weight };
        let steadiness = self.steadiness.update(envelope, &target, pitch_hz);
        self.voiced_hops = if pitch_hz > 0.0 { self.voiced_hops.saturating_add(1) } else { 0 };

        let shares = self.shares.update(voice, frame, &self.sources);
        let frication_evidence =
            if pitch_hz > 0.0 { TUNED.breath_evidence } else { TUNED.frication_evidence };
        let own =
            target_of_frication(simd, envelope, &target, &shares, evidence * frication_evidence);
        let (mut frication, mut made) = (0.0, 1e-9);
        if envelope.integrate(&own.density) > LEAST_FRICATION {
            frication = self.frication.fit(simd, setting, &own, steps, tiers);
            let fitted = envelope.integrate(self.frication.density());
            // A fit in decibels falls short of a noise's power. Unvoiced, the tract makes that up.
            let shortfall = envelope.integrate(&own.density) / fitted;
            let is_short = pitch_hz > 0.0 && fitted > LEAST_LIFTED && shortfall > 1.0;
            let lift = if is_short { shortfall.min(MAX_LIFT) } else { 1.0 };
            frication *= lift;
            made += lift * fitted;
            for (point, taken) in self.frication.density()[..envelope.count].iter().enumerate() {
                let missed = shares[point] - lift * taken / target.density[point];
                // Harmonics must not stand in for what is all but pure noise.
                let voice_left = 1.0 - ramp(shares[point], PURE_NOISE.0, PURE_NOISE.1);
                let making_up = if pitch_hz > 0.0 { TUNED.making_up * voice_left } else { 1.0 };
                let left = (1.0 - shares[point] + making_up * missed).max(LEAST_LEFT);
                target.density[point] *= left;
                target.weight[point] *= left.sqrt();
            }
        }
        let excitation = Excitation {
            pitch_hz,
            breathiness: self.shares.breathiness(),
            voiced_hops: self.voiced_hops,
            steadiness,
        };
        let glottal = self.tract.fit(simd, setting, (&target, frame, excitation), steps, tiers);
        made += envelope.integrate(self.tract.density());

        let scale = total * voice.gain / made * (FULL_SCALE_PA / REFERENCE_PA as f32).powi(2);
        let (voicing, aspiration) = if pitch_hz > 0.0 { (glottal, 0.0) } else { (0.0, glottal) };
        let powers = [voicing, voicing * excitation.breathiness, aspiration, frication];
        for (level, power) in LEVELS.into_iter().zip(powers) {
            tiers.set(level, db_of_power(power * scale));
        }
        if pitch_hz > 0.0 {
            tiers.set(Param::Pitch, pitch_hz);
        }
    }
}

/// What the spectrum weighs against the priors.
fn evidence(voice: &Measurement) -> f32 {
    let prominent =
        TUNED.evidence * if voice.pitch_hz > 0.0 { 1.0 } else { TUNED.unvoiced_evidence };
    TUNED.faint_evidence * (prominent / TUNED.faint_evidence).powf(voice.prominence)
}

/// What frication aims at, given its part of each point.
#[inline(always)]
fn target_of_frication<S: Simd>(
    simd: S,
    envelope: &Envelope,
    whole: &Target,
    shares: &Row,
    evidence: f32,
) -> Target {
    let density: Row = std::array::from_fn(|point| shares[point] * whole.density[point]);
    let peak = largest(&density[..envelope.count]).max(0.0);
    let density = density.map(|density| density + TUNED.frication_depth * peak);
    let mut weights = envelope.weight;
    weigh(simd, &mut weights, &density, TUNED.frication_loudness_power);
    weigh(simd, &mut weights, shares, TUNED.frication_share_power);
    Target { len: whole.len, density, weight: adding_up_to(evidence, weights) }
}

/// Peaks count for more than the valleys that they mask, and loud regions for more than soft ones.
#[inline(always)]
fn tract_weights<S: Simd>(simd: S, envelope: &Envelope, density: &Row, evidence: f32) -> Row {
    // Masking falls by some 30 dB an octave, and more slowly among the first harmonics.
    let places = envelope.frequency_hz.map(|hz| hz + 300.0);
    let mut falls = [1.0; POINTS];
    for (fall, pair) in falls[1..].iter_mut().zip(places.windows(2)) {
        *fall = (pair[0] / pair[1]).powi(11);
    }
    let mut masking = *density;
    for point in 1..envelope.count {
        masking[point] = larger(masking[point - 1] * falls[point], masking[point]);
    }
    for point in (1..envelope.count).rev() {
        masking[point - 1] = larger(masking[point] * falls[point], masking[point - 1]);
    }
    let mut weights = std::array::from_fn(|point| {
        let kind = if envelope.width_hz[point] > 0.0 { 1.0 } else { TUNED.between_weight };
        let treble = 1.0 + (envelope.frequency_hz[point] / TUNED.treble_corner_hz).powi(2);
        envelope.weight[point] * kind / treble
    });
    let unmasked = std::array::from_fn(|point| density[point] / masking[point]);
    weigh(simd, &mut weights, &unmasked, TUNED.masking_power);
    weigh(simd, &mut weights, density, TUNED.loudness_power);
    adding_up_to(evidence, weights)
}

/// Multiplies each weight by a power of its point's value.
#[inline(always)]
fn weigh<S: Simd>(simd: S, weights: &mut Row, values: &Row, power: f32) {
    let (zero, len) = (F32s::zero(simd), F32s::<S>::LEN);
    for (weights, values) in weights.chunks_exact_mut(len).zip(values.chunks_exact(len)) {
        let octaves = zero.load(values).max(zero.splat(1e-30)).log2();
        (zero.load(weights) * (octaves * zero.broadcast(power)).exp2()).store(weights);
    }
}

#[inline(always)]
fn adding_up_to(total: f32, weights: Row) -> Row {
    let scale = total / (sum_of(&weights) + 1e-20);
    weights.map(|weight| weight * scale)
}
