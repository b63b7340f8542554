//! Fits the frication formants and their bypass.

use fearless_simd::Simd;

use super::DB_PER_NEPER;
use super::bank::{AMPLITUDE, Axis, BANDWIDTH, FREQUENCY, Sum};
use super::envelope::{Envelope, Row};
use super::solver::{Model, Prior, Solver, Target};
use super::source::Sources;
use crate::grid::Bank;
use crate::params::Param::{self, *};
use crate::params::Patch;

const COUNT: usize = 6;
const BYPASS: usize = 3 * COUNT;
const GAIN: usize = BYPASS + 1;
const UNKNOWNS: usize = BYPASS + 2;

/// The tiers of frication formants 2 to 7.
pub(super) const FORMANTS: [[Param; 3]; COUNT] = [
    [FricationF2, FricationB2, FricationA2],
    [FricationF3, FricationB3, FricationA3],
    [FricationF4, FricationB4, FricationA4],
    [FricationF5, FricationB5, FricationA5],
    [FricationF6, FricationB6, FricationA6],
    [FricationF7, FricationB7, FricationA7],
];

pub(super) struct Hiss {
    sum: Sum<COUNT>,
    solver: Solver<UNKNOWNS>,
    unknowns: Option<[f32; UNKNOWNS]>,
}

impl Hiss {
    pub fn new() -> Self {
        let sum = Sum::new(std::array::from_fn(|index| (Bank::Frication, index + 2)));
        Self { sum, solver: Solver::new(), unknowns: None }
    }

    pub fn reset(&mut self) {
        self.unknowns = None;
    }

    /// The density that the last fit gives.
    pub fn density(&self) -> &Row {
        &self.solver.density
    }

    /// Sets the frication formants and the bypass in `tiers`, and returns the power of the source.
    #[inline(always)]
    pub fn fit<S: Simd>(
        &mut self,
        simd: S,
        (envelope, axis, sources): (&Envelope, &Axis, &Sources),
        target: &Target,
        steps: usize,
        tiers: &mut Patch,
    ) -> f32 {
        let top_hz = envelope.frequency_hz[envelope.count.saturating_sub(1)];
        let priors = priors(top_hz.max(3500.0), axis.rate_hz);
        let unknowns = self.unknowns.get_or_insert_with(|| priors.map(|prior| prior.usual));
        let source = envelope.frequency_hz.map(|hz| sources.frication(hz));
        let mut model = Noise { sum: &mut self.sum, axis, source, bypass: 0.0 };
        self.solver.fit(simd, &mut model, (target, &priors), unknowns, steps);
        for (params, own) in FORMANTS.iter().zip(unknowns.as_chunks::<3>().0) {
            tiers.set(params[FREQUENCY], own[FREQUENCY].exp());
            tiers.set(params[BANDWIDTH], own[BANDWIDTH].exp());
            tiers.set(params[AMPLITUDE], own[AMPLITUDE] * DB_PER_NEPER);
        }
        tiers.set(FricationBypass, unknowns[BYPASS] * DB_PER_NEPER);
        (2.0 * unknowns[GAIN]).exp()
    }
}

fn priors(top_hz: f32, rate_hz: f32) -> [Prior; UNKNOWNS] {
    let (lowest_hz, highest_hz) = (2000.0, (0.92 * top_hz).min(12_000.0));
    let mut priors = [Prior::default(); UNKNOWNS];
    for (index, priors) in priors.as_chunks_mut::<3>().0.iter_mut().enumerate() {
        let usual_hz = lowest_hz * (highest_hz / lowest_hz).powf(index as f32 / (COUNT - 1) as f32);
        let usual = usual_hz.ln();
        priors[FREQUENCY] = Prior {
            usual,
            pull: 0.05,
            inertia: 1.0,
            lowest: usual - 0.4,
            highest: (usual + 0.4).min((0.475 * rate_hz).ln()),
            stride: 0.1,
        };
        let usual = (0.16 * usual_hz).ln();
        priors[BANDWIDTH] = Prior {
            usual,
            pull: 0.01,
            inertia: 0.05,
            lowest: usual - 1.0,
            highest: usual + 1.2,
            stride: 0.6,
        };
        let amplitude = Prior {
            usual: 0.0,
            pull: 0.0005,
            inertia: 0.005,
            lowest: -5.0,
            highest: 4.0,
            stride: 1.0,
        };
        priors[AMPLITUDE] = amplitude;
    }
    priors[BYPASS] = Prior {
        usual: -3.0,
        pull: 0.0005,
        inertia: 0.005,
        lowest: -6.5,
        highest: 2.0,
        stride: 1.0,
    };
    priors[GAIN] = Prior { lowest: -40.0, highest: 40.0, stride: 2.0, ..Prior::default() };
    priors
}

struct Noise<'a> {
    sum: &'a mut Sum<COUNT>,
    axis: &'a Axis,
    source: Row,
    bypass: f32,
}

impl Model<UNKNOWNS> for Noise<'_> {
    #[inline(always)]
    fn evaluate(&mut self, unknowns: &[f32; UNKNOWNS], density: &mut Row) {
        self.bypass = unknowns[BYPASS].exp();
        self.sum.evaluate(self.axis, unknowns, self.bypass);
        *density = std::array::from_fn(|point| self.source[point] * self.sum.power[point]);
    }

    #[inline(always)]
    fn differentiate(&self, scale: &Row, rows: &mut [Row; UNKNOWNS]) {
        self.sum.differentiate(self.axis, scale, rows);
        for point in 0..self.axis.len {
            rows[BYPASS][point] = scale[point] * self.bypass * self.sum.bypass_slope(point);
        }
    }
}
