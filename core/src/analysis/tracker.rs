//! The live stream.

use super::bands::Bands;
use super::formants::Formants;
use super::frame::{Frame, MAX_RATIO_DB, MEL_BANDS, level_db, mel_band_centre_hz};
use super::kernels::Kernels;
use super::pitch::Pitch;
use super::resampler::{self, Resampler};
use super::spectrum::{FilterBank, Spectrum};
use super::{AHEAD, HOP, RATE_HZ, frication};

const LOOK_AHEAD_HOPS: usize = (AHEAD + resampler::DELAY) / HOP;
/// After this many hops of digital silence nothing is computed until sound returns.
const IDLE_HOPS: u32 = 24;

/// Causal voice analysis: one [`Frame`] for each hop of input, the same at any block size.
///
/// Only [`Tracker::new`] allocates. Everything else is safe on the audio thread.
pub struct Tracker {
    sample_rate_hz: f64,
    /// The true analysis rate over the nominal one.
    frequency_scale: f32,
    kernels: Kernels,
    resampler: Resampler,
    bands: Box<Bands>,
    spectrum: Box<Spectrum>,
    mel_bank: FilterBank,
    pitch: Box<Pitch>,
    formants: Formants,
    hops: u64,
    silent_hops: u32,
    frame: Frame,
}

impl Tracker {
    /// A tracker for input at this rate. Rates are held between 1 kHz and 1.536 MHz.
    pub fn new(sample_rate_hz: f64) -> Self {
        let sample_rate_hz =
            if sample_rate_hz >= 1e3 { sample_rate_hz.min(1_536_000.0) } else { 1e3 };
        let exact_hop = sample_rate_hz * HOP as f64 / f64::from(RATE_HZ);
        let frequency_scale = (exact_hop / exact_hop.floor()) as f32;
        let centres_hz = (0..=MEL_BANDS).map(|band| mel_band_centre_hz(band) / frequency_scale);
        let corners_hz: Vec<f32> = std::iter::once(0.0).chain(centres_hz).collect();
        let kernels = Kernels::new();
        Self {
            sample_rate_hz,
            frequency_scale,
            kernels,
            resampler: Resampler::new(kernels, exact_hop as usize),
            bands: Box::new(Bands::new()),
            spectrum: Box::new(Spectrum::new(kernels)),
            mel_bank: FilterBank::new(&corners_hz),
            pitch: Box::new(Pitch::new(kernels)),
            formants: Formants::new(),
            hops: 0,
            silent_hops: IDLE_HOPS,
            frame: Frame::default(),
        }
    }

    /// Forgets all input, and starts time again from 0.
    pub fn reset(&mut self) {
        self.resampler.reset();
        self.forget_signal();
        self.formants.reset();
        (self.hops, self.silent_hops, self.frame) = (0, IDLE_HOPS, Frame::default());
    }

    /// Input samples from one frame to the next: 4 ms, rounded down.
    pub fn hop_samples(&self) -> usize {
        self.resampler.hop()
    }

    /// Input samples from the instant that a frame describes to the frame being ready. It is a
    /// whole number of hops, so frames describe whole multiples of the hop.
    pub fn look_ahead_samples(&self) -> usize {
        LOOK_AHEAD_HOPS * self.hop_samples()
    }

    /// How many more input samples complete the next frame: from 1 to a hop.
    pub fn samples_until_frame(&self) -> usize {
        self.resampler.wanted()
    }

    /// Takes at most [`Self::samples_until_frame`] samples and ignores any more. Returns a frame
    /// if they complete one. Samples that are not finite count as silence.
    pub fn push(&mut self, samples: &[f32]) -> Option<Frame> {
        self.resampler.push(samples);
        if self.resampler.wanted() > 0 {
            return None;
        }
        self.silent_hops =
            if self.resampler.is_silent() { self.silent_hops.saturating_add(1) } else { 0 };
        if self.silent_hops < IDLE_HOPS {
            self.analyse_hop();
        } else if self.silent_hops == IDLE_HOPS {
            self.fall_idle();
        }
        self.resampler.advance();
        self.hops += 1;
        let hops = self.hops as f64 - LOOK_AHEAD_HOPS as f64;
        self.frame.time_s = hops * self.hop_samples() as f64 / self.sample_rate_hz;
        Some(self.frame)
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

    fn analyse_hop(&mut self) {
        let mut samples = [0.0; HOP];
        let treble_power = self.resampler.resample(&mut samples);
        self.bands.push(&samples, treble_power);
        self.spectrum.update(&self.bands.full);

        let frame = &mut self.frame;
        frame.level_db = level_db(self.spectrum.mean_square + self.bands.treble_power());
        self.mel_bank.apply(&self.spectrum.power, &mut frame.mel_db);
        frame.mel_db = frame.mel_db.map(level_db);

        let (period, voicing) = self.pitch.update(&self.bands, &self.spectrum);
        (frame.pitch_hz, frame.voicing, frame.frication_ratio_db) = (0.0, voicing, MAX_RATIO_DB);
        if period > 0.0 {
            frame.pitch_hz = self.frequency_scale * RATE_HZ / period;
            frame.bridged_pitch_hz = frame.pitch_hz;
            frame.frication_ratio_db = frication::ratio_db(self.kernels, &self.bands, period);
        }

        frame.formants = self.formants.update(&self.spectrum, frame.pitch_hz, voicing);
        for formant in &mut frame.formants {
            formant.frequency_hz *= self.frequency_scale;
        }
    }

    fn fall_idle(&mut self) {
        self.forget_signal();
        let Frame { bridged_pitch_hz, mut formants, .. } = self.frame;
        formants.iter_mut().for_each(|formant| formant.confidence = 0.0);
        self.frame = Frame { bridged_pitch_hz, formants, ..Frame::default() };
    }

    fn forget_signal(&mut self) {
        *self.bands = Bands::new();
        self.spectrum.reset();
        self.pitch.reset();
    }
}
