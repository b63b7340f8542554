//! Fits the glottal source and the parallel vocal tract.

use fearless_simd::Simd;

use super::DB_PER_NEPER;
use super::bank::{AMPLITUDE, Axis, BANDWIDTH, FREQUENCY, Sum};
use super::envelope::{Envelope, POINTS, Row};
use super::solver::{Model, Prior, Solver, Target};
use super::source::Sources;
use crate::analysis::Frame;
use crate::grid::Bank::{self, Nasal, Oral, Tracheal};
use crate::params::Param::{self, *};
use crate::params::Patch;
use crate::signal::tilt_versine;

const COUNT: usize = 11;
const TILT: usize = 3 * COUNT;
const OPEN_PHASE: usize = TILT + 1;
const GAIN: usize = TILT + 2;
const UNKNOWNS: usize = TILT + 3;

/// A formant, its tiers, and its usual bandwidth in Hz and amplitude in dB.
type Formant = ((Bank, usize), [Param; 3], [f32; 2]);

pub(super) const FORMANTS: [Formant; COUNT] = [
    ((Oral, 1), [F1, B1, A1], [90.0, 15.0]),
    ((Oral, 2), [F2, B2, A2], [120.0, 27.0]),
    ((Oral, 3), [F3, B3, A3], [170.0, 22.0]),
    ((Oral, 4), [F4, B4, A4], [230.0, 18.0]),
    ((Oral, 5), [F5, B5, A5], [300.0, 10.0]),
    ((Oral, 6), [F6, B6, A6], [450.0, 4.0]),
    ((Oral, 7), [F7, B7, A7], [600.0, 2.0]),
    ((Oral, 8), [F8, B8, A8], [800.0, 0.0]),
    ((Nasal, 1), [NasalF1, NasalB1, NasalA1], [150.0, 0.0]),
    ((Nasal, 2), [NasalF2, NasalB2, NasalA2], [200.0, -12.0]),
    ((Tracheal, 1), [TrachealF1, TrachealB1, TrachealA1], [250.0, 2.0]),
];

/// What excites the tract.
#[derive(Clone, Copy)]
pub(super) struct Excitation {
    /// 0 for aspiration alone.
    pub pitch_hz: f32,
    /// The power of the breathiness tier over that of the voicing tier.
    pub breathiness: f32,
}

pub(super) struct Tract {
    sum: Sum<COUNT>,
    solver: Solver<UNKNOWNS>,
    unknowns: Option<[f32; UNKNOWNS]>,
}

impl Tract {
    pub fn new() -> Self {
        Self { sum: Sum::new(FORMANTS.map(|row| row.0)), solver: Solver::new(), unknowns: None }
    }

    pub fn reset(&mut self) {
        self.unknowns = None;
    }

    /// The density that the last fit gives.
    pub fn density(&self) -> &Row {
        &self.solver.density
    }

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
        let top_hz = envelope.frequency_hz[envelope.count.saturating_sub(1)];
        let priors = priors(frame, excitation.pitch_hz, top_hz.max(3500.0), axis.rate_hz);
        let unknowns = self.unknowns.get_or_insert_with(|| priors.map(|prior| prior.usual));
        let mut model = Voice {
            sum: &mut self.sum,
            envelope,
            axis,
            sources,
            excitation,
            slopes: [[0.0; POINTS]; 2],
        };
        self.solver.fit(simd, &mut model, (target, &priors), unknowns, steps);
        for ((_, params, _), own) in FORMANTS.iter().zip(unknowns.as_chunks::<3>().0) {
            tiers.set(params[FREQUENCY], own[FREQUENCY].exp());
            tiers.set(params[BANDWIDTH], own[BANDWIDTH].exp());
            tiers.set(params[AMPLITUDE], own[AMPLITUDE] * DB_PER_NEPER);
        }
        tiers.set(SpectralTilt, unknowns[TILT] * DB_PER_NEPER);
        tiers.set(OpenPhase, unknowns[OPEN_PHASE].exp());
        (2.0 * unknowns[GAIN]).exp()
    }
}

fn priors(frame: &Frame, pitch_hz: f32, top_hz: f32, rate_hz: f32) -> [Prior; UNKNOWNS] {
    let tracked_hz = frame.formants.map(|formant| formant.frequency_hz);
    let highest_hz = (0.93 * top_hz).min(10_500.0).max(tracked_hz[4]);
    let voiced = pitch_hz > 0.0;
    let mut priors = [Prior::default(); UNKNOWNS];
    for (index, ((_, params, [bandwidth_hz, amplitude_db]), priors)) in
        FORMANTS.iter().zip(priors.as_chunks_mut::<3>().0).enumerate()
    {
        // The usual frequency, how far the fit may stray from it, and how firmly it is held.
        let (usual_hz, reach, pull) = match index {
            0 => (tracked_hz[0], 0.2, 0.3),
            1..3 => (tracked_hz[index], 0.12, 0.6),
            3..5 => (tracked_hz[index], 0.25, 0.1),
            5..8 => {
                let share = (index - 4) as f32 / 3.0;
                (tracked_hz[4] * (highest_hz / tracked_hz[4]).powf(share), 0.3, 0.05)
            }
            8 => (200.0, 0.7, 0.02),
            9 => (900.0, 0.9, 0.01),
            _ => (1700.0, 0.8, 0.01),
        };
        let (spec, usual) = (params[FREQUENCY].spec(), usual_hz.ln());
        let highest = (usual + reach).min(spec.max.min(0.475 * rate_hz).ln());
        priors[FREQUENCY] = Prior {
            usual: usual.min(highest),
            pull,
            inertia: if index == 0 || index > 7 { 0.3 } else { 1.0 },
            lowest: (usual - reach).max(spec.min.ln()),
            highest,
            stride: 0.1,
        };
        priors[BANDWIDTH] = Prior {
            usual: (bandwidth_hz * 1.0).ln(),
            pull: 0.01,
            inertia: 0.02,
            lowest: (0.45 * bandwidth_hz).max(0.2 * pitch_hz).ln(),
            highest: (6.0 * bandwidth_hz).ln(),
            stride: 0.6,
        };
        let usual = amplitude_db / DB_PER_NEPER;
        priors[AMPLITUDE] = Prior {
            usual,
            pull: if index > 8 { 0.002 } else { 0.001 },
            inertia: 0.004,
            lowest: usual - 4.5,
            highest: usual + 3.7,
            stride: 1.0,
        };
    }
    // Aspiration says nothing of the pulses, so these hold still through it.
    let free = f32::from(voiced);
    priors[TILT] = Prior {
        usual: 0.5,
        pull: free * 0.001,
        inertia: 0.1,
        lowest: 0.0,
        highest: 3.5,
        stride: 0.5,
    };
    priors[OPEN_PHASE] = Prior {
        usual: 0.65f32.ln(),
        pull: free * 0.05,
        inertia: 1.0,
        lowest: 0.3f32.ln(),
        highest: 0.95f32.ln(),
        stride: 0.2,
    };
    priors[GAIN] = Prior { lowest: -40.0, highest: 40.0, stride: 2.0, ..Prior::default() };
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
    fn differentiate(&self, scale: &Row, rows: &mut [Row; UNKNOWNS]) {
        self.sum.differentiate(self.axis, scale, rows);
        for (row, slopes) in rows[TILT..].iter_mut().zip(&self.slopes) {
            *row = std::array::from_fn(|point| slopes[point] * scale[point]);
        }
    }
}
