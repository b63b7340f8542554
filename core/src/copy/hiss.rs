//! Fits the frication formants and their bypass.

use fearless_simd::Simd;

use super::DB_PER_NEPER;
use super::bank::{Axis, Sum};
use super::envelope::{Envelope, Row};
use super::fit::Fit;
use super::formant::{Formant, Habits, set_tiers};
use super::solver::{Model, Prior, Target, Tolls};
use super::source::Sources;
use crate::grid::Bank::Frication;
use crate::params::Param::*;
use crate::params::Patch;

const COUNT: usize = 6;
const BYPASS: usize = 3 * COUNT;
const GAIN: usize = BYPASS + 1;
pub(super) const UNKNOWNS: usize = BYPASS + 2;

/// The usual frequencies are evenly spread in octaves between these, or as far as the input goes.
const SPAN_HZ: (f32, f32) = (2500.0, 12_000.0);
/// The usual bandwidth over the frequency.
const WIDTH: f32 = 0.16;
const HABITS: Habits = Habits {
    reach: 0.4,
    widths: (0.37, 3.3),
    pulls: [0.012, 0.03, 0.0005],
    inertias: [1.5, 0.015, 0.015],
    toll: 0.005,
};

pub(super) const FORMANTS: [Formant; COUNT] = [
    Formant { id: (Frication, 2), tiers: [FricationF2, FricationB2, FricationA2], habits: &HABITS },
    Formant { id: (Frication, 3), tiers: [FricationF3, FricationB3, FricationA3], habits: &HABITS },
    Formant { id: (Frication, 4), tiers: [FricationF4, FricationB4, FricationA4], habits: &HABITS },
    Formant { id: (Frication, 5), tiers: [FricationF5, FricationB5, FricationA5], habits: &HABITS },
    Formant { id: (Frication, 6), tiers: [FricationF6, FricationB6, FricationA6], habits: &HABITS },
    Formant { id: (Frication, 7), tiers: [FricationF7, FricationB7, FricationA7], habits: &HABITS },
];

pub(super) type Hiss = Fit<COUNT, UNKNOWNS>;

impl Hiss {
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
        let priors = priors(envelope.top_hz(), axis.rate_hz);
        let unknowns = self.unknowns.get_or_insert_with(|| priors.map(|prior| prior.usual));
        let source = envelope.frequency_hz.map(|hz| sources.frication(hz));
        let mut model = Noise { sum: &mut self.sum, axis, source, bypass: 0.0 };
        self.solver.fit(simd, &mut model, (target, &priors), unknowns, steps);
        set_tiers(&FORMANTS, unknowns, tiers);
        tiers.set(FricationBypass, unknowns[BYPASS] * DB_PER_NEPER);
        (2.0 * unknowns[GAIN]).exp()
    }
}

fn priors(top_hz: f32, rate_hz: f32) -> [Prior; UNKNOWNS] {
    let step = ((0.92 * top_hz).min(SPAN_HZ.1) / SPAN_HZ.0).powf(1.0 / (COUNT - 1) as f32);
    let (mut priors, mut hz) = ([Prior::FREE; UNKNOWNS], SPAN_HZ.0);
    for (priors, formant) in priors.as_chunks_mut().0.iter_mut().zip(&FORMANTS) {
        *priors = formant.priors([hz, WIDTH * hz, 0.0], rate_hz);
        hz *= step;
    }
    priors[BYPASS] = Prior {
        usual: -3.0,
        pull: 0.0005,
        inertia: 0.005,
        lowest: -6.5,
        highest: 2.0,
        stride: 1.0,
    };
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
    fn tolls(&self, weight: &Row) -> Tolls {
        self.sum.tolls(self.axis, weight)
    }

    #[inline(always)]
    fn differentiate(&self, scale: &Row, rows: &mut [Row; UNKNOWNS]) {
        self.sum.differentiate(self.axis, scale, rows);
        for point in 0..self.axis.len {
            rows[BYPASS][point] = scale[point] * self.bypass * self.sum.bypass_slope(point);
        }
    }
}
