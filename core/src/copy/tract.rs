//! Fits the glottal source and the parallel vocal tract.

use fearless_simd::Simd;

use super::DB_PER_NEPER;
use super::bank::{Axis, Sum};
use super::envelope::{Envelope, POINTS, Row};
use super::fit::Fit;
use super::formant::{Formant, Habits, set_tiers};
use super::solver::{BANDWIDTH, FREQUENCY, Model, Prior, Target, Tolls};
use super::source::Sources;
use super::tuned::TUNED;
use crate::analysis::Frame;
use crate::grid::Bank::{Nasal, Oral, Tracheal};
use crate::params::Param::*;
use crate::params::Patch;
use crate::signal::tilt_versine;

const COUNT: usize = 14;
const TILT: usize = 3 * COUNT;
const OPEN_PHASE: usize = TILT + 1;
const GAIN: usize = TILT + 2;
pub(super) const UNKNOWNS: usize = TILT + 3;

pub(super) const USUAL_OPEN_PHASE: f32 = 0.55;
/// From F4 up, each formant stays this log ratio above the one before.
const LEAST_GAP: f32 = 0.055;
/// Aspiration is this much weaker than the sound that it makes through the usual formants.
const ASPIRATION_GAIN: f32 = -2.4;
/// Up to this pitch F1 is pulled so many times as hard, and from an octave higher as usual.
const LOW_PITCH_HZ: f32 = 120.0;
const LOW_F1_PULL: f32 = 3.0;

/// The numbers that are written here keep a copy editable, and are not for a search to trade away.
fn first() -> Habits {
    Habits {
        reach: 0.15,
        widths: (0.44, 5.4),
        pulls: pulls(1.2),
        inertias: inertias(0.04),
        toll: 0.0005,
    }
}

fn tracked() -> Habits {
    Habits { pulls: pulls(8.0), inertias: inertias(0.2), ..first() }
}

fn high() -> Habits {
    let inertias = inertias(TUNED.high_frequency_inertia);
    let pulls = pulls(TUNED.high_frequency_pull);
    Habits { reach: TUNED.high_reach, pulls, inertias, toll: TUNED.high_toll, ..first() }
}

/// The formant for the first harmonics (Laprie and Bonneau 2002).
fn low() -> Habits {
    let pulls = pulls(TUNED.low_frequency_pull);
    Habits { reach: 0.7, widths: (0.44, 1.6), pulls, toll: 0.002, ..filler() }
}

/// The formants that fill what the oral ones leave, such as the murmur of a nasal.
fn filler() -> Habits {
    let pulls = [0.065, TUNED.bandwidth_pull, 0.6 * TUNED.amplitude_pull];
    let inertias = inertias(TUNED.filler_frequency_inertia);
    Habits { reach: 0.85, pulls, inertias, toll: 0.02, ..first() }
}

/// The formants for the ripples of a singer's spectrum, and for its top.
fn extra() -> Habits {
    Habits { reach: TUNED.extra_reach, toll: TUNED.extra_toll, ..filler() }
}

fn pulls(frequency: f32) -> [f32; 3] {
    [frequency, TUNED.bandwidth_pull, TUNED.amplitude_pull]
}

fn inertias(frequency: f32) -> [f32; 3] {
    [frequency, TUNED.bandwidth_inertia, TUNED.amplitude_inertia]
}

