//! The audio thread's reports to the editor.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use klattice_core::engine::{Engine, Recording};
use nice_plug_egui::RepaintNotifier;

use super::{Feed, Ring, Snapshot};

const INTERVAL_S: f64 = 0.01;
/// Reports go on for this long into a silence, so that the editor sees the sound end.
const TAIL_S: f64 = 0.3;
/// -80 dB: below this a signal is not worth a repaint.
const SILENCE: f32 = 1e-4;

pub(crate) struct Tap {
    feed: Arc<Feed>,
    repaint: RepaintNotifier,
    rate_hz: f64,
    /// Read once a buffer, so that its input and output are both reported or both not.
    is_open: bool,
    position: u64,
    last_report: u64,
    quiet_s: f64,
    recording: [Recording; 2],
    next_syllable: Option<usize>,
    /// In whole dB.
    background_db: Option<f32>,
    input_peak: f32,
    output_peaks: [f32; 2],
}

impl Tap {
    pub fn new(feed: &Arc<Feed>, rate_hz: f64, repaint: RepaintNotifier) -> Self {
        Self {
            feed: Arc::clone(feed),
            repaint,
            rate_hz,
            is_open: false,
            position: 0,
            last_report: 0,
            quiet_s: 0.0,
            recording: Default::default(),
            next_syllable: None,
            background_db: None,
            input_peak: 0.0,
            output_peaks: [0.0; 2],
        }
    }

    pub fn read_input(&mut self, channels: &[&mut [f32]], engine: &Engine) {
        self.is_open = self.feed.is_open.load(Relaxed);
        if self.is_open {
            let [left, right] =
                store(&self.feed.input, self.position, channels, engine.input_weights());
            self.input_peak = self.input_peak.max(left).max(right);
        } else {
            // The next window starts with a report, even of silence.
            self.quiet_s = 0.0;
        }
    }

    pub fn read_output(&mut self, channels: &[&mut [f32]], engine: &Engine) {
        let Some(first) = channels.first().filter(|_| self.is_open) else { return };
        let peaks = store(&self.feed.output, self.position, channels, [0.5; 2]);
        self.output_peaks = [0, 1].map(|side| self.output_peaks[side].max(peaks[side]));
        self.position += first.len() as u64;
        let elapsed_s = (self.position - self.last_report) as f64 / self.rate_hz;
        if elapsed_s >= INTERVAL_S {
            self.last_report = self.position;
            self.report(engine, elapsed_s);
        }
    }

    fn report(&mut self, engine: &Engine, elapsed_s: f64) {
        let input_peak = std::mem::take(&mut self.input_peak);
        let output_peaks = std::mem::take(&mut self.output_peaks);
        let background_db = engine.background_db().map(f32::round);
        let shows_input = self.feed.shows_input.load(Relaxed);
        let has_learned =
            std::mem::replace(&mut self.background_db, background_db) != background_db;
        let next_syllable = engine.instrument().next_syllable();
        let has_sought = std::mem::replace(&mut self.next_syllable, next_syllable) != next_syllable;
        let is_lively = std::mem::replace(&mut self.recording, engine.recording())
            != self.recording
            || has_sought
            || self.feed.is_song_playing.load(Relaxed)
            || engine.instrument().voices().next().is_some()
            || output_peaks.iter().any(|&peak| peak > SILENCE)
            || shows_input && (input_peak > SILENCE || has_learned);
        self.quiet_s = if is_lively { 0.0 } else { self.quiet_s + elapsed_s };
        if self.quiet_s > TAIL_S.max(elapsed_s) {
            return;
        }
        let mut voices = [None; _];
        for (slot, voice) in voices.iter_mut().zip(engine.instrument().voices()) {
            *slot = Some(voice);
        }
        // Unlike `force_push`, this cannot wait for a reader. An editor that far behind misses some.
        let pushed = self.feed.snapshots.push(Snapshot {
            position: self.position,
            rate_hz: self.rate_hz,
            patch: engine.instrument().patch().clone(),
            voices,
            next_syllable,
            transport: engine.instrument().heard_transport(),
            frame: engine.input_frame().copied(),
            latency: engine.latency_samples(),
            background_db,
            recording: self.recording,
            input_peak,
            output_peaks,
        });
        if pushed.is_err() {
            self.quiet_s = 0.0;
        }
        self.repaint.request_repaint();
    }
}

/// Writes a weighted sum of the two sides, and returns the peak of each.
fn store(ring: &Ring, start: u64, channels: &[&mut [f32]], weights: [f32; 2]) -> [f32; 2] {
    let (Some(left), Some(right)) = (channels.first(), channels.last()) else { return [0.0; 2] };
    let mut peaks = [0.0f32; 2];
    for (position, (&left, &right)) in (start..).zip(left.iter().zip(right.iter())) {
        let [left, right] = [left, right].map(|side| if side.abs() < 1e3 { side } else { 0.0 });
        peaks = [peaks[0].max(left.abs()), peaks[1].max(right.abs())];
        ring.slot(position).store((weights[0] * left + weights[1] * right).to_bits(), Relaxed);
    }
    peaks
}
