//! Fits the glottal source and the parallel vocal tract.
//!
//! No number here is derived. Those in `TUNED` come from `eval/train/fit.py`. Those written out are
//! chosen, and checked by `cargo xtask eval`: they keep a copy editable, which that search
//! does not score and would trade away.

use fearless_simd::Simd;

use super::bank::{Axis, Sum};
use super::fitted_bank::Fit;
use super::formant::{Formant, Regularisation, set_tiers};
use super::solver::{AMPLITUDE, BANDWIDTH, FREQUENCY, Model, PowerPenalties, Prior, Target};
use super::source::Sources;
use crate::analysis::Frame;
use crate::copy::measure::envelope::{Envelope, POINTS, Row};
use crate::copy::tuned::TUNED;
use crate::decibels::DB_PER_NEPER;
use crate::grid::Bank::{Nasal, Oral, Tracheal};
use crate::params::Param::{OpenPhase, SpectralTilt};
use crate::params::Patch;
use crate::signal::tilt_versine;

const COUNT: usize = 14;
const TILT: usize = 3 * COUNT;
const OPEN_PHASE: usize = TILT + 1;
const GAIN: usize = TILT + 2;
pub(crate) const UNKNOWNS: usize = TILT + 3;

pub(crate) const USUAL_OPEN_PHASE: f32 = 0.55;
/// From F4 up, each formant stays this log ratio above the one before.
const LEAST_GAP: f32 = 0.055;
/// Aspiration is this much weaker than the sound that it makes through the usual formants.
const ASPIRATION_GAIN: f32 = -2.4;
/// Up to this pitch F1's prior weighs so many times as much, and from an octave higher as usual.
const LOW_PITCH_HZ: f32 = 120.0;
const LOW_F1_PRIOR_FACTOR: f32 = 3.0;
/// After a consonant the tracker takes up to this many hops to reach the vowel.
const ONSET_HOPS: u32 = 10;
/// A formant within this log ratio of a tracked one stands on its peak.
const SAME_PEAK: f32 = 0.2;
/// A tracked formant shares its peak if it is this broad, and leads by less than so many nepers.
const BROAD_HZ: f32 = 400.0;
const SHARED_PEAK_LEAD: f32 = 1.4;
/// The places in [`FORMANTS`] of F2 and F3, and of the tracheal formants that can reach them.
const TRACKED: [usize; 2] = [1, 2];
const TRACHEAL: [usize; 3] = [10, 11, 12];
/// In a steady sound, steps are this many times as short. Many sets of formants match one spectrum
/// about as well, and a quick move from one to another is heard as a click.
const STEADY_STEP_DIVISOR: f32 = 12.0;

/// F1. The other kinds say how they differ from it.
fn first() -> Regularisation {
    Regularisation {
        reach: 0.15,
        widths: (0.44, 5.4),
        prior_weights: prior_weights(1.2),
        continuity_weights: continuity_weights(0.04),
        power_weight: 0.0005,
    }
}

fn tracked() -> Regularisation {
    Regularisation {
        prior_weights: prior_weights(8.0),
        continuity_weights: continuity_weights(0.2),
        ..first()
    }
}

fn high() -> Regularisation {
    let continuity_weights = continuity_weights(TUNED.high_frequency_continuity_weight);
    let prior_weights = prior_weights(TUNED.high_frequency_prior_weight);
    Regularisation {
        reach: TUNED.high_reach,
        prior_weights,
        continuity_weights,
        power_weight: TUNED.high_power_weight,
        ..first()
    }
}

/// The formant for the first harmonics (Laprie and Bonneau 2002).
fn low() -> Regularisation {
    let prior_weights = prior_weights(TUNED.low_frequency_prior_weight);
    Regularisation {
        reach: 0.7,
        widths: (0.44, 1.6),
        prior_weights,
        power_weight: 0.002,
        ..filler()
    }
}

