//! The default method, one hop at a time: resampler, bands, spectrum, pitch, formants.

use std::sync::Arc;

use super::bands::Bands;
use super::formants::{Estimate, Formants, MIDDLE_PITCH_HZ, Voice};
use super::frame::{FORMANTS, Frame, MEL_BANDS, level_db, mel_band_centre_hz};
use super::frication::Frication;
use super::kernels::{Kernels, ln};
use super::network::Models;
use super::pitch::Pitch;
use super::pitch::path::Choices;
use super::resampler::{self, Resampler};
use super::spectrum::{FilterBank, POWER_FLOOR, Spectrum};
use super::{AHEAD, HOP, RATE_HZ};

pub(super) const LOOK_AHEAD_HOPS: usize = (AHEAD + resampler::DELAY) / HOP;
/// After this many hops of digital silence nothing is computed until sound returns.
const IDLE_HOPS: u32 = 24;
/// Voicing too buried in noise to give a pitch still gives a frication ratio, down to this.
const FAINT_VOICING: f32 = 0.003;

/// What the live stream knew about a frame before it had to decide.
#[derive(Clone, Copy)]
pub(super) struct Evidence {
    pub choices: Choices,
    pub estimates: [Estimate; FORMANTS],
}

pub(super) struct Stream {
    models: Arc<Models>,
    /// The true analysis rate over the nominal one.
    pub frequency_scale: f32,
    pub resampler: Resampler,
    pub bands: Bands,
    pub spectrum: Spectrum,
    mel_bank: FilterBank,
    pub pitch: Pitch,
    frication: Frication,
    pub formants: Formants,
    /// Hops finished since the start.
    pub hops: u64,
    silent_hops: u32,
    frame: Frame,
}

impl Stream {
    pub fn new(kernels: Kernels, models: Arc<Models>, sample_rate_hz: f64) -> Self {
        let exact_hop = sample_rate_hz * HOP as f64 / f64::from(RATE_HZ);
        let frequency_scale = (exact_hop / exact_hop.floor()) as f32;
        let centres_hz = (0..=MEL_BANDS).map(|band| mel_band_centre_hz(band) / frequency_scale);
        let corners_hz: Vec<f32> = std::iter::once(0.0).chain(centres_hz).collect();
        Self {
            models,
            frequency_scale,
            resampler: Resampler::new(kernels, exact_hop as usize),
            bands: Bands::new(),
            spectrum: Spectrum::new(kernels),
            mel_bank: FilterBank::new(kernels, &corners_hz),
            pitch: Pitch::new(kernels),
            frication: Frication::new(kernels),
            formants: Formants::new(kernels),
            hops: 0,
            silent_hops: IDLE_HOPS,
            frame: Frame::default(),
        }
    }

    pub fn reset(&mut self) {
        self.resampler.reset();
        self.fall_idle();
        self.formants.reset();
        self.hops = 0;
        self.silent_hops = IDLE_HOPS;
        self.frame = Frame::default();
    }

    /// Takes up to as many samples as the resampler wants.
    pub fn push(&mut self, samples: &[f32]) {
        self.resampler.push(samples);
        // The buffer in which the hop ends has enough to do.
        if self.silent_hops < IDLE_HOPS {
            self.resampler.work_ahead();
        }
    }

    /// Analyses the resampler's full hop. The frame's time is left for the caller to set.
    pub fn finish_hop(&mut self) -> Frame {
        self.silent_hops =
            if self.resampler.is_silent() { self.silent_hops.saturating_add(1) } else { 0 };
        if self.silent_hops < IDLE_HOPS {
            self.analyse();
        } else if self.silent_hops == IDLE_HOPS {
            self.fall_idle();
        }
        self.resampler.advance();
        self.hops += 1;
        self.frame
    }

    /// Whether the newest frame describes an instant of the input, and not one before it.
    pub fn is_past_start(&self) -> bool {
        self.hops >= LOOK_AHEAD_HOPS as u64
    }

    pub fn evidence(&self) -> Evidence {
        Evidence { choices: self.pitch.choices, estimates: self.formants.estimates }
    }

    fn analyse(&mut self) {
        let (samples, treble_power) = self.resampler.resample();
        self.bands.push(samples, treble_power);
        let previous_level = ln(self.spectrum.mean_square + POWER_FLOOR);
        self.spectrum.update(&self.bands.full);
        let level = ln(self.spectrum.mean_square + POWER_FLOOR);

        let frame = &mut self.frame;
        frame.level_db = level_db(self.spectrum.mean_square + self.bands.treble_power());
        let mut mel_powers = [0.0; MEL_BANDS];
        self.mel_bank.apply(&self.spectrum.power, &mut mel_powers);
        frame.mel_db = mel_powers.map(level_db);

        let (period, voicing) = self.pitch.update(&self.models, &self.bands, &self.spectrum);
        frame.voicing = voicing;
        frame.pitch_hz = 0.0;
        frame.faint_pitch_hz = 0.0;
        if period > 0.0 {
            frame.pitch_hz = self.frequency_scale * RATE_HZ / period;
            frame.bridged_pitch_hz = frame.pitch_hz;
            frame.frication_ratio_db = self.frication.update(&self.bands, period);
        } else {
            let is_faint = voicing > FAINT_VOICING;
            let period = if is_faint { self.pitch.choices.likeliest_period() } else { 0.0 };
            if period > 0.0 {
                frame.faint_pitch_hz = self.frequency_scale * RATE_HZ / period;
            }
            frame.frication_ratio_db = self.frication.update(&self.bands, period).max(0.0);
        }
        frame.noise_shares = self.frication.shares;

        let voice = Voice {
            log_pitch: if period > 0.0 { ln(RATE_HZ / period / MIDDLE_PITCH_HZ) } else { 0.0 },
            voicing,
            relative_level: self.pitch.candidates.relative_level(level),
            rise: (level - previous_level).clamp(-1.5, 1.5),
        };
        frame.formants = self.formants.update(
            &self.models,
            &self.bands.full,
            &self.spectrum,
            &mel_powers,
            voice,
        );
        for formant in &mut frame.formants {
            formant.frequency_hz *= self.frequency_scale;
        }
    }

    /// Forgets the signal, but keeps the speaker and the values that bridge the gap.
    fn fall_idle(&mut self) {
        self.bands = Bands::new();
        self.spectrum.reset();
        self.pitch.reset();
        self.frication.reset();
        self.formants.rough = Default::default();
        self.formants.estimates = Default::default();
        let Frame { bridged_pitch_hz, mut formants, .. } = self.frame;
        formants.iter_mut().for_each(|formant| formant.confidence = 0.0);
        self.frame = Frame { bridged_pitch_hz, formants, ..Frame::default() };
    }
}