pub(super) const FORMANTS: [Formant; COUNT] = [
    Formant { id: (Oral, 1), tiers: [F1, B1, A1], habits: first },
    Formant { id: (Oral, 2), tiers: [F2, B2, A2], habits: tracked },
    Formant { id: (Oral, 3), tiers: [F3, B3, A3], habits: tracked },
    Formant { id: (Oral, 4), tiers: [F4, B4, A4], habits: high },
    Formant { id: (Oral, 5), tiers: [F5, B5, A5], habits: high },
    Formant { id: (Oral, 6), tiers: [F6, B6, A6], habits: high },
    Formant { id: (Oral, 7), tiers: [F7, B7, A7], habits: high },
    Formant { id: (Oral, 8), tiers: [F8, B8, A8], habits: high },
    Formant { id: (Nasal, 1), tiers: [NasalF1, NasalB1, NasalA1], habits: low },
    Formant { id: (Nasal, 2), tiers: [NasalF2, NasalB2, NasalA2], habits: filler },
    Formant { id: (Tracheal, 1), tiers: [TrachealF1, TrachealB1, TrachealA1], habits: filler },
    Formant { id: (Tracheal, 2), tiers: [TrachealF2, TrachealB2, TrachealA2], habits: extra },
    Formant { id: (Tracheal, 3), tiers: [TrachealF3, TrachealB3, TrachealA3], habits: extra },
    Formant { id: (Tracheal, 4), tiers: [TrachealF4, TrachealB4, TrachealA4], habits: extra },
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
pub(super) struct Excitation {
    /// 0 for aspiration alone.
    pub pitch_hz: f32,
    /// The power of the breathiness tier over that of the voicing tier.
    pub breathiness: f32,
}

pub(super) type Tract = Fit<COUNT, UNKNOWNS>;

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
        let unknowns = self.unknowns.get_or_insert_with(|| priors.map(|prior| prior.usual));
        let priors = in_order(priors, unknowns);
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
        priors[FREQUENCY].pull *= 1.0 + doubt * (TUNED.doubtful_pull - 1.0);
        priors[FREQUENCY].inertia *= 1.0 + doubt * (TUNED.doubtful_inertia - 1.0);
    }
    // A low voice's F1 is tracked closely. Left loose, it gives its peak to a filler in some takes.
    if pitch_hz > 0.0 {
        let lowness = (2.0 - pitch_hz / LOW_PITCH_HZ).clamp(0.0, 1.0);
        let trust = lowness * frame.formants[0].confidence.powi(2);
        priors[FREQUENCY].pull *= 1.0 + trust * (LOW_F1_PULL - 1.0);
    }
    // Aspiration says nothing of the pulses, so these two hold still through it.
    let voiced = f32::from(pitch_hz > 0.0);
    priors[TILT] = Prior {
        usual: 0.5,
        pull: TUNED.tilt_pull * voiced,
        inertia: TUNED.tilt_inertia,
        lowest: 0.0,
        highest: 3.5,
        stride: 0.5,
    };
    priors[OPEN_PHASE] = Prior {
        usual: USUAL_OPEN_PHASE.ln(),
        pull: TUNED.open_phase_pull * voiced,
        inertia: TUNED.open_phase_inertia,
        lowest: 0.3f32.ln(),
        highest: 0.95f32.ln(),
        stride: 0.2,
    };
    // Held to the level of the sound, the source carries that level and the formants stay relative.
    let level = 0.5 * (envelope.integrate(&target.density) + 1e-9).ln();
    (priors[GAIN].usual, priors[GAIN].pull) =
        if pitch_hz > 0.0 { (level, 0.1) } else { (level + ASPIRATION_GAIN, 0.006) };
    priors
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
    fn evaluate(&mut self, unknowns: &[f32; UNKNOWNS], density: &mut Row) {
        self.sum.evaluate(self.axis, unknowns, 0.0);
        let Excitation { pitch_hz, breathiness } = self.excitation;
        let (lost, open_phase) = ((2.0 * unknowns[TILT]).exp(), unknowns[OPEN_PHASE].exp());
        let breath = breathiness * self.sources.breathiness * open_phase;
        let per_versine = tilt_versine(self.axis.rate_hz.into()).recip() as f32;
        for (point, density) in density.iter_mut().enumerate().take(self.axis.len) {
            let hz = self.envelope.frequency_hz[point];
            let source = if pitch_hz > 0.0 {
                let (voicing, slope) = self.sources.voicing(hz, pitch_hz, open_phase);
                let height = self.axis.versine[point] * per_versine;
                let kept = (1.0 + (lost - 1.0) * height).recip();
                self.slopes[0][point] = -lost * height * kept;
                self.slopes[1][point] = (slope * voicing + 0.5 * breath) / (voicing + breath);
                (voicing + breath) * kept
            } else {
                self.sources.aspiration(hz)
            };
            *density = source * self.sum.power[point];
        }
    }

    #[inline(always)]
    fn tolls(&self, weight: &Row) -> Tolls {
        self.sum.tolls(self.axis, weight)
    }

    #[inline(always)]
    fn differentiate(&self, scale: &Row, rows: &mut [Row; UNKNOWNS]) {
        self.sum.differentiate(self.axis, scale, rows);
        for (row, slopes) in rows[TILT..].iter_mut().zip(&self.slopes) {
            *row = std::array::from_fn(|point| slopes[point] * scale[point]);
        }
    }
}