/// The formants that fill what the oral ones leave, such as the murmur of a nasal.
fn filler() -> Regularisation {
    let prior_weights = [0.065, TUNED.bandwidth_prior_weight, 0.6 * TUNED.amplitude_prior_weight];
    let continuity_weights = continuity_weights(TUNED.filler_frequency_continuity_weight);
    Regularisation { reach: 0.85, prior_weights, continuity_weights, power_weight: 0.02, ..first() }
}

/// The formants for the ripples of a singer's spectrum, and for its top.
fn extra() -> Regularisation {
    Regularisation { reach: TUNED.extra_reach, power_weight: TUNED.extra_power_weight, ..filler() }
}

fn prior_weights(frequency: f32) -> [f32; 3] {
    [frequency, TUNED.bandwidth_prior_weight, TUNED.amplitude_prior_weight]
}

fn continuity_weights(frequency: f32) -> [f32; 3] {
    [frequency, TUNED.bandwidth_continuity_weight, TUNED.amplitude_continuity_weight]
}

pub(crate) const FORMANTS: [Formant; COUNT] = [
    Formant::new(Oral, 1, first),
    Formant::new(Oral, 2, tracked),
    Formant::new(Oral, 3, tracked),
    Formant::new(Oral, 4, high),
    Formant::new(Oral, 5, high),
    Formant::new(Oral, 6, high),
    Formant::new(Oral, 7, high),
    Formant::new(Oral, 8, high),
    Formant::new(Nasal, 1, low),
    Formant::new(Nasal, 2, filler),
    Formant::new(Tracheal, 1, filler),
    Formant::new(Tracheal, 2, extra),
    Formant::new(Tracheal, 3, extra),
    Formant::new(Tracheal, 4, extra),
];

/// The usual frequency in Hz, bandwidth in Hz and amplitude in dB of each of [`FORMANTS`].
fn usual_values(frame: &Frame, top_hz: f32) -> [[f32; 3]; COUNT] {
    let [f1, f2, f3, f4, f5] = frame.formants.map(|formant| formant.frequency_hz);
    let step = ((0.93 * top_hz).min(TUNED.top_formant_hz) / f5).max(1.0).cbrt();
    let wide = TUNED.high_width;
    [
        [f1, 125.0, 22.5],
        [f2, 170.0, 23.0],
        [f3, 240.0, 18.0],
        [f4, 320.0, 14.0],
        [f5, 420.0 * wide, 6.0],
        [f5 * step, 630.0 * wide, 0.0],
        [f5 * step.powi(2), 840.0 * wide, -2.0],
        [f5 * step.powi(3), 1120.0 * wide, -4.0],
        [180.0, 210.0, 0.0],
        [670.0, 280.0, -1.0],
        [900.0, 350.0, 9.0],
        [TUNED.first_extra_hz, 350.0, 3.0],
        [TUNED.second_extra_hz, 450.0, 0.0],
        [(TUNED.top_extra_ratio * f5 * step.powi(3)).min(0.7 * top_hz), 700.0, -6.0],
    ]
}

/// What excites the tract.
#[derive(Clone, Copy)]
pub(crate) struct Excitation {
    /// 0 for aspiration alone.
    pub pitch_hz: f32,
    /// The power of the breathiness tier over that of the voicing tier.
    pub breathiness: f32,
    /// For how many hops it has been voiced, with this one.
    pub voiced_hops: u32,
    /// From 0 in a sound that changes, to 1 in one that is held.
    pub steadiness: f32,
}

pub(crate) type Tract = Fit<COUNT, UNKNOWNS>;

