//! Fits the frication formants and their bypass.
//!
//! The numbers are tuned, as those of `tract` are.

use fearless_simd::Simd;

use super::bank::{Axis, Sum};
use super::fitted_bank::Fit;
use super::formant::{Formant, Regularisation, set_tiers};
use super::solver::{Model, PowerPenalties, Prior, Target};
use super::source::Sources;
use crate::copy::measure::envelope::{Envelope, Row};
use crate::copy::tuned::TUNED;
use crate::decibels::DB_PER_NEPER;
use crate::grid::Bank::Frication;
use crate::params::Param::FricationBypass;
use crate::params::Patch;

const COUNT: usize = 7;
const BYPASS: usize = 3 * COUNT;
const GAIN: usize = BYPASS + 1;
pub(crate) const UNKNOWNS: usize = BYPASS + 2;

fn regularisation() -> Regularisation {
    Regularisation {
        reach: 0.4,
        widths: (0.37, 3.3),
        prior_weights: [
            TUNED.frication_frequency_prior_weight,
            TUNED.frication_bandwidth_prior_weight,
            TUNED.frication_amplitude_prior_weight,
        ],
        continuity_weights: [
            TUNED.frication_frequency_continuity_weight,
            TUNED.frication_bandwidth_continuity_weight,
            TUNED.frication_amplitude_continuity_weight,
        ],
        power_weight: TUNED.frication_power_weight,
    }
}

pub(crate) const FORMANTS: [Formant; COUNT] = [
    Formant::new(Frication, 2, regularisation),
    Formant::new(Frication, 3, regularisation),
    Formant::new(Frication, 4, regularisation),
    Formant::new(Frication, 5, regularisation),
    Formant::new(Frication, 6, regularisation),
    Formant::new(Frication, 7, regularisation),
    Formant::new(Frication, 8, regularisation),
];

pub(crate) type FricationFit = Fit<COUNT, UNKNOWNS>;

impl FricationFit {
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
        let unknowns = self.unknowns.get_or_insert_with(|| priors.map(|prior| prior.mean));
        let source = envelope.frequency_hz.map(|hz| sources.frication(hz));
        let mut model = Noise { sum: &mut self.sum, axis, source, bypass: 0.0 };
        self.solver.fit(simd, &mut model, (target, &priors), unknowns, steps);
        set_tiers(&FORMANTS, unknowns, tiers);
        tiers.set(FricationBypass, unknowns[BYPASS] * DB_PER_NEPER);
        (2.0 * unknowns[GAIN]).exp()
    }
}

fn priors(top_hz: f32, rate_hz: f32) -> [Prior; UNKNOWNS] {
    let highest_hz = (0.92 * top_hz).min(TUNED.frication_highest_hz);
    let lowest_hz = TUNED.frication_lowest_hz;
    let corner_hz = TUNED.frication_corner_hz;
    let step = ((highest_hz + corner_hz) / (lowest_hz + corner_hz)).powf(1.0 / (COUNT - 1) as f32);
    let (mut priors, mut hz) = ([Prior::FREE; UNKNOWNS], lowest_hz);
    for (priors, formant) in priors.as_chunks_mut().0.iter_mut().zip(&FORMANTS) {
        *priors = formant.priors([hz, TUNED.frication_width * hz, 0.0], rate_hz);
        hz = (hz + corner_hz) * step - corner_hz;
    }
    priors[BYPASS] = Prior {
        mean: -3.0,
        weight: 0.0005,
        continuity_weight: 0.005,
        lowest: -6.5,
        highest: 2.0,
        max_step: 1.0,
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
    fn evaluate<S: Simd>(&mut self, simd: S, unknowns: &[f32; UNKNOWNS], density: &mut Row) {
        self.bypass = unknowns[BYPASS].exp();
        self.sum.evaluate(simd, self.axis, unknowns, self.bypass);
        *density = std::array::from_fn(|point| self.source[point] * self.sum.power[point]);
    }

    #[inline(always)]
    fn power_penalties<S: Simd>(&self, simd: S, weight: &Row) -> PowerPenalties {
        self.sum.power_penalties(simd, self.axis, weight)
    }

    #[inline(always)]
    fn differentiate<S: Simd>(&self, simd: S, scale: &Row, rows: &mut [Row; UNKNOWNS]) {
        self.sum.differentiate(simd, self.axis, scale, rows);
        for point in 0..self.axis.len {
            rows[BYPASS][point] = scale[point] * self.bypass * self.sum.bypass_slope(point);
        }
    }
}
