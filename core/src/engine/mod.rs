//! All that the plugin runs: the instrument, the live copy, the dry mix and the limiter.

mod dry;
mod follow;
mod limiter;

pub use limiter::CEILING;

use crate::analysis::Frame;
use crate::copy::LiveCopy;
use crate::instrument::{Clip, Event, Instrument, Note, Transport};
use crate::params::{Group, Param, Patch};
use dry::Dry;
use limiter::Limiter;

/// The most samples that are worked on at a time.
const CHUNK: usize = 256;
/// Input is clipped here, 40 dB over full scale.
const MOST_INPUT: f32 = 100.0;

/// A voice synthesizer with an input. After `new`, no method allocates, frees, locks or waits.
///
/// A change takes effect on the next sample processed, and the output does not depend on how it is
/// cut into buffers.
pub struct Engine {
    /// The parameters as the user or the host set them.
    knobs: Patch,
    instrument: Instrument,
    copy: LiveCopy,
    dry: Dry,
    limiter: Limiter,
    /// The input of the current chunk: left, right and both.
    input: Box<[[f32; CHUNK]; 3]>,
}

impl Engine {
    /// A silent engine with the default patch.
    pub fn new(sample_rate_hz: f64) -> Self {
        let copy = LiveCopy::new(sample_rate_hz);
        Self {
            knobs: Patch::default(),
            instrument: Instrument::new(sample_rate_hz),
            dry: Dry::new(sample_rate_hz, copy.latency_samples()),
            copy,
            limiter: Limiter::new(sample_rate_hz),
            input: Box::new([[0.0; CHUNK]; 3]),
        }
    }

    /// Silences everything and forgets the past. The patch, the tuning and the clip stay.
    pub fn reset(&mut self) {
        self.copy.reset();
        self.apply_all(None);
        self.instrument.reset();
        self.dry.reset();
        self.limiter.reset();
    }

    /// How far the copy lags the input. It depends only on the sample rate; notes do not lag.
    pub fn latency_samples(&self) -> usize {
        self.copy.latency_samples()
    }

    /// The parameters as they were set.
    pub fn patch(&self) -> &Patch {
        &self.knobs
    }

    /// The instrument, whose patch is what sounds: the parameters, or the copy's tiers.
    pub fn instrument(&self) -> &Instrument {
        &self.instrument
    }

    /// The latest analysis of the input, while it is tracked.
    pub fn input_frame(&self) -> Option<&Frame> {
        self.is_listening().then_some(&self.copy.latest().frame)
    }

    /// Moves a parameter.
    pub fn set(&mut self, param: Param, value: f32) {
        let (before, was_listening) = (self.knobs[param], self.is_listening());
        self.knobs.set(param, value);
        if self.knobs[param] == before {
            return;
        }
        if was_listening && !self.is_listening() {
            self.copy.reset();
        }
        if param == Param::Drone || param.spec().group == Group::Copy {
            self.apply_all(None);
        } else {
            follow::apply(param, &self.knobs, self.copy.latest(), None, &mut self.instrument);
        }
    }

    /// Moves every parameter.
    pub fn set_patch(&mut self, patch: &Patch) {
        Param::all().for_each(|param| self.set(param, patch[param]));
    }

    /// See [`Instrument::handle`].
    pub fn handle(&mut self, event: Event) {
        self.instrument.handle(event);
    }

    /// See [`Instrument::set_transport`].
    pub fn set_transport(&mut self, transport: Transport) {
        self.instrument.set_transport(transport);
    }

    /// See [`Instrument::set_tuning`].
    pub fn set_tuning(&mut self, frequencies_hz: Option<&[Option<f32>; 128]>) {
        self.instrument.set_tuning(frequencies_hz);
    }

    /// See [`Instrument::swap_clip`].
    pub fn swap_clip(&mut self, other: &mut Option<Box<Clip>>) -> bool {
        self.instrument.swap_clip(other)
    }

    /// See [`Instrument::next_finished_note`].
    pub fn next_finished_note(&mut self) -> Option<Note> {
        self.instrument.next_finished_note()
    }

    /// Replaces the input in `left` and `right` by the output. For a mono input, fill both alike.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let total = left.len().min(right.len());
        let mut done = 0;
        while done < total {
            let until_update =
                if self.is_listening() { self.copy.samples_until_update() } else { CHUNK };
            let span = done..total.min(done + until_update.min(CHUNK));
            done = span.end;
            self.process_chunk(&mut left[span.clone()], &mut right[span]);
        }
    }

    fn process_chunk(&mut self, left: &mut [f32], right: &mut [f32]) {
        let count = left.len();
        let [dry_left, dry_right, mono] = self.input.each_mut().map(|side| &mut side[..count]);
        let clean = |sample: f32| {
            if (1e-20..=f32::MAX).contains(&sample.abs()) {
                sample.clamp(-MOST_INPUT, MOST_INPUT)
            } else {
                0.0
            }
        };
        for index in 0..count {
            (dry_left[index], dry_right[index]) = (clean(left[index]), clean(right[index]));
            mono[index] = (dry_left[index] + dry_right[index]) / 2.0;
        }
        self.instrument.render(left, right);
        self.dry.mix([dry_left, dry_right], 1.0 - self.knobs[Param::CopyMix] / 100.0, left, right);
        self.limiter.process(left, right);
        if self.is_listening() && self.copy.push(&self.input[2][..count], &self.knobs) {
            self.apply_all(Some(self.copy.latest().glide_samples));
        }
    }

    fn is_listening(&self) -> bool {
        self.knobs.is_on(Param::Copy) || self.knobs.is_on(Param::WriteAutomation)
    }

    fn apply_all(&mut self, glide_samples: Option<usize>) {
        for param in Param::all() {
            follow::apply(
                param,
                &self.knobs,
                self.copy.latest(),
                glide_samples,
                &mut self.instrument,
            );
        }
    }
}
