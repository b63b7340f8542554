//! Fits the glottal source and the parallel vocal tract.

use fearless_simd::Simd;

use super::DB_PER_NEPER;
use super::bank::{Axis, Sum};
use super::envelope::{Envelope, POINTS, Row};
use super::fit::Fit;
use super::formant::{Formant, Habits, set_tiers};
use super::solver::{BANDWIDTH, FREQUENCY, Model, Prior, Target, Tolls};
use super::source::Sources;
use crate::analysis::Frame;
use crate::grid::Bank::{Nasal, Oral, Tracheal};
use crate::params::Param::*;
use crate::params::Patch;
use crate::signal::tilt_versine;

const COUNT: usize = 11;
const TILT: usize = 3 * COUNT;
const OPEN_PHASE: usize = TILT + 1;
const GAIN: usize = TILT + 2;
pub(super) const UNKNOWNS: usize = TILT + 3;

pub(super) const USUAL_OPEN_PHASE: f32 = 0.55;
/// The usual F8, where the input reaches that high.
const TOP_FORMANT_HZ: f32 = 9000.0;
/// From F4 up, each formant stays this log ratio above the one before.
const LEAST_GAP: f32 = 0.055;
/// No formant is narrower than this part of the pitch, or it could hide between two harmonics.
const LEAST_WIDTH: f32 = 0.15;
/// Aspiration is this much weaker than the sound that it makes through the usual formants.
const ASPIRATION_GAIN: f32 = -2.4;

const FIRST: Habits = Habits {
    reach: 0.15,
    widths: (0.44, 5.4),
    pulls: [0.4, 0.0055, 0.0023],
    inertias: [0.04, 0.01, 0.004],
    toll: 0.001,
};
const TRACKED: Habits =
    Habits { pulls: [3.0, 0.0055, 0.0023], inertias: [0.2, 0.01, 0.004], ..FIRST };
const HIGH: Habits = Habits { reach: 0.28, pulls: [0.5, 0.0055, 0.0023], ..TRACKED };
/// The formant for the first harmonics (Laprie and Bonneau 2002).
const LOW: Habits = Habits {
    reach: 0.7,
    widths: (0.44, 1.6),
    pulls: [0.011, 0.0055, 0.0023],
    toll: 0.004,
    ..FIRST
};
/// The formants that fill what the oral ones leave, such as the murmur of a nasal.
const EXTRA: Habits = Habits { reach: 0.85, pulls: [0.065, 0.0055, 0.0014], toll: 0.05, ..FIRST };

pub(super) const FORMANTS: [Formant; COUNT] = [
    Formant { id: (Oral, 1), tiers: [F1, B1, A1], habits: &FIRST },
    Formant { id: (Oral, 2), tiers: [F2, B2, A2], habits: &TRACKED },
    Formant { id: (Oral, 3), tiers: [F3, B3, A3], habits: &TRACKED },
    Formant { id: (Oral, 4), tiers: [F4, B4, A4], habits: &HIGH },
    Formant { id: (Oral, 5), tiers: [F5, B5, A5], habits: &HIGH },
    Formant { id: (Oral, 6), tiers: [F6, B6, A6], habits: &HIGH },
    Formant { id: (Oral, 7), tiers: [F7, B7, A7], habits: &HIGH },
    Formant { id: (Oral, 8), tiers: [F8, B8, A8], habits: &HIGH },
    Formant { id: (Nasal, 1), tiers: [NasalF1, NasalB1, NasalA1], habits: &LOW },
    Formant { id: (Nasal, 2), tiers: [NasalF2, NasalB2, NasalA2], habits: &EXTRA },
    Formant { id: (Tracheal, 1), tiers: [TrachealF1, TrachealB1, TrachealA1], habits: &EXTRA },
];

/// The usual frequency in Hz, bandwidth in Hz and amplitude in dB of each of [`FORMANTS`].
fn usual_values(frame: &Frame, top_hz: f32) -> [[f32; 3]; COUNT] {
    let [f1, f2, f3, f4, f5] = frame.formants.map(|formant| formant.frequency_hz);
    let step = ((0.93 * top_hz).min(TOP_FORMANT_HZ) / f5).max(1.0).cbrt();
    [
        [f1, 125.0, 22.5],
        [f2, 170.0, 23.0],
        [f3, 240.0, 18.0],
        [f4, 320.0, 14.0],
        [f5, 420.0, 6.0],
        [f5 * step, 630.0, 0.0],
        [f5 * step.powi(2), 840.0, -2.0],
        [f5 * step.powi(3), 1120.0, -4.0],
        [180.0, 210.0, 0.0],
        [670.0, 280.0, -1.0],
        [900.0, 350.0, 9.0],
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
        priors[BANDWIDTH].lowest = priors[BANDWIDTH].lowest.max((LEAST_WIDTH * pitch_hz).ln());
    }
    // Aspiration says nothing of the pulses, so these two hold still through it.
    let voiced = f32::from(pitch_hz > 0.0);
    priors[TILT] = Prior {
        usual: 0.5,
        pull: 0.0005 * voiced,
        inertia: 0.2,
        lowest: 0.0,
        highest: 3.5,
        stride: 0.5,
    };
    priors[OPEN_PHASE] = Prior {
        usual: USUAL_OPEN_PHASE.ln(),
        pull: 0.05 * voiced,
        inertia: 0.4,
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
