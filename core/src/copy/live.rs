//! The copy as a stream.

use super::burst::{self, PIECES};
use super::controls::{Controls, is_silent};
use super::copier::{Fitter, Meter};
use super::history::History;
use super::{LEVELS, decibels, power_of, silence};
use crate::analysis::{Frame, Tracker};
use crate::params::{Param, Patch};

/// How long the voice is kept after its levels have come to rest, for the formants to ring out.
const LINGER_HOPS: u32 = 12;
/// The copy fades in over this range above the gate, so that a level near it does not chatter.
const GATE_KNEE_DB: f32 = 4.0;
const GAIN_SMOOTHING_S: f64 = 0.01;

/// The voice's next tiers.
pub(crate) struct Update {
    /// A whole patch that plays the copy: tiers, model and part switches.
    pub tiers: Patch,
    /// Whether the copy sounds or is about to. The levels are at rest when this changes.
    pub active: bool,
    /// How long the tiers take to reach these values.
    pub glide_samples: usize,
    /// The latest analysis, for display.
    pub frame: Frame,
}

/// A hop that is played in pieces, because it has a burst.
struct Burst {
    from: Patch,
    to: Patch,
    noise_gains: [f32; PIECES],
    pieces_done: usize,
}

/// Follows a live voice. After `new`, no method allocates, frees, locks or waits.
pub(crate) struct LiveCopy {
    rate_hz: f64,
    tracker: Tracker,
    history: History,
    meter: Meter,
    fitter: Box<Fitter>,
    controls: Controls,
    /// The smoothed input gain; `None` before the first sample.
    gain: Option<f32>,
    /// The tiers before and after the controls.
    fitted: Patch,
    played: Patch,
    burst: Option<Burst>,
    linger_hops: u32,
    update: Update,
}

impl LiveCopy {
    pub fn new(sample_rate_hz: f64) -> Self {
        let rate_hz = super::usable_rate_hz(sample_rate_hz);
        let (tracker, history) = (Tracker::new(rate_hz), History::new(rate_hz));
        let hop = tracker.hop_samples();
        Self {
            rate_hz,
            tracker,
            meter: Meter::new(history.rate_hz()),
            history,
            fitter: Box::new(Fitter::new(rate_hz)),
            controls: Controls::new((hop as f64 / rate_hz) as f32),
            gain: None,
            fitted: silence(),
            played: silence(),
            burst: None,
            linger_hops: 0,
            update: Update {
                tiers: silence(),
                active: false,
                glide_samples: hop,
                frame: Frame::default(),
            },
        }
    }

    pub fn reset(&mut self) {
        self.tracker.reset();
        self.history.reset();
        self.fitter.reset();
        self.controls.reset();
        (self.gain, self.burst, self.linger_hops) = (None, None, 0);
        (self.fitted, self.played) = (silence(), silence());
        (self.update.tiers, self.update.active) = (silence(), false);
        self.update.frame = Frame::default();
    }

    /// How far the copy lags the input.
    pub fn latency_samples(&self) -> usize {
        (0.017 * self.rate_hz).round() as usize
    }

    pub fn latest(&self) -> &Update {
        &self.update
    }

    /// How many more samples complete the next update; at least 1.
    pub fn samples_until_update(&self) -> usize {
        let later = self.burst.as_ref().map_or(0, |burst| self.samples_after(burst.pieces_done));
        self.tracker.samples_until_frame().saturating_sub(later).max(1)
    }

    /// What is left of a hop after this many of its pieces.
    fn samples_after(&self, pieces: usize) -> usize {
        self.tracker.hop_samples() * (PIECES - pieces) / PIECES
    }

    /// Takes at most [`Self::samples_until_update`] samples. Returns whether there is a new update.
    pub fn push(&mut self, input: &[f32], controls: &Patch) -> bool {
        let due = self.samples_until_update();
        let wanted_gain = power_of(controls[Param::InputGain] / 2.0);
        let share = (GAIN_SMOOTHING_S * self.rate_hz).recip() as f32;
        let (mut gain, mut frame) = (self.gain.unwrap_or(wanted_gain), None);
        for chunk in input[..input.len().min(due)].chunks(64) {
            let mut gained = [0.0; 64];
            for (out, &sample) in gained.iter_mut().zip(chunk) {
                gain += share * (wanted_gain - gain);
                *out = super::usable_sample(sample * gain);
            }
            self.history.push(&gained[..chunk.len()]);
            frame = self.tracker.push(&gained[..chunk.len()]);
        }
        self.gain = Some(gain);
        if input.len() < due {
            return false;
        }
        if let Some(frame) = frame {
            self.copy_hop(frame, controls);
        }
        self.play_piece();
        true
    }

    fn copy_hop(&mut self, frame: Frame, knobs: &Patch) {
        let hop_s = (self.tracker.hop_samples() as f64 / self.rate_hz) as f32;
        let excerpt = self.history.around(0.012);
        let gate_db = knobs[Param::InputGate];
        let opening = super::ramp(decibels(excerpt.power(0.01)), gate_db, gate_db + GATE_KNEE_DB);
        let mut noise_gains = None;
        if opening == 0.0 {
            LEVELS.iter().for_each(|&level| self.fitted.set(level, 0.0));
        } else if !self.controls.is_frozen(knobs) {
            let mut voice = self.meter.measure(excerpt, &frame);
            voice.sharpening *= opening * opening;
            self.fitter.fit(&voice, &frame, 4, &mut self.fitted);
            if voice.pitch_hz == 0.0 && knobs[Param::CopySmoothing] == 0.0 {
                noise_gains = burst::shape(excerpt, hop_s, voice.reach_s);
            }
        }
        let played = self.controls.apply(&self.fitted, knobs, &self.fitter.sources);
        let from = std::mem::replace(&mut self.played, played);
        self.burst = noise_gains.map(|noise_gains| Burst {
            from,
            to: self.played.clone(),
            noise_gains,
            pieces_done: 0,
        });

        // The voice starts as soon as the newest input is loud enough, well before it is needed.
        let coming = decibels(self.history.around(hop_s).power(hop_s)) > gate_db;
        let sounding = coming || !is_silent(&self.played);
        self.linger_hops = if sounding { LINGER_HOPS } else { self.linger_hops.saturating_sub(1) };
        (self.update.active, self.update.frame) = (self.linger_hops > 0, frame);
    }

    fn play_piece(&mut self) {
        self.update.tiers.clone_from(&self.played);
        self.update.glide_samples = self.tracker.hop_samples();
        let Some(burst) = &mut self.burst else { return };
        burst::piece(
            &burst.from,
            &burst.to,
            burst.pieces_done,
            &burst.noise_gains,
            &mut self.update.tiers,
        );
        burst.pieces_done += 1;
        self.update.glide_samples = self.samples_until_update();
    }
}
