//! The copy of a whole recording.

use super::collector::Collector;
use super::tiers::usable_sample;
use super::{LiveCopy, refine};
use crate::decibels::amplitude_of_db;
use crate::grid::{Grid, MAX_DURATION_S};
use crate::melody::Tuning;
use crate::params::{Param, Patch};
use crate::player::{RenderError, SAMPLE_RATES_HZ};

/// How a recording is copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The tiers that the plugin plays, made causally.
    Live,
    /// With the whole recording in view.
    Refined,
}

/// What is done to a copy.
#[derive(Clone)]
pub struct Settings {
    /// Its [`GRID_CONTROLS`](super::GRID_CONTROLS) are heeded.
    pub patch: Patch,
    /// The pitches of the keys that it is tuned to.
    pub tuning: Tuning,
}

impl From<&Patch> for Settings {
    fn from(patch: &Patch) -> Self {
        Self { patch: patch.clone(), tuning: Tuning::default() }
    }
}

/// Copies a recording into a grid for the parallel model, with thinned tiers in Praat's levels.
pub fn to_grid(samples: &[f32], rate_hz: f64) -> Result<Grid, RenderError> {
    to_grid_with(samples, rate_hz, Method::Refined, &Patch::default(), |_| {})
}

/// [`to_grid`] by a chosen method, with [`Settings`] or the patch of some.
/// `progress` is told how much is done, from 0 to 1.
pub fn to_grid_with(
    samples: &[f32],
    rate_hz: f64,
    method: Method,
    settings: impl Into<Settings>,
    progress: impl Fn(f64),
) -> Result<Grid, RenderError> {
    copy(samples, rate_hz, method, &settings.into(), &progress)
}

/// Not generic, so that it is compiled once, and optimised with this crate.
fn copy(
    samples: &[f32],
    rate_hz: f64,
    method: Method,
    settings: &Settings,
    progress: &dyn Fn(f64),
) -> Result<Grid, RenderError> {
    if !SAMPLE_RATES_HZ.contains(&rate_hz) {
        return Err(RenderError::SampleRate(rate_hz));
    }
    let duration_s = samples.len() as f64 / rate_hz;
    if samples.is_empty() || duration_s > MAX_DURATION_S {
        return Err(RenderError::Duration(duration_s));
    }
    match method {
        Method::Live => {
            record_live(samples, rate_hz, settings, progress).into_grid(0.0..duration_s)
        }
        Method::Refined => {
            let gain = amplitude_of_db(settings.patch[Param::InputGain]);
            let gained: Vec<f32> =
                samples.iter().map(|sample| usable_sample(sample * gain)).collect();
            refine::copy(&gained, rate_hz, (&settings.patch, &settings.tuning), progress)
        }
    }
}

fn record_live(
    samples: &[f32],
    rate_hz: f64,
    Settings { patch: controls, tuning }: &Settings,
    progress: &dyn Fn(f64),
) -> Collector {
    let (mut copy, mut collector) = (LiveCopy::new(rate_hz), Collector::of_copy(controls));
    copy.targets().tuning = *tuning;
    let latency = copy.latency_samples();
    let (zeros, mut done) = (vec![0.0; latency], 0);
    while done < samples.len() + latency {
        let rest = samples.get(done..).filter(|rest| !rest.is_empty()).unwrap_or(&zeros);
        let chunk = &rest[..rest.len().min(copy.samples_until_update())];
        done += chunk.len();
        if copy.push(chunk, controls) {
            let update = copy.latest();
            let reached = (done + update.glide_samples) as f64 - latency as f64;
            collector.add(reached / rate_hz, update.tiers.clone());
            progress((done as f64 / samples.len() as f64).min(1.0));
        }
    }
    collector
}
