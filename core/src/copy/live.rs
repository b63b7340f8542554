//! The copy as a stream.

use super::copier::Copier;
use super::measure::background::Background;
use super::measure::history::History;
use super::measure::meter::Measurement;
use super::tiers::{RINGING_S, silence, usable_sample};
use super::update::Update;
use crate::analysis::{Frame, Tracker, usable_rate_hz};
use crate::decibels::{amplitude_of_db, db_of_power};
use crate::melody::Targets;
use crate::params::{Param, Patch};

/// How far the input reaches past the instant that is copied.
const LOOK_AHEAD_S: f32 = 0.01;
/// The most steps of each fit, which bounds the work of a hop.
const STEPS: usize = 4;
/// How long the voice is kept after its levels have come to rest, for the formants to ring out.
const LINGER_HOPS: u32 = 12;
const GAIN_SMOOTHING_S: f64 = 0.01;
const NEWEST_REACH_S: f32 = 0.004;

/// Follows a live voice. After `new`, no method allocates, frees, locks or waits.
pub(crate) struct LiveCopy {
    rate_hz: f64,
    tracker: Tracker,
    history: History,
    background: Box<Background>,
    copier: Box<Copier>,
    /// The smoothed input gain; `None` before the first sample.
    gain: Option<f32>,
    /// The piece of the hop that is being played.
    piece: usize,
    linger_hops: u32,
    /// Whether the input has reached the next update, and what was heard if that starts a hop.
    is_due: bool,
    heard: Option<(Frame, Option<Measurement>)>,
    update: Update,
}

impl LiveCopy {
    pub fn new(sample_rate_hz: f64) -> Self {
        let rate_hz = usable_rate_hz(sample_rate_hz);
        let (tracker, history) = (Tracker::new(rate_hz), History::new(rate_hz));
        let hop = tracker.hop_samples();
        let copier = Copier::new(history.rate_hz(), rate_hz, (hop as f64 / rate_hz) as f32);
        Self {
            rate_hz,
            tracker,
            history,
            background: Box::new(Background::new()),
            copier: Box::new(copier),
            gain: None,
            piece: 0,
            linger_hops: 0,
            is_due: false,
            heard: None,
            update: Update {
                tiers: silence(),
                active: false,
                is_heard: false,
                glide_samples: hop,
                starts_hop: true,
                frame: Frame::default(),
            },
        }
    }

    pub fn reset(&mut self) {
        self.tracker.reset();
        self.history.reset();
        *self.background = Background::new();
        self.copier.reset();
        self.gain = None;
        self.piece = 0;
        self.linger_hops = 0;
        self.is_due = false;
        self.update.tiers = silence();
        self.update.active = false;
        self.update.frame = Frame::default();
    }

    /// How far the copy lags the input.
    pub fn latency_samples(&self) -> usize {
        let lag_s = f64::from(LOOK_AHEAD_S + RINGING_S);
        self.tracker.hop_samples() + (lag_s * self.rate_hz).round() as usize
    }

    pub fn hop_s(&self) -> f32 {
        (self.tracker.hop_samples() as f64 / self.rate_hz) as f32
    }

    pub fn targets(&mut self) -> &mut Targets {
        &mut self.copier.targets
    }

    pub fn latest(&self) -> &Update {
        &self.update
    }

    pub fn background_db(&self) -> Option<f32> {
        self.background.level_db()
    }

    /// From 0 while there is only background, and that is shut out, to 1.
    fn opening(&self, knobs: &Patch) -> f32 {
        if knobs.is_on(Param::BackgroundGate) { self.background.opening() } else { 1.0 }
    }

    /// How many more samples complete the next update; at least 1.
    pub fn samples_until_update(&self) -> usize {
        let pieces = self.copier.pieces();
        let later = self.tracker.hop_samples() * pieces.saturating_sub(self.piece + 1) / pieces;
        self.tracker.samples_until_frame().saturating_sub(later).max(1)
    }

    /// [`Self::listen`], then [`Self::catch_up`]. Returns whether there is a new update.
    pub fn push(&mut self, input: &[f32], controls: &Patch) -> bool {
        self.listen(input, controls);
        self.catch_up(controls)
    }

    /// Analyses at most [`Self::samples_until_update`] samples. Call [`Self::catch_up`] before more.
    pub fn listen(&mut self, input: &[f32], controls: &Patch) {
        let due = self.samples_until_update();
        let frame = self.track(&input[..input.len().min(due)], controls[Param::InputGain]);
        if input.len() >= due {
            self.heard = frame.map(|frame| {
                self.background.update(&frame);
                let (excerpt, opening) =
                    (self.history.around(LOOK_AHEAD_S), self.opening(controls));
                (frame, self.copier.measure((excerpt, &frame), opening, controls))
            });
            self.is_due = true;
        }
    }

    /// Whether [`Self::catch_up`] has an update to make.
    pub fn is_due(&self) -> bool {
        self.is_due
    }

    /// Makes the update that the input has completed, and returns whether there was one.
    ///
    /// It is not needed before the next sample. So where a hop ends with the host's buffer, that
    /// buffer pays for the analysis and the next for the fit.
    pub fn catch_up(&mut self, controls: &Patch) -> bool {
        if !std::mem::take(&mut self.is_due) {
            return false;
        }
        self.piece += 1;
        if let Some((frame, voice)) = self.heard.take() {
            self.copy_hop(frame, voice.as_ref(), controls);
        }
        self.update.tiers = self.copier.tiers(self.piece);
        self.update.starts_hop = self.piece == 0;
        self.update.glide_samples = self.samples_until_update();
        true
    }

    fn track(&mut self, input: &[f32], gain_db: f32) -> Option<Frame> {
        let wanted = amplitude_of_db(gain_db);
        let share = (GAIN_SMOOTHING_S * self.rate_hz).recip() as f32;
        let (mut gain, mut frame) = (self.gain.unwrap_or(wanted), None);
        for chunk in input.chunks(64) {
            let gained = &mut [0.0; 64][..chunk.len()];
            gained.fill(gain);
            if gain != wanted {
                for step in gained.iter_mut() {
                    gain += share * (wanted - gain);
                    *step = gain;
                }
            }
            for (out, &sample) in gained.iter_mut().zip(chunk) {
                *out = usable_sample(sample * *out);
            }
            self.history.push(gained);
            frame = self.tracker.push(gained);
        }
        self.gain = Some(gain);
        frame
    }

    fn copy_hop(&mut self, frame: Frame, voice: Option<&Measurement>, knobs: &Patch) {
        let excerpt = self.history.around(LOOK_AHEAD_S);
        self.copier.advance((excerpt, &frame), voice, knobs, STEPS);
        // The voice starts as soon as the newest input is loud enough, before it is needed.
        let newest = self.history.around(NEWEST_REACH_S).power(NEWEST_REACH_S);
        let is_coming = db_of_power(newest) > knobs[Param::InputGate] && self.opening(knobs) > 0.0;
        let sounding = is_coming || !self.copier.is_silent();
        self.linger_hops = if sounding { LINGER_HOPS } else { self.linger_hops.saturating_sub(1) };
        self.update.active = self.linger_hops > 0;
        self.update.is_heard = self.copier.is_heard();
        self.update.frame = frame;
        self.piece = 0;
    }
}
