//! The copy of a recording of any length, in bounded memory.

use std::f32::consts::FRAC_PI_2;

use super::{Method, Settings, render, to_grid_with};
use crate::player::RenderError;

/// A longer recording than this is copied in sections, which end in their last [`SEARCH_S`].
const LONGEST_S: f64 = 40.0;
const SEARCH_S: f64 = 12.0;
/// Each section is copied with this much of its neighbours, so that the tracker and the fit have settled.
const CONTEXT_S: f64 = 1.5;
/// The stretch whose level says how quiet a place is, and the crossfade in its middle.
const QUIET_S: f64 = 0.06;
const FADE_S: f64 = 0.01;

/// The sound of a refined copy, made as the recording comes in.
///
/// Up to 40 s, that is [`render`] of [`to_grid_with`]. Longer recordings are cut where they are
/// quietest, and the copies of the sections are joined.
pub struct SectionCopier {
    rate_hz: u32,
    settings: Settings,
    /// The section so far, after `context` samples of the one before.
    samples: Vec<f32>,
    context: usize,
    /// How the last section's copy went on past its end.
    overhang: Vec<f32>,
}

impl SectionCopier {
    /// A copier with [`Settings`], or the patch of some.
    pub fn new(rate_hz: u32, settings: impl Into<Settings>) -> Self {
        Self {
            rate_hz,
            settings: settings.into(),
            samples: Vec::new(),
            context: 0,
            overhang: Vec::new(),
        }
    }

    fn length(&self, duration_s: f64) -> usize {
        ((duration_s * f64::from(self.rate_hz)) as usize).max(1)
    }

    /// Takes the next samples, and returns as much of the copy as they complete.
    pub fn push(&mut self, samples: &[f32]) -> Result<Vec<f32>, RenderError> {
        self.samples.extend_from_slice(samples);
        let (mut sound, context) = (Vec::new(), self.length(CONTEXT_S));
        while self.samples.len() > self.length(LONGEST_S) {
            let end = self.quietest();
            sound.extend(self.copy_until(end, |_| {})?);
            self.samples.drain(..end - context);
            self.context = context;
        }
        Ok(sound)
    }

    /// The rest of the copy. `progress` is told how much of that is done, from 0 to 1.
    pub fn finish(mut self, progress: impl Fn(f64)) -> Result<Vec<f32>, RenderError> {
        self.copy_until(self.samples.len(), progress)
    }

    fn quietest(&self) -> usize {
        let (last, step) = (self.length(LONGEST_S - CONTEXT_S - QUIET_S), self.length(FADE_S));
        let reach = self.length(QUIET_S / 2.0);
        let energy =
            |at: usize| self.samples[at - reach..at + reach].iter().map(|it| it * it).sum::<f32>();
        let places = (last - self.length(SEARCH_S)..last).step_by(step).map(|at| (at, energy(at)));
        places.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(last, |(at, _)| at)
    }

    fn copy_until(&mut self, end: usize, progress: impl Fn(f64)) -> Result<Vec<f32>, RenderError> {
        let heard = &self.samples[..self.samples.len().min(end + self.length(CONTEXT_S))];
        let grid = to_grid_with(
            heard,
            self.rate_hz.into(),
            Method::Refined,
            self.settings.clone(),
            progress,
        )?;
        let mut sound = render(&grid, self.rate_hz)?;
        // The pulses of two copies do not line up, so the fade keeps their power.
        for (index, (new, old)) in sound[self.context..].iter_mut().zip(&self.overhang).enumerate()
        {
            let (rising, falling) =
                (FRAC_PI_2 * index as f32 / self.overhang.len() as f32).sin_cos();
            *new = rising * *new + falling * old;
        }
        self.overhang = sound.iter().skip(end).take(self.length(FADE_S)).copied().collect();
        sound.truncate(end);
        Ok(sound.split_off(self.context))
    }
}