impl Tract {
    /// Sets the formants and the voice quality in `tiers`, and returns the power of the source.
    #[inline(always)]
    pub fn fit<S: Simd>(
        &mut self,
        simd: S,
        (envelope, axis, sources): (&Envelope, &Axis, &Sources),
        (target, frame, excitation): (&Target, &Frame, Excitation),
        steps: usize,
        tiers: &mut Patch,
    ) -> f32 {
        let priors = priors(frame, envelope, target, excitation.pitch_hz, axis.rate_hz);
        let unknowns = self.unknowns.get_or_insert_with(|| priors.map(|prior| prior.mean));
        if (1..=ONSET_HOPS).contains(&excitation.voiced_hops) {
            reclaim_peaks(unknowns, &priors);
        }
        let mut priors = in_order(priors, unknowns);
        let divisor = 1.0 + (STEADY_STEP_DIVISOR - 1.0) * excitation.steadiness;
        priors[..GAIN].iter_mut().for_each(|prior| prior.max_step /= divisor);
        let mut model = Voice {
            sum: &mut self.sum,
            envelope,
            axis,
            sources,
            excitation,
            slopes: [[0.0; POINTS]; 2],
        };
        self.solver.fit(simd, &mut model, (target, &priors), unknowns, steps);
        set_tiers(&FORMANTS, unknowns, tiers);
        tiers.set(SpectralTilt, unknowns[TILT] * DB_PER_NEPER);
        tiers.set(OpenPhase, unknowns[OPEN_PHASE].exp());
        (2.0 * unknowns[GAIN]).exp()
    }
}

fn priors(
    frame: &Frame,
    envelope: &Envelope,
    target: &Target,
    pitch_hz: f32,
    rate_hz: f32,
) -> [Prior; UNKNOWNS] {
    let mut priors = [Prior::FREE; UNKNOWNS];
    let formants = FORMANTS.iter().zip(usual_values(frame, envelope.top_hz()));
    for (priors, (formant, usual)) in priors.as_chunks_mut().0.iter_mut().zip(formants) {
        *priors = formant.priors(usual, rate_hz);
        let narrowest = (TUNED.least_width * pitch_hz).ln();
        priors[BANDWIDTH].lowest = priors[BANDWIDTH].lowest.max(narrowest);
    }
    // Where the tracker guesses, a formant heeds it less and its own past more.
    for (priors, tracked) in priors.as_chunks_mut::<3>().0.iter_mut().zip(&frame.formants) {
        let doubt = 1.0 - tracked.confidence;
        priors[FREQUENCY].weight *= 1.0 + doubt * (TUNED.doubtful_prior_factor - 1.0);
        priors[FREQUENCY].continuity_weight *=
            1.0 + doubt * (TUNED.doubtful_continuity_factor - 1.0);
    }
    // A low voice's F1 is tracked closely. Left loose, it gives its peak to a filler in some takes.
    if pitch_hz > 0.0 {
        let lowness = (2.0 - pitch_hz / LOW_PITCH_HZ).clamp(0.0, 1.0);
        let trust = lowness * frame.formants[0].confidence.powi(2);
        priors[FREQUENCY].weight *= 1.0 + trust * (LOW_F1_PRIOR_FACTOR - 1.0);
    }
    // Aspiration says nothing of the pulses, so these two hold still through it.
    let voiced = f32::from(pitch_hz > 0.0);
    priors[TILT] = Prior {
        mean: 0.5,
        weight: TUNED.tilt_prior_weight * voiced,
        continuity_weight: TUNED.tilt_continuity_weight,
        lowest: 0.0,
        highest: 3.5,
        max_step: 0.5,
    };
    priors[OPEN_PHASE] = Prior {
        mean: USUAL_OPEN_PHASE.ln(),
        weight: TUNED.open_phase_prior_weight * voiced,
        continuity_weight: TUNED.open_phase_continuity_weight,
        lowest: 0.3f32.ln(),
        highest: 0.95f32.ln(),
        max_step: 0.2,
    };
    // Held to the level of the sound, the source carries that level and the formants stay relative.
    let level = 0.5 * (envelope.integrate(&target.density) + 1e-9).ln();
    priors[GAIN].mean = if pitch_hz > 0.0 { level } else { level + ASPIRATION_GAIN };
    priors[GAIN].weight = if pitch_hz > 0.0 { 0.1 } else { 0.006 };
    priors
}

