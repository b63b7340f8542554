//! Formants as the roots of a linear predictor: Burg's, or the robust one of Weenink's
//! "STEVIN Can Praat", which gives less weight to the samples that it predicts badly.

use std::f64::consts::{PI, TAU};

use super::Resonances;
use super::roots::roots;
use crate::analysis::frame::FORMANTS;
use crate::analysis::lpc::{
    HUBER_LIMIT, MEDIAN_DEVIATIONS, dot, least_squares, levinson, raise_order,
};

const ORDER: usize = 2 * FORMANTS;
const PRE_EMPHASIS_FROM_HZ: f64 = 50.0;
/// Roots this near either end of the band shape the slope, and are not formants.
const MARGIN_HZ: f64 = 50.0;
const REWEIGHTINGS: usize = 5;

type Predictor = [f64; ORDER + 1];

pub(super) struct Prediction {
    rate_hz: f64,
    is_robust: bool,
    window: Vec<f64>,
    scratch: [Vec<f64>; 2],
}

impl Prediction {
    pub fn burg(rate_hz: f64, length: usize) -> Self {
        // A Gaussian with the effective length of a 25 ms Hamming window.
        let weight = |index| {
            let time_s = (index as f64 - (length - 1) as f64 / 2.0) / rate_hz;
            (-48.0 * (time_s / 0.05).powi(2)).exp()
        };
        let scratch = [vec![0.0; length], vec![0.0; length]];
        Self { rate_hz, is_robust: false, window: (0..length).map(weight).collect(), scratch }
    }

    pub fn robust(rate_hz: f64, length: usize) -> Self {
        Self { is_robust: true, ..Self::burg(rate_hz, length) }
    }

    /// The resonances of a segment, which is used as scratch.
    pub fn resonances(&mut self, segment: &mut [f64]) -> Resonances {
        let emphasis = (-TAU * PRE_EMPHASIS_FROM_HZ / self.rate_hz).exp();
        for index in (1..segment.len()).rev() {
            segment[index] = (segment[index] - emphasis * segment[index - 1]) * self.window[index];
        }
        segment[0] = 0.0;
        let predictor =
            if self.is_robust { self.reweighted(segment) } else { self.by_burg(segment) };

        let band_hz = MARGIN_HZ..self.rate_hz / 2.0 - MARGIN_HZ;
        let mut found: Resonances = roots::<ORDER>(&predictor)
            .iter()
            .map(|root| {
                (root.arg() / TAU * self.rate_hz, root.norm().ln().abs() / PI * self.rate_hz)
            })
            .filter(|(frequency_hz, bandwidth_hz)| {
                band_hz.contains(frequency_hz) && *bandwidth_hz < self.rate_hz
            })
            .map(|(frequency_hz, bandwidth_hz)| (frequency_hz as f32, bandwidth_hz.max(1.0) as f32))
            .take(FORMANTS)
            .collect();
        found.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        found
    }

    fn by_burg(&mut self, segment: &[f64]) -> Predictor {
        let [forward, backward] = &mut self.scratch;
        forward.copy_from_slice(segment);
        backward.copy_from_slice(segment);
        let mut predictor = [0.0; ORDER + 1];
        predictor[0] = 1.0;
        for order in 1..=ORDER {
            let (forward, backward) =
                (&mut forward[order..], &mut backward[..segment.len() - order]);
            let energy = dot(forward, forward) + dot(backward, backward) + 1e-30;
            let reflection = -2.0 * dot(forward, backward) / energy;
            for (ahead, behind) in forward.iter_mut().zip(backward) {
                (*ahead, *behind) = (*ahead + reflection * *behind, *behind + reflection * *ahead);
            }
            raise_order(&mut predictor, order, reflection);
        }
        predictor
    }

    fn reweighted(&mut self, segment: &[f64]) -> Predictor {
        let lags: Predictor = std::array::from_fn(|lag| dot(segment, &segment[lag..]));
        let mut predictor = [0.0; ORDER + 1];
        levinson(&lags, &mut predictor);
        let count = segment.len() - ORDER;
        let delayed = |lag: usize| &segment[ORDER - lag..][..count];
        let [weights, work] = self.scratch.each_mut().map(|scratch| &mut scratch[..count]);
        for _ in 0..REWEIGHTINGS {
            for (error, past) in weights.iter_mut().zip(segment.windows(ORDER + 1)) {
                *error = past.iter().rev().zip(&predictor).map(|(x, a)| x * a).sum::<f64>().abs();
            }
            work.copy_from_slice(weights);
            let deviation =
                *work.select_nth_unstable_by(count / 2, f64::total_cmp).1 / MEDIAN_DEVIATIONS;
            weights
                .iter_mut()
                .for_each(|error| *error = (HUBER_LIMIT * deviation / *error).min(1.0));

            let mut covariance = [[0.0; ORDER + 1]; ORDER + 1];
            for (row, cells) in covariance.iter_mut().enumerate() {
                for ((weighted, weight), sample) in work.iter_mut().zip(&*weights).zip(delayed(row))
                {
                    *weighted = weight * sample;
                }
                for (column, cell) in cells.iter_mut().enumerate().take(row + 1) {
                    *cell = dot(work, delayed(column));
                }
            }
            match least_squares(covariance) {
                Some(better) => predictor = better,
                None => break,
            }
        }
        predictor
    }
}
