//! The live tracker: samples in, frames out.

use std::sync::Arc;

use super::frame::Frame;
use super::kernels::Kernels;
use super::network::Models;
use super::options::{Options, OptionsError};
use super::papers::{self, Paper};
use super::stream::{self, Stream};
use crate::player::SAMPLE_RATES_HZ;

/// The nearest rate that can be analysed; the lowest for one that is not a number.
pub(crate) fn usable_rate_hz(rate_hz: f64) -> f64 {
    rate_hz.max(*SAMPLE_RATES_HZ.start()).min(*SAMPLE_RATES_HZ.end())
}

/// Causal voice analysis: one [`Frame`] for each hop of input, the same at any block size.
///
/// Only making and dropping a tracker touch the heap. Everything else is safe on the audio thread.
pub struct Tracker {
    sample_rate_hz: f64,
    pub(super) stream: Box<Stream>,
    paper: Option<Box<Paper>>,
}

impl Tracker {
    /// A tracker for input at this rate. Rates are held between 1 kHz and 1.536 MHz.
    pub fn new(sample_rate_hz: f64) -> Self {
        Self::unchecked(sample_rate_hz, &Options::default(), Models::built_in())
    }

    /// A tracker with a choice of method. The papers' methods look 24 ms ahead.
    pub fn with_options(sample_rate_hz: f64, options: &Options) -> Result<Self, OptionsError> {
        options.check(true).map(|()| Self::unchecked(sample_rate_hz, options, Models::built_in()))
    }

    pub(super) fn unchecked(sample_rate_hz: f64, options: &Options, models: Arc<Models>) -> Self {
        let sample_rate_hz = usable_rate_hz(sample_rate_hz);
        let kernels = Kernels::new();
        let stream = Box::new(Stream::new(kernels, models, sample_rate_hz));
        let paper = Paper::new(kernels, options, stream.frequency_scale).map(Box::new);
        Self { sample_rate_hz, stream, paper }
    }

    /// Forgets all input, and starts time again from 0.
    pub fn reset(&mut self) {
        self.stream.reset();
        if let Some(paper) = &mut self.paper {
            paper.reset();
        }
    }

    /// Input samples from one frame to the next: 4 ms, rounded down.
    pub fn hop_samples(&self) -> usize {
        self.stream.resampler.hop()
    }

    /// Input samples from the instant that a frame describes to the frame being ready. It is a
    /// whole number of hops, so frames describe whole multiples of the hop.
    pub fn look_ahead_samples(&self) -> usize {
        let extra_hops = if self.paper.is_some() { papers::EXTRA_HOPS } else { 0 };
        (stream::LOOK_AHEAD_HOPS + extra_hops) * self.hop_samples()
    }

    /// How many more input samples complete the next frame: from 1 to a hop.
    pub fn samples_until_frame(&self) -> usize {
        self.stream.resampler.wanted()
    }

    /// Takes at most [`Self::samples_until_frame`] samples and ignores any more. Returns a frame
    /// if they complete one. Samples that are not finite count as silence.
    pub fn push(&mut self, samples: &[f32]) -> Option<Frame> {
        self.stream.push(samples);
        if self.samples_until_frame() > 0 {
            return None;
        }
        let mut frame = self.stream.finish_hop();
        if let Some(paper) = &mut self.paper {
            frame = paper.update(&self.stream.bands.full, frame);
        }
        let pushed = self.stream.hops as f64 * self.hop_samples() as f64;
        frame.time_s = (pushed - self.look_ahead_samples() as f64) / self.sample_rate_hz;
        Some(frame)
    }

    /// Takes any number of samples, and hands over each frame that they complete.
    pub fn process(&mut self, mut samples: &[f32], mut on_frame: impl FnMut(Frame)) {
        while !samples.is_empty() {
            let (now, later) = samples.split_at(samples.len().min(self.samples_until_frame()));
            if let Some(frame) = self.push(now) {
                on_frame(frame);
            }
            samples = later;
        }
    }

    /// Pushes enough silence to hand over the frames up to the end of the input so far.
    pub fn finish(&mut self, mut on_frame: impl FnMut(Frame)) {
        for _ in 0..self.look_ahead_samples() {
            self.process(&[0.0], &mut on_frame);
        }
    }
}