/// Gives F2 and F3 their peaks back from tracheal formants that got there first, while the tracker
/// was on its way. That is a local minimum, in which an edit of the formant would not be heard.
fn reclaim_peaks(unknowns: &mut [f32; UNKNOWNS], priors: &[Prior; UNKNOWNS]) {
    let (formants, priors) = (unknowns.as_chunks_mut::<3>().0, priors.as_chunks::<3>().0);
    for tracked in TRACKED {
        for tracheal in TRACHEAL {
            let distance = formants[tracheal][FREQUENCY] - priors[tracked][FREQUENCY].mean;
            if distance.abs() >= SAME_PEAK {
                continue;
            }
            let lead = formants[tracked][AMPLITUDE] - formants[tracheal][AMPLITUDE];
            if lead < 0.0 {
                formants[tracked] = formants[tracheal];
            } else if lead < SHARED_PEAK_LEAD && formants[tracked][BANDWIDTH] > BROAD_HZ.ln() {
                // Two broad formants make the peak between them, and too weakly.
                formants[tracked][FREQUENCY] = priors[tracked][FREQUENCY].mean;
                formants[tracked][BANDWIDTH] = priors[tracked][BANDWIDTH].mean;
            } else {
                continue;
            }
            formants[tracheal] = priors[tracheal].map(|prior| prior.mean);
        }
    }
}

/// Keeps F4 to F8 above where the formant before each was.
fn in_order(mut priors: [Prior; UNKNOWNS], last: &[f32; UNKNOWNS]) -> [Prior; UNKNOWNS] {
    for index in 3..8 {
        let prior = &mut priors[3 * index + FREQUENCY];
        let above = last[3 * (index - 1) + FREQUENCY] + LEAST_GAP;
        prior.lowest = prior.lowest.max(above).min(prior.highest);
    }
    priors
}

struct Voice<'a> {
    sum: &'a mut Sum<COUNT>,
    envelope: &'a Envelope,
    axis: &'a Axis,
    sources: &'a Sources,
    excitation: Excitation,
    /// Of the log magnitude, by tilt and by open phase.
    slopes: [Row; 2],
}

impl Model<UNKNOWNS> for Voice<'_> {
    #[inline(always)]
    fn evaluate<S: Simd>(&mut self, simd: S, unknowns: &[f32; UNKNOWNS], density: &mut Row) {
        self.sum.evaluate(simd, self.axis, unknowns, 0.0);
        let Excitation { pitch_hz, breathiness, .. } = self.excitation;
        let (lost, open_phase) = ((2.0 * unknowns[TILT]).exp(), unknowns[OPEN_PHASE].exp());
        let breath = breathiness * self.sources.breathiness * open_phase;
        let per_versine = tilt_versine(self.axis.rate_hz.into()).recip() as f32;
        let (frequencies_hz, len) = (&self.envelope.frequency_hz, self.axis.len.min(POINTS));
        if pitch_hz <= 0.0 {
            for point in 0..len {
                density[point] =
                    self.sources.aspiration(frequencies_hz[point]) * self.sum.power[point];
            }
            return;
        }
        let (voicings, slopes) = self.sources.voicings(frequencies_hz, pitch_hz, open_phase);
        for point in 0..len {
            let (voicing, height) = (voicings[point], self.axis.versine[point] * per_versine);
            // The tilt filter's power gain, with `lost` as its loss at 3 kHz and `height` 1 there.
            let kept = (1.0 + (lost - 1.0) * height).recip();
            self.slopes[0][point] = -lost * height * kept;
            self.slopes[1][point] = (slopes[point] * voicing + 0.5 * breath) / (voicing + breath);
            density[point] = (voicing + breath) * kept * self.sum.power[point];
        }
    }

    #[inline(always)]
    fn power_penalties<S: Simd>(&self, simd: S, weight: &Row) -> PowerPenalties {
        self.sum.power_penalties(simd, self.axis, weight)
    }

    #[inline(always)]
    fn differentiate<S: Simd>(&self, simd: S, scale: &Row, rows: &mut [Row; UNKNOWNS]) {
        self.sum.differentiate(simd, self.axis, scale, rows);
        for (row, slopes) in rows[TILT..].iter_mut().zip(&self.slopes) {
            *row = std::array::from_fn(|point| slopes[point] * scale[point]);
        }
    }
}
